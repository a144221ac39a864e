/* What parses is written, under any options, as JSON that reads back the same. */
#include "fuzz.h"

static libjson_value keep(const libjson_visit *visit) {
    return visit->value;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const uint32_t escapes[] = {0, 0, LIBJSON_ASCII, LIBJSON_SCRIPT_SAFE};
    rng r = {size};
    const libjson_parse_options parsing = {below(&r, 4) ? 0 : LIBJSON_KEEP_NUMBERS,
                                           .reviver = below(&r, 4) ? NULL : keep};
    const libjson_write_options writing = {escapes[below(&r, 4)], (int)below(&r, 3),
                                           .replacer = below(&r, 4) ? NULL : keep};
    libjson_doc *doc = libjson_doc_new(NULL);
    if (libjson_parse(doc, (const char *)data, size, &parsing) == LIBJSON_OK) {
        require_round_trip(libjson_root(doc), &writing, parsing.flags);
        require_round_trip(libjson_copy(doc, libjson_root(doc)), &writing, parsing.flags);
    }

    /* Any bytes are either refused as a string or a raw value, or survive as one. */
    libjson_value string = libjson_string_n(doc, (const char *)data, size);
    if (!libjson_status_of(string))
        require_round_trip(string, &writing, parsing.flags);
    libjson_value raw = libjson_raw_n(doc, (const char *)data, size);
    REQUIRE(libjson_status_of(raw) ||
            libjson_validate(doc, (const char *)data, size, NULL) == LIBJSON_OK);
    libjson_doc_free(doc);
    return 0;
}
