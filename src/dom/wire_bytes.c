/* Base64 and hex, as RFC 4648 has them. A kernel does most of a long text of base64. */
#include "dom/wire.h"

/* For each character, one more than its value; or 0. */
#define RUN_2(first, value) [first] = (value) + 1, (value) + 2
#define RUN_4(first, value) RUN_2(first, value), RUN_2((first) + 2, (value) + 2)
#define RUN_6(first, value) RUN_4(first, value), RUN_2((first) + 4, (value) + 4)
#define RUN_10(first, value) RUN_6(first, value), RUN_4((first) + 6, (value) + 6)
#define RUN_26(first, value)                                                                       \
    RUN_10(first, value), RUN_10((first) + 10, (value) + 10), RUN_6((first) + 20, (value) + 20)

static const uint8_t hex_values[256] = {RUN_10('0', 0), RUN_6('a', 10), RUN_6('A', 10)};
static const uint8_t base64_values[256] = {
    RUN_26('A', 0), RUN_26('a', 26), RUN_10('0', 52), ['+'] = 63,
    ['-'] = 63,     ['/'] = 64,      ['_'] = 64};

/* ---- Reading. These return the end, or NULL. ---- */

static uint8_t *decode_hex(uint8_t *to, const uint8_t *text, size_t length) {
    unsigned all = length % 2 * 16;
    for (size_t i = 0; i + 1 < length; i += 2) {
        const unsigned high = hex_values[text[i]] - 1U, low = hex_values[text[i + 1]] - 1U;
        all |= high | low;
        *to++ = (uint8_t)(high << 4 | low);
    }
    return all < 16 ? to : NULL;
}

/* Any text, a character at a time. */
static uint8_t *decode_end_of_base64(uint8_t *to, const uint8_t *at, const uint8_t *end) {
    size_t count = 0, padding = 0;
    for (uint32_t bits = 0; at < end; at++) {
        if (base64_values[*at] && !padding) {
            bits = bits << 6 | (base64_values[*at] - 1U);
            if (count++ % 4)
                *to++ = (uint8_t)(bits >> 2 * (-count % 4));
        } else if (*at == '=') {
            padding++;
        } else if (*at != '\n' && *at != '\r') {
            return NULL;
        }
    }
    return count % 4 != 1 && (!padding || padding == -count % 4) ? to : NULL;
}

static uint8_t *decode_base64(uint8_t *to, const lj_shape *shape, const uint8_t *text,
                              size_t length) {
    size_t at = shape->wire.decode ? shape->wire.decode(to, text, length) : 0;
    for (to += at / 4 * 3; length - at >= 4; at += 4, to += 3) {
        const uint32_t a = base64_values[text[at]] - 1U, b = base64_values[text[at + 1]] - 1U,
                       c = base64_values[text[at + 2]] - 1U, d = base64_values[text[at + 3]] - 1U;
        if ((a | b | c | d) > 63)
            break;
        store32(to, __builtin_bswap32(a << 26 | b << 20 | c << 14 | d << 8));
    }
    return decode_end_of_base64(to, text + at, text + length);
}

static bool is_encoded_as(const lj_shape *shape, libjson_bytes data, libjson_value string) {
    enum { PART = 3 * 64 };
    uint8_t text[2 * PART + LJ_PADDING];
    size_t at = 0;
    for (size_t done = 0; done < data.length; done += PART) {
        const libjson_bytes part = {data.data + done, min_size(data.length - done, PART)};
        const size_t length = (size_t)(lj_encode(text, shape, part) - text);
        if (length > length_of(string) - at || memcmp(text, text_of(string) + at, length) != 0)
            return false;
        at += length;
    }
    return at == length_of(string);
}

libjson_status lj_store_bytes(libjson_doc *doc, const lj_shape *shape, libjson_value string,
                              void *to) {
    const size_t length = length_of(string);
    uint8_t *data = lj_doc_take(doc, length - length / 4 + 1); /* the arena has padding after it */
    if (!data)
        return LIBJSON_ERROR_MEMORY;
    const uint8_t *end = shape->wire.encoding == LIBJSON_HEX
                             ? decode_hex(data, text_of(string), length)
                             : decode_base64(data, shape, text_of(string), length);
    const libjson_bytes bytes = {data, end ? (size_t)(end - data) : 0};
    if (!end || (shape->form == FORM_FIXED_BYTES && bytes.length != shape->size) ||
        (shape->wire.is_exact && !is_encoded_as(shape, bytes, string)))
        return LIBJSON_ERROR_SHAPE;
    if (shape->form == FORM_BYTES) {
        *(libjson_bytes *)to = bytes;
    } else {
        memcpy(to, data, shape->size);
        doc->arena.top.next = data;
    }
    return LIBJSON_OK;
}

/* ---- Writing ---- */

static uint8_t *encode_hex(uint8_t *to, libjson_bytes data) {
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < data.length; i++) {
        *to++ = (uint8_t)digits[data.data[i] >> 4];
        *to++ = (uint8_t)digits[data.data[i] & 15];
    }
    return to;
}

INLINE void encode_three(uint8_t *to, const char *digits, uint32_t a, uint32_t b, uint32_t c) {
    const uint32_t bits = a << 16 | b << 8 | c;
    to[0] = (uint8_t)digits[bits >> 18];
    to[1] = (uint8_t)digits[bits >> 12 & 63];
    to[2] = (uint8_t)digits[bits >> 6 & 63];
    to[3] = (uint8_t)digits[bits & 63];
}

uint8_t *lj_encode(uint8_t *to, const lj_shape *shape, libjson_bytes data) {
    if (shape->wire.encoding == LIBJSON_HEX)
        return encode_hex(to, data);
    const bool for_url = shape->wire.encoding == LIBJSON_BASE64URL;
    const char *digits = for_url
                             ? "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
                             : "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint8_t *from = data.data;
    size_t at = shape->wire.encode ? shape->wire.encode(to, from, data.length, for_url) : 0;
    for (to += at / 3 * 4; data.length - at >= 3; at += 3, to += 4)
        encode_three(to, digits, from[at], from[at + 1], from[at + 2]);
    const size_t left = data.length - at;
    if (!left)
        return to;
    encode_three(to, digits, from[at], left == 2 ? from[at + 1] : 0, 0);
    memcpy(to + left + 1, "==", 2);
    return to + (for_url ? left + 1 : 4);
}
