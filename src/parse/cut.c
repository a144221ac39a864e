/* LIBJSON_ALLOW_TRUNCATED. A text that is cut short is copied up to what is settled, and gets the
 * quote and the brackets that it lacks. So nothing else need know of it:
 *
 *   {"a":[1,"caf\u00     →  {"a":[1,"caf"]}
 *   {"a":[1,2],"b":3     →  {"a":[1,2]}        */
#include "parse/checker.h"
#include "parse/parse.h"

bool libjson_is_cut(const libjson_doc *doc) {
    return doc && doc->is_cut;
}

/* CHECK_GOES_ON unless it has a fault that no more text could mend. */
static lj_progress check_so_far(libjson_doc *doc, const lj_input *input) {
    lj_checker checker = lj_checker_start(
        0, &(libjson_parse_options){input->flags, .max_depth = input->max_depth}, true);
    checker.brackets = &doc->scratch[SCRATCH_PATH]; /* a stream may be using the usual one */
    lj_progress progress;
    do
        progress = lj_check(&checker, doc, &(lj_parser){0}, input->text, input->length, false);
    while (progress == CHECK_WHOLE);
    return progress;
}

bool lj_mend_cut_text(libjson_doc *doc, lj_input *input, bool *is_cut) {
    const lj_progress progress = check_so_far(doc, input);
    lj_input own = *input;
    own.flags |= SEEKS_CUT;
    lj_parser p;
    if (progress != CHECK_GOES_ON || lj_reference_parse(&p, &doc->tape, &own, false, NULL))
        return progress != CHECK_NO_MEMORY;
    const bool is_in_value = p.problem == PROBLEM_OPEN_STRING && p.value == p.token;
    const uint8_t *end = is_in_value ? p.last_unit : p.settled;
    /* The checker leaves an escape at the end for later, even one that is wrong already. */
    if (p.problem == PROBLEM_MEMORY || p.problem == PROBLEM_ESCAPE || !end)
        return p.problem != PROBLEM_MEMORY;

    lj_buffer *mended = &doc->scratch[SCRATCH_UTF8];
    const size_t kept = (size_t)(end - input->text);
    if ((uint64_t)kept + 1 + p.depth > LONGEST_TEXT)
        return true;
    const bool is_there = lj_buffer_holds(mended, input->text);
    if (!is_there && !lj_buffer_reserve(&doc->allocator, mended, kept + 1 + p.depth))
        return false;
    input->text = is_there ? input->text : memcpy(mended->data, input->text, kept);
    uint8_t *to = (uint8_t *)input->text + kept;
    if (is_in_value)
        *to++ = *p.value;
    for (size_t open = p.open; p.depth--; open = low_half(doc->tape.words[open]))
        *to++ = (uint8_t)(tape_unmarked(doc->tape.kinds[open]) + 2); /* as ASCII has them */
    input->length = (size_t)(to - input->text);
    return *is_cut = true;
}
