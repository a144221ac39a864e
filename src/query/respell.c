/* Most patterns that are not I-Regexp are Perl's. This spells what it can of those again. All that
 * it shows is as it would stand in a query, with each backslash doubled. */
#include "core/utf8.h"
#include "query/regex.h"

enum { LONGEST_RESPELLED = 64, LONGEST_SHOWN = 72 };

typedef struct phrase {
    char text[2 * LONGEST_SHOWN];
    size_t length;
} phrase;

/* What does not fit still counts toward the length. */
static void add(phrase *p, const void *text, size_t length) {
    if (p->length + length < sizeof p->text)
        memcpy(p->text + p->length, text, length);
    p->length += length;
}

static void add_text(phrase *p, const char *text) {
    add(p, text, strlen(text));
}

static bool is_one_of(uint8_t byte, const char *any) {
    return byte && strchr(any, byte);
}

/* What stands between the brackets for a shorthand such as \d; or NULL. */
static const char *class_of(uint8_t letter) {
    return letter == 'd'   ? "0-9"
           : letter == 'w' ? "A-Za-z0-9_"
           : letter == 's' ? " \\t\\n\\r"
                           : NULL;
}

static void respell_escape(phrase *p, uint8_t letter, bool in_class) {
    const char *members = class_of(in_class ? letter : letter | 0x20);
    if (members && letter > '9') {
        add_text(p, in_class ? "" : letter & 0x20 ? "[" : "[^");
        add_text(p, members);
        add_text(p, in_class ? "" : "]");
    } else if (letter == '$' && !in_class) {
        add_text(p, "[$]");
    } else {
        add_text(p, is_one_of(letter, " !\"#$%&',/:;<=>@_`~") ? "" : "\\");
        add(p, &letter, 1);
    }
}

static phrase respelled(const uint8_t *at, const uint8_t *end) {
    phrase p = {0};
    for (bool in_class = false, in_count = false; at < end; at++) {
        if (*at == '\\' && end - at > 1) {
            respell_escape(&p, *++at, in_class);
            continue;
        }
        add(&p, at, 1);
        in_count = *at == '{' ? end - at > 1 && is_digit(at[1]) : in_count;
        in_class = *at == '[' || (in_class && *at != ']');
        if (!in_class && end - at > 2 && !memcmp(at, "(?:", 3))
            at += 2;
        else if (!in_class && end - at > 1 && at[1] == '?' &&
                 (is_one_of(*at, "*+?") || (*at == '}' && in_count)))
            at++; /* a lazy repeat matches the same texts */
    }
    return p;
}

/* As a string of a query, without its quotes. It is cut if it is long. */
static phrase shown(const uint8_t *at, const uint8_t *end) {
    phrase p = {0};
    for (lj_character c; at < end && p.length < LONGEST_SHOWN; at += c.size) {
        c = utf8_decode(at, end, false);
        add_text(&p, c.code == '\\' || c.code == '"' ? "\\" : "");
        if (c.code < ' ')
            add(&p, lj_escapes[c.code], lj_escapes[c.code][7] + 1U);
        else if (c.code == NOT_A_CHARACTER || lj_is_unsafe_to_print(c.code))
            add_text(&p, "\xEF\xBF\xBD");
        else
            add(&p, at, c.size);
    }
    add_text(&p, at < end ? "..." : "");
    return p;
}

static bool is_i_regexp(const phrase *p) {
    char rewritten[16 * LONGEST_RESPELLED + 64];
    const uint8_t *text = (const uint8_t *)p->text;
    return p->length <= LONGEST_RESPELLED && lj_room_to_rewrite(p->length) <= sizeof rewritten &&
           lj_rewrite_pattern(rewritten, (lj_bytes){text, text + p->length}, true).states;
}

void lj_warn_of_pattern(lj_error *warning, libjson_value pattern) {
    if (libjson_kind_of(pattern) != LIBJSON_STRING) {
        lj_fail(warning, LIBJSON_ERROR_SYNTAX,
                "a pattern that is not a string matches nothing: put it in quotes");
        return;
    }
    const uint8_t *text = text_of(pattern), *end = text + length_of(pattern);
    const phrase better = respelled(text, end);
    const uint8_t *other = (const uint8_t *)better.text;
    if (is_i_regexp(&better))
        lj_fail(
            warning, LIBJSON_ERROR_SYNTAX,
            "the pattern \"%s\" is not I-Regexp (RFC 9485), so it matches nothing: write \"%s\"",
            shown(text, end).text, shown(other, other + better.length).text);
    else
        lj_fail(warning, LIBJSON_ERROR_SYNTAX,
                "the pattern \"%s\" is not I-Regexp (RFC 9485), so it matches nothing: write [0-9] "
                "for \\\\d and [Aa] for (?i)a, pair or escape each bracket, and do without \\\\b, "
                "\\\\1 and (?=",
                shown(text, end).text);
}
