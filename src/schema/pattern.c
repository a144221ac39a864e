#include "schema/pattern.h"

#include "core/utf8.h"

#include <stdio.h>

enum { LAST_CHARACTER = 0x10FFFF, MOST_NAMES = 64 };

typedef struct translator {
    lj_bytes left;
    char *to; /* NULL if nothing is written */
    const char *fault;
    size_t depth;
    bool can_repeat, has_top_bar, has_references;

    size_t group_count, all_groups; /* so far; and from the first pass */
    struct {
        lj_bytes name;
        size_t group;
    } names[MOST_NAMES];
    size_t name_count;
    bool knows_groups;

    lj_plain_pattern *plain;
    lj_atom set;         /* that is being read */
    uint32_t next_other; /* it has all the characters from 0x80 up to this one */
    bool has_others;
} translator;

static void put(translator *t, const char *text) {
    t->to = t->to ? put_text(t->to, text) : NULL;
}

static void put_number(translator *t, const char *before, size_t number, bool is_hex,
                       const char *after) {
    char digits[24];
    (void)snprintf(digits, sizeof digits, is_hex ? "%X" : "%u", (unsigned)number);
    put(t, before);
    put(t, digits);
    put(t, after);
}

static bool fail(translator *t, const char *fault) {
    t->fault = t->fault ? t->fault : fault;
    t->left.at = t->left.end;
    return false;
}

static bool take(translator *t, const char *text) {
    const size_t length = strlen(text);
    const bool is_next = bytes_left(t->left) >= length && !memcmp(t->left.at, text, length);
    t->left.at += is_next ? length : 0;
    return is_next;
}

static uint8_t peek(const translator *t) {
    return bytes_left(t->left) ? *t->left.at : 0;
}

static uint32_t take_character(translator *t) {
    if (!bytes_left(t->left))
        return fail(t, "it ends too soon");
    const lj_character c = utf8_decode(t->left.at, t->left.end, true);
    t->left.at += c.size;
    return c.code;
}

/* It stops growing past LAST_CHARACTER. Returns false if there is no digit. */
static bool take_digits(translator *t, uint32_t base, size_t most, uint32_t *number) {
    size_t count = 0;
    for (*number = 0; count < most && (uint32_t)lj_hex_digit[peek(t)] < base; count++, t->left.at++)
        if (*number <= LAST_CHARACTER)
            *number = base * *number + (uint32_t)(lj_hex_digit[peek(t)] & 15);
    return most == SIZE_MAX ? count != 0 : count == most;
}

static lj_bytes take_until(translator *t, char end) {
    const uint8_t *start = t->left.at, *stop = memchr(start, end, bytes_left(t->left));
    if (!stop || stop == start)
        return fail(t, "a name is empty, or is not closed"), t->left;
    t->left.at = stop + 1;
    return (lj_bytes){start, stop};
}

/* ---- Sets of characters ---- */

/* A text has U+FFFD in place of a lone surrogate. */
static void add_range(translator *t, uint32_t first, uint32_t last) {
    for (uint32_t c = first; c <= last && c < 0x80; c++)
        t->set.ascii[c] = true;
    t->has_others |= last >= 0x80;
    t->next_other = first <= t->next_other && last >= t->next_other ? last + 1 : t->next_other;
    if (is_surrogate(first) && is_surrogate(last))
        first = last = REPLACEMENT_CHARACTER;
    put_number(t, "\\x{", is_surrogate(first) ? 0xE000 : first, true, "}");
    if (last != first)
        put_number(t, "-\\x{", is_surrogate(last) ? 0xD7FF : last, true, "}");
}

/* For \d, \s and \w, or with a capital letter all other characters. */
static void add_shorthand(translator *t, uint8_t letter) {
    static const uint32_t digits[] = {'0', '9', 0},
                          word[] = {'0', '9', 'A', 'Z', '_', '_', 'a', 'z', 0},
                          spaces[] = {9,      13,     ' ',    ' ',    0xA0,   0xA0,   0x1680,
                                      0x1680, 0x2000, 0x200A, 0x2028, 0x2029, 0x202F, 0x202F,
                                      0x205F, 0x205F, 0x3000, 0x3000, 0xFEFF, 0xFEFF, 0};
    const bool is_inverse = letter < 'a';
    uint32_t next = 0;
    letter |= 0x20;
    for (const uint32_t *r = letter == 'd'   ? digits
                             : letter == 'w' ? word
                                             : spaces;
         *r; next = r[1] + 1, r += 2)
        add_range(t, is_inverse ? next : r[0], is_inverse ? r[0] - 1 : r[1]);
    if (is_inverse)
        add_range(t, next, LAST_CHARACTER);
}

