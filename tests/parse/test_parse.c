/* Parsing, and reading what was parsed. */
#include "support/support.h"

#include <unistd.h>

static void assert_text(libjson_value value, const char *expected, size_t expected_length) {
    const char *string = "";
    size_t length = 0;
    assert_true(libjson_as_string(value, &string, &length));
    assert_int_equal(length, expected_length);
    assert_memory_equal(string, expected, length + 1);
}

TEST(any_value_may_stand_at_the_top) {
    bool truth = false;
    assert_kind(parsed(" null\n"), LIBJSON_NULL);
    assert_true(libjson_as_bool(parsed("true"), &truth) && truth);
    assert_true(libjson_as_bool(parsed("false"), &truth) && !truth);
    assert_false(libjson_as_bool(parsed("1"), &truth));
    assert_kind(parsed("1"), LIBJSON_NUMBER);
    assert_kind(parsed("\"\""), LIBJSON_STRING);
    assert_kind(parsed("[]"), LIBJSON_ARRAY);
    assert_kind(parsed("{}"), LIBJSON_OBJECT);
}

TEST(strings_come_out_unescaped_with_a_nul) {
    assert_text(parsed("\"\\\"\\\\\\/\\b\\f\\n\\r\\t\""), "\"\\/\b\f\n\r\t", 8);
    assert_text(parsed("\"a\\u0000b\""), "a\0b", 3);
    assert_text(parsed("\"\\u00e9\\u20ac\\ud83d\\ude00\""), "é€😀", 9);
    assert_text(parsed("\"\\ud800x\\udc00\""), "\xed\xa0\x80x\xed\xb0\x80", 7);
    libjson_value array = parsed("[\"\\n\",\"next\",\"\"]");
    assert_text(libjson_get_at(array, 1), "next", 4);
    assert_text(libjson_get_at(array, 2), "", 0);
}

TEST(the_input_may_be_freed_after_parsing) {
    char *input = strdup("{\"key\":[\"text\",1e400]}");
    libjson_value root = parsed(input);
    memset(input, '#', strlen(input));
    free(input);
    assert_json(root, "{\"key\":[\"text\",1e400]}");
}

TEST(repeated_key_reads_as_the_last_value) {
    libjson_value root = parsed("{\"a\":1,\"b\":[2],\"\\u0061\":{\"c\":3}}");
    assert_int_equal(libjson_size(root), 3);
    assert_json(libjson_get(root, "a"), "{\"c\":3}");
    assert_json(root, "{\"a\":1,\"b\":[2],\"a\":{\"c\":3}}");
}

TEST(a_key_may_hold_a_nul) {
    libjson_value root = parsed("{\"a\\u0000b\":1,\"a\":2,\"\":3}");
    assert_json(libjson_get_n(root, "a\0b", 3), "1");
    assert_json(libjson_get(root, "a"), "2");
    assert_json(libjson_get_n(root, NULL, 0), "3");
    assert_kind(libjson_get(root, NULL), LIBJSON_UNDEFINED);
}

TEST(keys_that_differ_in_one_byte_are_told_apart) {
    text json = {0};
    char key[48] = "";
    for (size_t length = 1; length < sizeof key; length++) {
        for (size_t at = 0; at < length; at++) {
            memset(key, 'k', length);
            clear(&json);
            add_format(&json, "{\"%s\":1,", key);
            key[at] = 'x';
            add_format(&json, "\"%s\":2}", key);
            assert_json(libjson_get(parsed(json.data), key), "2");
            key[at] = 'k';
            assert_json(libjson_get(libjson_root(doc), key), "1");
        }
    }
    release(&json);
}

