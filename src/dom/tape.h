/* The tape: a parsed document as one entry for each value and closing bracket, in source order.
 * An entry is a kind byte and a word, kept in two arrays. Strings lie in a third, the text.
 *
 *   source   {"id":7,"tags":["a"]}
 *
 *   index    0     1    2   3     4    5      6    7
 *   kind     {     "*   i   "*    [    "      ]    }           * marked as a key
 *   word     7,2   1,4  7   8,13  2,1  16,18  2    7
 *
 * No tape is ever saved. Programs walk this one inline, as "layout 1" at the end of json.h. To
 * change what that describes, stop setting TAG_LAYOUT_1. */
#ifndef LJ_TAPE_H
#define LJ_TAPE_H

#include "core/memory.h"
#include "number/read.h"

/* Where it can be, a kind is the first byte of its token, which spares the kernels a look-up. */
enum lj_tape_kind {
    /* The word is a span of the text, from the opening quote to the NUL that ends the string. */
    TAPE_STRING = '"',          /* needs no escapes */
    TAPE_ESCAPED = '"' & ~0x20, /* may need some; a control, which no token starts with */
    TAPE_SURROGATES = 's',      /* holds a lone surrogate */

    /* The low half of the word is the distance to the matching bracket. For an opening bracket,
     * the high half is the number of children, keys included. */
    TAPE_ARRAY = '[',
    TAPE_ARRAY_END = ']',
    TAPE_OBJECT = '{',
    TAPE_OBJECT_END = '}',

    /* The word is unused. */
    TAPE_TRUE = 't',
    TAPE_FALSE = 'f',
    TAPE_NULL = 'n',
    TAPE_LINE_END = '\n', /* only in a tape of many lines, between their values */

    /* The word is the number. */
    TAPE_INT64 = NUMBER_INT64,
    TAPE_UINT64 = NUMBER_UINT64,
    TAPE_DOUBLE = NUMBER_DOUBLE,
    TAPE_MINUS_ZERO = NUMBER_MINUS_ZERO,
    TAPE_ROUNDED = NUMBER_ROUNDED,

    /* The word is a span of the text, from the number's first byte to the NUL after it. */
    TAPE_NUMBER_TEXT = NUMBER_TEXT,

    /* Added to a string that is a key, and to both brackets of a container that has one. */
    TAPE_MARK = 0x80,
};

/* For a table that is indexed by a kind. */
#define MARKED_OR_NOT(kind, value) [kind] = (value), [(kind) | TAPE_MARK] = (value)

INLINE uint8_t tape_unmarked(uint8_t kind) {
    return kind & (TAPE_MARK - 1);
}

INLINE bool tape_opens(uint8_t kind) {
    return (kind & 0x5F) == TAPE_ARRAY;
}

INLINE bool tape_closes(uint8_t kind) {
    return (kind & 0x5F) == TAPE_ARRAY_END;
}

INLINE uint64_t halves(size_t low, size_t high) {
    return low | (uint64_t)high << 32;
}

INLINE size_t low_half(uint64_t word) {
    return (uint32_t)word;
}

INLINE size_t high_half(uint64_t word) {
    return (size_t)(word >> 32);
}

/* One block holds it all, so that a new document costs a single allocation:
 *
 *   | padding | text | padding | words | kinds |
 */
typedef struct lj_tape {
    uint8_t *text;
    uint64_t *words;
    uint8_t *kinds;
    const uint8_t *types;   /* lj_type_of_kind */
    uint32_t life;          /* changes when its values die: see is_dead */
    uint32_t max_depth;     /* the limit that it was made under */
    size_t count, capacity; /* in entries */
    uint64_t name;          /* of what it holds, for one who comes back to it; or 0 */
    lj_buffer block;
    const libjson_allocator *allocator;
} lj_tape;

#define IS_WHERE_PROGRAMS_LOOK(field)                                                              \
    (offsetof(lj_tape, field) == offsetof(libjson_private_tape, field))
_Static_assert(IS_WHERE_PROGRAMS_LOOK(text) && IS_WHERE_PROGRAMS_LOOK(words) &&
                   IS_WHERE_PROGRAMS_LOOK(kinds) && IS_WHERE_PROGRAMS_LOOK(types) &&
                   IS_WHERE_PROGRAMS_LOOK(life),
               "layout 1");

/* A kernel stores whole vectors, up to this many entries past the last that it means to. */
#define TAPE_SLACK 64

/* Where the block has room for text. The direct reader may point `text` elsewhere. */
INLINE uint8_t *tape_own_text(const lj_tape *tape) {
    uint8_t *block = tape->block.data;
    return block + LJ_PADDING - (uintptr_t)block % 64 + LJ_PADDING;
}

/* Lays the block out for `text_size` bytes of text, with all the rest for entries. */
INLINE void tape_lay_out(lj_tape *tape, size_t text_size, size_t slack) {
    tape->text = tape_own_text(tape);
    tape->words = (uint64_t *)(void *)(tape->text + text_size);
    size_t entries = (tape->block.capacity - 2 * LJ_PADDING - text_size) / 9;
    tape->kinds = (uint8_t *)(tape->words + entries);
    tape->capacity = entries - slack;
}

