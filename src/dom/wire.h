/* The leaves that JSON holds in another form than memory does: numbers in quotes, decimals, times
 * that are numbers, and bytes. */
#ifndef LJ_WIRE_H
#define LJ_WIRE_H

#include "dom/shape.h"

/* ---- Numbers ---- */

/* The number that is all of this string: as text, or a double if it is not finite. Undefined if
 * there is none. */
libjson_value lj_number_in_quotes(libjson_value string);

/* Stores a FORM_DECIMAL or a FORM_EPOCH, and returns whether the number fits. */
bool lj_store_scaled(const lj_shape *shape, libjson_value number, void *to);

/* Whether it is one of those, or any number in quotes. */
INLINE bool is_wire_number(const lj_shape *shape) {
    return shape->form == FORM_DECIMAL || shape->form == FORM_EPOCH ||
           (shape->form <= FORM_DOUBLE && shape->wire.is_quoted);
}

#define WIRE_NUMBER_ROOM 64

/* Writes such a number with any quotes, and returns its end; NULL if it is no valid time. */
uint8_t *lj_write_wire_number(uint8_t *to, const lj_shape *shape, const void *from);

/* ---- Bytes ---- */

/* As lj_store, for a FORM_BYTES or a FORM_FIXED_BYTES. */
libjson_status lj_store_bytes(libjson_doc *doc, const lj_shape *shape, libjson_value string,
                              void *to);

/* Its data may be NULL. */
INLINE libjson_bytes load_bytes(const lj_shape *shape, const void *from) {
    return shape->form == FORM_BYTES ? *(const libjson_bytes *)from
                                     : (libjson_bytes){from, shape->size};
}

/* Writes the bytes without quotes, and returns the end. Bytes can be written in parts that are
 * multiples of three. It needs room for twice their length, and LJ_PADDING more. */
uint8_t *lj_encode(uint8_t *to, const lj_shape *shape, libjson_bytes data);

#endif