TEST(look_ups_chain_through_what_is_absent) {
    libjson_value root = parsed("{\"a\":[1,[2,3],{\"b\":4},5]}"), a = libjson_get(root, "a");
    assert_json(libjson_get_at(a, 3), "5");
    assert_json(libjson_get_at(libjson_get_at(a, 1), 1), "3");
    assert_kind(libjson_get_at(a, 4), LIBJSON_UNDEFINED);
    assert_kind(libjson_get_at(root, 0), LIBJSON_UNDEFINED);
    assert_kind(libjson_get(a, "0"), LIBJSON_UNDEFINED);
    assert_kind(libjson_get_at(libjson_get(libjson_get(root, "x"), "y"), 0), LIBJSON_UNDEFINED);
    assert_int_equal(libjson_size(a), 4);
    assert_int_equal(libjson_size(libjson_get_at(a, 0)), 0);
}

/* Writes a value by iterating, to compare with the writer, which walks the tape on its own. */
static void spell(text *t, libjson_value value) {
    bool is_object = libjson_kind_of(value) == LIBJSON_OBJECT;
    if (!is_object && libjson_kind_of(value) != LIBJSON_ARRAY) {
        libjson_iter none = libjson_iterate(value);
        assert_false(libjson_next(&none, NULL, NULL));
        add(t, json_of(value, NULL));
        return;
    }
    size_t count = 0;
    libjson_value key, item;
    libjson_iter it = libjson_iterate(value);
    add(t, is_object ? "{" : "[");
    for (; libjson_next(&it, &key, &item); count++) {
        add(t, count ? "," : "");
        assert_kind(key, is_object ? LIBJSON_STRING : LIBJSON_UNDEFINED);
        add(t, is_object ? json_of(key, NULL) : "");
        add(t, is_object ? ":" : "");
        spell(t, item);
    }
    add(t, is_object ? "}" : "]");
    assert_false(libjson_next(&it, &key, &item));
    assert_int_equal(count, libjson_size(value));
}

TEST(iteration_gives_every_child_in_order) {
    rng r = {1};
    text json = {0}, spelled = {0};
    for (size_t round = 0; round < 600; round++) {
        clear(&json);
        clear(&spelled);
        add(&json, "[");
        add_repeated(&json, round % 2 ? "1," : "\"a\",", round % 70);
        add_random_value(&json, &r, below(&r, 200), true);
        add(&json, "]");
        libjson_value root = parsed(json.data);
        spell(&spelled, round % 3 ? root : libjson_copy(doc, root));
        assert_json(root, spelled.data);
    }
    release(&json);
    release(&spelled);
}

TEST(an_iterator_may_be_copied) {
    libjson_value item = libjson_undefined();
    libjson_iter it = libjson_iterate(parsed("[1,2,3]"));
    assert_true(libjson_next(&it, NULL, NULL));
    libjson_iter copy = it;
    memset(&it, 0xFF, sizeof it);
    assert_true(libjson_next(&copy, NULL, &item));
    assert_json(item, "2");
}

TEST(the_pointers_of_rfc_6901) {
    libjson_value root =
        parsed("{\"foo\":[\"bar\",\"baz\"],\"\":0,\"a/b\":1,\"c%d\":2,\"e^f\":3,\"g|h\":4,"
               "\"i\\\\j\":5,\"k\\\"l\":6,\" \":7,\"m~n\":8,\"~1\":9}");
    static const char *const pointers[] = {"/",     "/a~1b", "/c%d", "/e^f",  "/g|h",
                                           "/i\\j", "/k\"l", "/ ",   "/m~0n", "/~01"};
    for (size_t i = 0; i < COUNT(pointers); i++)
        assert_json(libjson_get_pointer(root, pointers[i]), ((char[]){(char)('0' + i), 0}));
    assert_json(libjson_get_pointer(root, "/foo/1"), "\"baz\"");
    assert_int_equal(libjson_size(libjson_get_pointer(root, "")), 11);

    static const char *const absent[] = {
        "/foo/2",  "/foo/-", "/foo/01",  "/foo/",
        "/foo/~0", "/x/y",   "/foo/0/0", "/foo/18446744073709551616"};
    for (size_t i = 0; i < COUNT(absent); i++) {
        assert_kind(libjson_get_pointer(root, absent[i]), LIBJSON_UNDEFINED);
        assert_ok(libjson_status_of(libjson_get_pointer(root, absent[i])));
    }
    static const char *const malformed[] = {"foo", "/~", "/~2", NULL};
    for (size_t i = 0; i < COUNT(malformed); i++)
        assert_int_equal(libjson_status_of(libjson_get_pointer(root, malformed[i])),
                         LIBJSON_ERROR_MISUSE);
}

