/* Building, editing, copying and comparing. */
#include "support/support.h"

#include <math.h>

#define assert_fails(value, status) assert_int_equal(libjson_status_of(value), status)

TEST(every_kind_can_be_built) {
    const libjson_value values[] = {libjson_null(),
                                    libjson_bool(true),
                                    libjson_bool(false),
                                    libjson_int64(-7),
                                    libjson_uint64(UINT64_MAX),
                                    libjson_double(0.5),
                                    libjson_string_n(doc, "a\0\"", 3),
                                    libjson_bigint(doc, "-123456789012345678901234567890"),
                                    libjson_bigint(doc, "-0"),
                                    libjson_raw(doc, "1.50"),
                                    libjson_date(0),
                                    libjson_array(doc),
                                    libjson_object(doc),
                                    libjson_string_n(doc, NULL, 0)};
    libjson_value array = libjson_array(doc);
    for (size_t i = 0; i < COUNT(values); i++)
        assert_ok(libjson_append(array, values[i]));
    assert_json(array,
                "[null,true,false,-7,18446744073709551615,0.5,\"a\\u0000\\\"\","
                "-123456789012345678901234567890,0,1.50,\"1970-01-01T00:00:00.000Z\",[],{},\"\"]");
}

TEST(a_built_string_must_be_utf8_or_wtf8) {
    assert_json(libjson_string(doc, "\xed\xb0\x80\xed\xa0\x80\n"), "\"\\udc00\\ud800\\n\"");
    static const char *const invalid[] = {"\xff", "a\xc3", "\xc0\x80", "\xed\xa0\xbd\xed\xb8\x80",
                                          "\xf4\x90\x80\x80"};
    for (size_t i = 0; i < COUNT(invalid); i++) {
        assert_fails(libjson_string(doc, invalid[i]), LIBJSON_ERROR_ENCODING);
        assert_int_equal(libjson_set(libjson_object(doc), invalid[i], libjson_null()),
                         LIBJSON_ERROR_ENCODING);
    }
}

TEST(a_failure_is_never_dropped_in_silence) {
    libjson_value bad = libjson_string(doc, "\xff"), object = libjson_object(doc);
    assert_kind(bad, LIBJSON_UNDEFINED);
    assert_int_equal(libjson_set(object, "a", bad), LIBJSON_ERROR_ENCODING);
    assert_int_equal(libjson_append(libjson_array(doc), bad), LIBJSON_ERROR_ENCODING);
    assert_int_equal(libjson_append(bad, object), LIBJSON_ERROR_ENCODING);
    assert_int_equal(libjson_set_pointer(doc, &object, "", bad), LIBJSON_ERROR_ENCODING);
    assert_int_equal(libjson_stringify(writer, bad, NULL), LIBJSON_ERROR_ENCODING);
    assert_contains(libjson_writer_error(writer)->message, "UTF-8");
    assert_fails(libjson_get_at(libjson_get(libjson_edit(doc, libjson_copy(doc, bad)), "a"), 0),
                 LIBJSON_ERROR_ENCODING);
    assert_fails(libjson_string(doc, NULL), LIBJSON_ERROR_MISUSE);
    assert_fails(libjson_string_n(doc, "", TOO_LONG), LIBJSON_ERROR_SIZE);
    assert_fails(libjson_custom(doc, NULL, NULL), LIBJSON_ERROR_MISUSE);
    assert_json(object, "{}");
}

TEST(raw_json_is_one_bare_primitive) {
    static const char *const good[] = {"1e1000", "-0.0", "null", "true", "\"\\u0041\""};
    static const char *const bad[] = {"",   " 1",  "1\n", "[]",  "{}",      "1,2",
                                      "01", "\"a", "'a'", "NaN", "\"\xff\""};
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_kind(libjson_raw(doc, good[i]), LIBJSON_RAW);
        assert_json(libjson_raw(doc, good[i]), good[i]);
    }
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_fails(libjson_raw(doc, bad[i]), LIBJSON_ERROR_SYNTAX);
        assert_fails(libjson_bigint(doc, bad[i]), LIBJSON_ERROR_SYNTAX);
    }
    assert_fails(libjson_bigint(doc, "1e3"), LIBJSON_ERROR_SYNTAX);
}

