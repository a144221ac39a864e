/* From structs to text; and what all writers share with that: floats, reals, mending and
 * fragments. */
#include "support/structs.h"

#include <math.h>

static medley read_medley(void) {
    medley m;
    assert_ok(parse_into(&medley_struct, MEDLEY, &m, NULL));
    return m;
}

static const libjson_error *refusal(const libjson_struct *type, const void *object,
                                    const libjson_write_options *options) {
    const libjson_status status = libjson_stringify_struct(writer, bound(type), object, options);
    assert_true(status > LIBJSON_NO_TEXT && status == libjson_writer_error(writer)->code);
    return libjson_writer_error(writer);
}

static libjson_value drop_strings(const libjson_visit *visit) {
    return libjson_kind_of(visit->value) == LIBJSON_STRING ? libjson_undefined() : visit->value;
}

TEST(every_write_option_gives_what_it_gives_for_the_same_values) {
    libjson_doc *keys = libjson_doc_new(NULL);
    assert_ok(libjson_parse(keys, "[\"next\",\"tiny\"]", 15, NULL));
    const libjson_write_options ways[] = {{.indent = 2},
                                          {LIBJSON_ASCII},
                                          {LIBJSON_SCRIPT_SAFE},
                                          {LIBJSON_ECMASCRIPT},
                                          {.replacer = drop_strings},
                                          {.keys = libjson_root(keys)},
                                          {.max_depth = 4}};
    const medley m = read_medley();
    libjson_doc *plain = libjson_doc_new(NULL);
    assert_ok(libjson_parse(plain, MEDLEY, strlen(MEDLEY), NULL));
    text expected = {0}, sunk = {0};
    for (size_t i = 0; i < COUNT(ways); i++) {
        libjson_write_options options = ways[i];
        clear(&expected);
        clear(&sunk);
        add(&expected, json_of(libjson_root(plain), &options));
        assert_string_equal(text_of_struct(&medley_struct, &m, &options), expected.data);
        options.sink = add_to_text;
        options.sink_user = &sunk;
        assert_ok(libjson_stringify_struct(writer, bound(&medley_struct), &m, &options));
        assert_string_equal(sunk.data, expected.data);
    }
    assert_int_equal(refusal(&medley_struct, &m, &(libjson_write_options){.max_depth = 3})->code,
                     LIBJSON_ERROR_DEPTH);
    libjson_doc_free(keys);
    libjson_doc_free(plain);
    release(&expected);
    release(&sunk);
}

TEST(what_cannot_be_written_is_named_by_its_path) {
    medley m = read_medley();
    m.children[1].colour = 7;
    assert_string_equal(refusal(&medley_struct, &m, NULL)->path, "/children/1/colour");
    m.next->time.nanoseconds = -1;
    assert_string_equal(refusal(&medley_struct, &m, NULL)->path, "/next/time");
    m.next = &m;
    assert_int_equal(refusal(&medley_struct, &m, NULL)->code, LIBJSON_ERROR_DEPTH);
    m.scores[0].key = "\xE9";
    assert_string_equal(refusal(&medley_struct, &m, NULL)->path, "/scores");
    m.scores = NULL;
    assert_int_equal(refusal(&medley_struct, &m, NULL)->code, LIBJSON_ERROR_MISUSE);
    m.string = "caf\xE9";
    assert_int_equal(refusal(&medley_struct, &m, NULL)->code, LIBJSON_ERROR_ENCODING);
    assert_string_equal(libjson_writer_error(writer)->path, "/string");
}

typedef struct note {
    libjson_text text;
    const char **tags;
    size_t tag_count;
    char code[2];
    double real;
    float narrow;
} note;

DESCRIBE(note, LIBJSON_FIELD(note, text), LIBJSON_LIST(note, tags, tag_count, .omit_empty = true),
         LIBJSON_FIELD(note, code, .omit_empty = true),
         LIBJSON_FIELD(note, real, .omit_empty = true),
         LIBJSON_FIELD(note, narrow, .omit_empty = true));

