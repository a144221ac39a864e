/* Standard error, as ljson lines uses it: messages, and on a terminal one line of progress below
 * them. Call these from a sink, or while no stream is running. */
#ifndef LJSON_PROGRESS_H
#define LJSON_PROGRESS_H

#include "cli.h"

typedef struct progress {
    output messages;
    bool is_wanted, is_shown;
    bool is_learning; /* the files will be read again */
    double last_time;
    uint64_t total; /* of the file that is being read; 0 if not known */
} progress;

progress start_progress(const arguments *a);

/* For each file, before it is read. */
void measure_file(progress *p, const arguments *a, int fd);

/* A sink for counts of bytes read, of which the last counts. */
bool show_progress(void *user, const char *data, size_t size);

void clear_progress(progress *p);
void write_message(progress *p, const char *text, size_t size);

#endif
