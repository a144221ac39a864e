/* Spells the `path` of an error: a JSON Pointer of any length, in a document's working memory. */
#ifndef LJ_TRAIL_H
#define LJ_TRAIL_H

#include "dom/doc.h"

typedef struct lj_trail {
    libjson_doc *doc;
    size_t length;
    bool out_of_memory;
} lj_trail;

/* Starts a trail that will stand before the path that the document's error has. It takes that path
 * away, and returns it as a step. */
libjson_value lj_trail_start_before(lj_trail *trail, libjson_doc *doc);

/* Adds a step: a key, or for an element its index as an int64. A raw value is a path that has been
 * spelled already. */
void lj_trail_add(lj_trail *trail, libjson_value step);

/* Adds the steps from the value at `from` on a tape to the entry `to`, which is within it. */
void lj_trail_add_entries(lj_trail *trail, const lj_tape *tape, size_t from, size_t to);

/* Gives the path to the document's error, which keeps "" if memory ran out. Returns its code. */
libjson_status lj_trail_finish(const lj_trail *trail);

INLINE libjson_value index_step(size_t index) {
    return word_value(TYPE_INT64, index);
}

#endif
