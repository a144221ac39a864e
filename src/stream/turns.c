#include "stream/turns.h"

/* With more results than this, a worker waits for its turn and delivers early. */
enum { MOST_DEFERRED = 2 << 20 };

/* A deferred call of a sink. Its bytes follow it. */
typedef struct call {
    libjson_sink sink;
    void *user;
    size_t size;
} call;

void lj_turns_init(lj_turns *turns, lj_results *ring, size_t ring_size,
                   const libjson_allocator *allocator) {
    *turns = (lj_turns){ring,
                        ring_size,
                        allocator,
                        .wanted = UINT64_MAX,
                        .lock = NEW_LOCK,
                        .changed = NEW_CONDITION};
}

void lj_turns_destroy(lj_turns *turns) {
    for (size_t i = 0; i < turns->ring_size; i++)
        lj_buffer_free(turns->allocator, &turns->ring[i].calls);
    lj_condition_destroy(&turns->changed);
    lj_lock_destroy(&turns->lock);
}

bool lj_turns_cut_short(lj_turns *turns, uint64_t wanted, libjson_status status,
                        const char *message) {
    lj_lock_take(&turns->lock);
    if (turns_want(turns, wanted)) {
        turns->wanted = wanted;
        turns->status = status;
        turns->message = message;
    }
    lj_condition_announce(&turns->changed);
    lj_lock_release(&turns->lock);
    return false;
}

bool lj_turns_run_out_of_memory(lj_turns *turns) {
    return lj_turns_cut_short(turns, 0, LIBJSON_ERROR_MEMORY,
                              libjson_status_text(LIBJSON_ERROR_MEMORY));
}

/* Waits until `*counter` has reached `value`. Returns false if the batch is no longer wanted; and
 * for one that is not `stitched` yet, also if the input has ended before it. */
static bool await(lj_turns *t, uint64_t batch, bool stitched, const uint64_t *counter,
                  uint64_t value) {
    lj_lock_take(&t->lock);
    bool needed;
    while ((needed = turns_want(t, batch) && (stitched || !t->finished)) && *counter < value)
        lj_condition_await(&t->changed, &t->lock);
    lj_lock_release(&t->lock);
    return needed;
}

bool lj_turns_await_room(lj_turns *turns, uint64_t batch) {
    return await(turns, batch, false, &turns->delivered,
                 batch < turns->ring_size ? 0 : batch - turns->ring_size + 1);
}

bool lj_turns_await_stitching(lj_turns *turns, uint64_t batch) {
    return await(turns, batch, false, &turns->stitched, batch);
}

void lj_turns_end_stitching(lj_turns *turns, bool finished) {
    lj_lock_take(&turns->lock);
    turns->finished = finished;
    turns->stitched++;
    lj_condition_announce(&turns->changed);
    lj_lock_release(&turns->lock);
}

/* ---- Results ---- */

static lj_results *results_of(const lj_turns *t, uint64_t batch) {
    return &t->ring[batch % t->ring_size];
}

static bool call_sink(lj_turns *t, uint64_t batch, const call *c, const char *data) {
    return turns_want(t, batch) &&
           (c->sink(c->user, data, c->size) ||
            lj_turns_cut_short(t, 0, LIBJSON_ERROR_IO, "a sink refused a result"));
}

static void make_calls(lj_turns *t, uint64_t batch) {
    lj_results *pending = results_of(t, batch);
    for (size_t at = 0; at < pending->used;) {
        const call *c = (const void *)((char *)pending->calls.data + at);
        call_sink(t, batch, c, (const char *)(c + 1));
        at = round_up(at + sizeof *c + c->size, _Alignof(call));
    }
    pending->used = 0;
}

bool lj_turns_deliver_early(lj_turns *turns, uint64_t batch) {
    if (!await(turns, batch, true, &turns->delivered, batch))
        return false;
    make_calls(turns, batch);
    return turns_want(turns, batch);
}

bool lj_turns_defer(lj_turns *turns, uint64_t batch, libjson_sink sink, void *user,
                    const char *data, size_t size) {
    lj_results *pending = results_of(turns, batch);
    if ((uint64_t)pending->used + size > MOST_DEFERRED)
        return lj_turns_deliver_early(turns, batch) &&
               call_sink(turns, batch, &(call){sink, user, size}, data);
    size_t aligned = round_up(pending->used, _Alignof(call));
    if (!lj_buffer_reserve(turns->allocator, &pending->calls, aligned + sizeof(call) + size))
        return lj_turns_run_out_of_memory(turns);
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
    return turns_want(turns, batch);
}

void lj_turns_complete(lj_turns *turns, uint64_t batch) {
    lj_turns *t = turns;
    lj_lock_take(&t->lock);
    results_of(t, batch)->complete = true;
    for (lj_results *oldest; !t->delivering && (oldest = results_of(t, t->delivered))->complete;) {
        uint64_t number = t->delivered;
        t->delivering = true;
        lj_lock_release(&t->lock);
        make_calls(t, number);
        lj_lock_take(&t->lock);
        t->delivering = oldest->complete = false;
        t->delivered++;
        lj_condition_announce(&t->changed);
    }
    lj_lock_release(&t->lock);
}
