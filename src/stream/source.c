/* Where a stream's bytes come from: opening, feeding and reading. */
#include "core/io.h"
#include "stream/stream.h"

enum { READ_SIZE = 128 << 10, DEFAULT_RECORD_LIMIT = 64 << 20 };

void lj_stream_init(libjson_stream *s, const libjson_allocator *allocator) {
    memset(s, 0, offsetof(libjson_stream, doc));
    lj_doc_init(&s->doc, allocator);
    s->doc.lent = true;
    s->record.doc = &s->doc;
    s->outcome = lj_fail(&s->error, LIBJSON_ERROR_MISUSE, "the stream has not been opened");
}

static void close_file(lj_stream_source *source) {
    if (source->owns_fd)
        close(source->fd);
    source->owns_fd = false;
}

void lj_stream_destroy(libjson_stream *s) {
    close_file(&s->source);
    lj_buffer_free(&s->doc.allocator, &s->source.buffer);
    lj_buffer_free(&s->doc.allocator, &s->held);
    lj_buffer_free(&s->doc.allocator, &s->ahead.line_ends);
    lj_doc_destroy(&s->doc);
}

libjson_stream *libjson_stream_new(const libjson_allocator *allocator) {
    allocator = lj_choose_allocator(allocator);
    libjson_stream *s = allocator ? allocator->allocate(allocator->user, sizeof *s) : NULL;
    if (s)
        lj_stream_init(s, allocator);
    return s;
}

void libjson_stream_free(libjson_stream *stream) {
    if (!stream)
        return;
    lj_stream_destroy(stream);
    stream->doc.allocator.release(stream->doc.allocator.user, stream, sizeof *stream);
}

const libjson_error *libjson_stream_error(const libjson_stream *stream) {
    return lj_error_view(stream ? &stream->error : NULL);
}

static libjson_status misuse(libjson_stream *s, const char *message) {
    return lj_fail(&s->error, LIBJSON_ERROR_MISUSE, "%s", message);
}

static libjson_status take_options(libjson_stream *s, const libjson_stream_options *options) {
    libjson_stream_options given = options ? *options : (libjson_stream_options){0};
    if ((unsigned)given.framing > LIBJSON_FRAMING_ARRAY || given.reserved32_ ||
        !all_zero(given.reserved_, COUNT_OF(given.reserved_)))
        return misuse(s, "unknown stream options: start them from zero");
    if (!given.parse.max_size)
        given.parse.max_size = DEFAULT_RECORD_LIMIT;
    s->options = given;
    return lj_settle_options(&s->options.parse, &given.parse, &s->error);
}

libjson_status libjson_stream_open(libjson_stream *stream, const libjson_stream_options *options) {
    libjson_stream *s = stream;
    libjson_status status = lj_stream_check(s);
    if (status)
        return status;
    close_file(&s->source);
    lj_error_clear(&s->error);
    lj_error_clear(&s->doc.error);
    s->outcome = take_options(s, options);
    s->source = (lj_stream_source){.fd = -1, .buffer = s->source.buffer};
    s->framer = (lj_framer){
        .framing = s->options.framing,
        .comments = s->options.parse.flags & (LIBJSON_ALLOW_COMMENTS | LIBJSON_JSON5),
        .single_quotes = s->options.parse.flags & LIBJSON_JSON5,
        .before_array = s->options.framing == LIBJSON_FRAMING_ARRAY,
    };
    s->window = (lj_bytes){0};
    s->offset = 0;
    s->place = FIRST_PLACE;
    s->range_end = UINT64_MAX;
    s->ahead = (lj_ahead){.line_ends = s->ahead.line_ends};
    s->piece = (lj_piece){0};
    s->array = ARRAY_UNOPENED;
    s->skipping_line = s->draining = false;
    s->untouched = true;
    s->by_kernel = s->options.framing == LIBJSON_FRAMING_LINES &&
                   lj_kernel_suffices(&s->options.parse) && lj_active_kernel()->parse;
    return s->outcome;
}

libjson_status libjson_stream_open_buffer(libjson_stream *stream, const char *data, size_t size,
                                          const libjson_stream_options *options) {
    libjson_status status = libjson_stream_open(stream, options);
    if (status)
        return status;
    stream->outcome = libjson_stream_feed(stream, data, size);
    stream->source.ended = true;
    return stream->outcome;
}

libjson_status libjson_stream_open_fd(libjson_stream *stream, int fd,
                                      const libjson_stream_options *options) {
    libjson_status status = libjson_stream_open(stream, options);
    if (status)
        return status;
    stream->source.fd = fd;
    return stream->outcome =
               fd < 0 ? lj_fail_with_errno(&stream->error, "read", EBADF) : LIBJSON_OK;
}

libjson_status libjson_stream_open_file(libjson_stream *stream, const char *path,
                                        const libjson_stream_options *options) {
    libjson_status status = libjson_stream_open(stream, options);
    if (status)
        return status;
    int fd = path ? io_open(path) : -1;
    if (fd < 0)
        return stream->outcome = lj_fail_with_errno(&stream->error, "open", path ? errno : EFAULT);
    stream->source.fd = fd;
    stream->source.owns_fd = true;
    return LIBJSON_OK;
}

