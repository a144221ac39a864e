/* Picking values by JSON Pointers that were compiled ahead. Both return an array, or a failure. */
#ifndef LJ_PICK_H
#define LJ_PICK_H

#include "dom/doc.h"

libjson_value lj_pick(libjson_doc *doc, const libjson_picker *picker, libjson_value root);

/* For a tape that may have been skimmed: converts the numbers in what it picks. */
libjson_value lj_pick_from_tape(libjson_doc *doc, const libjson_picker *picker, size_t root);

#endif