TEST(a_parsed_container_changes_only_through_a_copy) {
    libjson_value root = parsed("{\"a\":1,\"b\":[2]}");
    assert_int_equal(libjson_set(root, "a", libjson_null()), LIBJSON_ERROR_READ_ONLY);
    assert_int_equal(libjson_append(root, libjson_null()), LIBJSON_ERROR_MISUSE);
    assert_fails(libjson_edit(doc, libjson_null()), LIBJSON_ERROR_MISUSE);

    libjson_value copy = libjson_edit(doc, root);
    assert_ok(libjson_set(libjson_edit(doc, copy), "a", libjson_null()));
    assert_ok(libjson_set(copy, "c", root));
    assert_json(copy, "{\"a\":null,\"b\":[2],\"c\":{\"a\":1,\"b\":[2]}}");
}

TEST(elements_can_be_set_inserted_and_removed) {
    libjson_value array = libjson_edit(doc, parsed("[1,2,3]"));
    assert_ok(libjson_insert_at(array, 0, libjson_int64(0)));
    assert_ok(libjson_insert_at(array, 4, libjson_int64(4)));
    assert_ok(libjson_set_at(array, 2, libjson_null()));
    assert_ok(libjson_remove_at(array, 1));
    assert_int_equal(libjson_insert_at(array, 5, libjson_null()), LIBJSON_ERROR_NOT_FOUND);
    assert_int_equal(libjson_set_at(array, 4, libjson_null()), LIBJSON_ERROR_NOT_FOUND);
    assert_int_equal(libjson_remove_at(array, 4), LIBJSON_ERROR_NOT_FOUND);
    assert_json(array, "[0,null,3,4]");
}

/* The model is a plain list of members, which may start with repeated keys. */
typedef struct model {
    size_t keys[700], values[700], count;
} model;

static text spell(const model *m) {
    text t = {0};
    add(&t, "{");
    for (size_t i = 0; i < m->count; i++)
        add_format(&t, "%s\"k%zu\":%zu", i ? "," : "", m->keys[i], m->values[i]);
    add(&t, "}");
    return t;
}

/* Keeps the first member with the key if `value` is not 0, and no other. Returns the last value. */
static size_t apply(model *m, size_t key, size_t value) {
    size_t kept = 0, last = 0;
    for (size_t i = 0; i < m->count; i++) {
        bool matches = m->keys[i] == key, stays = !matches || (value && !last);
        last = matches ? m->values[i] : last;
        m->keys[kept] = m->keys[i];
        m->values[kept] = matches ? value : m->values[i];
        kept += stays;
    }
    m->keys[kept] = key;
    m->values[kept] = value;
    m->count = kept + (value && !last);
    return last;
}

TEST(an_object_behaves_as_a_list_of_members) {
    rng r = {1};
    for (size_t round = 0; round < 60; round++) {
        size_t range = 2 + below(&r, round % 2 ? 12 : 300);
        model m = {.count = below(&r, range)};
        for (size_t i = 0; i < m.count; i++)
            m.keys[i] = below(&r, range), m.values[i] = i + 1;
        text t = spell(&m);
        libjson_value object = libjson_edit(doc, parsed(t.data));
        for (size_t step = 1; step <= 1500; step++) {
            size_t number = below(&r, range), value = below(&r, 2) * step,
                   last = apply(&m, number, value);
            char key[32];
            (void)snprintf(key, sizeof key, "k%zu", number);
            uint64_t found = 0;
            libjson_as_uint64(libjson_get(object, key), &found);
            assert_int_equal(found, last);
            assert_int_equal(value ? libjson_set(object, key, libjson_uint64(value))
                                   : libjson_remove(object, key),
                             value || last ? LIBJSON_OK : LIBJSON_ERROR_NOT_FOUND);
            assert_int_equal(libjson_size(object), m.count);
            if (step % 100 == 1) {
                release(&t);
                t = spell(&m);
                assert_json(object, t.data);
            }
        }
        release(&t);
    }
}

TEST(members_can_be_removed_while_iterating) {
    libjson_value object = libjson_object(doc), key, item;
    char name[16];
    for (int i = 0; i < 100; i++) {
        (void)snprintf(name, sizeof name, "%d", i);
        assert_ok(libjson_set(object, name, libjson_int64(i)));
    }
    for (libjson_iter it = libjson_iterate(object); libjson_next(&it, &key, &item);) {
        const char *string = "";
        assert_true(libjson_as_string(key, &string, NULL));
        assert_ok(strcmp(string, "50") ? libjson_remove(object, string)
                                       : libjson_set(object, string, key));
    }
    assert_json(object, "{\"50\":\"50\"}");
}

