/* Naming bad records without burying the reader. A stretch of data that is not text is named once.
 * On a terminal, each reason is given a few times, then only counted, and a summary ends the
 * run. */
#ifndef LJSON_COMPLAINTS_H
#define LJSON_COMPLAINTS_H

#include "progress.h"

enum { MOST_REASONS = 16 };

typedef struct reason {
    uint64_t key, count;
    char text[600];
} reason;

typedef struct complaints {
    const arguments *a;
    progress *progress;
    const char *file; /* the name of the one that is being read */
    bool on_terminal;

    /* Touched only by the sink. */
    reason reasons[MOST_REASONS + 1]; /* the last is for all that find no room */
    size_t reason_count;
    uint64_t binary_start, binary_end; /* of the latest stretch of binary data; or both 0 */
    uint64_t total, unnamed;
} complaints;

void start_complaints(complaints *c, const arguments *a, progress *p);
void begin_file_complaints(complaints *c, const char *name);

/* For a handler, on any thread. Returns as libjson_emit does. */
bool complain_of_record(complaints *c, const libjson_record *record, const libjson_error *error);

/* Says what has been left unsaid. */
void sum_up_complaints(complaints *c);

#endif
