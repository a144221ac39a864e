/* Values that JSON holds in another form than memory does, and the hints that lead to them. */
#include "support/structs.h"

/* Parses and writes a value of this type, under these options of a field. */
#define THROUGH(json, type, ...)                                                                   \
    __extension__({                                                                                \
        typedef struct box {                                                                       \
            __typeof__(type) value;                                                                \
        } box;                                                                                     \
        const libjson_field fields[] = {LIBJSON_FIELD(box, value, __VA_ARGS__)};                   \
        rewritten(&(libjson_struct)LIBJSON_STRUCT(box, fields, .bare = true), json);               \
    })
#define ASSERT_GIVES(json, expected, ...) assert_string_equal(THROUGH(json, __VA_ARGS__), expected)
#define ASSERT_KEPT(json, ...) ASSERT_GIVES(json, json, __VA_ARGS__)
#define ASSERT_UNFIT(json, ...) assert_contains(THROUGH(json, __VA_ARGS__), ": expected ")
#define ASSERT_HINTS(json, option, ...)                                                            \
    (ASSERT_UNFIT(json, __VA_ARGS__), assert_contains(libjson_doc_error(doc)->hint, option))

TEST(a_quoted_number_is_read_either_way_and_written_in_quotes) {
    ASSERT_KEPT("\"18446744073709551615\"", uint64_t, .quoted = true);
    ASSERT_GIVES("-9223372036854775808", "\"-9223372036854775808\"", int64_t, .quoted = true);
    ASSERT_GIVES("\"\\u0031e2\"", "\"100\"", int8_t, .quoted = true);
    ASSERT_KEPT("\"0.1\"", float, .quoted = true);
    ASSERT_KEPT("\"-Infinity\"", double, .quoted = true);
    ASSERT_KEPT("\"NaN\"", float, .quoted = true);
    const char *const bad[] = {"\"\"",    "\" 1\"",  "\"1 \"",  "\"+1\"",      "\"01\"",
                               "\"1.5\"", "\"256\"", "\"NaN\"", "\"1\\u0000\""};
    for (size_t i = 0; i < COUNT(bad); i++)
        ASSERT_UNFIT(bad[i], uint8_t, .quoted = true);
    ASSERT_UNFIT("\"1e999\"", double, .quoted = true);
}

TEST(a_decimal_is_exact_or_refused) {
    ASSERT_GIVES("19.9", "19.90", int32_t, .decimals = 2);
    ASSERT_GIVES("-5e-2", "-0.05", int32_t, .decimals = 2);
    ASSERT_GIVES("0.10000000000000000000000000000000", "0.10", uint8_t, .decimals = 2);
    ASSERT_GIVES("-0.0", "0.00", uint8_t, .decimals = 2);
    ASSERT_KEPT("-92233720368547758.08", int64_t, .decimals = 2);
    ASSERT_KEPT("18.446744073709551615", uint64_t, .decimals = 18);
    ASSERT_GIVES("1.5", "\"1.500\"", int32_t, .decimals = 3, .quoted = true);
    ASSERT_GIVES(
        "1.005",
        ": expected a number from -1.28 to 1.27 with at most 2 decimal places, found 1.005", int8_t,
        .decimals = 2);
    ASSERT_UNFIT("92233720368547758.08", int64_t, .decimals = 2);
    ASSERT_UNFIT("1.0000000000000000000001", int64_t, .decimals = 2);
    ASSERT_UNFIT("-0.01", uint64_t, .decimals = 2);
    ASSERT_UNFIT("1e999999999999", uint64_t, .decimals = 2);
}

typedef struct moment {
    libjson_time at;
} moment;

static libjson_time time_in(const char *json, libjson_unit unit) {
    const libjson_field fields[] = {
        LIBJSON_FIELD(moment, at, .since_1970 = (uint8_t)unit, .loose_offset = !unit)};
    moment m;
    assert_ok(
        parse_into(&(libjson_struct)LIBJSON_STRUCT(moment, fields, .bare = true), json, &m, NULL));
    return m.at;
}

static void assert_time(libjson_time time, int64_t seconds, int32_t nanoseconds, int32_t offset) {
    assert_memory_equal(&time, (&(libjson_time){seconds, nanoseconds, offset}), sizeof time);
}

