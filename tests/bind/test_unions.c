/* Unions: by a tag, by a key, and by the first case that fits. */
#include "support/structs.h"

typedef struct text_block {
    const char *text;
} text_block;

typedef struct tool_use {
    const char *name;
    libjson_value input;
} tool_use;

DESCRIBE(text_block, LIBJSON_FIELD(text_block, text));
DESCRIBE(tool_use, LIBJSON_FIELD(tool_use, name), LIBJSON_FIELD(tool_use, input, .optional = true));

/* ---- By a tag ---- */

typedef struct block {
    enum { TEXT, TOOL, OTHER, PING } kind;
    union {
        text_block text;
        tool_use tool;
        libjson_value other;
    } as;
} block;

static const libjson_field block_cases[] = {
    LIBJSON_CASE(block, as.text, TEXT, .key = "text", .of = &text_block_struct),
    LIBJSON_CASE(block, as.tool, TOOL, .key = "tool_use", .alias = "tool", .of = &tool_use_struct),
    LIBJSON_EMPTY_CASE(PING, .key = "ping"),
    LIBJSON_CASE(block, as.other, OTHER),
};
static const libjson_struct block_struct = LIBJSON_UNION(block, kind, block_cases, .tag = "type");

static libjson_struct closed_block(void) {
    libjson_struct type = block_struct;
    type.field_count--;
    type.refuse_unknown = true;
    return type;
}

typedef struct message {
    int64_t id;
    enum { DONE, CUT, UNKNOWN } stop;
    libjson_bytes signature;
    uint32_t limit;
    bool has_limit, limit_is_null;
    block *content;
    size_t content_count;
    libjson_value rest;
} message;

static const libjson_name stops[] = {{"done", DONE}, {"cut", CUT}, {NULL, UNKNOWN}};
DESCRIBE(message, LIBJSON_FIELD(message, id, .quoted = true),
         LIBJSON_FIELD(message, stop, .names = LIBJSON_NAMES(stops)),
         LIBJSON_FIELD(message, signature),
         LIBJSON_FIELD(message, limit, .key = "max_tokens", .alias = "maxTokens",
                       .present = LIBJSON_PRESENT(message, has_limit),
                       .null = LIBJSON_PRESENT(message, limit_is_null)),
         LIBJSON_LIST(message, content, content_count, .of = &block_struct),
         LIBJSON_REST(message, rest));

#define MESSAGE                                                                                    \
    "{\"model\":\"m\",\"id\":12,\"stop\":\"cut\",\"signature\":\"-_8\",\"maxTokens\":null,"        \
    "\"content\":["                                                                                \
    "{\"text\":\"a\",\"type\":\"text\"},{\"type\":\"tool\",\"name\":\"f\",\"input\":[1]},"         \
    "{\"x\":[],\"type\":\"image\"},{\"type\":\"ping\",\"y\":1}],\"usage\":{\"n\":1}}"

TEST(a_message_of_a_real_api_is_read_and_written_back) {
    message m;
    assert_ok(parse_into(&message_struct, MESSAGE, &m, NULL));
    assert_true(m.id == 12 && m.stop == CUT && m.has_limit && m.limit_is_null &&
                m.content_count == 4);
    assert_true(m.content[0].kind == TEXT && m.content[1].kind == TOOL &&
                m.content[2].kind == OTHER && m.content[3].kind == PING);
    assert_string_equal(m.content[1].as.tool.name, "f");
    assert_json(m.rest, "{\"model\":\"m\",\"usage\":{\"n\":1}}");
    assert_string_equal(
        text_of_struct(&message_struct, &m, NULL),
        "{\"id\":\"12\",\"stop\":\"cut\",\"signature\":\"+/8=\",\"max_tokens\":null,\"content\":["
        "{\"type\":\"text\",\"text\":\"a\"},{\"type\":\"tool_use\",\"name\":\"f\",\"input\":[1]},"
        "{\"x\":[],\"type\":\"image\"},{\"type\":\"ping\"}],\"model\":\"m\",\"usage\":{\"n\":1}}");
}

