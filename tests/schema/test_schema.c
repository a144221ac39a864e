/* JSON Schema: what the standard's test suite leaves out. That is errors, limits, and the ways in.
 */
#include "support/generate.h"
#include "support/structs.h"

#include <libjson/extra.h>
#include <libjson/schema.h>

/* JSON with ' for ". It is valid until the next call but three. */
static const char *with_quotes(const char *json) {
    static text texts[4];
    static size_t turn;
    text *t = &texts[turn++ % COUNT(texts)];
    clear(t);
    add(t, json);
    for (char *at = t->data; (at = strchr(at, '\''));)
        *at = '"';
    return t->data;
}

/* It lives until the next one is made. */
static const libjson_schema *made_with(const char *json, libjson_schema_options options) {
    static libjson_schema *schema;
    libjson_schema_free(schema);
    options.regex = libjson_pcre2();
    const libjson_value value = parsed_with(with_quotes(json), LIBJSON_KEEP_NUMBERS);
    return schema = libjson_schema_new(doc, value, &options);
}

static const libjson_schema *made(const char *json) {
    const libjson_schema *schema = made_with(json, (libjson_schema_options){.max_errors = 10});
    assert_string_equal(libjson_doc_error(doc)->message, "no error");
    return schema;
}

static libjson_status check(const libjson_schema *schema, const char *json) {
    json = with_quotes(json);
    return libjson_schema_parse(doc, json, strlen(json), schema, NULL);
}

/* A line for each: "PATH: MESSAGE". */
static void assert_errors(const libjson_schema *schema, const char *json, const char *expected) {
    text all = {0};
    add(&all, "");
    for (const libjson_error *e = check(schema, json) ? libjson_doc_error(doc) : NULL; e;
         e = e->next)
        add_format(&all, "%s%s: %s", all.size ? "\n" : "", e->path, e->message);
    assert_string_equal(all.data, with_quotes(expected));
    release(&all);
}

#define ORDER                                                                                      \
    "{'$id':'https://example.org/"                                                                 \
    "order','type':'object','required':['id','items'],'additionalProperties':false,"               \
    "'properties':{'id':{'type':'integer'},'items':{'items':{'$ref':'#/$defs/an%20item'}}},"       \
    "'$defs':{'an item':{'properties':{'count':{'minimum':1},'sku':{'enum':['tea','cup']}}}}}"

/* ---- Errors ---- */

TEST(an_error_has_its_place_in_the_text_and_in_the_schema) {
    assert_int_equal(check(made(ORDER), "{'id':1,\n'items':[{},\n {'count':0}]}"),
                     LIBJSON_ERROR_SHAPE);
    const libjson_error *e = libjson_doc_error(doc);
    assert_string_equal(e->path, "/items/1/count");
    assert_string_equal(e->message, "expected at least 1, found 0");
    assert_string_equal(e->schema_path,
                        "https://example.org/order#/$defs/an%20item/properties/count/minimum");
    assert_string_equal(e->keyword_path, "/properties/items/items/$ref/properties/count/minimum");
    assert_true(e->line == 3 && e->column == 11 && !e->next);
    assert_kind(libjson_root(doc), LIBJSON_UNDEFINED);
    assert_json(
        libjson_schema_output(doc, e),
        with_quotes(
            "{'valid':false,'errors':[{'valid':false,'keywordLocation':'/properties/items/items/"
            "$ref/properties/count/minimum',"
            "'absoluteKeywordLocation':'https://example.org/order#/$defs/an%20item/properties/"
            "count/minimum',"
            "'instanceLocation':'/items/1/count','error':'expected at least 1, found 0'}]}"));
    assert_ok(check(made(ORDER), "{'id':1.0,'items':[]}"));
    assert_json(libjson_schema_output(doc, libjson_doc_error(doc)), "{\"valid\":true}");
}

