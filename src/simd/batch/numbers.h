/* Stage 2, for numbers: convert them in batches, one in each lane of a vector.
 *
 * A number's end is known, so it is loaded right-aligned, as up to three words. Every digit then
 * has a fixed weight once the point is squeezed out:
 *
 *   loaded     4 , [ - 6 5 . 6 1 3 6 1
 *   digits     0 0 0 0 6 5 . 6 1 3 6 1
 *   squeezed   0 0 0 0 0 6 5 6 1 3 6 1      6561361 / 10^5
 *
 * What does not fit that mould (an exponent, too many digits, a fault) is left to lj_read_number.
 *
 * All of it is one long chain of dependent steps. As a single loop it would leave the CPU waiting,
 * so each short stretch of the chain is a loop of its own over the batch. */

enum { MOST_WORDS = 3, NUMBER_REACH = 32, BATCH_SIZE = 3 * BLOCK_SIZE + LANES };

typedef struct number_batch {
    ALIGNED uint64_t spans[BATCH_SIZE];
    size_t count;
} number_batch;

/* What the loops hand on. `unfit` counts only by its top bit, which lets a subtraction stand in for
 * a comparison. */
typedef struct number_lanes {
    lanes digits[MOST_WORDS]; /* the last eight first; then [0] is all of them, as an integer */
    lanes point;              /* its distance from the end, from 1; or 0 if there is none */
    lanes negative;           /* all ones or zero */
    lanes unfit;
    lanes word, kind; /* for the tape */
} number_lanes;

/* The lowest byte of each lane, in all eight of its bytes. */
INLINE signed_bytes spread_low_byte(lanes v) {
    return (signed_bytes)bytes_lookup((bytes)v,
                                      REPEATED(0, 0, 0, 0, 0, 0, 0, 0, 8, 8, 8, 8, 8, 8, 8, 8));
}

/* For each byte of a word, its distance from the end of the number, from 1. */
INLINE signed_bytes distances(size_t word) {
    return (signed_bytes)lanes_of(0x0102030405060708 + EACH_BYTE(8) * word);
}

INLINE lanes lengths_of(lanes spans) {
    return (spans >> 32) - (spans & UINT32_MAX);
}

/* Loads the digits, finds the point, and checks what stands around it. */
INLINE void load_digits(number_lanes *n, const uint8_t *text, const uint64_t *spans, size_t words) {
    const uint32_t *starts = (const uint32_t *)(const void *)spans, *ends = starts + 1;
    lanes loaded[MOST_WORDS + 1], head;
    lanes_gather_pairs(text, starts, &head, &loaded[1]);
    lanes_gather_pairs(text - 16, ends, &loaded[1], &loaded[0]);
    if (words > 2)
        lanes_gather_pairs(text - 32, ends, &loaded[3], &loaded[2]);

    lanes negative = (lanes)((head & 0xFF) == '-');
    lanes length = lengths_of(lanes_load(spans)), count = length + negative;
    bytes points = {0};
    for (size_t i = 0; i < words; i++) {
        bytes digits =
            bytes_unless_greater((bytes)loaded[i] ^ '0', distances(i), spread_low_byte(count));
        points |= bytes_if_equal((bytes)distances(i), digits, '.' ^ '0');
        n->digits[i] = (lanes)digits;
    }
    lanes point = lanes_sum_bytes(points), whole = count - point;
    lanes first_digit = lanes_select(negative, head >> 8, head) & 0xFF;

    /* The point needs a digit on each side, and a leading 0 must be the only one before it. */
    n->unfit = (whole - 1) | ((point ^ 1) - 1) | (((first_digit ^ '0') - 1) & (1 - whole));
    if (words == MOST_WORDS)
        n->unfit |= 8 * MOST_WORDS - length;
    n->point = point;
    n->negative = negative;
}

INLINE lanes value_of_digits(lanes digits) {
    lanes fours = lanes_join_digits((bytes)digits);
    return lanes_multiply(fours, 10000) + (fours >> 32);
}

/* Squeezes out the point, checks that only digits are left, and joins them into one integer. Only
 * one byte goes, so a second point stays and is caught. */
