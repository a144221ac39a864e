#include "parse/checker.h"

#include "core/utf8.h"

/* The kind of token that it has stopped in. Those from IN_INTEGER on are parts of a number. */
enum within {
    BETWEEN_TOKENS,
    IN_STRING,
    IN_SINGLE_QUOTES,
    IN_LINE_COMMENT,
    IN_BLOCK_COMMENT,
    IN_IDENTIFIER,
    IN_INTEGER,
    IN_FRACTION,
    IN_EXPONENT,
    IN_HEX,
};

/* A step has gone well, or has one of the outcomes of lj_check. */
#define STEPPED CHECK_WHOLE

typedef struct check {
    lj_checker *c;
    lj_parser *p;
    libjson_doc *doc;
    bool is_last;
} check;

lj_checker lj_checker_start(size_t at, const libjson_parse_options *settled,
                            bool may_check_in_bulk) {
    return (lj_checker){.at = at,
                        .comma = SIZE_MAX,
                        .bulk_after =
                            may_check_in_bulk && lj_active_kernel()->validate ? 0 : SIZE_MAX,
                        .flags = full_flags(settled->flags),
                        .max_depth = settled->max_depth};
}

static lj_progress fault(const check *k, enum lj_problem problem, const uint8_t *where) {
    parser_stop(k->p, problem, where);
    return CHECK_FAULT;
}

static lj_progress pause_at(const check *k, const uint8_t *where) {
    k->p->at = where;
    return CHECK_GOES_ON;
}

INLINE bool is_in_object(const check *k) {
    return k->p->bracket == '{';
}

INLINE void end_value(const check *k) {
    k->c->expect = k->c->depth ? A_COMMA : NOTHING;
}

INLINE bool wants_key(const check *k) {
    return k->c->expect != A_VALUE && is_in_object(k);
}

INLINE lj_progress end_leaf(const check *k) {
    k->c->within = BETWEEN_TOKENS;
    if (wants_key(k))
        k->c->expect = A_COLON;
    else
        end_value(k);
    return STEPPED;
}

/* ---- Tokens, which the end of the text may cut ---- */

/* Whether what is left may be the start of the escapes of one character. In JSON5, lines may be
 * continued between those of a surrogate pair. */
static bool may_be_cut_escape(const check *k) {
    const lj_parser *p = k->p;
    const bool is_long = p->problem == PROBLEM_SURROGATE && p->flags & LIBJSON_JSON5;
    if (k->is_last || p->at == p->end || *p->at != '\\' || p->end - p->at >= (is_long ? 1024 : 16))
        return false;
    for (const uint8_t *at = p->at; at < p->end; at++)
        if (lj_hex_digit[*at] < 0 && *at != '\\' && *at != 'u' && *at != 'x' &&
            !(is_long && (*at == '\n' || *at == '\r' || *at >= 0x80)))
            return false;
    return true;
}

static lj_progress finish_string(const check *k) {
    if (lj_finish_string(k->p, k->c->within == IN_STRING ? '"' : '\''))
        return end_leaf(k);
    return (k->p->problem == PROBLEM_OPEN_STRING && !k->is_last) || may_be_cut_escape(k)
               ? pause_at(k, k->p->last_unit)
               : CHECK_FAULT;
}

static lj_progress finish_comment(const check *k) {
    const bool is_block = k->c->within == IN_BLOCK_COMMENT;
    if (!lj_finish_comment(k->p, is_block)) {
        if (k->p->problem != PROBLEM_OPEN_COMMENT || (k->is_last && is_block))
            return CHECK_FAULT;
        if (!k->is_last)
            return pause_at(k, k->p->last_unit);
    }
    k->c->within = BETWEEN_TOKENS;
    return STEPPED;
}

static lj_progress finish_identifier(const check *k) {
    lj_finish_identifier(k->p);
    k->c->within = IN_IDENTIFIER;
    return (k->p->at == k->p->end && !k->is_last) || may_be_cut_escape(k) ? CHECK_GOES_ON
                                                                          : end_leaf(k);
}

/* A short scalar that is cut is read again from its start. A long one can only be a number, which
 * goes on after its last digit. */
enum { LONGEST_REREAD = 32 };

static lj_progress pause_in_number(const check *k, const uint8_t *start, const uint8_t *end) {
    uint8_t *within = &k->c->within;
    *within = *within ? *within : IN_INTEGER;
    const uint8_t *after_digit = start;
    for (uint8_t part = *within; start < end; start++) {
        const uint8_t letter = *start | 0x20;
        part = part == IN_HEX || letter == 'x' ? IN_HEX
               : letter == 'e'                 ? IN_EXPONENT
               : *start == '.'                 ? IN_FRACTION
                                               : part;
        if (is_digit(*start) || (part == IN_HEX && letter != 'x')) {
            after_digit = start + 1;
            *within = part;
        }
    }
    return pause_at(k, after_digit);
}

