/* See text_log.h. */
#include "text_log.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    transcript t = read_text_log(data, size, LIBJSON_FRAMING_CRI);
    release_transcript(&t);
    return 0;
}