TEST(an_error_within_a_case_has_its_whole_path) {
    assert_string_equal(rewritten(&message_struct, "{\"id\":1,\"stop\":\"\",\"signature\":\"\","
                                                   "\"content\":[{\"text\":7,\"type\":\"text\"}]}"),
                        "/content/0/text: expected a string, found 7");
    assert_string_equal(rewritten(&block_struct, "{\"text\":\"\"}"),
                        "/type: expected a string, found nothing: it is missing");
    assert_string_equal(rewritten(&block_struct, "{\"type\":1}"),
                        "/type: expected a string, found 1");
    assert_string_equal(rewritten(&block_struct, "[]"),
                        ": expected an object, found an array of 0 elements");
    const libjson_struct closed = closed_block();
    assert_string_equal(rewritten(&closed, "{\"type\":\"image\"}"),
                        "/type: expected \"text\", \"tool_use\" or \"ping\", found \"image\"");
    assert_contains(libjson_doc_error(doc)->hint, "no key");
}

TEST(the_tag_is_no_unknown_member_and_the_last_one_counts) {
    const libjson_struct closed = closed_block();
    assert_string_equal(
        rewritten(&closed, "{\"type\":\"ping\",\"text\":\"\",\"t\\u0079pe\":\"t\\u0065xt\"}"),
        "{\"type\":\"text\",\"text\":\"\"}");
    assert_contains(rewritten(&closed, "{\"type\":\"ping\",\"text\":\"\"}"),
                    "/text: expected the key \"type\"");
    assert_int_equal(parse_into(&closed, "{\"type\":\"ping\",}", &(block){0}, NULL),
                     LIBJSON_ERROR_SYNTAX);
}

/* The direct reader lists a long text a part at a time, and must go back after it has looked ahead.
 */
TEST(a_tag_is_found_however_far_it_stands) {
    text t = {0}, expected = {0};
    for (size_t length = 1900; length < 6500; length += 61) {
        clear(&t), clear(&expected);
        add(&t, "{\"id\":1,\"stop\":\"done\",\"signature\":\"\",\"content\":[");
        add(&expected, "{\"id\":\"1\",\"stop\":\"done\",\"signature\":\"\",\"content\":[");
        for (size_t i = 0; i < 3; i++) {
            add(&t, "{\"text\":\""), add(&expected, "{\"type\":\"text\",\"text\":\"");
            add_repeated(&t, "é\\n", (length >> 4 * i) / 4),
                add_repeated(&expected, "é\\n", (length >> 4 * i) / 4);
            add(&t, "\",\"type\":\"text\"},"), add(&expected, "\"},");
        }
        add(&t, "{\"type\":\"ping\"}]}"), add(&expected, "{\"type\":\"ping\"}]}");
        assert_string_equal(rewritten(&message_struct, t.data), expected.data);
    }
    release(&t), release(&expected);
}

typedef struct event {
    const char *type;
    int id;
    block body;
} event;
DESCRIBE(event, LIBJSON_FIELD(event, id), LIBJSON_FIELD(event, type),
         LIBJSON_FIELD(event, body, .of = &block_struct, .flatten = true));

TEST(a_union_shares_the_object_of_its_parent) {
    event e;
    assert_ok(parse_into(&event_struct, "{\"text\":\"a\",\"id\":1,\"type\":\"text\"}", &e, NULL));
    assert_string_equal(e.type, "text");
    assert_string_equal(text_of_struct(&event_struct, &e, NULL),
                        "{\"type\":\"text\",\"id\":1,\"text\":\"a\"}");
    assert_string_equal(rewritten(&event_struct, "{\"x\":2,\"id\":1,\"type\":\"new\"}"),
                        "{\"type\":\"new\",\"id\":1,\"x\":2}");
}

static const char *refusal_to_write(const libjson_struct *type, const void *object) {
    assert_int_equal(libjson_stringify_struct(writer, bound(type), object, NULL),
                     LIBJSON_ERROR_SHAPE);
    return libjson_writer_error(writer)->message;
}

