/* Makes a kernel out of the primitives of vector.h. The includer defines them, KERNEL and
 * KERNEL_NAME. */
#include "simd/batch/parse.h"
#include "simd/follow/tape.h"
#include "simd/separate.h"
#include "simd/write/short_decimals.h"
#include "simd/write/stringify.h"
#include "simd/write/structs.h"

/* Only the characters after the last line end need to be counted. */
static lj_place place_after(lj_place start, const uint8_t *text, size_t length) {
    uint64_t others = 0; /* controls, and what is not ASCII */
    for (size_t at = 0; at < length && !others; at += BLOCK_SIZE)
        others = block_below(block_load_until(text + at, text + length), ' ');
    if (!others)
        return (lj_place){start.line, start.column + length};

    size_t lines = 0, last_block = 0;
    for (size_t at = 0; at < length; at += BLOCK_SIZE) {
        const uint64_t ends = block_equal(block_load_until(text + at, text + length), '\n');
        lines += count_bits(ends);
        last_block = ends ? at : last_block;
    }
    size_t at = 0;
    if (lines) {
        at = last_block + BLOCK_SIZE -
             leading_zeros(block_equal(block_load_until(text + last_block, text + length), '\n'));
        start = (lj_place){start.line + lines, 1};
    }
    for (start.column += length - at; at < length; at += BLOCK_SIZE)
        start.column -=
            count_bits(block_below(block_load_until(text + at, text + length), INT8_MIN + 0x40));
    return start;
}

const lj_kernel KERNEL = {
    .name = KERNEL_NAME,
    .parse = parse,
    .validate = validate,
    .parse_lines = parse_lines,
    .separate = separate,
    .inspect_string = inspect_string,
    .place_after = place_after,
    .write_tape = write_tape,
    .write_nodes = write_nodes,
    .write_leaf = write_leaf,
    .write_escaped = write_escaped,
    .follow_to_shapes = follow_to_shapes,
    .follow_to_tape = follow_to_tape,
    .follow_table = follow_table,
    .write_items = write_items,
    .has_quick_batches = HAS_QUICK_BATCHES,
};
