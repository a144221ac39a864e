/* The reading of logs, for ljson lines, fields and schema. */
#ifndef LJSON_LINES_H
#define LJSON_LINES_H

#include "complaints.h"
#include "input.h"
#include "print.h"
#include "rejects.h"
#include "select.h"

/* What each thread keeps. */
typedef struct tally {
    workbench workbench;
    uint64_t good, bad, cut;
    uint64_t next_progress; /* the offset at which to look at the clock again */
    bool out_of_memory;
    char apart[128]; /* so that no two threads write to one cache line */
} tally;

typedef struct job {
    const arguments *a;
    libjson_stream *stream;
    libjson_picker *picker;
    libjson_query *filter;
    libjson_reshaping reshaping;
    tally *tallies;
    style style;
    input in;
    bool reads_own_messages;
    bool needs_values;     /* if not, records are only counted */
    bool may_warn;         /* of a record that is good */
    bool may_be_docker;    /* it unwraps what Docker may have split */
    bool is_quiet;         /* this is the first of two readings */
    bool is_damaged;       /* an archive has not given all that it had */
    bool columns_validate; /* in place of the stream */
    bool must_stop;        /* no further file is read */
    bool has_read_whole;   /* a file was read to its end, so --count has something to report */
    uint64_t bad_before;   /* the file that is being read */

    /* Touched only by sinks, which run one at a time. */
    output out;
    rejects rejects;
    progress progress;
    complaints complaints;
} job;

/* Opens a file, and the stream on it. Unless that fails, which it reports, the file must be ended.
 */
enum status begin_log(job *j, const char *path);

/* Reports what went wrong, unless that is a bad record, which has been named already, or an
 * output. */
enum status end_log(job *j);

/* The option `take` of <libjson/columns.h>, for a job. */
libjson_value take_for_table(void *user, const libjson_record *record);

/* ---- table.c. These read all the files. ---- */

enum status write_table(job *j);
enum status describe_logs(job *j);

#endif