TEST(a_pointer_may_have_a_long_escaped_step) {
    text json = {0}, pointer = {0};
    add(&json, "{\"/\":0,\"");
    add_repeated(&json, "/", 300);
    add(&json, "\":1}");
    add(&pointer, "/");
    add_repeated(&pointer, "~1", 300);
    assert_json(libjson_get_pointer(parsed(json.data), pointer.data), "1");
    add(&pointer, "x");
    assert_kind(libjson_get_pointer(libjson_root(doc), pointer.data), LIBJSON_UNDEFINED);
    release(&json);
    release(&pointer);
}

TEST(an_error_has_a_code_and_a_place) {
    static const struct {
        const char *json;
        libjson_status code;
        size_t offset, line, column;
    } cases[] = {
        {"", LIBJSON_ERROR_EMPTY, 0, 1, 1},
        {" \n ", LIBJSON_ERROR_EMPTY, 3, 2, 2},
        {"[1,\r\n 2 3]", LIBJSON_ERROR_SYNTAX, 8, 2, 4},
        {"{\"é€\":x}", LIBJSON_ERROR_SYNTAX, 9, 1, 7},
        {"\xef\xbb\xbf[x]", LIBJSON_ERROR_SYNTAX, 4, 1, 2},
        {"{\"a\":[1", LIBJSON_ERROR_TRUNCATED, 7, 1, 8},
        {"{} x", LIBJSON_ERROR_TRAILING, 3, 1, 4},
        {"[\"a\xff\", x]", LIBJSON_ERROR_ENCODING, 3, 1, 4},
        {"[x, \"\xff\"]", LIBJSON_ERROR_SYNTAX, 1, 1, 2},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_error *error = refused(cases[i].json, strlen(cases[i].json), 0);
        assert_int_equal(error->code, cases[i].code);
        assert_int_equal(error->offset, cases[i].offset);
        assert_int_equal(error->line, cases[i].line);
        assert_int_equal(error->column, cases[i].column);
        assert_json(parsed("[1]"), "[1]");
        assert_ok(libjson_doc_error(doc)->code);
    }
    assert_int_equal(refused("{}", 3, 0)->code, LIBJSON_ERROR_TRAILING);
    assert_int_equal(refused("1", 2, 0)->code, LIBJSON_ERROR_TRAILING);
    assert_int_equal(refused(NULL, 0, 0)->code, LIBJSON_ERROR_EMPTY);
}

TEST(every_prefix_of_a_document_is_cut_short) {
    const char *json = "{\"a\\u00e9\\n€😀\":[true,false,null,-1.5e+3,{}]}";
    for (size_t length = 1; length < strlen(json); length++)
        assert_int_equal(refused(json, length, 0)->code, LIBJSON_ERROR_TRUNCATED);
}

TEST(an_excerpt_is_short_and_safe_to_print) {
    const char *json = "[\n\t\"日本\", \x1b[2J\xff]\r\n";
    const libjson_error *error = refused(json, strlen(json), 0);
    assert_string_equal(error->excerpt, "\\t\"日本\", \\x1B[2J\\xFF]");
    assert_int_equal(error->caret, 10);

    text t = {0};
    add(&t, "[");
    add_repeated(&t, "\"€\xe2\x80\xae\",", 100);
    add_repeated(&t, "\x01", 100);
    error = refused(t.data, t.size, 0);
    assert_memory_equal(error->excerpt, "...", 3);
    assert_contains(error->excerpt, "\"€\\u202E\",\\x01\\x01");
    assert_string_equal(error->excerpt + strlen(error->excerpt) - 3, "...");
    release(&t);
}

