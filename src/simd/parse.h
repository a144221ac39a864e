/* The vector parser. It takes the input a chunk at a time, and runs each of these tight loops over
 * the whole chunk while that is in the first-level cache:
 *
 *   stage 1   classify        bytes -> three masks for each block, and a copy of the text
 *             find_tokens     masks -> where tokens start, and where leaves start and end
 *             list_tokens     masks -> the first byte of each token, the span of each leaf
 *   stage 2   check_grammar   first bytes -> the kinds on the tape
 *             fill_words      spans -> the words on the tape; brackets, numbers, escapes
 *
 * With `build` it fills the tape. Without, it only validates, in memory that follows the depth. */
#include "simd/classify.h"

#include "simd/check_utf8.h"
#include "simd/find_tokens.h"

#include "simd/brackets.h"
#include "simd/grammar.h"
#include "simd/numbers.h"
#include "simd/unescape.h"

typedef struct parser {
    lj_tape *tape;
    const lj_input *input;
    carry carry;
    nesting nesting;
    size_t number_count;
    bool dense; /* whether the last chunk had many tokens */
    number_batch numbers;
    token_list list;
} parser;

static NOINLINE bool convert_batch(parser *p) {
    return p->input->flags & LIBJSON_KEEP_NUMBERS
               ? finish_numbers(p->tape, p->input->text, &p->numbers, p->number_count, KEEP_NUMBERS)
               : finish_numbers(p->tape, p->input->text, &p->numbers, p->number_count,
                                CONVERT_NUMBERS);
}

static NOINLINE bool check_batch(parser *p) {
    return finish_numbers(p->tape, p->input->text, &p->numbers, p->number_count, CHECK_NUMBERS);
}

INLINE bool empty_batch(parser *p, bool build) {
    bool valid = build && !(p->input->flags & SKIM) ? convert_batch(p) : check_batch(p);
    p->number_count = 0;
    return valid;
}

/* The copy has padding on both sides, but the input has none. */
INLINE bool collect_numbers(parser *p, size_t base, uint64_t numbers, bool build) {
    const uint8_t *text = build ? p->tape->text : p->input->text;
    const uint64_t *spans = p->tape->words + base;
    size_t count = p->number_count;
    FOR_EACH_BIT (rest, numbers) {
        size_t bit = lowest_bit(rest);
        uint64_t span = spans[bit];
        if (build || (high_half(span) >= NUMBER_WINDOW && low_half(span) + 8 <= p->input->length))
            collect_number(&p->numbers, count++, text, span, base + bit);
        else if (!finish_number(p->tape, text, span, 0, CHECK_NUMBERS))
            return false;
    }
    p->number_count = count;
    return count < BLOCK_SIZE || empty_batch(p, build);
}

/* The first letter is known, so the length and the last four letters settle it. */
INLINE bool check_literals(const parser *p, size_t base, uint64_t literals) {
    static const char endings[4][8] = {"alse\5", "null\4", "true\4"};
    uint64_t wrong = 0;
    FOR_EACH_BIT (rest, literals) {
        size_t index = base + lowest_bit(rest);
        size_t start = low_half(p->tape->words[index]), end = high_half(p->tape->words[index]);
        if (unlikely(end < 4))
            return false;
        wrong |= halves(load32(p->input->text + end - 4), end - start) ^
                 load64(endings[p->tape->kinds[index] >> 3 & 3]);
    }
    return !wrong;
}

static NOINLINE bool build_escaped(parser *p, size_t index) {
    return unescape(p->tape, p->input, index, true);
}

static NOINLINE bool check_escaped(parser *p, size_t index) {
    return unescape(p->tape, p->input, index, false);
}

/* Gives the entries from `first` on their words, 64 at a time. Returns the first span that is left
 * over, or NULL if an entry is invalid. */
