/* The values of `format`. Each function that takes a pointer to the text passes what it has read.
 */
#include "core/utf8.h"
#include "schema/hostnames.h"
#include "schema/schema.h"

static bool is_letter(uint8_t c) {
    return (c | 0x20U) - 'a' < 26;
}

static bool is_one_of(uint8_t c, const char *set) {
    return c && strchr(set, c);
}

static uint8_t peek(const lj_bytes *text) {
    return bytes_left(*text) ? *text->at : 0;
}

static bool take(lj_bytes *text, const char *set) {
    const bool is_next = is_one_of(peek(text), set);
    text->at += is_next;
    return is_next;
}

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"

static size_t take_all(lj_bytes *text, const char *set) {
    size_t count = 0;
    while (take(text, set))
        count++;
    return count;
}

/* Up to the first of a set, or all that is left. */
static lj_bytes take_until(lj_bytes *text, const char *set) {
    const uint8_t *start = text->at;
    while (bytes_left(*text) && !is_one_of(*text->at, set))
        text->at++;
    return (lj_bytes){start, text->at};
}

/* ---- Dates and times, RFC 3339 ---- */

static bool take_number(lj_bytes *text, size_t digits, int most, int *number) {
    for (*number = 0; digits && take(text, DIGITS); digits--)
        *number = 10 * *number + text->at[-1] - '0';
    return !digits && *number <= most;
}

static bool take_date(lj_bytes *text) {
    int year, month, day;
    if (!take_number(text, 4, 9999, &year) || !take(text, "-") ||
        !take_number(text, 2, 12, &month) || !take(text, "-"))
        return false;
    const bool is_leap = year % 4 == 0 && (year % 100 || year % 400 == 0);
    return take_number(text, 2, month == 2 ? 28 + is_leap : 30 + (month + month / 8) % 2, &day) &&
           month && day;
}

static bool is_date(lj_bytes text) {
    return take_date(&text) && !bytes_left(text);
}

/* A leap second ends a day of UTC. */
static bool is_time(lj_bytes text) {
    int hour, minute, second, hours_ahead = 0, minutes_ahead = 0;
    if (!take_number(&text, 2, 23, &hour) || !take(&text, ":") ||
        !take_number(&text, 2, 59, &minute) || !take(&text, ":") ||
        !take_number(&text, 2, 60, &second) || (take(&text, ".") && !take_all(&text, DIGITS)))
        return false;
    const int sign = peek(&text) == '-' ? -1 : 1;
    if (!take(&text, "Zz") && !(take(&text, "+-") && take_number(&text, 2, 23, &hours_ahead) &&
                                take(&text, ":") && take_number(&text, 2, 59, &minutes_ahead)))
        return false;
    return !bytes_left(text) &&
           (second < 60 ||
            (60 * hour + minute + 1 - sign * (60 * hours_ahead + minutes_ahead)) % 1440 == 0);
}

static bool is_date_time(lj_bytes text) {
    return take_date(&text) && take(&text, "Tt") && is_time(text);
}

/* Numbers whose units are a run of these, with none left out. */
static bool are_units(lj_bytes text, const char *units) {
    for (const char *next = NULL; bytes_left(text); next++, text.at++) {
        if (!take_all(&text, DIGITS) || !is_one_of(peek(&text), units))
            return false;
        next = next ? next : strchr(units, *text.at);
        if (*next != (char)*text.at)
            return false;
    }
    return true;
}

static bool is_duration(lj_bytes text) {
    if (!take(&text, "P") || !bytes_left(text))
        return false;
    const lj_bytes date = take_until(&text, "T");
    return take(&text, "T") ? bytes_left(text) && are_units(date, "YMD") && are_units(text, "HMS")
                            : are_units(date, "YMD") || are_units(date, "W");
}

/* ---- Addresses ---- */

static bool is_ipv4(lj_bytes text) {
    for (size_t part = 0; part < 4; part++) {
        lj_bytes digits = text;
        const size_t count = take_all(&text, DIGITS);
        int number;
        if (!count || count > 3 || (count > 1 && *digits.at == '0') ||
            !take_number(&digits, count, 255, &number) || (part < 3 && !take(&text, ".")))
            return false;
    }
    return !bytes_left(text);
}

