/* A binding: the description of a struct, checked and compiled into shapes.
 *
 *   compile.c   from the description to shapes
 *   script.c    from shapes to what the kernel writes them by
 *   read.c      from values to a struct: the reference for quick readers, and the home of errors
 *   explain.c   the words of those errors
 *   write.c     from a struct to text
 *   zeros.c     which absent members stay absent when they are written
 *   convert.c   the public calls between structs and values, also from within a codec
 */
#ifndef LJ_BINDING_H
#define LJ_BINDING_H

#include "dom/shape.h"
#include "parse/parse.h"

struct libjson_binding {
    lj_program program;
    libjson_doc doc; /* holds the shapes, and the defaults */
};

/* A program's `bind`. A failure sets the document's error and its path. */
libjson_status lj_bind(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                       bool skimmed);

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

/* The same for a key that a struct refuses. */
COLD libjson_status lj_fail_unknown_key(lj_error *error, const lj_shape *shape, libjson_value key);

#endif
