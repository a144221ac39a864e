/* The public calls on a stream: a source, a reader, and the rules for what may be called when. */
#include "stream/stream.h"

#include "stream/run.h"

libjson_stream *libjson_stream_new(const libjson_allocator *allocator) {
    allocator = lj_choose_allocator(allocator);
    libjson_stream *s = allocator ? allocator->allocate(allocator->user, sizeof *s) : NULL;
    if (!s)
        return NULL;
    memset(s, 0, offsetof(libjson_stream, reader));
    lj_reader_init(&s->reader, allocator);
    lj_source_init(&s->source, reader_allocator(&s->reader));
    return s;
}

void libjson_stream_free(libjson_stream *stream) {
    if (!stream)
        return;
    const libjson_allocator allocator = *reader_allocator(&stream->reader);
    lj_buffer_free(&allocator, &stream->events.frames);
    lj_buffer_free(&allocator, &stream->events.keys);
    lj_source_destroy(&stream->source);
    lj_reader_destroy(&stream->reader);
    allocator.release(allocator.user, stream, sizeof *stream);
}

const libjson_error *libjson_stream_error(const libjson_stream *stream) {
    return lj_error_view(stream ? reader_error(&stream->reader) : NULL);
}

static libjson_status stop_with_errno(libjson_stream *s, const char *action, int number) {
    return lj_reader_stop(&s->reader, lj_fail_with_errno(reader_error(&s->reader), action, number));
}

/* ---- Opening ---- */

static libjson_status start_over(libjson_stream *s, const libjson_stream_options *options,
                                 bool takes_feeding) {
    libjson_status status = check_stream(s);
    if (status)
        return status;
    lj_source_open(&s->source, NO_FILE, false);
    s->lent = (lj_bytes){0};
    s->takes_feeding = takes_feeding;
    s->untouched = true;
    status = lj_reader_open(&s->reader, options);
    s->gives_events = !status && options && options->events;
    s->events =
        (lj_events){.is_in_parts = s->gives_events && options->events & LIBJSON_EVENTS_IN_PARTS,
                    .frames = s->events.frames,
                    .keys = s->events.keys};
    return status;
}

libjson_status libjson_stream_open(libjson_stream *stream, const libjson_stream_options *options) {
    return start_over(stream, options, true);
}

libjson_status libjson_stream_open_buffer(libjson_stream *stream, const char *data, size_t size,
                                          const libjson_stream_options *options) {
    libjson_status status = start_over(stream, options, false);
    if (status || !size)
        return status;
    if (!data)
        return lj_reader_stop(&stream->reader, stream_misuse(stream, "the data is NULL"));
    stream->lent = (lj_bytes){(const uint8_t *)data, (const uint8_t *)data + size};
    return LIBJSON_OK;
}

libjson_status libjson_stream_open_fd(libjson_stream *stream, int fd,
                                      const libjson_stream_options *options) {
    libjson_status status = start_over(stream, options, false);
    if (status || fd < 0)
        return status ? status : stop_with_errno(stream, "read", EBADF);
    lj_source_open(&stream->source, lj_file_of(fd), false);
    return LIBJSON_OK;
}

libjson_status libjson_stream_open_file(libjson_stream *stream, const char *path,
                                        const libjson_stream_options *options) {
    libjson_status status = start_over(stream, options, false);
    if (status)
        return status;
    lj_file file;
    int reason = lj_file_open(&file, path);
    if (reason)
        return stop_with_errno(stream, "open", reason);
    lj_source_open(&stream->source, file, true);
    return LIBJSON_OK;
}

libjson_status libjson_stream_open_source(libjson_stream *stream, libjson_source source, void *user,
                                          const libjson_stream_options *options) {
    libjson_status status = start_over(stream, options, false);
    if (status)
        return status;
    if (!source)
        return lj_reader_stop(&stream->reader, stream_misuse(stream, "the source is NULL"));
    stream->source.callback = source;
    stream->source.user = user;
    return LIBJSON_OK;
}

