/* The input is taken in numbered batches, and each worker does this in turn:
 *
 *   claim     a number, and for a pipe the bytes                 one worker at a time
 *   load      the bytes of a file, and count the lines           in parallel
 *   stitch    feed the main reader the batch's two ragged ends   in order
 *   parse     the whole lines between them, in its own reader    in parallel
 *   deliver   what was emitted                                   in order
 *
 * The main reader sees every byte but the whole lines that are lifted out, so it alone deals with
 * long lines, encodings and ranges. Where nothing can be lifted out, it gets the whole batch. */
#include "stream/run.h"

#include "stream/turns.h"

enum { BATCH_SIZE = 512 << 10 };

typedef struct run {
    lj_reader *reader;
    lj_handling to;
    size_t threads;
    lj_turns turns;

    const lj_source *source; /* unless it is open, the input is `buffer` */
    bool positioned;         /* batch n is read at `start` + n * BATCH_SIZE */
    uint64_t start;

    lj_lock claiming; /* held over the rest, and so over a blocking read */
    uint64_t claimed;
    lj_bytes buffer;
    bool ended;
} run;

typedef struct batch {
    uint64_t number;
    lj_bytes bytes;
    bool is_last;
    int read_error;
    lj_bytes middle; /* whole lines, after the first line end */
    size_t middle_lines;
} batch;

typedef struct worker {
    lj_outlet outlet; /* first, so that `defer` finds the rest from it */
    run *shared;
    size_t index;
    lj_thread thread;
    batch batch;
    lj_buffer buffer; /* for reads */
    lj_reader reader;
} worker;

static bool defer(lj_outlet *outlet, libjson_sink sink, void *user, const char *data, size_t size) {
    worker *w = (worker *)outlet;
    return lj_turns_defer(&w->shared->turns, w->batch.number, sink, user, data, size);
}

bool lj_deliver_early(lj_outlet *outlet) {
    worker *w = (worker *)outlet;
    return lj_turns_deliver_early(&w->shared->turns, w->batch.number);
}

static bool stop_after_batch(worker *w) {
    return lj_turns_cut_short(&w->shared->turns, w->batch.number + 1, LIBJSON_ERROR_CALLBACK,
                              "the handler stopped the run");
}

/* ---- Batches ---- */

static void take_read(worker *w, size_t skew, lj_got got) {
    const uint8_t *start = (uint8_t *)w->buffer.data + skew;
    w->batch.read_error = got.error;
    w->batch.bytes = (lj_bytes){start, start + got.size};
}

static bool claim(worker *w) {
    run *r = w->shared;
    batch *b = &w->batch;
    lj_lock_take(&r->claiming);
    *b = (batch){.number = r->claimed};
    bool claimed = !r->ended && lj_turns_await_room(&r->turns, b->number);
    r->claimed += claimed;
    if (claimed && !source_is_open(r->source)) {
        size_t size = min_size(bytes_left(r->buffer), BATCH_SIZE);
        b->bytes = (lj_bytes){r->buffer.at, size ? r->buffer.at + size : r->buffer.at};
        r->buffer.at = b->bytes.end;
        r->ended = b->is_last = !bytes_left(r->buffer);
    } else if (claimed && !r->positioned) {
        take_read(w, 0,
                  r->source->callback
                      ? source_call(r->source, w->buffer.data, BATCH_SIZE)
                      : lj_file_read_waiting(r->source->file, reader_allocator(&w->reader),
                                             &w->buffer, 0, BATCH_SIZE));
        r->ended = b->is_last = !bytes_left(b->bytes);
    }
    lj_lock_release(&r->claiming);
    return claimed;
}

static void load(worker *w) {
    const run *r = w->shared;
    batch *b = &w->batch;
    if (r->positioned) {
        uint64_t position = r->start + b->number * BATCH_SIZE;
        const size_t skew = skew_of(position);
        take_read(w, skew,
                  lj_file_read_at(r->source->file, (uint8_t *)w->buffer.data + skew, BATCH_SIZE,
                                  position));
        b->is_last = bytes_left(b->bytes) < BATCH_SIZE;
    }
    const uint8_t *lf =
        bytes_left(b->bytes) ? memchr(b->bytes.at, '\n', bytes_left(b->bytes)) : NULL;
    if (!lf || r->threads == 1 || !w->reader.framing->narrow_to_share)
        return;
    b->middle = (lj_bytes){lf + 1, b->bytes.end};
    while (b->middle.end[-1] != '\n')
        b->middle.end--;
    b->middle = w->reader.framing->narrow_to_share(b->middle, &w->reader.recorder);
    if (!bytes_left(b->middle))
        return;
    b->middle_lines =
        lj_active_kernel()->place_after(FIRST_PLACE, b->middle.at, bytes_left(b->middle)).line - 1;
}

/* Feeds a reader, and handles all the records that it gives. Returns whether it wants more. */
static bool pump(worker *w, lj_reader *reader, lj_bytes bytes) {
    run *r = w->shared;
    reader_set_outlet(reader, &w->outlet, w->index);
    reader_feed(reader, bytes);
    libjson_status status;
    while ((status = lj_reader_next(reader)) == LIBJSON_OK)
        if (!turns_want(&r->turns, w->batch.number) ||
            !r->to.handler(r->to.user, reader_record(reader)))
            return stop_after_batch(w);
    if (status == LIBJSON_ERROR_MEMORY)
        lj_turns_run_out_of_memory(&r->turns);
    return status == LIBJSON_NEED_INPUT;
}