TEST(all_errors_can_be_had) {
    const char *json = "{'items':[{'sku':'pot','count':0}],'a/b':1}";
    assert_errors(
        made(ORDER), json,
        ": the member 'id' is missing\n/items/0/sku: expected 'tea' or 'cup', found 'pot'\n"
        "/items/0/count: expected at least 1, found 0\n/a~1b: the member 'a/b' is not allowed");
    assert_int_equal(libjson_doc_error(doc)->next->next->column, 32);
    assert_errors(made_with(ORDER, (libjson_schema_options){0}), json,
                  ": the member 'id' is missing");
    assert_errors(made("{'propertyNames':{'maxLength':1},'minProperties':2}"), "{'éé':1}",
                  ": expected at least 2 members, found 1\n/éé: for a key, expected at most 1 "
                  "character, found 2");
    assert_errors(
        made("{'allOf':[{'properties':{'a':{'type':'null'}}}],'unevaluatedProperties':false}"),
        "{'a':1,'b':2}", "/a: expected null, found 1\n/b: the member 'b' is not allowed");
    assert_errors(
        made("{'anyOf':[{'properties':{'a':{'type':'string'},'b':{}}},{'required':['z']}],"
             "'unevaluatedProperties':false}"),
        "{'b':2,'a':1}", "/a: expected a string, found 1");
    assert_errors(made("{'not':{'required':['a','b']}}"), "{'a':1,'b':2}",
                  ": the members 'a' and 'b' are not allowed together");
    assert_errors(
        made_with("{'type':'integer'}", (libjson_schema_options){.draft = LIBJSON_DRAFT_4}), "1.0",
        ": expected a whole number, found 1.0");
    assert_errors(made("{'uniqueItems':true,'contains':{'type':'string'}}"),
                  "[{'a':1,'b':2},0,{'b':2.0,'a':1}]",
                  ": expected no element twice, but those at 0 and 2 are equal\n"
                  ": expected at least 1 of its elements to be a string, found 0");
}

TEST(the_error_of_a_choice_is_that_of_the_case_that_was_meant) {
    const libjson_schema *tagged =
        made("{'oneOf':[{'properties':{'type':{'const':'card'},'number':{'type':'string'}}},"
             "{'properties':{'type':{'const':'bank'}},'required':['iban']}]}");
    assert_errors(tagged, "{'type':'bank','number':'1'}", ": the member 'iban' is missing");
    assert_errors(tagged, "{'number':1,'type':'card'}", "/number: expected a string, found 1");
    assert_errors(tagged, "{'type':'cash'}", "/type: expected 'card' or 'bank', found 'cash'");
    assert_errors(tagged, "{'iban':1}",
                  ": expected just one of the alternatives to fit, but those at 0 and 1 both do");
    const libjson_schema *named = made(
        "{'oneOf':[{'$ref':'#/$defs/C'},{'$ref':'#/$defs/D'}],'discriminator':{'propertyName':'t',"
        "'mapping':{'dog':'#/$defs/"
        "D'}},'$defs':{'C':{'required':['meow']},'D':{'required':['bark']}}}");
    assert_errors(named, "{'t':'D'}", ": the member 'bark' is missing");
    assert_errors(named, "{'t':'dog'}", ": the member 'bark' is missing");
    const libjson_schema *plain =
        made("{'anyOf':[{'type':'string','minLength':2},{'type':'object','required':['a','b']},"
             "{'type':'object','required':['x','y']},{'const':1},{'const':2}]}");
    assert_errors(plain, "{'y':0}", ": the member 'x' is missing");
    assert_errors(plain, "'a'", ": expected at least 2 characters, found 1");
    assert_errors(plain, "3", ": expected a string, an object, 1 or 2, found 3");
}

