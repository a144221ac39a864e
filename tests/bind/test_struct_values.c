/* Between structs and values, and structs as parts of a larger text. */
#include "support/nested.h"
#include "support/structs.h"

TEST(a_struct_becomes_a_value_and_a_struct_again) {
    const libjson_binding *binding = bound(&medley_struct);
    libjson_doc *other = libjson_doc_new(NULL);
    medley m;
    assert_ok(libjson_to_struct(doc, parsed(MEDLEY), binding, &m));
    assert_kind(libjson_root(doc), LIBJSON_OBJECT);
    libjson_value value = libjson_from_struct(other, binding, &m);
    parsed("[\"nothing of the struct is left\"]");
    assert_json(value, MEDLEY);

    assert_ok(libjson_set_pointer(other, &value, "/children/1/tiny", libjson_int64(5)));
    assert_ok(libjson_to_struct(other, value, binding, &m));
    assert_true(m.children[1].tiny == 5 && m.children[0].tiny == -128 && m.narrow == (float)19.99F);
    libjson_doc_free(other);
}

TEST(a_conversion_that_fails_gives_the_path) {
    const libjson_binding *binding = bound(&medley_struct);
    libjson_value value = parsed(MEDLEY);
    medley m;
    assert_ok(libjson_to_struct(doc, value, binding, &m));
    m.next->string = "\xFF";
    const libjson_value failed = libjson_from_struct(doc, binding, &m);
    assert_int_equal(libjson_status_of(failed), LIBJSON_ERROR_ENCODING);
    assert_string_equal(libjson_doc_error(doc)->path, "/next/string");
    assert_int_equal(libjson_to_struct(doc, failed, binding, &m), LIBJSON_ERROR_ENCODING);
    assert_contains(libjson_doc_error(doc)->message, "UTF-8");

    assert_ok(libjson_set_pointer(doc, &value, "/next/pair/1", libjson_null()));
    assert_int_equal(libjson_to_struct(doc, value, binding, &m), LIBJSON_ERROR_SHAPE);
    assert_string_equal(libjson_doc_error(doc)->path, "/next/pair/1");
    assert_true(!m.flag && !m.next);

    value = libjson_edit(doc, parsed(MEDLEY));
    assert_ok(libjson_set(value, "next", value));
    assert_int_equal(libjson_to_struct(doc, value, binding, &m), LIBJSON_ERROR_DEPTH);
    assert_int_equal(libjson_to_struct(doc, value, NULL, &m), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_from_struct(doc, NULL, &m)), LIBJSON_ERROR_MISUSE);
}

TEST(no_digit_is_lost_on_the_way_through_values) {
    const libjson_binding *binding = bound(&medley_struct);
    libjson_value value =
        parsed_with("[" MEDLEY ",[1.00000000000000000001,1.10]]", LIBJSON_KEEP_NUMBERS);
    medley m;
    assert_ok(libjson_to_struct(doc, libjson_get_at(value, 0), binding, &m));
    m.free_form = libjson_get_at(value, 1);
    assert_json(libjson_get(libjson_from_struct(doc, binding, &m), "free_form"),
                "[1.00000000000000000001,1.10]");
    assert_contains(text_of_struct(&medley_struct, &m, &(libjson_write_options){LIBJSON_SORT_KEYS}),
                    "[1.00000000000000000001,1.10]");
}

typedef struct link {
    struct link *next;
} chain;

