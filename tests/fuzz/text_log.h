/* What holds of the framings for text: wherever the chunks are cut, or a new stream goes on from a
 * checkpoint, they give the same; they reach the end; and they lose nothing. */
#ifndef TESTS_TEXT_LOG_H
#define TESTS_TEXT_LOG_H

#include "../support/transcript.h"
#include "fuzz.h"

static inline transcript read_text_log(const uint8_t *data, size_t size, libjson_framing framing) {
    static const uint32_t flags[] = {0,
                                     0,
                                     0,
                                     LIBJSON_JSON5,
                                     LIBJSON_REJECT_REPEATED_KEYS,
                                     LIBJSON_ALLOW_BYTE_ESCAPES | LIBJSON_REPLACE_INVALID};
    rng r = {size};
    const text input = {(char *)data, size, 0};
    const libjson_stream_options options = {{flags[below(&r, 6)], below(&r, 8) ? 0 : 2,
                                             .max_size = below(&r, 3) ? 0 : 1 + below(&r, 100)},
                                            framing};
    transcript whole = feed_in_chunks(&input, options, SIZE_MAX, NULL);
    transcript cut = feed_in_chunks(&input, options, (size_t)1 << below(&r, 10), &r);
    REQUIRE(same_transcript(&whole, &cut) && whole.outcome == LIBJSON_END);
    REQUIRE(whole.bad || !whole.rejects.size);
    transcript resumed = feed_with_restarts(&input, options, (size_t)1 << below(&r, 10), &r);
    REQUIRE(same_records(whole.records.data, resumed.records.data, whole.outcome));
    release_transcript(&resumed);
    REQUIRE(options.parse.flags & LIBJSON_JSON5 || !is_surely_utf8(data, size) ||
            framing == LIBJSON_FRAMING_DOCKER || !loses_bytes(&input, framing, &cut));
    release_transcript(&cut);
    return whole;
}

#endif
