/* libjson_stream_run. The input is taken in numbered batches, and each worker does this in turn:
 *
 *   claim     a number, and for a pipe the bytes                 one worker at a time
 *   load      the bytes of a file, and count the lines           in parallel
 *   stitch    feed the stream the batch's two ragged ends        in order
 *   parse     the whole lines between them, in its own stream    in parallel
 *   deliver   what was emitted                                   in order
 *
 * The user's stream sees every byte but the whole lines that are lifted out, so it alone deals with
 * long lines, encodings and ranges. Where nothing can be lifted out, it gets the whole batch. */
#include "core/io.h"
#include "stream/stream.h"

#include <pthread.h>

enum {
    BATCH_SIZE = 512 << 10,
    MOST_DEFERRED = 4 * BATCH_SIZE, /* then a worker waits for its turn, and delivers early */
    MOST_THREADS = 1024,
};

/* A deferred call of a sink. Its bytes follow it. */
typedef struct call {
    libjson_sink sink;
    void *user;
    size_t size;
} call;

typedef struct results {
    lj_buffer calls;
    size_t used, last; /* `last` is where the latest call starts */
    bool complete;
} results;

typedef struct run {
    libjson_stream *stream;
    libjson_handler handler;
    void *user;
    size_t threads;
    lj_stream_source input; /* taken from the stream, which is fed instead */
    uint64_t first_position;

    pthread_mutex_t claiming; /* held over `input` and `claimed`, and so over a blocking read */
    uint64_t claimed;

    pthread_mutex_t lock; /* over the rest */
    pthread_cond_t changed;
    uint64_t stitched, delivered; /* how many batches */
    bool delivering, finished;
    results *ring;           /* twice as many as threads; batch n uses n modulo that */
    _Atomic uint64_t wanted; /* how many batches; all, until something fails */
    lj_error error;
} run;

typedef struct lj_worker {
    run *run;
    size_t index;
    pthread_t thread;
    uint64_t batch;
    libjson_stream own;
} worker;

static results *results_of(const run *r, uint64_t batch) {
    return &r->ring[batch % (2 * r->threads)];
}

static bool is_wanted(run *r, uint64_t batch) {
    return batch < atomic_load_explicit(&r->wanted, memory_order_relaxed);
}

/* Ends the run after the first `wanted` batches, unless it ends sooner already. Returns false. */
static bool cut_short(run *r, uint64_t wanted, libjson_status status, const char *message) {
    pthread_mutex_lock(&r->lock);
    if (is_wanted(r, wanted)) {
        r->wanted = wanted;
        lj_fail(&r->error, status, "%s", message);
    }
    pthread_cond_broadcast(&r->changed);
    pthread_mutex_unlock(&r->lock);
    return false;
}

static bool run_out_of_memory(run *r) {
    return cut_short(r, 0, LIBJSON_ERROR_MEMORY, libjson_status_text(LIBJSON_ERROR_MEMORY));
}

/* Waits until `*counter` has reached `value`. Returns false if the batch is no longer wanted. */
static bool await(const worker *w, const uint64_t *counter, uint64_t value) {
    run *r = w->run;
    pthread_mutex_lock(&r->lock);
    while (*counter < value && is_wanted(r, w->batch))
        pthread_cond_wait(&r->changed, &r->lock);
    pthread_mutex_unlock(&r->lock);
    return is_wanted(r, w->batch);
}

/* ---- Results ---- */

static bool call_sink(run *r, uint64_t batch, const call *c, const char *data) {
    return is_wanted(r, batch) && (c->sink(c->user, data, c->size) ||
                                   cut_short(r, 0, LIBJSON_ERROR_IO, "a sink refused a result"));
}

static void make_calls(run *r, uint64_t batch) {
    results *pending = results_of(r, batch);
    for (size_t at = 0; at < pending->used;) {
        const call *c = (const void *)((char *)pending->calls.data + at);
        call_sink(r, batch, c, (const char *)(c + 1));
        at = round_up(at + sizeof *c + c->size, _Alignof(call));
    }
    pending->used = 0;
}

