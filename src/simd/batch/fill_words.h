/* Stage 2, second loop: give each entry its word, 64 entries at a time. A string's span is its word
 * already. Brackets are paired here, and scalars are put on lists. */

/* The indexes of scalars that wait, so that they can be dealt with in one loop of known length. */
typedef struct waiting {
    uint32_t entries[BATCH_SIZE];
    size_t count;
} waiting;

typedef struct filler {
    lj_tape *tape;
    const lj_input *input;
    nesting nesting;
    waiting numbers, literals;
} filler;

/* Where scalars are read. The copy has padding on both sides, and the input has none. */
INLINE const uint8_t *text_of_scalars(const filler *f, enum job job) {
    return job == VALIDATE ? f->input->text : f->tape->text;
}

/* The first letter, the length and the last four letters settle it. */
INLINE bool finish_literals(filler *f, enum job job) {
    static const char spellings[4][16] = {"alse\5\0\0\0f", "null\4\0\0\0n", "true\4\0\0\0t"};
    const uint8_t *kinds = f->tape->kinds, *text = text_of_scalars(f, job);
    const uint64_t *words = f->tape->words;
    uint64_t wrong = 0;
    for (size_t i = 0; i < f->literals.count; i++) {
        size_t index = f->literals.entries[i], start = low_half(words[index]),
               end = high_half(words[index]);
        if (unlikely(end < 4))
            return false;
        const char *expected = spellings[kinds[index] >> 3 & 3];
        wrong |= (halves(load32(text + end - 4), end - start) ^ load64(expected)) |
                 (kinds[index] ^ (uint8_t)expected[8]);
    }
    f->literals.count = 0;
    return !wrong;
}

INLINE bool finish_numbers(filler *f, enum job job) {
    waiting *numbers = &f->numbers;
    lj_tape *tape = f->tape;
    const uint8_t *text = text_of_scalars(f, job);
    const uint32_t flags = job == VALIDATE ? SKIM : f->input->flags;
    const bool convert = !(flags & (SKIM | LIBJSON_KEEP_NUMBERS));
    uint32_t *first = numbers->entries, *end = first + numbers->count;
    numbers->count = 0;

    /* Without padding, those near either end cannot be read by vectors. */
    for (; job == VALIDATE && first < end && low_half(tape->words[*first]) < NUMBER_REACH; first++)
        if (!finish_slowly(tape, text, tape->words[*first], 0, false))
            return false;
    for (; job == VALIDATE && first < end &&
           high_half(tape->words[end[-1]]) + NUMBER_REACH > f->input->length;
         end--)
        if (!finish_slowly(tape, text, tape->words[end[-1]], 0, false))
            return false;

    const size_t count = (size_t)(end - first);
    if (count && !(convert ? convert_batch : check_batch)(tape, text, first, count))
        return false;
    for (size_t i = 0; flags & LIBJSON_KEEP_NUMBERS && i < count; i++)
        tape_set_number(tape, first[i], TAPE_NUMBER_TEXT, 0, tape->words[first[i]]);
    return true;
}

/* Returns false if a scalar that was waiting is invalid. */
INLINE bool finish_scalars(filler *f, enum job job) {
    return finish_literals(f, job) && finish_numbers(f, job);
}

/* Returns whether the list is full. */
INLINE bool add_waiting(waiting *list, size_t base, uint64_t mask) {
    list_few_places(list->entries + list->count, (uint32_t)base, mask);
    list->count += count_bits(mask);
    return list->count >= BATCH_SIZE - BLOCK_SIZE - LANES;
}

/* Fills the entries from `first` on. Returns the first span that is left over, or NULL if an entry
 * is invalid. */
INLINE const uint32_t *fill_words(filler *f, size_t first, const uint32_t *spans, enum job job) {
    lj_tape *tape = f->tape;
    for (size_t base = first; base < tape->count; base += BLOCK_SIZE) {
        size_t count = min_size(tape->count - base, BLOCK_SIZE);
        uint64_t live = first_bits(count);
        block kinds = block_load(tape->kinds + base), folded = block_and(kinds, 0x5F);
        brackets b = {block_equal(folded, '[') & live, block_equal(folded, ']') & live,
                      job == LINES ? block_equal(kinds, TAPE_LINE_END) & live : 0};
        uint64_t leaves = live & ~(b.opens | b.closes | b.line_ends);
        uint64_t scalars = leaves & ~block_equal(folded, TAPE_ESCAPED);
        uint64_t literals = scalars & block_having(kinds, 0x40); /* letters have that bit */

        spread_pairs(tape->words + base, spans, leaves, count);
        spans += 2 * count_bits(leaves);
        if (!pair_brackets(tape, &f->nesting, base, b, f->input->max_depth, job) ||
            (add_waiting(&f->literals, base, literals) && !finish_literals(f, job)) ||
            (add_waiting(&f->numbers, base, scalars & ~literals) && !finish_numbers(f, job)))
            return NULL;
    }
    return spans;
}
