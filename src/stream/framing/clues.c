#include "stream/framing/clues.h"

static bool is_in_array(const lj_clues *c) {
    return c->depth && c->arrays & 1;
}

static bool is_quote(uint8_t byte) {
    return byte == '"' || byte == '\'';
}

/* No word stands before a key, so there is none in: cannot open "a.txt": */
static bool ends_in_key(const lj_clues *c) {
    const bool is_prose = c->prose_quotes & 2 && !c->is_json;
    return c->last == ':' && (!c->before_last || (is_quote(c->before_last) && !is_prose));
}

static bool follows_word(const lj_clues *c) {
    return c->last && c->last != '{' && c->last != ',' && !is_deeper(c->gap, 0);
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
    c->lacks_start = byte == ',';
    if (!c->is_open && continues_json(byte) && is_deeper(c->indent, 0)) {
        c->is_open = true; /* though it was not seen to begin */
        c->open_indent = 0;
    }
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
    if (is_quote(byte))
        c->prose_quotes = (uint8_t)(c->prose_quotes << 1 | follows_word(c));
    c->before_last = c->last;
    c->last = c->tail = byte;
    c->gap = 0;
    c->has_quote |= byte == '"';
    c->is_json |= ends_in_key(c);
    c->lacks_start |= !c->depth && (ends_in_key(c) || (is_plain && closes_container(byte)));
    if (is_plain && opens_container(byte) && !is_colour)
        open_bracket(c, byte);
    if (!is_plain || !closes_container(byte))
        return false;
    c->has_closer |= !c->depth;
    c->depth -= c->depth != 0;
    c->arrays >>= 1;
    return !c->depth && c->is_json && !c->is_within && !c->lacks_start;
}

static bool is_one_of(uint8_t byte, const char *any) {
    return byte && strchr(any, byte);
}

/* A line that ends in a word may be some other text that has come between, and changes nothing. */
void lj_note_loose_end(lj_loose_end *end, const lj_clues *clues) {
    const lj_clues *c = clues;
    end->is_open = c->has_begun && (end->is_open || c->depth);
    end->is_in_object = c->depth ? !is_in_array(c) : end->is_in_object && !c->has_closer;
    if (c->depth || is_one_of(c->tail, "\"':,[]{}"))
        end->may_await_value = is_one_of(c->tail, end->is_in_object ? "\"':" : ",[:\"'");
}

bool lj_may_go_on_with(const lj_loose_end *end, const lj_clues *clues) {
    const lj_clues *c = clues;
    return end->is_open && c->last &&
           (end->may_await_value || c->last == ',' || (c->last == ':' && is_quote(c->before_last)));
}

void lj_clues_end_line(lj_clues *clues) {
    lj_clues *c = clues;
    if (!c->has_begun) {
        c->gap = 0;
        return;
    }
    const bool is_outer = !c->is_open || !is_deeper(c->indent, c->open_indent);
    const bool decides = is_outer && (c->is_json || closes_container(c->last));
    const bool is_open = decides ? c->depth != 0 : c->is_open;
    const bool awaits_value = !c->in_string && wants_value(c);
    const bool ends_element =
        c->last == ',' && (c->awaits_element || closes_container(c->before_last));
    const bool goes_on = is_open || awaits_value;
    *c = (lj_clues){.depth = goes_on ? c->depth : 0,
                    .arrays = c->arrays,
                    .is_json = goes_on && c->is_json,
                    .awaits_value = awaits_value,
                    .awaits_element = awaits_value || ends_element,
                    .is_open = is_open,
                    .open_indent = decides ? c->indent : c->open_indent};
}

void lj_clues_take_broken(lj_clues *clues, const uint8_t *brackets, size_t depth, bool in_string) {
    lj_clues *c = clues;
    for (size_t i = 0; i < depth; i++)
        open_bracket(c, brackets[i]);
    c->last = c->before_last = '?'; /* any byte that is no clue */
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
    return c->is_within || wants_value(c) || (c->last == ',' && (c->has_quote || c->lacks_start)) ||
           (c->awaits_element && is_deeper(c->gap, 0));
}