TEST(pointers_set_and_remove) {
    libjson_value original = parsed("{\"a\":{\"b\":[1,2],\"c/~\":3},\"d\":4}"), root = original;
    assert_ok(libjson_set_pointer(doc, &root, "/d", libjson_null()));
    assert_ok(libjson_set_pointer(doc, &root, "/a/b/-", libjson_int64(3)));
    assert_ok(libjson_set_pointer(doc, &root, "/a/b/3", libjson_int64(4)));
    assert_ok(libjson_set_pointer(doc, &root, "/a/b/0", libjson_object(doc)));
    assert_ok(libjson_set_pointer(doc, &root, "/a/b/0/~1", libjson_bool(true)));
    assert_ok(libjson_remove_pointer(doc, &root, "/a/b/1"));
    assert_ok(libjson_remove_pointer(doc, &root, "/a/c~1~0"));
    assert_json(root, "{\"a\":{\"b\":[{\"/\":true},3,4]},\"d\":null}");
    assert_json(original, "{\"a\":{\"b\":[1,2],\"c/~\":3},\"d\":4}");

    static const char *const absent[] = {"/x/y", "/d/0", "/a/b/3", "/a/b/x", "/a/b/-/0"};
    root = original;
    for (size_t i = 0; i < COUNT(absent); i++) {
        assert_int_equal(libjson_set_pointer(doc, &root, absent[i], root), LIBJSON_ERROR_NOT_FOUND);
        assert_int_equal(libjson_remove_pointer(doc, &root, absent[i]), LIBJSON_ERROR_NOT_FOUND);
        assert_memory_equal(&root, &original, sizeof root);
    }
    assert_int_equal(libjson_remove_pointer(doc, &root, "d"), LIBJSON_ERROR_MISUSE);
    assert_ok(libjson_remove_pointer(doc, &root, ""));
    assert_kind(root, LIBJSON_UNDEFINED);
}

TEST(a_pointer_edit_that_fails_changes_nothing) {
    libjson_doc *other = libjson_doc_new(NULL);
    libjson_value inner = libjson_edit(doc, parsed("{\"k\":{\"x\":1},\"k\":{\"x\":2}}")),
                  root = libjson_object(other);
    assert_ok(libjson_set(root, "o", inner));
    assert_int_equal(libjson_remove_pointer(doc, &root, "/o/k/absent"), LIBJSON_ERROR_NOT_FOUND);
    assert_json(root, "{\"o\":{\"k\":{\"x\":1},\"k\":{\"x\":2}}}");
    libjson_doc_free(other);
}

TEST(changing_one_field_copies_only_the_way_to_it) {
    text t = {0};
    add(&t, "{\"big\":[");
    add_repeated(&t, "[1,\"x\"],", 50000);
    add(&t, "0],\"user\":{\"name\":\"a\"}}");
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_doc *edits = libjson_doc_new(&allocator);
    libjson_value root = parsed(t.data);
    assert_ok(libjson_set_pointer(edits, &root, "/user/name", libjson_string(edits, "b")));
    assert_in_range(l.peak, 1, 8192);
    t.data[t.size - 4] = 'b';
    assert_json(root, t.data);
    libjson_doc_free(edits);
    release(&t);
}

static libjson_value give_one(const libjson_visit *visit) {
    (void)visit;
    return libjson_int64(1);
}

TEST(a_copy_outlives_its_source) {
    libjson_doc *source = libjson_doc_new(NULL);
    const char *json = "[{\"a\":\"x\\n\",\"a\":1e400}]";
    assert_ok(libjson_parse(source, json, strlen(json), NULL));
    libjson_value root = libjson_edit(source, libjson_root(source));
    assert_ok(libjson_append(root, libjson_raw(source, "1.0")));
    assert_ok(libjson_append(root, libjson_custom(source, give_one, NULL)));
    libjson_value copy = libjson_copy(doc, root);
    libjson_doc_reset(source);
    assert_kind(libjson_root(source), LIBJSON_UNDEFINED);
    libjson_doc_free(source);
    assert_json(copy, "[{\"a\":\"x\\n\",\"a\":1e400},1.0,1]");
}

static bool equal(libjson_value a, libjson_value b) {
    bool forward, backward;
    assert_ok(libjson_equal(doc, a, b, &forward));
    assert_ok(libjson_equal(doc, b, a, &backward));
    assert_int_equal(forward, backward);
    return forward;
}