TEST(a_bad_schema_is_refused_with_its_path) {
    const struct {
        const char *json, *path;
        libjson_status code;
    } cases[] = {
        {"{'properties':{'a':{'minimum':'1'}}}", "/properties/a/minimum", LIBJSON_ERROR_SHAPE},
        {"{'allOf':[{},7]}", "/allOf/1", LIBJSON_ERROR_SHAPE},
        {"{'type':'text'}", "/type", LIBJSON_ERROR_SHAPE},
        {"{'items':{'$ref':'#/nowhere'}}", "/items/$ref", LIBJSON_ERROR_NOT_FOUND},
        {"{'$ref':'https://example.org/other'}", "/$ref", LIBJSON_ERROR_NOT_FOUND},
        {"{'anyOf':[{'not':{'$ref':'#'}}]}", "", LIBJSON_ERROR_SHAPE}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_null(made_with(cases[i].json, (libjson_schema_options){0}));
        assert_int_equal(libjson_doc_error(doc)->code, cases[i].code);
        assert_string_equal(libjson_doc_error(doc)->path, cases[i].path);
    }
    assert_null(libjson_schema_new(doc, parsed("{\"pattern\":\"a\"}"), NULL));
    assert_contains(libjson_doc_error(doc)->hint, "libjson_pcre2");
    assert_int_equal(check(NULL, "1"), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_schema_validate(doc, libjson_null(), NULL), LIBJSON_ERROR_MISUSE);
}

/* ---- Meaning ---- */

