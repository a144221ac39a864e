/* Sorted keys, and the canonical form of RFC 8785. */
#include "support/structs.h"

#include <math.h>

#define CANONICAL (&(libjson_write_options){LIBJSON_CANONICAL})
#define SORTED (&(libjson_write_options){LIBJSON_SORT_KEYS})

static const char *pair_name;
static text written;

static void check_output(const char *name, const text *contents) {
    if (strcmp(written.data, contents->data) != 0)
        fail_msg("%s gives %s, and not %s", pair_name, written.data, name);
}

static void check_pair(const char *name, const text *contents) {
    if (!strstr(name, ".input."))
        return;
    text other = {0};
    add_format(&other, "%.*s.output", (int)strcspn(name, "."), name);
    pair_name = name;
    clear(&written);
    add(&written, json_of(parsed(contents->data), CANONICAL));
    assert_string_equal(json_of(parsed_with(contents->data, LIBJSON_KEEP_NUMBERS), CANONICAL),
                        written.data);
    assert_string_equal(json_of(libjson_copy(doc, libjson_root(doc)), CANONICAL), written.data);
    assert_int_equal(for_each_file("canonical", other.data, check_output), 1);
    release(&other);
    release(&written);
}

TEST(the_public_pairs_agree) {
    assert_int_equal(for_each_file("canonical", "", check_pair), 12);
}

/* As JSON.stringify writes them. */
TEST(every_number_is_a_double) {
    assert_string_equal(
        json_of(parsed("[-0.0,1.0,1e21,1e-7,9007199254740993,18446744073709551615,"
                       "123456789012345678901234567890]"),
                CANONICAL),
        "[0,1,1e+21,1e-7,9007199254740992,18446744073709552000,1.2345678901234568e+29]");
}

TEST(what_the_rfc_refuses_is_refused) {
    static const struct {
        const char *json;
        libjson_status status;
    } faults[] = {{"[{\"a\":1,\"b\":2,\"\\u0061\":1}]", LIBJSON_ERROR_REPEATED_KEY},
                  {"[\"\\ud800\"]", LIBJSON_ERROR_ENCODING},
                  {"{\"\\udc00\":1}", LIBJSON_ERROR_ENCODING},
                  {"[1e400]", LIBJSON_ERROR_SHAPE},
                  {"NaN", LIBJSON_ERROR_SHAPE},
                  {"{\"a\":-Infinity}", LIBJSON_ERROR_SHAPE}};
    for (size_t i = 0; i < COUNT(faults); i++) {
        assert_int_equal(
            libjson_stringify(writer, parsed_with(faults[i].json, LIBJSON_ALLOW_NAN), CANONICAL),
            faults[i].status);
        assert_fit_for_a_client(libjson_writer_error(writer));
    }
    assert_int_equal(libjson_stringify(writer, libjson_null(),
                                       &(libjson_write_options){LIBJSON_CANONICAL, .indent = 2}),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_write_start(writer, CANONICAL), LIBJSON_ERROR_MISUSE);
}

TEST(keys_are_sorted_by_their_utf16_units_and_repeats_keep_their_order) {
    assert_string_equal(json_of(parsed("{\"\xEF\xAC\xB3\":0,\"😀\":0,\"b\":[{\"z\":1,\"9\":2,\"10\":"
                                       "3,\"z\":0}],\"\":9007199254740993}"),
                                SORTED),
                        "{\"\":9007199254740993,\"b\":[{\"10\":3,\"9\":2,\"z\":1,\"z\":0}],\"😀\":0,"
                        "\"\xEF\xAC\xB3\":0}");
}

TEST(a_large_object_is_sorted) {
    text shuffled = {0}, sorted = {0};
    for (size_t i = 0; i < 5003; i++) {
        add_format(&shuffled, "%c\"%04zu\":1", i ? ',' : '{', i * 1777 % 5003);
        add_format(&sorted, "%c\"%04zu\":1", i ? ',' : '{', i);
    }
    add(&shuffled, "}"), add(&sorted, "}");
    assert_string_equal(json_of(parsed(shuffled.data), SORTED), sorted.data);
    release(&shuffled), release(&sorted);
}

typedef struct reading {
    double value;
    int64_t id;
} reading;

DESCRIBE(reading, LIBJSON_FIELD(reading, value), LIBJSON_FIELD(reading, id));

TEST(a_struct_has_a_canonical_form_too) {
    const libjson_binding *binding = bound(&reading_struct);
    assert_ok(
        libjson_stringify_struct(writer, binding, &(reading){1.0, 9007199254740993}, CANONICAL));
    assert_string_equal(libjson_writer_text(writer, NULL), "{\"id\":9007199254740992,\"value\":1}");
    assert_int_equal(libjson_stringify_struct(writer, binding, &(reading){NAN, 1}, CANONICAL),
                     LIBJSON_ERROR_SHAPE);
}
