#ifndef LJ_REVIVE_H
#define LJ_REVIVE_H

#include "dom/doc.h"

/* Turns the document's tape into editable containers, as JavaScript would have them if the flags
 * say so, and runs the reviver if there is one. That needs SCRATCH_SOURCES, which refers to `text`.
 * Returns the root, or a failure. */
libjson_value lj_revive(libjson_doc *doc, const uint8_t *text,
                        const libjson_parse_options *options);

/* For a tape that the batch parser has skimmed, on which the word of each scalar is its span: gives
 * each value its source, and then converts the numbers. Returns false if memory runs out. */
bool lj_find_sources(libjson_doc *doc, const uint8_t *text, size_t length);

#endif