TEST(a_value_may_be_deep_and_of_another_document_and_have_undefined_members) {
    libjson_struct type;
    const libjson_field fields[] = {LIBJSON_FIELD(chain, next, .of = &type)};
    type = (libjson_struct)LIBJSON_STRUCT(chain, fields, .refuse_unknown = true);
    text json = {0};
    add_repeated(&json, "{\"next\":", 5000);
    add(&json, "null");
    add_repeated(&json, "}", 5000);
    assert_ok(
        libjson_parse(doc, json.data, json.size, &(libjson_parse_options){.max_depth = 5000}));
    libjson_doc *other = libjson_doc_new(NULL);
    chain first;
    assert_ok(libjson_to_struct(other, libjson_root(doc), bound(&type), &first));
    size_t length = 0;
    for (const chain *at = &first; at; at = at->next)
        length++;
    assert_int_equal(length, 5000);

    const libjson_value object = libjson_object(other);
    assert_ok(libjson_set(object, "gone", libjson_undefined()));
    assert_ok(libjson_to_struct(other, object, bound(&type), &first));
    libjson_doc_free(other);
    release(&json);
}

typedef struct wrapper {
    int before;
    medley inside;
    int after;
} wrapper;

static libjson_status read_inside(void *binding, libjson_doc *d, libjson_value value, void *to) {
    return libjson_to_struct(d, libjson_get_at(value, 0), binding, to);
}

TEST(a_codec_may_fill_in_a_struct_of_its_own) {
    libjson_binding *medleys = libjson_binding_new(NULL, &medley_struct, NULL);
    const libjson_codec codec = {read_inside, .user = medleys, .expected = "a medley in an array"};
    const libjson_field fields[] = {LIBJSON_FIELD(wrapper, before),
                                    LIBJSON_FIELD(wrapper, inside, .codec = &codec),
                                    LIBJSON_FIELD(wrapper, after)};
    const libjson_struct type = LIBJSON_STRUCT(wrapper, fields);
    wrapper w;
    assert_ok(parse_into(&type, "{\"before\":1,\"inside\":[" MEDLEY "],\"after\":2}", &w, NULL));
    assert_true(w.before == 1 && w.after == 2);
    assert_string_equal(text_of_struct(&medley_struct, &w.inside, NULL), MEDLEY);
    libjson_binding_free(medleys);
}

static libjson_status write_envelope(const libjson_binding *binding, const medley *m,
                                     const libjson_write_options *options) {
    libjson_write_start(writer, options);
    libjson_write_begin_object(writer);
    libjson_write_key(writer, "all");
    libjson_write_begin_array(writer);
    libjson_write_struct(writer, binding, &m[0]);
    libjson_write_struct(writer, binding, &m[1]);
    libjson_write_end_array(writer);
    libjson_write_key(writer, "one");
    libjson_write_struct(writer, binding, &m[0]);
    libjson_write_end_object(writer);
    return libjson_write_finish(writer);
}

TEST(a_struct_is_written_within_a_text_as_its_values_would_be) {
    const libjson_write_options ways[] = {{0}, {.indent = 2}, {LIBJSON_SORT_KEYS}};
    const libjson_binding *binding = bound(&medley_struct);
    const libjson_value whole = parsed("{\"all\":[" MEDLEY "," MEDLEY "],\"one\":" MEDLEY "}");
    for (size_t i = 0; i < COUNT(ways); i++) {
        medley m[2];
        for (size_t k = 0; k < COUNT(m); k++)
            assert_ok(libjson_to_struct(doc, libjson_get(whole, "one"), binding, &m[k]));
        text expected = {0};
        add(&expected, json_of(whole, &ways[i]));
        assert_ok(write_envelope(binding, m, &ways[i]));
        assert_string_equal(libjson_writer_text(writer, NULL), expected.data);
        release(&expected);

        m[1].next->free_form = libjson_string(doc, "\xFF");
        assert_int_equal(write_envelope(binding, m, &ways[i]), LIBJSON_ERROR_ENCODING);
        assert_string_equal(libjson_writer_error(writer)->path, "/all/1/next/free_form");
    }
    medley m;
    assert_ok(libjson_to_struct(doc, libjson_get(whole, "one"), binding, &m));
    libjson_write_start(writer, NULL);
    assert_ok(libjson_write_struct(writer, binding, &m));
    assert_int_equal(libjson_write_struct(writer, binding, &m), LIBJSON_ERROR_MISUSE);
}

/* ---- From within a codec ---- */

