/* Every kernel against the reference parser, with the input also slid up to a chunk's end. */
#include "../support/agreement.h"
#include "fuzz.h"

static void require_agreement(const char *json, size_t size, rng *r) {
    static const uint32_t flags[] = {0, 0, LIBJSON_KEEP_NUMBERS, LIBJSON_REJECT_SURROGATES};
    bool valid;
    const char *difference =
        kernels_disagree(json, size, flags[below(r, 4)], below(r, 4) ? 1024 : 3, &valid);
    require(!difference, difference, __LINE__);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    rng r = {size};
    require_agreement((const char *)data, size, &r);

    size_t padding = 4096 - below(&r, size < 4096 ? size : 4096);
    char *slid = memset(malloc(padding + size), ' ', padding);
    memcpy(slid + padding, data, size);
    require_agreement(slid, padding + size, &r);
    free(slid);
    return 0;
}
