/* The option `reshaping`. The recorder then parses each record as a plain value, and this makes of
 * it any number of records. The schema, the picker and the binding apply to those. */
#ifndef LJ_RESHAPE_H
#define LJ_RESHAPE_H

#include "stream/record.h"

typedef struct lj_reshaper {
    libjson_reshaping given;
    bool is_on;
    const libjson_picker *picker;
    const libjson_schema *schema;
    const lj_program *bound;
    libjson_doc *inner; /* for the text of a string */

    /* Of the record that is under way. */
    bool is_pending;
    libjson_record whole;
    bool was_cut;
    libjson_value array;
    lj_arena_mark top;
    size_t position; /* among its elements, or in its text */
    uint64_t line, done;
} lj_reshaper;

/* Takes from the recorder's options what must come later. Sets `*binding` to NULL. */
libjson_status lj_reshaper_open(lj_reshaper *reshaper, const libjson_reshaping *given,
                                lj_recorder *recorder, const libjson_binding **binding,
                                lj_error *error);

/* Starts on the recorder's good record, after the first `done` that it gives. */
void lj_reshaper_begin(lj_reshaper *reshaper, lj_recorder *recorder, uint64_t done);

/* Makes the next of them the recorder's record. With NO_RECORD it is no longer pending. */
lj_verdict lj_reshaper_next(lj_reshaper *reshaper, lj_recorder *recorder);

#endif