libjson_status libjson_stream_open_range(libjson_stream *stream, int fd, uint64_t start,
                                         uint64_t end, const libjson_stream_options *options) {
    libjson_status status = libjson_stream_open_fd(stream, fd, options);
    if (status)
        return status;
    lj_reader *reader = &stream->reader;
    if (start > end)
        return lj_reader_stop(reader,
                              stream_misuse(stream, "a range must not end before it starts"));
    if (reader_options(reader)->framing != LIBJSON_FRAMING_LINES || stream->gives_events)
        return lj_reader_stop(reader, stream_misuse(stream, "a range needs the framing 'lines'"));
    uint8_t head[ENCODING_EVIDENCE];
    lj_got got = lj_file_read_at(stream->source.file, head, sizeof head, 0);
    if (got.error)
        return stop_with_errno(stream, "read a range", got.error);
    lj_encoding encoding = lj_detect_encoding(head, got.size, WHOLE_STREAM);
    lj_source_move_to(&stream->source, lj_reader_enter_range(reader, encoding, start, end));
    return LIBJSON_OK;
}

/* ---- Feeding ---- */

static libjson_status check_fed(libjson_stream *s) {
    libjson_status status = check_stream(s);
    if (status || reader_has_failed(&s->reader))
        return status ? status : reader_outcome(&s->reader);
    return s->takes_feeding ? LIBJSON_OK : stream_misuse(s, "the stream takes no more input");
}

libjson_status libjson_stream_feed(libjson_stream *stream, const char *data, size_t size) {
    libjson_status status = check_fed(stream);
    if (status || !size)
        return status;
    if (!data)
        return stream_misuse(stream, "the data is NULL");
    if (bytes_left(stream->lent) || reader_has_input(&stream->reader))
        return stream_misuse(stream, "feed more only after LIBJSON_NEED_INPUT");
    stream->lent = (lj_bytes){(const uint8_t *)data, (const uint8_t *)data + size};
    return LIBJSON_OK;
}

libjson_status libjson_stream_feed_end(libjson_stream *stream) {
    libjson_status status = check_fed(stream);
    if (!status)
        stream->takes_feeding = false;
    return status;
}

/* ---- Reading ---- */

/* Gives the reader what comes next: a chunk, or the end. */
static libjson_status supply(libjson_stream *s) {
    lj_bytes chunk = s->lent;
    s->lent = (lj_bytes){0};
    if (source_is_open(&s->source)) {
        libjson_status status = lj_source_read(&s->source, &chunk, reader_error(&s->reader));
        if (status)
            return status;
    }
    if (bytes_left(chunk))
        reader_feed(&s->reader, chunk);
    else if (s->takes_feeding)
        return LIBJSON_NEED_INPUT;
    else
        reader_feed_end(&s->reader);
    return LIBJSON_OK;
}

INLINE libjson_status advance_stream(libjson_stream *stream) {
    lj_reader *reader = &stream->reader;
    libjson_status status;
    if (likely(!reader_outcome(reader)))
        lj_error_clear(reader_error(reader));
    stream->untouched = false;
    stream->in_call = true;
    do
        status = lj_reader_next(reader);
    while (unlikely(status == LIBJSON_NEED_INPUT) && !(status = supply(stream)));
    stream->in_call = false;
    return status;
}

libjson_status lj_stream_advance(libjson_stream *stream) {
    return advance_stream(stream);
}

libjson_status libjson_stream_next(libjson_stream *stream, const libjson_record **record) {
    *record = NULL;
    libjson_status status = check_stream(stream);
    if (unlikely(status || stream->gives_events))
        return status ? status : stream_misuse(stream, "the stream gives events, and not records");
    status = advance_stream(stream);
    *record = status ? NULL : reader_record(&stream->reader);
    return status;
}

libjson_status libjson_stream_run(libjson_stream *stream, size_t threads, libjson_handler handler,
                                  void *user) {
    libjson_status status = check_stream(stream);
    if (status || ((status = reader_outcome(&stream->reader)) && status != LIBJSON_END))
        return status;
    if (!stream->untouched || stream->takes_feeding || stream->gives_events)
        return stream_misuse(
            stream, "a run needs a stream of records that was just opened, and is not fed");
    if (!handler || threads < 1 || threads > MOST_THREADS)
        return lj_fail(reader_error(&stream->reader), LIBJSON_ERROR_MISUSE,
                       "a run needs a handler, and 1 to %d threads", MOST_THREADS);
    stream->untouched = false;
    stream->in_call = true;
    status = lj_run(&stream->reader, &stream->source, stream->lent, threads,
                    (lj_handling){handler, NULL, user});
    stream->in_call = false;
    return status;
}
