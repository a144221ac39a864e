#include "columns/intake.h"

enum { MOST_INPUTS = 1 << 24 };

static libjson_status check_input(libjson_stream *stream) {
    const libjson_status status = reader_outcome(&stream->reader);
    if (status && status != LIBJSON_END)
        return status;
    return !stream->untouched || stream->takes_feeding || stream->gives_events ||
                   reader_options(&stream->reader)->binding
               ? stream_misuse(stream,
                               "this needs a stream of values that was just opened, and is not fed")
               : LIBJSON_OK;
}

libjson_status lj_intake_open(lj_intake *in, libjson_stream *stream,
                              const libjson_columns_options *options) {
    libjson_status status = check_stream(stream);
    if (status || (status = check_input(stream)))
        return status;
    *in = (lj_intake){stream, .lock = NEW_LOCK, .failed_at = UINT64_MAX};
    if (options)
        in->options = *options;
    in->options.threads = max_size(in->options.threads, 1);
    if (in->options.threads > MOST_THREADS || in->options.first_input >= MOST_INPUTS ||
        !all_zero(in->options.reserved_, COUNT_OF(in->options.reserved_)))
        return stream_misuse(stream, "the options have too many threads, too high a number for the "
                                     "input, or a field that this release lacks");
    return LIBJSON_OK;
}

libjson_status lj_intake_report(lj_intake *in) {
    lj_reader *reader = &in->stream->reader;
    if (!in->error.shown.code)
        return LIBJSON_OK;
    lj_error_copy(reader_error(reader), &in->error);
    reader->has_met_fault = reader->draining = false;
    return lj_reader_stop(reader, in->error.shown.code);
}

libjson_status lj_intake_close(lj_intake *in) {
    lj_lock_destroy(&in->lock);
    return lj_intake_report(in);
}

/* What an error points to may go with its thread's document. */
static void keep_error(lj_intake *in, const lj_error *error) {
    const libjson_error *e = &error->shown;
    lj_fail(&in->error, e->code, "%s", e->message);
    lj_hint(&in->error, e->hint);
    in->error.shown.offset = e->offset;
    in->error.shown.line = e->line;
    in->error.shown.column = e->column;
}

bool lj_intake_fail(lj_intake *in, const libjson_record *record, const lj_error *error) {
    lj_lock_take(&in->lock);
    if (!in->error.shown.code || (record && record->offset < in->failed_at)) {
        in->failed_at = record ? record->offset : 0;
        keep_error(in, error);
        if (record && !error->shown.line && !is_the_systems(error->shown.code))
            in->error.shown.offset = (size_t)record->offset,
            in->error.shown.line = (size_t)record->line, in->error.shown.column = 1;
    }
    lj_lock_release(&in->lock);
    return false;
}

libjson_value lj_intake_ask(lj_intake *in, const libjson_record *record) {
    if (!in->options.take) {
        if (in->passes_bad_records || reader_options(&in->stream->reader)->rejects)
            return UNDEFINED;
        lj_intake_fail(in, record, &record->doc->error);
        return failure(record->error->code, NULL);
    }
    const libjson_value value = in->options.take(in->options.user, record);
    if (unlikely(is_failure(value))) {
        lj_error error;
        lj_fail_with(&error, value);
        lj_intake_fail(in, record, &error);
    }
    return value;
}

libjson_status lj_intake_next(lj_intake *in, bool may_pause, const libjson_record **record) {
    libjson_stream *stream = in->stream;
    *record = reader_record(&stream->reader);
    if (may_pause)
        return lj_reader_next(&stream->reader);
    const libjson_status status = lj_stream_advance(stream);
    return status == LIBJSON_NEED_INPUT
               ? lj_fail(reader_error(&stream->reader), LIBJSON_ERROR_IO,
                         "the input has nothing to read yet, and does not block")
               : status;
}

libjson_status lj_intake_run(lj_intake *in, libjson_handler handler, lj_batch_hook *after_batch,
                             void *user) {
    libjson_stream *stream = in->stream;
    stream->untouched = false;
    stream->in_call = true;
    const libjson_status status =
        reader_outcome(&stream->reader)
            ? reader_outcome(&stream->reader)
            : lj_run(&stream->reader, &stream->source, stream->lent, in->options.threads,
                     (lj_handling){handler, after_batch, user});
    stream->in_call = false;
    return status ? status : LIBJSON_END;
}

bool lj_intake_go_on(lj_intake *in, libjson_status status) {
    libjson_columns_options *o = &in->options;
    lj_error *error = reader_error(&in->stream->reader);
    if (status == LIBJSON_END && o->open_next && !in->error.shown.code) {
        status = o->open_next(o->user, in->stream);
        if (status && status != LIBJSON_END && error->shown.code != status)
            lj_fail(error, status, "the next input could not be opened");
        status = status ? status : check_input(in->stream);
        o->first_input += o->first_input + 1 < MOST_INPUTS;
    }
    if (status && status != LIBJSON_END && !error->shown.code)
        lj_fail_plainly(error, status);
    return status == LIBJSON_END ? false : !status || lj_intake_fail(in, NULL, error);
}
