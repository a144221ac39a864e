/* Revivers, replacers, toJSON and LIBJSON_ECMASCRIPT: what Node cannot be asked about, and a few
 * results from ECMA-262 for machines without it. tests/node has the rest. */
#include "support/support.h"

#include <math.h>

static libjson_value log_visit(const libjson_visit *visit) {
    const char *key = "";
    assert_true(libjson_as_string(visit->key, &key, NULL));
    add_format(visit->user, "<%s>%.*s ", key, (int)visit->source_length,
               visit->source ? visit->source : "");
    return visit->value;
}

static libjson_status revive(const char *json, libjson_callback reviver, void *user,
                             uint32_t flags) {
    return libjson_parse(doc, json, strlen(json),
                         &(libjson_parse_options){flags, .reviver = reviver, .user = user});
}

TEST(a_reviver_goes_from_the_leaves_up_and_a_replacer_down) {
    text log = {0};
    assert_ok(revive("{\"a\":[1.0,\"\\u0041\"],\"b\":null}", log_visit, &log, 0));
    assert_string_equal(log.data, "<0>1.0 <1>\"\\u0041\" <a> <b>null <> ");
    clear(&log);
    json_of(libjson_root(doc), &(libjson_write_options){.replacer = log_visit, .user = &log});
    assert_string_equal(log.data, "<> <a> <0> <1> <b> ");
    clear(&log);
    assert_ok(revive("// note\n{b:+.5,'1':'x'}", log_visit, &log, LIBJSON_JSON5));
    assert_string_equal(log.data, "<b>+.5 <1>'x' <> ");
    release(&log);
}

typedef struct sibling {
    libjson_value replacement;
    bool has_source;
} sibling;

static libjson_value replace_sibling(const libjson_visit *visit) {
    sibling *s = visit->user;
    const char *key = "";
    assert_true(libjson_as_string(visit->key, &key, NULL));
    if (*key == 'a')
        assert_ok(libjson_set(visit->holder, "b", s->replacement));
    if (*key == 'b')
        s->has_source = visit->source != NULL;
    return visit->value;
}

TEST(a_replaced_value_keeps_its_source_only_if_it_is_the_same_value) {
    const struct {
        const char *json;
        sibling expected;
    } cases[] = {
        {"{\"a\":0,\"b\":1.0}", {libjson_int64(1), true}},
        {"{\"a\":0,\"b\":1}", {libjson_double(1), true}},
        {"{\"a\":0,\"b\":0.50}", {libjson_double(0.5), true}},
        {"{\"a\":0,\"b\":true}", {libjson_bool(true), true}},
        {"{\"a\":0,\"b\":true}", {libjson_bool(false), false}},
        {"{\"a\":0,\"b\":1}", {libjson_int64(2), false}},
        {"{\"a\":0,\"b\":0}", {libjson_double(-0.0), false}},
        {"{\"a\":0,\"b\":9007199254740993}", {libjson_int64(9007199254740992), false}},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        sibling s = {cases[i].expected.replacement, !cases[i].expected.has_source};
        assert_ok(revive(cases[i].json, replace_sibling, &s, 0));
        assert_int_equal(s.has_source, cases[i].expected.has_source);
    }
}

static libjson_value drop_numbers(const libjson_visit *visit) {
    return libjson_kind_of(visit->value) == LIBJSON_NUMBER ? libjson_undefined() : visit->value;
}

TEST(undefined_from_a_reviver_removes_or_leaves_a_hole) {
    assert_ok(revive("{\"a\":1,\"b\":[1,true]}", drop_numbers, NULL, 0));
    assert_json(libjson_root(doc), "{\"b\":[null,true]}");
    assert_int_equal(libjson_size(libjson_root(doc)), 1);
    assert_kind(libjson_get_pointer(libjson_root(doc), "/b/0"), LIBJSON_UNDEFINED);
    assert_ok(revive("1", drop_numbers, NULL, 0));
    assert_kind(libjson_root(doc), LIBJSON_UNDEFINED);
}

