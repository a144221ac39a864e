/* Doubles for the writer. From bits to digits is one long chain of multiplications, and doubles
 * taken singly would leave the CPU waiting on it. So when the writer meets one, it gathers those
 * that follow too, and each short stretch of the chain is a loop of its own over them.
 *
 * The includer defines the type `lanes`, LANES, lanes_load, lanes_store and lanes_eight_digits. */
#include "number/write.h"

/* How many values to look through. */
enum { LOOK_AHEAD = 64 };

typedef struct double_queue {
    size_t next, count;
    uint64_t bits[LOOK_AHEAD + 1];
    uint64_t first[LOOK_AHEAD + LANES], second[LOOK_AHEAD + LANES]; /* eight digits each */
    int16_t point[LOOK_AHEAD];
    uint8_t last[LOOK_AHEAD];
} double_queue;

/* With no branch, as doubles and other values mix unpredictably. */
INLINE void offer_double(double_queue *q, size_t *count, uint64_t bits, bool is_double) {
    q->bits[*count] = bits;
    *count += is_double;
}

static NOINLINE void convert_doubles(double_queue *q, size_t count, bool unsigned_zero) {
    for (size_t i = 0; unsigned_zero && i < count; i++)
        q->bits[i] = q->bits[i] == DOUBLE_SIGN ? 0 : q->bits[i];
    for (size_t i = 0; i < count; i++) {
        lj_decimal decimal = shortest_decimal(q->bits[i]);
        q->second[i] = decimal.head;
        q->last[i] = (uint8_t)decimal.last;
        q->point[i] = (int16_t)decimal.point;
    }
    lanes_store(q->first + count, (lanes){0});
    lanes_store(q->second + count, (lanes){0});
    for (size_t i = 0; i < count; i++) {
        q->first[i] = q->second[i] / 100000000;
        q->second[i] -= q->first[i] * 100000000;
    }
    for (size_t i = 0; i < count; i += LANES) {
        lanes_store(q->first + i, lanes_eight_digits(lanes_load(q->first + i)));
        lanes_store(q->second + i, lanes_eight_digits(lanes_load(q->second + i)));
    }
    q->next = 0;
    q->count = count;
}

INLINE uint8_t *write_queued_double(uint8_t *to, double_queue *q) {
    size_t i = q->next++;
    return lay_out_double(to, q->bits[i], q->first[i], q->second[i], q->last[i], q->point[i]);
}