static bool defer(worker *w, libjson_sink sink, void *user, const char *data, size_t size) {
    run *r = w->run;
    results *pending = results_of(r, w->batch);
    if (pending->used + size > MOST_DEFERRED) {
        if (!await(w, &r->delivered, w->batch))
            return false;
        make_calls(r, w->batch);
        return call_sink(r, w->batch, &(call){sink, user, size}, data);
    }
    size_t aligned = round_up(pending->used, _Alignof(call));
    if (!lj_buffer_reserve(&w->own.doc.allocator, &pending->calls, aligned + sizeof(call) + size))
        return run_out_of_memory(r);
    char *base = pending->calls.data;
    call *c = (void *)(base + pending->last);
    if (!pending->used || c->sink != sink || c->user != user) {
        c = (void *)(base + aligned);
        *c = (call){sink, user, 0};
        pending->last = aligned;
        pending->used = aligned + sizeof *c;
    }
    memcpy(base + pending->used, data, size);
    pending->used += size;
    c->size += size;
    return is_wanted(r, w->batch);
}

bool libjson_emit(const libjson_record *record, libjson_sink sink, void *user, const char *data,
                  size_t size) {
    worker *w = ((const libjson_stream *)record)->worker;
    return !size || (w ? defer(w, sink, user, data, size) : sink(user, data, size));
}

/* Whoever completes the oldest batch delivers it, and any that wait behind it. */
static void deliver(worker *w) {
    run *r = w->run;
    pthread_mutex_lock(&r->lock);
    results_of(r, w->batch)->complete = true;
    for (results *oldest; !r->delivering && (oldest = results_of(r, r->delivered))->complete;) {
        uint64_t number = r->delivered;
        r->delivering = true;
        pthread_mutex_unlock(&r->lock);
        make_calls(r, number);
        pthread_mutex_lock(&r->lock);
        r->delivering = oldest->complete = false;
        r->delivered++;
        pthread_cond_broadcast(&r->changed);
    }
    pthread_mutex_unlock(&r->lock);
}

/* ---- Batches ---- */

typedef struct batch {
    lj_bytes bytes;
    bool is_last;
    int read_error;
    lj_bytes middle; /* whole lines, after the first line end */
    size_t middle_lines;
} batch;

static void take_read(batch *b, const uint8_t *buffer, ssize_t got) {
    b->read_error = got < 0 ? errno : 0;
    b->bytes = (lj_bytes){buffer, buffer + (got < 0 ? 0 : got)};
}

static bool is_finished(run *r) {
    pthread_mutex_lock(&r->lock);
    bool finished = r->finished;
    pthread_mutex_unlock(&r->lock);
    return finished;
}

static bool claim(worker *w, batch *b) {
    run *r = w->run;
    lj_stream_source *input = &r->input;
    size_t ring_size = 2 * r->threads;
    pthread_mutex_lock(&r->claiming);
    w->batch = r->claimed;
    bool claimed = !input->ended && !is_finished(r) &&
                   await(w, &r->delivered, w->batch < ring_size ? 0 : w->batch - ring_size + 1);
    r->claimed += claimed;
    if (claimed && input->fd < 0) {
        size_t size = min_size(bytes_left(input->chunk), BATCH_SIZE);
        b->bytes = (lj_bytes){input->chunk.at, size ? input->chunk.at + size : input->chunk.at};
        input->chunk.at = b->bytes.end;
        input->ended = b->is_last = !bytes_left(input->chunk);
    } else if (claimed && !input->positioned) {
        uint8_t *buffer = w->own.source.buffer.data;
        take_read(b, buffer, io_read_waiting(input->fd, buffer, BATCH_SIZE));
        input->ended = b->is_last = !bytes_left(b->bytes);
    }
    pthread_mutex_unlock(&r->claiming);
    return claimed;
}

