/* What keeps a run's threads in order. The input is taken in numbered batches. A batch is stitched
 * to the one before it in its turn, and its results wait until those before them are delivered. */
#ifndef LJ_TURNS_H
#define LJ_TURNS_H

#include "core/error.h"
#include "core/system.h"

#include <stdatomic.h>

/* The calls of sinks that one batch has put off. */
typedef struct lj_results {
    lj_buffer calls;
    size_t used, last; /* `last` is where the latest call starts */
    bool complete;
} lj_results;

typedef struct lj_turns {
    lj_results *ring; /* batch n uses place n modulo its size */
    size_t ring_size;
    const libjson_allocator *allocator;

    lj_lock lock; /* over the rest */
    lj_condition changed;
    uint64_t stitched, delivered; /* how many batches */
    bool delivering, finished;
    _Alignas(8) _Atomic uint64_t wanted; /* how many batches; all, until something fails */
    libjson_status status;               /* of that failure */
    const char *message;
} lj_turns;

/* `ring` is all zeros. */
void lj_turns_init(lj_turns *turns, lj_results *ring, size_t ring_size,
                   const libjson_allocator *allocator);
void lj_turns_destroy(lj_turns *turns);

INLINE bool turns_want(lj_turns *turns, uint64_t batch) {
    return batch < atomic_load_explicit(&turns->wanted, memory_order_relaxed);
}

/* Ends the run after the first `wanted` batches, unless it ends sooner already. `message` is
 * static. Both return false. */
bool lj_turns_cut_short(lj_turns *turns, uint64_t wanted, libjson_status status,
                        const char *message);
bool lj_turns_run_out_of_memory(lj_turns *turns);

/* These two wait: for a place in the ring, and for the batch's turn to be stitched. They return
 * false if the batch is not needed. */
bool lj_turns_await_room(lj_turns *turns, uint64_t batch);
bool lj_turns_await_stitching(lj_turns *turns, uint64_t batch);

/* Ends that turn. With `finished`, no later batch is needed. */
void lj_turns_end_stitching(lj_turns *turns, bool finished);

/* Puts off a call of a sink. Returns false if the work should stop. */
bool lj_turns_defer(lj_turns *turns, uint64_t batch, libjson_sink sink, void *user,
                    const char *data, size_t size);

/* Waits until the batches before it have been delivered, and makes those calls now. */
bool lj_turns_deliver_early(lj_turns *turns, uint64_t batch);

/* Says that a batch has all its results. Whoever completes the oldest batch delivers it, and any
 * that wait behind it. */
void lj_turns_complete(lj_turns *turns, uint64_t batch);

#endif
