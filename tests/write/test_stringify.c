/* Layout, escapes, sinks, and writing with no tree. Expected texts are JSON.stringify's. */
#include "support/support.h"

#include <math.h>

#define WITH(...) (&(libjson_write_options){__VA_ARGS__})

/* A parsed value and a built one take different paths through the writer. */
static void assert_written(const char *json, const libjson_write_options *options,
                           const char *expected) {
    libjson_value root = parsed(json);
    assert_string_equal(json_of(root, options), expected);
    assert_string_equal(json_of(libjson_copy(doc, root), options), expected);
}

TEST(indented_text_is_laid_out_as_javascript_does) {
    assert_written("{\"a\":[1,[],{},[{\"b\":null}]],\"c\":{}}", WITH(.indent = 2),
                   "{\n  \"a\": [\n    1,\n    [],\n    {},\n    [\n      {\n        \"b\": null\n"
                   "      }\n    ]\n  ],\n  \"c\": {}\n}");
    assert_written("[]", WITH(.indent = 2), "[]");
    assert_written("7", WITH(.indent = 2), "7");
}

TEST(space_is_clamped_or_cut_to_ten_units) {
    assert_written("[1]", WITH(.indent = -3), "[1]");
    assert_written("[1]", WITH(.indent = 99), "[\n          1\n]");
    assert_written("[[1]]", WITH(.indent = 4, .indent_text = "\t"), "[\n\t[\n\t\t1\n\t]\n]");
    assert_written("[1]", WITH(.indent = 4, .indent_text = ""), "[1]");
    assert_written("[1]", WITH(.indent_text = "€123456789abc"), "[\n€1234567891\n]");
    assert_written("[1]", WITH(.indent_text = "😀😀😀😀😀😀"), "[\n😀😀😀😀😀1\n]");
    assert_written("[1]", WITH(.indent_text = "a😀😀😀😀😀"),
                   "[\na😀😀😀😀\xef\xbf\xbd"
                   "1\n]");
    assert_int_equal(libjson_stringify(writer, libjson_null(), WITH(.indent_text = "\xff")),
                     LIBJSON_ERROR_ENCODING);
}

TEST(deep_lines_get_their_whole_indent) {
    text json = {0}, expected = {0};
    add_repeated(&json, "[", 60);
    add_repeated(&json, "]", 60);
    for (size_t line = 0; line < 119; line++) {
        add(&expected, line ? "\n" : "");
        add_repeated(&expected, "-€", line < 60 ? line : 118 - line);
        add(&expected, line < 59 ? "[" : line == 59 ? "[]" : "]");
    }
    assert_written(json.data, WITH(.indent_text = "-€"), expected.data);
    release(&json);
    release(&expected);
}

TEST(only_what_must_be_escaped_is) {
    assert_written("{\"\\u0022\\u005c\":\"\\u0008\\u000c\\u000a\\u000d\\u0009\\u0000\\u001F\"}",
                   NULL, "{\"\\\"\\\\\":\"\\b\\f\\n\\r\\t\\u0000\\u001f\"}");
    assert_written("[\"\\/\\u007f\\u2028\\u2029\\u00e9한\"]", NULL,
                   "[\"/\x7f\xe2\x80\xa8\xe2\x80\xa9é한\"]");
    assert_written("[\"\\uDC00\\uD800\\n한\\uD83D\\uDE00\"]", NULL, "[\"\\udc00\\ud800\\n한😀\"]");
}

TEST(ascii_and_script_safe_escape_more) {
    const char *json = "{\"<é\":[\"</script>&\xe2\x80\xa8\xe2\x80\xa9😀\\n\"]}";
    assert_written(json, WITH(.flags = LIBJSON_ASCII),
                   "{\"<\\u00e9\":[\"</script>&\\u2028\\u2029\\ud83d\\ude00\\n\"]}");
    assert_written(json, WITH(.flags = LIBJSON_SCRIPT_SAFE),
                   "{\"\\u003cé\":[\"\\u003c/script\\u003e\\u0026\\u2028\\u2029😀\\n\"]}");
    assert_string_equal(json_of(libjson_raw(doc, "\"<\\u0041\\\"é\""),
                                WITH(.flags = LIBJSON_ASCII | LIBJSON_SCRIPT_SAFE)),
                        "\"\\u003c\\u0041\\\"\\u00e9\"");
}

