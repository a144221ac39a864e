/* Doubles for the writer. From bits to digits is one long chain of multiplications, and doubles
 * taken singly would leave the CPU waiting on it. So when the writer meets one, it gathers those
 * that follow too, and each short stretch of the chain is a loop of its own over them.
 *
 * The includer defines the type `lanes`, LANES, lanes_load, lanes_store and lanes_eight_digits; and
 * find_short_decimals, as in short_decimals.h. */
#include "number/write.h"

/* How many values to look through. */
enum { LOOK_AHEAD = 64 };

/* Doubles that are the results of arithmetic have all their digits, and come in crowds. */
enum { SMALLEST_CROWD = 16, BATCHES_OF_PAUSE = 15 };

typedef struct double_queue {
    size_t next, count;
    size_t pause; /* for how many batches no short decimals are looked for */
    uint64_t bits[LOOK_AHEAD + LANES];
    uint64_t first[LOOK_AHEAD + LANES], second[LOOK_AHEAD + LANES]; /* eight digits each */
    uint64_t point[LOOK_AHEAD + LANES];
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
    lanes_store(q->bits + count, (lanes){0});
    memset(q->last, 0, sizeof q->last);
    const uint64_t others =
        first_bits(count) &
        ~(q->pause ? 0 : find_short_decimals(q->bits, count, q->second, q->point));
    const bool is_crowd = count >= SMALLEST_CROWD && 2 * count_bits(others) > count;
    q->pause = q->pause ? q->pause - 1 : is_crowd ? BATCHES_OF_PAUSE : 0;
    FOR_EACH_BIT (rest, others) {
        const size_t i = lowest_bit(rest);
        lj_decimal decimal = shortest_decimal(q->bits[i]);
        q->second[i] = decimal.head;
        q->last[i] = (uint8_t)decimal.last;
        q->point[i] = (uint64_t)decimal.point;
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
    return lay_out_double(to, q->bits[i], q->first[i], q->second[i], q->last[i], (int)q->point[i]);
}
