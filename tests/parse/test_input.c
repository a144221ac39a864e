/* JSON as people save it: other encodings, relaxed syntax, and messages that name the cause. */
#include "support/support.h"

#include <math.h>
#include <unistd.h>

#define BOM "\xef\xbb\xbf"
#define FFFD "\xef\xbf\xbd"

TEST(utf16_and_utf32_are_read_from_files_and_named_in_buffers) {
    static const char *const documents[] = {"{\"é\":[\"😀\",1]}", "\"Ā\"",    "[]",      "12", "7",
                                            "\"中文\"",          "\"上海\"", "[\"中\"]"};
    for (size_t i = 0; i < 8 * COUNT(documents); i++) {
        size_t unit = i & 1 ? 4 : 2;
        text utf8 = {0};
        add(&utf8, i & 4 ? BOM : "");
        add(&utf8, documents[i / 8]);
        text wide = encoded(&utf8, unit, i & 2);
        int fd = temporary_file(&wide);
        assert_ok(libjson_parse_fd(doc, fd, &(libjson_parse_options){LIBJSON_ECMASCRIPT}));
        assert_json(libjson_root(doc), documents[i / 8]);
        assert_ok(libjson_parse(doc, wide.data, wide.size,
                                &(libjson_parse_options){LIBJSON_DETECT_ENCODING}));
        assert_json(libjson_root(doc), documents[i / 8]);
        if (wide.size > 2)
            assert_contains(refused(wide.data, wide.size, 0)->message,
                            unit == 2 ? "UTF-16" : "UTF-32");
        close(fd);
        release(&utf8);
        release(&wide);
    }
}

TEST(places_refer_to_the_original_encoding) {
    text utf8 = {0};
    add(&utf8, BOM "[\n\"€😀\",x]");
    for (size_t unit = 2; unit <= 4; unit += 2) {
        text wide = encoded(&utf8, unit, false);
        const libjson_error *error = refused(wide.data, wide.size, LIBJSON_DETECT_ENCODING);
        assert_int_equal(error->offset, wide.size - 2 * unit);
        assert_int_equal(error->line, 2);
        assert_int_equal(error->column, 6);
        release(&wide);
    }
    release(&utf8);
}

TEST(broken_utf16_is_named_or_replaced) {
    const char lone[] = "\"\0a\0\0\xd8\"\0";
    assert_contains(refused(lone, 8, LIBJSON_DETECT_ENCODING)->message, "invalid UTF-16LE");
    assert_int_equal(libjson_doc_error(doc)->offset, 4);
    assert_ok(libjson_parse(
        doc, lone, 8, &(libjson_parse_options){LIBJSON_DETECT_ENCODING | LIBJSON_REPLACE_INVALID}));
    assert_json(libjson_root(doc), "\"a" FFFD "\"");
    assert_contains(refused("[\0]\0 ", 5, LIBJSON_DETECT_ENCODING)->message, "UTF-16LE");
}