/* PCRE2 knows only the short names of the general categories. */
static void add_property(translator *t, bool is_inverse) {
    static const char categories[] =
        " Letter=L Cased_Letter=L& LC=L& Uppercase_Letter=Lu Lowercase_Letter=Ll "
        "Titlecase_Letter=Lt "
        "Modifier_Letter=Lm Other_Letter=Lo Mark=M Combining_Mark=M Nonspacing_Mark=Mn "
        "Spacing_Mark=Mc "
        "Enclosing_Mark=Me Number=N Decimal_Number=Nd digit=Nd Letter_Number=Nl Other_Number=No "
        "Punctuation=P punct=P Connector_Punctuation=Pc Dash_Punctuation=Pd Open_Punctuation=Ps "
        "Close_Punctuation=Pe Initial_Punctuation=Pi Final_Punctuation=Pf Other_Punctuation=Po "
        "Symbol=S "
        "Math_Symbol=Sm Currency_Symbol=Sc Modifier_Symbol=Sk Other_Symbol=So Separator=Z "
        "Space_Separator=Zs Line_Separator=Zl Paragraph_Separator=Zp Other=C Control=Cc cntrl=Cc "
        "Format=Cf Surrogate=Cs Private_Use=Co Unassigned=Cn Assigned=^Cn ";
    char name[64] = " ";
    if (!take(t, "{"))
        fail(t, "\\p needs a name in braces");
    (void)(take(t, "General_Category=") || take(t, "gc="));
    const lj_bytes given = take_until(t, '}');
    const size_t length = min_size(bytes_left(given), sizeof name - 3);
    memcpy(name + 1, given.at, length);
    if (strspn(name + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_=") !=
        bytes_left(given))
        fail(t, "there is no such property");
    name[length + 1] = '=';
    const char *known = strstr(categories, name);
    const size_t own_length = known ? strcspn(known + length + 2, " ") : length;
    memmove(name, known ? known + length + 2 : name + 1, own_length);
    name[own_length] = '\0';
    put(t, is_inverse ? "\\P{" : "\\p{");
    put(t, name);
    put(t, "}");
    t->plain->is_plain = false;
}

static uint32_t take_unicode_escape(translator *t) {
    uint32_t code, low;
    if (take(t, "{"))
        return take_digits(t, 16, SIZE_MAX, &code) && take(t, "}") && code <= LAST_CHARACTER
                   ? code
                   : fail(t, "\\u{...} needs a character's number");
    if (!take_digits(t, 16, 4, &code))
        return fail(t, "\\u needs four hex digits");
    const lj_bytes before = t->left;
    if (is_high_surrogate(code) && take(t, "\\u") && take_digits(t, 16, 4, &low) &&
        is_low_surrogate(low))
        return join_surrogates(code, low);
    t->left = before;
    return code;
}

/* Returns one character; or adds a whole class, and returns NOT_A_CHARACTER. */
static uint32_t take_member(translator *t) {
    static const char letters[] = "bfnrtv", controls[] = "\b\f\n\r\t\v";
    if (!take(t, "\\"))
        return take_character(t);
    uint32_t c = take_character(t);
    if (c >= 0x80 || !(is_digit(c) || (c | 0x20) - 'a' < 26))
        return c;
    if (strchr(letters, (int)c))
        return (uint32_t)controls[strchr(letters, (int)c) - letters];
    if (strchr("dDsSwW", (int)c))
        return add_shorthand(t, (uint8_t)c), NOT_A_CHARACTER;
    if ((c | 0x20) == 'p')
        return add_property(t, c == 'P'), NOT_A_CHARACTER;
    if (c == 'c' && (peek(t) | 0x20U) - 'a' < 26)
        return take_character(t) % 32;
    if (c == 'x')
        return take_digits(t, 16, 2, &c) ? c : fail(t, "\\x needs two hex digits");
    return c == 'u'                         ? take_unicode_escape(t)
           : c == '0' && !is_digit(peek(t)) ? 0
                                            : fail(t, "it has an escape that ECMAScript does not");
}

static void take_class_members(translator *t) {
    while (!take(t, "]") && !t->fault) {
        const uint32_t first = take_member(t);
        const bool is_range =
            bytes_left(t->left) > 1 && peek(t) == '-' && t->left.at[1] != ']' && take(t, "-");
        const uint32_t last = is_range ? take_member(t) : first;
        if (first != NOT_A_CHARACTER && last != NOT_A_CHARACTER) {
            if (first > last)
                fail(t, "a range runs backwards");
            add_range(t, first, last);
            continue;
        }
        const uint32_t members[] = {first, is_range ? '-' : NOT_A_CHARACTER, last};
        for (size_t i = 0; i < COUNT_OF(members); i++)
            if (members[i] != NOT_A_CHARACTER)
                add_range(t, members[i], members[i]);
    }
}

/* Anything that matches one character is written as a class. */
static void take_set(translator *t) {
    t->set = (lj_atom){.least = 1, .most = 1};
    t->next_other = 0x80;
    t->has_others = false;
    const bool is_dot = take(t, "."), is_class = !is_dot && take(t, "[");
    bool is_inverse = is_dot || (is_class && take(t, "^"));
    const bool is_empty = is_class && take(t, "]");
    is_inverse ^= is_empty;
    put(t, is_inverse ? "[^" : "[");
    if (is_dot) {
        add_range(t, '\n', '\n');
        add_range(t, '\r', '\r');
        add_range(t, 0x2028, 0x2029);
    } else if (is_empty) {
        add_range(t, 0, LAST_CHARACTER);
    } else if (is_class) {
        take_class_members(t);
    } else {
        const uint32_t c = take_member(t);
        if (c != NOT_A_CHARACTER)
            add_range(t, c, c);
    }
    put(t, "]");
    lj_plain_pattern *plain = t->plain;
    plain->is_plain &= plain->count < MOST_ATOMS && !plain->has_end &&
                       (is_dot || !t->has_others || t->next_other > LAST_CHARACTER);
    if (!plain->is_plain)
        return;
    for (size_t c = 0; c < 0x80; c++)
        t->set.ascii[c] ^= is_inverse;
    t->set.takes_others = is_dot || t->has_others != is_inverse;
    t->set.stops_at_lines = is_dot;
    plain->atoms[plain->count++] = t->set;
}

/* ---- Terms ---- */

static bool take_repeat(translator *t) {
    const lj_bytes before = t->left;
    uint32_t least = peek(t) == '+', most = peek(t) == '?' ? 1 : UINT32_MAX;
    if (!take(t, "*") && !take(t, "+") && !take(t, "?")) {
        const bool has_count = take(t, "{") && take_digits(t, 10, SIZE_MAX, &least);
        if (!has_count || !take(t, ","))
            most = least;
        else if (!take_digits(t, 10, SIZE_MAX, &most))
            most = UINT32_MAX;
        if (!has_count || !take(t, "}"))
            return t->left = before, false;
    }
    if (!t->can_repeat || least > most)
        fail(t, least > most ? "a count runs backwards" : "there is nothing to repeat");
    if (most == UINT32_MAX && least < 2)
        put(t, least ? "+" : "*");
    else
        put_number(t, "{", least, false, most == UINT32_MAX ? ",}" : ",");
    if (most != UINT32_MAX)
        put_number(t, "", most, false, "}");
    put(t, take(t, "?") ? "?" : "");
    if (t->plain->is_plain && t->plain->count) {
        t->plain->atoms[t->plain->count - 1].least = least;
        t->plain->atoms[t->plain->count - 1].most = most;
    }
    return true;
}

static void open_group(translator *t) {
    static const char *const kinds[] = {"?:", "?=", "?!", "?<=", "?<!"};
    t->depth++;
    put(t, "(");
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (take(t, kinds[i])) {
            put(t, kinds[i]);
            return;
        }
    }
    if (peek(t) == '?' && bytes_left(t->left) > 1 && t->left.at[1] != '<')
        fail(t, "it has flags, or a kind of group that ECMAScript does not");
    t->group_count++;
    put(t, t->has_references ? "" : "?:");
    if (!take(t, "?<"))
        return;
    const lj_bytes name = take_until(t, '>');
    if (!t->knows_groups && t->name_count < MOST_NAMES) {
        t->names[t->name_count].name = name;
        t->names[t->name_count++].group = t->group_count;
    }
}