TEST(the_default_keeps_what_javascript_loses) {
    static const char *const cases[][2] = {
        {"9007199254740993", "9007199254740992"},
        {"123456789012345678901234567890", "1.2345678901234568e+29"},
        {"[1e400,-0]", "[null,0]"},
        {"{\"b\":1,\"2\":1,\"1\":1}", "{\"1\":1,\"2\":1,\"b\":1}"},
        {"{\"a\":1,\"b\":2,\"a\":3}", "{\"a\":3,\"b\":2}"},
        {"{\"4294967295\":1,\"01\":1,\"4294967294\":1}",
         "{\"4294967294\":1,\"4294967295\":1,\"01\":1}"},
    };
    const libjson_write_options ecmascript = {LIBJSON_ECMASCRIPT};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_json(parsed(cases[i][0]), cases[i][0]);
        assert_string_equal(json_of(libjson_root(doc), &(libjson_write_options){.replacer = keep}),
                            cases[i][0]);
        assert_string_equal(json_of(libjson_root(doc), &ecmascript), cases[i][1]);
        assert_string_equal(json_of(parsed_with(cases[i][0], LIBJSON_ECMASCRIPT), &ecmascript),
                            cases[i][1]);
        assert_json(libjson_root(doc), i == 2 ? "[null,-0]" : cases[i][1]);
    }
    assert_json(parsed("\xef\xbb\xbf"
                       "1"),
                "1");
    assert_contains(refused("\xef\xbb\xbf"
                            "1",
                            4, LIBJSON_ECMASCRIPT)
                        ->message,
                    "byte-order mark");
}

TEST(many_index_keys_are_sorted) {
    text shuffled = {0}, sorted = {0};
    for (size_t i = 0; i < 1000; i++) {
        add_format(&shuffled, "%c\"%zu\":0", i ? ',' : '{', i * 387 % 1000 * 4294967);
        add_format(&sorted, "%c\"%zu\":0", i ? ',' : '{', i * 4294967);
    }
    add(&shuffled, "}");
    add(&sorted, "}");
    assert_json(parsed_with(shuffled.data, LIBJSON_ECMASCRIPT), sorted.data);
    release(&shuffled);
    release(&sorted);
}

static libjson_value quote_bigints(const libjson_visit *visit) {
    const char *digits;
    return libjson_as_text(visit->value, &digits, NULL) ? libjson_string(visit->doc, digits)
                                                        : visit->value;
}

TEST(ecmascript_writes_a_big_integer_only_through_a_replacer) {
    libjson_value root = libjson_object(doc);
    assert_ok(libjson_set(root, "id", libjson_bigint(doc, "12")));
    libjson_write_options options = {LIBJSON_ECMASCRIPT};
    assert_int_equal(libjson_stringify(writer, root, &options), LIBJSON_ERROR_BIGINT);
    assert_contains(libjson_writer_error(writer)->message, "/id");
    options.replacer = quote_bigints;
    assert_string_equal(json_of(root, &options), "{\"id\":\"12\"}");
}

TEST(a_list_of_keys_filters_and_orders_objects) {
    libjson_value root = parsed("{\"list\":[\"b\",1,true,\"a\",\"b\",1e21,-0,18446744073709551615],"
                                "\"value\":[{\"a\":{\"c\":1,\"b\":2},\"1\":[7,8],\"1e+21\":3,\"0\":"
                                "4,\"b\":5,\"true\":6}]}");
    libjson_write_options options = {.keys = libjson_get(root, "list")};
    assert_string_equal(json_of(libjson_get(root, "value"), &options),
                        "[{\"b\":5,\"1\":[7,8],\"a\":{\"b\":2},\"1e+21\":3,\"0\":4}]");
    options.replacer = keep;
    assert_int_equal(libjson_stringify(writer, root, &options), LIBJSON_ERROR_MISUSE);
    options = (libjson_write_options){.keys = libjson_array(doc)};
    assert_string_equal(json_of(root, &options), "{}");
}

TEST(dates_are_written_as_to_iso_string_does) {
    assert_json(libjson_date(951782400123.9), "\"2000-02-29T00:00:00.123Z\"");
    assert_json(libjson_date(-1), "\"1969-12-31T23:59:59.999Z\"");
    assert_json(libjson_date(-62167219200000), "\"0000-01-01T00:00:00.000Z\"");
    assert_json(libjson_date(-62167219200001), "\"-000001-12-31T23:59:59.999Z\"");
    assert_json(libjson_date(253402300800000), "\"+010000-01-01T00:00:00.000Z\"");
    assert_json(libjson_date(8.64e15), "\"+275760-09-13T00:00:00.000Z\"");
    assert_json(libjson_date(-8.64e15), "\"-271821-04-20T00:00:00.000Z\"");
    assert_json(libjson_date(8.64e15 + 1), "null");
    assert_json(libjson_date(NAN), "null");
}

static libjson_value give_key(const libjson_visit *visit) {
    return visit->key;
}

static libjson_value give_custom(const libjson_visit *visit) {
    return libjson_custom(visit->doc, visit->user ? give_custom : give_key, visit->user);
}

