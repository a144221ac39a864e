/* What ljson lines makes of a good record: --unwrap, --prefix-key, --where, and then --select or
 * --field. */
#ifndef LJSON_RESHAPE_H
#define LJSON_RESHAPE_H

#include "cli.h"

/* What one thread needs for that. */
typedef struct workbench {
    libjson_writer *writer;
    libjson_doc *doc, *check, *fields_doc;
    libjson_value
        fields; /* an object with a member for each --field, which each record fills anew */
    libjson_search *search;
    const libjson_error *refusal; /* why the last record is a bad one after all; or NULL */
} workbench;

workbench open_workbench(void);
void close_workbench(workbench *w);

/* Whether the stream can filter and pick by itself. If so, it must. */
static inline bool can_pick(const arguments *a) {
    return !a->unwrap_count && !a->prefix_key;
}

/* Whether --select or --field puts all of it into a container. */
static inline bool picks_whole_record(const arguments *a) {
    for (size_t i = 0; !a->raw && i < a->select_count; i++)
        if (!*a->selects[i])
            return true;
    return false;
}

/* Whether there may be a `refusal` other than a filter's. */
static inline bool may_refuse_records(const arguments *a) {
    return picks_whole_record(a) ||
           (a->prefix_key && a->parse.flags & LIBJSON_REJECT_REPEATED_KEYS);
}

/* The value to write, which lives until the next call. It is undefined if `filter`, which may be
 * NULL, passes the record over or there is a `refusal`, and a failure if memory runs out. */
libjson_value reshape(const arguments *a, workbench *w, const libjson_query *filter,
                      const libjson_record *record);

#endif