/* A line starts in the range if the unit before it is an LF, so reading starts one unit early. */
static libjson_status enter_range(libjson_stream *s, uint64_t start, uint64_t end) {
    if (s->options.framing != LIBJSON_FRAMING_LINES || start > end)
        return misuse(s, start > end ? "a range must not end before it starts"
                                     : "a range needs the framing 'lines'");
    uint8_t head[ENCODING_EVIDENCE];
    ssize_t got = io_read_at(s->source.fd, head, sizeof head, 0);
    if (got < 0)
        return lj_fail_with_errno(&s->error, "read a range", errno);
    s->framer.encoding = lj_detect_encoding(head, (size_t)got, true);
    size_t unit = s->framer.encoding.unit;
    start = round_up(min_size(start, INT64_MAX / 2), unit);
    s->skipping_line = start != 0;
    s->offset = s->source.position = start ? start - unit : 0;
    s->source.positioned = true;
    s->range_end = end;
    return LIBJSON_OK;
}

libjson_status libjson_stream_open_range(libjson_stream *stream, int fd, uint64_t start,
                                         uint64_t end, const libjson_stream_options *options) {
    libjson_status status = libjson_stream_open_fd(stream, fd, options);
    return status ? status : (stream->outcome = enter_range(stream, start, end));
}

static libjson_status check_fed(libjson_stream *s) {
    libjson_status status = lj_stream_check(s);
    if (status || (s->outcome && s->outcome != LIBJSON_END && !s->draining))
        return status ? status : s->outcome;
    return s->source.fd >= 0 || s->source.ended ? misuse(s, "the stream takes no more input")
                                                : LIBJSON_OK;
}

libjson_status libjson_stream_feed(libjson_stream *stream, const char *data, size_t size) {
    libjson_status status = check_fed(stream);
    if (status || !size)
        return status;
    if (!data)
        return misuse(stream, "the data is NULL");
    if (bytes_left(stream->source.chunk) || bytes_left(stream->window) || stream->piece.whole)
        return misuse(stream, "feed more only after LIBJSON_NEED_INPUT");
    stream->source.chunk = (lj_bytes){(const uint8_t *)data, (const uint8_t *)data + size};
    return LIBJSON_OK;
}

libjson_status libjson_stream_feed_end(libjson_stream *stream) {
    libjson_status status = check_fed(stream);
    if (!status)
        stream->source.ended = true;
    return status;
}

static libjson_status read_chunk(libjson_stream *s) {
    lj_stream_source *source = &s->source;
    if (source->fd < 0)
        return LIBJSON_NEED_INPUT;
    if (!lj_buffer_reserve(&s->doc.allocator, &source->buffer, READ_SIZE))
        return lj_fail_plainly(&s->error, LIBJSON_ERROR_MEMORY);
    uint8_t *to = source->buffer.data;
    ssize_t got = source->positioned ? io_read_at(source->fd, to, READ_SIZE, source->position)
                                     : io_read(source->fd, to, READ_SIZE);
    if (got < 0)
        return io_would_block() ? LIBJSON_NEED_INPUT : lj_fail_with_errno(&s->error, "read", errno);
    source->chunk = (lj_bytes){to, to + got};
    source->position += (size_t)got;
    source->ended = got == 0;
    return LIBJSON_OK;
}

/* Shows the first `count` waiting bytes. */
static void show_waiting(libjson_stream *s, size_t count) {
    lj_stream_source *source = &s->source;
    memcpy(source->shown, source->waiting, count);
    source->waiting_count -= count;
    memmove(source->waiting, source->waiting + count, source->waiting_count);
    s->window = (lj_bytes){source->shown, source->shown + count};
}

libjson_status lj_next_window(libjson_stream *s) {
    lj_stream_source *source = &s->source;
    lj_encoding *encoding = &s->framer.encoding;
    while (!bytes_left(s->window)) {
        size_t left = bytes_left(source->chunk), waiting = source->waiting_count;
        bool is_all = source->ended && !left;
        if (!encoding->unit)
            *encoding = waiting || is_all ? lj_detect_encoding(source->waiting, waiting, is_all)
                        : left            ? lj_detect_encoding(source->chunk.at, left, false)
                                          : ENCODING_UNKNOWN;
        size_t unit = encoding->unit;
        if (unit && waiting && (waiting >= unit || is_all)) {
            show_waiting(s, waiting >= unit ? waiting - waiting % unit : waiting);
        } else if (unit && !waiting && left >= unit) {
            s->window = (lj_bytes){source->chunk.at, source->chunk.end - left % unit};
            source->chunk.at = s->window.end;
        } else if (left) {
            source->waiting[source->waiting_count++] = *source->chunk.at++;
        } else {
            libjson_status status = is_all ? LIBJSON_END : read_chunk(s);
            if (status)
                return status;
        }
    }
    return LIBJSON_OK;
}
