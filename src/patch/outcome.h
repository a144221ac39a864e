/* How the functions of patch.h begin and end. */
#ifndef LJ_OUTCOME_H
#define LJ_OUTCOME_H

#include "dom/build.h"
#include "dom/node.h"
#include "dom/path.h"

#include <libjson/patch.h>

/* Clears the document's error, or sets it if either value is a failure or is undefined. */
INLINE libjson_status begin_with(libjson_doc *doc, libjson_value a, libjson_value b) {
    lj_error_clear(&doc->error);
    const libjson_value wrong = is_undefined(unless_dead(a)) ? unless_dead(a) : unless_dead(b);
    if (is_failure(wrong))
        return lj_fail_with(&doc->error, wrong);
    return is_undefined(wrong)
               ? lj_fail(&doc->error, LIBJSON_ERROR_MISUSE, "a value or a patch is undefined")
               : LIBJSON_OK;
}

/* The result; or after a failure, one with the document's error, and all since `mark` is given
 * back. */
INLINE libjson_value end_with(libjson_doc *doc, lj_arena_mark mark, libjson_status status,
                              libjson_value result) {
    if (likely(!status))
        return result;
    if (!doc->error.shown.code)
        lj_fail_plainly(&doc->error, status);
    doc->arena.top = mark;
    const char *message = doc->error.shown.message;
    const libjson_value copy = lj_copy_text(doc, TYPE_RAW, message, strlen(message));
    return failure(status, is_failure(copy) ? NULL : copy.as_.text_);
}

INLINE libjson_value element_at(libjson_value array, size_t index) {
    const libjson_value element = unless_dead(libjson_get_at(array, index));
    return index < libjson_size(array) ? null_for_hole(element) : element;
}

#endif