TEST(an_escape_may_fall_anywhere_in_a_string_of_any_length) {
    text json = {0};
    for (size_t length = 0; length < 4200; length += length < 270 || length > 4090 ? 1 : 191) {
        for (size_t at = length > 70 ? length - 70 : 0; at <= length; at += length < 270 ? 1 : 23) {
            clear(&json);
            add(&json, "[\"");
            add_repeated(&json, "x", at);
            add(&json, at == length ? "" : length % 2 ? "\\u0001" : "\\\"\\\\");
            add_repeated(&json, "y", length - at);
            add(&json, "\",\"\\n\"]");
            assert_written(json.data, NULL, json.data);
        }
    }
    release(&json);
}

TEST(undefined_is_left_out_or_null_or_no_text) {
    libjson_value object = libjson_object(doc), array = libjson_array(doc);
    assert_ok(libjson_set(object, "gone", libjson_undefined()));
    assert_string_equal(json_of(object, WITH(.indent = 2)), "{}");
    assert_ok(libjson_append(array, libjson_undefined()));
    assert_ok(libjson_append(array, libjson_double(NAN)));
    assert_ok(libjson_set(object, "list", array));
    assert_ok(libjson_set(object, "gone too", libjson_undefined()));
    assert_json(object, "{\"list\":[null,null]}");

    size_t size = 9;
    assert_int_equal(libjson_stringify(writer, libjson_undefined(), NULL), LIBJSON_NO_TEXT);
    assert_null(libjson_writer_text(writer, &size));
    assert_int_equal(size, 0);
    assert_int_equal(libjson_stringify(writer, object, WITH(.flags = LIBJSON_JSON5)),
                     LIBJSON_ERROR_MISUSE);
}

TEST(a_sink_gets_the_same_text_in_bounded_memory) {
    rng r = {1};
    text json = {0}, pieces = {0};
    add(&json, "{\"");
    add_repeated(&json, "plain ", 200000);
    add(&json, "\":\"");
    add_repeated(&json, "\\u0001é", 200000);
    add(&json, "\",\"big\":");
    add_repeated(&json, "9", 300000);
    add(&json, ",\"rest\":");
    add_random_value(&json, &r, 40000, true);
    add(&json, "}");
    libjson_value root = parsed(json.data);

    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_writer *bounded = libjson_writer_new(&allocator);
    for (int round = 0; round < 8; round++) {
        libjson_value value = round & 1 ? root : libjson_copy(doc, root);
        libjson_write_options options = {round & 2 ? LIBJSON_ASCII : 0, round & 4 ? 10 : 0};
        const char *expected = json_of(value, &options);
        options.sink = add_to_text;
        options.sink_user = &pieces;
        clear(&pieces);
        assert_ok(libjson_stringify(bounded, value, &options));
        assert_true(strcmp(pieces.data, expected) == 0);
        assert_null(libjson_writer_text(bounded, NULL));
    }
    libjson_value dates = libjson_array(doc);
    for (int i = 0; i < 20000; i++)
        assert_ok(libjson_append(dates, libjson_date(i)));
    assert_ok(libjson_stringify(bounded, dates, WITH(.sink = add_to_text, .sink_user = &pieces)));
    assert_in_range(l.peak, 1, 128 << 10);
    libjson_writer_free(bounded);
    release(&json);
    release(&pieces);
}

/* ---- With no tree ---- */

static void replay(libjson_value value) {
    libjson_value key, item;
    const char *string = NULL;
    size_t length = 0;
    libjson_kind kind = libjson_kind_of(value);
    if (libjson_as_string(value, &string, &length)) {
        libjson_write_string_n(writer, string, length);
    } else if ((kind != LIBJSON_ARRAY && kind != LIBJSON_OBJECT) || libjson_size(value) == 2) {
        libjson_write_value(writer, value);
    } else {
        (kind == LIBJSON_ARRAY ? libjson_write_begin_array : libjson_write_begin_object)(writer);
        for (libjson_iter it = libjson_iterate(value); libjson_next(&it, &key, &item);) {
            if (libjson_as_string(key, &string, &length))
                libjson_write_key_n(writer, string, length);
            replay(item);
        }
        (kind == LIBJSON_ARRAY ? libjson_write_end_array : libjson_write_end_object)(writer);
    }
}

