#include "stream/framing/prefix.h"

/* ---- A prefix is plain if clues.h would find nothing in it. Any doubt is left to that. ---- */

enum { LONGEST_PLAIN_PREFIX = 1024 };

/* The next byte that may be a brace, a quote of either kind, an LF or a NUL; or NULL. */
INLINE const uint8_t *next_notable(const uint8_t *at, const uint8_t *end) {
    for (; end - at >= 8; at += 8) {
        const uint64_t word = load64(at);
        const uint64_t found = zero_bytes(word ^ EACH_BYTE('{')) |
                               zero_bytes(word & ~EACH_BYTE('\n')) |
                               zero_bytes((word | EACH_BYTE('"' ^ '\'')) ^ EACH_BYTE('\''));
        if (found)
            return at + lowest_bit(found) / 8;
    }
    return NULL;
}

/* The first brace of the line, unless a key may stand before it. */
INLINE const uint8_t *find_brace(lj_bytes text) {
    const uint8_t *at = text.at, *end = at + min_size(bytes_left(text), LONGEST_PLAIN_PREFIX);
    while ((at = next_notable(at, end)) && *at != '{') {
        if (*at == '\n' || *at == '\0')
            return NULL;
        for (at++; at < end && is_space(*at) && *at != '\n';)
            at++;
        if (at < end && *at == ':')
            return NULL;
    }
    return at;
}

INLINE bool may_be_empty(const uint8_t *brace, const uint8_t *end) {
    const uint8_t *at = brace + 1;
    while (at < end && *at == ' ')
        at++;
    return at == end || *at != '"';
}

/* The object of a line that has a plain prefix, or NULL. `prefix` gets that, trimmed. */
INLINE const uint8_t *find_object(lj_bytes text, lj_bytes *prefix) {
    const uint8_t *brace = find_brace(text);
    *prefix = (lj_bytes){text.at, brace};
    if (!brace || brace == text.at)
        return brace;
    while (is_space(*prefix->at))
        prefix->at++;
    if (prefix->at == brace || *prefix->at == 0xEF) /* an indent, or a byte-order mark */
        return NULL;
    while (is_space(prefix->end[-1]))
        prefix->end--;
    const uint8_t last = prefix->end[-1];
    return last == ',' || last == '[' || *prefix->at == ':' || may_be_empty(brace, text.end)
               ? NULL
               : brace;
}

const uint8_t *lj_find_plain_object(lj_bytes text, lj_bytes *prefix) {
    *prefix = (lj_bytes){text.at, text.at};
    return bytes_left(text) && *text.at == '{' ? text.at : find_object(text, prefix);
}

/* ---- The line ---- */

bool lj_take_prefixed_object(lj_window *window, lj_recorder *recorder) {
    lj_window *w = window;
    while (unlikely(*w->bytes.at == '\n') && bytes_left(w->bytes) > 1) {
        window_pass_line(w, w->bytes.at);
        w->position.place.column = 1;
    }
    lj_bytes prefix;
    const uint8_t *object = find_object(w->bytes, &prefix);
    if (unlikely(!object || !lj_take_last_object(w, recorder, object)))
        return false;
    recorder->record.prefix = (const char *)prefix.at;
    recorder->record.prefix_length = bytes_left(prefix);
    w->position.place.column = 1;
    return true;
}
