/* Stage 2, for numbers: collect them, and convert one in each lane of a vector.
 *
 * A number's end is known, so it is loaded right-aligned, as up to three words. Every digit then
 * has a fixed weight once the point is squeezed out:
 *
 *   loaded     4 , [ - 6 5 . 6 1 3 6 1
 *   digits     0 0 0 0 6 5 . 6 1 3 6 1
 *   squeezed   0 0 0 0 0 6 5 6 1 3 6 1      6561361 / 10^5
 *
 * What does not fit that mould (an exponent, too many digits, a fault) goes to lj_read_number. */
#include "number/read.h"
#include "simd/vector.h"

enum { NUMBER_WORDS = 3, NUMBER_WINDOW = 8 * NUMBER_WORDS, BATCH_SIZE = 2 * BLOCK_SIZE + LANES };

typedef struct number_batch {
    ALIGNED uint64_t words[NUMBER_WORDS][BATCH_SIZE]; /* the last eight bytes first */
    ALIGNED uint64_t heads[BATCH_SIZE];               /* the first eight */
    ALIGNED uint64_t spans[BATCH_SIZE];
    uint32_t entries[BATCH_SIZE];
} number_batch;

INLINE void collect_number(number_batch *batch, size_t slot, const uint8_t *text, uint64_t span,
                           size_t entry) {
    for (size_t i = 0; i < NUMBER_WORDS; i++)
        batch->words[i][slot] = load64(text + high_half(span) - 8 * (i + 1));
    batch->heads[slot] = load64(text + low_half(span));
    batch->spans[slot] = span;
    batch->entries[slot] = (uint32_t)entry;
}

/* The lowest byte of each lane, in all eight of its bytes. */
INLINE signed_bytes spread_low_byte(lanes v) {
    return (signed_bytes)bytes_lookup((bytes)v,
                                      REPEATED(0, 0, 0, 0, 0, 0, 0, 0, 8, 8, 8, 8, 8, 8, 8, 8));
}

/* For each byte of a word, how far it is from the end of the number: 1 for the last digit. */
INLINE signed_bytes distances(size_t word) {
    return (signed_bytes)lanes_of(0x0102030405060708 + EACH_BYTE(8) * word);
}

INLINE lanes is_greater(lanes a, lanes b) {
    return (lanes)((signed_lanes)a > (signed_lanes)b);
}

INLINE lanes value_of_digits(lanes digits) {
    lanes fours = lanes_join_digits((bytes)digits);
    return lanes_multiply(fours, 10000) + (fours >> 32);
}

/* Masks are all ones or zero. */
typedef struct numerals {
    lanes digits[NUMBER_WORDS];
    lanes point;    /* its distance from the end; 0 if there is none */
    lanes negative; /* a mask */
    lanes unfit;    /* a mask */
} numerals;

INLINE numerals read_numerals(const number_batch *batch, size_t at, lanes length, size_t words) {
    numerals n;
    lanes head = lanes_load(batch->heads + at);
    n.negative = (lanes)((head & 0xFF) == '-');
    lanes count = length + n.negative; /* without the sign */

    lanes points = {0};
    for (size_t i = 0; i < words; i++) {
        bytes outside = (bytes)(distances(i) > spread_low_byte(count));
        bytes digits = (bytes_load(batch->words[i] + at) ^ '0') & ~outside;
        points |= (lanes)((bytes)(digits == ('.' ^ '0')) & (bytes)distances(i));
        n.digits[i] = (lanes)digits;
    }
    n.point = lanes_sum_bytes((bytes)points);

    /* Only one byte goes, so a second point stays and is caught as no digit. */
    bytes excess = {0};
    signed_bytes last_kept = spread_low_byte((n.point - 1) & 0x7F);
    for (size_t i = 0; i < words; i++) {
        lanes moved = n.digits[i] << 8 | (i + 1 < words ? n.digits[i + 1] >> 56 : lanes_of(0));
        n.digits[i] = lanes_select((lanes)(distances(i) > last_kept), moved, n.digits[i]);
        excess |= bytes_minus((bytes)n.digits[i], bytes_of(9));
    }

    /* The point needs a digit on each side, and a leading 0 must be the only one before it. */
    lanes whole = count - n.point;
    lanes leading_zero = (lanes)((lanes_select(n.negative, head >> 8, head) & 0xFF) == '0');
    n.unfit = (lanes)((lanes)excess != 0) | (lanes)(n.point == 1) | is_greater(lanes_of(1), whole) |
              (leading_zero & is_greater(whole, lanes_of(1)));
    if (words == NUMBER_WORDS)
        n.unfit |= is_greater(length, lanes_of(NUMBER_WINDOW));
    return n;
}

/* Exact below 2^52: the integer becomes the fraction of a power of two, which is then taken off. */
INLINE reals reals_of_small(lanes v, double unit) {
    return (reals)(v | bits_of_double(0x1p52 * unit)) - 0x1p52 * unit;
}

/* The nearest double to digits / 10^scale. Up to 2^53 both are exact doubles, so the division
 * rounds correctly. Past that, what the conversion and the division lost is worked out and added
 * back; if a slightly larger and a slightly smaller correction disagree, the lane is unfit. */
