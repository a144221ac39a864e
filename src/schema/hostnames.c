/* IDNA's rules of context and of direction are applied as they stand. Which characters are letters,
 * marks or of one script is judged by Unicode's identifiers and by blocks, and so not exactly. */
#include "schema/hostnames.h"

#include "core/utf8.h"
#include "parse/reference.h"

enum { LONGEST_LABEL = 63, LONGEST_NAME = 253, ZWNJ = 0x200C, ZWJ = 0x200D };

typedef struct label {
    uint32_t codes[LONGEST_LABEL];
    size_t count;
} label;

static bool is_among(uint32_t c, const uint32_t *ranges) {
    while (*ranges && (c < ranges[0] || c > ranges[1]))
        ranges += 2;
    return *ranges;
}

#define IS_AMONG(c, ...) is_among(c, (const uint32_t[]){__VA_ARGS__, 0})

static bool has_any(const label *l, const uint32_t *ranges) {
    for (size_t i = 0; i < l->count; i++)
        if (is_among(l->codes[i], ranges))
            return true;
    return false;
}

#define HAS_ANY(l, ...) has_any(l, (const uint32_t[]){__VA_ARGS__, 0})

/* ---- Punycode, RFC 3492 ---- */

static uint32_t adapt_bias(uint64_t delta, size_t count, bool is_first) {
    uint32_t bias = 0;
    delta /= is_first ? 700 : 2;
    for (delta += delta / count; delta > 455; delta /= 35)
        bias += 36;
    return bias + (uint32_t)(36 * delta / (delta + 38));
}

static uint32_t threshold(uint32_t k, uint32_t bias) {
    return k <= bias ? 1 : k >= bias + 26 ? 26 : k - bias;
}

static bool decode_label(const uint32_t *at, const uint32_t *end, label *l) {
    const uint32_t *dash = end;
    while (dash > at && dash[-1] != '-')
        dash--;
    for (l->count = 0; at + 1 < dash; at++)
        l->codes[l->count++] = *at;
    at += l->count != 0;
    uint64_t code = 0x80, place = 0;
    for (uint32_t bias = 72; at < end; place++) {
        const uint64_t before = place;
        for (uint64_t k = 36, weight = 1, digit = 36; digit >= threshold((uint32_t)k - 36, bias);
             k += 36) {
            if (at == end || *at == '-' || weight > UINT32_MAX)
                return false;
            digit = is_digit(*at) ? *at - '0' + 26 : *at - 'a';
            at++;
            place += digit * weight;
            weight *= 36 - threshold((uint32_t)k, bias);
        }
        bias = adapt_bias(place - before, ++l->count, !before);
        code += place / l->count;
        place %= l->count;
        if (code > 0x10FFFF)
            return false;
        memmove(l->codes + place + 1, l->codes + place,
                (l->count - 1 - (size_t)place) * sizeof *l->codes);
        l->codes[place] = (uint32_t)code;
    }
    return true;
}

/* With its "xn--", if it needs that. */
static size_t encoded_length(const label *l) {
    size_t basic = 0;
    for (size_t i = 0; i < l->count; i++)
        basic += l->codes[i] < 0x80;
    size_t length = basic == l->count ? basic : 4 + basic + (basic != 0);
    uint64_t delta = 0;
    for (uint32_t code = 0x80, bias = 72, done = (uint32_t)basic; done < l->count;
         code++, delta++) {
        uint32_t next = UINT32_MAX;
        for (size_t i = 0; i < l->count; i++)
            next = l->codes[i] >= code && l->codes[i] < next ? l->codes[i] : next;
        delta += (uint64_t)(next - code) * (done + 1);
        code = next;
        for (size_t i = 0; i < l->count; i++) {
            delta += l->codes[i] < code;
            if (l->codes[i] != code)
                continue;
            uint64_t rest = delta;
            for (uint32_t k = 36; length++, rest >= threshold(k, bias); k += 36)
                rest = (rest - threshold(k, bias)) / (36 - threshold(k, bias));
            bias = adapt_bias(delta, done + 1, done == basic);
            delta = 0;
            done++;
        }
    }
    return length;
}

/* ---- Characters, RFC 5892 ---- */

static bool is_mark(uint32_t c) {
    const bool is_decimal = IS_AMONG(c, 0x660, 0x669, 0x6F0, 0x6F9, 0x7C0, 0x7C9, 0xE50, 0xE59) ||
                            (c >= 0x900 && c < 0xE00 && IS_AMONG(c % 128, 0x66, 0x6F));
    return c >= 0x300 && c != 0x30FB && !is_decimal && lj_identifier_role(c) == IDENTIFIER_PART;
}

static bool is_virama(uint32_t c) {
    return (c >= 0x900 && c < 0xD80 && c % 128 == 0x4D) || c == 0xDCA || c == 0xE3A || c == 0xF84 ||
           c == 0x1039 || c == 0x17D2;
}