/* One to a group that has not matched matches nothing, and does not fail. */
static bool take_reference(translator *t) {
    uint32_t group = 0;
    if (take(t, "\\k<")) {
        const lj_bytes name = take_until(t, '>');
        for (size_t i = 0; i < t->name_count; i++)
            if (bytes_left(t->names[i].name) == bytes_left(name) &&
                !memcmp(t->names[i].name.at, name.at, bytes_left(name)))
                group = (uint32_t)t->names[i].group;
    } else if (peek(t) != '\\' || bytes_left(t->left) < 2 || t->left.at[1] - (unsigned)'1' > 8 ||
               !take(t, "\\") || !take_digits(t, 10, SIZE_MAX, &group)) {
        return false;
    }
    if (t->knows_groups && (!group || group > t->all_groups))
        fail(t, "it refers to a group that it does not have");
    t->has_references = true;
    put_number(t, "(?(", group, false, ")");
    put_number(t, "\\g{", group, false, "})");
    return true;
}

/* Returns whether it can be repeated. */
static bool take_term(translator *t) {
    lj_plain_pattern *plain = t->plain;
    if (take(t, "^")) {
        plain->is_plain &= !plain->count && !plain->has_end;
        return plain->has_start = true, put(t, "\\A"), false;
    }
    if (take(t, "$"))
        return plain->has_end = true, put(t, "\\z"), false;
    if (take_repeat(t))
        return false;
    const bool was_plain = plain->is_plain;
    plain->is_plain = false;
    if (take(t, "\\b") || take(t, "\\B"))
        return put(t, t->left.at[-1] == 'b' ? "\\b" : "\\B"), false;
    if (take(t, "|"))
        return t->has_top_bar |= !t->depth, put(t, "|"), false;
    if (take(t, "("))
        return open_group(t), false;
    if (take(t, ")"))
        return put(t, ")"), t->depth-- || fail(t, "a ')' closes no group");
    if (take_reference(t))
        return true;
    plain->is_plain = was_plain;
    take_set(t);
    return true;
}

