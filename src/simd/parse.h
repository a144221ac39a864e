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
#include "simd/chunk.h"

#include "simd/check_utf8.h"
#include "simd/classify.h"
#include "simd/find_tokens.h"
#include "simd/list_tokens.h"
#include "simd/unescape.h"

#include "simd/brackets.h"
#include "simd/grammar.h"
#include "simd/numbers.h"

typedef struct parser {
    lj_tape *tape;
    const lj_input *input;
    carry carry;
    nesting nesting;
    bool dense; /* whether the last chunk had many tokens */
    number_batch numbers;
    token_list list;
    unescaper unescaper;
} parser;

static NOINLINE bool convert_batch(parser *p) {
    return finish_batch(p->tape, p->tape->text, &p->numbers, true);
}

static NOINLINE bool check_batch(parser *p, const uint8_t *text) {
    return finish_batch(p->tape, text, &p->numbers, false);
}

INLINE bool converts(const parser *p, bool build) {
    return build && !(p->input->flags & (SKIM | LIBJSON_KEEP_NUMBERS));
}

INLINE const uint8_t *text_for_numbers(const parser *p, bool build) {
    return build ? p->tape->text : p->input->text;
}

INLINE bool empty_batch(parser *p, bool build) {
    number_batch *batch = &p->numbers;
    const uint8_t *text = text_for_numbers(p, build);
    bool valid = true;
    if (batch->count > FEW_NUMBERS)
        valid = converts(p, build) ? convert_batch(p) : check_batch(p, text);
    else
        for (size_t i = 0; valid && i < batch->count; i++)
            valid = finish_alone(p->tape, text, batch->spans[i], low_half(batch->heads[i]),
                                 converts(p, build));
    for (size_t i = 0; build && p->input->flags & LIBJSON_KEEP_NUMBERS && i < batch->count; i++)
        tape_set_number(p->tape, low_half(batch->heads[i]), TAPE_NUMBER_TEXT, 0, batch->spans[i]);
    batch->count = 0;
    return valid;
}

/* The copy has padding on both sides, but the input has none. */
INLINE bool collect_numbers(parser *p, size_t base, uint64_t numbers, bool build) {
    const uint8_t *text = text_for_numbers(p, build);
    const uint64_t *words = p->tape->words;
    const size_t length = p->input->length;
    size_t count = p->numbers.count;
    FOR_EACH_BIT (rest, numbers) {
        size_t index = base + lowest_bit(rest);
        uint64_t span = words[index];
        if (build || likely(low_half(span) >= NUMBER_REACH && low_half(span) + 8 <= length)) {
            p->numbers.spans[count] = span;
            p->numbers.heads[count++] = halves(index, load32(text + low_half(span)));
        } else if (!finish_slowly(p->tape, text, span, 0, false)) {
            return false;
        }
    }
    p->numbers.count = count;
    return count < BLOCK_SIZE || empty_batch(p, build);
}

/* The first letter, the length and the last four letters settle it. */
INLINE bool check_literals(const parser *p, size_t base, uint64_t literals) {
    static const char spellings[4][9] = {"alse\5\0\0\0f", "null\4\0\0\0n", "true\4\0\0\0t"};
    const uint8_t *kinds = p->tape->kinds + base, *text = p->input->text;
    const uint64_t *spans = p->tape->words + base;
    uint64_t wrong = 0;
    FOR_EACH_BIT (rest, literals) {
        size_t i = lowest_bit(rest), start = low_half(spans[i]), end = high_half(spans[i]);
        if (unlikely(end < 4))
            return false;
        const char *expected = spellings[kinds[i] >> 3 & 3];
        wrong |= (halves(load32(text + end - 4), end - start) ^ load64(expected)) |
                 (kinds[i] ^ (uint8_t)expected[8]);
    }
    return !wrong;
}

/* Gives the entries from `first` on their words, 64 at a time. Returns the first span that is left
 * over, or NULL if an entry is invalid. */
