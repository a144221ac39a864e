#include "code_page.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <string.h>

/* ---- Trying a code page out ---- */

typedef struct sample {
    char text[64];
    size_t size;
    int error;
} sample;

/* A few bytes, converted by themselves. */
static sample convert_sample(iconv_t how, const char *from, size_t size) {
    sample s = {0};
    char *in = (char *)from, *out = s.text;
    size_t room = sizeof s.text - 1;
    s.error = iconv(how, &in, &size, &out, &room) == (size_t)-1 ? errno : 0;
    iconv(how, NULL, NULL, &out, &room);
    s.size = (size_t)(out - s.text);
    return s;
}

static bool is_just(sample s, char character) {
    return !s.error && s.size == 1 && s.text[0] == character;
}

/* It is not enough that some byte stands for the character. IBM939 has one for the backslash, but
 * iconv writes that as a yen sign, and nothing tells which of the two a file means. */
static bool survives_round_trip(const code_page *page, iconv_t back, char character) {
    sample encoded = convert_sample(back, &character, 1);
    return !encoded.error &&
           is_just(convert_sample(page->iconv, encoded.text, encoded.size), character);
}

/* Returns the first of JSON's own characters that the code page would lose, or NUL.
 *
 * Japanese and Korean code pages show the byte of '\' as a yen or won sign, and that of '~' as an
 * overline. Programs that write JSON in them mean ASCII all the same. */
static char first_lost_character(code_page *page, iconv_t back) {
    const bool is_like_ascii = is_just(convert_sample(page->iconv, "\"", 1), '"') &&
                               is_just(convert_sample(page->iconv, "0", 1), '0');
    for (const char *c = "{}[]:,\"\\/+-.0123456789 \t\r\nABCDEFabcdeflnrstu"; *c; c++) {
        sample alone = convert_sample(page->iconv, c, 1);
        if (!is_like_ascii || alone.error || !alone.size) {
            if (!survives_round_trip(page, back, *c))
                return *c;
        } else if (*c == '\\' && (!strcmp(alone.text, "\u00A5") || !strcmp(alone.text, "\u20A9"))) {
            page->keeps_ascii = true;
        } else if (!is_just(alone, *c)) {
            return *c;
        }
    }
    return '\0';
}

/* iconv refuses the lead byte of a row that has no characters without waiting for its second byte.
 * Such rows lie next to those that have some. */
static void find_sizes(code_page *page) {
    unsigned char *sizes = page->sizes;
    for (int byte = 0; byte < 256; byte++) {
        const char likely[] = {(char)byte, '\xB0', '\xB0', '\xB0'};
        unsigned char size = 1;
        int error;
        while ((error = convert_sample(page->iconv, likely, size).error) == EINVAL && size < 4)
            size++;
        sizes[byte] = error && size == 1 ? 0 : size;
        page->has_pairs |= size > 1;
    }
    for (int start = 0x81, end; start < 0xFF; start = end + 1) {
        for (end = start; end < 0xFF && !sizes[end];)
            end++;
        if (end == 0xFF ? sizes[start - 1] == 2
                        : sizes[end] == 2 && (start == 0x81 || sizes[start - 1] == 2))
            memset(sizes + start, 2, (size_t)(end - start));
    }
}

static bool is_open(iconv_t descriptor) {
    return (intptr_t)descriptor != -1;
}

enum status open_code_page(code_page *page, const char *name) {
    *page = (code_page){.iconv = iconv_open("UTF-8", name)};
    if (!is_open(page->iconv))
        return complain("unknown encoding '%s' (iconv -l lists the known ones)", name);
    iconv_t back = iconv_open(name, "UTF-8");
    char lost = '"';
    if (is_open(back)) {
        lost = first_lost_character(page, back);
        size_t step = convert_sample(back, "00", 2).size - convert_sample(back, "0", 1).size;
        page->unit = step == 2 || step == 4 ? step : 1;
        iconv_close(back);
    }
    find_sizes(page);

    /* A descriptor remembers the byte order that it first met, so the trials need their own. */
    iconv_close(page->iconv);
    if (lost)
        return complain("the encoding '%s' cannot hold JSON: it loses '%c'", name, lost);
    page->iconv = iconv_open("UTF-8", name);
    return is_open(page->iconv) ? FINE : complain("cannot start converting: %s", strerror(errno));
}

void close_code_page(code_page *page) {
    iconv_close(page->iconv);
}

/* ---- Converting ---- */

typedef struct conversion {
    char *at, *end;
    char *to;
    char converted[16 << 10];
} conversion;

enum { SPARE = 32 }; /* bytes of `converted` that iconv leaves for what is added after it */

/* When its output fills up within a character that becomes several, glibc's iconv repeats or
 * garbles them. So a call gets only so many bytes, and has room for the most that they can become,
 * which is four characters of three bytes for each in TSCII. */
