/* Makes a kernel out of the primitives of vector.h. The includer defines them, KERNEL and
 * KERNEL_NAME. Each file of loops below may use those before it. */
#include "core/utf8.h"
#include "dom/fill.h"
#include "number/double.h"
#include "number/powers.h"
#include "simd/follow/cursor.h"

/* clang-format off */
#include "simd/check_utf8.h"
#include "simd/scalars.h"
#include "simd/base64.h"

#include "simd/direct/stops.h"
#include "simd/direct/tokens.h"
#include "simd/direct/walk.h"
#include "simd/direct/fill.h"
#include "simd/direct/unions.h"

#include "simd/batch/chunk.h"
#include "simd/batch/classify.h"
#include "simd/batch/find_tokens.h"
#include "simd/batch/list_tokens.h"
#include "simd/batch/unescape.h"
#include "simd/batch/grammar.h"
#include "simd/batch/brackets.h"
#include "simd/batch/numbers.h"
#include "simd/batch/fill_words.h"
#include "simd/batch/parse.h"
#include "simd/separate.h"
#include "simd/unquote.h"

#include "simd/follow/scan.h"
#include "simd/follow/numbers.h"
#include "simd/follow/leaves.h"
#include "simd/follow/fixed_length.h"
#include "simd/follow/glue.h"
#include "simd/follow/follow.h"
#include "simd/follow/tape.h"

#include "simd/write/short_decimals.h"
#include "simd/write/stringify.h"
#include "simd/write/structs.h"
/* clang-format on */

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
    .direct_to_tape = direct_to_tape,
    .direct_validate = direct_validate,
    .direct_to_shapes = direct_to_shapes,
    .parse = parse,
    .validate = validate,
    .parse_lines = parse_lines,
    .separate = separate,
    .unquote = unquote,
    .inspect_string = inspect_string,
    .place_after = place_after,
    .write_tape = write_tape,
    .write_nodes = write_nodes,
    .write_leaf = write_leaf,
    .write_escaped = write_escaped,
    .follow_to_shapes = follow_to_shapes,
    .follow_to_tape = follow_to_tape,
    .write_shapes = write_shapes,
    .decode_base64 = decode_base64,
    .encode_base64 = encode_base64,
    .has_quick_batches = VECTOR_SIZE == 64,
    .longest_short_text =
        VECTOR_SIZE == 64 ? LONGEST_SHORT_TEXT_FOR_QUICK_BATCHES : LONGEST_SHORT_TEXT,
    .bytes_to_list = VECTOR_SIZE == 64   ? BYTES_TO_LIST_64
                     : VECTOR_SIZE == 32 ? BYTES_TO_LIST_32
                                         : BYTES_TO_LIST_16,
};