TEST(depth_is_limited_to_1024_unless_set) {
    text t = {0};
    add_repeated(&t, "[", 1025);
    add_repeated(&t, "]", 1025);
    assert_int_equal(refused(t.data, t.size, 0)->code, LIBJSON_ERROR_DEPTH);
    assert_int_equal(libjson_doc_error(doc)->offset, 1024);
    assert_ok(libjson_parse(doc, t.data + 1, t.size - 2, NULL));
    assert_ok(libjson_parse(doc, t.data, t.size, &(libjson_parse_options){.max_depth = 1025}));
    assert_int_equal(libjson_parse(doc, "[[]]", 4, &(libjson_parse_options){.max_depth = 1}),
                     LIBJSON_ERROR_DEPTH);
    release(&t);
}

TEST(too_large_is_refused_before_any_of_it_is_read) {
    assert_int_equal(refused("[", TOO_LONG, 0)->code, LIBJSON_ERROR_SIZE);
    assert_int_equal(libjson_doc_error(doc)->line, 1);
    const libjson_parse_options options = {.max_size = 3};
    assert_ok(libjson_parse(doc, "[1]", 3, &options));
    assert_int_equal(libjson_parse(doc, "[12]", 4, &options), LIBJSON_ERROR_SIZE);

    int ends[2]; /* of a pipe that never ends */
    open_pipe(ends);
    assert_int_equal(write(ends[1], "[12]", 4), 4);
    assert_int_equal(libjson_parse_fd(doc, ends[0], &options), LIBJSON_ERROR_SIZE);
    close(ends[0]);
    close(ends[1]);
}

TEST(a_file_is_read_from_where_its_descriptor_stands) {
    text t = {0};
    add(&t, "skip[");
    add_repeated(&t, "\"abc\",", 20000);
    add(&t, "0]");
    int fd = temporary_file(&t);
    assert_int_equal(lseek(fd, 4, SEEK_SET), 4);
    assert_ok(libjson_parse_fd(doc, fd, NULL));
    assert_json(libjson_root(doc), t.data + 4);

    assert_int_equal(libjson_parse_file(doc, "/no/such/file", NULL), LIBJSON_ERROR_IO);
    assert_contains(libjson_doc_error(doc)->message, "cannot open");
    assert_int_equal(libjson_parse_file(doc, "/", NULL), LIBJSON_ERROR_IO);
    close(fd);
    release(&t);
}

TEST(misuse_is_refused) {
    const char *inner = NULL;
    size_t length = 0;
    assert_true(libjson_as_string(parsed("\"[1]\""), &inner, &length));
    assert_int_equal(libjson_parse(doc, inner, length, NULL), LIBJSON_ERROR_MISUSE);
    assert_true(libjson_as_string(libjson_string(doc, "[1]"), &inner, &length));
    assert_int_equal(libjson_parse(doc, inner, length, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_parse(doc, NULL, 1, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(refused("1", 1, LIBJSON_ASCII)->code, LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_parse(doc, "1", 1, &(libjson_parse_options){.reserved_ = {0, 1}}),
                     LIBJSON_ERROR_MISUSE);
}

TEST(a_container_that_outlives_its_parse_is_refused) {
    libjson_doc *other = libjson_doc_new(NULL);
    libjson_value stale = libjson_get(parsed("{\"a\":[1,{\"b\":2}]}"), "a"),
                  holder = libjson_array(other);
    assert_ok(libjson_append(holder, stale));
    parsed("[[],[]]");
    assert_int_equal(libjson_status_of(stale), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_get_pointer(stale, "/1/b")), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_edit(other, stale)), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_copy(other, holder)), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_equal(other, holder, holder, &(bool){false}), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_append(holder, stale), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stringify(writer, holder, NULL), LIBJSON_ERROR_MISUSE);
    assert_contains(libjson_writer_error(writer)->message, "parsed into again");
    assert_int_equal(libjson_size(stale), 0);
    libjson_iter it = libjson_iterate(stale);
    assert_false(libjson_next(&it, NULL, NULL));
    libjson_doc_free(other);
}

