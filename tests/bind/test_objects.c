/* Null against absent, second keys, the rest of an object, flattened structs, and tuples. */
#include "support/structs.h"

typedef struct change {
    int32_t age;
    bool has_age, age_is_null;
    const char *name;
    bool name_is_null;
    libjson_value rest;
} change;
DESCRIBE(change, LIBJSON_REST(change, rest),
         LIBJSON_FIELD(change, age, .present = LIBJSON_PRESENT(change, has_age),
                       .null = LIBJSON_PRESENT(change, age_is_null)),
         LIBJSON_FIELD(change, name, .key = "full_name", .alias = "name", .optional = true,
                       .null = LIBJSON_PRESENT(change, name_is_null)));

TEST(absent_null_and_a_value_are_each_written_back_as_they_came) {
    const char *const texts[] = {"{}", "{\"age\":null,\"full_name\":null}",
                                 "{\"age\":0,\"full_name\":\"\"}"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        change c;
        assert_ok(parse_into(&change_struct, texts[i], &c, NULL));
        assert_true(c.has_age == (i != 0) && c.age_is_null == (i == 1) &&
                    c.name_is_null == (i == 1));
        assert_string_equal(text_of_struct(&change_struct, &c, NULL), texts[i]);
    }
    assert_string_equal(rewritten(&change_struct, "{\"age\":null,\"age\":3}"), "{\"age\":3}");
}

TEST(a_second_key_is_read_and_is_the_one_in_an_error) {
    assert_string_equal(rewritten(&change_struct, "{\"full_name\":\"a\",\"name\":\"b\"}"),
                        "{\"full_name\":\"b\"}");
    assert_string_equal(rewritten(&change_struct, "{\"name\":1}"),
                        "/name: expected a string, found 1");
    assert_int_equal(libjson_doc_error(doc)->column, 9);
}

TEST(the_rest_is_kept_in_order_can_be_edited_and_is_written_last) {
    change c;
    assert_ok(parse_into(&change_struct,
                         "{\"z\":1e400,\"age\":1,\"\\n\":[{}],\"a\":\"é\\t\",\"n\":null}", &c,
                         NULL));
    assert_ok(libjson_set(c.rest, "b", libjson_bool(true)));
    assert_string_equal(
        text_of_struct(&change_struct, &c, NULL),
        "{\"age\":1,\"z\":1e400,\"\\n\":[{}],\"a\":\"é\\t\",\"n\":null,\"b\":true}");
    assert_ok(libjson_set(c.rest, "name", libjson_null()));
    assert_int_equal(libjson_stringify_struct(writer, bound(&change_struct), &c, NULL),
                     LIBJSON_ERROR_SHAPE);
    assert_string_equal(libjson_writer_error(writer)->path, "/name");
    assert_string_equal(text_of_struct(&change_struct, &(change){0}, NULL), "{}");
}

typedef struct page {
    int offset, page_size;
} page;
DESCRIBE(page, LIBJSON_FIELD(page, offset), LIBJSON_FIELD(page, page_size, .default_json = "20"));

typedef struct request {
    const char *query;
    page page;
    change change;
} request;
DESCRIBE(request, LIBJSON_FIELD(request, change, .of = &change_struct, .flatten = true),
         LIBJSON_FIELD(request, query),
         LIBJSON_FIELD(request, page, .of = &page_struct, .flatten = true));

TEST(the_members_of_a_flattened_struct_stand_in_its_parent) {
    assert_string_equal(
        rewritten(&request_struct, "{\"x\":1,\"offset\":5,\"age\":null,\"query\":\"a\"}"),
        "{\"age\":null,\"query\":\"a\",\"offset\":5,\"page_size\":20,\"x\":1}");
    assert_contains(rewritten(&request_struct, "{\"query\":\"a\"}"),
                    "/offset: expected a whole number");
}

static const char *refusal(libjson_struct type) {
    assert_int_equal(libjson_check_struct(doc, &type), LIBJSON_ERROR_MISUSE);
    return libjson_doc_error(doc)->message;
}

TEST(pieces_of_one_object_that_clash_are_refused) {
    libjson_field fields[] = {request_fields[0], LIBJSON_FIELD(request, query, .key = "name")};
    assert_contains(refusal((libjson_struct)LIBJSON_STRUCT(request, fields)),
                    "\"name\" is given twice");
    assert_contains(
        refusal((libjson_struct)LIBJSON_STRUCT(request, request_fields, .refuse_unknown = true)),
        "refuse_unknown");
    typedef struct two {
        libjson_value a, b;
    } two;
    const libjson_field rests[] = {LIBJSON_REST(two, a), LIBJSON_REST(two, b)};
    assert_contains(refusal((libjson_struct)LIBJSON_STRUCT(two, rests)), "keeps the rest already");
    const libjson_field gap[] = {LIBJSON_FIELD(two, a, .optional = true),
                                 LIBJSON_FIELD(two, b, .default_json = "1")};
    assert_contains(refusal((libjson_struct)LIBJSON_STRUCT(two, gap, .tuple = true)),
                    "two.b: it needs `present`");
}

