/* Checking a text as it comes: the checker itself, files of any size, and faults in streams. */
#include "support/checking.h"
#include "support/support.h"
#include "support/transcript.h"

#include <unistd.h>

static const uint32_t some_flags[] = {0,
                                      LIBJSON_JSON5,
                                      LIBJSON_ALLOW_COMMENTS,
                                      LIBJSON_ALLOW_NAN | LIBJSON_ALLOW_TRAILING_COMMAS,
                                      LIBJSON_REJECT_SURROGATES | LIBJSON_JSON5,
                                      LIBJSON_ALLOW_BYTE_ESCAPES,
                                      LIBJSON_REPLACE_INVALID | LIBJSON_ALLOW_BYTE_ESCAPES};

static void assert_checked_alike(const text *json, size_t longest, rng *r) {
    for (size_t i = 0; i < COUNT(some_flags); i++) {
        const char *difference = checker_differs(json->data, json->size, some_flags[i], longest, r);
        if (difference)
            fail_msg("%s differs with the flags %x for %.3000s", difference, some_flags[i],
                     json->data);
    }
}

#define LONG "1234567890123456789012345678901234567890"

TEST(every_token_may_be_cut_anywhere) {
    static const char *const texts[] = {
        "[true,false,null,-1.5e+3,\"é😀\\n\\ud83d\\ude00\"]",
        "[NaN,-Infinity,nan,-inf,+Infinity]",
        "[\"\\xF0\\x9F\\x98\\x80\\x22\"]",
        "[\"\\xC3\\x28\"]",
        "{é\\u0061b: 'a\\\r\nb\\0\\x41', \\u0062 /* é **/ :\xE2\x80\xA8.5, // c\r}",
        "'\\ud83d\\\n\\ude00'",
        "[" LONG "." LONG "e-" LONG ",0x" LONG "eF," LONG ".]",
        "[" LONG "e," LONG "]",
        "[1." LONG ".1]",
        "[1,/**/]//",
        "1 /"};
    rng r = {1};
    text json = {0};
    for (size_t i = 0; i < 300 * COUNT(texts); i++) {
        clear(&json);
        add(&json, texts[i % COUNT(texts)]);
        save_seed(json.data, i < COUNT(texts) ? json.size : 0);
        if (i >= 10 * COUNT(texts))
            mutate(&json, &r);
        assert_checked_alike(&json, 1 + i % 3, &r);
    }
    release(&json);
}

TEST(generated_texts_get_the_verdict_of_the_reference) {
    rng r = {2};
    text json = {0};
    for (size_t round = 0; round < 1500; round++) {
        clear(&json);
        add_random_value(&json, &r, round % 5 ? 10 : 1000, true);
        if (round % 3)
            mutate(&json, &r);
        assert_checked_alike(&json, round % 5 ? 20 : 10000, &r);
    }
    release(&json);
}

/* ---- Files ---- */

static void assert_file_checked_alike(const text *json, uint32_t flags) {
    const libjson_parse_options options = {.flags = flags | LIBJSON_DETECT_ENCODING};
    libjson_validate(doc, json->data, json->size, &options);
    const libjson_error expected = *libjson_doc_error(doc);

    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *counted = libjson_doc_new(&allocator);
    const int fd = temporary_file(json);
    assert_int_equal(libjson_validate_fd(counted, fd, &options), expected.code);
    const libjson_error *error = libjson_doc_error(counted);
    assert_int_equal(error->offset, expected.offset);
    assert_int_equal(error->line, expected.line);
    assert_int_equal(error->column, expected.column);
    assert_true(flags & LIBJSON_REJECT_REPEATED_KEYS || l.peak < 2 << 20);
    close(fd);
    libjson_doc_free(counted);
}