TEST(a_null_string_is_left_out_or_is_null_and_a_full_array_needs_no_nul) {
    assert_string_equal(text_of_struct(&note_struct, &(note){0}, NULL), "{}");
    const note n = {{"", 0}, (const char *[]){NULL, "a"}, 2, {'n', 'o'}, NAN, INFINITY};
    assert_string_equal(
        text_of_struct(&note_struct, &n, NULL),
        "{\"text\":\"\",\"tags\":[null,\"a\"],\"code\":\"no\",\"real\":null,\"narrow\":null}");
}

/* Each string is in a block of its own size, so a sanitizer sees a read past it. */
TEST(any_bytes_are_written_as_a_string_value_would_be_or_are_mended) {
    static const char *const parts[] = {
        "a", "lorem ipsum dolor", "\"",   "\\",       "\n",  "\x01", "é", "€",
        "😀", "\xED\xA0\x80",      "\xE9", "\xF0\x9F", "\x80"};
    rng r = {1};
    text t = {0}, expected = {0}, sunk = {0};
    const libjson_binding *binding = bound(&note_struct);
    for (size_t round = 0; round < 6000; round++) {
        clear(&t);
        add(&t, "");
        for (size_t count = below(&r, round % 500 ? 40 : 90000),
                    kinds = round % 3 ? 9 : COUNT(parts);
             count; count--)
            add(&t, parts[below(&r, below(&r, 4) ? 2 : kinds)]);
        char *exact = memcpy(malloc(t.size + !t.size), t.data, t.size);
        const note n = {{exact, t.size}};
        libjson_doc_reset(doc);
        const bool is_valid =
            libjson_kind_of(libjson_string_n(doc, exact, t.size)) == LIBJSON_STRING;
        clear(&expected);
        add_format(&expected, "{\"text\":%s}",
                   json_of(libjson_mended_string_n(doc, exact, t.size), NULL));

        assert_int_equal(libjson_stringify_struct(writer, binding, &n, NULL),
                         is_valid ? LIBJSON_OK : LIBJSON_ERROR_ENCODING);
        assert_true(!is_valid || !strcmp(libjson_writer_text(writer, NULL), expected.data));
        clear(&sunk);
        assert_ok(libjson_stringify_struct(writer, binding, &n,
                                           &(libjson_write_options){LIBJSON_REPLACE_INVALID,
                                                                    .sink = add_to_text,
                                                                    .sink_user = &sunk}));
        assert_true(!strcmp(sunk.data, expected.data));
        free(exact);
    }
    release(&t);
    release(&expected);
    release(&sunk);
}

/* ---- For all writers ---- */

#define FFFD "\xEF\xBF\xBD"

TEST(each_invalid_sequence_becomes_one_replacement_character) {
    /* The example of maximal subparts in chapter 3 of the Unicode Standard. */
    const char *broken = "a\xF1\x80\x80\xE1\x80\xC2"
                         "b\x80"
                         "c\x80\xBF"
                         "d";
    const char *mended = "\"a" FFFD FFFD FFFD "b" FFFD "c" FFFD FFFD "d\"";
    assert_json(libjson_mended_string(doc, broken), mended);
    assert_ok(libjson_write_start(writer, &(libjson_write_options){LIBJSON_REPLACE_INVALID}));
    libjson_write_string(writer, broken);
    assert_ok(libjson_write_finish(writer));
    assert_string_equal(libjson_writer_text(writer, NULL), mended);

    assert_ok(libjson_write_start(
        writer, &(libjson_write_options){LIBJSON_REPLACE_INVALID | LIBJSON_ASCII}));
    libjson_write_begin_object(writer);
    libjson_write_key(writer, "caf\xE9");
    libjson_write_string(writer, "\xE9");
    libjson_write_end_object(writer);
    assert_ok(libjson_write_finish(writer));
    assert_string_equal(libjson_writer_text(writer, NULL), "{\"caf\\ufffd\":\"\\ufffd\"}");
}

