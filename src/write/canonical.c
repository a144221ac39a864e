/* What RFC 8785 refuses. The walk does the rest, with sorted keys and JavaScript's numbers. */
#include "number/powers.h"
#include "write/writer.h"

libjson_status lj_check_canonical_leaf(libjson_writer *writer, libjson_value leaf) {
    lj_error *error = writer_error(writer);
    if (type_of(leaf) == TYPE_SURROGATES)
        return lj_fail_hinting(error, LIBJSON_ERROR_ENCODING,
                               "a lone surrogate has no canonical form",
                               "parse with LIBJSON_REPLACE_SURROGATES");
    if (type_of(leaf) == TYPE_RAW)
        return lj_fail_hinting(error, LIBJSON_ERROR_SHAPE, "a raw value has no canonical form",
                               "parse it first");
    if (libjson_kind_of(leaf) == LIBJSON_NUMBER &&
        (lj_double_bits(leaf) & DOUBLE_INFINITY) == DOUBLE_INFINITY)
        return lj_fail(error, LIBJSON_ERROR_SHAPE,
                       "a number that is not a finite double has no canonical form");
    return LIBJSON_OK;
}

libjson_status lj_check_canonical_key(libjson_writer *writer, const lj_frame *frame) {
    if (frame->visited >= 2 && has_text(frame->members[2 * (frame->visited - 2)],
                                        text_of(frame->key), length_of(frame->key)))
        return lj_fail(writer_error(writer), LIBJSON_ERROR_REPEATED_KEY,
                       "a repeated key has no canonical form");
    return lj_check_canonical_leaf(writer, frame->key);
}
