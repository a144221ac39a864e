/* From a tape to editable containers, in one pass. */
#ifndef LJ_THAW_H
#define LJ_THAW_H

#include "dom/node.h"

enum lj_thawing {
    THAW_TEXT = 1,     /* strings are copied, so that the result does not need the tape */
    THAW_COLLAPSE = 2, /* an object has each key once */
    THAW_ORDER = 4,    /* and in JavaScript's order */
    THAW_NUMBERS = 8,  /* each number is what JavaScript has for it */
};

/* Gives the value at `index`, or a failure. Unless `made` is NULL, it gets the value that each
 * entry became. A node whose children are just those on the tape has the `version` 0. */
libjson_value lj_thaw(libjson_doc *doc, const lj_tape *tape, size_t index, unsigned how,
                      libjson_value *made);

#endif
