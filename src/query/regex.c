/* Every character but an ASCII letter or digit is written as \x{...}, so none can mean something
 * else to the engine.
 *
 * By RFC 9485, ^ and $ are ordinary characters. But its own mapping to PCRE leaves them anchors,
 * and the compliance suite of JSONPath expects that. So they are anchors at the start and the end
 * of a branch. */
#include "query/regex.h"

#include "core/utf8.h"

#include <stdio.h>

/* No byte of a pattern becomes more than this. */
enum { MOST_GROWTH = 16, AROUND = 32 };

typedef struct rewriter {
    const uint8_t *at, *end;
    char *to;
} rewriter;

static bool is_next(const rewriter *r, const char *any_of) {
    return r->at < r->end && *r->at && strchr(any_of, *r->at);
}

static bool take(rewriter *r, const char *any_of) {
    const bool found = is_next(r, any_of);
    r->at += found;
    return found;
}

static bool put(rewriter *r, const char *text) {
    r->to = put_text(r->to, text);
    return true;
}

static bool put_character(rewriter *r, uint32_t code) {
    if (is_digit(code) || (code | 0x20) - 'a' < 26)
        *r->to++ = (char)code;
    else if (code != NOT_A_CHARACTER)
        r->to += snprintf(r->to, sizeof "\\x{10FFFF}", "\\x{%X}", code);
    return code != NOT_A_CHARACTER;
}

/* A character that is not one of `reserved`, or an escape of one; NOT_A_CHARACTER if there is
 * none. */
static uint32_t take_character(rewriter *r, const char *reserved) {
    if (take(r, "\\")) {
        if (!take(r, "()*+-.?[\\]^{|}nrt"))
            return NOT_A_CHARACTER;
        return strchr("nrt", r->at[-1]) ? lj_unescaped[r->at[-1]] : r->at[-1];
    }
    if (r->at == r->end || is_next(r, reserved))
        return NOT_A_CHARACTER;
    const lj_character c = utf8_decode(r->at, r->end, false);
    r->at += c.size;
    return c.code;
}

static bool is_at_category(const rewriter *r) {
    return r->end - r->at >= 2 && r->at[0] == '\\' && (r->at[1] | 0x20) == 'p';
}

/* \p{Lu} or \P{L}: a class of Unicode, and perhaps a subclass. */
static bool rewrite_category(rewriter *r) {
    static const char *const categories[] = {"Llmotu", "Mcen",  "Ndlo", "Pcdefios",
                                             "Zlps",   "Sckmo", "Ccfno"};
    const uint8_t *start = r->at;
    r->at += 2;
    if (!take(r, "{") || !take(r, "LMNPZSC"))
        return false;
    for (size_t i = 0, first = r->at[-1]; i < COUNT_OF(categories); i++)
        if ((uint8_t)*categories[i] == first)
            take(r, categories[i] + 1);
    if (!take(r, "}"))
        return false;
    r->to = (char *)memcpy(r->to, start, (size_t)(r->at - start)) + (r->at - start);
    return true;
}

static bool is_at_last_dash(const rewriter *r) {
    return r->end - r->at >= 2 && r->at[0] == '-' && r->at[1] == ']';
}

static bool rewrite_class_item(rewriter *r) {
    if (is_at_category(r))
        return rewrite_category(r);
    const uint32_t low = take_character(r, "-[]");
    if (!put_character(r, low) || is_at_last_dash(r) || !take(r, "-"))
        return low != NOT_A_CHARACTER;
    const uint32_t high = take_character(r, "-[]");
    return high >= low && put(r, "-") && put_character(r, high);
}

/* After its '['. A dash stands for itself only first or last. */
static bool rewrite_class(rewriter *r) {
    put(r, take(r, "^") ? "[^" : "[");
    bool is_valid = take(r, "-") ? put_character(r, '-') : rewrite_class_item(r);
    while (is_valid && !take(r, "]"))
        is_valid =
            is_at_last_dash(r) && take(r, "-") ? put_character(r, '-') : rewrite_class_item(r);
    return is_valid && put(r, "]");
}

/* Copies a count without its leading zeros. One that is huge counts as a thousand million. */
static bool rewrite_count(rewriter *r, uint32_t *count) {
    const uint8_t *start = r->at;
    for (*count = 0; take(r, "0123456789");)
        *count = *count < 100000000 ? *count * 10 + (r->at[-1] - 48U) : 1000000000;
    r->to += r->at == start ? 0 : snprintf(r->to, sizeof "1000000000", "%u", *count);
    return r->at != start;
}

static bool rewrite_quantifier(rewriter *r) {
    if (!take(r, "*+?{"))
        return true;
    if ((*r->to++ = (char)r->at[-1]) != '{')
        return true;
    uint32_t least, most;
    if (!rewrite_count(r, &least) ||
        (take(r, ",") && put(r, ",") && rewrite_count(r, &most) && most < least))
        return false;
    return take(r, "}") && put(r, "}");
}

