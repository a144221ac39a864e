/* Picking values by JSON Pointers that were compiled ahead. The result is an array, or a
 * failure. */
#ifndef LJ_PICK_H
#define LJ_PICK_H

#include "dom/node.h"
#include "dom/shape.h"

libjson_value lj_pick(libjson_doc *doc, const libjson_picker *picker, libjson_value root);

/* For a tape that may have been skimmed: converts the numbers in what it picks. */
libjson_value lj_pick_from_tape(libjson_doc *doc, const libjson_picker *picker, size_t root);

/* A new picker that also has those of `more` that it lacks, after its own; or NULL. `places` gets
 * where each of them is. */
libjson_picker *lj_picker_with(const libjson_allocator *allocator, const libjson_picker *picker,
                               const char *const *more, size_t count, size_t *places);

/* Of its pointers. */
size_t lj_picker_count(const libjson_picker *picker);

/* What a reader picks by with no tape, into the elements of an array from nothing_picked. It is
 * NULL for a picker that is large, or that picks a value twice or one within another. */
const lj_program *lj_program_of_picker(const libjson_picker *picker);

INLINE libjson_value nothing_picked(libjson_doc *doc, const lj_program *program) {
    lj_node *picked = lj_array_of_size(doc, program->size / sizeof(libjson_value));
    if (picked && likely(program->size <= LJ_PADDING)) /* which the arena has after it */
        memset(picked->slots, 0, LJ_PADDING);
    else if (picked)
        memset(picked->slots, 0, program->size);
    return node_value(picked);
}

#endif
