#include "dom/sort.h"

#include "core/utf8.h"

typedef struct member {
    libjson_value key, value;
} member;

/* The UTF-16 of the character at `at`, with its first unit in the high half. */
static uint32_t units_at(const uint8_t *at, const uint8_t *end) {
    const uint32_t code = utf8_decode(at, end, true).code, above = code - 0x10000;
    return code < 0x10000 ? code << 16
                          : (0xD800 + (above >> 10)) << 16 | (0xDC00 + (above & 0x3FF));
}

/* UTF-8 has the same order, but for the characters that need two units. */
static bool comes_before(libjson_value a, libjson_value b) {
    const uint8_t *x = text_of(a), *y = text_of(b);
    const size_t common = min_size(length_of(a), length_of(b));
    size_t at = 0;
    while (at < common && x[at] == y[at])
        at++;
    if (at == common || (x[at] | y[at]) < 0x80)
        return at == common ? length_of(a) < length_of(b) : x[at] < y[at];
    while (is_continuation(x[at]))
        at--;
    uint32_t p = units_at(x + at, x + length_of(a)), q = units_at(y + at, y + length_of(b));
    /* One may be a lone surrogate, and the other a pair. */
    if (p >> 16 == q >> 16 && !(uint16_t)p && at + 3 < length_of(a))
        p |= units_at(x + at + 3, x + length_of(a)) >> 16;
    else if (p >> 16 == q >> 16 && !(uint16_t)q && at + 3 < length_of(b))
        q |= units_at(y + at + 3, y + length_of(b)) >> 16;
    return p < q;
}

static void merge(member *to, const member *first, const member *middle, const member *end) {
    for (const member *second = middle; first < middle || second < end;)
        *to++ = first == middle || (second < end && comes_before(second->key, first->key))
                    ? *second++
                    : *first++;
}

bool lj_sort_members(libjson_doc *doc, libjson_value *members, size_t count) {
    const lj_arena_mark mark = doc->arena.top;
    member *from = (member *)(void *)members,
           *to = lj_doc_take(doc, size_of_many(count, sizeof *to));
    if (!to)
        return false;
    for (size_t width = 1; width < count; width *= 2) {
        for (size_t at = 0; at < count; at += 2 * width)
            merge(to + at, from + at, from + min_size(at + width, count),
                  from + min_size(at + 2 * width, count));
        member *sorted = to;
        to = from;
        from = sorted;
    }
    memmove(members, from, count * sizeof *from);
    doc->arena.top = mark;
    return true;
}