TEST(a_file_of_any_shape_is_validated_in_little_memory) {
    static const char *const shapes[][3] = {{"\"", "é\\n", "\""},
                                            {"[1", "0", "]"},
                                            {"\xEF\xBB\xBF[", " \n", "]"},
                                            {"{\"a\":[", "{\"b\":[1,\"é\"]},\n", "1]}"},
                                            {"{", "\"key\":\"😀\",", "\"\":0}"},
                                            {"/*", "*\n", "/1"},
                                            {"{", "a", ":1}"},
                                            {"[1]", " ", ""}};
    rng r = {3};
    text json = {0};
    for (size_t i = 0; i < 4 * COUNT(shapes); i++) {
        const char *const *shape = shapes[i / 4];
        clear(&json);
        add(&json, shape[0]);
        add_repeated(&json, shape[1], (i % 4 ? 300000 : 3000000) / strlen(shape[1]));
        add(&json, i % 4 == 1 ? "" : shape[2]);
        if (i % 4 == 2)
            json.data[json.size - 1 - below(&r, 100000)] = '\1';
        text wide = encoded(&json, 2, i % 8 == 3);
        if (i % 8 == 3)
            wide.data[wide.size - 1000] = (char)0xDC;
        assert_file_checked_alike(i % 4 == 3 ? &wide : &json,
                                  i / 4 == 5 || i / 4 == 6 ? LIBJSON_JSON5 : 0);
        release(&wide);
    }
    release(&json);
}

TEST(a_fault_at_the_end_of_a_slice_has_its_cause_and_its_place) {
    static const char *const faults[] = {"NaN]", "// c\n1]", "\"\\x41\"]", "\n\n]"};
    text json = {0};
    for (size_t i = 0; i < 8 * COUNT(faults); i++) {
        clear(&json);
        add(&json, i % 2 ? "[" : " [");
        add_repeated(&json, "1,", 65536 - i % 8 / 2 - (i / 8 == 3 ? 50 : 0));
        add_repeated(&json, " ", i / 8 == 3 ? 200 : 0);
        add(&json, faults[i / 8]);
        assert_file_checked_alike(&json, 0);
        const char *hint = libjson_doc_error(doc)->hint;
        const int fd = temporary_file(&json);
        libjson_validate_fd(doc, fd, NULL);
        assert_string_equal(libjson_doc_error(doc)->hint, hint);
        close(fd);
    }
    release(&json);
}

TEST(a_file_is_held_to_the_options) {
    text json = {0};
    add(&json, "{\"a\":1,\"b\":\"");
    add_repeated(&json, "long", 100000);
    add(&json, "\",\"a\":2}");
    assert_file_checked_alike(&json, LIBJSON_REJECT_REPEATED_KEYS);
    const int fd = temporary_file(&json);
    assert_int_equal(
        libjson_validate_fd(doc, fd, &(libjson_parse_options){.max_size = json.size - 1}),
        LIBJSON_ERROR_SIZE);
    assert_ok(libjson_validate_fd(doc, fd, &(libjson_parse_options){.max_size = json.size}));
    assert_kind(libjson_root(doc), LIBJSON_UNDEFINED);
    assert_int_equal(libjson_validate_file(doc, "", NULL), LIBJSON_ERROR_IO);
    assert_int_equal(libjson_validate_file(doc, "/dev/null", NULL), LIBJSON_ERROR_EMPTY);
    close(fd);
    release(&json);
}

/* ---- Streams ---- */

TEST(a_fault_in_values_or_an_array_is_reported_with_its_last_byte) {
    static const char *const faults[][2] = {{"{\"n\":1} {\"m\":\n{\"n\":3}\n{"},
                                            {"[1,x"},
                                            {"[tru "},
                                            {"1 o"},
                                            {"{\"a\" 1"},
                                            {"[\"\\q"},
                                            {"[\"é\xFF"},
                                            {"[00"},
                                            {"[[1,]"},
                                            {"[1,{\"a\":}", ""},
                                            {"[{} {", ""},
                                            {"[] \"", ""},
                                            {" {", ""},
                                            {"{\"a\":[1,[2 3", "/a"}};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < COUNT(faults); i++) {
        const char *pointer = faults[i][1];
        libjson_stream_open(stream,
                            &(libjson_stream_options){
                                .framing = pointer ? LIBJSON_FRAMING_ARRAY : LIBJSON_FRAMING_VALUES,
                                .array_at = pointer && *pointer ? pointer : NULL});
        transcript t = {0};
        for (const char *at = faults[i][0]; *at; at++) {
            assert_ok(libjson_stream_feed(stream, at, 1));
            take_records(&t, stream);
            if (t.bad != !at[1])
                fail_msg("%s has %zu bad records before '%s'", faults[i][0], t.bad, at + 1);
        }
        release_transcript(&t);
    }
    libjson_stream_free(stream);
}