enum { MOST_AT_ONCE = 512, MOST_GROWTH = 12 };
_Static_assert(MOST_GROWTH *(MOST_AT_ONCE + SPARE) <= sizeof(conversion){0}.converted / 2 - SPARE,
               "iconv never runs out of room");

/* Converts up to `stop`, and returns why it could not, or 0. */
static int convert_until(const code_page *page, conversion *c, const char *stop) {
    size_t left = (size_t)(stop - c->at);
    size_t room = (size_t)(c->converted + sizeof c->converted - SPARE - c->to);
    return iconv(page->iconv, &c->at, &left, &c->to, &room) == (size_t)-1 ? errno : 0;
}

static bool is_kept(const code_page *page, char byte) {
    return page->keeps_ascii && (byte == '\\' || byte == '~');
}

/* Converts up to the next byte that is kept as it is, or takes that byte. Such a byte may also be
 * the second of a pair, which is why the search starts after the first. */
static int convert_some(const code_page *page, conversion *c) {
    if (is_kept(page, *c->at)) {
        *c->to++ = *c->at++;
        return 0;
    }
    const size_t left = (size_t)(c->end - c->at);
    const char *most = c->at + (left < MOST_AT_ONCE ? left : MOST_AT_ONCE);
    for (const char *stop = page->keeps_ascii ? c->at + 1 : most;; stop++) {
        while (stop < most && !is_kept(page, *stop))
            stop++;
        int error = convert_until(page, c, stop);
        if (error != EINVAL || stop == c->end)
            return error;
    }
}

/* Whether a code page that shifts between states is in one whose characters are pairs. */
static bool is_shifted(const code_page *page) {
    char printable[] = "0", unused[16], *from = printable, *to = unused;
    return page->has_pairs &&
           iconv(page->iconv, &from, &(size_t){1}, &to, &(size_t){sizeof unused}) == (size_t)-1;
}

/* How many bytes to drop for an invalid character. As in the WHATWG's decoders, a lead byte takes
 * what would have completed it along, but no byte that is ASCII. The exception is a backslash that
 * begins no escape, and so must be the pair's. */
static size_t size_of_fault(const code_page *page, const conversion *c) {
    const size_t left = (size_t)(c->end - c->at);
    const unsigned char *bytes = (const unsigned char *)c->at;
    if (page->unit > 1)
        return left < page->unit ? left : page->unit;
    if (left >= 2 && isgraph(bytes[0]) && isgraph(bytes[1]) && is_shifted(page))
        return 2;
    if (left >= 3 && page->sizes[bytes[0]] == 2 && bytes[1] == '\\' &&
        !strchr("\"\\/bfnrtu", bytes[2]))
        return 2;
    size_t size = 1;
    while (size < page->sizes[bytes[0]] && size < left && bytes[size] >= 0x80)
        size++;
    return size;
}

/* Some code pages hold a letter back, in case an accent follows. This also ends a shifted state. */
static void flush(const code_page *page, conversion *c) {
    iconv(page->iconv, NULL, NULL, &c->to, &(size_t){SPARE / 2});
}

/* Some converters stop at a fault, and some after it. So a fault is shown where they stop, and
 * bytes are dropped only if they then make no headway. Returns false if more input is needed. */
static bool step(code_page *page, conversion *c, bool is_last) {
    const char *before = c->at;
    const int error = convert_some(page, c);
    page->reported &= c->at == before;
    if (error != EILSEQ && (error != EINVAL || !is_last))
        return error != EINVAL;
    if (!page->has_pairs && page->unit == 1)
        flush(page, c);
    if (!page->reported)
        *c->to++ = (char)0xFF;
    page->reported = true;
    if (c->at != before)
        return true;
    if (!is_last && page->has_pairs && c->end - c->at < 3 &&
        !memchr(c->at, '\n', (size_t)(c->end - c->at)))
        return false; /* the rest of the fault is still to come */
    c->at += size_of_fault(page, c);
    page->reported = false;
    return true;
}

bool convert_text(code_page *page, char *text, size_t *size, bool is_last, libjson_sink sink,
                  void *user) {
    conversion c;
    c.at = text;
    c.end = text + *size;
    for (bool goes_on = true; goes_on;) {
        for (c.to = c.converted; goes_on && c.to < c.converted + sizeof c.converted / 2;)
            goes_on = c.at < c.end && step(page, &c, is_last);
        if (!goes_on && is_last)
            flush(page, &c);
        if (!sink(user, c.converted, (size_t)(c.to - c.converted)))
            return false;
    }
    page->reported &= c.at < c.end;
    *size = (size_t)(c.end - c.at);
    memmove(text, c.at, *size);
    return true;
}
