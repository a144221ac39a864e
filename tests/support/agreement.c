#include "agreement.h"

#include "core/utf8.h"
#include "parse/reference.h"
#include "simd/write/output.h"

#include <stdio.h>

static bool same_entry(const lj_tape *a, const lj_tape *b, size_t i) {
    if (a->kinds[i] != b->kinds[i])
        return false;
    libjson_value x = tape_value(a, i), y = tape_value(b, i);
    if (libjson_kind_of(x) == LIBJSON_STRING || is_number_text(x))
        return has_text(x, text_of(y), length_of(y)) && !text_of(x)[length_of(x)] &&
               !text_of(y)[length_of(y)];
    return libjson_kind_of(x) == LIBJSON_NULL || libjson_kind_of(x) == LIBJSON_BOOL ||
           a->words[i] == b->words[i];
}

bool same_tape(const lj_tape *a, const lj_tape *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++)
        same = same_entry(a, b, i);
    return same;
}

static size_t write_with(const lj_kernel *kernel, lj_output *out, const lj_tape *tape, int indent) {
    out->allocator = &lj_default_allocator;
    lj_output_start(out, &(libjson_write_options){.indent = indent});
    libjson_value root = tape_value(tape, 0);
    if (is_container(root))
        kernel->write_tape(out, tape, 0);
    else
        kernel->write_leaf(out, root);
    return (size_t)(out->at - (uint8_t *)out->buffer.data);
}

static bool is_utf8(const lj_input *input) {
    lj_character c = {0};
    const uint8_t *end = input->text + input->length;
    for (const uint8_t *at = input->text; at < end && c.code != NOT_A_CHARACTER; at += c.size)
        c = utf8_decode(at, end, false);
    return c.code != NOT_A_CHARACTER;
}

static bool is_valid(const uint8_t *text, size_t length, const lj_input *like) {
    static lj_tape scratch = {.allocator = &lj_default_allocator};
    lj_parser parser;
    return lj_reference_parse(&parser, &scratch,
                              &(lj_input){text, length, like->max_depth, like->flags, NULL}, false,
                              NULL) ||
           (parser.problem == PROBLEM_VALUE && parser.token == parser.end &&
            !parser.depth); /* blank */
}

/* Taken as lines, each that the kernel gives one value or none for must be valid or blank, and it
 * may stop early only if some line is not. */
static bool agrees_on_lines(const lj_kernel *kernel, lj_tape *tape, lj_input input) {
    static uint16_t ends[UINT16_MAX];
    input.length = min_size(input.length, UINT16_MAX);
    while (input.length && input.text[input.length - 1] != '\n')
        input.length--;
    if (!input.length)
        return true;
    kernel->parse_lines(tape, &input, ends);
    bool all_valid = true, stopped = false;
    for (size_t at = 0, entry = 0, line = 0; at < input.length; line++) {
        size_t end = (size_t)((const uint8_t *)memchr(input.text + at, '\n', input.length - at) -
                              input.text);
        bool valid = is_valid(input.text + at, end - at, &input);
        stopped = entry == tape->count;
        if (!stopped) {
            size_t values = 0;
            for (; tape->kinds[entry] != TAPE_LINE_END; entry = tape_skip(tape, entry))
                values++;
            entry++;
            if (ends[line] != end || valid != (values <= 1))
                return false;
        }
        all_valid &= valid;
        at = end + 1;
    }
    return !stopped || !all_valid;
}

/* It takes a text of any length here. A check may refuse one that is long or deep. */
static const char *compare_direct(const lj_kernel *kernel, const lj_input *input,
                                  const lj_tape *expected) {
    lj_tape tape = {.allocator = &lj_default_allocator}; /* a new one, so that it must grow */
    lj_input skimmed = *input, shallow = *input;
    skimmed.flags |= SKIM;
    shallow.max_depth = input->max_depth < 64 ? input->max_depth : 64;
    const char *difference = NULL;
    if (kernel->direct_to_tape(&tape, input) != (expected != NULL))
        difference = "the direct reader's verdict";
    else if (expected && !same_tape(&tape, expected))
        difference = "the direct reader's tape";
    else if (kernel->direct_to_tape(&tape, &skimmed) != (expected != NULL))
        difference = "the direct reader's verdict, when it skims";
    else if (kernel->direct_validate(input) !=
             (expected && input->length <= LONGEST_SHORT_TEXT && kernel->validate(&tape, &shallow)))
        difference = "the direct reader's check";
    lj_buffer_free(tape.allocator, &tape.block);
    return difference;
}

static const char *compare(const lj_kernel *kernel, const lj_input *input,
                           const lj_tape *expected) {
    static lj_tape tape = {.allocator = &lj_default_allocator};
    static lj_output ours, theirs;
    if ((kernel->inspect_string(input->text, input->length) != 0) != is_utf8(input))
        return "whether it is UTF-8";
    const lj_place end = kernel->place_after(FIRST_PLACE, input->text, input->length),
                   true_end = lj_place_after(FIRST_PLACE, input->text, input->length);
    if (end.line != true_end.line || end.column != true_end.column)
        return "the line and column of the end";
    const char *difference = compare_direct(kernel, input, expected);
    if (difference)
        return difference;
    if (!agrees_on_lines(kernel, &tape, *input))
        return "the verdict on lines";
    if (kernel->validate(&tape, input) != (expected != NULL))
        return "the verdict of validating";
    lj_input skimmed = *input;
    skimmed.flags |= SKIM;
    if (kernel->parse(&tape, &skimmed) != (expected != NULL))
        return "the verdict of skimming";
    if (kernel->parse(&tape, input) != (expected != NULL))
        return "the verdict of parsing";
    if (!expected)
        return NULL;
    if (!same_tape(&tape, expected))
        return "the tape";
    int indent = (int)(input->length % 3);
    size_t size = write_with(kernel, &ours, &tape, indent);
    bool same = size == write_with(&lj_kernel_scalar, &theirs, expected, indent) &&
                memcmp(ours.buffer.data, theirs.buffer.data, size) == 0;
    return same ? NULL : "the text written";
}

const char *kernels_disagree(const char *text, size_t length, uint32_t flags, uint32_t max_depth,
                             bool *valid) {
    static lj_tape expected = {.allocator = &lj_default_allocator};
    static const lj_kernel *kernels[8];
    static char message[96];
    if (!kernels[0]) /* asking the CPU is slow */
        for (size_t i = 0; i < COUNT_OF(kernels); i++)
            kernels[i] = lj_usable_kernel(i);

    const lj_input input = {(const uint8_t *)text, length, max_depth, flags, NULL};
    lj_parser parser;
    *valid = lj_reference_parse(&parser, &expected, &input, false, NULL);
    if (lj_reference_parse(&parser, &expected, &input, true, NULL) != *valid)
        return "the reference's two verdicts";
    for (size_t i = 0; kernels[i]; i++) {
        const char *what =
            kernels[i]->parse ? compare(kernels[i], &input, *valid ? &expected : NULL) : NULL;
        if (what) {
            (void)snprintf(message, sizeof message, "%s: %s", kernels[i]->name, what);
            return message;
        }
    }
    return NULL;
}
