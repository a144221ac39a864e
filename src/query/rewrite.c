/* Every character but an ASCII letter or digit is written as \x{...}, so none can mean something
 * else to the engine.
 *
 * By RFC 9485, ^ and $ are ordinary characters. But its own mapping to PCRE leaves them anchors,
 * and the compliance suite of JSONPath expects that. So they are anchors at the start and the end
 * of a branch. */
#include "query/regex.h"

#include "core/utf8.h"

#include <stdio.h>

/* No byte of a pattern becomes more than this. */
enum { MOST_GROWTH = 40, AROUND = 32 };

typedef struct rewriter {
    const uint8_t *at, *end;
    char *to;
    bool is_whole;
    lj_pattern_size size;
} rewriter;

/* How often an atom or a group stands. */
typedef struct repeat {
    uint32_t least, most;
} repeat;

enum { HUGE_COUNT = 1000000000, NO_MOST = HUGE_COUNT + 1 };

static bool is_next(const rewriter *r, const char *any_of) {
    return r->at < r->end && *r->at && strchr(any_of, *r->at);
}

static bool take(rewriter *r, const char *any_of) {
    const bool found = is_next(r, any_of);
    r->at += found;
    return found;
}

static bool put(rewriter *r, const char *text) {
    r->to = put_text(r->to, text);
    return true;
}

static bool put_character(rewriter *r, uint32_t code) {
    if (is_digit(code) || (code | 0x20) - 'a' < 26)
        *r->to++ = (char)code;
    else if (code != NOT_A_CHARACTER)
        r->to += snprintf(r->to, sizeof "\\x{10FFFF}", "\\x{%X}", code);
    return code != NOT_A_CHARACTER;
}

/* A character that is not one of `reserved`, or an escape of one; NOT_A_CHARACTER if there is
 * none. */
static uint32_t take_character(rewriter *r, const char *reserved) {
    if (take(r, "\\")) {
        if (!take(r, "()*+-.?[\\]^{|}nrt"))
            return NOT_A_CHARACTER;
        return strchr("nrt", r->at[-1]) ? lj_unescaped[r->at[-1]] : r->at[-1];
    }
    if (r->at == r->end || is_next(r, reserved))
        return NOT_A_CHARACTER;
    const lj_character c = utf8_decode(r->at, r->end, false);
    r->at += c.size;
    return c.code;
}

static bool is_at_category(const rewriter *r) {
    return r->end - r->at >= 2 && r->at[0] == '\\' && (r->at[1] | 0x20) == 'p';
}

/* \p{Lu} or \P{L}: a class of Unicode, and perhaps a subclass. */
static bool rewrite_category(rewriter *r) {
    static const char *const categories[] = {"Llmotu", "Mcen",  "Ndlo", "Pcdefios",
                                             "Zlps",   "Sckmo", "Ccfno"};
    const uint8_t *start = r->at;
    r->at += 2;
    if (!take(r, "{") || !take(r, "LMNPZSC"))
        return false;
    for (size_t i = 0, first = r->at[-1]; i < COUNT_OF(categories); i++)
        if ((uint8_t)*categories[i] == first)
            take(r, categories[i] + 1);
    if (!take(r, "}"))
        return false;
    r->to = (char *)memcpy(r->to, start, (size_t)(r->at - start)) + (r->at - start);
    return true;
}

static bool is_at_last_dash(const rewriter *r) {
    return r->end - r->at >= 2 && r->at[0] == '-' && r->at[1] == ']';
}

static bool rewrite_class_item(rewriter *r) {
    if (is_at_category(r))
        return rewrite_category(r);
    const uint32_t low = take_character(r, "-[]");
    if (!put_character(r, low) || is_at_last_dash(r) || !take(r, "-"))
        return low != NOT_A_CHARACTER;
    const uint32_t high = take_character(r, "-[]");
    return high >= low && put(r, "-") && put_character(r, high);
}

