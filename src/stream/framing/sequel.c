#include "stream/framing/sequel.h"

enum { LONGEST_GAP = 512, LONGEST_LOOK = 64 << 10 };

static bool ends_line(uint8_t byte) {
    return byte == '\n' || byte == '\0';
}

/* The size of the code that ends a terminal's colour, if one stands here; or 0. It is too large if
 * the text ends in what may be one. */
static size_t colour_reset_size(const uint8_t *at, size_t left) {
    if (!memcmp(at, "\033[m", min_size(left, 3)))
        return 3;
    return memcmp(at, "\033[0m", min_size(left, 4)) ? 0 : 4;
}

static lj_sequel look_along_line(lj_lookout *l, const uint8_t *text, size_t from, size_t size,
                                 bool is_last) {
    if (l->at < from)
        *l = (lj_lookout){from, .stop = from + LONGEST_LOOK};
    for (; !l->is_clear && l->at < size && l->at < l->stop && !ends_line(text[l->at]); l->at++) {
        if (text[l->at] == ']' && !l->clues.depth && !l->clues.in_string)
            return (lj_sequel){SEQUEL_JSON, from};
        lj_clues_take(&l->clues, text[l->at]);
    }
    l->is_clear |= l->at < size || l->at == l->stop || is_last;
    return (lj_sequel){l->is_clear ? SEQUEL_TEXT : SEQUEL_UNKNOWN, from};
}

lj_sequel lj_sequel_of(lj_lookout *lookout, const uint8_t *text, size_t at, size_t size,
                       bool is_last, bool is_indented) {
    const size_t start = at, stop = min_size(size, at + LONGEST_GAP);
    const bool may_go_on = !is_last && stop < at + LONGEST_GAP;
    const size_t reset = colour_reset_size(text + at, size - at);
    if (reset > size - at && may_go_on)
        return (lj_sequel){SEQUEL_UNKNOWN, at};
    at += reset > size - at ? 0 : reset;

    bool has_comma = false;
    for (; at < stop && text[at] != '\n' && (is_space(text[at]) || (text[at] == ',' && !has_comma));
         at++)
        has_comma |= text[at] == ',';
    if (has_comma && is_indented)
        return (lj_sequel){SEQUEL_JSON, at};
    if (at == stop)
        return (lj_sequel){may_go_on ? SEQUEL_UNKNOWN : SEQUEL_LINE_END, at};
    if (!ends_line(text[at])) {
        if (closes_container(text[at]) || (text[at] == '"' && (has_comma || at == start)))
            return (lj_sequel){SEQUEL_JSON, at};
        return has_comma ? look_along_line(lookout, text, at, size, is_last)
                         : (lj_sequel){SEQUEL_TEXT, at};
    }

    const size_t end = ++at;
    while (is_indented && at < stop && is_space(text[at]))
        at++;
    if (is_indented && (at == stop ? may_go_on : closes_container(text[at])))
        return (lj_sequel){at == stop ? SEQUEL_UNKNOWN : SEQUEL_JSON, end};
    return (lj_sequel){SEQUEL_LINE_END, end};
}

/* A comma within a prefix, as in the time 10:00:00,123, follows a word. */
lj_sequel lj_sequel_behind_prefix(lj_sequel sequel, const uint8_t *text, size_t size,
                                  bool is_last) {
    const size_t stop = sequel.end + 2 * (size_t)LONGEST_GAP;
    lj_clues line = {0};
    if (sequel.kind != SEQUEL_LINE_END)
        return sequel;
    for (size_t at = sequel.end; at < min_size(size, stop); at++) {
        const uint8_t byte = text[at], before = text[at - 1];
        const bool is_outer = !line.depth && !line.in_string;
        if ((is_outer && byte == '{') || (ends_line(byte) && clues_are_blank(&line)))
            return sequel;
        if (is_outer && (closes_container(byte) ||
                         (byte == ',' && (is_space(before) || (before && strchr(":|>]", before))))))
            return (lj_sequel){SEQUEL_JSON, sequel.end};
        if (ends_line(byte))
            line = (lj_clues){0};
        else
            lj_clues_take(&line, byte);
    }
    return size < stop && !is_last ? (lj_sequel){SEQUEL_UNKNOWN, sequel.end} : sequel;
}
