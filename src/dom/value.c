/* Scalars: making those that need no memory, and the conversions that are not inline. */
#include "dom/value.h"

#include "number/float.h"

#define SKIMMED(first) [first] = TYPE_NUMBER_TEXT

const uint8_t lj_type_of_kind[256] = {
    MARKED_OR_NOT(TAPE_STRING, TYPE_STRING),
    MARKED_OR_NOT(TAPE_ESCAPED, TYPE_ESCAPED),
    MARKED_OR_NOT(TAPE_SURROGATES, TYPE_SURROGATES),
    MARKED_OR_NOT(TAPE_ARRAY, TYPE_TAPE_ARRAY),
    MARKED_OR_NOT(TAPE_OBJECT, TYPE_TAPE_OBJECT),
    [TAPE_TRUE] = TYPE_TRUE,
    [TAPE_FALSE] = TYPE_FALSE,
    [TAPE_NULL] = TYPE_NULL,
    [TAPE_INT64] = TYPE_INT64,
    [TAPE_UINT64] = TYPE_UINT64,
    [TAPE_DOUBLE] = TYPE_DOUBLE,
    [TAPE_MINUS_ZERO] = TYPE_MINUS_ZERO,
    [TAPE_ROUNDED] = TYPE_ROUNDED,
    [TAPE_NUMBER_TEXT] = TYPE_NUMBER_TEXT,
    /* A number that was skimmed has its first byte for a kind. */
    SKIMMED('-'),
    SKIMMED('0'),
    SKIMMED('1'),
    SKIMMED('2'),
    SKIMMED('3'),
    SKIMMED('4'),
    SKIMMED('5'),
    SKIMMED('6'),
    SKIMMED('7'),
    SKIMMED('8'),
    SKIMMED('9'),
};

libjson_value libjson_undefined(void) {
    return UNDEFINED;
}

libjson_value libjson_null(void) {
    return word_value(TYPE_NULL, 0);
}

libjson_value libjson_bool(bool truth) {
    return word_value(truth ? TYPE_TRUE : TYPE_FALSE, 0);
}

libjson_value libjson_int64(int64_t number) {
    return word_value(TYPE_INT64, (uint64_t)number);
}

libjson_value libjson_uint64(uint64_t number) {
    return word_value(number > INT64_MAX ? TYPE_UINT64 : TYPE_INT64, number);
}

libjson_value libjson_double(double number) {
    return word_value(TYPE_DOUBLE, bits_of_double(number));
}

libjson_value libjson_float(float number) {
    return word_value(TYPE_DOUBLE, lj_double_like_float(load32(&number)));
}

libjson_value libjson_date(double milliseconds) {
    return word_value(TYPE_DATE, bits_of_double(milliseconds));
}

libjson_status libjson_status_of(libjson_value value) {
    return status_of(unless_dead(value));
}

libjson_status lj_fail_with(lj_error *error, libjson_value failure) {
    const char *message = failure.as_.text_;
    return message ? lj_fail(error, status_of(failure), "%s", message)
                   : lj_fail_plainly(error, status_of(failure));
}

lj_numeral lj_numeral_of(libjson_value number) {
    lj_numeral numeral;
    const uint8_t *text = text_of(number);
    lj_scan_numeral(&text, text + length_of(number), &numeral);
    return numeral;
}

uint64_t lj_double_bits(libjson_value number) {
    uint64_t word = number.as_.bits_;
    if (is_number_text(number)) {
        lj_numeral numeral = lj_numeral_of(number);
        return lj_nearest_double(&numeral);
    }
    if (type_of(number) == TYPE_INT64 && word >> 63)
        return lj_round_binary(-word, 0, false) | DOUBLE_SIGN;
    if (type_of(number) == TYPE_INT64 || type_of(number) == TYPE_UINT64)
        return lj_round_binary(word, 0, false);
    return word;
}

uint8_t *lj_write_number(uint8_t *to, libjson_value number) {
    if (type_of(number) == TYPE_INT64)
        return write_int64(to, number.as_.bits_);
    return type_of(number) == TYPE_UINT64 ? write_uint64(to, number.as_.bits_)
                                          : lj_write_double(to, number.as_.bits_);
}

bool libjson_private_double(libjson_value value, double *result) {
    if (libjson_kind_of(value) != LIBJSON_NUMBER)
        return false;
    *result = double_of_bits(lj_double_bits(value));
    return true;
}

/* Whether the value is exactly an integer whose magnitude fits 64 bits. */
static bool split_integer(libjson_value value, bool *negative, uint64_t *magnitude) {
    uint64_t word = value.as_.bits_;
    *negative = word >> 63 && type_of(value) != TYPE_UINT64;
    if (type_of(value) == TYPE_INT64 || type_of(value) == TYPE_UINT64) {
        *magnitude = *negative ? -word : word;
        return true;
    }
    if (type_of(value) == TYPE_DOUBLE || type_of(value) == TYPE_MINUS_ZERO) {
        double real = double_of_bits(word & ~DOUBLE_SIGN);
        *magnitude = real < 0x1p64 ? (uint64_t)real : 0;
        return bits_of_double((double)*magnitude) << 1 == word << 1;
    }
    if (!is_number_text(value))
        return false;
    lj_numeral numeral = lj_numeral_of(value);
    *negative = numeral.negative;
    return lj_numeral_is_integer(&numeral, magnitude);
}

bool libjson_private_int64(libjson_value value, int64_t *result) {
    bool negative;
    uint64_t magnitude;
    if (!split_integer(value, &negative, &magnitude) || magnitude > (uint64_t)INT64_MAX + negative)
        return false;
    *result = (int64_t)(negative ? -magnitude : magnitude);
    return true;
}

static NOINLINE bool convert_to_uint64(libjson_value value, uint64_t *result) {
    bool negative;
    uint64_t magnitude;
    if (!split_integer(value, &negative, &magnitude) || (negative && magnitude))
        return false;
    *result = magnitude;
    return true;
}

bool libjson_as_uint64(libjson_value value, uint64_t *result) {
    if (unlikely(type_of(value) != TYPE_INT64 || value.as_.integer_ < 0))
        return convert_to_uint64(value, result);
    *result = value.as_.bits_;
    return true;
}

bool libjson_is_integer(libjson_value value) {
    if (type_of(value) == TYPE_NUMBER_TEXT)
        return lj_numeral_of(value).plain;
    return libjson_kind_of(value) == LIBJSON_NUMBER && type_of(value) != TYPE_DOUBLE &&
           type_of(value) != TYPE_ROUNDED;
}

bool libjson_as_text(libjson_value value, const char **text, size_t *length) {
    if (!is_number_text(value) && type_of(value) != TYPE_RAW)
        return false;
    *text = value.as_.text_;
    if (length)
        *length = length_of(value);
    return true;
}