TEST(an_error_within_a_codec_keeps_its_message_path_and_place) {
    static const char *const texts[][3] = {
        {NULL, "{\"name\":\"\",\"inner\":[{\"name\":\"\",\"inner\":[{\"name\":7}]}]}",
         "/inner/0/inner/0/name"},
        {"data", "{\"name\":\"\",\"inner\":[{\"data\":{\"name\":7}}]}", "/inner/0/data/name"}};
    for (size_t i = 0; i < COUNT(texts); i++) {
        nest_codec c = {.wrapper = texts[i][0]};
        const char *json = texts[i][1];
        bind_nest(&c, 0);
        assert_int_equal(libjson_parse_struct(doc, json, strlen(json), c.binding, &(nest){0}, NULL),
                         LIBJSON_ERROR_SHAPE);
        assert_string_equal(libjson_doc_error(doc)->message, "expected a string, found 7");
        assert_string_equal(libjson_doc_error(doc)->path, texts[i][2]);
        assert_int_equal(libjson_doc_error(doc)->offset, strchr(json, '7') - json);

        assert_int_equal(
            libjson_to_struct(doc, libjson_copy(doc, parsed(json)), c.binding, &(nest){0}),
            LIBJSON_ERROR_SHAPE);
        assert_string_equal(libjson_doc_error(doc)->path, texts[i][2]);
        libjson_binding_free(c.binding);
    }
}

TEST(a_struct_within_a_codec_is_written_under_the_same_options) {
    nest_codec c = {0};
    bind_nest(&c, 0);
    const nest outer = {"a", &(nest){"b", &(nest){"caf\xC3"}, 1}, 1};
    assert_int_equal(libjson_stringify_struct(writer, c.binding, &outer, NULL),
                     LIBJSON_ERROR_ENCODING);
    assert_string_equal(libjson_writer_error(writer)->path, "/inner/0/inner/0/name");
    assert_contains(libjson_writer_error(writer)->hint, "LIBJSON_REPLACE_INVALID");
    for (uint32_t sorts = 0; sorts <= LIBJSON_SORT_KEYS; sorts += LIBJSON_SORT_KEYS) {
        assert_ok(libjson_stringify_struct(
            writer, c.binding, &outer, &(libjson_write_options){LIBJSON_REPLACE_INVALID | sorts}));
        assert_contains(libjson_writer_text(writer, NULL), "\"caf\xEF\xBF\xBD\"");
    }
    libjson_binding_free(c.binding);
}

TEST(codecs_nest_up_to_a_limit_that_can_be_raised) {
    for (size_t limit = 0; limit <= 150; limit += 150) {
        nest_codec c = {0};
        nest n;
        bind_nest(&c, limit);
        text json = nest_of_depth(limit ? limit : 80, "\"z\"");
        assert_ok(libjson_parse_struct(doc, json.data, json.size, c.binding, &n, NULL));
        assert_ok(libjson_stringify_struct(writer, c.binding, &n, NULL));
        assert_string_equal(libjson_writer_text(writer, NULL), json.data);
        assert_int_equal(libjson_stringify_struct(writer, c.binding, &(nest){"", &n, 1}, NULL),
                         LIBJSON_ERROR_DEPTH);
        release(&json);
        json = nest_of_depth(limit ? limit + 1 : 81, "\"z\"");
        assert_int_equal(libjson_parse_struct(doc, json.data, json.size, c.binding, &n, NULL),
                         LIBJSON_ERROR_DEPTH);
        release(&json);
        libjson_binding_free(c.binding);
    }
}

TEST(the_stand_in_for_a_required_binding_is_refused) {
    const libjson_binding *none = libjson_required_binding(NULL);
    nest n = {""};
    assert_int_equal(libjson_parse_struct(doc, "{}", 2, none, &n, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_to_struct(doc, libjson_null(), none, &n), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stringify_struct(writer, none, &n, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_from_struct(doc, none, &n)), LIBJSON_ERROR_MISUSE);
}