/* After its '['. A dash stands for itself only first or last. */
static bool rewrite_class(rewriter *r) {
    put(r, take(r, "^") ? "[^" : "[");
    bool is_valid = take(r, "-") ? put_character(r, '-') : rewrite_class_item(r);
    while (is_valid && !take(r, "]"))
        is_valid =
            is_at_last_dash(r) && take(r, "-") ? put_character(r, '-') : rewrite_class_item(r);
    return is_valid && put(r, "]");
}

/* One that is huge counts as a thousand million. */
static bool take_count(rewriter *r, uint32_t *count) {
    const uint8_t *start = r->at;
    for (*count = 0; take(r, "0123456789");)
        *count = *count < HUGE_COUNT / 10 ? *count * 10 + (r->at[-1] - 48U) : HUGE_COUNT;
    return r->at != start;
}

static bool take_quantifier(rewriter *r, repeat *times) {
    *times = (repeat){1, 1};
    if (!take(r, "{")) {
        if (take(r, "*+?"))
            *times = (repeat){r->at[-1] == '+', r->at[-1] == '?' ? 1 : NO_MOST};
        return true;
    }
    if (!take_count(r, &times->least))
        return false;
    times->most = times->least;
    if (take(r, ",") && !take_count(r, &times->most))
        times->most = NO_MOST;
    return times->most >= times->least && take(r, "}");
}

/* What it applies to has added `states` already. */
static bool put_quantifier(rewriter *r, repeat times, uint64_t states) {
    const uint64_t copies = max_size(times.most == NO_MOST ? times.least : times.most, 1);
    r->size.states += states * (copies - 1);
    r->size.states = r->size.states < UINT32_MAX ? r->size.states : UINT32_MAX;
    r->size.ranges += times.most > times.least + 1;
    if (times.most != NO_MOST && times.most - times.least > r->size.widest)
        r->size.widest = times.most - times.least;
    if (times.most == NO_MOST && times.least <= 1)
        return put(r, times.least ? "+" : "*");
    if (times.most == 1)
        return put(r, times.least ? "" : "?");
    const size_t room = sizeof "{1000000000,1000000000}";
    r->to += times.most == times.least ? snprintf(r->to, room, "{%u}", times.least)
             : times.most == NO_MOST   ? snprintf(r->to, room, "{%u,}", times.least)
                                       : snprintf(r->to, room, "{%u,%u}", times.least, times.most);
    return true;
}

/* One character of a choice, as an item of a class. */
static bool rewrite_chosen(rewriter *r) {
    if (take(r, "."))
        return put(r, "\\x{0}-\\x{9}\\x{B}\\x{C}\\x{E}-\\x{10FFFF}");
    if (!take(r, "["))
        return is_at_category(r) ? rewrite_category(r)
                                 : put_character(r, take_character(r, "*+?]{}()|^$"));
    char *start = r->to;
    if (is_next(r, "^") || !rewrite_class(r))
        return false;
    r->to -= 2;
    return memmove(start, start + 1, (size_t)(r->to - start));
}

/* A group that chooses among single characters, such as (.|\n), becomes a class, which an engine
 * repeats with far less work. At any other group this returns false, and has taken nothing. */
static bool rewrite_choice_as_class(rewriter *r) {
    rewriter trial = *r;
    bool is_plain = take(&trial, "(") && put(&trial, "[") && rewrite_chosen(&trial);
    while (is_plain && take(&trial, "|"))
        is_plain = rewrite_chosen(&trial);
    if (!is_plain || !take(&trial, ")"))
        return false;
    *r = trial;
    return put(r, "]");
}

static bool is_at_choice(const rewriter *r) {
    rewriter copy = *r;
    return rewrite_choice_as_class(&copy);
}

static bool rewrite_atom(rewriter *r) {
    if (is_next(r, "("))
        return rewrite_choice_as_class(r);
    if (take(r, "."))
        return put(r, "[^\\n\\r]");
    if (take(r, "["))
        return rewrite_class(r);
    return is_at_category(r) ? rewrite_category(r) : put_character(r, take_character(r, "*+?]{}"));
}

