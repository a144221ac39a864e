/* The kernel for any CPU. It parses with the reference parser, and writes with a word for a
 * vector. */
#include "core/utf8.h"
#include "number/write.h"
#include "simd/kernel.h"

#define VECTOR_SIZE 8
#define SPECIAL_STRIDE 8

#define LANES 1
#define lanes_load load64
#define lanes_store store64
#define lanes_eight_digits eight_digits

typedef uint64_t bytes, lanes;

INLINE bytes bytes_load(const void *from) {
    return load64(from);
}

INLINE void bytes_store(void *to, bytes v) {
    store64(to, v);
}

INLINE uint64_t bytes_special(bytes v) {
    return word_special(v);
}

/* One double at a time, looking for them does not pay. */
#define find_short_decimals(doubles, count, heads, points) UINT64_C(0)

#include "simd/write/stringify.h"

const lj_kernel lj_kernel_scalar = {"scalar",
                                    .place_after = lj_place_after,
                                    .write_tape = write_tape,
                                    .write_nodes = write_nodes,
                                    .write_leaf = write_leaf,
                                    .write_escaped = write_escaped};