TEST(numbers_are_compared_exactly) {
    const char *const cases[][3] = {
        /* a schema, what conforms, and what does not */
        {"{'multipleOf':0.01}", "19.99", "19.991"},
        {"{'multipleOf':0.01}", "12345678901234567890.12", "0.070000000000000000001"},
        {"{'multipleOf':3}", "9007199254740993", "9007199254740992"},
        {"{'multipleOf':9999999999999999999}", "29999999999999999997", "29999999999999999998"},
        {"{'maximum':9007199254740992}", "9007199254740992", "9007199254740993"},
        {"{'maximum':1e18}", "1000000000000000000", "1000000000000000001"},
        {"{'minimum':-1e18}", "-1000000000000000000", "-1000000000000000001"},
        {"{'minimum':1e18}", "1000000000000000000", "999999999999999999"},
        {"{'exclusiveMaximum':-0.5}", "-1", "0"},
        {"{'exclusiveMinimum':0}", "1e-400", "-0"},
        {"{'maximum':5e-324}", "5e-324", "5.1e-324"},
        {"{'maximum':0.1}", "0.1", "0.10000000000000000001"},
        {"{'type':'integer'}", "1e400", "1.00000000000000000001"},
        {"{'uniqueItems':true}", "[9007199254740993,9007199254740992.0]",
         "[9007199254740993,9007199254740993.0]"},
        {"{'type':'integer'}", "2133333333331111111111.0", "2133333333331111111111.1"},
        {"{'enum':[1,2,3.0]}", "3", "4"},
        {"{'oneOf':[{'enum':[1,2]},{'enum':[2,3]}]}", "3", "2"},
        {"{'const':0.1}", "1e-1", "0.10000000000000000001"},
        {"{'uniqueItems':true}", "[0.1,0.10000000000000000001]",
         "[18446744073709551616,1.8446744073709551616e19]"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_schema *schema = made(cases[i][0]);
        assert_errors(schema, cases[i][1], "");
        assert_int_equal(check(schema, cases[i][2]), LIBJSON_ERROR_SHAPE);
    }
}

TEST(only_the_last_of_a_repeated_key_counts) {
    const libjson_schema *schema = made("{'properties':{'a':{'type':'string'}},'maxProperties':1,'"
                                        "unevaluatedProperties':{'type':'null'}}");
    assert_errors(schema, "{'a':1,'a':''}", "");
    assert_errors(schema, "{'b':1,'b':null}", "");
    assert_errors(schema, "{'a':2,'a':'','a':1}", "/a: expected a string, found 1");
    assert_int_equal(check(made("{'uniqueItems':true}"), "[{'a':1,'a':2},{'a':2}]"),
                     LIBJSON_ERROR_SHAPE);
}

TEST(openapi_3_0_has_its_own_keywords) {
    const char *api =
        "{'openapi':'3.0.3','components':{'schemas':{'Id':{'type':'integer','readOnly':true},"
        "'Order':{'required':['id'],'properties':{'id':{'$ref':'#/components/schemas/Id'},"
        "'price':{'type':'number','nullable':true,'minimum':0,'exclusiveMinimum':true}}}}}}";
    const libjson_schema *request =
        made_with(api, (libjson_schema_options){.pointer = "/components/schemas/Order"});
    assert_errors(request, "{'price':null}", "");
    assert_errors(request, "{'price':0}", "/price: expected more than 0, found 0");
    assert_string_equal(libjson_doc_error(doc)->schema_path,
                        "#/components/schemas/Order/properties/price/minimum");
    assert_errors(made_with(api, (libjson_schema_options){.pointer = "/components/schemas/Order",
                                                          .is_for_responses = true}),
                  "{}", ": the member 'id' is missing");
    assert_errors(
        made_with(
            "{'allOf':[{'properties':{'a':{'allOf':[{'readOnly':true}]}}},{'required':['a','b']}]}",
            (libjson_schema_options){.draft = LIBJSON_OPENAPI_3_0, .max_errors = 2}),
        "{}", ": the member 'b' is missing");
    assert_null(made_with(api, (libjson_schema_options){0}));
    assert_errors(made_with("{'openapi':'3.1.0','x':{'type':'number','nullable':true}}",
                            (libjson_schema_options){.pointer = "/x"}),
                  "null", ": expected a number, found null");
}

static void add_logic(text *t, rng *r, size_t levels) {
    static const char *const ends[] = {"true",
                                       "{'type':'object'}",
                                       "{'required':['a']}",
                                       "{'required':['b']}",
                                       "{'additionalProperties':{'const':'x'}}",
                                       "{'enum':['x',1]}",
                                       "{'enum':['y',1,2]}",
                                       "{'maxProperties':1}"};
    static const char *const values[] = {"{'const':'x'}",        "{'enum':['x','y']}",
                                         "{'enum':['y','z',1]}", "{'not':{'const':'y'}}",
                                         "{'minLength':2}",      "false"};
    static const char *const lists[] = {"allOf", "anyOf", "oneOf"};
    const size_t kind = below(r, levels ? 8 : 3);
    if (kind == 0) {
        add(t, ends[below(r, COUNT(ends))]);
    } else if (kind < 3) {
        add_format(t, "{'properties':{'%c':%s}}", "ab"[below(r, 2)],
                   values[below(r, COUNT(values))]);
    } else {
        add_format(t, kind < 6 ? "{'%s':[" : "{'%s':",
                   kind < 6    ? lists[kind - 3]
                   : kind == 6 ? "if"
                               : "not");
        for (size_t i = 0; i < (kind == 7 ? 1 : 3); i++) {
            add(t, !i ? "" : kind < 6 ? "," : i == 1 ? ",'then':" : ",'else':");
            add_logic(t, r, levels - 1);
        }
        add(t, kind < 6 ? "]}" : "}");
    }
}

/* Under unevaluatedProperties, the rules for an object are followed as they are written. */
TEST(shortcuts_never_change_a_verdict) {
    static const char *const values[] = {"'x'", "'y'", "'z'", "'other'", "1", NULL};
    text schema = {0}, wrapped = {0}, t = {0};
    size_t passed = 0, failed = 0;
    for (rng r = {1}; passed + failed < 15000;) {
        libjson_status verdicts[COUNT(values) * COUNT(values)];
        clear(&schema), clear(&wrapped);
        add_logic(&schema, &r, 3);
        add_format(&wrapped, "{'unevaluatedProperties':true,'allOf':[%s]}", schema.data);
        for (size_t way = 0; way < 2; way++) {
            const libjson_schema *s =
                made_with(way ? wrapped.data : schema.data, (libjson_schema_options){0});
            for (size_t i = 0; i < COUNT(verdicts); i++) {
                const char *a = values[i / COUNT(values)], *b = values[i % COUNT(values)];
                clear(&t);
                add_format(&t, "{%s%s%s%s%s}", a ? "'a':" : "", a ? a : "", a && b ? "," : "",
                           b ? "'b':" : "", b ? b : "");
                if (way && check(s, t.data) != verdicts[i])
                    fail_msg("%s on %s", schema.data, t.data);
                if (!way)
                    ++*((verdicts[i] = check(s, t.data)) ? &failed : &passed);
            }
        }
    }
    assert_true(passed > 3000 && failed > 3000);
    release(&schema), release(&wrapped), release(&t);
}

/* ---- Limits ---- */

TEST(long_lists_of_values_take_no_long_time) {
    static const char *const forms[][3] = {
        {"{'items':{'enum':[0", ",%d", "%c%d"},
        {"{'items':{'oneOf':[{'const':0}", ",{'const':%d}", "%c%d"},
        {"{'items':{'anyOf':[{'const':0}", ",{'const':'c%d','title':'A name'}", "%c'c%d'"},
        {"{'uniqueItems':true,'items':{'not':{'enum':[0", "", "%c1000000000000000000000000%04d"}};
    for (size_t i = 0; i < COUNT(forms); i++) {
        text schema = {0}, t = {0};
        add(&schema, forms[i][0]);
        for (int j = 1; j < 3000; j++) {
            add_format(&schema, forms[i][1], j);
            add_format(&t, forms[i][2], j > 1 ? ',' : '[', j);
        }
        add(&schema, *forms[i][1] ? "]}}" : "]}}}");
        add(&t, "]");
        assert_errors(made(schema.data), t.data, "");
        release(&schema), release(&t);
    }
}

TEST(a_document_of_any_depth_gets_its_verdict) {
    const libjson_schema *schema =
        made("{'anyOf':[{'type':'null'},{'type':'array','items':{'$ref':'#'}}]}");
    for (int is_bad = 0; is_bad < 2; is_bad++) {
        text t = {0};
        add_repeated(&t, "[[],", 5000);
        add(&t, is_bad ? "7" : "null");
        add_repeated(&t, "]", 5000);
        assert_int_equal(libjson_schema_parse(doc, t.data, t.size, schema,
                                              &(libjson_parse_options){.max_depth = 10000}),
                         is_bad ? LIBJSON_ERROR_SHAPE : LIBJSON_OK);
        assert_int_equal(strlen(libjson_doc_error(doc)->path), is_bad ? 10000 : 0);
        release(&t);
    }
}

TEST(choices_within_choices_take_no_exponential_time) {
    text schema = {0}, t = {0};
    add(&schema, "{'$ref':'#/$defs/0','$defs':{");
    for (int i = 0; i < 30; i++)
        add_format(&schema, "'%d':{'anyOf':[{'$ref':'#/$defs/%d'},{'$ref':'#/$defs/%d'}]},", i,
                   i + 1, i + 1);
    add(&schema, "'30':{'minLength':2}}}");
    assert_errors(made(schema.data), "'a'", ": expected at least 2 characters, found 1");
    add_repeated(&t, "[", 200);
    add(&t, "1");
    add_repeated(&t, "]", 200);
    const char *twice = "{'type':'array','anyOf':[{'items':{'$ref':'#'}},{'items':{'$ref':'#'}}]}";
    assert_int_equal(check(made(twice), t.data), LIBJSON_ERROR_SHAPE);
    assert_int_equal(check(made_with(twice, (libjson_schema_options){.max_work = 100}), t.data),
                     LIBJSON_ERROR_WORK);
    assert_contains(libjson_doc_error(doc)->hint, "max_work");
    release(&schema), release(&t);
}

TEST(a_long_array_is_found_unique_in_linear_time) {
    text t = {0};
    for (int i = 0; i < 20000; i++)
        add_format(&t, "%c{'id':[%d]}", i ? ',' : '[', i);
    add(&t, "]");
    const libjson_schema *schema = made_with(
        "{'uniqueItems':true}", (libjson_schema_options){.max_work = 20 * UINT64_C(20000)});
    assert_errors(schema, t.data, "");
    t.size--;
    add(&t, ",{'id':[7]}]");
    assert_errors(schema, t.data,
                  ": expected no element twice, but those at 7 and 20000 are equal");
    release(&t);
}

TEST(a_costly_pattern_is_refused) {
    if (!libjson_pcre2())
        skip();
    assert_int_equal(check(made("{'pattern':'^(a+)+\\\\1$'}"),
                           "'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab'"),
                     LIBJSON_ERROR_WORK);
    text t = {0};
    add(&t, "'");
    add_repeated(&t, "a", 20000);
    add(&t, "'");
    assert_int_equal(check(made("{'pattern':'(?=.*\\\\s)'}"), t.data), LIBJSON_ERROR_WORK);
    assert_errors(made("{'pattern':'(?=.*\\\\s)','maxLength':64}"), t.data,
                  ": expected at most 64 characters, found 20000");
    assert_errors(made("{'pattern':'^(?=.*a)(?!.*b).*$'}"), t.data, "");
    release(&t);
}

TEST(a_pattern_means_the_same_after_many_uses) {
    if (!libjson_pcre2())
        skip();
    const libjson_schema *schema = made("{'pattern':'^(é|ab)+\\\\P{Assigned}?$'}");
    for (int i = 0; i < 300; i++)
        assert_int_equal(check(schema, i % 2 ? "'abéab'" : "'abéa'"),
                         i % 2 ? LIBJSON_OK : LIBJSON_ERROR_SHAPE);
}

/* ---- The ways in ---- */

typedef struct order {
    int64_t id;
} order;
DESCRIBE(order, LIBJSON_FIELD(order, id));

TEST(a_text_is_checked_on_its_way_into_a_struct) {
    const libjson_parse_options options = {.schema = made(ORDER)};
    order o;
    assert_ok(parse_into(&order_struct, with_quotes("{'id':7,'items':[]}"), &o, &options));
    assert_int_equal(o.id, 7);
    assert_int_equal(parse_into(&order_struct, with_quotes("{'id':7}"), &o, &options),
                     LIBJSON_ERROR_SHAPE);
    assert_int_equal(o.id, 0);
    assert_int_equal(libjson_validate(doc, "{}", 2, &options), LIBJSON_ERROR_SHAPE);
}

TEST(a_value_that_was_built_is_checked_as_it_would_be_written) {
    const libjson_schema *schema = made(ORDER);
    const libjson_value value =
        libjson_copy(doc, parsed(with_quotes("{'id':7,'items':[{'count':1}]}")));
    assert_ok(libjson_set(value, "other", libjson_undefined()));
    assert_ok(libjson_schema_validate(doc, value, schema));
    assert_ok(libjson_set(libjson_get_pointer(value, "/items/0"), "count", libjson_double(0.5)));
    assert_int_equal(libjson_schema_validate(doc, value, schema), LIBJSON_ERROR_SHAPE);
    assert_true(!strcmp(libjson_doc_error(doc)->path, "/items/0/count") &&
                !libjson_doc_error(doc)->line);
    assert_ok(libjson_set(value, "other", value));
    assert_int_equal(libjson_schema_validate(doc, value, schema), LIBJSON_ERROR_CYCLE);
}

static bool emit_verdict(void *out, const libjson_record *record) {
    const bool is_right =
        record->error && !strcmp(record->error->path, "/id") && record->error->line == record->line;
    return libjson_emit(record, add_to_text, out, !record->error ? "." : is_right ? "!" : "?", 1);
}

TEST(a_record_that_does_not_conform_is_a_bad_one) {
    text log = {0}, expected = {0}, got = {0};
    for (int i = 0; i < 30000; i++) {
        add_format(&log, "{\"id\":%s,\"items\":[{\"sku\":\"tea\"}]}\n",
                   i % 1000 == 999 ? "1.5" : "100");
        add(&expected, i % 1000 == 999 ? "!" : ".");
    }
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_options options = {.parse.schema = made(ORDER)};
    for (size_t way = 0; way < 4; way++) {
        options.binding = way & 1 ? bound(&order_struct) : NULL;
        clear(&got);
        assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, &options));
        assert_ok(libjson_stream_run(stream, 1 + way / 2, emit_verdict, &got));
        assert_string_equal(got.data, expected.data);
    }
    options.parse.schema = libjson_required_schema(NULL);
    assert_int_equal(libjson_stream_open(stream, &options), LIBJSON_ERROR_MISUSE);
    libjson_stream_free(stream);
    release(&log), release(&expected), release(&got);
}

