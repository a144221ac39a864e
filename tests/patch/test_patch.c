/* JSON Patch and Merge Patch. */
#include "support/support.h"

#include <libjson/patch.h>

static void assert_equal(libjson_value a, libjson_value b) {
    bool same = false;
    assert_ok(libjson_equal(doc, a, b, &same));
    if (!same) {
        print_error("%s\n", json_of(a, NULL));
        fail_msg("is not %s", json_of(b, NULL));
    }
}

static void check_suite(const char *name, const text *contents) {
    libjson_value test;
    for (libjson_iter it = libjson_iterate(parsed(contents->data));
         libjson_next(&it, NULL, &test);) {
        const libjson_value before = libjson_get(test, "doc"), copy = libjson_copy(doc, before),
                            patch = libjson_get(test, "patch");
        const bool must_fail = libjson_kind_of(libjson_get(test, "error")) != LIBJSON_UNDEFINED;
        const char *seed = json_of(test, NULL);
        save_seed(seed, strlen(seed));
        for (int is_copy = 0; is_copy < 2; is_copy++) {
            const libjson_value result = libjson_patch(doc, is_copy ? copy : before, patch, NULL);
            if (must_fail != (libjson_status_of(result) != LIBJSON_OK))
                fail_msg("%s: %s", name, json_of(test, NULL));
            if (must_fail)
                assert_fit_for_a_client(libjson_doc_error(doc));
            else if (libjson_kind_of(libjson_get(test, "expected")) != LIBJSON_UNDEFINED)
                assert_equal(result, libjson_get(test, "expected"));
        }
        assert_equal(copy, before);
    }
}

/* With the cases that the suite has disabled, since most parsers cannot show a repeated key. */
TEST(the_public_suites_pass) {
    assert_int_equal(for_each_file("patch", "", check_suite), 2);
}

/* The elements of a parsed array, so that they live together. */
static libjson_value *pair(const char *a, const char *b) {
    static libjson_value both[2];
    text t = {0};
    add_format(&t, "[%s,%s]", a, b);
    const libjson_value all = parsed(t.data);
    both[0] = libjson_get_at(all, 0), both[1] = libjson_get_at(all, 1);
    release(&t);
    return both;
}

static const libjson_error *failure_of(const char *json, const char *patch,
                                       const libjson_patch_options *options) {
    const libjson_value *both = pair(json, patch), editable = libjson_copy(doc, both[0]);
    const libjson_status status = libjson_status_of(libjson_patch(doc, editable, both[1], options));
    assert_json(editable, json);
    assert_true(status && status == libjson_doc_error(doc)->code);
    return libjson_doc_error(doc);
}

TEST(a_patch_that_fails_changes_nothing_and_names_the_operation_and_the_path) {
    const libjson_error *error =
        failure_of("{\"a\":[1]}",
                   "[{\"op\":\"add\",\"path\":\"/a/0\",\"value\":0},{\"op\":\"move\",\"from\":\"/a/"
                   "5\",\"path\":\"/b\"}]",
                   NULL);
    assert_int_equal(error->code, LIBJSON_ERROR_NOT_FOUND);
    assert_string_equal(error->path, "/a/5");
    assert_contains(error->message, "operation 1 (move) at /a/5");
    assert_int_equal(failure_of("[9007199254740993]",
                                "[{\"op\":\"test\",\"path\":\"/0\",\"value\":9007199254740992}]",
                                NULL)
                         ->code,
                     LIBJSON_ERROR_MISMATCH);
    assert_int_equal(
        failure_of("{\"a\":{}}", "[{\"op\":\"move\",\"from\":\"/a\",\"path\":\"/a/b\"}]", NULL)
            ->code,
        LIBJSON_ERROR_SHAPE);
    assert_string_equal(
        failure_of("{}", "[{\"op\":\"copy\",\"from\":\"x\",\"path\":\"/b\"}]", NULL)->path, "");
    assert_int_equal(failure_of("1", "{}", NULL)->code, LIBJSON_ERROR_SHAPE);
}