TEST(a_time_may_be_a_number_or_have_a_short_offset) {
    assert_time(time_in("1700000000.123456789", LIBJSON_SECONDS), 1700000000, 123456789, 0);
    assert_time(time_in("1700000000123", LIBJSON_MILLISECONDS), 1700000000, 123000000, 0);
    assert_time(time_in("-1", LIBJSON_MICROSECONDS), -1, 999999000, 0);
    assert_time(time_in("18446744073709551616", LIBJSON_NANOSECONDS), 18446744073, 709551616, 0);
    assert_time(time_in("\"1970-01-01T01:30:00+0130\"", 0), 0, 0, 90);
    assert_time(time_in("\"1970-01-01T00:00:00.5-02\"", 0), 7200, 500000000, -120);
    ASSERT_KEPT("-1.5", libjson_time, .since_1970 = LIBJSON_SECONDS);
    ASSERT_KEPT("0.000001", libjson_time, .since_1970 = LIBJSON_MILLISECONDS);
    ASSERT_KEPT("\"1544712660300000001\"", libjson_time, .since_1970 = LIBJSON_NANOSECONDS,
                .quoted = true);
    ASSERT_GIVES("\"2026-01-02T03:04:05+0000\"", "\"2026-01-02T03:04:05Z\"", libjson_time,
                 .loose_offset = true);
    ASSERT_UNFIT("\"2026-01-02T03:04:05+000\"", libjson_time, .loose_offset = true);
    ASSERT_UNFIT("1e19", libjson_time, .since_1970 = LIBJSON_SECONDS);
}

typedef struct blob {
    libjson_bytes data;
} blob;

/* The vectors of RFC 4648, section 10. */
TEST(bytes_are_written_as_rfc_4648_has_them) {
    const char *const expected[][7] = {
        [LIBJSON_BASE64] = {"\"\"", "\"Zg==\"", "\"Zm8=\"", "\"Zm9v\"", "\"Zm9vYg==\"",
                            "\"Zm9vYmE=\"", "\"Zm9vYmFy\""},
        [LIBJSON_BASE64URL] = {"\"\"", "\"Zg\"", "\"Zm8\"", "\"Zm9v\"", "\"Zm9vYg\"", "\"Zm9vYmE\"",
                               "\"Zm9vYmFy\""},
        [LIBJSON_HEX] = {"\"\"", "\"66\"", "\"666f\"", "\"666f6f\"", "\"666f6f62\"",
                         "\"666f6f6261\"", "\"666f6f626172\""}};
    for (int encoding = LIBJSON_BASE64; encoding <= LIBJSON_HEX; encoding++) {
        const libjson_field fields[] = {LIBJSON_FIELD(blob, data, .encoding = (uint8_t)encoding)};
        const libjson_struct type = LIBJSON_STRUCT(blob, fields, .bare = true);
        for (size_t length = 0; length <= 6; length++) {
            blob b = {{(const uint8_t *)"foobar", length}};
            assert_string_equal(text_of_struct(&type, &b, NULL), expected[encoding][length]);
            assert_ok(parse_into(&type, expected[encoding][length], &b, NULL));
            assert_true(b.data.length == length && !memcmp(b.data.data, "foobar", length));
        }
    }
    ASSERT_GIVES("\"Zm9v\\r\\nYg\"", "\"Zm9vYg==\"", libjson_bytes, .encoding = 0);
    ASSERT_GIVES("\"0aFf\"", "\"0aff\"", uint8_t[2], .encoding = LIBJSON_HEX);
    ASSERT_GIVES("\"0a\"", ": expected 2 bytes in hex, found \"0a\"", uint8_t[2],
                 .encoding = LIBJSON_HEX);
    const char *const bad[] = {"\"Z\"",        "\"Zg=\"",   "\"Zm9v=\"",
                               "\"Zg==Zg==\"", "\"Zm 9v\"", "\"====\""};
    for (size_t i = 0; i < COUNT(bad); i++)
        ASSERT_UNFIT(bad[i], libjson_bytes, .encoding = 0);
}

static void add_base64(text *t, const uint8_t *data, size_t length, bool for_url) {
    const char *digits = for_url
                             ? "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
                             : "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    add(t, "\"");
    for (size_t bit = 0; bit < 8 * length; bit += 6) {
        const size_t two =
            (size_t)data[bit / 8] << 8 | (bit / 8 + 1 < length ? data[bit / 8 + 1] : 0);
        add_bytes(t, &digits[two >> (10 - bit % 8) & 63], 1);
    }
    add_repeated(t, "=", for_url ? 0 : (3 - length % 3) % 3);
    add(t, "\"");
}

