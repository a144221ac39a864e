/* What a leaf must hold, by the C library and by arithmetic on digits. */
#include "holds.h"

#include "number/time.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

static bool integer_holds(bool is_signed, size_t size, libjson_value value, const void *at) {
    int64_t number = 0;
    uint64_t bits = 0;
    const uint64_t most = UINT64_MAX >> (64 - 8 * size + is_signed);
    if (is_signed)
        return libjson_as_int64(value, &number) && number <= (int64_t)most &&
               number >= -(int64_t)most - 1 && has_bytes(at, &number, size);
    return libjson_as_uint64(value, &bits) && bits <= most && has_bytes(at, &bits, size);
}

static bool real_holds(size_t size, libjson_value kept, const void *at) {
    const char *digits = NULL;
    if (libjson_kind_of(kept) != LIBJSON_NUMBER || !libjson_as_text(kept, &digits, NULL))
        return false;
    const float narrow = strtof(digits, NULL);
    const double wide = strtod(digits, NULL);
    return size == sizeof narrow ? !isinf(narrow) && has_bytes(at, &narrow, size)
                                 : !isinf(wide) && has_bytes(at, &wide, size);
}

static bool string_holds(const libjson_field *f, size_t size, libjson_value value, const void *at) {
    libjson_text s;
    if (!libjson_as_string(value, &s.data, &s.length))
        return false;
    if (f->value.type == LIBJSON_TYPE_TEXT)
        return text_holds(s, at);
    for (size_t i = 0; i < f->names.count; i++) {
        const char *name = f->names.list[i].name;
        if (!name || text_holds(s, &(libjson_text){name, strlen(name)}))
            return has_bytes(at, &f->names.list[i].number, size);
    }
    if (strlen(s.data) != s.length)
        return false;
    libjson_time time;
    if (f->value.type == LIBJSON_TYPE_TIME) /* test_struct_members.c tests this function */
        return lj_read_time((const uint8_t *)s.data, s.length, f->loose_offset, &time) &&
               has_bytes(at, &time, size);
    if (f->value.type == LIBJSON_TYPE_CHARS)
        return s.length < size && has_bytes(at, s.data, s.length) &&
               has_zeros(past(at, s.length), size - s.length);
    return !f->names.count && (!at || !strcmp(pointer_at(at), s.data));
}

bool value_holds(libjson_value value, const libjson_value *held) {
    static libjson_writer *writers[2];
    const libjson_value both[] = {value, held ? *held : value};
    for (size_t i = 0; i < 2; i++) {
        writers[i] = writers[i] ? writers[i] : libjson_writer_new(NULL);
        if (libjson_kind_of(both[i]) == LIBJSON_UNDEFINED)
            return libjson_kind_of(both[0]) == libjson_kind_of(both[1]);
        if (libjson_stringify(writers[i], both[i], &(libjson_write_options){LIBJSON_KEEP_REALS}))
            return false;
    }
    return !strcmp(libjson_writer_text(writers[0], NULL), libjson_writer_text(writers[1], NULL));
}

/* The digits of the whole part of |number| * 10^shift, with at least ten of them. Returns whether
 * nothing was cut off. */
static bool shift_digits(text *whole, const char *number, long shift) {
    bool is_past_point = false, is_exact = true;
    add(whole, "0000000000");
    for (; *number && (*number | 0x20) != 'e'; number++) {
        is_past_point |= *number == '.';
        if (*number >= '0') {
            add_bytes(whole, number, 1);
            shift -= is_past_point;
        }
    }
    const long exponent = *number ? strtol(number + 1, NULL, 10) : 0;
    shift += exponent > 9999 ? 9999 : exponent < -9999 ? -9999 : exponent;
    add_repeated(whole, "0", shift > 0 ? (size_t)shift : 0);
    for (; shift < 0 && whole->size > 10; shift++) {
        is_exact &= whole->data[--whole->size] == '0';
        whole->data[whole->size] = '\0';
    }
    return is_exact;
}

static bool scaled_holds(const libjson_field *f, libjson_value kept, const void *at) {
    const char *number = NULL;
    if (libjson_kind_of(kept) != LIBJSON_NUMBER || !libjson_as_text(kept, &number, NULL))
        return false;
    text digits = {0};
    const bool is_exact =
        shift_digits(&digits, number, f->since_1970 ? 12 - 3 * f->since_1970 : f->decimals);
    const int32_t nanoseconds =
        f->since_1970 ? (int32_t)strtol(digits.data + digits.size - 9, NULL, 10) : 0;
    digits.data[digits.size - (f->since_1970 ? 9 : 0)] = '\0';
    errno = 0;
    const uint64_t whole = strtoull(digits.data, NULL, 10), bits = *number == '-' ? -whole : whole;
    const bool fits = !errno, borrows = *number == '-' && nanoseconds;
    release(&digits);
    if (f->since_1970)
        return fits && whole <= INT64_MAX &&
               has_bytes(at,
                         &(libjson_time){(int64_t)bits - borrows,
                                         borrows ? 1000000000 - nanoseconds : nanoseconds, 0},
                         sizeof(libjson_time));
    const bool is_signed = f->value.type == LIBJSON_TYPE_SIGNED;
    const uint64_t most = UINT64_MAX >> (64 - 8 * size_of_target(f) + is_signed);
    return fits && is_exact &&
           whole <= (*number != '-' ? most
                     : is_signed    ? most + 1
                                    : 0) &&
           has_bytes(at, &bits, size_of_target(f));
}