TEST(to_json_gets_the_key) {
    libjson_value custom = libjson_custom(doc, give_key, NULL), root = libjson_array(doc);
    assert_json(custom, "\"\"");
    assert_ok(libjson_append(root, libjson_object(doc)));
    assert_ok(libjson_append(root, libjson_custom(doc, give_custom, NULL)));
    assert_ok(libjson_set_pointer(doc, &root, "/0/k", custom));
    assert_json(root, "[{\"k\":\"k\"},\"1\"]");

    assert_ok(libjson_write_start(writer, NULL));
    assert_ok(libjson_write_begin_array(writer));
    assert_ok(libjson_write_value(writer, custom));
    assert_ok(libjson_write_value(writer, custom));
    assert_ok(libjson_write_end_array(writer));
    assert_ok(libjson_write_finish(writer));
    assert_string_equal(libjson_writer_text(writer, NULL), "[\"0\",\"1\"]");
}

static libjson_value edit_ancestor(const libjson_visit *visit) {
    libjson_value ancestor = *(libjson_value *)visit->user;
    assert_ok(libjson_set(ancestor, "added", libjson_int64(9)));
    assert_ok(libjson_set(ancestor, "d", libjson_int64(5)));
    return libjson_int64(2);
}

TEST(keys_are_settled_before_a_to_json_changes_their_object) {
    for (int nested = 0; nested < 2; nested++) {
        libjson_value root = libjson_copy(doc, parsed("{\"a\":1,\"b\":[0,0],\"c\":3,\"d\":4}"));
        assert_ok(libjson_remove(root, "a"));
        assert_ok(libjson_set_pointer(doc, &root, nested ? "/b/0" : "/b",
                                      libjson_custom(doc, edit_ancestor, &root)));
        assert_json(root, nested ? "{\"b\":[2,0],\"c\":3,\"d\":5}" : "{\"b\":2,\"c\":3,\"d\":5}");
    }
}

static libjson_value refuse(const libjson_visit *visit) {
    return libjson_fail(visit->doc, visit->user);
}

TEST(any_callback_can_fail_the_call) {
    assert_int_equal(revive("[1]", refuse, "100% no", 0), LIBJSON_ERROR_CALLBACK);
    assert_string_equal(libjson_doc_error(doc)->message, "100% no");
    assert_kind(libjson_root(doc), LIBJSON_UNDEFINED);
    assert_int_equal(
        libjson_stringify(writer, libjson_null(), &(libjson_write_options){.replacer = refuse}),
        LIBJSON_ERROR_CALLBACK);

    text message = {0};
    add_repeated(&message, "é", 200);
    assert_int_equal(libjson_stringify(writer, libjson_custom(doc, refuse, message.data), NULL),
                     LIBJSON_ERROR_CALLBACK);
    message.data[254] = '\0';
    assert_string_equal(libjson_writer_error(writer)->message, message.data);
    assert_null(libjson_writer_text(writer, NULL));
    release(&message);
}

static libjson_value wrap_for_ever(const libjson_visit *visit) {
    libjson_value array = libjson_array(visit->doc);
    assert_ok(libjson_append(array, visit->value));
    return array;
}

static libjson_value give_holder(const libjson_visit *visit) {
    return libjson_kind_of(visit->value) == LIBJSON_NUMBER ? visit->holder : visit->value;
}

static libjson_value plant_next(const libjson_visit *visit) {
    libjson_value next = visit->user ? visit->holder : libjson_copy(visit->doc, visit->holder);
    if (libjson_kind_of(visit->holder) == LIBJSON_ARRAY)
        assert_ok(libjson_set_at(visit->holder, 1, next));
    return visit->value;
}

TEST(callbacks_that_never_end_are_stopped) {
    assert_int_equal(libjson_stringify(writer, libjson_null(),
                                       &(libjson_write_options){.replacer = wrap_for_ever}),
                     LIBJSON_ERROR_DEPTH);
    assert_int_equal(libjson_stringify(writer, libjson_custom(doc, give_custom, doc), NULL),
                     LIBJSON_ERROR_DEPTH);
    assert_int_equal(libjson_stringify(writer, parsed("{\"a\":[1]}"),
                                       &(libjson_write_options){.replacer = give_holder}),
                     LIBJSON_ERROR_CYCLE);
    assert_string_equal(libjson_writer_error(writer)->message, "a cycle: /a/0 leads back to /a");
    assert_int_equal(revive("[1,2]", plant_next, NULL, 0), LIBJSON_ERROR_DEPTH);
    assert_int_equal(revive("[1,2]", plant_next, doc, 0), LIBJSON_ERROR_CYCLE);
}

