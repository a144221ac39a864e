/* A rope holds the elements of an array while many are inserted or removed. It is a B-tree in which
 * each branch knows how many elements are below it, so finding an index takes logarithmic time:
 *
 *                 [ 3     | 2   | 4       ]      index 4 is past the first 3,
 *                   a b c   d e   f g h i        and so is the second of the next 2
 *
 * It lives only as long as a patch is applied, so branches that empty are never joined. */
#ifndef LJ_ROPE_H
#define LJ_ROPE_H

#include "dom/node.h"

typedef struct lj_rope lj_rope;

/* While an array has a `rope`, its `size` and `used` stay right, but its slots mean nothing. Those
 * that return a bool return false if memory runs out. */

bool lj_rope_begin(libjson_doc *doc, lj_node *array);
bool lj_rope_end(libjson_doc *doc, lj_node *array);

libjson_value *lj_rope_at(const lj_node *array, size_t index);
bool lj_rope_insert(libjson_doc *doc, lj_node *array, size_t index, libjson_value value);
void lj_rope_remove(lj_node *array, size_t index);

#endif
