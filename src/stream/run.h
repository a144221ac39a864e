/* Handling all the records of an input on several threads. */
#ifndef LJ_RUN_H
#define LJ_RUN_H

#include "stream/reader.h"
#include "stream/source.h"

enum { MOST_THREADS = 1024 };

/* Called by each thread after the records of each stretch of input that it has handled. What it
 * gives the outlet comes after what was emitted for those. It returns false to stop the run. */
typedef bool lj_batch_hook(void *user, size_t thread, lj_outlet *outlet);

typedef struct lj_handling {
    libjson_handler handler;
    lj_batch_hook *after_batch; /* or NULL */
    void *user;
} lj_handling;

/* Waits for the thread's turn, and calls the sinks that it has put off. Returns false if the work
 * should stop. */
bool lj_deliver_early(lj_outlet *outlet);

/* As libjson_stream_run, for a reader that has just been opened, or has asked for input. The input
 * is the source's, or if that is not open, `buffer`. The reader has stopped when this returns. */
libjson_status lj_run(lj_reader *reader, const lj_source *source, lj_bytes buffer, size_t threads,
                      lj_handling handling);

#endif
