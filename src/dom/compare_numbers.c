/* The order of numbers, by their exact values. */
#include "dom/value.h"
#include "number/read.h"
#include "number/write.h"

lj_numeral lj_spell_number(libjson_value number, uint8_t *buffer) {
    const uint8_t *text = is_number_text(number) ? text_of(number) : buffer;
    const uint8_t *end =
        is_number_text(number) ? text + length_of(number) : lj_write_number(buffer, number);
    lj_numeral numeral;
    lj_scan_numeral(&text, end, &numeral);
    return numeral;
}

/* Whether a number that is no double has just the value of this one. */
static bool is_exactly(libjson_value number, libjson_value real) {
    uint8_t buffer[NUMBER_ROOM];
    lj_numeral numeral = lj_spell_number(number, buffer);
    lj_binary binary = binary_of_double(real.as_.bits_);
    return binary.significand && lj_nearest_double(&numeral) == real.as_.bits_ &&
           lj_compare_exactly(&numeral, binary.significand, binary.exponent) == 0;
}

/* The digits of the exponent as they are written; none if there is no exponent. */
static lj_bytes exponent_digits(const lj_numeral *numeral) {
    lj_bytes digits = {numeral->end, numeral->end};
    while (digits.at > numeral->fraction + numeral->fraction_digits && is_digit(digits.at[-1]))
        digits.at--;
    return digits;
}

/* The first exponent less the second, however many digits they have. Once that is more than any
 * count of digits could make up for, it stays so, and is left there. */
static int64_t exponent_difference(const lj_numeral *x, const lj_numeral *y) {
    const lj_bytes xs = exponent_digits(x), ys = exponent_digits(y);
    const int64_t far = INT64_C(1) << 40;
    int64_t difference = 0;
    for (size_t left = max_size(bytes_left(xs), bytes_left(ys));
         left && difference < far && difference > -far; left--) {
        int a = left <= bytes_left(xs) ? *(xs.end - left) - '0' : 0;
        int b = left <= bytes_left(ys) ? *(ys.end - left) - '0' : 0;
        difference = 10 * difference + (x->exponent < 0 ? -a : a) - (y->exponent < 0 ? -b : b);
    }
    return difference;
}

static int sign_of(int64_t difference) {
    return (difference > 0) - (difference < 0);
}

static int compare_magnitudes(const lj_numeral *x, lj_significant xs, const lj_numeral *y,
                              lj_significant ys) {
    const int64_t by_digits = (xs.exponent - x->exponent + (int64_t)xs.count) -
                              (ys.exponent - y->exponent + (int64_t)ys.count);
    int order = sign_of(exponent_difference(x, y) + by_digits);
    for (size_t k = 0; !order && k < min_size(xs.count, ys.count); k++)
        order = sign_of((int64_t)numeral_digit(x, xs.first + k) - numeral_digit(y, ys.first + k));
    return order ? order : sign_of((int64_t)xs.count - (int64_t)ys.count);
}

/* Whether a double holds it exactly, as it does most numbers. */
static bool is_exact_double(libjson_value number, double *real) {
    const uint64_t exact = UINT64_C(1) << 53;
    *real = is_double(number) ? number.as_.real_ : (double)number.as_.integer_;
    return is_double(number) ||
           (type_of(number) == TYPE_INT64 && number.as_.bits_ + exact <= 2 * exact);
}

int lj_compare_numbers(libjson_value a, libjson_value b) {
    if (type_of(a) == TYPE_INT64 && type_of(b) == TYPE_INT64)
        return (a.as_.integer_ > b.as_.integer_) - (a.as_.integer_ < b.as_.integer_);
    double p, q;
    const bool is_a_exact = is_exact_double(a, &p),
               are_exact = is_exact_double(b, &q) && is_a_exact;
    if (are_exact || !is_finite_number(a) || !is_finite_number(b)) {
        p = are_exact || !is_finite_number(a) ? p : 0;
        q = are_exact || !is_finite_number(b) ? q : 0;
        return equal_doubles(p, q) ? 0 : p < q ? -1 : p > q ? 1 : UNORDERED;
    }
    if (is_double(a) ? is_exactly(b, a) : is_double(b) && is_exactly(a, b))
        return 0;

    uint8_t buffers[2][NUMBER_ROOM];
    const lj_numeral x = lj_spell_number(a, buffers[0]), y = lj_spell_number(b, buffers[1]);
    const lj_significant xs = lj_significant_digits(&x), ys = lj_significant_digits(&y);
    const int x_sign = !xs.count    ? 0
                       : x.negative ? -1
                                    : 1,
              y_sign = !ys.count    ? 0
                       : y.negative ? -1
                                    : 1;
    return x_sign != y_sign ? sign_of(x_sign - y_sign)
                            : x_sign * compare_magnitudes(&x, xs, &y, ys);
}

/* ---- Rounding ---- */

bool lj_is_written_as(libjson_value number, uint64_t bits) {
    if ((bits & DOUBLE_INFINITY) == DOUBLE_INFINITY || is_double(number))
        return is_finite_number(number) && is_double(number) && number.as_.bits_ == bits;
    uint8_t text[NUMBER_ROOM];
    const size_t length = (size_t)(lj_write_double(text, bits) - text);
    return lj_compare_numbers(number, pointer_value(TYPE_NUMBER_TEXT, text, length)) == 0;
}

/* Any fifteen digits do, if no exponent takes them out of range. */
bool lj_survives_as_double(libjson_value number) {
    bool is_short = is_number_text(number) && length_of(number) <= 15;
    for (size_t i = 0; is_short && i < length_of(number); i++)
        is_short = text_of(number)[i] <= '9';
    return is_short || lj_is_written_as(number, lj_double_bits(number));
}

libjson_status lj_fail_to_round(lj_error *error, libjson_value number, uint64_t bits) {
    uint8_t own[NUMBER_ROOM], rounded[NUMBER_ROOM];
    const lj_quotation was = is_number_text(number)
                                 ? lj_quote(text_of(number), length_of(number))
                                 : lj_quote(own, (size_t)(lj_write_number(own, number) - own));
    const int length = (int)(lj_write_double(rounded, bits) - rounded);
    if (!is_finite_number(number))
        lj_fail(error, LIBJSON_ERROR_ROUNDING, "NaN or an infinity would be written as null");
    else if (type_of(number) == TYPE_ROUNDED && number.as_.bits_ == bits)
        lj_fail(error, LIBJSON_ERROR_ROUNDING, "a number would be rounded to %s", was.text);
    else
        lj_fail(error, LIBJSON_ERROR_ROUNDING, "the number %s would be written as %.*s", was.text,
                length, rounded);
    return lj_hint(error, "put it in a string, or do without LIBJSON_REJECT_ROUNDING");
}