static bool fits_context(const label *l, size_t i) {
    const uint32_t c = l->codes[i], before = i ? l->codes[i - 1] : 0,
                   after = i + 1 < l->count ? l->codes[i + 1] : 0;
    switch (c) {
    case 0xB7: return before == 'l' && after == 'l';
    case 0x375: return IS_AMONG(after, 0x370, 0x3FF, 0x1F00, 0x1FFF);
    case 0x5F3:
    case 0x5F4: return IS_AMONG(before, 0x591, 0x5F4);
    case 0x30FB:
        return HAS_ANY(l, 0x3041, 0x309F, 0x30A1, 0x30FA, 0x3400, 0x9FFF, 0x20000, 0x323AF);
    case ZWJ: return is_virama(before);
    case ZWNJ:
        return is_virama(before) ||
               (IS_AMONG(before, 0x620, 0x6D3) && IS_AMONG(after, 0x620, 0x6D3));
    default: break;
    }
    if (IS_AMONG(c, 0x660, 0x669))
        return !HAS_ANY(l, 0x6F0, 0x6F9);
    if (c < 0x80 || IS_AMONG(c, 0x6FD, 0x6FE, 0xF0B, 0xF0B, 0x3007, 0x3007))
        return c >= 0x80 || IS_AMONG(c, '-', '-', '0', '9', 'a', 'z');
    return lj_identifier_role(c) != IDENTIFIER_NEVER &&
           !IS_AMONG(c, 0x640, 0x640, 0x7FA, 0x7FA, 0x302E, 0x302F, 0x3031, 0x3035, 0x303B, 0x303B,
                     0xFF00, 0xFFEF);
}

/* ---- Direction, RFC 5893 ---- */

#define RIGHT_TO_LEFT 0x590, 0x6EF, 0x6FA, 0x8FF, 0xFB1D, 0xFDFF, 0xFE70, 0xFEFF

static bool keeps_direction(const label *l) {
    const bool goes_left = HAS_ANY(l, RIGHT_TO_LEFT);
    for (size_t i = 0; i < l->count; i++) {
        const uint32_t c = l->codes[i];
        const bool is_weak =
            IS_AMONG(c, '-', '-', '0', '9', 0x660, 0x669, 0x6F0, 0x6F9, ZWNJ, ZWJ) || is_mark(c);
        if (is_weak ? !i : IS_AMONG(c, RIGHT_TO_LEFT) != goes_left)
            return false;
    }
    return !(HAS_ANY(l, 0x660, 0x669) && HAS_ANY(l, '0', '9'));
}

/* ---- Names ---- */

/* It decodes a label that is in Punycode. */
static bool is_label(label *l) {
    const bool has_dashes = l->count > 3 && l->codes[2] == '-' && l->codes[3] == '-';
    if (has_dashes && l->codes[0] == 'x' && l->codes[1] == 'n') {
        const label encoded = *l;
        if (HAS_ANY(l, 1, '-' - 1, '-' + 1, '0' - 1, '9' + 1, 'a' - 1, 'z' + 1, 0x10FFFF) ||
            !decode_label(encoded.codes + 4, encoded.codes + encoded.count, l) ||
            !HAS_ANY(l, 0x80, 0x10FFFF))
            return false;
    }
    if (!l->count || l->codes[0] == '-' || l->codes[l->count - 1] == '-' || is_mark(l->codes[0]) ||
        (HAS_ANY(l, 0x80, 0x10FFFF) && l->count > 3 && l->codes[2] == '-' && l->codes[3] == '-'))
        return false;
    for (size_t i = 0; i < l->count; i++)
        if (!fits_context(l, i))
            return false;
    return encoded_length(l) <= LONGEST_LABEL;
}

bool lj_is_idn_hostname(lj_bytes text) {
    label l = {.count = 0};
    bool goes_left = false, keeps_directions = true;
    for (size_t length = 0; length <= LONGEST_NAME;) {
        const lj_character c =
            bytes_left(text) ? utf8_decode(text.at, text.end, true) : (lj_character){'.', 0};
        text.at += c.size;
        if (!IS_AMONG(c.code, '.', '.', 0x3002, 0x3002, 0xFF0E, 0xFF0E, 0xFF61, 0xFF61)) {
            if (l.count == LONGEST_LABEL || !c.code)
                return false;
            l.codes[l.count++] = c.code - 'A' < 26 ? c.code | 0x20 : c.code;
            continue;
        }
        if (!is_label(&l))
            return false;
        goes_left |= HAS_ANY(&l, RIGHT_TO_LEFT);
        keeps_directions &= keeps_direction(&l);
        length += encoded_length(&l) + (c.size != 0);
        l.count = 0;
        if (!c.size)
            return length <= LONGEST_NAME && (!goes_left || keeps_directions);
    }
    return false;
}

bool lj_is_hostname(lj_bytes text) {
    for (const uint8_t *at = text.at; at < text.end; at++)
        if (*at >= 0x80)
            return false;
    return lj_is_idn_hostname(text);
}