TEST(a_copy_and_its_source_change_apart) {
    const libjson_value *both = pair(
        "{\"a\":{\"l\":[]}}", "[{\"op\":\"add\",\"path\":\"/a/l/"
                              "-\",\"value\":1},{\"op\":\"copy\",\"from\":\"/a\",\"path\":\"/b\"},"
                              "{\"op\":\"add\",\"path\":\"/a/l/"
                              "-\",\"value\":2},{\"op\":\"add\",\"path\":\"/b/l/-\",\"value\":3},"
                              "{\"op\":\"copy\",\"from\":\"/b\",\"path\":\"/b/l/0\"}]");
    assert_json(libjson_patch(doc, both[0], both[1], NULL),
                "{\"a\":{\"l\":[1,2]},\"b\":{\"l\":[{\"l\":[1,3]},1,3]}}");
}

TEST(a_copy_and_its_source_stay_apart_in_the_result) {
    const libjson_value both = parsed("[{\"b\":{}},[{\"op\":\"add\",\"path\":\"/b/n\",\"value\":1},"
                                      "{\"op\":\"copy\",\"from\":\"/b\",\"path\":\"/d\"}]]");
    libjson_value result =
        libjson_patch(doc, libjson_get_at(both, 0), libjson_get_at(both, 1), NULL);
    assert_ok(libjson_set_pointer(doc, &result, "/d/n", libjson_bool(false)));
    assert_json(result, "{\"b\":{\"n\":1},\"d\":{\"n\":false}}");
}

/* Scanning for each element would take minutes. */
TEST(a_patch_may_test_each_element_of_a_long_array) {
    enum { LENGTH = 300000 };
    text t = {0};
    add_repeated(&t, "[[", 1);
    add_repeated(&t, "[0],", LENGTH);
    add_repeated(&t, "[1]],[", 1);
    add_repeated(&t, "{\"op\":\"test\",\"path\":\"/300000/0\",\"value\":1},", LENGTH);
    add_repeated(&t, "{\"op\":\"test\",\"path\":\"/300000/1\",\"value\":1}]]", 1);
    const libjson_value both = parsed(t.data);
    assert_int_equal(libjson_status_of(libjson_patch(doc, libjson_get_at(both, 0),
                                                     libjson_get_at(both, 1), NULL)),
                     LIBJSON_ERROR_NOT_FOUND);
    assert_contains(libjson_doc_error(doc)->message, "operation 300000 ");
    release(&t);
}

TEST(a_patch_that_keeps_doubling_meets_the_limit) {
    text patch = {0};
    add(&patch, "[");
    add_repeated(&patch, "{\"op\":\"copy\",\"from\":\"\",\"path\":\"/-\"},", 200);
    patch.data[patch.size - 1] = ']';
    assert_int_equal(failure_of("[1]", patch.data, NULL)->code, LIBJSON_ERROR_SIZE);
    assert_int_equal(failure_of("[1]", "[{\"op\":\"copy\",\"from\":\"\",\"path\":\"/-\"}]",
                                &(libjson_patch_options){20})
                         ->code,
                     LIBJSON_ERROR_SIZE);
    release(&patch);
}

TEST(only_the_containers_that_change_are_copied) {
    text json = {0};
    add(&json, "{\"small\":{\"n\":1},\"large\":[");
    add_repeated(&json, "{\"k\":[1]},", 20000);
    add(&json, "0]}");
    const libjson_value *both =
        pair(json.data, "[[{\"op\":\"remove\",\"path\":\"/small/n\"}],{\"small\":{\"n\":2}}]");
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *counted = libjson_doc_new(&allocator);
    assert_json(
        libjson_get(libjson_patch(counted, both[0], libjson_get_at(both[1], 0), NULL), "small"),
        "{}");
    assert_json(
        libjson_get(libjson_merge_patch(counted, both[0], libjson_get_at(both[1], 1)), "small"),
        "{\"n\":2}");
    assert_in_range(l.peak, 1, 32 << 10);
    libjson_doc_free(counted);
    release(&json);
}

