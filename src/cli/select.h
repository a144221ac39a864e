/* What ljson lines writes of the values that --select or --field have picked. */
#ifndef LJSON_SELECT_H
#define LJSON_SELECT_H

#include "cli.h"

/* What one thread needs for that. */
typedef struct workbench {
    libjson_writer *writer;
    libjson_doc *check, *fields_doc;
    libjson_value
        fields; /* an object with a member for each --field, which each record fills anew */
    const libjson_error *refusal; /* why the last record is a bad one after all; or NULL */
} workbench;

workbench open_workbench(void);
void close_workbench(workbench *w);

/* Whether --select or --field puts all of it into a container, so that there may be a `refusal`. */
static inline bool picks_whole_record(const arguments *a) {
    for (size_t i = 0; !a->raw && i < a->select_count; i++)
        if (!*a->selects[i])
            return true;
    return false;
}

/* The value to write, which lives until the next call. It is undefined if there is a `refusal`, and
 * a failure if memory runs out. */
libjson_value arrange(const arguments *a, workbench *w, const libjson_record *record);

#endif
