#include "dom/build.h"

#include "core/utf8.h"
#include "dom/node.h"
#include "number/read.h"
#include "number/write.h"
#include "parse/reference.h"

libjson_value lj_copy_text(libjson_doc *doc, uint8_t type, const void *text, size_t length) {
    uint8_t *copy = doc ? lj_doc_take(doc, length + 1) : NULL;
    if (!copy)
        return OUT_OF_MEMORY;
    if (length)
        memcpy(copy, text, length);
    copy[length] = '\0';
    return pointer_value(type, copy, length);
}

uint8_t lj_string_type(const uint8_t *text, size_t length) {
    if (!length)
        return TYPE_STRING;
    const lj_kernel *kernel = lj_active_kernel();
    uint8_t type = kernel->inspect_string ? kernel->inspect_string(text, length) : 0;
    if (likely(type))
        return type;

    type = TYPE_STRING;
    uint32_t previous = 0;
    for (const uint8_t *end = text + length; text < end;) {
        lj_character c = utf8_decode(text, end, true);
        /* WTF-8 has only one form for a pair of surrogates, and it is UTF-8's. */
        if (c.code == NOT_A_CHARACTER || (is_high_surrogate(previous) && is_low_surrogate(c.code)))
            return 0;
        if (is_surrogate(c.code))
            type = TYPE_SURROGATES;
        else if (needs_escape(c.code) && type == TYPE_STRING)
            type = TYPE_ESCAPED;
        previous = c.code;
        text += c.size;
    }
    return type;
}

/* Undefined if the arguments can be a text, and otherwise a failure. */
static libjson_value check_text(const char *text, size_t length) {
    if (!text && length)
        return failure(LIBJSON_ERROR_MISUSE, "the text of a built value is NULL");
    if (length > UINT32_MAX)
        return failure(LIBJSON_ERROR_SIZE, "too large: a built value must be under 4 GiB");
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

libjson_value libjson_custom(libjson_doc *doc, libjson_callback to_json, void *user) {
    if (!to_json)
        return failure(LIBJSON_ERROR_MISUSE, "a custom value needs a callback");
    lj_custom *custom = doc ? lj_doc_take(doc, sizeof *custom) : NULL;
    if (!custom)
        return OUT_OF_MEMORY;
    *custom = (lj_custom){to_json, user};
    return pointer_value(TYPE_CUSTOM, custom, 0);
}

libjson_value libjson_fail(libjson_doc *doc, const char *message) {
    libjson_value copy =
        message ? lj_copy_text(doc, TYPE_RAW, message, strlen(message)) : UNDEFINED;
    return is_failure(copy) ? copy : failure(LIBJSON_ERROR_CALLBACK, copy.as_.text_);
}

libjson_value libjson_array(libjson_doc *doc) {
    return node_value(doc ? lj_node_new(doc, false, 0) : NULL);
}

libjson_value libjson_object(libjson_doc *doc) {
    return node_value(doc ? lj_node_new(doc, true, 0) : NULL);
}

libjson_value lj_index_key(libjson_doc *doc, size_t index) {
    uint8_t digits[NUMBER_ROOM];
    return lj_copy_text(doc, TYPE_STRING, digits, (size_t)(write_uint64(digits, index) - digits));
}

libjson_value lj_empty_key(void) {
    static const char nothing[LJ_PADDING + 1];
    return pointer_value(TYPE_STRING, nothing, 0);
}

libjson_value lj_root_holder(libjson_doc *doc, libjson_value root) {
    lj_node *holder = lj_node_new(doc, true, 1);
    return node_value(holder && lj_node_add(holder, lj_empty_key(), root) ? holder : NULL);
}
