/* The framings that join parts: see text_log.h. */
#include "text_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    for (libjson_framing framing = LIBJSON_FRAMING_CRI; framing <= LIBJSON_FRAMING_SSE; framing++) {
        transcript t = read_text_log(data, size, framing);
        release_transcript(&t);
    }
    return 0;
}
