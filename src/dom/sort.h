/* Members in the order of their keys' UTF-16 units, as RFC 8785 has them. */
#ifndef LJ_SORT_H
#define LJ_SORT_H

#include "dom/doc.h"

/* Sorts `count` keys and values in turn, and keeps the order of repeats. Returns false if memory
 * runs out. */
bool lj_sort_members(libjson_doc *doc, libjson_value *members, size_t count);

#endif