INLINE const uint32_t *fill_words(parser *p, size_t first, bool build) {
    lj_tape *tape = p->tape;
    const uint32_t *spans = p->list.edges;
    for (size_t base = first; base < tape->count; base += BLOCK_SIZE) {
        size_t count = min_size(tape->count - base, BLOCK_SIZE);
        uint64_t live = first_bits(count);
        block kinds = block_load(tape->kinds + base), folded = block_and(kinds, 0x5F);
        uint64_t opens = block_equal(folded, '[') & live, closes = block_equal(folded, ']') & live;
        uint64_t leaves = live & ~(opens | closes);
        uint64_t scalars = leaves & ~block_equal(folded, TAPE_ESCAPED);
        uint64_t literals = scalars & block_having(kinds, 0x40); /* letters have that bit */

        spread_pairs(tape->words + base, spans, leaves, count);
        spans += 2 * count_bits(leaves);

        if (!pair_brackets(tape, &p->nesting, base, opens, closes, p->input->max_depth, build) ||
            !check_literals(p, base, literals) ||
            !collect_numbers(p, base, scalars & ~literals, build))
            return NULL;
    }
    return spans;
}

static NOINLINE bool decode_escapes(parser *p, const token_masks *found, const tally *before,
                                    const chunk *c) {
    if (!p->tape->text)
        __builtin_unreachable();
    return unescape(&p->unescaper, &p->list, found, *before, c, p->input, p->tape->text);
}

static NOINLINE bool check_escapes(parser *p, const token_masks *found, const tally *before,
                                   const chunk *c) {
    return unescape(&p->unescaper, &p->list, found, *before, c, p->input, NULL);
}

INLINE bool stage1(parser *p, const chunk *c, bool build) {
    token_masks found;
    uint8_t *copy = build ? p->tape->text + c->offset : NULL;
    if (build && !copy)
        __builtin_unreachable();
    planes classes;
    seen any = classify(&classes, c, copy);
    if (((!bytes_are_ascii(any.bits) || (c->offset && c->text[-1] >= 0x80)) && !check_utf8(c)) ||
        !find_tokens(&found, &classes, c, &p->carry, bytes_any(any.sets & IS_BACKSLASH)))
        return false;
    tally before = {0, p->list.byte_count, p->list.edge_count};
    list_tokens(&p->list, &found, c, copy, p->dense);
    p->dense = p->list.byte_count > 12 * CHUNK_BLOCKS;
    if (likely(!found.with_escapes && !p->unescaper.in_string))
        return true;
    return (build ? decode_escapes : check_escapes)(p, &found, &before, c);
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
    p.numbers.count = 0;
    p.dense = true;
    p.unescaper.in_string = p.unescaper.surrogates = false;
    p.unescaper.waiting = 0;
    p.list.first_bytes[0] = '[';
    p.list.byte_count = TOKENS_BEHIND;
    p.list.edge_count = 0;

    chunk c = {.is_last = false};
    for (; !c.is_last; c.offset += CHUNK_SIZE) {
        size_t left = input->length - c.offset;
        c.text = input->text + c.offset;
        c.is_last = left < CHUNK_SIZE;
        c.size = min_size(left, CHUNK_SIZE) / BLOCK_SIZE * BLOCK_SIZE;
        if (c.is_last)
            c.tail = block_load_partial(c.text + c.size, left % BLOCK_SIZE);
        if (!stage1(&p, &c, build) || (c.is_last && p.carry.in_string) || !stage2(&p, &c, build))
            return false;
    }
    if (unlikely(p.unescaper.surrogates)) {
        if (input->flags & (LIBJSON_REJECT_SURROGATES | LIBJSON_REPLACE_SURROGATES))
            return false;
        if (build)
            mark_surrogates(tape);
    }
    return tape->count && p.nesting.depth == 0 && empty_batch(&p, build);
}

static bool parse(lj_tape *tape, const lj_input *input) {
    return run_parser(tape, input, true);
}

static bool validate(lj_tape *tape, const lj_input *input) {
    return run_parser(tape, input, false);
}