TEST(a_float_is_written_with_the_fewest_digits_that_read_back) {
    rng r = {2};
    for (size_t round = 0; round < 60000; round++) {
        const uint32_t bits = round < 3 * 254
                                  ? (uint32_t)((round / 3 + 1) << 23) + (uint32_t)(round % 3) - 1
                                  : (uint32_t)next_random(&r) % 0x7F800000;
        note n = {0};
        memcpy(&n.narrow, &bits, sizeof bits);
        char nearest[32];
        int digits = 0;
        do
            (void)snprintf(nearest, sizeof nearest, "%.*e", digits++, n.narrow);
        while (strtof(nearest, NULL) != n.narrow);
        const char *written = json_of(libjson_float(n.narrow), NULL);
        const double value = strtod(written, NULL);
        assert_true(strtof(written, NULL) == n.narrow);
        if (value !=
            strtod(nearest,
                   NULL)) { /* at a power of two, one that is not the nearest may be shorter */
            (void)snprintf(nearest, sizeof nearest, "%.*e", digits - 2, value);
            assert_true(!(bits << 9) && strtod(nearest, NULL) == value);
        }
        if (round % 16 == 0)
            assert_true(strtod(strchr(text_of_struct(&note_struct, &n, NULL), ':') + 1, NULL) ==
                        value);
    }
    assert_json(libjson_float(19.99F), "19.99");
    assert_json(libjson_float(-0.0F), "-0");
}

TEST(an_option_keeps_a_whole_real_a_real) {
    const libjson_write_options reals = {LIBJSON_KEEP_REALS},
                                indented = {LIBJSON_KEEP_REALS, .indent = 1};
    const char *json = "[1.0,1,-0.0,1.5,100000000000000000000.0,1e+21,{\"a\":2.0}]";
    assert_string_equal(json_of(parsed(json), &reals), json);
    assert_string_equal(json_of(libjson_copy(doc, libjson_root(doc)), &reals), json);
    assert_string_equal(json_of(parsed("[1e2]"), &indented), "[\n 100.0\n]");
    assert_string_equal(json_of(libjson_double(NAN), &reals), "null");
    assert_string_equal(text_of_struct(&note_struct, &(note){.real = 2, .narrow = 3}, &reals),
                        "{\"real\":2.0,\"narrow\":3.0}");
}

TEST(a_fragment_is_checked_once_and_spliced_in_as_it_is) {
    libjson_value array = libjson_array(doc);
    assert_ok(libjson_append(array, libjson_fragment(doc, " {\"a\": [1.10, \"é\"]}\n")));
    assert_ok(libjson_append(array, libjson_fragment_n(doc, "12", 1)));
    assert_json(array, "[{\"a\": [1.10, \"é\"]},1]");
    assert_string_equal(json_of(array, &(libjson_write_options){LIBJSON_ASCII}),
                        "[{\"a\": [1.10, \"\\u00e9\"]},1]");

    static const char *const wrong[] = {"",
                                        "{",
                                        "1 2",
                                        "[1,]",
                                        "\"\xE9\"",
                                        "\xEF\xBB\xBF"
                                        "1"};
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_int_not_equal(libjson_append(array, libjson_fragment(doc, wrong[i])), LIBJSON_OK);
        assert_ok(libjson_write_start(writer, NULL));
        assert_int_not_equal(libjson_write_fragment(writer, wrong[i]), LIBJSON_OK);
    }
    assert_ok(libjson_write_start(writer, NULL));
    libjson_write_begin_object(writer);
    libjson_write_key(writer, "cached");
    libjson_write_fragment(writer, "[ true ] ");
    libjson_write_end_object(writer);
    assert_ok(libjson_write_finish(writer));
    assert_string_equal(libjson_writer_text(writer, NULL), "{\"cached\":[ true ]}");
}