static bool is_ipv6(lj_bytes text) {
    size_t groups = 0;
    bool has_gap = take(&text, ":");
    if (has_gap && !take(&text, ":"))
        return false;
    while (bytes_left(text) && !is_ipv4(text)) {
        const size_t count = take_all(&text, HEX_DIGITS);
        groups++;
        if (!count || count > 4 || (bytes_left(text) && (!take(&text, ":") || !bytes_left(text))))
            return false;
        if (!has_gap)
            has_gap = take(&text, ":");
    }
    groups += bytes_left(text) ? 2 : 0;
    return has_gap ? groups < 8 : groups == 8;
}

static bool is_uuid(lj_bytes text) {
    static const uint8_t lengths[] = {8, 4, 4, 4, 12};
    for (size_t i = 0; i < COUNT_OF(lengths); i++)
        if ((i && !take(&text, "-")) || take_all(&text, HEX_DIGITS) != lengths[i])
            return false;
    return !bytes_left(text);
}

/* RFC 5321, and with `is_wide` RFC 6531. */
static bool take_local_part(lj_bytes *text, bool is_wide) {
    if (take(text, "\"")) {
        for (; !take(text, "\""); text->at++) {
            take(text, "\\");
            if (peek(text) < ' ' || *text->at == 0x7F || (*text->at > 0x7F && !is_wide))
                return false;
        }
        return true;
    }
    do {
        const uint8_t *start = text->at;
        while (is_letter(peek(text)) || is_one_of(peek(text), DIGITS "!#$%&'*+-/=?^_`{|}~") ||
               (is_wide && peek(text) > 0x7F))
            text->at++;
        if (text->at == start)
            return false;
    } while (take(text, "."));
    return true;
}

static bool is_mailbox(lj_bytes text, bool is_wide) {
    if (!take_local_part(&text, is_wide) || !take(&text, "@"))
        return false;
    if (!take(&text, "["))
        return (is_wide ? lj_is_idn_hostname : lj_is_hostname)(text);
    const lj_bytes address = take_until(&text, "]");
    const bool is_six = bytes_left(address) > 5 && !memcmp(address.at, "IPv6:", 5);
    return bytes_left(text) == 1 &&
           (is_six ? is_ipv6((lj_bytes){address.at + 5, address.end}) : is_ipv4(address));
}

static bool is_email(lj_bytes text) {
    return is_mailbox(text, false);
}

static bool is_idn_email(lj_bytes text) {
    return is_mailbox(text, true);
}

/* ---- URIs, RFC 3986, and IRIs, RFC 3987 ---- */

static bool take_percent(lj_bytes *text) {
    lj_bytes rest = *text;
    const bool is_next = take(&rest, "%") && take(&rest, HEX_DIGITS) && take(&rest, HEX_DIGITS);
    *text = is_next ? rest : *text;
    return is_next;
}

enum width { ASCII_ONLY, WIDE, WIDE_OR_PRIVATE };

static bool take_wide(lj_bytes *text, enum width width) {
    const lj_character c = utf8_decode(text->at, text->end, false);
    const bool is_private = (c.code >= 0xE000 && c.code < 0xF900) || c.code >= 0xF0000;
    text->at += c.size;
    return width && c.code != NOT_A_CHARACTER && c.code >= 0xA0 && (c.code & 0xFFFE) != 0xFFFE &&
           (c.code < 0xFDD0 || c.code > 0xFDEF) && (!is_private || width == WIDE_OR_PRIVATE);
}

/* Whether it has only what is unreserved, sub-delimiters, escapes, and these. */
static bool is_uri_part(lj_bytes text, const char *more, enum width width) {
    while (bytes_left(text)) {
        if (is_letter(*text.at))
            text.at++;
        else if (!take(&text, DIGITS "-._~!$&'()*+,;=") && !take(&text, more) &&
                 !take_percent(&text) && !take_wide(&text, width))
            return false;
    }
    return true;
}

static bool is_ip_literal(lj_bytes text) {
    if (!take(&text, "vV"))
        return is_ipv6(text);
    return take_all(&text, HEX_DIGITS) && take(&text, ".") && bytes_left(text) &&
           !memchr(text.at, '%', bytes_left(text)) && is_uri_part(text, ":", ASCII_ONLY);
}

static bool is_authority(lj_bytes text, enum width width) {
    if (memchr(text.at, '@', bytes_left(text)) &&
        !(is_uri_part(take_until(&text, "@"), ":", width) && take(&text, "@")))
        return false;
    if (take(&text, "[") ? !is_ip_literal(take_until(&text, "]")) || !take(&text, "]")
                         : !is_uri_part(take_until(&text, ":"), "", width))
        return false;
    if (take(&text, ":"))
        take_all(&text, DIGITS);
    return !bytes_left(text);
}

