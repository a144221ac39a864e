#include "generate.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PICK(r, array) ((array)[below(r, sizeof(array) / sizeof *(array))])

static void reserve(text *t, size_t more) {
    if (t->size + more < t->capacity)
        return;
    t->capacity = 2 * (t->size + more) + 16;
    char *data = realloc(t->data, t->capacity);
    if (!data)
        abort();
    t->data = data;
}

void add_bytes(text *t, const void *data, size_t size) {
    reserve(t, size);
    if (size)
        memcpy(t->data + t->size, data, size);
    t->size += size;
    t->data[t->size] = '\0';
}

void add(text *t, const char *string) {
    add_bytes(t, string, strlen(string));
}

void add_repeated(text *t, const char *string, size_t count) {
    for (add(t, ""); count; count--)
        add(t, string);
}

void add_format(text *t, const char *format, ...) {
    va_list values, again;
    va_start(values, format);
    va_copy(again, values);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): misses va_start in a second build */
    const size_t size = (size_t)vsnprintf(NULL, 0, format, values);
    char *formatted = malloc(size + 1);
    (void)vsnprintf(formatted, size + 1, format, again);
    va_end(again);
    va_end(values);
    add_bytes(t, formatted, size);
    free(formatted);
}

void clear(text *t) {
    t->size = 0;
    add(t, "");
}

void release(text *t) {
    free(t->data);
    *t = (text){0};
}

bool add_to_text(void *t, const char *data, size_t size) {
    add_bytes(t, data, size);
    return true;
}

static void add_unit(text *t, uint32_t value, size_t unit, bool big_endian) {
    for (size_t i = 0; i < unit; i++)
        add_bytes(t, &(unsigned char){value >> 8 * (big_endian ? unit - 1 - i : i)}, 1);
}

text encoded(const text *utf8, size_t unit, bool big_endian) {
    text t = {0};
    add(&t, "");
    for (size_t at = 0; at < utf8->size;) {
        uint32_t code = (unsigned char)utf8->data[at++];
        size_t more = (code >= 0xC0) + (code >= 0xE0) + (code >= 0xF0);
        for (code &= more ? 0x3F >> more : 0x7F; more; more--)
            code = code << 6 | (utf8->data[at++] & 0x3F);
        if (unit == 2 && code > 0xFFFF) {
            add_unit(&t, 0xD800 + ((code - 0x10000) >> 10), unit, big_endian);
            code = 0xDC00 + (code & 0x3FF);
        }
        add_unit(&t, code, unit, big_endian);
    }
    return t;
}