/* Were it quadratic, this would take hours. */
TEST(a_long_value_in_small_chunks_is_checked_once) {
    static const char *const shapes[][3] = {
        {"\"", "\\\\", "\""}, {"[1", "0", "]"}, {"[", "1,", "1]"}, {"[", " ", "]"}};
    text json = {0};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        clear(&json);
        add(&json, shapes[i][0]);
        add_repeated(&json, shapes[i][1], 1000000);
        add(&json, shapes[i][2]);
        transcript t = feed_in_chunks(
            &json, (libjson_stream_options){.framing = LIBJSON_FRAMING_VALUES}, 8, NULL);
        assert_true(t.good == 1 && !t.bad);
        release_transcript(&t);
    }
    release(&json);
}

static void expect_message(libjson_stream_options options, const text *input,
                           const char *expected) {
    transcript whole = feed_in_chunks(input, options, SIZE_MAX, NULL);
    if (expected)
        assert_contains(whole.messages.data, expected);
    for (size_t size = 1; size < input->size && size < 6; size++) {
        transcript t = feed_in_chunks(input, options, size, NULL);
        if (!same_transcript(&t, &whole))
            fail_msg("%s gives\n%s%s and in chunks of %zu\n%s%s", input->data, whole.records.data,
                     whole.messages.data, size, t.records.data, t.messages.data);
        release_transcript(&t);
    }
    release_transcript(&whole);
}

static const libjson_stream_options by_values = {.framing = LIBJSON_FRAMING_VALUES},
                                    by_array = {.framing = LIBJSON_FRAMING_ARRAY},
                                    by_inner = {.framing = LIBJSON_FRAMING_ARRAY, .array_at = "/a"};

TEST(only_the_end_of_the_input_cuts_a_word_short) {
    expect_message(by_array, BYTES("[1,tru,2]"), "expected a value, found 'tru'");
    expect_message(by_array, BYTES("[1,-]"), "expected a value, found '-'");
    expect_message(by_values, BYTES("1 nul 2"), "expected a value, found 'nul'");
    expect_message(by_values, BYTES("1e\n2"), "expected a value, found '1e'");
    expect_message(by_inner, BYTES("{\"b\":fals,\"a\":[]}"), "expected a value, found 'fals'");
    expect_message(by_array, BYTES("[1,tru"), "cut short");
}

TEST(a_message_does_not_depend_on_where_chunks_end) {
    static const char *const faults[][2] = {{"NaN", "NaN is not JSON"},
                                            {"-Infinity", "Infinity is not JSON"},
                                            {"None", "Python"},
                                            {"Nonesuch", "expected a value"},
                                            {"undefined", "JavaScript"},
                                            {"// a\n1", "a comment"},
                                            {"+1", "a plus sign"},
                                            {"“a”", "typographic"},
                                            {"\"\\xC3\\xA9\"", "a byte escape"},
                                            {"\"\\query\"", "invalid escape"},
                                            {"hello", "expected a value"},
                                            {"```", "Markdown"}};
    text input = {0};
    for (size_t i = 0; i < COUNT(faults); i++) {
        clear(&input);
        add_format(&input, "[1,{\"k\":%s,\"l\":2}]", faults[i][0]);
        expect_message(by_values, &input, faults[i][1]);
        expect_message(by_array, &input, faults[i][1]);
    }
    rng r = {15};
    for (size_t round = 0; round < 6000; round++) {
        clear(&input);
        add(&input, round % 3 == 2 ? "{\"b\":[true],\"a\":[" : "[");
        add_random_value(&input, &r, 3, true);
        add_format(&input, ",%s]%s", round % 4 ? "1" : faults[below(&r, COUNT(faults))][0],
                   round % 3 == 2 ? "}" : "");
        mutate(&input, &r);
        libjson_stream_options options = round % 3 == 2 ? by_inner
                                         : round % 3    ? by_array
                                                        : by_values;
        options.parse.flags = round % 5 ? 0 : LIBJSON_JSON5;
        expect_message(options, &input, NULL);
    }
    release(&input);
}
