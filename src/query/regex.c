#include "query/regex.h"

#include "core/utf8.h"

enum { LEAST_PACE = 32 };

/* The steps that a pattern may take for each byte of a text are enough for an engine that
 * backtracks, unless the pattern can match the same text in many ways. One that has a single range
 * cannot, so that may be wider. */
static uint64_t pace_of(lj_pattern_size size) {
    return LEAST_PACE + size_of_many(size.bars, 4) + 2 * at_most(size.states, 144) +
           (size.ranges > 1 ? 0 : at_most(size.widest, 1024));
}

uint64_t lj_pace_among(lj_regex regex, size_t patterns) {
    return LEAST_PACE + 2 * (regex.pace - LEAST_PACE) / max_size(patterns, 2);
}

/* No engine compiles more than about this many, so no more count as work. */
enum { MOST_STATES_COMPILED = 1 << 16 };

bool lj_take_engine(lj_engine *engine, const libjson_regex_engine *given) {
    *engine = (lj_engine){given ? *given : (libjson_regex_engine){0}, NULL};
    if (!given || given->compile || given->match || given->release || !given->user)
        return !given || (given->compile && given->match && given->release);
    const libjson_metered_engine *m = given->user;
    *engine = (lj_engine){{m->compile, NULL, m->release, m->user}, m};
    return m->compile && m->match && m->release && all_zero(m->reserved_, COUNT_OF(m->reserved_));
}

libjson_status lj_compile_regex(libjson_doc *doc, const lj_engine *engine, libjson_value pattern,
                                bool is_whole, lj_regex *regex, uint64_t *steps) {
    lj_buffer *text = &doc->scratch[SCRATCH_FILE];
    const size_t length = length_of(pattern);
    *regex = (lj_regex){0};
    *steps = 0;
    if (!lj_buffer_reserve(&doc->allocator, text, lj_room_to_rewrite(length)))
        return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
    const lj_pattern_size size = lj_rewrite_pattern(
        text->data, (lj_bytes){text_of(pattern), text_of(pattern) + length}, is_whole);
    if (!size.states)
        return LIBJSON_OK;
    *steps = at_most(size.states, MOST_STATES_COMPILED);
    *regex = (lj_regex){engine->plain.compile(engine->plain.user, text->data), pace_of(size)};
    return regex->compiled ? LIBJSON_OK
                           : lj_fail(&doc->error, LIBJSON_ERROR_WORK,
                                     "a regular expression is too large to compile");
}

void lj_release_regex(const lj_engine *engine, lj_regex *regex) {
    if (regex->compiled)
        engine->plain.release(engine->plain.user, regex->compiled);
    regex->compiled = NULL;
}

/* A lone surrogate has three bytes, and so does U+FFFD. */
static const uint8_t *without_surrogates(libjson_doc *doc, libjson_value string) {
    lj_buffer *copy = &doc->scratch[SCRATCH_BRIEF];
    if (!lj_buffer_reserve(&doc->allocator, copy, length_of(string)))
        return NULL;
    uint8_t *text = memcpy(copy->data, text_of(string), length_of(string));
    for (uint8_t *at = text; at < text + length_of(string); at++)
        if (at[0] == 0xED && at[1] >= 0xA0)
            utf8_encode(at, REPLACEMENT_CHARACTER);
    return text;
}

libjson_status lj_match_regex(libjson_doc *doc, const lj_engine *engine, lj_regex regex,
                              libjson_value text, uint64_t *steps, bool *matches) {
    const char *bytes =
        (const char *)(type_of(text) == TYPE_SURROGATES ? without_surrogates(doc, text)
                                                        : text_of(text));
    void *user = engine->plain.user;
    const libjson_status status =
        !bytes          ? LIBJSON_ERROR_MEMORY
        : engine->meter ? engine->meter->match(user, regex.compiled, bytes, length_of(text), steps)
                        : engine->plain.match(user, regex.compiled, bytes, length_of(text));
    *matches = status == LIBJSON_OK;
    if (*matches || status == LIBJSON_ERROR_NOT_FOUND)
        return LIBJSON_OK;
    if (status == LIBJSON_ERROR_WORK)
        return lj_fail_hinting(
            &doc->error, status, "a regular expression needs too much work",
            "avoid repeats within repeats, and choices that match the same text");
    return status == LIBJSON_ERROR_MEMORY
               ? lj_fail_plainly(&doc->error, status)
               : lj_fail(
                     &doc->error, status < LIBJSON_ERROR_SYNTAX ? LIBJSON_ERROR_CALLBACK : status,
                     "a regular expression could not be matched: %s", libjson_status_text(status));
}
