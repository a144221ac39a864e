/* Handling all the records of an input on several threads. */
#ifndef LJ_RUN_H
#define LJ_RUN_H

#include "stream/reader.h"
#include "stream/source.h"

enum { MOST_THREADS = 1024 };

/* As libjson_stream_run, for a reader that has just been opened. The input is the source's, or if
 * that is not open, `buffer`. The reader has stopped when this returns. */
libjson_status lj_run(lj_reader *reader, const lj_source *source, lj_bytes buffer, size_t threads,
                      libjson_handler handler, void *user);

#endif
