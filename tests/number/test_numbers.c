/* Numbers in and out. The oracles are the C library's strtod and printf, and the public data. */
#include "support/support.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

static uint64_t bits_of(double real) {
    uint64_t bits;
    memcpy(&bits, &real, sizeof bits);
    return bits;
}

static double double_of(uint64_t bits) {
    double real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

static uint64_t read_bits(libjson_value value) {
    double real = 0;
    assert_true(libjson_as_double(value, &real));
    return bits_of(real);
}

/* Alone, and in a full vector of its like. */
static void assert_reads_as(const char *number, uint64_t expected) {
    if (read_bits(parsed(number)) != expected)
        fail_msg("%s is not %016" PRIx64, number, expected);
    text t = {0};
    for (size_t i = 0; i < 9; i++) {
        add(&t, i ? "," : "[");
        add(&t, number);
    }
    add(&t, "]");
    if (read_bits(libjson_get_at(parsed(t.data), 3)) != expected)
        fail_msg("%s in an array is not %016" PRIx64, number, expected);
    release(&t);
}

#ifdef __MINGW32__ /* its own strtod misses some ties, so this takes the system's */
#undef strtod
#define strtod(text, end) _strtod_l(text, end, NULL)
#endif

static void assert_agrees_with_strtod(const char *number) {
    assert_reads_as(number, bits_of(strtod(number, NULL)));
}

TEST(integers_read_exactly_or_not_at_all) {
    static const struct {
        const char *json, *as_int64, *as_uint64;
    } cases[] = {
        {"12", "12", "12"},
        {"12.0", "12", "12"},
        {"1.2e1", "12", "12"},
        {"-0", "0", "0"},
        {"-1", "-1", NULL},
        {"-3.0", "-3", NULL},
        {"1e18", "1000000000000000000", "1000000000000000000"},
        {"1e19", NULL, "10000000000000000000"},
        {"9007199254740993", "9007199254740993", "9007199254740993"},
        {"9223372036854775807", "9223372036854775807", "9223372036854775807"},
        {"9223372036854775808", NULL, "9223372036854775808"},
        {"-9223372036854775808", "-9223372036854775808", NULL},
        {"18446744073709551615", NULL, "18446744073709551615"},
        {"-9223372036854775809", NULL, NULL},
        {"18446744073709551616", NULL, NULL},
        {"12.5", NULL, NULL},
        {"1e20", NULL, NULL},
        {"1e400", NULL, NULL},
        {"1e-400", NULL, NULL},
        {"1.00000000000000001", NULL, NULL},
        {"4503599627370497.5", NULL, NULL},
        {"\"12\"", NULL, NULL},
    };
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        size_t c = i / 2;
        libjson_value value = parsed_with(cases[c].json, i % 2 ? LIBJSON_KEEP_NUMBERS : 0);
        int64_t s = 77;
        uint64_t u = 77;
        assert_int_equal(libjson_as_int64(value, &s), cases[c].as_int64 != NULL);
        assert_int_equal(s, cases[c].as_int64 ? strtoll(cases[c].as_int64, NULL, 10) : 77);
        assert_int_equal(libjson_as_uint64(value, &u), cases[c].as_uint64 != NULL);
        assert_int_equal(u, cases[c].as_uint64 ? strtoull(cases[c].as_uint64, NULL, 10) : 77);
    }
    int64_t whole;
    assert_false(libjson_as_int64(parsed("9007199254740993.0"), &whole));
    assert_false(libjson_as_int64(libjson_double(NAN), &whole));
    assert_false(libjson_as_double(libjson_null(), &(double){0}));
}

TEST(what_no_machine_number_holds_keeps_its_text) {
    const char *json = "[123456789012345678901234567890,-9223372036854775809,1e400,-1E+999]",
               *digits = "";
    libjson_value root = parsed(json);
    assert_json(root, json);
    assert_int_equal(read_bits(libjson_get_at(root, 0)), bits_of(1.2345678901234568e29));
    assert_int_equal(read_bits(libjson_get_at(root, 3)), bits_of(-INFINITY));
    assert_true(libjson_as_text(libjson_get_at(root, 2), &digits, NULL));
    assert_string_equal(digits, "1e400");
    assert_false(libjson_as_text(parsed("1"), &digits, NULL));
    assert_json(parsed("[-0,-1e-400,-0.0]"), "[-0,-0,-0]");
}