static libjson_value reenter(const libjson_visit *visit) {
    libjson_doc_reset(visit->doc);
    assert_int_equal(libjson_parse(visit->doc, "1", 1, NULL), LIBJSON_ERROR_MISUSE);
    if (visit->user) {
        assert_int_equal(libjson_stringify(visit->user, visit->value, NULL), LIBJSON_ERROR_MISUSE);
        assert_int_equal(libjson_write_string(visit->user, "x"), LIBJSON_ERROR_MISUSE);
    }
    return visit->value;
}

TEST(a_callback_cannot_pull_the_rug) {
    assert_ok(revive("[[\"a\"],2]", reenter, NULL, 0));
    assert_ok(libjson_doc_error(doc)->code);
    assert_string_equal(
        json_of(libjson_root(doc), &(libjson_write_options){.replacer = reenter, .user = writer}),
        "[[\"a\"],2]");
}

static libjson_value give_root_holder(const libjson_visit *visit) {
    const char *key = "";
    libjson_as_string(visit->key, &key, NULL);
    return *key ? visit->value : visit->holder;
}

TEST(the_result_for_the_root_is_not_stored_in_its_holder) {
    assert_ok(revive("[1]", give_root_holder, NULL, 0));
    assert_json(libjson_root(doc), "{\"\":[1]}");
}

static libjson_value put_second(const libjson_visit *visit) {
    const char *key = "";
    libjson_as_string(visit->key, &key, NULL);
    if (*key == '0')
        assert_ok(libjson_set_at(visit->holder, 1, *(const libjson_value *)visit->user));
    return *key == '1' ? libjson_bool(visit->source != NULL) : visit->value;
}

TEST(a_number_of_another_form_but_the_same_value_keeps_its_source) {
    const uint64_t e19 = UINT64_C(10000000000000000000);
    struct {
        const char *json;
        libjson_value replacement;
        uint32_t flags;
        bool keeps;
    } cases[] = {
        {"[0,1e19]", libjson_uint64(e19), 0, true},
        {"[0,1e19]", libjson_uint64(e19), LIBJSON_ECMASCRIPT, true},
        {"[0,1e19]", libjson_double(1e19), LIBJSON_KEEP_NUMBERS, true},
        {"[0,10000000000000000000]", libjson_double(1e19), 0, true},
        {"[0,10000000000000000000]", libjson_uint64(e19 + 1), 0, false},
        {"[0,10000000000000000000]", libjson_uint64(e19 + 1), LIBJSON_ECMASCRIPT, true},
        {"[0,100000000000000000000]", libjson_double(1e20), 0, true},
        {"[0,NaN]", libjson_double(-NAN), LIBJSON_ALLOW_NAN, true},
        {"[0,-0]", libjson_int64(0), LIBJSON_ECMASCRIPT, false},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_ok(revive(cases[i].json, put_second, &cases[i].replacement, cases[i].flags));
        assert_json(libjson_root(doc), cases[i].keeps ? "[0,true]" : "[0,false]");
    }
}

static libjson_value shrink_then_grow(const libjson_visit *visit) {
    const char *key = "";
    libjson_as_string(visit->key, &key, NULL);
    while (*key == '0' && !libjson_remove_at(visit->holder, 1))
        continue;
    for (int64_t i = 7; *key == '1' && i < 9; i++)
        assert_ok(libjson_append(visit->holder, libjson_int64(i)));
    return visit->value;
}

TEST(a_replacer_that_resizes_its_array_gets_each_element_by_its_index) {
    assert_string_equal(json_of(libjson_edit(doc, parsed("[0,1,2]")),
                                &(libjson_write_options){.replacer = shrink_then_grow}),
                        "[0,null,8]");
}

static libjson_value add_and_remove(const libjson_visit *visit) {
    libjson_value object = *(const libjson_value *)visit->user;
    assert_ok(libjson_set(object, "1", libjson_null()));
    assert_ok(libjson_set(object, "30", libjson_bool(true)));
    assert_ok(libjson_remove(object, "20"));
    return libjson_int64(0);
}

TEST(a_list_sees_the_members_that_a_to_json_adds_and_removes) {
    for (size_t way = 0; way < 2; way++) {
        libjson_value object = libjson_edit(doc, parsed("{\"10\":1,\"20\":2,\"35\":3}"));
        libjson_value keys = libjson_array(doc);
        for (int64_t i = 0; i < 40; i++)
            assert_ok(libjson_append(keys, libjson_int64(i)));
        assert_ok(libjson_set(object, "10", libjson_custom(doc, add_and_remove, &object)));
        const libjson_write_options ways[] = {{.keys = keys}, {LIBJSON_ECMASCRIPT}};
        assert_string_equal(json_of(object, &ways[way]),
                            way ? "{\"10\":0,\"35\":3}" : "{\"10\":0,\"30\":true,\"35\":3}");
    }
}