/* SplitMix64, by Guy Steele, Doug Lea and Christine Flood. */
uint64_t next_random(rng *r) {
    uint64_t z = r->state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

size_t below(rng *r, size_t limit) {
    return limit ? next_random(r) % limit : 0;
}

static void add_digits(text *t, rng *r, size_t count) {
    size_t style = below(r, 6);
    while (count--)
        add_bytes(t,
                  &"0123456789"[style == 0                  ? 0
                                : style == 1 && below(r, 8) ? 9
                                                            : below(r, 10)],
                  1);
}

void add_random_number(text *t, rng *r) {
    static const char *const edges[] = {"0",
                                        "-0",
                                        "-0.0",
                                        "9007199254740992",
                                        "9007199254740993",
                                        "9007199254740993.0",
                                        "9223372036854775807",
                                        "9223372036854775808",
                                        "-9223372036854775808",
                                        "-9223372036854775809",
                                        "18446744073709551615",
                                        "18446744073709551616",
                                        "1e400",
                                        "-1e-400",
                                        "4503599627370496.5",
                                        "1.00000000000000001",
                                        "0.000000000000000000001",
                                        "5e-324",
                                        "1.7976931348623157e308"};
    if (below(r, 12) == 0) {
        add(t, PICK(r, edges));
        return;
    }
    add(t, below(r, 4) ? "" : "-");
    size_t lead = below(r, 10);
    add_format(t, "%zu", lead);
    add_digits(t, r, lead ? below(r, below(r, 3) ? 5 : 23) : 0);
    if (below(r, 2)) {
        add(t, ".");
        add_digits(t, r, 1 + below(r, below(r, 2) ? 5 : 24));
    }
    if (below(r, 10) == 0)
        add_format(t, PICK(r, ((const char *[]){"e%zu", "E+%zu", "e-%zu"})),
                   below(r, below(r, 4) ? 30 : 400));
}

void add_random_string(text *t, rng *r) {
    static const char *const plain[] = {
        "a", "key", " ", "lorem ipsum dolor sit amet ", "{", "]", ",", ":", "1", "/", "\x7f", "<"};
    static const char *const special[] = {"\\\"",
                                          "\\\\",
                                          "\\\\\\\\\\\"",
                                          "\\n",
                                          "\\t",
                                          "\\/",
                                          "\\b",
                                          "\\u0000",
                                          "\\u001f",
                                          "\\u00e9",
                                          "\\u20AC",
                                          "\\ud83d\\ude00",
                                          "\\ud800",
                                          "\\udc00",
                                          "é",
                                          "€",
                                          "😀",
                                          "한",
                                          "\xe2\x80\xa8",
                                          "\xf4\x8f\xbf\xbf"};
    size_t odds = below(r, 3) ? 30 : 1 + below(r, 3);
    add(t, "\"");
    for (size_t count = below(r, below(r, 16) ? 5 : 90); count; count--)
        add(t, below(r, odds) ? PICK(r, plain) : PICK(r, special));
    add(t, "\"");
}

static void add_space(text *t, rng *r, bool newlines) {
    static const char *const spaces[] = {" ", "\t", "    ", "\n", "\r\n"};
    for (size_t count = below(r, 5) ? 0 : below(r, 40) ? 1 : below(r, 70); count; count--)
        add(t, spaces[below(r, newlines ? 5 : 3)]);
}

void add_random_value(text *t, rng *r, size_t budget, bool newlines) {
    static const char *const literals[] = {"true", "false", "null", "[]", "{}", "[ ]"};
    size_t choice = below(r, 8);
    add_space(t, r, newlines);
    if (budget) {
        bool is_object = choice % 2;
        add(t, is_object ? "{" : "[");
        while (budget) {
            size_t share = below(r, 3) ? 0 : below(r, budget);
            if (is_object) {
                add_space(t, r, newlines);
                add_random_string(t, r);
                add_space(t, r, newlines);
                add(t, ":");
            }
            add_random_value(t, r, share, newlines);
            budget -= share + 1;
            add(t, budget ? "," : is_object ? "}" : "]");
        }
    } else if (choice == 0) {
        add(t, PICK(r, literals));
    } else {
        (choice < 5 ? add_random_number : add_random_string)(t, r);
    }
    add_space(t, r, newlines);
}

void mutate(text *t, rng *r) {
    static const char bytes[] = "\"\\{}[],:{}[],: \t\n\0\x1f"
                                "01.-+eEutfn\x80\xbf\xc0\xdb\xdd\xe0\xed\xf0\xf4\xff";
    size_t at = below(r, t->size);
    for (bool wants_token = below(r, 2); wants_token && at < t->size; at++)
        if (strchr("{}[],:", t->data[at]))
            break;
    switch (at < t->size ? below(r, 5) : 0) {
    case 0:
        add(t, " ");
        memmove(t->data + at + 1, t->data + at, t->size - at - 1);
        t->data[at] = PICK(r, bytes);
        break;
    case 1: memmove(t->data + at, t->data + at + 1, t->size-- - at); break;
    case 2: t->data[t->size = at] = '\0'; break;
    case 3: t->data[at] = PICK(r, bytes); break;
    default: t->data[at] = (char)(t->data[at] ^ 1 << below(r, 8));
    }
}

void save_seed(const char *data, size_t size) {
    static size_t saved;
    const char *folder = getenv("LIBJSON_SEEDS");
    if (!folder || !size || size > 10000 || saved++ > 400)
        return;
    rng name = {size};
    for (size_t i = 0; i < size; i++)
        name.state = next_random(&name) + (unsigned char)data[i];
    text path = {0};
    add_format(&path, "%s/%zx", folder, (size_t)name.state);
    FILE *file = fopen(path.data, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file))
        abort();
    release(&path);
}