INLINE void join_digits(number_lanes *n, size_t words, bool points, bool convert) {
    signed_bytes last_kept = spread_low_byte((n->point - 1) & 0x7F);
    lanes digits[MOST_WORDS];
    bytes excess = {0};
    for (size_t i = 0; i < words; i++) {
        lanes moved = n->digits[i] << 8 | (i + 1 < words ? n->digits[i + 1] >> 56 : lanes_of(0));
        digits[i] = !points ? n->digits[i]
                            : (lanes)bytes_select_greater(distances(i), last_kept, (bytes)moved,
                                                          (bytes)n->digits[i]);
        excess |= bytes_minus((bytes)digits[i], bytes_of(9));
    }
    lanes unfit = n->unfit | (lanes)excess | -(lanes)excess;
    if (convert) {
        lanes value = value_of_digits(digits[0]);
        if (words > 1)
            value += lanes_multiply(value_of_digits(digits[1]), 100000000);
        if (words > 2) {
            const uint32_t five_to_the_8th = 390625, most = INT64_MAX / 10000000000000000 - 1;
            lanes top = value_of_digits(digits[2]);
            unfit |= most - top;
            value += lanes_multiply(lanes_multiply(top, five_to_the_8th), five_to_the_8th) << 16;
        }
        n->digits[0] = value;
        unfit |= n->negative & ((value | n->point) - 1); /* -0 is no integer */
    }
    n->unfit = unfit;
}

/* Exact below 2^52: the integer becomes the fraction of a power of two, which is then taken off. */
INLINE reals reals_of_small(lanes v, double unit) {
    return (reals)(v | bits_of_double(0x1p52 * unit)) - 0x1p52 * unit;
}

/* The nearest double to digits / 10^scale. Up to 2^53 both are exact doubles, so the division
 * rounds correctly. Past that, what the conversion and the division lost is worked out and added
 * back; if a slightly larger and a slightly smaller correction disagree, the lane is unfit. */
INLINE reals divide(number_lanes *n, size_t words, bool large) {
    lanes digits = n->digits[0];
    reals divisor = reals_lookup(exact_powers, n->point & 31, words < MOST_WORDS ? 16 : 32);
    if (words < MOST_WORDS) /* with a point, that is 15 digits at most */
        return reals_of_small(digits, 1) / divisor;

    reals high = reals_of_small(digits >> 32, 0x1p32), low = reals_of_small(digits & UINT32_MAX, 1);
    reals dividend = high + low, quotient = dividend / divisor;
    if (!large)
        return quotient;

    reals lost = reals_remainder(dividend, quotient, divisor) + (low - (dividend - high));
    reals correction = lost * (1 / divisor);
    reals result = quotient + correction * (1 + 0x1p-32);
    lanes doubt = (lanes)result ^ (lanes)(quotient + correction * (1 - 0x1p-32));
    lanes fraction = (lanes)(result + 0x1p52 - 0x1p52) ^ (lanes)result;

    /* An integer may have to be TAPE_ROUNDED. */
    lanes is_integer = (fraction - 1) | (bits_of_double(0x1p52) - 1 - (lanes)result);
    n->unfit |= -n->point & (-doubt | (is_integer & ((UINT64_C(1) << 53) - digits)));
    return result;
}

INLINE void make_word(number_lanes *n, size_t words, bool points, bool large) {
    lanes word = (n->digits[0] ^ n->negative) - n->negative, kind = lanes_of(TAPE_INT64);
    if (points) {
        lanes is_integer = (lanes)(n->point == 0);
        word = lanes_select(is_integer, word, (lanes)divide(n, words, large) | n->negative << 63);
        kind = lanes_select(is_integer, kind, lanes_of(TAPE_DOUBLE));
    }
    n->word = word;
    n->kind = kind;
}

