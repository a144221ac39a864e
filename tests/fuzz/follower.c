/* The follower and the direct reader agree with the reference on a sequence of texts. The first
 * byte chooses the struct and the picker, and the byte FE ends each text. Then they are lines of a
 * stream, in which the first is often repeated, so that leaves count as fixed in length. */
#include "../support/following.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!size)
        return 0;
    sequence s;
    rng r = {size};
    text all = {0};
    add(&all, "\n\n\n\n"); /* so that the stream is taken for UTF-8 */
    begin_sequence(&s, data[0]);
    const libjson_parse_options options = {below(&r, 8) ? 0 : LIBJSON_REJECT_SURROGATES,
                                           below(&r, 8) ? 0 : 3};
    const libjson_framing framing = below(&r, 2) ? LIBJSON_FRAMING_LINES : LIBJSON_FRAMING_VALUES;
    size_t first_length = 0;
    for (const uint8_t *at = data + 1, *end = data + size; at < end;) {
        const uint8_t *stop = memchr(at, 0xFE, (size_t)(end - at));
        const size_t length = (size_t)((stop ? stop : end) - at);
        char *json = memcpy(malloc(length + !length), at, length);
        REQUIRE(!text_differs(&s, json, length, options));
        free(json);
        first_length = at == data + 1 ? length : first_length;
        for (size_t i = 0; size % 2 && i < 24 && all.size < 20000; i++) {
            add_bytes(&all, data + 1, first_length);
            add(&all, "\n");
        }
        add_bytes(&all, at, length);
        add(&all, "\n");
        at = stop ? stop + 1 : end;
    }
    const char *difference =
        stream_differs(&s, &all, (libjson_stream_options){options, framing}, &r);
    require(!difference, difference, __LINE__);
    release(&all);
    end_sequence(&s);
    return 0;
}
