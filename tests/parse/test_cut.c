/* LIBJSON_ALLOW_TRUNCATED. */
#include "support/support.h"
#include "support/transcript.h"

static libjson_status parse_cut(libjson_doc *into, const char *json, size_t length,
                                uint32_t flags) {
    return libjson_parse(into, json, length,
                         &(libjson_parse_options){flags | LIBJSON_ALLOW_TRUNCATED});
}

TEST(what_may_be_unfinished_is_dropped) {
    const char *const cases[][2] = {{"[", "[]"},
                                    {"[1", "[]"},
                                    {"[1 ", "[1]"},
                                    {"[1,", "[1]"},
                                    {"[1,-", "[1]"},
                                    {"[1,2.5e", "[1]"},
                                    {"[tru", "[]"},
                                    {"[true", "[true]"},
                                    {"{\"a", "{}"},
                                    {"{\"a\"", "{}"},
                                    {"{\"a\":", "{}"},
                                    {"{\"a\":\"", "{\"a\":\"\"}"},
                                    {"{\"a\":\"x\",\"b", "{\"a\":\"x\"}"},
                                    {"{\"a\":{\"b\":[{", "{\"a\":{\"b\":[{}]}}"},
                                    {"\"caf\xC3", "\"caf\""},
                                    {"\"a\\", "\"a\""},
                                    {"\"a\\u00", "\"a\""},
                                    {"\"a\\n", "\"a\\n\""},
                                    {"\"a\\ud83d", "\"a\""},
                                    {"\"a\\ud83d\\ude0", "\"a\""},
                                    {"\"a\\ud83d\\ude00", "\"a😀\""}};
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        const char *json = cases[i / 2][0];
        assert_ok(parse_cut(doc, json, strlen(json),
                            i % 2 ? LIBJSON_REPLACE_INVALID | LIBJSON_REJECT_SURROGATES : 0));
        assert_json(libjson_root(doc), cases[i / 2][1]);
        assert_true(libjson_is_cut(doc));
    }
    assert_json(parsed_with("{a:'b', /* c", LIBJSON_ALLOW_TRUNCATED | LIBJSON_JSON5),
                "{\"a\":\"b\"}");
    assert_json(parsed_with("['b\\x4", LIBJSON_ALLOW_TRUNCATED | LIBJSON_JSON5), "[\"b\"]");
    assert_json(parsed_with("12", LIBJSON_ALLOW_TRUNCATED), "12");
    assert_false(libjson_is_cut(doc));
}

TEST(a_real_fault_is_still_one) {
    const char *const cases[] = {"[1,,", "[1 2", "{\"a\" 1", "[\"\\x", "[\"a\n", "[trux", "[01",
                                 "{1",   "[1]]", "[\"\xFF",  "tr",     "-",      ""};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_status status = refused(cases[i], strlen(cases[i]), 0)->code;
        assert_int_equal(refused(cases[i], strlen(cases[i]), LIBJSON_ALLOW_TRUNCATED)->code,
                         status);
        assert_false(libjson_is_cut(doc));
    }
}

/* Only the last child may differ from the whole one, and the same holds within that. */
static bool extends(libjson_value whole, libjson_value part) {
    const char *a = "", *b = "";
    size_t a_length = 0, b_length = 0, left = libjson_size(part);
    if (libjson_as_string(whole, &a, &a_length) && libjson_as_string(part, &b, &b_length))
        return b_length <= a_length && !memcmp(a, b, b_length) && (a[b_length] & 0xC0) != 0x80;
    if (libjson_kind_of(part) < LIBJSON_ARRAY || libjson_kind_of(whole) != libjson_kind_of(part))
        return is_equal(whole, part);
    libjson_iter all = libjson_iterate(whole), some = libjson_iterate(part);
    for (libjson_value keys[2], items[2]; libjson_next(&some, &keys[1], &items[1]);)
        if (!libjson_next(&all, &keys[0], &items[0]) ||
            (libjson_kind_of(keys[0]) && !is_equal(keys[0], keys[1])) ||
            !(--left ? is_equal : extends)(items[0], items[1]))
            return false;
    return true;
}

TEST(every_start_of_a_text_gives_a_value_that_the_whole_extends) {
    libjson_doc *whole = libjson_doc_new(NULL), *before = libjson_doc_new(NULL);
    rng r = {1};
    for (size_t round = 0; round < 100; round++) {
        text t = {0};
        add(&t, "[");
        add_random_value(&t, &r, below(&r, 25), true);
        add(&t, "]");
        assert_ok(libjson_parse(whole, t.data, t.size, NULL));
        text input = round % 5 ? t : encoded(&t, 2, false);
        for (size_t step = round % 5 ? 1 : 2, length = 2 * step; length <= input.size;
             length += step) {
            const uint32_t flags = step == 2 ? LIBJSON_DETECT_ENCODING : 0;
            assert_ok(parse_cut(before, input.data, length - step, flags));
            if (parse_cut(doc, input.data, length, flags) ||
                !extends(libjson_root(whole), libjson_root(doc)) ||
                !extends(libjson_root(doc), libjson_root(before)))
                fail_msg("the first %zu bytes of %s", length, t.data);
            assert_int_equal(libjson_is_cut(doc), length < input.size);
        }
        if (input.data != t.data)
            release(&input);
        release(&t);
    }
    libjson_doc_free(whole), libjson_doc_free(before);
}

TEST(a_line_that_a_logger_has_cut_is_a_record) {
    const libjson_framing framings[] = {LIBJSON_FRAMING_LINES, LIBJSON_FRAMING_MIXED};
    const char *const logs[] = {"{\"a\":\"b\n{\"c\":1}\n", "10:00 {\"a\":\"b\n{\"c\":1}\n"};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < COUNT(logs); i++) {
        libjson_stream_open_buffer(
            stream, logs[i], strlen(logs[i]),
            &(libjson_stream_options){{LIBJSON_ALLOW_TRUNCATED}, framings[i]});
        for (int is_first = 1; is_first >= 0; is_first--) {
            const libjson_record *record;
            assert_ok(libjson_stream_next(stream, &record));
            assert_json(record->value, is_first ? "{\"a\":\"b\"}" : "{\"c\":1}");
            assert_int_equal(libjson_is_cut(record->doc), is_first);
        }
    }
    libjson_stream_free(stream);
}
