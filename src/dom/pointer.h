/* JSON Pointer, RFC 6901. */
#ifndef LJ_POINTER_H
#define LJ_POINTER_H

#include "dom/doc.h"

/* One step of a pointer, still with its ~0 and ~1. */
typedef struct lj_pointer_step {
    const char *text;
    size_t length;
} lj_pointer_step;

bool lj_is_pointer(const char *pointer);

/* Takes the next step off a valid pointer that is not empty. */
INLINE lj_pointer_step take_step(const char **pointer) {
    lj_pointer_step step = {*pointer + 1, strcspn(*pointer + 1, "/")};
    *pointer = step.text + step.length;
    return step;
}

/* Writes the key that the step names, which is never longer, and returns its length. */
size_t lj_step_key(char *to, lj_pointer_step step);

/* The reverse: writes a '/' and the step for a key, in up to twice its length, and returns their
 * end. */
uint8_t *lj_spell_step(uint8_t *to, libjson_value key);

bool lj_step_names(lj_pointer_step step, libjson_value key);

/* The child of any value that the step names, or undefined. */
libjson_value lj_follow_step(libjson_value from, lj_pointer_step step);

/* The entry on the document's tape that a valid pointer leads to, or else the last one on its
 * way. */
size_t lj_entry_toward(libjson_doc *doc, const char *pointer);

#endif