TEST(what_could_not_be_read_back_is_not_written) {
    assert_contains(refusal_to_write(&block_struct, &(block){9}), "no case for the kind 9");
    assert_contains(
        refusal_to_write(&block_struct, &(block){OTHER, .as.other = parsed("{\"a\":1}")}),
        "no tag");
    assert_string_equal(libjson_writer_error(writer)->path, "/type");
    assert_contains(refusal_to_write(&block_struct, &(block){OTHER, .as.other = libjson_int64(1)}),
                    "must be an object");
    assert_contains(refusal_to_write(&event_struct, &(event){.body.kind = OTHER}), "no tag");
    const block known = {OTHER, .as.other = parsed("{\"type\":\"tool\"}")};
    assert_contains(refusal_to_write(&block_struct, &known), "that of another case");
    assert_contains(refusal_to_write(&event_struct, &(event){"ping", .body.kind = OTHER}),
                    "that of another case");
}

/* ---- By a key ---- */

typedef struct any_value {
    enum { UNSET, STRING, INTEGER, NESTED, RAW, NOTHING } kind;
    union {
        const char *string;
        int64_t integer;
        struct any_value *nested;
        libjson_value raw;
    } as;
} any_value;

static const libjson_struct any_value_struct;
static const libjson_field any_value_cases[] = {
    LIBJSON_CASE(any_value, as.string, STRING, .key = "stringValue", .alias = "string_value"),
    LIBJSON_CASE(any_value, as.integer, INTEGER, .key = "intValue", .quoted = true),
    LIBJSON_CASE(any_value, as.nested, NESTED, .key = "nested", .of = &any_value_struct),
    LIBJSON_EMPTY_CASE(NOTHING, .key = "nothing"),
};
static const libjson_struct any_value_struct =
    LIBJSON_UNION(any_value, kind, any_value_cases, .by_key = true);

