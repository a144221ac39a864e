/* Checking a string that comes from the program: by the kernel, or a character at a time. */
#include "core/utf8.h"
#include "dom/value.h"
#include "simd/kernel.h"

uint8_t lj_string_type(const uint8_t *text, size_t length) {
    if (!length)
        return TYPE_STRING;
    const lj_kernel *kernel = lj_active_kernel();
    uint8_t type = kernel->inspect_string ? kernel->inspect_string(text, length) : 0;
    if (likely(type))
        return type;

    type = TYPE_STRING;
    uint32_t previous = 0;
    for (const uint8_t *end = text + length; text < end;) {
        lj_character c = utf8_decode(text, end, true);
        /* WTF-8 has only one form for a pair of surrogates, and it is UTF-8's. */
        if (c.code == NOT_A_CHARACTER || (is_high_surrogate(previous) && is_low_surrogate(c.code)))
            return 0;
        if (is_surrogate(c.code))
            type = TYPE_SURROGATES;
        else if (needs_escape(c.code) && type == TYPE_STRING)
            type = TYPE_ESCAPED;
        previous = c.code;
        text += c.size;
    }
    return type;
}

uint8_t *lj_mend_utf8(uint8_t *to, lj_bytes *text, size_t size) {
    const uint8_t *at = text->at, *stop = at + min_size(size, bytes_left(*text));
    while (at < stop) {
        lj_character c = utf8_decode(at, text->end, true);
        at += c.size;
        if (is_high_surrogate(c.code) && at < text->end) {
            lj_character low = utf8_decode(at, text->end, true);
            if (is_low_surrogate(low.code)) { /* a pair, as CESU-8 and Java have it */
                c.code = join_surrogates(c.code, low.code);
                at += low.size;
            }
        }
        to = utf8_encode(to, c.code == NOT_A_CHARACTER ? REPLACEMENT_CHARACTER : c.code);
    }
    text->at = at;
    return to;
}
