#include "dom/wire.h"
#include "number/double.h"
#include "number/fixed.h"
#include "number/float.h"
#include "number/write.h"

static const struct {
    const char *text;
    uint64_t bits;
} not_finite[] = {{"Infinity", DOUBLE_INFINITY},
                  {"-Infinity", DOUBLE_INFINITY | DOUBLE_SIGN},
                  {"NaN", DOUBLE_INFINITY | DOUBLE_HIDDEN_BIT >> 1}};

libjson_value lj_number_in_quotes(libjson_value string) {
    const uint8_t *text = text_of(string);
    const size_t length = length_of(string);
    if (length && lj_read_leading_number(text, text + length, NULL) == length)
        return pointer_value(TYPE_NUMBER_TEXT, text, length);
    for (size_t i = 0; i < COUNT_OF(not_finite); i++)
        if (has_text(string, not_finite[i].text, strlen(not_finite[i].text)))
            return word_value(TYPE_DOUBLE, not_finite[i].bits);
    return UNDEFINED;
}

static bool store_decimal(const lj_shape *shape, const lj_numeral *numeral, void *to) {
    lj_fixed n;
    if (!lj_fixed_of_numeral(numeral, shape->wire.places, &n) || n.billionths || !n.is_exact)
        return false;
    store_integer(to, shape->size, numeral->negative ? -n.whole : n.whole);
    return numeral->negative && n.whole ? shape->is_signed && n.whole - 1 <= shape->most
                                        : n.whole <= shape->most;
}

static bool store_epoch(const lj_shape *shape, const lj_numeral *numeral, void *to) {
    lj_fixed n;
    if (!lj_fixed_of_numeral(numeral, -shape->wire.places, &n) || n.whole > INT64_MAX)
        return false;
    libjson_time time = {(int64_t)n.whole, (int32_t)n.billionths, 0};
    if (numeral->negative)
        time = n.billionths ? (libjson_time){-time.seconds - 1, BILLION - time.nanoseconds, 0}
                            : (libjson_time){-time.seconds, 0, 0};
    return memcpy(to, &time, sizeof time);
}

/* A double stands for the shortest decimal that gives it. */
bool lj_store_scaled(const lj_shape *shape, libjson_value number, void *to) {
    uint8_t digits[NUMBER_ROOM];
    const bool is_text = is_number_text(number);
    const uint8_t *at = is_text ? text_of(number) : digits,
                  *end = is_text ? at + length_of(number) : lj_write_number(digits, number);
    lj_numeral numeral;
    if (!lj_scan_numeral(&at, end, &numeral))
        return false;
    return shape->form == FORM_EPOCH
               ? store_epoch(shape, &numeral, to)
               : type_of(number) != TYPE_ROUNDED && store_decimal(shape, &numeral, to);
}

/* ---- Writing ---- */

static uint8_t *write_epoch(uint8_t *to, libjson_time time, size_t places) {
    if (time.nanoseconds < 0 || time.nanoseconds >= BILLION)
        return NULL;
    lj_fixed n = {(uint64_t)time.seconds, (uint32_t)time.nanoseconds, true};
    if (time.seconds < 0) {
        *to++ = '-';
        n = n.billionths ? (lj_fixed){~n.whole, BILLION - n.billionths, true}
                         : (lj_fixed){-n.whole, 0, true};
    }
    return lj_write_fixed(to, n, places);
}

static uint8_t *write_real(uint8_t *to, uint64_t bits) {
    if ((bits & DOUBLE_INFINITY) != DOUBLE_INFINITY)
        return lj_write_double(to, bits);
    return (uint8_t *)put_text((char *)to, not_finite[bits << 12 ? 2 : bits >> 63].text);
}

static uint8_t *write_unquoted(uint8_t *to, const lj_shape *shape, const void *from) {
    if (shape->form == FORM_EPOCH)
        return write_epoch(to, *(const libjson_time *)from, shape->wire.places);
    if (shape->form == FORM_FLOAT || shape->form == FORM_DOUBLE)
        return write_real(to, shape->form == FORM_FLOAT ? lj_double_like_float(load32(from))
                                                        : load64(from));
    const uint64_t bits = load_integer(shape, from);
    const bool is_negative = shape->is_signed && bits >> 63;
    const uint64_t magnitude = is_negative ? -bits : bits;
    *to = '-';
    return shape->form == FORM_DECIMAL
               ? lj_write_with_places(to + is_negative, magnitude, shape->wire.places)
               : write_uint64(to + is_negative, magnitude);
}

uint8_t *lj_write_wire_number(uint8_t *to, const lj_shape *shape, const void *from) {
    const size_t quotes = shape->wire.is_quoted;
    *to = '"';
    if (!(to = write_unquoted(to + quotes, shape, from)))
        return NULL;
    *to = '"';
    return to + quotes;
}
