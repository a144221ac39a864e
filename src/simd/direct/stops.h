/* The direct reader's stage 1. It copies the text, and lists its *stops*: the bytes that end a
 * string or cannot be in one, which are quotes, backslashes and controls.
 *
 *   text    { " i d " : 7 , LF " a " : " \\ n " }
 *   stops     1     4       8  9   11  13 14  16    and the end, 18
 *
 * Stage 2 keeps its place in both. At an opening quote, the next stop is where the string ends, so
 * no string waits for the one before it, and none takes a branch on its length.
 *
 * A long text is listed a chunk at a time. The last stop of a chunk is held back, so all the bytes
 * up to the stop after any listed one have been copied. The end of the text stands in its place:
 * that is a NUL and no quote, so it sends a string the slow way, which lists more. */

enum { DIRECT_CHUNK = 2048 };

typedef struct direct {
    const uint8_t *input;
    uint8_t *text; /* the copy, with a NUL and LJ_PADDING after it */
    size_t length, copied;
    uint32_t flags, depth_left;
    bool is_utf8;            /* so far */
    bool has_skimmed;        /* a number on the tape has been left as text */
    const uint32_t *held_at; /* the place in the list of the stop that is held back; or NULL */
    uint32_t held;

    lj_tape *tape;
    libjson_doc *doc; /* these three are only for shapes */
    uint8_t *result;
    uint32_t fill_floor; /* the least `depth_left` at which the reader still recurses */
    bool skims;
    libjson_text nowhere; /* for a string that is not wanted */

    uint32_t stops[DIRECT_CHUNK + 4 * BLOCK_SIZE];
} direct;

/* A place in the copy, and the first stop that is not before it. It fits two registers. */
typedef struct cursor {
    size_t at;
    const uint32_t *stop; /* NULL once the reader has given up */
} cursor;

#define GIVEN_UP ((cursor){0, NULL})

INLINE uint32_t *list_stops(uint32_t *to, size_t offset, uint64_t stops) {
    list_places(to, (uint32_t)offset, stops, false);
    return to + count_bits(stops);
}

/* Copies the last `rest` bytes, which are fewer than a block, and returns their stops. The
 * vectors that would pass the end are moved back to end with it. */
INLINE uint64_t take_tail(uint8_t *text, const uint8_t *input, size_t length, size_t rest,
                          bytes *any) {
    const size_t at = length - rest;
    block b = {0};
    if (unlikely(length < VECTOR_SIZE)) {
        *any |= b.v[0] = bytes_load_partial(input + at, rest);
        bytes_store(text + at, b.v[0]);
        return block_special(b) & first_bits(rest);
    }
    FOR_EACH_VECTOR (i) {
        const size_t from = min_size(at + i * VECTOR_SIZE, length - VECTOR_SIZE);
        *any |= b.v[i] = bytes_load(input + from);
        bytes_store(text + from, b.v[i]);
    }
    const uint64_t stops = block_special(b), last = stops & ~first_bits(BLOCK_SIZE - VECTOR_SIZE);
    return (stops & first_bits(rest - rest % VECTOR_SIZE)) | last >> 1 >> (63 - rest);
}

/* A chunk that starts within the first block does so at a bracket, or at the start. */
static NOINLINE void check_chunk(direct *d, size_t start, size_t end) {
    const size_t rest = (end - start) % BLOCK_SIZE;
    d->is_utf8 &= check_utf8(d->input + start, end - start - rest, start < BLOCK_SIZE,
                             end == d->length, block_load_partial(d->input + end - rest, rest));
}

/* Copies from `start` to `end`, which is a whole number of blocks unless it `is_last`. Returns the
 * new end of the list. */
INLINE uint32_t *take_chunk_of_stops(direct *d, uint32_t *to, size_t start, size_t end,
                                     bool is_last) {
    const uint8_t *input = d->input;
    uint8_t *text = d->text;
    bytes any = {0};
    size_t at = start;
    for (; at + BLOCK_SIZE <= end; at += BLOCK_SIZE) {
        const block b = block_load(input + at);
        block_store(text + at, b);
        FOR_EACH_VECTOR (i)
            any |= b.v[i];
        to = list_stops(to, at, block_special(b));
    }
    if (is_last) {
        to = list_stops(to, at, take_tail(text, input, end, end - at, &any));
        text[end] = '\0';
    }
    if (unlikely(!bytes_are_ascii(any) || (start && input[start - 1] >= 0x80)))
        check_chunk(d, start, end);
    return to;
}

/* The last chunk has a whole block or more, so its tail overlaps nothing that has been read. */
INLINE bool is_last_chunk(size_t left) {
    return left < DIRECT_CHUNK + BLOCK_SIZE;
}

/* Starts the list again with the stop that was held back, and returns it. */
static NOINLINE const uint32_t *list_more(direct *d) {
    uint32_t *to = d->stops;
    if (d->held_at)
        *to++ = d->held;
    do {
        const size_t start = d->copied;
        const bool is_last = is_last_chunk(d->length - start);
        d->copied = is_last ? d->length : start + DIRECT_CHUNK;
        to = take_chunk_of_stops(d, to, start, d->copied, is_last);
    } while (to < d->stops + 2 && d->copied < d->length);
    d->held_at = d->copied < d->length ? --to : NULL;
    d->held = *to;
    to[0] = to[1] = (uint32_t)d->length;
    return d->stops;
}

/* The same stop, but certainly one that is listed. */
INLINE const uint32_t *listed(direct *d, const uint32_t *stop) {
    return unlikely(stop == d->held_at) ? list_more(d) : stop;
}

/* Goes back to the bracket of a container, none of which has been changed. `copied` is as it was
 * there. */
INLINE cursor go_back(direct *d, cursor c, size_t copied) {
    if (likely(d->copied == copied))
        return c;
    d->copied = c.at;
    d->held_at = NULL;
    return (cursor){c.at, list_more(d)};
}

/* `text` has room for the copy. */
INLINE cursor start_direct(direct *d, const lj_input *input, uint8_t *text) {
    const size_t length = input->length;
    d->input = input->text;
    d->text = text;
    d->length = length;
    d->flags = input->flags;
    d->depth_left = input->max_depth;
    d->is_utf8 = true;
    d->has_skimmed = false;
    d->held_at = NULL;
    d->copied = 0;
    if (unlikely(!is_last_chunk(length))) {
        text[length] = '\0';
        return (cursor){0, list_more(d)};
    }
    uint32_t *end = take_chunk_of_stops(d, d->stops, 0, length, true);
    end[0] = end[1] = (uint32_t)length;
    return (cursor){0, d->stops};
}
