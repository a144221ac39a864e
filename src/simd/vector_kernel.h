/* Makes a kernel out of the primitives of vector.h. The includer defines them, and KERNEL. */
#include "simd/batch/parse.h"
#include "simd/write/stringify.h"

static size_t count_lines(const uint8_t *text, size_t length) {
    size_t count = 0;
    for (size_t at = 0; at < length; at += BLOCK_SIZE)
        count += count_bits(block_equal(block_load_until(text + at, text + length), '\n'));
    return count;
}

#define DEFINE_KERNEL(name) DEFINE_NAMED_KERNEL(name)
#define DEFINE_NAMED_KERNEL(name)                                                                  \
    const lj_kernel lj_kernel_##name = {#name,       parse,          validate,                     \
                                        parse_lines, inspect_string, count_lines,                  \
                                        write_tape,  write_leaves,   write_escaped}

DEFINE_KERNEL(KERNEL);