TEST(numbers_can_keep_their_spelling) {
    const char *json = "[1.10,1E3,-0.0,100,0.1000000000000000000001]", *price = "";
    size_t length = 0;
    libjson_value root = parsed_with(json, LIBJSON_KEEP_NUMBERS);
    assert_json(root, json);
    assert_true(libjson_as_text(libjson_get_at(root, 0), &price, &length));
    assert_string_equal(price, "1.10");
    assert_int_equal(length, 4);
    assert_int_equal(read_bits(libjson_get_at(root, 0)), bits_of(1.1));
}

TEST(random_decimals_round_as_strtod_does) {
    rng r = {1};
    text t = {0};
    for (size_t round = 0; round < 40000; round++) {
        clear(&t);
        add_random_number(&t, &r);
        assert_agrees_with_strtod(t.data);
    }
    release(&t);
}

/* A long double holds the tie between two doubles exactly, and printf gives all of its digits.
 * On 32-bit ARM it is only a double, so there this tests the neighbours of doubles. */
TEST(ties_and_their_neighbours_round_as_strtod_does) {
    rng r = {2};
    char digits[1200];
    for (size_t round = 0; round < 3000; round++) {
        uint64_t bits = round % 3 == 0   ? next_random(&r) % 0x7FEFFFFFFFFFFFFF
                        : round % 3 == 1 ? next_random(&r) >> (11 + below(&r, 53))
                                         : (next_random(&r) >> 12) + ((1020 + below(&r, 60)) << 52);
        long double tie = (long double)double_of(bits) / 2 + (long double)double_of(bits + 1) / 2;
        (void)snprintf(digits, sizeof digits, "%.900Le", tie);
        assert_agrees_with_strtod(digits);
        digits[880] = '1';
        assert_agrees_with_strtod(digits);
        (void)snprintf(digits, sizeof digits, "%.*Le", 15 + (int)below(&r, 12), tie);
        assert_agrees_with_strtod(digits);
        (void)snprintf(digits, sizeof digits, "%.*Lf", (int)below(&r, 22), tie);
        assert_agrees_with_strtod(digits);
    }
    assert_agrees_with_strtod("1.797693134862315807937289714053e308");
    assert_agrees_with_strtod("1.797693134862315807937289714054e308");
    assert_agrees_with_strtod("2.4703282292062327e-324");
    assert_agrees_with_strtod("2.4703282292062328e-324");
    assert_agrees_with_strtod("0e99999999999999999999999");
    assert_agrees_with_strtod("1e-99999999999999999999999");
}

TEST(a_million_zeros_can_be_made_up_for_by_the_exponent) {
    text t = {0};
    add(&t, "0.");
    add_repeated(&t, "0", 1000000);
    add(&t, "15e1000001");
    assert_json(parsed(t.data), "1.5");
    release(&t);
}

static size_t numbers_checked;

static void check_numbers(const char *name, const text *contents) {
    (void)name;
    for (const char *line = contents->data, *end; (end = strchr(line, '\n')); line = end + 1) {
        char *number =
            memcpy(calloc(1, (size_t)(end - line) - 30), line + 31, (size_t)(end - line) - 31);
        const char *point = strchr(number, '.');
        bool is_json = *number != '.' &&
                       !(number[0] == '0' && number[1] >= '0' && number[1] <= '9') &&
                       !(point && (point[1] < '0' || point[1] > '9'));
        if (is_json)
            assert_reads_as(number, strtoull(line + 14, NULL, 16));
        else
            refused(number, strlen(number), 0);
        numbers_checked += is_json;
        free(number);
    }
}

TEST(the_public_numbers) {
    for_each_file("numbers", "", check_numbers);
    assert_true(numbers_checked > 6000);
}

