/* A stream gives the same, however its input is cut, and for an array or as events what the parser
 * gives. */
#include "../support/events.h"
#include "../support/transcript.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const uint32_t flags[] = {0,
                                     0,
                                     0,
                                     LIBJSON_JSON5,
                                     LIBJSON_ALLOW_COMMENTS,
                                     LIBJSON_ECMASCRIPT,
                                     LIBJSON_REPLACE_INVALID};
    static libjson_picker *picker;
    if (!picker)
        picker = libjson_picker_new(NULL, (const char *[]){"/a", "/0/1", ""}, 3, NULL);
    rng r = {size};
    const text input = {(char *)data, size, 0};
    const bool is_utf8 = is_surely_utf8(data, size);
    for (size_t i = 0; i <= LIBJSON_FRAMING_ARRAY + 1; i++) {
        const libjson_framing framing =
            i > LIBJSON_FRAMING_ARRAY ? LIBJSON_FRAMING_MEMBERS : (libjson_framing)i;
        libjson_stream_options options = {{flags[below(&r, 7)],
                                           .max_size = below(&r, 3) ? 0 : 1 + below(&r, 60),
                                           .picker = below(&r, 3) ? NULL : picker},
                                          framing};
        transcript whole = feed_in_chunks(&input, options, SIZE_MAX, NULL);
        transcript cut = feed_in_chunks(&input, options, 1 + below(&r, 20), &r);
        REQUIRE(same_transcript(&whole, &cut));
        REQUIRE(whole.outcome == LIBJSON_END || (whole.bad && framing >= LIBJSON_FRAMING_VALUES));
        REQUIRE(whole.bad || !whole.rejects.size);
        REQUIRE(options.parse.flags || !is_utf8 || framing == LIBJSON_FRAMING_MEMBERS ||
                !loses_bytes(&input, framing, &cut));
        transcript resumed = feed_with_restarts(&input, options, 1 + below(&r, 40), &r);
        REQUIRE(same_records(whole.records.data, resumed.records.data, whole.outcome));
        release_transcript(&resumed);
        release_transcript(&whole);
        release_transcript(&cut);
    }
    REQUIRE(!events_differ(&input, flags[below(&r, 5)], &r));
    bool is_array;
    REQUIRE(!array_stream_differs(&input, flags[below(&r, 7)], &r, &is_array));
    return 0;
}