static void translate(translator *t, lj_bytes pattern) {
    *t->plain = (lj_plain_pattern){.is_plain = true};
    t->left = pattern;
    t->group_count = 0;
    t->can_repeat = false;
    while (bytes_left(t->left))
        t->can_repeat = take_term(t);
    if (t->depth)
        fail(t, "a group is not closed");
}

/* ---- Plain patterns ---- */

static bool may_share(const lj_atom *a, const lj_atom *b) {
    for (size_t c = 0; c < 0x80; c++)
        if (a->ascii[c] && b->ascii[c])
            return true;
    return a->takes_others && b->takes_others;
}

/* No atom may have to give back what it has taken. If each place in the text is tried, each try
 * must be short. */
static bool needs_no_backtracking(const lj_plain_pattern *plain) {
    for (size_t i = 0; i < plain->count; i++) {
        const lj_atom *atom = &plain->atoms[i];
        const bool is_last = i + 1 == plain->count;
        if (!plain->has_start && (is_last && !plain->has_end ? atom->least : atom->most) > 4)
            return false;
        if (atom->least != atom->most && !is_last && (!atom[1].least || may_share(atom, atom + 1)))
            return false;
    }
    return true;
}

const char *lj_translate_pattern(char *to, lj_bytes pattern, lj_plain_pattern *plain) {
    translator t = {.plain = plain};
    translate(&t, pattern);
    t.knows_groups = true;
    t.all_groups = t.group_count;
    t.to = to;
    put(&t, bytes_left(pattern) && *pattern.at == '^' && !t.has_top_bar ? "(?:" : "\\A(?s:.*?)(?:");
    if (!t.fault)
        translate(&t, pattern);
    put(&t, ")");
    if (t.to)
        *t.to = '\0';
    plain->is_plain &= needs_no_backtracking(plain);
    return t.fault;
}

INLINE bool takes_other(const lj_atom *atom, const uint8_t *at) {
    const bool ends_line = at[0] == 0xE2 && at[1] == 0x80 && (at[2] & 0xFE) == 0xA8;
    return *at >= 0x80 && atom->takes_others && !(atom->stops_at_lines && ends_line);
}

/* Passes up to `most` characters, and returns how many. */
INLINE size_t pass_characters(const lj_atom *atom, lj_bytes *text, size_t most) {
    for (size_t count = 0;; count++) {
        const uint8_t *at = text->at, *stop = at + min_size(bytes_left(*text), most - count);
        while (at < stop && atom->ascii[*at])
            at++;
        count += (size_t)(at - text->at);
        text->at = at;
        if (at == stop || !takes_other(atom, at))
            return count;
        text->at += 2 + (*at >= 0xE0) + (*at >= 0xF0);
    }
}

INLINE bool matches_from(const lj_plain_pattern *plain, lj_bytes text) {
    for (const lj_atom *atom = plain->atoms; atom < plain->atoms + plain->count; atom++) {
        const uint32_t most =
            atom + 1 == plain->atoms + plain->count && !plain->has_end ? atom->least : atom->most;
        if (pass_characters(atom, &text, most) < atom->least)
            return false;
    }
    return !plain->has_end || !bytes_left(text);
}

bool lj_match_plainly(const lj_plain_pattern *plain, lj_bytes text) {
    for (const uint8_t *at = text.at;; at++) {
        if ((at == text.end || !is_continuation(*at)) &&
            matches_from(plain, (lj_bytes){at, text.end}))
            return true;
        if (plain->has_start || at == text.end)
            return false;
    }
}
