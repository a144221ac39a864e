/* Remembers what a walk has found out about a container, or a pair of them, so that one which is
 * shared by many parents is walked once. */
#ifndef LJ_MEMO_H
#define LJ_MEMO_H

#include "dom/doc.h"

typedef struct lj_memo {
    libjson_doc *doc;
    enum lj_scratch storage;
    size_t first; /* the entries before this one there are those of other memos, which rest */
    size_t count;
    size_t chains; /* a power of two, and no less than the count */
} lj_memo;

/* An empty memo. A document has storage for one at a time. */
INLINE lj_memo memo_in(libjson_doc *doc) {
    return (lj_memo){.doc = doc, .storage = SCRATCH_MEMO};
}

/* What has been noted for the pair, or undefined. For one container, `b` is undefined. */
libjson_value lj_memo_find(const lj_memo *memo, libjson_value a, libjson_value b);

/* Returns false if memory runs out. */
bool lj_memo_add(lj_memo *memo, libjson_value a, libjson_value b, libjson_value note);

#endif
