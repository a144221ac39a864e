/* The reference parser: the structure of a document. */
#include "parse/reference.h"

INLINE bool skip_space(lj_parser *p) {
    const uint8_t *at = p->at;
    while (at < p->end && is_space(*at))
        at++;
    p->at = at;
    if (unlikely(p->flags & LIBJSON_ALLOW_COMMENTS) && !lj_skip_relaxed_space(p))
        return false;
    p->token = p->at;
    return true;
}

/* The next byte; at the end a NUL, which is no token either. */
INLINE uint8_t peek(const lj_parser *p) {
    return p->at < p->end ? *p->at : '\0';
}

INLINE bool push(lj_parser *p, lj_entry entry) {
    lj_tape *tape = p->tape;
    size_t index = tape->count, start = (size_t)(p->token - p->text);
    if (unlikely(index == tape->capacity) &&
        !lj_tape_grow(tape, index + 1, start, p->build ? (size_t)(p->end - p->text) : 0))
        return parser_stop(p, PROBLEM_MEMORY, p->token);
    if (unlikely(p->sources)) {
        if (!lj_buffer_reserve(tape->allocator, p->sources,
                               size_of_many(index + 1, sizeof(uint64_t))))
            return parser_stop(p, PROBLEM_MEMORY, p->token);
        ((uint64_t *)p->sources->data)[index] = halves(start, (size_t)(p->at - p->text));
    }
    tape->kinds[index] = entry.kind;
    tape->words[index] = entry.word;
    tape->count++;
    return true;
}

INLINE bool push_leaf(lj_parser *p, lj_entry entry) {
    return !p->build || push(p, entry);
}

INLINE bool in_object(const lj_parser *p) {
    return tape_unmarked(p->tape->kinds[p->open]) == TAPE_OBJECT;
}

INLINE uint8_t closer(const lj_parser *p) {
    return in_object(p) ? '}' : ']';
}

INLINE bool open_container(lj_parser *p) {
    if (p->depth == p->max_depth)
        return parser_stop(p, PROBLEM_DEPTH, p->at);
    lj_entry entry = {halves(p->open, (size_t)(p->at - p->text)), *p->at};
    entry.kind |= p->depth && in_object(p) ? TAPE_MARK : 0;
    p->at++;
    if (!push(p, entry))
        return false;
    p->settled = p->at;
    p->open = p->tape->count - 1;
    p->depth++;
    return true;
}

INLINE bool close_container(lj_parser *p) {
    lj_tape *tape = p->tape;
    size_t open = p->open, distance = tape->count - open, children = 0;
    uint8_t kind = *p->at++ | (tape->kinds[open] & TAPE_MARK);
    p->settled = p->at;
    p->open = low_half(tape->words[open]);
    p->depth--;
    if (!p->build) {
        tape->count = open;
        return true;
    }
    for (size_t index = open + 1; index < tape->count; index = tape_skip(tape, index))
        children++;
    tape->words[open] = halves(distance, children);
    return push(p, (lj_entry){distance, kind});
}

INLINE bool at_string(const lj_parser *p) {
    return peek(p) == '"' || (peek(p) == '\'' && p->flags & LIBJSON_JSON5);
}

/* A key, its colon, and the space after that. */
INLINE bool parse_key(lj_parser *p) {
    lj_entry key = {0};
    if (!at_string(p) && !(p->flags & LIBJSON_JSON5))
        return parser_stop(p, PROBLEM_KEY, p->at);
    if (!(at_string(p) ? lj_parse_string(p, &key) : lj_parse_identifier(p, &key)))
        return false;
    key.kind |= TAPE_MARK;
    if (!push_leaf(p, key) || !skip_space(p))
        return false;
    if (peek(p) != ':')
        return parser_stop(p, PROBLEM_COLON, p->at);
    p->at++;
    return skip_space(p);
}

/* From the end of a value to the start of the next child, closing containers on the way; or to the
 * end of the root. */
INLINE bool find_next_child(lj_parser *p) {
    while (skip_space(p)) {
        if (p->depth == 0)
            return true;
        if (peek(p) == ',') {
            const uint8_t *comma = p->at++;
            if (!skip_space(p))
                return false;
            if (peek(p) != closer(p))
                return true;
            if (!(p->flags & LIBJSON_ALLOW_TRAILING_COMMAS))
                return parser_stop(p, PROBLEM_TRAILING_COMMA, comma);
        }
        if (peek(p) != closer(p))
            return parser_stop(p, PROBLEM_COMMA, p->at);
        if (!close_container(p))
            return false;
    }
    return false;
}

/* Whether the leaf that has just ended is a number in digits. */
INLINE bool may_go_on(const lj_parser *p) {
    const uint8_t first = p->value[*p->value == '-' || *p->value == '+'];
    return is_digit(first) || first == '.';
}

static bool parse_document(lj_parser *p) {
    if (!skip_space(p))
        return false;
    do {
        if (p->depth && in_object(p) && !parse_key(p))
            return false;
        if (peek(p) == '[' || peek(p) == '{') {
            if (!open_container(p) || !skip_space(p))
                return false;
            if (peek(p) != closer(p))
                continue;
        } else {
            lj_entry leaf = {0};
            p->value = p->at;
            if (!(at_string(p) ? lj_parse_string(p, &leaf) : lj_parse_scalar(p, &leaf)) ||
                !push_leaf(p, leaf))
                return false;
            p->settled = p->at < p->end || !may_go_on(p) ? p->at : p->settled;
        }
        if (!find_next_child(p))
            return false;
    } while (p->depth);
    return p->at == p->end || parser_stop(p, PROBLEM_END, p->at);
}

bool lj_reference_parse(lj_parser *parser, lj_tape *tape, const lj_input *input, bool build,
                        lj_buffer *sources) {
    const uint32_t flags = full_flags(input->flags);
    *parser = (lj_parser){.text = input->text,
                          .at = input->text,
                          .end = input->text + input->length,
                          .flags = flags,
                          .max_depth = input->max_depth,
                          .tape = tape,
                          .build = build,
                          .sources = sources};

    /* One invalid byte becomes three, and JSON5's a: becomes "a". */
    size_t growth = flags & LIBJSON_REPLACE_INVALID ? 3 : flags & LIBJSON_JSON5 ? 2 : 1;
    if (!lj_tape_start(tape, build ? growth * input->length : 0))
        return parser_stop(parser, PROBLEM_MEMORY, parser->text);
    return parse_document(parser);
}