TEST(doubles_are_laid_out_as_number_to_string_does) {
    static const struct {
        double real;
        const char *text;
    } cases[] = {
        {1, "1"},
        {-1.5, "-1.5"},
        {0.1, "0.1"},
        {100, "100"},
        {1234567.5, "1234567.5"},
        {12345678.5, "12345678.5"},
        {1e20, "100000000000000000000"},
        {1e21, "1e+21"},
        {123456789012345680000.0, "123456789012345680000"},
        {1.5e300, "1.5e+300"},
        {1e-6, "0.000001"},
        {1e-7, "1e-7"},
        {1.2345678901234567e-6, "0.0000012345678901234567"},
        {5e-324, "5e-324"},
        {DBL_MAX, "1.7976931348623157e+308"},
        {DBL_MIN, "2.2250738585072014e-308"},
        {1e23, "1e+23"},
        {9007199254740992.0, "9007199254740992"},
        {0.30000000000000004, "0.30000000000000004"},
        {0, "0"},
        {-0.0, "-0"},
        {NAN, "null"},
        {INFINITY, "null"},
        {-INFINITY, "null"},
    };
    text expected = {0};
    libjson_value all = libjson_array(doc);
    for (size_t i = 0; i < 3 * COUNT(cases); i++) {
        assert_json(libjson_double(cases[i / 3].real), cases[i / 3].text);
        assert_ok(libjson_append(all, libjson_double(cases[i % COUNT(cases)].real)));
        add_format(&expected, "%c%s", i ? ',' : '[', cases[i % COUNT(cases)].text);
    }
    add(&expected, "]");
    assert_json(all, expected.data);
    release(&expected);
}

static size_t significant_digits(const char *number) {
    size_t count = 0, zeros = 0;
    for (; *number && *number != 'e'; number++) {
        zeros += *number == '0' && count;
        if (*number > '0' && *number <= '9')
            count += zeros + 1, zeros = 0;
    }
    return count;
}

TEST(doubles_are_written_shortest_and_read_back) {
    rng r = {3};
    char shorter[40];
    for (size_t round = 0; round < 30000; round++) {
        uint64_t bits = round < 3 * 2046 ? ((round / 3 + 1) << 52) + round % 3 - 1
                        : round % 2
                            ? next_random(&r) % 0x7FF0000000000000
                            : bits_of((double)below(&r, 10000000) / pow(10, (double)below(&r, 9)));
        const char *written = json_of(libjson_double(double_of(bits)), NULL);
        assert_int_equal(bits_of(strtod(written, NULL)), bits);
        int count = (int)significant_digits(written);
        (void)snprintf(shorter, sizeof shorter, "%.*e", count - 2, double_of(bits));
        if (count > 1 && bits_of(strtod(shorter, NULL)) == bits)
            fail_msg("%s is longer than %s", written, shorter);
    }
}

/* Many together are converted in another way than one alone, which the test above has checked. */
TEST(doubles_in_an_array_are_written_as_each_is_alone) {
    rng r = {4};
    text expected = {0};
    for (size_t round = 0; round < 2000; round++) {
        libjson_doc_reset(doc);
        const libjson_value all = libjson_array(doc);
        clear(&expected);
        for (size_t i = 0; i < 1 + round % 70; i++) {
            char decimal[40];
            const uint64_t least = (uint64_t)pow(10, (double)below(&r, 17));
            const uint64_t digits =
                i % 4 == 3 ? least - 1 + below(&r, 3) : least + below(&r, (i % 2 ? 1 : 9) * least);
            (void)snprintf(decimal, sizeof decimal, "%.0f.e%d", (double)digits,
                           (int)below(&r, 44) - 28);
            const uint64_t bits = bits_of(strtod(decimal, NULL)) + (below(&r, 8) ? 0 : 1);
            const libjson_value real = libjson_double(double_of(bits | next_random(&r) << 63));
            assert_ok(libjson_append(all, real));
            add_format(&expected, "%c%s", i ? ',' : '[', json_of(real, NULL));
        }
        add(&expected, "]");
        assert_json(all, expected.data);
    }
    release(&expected);
}

TEST(integers_of_every_length_are_written_as_printf_does) {
    rng r = {4};
    char expected[32];
    uint64_t power = 1;
    for (size_t round = 0; round < 20000; round++) {
        uint64_t u = round < 40 ? power - round % 2 : next_random(&r) >> below(&r, 64);
        power *= round % 2 ? 10 : 1;
        (void)snprintf(expected, sizeof expected, "%" PRIu64, u);
        assert_json(libjson_uint64(u), expected);
        (void)snprintf(expected, sizeof expected, "%" PRId64, (int64_t)-u);
        assert_json(libjson_int64((int64_t)-u), expected);
    }
    assert_json(libjson_int64(INT64_MIN), "-9223372036854775808");
}