TEST(equality_is_by_data) {
    static const char *const same[] = {"[1,1.0]",
                                       "[0,-0]",
                                       "[1e400,10e399]",
                                       "[1e20,100000000000000000000]",
                                       "[\"A\",\"\\u0041\"]",
                                       "[{\"a\":1,\"b\":[2]},{\"b\":[2],\"a\":1}]",
                                       "[{\"a\":1,\"a\":2},{\"a\":2}]",
                                       "[1e19,10000000000000000000]",
                                       "[0.10,1e-1]"};
    static const char *const different[] = {"[9007199254740993,9007199254740992.0]",
                                            "[1e400,1e401]",
                                            "[1,\"1\"]",
                                            "[true,false]",
                                            "[null,0]",
                                            "[-1.5,1.5]",
                                            "[[1,2],[2,1]]",
                                            "[[1],[1,1]]",
                                            "[{\"a\":1},{\"b\":1}]",
                                            "[{\"a\":1},{\"a\":1,\"b\":1}]",
                                            "[[],{}]",
                                            "[18446744073709551617,1.8446744073709552e19]",
                                            "[-1,18446744073709551615]"};
    for (size_t i = 0; i < 2 * (COUNT(same) + COUNT(different)); i++) {
        bool expected = i / 2 < COUNT(same);
        libjson_value pair = parsed_with(expected ? same[i / 2] : different[i / 2 - COUNT(same)],
                                         i % 2 ? LIBJSON_KEEP_NUMBERS : 0);
        assert_int_equal(equal(libjson_get_at(pair, 0), libjson_copy(doc, libjson_get_at(pair, 1))),
                         expected);
    }
    assert_true(equal(libjson_double(NAN), libjson_double(NAN)));
    assert_true(equal(libjson_double(0x1p64), libjson_bigint(doc, "18446744073709551616")));
    assert_false(equal(libjson_double(0x1p64), libjson_bigint(doc, "18446744073709551617")));
    assert_true(equal(libjson_double(0x1p62), libjson_int64(4611686018427387904)));
    assert_true(equal(libjson_double(0x1p62), parsed(json_of(libjson_double(0x1p62), NULL))));
    assert_false(equal(libjson_double(0x1p62), libjson_int64(4611686018427387905)));
    assert_false(equal(libjson_double(INFINITY), parsed("1e400")));
    assert_true(equal(libjson_date(5), libjson_date(5)));
    assert_false(equal(libjson_custom(doc, give_one, NULL), libjson_custom(doc, give_one, doc)));
}

TEST(a_cycle_is_an_error_that_names_the_path) {
    libjson_value root = libjson_copy(doc, parsed("{\"a/b\":{\"list\":[0,1]}}"));
    libjson_value inner = libjson_get(root, "a/b");
    assert_ok(libjson_set(root, "twice", inner));
    assert_json(root, "{\"a/b\":{\"list\":[0,1]},\"twice\":{\"list\":[0,1]}}");

    assert_ok(libjson_append(libjson_get(inner, "list"), inner));
    for (uint32_t flags = 0; flags <= LIBJSON_ECMASCRIPT; flags++) {
        assert_int_equal(libjson_stringify(writer, root, &(libjson_write_options){flags}),
                         LIBJSON_ERROR_CYCLE);
        assert_string_equal(libjson_writer_error(writer)->message,
                            "a cycle: /a~1b/list/2 leads back to /a~1b");
    }
    assert_fails(libjson_copy(doc, root), LIBJSON_ERROR_CYCLE);
    assert_int_equal(libjson_equal(doc, root, root, &(bool){false}), LIBJSON_ERROR_CYCLE);

    libjson_value last = root = libjson_object(doc);
    for (size_t i = 0; i < 500; i++) {
        assert_ok(libjson_set(last, "é\n", i < 499 ? libjson_object(doc) : root));
        last = libjson_get(last, "é\n");
    }
    assert_int_equal(libjson_stringify(writer, root, NULL), LIBJSON_ERROR_CYCLE);
    assert_contains(libjson_writer_error(writer)->message, "... leads back to the root");
}

TEST(exponents_of_any_length_compare_exactly) {
    static const struct {
        const char *json;
        bool same;
    } cases[] = {
        {"[1e1000000000000000000,1e1000000000000000001]", false},
        {"[10e999999999999999999999999,1E+0001000000000000000000000000]", true},
        {"[0.01e100000000000000000000002,1e100000000000000000000000]", true},
        {"[1e-100000000000000000000000,0.1e-99999999999999999999999]", true},
        {"[1e-100000000000000000000000,1e-200000000000000000000000]", false},
        {"[1e100000000000000000000000,1e-100000000000000000000000]", false},
        {"[0e100000000000000000000000,-0.0]", true},
        {"[1200,1.2e3]", true},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        libjson_value pair = parsed_with(cases[i].json, LIBJSON_KEEP_NUMBERS);
        assert_int_equal(equal(libjson_get_at(pair, 0), libjson_get_at(pair, 1)), cases[i].same);
    }
}

