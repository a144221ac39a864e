/* Stage 2, for the strings that have escapes: decode them from the input over their copy. */
#include "simd/vector.h"
#include "utf8.h"

/* Decodes the run of escapes at `*from`. Returns false if one is invalid. */
INLINE bool decode_escapes(const uint8_t **from, const uint8_t *end, uint8_t **to, uint8_t *kind,
                           bool build) {
    const uint8_t *at = *from;
    do {
        if (at[1] == 'u') {
            lj_character c = read_unicode_escape(at, end);
            if (unlikely(c.code == NOT_A_CHARACTER))
                return false;
            if (unlikely(is_surrogate(c.code)))
                *kind = TAPE_SURROGATES;
            if (build)
                *to = utf8_encode(*to, c.code);
            at += c.size;
        } else {
            uint8_t byte = lj_unescaped[at[1]];
            if (unlikely(!byte))
                return false;
            if (build)
                *(*to)++ = byte;
            at += 2;
        }
    } while (*at == '\\'); /* the closing quote stops this */
    *from = at;
    return true;
}

/* Unescapes the string at `index` and mends its entry; or without `build`, only checks it. */
INLINE bool unescape(lj_tape *tape, const lj_input *input, size_t index, bool build) {
    size_t start = low_half(tape->words[index]), stop = high_half(tape->words[index]);
    const uint8_t *from = input->text + start + 1, *end = input->text + stop;
    uint8_t *to = build ? tape->text + start + 1 : NULL, kind = TAPE_ESCAPED;

    /* Whole blocks are stored, which runs over into the text after the string. */
    block after = build ? block_load(tape->text + stop) : (block){0};
    while (from < end) {
        block text = block_load_until(from, input->text + input->length);
        uint64_t backslash = block_equal(text, '\\');
        size_t plain = min_size(backslash ? lowest_bit(backslash) : 64, (size_t)(end - from));
        if (build)
            block_store(to, text);
        if (!backslash && end - from > BLOCK_SIZE) { /* a branch, so that the next load can start */
            from += BLOCK_SIZE;
            to = build ? to + BLOCK_SIZE : NULL;
            continue;
        }
        from += plain;
        to = build ? to + plain : NULL;
        if (from < end && !decode_escapes(&from, end, &to, &kind, build))
            return false;
    }
    if (build) {
        block_store(tape->text + stop, after);
        *to = '\0';
        tape->words[index] = halves(start, (size_t)(to - tape->text));
        tape->kinds[index] = (tape->kinds[index] & TAPE_MARK) | kind;
    }
    return kind != TAPE_SURROGATES ||
           !(input->flags & (LIBJSON_REJECT_SURROGATES | LIBJSON_REPLACE_SURROGATES));
}