static bool is_scheme(lj_bytes text) {
    if (!is_letter(peek(&text)))
        return false;
    while (is_letter(peek(&text)) || is_one_of(peek(&text), DIGITS "+-."))
        text.at++;
    return !bytes_left(text);
}

static bool is_reference(lj_bytes text, bool needs_scheme, enum width width) {
    lj_bytes rest = text;
    const lj_bytes first = take_until(&rest, ":/?#");
    const bool has_scheme = take(&rest, ":");
    if (has_scheme ? !is_scheme(first) : needs_scheme)
        return false;
    text = rest = has_scheme ? rest : text;
    if (bytes_left(rest) >= 2 && !memcmp(rest.at, "//", 2) &&
        (text.at += 2, !is_authority(take_until(&text, "/?#"), width)))
        return false;
    return is_uri_part(take_until(&text, "?#"), ":@/", width) &&
           is_uri_part(take_until(&text, "#"), ":@/?", width ? WIDE_OR_PRIVATE : ASCII_ONLY) &&
           (!take(&text, "#") || is_uri_part(text, ":@/?", width));
}

static bool is_uri(lj_bytes text) {
    return is_reference(text, true, ASCII_ONLY);
}

static bool is_uri_reference(lj_bytes text) {
    return is_reference(text, false, ASCII_ONLY);
}

static bool is_iri(lj_bytes text) {
    return is_reference(text, true, WIDE);
}

static bool is_iri_reference(lj_bytes text) {
    return is_reference(text, false, WIDE);
}

/* ---- URI templates, RFC 6570 ---- */

static bool take_variable(lj_bytes *text) {
    do {
        const uint8_t *start = text->at;
        while (is_letter(peek(text)) ? text->at++ != NULL
                                     : take(text, DIGITS "_") || take_percent(text))
            ;
        if (text->at == start)
            return false;
    } while (take(text, "."));
    return take(text, "*") || !take(text, ":") ||
           (take(text, "123456789") && take_all(text, DIGITS) < 4);
}

static bool is_uri_template(lj_bytes text) {
    while (is_uri_part(take_until(&text, "{"), ":/?#[]@", WIDE_OR_PRIVATE)) {
        if (!take(&text, "{"))
            return true;
        take(&text, "+#./;?&=,!@|");
        do {
            if (!take_variable(&text))
                return false;
        } while (take(&text, ","));
        if (!take(&text, "}"))
            return false;
    }
    return false;
}

/* ---- The rest ---- */

static bool is_json_pointer(lj_bytes text) {
    if (bytes_left(text) && *text.at != '/')
        return false;
    for (take_until(&text, "~"); take(&text, "~"); take_until(&text, "~"))
        if (!take(&text, "01"))
            return false;
    return true;
}

static bool is_relative_json_pointer(lj_bytes text) {
    return (take(&text, "0") || take_all(&text, DIGITS)) &&
           (take(&text, "#") ? !bytes_left(text) : is_json_pointer(text));
}

static bool is_regex(lj_bytes text) {
    lj_plain_pattern unused;
    return !lj_translate_pattern(NULL, text, &unused);
}

static bool is_base64(lj_bytes text) {
    const bool is_whole = bytes_left(text) % 4 == 0;
    take_all(&text, DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+/");
    return is_whole && take_all(&text, "=") <= 2 && !bytes_left(text);
}

lj_format *lj_format_named(libjson_value name) {
    static const struct {
        const char *name;
        lj_format *test;
    } formats[] = {{"date-time", is_date_time},
                   {"date", is_date},
                   {"time", is_time},
                   {"duration", is_duration},
                   {"email", is_email},
                   {"idn-email", is_idn_email},
                   {"hostname", lj_is_hostname},
                   {"idn-hostname", lj_is_idn_hostname},
                   {"ipv4", is_ipv4},
                   {"ipv6", is_ipv6},
                   {"uuid", is_uuid},
                   {"uri", is_uri},
                   {"uri-reference", is_uri_reference},
                   {"iri", is_iri},
                   {"iri-reference", is_iri_reference},
                   {"uri-template", is_uri_template},
                   {"json-pointer", is_json_pointer},
                   {"relative-json-pointer", is_relative_json_pointer},
                   {"regex", is_regex},
                   {"byte", is_base64}};
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (has_text(name, formats[i].name, strlen(formats[i].name)))
            return formats[i].test;
    return NULL;
}