TEST(a_member_that_was_removed_as_a_repeat_is_not_handed_out) {
    static const char *const objects[] = {
        "{\"a\":1,\"b\":0,\"a\":2}",
        "{\"a\":1,\"b\":0,\"a\":2,\"a\":3,\"b\":0,\"a\":4,\"b\":0,\"a\":5,\"b\":0,\"a\":6}"};
    for (size_t i = 0; i < 2 * COUNT(objects); i++) {
        libjson_value object = libjson_edit(doc, parsed(objects[i / 2])), key;
        text seen = {0};
        for (libjson_iter it = libjson_iterate(object); libjson_next(&it, &key, NULL);) {
            const char *name = "";
            assert_true(libjson_as_string(key, &name, NULL));
            assert_ok(i % 2 ? libjson_remove(object, name) : libjson_set(object, name, key));
            add(&seen, name);
        }
        assert_string_equal(seen.data, "ab");
        release(&seen);
    }
}

/* ---- Renaming and putting ---- */

TEST(a_key_is_renamed_in_its_place) {
    const libjson_value source = parsed("{\"a\":1,\"b\":2,\"c\":3}"),
                        object = libjson_copy(doc, source);
    assert_ok(libjson_rename(object, "b", "x"));
    assert_ok(libjson_rename(object, "x", "x"));
    assert_json(object, "{\"a\":1,\"x\":2,\"c\":3}");
    assert_ok(libjson_rename(object, "c", "a"));
    assert_json(object, "{\"x\":2,\"a\":3}");
    assert_int_equal(libjson_rename(object, "b", "x"), LIBJSON_ERROR_NOT_FOUND);
    assert_int_equal(libjson_rename(object, "x", "\xFF"), LIBJSON_ERROR_ENCODING);
    assert_int_equal(libjson_rename(source, "a", "x"), LIBJSON_ERROR_READ_ONLY);
    assert_json(object, "{\"x\":2,\"a\":3}");
}

TEST(a_renamed_key_is_found_in_a_large_object) {
    const libjson_value object = libjson_object(doc);
    char key[16], new_key[16];
    for (int i = 0; i < 2000; i++) {
        (void)snprintf(key, sizeof key, "%d", i % 500);
        (void)snprintf(new_key, sizeof new_key, "k%d", i % 500);
        assert_ok(i < 500        ? libjson_set(object, key, libjson_int64(i))
                  : i / 500 == 2 ? libjson_rename(object, new_key, key)
                                 : libjson_rename(object, key, new_key));
    }
    assert_int_equal(libjson_size(object), 500);
    assert_json(libjson_get(object, "k321"), "321");
    assert_kind(libjson_get(object, "321"), LIBJSON_UNDEFINED);
}

TEST(putting_makes_the_parents_that_are_absent) {
    libjson_value root = parsed("{\"l\":[{}],\"n\":1}");
    assert_ok(libjson_put_pointer(doc, &root, "/a/0/c~1", libjson_int64(1)));
    assert_ok(libjson_put_pointer(doc, &root, "/l/0/x/y", libjson_int64(2)));
    assert_int_not_equal(libjson_put_pointer(doc, &root, "/n/x/y", libjson_null()), LIBJSON_OK);
    assert_int_not_equal(libjson_put_pointer(doc, &root, "/l/5/x", libjson_null()), LIBJSON_OK);
    assert_int_not_equal(libjson_put_pointer(doc, &root, "/z/y/~2", libjson_null()), LIBJSON_OK);
    assert_json(root, "{\"l\":[{\"x\":{\"y\":2}}],\"n\":1,\"a\":{\"0\":{\"c/\":1}}}");
}

TEST(a_value_is_compared_with_a_c_string) {
    const libjson_value all = parsed("[\"GET\",\"GET\\u0000\",1]");
    assert_true(libjson_is_string(libjson_get_at(all, 0), "GET") &&
                libjson_is_string_n(libjson_get_at(all, 1), "GET", 4));
    assert_false(libjson_is_string(libjson_get_at(all, 0), "GE") ||
                 libjson_is_string(libjson_get_at(all, 1), "GET") ||
                 libjson_is_string(libjson_get_at(all, 2), "1") ||
                 libjson_is_string(libjson_get_at(all, 3), ""));
}
