/* Other people's test files, found through LIBJSON_TEST_DATA. */
#include "support/support.h"

static libjson_status parse_file(const text *contents, uint32_t flags) {
    const libjson_parse_options options = {.flags = flags};
    libjson_status validated = libjson_validate(doc, contents->data, contents->size, &options);
    assert_int_equal(libjson_parse(doc, contents->data, contents->size, &options), validated);
    return validated;
}

static void check_verdict(const char *name, const text *contents, uint32_t flags, bool valid) {
    if ((parse_file(contents, flags) == LIBJSON_OK) != valid)
        fail_msg("%s: %s", name, libjson_doc_error(doc)->message);
    assert_true(valid || libjson_doc_error(doc)->line > 0);
}

static void check_strict(const char *name, const text *contents) {
    check_verdict(name, contents, 0, *name == 'y');
    check_verdict(name, contents, LIBJSON_ECMASCRIPT, *name == 'y');
}

TEST(the_grammar_cases) {
    assert_int_equal(for_each_file("parsing", "y_", check_strict), 95);
    assert_int_equal(for_each_file("parsing", "n_", check_strict), 188);
}

/* All that the grammar allows is accepted. What is left is text that is not UTF-8. */
static void check_open_case(const char *name, const text *contents) {
    bool is_ascii = strlen(contents->data) == contents->size;
    for (size_t i = 0; i < contents->size; i++)
        is_ascii &= !(contents->data[i] & 0x80);
    check_verdict(name, contents, 0, is_ascii || strstr(name, "UTF-8_BOM"));
    check_verdict(name, contents, LIBJSON_ECMASCRIPT, is_ascii);
    check_verdict(name, contents, LIBJSON_DETECT_ENCODING | LIBJSON_REPLACE_INVALID, true);
}

TEST(the_cases_that_the_grammar_leaves_open) {
    assert_int_equal(for_each_file("parsing", "i_", check_open_case), 35);
}

static void check_json5(const char *name, const text *contents) {
    check_verdict(name, contents, LIBJSON_JSON5, *name == 'y');
    if (*name != 'y')
        return;
    assert_ok(parse_file(contents, LIBJSON_JSON5 | LIBJSON_KEEP_NUMBERS));
    const char *json = json_of(libjson_root(doc), NULL);
    assert_ok(libjson_validate(doc, json, strlen(json), NULL));
}

TEST(the_json5_cases) {
    assert_int_equal(for_each_file("json5", "", check_json5), 113);
}

static void check_transform(const char *name, const text *contents) {
    /* By default, and with LIBJSON_ECMASCRIPT if that differs. "=" is the file's own text. */
    static const char *const cases[][3] = {
        {"number_-9223372036854775808", "=", "[-9223372036854776000]"},
        {"number_-9223372036854775809", "=", "[-9223372036854776000]"},
        {"number_1.0", "[1]"},
        {"number_1.000000000000000005", "[1]"},
        {"number_1000000000000000", "="},
        {"number_10000000000000000999", "=", "[10000000000000000000]"},
        {"number_1e-999", "[0]"},
        {"number_1e6", "[1000000]"},
        {"number_9223372036854775807", "=", "[9223372036854776000]"},
        {"number_9223372036854775808", "=", "[9223372036854776000]"},
        {"object_key_nfc_nfd", "="},
        {"object_key_nfd_nfc", "="},
        {"object_same_key_different_values", "=", "{\"a\":2}"},
        {"object_same_key_same_value", "=", "{\"a\":1}"},
        {"object_same_key_unclear_values", "{\"a\":0,\"a\":-0}", "{\"a\":0}"},
        {"string_1_escaped_invalid_codepoint", "[\"\\ud800\"]"},
        {"string_2_escaped_invalid_codepoints", "[\"\\ud800\\ud800\"]"},
        {"string_3_escaped_invalid_codepoints", "[\"\\ud800\\ud800\\ud800\"]"},
        {"string_with_escaped_NULL", "="},
    };
    size_t i = 0, stem = strlen(name) - strlen(".json");
    while (i < COUNT(cases) &&
           (strlen(cases[i][0]) != stem || strncmp(cases[i][0], name, stem) != 0))
        i++;
    for (uint32_t flags = 0; flags <= LIBJSON_ECMASCRIPT; flags++) {
        assert_int_equal(parse_file(contents, flags),
                         i < COUNT(cases) ? LIBJSON_OK : LIBJSON_ERROR_ENCODING);
        if (i == COUNT(cases))
            continue;
        const char *expected = flags && cases[i][2] ? cases[i][2] : cases[i][1];
        char *own = strdup(contents->data);
        own[strcspn(own, "\n")] = '\0';
        assert_string_equal(json_of(libjson_root(doc), &(libjson_write_options){.flags = flags}),
                            *expected == '=' ? own : expected);
        free(own);
    }
}

TEST(the_cases_on_which_parsers_differ) {
    assert_int_equal(for_each_file("transform", "", check_transform), 22);
}

static void check_round_trip(const char *name, const text *contents) {
    libjson_doc *again = libjson_doc_new(NULL);
    check_verdict(name, contents, 0, true);
    for (int indent = 0; indent < 4; indent += 3) {
        const char *json = json_of(libjson_root(doc), &(libjson_write_options){.indent = indent});
        bool same = false;
        assert_ok(libjson_parse(again, json, strlen(json), NULL));
        assert_ok(libjson_equal(doc, libjson_root(doc), libjson_root(again), &same));
        assert_true(same);
    }
    libjson_doc_free(again);
}

TEST(the_corpus_survives_a_round_trip) {
    assert_true(for_each_file("corpus", "", check_round_trip) > 0);
}