TEST(base64_of_any_length_agrees_with_a_plain_encoder) {
    rng r = {1};
    text t = {0}, sunk = {0};
    for (size_t length = 1; length < 200000; length += length < 300 ? 1 : length) {
        uint8_t *data = malloc(length);
        for (size_t i = 0; i < length; i++)
            data[i] = (uint8_t)next_random(&r);
        const libjson_field fields[] = {
            LIBJSON_FIELD(blob, data, .encoding = below(&r, 2) ? LIBJSON_BASE64URL : 0)};
        const libjson_struct type = LIBJSON_STRUCT(blob, fields, .bare = true);
        clear(&t), clear(&sunk);
        add_base64(&t, data, length, fields->encoding);
        blob b = {{data, length}};
        assert_string_equal(text_of_struct(&type, &b, NULL), t.data);
        assert_ok(libjson_stringify_struct(
            writer, bound(&type), &b,
            &(libjson_write_options){.sink = add_to_text, .sink_user = &sunk}));
        assert_string_equal(sunk.data, t.data);
        assert_ok(libjson_parse_struct(doc, t.data, t.size, bound(&type), &b, NULL));
        assert_true(b.data.length == length && !memcmp(b.data.data, data, length));
        free(data);
    }
    release(&t), release(&sunk);
}

TEST(only_the_characters_of_base64_are_read_in_a_long_string) {
    const libjson_field fields[] = {LIBJSON_FIELD(blob, data)};
    const libjson_binding *binding =
        bound(&(libjson_struct)LIBJSON_STRUCT(blob, fields, .bare = true));
    text t = {0};
    for (unsigned c = 0; c < 256; c++) {
        clear(&t);
        add(&t, "\"");
        add_repeated(&t, "A", c % 64);
        add_format(&t, "\\u%04x", c);
        add_repeated(&t, "A", 127 - c % 64);
        add(&t, "\"");
        const bool is_fine =
            c && strchr("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/-_\r\n",
                        (int)c);
        assert_int_equal(libjson_parse_struct(doc, t.data, t.size, binding, &(blob){0}, NULL),
                         is_fine ? LIBJSON_OK : LIBJSON_ERROR_SHAPE);
    }
    release(&t);
}

static const libjson_name sizes[] = {{"small", 1}, {NULL, 9}, {"other", 9}};

TEST(a_null_name_stands_for_any_other_string) {
    ASSERT_KEPT("\"small\"", int, .names = LIBJSON_NAMES(sizes));
    ASSERT_GIVES("\"huge\"", "\"other\"", int, .names = LIBJSON_NAMES(sizes));
    ASSERT_UNFIT("9", int, .names = LIBJSON_NAMES(sizes));
}

TEST(what_is_exact_is_read_only_if_it_would_be_written_back) {
    ASSERT_KEPT("9007199254740992", double, .exact = true);
    ASSERT_KEPT("0.1", double, .exact = true);
    ASSERT_HINTS("9007199254740993", "exact", double, .exact = true);
    ASSERT_UNFIT("-123456789012345678901234567890", double, .exact = true);
    ASSERT_KEPT("\"-12\"", int8_t, .quoted = true, .exact = true);
    ASSERT_KEPT("\"1.50\"", int32_t, .quoted = true, .decimals = 2, .exact = true);
    ASSERT_GIVES("12",
                 ": expected a whole number from -128 to 127, plainly and in quotes, found 12",
                 int8_t, .quoted = true, .exact = true);
    ASSERT_UNFIT("\"1e1\"", int8_t, .quoted = true, .exact = true);
    ASSERT_UNFIT("\"-0\"", int8_t, .quoted = true, .exact = true);
    ASSERT_KEPT("\"2026-01-02T03:04:05.250+01:00\"", libjson_time, .exact = true);
    ASSERT_UNFIT("\"2026-01-02T03:04:05.25Z\"", libjson_time, .exact = true);
    ASSERT_UNFIT("\"2016-12-31T23:59:60Z\"", libjson_time, .exact = true);
    ASSERT_KEPT("\"0aff\"", uint8_t[2], .encoding = LIBJSON_HEX, .exact = true);
    ASSERT_UNFIT("\"0aFf\"", uint8_t[2], .encoding = LIBJSON_HEX, .exact = true);
    const char *const ends[] = {"Zg==\"", "Zg\"", "Zh==\"", "-_8=\"", "Zg==\\n\""};
    for (size_t i = 0; i < 100 * COUNT(ends); i++) {
        text t = {0};
        add(&t, "\"");
        add_repeated(&t, "Zm9v", 3 * (i / COUNT(ends)));
        add(&t, ends[i % COUNT(ends)]);
        assert_int_equal(!strcmp(THROUGH(t.data, libjson_bytes, .exact = true), t.data),
                         i % COUNT(ends) == 0);
        assert_int_equal(libjson_doc_error(doc)->code, i % COUNT(ends) ? LIBJSON_ERROR_SHAPE : 0);
        release(&t);
    }
}