TEST(just_one_key_names_the_case) {
    const char *const cases[][2] = {
        {"{\"x\":1,\"nested\":{\"intValue\":7}}", "{\"nested\":{\"intValue\":\"7\"}}"},
        {"{\"stringValue\":null,\"nothing\":{},\"nested\":null}", "{\"nothing\":{}}"},
        {"{\"intValue\":1,\"string_value\":\"a\",\"intValue\":null}", "{\"stringValue\":\"a\"}"},
        {"{\"nested\":{\"string_value\":1}}", "/nested/string_value: expected a string, found 1"},
        {"{\"intValue\":1,\"intValue\":null}", ": expected the key \"stringValue\", \"intValue\", "
                                               "\"nested\" or \"nothing\", found none of them"},
        {"{\"nothing\":{},\"intValue\":1}",
         ": expected only one of the keys \"stringValue\", \"intValue\", \"nested\" or "
         "\"nothing\", found \"intValue\" and \"nothing\""}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(rewritten(&any_value_struct, cases[i][0]), cases[i][1]);
    assert_contains(refusal_to_write(&any_value_struct, &(any_value){STRING}), "NULL");
    assert_string_equal(libjson_writer_error(writer)->path, "/stringValue");
}

TEST(an_object_with_none_of_the_keys_goes_to_the_case_that_has_none) {
    libjson_field cases[] = {any_value_cases[0], LIBJSON_CASE(any_value, as.raw, RAW)};
    const libjson_struct type = LIBJSON_UNION(any_value, kind, cases, .by_key = true);
    assert_string_equal(rewritten(&type, "{\"a\":[1],\"b\":2}"), "{\"a\":[1],\"b\":2}");
    assert_string_equal(rewritten(&type, "{\"a\":[1],\"stringValue\":\"\"}"),
                        "{\"stringValue\":\"\"}");
    cases[1] = (libjson_field)LIBJSON_EMPTY_CASE(UNSET);
    assert_string_equal(rewritten(&type, "{\"a\":[1]}"), "{}");
}

/* ---- By the first case that fits ---- */

typedef struct mixed {
    int8_t kind;
    union {
        uint8_t small;
        double real;
        libjson_time time;
        const char *string;
        text_block text;
        tool_use tool;
    } as;
} mixed;

static const libjson_field mixed_cases[] = {
    LIBJSON_CASE(mixed, as.small, -1),
    LIBJSON_CASE(mixed, as.real, 2),
    LIBJSON_CASE(mixed, as.time, 3),
    LIBJSON_CASE(mixed, as.string, 4),
    LIBJSON_CASE(mixed, as.text, 5, .of = &text_block_struct),
    LIBJSON_CASE(mixed, as.tool, 6, .of = &tool_use_struct),
    LIBJSON_EMPTY_CASE(7)};
static const libjson_struct mixed_struct = LIBJSON_UNION(mixed, kind, mixed_cases);

TEST(the_first_case_that_fits_is_taken) {
    const char *const texts[] = {"255",
                                 "256",
                                 "\"2026-01-02T03:04:05Z\"",
                                 "\"2026\"",
                                 "{\"text\":\"a\"}",
                                 "{\"name\":\"a\"}",
                                 "null"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        mixed m;
        assert_ok(parse_into(&mixed_struct, texts[i], &m, NULL));
        assert_int_equal(m.kind, mixed_cases[i].number);
        assert_string_equal(text_of_struct(&mixed_struct, &m, NULL), texts[i]);
    }
}

TEST(the_hint_of_a_union_names_an_option_of_a_case) {
    const libjson_field cases[] = {mixed_cases[6], mixed_cases[0], mixed_cases[2]};
    const libjson_struct type = LIBJSON_UNION(mixed, kind, cases);
    const char *const hints[][2] = {
        {"\"12\"", "the option quoted"}, {"1.5", "decimals"}, {"true", "needs a case"}};
    for (size_t i = 0; i < COUNT(hints); i++) {
        assert_contains(rewritten(&type, hints[i][0]), ": expected ");
        assert_contains(libjson_doc_error(doc)->hint, hints[i][1]);
    }
}

TEST(if_none_fits_the_error_is_that_of_the_nearest) {
    assert_string_equal(rewritten(&mixed_struct, "{\"name\":1,\"input\":2}"),
                        "/name: expected a string, found 1");
    assert_string_equal(rewritten(&mixed_struct, "true"),
                        ": expected a whole number from 0 to 255 or a number or a time such as "
                        "\"2026-12-31T23:59:59Z\" or a string or an object or null, found true");
}

/* Each level fits its first case only until its last member, and so is read again for the second.
 */
typedef struct fork_ {
    uint8_t kind;
    struct branch {
        struct fork_ *next;
        int end;
    } branch;
} fork_;
typedef struct branch branch;

static const libjson_struct fork_struct;
static const libjson_field left_fields[] = {LIBJSON_FIELD(branch, next, .of = &fork_struct),
                                            LIBJSON_FIELD(branch, end, .key = "left")};
static const libjson_field right_fields[] = {LIBJSON_FIELD(branch, next, .of = &fork_struct),
                                             LIBJSON_FIELD(branch, end, .key = "right")};
static const libjson_struct left_struct = LIBJSON_STRUCT(branch, left_fields),
                            right_struct = LIBJSON_STRUCT(branch, right_fields);
static const libjson_field fork_cases[] = {LIBJSON_CASE(fork_, branch, 0, .of = &left_struct),
                                           LIBJSON_CASE(fork_, branch, 1, .of = &right_struct)};
static const libjson_struct fork_struct = LIBJSON_UNION(fork_, kind, fork_cases);

TEST(choices_within_choices_take_no_exponential_time_and_keep_the_depth_limit) {
    text t = {0};
    add_repeated(&t, "{\"next\":", 999);
    const size_t innermost = t.size;
    add(&t, "{\"right\":1}");
    add_repeated(&t, ",\"right\":2}", 999);
    assert_string_equal(rewritten(&fork_struct, t.data), t.data);
    assert_int_equal(
        parse_into(&fork_struct, t.data, &(fork_){0}, &(libjson_parse_options){.max_depth = 999}),
        LIBJSON_ERROR_DEPTH);
    t.data[innermost + 2] = 'n';
    assert_int_equal(parse_into(&fork_struct, t.data, &(fork_){0}, NULL), LIBJSON_ERROR_SHAPE);
    assert_int_equal(strlen(libjson_doc_error(doc)->path), 999 * strlen("/next") + strlen("/left"));
    release(&t);
}

/* ---- Streams and memory ---- */

TEST(once_warm_nothing_is_allocated) {
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    libjson_writer *own_writer = libjson_writer_new(&allocator);
    const libjson_struct *const types[] = {&message_struct, &fork_struct};
    const char *const texts[] = {MESSAGE,
                                 "{\"next\":{\"next\":{\"right\":1},\"right\":1},\"right\":1}"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        const libjson_binding *binding = bound(types[i]);
        size_t warm = 0;
        for (size_t round = 0; round < 4000; round++) {
            message object;
            warm = round == 2000 ? l.calls : warm;
            assert_ok(
                libjson_parse_struct(own, texts[i], strlen(texts[i]), binding, &object, NULL));
            assert_ok(libjson_stringify_struct(own_writer, binding, &object, NULL));
        }
        assert_int_equal(l.calls, warm);
    }
    libjson_writer_free(own_writer);
    libjson_doc_free(own);
}

static bool add_up(void *sum, const libjson_record *record) {
    const block *b = record->object;
    *(_Atomic size_t *)sum += b->kind == TEXT    ? strlen(b->as.text.text)
                              : b->kind == OTHER ? 1000000 * libjson_size(b->as.other)
                                                 : 0;
    return true;
}

TEST(a_stream_of_unions_runs_on_threads) {
    text log = {0};
    add_repeated(&log,
                 "{\"type\":\"text\",\"text\":\"ab\"}\n{\"text\":\"c\",\"type\":\"text\"}\n{"
                 "\"type\":\"ping\"}\n",
                 30000);
    add(&log, "{\"type\":\"new\",\"a\":1}\n");
    libjson_stream *stream = libjson_stream_new(NULL);
    _Atomic size_t sum = 0;
    assert_ok(libjson_stream_open_buffer(
        stream, log.data, log.size, &(libjson_stream_options){.binding = bound(&block_struct)}));
    assert_ok(libjson_stream_run(stream, 3, add_up, (void *)&sum));
    assert_int_equal(sum, 2090000);
    libjson_stream_free(stream);
    release(&log);
}

/* ---- Descriptions ---- */

static void assert_refused(const libjson_struct *type, const char *words) {
    assert_null(libjson_binding_new(NULL, type, NULL));
    assert_int_equal(libjson_check_struct(doc, type), LIBJSON_ERROR_MISUSE);
    assert_contains(libjson_doc_error(doc)->message, words);
}

/* With one change to a copy of the description of a block. */
#define ASSERT_REFUSED(change, words)                                                              \
    do {                                                                                           \
        libjson_field cases[COUNT(block_cases)];                                                   \
        libjson_struct type = block_struct;                                                        \
        type.fields = memcpy(cases, block_cases, sizeof cases);                                    \
        change;                                                                                    \
        assert_refused(&type, words);                                                              \
    } while (0)

TEST(a_union_that_cannot_work_is_refused) {
    ASSERT_REFUSED(cases[1].key = "text", "block.as.tool: \"text\" is given twice");
    ASSERT_REFUSED(cases[1].alias = "ping", "\"ping\" is given twice");
    ASSERT_REFUSED(cases[1].number = TEXT, "same number");
    ASSERT_REFUSED(cases[1].number = INT64_C(1) << 32, "does not fit the kind");
    ASSERT_REFUSED(cases[0].key = NULL, "only one case may lack");
    ASSERT_REFUSED(cases[0].offset = 0, "overlaps");
    ASSERT_REFUSED(cases[0].optional = true, "cannot be absent");
    ASSERT_REFUSED(cases[0].layout = LIBJSON_LAYOUT_ONE, "only cases");
    ASSERT_REFUSED((cases[0].of = NULL, cases[0].value.type = LIBJSON_TYPE_C_STRING),
                   "is an object");
    ASSERT_REFUSED(type.by_key = true, "only one of `tag` and `by_key`");
    ASSERT_REFUSED(type.tag = NULL, "a key only if");
    ASSERT_REFUSED(type.kind_type = LIBJSON_TYPE_DOUBLE, "its kind must be");
    ASSERT_REFUSED(type.kind_offset = UINT64_MAX, "its kind must be");
    ASSERT_REFUSED(type.kind_size = 0, "are for a LIBJSON_UNION");
    ASSERT_REFUSED(type.tuple = true, "only one of");

    const libjson_field fields[] = {LIBJSON_FIELD(event, id, .key = "type"), event_fields[2]};
    assert_refused(&(libjson_struct)LIBJSON_STRUCT(event, fields), "must be a string or an enum");

    libjson_field cases[] = {LIBJSON_CASE(any_value, as.nested, NESTED)};
    const libjson_struct endless = LIBJSON_UNION(any_value, kind, cases);
    cases[0].of = &endless;
    assert_refused(&endless, "leads back to itself");
}