/* From appendix A of RFC 7396. */
TEST(the_merge_patches_of_the_rfc_give_its_results) {
    static const char *const cases[][3] = {
        {"{\"a\":\"b\"}", "{\"a\":\"c\"}", "{\"a\":\"c\"}"},
        {"{\"a\":\"b\"}", "{\"b\":\"c\"}", "{\"a\":\"b\",\"b\":\"c\"}"},
        {"{\"a\":\"b\",\"b\":\"c\"}", "{\"a\":null}", "{\"b\":\"c\"}"},
        {"{\"a\":[\"b\"]}", "{\"a\":\"c\"}", "{\"a\":\"c\"}"},
        {"{\"a\":{\"b\":\"c\"}}", "{\"a\":{\"b\":\"d\",\"c\":null}}", "{\"a\":{\"b\":\"d\"}}"},
        {"{\"a\":[{\"b\":\"c\"}]}", "{\"a\":[1]}", "{\"a\":[1]}"},
        {"{\"a\":\"b\"}", "[\"c\"]", "[\"c\"]"},
        {"{\"a\":\"foo\"}", "null", "null"},
        {"{\"e\":null}", "{\"a\":1}", "{\"e\":null,\"a\":1}"},
        {"[1,2]", "{\"a\":\"b\",\"c\":null}", "{\"a\":\"b\"}"},
        {"{}", "{\"a\":{\"bb\":{\"ccc\":null}}}", "{\"a\":{\"bb\":{}}}"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_value *both = pair(cases[i][0], cases[i][1]),
                            editable = libjson_copy(doc, both[0]);
        assert_json(libjson_merge_patch(doc, both[0], both[1]), cases[i][2]);
        assert_json(libjson_merge_patch(doc, editable, both[1]), cases[i][2]);
        assert_json(editable, cases[i][0]);
    }
}

/* ---- Making patches ---- */

/* Two values from generators that agree, but for now and then, have much in common. */
static void add_variant(text *t, rng *shared, rng *own, size_t depth) {
    static const char *const leaves[] = {"1",    "1.5",    "\"a\"",
                                         "true", "[null]", "9007199254740993",
                                         "null"},
                             *const keys[] = {"a", "b", "~/", "", "0", "-", "\\u0000"};
    rng mine = {next_random(shared)};
    mine.state ^= below(own, 12) ? 0 : next_random(own);
    const size_t kind = depth ? below(&mine, 4) : 0, count = below(&mine, 6);
    if (!kind) {
        add(t, leaves[below(&mine, COUNT(leaves) - (below(own, 4) != 0))]);
        return;
    }
    add(t, kind == 1 ? "[" : "{");
    for (size_t i = 0; i < count + !below(own, 8); i++) {
        add_format(t, kind == 1 ? "%s" : "%s\"%s\":", i ? "," : "",
                   keys[below(below(own, 8) ? &mine : own, COUNT(keys))]);
        add_variant(t, &mine, own, depth - 1);
    }
    add(t, kind == 1 ? "]" : "}");
}

TEST(a_patch_that_is_made_gives_the_second_value) {
    rng r = {1};
    text a = {0}, b = {0};
    size_t merged = 0;
    for (uint64_t round = 0; round < 4000; round++) {
        clear(&a), clear(&b);
        add_variant(&a, &(rng){round}, &r, 4);
        add_variant(&b, &(rng){round}, &r, 4);
        const libjson_value *both = pair(a.data, b.data),
                            from = round % 3 ? both[0] : libjson_copy(doc, both[0]), to = both[1];
        assert_equal(libjson_patch(doc, from, libjson_make_patch(doc, from, to), NULL), to);
        assert_json(libjson_make_patch(doc, to, to), "[]");
        const libjson_value merge = libjson_make_merge_patch(doc, from, to);
        merged += !libjson_status_of(merge);
        if (libjson_status_of(merge))
            assert_true(libjson_status_of(merge) == LIBJSON_ERROR_SHAPE && strstr(b.data, ":null"));
        else
            assert_equal(libjson_merge_patch(doc, from, merge), to);
    }
    assert_in_range(merged, 2000, 3990);
    release(&a), release(&b);
}

TEST(a_patch_that_is_made_has_only_what_differs) {
    const libjson_value *both =
        pair("{\"k\":[1,2,3],\"a/b\":{\"x\":1,\"y\":2}}", "{\"a/b\":{\"x\":1},\"k\":[1,2,3]}");
    assert_json(libjson_make_patch(doc, both[0], both[1]),
                "[{\"op\":\"remove\",\"path\":\"/a~1b/y\"}]");
    assert_json(libjson_make_merge_patch(doc, both[0], both[1]), "{\"a/b\":{\"y\":null}}");
    both = pair("{\"a\":{}}", "{\"a\":{\"b\":{\"c\":null}}}");
    assert_int_equal(libjson_status_of(libjson_make_merge_patch(doc, both[0], both[1])),
                     LIBJSON_ERROR_SHAPE);
    assert_string_equal(libjson_doc_error(doc)->path, "/a/b/c");
}

TEST(a_cycle_is_an_error) {
    const libjson_value copying = parsed("[{\"op\":\"copy\",\"from\":\"/a\",\"path\":\"/b\"}]"),
                        a = libjson_object(doc), b = libjson_object(doc);
    assert_ok(libjson_set(a, "a", a));
    assert_ok(libjson_set(b, "a", b));
    assert_int_equal(libjson_status_of(libjson_merge_patch(doc, libjson_null(), a)),
                     LIBJSON_ERROR_CYCLE);
    assert_int_equal(libjson_status_of(libjson_make_patch(doc, a, b)), LIBJSON_ERROR_CYCLE);
    assert_int_equal(libjson_status_of(libjson_make_merge_patch(doc, a, b)), LIBJSON_ERROR_CYCLE);
    assert_int_not_equal(libjson_status_of(libjson_patch(doc, a, copying, NULL)), LIBJSON_OK);
}

TEST(a_path_that_leads_nowhere_says_which_part_is_missing) {
    static const char *const cases[][2] = {
        {"{\"op\":\"add\",\"path\":\"/a/x/y\",\"value\":1}", "/a is an object, which has no \"x\""},
        {"{\"op\":\"remove\",\"path\":\"/x/y\"}", "the root is an object, which has no \"x\""},
        {"{\"op\":\"add\",\"path\":\"/a/b/3\",\"value\":1}",
         "/a/b is an array of 2, which has no \"3\""},
        {"{\"op\":\"copy\",\"from\":\"/a/b/0/c/d\",\"path\":\"\"}",
         "/a/b/0 is a number, which has no \"c\""}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_value *both = pair("{\"a\":{\"b\":[1,2]}}", cases[i][0]),
                            patch = libjson_array(doc);
        libjson_append(patch, both[1]);
        assert_int_equal(libjson_status_of(libjson_patch(doc, both[0], patch, NULL)),
                         LIBJSON_ERROR_NOT_FOUND);
        assert_contains(libjson_doc_error(doc)->message, cases[i][1]);
    }
}

static libjson_status patch_under(uint32_t parse_limit, const char *json, const char *patch,
                                  uint32_t limit) {
    libjson_doc *own = libjson_doc_new(NULL);
    assert_ok(
        libjson_parse(own, json, strlen(json), &(libjson_parse_options){.max_depth = parse_limit}));
    const libjson_status status = libjson_status_of(libjson_patch(
        doc, libjson_root(own), parsed(patch), &(libjson_patch_options){.max_depth = limit}));
    libjson_doc_free(own);
    return status;
}

TEST(a_result_keeps_to_the_depth_that_its_value_was_parsed_under) {
    static const char *const deepening[] = {"[{\"op\":\"copy\",\"from\":\"/1\",\"path\":\"/0/-\"}]",
                                            "[{\"op\":\"move\",\"from\":\"/1\",\"path\":\"/0/-\"}]",
                                            "[{\"op\":\"add\",\"path\":\"/0/0\",\"value\":[[]]}]"};
    for (size_t i = 0; i < COUNT(deepening); i++) {
        assert_int_equal(patch_under(3, "[[],[[]]]", deepening[i], 0), LIBJSON_ERROR_DEPTH);
        assert_string_equal(libjson_doc_error(doc)->path, "/0/0/0");
        assert_int_equal(patch_under(0, "[[],[[]]]", deepening[i], 3), LIBJSON_ERROR_DEPTH);
        assert_ok(patch_under(4, "[[],[[]]]", deepening[i], 0));
        assert_ok(patch_under(3, "[[],[[]]]", deepening[i], 4));
        assert_ok(patch_under(0, "[[],[[]]]", deepening[i], 2)); /* it was deeper before */
    }
    text deep = {0};
    add_repeated(&deep, "[", 1024);
    add_repeated(&deep, "]", 1024);
    static const char copy[] = "[{\"op\":\"copy\",\"from\":\"\",\"path\":\"/-\"}]";
    assert_int_equal(patch_under(0, deep.data, copy, 0), LIBJSON_ERROR_DEPTH);
    assert_ok(patch_under(5000, deep.data, copy, 0));
    release(&deep);
}

TEST(many_changes_anywhere_in_a_long_array_give_what_a_plain_list_gives) {
    enum { FIRST = 5000, CHANGES = 30000 };
    int *list = malloc((FIRST + CHANGES) * sizeof *list);
    size_t size = FIRST;
    text value = {0}, patch = {0};
    rng r = {10};
    for (int i = 0; i < FIRST; i++)
        add_format(&value, "%s%d", i ? "," : "{\"a\":[", list[i] = i);
    add(&value, "]}");
    for (int i = 0; i < CHANGES; i++) {
        const size_t at = below(&r, i % 2 ? size : 100),
                     kind = below(&r, i < CHANGES * 2 / 3 ? 6 : 4);
        add(&patch, i ? "," : "[");
        if (i % 10000 == 9000) {
            add(&patch, "{\"op\":\"copy\",\"from\":\"/a\",\"path\":\"/b\"}");
        } else if (kind == 0) {
            add_format(&patch, "{\"op\":\"test\",\"path\":\"/a/%zu\",\"value\":%d}", at, list[at]);
        } else if (kind == 1) {
            add_format(&patch, "{\"op\":\"replace\",\"path\":\"/a/%zu\",\"value\":%d}", at,
                       list[at] = -i);
        } else if (kind == 2) {
            add_format(&patch, "{\"op\":\"remove\",\"path\":\"/a/%zu\"}", at);
            memmove(list + at, list + at + 1, (--size - at) * sizeof *list);
        } else {
            memmove(list + at + 1, list + at, (size++ - at) * sizeof *list);
            add_format(&patch, "{\"op\":\"add\",\"path\":\"/a/%zu\",\"value\":%d}", at,
                       list[at] = i);
        }
    }
    add(&patch, "]");
    const libjson_value *both = pair(value.data, patch.data);
    const libjson_value result = libjson_get(libjson_patch(doc, both[0], both[1], NULL), "a");
    assert_int_equal(libjson_size(result), size);
    for (size_t i = 0; i < size; i++)
        assert_true(is_equal(libjson_get_at(result, i), libjson_int64(list[i])));
    release(&value);
    release(&patch);
    free(list);
}

/* Were it quadratic, this would move some terabytes. */
TEST(changes_at_both_ends_of_a_long_array_take_no_longer_than_elsewhere) {
    const libjson_value operations =
        parsed("[{\"op\":\"add\",\"path\":\"/1\",\"value\":7},{\"op\":\"move\",\"from\":\"/"
               "0\",\"path\":\"/-\"},"
               "{\"op\":\"add\",\"path\":\"/0\",\"value\":8},{\"op\":\"remove\",\"path\":\"/0\"}]");
    const libjson_value value = libjson_array(doc), patch = libjson_array(doc);
    for (size_t i = 0; i < 1000000; i++)
        libjson_append(value, libjson_null());
    for (size_t i = 0; i < 200000; i++)
        libjson_append(patch, libjson_get_at(operations, i % 4));
    const libjson_value result = libjson_patch(doc, value, patch, NULL);
    assert_int_equal(libjson_size(result), 1050000);
    assert_json(libjson_get_at(result, 0), "7");
    assert_json(libjson_get_at(result, 1), "null");
    assert_json(libjson_get_at(result, 1049999), "7");
}