static bool rewrite_atom(rewriter *r) {
    if (take(r, "."))
        return put(r, "[^\\n\\r]");
    if (take(r, "["))
        return rewrite_class(r);
    return is_at_category(r) ? rewrite_category(r) : put_character(r, take_character(r, "*+?]{}"));
}

/* x+ is written as xx*, and x{2,} as x{2}x*. An engine that follows all ways at once may count the
 * rounds of the first form, and would then need a state for each character of a long run. */
static bool rewrite_repeated_atom(rewriter *r) {
    const char *atom = r->to;
    if (!rewrite_atom(r))
        return false;
    const size_t size = (size_t)(r->to - atom);
    if (!rewrite_quantifier(r))
        return false;
    const size_t quantifier = (size_t)(r->to - atom) - size;
    if (quantifier == 1 && r->to[-1] == '+')
        r->to--;
    else if (quantifier > 3 && r->to[-2] == ',')
        (--r->to)[-1] = '}';
    else
        return true;
    r->to = (char *)memcpy(r->to, atom, size) + size;
    return put(r, "*");
}

static bool take_anchor(rewriter *r, bool starts_branch) {
    rewriter after = {r->at + 1, r->end, NULL};
    if (starts_branch && *r->at == '^' && !is_next(&after, "*+?{"))
        return take(r, "^") && put(r, "\\A");
    return (after.at == after.end || is_next(&after, "|)")) && take(r, "$") && put(r, "\\z");
}

static bool rewrite(rewriter *r) {
    size_t depth = 0;
    for (bool starts_branch = true, is_valid = true; r->at < r->end;) {
        const bool opens = is_next(r, "(|");
        if (take(r, "(|")) {
            depth += r->at[-1] == '(';
            put(r, r->at[-1] == '(' ? "(?:" : "|");
        } else if (take(r, ")")) {
            is_valid = depth-- && put(r, ")") && rewrite_quantifier(r);
        } else if (!take_anchor(r, starts_branch)) {
            is_valid = rewrite_repeated_atom(r);
        }
        if (!is_valid)
            return false;
        starts_branch = opens;
    }
    return !depth;
}

libjson_status lj_compile_regex(libjson_doc *doc, const libjson_regex_engine *engine,
                                libjson_value pattern, bool is_whole, void **regex) {
    lj_buffer *text = &doc->scratch[SCRATCH_FILE];
    *regex = NULL;
    if (!lj_buffer_reserve(&doc->allocator, text,
                           size_of_many(length_of(pattern), MOST_GROWTH) + AROUND))
        return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
    rewriter r = {text_of(pattern), text_of(pattern) + length_of(pattern), text->data};
    if (!(put(&r, is_whole ? "\\A(?:" : "\\A(?s:.*?)(?:") && rewrite(&r) &&
          put(&r, is_whole ? ")\\z" : ")")))
        return LIBJSON_OK;
    *regex = engine->compile(engine->user, text->data);
    return *regex ? LIBJSON_OK
                  : lj_fail(&doc->error, LIBJSON_ERROR_WORK,
                            "a regular expression is too large to compile");
}

/* A lone surrogate has three bytes, and so does U+FFFD. */
static const uint8_t *without_surrogates(libjson_doc *doc, libjson_value string) {
    lj_buffer *copy = &doc->scratch[SCRATCH_FILE];
    if (!lj_buffer_reserve(&doc->allocator, copy, length_of(string)))
        return NULL;
    uint8_t *text = memcpy(copy->data, text_of(string), length_of(string));
    for (uint8_t *at = text; at < text + length_of(string); at++)
        if (at[0] == 0xED && at[1] >= 0xA0)
            utf8_encode(at, REPLACEMENT_CHARACTER);
    return text;
}

libjson_status lj_match_regex(libjson_doc *doc, const libjson_regex_engine *engine,
                              const void *regex, libjson_value text, bool *matches) {
    const uint8_t *bytes =
        type_of(text) == TYPE_SURROGATES ? without_surrogates(doc, text) : text_of(text);
    const libjson_status status =
        bytes ? engine->match(engine->user, regex, (const char *)bytes, length_of(text))
              : LIBJSON_ERROR_MEMORY;
    *matches = status == LIBJSON_OK;
    if (*matches || status == LIBJSON_ERROR_NOT_FOUND)
        return LIBJSON_OK;
    return status == LIBJSON_ERROR_MEMORY
               ? lj_fail_plainly(&doc->error, status)
               : lj_fail(
                     &doc->error, status < LIBJSON_ERROR_SYNTAX ? LIBJSON_ERROR_CALLBACK : status,
                     "a regular expression could not be matched: %s", libjson_status_text(status));
}