/* The cases are those of the Unicode Standard, section 3.9, which the WHATWG decoder follows. */
TEST(invalid_utf8_is_replaced_by_maximal_subparts) {
    static const char *const cases[][2] = {
        {"\"a\xf1\x80\x80\xe1\x80\xc2"
         "b\x80"
         "c\x80\xbf"
         "d\"",
         "\"a" FFFD FFFD FFFD "b" FFFD "c" FFFD FFFD "d\""},
        {"\"\xc0\xaf\xe0\x80\xbf\"", "\"" FFFD FFFD FFFD FFFD FFFD "\""},
        {"\"\xed\xa0\x80\"", "\"" FFFD FFFD FFFD "\""},
        {"{\"\xf4\x91\xff\":\"\xe2\x82\"}", "{\"" FFFD FFFD FFFD "\":\"" FFFD "\"}"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_int_equal(refused(cases[i][0], strlen(cases[i][0]), 0)->code,
                         LIBJSON_ERROR_ENCODING);
        assert_json(parsed_with(cases[i][0], LIBJSON_REPLACE_INVALID), cases[i][1]);
    }
}

TEST(lone_surrogates_can_be_refused_or_replaced) {
    const char *json = "[\"\\ud83d\\ude00\",\"a\\udc00\\ud800\"]";
    assert_int_equal(refused(json, strlen(json), LIBJSON_REJECT_SURROGATES)->offset, 18);
    assert_json(parsed_with(json, LIBJSON_REPLACE_SURROGATES), "[\"😀\",\"a" FFFD FFFD "\"]");
}

TEST(each_relaxation_stands_on_its_own) {
    static const struct {
        uint32_t flag;
        const char *json, *strict;
    } cases[] = {
        {LIBJSON_ALLOW_COMMENTS, "/**/[1/* / * */,// ]\r\"//\"]//", "[1,\"//\"]"},
        {LIBJSON_ALLOW_TRAILING_COMMAS, "{\"a\":[1, ],\n}", "{\"a\":[1]}"},
        {LIBJSON_ALLOW_NAN, "[NaN,Infinity,-Infinity,-1]", "[null,null,null,-1]"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_json(parsed_with(cases[i].json, cases[i].flag), cases[i].strict);
        assert_json(parsed_with(cases[i].json, LIBJSON_JSON5), cases[i].strict);
        refused(cases[i].json, strlen(cases[i].json),
                cases[(i + 1) % 3].flag | cases[(i + 2) % 3].flag);
    }
    double real = 0;
    assert_true(libjson_as_double(parsed_with("-Infinity", LIBJSON_ALLOW_NAN), &real) &&
                real == -INFINITY);
    assert_true(libjson_as_double(parsed_with("NaN", LIBJSON_ALLOW_NAN), &real) && isnan(real));
    refused("[,]", 3, LIBJSON_ALLOW_TRAILING_COMMAS);
    assert_int_equal(refused("/*\n*/ [x]", 9, LIBJSON_ALLOW_COMMENTS)->offset, 7);
    assert_int_equal(refused("1 /* a", 6, LIBJSON_ALLOW_COMMENTS)->code, LIBJSON_ERROR_TRUNCATED);
    assert_int_equal(refused("1 //\xff", 5, LIBJSON_ALLOW_COMMENTS)->code, LIBJSON_ERROR_ENCODING);
}

TEST(json5_values_are_those_of_its_specification) {
    static const char *const cases[][2] = {
        {"{a:1,$_b2:2,ünï:3,\\u0061b:4,null:5}",
         "{\"a\":1,\"$_b2\":2,\"ünï\":3,\"ab\":4,\"null\":5}"},
        {"['\"\\'\t',\"\\x41\\v\\0\\q\\é\"]", "[\"\\\"'\\t\",\"A\\u000b\\u0000qé\"]"},
        {"'a\\\nb\\\r\nc\\\xe2\x80\xa8"
         "d\\ud83d\\\n\\ude00'",
         "\"abcd😀\""},
        {"[+1,.5,5.,-.5e1,5.e1,0xfF,-0x10,-0x0]", "[1,0.5,5,-5,50,255,-16,-0]"},
        {"[0xFFFFFFFFFFFFFFFF,-0x8000000000000000,0x100000000000008001]",
         "[18446744073709551615,-9223372036854775808,295147905179352900000]"},
        {"[+123456789012345678901234567890,.1e999]", "[123456789012345678901234567890,0.1e999]"},
        {"\v\f\xc2\xa0[" BOM "1\xe3\x80\x80]// a\xe2\x80\xa9", "[1]"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_json(parsed_with(cases[i][0], LIBJSON_JSON5), cases[i][1]);
    static const char *const wrong[] = {"{1a:1}",
                                        "{a-b:1}",
                                        "{€:1}",
                                        "'\\1'",
                                        "'\\01'",
                                        "'\\x4'",
                                        "'\\xg0'",
                                        "'\n'",
                                        "'\\\xff'",
                                        "0x",
                                        "1e",
                                        ".",
                                        "01",
                                        "+",
                                        "[a]",
                                        "{\\ud835\\udc00:1}",
                                        "{a\\ud835\\udc00:1}"};
    for (size_t i = 0; i < COUNT(wrong); i++)
        refused(wrong[i], strlen(wrong[i]), LIBJSON_JSON5);
}

TEST(a_hexadecimal_number_keeps_its_digits_as_json) {
    const char *spelled = "";
    const uint32_t flags = LIBJSON_JSON5 | LIBJSON_KEEP_NUMBERS;
    assert_true(libjson_as_text(parsed_with("0x1F", flags), &spelled, NULL));
    assert_string_equal(spelled, "31");
    assert_json(parsed_with("[-0x0,+0x00a,-0x100000000000008001]", flags),
                "[-0,10,-295147905179352858625]");
    text largest = {0};
    add(&largest, "0x");
    add_repeated(&largest, "f", 256);
    size_t length = 0;
    assert_true(libjson_as_text(parsed_with(largest.data, flags), &spelled, &length));
    assert_int_equal(length, 309);
    assert_memory_equal(spelled, "179769313486231590772930519", 27); /* 2^1024 - 1 */
    assert_string_equal(spelled + 300, "224137215");
    release(&largest);
}

TEST(the_first_repeated_key_can_be_refused) {
    const char *json = "{\"a\":{\"a\":1,\"b\":2,\n\"\\u0062\":3},\"a\":4}";
    const libjson_error *error = refused(json, strlen(json), LIBJSON_REJECT_REPEATED_KEYS);
    assert_int_equal(error->code, LIBJSON_ERROR_REPEATED_KEY);
    assert_int_equal(error->offset, 19);
    assert_int_equal(error->line, 2);
    assert_string_equal(error->path, "/a/b");
    assert_json(parsed_with("[{\"a\":{\"a\":1}},{\"a\":2}]", LIBJSON_REJECT_REPEATED_KEYS),
                "[{\"a\":{\"a\":1}},{\"a\":2}]");
}

TEST(byte_escapes_are_bytes_of_utf8) {
    const uint32_t allowed = LIBJSON_ALLOW_BYTE_ESCAPES;
    assert_json(
        parsed_with("{\"\\x41\":\"\\x22caf\\xC3\\xa9\\x5C\\x00\\xF0\\x9F\\x98\\x80\"}", allowed),
        "{\"A\":\"\\\"café\\\\\\u0000😀\"}");
    assert_json(parsed_with("'\\xC3\\xA9'", allowed | LIBJSON_JSON5), "\"é\"");
    assert_json(parsed_with("'\\xC3\\xA9'", LIBJSON_JSON5), "\"Ã©\"");
    assert_json(parsed_with("\"\\xE2\\x82a\\xFF\\xED\\xA0\"", allowed | LIBJSON_REPLACE_INVALID),
                "\"" FFFD "a" FFFD FFFD FFFD "\"");
    assert_int_equal(refused("\"a\\xE9\"", 7, allowed)->code, LIBJSON_ERROR_ENCODING);
    assert_int_equal(refused("\"a\\xE\"", 6, allowed)->code, LIBJSON_ERROR_SYNTAX);
    assert_string_equal(refused("\"\\xC3\\xA9\"", 10, 0)->hint,
                        "allowed with LIBJSON_ALLOW_BYTE_ESCAPES");
}

TEST(the_words_that_c_prints_need_the_flag_for_nan) {
    const libjson_value all = parsed_with("[nan,-nan,inf,-inf]", LIBJSON_ALLOW_NAN);
    double reals[4] = {0};
    for (size_t i = 0; i < COUNT(reals); i++)
        assert_true(libjson_as_double(libjson_get_at(all, i), &reals[i]));
    assert_true(isnan(reals[0]) && isnan(reals[1]) && reals[2] == INFINITY &&
                reals[3] == -INFINITY);
    assert_string_equal(refused("nan", 3, LIBJSON_JSON5)->hint, "allowed with LIBJSON_ALLOW_NAN");
    assert_string_equal(refused("-inf", 4, 0)->hint, "allowed with LIBJSON_ALLOW_NAN");
    assert_int_equal(refused("[info]", 6, LIBJSON_ALLOW_NAN)->code, LIBJSON_ERROR_SYNTAX);
}

TEST(every_prefix_of_relaxed_input_is_cut_short) {
    static const struct {
        const char *json;
        uint32_t flags;
    } texts[] = {{"[Infinity,-Infinity,+NaN,NaN,'\\x41',0x1F,.5,{key:1}]", LIBJSON_JSON5},
                 {"[nan,-inf,-Infinity,NaN,null]", LIBJSON_ALLOW_NAN},
                 {"[\"\\xC3\\xA9\\xF0\\x9F\\x98\\x80\"]", LIBJSON_ALLOW_BYTE_ESCAPES}};
    for (size_t i = 0; i < COUNT(texts); i++)
        for (size_t length = 1; length < strlen(texts[i].json); length++)
            if (refused(texts[i].json, length, texts[i].flags)->code != LIBJSON_ERROR_TRUNCATED)
                fail_msg("%.*s: %s", (int)length, texts[i].json, libjson_doc_error(doc)->message);
    static const char *const never_valid[] = {"[Inf", "[-n", "[-t", "[+", "[\"\\x4"};
    for (size_t i = 0; i < COUNT(never_valid); i++)
        assert_int_equal(refused(never_valid[i], strlen(never_valid[i]), 0)->code,
                         LIBJSON_ERROR_SYNTAX);
}

TEST(the_path_of_a_repeated_key_is_whole_and_escaped) {
    text json = {0}, path = {0};
    add(&json, "[0,[],{\"x\":[[1]],\"a/~\\u0000\":[{\"");
    add_repeated(&json, "long", 500);
    add(&json, "\":{\"\":1,\"\":2}}]}]");
    add(&path, "/2/a~1~0" FFFD "/0/");
    add_repeated(&path, "long", 500);
    add(&path, "/");
    assert_string_equal(refused(json.data, json.size, LIBJSON_REJECT_REPEATED_KEYS)->path,
                        path.data);
    assert_string_equal(refused("[1,", 3, 0)->path, "");
    release(&json);
    release(&path);
}

TEST(a_message_names_the_cause_and_the_way_out) {
    static const struct {
        const char *json;
        size_t offset;
        const char *cause, *remedy;
    } cases[] = {
        {"[1, // one\n2]", 4, "comment", "LIBJSON_ALLOW_COMMENTS"},
        {"# note\n1", 0, "comment", "remove"},
        {"{\"a\":1 ,}", 7, "trailing comma before '}'", "LIBJSON_JSON5"},
        {"{'a':1}", 1, "single quotes", "LIBJSON_JSON5"},
        {"[“a”]", 1, "typographic quotes", "plain"},
        {"{a:1}", 1, "unquoted key", "LIBJSON_JSON5"},
        {"[NaN]", 1, "NaN", "LIBJSON_ALLOW_NAN"},
        {"[-Infinity]", 2, "Infinity", "LIBJSON_ALLOW_NAN"},
        {"[True]", 1, "True", "true"},
        {"[None]", 1, "None", "null"},
        {"[undefined]", 1, "undefined", "null"},
        {"[-012]", 2, "leading zero", "remove"},
        {"[+1]", 1, "plus sign", "LIBJSON_JSON5"},
        {"[.5]", 1, "before its point", "LIBJSON_JSON5"},
        {"[5.]", 3, "after its point", "LIBJSON_JSON5"},
        {"[0x1F]", 2, "hexadecimal", "LIBJSON_JSON5"},
        {"[1e]", 3, "expected a digit", "']'"},
        {"[\"a\nb\"]", 3, "raw newline", "\\n"},
        {"[\"a\tb\"]", 3, "raw tab", "\\t"},
        {"[\"\x1b\"]", 2, "control character", "\\u001b"},
        {"\"C:\\Users\"", 3, "Windows path", "double"},
        {"\"C:\\temp\\users\"", 8, "Windows path", "double"},
        {"\"\\d+\"", 1, "invalid escape", "\\\\"},
        {"\"\\u12\"", 1, "\\u", "four"},
        {"\"a\\\nb\"", 2, "continues the line", "LIBJSON_JSON5"},
        {"[1,\xc2\xa0"
         "2]",
         3, "no-break space", "LIBJSON_JSON5"},
        {"[\xe2\x80\x8b]", 1, "zero-width", "remove"},
        {"[\f]", 1, "white space", "LIBJSON_JSON5"},
        {"```json\n{}\n```", 0, "Markdown", "remove"},
        {"\n<!DOCTYPE html>", 1, "HTML", "error page"},
        {"<?xml?>", 0, "XML", "not JSON"},
        {"\x1f\x8b\x08", 0, "gzip", "decompress"},
        {"\x28\xb5\x2f\xfd", 0, "zstd", "decompress"},
        {"PK\3\4", 0, "zip", "unpack"},
        {"\x1e{}\n", 0, "sequence", "LIBJSON_FRAMING_SEQ"},
        {"", 0, "empty", "input"},
        {"[1,\n {\"a\":[]", 12, "cut short", "object that began at line 2, column 2"},
        {"[1,\n \"abc", 9, "cut short", "string that began at line 2, column 2"},
        {"{}\n{}", 3, "several values", "LIBJSON_FRAMING_LINES"},
        {"{}" BOM "{}", 2, "byte-order mark", "LIBJSON_FRAMING_LINES"},
        {"\"caf\xe9\"", 4, "invalid UTF-8", "code page"},
        {"[\xa0]", 1, "invalid UTF-8", "code page"},
        {"{\"a\" 1}", 5, "expected ':'", "'1'"},
        {"{\"a\":1 \"b\":2}", 7, "expected ',' or '}'", "'\"'"},
        {"{1:2}", 1, "expected a key", "'1'"},
        {"[nil]", 1, "expected a value", "'nil'"},
        {"[€]", 1, "expected a value", "U+20AC"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_error *error = refused(cases[i].json, strlen(cases[i].json), 0);
        assert_contains(error->message, cases[i].cause);
        /* How to mend the text is for its author, and how to allow it for the programmer. */
        bool is_hint = strstr(cases[i].remedy, "LIBJSON_") || strstr(cases[i].remedy, "code page");
        assert_contains(is_hint ? error->hint : error->message, cases[i].remedy);
        assert_int_equal(error->offset, cases[i].offset);
    }
}