TEST(writing_with_no_tree_gives_the_same_text) {
    rng r = {2};
    text json = {0};
    for (size_t round = 0; round < 500; round++) {
        clear(&json);
        if (round < 3) {
            add(&json, "\"");
            add_repeated(&json, "x", round);
            add_repeated(&json, "€", 5000);
            add(&json, "\"");
        } else {
            add_random_value(&json, &r, below(&r, 60), true);
        }
        const libjson_write_options options = {round % 5 < 3 ? LIBJSON_ASCII : 0,
                                               (int)below(&r, 3)};
        char *expected = strdup(json_of(parsed(json.data), &options));
        assert_ok(libjson_write_start(writer, &options));
        replay(libjson_root(doc));
        assert_ok(libjson_write_finish(writer));
        assert_string_equal(libjson_writer_text(writer, NULL), expected);
        free(expected);
    }
    release(&json);
}

static libjson_status play(char step) {
    switch (step) {
    case '[': return libjson_write_begin_array(writer);
    case ']': return libjson_write_end_array(writer);
    case '{': return libjson_write_begin_object(writer);
    case '}': return libjson_write_end_object(writer);
    case 'k': return libjson_write_key(writer, "k");
    case 's': return libjson_write_string(writer, "s");
    case 'K': return libjson_write_key(writer, "\xff");
    case 'S': return libjson_write_string(writer, "\xc3");
    case 'N': return libjson_write_string(writer, NULL);
    default: return libjson_write_value(writer, libjson_undefined());
    }
}

static libjson_status play_all(const char *steps) {
    assert_ok(libjson_write_start(writer, NULL));
    for (libjson_status first = LIBJSON_OK; *steps; steps++) {
        libjson_status status = play(*steps);
        assert_true(!first || status == first);
        first = status;
    }
    return libjson_write_finish(writer);
}

TEST(no_sequence_of_calls_writes_invalid_json) {
    size_t finished = 0;
    for (size_t length = 0, total = 1; length <= 6; length++, total *= 7) {
        for (size_t code = 0; code < total; code++) {
            char steps[8] = "";
            for (size_t i = 0, rest = code; i < length; i++, rest /= 7)
                steps[i] = "[]{}ksu"[rest % 7];
            libjson_status status = play_all(steps);
            const char *json = libjson_writer_text(writer, NULL);
            if (status)
                assert_null(json);
            else
                parsed(json), finished++;
        }
    }
    assert_true(finished > 50);
}

TEST(misuse_of_the_calls_is_named) {
    static const char *const wrong[] = {"",    "[",     "]",    "[}", "{s}",
                                        "{k}", "{kks}", "[ks]", "ss", "N"};
    for (size_t i = 0; i < COUNT(wrong); i++)
        assert_int_equal(play_all(wrong[i]), LIBJSON_ERROR_MISUSE);
    assert_int_equal(play_all("{Ks}"), LIBJSON_ERROR_ENCODING);
    assert_int_equal(play_all("[S]"), LIBJSON_ERROR_ENCODING);
    assert_int_equal(play_all("u"), LIBJSON_NO_TEXT);
    assert_ok(play_all("{kuk[us]ku}"));
    assert_string_equal(libjson_writer_text(writer, NULL), "{\"k\":[null,\"s\"]}");
    assert_int_equal(play('s'), LIBJSON_ERROR_MISUSE);
    assert_contains(libjson_writer_error(writer)->hint, "libjson_write_start");
    assert_int_equal(libjson_write_start(writer, WITH(.keys = parsed("[]"))), LIBJSON_ERROR_MISUSE);
}