/* The tail is fed before the middle is parsed, so it must be one that is only held: one that ends
 * no record, by a run of NULs or the end of the input, and is not let go. */
static bool can_lift_out(const lj_reader *reader, const batch *b, lj_bytes middle) {
    size_t tail = (size_t)(b->bytes.end - middle.end);
    return lj_reader_can_share(reader, bytes_left(middle)) && tail <= reader_limit(reader) &&
           !memchr(middle.end, '\0', tail) && !(b->is_last && tail);
}

/* Returns whether the reader wants another batch. Empties the middle unless it was lifted out. */
static bool stitch(worker *w) {
    lj_reader *reader = w->shared->reader;
    batch *b = &w->batch;
    lj_bytes middle = b->middle, rest = b->bytes;
    b->middle = (lj_bytes){0};
    if (bytes_left(middle)) {
        if (!pump(w, reader, (lj_bytes){rest.at, middle.at}))
            return false;
        rest.at = middle.at;
        if (can_lift_out(reader, b, middle)) {
            lj_reader_share(reader, &w->reader, bytes_left(middle), b->middle_lines);
            b->middle = middle;
            rest.at = middle.end;
        }
    }
    if (b->read_error) { /* reported after all that came before it */
        lj_reader_stop(reader, lj_fail_to_read(reader_error(reader), b->read_error));
        return false;
    }
    if (b->is_last)
        reader_feed_end(reader);
    return pump(w, reader, rest);
}

static void *work(void *argument) {
    worker *w = argument;
    lj_turns *turns = &w->shared->turns;
    while (claim(w)) {
        load(w);
        if (!lj_turns_await_stitching(turns, w->batch.number))
            break;
        lj_turns_end_stitching(turns, !stitch(w));
        if (bytes_left(w->batch.middle))
            pump(w, &w->reader, w->batch.middle);
        const lj_handling *to = &w->shared->to;
        if (to->after_batch && !to->after_batch(to->user, w->index, &w->outlet))
            stop_after_batch(w);
        lj_turns_complete(turns, w->batch.number);
    }
    return NULL;
}

/* ---- The run ---- */

static bool prepare_worker(worker *w, run *r, size_t index) {
    const libjson_allocator *allocator = reader_allocator(r->reader);
    w->outlet.take = defer;
    w->shared = r;
    w->index = index;
    lj_reader_init(&w->reader, allocator);
    return !lj_reader_open(&w->reader, reader_options(r->reader)) &&
           (!source_is_open(r->source) ||
            lj_buffer_reserve(allocator, &w->buffer, BATCH_SIZE + CACHE_LINE));
}

/* If the system refuses a thread, the others do its share. */
static void run_workers(run *r, worker *workers) {
    bool ready = true;
    for (size_t i = 0; i < r->threads; i++)
        ready &= prepare_worker(&workers[i], r, i);
    size_t started = 1;
    while (ready && started < r->threads &&
           lj_thread_start(&workers[started].thread, work, &workers[started]))
        started++;
    if (ready)
        work(&workers[0]);
    else
        lj_turns_run_out_of_memory(&r->turns);
    for (size_t i = 1; i < started; i++)
        lj_thread_join(&workers[i].thread);

    /* The main reader must keep nothing of the workers. */
    lj_reader *reader = r->reader;
    reader->has_met_fault &= !r->turns.status;
    lj_reader_stop(reader, r->turns.status ? lj_fail(reader_error(reader), r->turns.status, "%s",
                                                     r->turns.message)
                                           : reader_outcome(reader));
    reader_set_outlet(reader, NULL, 0);
    for (size_t i = 0; i < r->threads; i++) {
        lj_buffer_free(reader_allocator(reader), &workers[i].buffer);
        lj_reader_destroy(&workers[i].reader);
    }
}

libjson_status lj_run(lj_reader *reader, const lj_source *source, lj_bytes buffer, size_t threads,
                      lj_handling handling) {
    const libjson_allocator *allocator = reader_allocator(reader);
    lj_buffer block = {0};
    if (!lj_buffer_resize(allocator, &block,
                          size_of_many(threads, sizeof(worker) + 2 * sizeof(lj_results))))
        return lj_reader_stop(reader, lj_fail_plainly(reader_error(reader), LIBJSON_ERROR_MEMORY));
    worker *workers = memset(block.data, 0, block.capacity);

    /* A regular file is read in parallel, and then left as if it had been read in order. */
    bool is_file =
        source_has_file(source) && !source->positioned && lj_file_size_left(source->file);
    run r = {reader,
             handling,
             threads,
             .source = source,
             .positioned = is_file || source->positioned,
             .start = is_file ? lj_file_position(source->file) : source->position,
             .claiming = NEW_LOCK,
             .buffer = buffer};
    const uint64_t origin = r.start + reader->to_drop - reader_position(reader).offset;
    lj_turns_init(&r.turns, (lj_results *)(workers + threads), 2 * threads, allocator);
    run_workers(&r, workers);
    if (is_file)
        lj_file_move_to(source->file, origin + reader_position(reader).offset);

    lj_turns_destroy(&r.turns);
    lj_lock_destroy(&r.claiming);
    lj_buffer_free(allocator, &block);
    return reader_outcome(reader) == LIBJSON_END ? LIBJSON_OK : reader_outcome(reader);
}