typedef struct strict {
    int32_t a, *b;
    bool has_a;
} strict;
DESCRIBE(strict, LIBJSON_FIELD(strict, a, .present = LIBJSON_PRESENT(strict, has_a), .exact = true),
         LIBJSON_FIELD(strict, b, .exact = true));

TEST(null_is_no_absence_to_an_exact_member) {
    assert_string_equal(rewritten(&strict_struct, "{}"), "{}");
    assert_string_equal(rewritten(&strict_struct, "{\"a\":null,\"b\":2,\"a\":1}"),
                        "{\"a\":1,\"b\":2}");
    assert_contains(rewritten(&strict_struct, "{\"a\":null}"), "/a: expected a whole number");
    assert_contains(rewritten(&strict_struct, "{\"b\":null}"), "/b: expected a whole number");
}

typedef struct any_number {
    int kind;
    union {
        int8_t small;
        libjson_value wide;
    } as;
} any_number;

TEST(a_case_may_take_only_one_kind_of_value) {
    const libjson_field cases[] = {LIBJSON_CASE(any_number, as.small, 0),
                                   LIBJSON_CASE(any_number, as.wide, 1, .only = LIBJSON_NUMBER)};
    const libjson_struct type = LIBJSON_UNION(any_number, kind, cases);
    any_number n;
    assert_ok(parse_into(&type, "127", &n, NULL));
    assert_true(n.kind == 0 && n.as.small == 127);
    assert_string_equal(rewritten(&type, "128"), "128");
    const char *const others[] = {"null", "true", "\"1\"", "[]", "{}"};
    for (size_t i = 0; i < COUNT(others); i++)
        assert_contains(rewritten(&type, others[i]), "127 or a number, found");
}

TEST(an_error_that_an_option_would_have_avoided_names_it) {
    ASSERT_HINTS("\"12\"", "quoted", int64_t, .key = NULL);
    ASSERT_HINTS("19.99", "decimals", int64_t, .key = NULL);
    ASSERT_HINTS("1700000000", "since_1970", libjson_time, .key = NULL);
    ASSERT_HINTS("\"1700000000\"", "quoted", libjson_time, .since_1970 = LIBJSON_SECONDS);
    ASSERT_HINTS("\"2026-01-02T03:04:05+00\"", "loose_offset", libjson_time, .key = NULL);
    ASSERT_HINTS("\"huge\"", "NULL", int, .names = {sizes, 1});
    ASSERT_HINTS("\"Zg==\"", "encoding", libjson_bytes, .encoding = LIBJSON_HEX);
    ASSERT_HINTS("[]", "LIBJSON_UNION", const char *, .key = NULL);
}

TEST(an_option_on_the_wrong_type_is_refused) {
    const libjson_field wrong[] = {
        LIBJSON_FIELD(medley, string, .quoted = true),
        LIBJSON_FIELD(medley, narrow, .decimals = 2),
        LIBJSON_FIELD(medley, huge, .decimals = 19),
        LIBJSON_FIELD(medley, huge, .since_1970 = LIBJSON_SECONDS),
        LIBJSON_FIELD(medley, time, .since_1970 = 5),
        LIBJSON_FIELD(medley, time, .quoted = true),
        LIBJSON_FIELD(medley, text, .encoding = LIBJSON_HEX),
        LIBJSON_FIELD(medley, pair, .encoding = LIBJSON_HEX),
        LIBJSON_FIELD(medley, next, .encoding = LIBJSON_HEX),
        LIBJSON_FIELD(medley, colour, .names = LIBJSON_NAMES(sizes), .quoted = true),
        LIBJSON_FIELD(medley, narrow, .exact = true),
        LIBJSON_FIELD(medley, time, .since_1970 = LIBJSON_SECONDS, .exact = true),
        LIBJSON_FIELD(medley, free_form, .only = LIBJSON_NUMBER),
        LIBJSON_FIELD(medley, tiny, .flatten = true),
        LIBJSON_FIELD(medley, tiny, .alias = "tiny"),
        LIBJSON_FIELD(medley, flag, .null = LIBJSON_PRESENT(medley, flag)),
        LIBJSON_FIELD(medley, flag, .null = sizeof(medley) + 1)};
    for (size_t i = 0; i < COUNT(wrong); i++)
        assert_int_equal(libjson_check_struct(doc, &(libjson_struct){.size = sizeof(medley),
                                                                     .fields = wrong + i,
                                                                     .field_count = 1}),
                         LIBJSON_ERROR_MISUSE);
}