INLINE lanes run_lanes(const uint8_t *text, const number_batch *batch, number_lanes *all,
                       size_t words, bool convert) {
    const size_t vectors = (batch->count + LANES - 1) / LANES;
    lanes points = {0}, large = {0}, unfit = {0};
    for (size_t v = 0; v < vectors; v++) {
        load_digits(&all[v], text, batch->spans + v * LANES, words);
        points |= all[v].point;
    }
    if (!lanes_any(points)) {
        for (size_t v = 0; v < vectors; v++) {
            join_digits(&all[v], words, false, convert);
            make_word(&all[v], words, false, false);
            unfit |= all[v].unfit;
        }
    } else {
        for (size_t v = 0; v < vectors; v++) {
            join_digits(&all[v], words, true, convert);
            if (words == MOST_WORDS)
                large |= -all[v].point & ((UINT64_C(1) << 53) - all[v].digits[0]);
        }
        bool has_large = lanes_signs(large);
        lanes distrust = lanes_of(convert && !rounds_to_nearest() ? UINT64_MAX : 0);
        for (size_t v = 0; v < vectors; v++) {
            if (convert)
                make_word(&all[v], words, true, has_large);
            unfit |= all[v].unfit |= distrust;
        }
    }
    return unfit;
}

/* Without `convert` it only checks. Leaves the verdicts in `unfit`, and returns whether all fit.
 * The last vector of spans must be filled up with repeats. */
INLINE bool run_batch(const uint8_t *text, const number_batch *batch, number_lanes *all,
                      bool convert) {
    lanes longest = {0};
    for (size_t at = 0; at < batch->count; at += LANES)
        longest |= lengths_of(lanes_load(batch->spans + at)) - 1;
    return !lanes_signs(!lanes_any(longest >> 3)   ? run_lanes(text, batch, all, 1, convert)
                        : !lanes_any(longest >> 4) ? run_lanes(text, batch, all, 2, convert)
                                                   : run_lanes(text, batch, all, 3, convert));
}

static NOINLINE bool convert_lanes(const uint8_t *text, const number_batch *batch,
                                   number_lanes *all) {
    return run_batch(text, batch, all, true);
}

static NOINLINE bool check_lanes(const uint8_t *text, const number_batch *batch,
                                 number_lanes *all) {
    return run_batch(text, batch, all, false);
}

/* One number, the slow and sure way. */
static NOINLINE bool finish_slowly(lj_tape *tape, const uint8_t *text, uint64_t span, size_t index,
                                   bool convert) {
    lj_number number = lj_read_number(text + low_half(span), text + high_half(span));
    if (convert)
        tape_set_number(tape, index, number.kind, number.word, span);
    return number.kind != 0;
}

/* Returns false if a number is invalid. `text` can be read NUMBER_REACH around each. */
INLINE bool finish_batch(lj_tape *tape, const uint8_t *text, uint32_t *entries, size_t count,
                         bool convert) {
    number_batch batch;
    batch.count = count;
    for (size_t i = 0; i < LANES; i++) /* fill the last vector with repeats */
        entries[count + i] = entries[count - 1];
    for (size_t at = 0; at < count; at += LANES)
        for (size_t i = at; i < at + LANES; i++)
            batch.spans[i] = tape->words[entries[i]];

    number_lanes all[BATCH_SIZE / LANES];
    const bool all_fit = (convert ? convert_lanes : check_lanes)(text, &batch, all);
    uint64_t *tape_words = tape->words;
    uint8_t *tape_kinds = tape->kinds;
    for (size_t v = 0; convert && v * LANES < count; v++) {
        for (size_t i = 0; i < LANES; i++) {
            const size_t index = entries[v * LANES + i];
            tape_words[index] = all[v].word[i];
            tape_kinds[index] = ((const uint8_t *)&all[v].kind)[8 * i];
        }
    }
    if (likely(all_fit))
        return true;
    for (size_t at = 0; at < count; at += LANES)
        FOR_EACH_BIT (rest, lanes_signs(all[at / LANES].unfit) & first_bits(count - at)) {
            size_t i = at + lowest_bit(rest);
            if (!finish_slowly(tape, text, batch.spans[i], entries[i], convert))
                return false;
        }
    return true;
}

static NOINLINE bool convert_batch(lj_tape *tape, const uint8_t *text, uint32_t *entries,
                                   size_t count) {
    return finish_batch(tape, text, entries, count, true);
}

static NOINLINE bool check_batch(lj_tape *tape, const uint8_t *text, uint32_t *entries,
                                 size_t count) {
    return finish_batch(tape, text, entries, count, false);
}
