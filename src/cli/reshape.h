/* What ljson lines makes of a good record: --unwrap, --prefix-key and --select, in that order. */
#ifndef LJSON_RESHAPE_H
#define LJSON_RESHAPE_H

#include "cli.h"

/* What one thread needs for that. */
typedef struct workbench {
    libjson_writer *writer;
    libjson_doc *doc;
} workbench;

/* Whether a picker can do it all. */
static inline bool can_pick(const arguments *a) {
    return !a->unwrap_count && !a->prefix_key;
}

/* The value to write, for a stream that has a picker if can_pick says so. It is a failure if memory
 * runs out, and lives until the next call. */
libjson_value reshape(const arguments *a, const workbench *w, const libjson_record *record);

#endif