INLINE reals divide(lanes digits, lanes scale, size_t words, lanes *unfit) {
    static const double powers[32] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                      1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                      1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    reals divisor = reals_lookup(powers, scale);
    if (words < NUMBER_WORDS) /* with a point, that is 15 digits at most */
        return reals_of_small(digits, 1) / divisor;

    reals high = reals_of_small(digits >> 32, 0x1p32), low = reals_of_small(digits & UINT32_MAX, 1);
    reals dividend = high + low, quotient = dividend / divisor;
    lanes large = is_greater(digits, lanes_of(UINT64_C(1) << 53)) & (lanes)(scale != 0);
    if (!lanes_any(large))
        return quotient;

    reals lost = reals_remainder(dividend, quotient, divisor) + (low - (dividend - high));
    reals correction = lost / divisor;
    reals result = quotient + correction * (1 + 0x1p-32);
    lanes doubtful = (lanes)(result != quotient + correction * (1 - 0x1p-32));
    lanes integer = (lanes)(result >= 0x1p52) | (lanes)(result + 0x1p52 - 0x1p52 == result);
    *unfit |= large & (doubtful | integer); /* an integer may have to be TAPE_ROUNDED */
    return result;
}

typedef struct converted {
    lanes words, kinds, unfit;
} converted;

INLINE converted convert_numerals(numerals n, size_t words) {
    lanes digits = value_of_digits(n.digits[0]);
    if (words > 1)
        digits += lanes_multiply(value_of_digits(n.digits[1]), 100000000);
    if (words > 2) {
        const uint32_t five_to_the_8th = 390625, most = INT64_MAX / 10000000000000000 - 1;
        lanes top = value_of_digits(n.digits[2]);
        n.unfit |= is_greater(top, lanes_of(most));
        digits += lanes_multiply(lanes_multiply(top, five_to_the_8th), five_to_the_8th) << 16;
    }

    lanes is_integer = (lanes)(n.point == 0);
    converted c = {(digits ^ n.negative) - n.negative, lanes_of(TAPE_INT64),
                   n.unfit | (is_integer & n.negative & (lanes)(digits == 0))}; /* -0 */
    if (lanes_any(n.point)) {
        lanes scale = (n.point - 1) & ~is_integer & 31;
        lanes real = (lanes)divide(digits, scale, words, &c.unfit) | n.negative << 63;
        c.words = lanes_select(is_integer, c.words, real);
        c.kinds = lanes_select(is_integer, c.kinds, lanes_of(TAPE_DOUBLE));
    }
    return c;
}

/* The vector path divides in floating point, so it needs the default rounding mode. */
INLINE bool rounds_to_nearest(void) {
    static volatile const double tiny = 0x1p-100;
    return 1 + tiny == 1 - tiny;
}

enum number_job { CHECK_NUMBERS, KEEP_NUMBERS, CONVERT_NUMBERS };

/* One number, the slow and sure way. */
static NOINLINE bool finish_number(lj_tape *tape, const uint8_t *text, uint64_t span, size_t entry,
                                   enum number_job job) {
    lj_number number = lj_read_number(text + low_half(span), text + high_half(span));
    if (job != CHECK_NUMBERS)
        tape_set_number(tape, entry, job == KEEP_NUMBERS ? TAPE_NUMBER_TEXT : number.kind,
                        number.word, span);
    return number.kind != 0;
}

/* Does the job for the lanes at `at`, and returns those that it could not do. */
INLINE unsigned finish_lanes(lj_tape *tape, const number_batch *batch, size_t at, size_t live,
                             lanes length, size_t words, enum number_job job) {
    numerals n = read_numerals(batch, at, length, words);
    if (job != CONVERT_NUMBERS) {
        for (size_t i = 0; job == KEEP_NUMBERS && i < live; i++)
            tape_set_number(tape, batch->entries[at + i], TAPE_NUMBER_TEXT, 0,
                            batch->spans[at + i]);
        return lanes_signs(n.unfit);
    }
    converted c = convert_numerals(n, words);
    uint64_t *restrict tape_words = tape->words, values[LANES], kinds[LANES];
    uint8_t *restrict tape_kinds = tape->kinds;
    lanes_store(values, c.words);
    lanes_store(kinds, c.kinds);
    __asm__("" : "+m"(values), "+m"(kinds)); /* loads are cheaper than extracting each lane */
    for (size_t i = 0; i < LANES; i++) {
        size_t entry = batch->entries[at + i];
        tape_words[entry] = values[i];
        tape_kinds[entry] = (uint8_t)kinds[i];
    }
    return lanes_signs(c.unfit);
}

/* Does the job for the first `count` numbers of the batch. Returns false if one is invalid. */
INLINE bool finish_numbers(lj_tape *tape, const uint8_t *text, number_batch *batch, size_t count,
                           enum number_job job) {
    /* Fill the last vector with zeros, bound for an entry in the tape's slack. */
    for (size_t i = 0; i < NUMBER_WORDS; i++)
        lanes_store(batch->words[i] + count, lanes_of(0));
    lanes_store(batch->heads + count, lanes_of(0));
    lanes_store(batch->spans + count, lanes_of(0));
    for (size_t i = 0; i < LANES; i++)
        batch->entries[count + i] = (uint32_t)tape->count;

    unsigned distrusted = job == CONVERT_NUMBERS && !rounds_to_nearest() ? ~0U : 0;
    for (size_t at = 0; at < count; at += LANES) {
        lanes span = lanes_load(batch->spans + at), length = (span >> 32) - (span & UINT32_MAX);
        size_t live = min_size(count - at, LANES);
        unsigned unfit;
        if (!lanes_signs(lanes_of(8) - length))
            unfit = finish_lanes(tape, batch, at, live, length, 1, job);
        else if (!lanes_signs(lanes_of(16) - length))
            unfit = finish_lanes(tape, batch, at, live, length, 2, job);
        else
            unfit = finish_lanes(tape, batch, at, live, length, 3, job);

        FOR_EACH_BIT (rest, (unfit | distrusted) & first_bits(live)) {
            size_t slot = at + lowest_bit(rest);
            if (!finish_number(tape, text, batch->spans[slot], batch->entries[slot], job))
                return false;
        }
    }
    return true;
}