/* ---- Memory ---- */

#define BUSY                                                                                       \
    "{'items':{'$ref':'#'},'uniqueItems':true,'anyOf':[{'properties':{'a':{'const':{'b':1}}}}],'"  \
    "unevaluatedProperties':false}"

static bool has_both_verdicts(libjson_doc *own, const libjson_schema *schema, libjson_value built) {
    const char *good = "[[{\"a\":{\"b\":1}}],{},1]", *bad = "[{\"a\":1,\"b\":2},{\"c\":3}]";
    const libjson_status all[] = {libjson_schema_parse(own, good, strlen(good), schema, NULL),
                                  libjson_schema_parse(own, bad, strlen(bad), schema, NULL),
                                  libjson_schema_validate(own, built, schema)};
    bool is_whole = true;
    for (size_t i = 0; i < COUNT(all); i++) {
        assert_true(all[i] == (i ? LIBJSON_ERROR_SHAPE : LIBJSON_OK) ||
                    all[i] == LIBJSON_ERROR_MEMORY);
        is_whole &= all[i] != LIBJSON_ERROR_MEMORY;
    }
    return is_whole;
}

TEST(once_warm_nothing_is_allocated) {
    const libjson_schema *schema = made(BUSY);
    const libjson_value built = libjson_copy(doc, parsed("[1,1]"));
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    size_t warm = 0;
    for (size_t round = 0; round < 1000; round++) {
        assert_true(has_both_verdicts(own, schema, built));
        warm = round == 2 ? l.calls : warm;
    }
    assert_int_equal(l.calls, warm);
    libjson_doc_free(own);
}

