/* LIBJSON_REJECT_ROUNDING, and telling integers from reals. Whether a number survives is what
 * JavaScript's String(Number(text)) shows. */
#include "support/structs.h"
#include "support/transcript.h"

#include <math.h>

enum { EXACT = LIBJSON_REJECT_ROUNDING };

static libjson_status parse_status(const char *json, uint32_t flags) {
    const libjson_parse_options options = {flags | EXACT};
    const libjson_status validated = libjson_validate(doc, json, strlen(json), &options);
    assert_int_equal(libjson_parse(doc, json, strlen(json), &options), validated);
    return validated;
}

static libjson_status write_status(libjson_value value, uint32_t flags) {
    return libjson_stringify(writer, value, &(libjson_write_options){flags | EXACT});
}

TEST(a_number_is_refused_just_where_its_value_would_change) {
    static const struct {
        const char *text;
        bool survives, as_double;
    } numbers[] = {{"0.1", true, true},
                   {"-0", true, true},
                   {"1.500", true, true},
                   {"1e21", true, true},
                   {"5e-324", true, true},
                   {"0e999", true, true},
                   {"0.30000000000000004", true, true},
                   {"9007199254740992", true, true},
                   {"100000000000000000000000", true, true},
                   {"9007199254740993", true, false},
                   {"1772359200123456768", true, false}, /* a double, written as ...6800 */
                   {"-123456789012345678901234567890", true, false},
                   {"1e400", true, false},
                   {"9007199254740993.0", false, false},
                   {"0.10000000000000001", false, false},
                   {"3.141592653589793238", false, false},
                   {"4e-324", false, false},
                   {"1e-400", false, false}};
    for (size_t i = 0; i < COUNT(numbers); i++) {
        const char *json = numbers[i].text;
        assert_int_equal(parse_status(json, 0), numbers[i].survives ? 0 : LIBJSON_ERROR_ROUNDING);
        assert_int_equal(!parse_status(json, LIBJSON_ECMASCRIPT), numbers[i].as_double);
        assert_ok(parse_status(json, LIBJSON_KEEP_NUMBERS));
        assert_ok(write_status(libjson_root(doc), 0));
        assert_int_equal(!write_status(libjson_root(doc), LIBJSON_CANONICAL), numbers[i].as_double);
        assert_int_equal(!write_status(libjson_root(doc), LIBJSON_ECMASCRIPT),
                         numbers[i].as_double);
    }
    assert_ok(parse_status("[0xFFFFFFFFFFFFFFFF, .5]", LIBJSON_JSON5));
    assert_int_equal(parse_status("0x10000000000000001", LIBJSON_JSON5), LIBJSON_ERROR_ROUNDING);
    assert_int_equal(parse_status("[NaN]", LIBJSON_ALLOW_NAN), LIBJSON_ERROR_ROUNDING);
    assert_int_equal(write_status(libjson_double(INFINITY), 0), LIBJSON_ERROR_ROUNDING);
}

TEST(the_error_has_the_number_its_place_and_its_path) {
    assert_int_equal(parse_status("{\"a\":[1,\n 1.00000000000000001]}", 0), LIBJSON_ERROR_ROUNDING);
    const libjson_error *error = libjson_doc_error(doc);
    assert_string_equal(error->message, "the number 1.00000000000000001 would be written as 1");
    assert_string_equal(error->path, "/a/1");
    assert_true(error->line == 2 && error->column == 2);

    assert_int_equal(write_status(parsed("[{\"ts\":1772359200123456789}]"), LIBJSON_CANONICAL),
                     LIBJSON_ERROR_ROUNDING);
    assert_contains(libjson_writer_error(writer)->message, "as 1772359200123456800");
    assert_string_equal(libjson_writer_error(writer)->path, "/0/ts");
}

TEST(a_stream_goes_on_after_such_a_record) {
    transcript t = feed_in_chunks(
        BYTES("[1,1e-400,3]"), (libjson_stream_options){{EXACT}, LIBJSON_FRAMING_ARRAY}, 2, NULL);
    assert_true(t.good == 2 && t.bad == 1 && t.outcome == LIBJSON_END);
    release_transcript(&t);
}

typedef struct reals {
    float narrow;
    double wide;
} reals;
DESCRIBE(reals, LIBJSON_FIELD(reals, narrow), LIBJSON_FIELD(reals, wide));

TEST(a_member_must_hold_its_number_too) {
    const libjson_parse_options options = {EXACT};
    reals r;
    assert_ok(parse_into(&reals_struct, "{\"narrow\":19.99,\"wide\":0.123456789}", &r, &options));
    assert_int_equal(parse_into(&reals_struct, "{\"narrow\":0.123456789,\"wide\":1}", &r, &options),
                     LIBJSON_ERROR_ROUNDING);
    assert_string_equal(libjson_doc_error(doc)->path, "/narrow");
    assert_int_equal(
        parse_into(&reals_struct, "{\"narrow\":1,\"wide\":9007199254740993}", &r, &options),
        LIBJSON_ERROR_ROUNDING);
    r.wide = NAN;
    assert_int_equal(
        libjson_stringify_struct(writer, bound(&reals_struct), &r, &(libjson_write_options){EXACT}),
        LIBJSON_ERROR_ROUNDING);
    assert_string_equal(libjson_writer_error(writer)->path, "/wide");
}

TEST(a_number_tells_whether_it_was_written_as_an_integer) {
    static const char integers[] =
        "0,-0,12,-12,18446744073709551615,123456789012345678901234567890",
                      others[] = "0.0,-0.0,12.0,1e2,-1e-400,1e400,9007199254740993.0,\"1\",null,[]";
    text json = {0};
    for (size_t i = 0; i < 8; i++) {
        clear(&json);
        add_format(&json, "[%s", i % 2 ? others : integers);
        add_repeated(&json, " ", i & 2 ? 5000 : 0); /* for the batch parser */
        add(&json, "]");
        const libjson_value all = parsed_with(json.data, i & 4 ? LIBJSON_KEEP_NUMBERS : 0);
        for (size_t k = 0; k < libjson_size(all); k++)
            assert_int_equal(libjson_is_integer(libjson_get_at(all, k)), i % 2 == 0);
    }
    assert_true(libjson_is_integer(libjson_int64(1)) &&
                libjson_is_integer(libjson_bigint(doc, "1")));
    assert_false(libjson_is_integer(libjson_double(1)));
    assert_string_equal(json_of(parsed("[-0]"), &(libjson_write_options){LIBJSON_KEEP_REALS}),
                        "[-0.0]");
    release(&json);
}
