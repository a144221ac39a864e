/* A binding: the description of a struct, checked and compiled into shapes.
 *
 *   compile.c   from the description to shapes
 *   script.c    from shapes to what the kernel writes them by
 *   read.c      from values to a struct: the reference for quick readers, and the home of errors
 *   explain.c   the words of those errors
 *   write.c     from a struct to text
 *   convert.c   the public calls between structs and values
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
 * error. Of the options, only `max_depth` and the flags that mend or refuse a value count. With
 * `keeps_numbers`, each number is held as the text that it is written as. */
libjson_status lj_struct_as_value(libjson_writer *writer, const libjson_write_options *options,
                                  const libjson_binding *binding, const void *object,
                                  bool keeps_numbers, libjson_value *value);

/* Sets the error for a binding or a struct that is NULL. */
COLD libjson_status lj_fail_unbound(lj_error *error);

/* Sets the error for a value that does not fit a shape. It is undefined if it is missing. */
COLD libjson_status lj_fail_to_fit(lj_error *error, const lj_shape *shape, libjson_value value);

/* The same for a key that a struct refuses. */
COLD libjson_status lj_fail_unknown_key(lj_error *error, const lj_shape *shape, libjson_value key);

#endif