/* The parser gets a short number that is in the same part, and the next few bytes after it. */
static lj_progress finish_number(const check *k) {
    static const char stand_ins[][4] = {"111", "1.1", "1e1", "0x1"};
    lj_parser *p = k->p;
    for (;;) {
        uint8_t text[256];
        const uint8_t *start = p->at;
        const size_t size = min_size((size_t)(p->end - start), sizeof text - 3);
        memcpy(text, stand_ins[k->c->within - IN_INTEGER], 3);
        memcpy(text + 3, start, size);
        lj_parser part = {text, text, text + 3 + size, text, .flags = p->flags};
        const bool is_valid = lj_parse_scalar(&part, &(lj_entry){0});
        p->at += part.at - text - 3;
        if (part.at != part.end || (p->at == p->end && k->is_last))
            return is_valid ? end_leaf(k) : fault(k, part.problem, p->at);
        pause_in_number(k, start, start + size);
        if (start + size == p->end)
            return CHECK_GOES_ON;
    }
}

INLINE lj_progress take_scalar(const check *k) {
    lj_parser *p = k->p;
    const bool is_valid = lj_parse_scalar(p, &(lj_entry){0});
    if (likely(k->is_last || (p->at != p->end && (is_valid || !lj_is_cut_word(p)))))
        return is_valid ? end_leaf(k) : CHECK_FAULT;
    return p->end - p->token > LONGEST_REREAD ? pause_in_number(k, p->token, p->end)
                                              : pause_at(k, p->token);
}

static lj_progress finish_token(const check *k) {
    switch (k->c->within) {
    case IN_STRING:
    case IN_SINGLE_QUOTES: return finish_string(k);
    case IN_LINE_COMMENT:
    case IN_BLOCK_COMMENT: return finish_comment(k);
    case IN_IDENTIFIER: return finish_identifier(k);
    default: return finish_number(k);
    }
}

INLINE lj_progress take_leaf(const check *k) {
    lj_parser *p = k->p;
    const bool is_json5 = p->flags & LIBJSON_JSON5;
    if (*p->at == '"' || (*p->at == '\'' && is_json5)) {
        k->c->within = *p->at++ == '"' ? IN_STRING : IN_SINGLE_QUOTES;
        return finish_string(k);
    }
    if (!wants_key(k))
        return take_scalar(k);
    if (is_json5 && lj_parse_identifier(p, &(lj_entry){0}))
        return finish_identifier(k);
    return is_json5 && may_be_cut_escape(k) ? CHECK_GOES_ON : fault(k, PROBLEM_KEY, p->at);
}

/* ---- Many values in bulk ---- */

/* A kernel is several times as fast, so it gets all the whole children that come next, between
 * brackets of their own. After a try that fails, the checker goes some way by itself; but if it was
 * only at the last child, no further than out of the container. */
enum { SHORTEST_BULK = 1024, LONGEST_BULK = 32 << 10 };

static NOINLINE bool check_in_bulk(const check *k) {
    lj_parser *p = k->p;
    lj_buffer *copy = &k->doc->scratch[SCRATCH_BRIEF];
    const lj_kernel *kernel = lj_active_kernel();
    if (!lj_buffer_reserve(&k->doc->allocator, copy, LONGEST_BULK + 1))
        return false;
    uint8_t *text = copy->data;
    const size_t length =
        kernel->separate(text, p->at, min_size((size_t)(p->end - p->at), LONGEST_BULK), BY_COMMAS)
            .length;
    memcpy(text + 1, p->at, length);
    text[0] = p->bracket;
    text[length] = p->bracket + 2;
    const lj_input input = {text, length + 1, p->max_depth - (uint32_t)k->c->depth + 1,
                            .flags = p->flags};
    if (length < 2 || !kernel->validate(&k->doc->tape, &input)) {
        k->c->bulk_after = (size_t)(p->at - p->text) + max_size(length, SHORTEST_BULK);
        k->c->bulk_depth = length ? 0 : k->c->depth;
        return false;
    }
    p->at += length - 1;
    k->c->expect = A_COMMA;
    return true;
}

/* ---- The structure ---- */

INLINE lj_progress open_container(const check *k) {
    lj_checker *c = k->c;
    if (c->depth == c->max_depth)
        return fault(k, PROBLEM_DEPTH, k->p->at);
    lj_buffer *brackets = checker_brackets(c, k->doc);
    if (!lj_buffer_reserve(&k->doc->allocator, brackets, c->depth + 1))
        return CHECK_NO_MEMORY;
    ((uint8_t *)brackets->data)[c->depth++] = k->p->bracket = *k->p->at++;
    c->expect = FIRST_CHILD;
    return STEPPED;
}

INLINE void recall_bracket(const check *k) {
    const uint8_t *brackets = checker_brackets(k->c, k->doc)->data;
    k->p->bracket = k->c->depth ? brackets[k->c->depth - 1] : 0;
}

INLINE lj_progress close_container(const check *k) {
    lj_parser *p = k->p;
    if (k->c->expect == NEXT_CHILD && !(p->flags & LIBJSON_ALLOW_TRAILING_COMMAS))
        return fault(k, PROBLEM_TRAILING_COMMA,
                     k->c->comma == SIZE_MAX ? p->at : p->text + k->c->comma);
    p->at++;
    k->c->depth--;
    recall_bracket(k);
    end_value(k);
    return STEPPED;
}

