/* The JSON Schema Test Suite, and the real documents that conform to their schemas. */
#include "support/support.h"

#include <libjson/extra.h>
#include <libjson/schema.h>

static libjson_draft draft;
static bool asserts_formats;
static size_t passed, failed, left_out; /* the last for want of an engine */

/* The optional tests that fail, by file and description. docs/schema.md has the reasons. */
static const char *const excused[][2] = {
    {"content.json", ""},
};

static libjson_value resolve(void *user, libjson_doc *into, const char *uri) {
    static const char *const folders[][2] = {{"http://localhost:1234/", "remotes"},
                                             {"http://json-schema.org/", "meta"},
                                             {"https://json-schema.org/", "meta"}};
    for (size_t i = 0; i < COUNT(folders); i++) {
        if (strncmp(uri, folders[i][0], strlen(folders[i][0])) != 0)
            continue;
        text path = {0};
        add_format(&path, "%s/schema/%s/%s", (const char *)user, folders[i][1],
                   uri + strlen(folders[i][0]));
        libjson_parse_file(into, path.data, NULL);
        release(&path);
        return libjson_root(into);
    }
    return libjson_undefined();
}

static const char *string_of(libjson_value object, const char *key) {
    const char *string = "";
    libjson_as_string(libjson_get(object, key), &string, NULL);
    return string;
}

static bool is_excused(const char *file, const char *description) {
    for (size_t i = 0; i < COUNT(excused); i++)
        if (!strcmp(file, excused[i][0]) && strstr(description, excused[i][1]))
            return true;
    return false;
}

/* As a text, a parsed value and a built one. Every error has a place in the schema. */
static bool gives(const libjson_schema *schema, libjson_value data, libjson_status expected) {
    libjson_doc *own = libjson_doc_new(NULL);
    const char *json = json_of(data, &(libjson_write_options){.flags = LIBJSON_KEEP_REALS});
    bool is_right = libjson_schema_parse(own, json, strlen(json), schema, NULL) == expected;
    for (const libjson_error *e = libjson_doc_error(own); is_right && expected && e; e = e->next)
        is_right =
            e->line == 1 && strchr(e->schema_path, '#') && !strstr(e->message, "too much work");
    is_right &= libjson_schema_validate(own, data, schema) == expected &&
                libjson_schema_validate(own, libjson_copy(own, data), schema) == expected;
    libjson_doc_free(own);
    return is_right;
}

static void run_group(const char *file, libjson_value group) {
    const libjson_schema_options options = {libjson_pcre2(),
                                            .resolve = resolve,
                                            .user = getenv("LIBJSON_TEST_DATA"),
                                            .draft = draft,
                                            .assert_formats = asserts_formats,
                                            .max_errors = 100};
    libjson_schema *schema = libjson_schema_new(doc, libjson_get(group, "schema"), &options);
    const bool lacks_engine =
        !options.regex && libjson_doc_error(doc)->code == LIBJSON_ERROR_MISUSE;
    libjson_value test;
    for (libjson_iter tests = libjson_iterate(libjson_get(group, "tests"));
         libjson_next(&tests, NULL, &test);) {
        bool is_valid = false;
        assert_true(libjson_as_bool(libjson_get(test, "valid"), &is_valid));
        const libjson_value pair = libjson_object(doc);
        assert_true(!libjson_set(pair, "schema", libjson_get(group, "schema")) &&
                    !libjson_set(pair, "data", libjson_get(test, "data")));
        const char *seed = json_of(pair, NULL);
        save_seed(seed, strlen(seed));
        if (lacks_engine) {
            left_out++;
        } else if (schema && gives(schema, libjson_get(test, "data"),
                                   is_valid ? LIBJSON_OK : LIBJSON_ERROR_SHAPE)) {
            passed++;
        } else if (!is_excused(file, string_of(test, "description"))) {
            print_error("draft %d, %s: %s: %s: %s\n", draft, file, string_of(group, "description"),
                        string_of(test, "description"),
                        schema ? json_of(libjson_get(test, "data"), NULL)
                               : libjson_doc_error(doc)->message);
            failed++;
        }
    }
    libjson_schema_free(schema);
}

static void run_file(const char *name, const text *contents) {
    assert_ok(libjson_parse(doc, contents->data, contents->size,
                            &(libjson_parse_options){.flags = LIBJSON_KEEP_NUMBERS}));
    libjson_value group;
    for (libjson_iter groups = libjson_iterate(libjson_root(doc));
         libjson_next(&groups, NULL, &group);)
        run_group(name, group);
}

static void run_folders(const char *below_draft) {
    static const char *const drafts[] = {"draft4", "draft6", "draft7", "draft2019-09",
                                         "draft2020-12"};
    passed = failed = left_out = 0;
    asserts_formats = strstr(below_draft, "format");
    for (size_t i = 0; i < COUNT(drafts); i++) {
        char folder[64];
        (void)snprintf(folder, sizeof folder, "schema/%s%s", drafts[i], below_draft);
        draft = (libjson_draft)(LIBJSON_DRAFT_4 + i);
        assert_true(for_each_file(folder, "", run_file) > 0);
    }
    print_message("%zu have passed, and %zu need an engine\n", passed, left_out);
    assert_int_equal(failed, 0);
}

TEST(the_required_tests_pass) {
    run_folders("");
    assert_int_equal(passed + left_out, 4942);
}

TEST(the_optional_tests_pass) {
    run_folders("/optional");
}

TEST(the_tests_of_formats_pass) {
    run_folders("/optional/format");
}

static void check_traffic(const char *name, const text *contents) {
    if (!strstr(name, ".ndjson"))
        return;
    text path = {0};
    add_format(&path, "%s/traffic/%.*s.schema.json", getenv("LIBJSON_TEST_DATA"),
               (int)strcspn(name, "."), name);
    assert_ok(libjson_parse_file(doc, path.data, NULL));
    libjson_schema *schema =
        libjson_schema_new(doc, libjson_root(doc), &(libjson_schema_options){libjson_pcre2()});
    assert_string_equal(libjson_doc_error(doc)->message, "no error");
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_ok(libjson_stream_open_buffer(stream, contents->data, contents->size,
                                         &(libjson_stream_options){.parse.schema = schema}));
    const libjson_record *record;
    for (; !libjson_stream_next(stream, &record); passed++)
        if (record->error)
            fail_msg("%s:%zu: %s: %s", name, record->error->line, record->error->path,
                     record->error->message);
    libjson_stream_free(stream);
    libjson_schema_free(schema);
    release(&path);
}

TEST(real_documents_conform_to_their_schemas) {
    if (!libjson_pcre2())
        skip();
    passed = 0;
    for_each_file("traffic", "", check_traffic);
    assert_true(passed > 1000);
}
