/* What ljson lines makes of a good record: --unwrap, --prefix-key, --where, and then --select or
 * --field. */
#ifndef LJSON_RESHAPE_H
#define LJSON_RESHAPE_H

#include "cli.h"

/* What one thread needs for that. */
typedef struct workbench {
    libjson_writer *writer;
    libjson_doc *doc, *fields_doc;
    libjson_value
        fields; /* an object with a member for each --field, which each record fills anew */
    libjson_search *search;
} workbench;

workbench open_workbench(void);
void close_workbench(workbench *w);

/* Whether the stream can filter and pick by itself. If so, it must. */
static inline bool can_pick(const arguments *a) {
    return !a->unwrap_count && !a->prefix_key;
}

/* The value to write, which lives until the next call. It is undefined if `filter`, which may be
 * NULL, passes the record over or the search fails, and a failure if memory runs out. */
libjson_value reshape(const arguments *a, const workbench *w, const libjson_query *filter,
                      const libjson_record *record);

#endif