TEST(a_warm_document_and_writer_allocate_nothing) {
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    libjson_writer *own_writer = libjson_writer_new(&allocator);
    text t = {0};
    size_t warm_calls = 0;
    for (size_t pass = 0; pass < 2; pass++) {
        rng r = {7};
        warm_calls = l.calls;
        for (size_t i = 0; i < 30; i++) {
            clear(&t);
            add_random_value(&t, &r, below(&r, 4000), true);
            assert_ok(libjson_parse(own, t.data, t.size, NULL));
            assert_ok(libjson_stringify(own_writer, libjson_copy(own, libjson_root(own)), NULL));
            assert_string_equal(libjson_writer_text(own_writer, NULL),
                                json_of(parsed(t.data), NULL));
        }
    }
    assert_true(warm_calls > 0);
    assert_int_equal(l.calls, warm_calls);
    libjson_doc_free(own);
    libjson_writer_free(own_writer);
    assert_int_equal(l.live, 0);
    release(&t);
}

TEST(validating_takes_little_memory) {
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    text t = {0};
    add(&t, "[");
    add_repeated(&t, "{\"a\":[1,\"b\\n\"]},", 200000);
    add(&t, "0]");
    assert_ok(libjson_validate(own, t.data, t.size, NULL));
    assert_kind(libjson_root(own), LIBJSON_UNDEFINED);
    assert_int_equal(libjson_validate(own, t.data, t.size - 1, NULL), LIBJSON_ERROR_TRUNCATED);
    assert_in_range(l.peak, 1, 128 << 10);
    libjson_doc_free(own);
    release(&t);
}

TEST(the_kernels_and_the_version_can_be_named) {
    size_t count = 0, scalars = 0;
    for (; libjson_kernel(count); count++)
        scalars += strcmp(libjson_kernel(count), "scalar") == 0;
    assert_int_equal(scalars, 1);
    char version[32];
    (void)snprintf(version, sizeof version, "%d.%d.%d", LIBJSON_VERSION_MAJOR,
                   LIBJSON_VERSION_MINOR, LIBJSON_VERSION_PATCH);
    assert_string_equal(libjson_version(), version);
    for (int a = 0; a < 64; a++)
        for (int b = 0; b < a; b++)
            if (strcmp(libjson_status_text(a), libjson_status_text(b)) == 0)
                assert_string_equal(libjson_status_text(a), "unknown status");
}

/* ---- Walking a tape inline ---- */

static bool is_same_value(libjson_value a, libjson_value b) {
    return a.tag_ == b.tag_ && a.as_.bits_ == b.as_.bits_;
}

TEST(a_walk_gives_the_very_values_that_look_ups_give) {
    const libjson_value root =
        parsed("{\"a\":null,\"b\\n\":true,\"c\":false,\"d\":-1,\"e\":18446744073709551615,"
               "\"f\":0.5,\"g\":9007199254740993.0,\"h\":1e400,\"i\":\"\",\"j\":\"\\ud800\",\"k\":["
               "],\"l\":{},\"m\":[[1],{\"n\":2}]}");
    libjson_value key, value;
    size_t count = 0;
    for (libjson_iter it = libjson_iterate(root); libjson_next(&it, &key, &value); count++) {
        const char *name = "";
        assert_true(libjson_as_string(key, &name, NULL));
        assert_int_equal(*name, 'a' + count);
        assert_true(is_same_value(value, libjson_get(root, name)));
    }
    assert_int_equal(count, 13);
}

TEST(a_walk_ends_when_its_document_is_parsed_into_again) {
    libjson_iter it = libjson_iterate(parsed("[1,2,3]"));
    assert_true(libjson_next(&it, NULL, NULL));
    text t = {0};
    add_repeated(&t, "[", 1000);
    add_repeated(&t, "]", 1000);
    parsed(t.data);
    assert_false(libjson_next(&it, NULL, NULL));
    release(&t);
}