static void assert_path(libjson_status status, libjson_status code, const char *path) {
    assert_int_equal(status, code);
    assert_string_equal(libjson_writer_error(writer)->path, path);
    assert_fit_for_a_client(libjson_writer_error(writer));
}

static libjson_value refuse(const libjson_visit *visit) {
    return libjson_fail(visit->doc, "no");
}

TEST(a_value_that_cannot_be_written_is_named_by_its_path) {
    const libjson_write_options javascript = {LIBJSON_ECMASCRIPT};
    libjson_value root = libjson_copy(doc, parsed("{\"k\":1,\"a/b\":[0,\"s\",{\"~\":[]}]}"));
    libjson_value inner = libjson_get_pointer(root, "/a~1b/2/~0");
    assert_ok(libjson_append(inner, libjson_bigint(doc, "1")));
    assert_path(libjson_stringify(writer, root, &javascript), LIBJSON_ERROR_BIGINT, "/a~1b/2/~0/0");
    assert_ok(libjson_append(inner, libjson_custom(doc, refuse, NULL)));
    assert_path(libjson_stringify(writer, root, NULL), LIBJSON_ERROR_CALLBACK, "/a~1b/2/~0/1");
    assert_ok(libjson_set_at(inner, 1, root));
    assert_path(libjson_stringify(writer, root, NULL), LIBJSON_ERROR_CYCLE, "/a~1b/2/~0/1");
    assert_path(libjson_stringify(writer, libjson_bigint(doc, "1"), &javascript),
                LIBJSON_ERROR_BIGINT, "");

    for (int way = 0; way < 3; way++) {
        libjson_write_start(writer, NULL);
        libjson_write_begin_object(writer);
        libjson_write_key(writer, "an earlier key");
        libjson_write_string(writer, "");
        libjson_write_key(writer, "list");
        libjson_write_begin_array(writer);
        libjson_write_string(writer, "first");
        libjson_write_begin_object(writer);
        libjson_write_key(writer, way == 2 ? "\xff" : "x");
        if (way == 0)
            libjson_write_value(writer, root);
        libjson_write_string(writer, "\xff");
        assert_path(libjson_write_finish(writer),
                    way ? LIBJSON_ERROR_ENCODING : LIBJSON_ERROR_CYCLE,
                    way == 0   ? "/list/1/x/a~1b/2/~0/1"
                    : way == 1 ? "/list/1/x"
                               : "/list/1");
    }
}

/* Each block has a guard after it, which must be as it was when the block is given back. */
enum { GUARD = 1024 };

static void *allocate_guarded(void *user, size_t size) {
    (void)user;
    return memset(malloc(size + GUARD), 0xA5, size + GUARD);
}

static void release_guarded(void *overruns, void *block, size_t size) {
    for (size_t i = 0; i < GUARD; i++)
        *(size_t *)overruns += ((unsigned char *)block)[size + i] != 0xA5;
    free(block);
}

/* The loops check for room once for each member, and then move whole vectors. */
TEST(the_largest_unchecked_member_fits_wherever_the_buffer_ends) {
    size_t overruns = 0;
    const libjson_allocator guarded = {allocate_guarded, NULL, release_guarded, &overruns};
    for (size_t lead = 0; lead < 2200; lead++) {
        text json = {0};
        add(&json, "[[[[[{\"lead\":[");
        add(&json, lead % 2 ? "10," : "");
        add_repeated(&json, "1,", lead / 4);
        add(&json, "1]");
        for (size_t i = 0; i < 6; i++) {
            add(&json, i % 2 ? ":\"" : ",\"");
            add_repeated(&json, "x", 192);
            add(&json, "\"");
        }
        add(&json, "}]]]]]");
        libjson_value root = parsed(json.data);
        libjson_writer *own = libjson_writer_new(&guarded);
        assert_ok(libjson_stringify(own, lead & 2 ? libjson_copy(doc, root) : root,
                                    &(libjson_write_options){.indent = lead % 3 ? 0 : 10}));
        assert_true(lead % 3 == 0 || !strcmp(libjson_writer_text(own, NULL), json.data));
        libjson_writer_free(own);
        release(&json);
    }
    assert_int_equal(overruns, 0);
}
