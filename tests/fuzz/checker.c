/* The checker finds the fault that the reference parser finds, however the text is cut. */
#include "../support/checking.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rng r = {size};
    for (size_t round = 0; round < 4; round++) {
        const uint64_t some = next_random(&r);
        const uint32_t flags =
            round ? (uint32_t)(some & next_random(&r)) % (2 * LIBJSON_ALLOW_BYTE_ESCAPES) : 0;
        REQUIRE(!checker_differs((const char *)data, size, flags, (size_t)1 << below(&r, 13), &r));
    }
    return 0;
}