/* A search asks only whether there is a match. So at either end of its pattern, more than the least
 * number of rounds change nothing but the work: .{0,200}error is just error.
 *
 * `*is_first` stays true for as long as all that has been taken stands no times. */
static bool take_repeat(rewriter *r, bool is_outermost, bool *is_first, repeat *times) {
    if (!take_quantifier(r, times))
        return false;
    if (!r->is_whole && is_outermost && (*is_first || r->at == r->end || is_next(r, "|")))
        times->most = times->least;
    if (is_outermost)
        *is_first &= !times->most;
    return true;
}

/* x+ is written as xx*, and x{2,} as x{2}x*. An engine that follows all ways at once may count the
 * rounds of the first form, and would then need a state for each character of a long run. */
static bool rewrite_repeated_atom(rewriter *r, bool is_outermost, bool *is_first) {
    char *atom = r->to;
    repeat times;
    if (!rewrite_atom(r) || !take_repeat(r, is_outermost, is_first, &times))
        return false;
    const size_t size = (size_t)(r->to - atom);
    r->size.states++;
    if (times.most != NO_MOST || !times.least)
        return put_quantifier(r, times, 1);
    put_quantifier(r, (repeat){times.least, times.least}, 1);
    r->to = (char *)memcpy(r->to, atom, size) + size;
    return put_quantifier(r, (repeat){0, NO_MOST}, 1);
}

/* After its ')'. It has added `states`. */
static bool rewrite_end_of_group(rewriter *r, bool is_outermost, bool *is_first, uint64_t states) {
    repeat times;
    if (!put(r, ")") || !take_repeat(r, is_outermost, is_first, &times))
        return false;
    r->size.ranges += times.most > 1;
    return put_quantifier(r, times, states);
}

static bool take_anchor(rewriter *r, bool starts_branch) {
    rewriter after = {r->at + 1, r->end, .to = NULL};
    if (starts_branch && *r->at == '^' && !is_next(&after, "*+?{"))
        return take(r, "^") && put(r, "\\A");
    return (after.at == after.end || is_next(&after, "|)")) && take(r, "$") && put(r, "\\z");
}

static bool rewrite(rewriter *r) {
    uint64_t states_before[32] = {0}; /* each open group; deeper ones share the last */
    size_t depth = 0;
    for (bool starts_branch = true, is_first = true, is_valid = true; r->at < r->end;) {
        const bool opens = is_next(r, "(|") && !is_at_choice(r);
        if (opens && take(r, "(")) {
            if (depth < COUNT_OF(states_before))
                states_before[depth] = r->size.states;
            depth++;
            put(r, "(?:");
        } else if (take(r, "|")) {
            r->size.bars++;
            is_first |= !depth;
            put(r, "|");
        } else if (take(r, ")")) {
            const size_t group = depth ? min_size(depth, COUNT_OF(states_before)) - 1 : 0;
            is_valid = depth-- && rewrite_end_of_group(r, !depth, &is_first,
                                                       r->size.states - states_before[group]);
        } else if (take_anchor(r, starts_branch)) {
            is_first &= depth != 0;
        } else {
            is_valid = rewrite_repeated_atom(r, !depth, &is_first);
        }
        if (!is_valid)
            return false;
        starts_branch = opens;
    }
    return !depth;
}

uint64_t lj_room_to_rewrite(size_t length) {
    return size_of_many(length, MOST_GROWTH) + AROUND;
}

lj_pattern_size lj_rewrite_pattern(char *to, lj_bytes pattern, bool is_whole) {
    rewriter r = {pattern.at, pattern.end, to, is_whole, {.states = 1}};
    return put(&r, is_whole ? "\\A(?:" : "\\A(?s:.*?)(?:") && rewrite(&r) &&
                   put(&r, is_whole ? ")\\z" : ")")
               ? r.size
               : (lj_pattern_size){0};
}
