/* The order of an object's members: as it is, as JavaScript has it, or as a list of keys has it. */
#ifndef LJ_ORDER_H
#define LJ_ORDER_H

#include "dom/node.h"

/* These two give keys and values in turn, in `doc`; or NULL if memory runs out. */

/* All the members, as they are now. With `ecmascript`, keys that are array indexes come first,
 * ascending. */
libjson_value *lj_node_members(libjson_doc *doc, const lj_node *object, bool ecmascript);

/* The members of any object whose keys `list` has too, in that order, with the last of repeats. */
libjson_value *lj_listed_members(libjson_doc *doc, libjson_value object, const lj_node *list,
                                 size_t *count);

/* A key's place among those of `list`, which has no gaps, from 1; or 0. */
size_t lj_rank_in(const lj_node *list, libjson_value key);

/* Puts an object's own members in JavaScript's order. */
bool lj_node_reorder(lj_node *object);

/* Whether any object is known to be as JavaScript would have it: in that order, and with no key
 * twice. With `frugal` it takes more time, and less than a byte of memory for each member. */
bool lj_is_as_in_javascript(libjson_doc *doc, libjson_value object, bool frugal);

/* The first object among these entries that is not known to be so; or `end`. */
size_t lj_first_irregular(libjson_doc *doc, const lj_tape *tape, size_t index, size_t end,
                          bool frugal);

#endif