static bool decode(text *data, libjson_text s, bool is_hex) {
    const char *digits = is_hex
                             ? "0123456789abcdef"
                             : "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t bit_count = 0, padding = 0;
    for (uint32_t i = 0, bits = 0; i < s.length; i++) {
        const char c = s.data[i];
        if (!is_hex && (c == '\n' || c == '\r' || c == '=')) {
            padding += c == '=';
            continue;
        }
        const char *digit = strchr(digits, is_hex     ? (c >= 'A' && c <= 'F' ? c + 32 : c)
                                           : c == '-' ? '+'
                                           : c == '_' ? '/'
                                                      : c);
        if (!digit || !c || padding)
            return false;
        bits = bits << (is_hex ? 4 : 6) | (uint32_t)(digit - digits);
        if ((bit_count += is_hex ? 4 : 6) >= 8)
            add_bytes(data, &(uint8_t){(uint8_t)(bits >> (bit_count -= 8))}, 1);
    }
    return is_hex ? !bit_count : bit_count != 6 && (!padding || padding == bit_count / 2);
}

static bool bytes_hold(const libjson_field *f, libjson_value value, const void *at) {
    libjson_text s;
    text data = {0};
    add(&data, "");
    const libjson_bytes *held = at;
    const bool holds = libjson_as_string(value, &s.data, &s.length) &&
                       decode(&data, s, f->encoding == LIBJSON_HEX) &&
                       (f->value.type == LIBJSON_TYPE_BYTE_ARRAY
                            ? data.size == size_of_target(f) && has_bytes(at, data.data, data.size)
                            : !at || (held->length == data.size && held->data &&
                                      has_bytes(held->data, data.data, data.size)));
    release(&data);
    return holds;
}

static bool unquoted_holds(const libjson_field *f, twin v, const void *at) {
    const size_t size = size_of_target(f);
    bool truth = false;
    int64_t summary = 0;
    if (f->codec)
        return !f->codec->read(NULL, NULL, v.value, &summary) && has_bytes(at, &summary, size);
    if (f->encoding)
        return bytes_hold(f, v.value, at);
    if (f->decimals || f->since_1970)
        return scaled_holds(f, v.kept, at);
    switch (f->names.count ? LIBJSON_TYPE_C_STRING : f->value.type) {
    case LIBJSON_TYPE_BOOL: return libjson_as_bool(v.value, &truth) && has_bytes(at, &truth, size);
    case LIBJSON_TYPE_SIGNED:
    case LIBJSON_TYPE_UNSIGNED:
        return integer_holds(f->value.type == LIBJSON_TYPE_SIGNED, size, v.value, at);
    case LIBJSON_TYPE_FLOAT:
    case LIBJSON_TYPE_DOUBLE: return real_holds(size, v.kept, at);
    case LIBJSON_TYPE_VALUE: return value_holds(v.value, at);
    default: return string_holds(f, size, v.value, at);
    }
}

bool leaf_holds(const libjson_field *f, twin value, const void *at) {
    static libjson_doc *docs[2];
    libjson_text s;
    if (!f->quoted || !libjson_as_string(value.value, &s.data, &s.length))
        return unquoted_holds(f, value, at);
    const bool is_real =
        f->value.type == LIBJSON_TYPE_FLOAT || f->value.type == LIBJSON_TYPE_DOUBLE;
    if (is_real && strlen(s.data) == s.length &&
        (!strcmp(s.data, "NaN") || !strcmp(s.data + (*s.data == '-'), "Infinity")))
        return size_of_target(f) == 4 ? has_bytes(at, &(float){strtof(s.data, NULL)}, 4)
                                      : has_bytes(at, &(double){strtod(s.data, NULL)}, 8);
    for (size_t i = 0; i < 2; i++) {
        docs[i] = docs[i] ? docs[i] : libjson_doc_new(NULL);
        libjson_parse(docs[i], s.data, s.length,
                      &(libjson_parse_options){i ? LIBJSON_KEEP_NUMBERS : 0});
    }
    return strspn(s.data, "0123456789+-.eE") == s.length &&
           unquoted_holds(f, (twin){libjson_root(docs[0]), libjson_root(docs[1])}, at);
}
