/* The values that are made from a program's own text, which must be checked first. */
#include "dom/build.h"
#include "number/read.h"
#include "parse/parse.h"
#include "parse/reference.h"

/* Undefined if the arguments can be a text, and otherwise a failure. */
static libjson_value check_text(const char *text, size_t length) {
    if (!text && length)
        return failure(LIBJSON_ERROR_MISUSE, "the text of a built value is NULL");
    if (length > LONGEST_TEXT)
        return failure(LIBJSON_ERROR_SIZE, "too large: a built value must be " UNDER_THE_LIMIT);
    return UNDEFINED;
}

libjson_value libjson_string_n(libjson_doc *doc, const char *text, size_t length) {
    libjson_value refusal = check_text(text, length);
    if (is_failure(refusal))
        return refusal;
    uint8_t type = lj_string_type((const uint8_t *)text, length);
    return type ? lj_copy_text(doc, type, text, length)
                : failure(LIBJSON_ERROR_ENCODING, "a built string is not valid UTF-8");
}

libjson_value libjson_string(libjson_doc *doc, const char *text) {
    return libjson_string_n(doc, text, length_or_invalid(text));
}

libjson_value libjson_mended_string_n(libjson_doc *doc, const char *text, size_t length) {
    libjson_value string = libjson_string_n(doc, text, length);
    if (status_of(string) != LIBJSON_ERROR_ENCODING)
        return string;
    uint8_t *mended = doc ? lj_doc_take(doc, MENDED_SIZE(length) + 1) : NULL;
    if (!mended)
        return OUT_OF_MEMORY;
    lj_bytes rest = {(const uint8_t *)text, (const uint8_t *)text + length};
    length = (size_t)(lj_mend_utf8(mended, &rest, length) - mended);
    mended[length] = '\0';
    string = check_text(text, length);
    return is_failure(string) ? string
                              : pointer_value(lj_string_type(mended, length), mended, length);
}

libjson_value libjson_mended_string(libjson_doc *doc, const char *text) {
    return libjson_mended_string_n(doc, text, length_or_invalid(text));
}

libjson_value libjson_bigint_n(libjson_doc *doc, const char *digits, size_t length) {
    libjson_value refusal = check_text(digits, length);
    if (is_failure(refusal))
        return refusal;
    const uint8_t *start = (const uint8_t *)digits, *at = start;
    lj_numeral numeral;
    if (!length || !lj_scan_numeral(&at, start + length, &numeral) || at != start + length ||
        !numeral.plain)
        return failure(LIBJSON_ERROR_SYNTAX, "a big integer must be digits, with no leading zero");
    bool minus_zero = numeral.negative && *numeral.integer == '0';
    return lj_copy_text(doc, TYPE_BIGINT, start + minus_zero, length - minus_zero);
}

libjson_value libjson_bigint(libjson_doc *doc, const char *digits) {
    return libjson_bigint_n(doc, digits, length_or_invalid(digits));
}

static bool is_one_primitive(const uint8_t *text, size_t length) {
    lj_parser parser = {.text = text, .at = text, .token = text, .end = text + length};
    lj_entry unused;
    return (*text == '"' ? lj_parse_string : lj_parse_scalar)(&parser, &unused) &&
           parser.at == parser.end;
}

libjson_value libjson_raw_n(libjson_doc *doc, const char *json, size_t length) {
    libjson_value refusal = check_text(json, length);
    if (is_failure(refusal))
        return refusal;
    if (!length || !is_one_primitive((const uint8_t *)json, length))
        return failure(LIBJSON_ERROR_SYNTAX,
                       "raw JSON must be one string, number or literal, with no space around it");
    return lj_copy_text(doc, TYPE_RAW, json, length);
}

libjson_value libjson_raw(libjson_doc *doc, const char *json) {
    return libjson_raw_n(doc, json, length_or_invalid(json));
}

/* The document's own tape may be in use, so the check has another, as its stack. */
libjson_value lj_check_fragment(libjson_doc *doc, const char *json, size_t length) {
    libjson_value refusal = check_text(json, length);
    if (is_failure(refusal) || !doc)
        return is_failure(refusal) ? refusal : OUT_OF_MEMORY;
    lj_tape stack = {.block = doc->scratch[SCRATCH_BRIEF], .allocator = &doc->allocator};
    lj_input input = {(const uint8_t *)(json ? json : ""), length, LJ_DEFAULT_DEPTH, 0, NULL};
    lj_parser parser;
    lj_error error;
    bool valid =
        lj_read_verdict(&stack, &input) || lj_reference_parse(&parser, &stack, &input, false, NULL);
    doc->scratch[SCRATCH_BRIEF] = stack.block;
    if (!valid) {
        libjson_status status = lj_diagnose(&parser, FIRST_PLACE, &error);
        return failure(status,
                       lj_copy_text(doc, TYPE_RAW, error.message, strlen(error.message)).as_.text_);
    }
    const lj_bytes value = trimmed((lj_bytes){input.text, input.text + length});
    return pointer_value(TYPE_RAW, value.at, bytes_left(value));
}

libjson_value libjson_fragment_n(libjson_doc *doc, const char *json, size_t length) {
    libjson_value raw = lj_check_fragment(doc, json, length);
    return is_failure(raw) ? raw : lj_copy_text(doc, TYPE_RAW, text_of(raw), length_of(raw));
}

libjson_value libjson_fragment(libjson_doc *doc, const char *json) {
    return libjson_fragment_n(doc, json, length_or_invalid(json));
}