static void load(worker *w, batch *b) {
    const run *r = w->run;
    if (r->input.positioned) {
        uint8_t *buffer = w->own.source.buffer.data;
        uint64_t position = r->first_position + w->batch * BATCH_SIZE;
        take_read(b, buffer, io_read_at(r->input.fd, buffer, BATCH_SIZE, position));
        b->is_last = bytes_left(b->bytes) < BATCH_SIZE;
    }
    const uint8_t *lf =
        bytes_left(b->bytes) ? memchr(b->bytes.at, '\n', bytes_left(b->bytes)) : NULL;
    if (!lf || r->threads == 1)
        return;
    b->middle = (lj_bytes){lf + 1, b->bytes.end};
    while (b->middle.end[-1] != '\n')
        b->middle.end--;
    b->middle_lines = lj_active_kernel()->count_lines(b->middle.at, bytes_left(b->middle));
}

/* Feeds a stream, and handles all the records that it gives. Returns whether it wants more. */
static bool pump(worker *w, libjson_stream *s, const uint8_t *at, const uint8_t *end) {
    run *r = w->run;
    s->worker = w;
    s->record.thread = w->index;
    s->source.chunk = (lj_bytes){at, end};
    libjson_status status;
    while ((status = lj_stream_next(s)) == LIBJSON_OK)
        if (!is_wanted(r, w->batch) || !r->handler(r->user, &s->record))
            return cut_short(r, w->batch + 1, LIBJSON_ERROR_CALLBACK,
                             "the handler stopped the run");
    if (status == LIBJSON_ERROR_MEMORY)
        run_out_of_memory(r);
    return status == LIBJSON_NEED_INPUT;
}

/* Whether the stream stands at the start of a line of UTF-8, with `size` more bytes in its range.
 */
static bool can_lift_out(const libjson_stream *s, size_t size) {
    return s->options.framing == LIBJSON_FRAMING_LINES && s->framer.encoding.unit == 1 &&
           !s->piece.size && !s->skipping_line && s->offset + size <= s->range_end;
}

/* Returns whether the stream wants another batch. Empties `b->middle` unless it was lifted out.
 * The tail is fed before the middle is parsed, so it must be one that is only held: one that ends
 * no record, by a run of NULs or the end of the input, and is not let go. */
static bool stitch(worker *w, batch *b) {
    libjson_stream *s = w->run->stream;
    const uint8_t *at = b->bytes.at;
    lj_bytes middle = b->middle;
    b->middle = (lj_bytes){0};
    if (bytes_left(middle)) {
        if (!pump(w, s, at, middle.at))
            return false;
        at = middle.at;
        size_t tail = (size_t)(b->bytes.end - middle.end);
        if (can_lift_out(s, bytes_left(middle)) && tail <= s->options.parse.max_size &&
            !memchr(middle.end, '\0', tail) && !(b->is_last && tail)) {
            b->middle = middle;
            w->own.offset = s->offset;
            w->own.place = s->place;
            s->offset += bytes_left(middle);
            s->place.line += b->middle_lines;
            at = middle.end;
        }
    }
    if (b->read_error) { /* reported after all that came before it */
        s->draining = false;
        s->outcome = lj_fail_with_errno(&s->error, "read", b->read_error);
    }
    s->source.ended = b->is_last;
    return pump(w, s, at, b->bytes.end);
}

static void *work(void *argument) {
    worker *w = argument;
    run *r = w->run;
    for (batch b = {0}; claim(w, &b); b = (batch){0}) {
        load(w, &b);
        if (!await(w, &r->stitched, w->batch))
            break;
        bool in_time = !is_finished(r), wants_more = in_time && stitch(w, &b);
        pthread_mutex_lock(&r->lock);
        r->finished = !wants_more;
        r->stitched++;
        pthread_cond_broadcast(&r->changed);
        pthread_mutex_unlock(&r->lock);

        if (in_time && bytes_left(b.middle))
            pump(w, &w->own, b.middle.at, b.middle.end);
        deliver(w);
    }
    return NULL;
}

/* ---- The run ---- */

