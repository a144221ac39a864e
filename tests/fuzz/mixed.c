/* See text_log.h. Also, a valid object that is torn anywhere gives no record. */
#include "text_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    transcript t = read_text_log(data, size, LIBJSON_FRAMING_MIXED);
    release_transcript(&t);

    libjson_doc *doc = libjson_doc_new(NULL);
    if (size > 2 && *data == '{' && data[size - 1] == '}' &&
        !libjson_validate(doc, (const char *)data, size, NULL)) {
        rng r = {size};
        text torn = {0};
        add_bytes(&torn, data, 1 + below(&r, size - 1));
        add(&torn, "\n");
        t = feed_in_chunks(&torn, (libjson_stream_options){.framing = LIBJSON_FRAMING_MIXED}, 50,
                           &r);
        REQUIRE(!t.good && t.bad);
        release_transcript(&t);
        release(&torn);
    }
    libjson_doc_free(doc);
    return 0;
}