static lj_progress unexpected(const check *k) {
    const uint8_t expect = k->c->expect;
    return fault(k,
                 expect == NOTHING   ? PROBLEM_END
                 : expect == A_COMMA ? PROBLEM_COMMA
                 : expect == A_COLON ? PROBLEM_COLON
                 : wants_key(k)      ? PROBLEM_KEY
                                     : PROBLEM_VALUE,
                 k->p->at);
}

INLINE lj_progress take_token(const check *k) {
    lj_checker *c = k->c;
    lj_parser *p = k->p;
    const uint8_t first = *p->at;
    const size_t offset = (size_t)(p->at - p->text);
    c->has_begun = true;
    if (c->depth && first == p->bracket + 2 && c->expect != A_VALUE && c->expect != A_COLON)
        return close_container(k); /* in ASCII, a closing bracket is two after its opening one */
    if (c->expect >= A_COLON) {
        if (c->expect == NOTHING || first != (c->expect == A_COLON ? ':' : ','))
            return unexpected(k);
        c->expect = first == ':' ? A_VALUE : NEXT_CHILD;
        c->comma = offset;
        p->at++;
        return STEPPED;
    }
    if (unlikely(c->expect == NEXT_CHILD && (offset >= c->bulk_after || c->depth < c->bulk_depth) &&
                 p->end - p->at >= SHORTEST_BULK) &&
        check_in_bulk(k))
        return STEPPED;
    return (first | 0x20) == '{' && !wants_key(k) ? open_container(k) : take_leaf(k);
}

/* A comment's start, one of JSON5's spaces, or else a token. */
static lj_progress take_relaxed(const check *k) {
    lj_parser *p = k->p;
    const lj_character c = utf8_decode(p->at, p->end, false);
    if (p->flags & LIBJSON_JSON5 && lj_is_json5_space(c.code)) {
        p->at += c.size;
        return STEPPED;
    }
    if (c.code == '/' && p->end - p->at < 2 && !k->is_last)
        return CHECK_GOES_ON;
    if (c.code != '/' || p->end - p->at < 2 || (p->at[1] != '/' && p->at[1] != '*'))
        return take_token(k);
    k->c->within = p->at[1] == '/' ? IN_LINE_COMMENT : IN_BLOCK_COMMENT;
    p->at += 2;
    return finish_comment(k);
}

static lj_progress run(const check *k) {
    lj_parser *p = k->p;
    const bool was_whole = k->c->expect == NOTHING;
    lj_progress progress = k->c->within ? finish_token(k) : STEPPED;
    while (progress == STEPPED && (was_whole || k->c->expect != NOTHING)) {
        while (p->at < p->end && is_space(*p->at))
            p->at++;
        p->token = p->at;
        if (p->at == p->end)
            return !k->is_last ? CHECK_GOES_ON : was_whole ? CHECK_WHOLE : unexpected(k);
        progress = unlikely(p->flags & LIBJSON_ALLOW_COMMENTS) ? take_relaxed(k) : take_token(k);
    }
    return progress;
}

lj_progress lj_check_token(lj_checker *checker, libjson_doc *doc, lj_parser *parser,
                           uint8_t token) {
    static const uint8_t stand_ins[] = "\"\"{}[],:0 ";
    const uint8_t *at = memchr(stand_ins, token, sizeof stand_ins);
    *parser = (lj_parser){at,
                          at,
                          at + 2,
                          at,
                          .flags = checker->flags & ~(uint32_t)LIBJSON_JSON5,
                          .max_depth = checker->max_depth,
                          .is_partial = true};
    const check k = {checker, parser, doc, false};
    recall_bracket(&k);
    const lj_progress progress = take_token(&k);
    parser->depth = checker->depth;
    return progress;
}

/* The end of the text, without the start of a character that more bytes could complete. */
static const uint8_t *end_of_characters(const uint8_t *start, const uint8_t *end) {
    for (const uint8_t *at = end; at > start && end - at < 3 && at[-1] >= 0x80;) {
        const lj_character c = utf8_decode(--at, end, false);
        if (*at >= 0xC2 && *at <= 0xF4)
            return c.code == NOT_A_CHARACTER && at + c.size == end ? at : end;
    }
    return end;
}

lj_progress lj_check(lj_checker *checker, libjson_doc *doc, lj_parser *parser, const uint8_t *text,
                     size_t size, bool is_last) {
    const uint8_t *at = text + checker->at;
    *parser = (lj_parser){text,
                          at,
                          is_last ? text + size : end_of_characters(at, text + size),
                          .token = checker->within && at > text ? at - 1 : at,
                          .flags = checker->flags,
                          .max_depth = checker->max_depth,
                          .is_partial = true};
    const check k = {checker, parser, doc, is_last};
    recall_bracket(&k);
    const lj_progress progress = run(&k);
    checker->at = (size_t)(parser->at - text);
    parser->depth = checker->depth;
    return progress;
}