static bool start_worker(worker *w, run *r, size_t index) {
    const libjson_stream *s = r->stream;
    w->run = r;
    w->index = index;
    lj_stream_init(&w->own, &s->doc.allocator);
    libjson_stream_open(&w->own, &s->options);
    w->own.framer.encoding = ENCODING_UTF8;
    return r->input.fd < 0 ||
           lj_buffer_reserve(&s->doc.allocator, &w->own.source.buffer, BATCH_SIZE);
}

/* If the system refuses a thread, the others do its share. */
static void run_workers(run *r, worker *workers) {
    bool ready = true;
    for (size_t i = 0; i < r->threads; i++)
        ready &= start_worker(&workers[i], r, i);
    size_t started = 1;
    while (ready && started < r->threads &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0)
        started++;
    if (ready)
        work(&workers[0]);
    else
        run_out_of_memory(r);
    for (size_t i = 0; i < r->threads; i++)
        if (i && i < started)
            pthread_join(workers[i].thread, NULL);
    for (size_t i = 0; i < r->threads; i++)
        lj_stream_destroy(&workers[i].own);
    for (size_t i = 0; i < 2 * r->threads; i++)
        lj_buffer_free(&r->stream->doc.allocator, &r->ring[i].calls);
}

static void take_input(run *r, libjson_stream *s) {
    r->input = s->source;
    r->input.ended = false;
    r->first_position = s->source.position;
    if (r->input.fd >= 0 && !r->input.positioned && io_size_left(r->input.fd)) {
        r->input.positioned = true;
        r->first_position = (uint64_t)lseek(r->input.fd, 0, SEEK_CUR);
    }
    s->source.fd = -1;
    s->source.ended = false;
}

libjson_status libjson_stream_run(libjson_stream *stream, size_t threads, libjson_handler handler,
                                  void *user) {
    libjson_stream *s = stream;
    libjson_status status = lj_stream_check(s);
    if (status || (s->outcome && s->outcome != LIBJSON_END))
        return status ? status : s->outcome;
    if (!s->untouched || (s->source.fd < 0 && !s->source.ended))
        return lj_fail(&s->error, LIBJSON_ERROR_MISUSE,
                       "a run needs a buffer, descriptor, file or range that was just opened");
    if (!handler || threads < 1 || threads > MOST_THREADS)
        return lj_fail(&s->error, LIBJSON_ERROR_MISUSE,
                       "a run needs a handler, and 1 to %d threads", MOST_THREADS);

    lj_buffer block = {0};
    if (!lj_buffer_resize(&s->doc.allocator, &block,
                          threads * (sizeof(worker) + 2 * sizeof(results))))
        return s->outcome = lj_fail_plainly(&s->error, LIBJSON_ERROR_MEMORY);
    worker *workers = memset(block.data, 0, block.capacity);
    run r = {s,
             handler,
             user,
             threads,
             .wanted = UINT64_MAX,
             .ring = (results *)(workers + threads),
             .claiming = PTHREAD_MUTEX_INITIALIZER,
             .lock = PTHREAD_MUTEX_INITIALIZER,
             .changed = PTHREAD_COND_INITIALIZER};
    take_input(&r, s);
    s->untouched = false;
    s->in_call = true;
    run_workers(&r, workers);
    s->in_call = false;
    s->worker = NULL;
    s->record.thread = 0;
    s->source.fd = r.input.fd;
    if (r.input.positioned && !s->source.positioned) /* as if it had been read in order */
        lseek(r.input.fd, (off_t)(r.first_position + s->offset), SEEK_SET);
    lj_buffer_free(&s->doc.allocator, &block);
    pthread_cond_destroy(&r.changed);
    pthread_mutex_destroy(&r.lock);
    pthread_mutex_destroy(&r.claiming);

    if (r.wanted != UINT64_MAX) {
        lj_error_copy(&s->error, &r.error);
        s->outcome = r.error.shown.code;
        s->draining = false;
    }
    return s->outcome == LIBJSON_END ? LIBJSON_OK : s->outcome;
}
