#include "stream/framing/clues.h"

static bool is_in_array(const lj_clues *c) {
    return c->depth && c->arrays & 1;
}

static bool ends_in_key(const lj_clues *c) {
    return c->last == ':' && (c->before_last == '"' || c->before_last == '\'');
}

static bool wants_value(const lj_clues *c) {
    return c->last == '[' || ends_in_key(c) || (c->last == ',' && is_in_array(c));
}

static void open_bracket(lj_clues *c, uint8_t bracket) {
    c->depth++;
    c->arrays = c->arrays << 1 | (bracket == '[');
}

/* A line keeps the brackets of those before it only if it seems to go on with them. */
void lj_clues_meet(lj_clues *clues, uint8_t byte) {
    lj_clues *c = clues;
    if (c->has_begun)
        return;
    c->has_begun = true;
    c->indent = c->gap;
    c->is_within =
        (c->is_open && is_deeper(c->indent, c->open_indent)) || (c->awaits_value && byte == '{');
    if (!c->is_within && !continues_json(byte)) {
        c->depth = 0;
        c->is_json = false;
    }
}

bool lj_clues_take(lj_clues *clues, uint8_t byte) {
    lj_clues *c = clues;
    const bool is_plain = !c->in_string, is_colour = c->last == '\033' && byte == '[';
    c->in_string ^= byte == '"' && !c->is_escaped;
    c->is_escaped = byte == '\\' && !c->is_escaped;
    if (is_space(byte)) {
        c->gap += width_of_space(byte);
        return false;
    }
    c->before_last = c->last;
    c->last = byte;
    c->gap = 0;
    c->has_quote |= byte == '"';
    c->is_json |= ends_in_key(c);
    if (is_plain && (byte | 0x20) == '{' && !is_colour)
        open_bracket(c, byte);
    if (!is_plain || (byte | 0x20) != '}')
        return false;
    c->depth -= c->depth != 0;
    c->arrays >>= 1;
    return !c->depth && c->is_json && !c->is_within;
}

void lj_clues_end_line(lj_clues *clues) {
    lj_clues *c = clues;
    if (!c->has_begun) {
        c->gap = 0;
        return;
    }
    const bool is_outer = !c->is_open || !is_deeper(c->indent, c->open_indent);
    const bool decides = is_outer && (c->is_json || (c->last | 0x20) == '}');
    const bool is_open = decides ? c->depth != 0 : c->is_open;
    const bool awaits_value =
        !c->in_string && (wants_value(c) || (c->awaits_value && c->last == ',' && !c->depth));
    const bool goes_on = is_open || awaits_value;
    *c = (lj_clues){goes_on ? c->depth : 0,
                    c->arrays,
                    .is_json = goes_on && c->is_json,
                    .awaits_value = awaits_value,
                    .is_open = is_open,
                    .open_indent = decides ? c->indent : c->open_indent};
}

void lj_clues_take_broken(lj_clues *clues, const uint8_t *brackets, size_t depth, bool in_string) {
    lj_clues *c = clues;
    for (size_t i = 0; i < depth; i++)
        open_bracket(c, brackets[i]);
    c->last = c->before_last = '?';
    c->gap = 0;
    c->in_string = in_string;
    c->is_escaped = false;
    c->has_quote = c->is_json = true;
}

void lj_clues_forget(lj_clues *clues) {
    *clues = (lj_clues){.indent = clues->indent, .has_begun = true};
}

/* Where each line of an indented record has got a prefix, a wide gap after that is its indent. */
bool lj_clues_suggest_part(const lj_clues *clues) {
    const lj_clues *c = clues;
    return c->is_within || wants_value(c) || (c->last == ',' && c->has_quote) ||
           (c->awaits_value && is_deeper(c->gap, 0));
}

/* ---- After an object ---- */

enum { LONGEST_LOOK = 512 };

lj_sequel lj_sequel_of(const uint8_t *text, size_t at, size_t size, bool is_last, bool past_line) {
    const size_t stop = min_size(size, at + LONGEST_LOOK);
    const bool may_go_on = !is_last && stop < at + LONGEST_LOOK;
    for (bool has_comma = false; at < stop && text[at] != '\n'; at++) {
        if (!is_space(text[at]) && (text[at] != ',' || has_comma))
            break;
        has_comma |= text[at] == ',';
    }
    if (at == stop)
        return (lj_sequel){may_go_on ? SEQUEL_UNKNOWN : SEQUEL_LINE_END, at};
    if (text[at] != '\n' && text[at] != '\0')
        return (lj_sequel){continues_json(text[at]) ? SEQUEL_JSON : SEQUEL_TEXT, at};
    const size_t end = ++at;
    while (past_line && at < stop && is_space(text[at]))
        at++;
    if (past_line && (at == stop ? may_go_on : (text[at] | 0x20) == '}'))
        return (lj_sequel){at == stop ? SEQUEL_UNKNOWN : SEQUEL_JSON, end};
    return (lj_sequel){SEQUEL_LINE_END, end};
}