TEST(any_allocation_may_fail) {
    const libjson_value value = parsed(with_quotes(BUSY)),
                        built = libjson_copy(doc, libjson_get_pointer(value, "/anyOf"));
    bool is_whole = false;
    for (size_t call = 1; !is_whole; call++) {
        ledger l = {.refuse_from = call, .refuse_until = SIZE_MAX};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_doc *own = libjson_doc_new(&allocator);
        libjson_schema *schema =
            libjson_schema_new(own, value, &(libjson_schema_options){.max_errors = 10});
        assert_true(schema || libjson_doc_error(own)->code == LIBJSON_ERROR_MEMORY);
        is_whole = schema && has_both_verdicts(own, schema, built);
        libjson_schema_free(schema);
        libjson_doc_free(own);
        assert_int_equal(l.live, 0);
    }
}

TEST(any_allocation_for_a_header_may_fail) {
    const libjson_schema *schema = made(
        "{'description':'A.','properties':{'a':{'$ref':'#'},'b':{'type':'array','items':{'enum':['"
        "x']}},"
        "'c':{'type':'object','additionalProperties':{'type':['number','null']}},'d':{'oneOf':["
        "{'required':['t'],'properties':{'t':{'const':'a'}}},"
        "{'required':['t'],'properties':{'t':{'const':'b'}}}]}}}");
    for (uint32_t flags = 0; flags < 4; flags++) {
        const libjson_value expected = libjson_schema_header(doc, schema, "t", flags);
        assert_kind(expected, LIBJSON_STRING);
        for (size_t call = 2, calls = 2; call <= calls; call++) {
            ledger l = {.refuse_from = call, .refuse_until = call + 1};
            const libjson_allocator allocator = allocator_of(&l);
            libjson_doc *own = libjson_doc_new(&allocator);
            const libjson_value header = libjson_schema_header(own, schema, "t", flags);
            assert_true(libjson_status_of(header) == LIBJSON_ERROR_MEMORY ||
                        is_equal(header, expected));
            libjson_doc_free(own);
            assert_int_equal(l.live, 0);
            calls = l.calls + (libjson_status_of(header) != LIBJSON_OK);
        }
    }
    assert_int_equal(libjson_status_of(libjson_schema_header(doc, NULL, "t", 0)),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_schema_header(doc, schema, NULL, 0)),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_status_of(libjson_schema_header(doc, schema, "t", 4)),
                     LIBJSON_ERROR_MISUSE);
}