INLINE uint64_t tape_block_size(size_t text_size, uint64_t entries) {
    return 2 * LJ_PADDING + text_size + size_of_many(entries, 9);
}

/* Gives the tape a new block, of this size or a little more. */
bool lj_tape_renew(lj_tape *tape, uint64_t size);

/* Empties the tape, and makes room for so much text and at least so many entries, and for `slack`
 * more that `capacity` does not count. */
INLINE bool tape_start_with(lj_tape *tape, size_t text_size, size_t entries, size_t slack) {
    const uint64_t size = tape_block_size(text_size, entries + slack);
    if (unlikely(size > tape->block.capacity) && !lj_tape_renew(tape, size))
        return false;
    tape_lay_out(tape, text_size, slack);
    tape->name = tape->count = 0;
    return true;
}

/* The same for `length` bytes of input, with a first guess of entries. */
INLINE bool lj_tape_start(lj_tape *tape, size_t length) {
    return tape_start_with(tape, round_up(length + 1, 64) + 2 * LJ_PADDING,
                           min_size(length, 512) / 2 + length / 32, TAPE_SLACK);
}

/* Makes room for at least `needed` entries, which `done` bytes of `length` have given. The three
 * arrays may move. */
bool lj_tape_grow(lj_tape *tape, size_t needed, size_t done, size_t length);

/* The entry after the value at `index` and all that it holds. */
INLINE size_t tape_skip(const lj_tape *tape, size_t index) {
    return index + 1 + (tape_opens(tape->kinds[index]) ? low_half(tape->words[index]) : 0);
}

/* Stores a number that stands at `span` in the text: as `word`, or if `kind` says so, as that
 * text. */
INLINE void tape_set_number(lj_tape *tape, size_t index, uint8_t kind, uint64_t word,
                            uint64_t span) {
    tape->kinds[index] = kind;
    tape->words[index] = kind == TAPE_NUMBER_TEXT ? span : word;
    if (kind == TAPE_NUMBER_TEXT)
        tape->text[high_half(span)] = '\0';
}

/* Whether this is the kind of a number that a parser has only skimmed: see SKIM. */
INLINE bool tape_is_skimmed(uint8_t kind) {
    return is_digit(kind) || kind == '-';
}

/* Converts the skimmed numbers among these entries. */
INLINE void tape_finish_numbers(lj_tape *tape, size_t index, size_t end) {
    for (; index < end; index++) {
        if (!tape_is_skimmed(tape->kinds[index]))
            continue;
        uint64_t span = tape->words[index];
        lj_number number =
            lj_read_number(tape->text + low_half(span), tape->text + high_half(span));
        tape_set_number(tape, index, number.kind, number.word, span);
    }
}

/* A key to look for. `head` is its first eight bytes, or all of them and then zeros. */
typedef struct lj_key {
    const char *text;
    size_t length;
    uint64_t head;
} lj_key;

INLINE lj_key make_key(const char *text, size_t length) {
    lj_key key = {text, length, length >= 8 ? load64(text) : 0};
    for (size_t i = 0; length < 8 && i < length; i++)
        key.head |= (uint64_t)(uint8_t)text[i] << 8 * i;
    return key;
}

/* Whether it is this text, which can be read for eight bytes. */
INLINE bool key_is(lj_key key, const void *text, size_t length) {
    const uint64_t head = load64(text) & first_bits(8 * min_size(length, 8));
    return !((head ^ key.head) | (length ^ key.length)) &&
           (length <= 8 || !memcmp((const char *)text + 8, key.text + 8, length - 8));
}

/* These two give the index of a child of the container at `open`, or 0 if it has no such child. */

/* Scans from the end, so that the first match is the last of any repeats. */
INLINE size_t tape_find_key(const lj_tape *tape, size_t open, lj_key key) {
    const uint64_t *words = tape->words, mask = first_bits(8 * min_size(key.length, 8));
    for (size_t index = open + low_half(words[open]) - 1; index != open; index -= 2) {
        if (tape_closes(tape->kinds[index]))
            index -= low_half(words[index]);
        size_t start = low_half(words[index - 1]) + 1;
        const uint8_t *text = tape->text + start;
        uint64_t differences = ((load64(text) & mask) ^ key.head) |
                               ((high_half(words[index - 1]) - start) ^ key.length);
        if (!differences && (key.length <= 8 || !memcmp(text + 8, key.text + 8, key.length - 8)))
            return index;
    }
    return 0;
}

INLINE size_t tape_find_element(const lj_tape *tape, size_t open, size_t position) {
    size_t size = high_half(tape->words[open]), index = open + 1;
    if (position >= size)
        return 0;
    if (low_half(tape->words[open]) == size + 1) /* one entry for each element */
        return index + position;
    while (position--)
        index = tape_skip(tape, index);
    return index;
}

#endif