static const char *hint_for(const libjson_struct *type, const char *json) {
    assert_contains(rewritten(type, json), ": expected");
    return libjson_doc_error(doc)->hint;
}

TEST(an_error_about_a_member_names_the_option_that_would_have_avoided_it) {
    assert_contains(hint_for(&page_struct, "{\"offset\":null}"), "option null");
    assert_contains(hint_for(&page_struct, "{}"), "optional");
    assert_contains(hint_for(&page_struct, "{\"Offset\":1}"), "alias");
    assert_contains(hint_for(&page_struct, "[1,2]"), "tuple");
    const libjson_struct strict = LIBJSON_STRUCT(page, page_fields, .refuse_unknown = true);
    assert_contains(hint_for(&strict, "{\"pageSize\":1}"), "alias");
    assert_contains(hint_for(&strict, "{\"other\":1}"), "LIBJSON_REST");
    const libjson_field nested[] = {LIBJSON_FIELD(request, page, .of = &page_struct)};
    assert_contains(hint_for(&(libjson_struct)LIBJSON_STRUCT(request, nested), "{\"offset\":1}"),
                    "flatten");
}

typedef struct sample {
    libjson_time at;
    double value;
    const char *unit;
    page *page;
} sample;
static const libjson_field sample_fields[] = {
    LIBJSON_FIELD(sample, at, .since_1970 = LIBJSON_SECONDS),
    LIBJSON_FIELD(sample, value, .quoted = true), LIBJSON_FIELD(sample, unit, .optional = true),
    LIBJSON_FIELD(sample, page, .of = &page_struct)};
static const libjson_struct sample_struct = LIBJSON_STRUCT(sample, sample_fields, .tuple = true);

TEST(a_tuple_has_an_element_for_each_field) {
    const char *const cases[][2] = {
        {"[1435781451.781, \"1\"]", "[1435781451.781,\"1\"]"},
        {"[1,2,null,{\"offset\":0}]", "[1,\"2\",null,{\"offset\":0,\"page_size\":20}]"},
        {"[1,2,\"s\",null]", "[1,\"2\",\"s\"]"},
        {"[1,2,3]", "/2: expected a string, found 3"},
        {"[1]", ": expected an array of 2 to 4 elements, found an array of 1 element"},
        {"[1,2,null,null,5]",
         ": expected an array of 2 to 4 elements, found an array of 5 elements"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(rewritten(&sample_struct, cases[i][0]), cases[i][1]);
}

typedef struct seat {
    int16_t key;
    bool value;
} seat;
typedef struct plan {
    seat *seats;
    size_t count;
} plan;
DESCRIBE(plan, LIBJSON_MAP(plan, seats, count, seat));

TEST(the_keys_of_a_map_may_be_integers) {
    assert_string_equal(rewritten(&plan_struct, "{\"seats\":{\"-7\":true,\"12\":false}}"),
                        "{\"seats\":{\"-7\":true,\"12\":false}}");
    assert_contains(rewritten(&plan_struct, "{\"seats\":{\"x\":true}}"),
                    "/seats/x: expected a whole number");
    assert_contains(rewritten(&plan_struct, "{\"seats\":{\"1\":true,\"1.0\":false}}"),
                    "/seats/1.0: expected");
    assert_contains(rewritten(&plan_struct, "{\"seats\":{\"1e0\":true}}"), "/seats/1e0: expected");
    assert_contains(rewritten(&plan_struct, "{\"seats\":{\"0\":true,\"-0\":false}}"),
                    "/seats/-0: expected");
}

/* ---- A codec that has no value for zeros ---- */

static libjson_status read_id(void *user, libjson_doc *in, libjson_value value, void *member) {
    (void)user, (void)in;
    return libjson_as_int64(value, member) ? LIBJSON_OK : LIBJSON_ERROR_SHAPE;
}

static libjson_value write_id(void *user, libjson_doc *in, const void *member) {
    (void)in;
    const int64_t id = *(const int64_t *)member;
    return id || *(const bool *)user ? libjson_int64(id) : (libjson_value){0};
}

typedef struct owner {
    int64_t id;
} owner;
typedef struct account {
    owner owner;
} account;

static bool writes_zero;
static const libjson_codec id_codec = {read_id, write_id, &writes_zero};
DESCRIBE(owner, LIBJSON_FIELD(owner, id, .codec = &id_codec));
DESCRIBE(account, LIBJSON_FIELD(account, owner, .of = &owner_struct, .optional = true));

TEST(an_absent_struct_stays_absent_if_its_codec_cannot_write_zeros) {
    assert_string_equal(rewritten(&account_struct, "{}"), "{}");
    assert_string_equal(rewritten(&account_struct, "{\"owner\":{\"id\":1}}"),
                        "{\"owner\":{\"id\":1}}");
    writes_zero = true;
    assert_string_equal(rewritten(&account_struct, "{}"), "{\"owner\":{\"id\":0}}");
}
