/* What a survey and the columns share: a stream of one input after another, the program's say on
 * each record, and the first failure. */
#ifndef LJ_INTAKE_H
#define LJ_INTAKE_H

#include "columns/survey.h"
#include "stream/run.h"
#include "stream/stream.h"

typedef struct lj_intake {
    libjson_stream *stream;
    libjson_columns_options options; /* with at least one thread, and the current input's number */
    bool passes_bad_records;

    lj_lock lock; /* over the rest */
    lj_error error;
    uint64_t failed_at;
} lj_intake;

/* If it fails, the stream has the error, and there is nothing to close. */
libjson_status lj_intake_open(lj_intake *in, libjson_stream *stream,
                              const libjson_columns_options *options);

/* Stops the stream with any error, and returns its code. */
libjson_status lj_intake_report(lj_intake *in);
libjson_status lj_intake_close(lj_intake *in);

/* Keeps the error of the earliest record, and returns false. */
bool lj_intake_fail(lj_intake *in, const libjson_record *record, const lj_error *error);

/* The value to take, or undefined. For a failure, the intake has failed. */
libjson_value lj_intake_ask(lj_intake *in, const libjson_record *record);

INLINE libjson_value intake_value(lj_intake *in, const libjson_record *record) {
    return likely(!in->options.take && !record->error) ? record->value : lj_intake_ask(in, record);
}

INLINE uint64_t intake_place(const lj_intake *in, const libjson_record *record) {
    const uint64_t line = record->line < first_bits(LINE_BITS) ? record->line : 0;
    return in->options.first_input << LINE_BITS | line;
}

/* As libjson_stream_next, but it waits. With `may_pause` it reads no more, and so ends with
 * LIBJSON_NEED_INPUT at a place from which lj_intake_run can go on. */
libjson_status lj_intake_next(lj_intake *in, bool may_pause, const libjson_record **record);

/* Handles the rest of the input, on all the threads. Returns LIBJSON_END if that went well. */
libjson_status lj_intake_run(lj_intake *in, libjson_handler handler, lj_batch_hook *after_batch,
                             void *user);

/* Takes the status that an input has ended with. Returns whether the stream is now on another. */
bool lj_intake_go_on(lj_intake *in, libjson_status status);

#endif
