/* A binding: the description of a struct, checked and compiled into shapes.
 *
 *   compile/    from the description to shapes
 *   read.c      from values to a struct: the reference for quick readers, and the home of errors
 *   unions.c    how that finds the case of a union
 *   explain.c   the words of those errors, and their hints
 *   write.c     from a struct to text, with write_walk.c
 *   convert.c   the public calls between structs and values, also from within a codec
 */
#ifndef LJ_BINDING_H
#define LJ_BINDING_H

#include "dom/shape.h"
#include "parse/parse.h"

struct libjson_binding {
    lj_program program;
    const lj_shape *holder; /* a list of one, for a kernel to write the root as its element */
    libjson_doc doc;        /* holds the shapes, and the defaults */
};

/* A program's `bind`. A failure sets the document's error and its path. */
libjson_status lj_bind(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                       bool skimmed);

/* Writes a struct under options that need no values to look at. `key` is as in an lj_slot. */
libjson_status lj_write_struct(libjson_writer *writer, libjson_value key,
                               const libjson_binding *binding, const void *object);

/* Writes a struct plainly, and parses that. The value belongs to the writer, which also has any
 * error. Of the flags, only those count that mend or refuse a value. With `keeps_numbers`, each
 * number is held as the text that it is written as. */
libjson_status lj_struct_as_value(libjson_writer *writer, uint32_t flags, uint32_t max_depth,
                                  const libjson_binding *binding, const void *object,
                                  bool keeps_numbers, libjson_value *value);

/* Sets `call` up for a codec that is about to run, within any that `outer` stands for. Fails if
 * they nest too deep. */
libjson_status lj_begin_call(lj_call *call, const lj_call *outer, const libjson_codec *codec,
                             lj_error *error);

/* Sets the error for a binding or a struct that is NULL. */
COLD libjson_status lj_fail_unbound(lj_error *error);

/* Sets the error for a value that does not fit a shape. It is undefined if it is missing. */
COLD libjson_status lj_fail_to_fit(lj_error *error, const lj_shape *shape, libjson_value value);

/* Gives the error of one case of a FORM_CHOICE the hint of the first that an option would help. */
COLD void lj_hint_at_any_case(lj_error *error, const lj_shape *choice, libjson_value value);

/* As lj_fail_to_fit, for a member of the struct `owner` that is null, or that `object` lacks. */
COLD libjson_status lj_fail_to_find(lj_error *error, const lj_shape *owner, const lj_member *m,
                                    libjson_value object, libjson_value value);

/* The same for the tag of a FORM_UNION. */
COLD libjson_status lj_fail_unknown_tag(lj_error *error, const lj_shape *shape, libjson_value tag);

/* The same for a FORM_ONE_OF that has met two of its cases; or with NULL, none. */
COLD libjson_status lj_fail_one_of(lj_error *error, const lj_shape *shape, const lj_member *first,
                                   const lj_member *second);

/* The same for a key that a struct refuses. */
COLD libjson_status lj_fail_unknown_key(lj_error *error, const lj_shape *shape, libjson_value key);

#endif