INLINE const uint32_t *fill_words(parser *p, size_t first, bool build) {
    lj_tape *tape = p->tape;
    const uint32_t *spans = p->list.edges;
    for (size_t base = first; base < tape->count; base += BLOCK_SIZE) {
        size_t count = min_size(tape->count - base, BLOCK_SIZE);
        uint64_t live = first_bits(count);
        block kinds = block_and(block_load(tape->kinds + base), TAPE_MARK - 1);
        block folded = block_and(kinds, (uint8_t)~0x20);

        uint64_t opens = block_equal(folded, '[') & live, closes = block_equal(folded, ']') & live;
        uint64_t leaves = live & ~(opens | closes);
        uint64_t escaped = block_equal(kinds, TAPE_ESCAPED) & live;
        uint64_t scalars = leaves & ~escaped & ~block_equal(kinds, TAPE_STRING);
        uint64_t literals =
            scalars & (block_equal(kinds, TAPE_TRUE) | block_equal(kinds, TAPE_FALSE) |
                       block_equal(kinds, TAPE_NULL));

        spread_pairs(tape->words + base, spans, leaves, count);
        spans += 2 * count_bits(leaves);

        if (!pair_brackets(tape, &p->nesting, base, opens, closes, p->input->max_depth) ||
            !check_literals(p, base, literals) ||
            !collect_numbers(p, base, scalars & ~literals, build))
            return NULL;
        FOR_EACH_BIT (rest, escaped)
            if (!(build ? build_escaped : check_escaped)(p, base + lowest_bit(rest)))
                return NULL;
    }
    return spans;
}

INLINE bool stage1(parser *p, const chunk *c, bool build) {
    planes classes;
    token_masks found;
    bool ascii = classify(&classes, c, build ? p->tape->text + c->offset : NULL);
    if ((!ascii || (c->offset && c->text[-1] >= 0x80)) && !check_utf8(c))
        return false;
    if (!find_tokens(&found, &classes, chunk_blocks(c), &p->carry))
        return false;
    if (p->dense)
        list_tokens(&p->list, &found, c, true);
    else
        list_tokens(&p->list, &found, c, false);
    p->dense = p->list.byte_count > 12 * CHUNK_BLOCKS;
    mark_escaped_strings(&p->list, &found);
    return true;
}

/* Takes all the tokens but the last few. Those wait for the next chunk, which also means that every
 * leaf that is taken has ended. */
INLINE bool stage2(parser *p, const chunk *c, bool build) {
    lj_tape *tape = p->tape;
    token_list *list = &p->list;
    if (c->is_last) {
        store32(list->first_bytes + list->byte_count, (uint32_t)EACH_BYTE(']'));
        list->byte_count += TOKENS_AHEAD;
    }
    if (list->byte_count <= TOKENS_BEHIND + TOKENS_AHEAD)
        return true;

    size_t count = list->byte_count - TOKENS_BEHIND - TOKENS_AHEAD, first = tape->count;
    if (unlikely(first + count > tape->capacity) &&
        !lj_tape_grow(tape, first + count, c->offset + CHUNK_SIZE, build ? p->input->length : 0))
        return false;
    if (!check_grammar(tape, list->first_bytes, count))
        return false;

    /* Outside any container there is room for one thing: the root. */
    if (p->nesting.depth == 0 &&
        (first || !(tape_opens(tape->kinds[0]) || (c->is_last && count == 1))))
        return false;
    const uint32_t *rest = fill_words(p, first, build);
    if (!rest)
        return false;

    if (!c->is_last) {
        list->byte_count -= count;
        store32(list->first_bytes, load32(list->first_bytes + count));
        list->edge_count -= (size_t)(rest - list->edges);
        memmove(list->edges, rest, 2 * TOKENS_AHEAD * sizeof *rest);
        if (p->nesting.depth == 0)
            return false;
        if (!build)
            keep_open_containers(tape, &p->nesting, first);
    }
    return true;
}

INLINE bool run_parser(lj_tape *tape, const lj_input *input, bool build) {
    if (!lj_tape_start(tape, build ? input->length : 0))
        return false;
    parser p;
    p.tape = tape;
    p.input = input;
    p.carry = (carry){0};
    p.nesting = (nesting){0};
    p.number_count = 0;
    p.dense = true;
    p.list.first_bytes[0] = '[';
    p.list.byte_count = TOKENS_BEHIND;
    p.list.edge_count = 0;

    chunk c = {.is_last = false};
    for (; !c.is_last; c.offset += CHUNK_SIZE) {
        size_t left = input->length - c.offset;
        c.text = input->text + c.offset;
        c.is_last = left < CHUNK_SIZE;
        c.whole_blocks = min_size(left, CHUNK_SIZE) / BLOCK_SIZE;
        if (c.is_last)
            c.tail = block_load_partial(c.text + c.whole_blocks * BLOCK_SIZE, left % BLOCK_SIZE);
        if (!stage1(&p, &c, build) || (c.is_last && p.carry.in_string) || !stage2(&p, &c, build))
            return false;
    }
    return tape->count && p.nesting.depth == 0 && (!p.number_count || empty_batch(&p, build));
}

static bool parse(lj_tape *tape, const lj_input *input) {
    return run_parser(tape, input, true);
}

static bool validate(lj_tape *tape, const lj_input *input) {
    return run_parser(tape, input, false);
}
