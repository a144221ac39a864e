/* No call needs more than 64 KiB of stack, however deep a document is. The calls run on a stack
 * that has been painted, and what they have overwritten is measured. */
#include "support/nested.h"
#include "support/structs.h"

#include <libjson/patch.h>
#include <libjson/schema.h>
#include <pthread.h>
#include <unistd.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED 1
#elif defined(__has_feature)
#define SANITIZED (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#else
#define SANITIZED 0
#endif

/* A sanitizer puts guards around every variable. */
enum { PROMISED = (SANITIZED ? 128 : 64) << 10, STACK_SIZE = 4 << 20, PAINT = 0xA5 };

typedef struct trial {
    const char *(*job)(const text *input); /* returns the name of the step that failed, or "" */
    const text *input;
    const char *failed;
    unsigned char *stack;
    size_t used;
} trial;

__attribute__((no_sanitize_address)) static size_t used_below(const unsigned char *stack,
                                                              const void *top) {
    while (*(const volatile unsigned char *)stack == PAINT)
        stack++;
    return (uintptr_t)top - (uintptr_t)stack;
}

#ifdef _WIN32

/* A thread cannot be given a stack here. So its own is painted, from below the caller. */
__attribute__((noinline)) static uintptr_t paint_below(void) {
    volatile unsigned char area[STACK_SIZE / 8];
    for (size_t i = 0; i < sizeof area; i++)
        area[i] = PAINT;
    return (uintptr_t)area;
}

static void run_painted(trial *t) {
    const uintptr_t stack = paint_below();
    t->failed = t->job(t->input);
    t->used = used_below((const unsigned char *)stack, (const void *)(stack + STACK_SIZE / 8));
}

#else

static void *run_trial(void *argument) {
    trial *t = argument;
    t->failed = t->job(t->input);
    t->used = used_below(t->stack, __builtin_frame_address(0));
    return NULL;
}

static void run_painted(trial *t) {
    t->stack = memset(aligned_alloc(1 << 16, STACK_SIZE), PAINT, STACK_SIZE);
    pthread_attr_t painted;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&painted), 0);
    assert_int_equal(pthread_attr_setstack(&painted, t->stack, STACK_SIZE), 0);
    assert_int_equal(pthread_create(&thread, &painted, run_trial, t), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&painted);
    free(t->stack);
}

#endif

static void assert_fits(const char *(*job)(const text *), const text *input) {
    trial t = {job, input};
    run_painted(&t);
    assert_string_equal(t.failed, "");
    print_message("%zu bytes of stack\n", t.used);
    assert_in_range(t.used, 1000, PROMISED);
}

static bool writes_back(libjson_value value, const libjson_write_options *options, const text *t) {
    return !libjson_stringify(writer, value, options) &&
           !strcmp(libjson_writer_text(writer, NULL), t->data);
}

static const char *use_document(const text *t) {
    libjson_parse_options options = {.max_depth = 1000000};
    bool same = false;
    if (libjson_validate(doc, t->data, t->size, &options) ||
        libjson_parse(doc, t->data, t->size, &options))
        return "parse";
    libjson_value root = libjson_root(doc), copy = libjson_copy(doc, root);
    if (libjson_equal(doc, root, copy, &same) || !same)
        return "copy and compare";
    if (!writes_back(root, NULL, t) || !writes_back(copy, NULL, t) ||
        !writes_back(root, &(libjson_write_options){LIBJSON_ECMASCRIPT, .replacer = keep}, t))
        return "stringify";
    options.reviver = keep;
    if (libjson_parse(doc, t->data, t->size, &options) || !writes_back(libjson_root(doc), NULL, t))
        return "revive";
    libjson_doc_free(doc);
    doc = NULL;
    return "";
}

TEST(a_million_levels_fit_the_stack) {
    text t = {0};
    add_repeated(&t, "[{\"a\":", 500000);
    add(&t, "1");
    add_repeated(&t, "}]", 500000);
    assert_fits(use_document, &t);
    release(&t);
}

static const char *use_queries_and_patches(const text *t) {
    text path = {0};
    add(&path, "$..[?@ == 1]");
    if (libjson_parse(doc, t->data, t->size, &(libjson_parse_options){.max_depth = 1000000}))
        return "parse";
    const libjson_value root = libjson_root(doc), empty = libjson_object(doc);
    libjson_search *search = libjson_search_new(NULL);
    size_t found = 0;
    for (size_t round = 0; round < 2; round++) { /* the second nests as deep as a query may */
        libjson_query *query = libjson_query_new(doc, path.data, NULL);
        libjson_search_start(search, query, root);
        found += !libjson_search_next(search, NULL) && libjson_search_path(search, NULL);
        libjson_query_free(query);
        clear(&path);
        add(&path, "$");
        add_repeated(&path, "[?$.x || 1 == 1 && !@.x && @", 32);
        add_repeated(&path, "]", 32);
    }
    libjson_search_free(search);
    release(&path);
    if (found != 2)
        return "query";
    const libjson_value merged =
        libjson_merge_patch(doc, empty, libjson_make_merge_patch(doc, empty, root));
    return writes_back(merged, &(libjson_write_options){LIBJSON_CANONICAL}, t) &&
                   !libjson_size(libjson_make_patch(doc, root, merged))
               ? ""
               : "patch";
}

TEST(queries_and_patches_fit_the_stack) {
    text t = {0};
    add_repeated(&t, "{\"a\":", 200000);
    add(&t, "1");
    add_repeated(&t, "}", 200000);
    assert_fits(use_queries_and_patches, &t);
    release(&t);
}

/* The text is the schema. */
static const char *use_schema(const text *t) {
    if (libjson_parse(doc, t->data, t->size, NULL))
        return "parse";
    libjson_schema *schema = libjson_schema_new(doc, libjson_root(doc), NULL);
    text data = {0};
    add_repeated(&data, "[", 1000);
    add(&data, "1.00000000000000000001");
    add_repeated(&data, "]", 1000);
    const char *failed =
        !schema ? "compile"
        : libjson_schema_parse(doc, data.data, data.size, schema, NULL) != LIBJSON_ERROR_SHAPE
            ? "validate"
        : libjson_status_of(libjson_schema_header(doc, schema, "t", LIBJSON_HEADER_CPP))
            ? "generate"
            : "";
    libjson_schema_free(schema);
    release(&data);
    return failed;
}

TEST(the_tallest_and_the_longest_schemas_fit_the_stack) {
    static const char *const links[] = {"{\"unevaluatedItems\":false,\"anyOf\":[false,",
                                        "{\"oneOf\":[{\"type\":\"null\"},"};
    text t = {0};
    for (size_t i = 0; i < COUNT(links); i++) {
        clear(&t);
        add_repeated(&t, links[i], 62);
        add(&t, "{\"type\":\"array\",\"items\":{\"$ref\":\"#/$defs/0\"}}");
        add_repeated(&t, "]}", 61);
        add(&t, "],\"$defs\":{\"0\":{\"type\":\"array\",\"items\":{\"$ref\":\"#\"}}}}");
        assert_fits(use_schema, &t);
    }
    clear(&t);
    add(&t, "{\"$ref\":\"#/$defs/0\",\"$defs\":{");
    for (int i = 0; i < 3000; i++)
        add_format(&t, "\"%d\":{\"type\":\"array\",\"items\":{\"$ref\":\"#/$defs/%d\"}},", i,
                   i + 1);
    add(&t, "\"3000\":{\"type\":\"string\"}}}");
    assert_fits(use_schema, &t);
    release(&t);
}

typedef struct tree {
    struct tree *a;
    size_t count;
    libjson_value leaf;
} tree;

static const libjson_struct tree_struct;
DESCRIBE(tree, LIBJSON_LIST(tree, a, count, .of = &tree_struct),
         LIBJSON_FIELD(tree, leaf, .optional = true));

static const char *use_struct(const text *t) {
    const libjson_binding *binding = bound(&tree_struct);
    for (size_t round = 0; round < 4; round++) {
        tree root;
        if (libjson_parse_struct(doc, t->data, t->size, binding, &root,
                                 &(libjson_parse_options){.max_depth = 1000000}))
            return "parse";
        if (libjson_stringify_struct(writer, binding, &root,
                                     &(libjson_write_options){.max_depth = 1000000}) ||
            strcmp(libjson_writer_text(writer, NULL), t->data) != 0)
            return "stringify";
    }
    return "";
}

TEST(deep_and_shallow_structs_fit_the_stack) {
    text t = {0};
    for (size_t depth = 1; depth <= 100000; depth *= 100000) {
        clear(&t);
        add_repeated(&t, "{\"a\":[", depth);
        add(&t, "{\"a\":[],\"leaf\":[");
        add_repeated(&t, "\"é\\n\",1.5,", 500);
        add(&t, "0]}");
        add_repeated(&t, "]}", depth);
        assert_fits(use_struct, &t);
    }
    release(&t);
}

static bool write_record(void *user, const libjson_record *record) {
    (void)user;
    return record->error ||
           !libjson_stringify(writer, record->value, &(libjson_write_options){LIBJSON_ECMASCRIPT});
}

/* The deepest chain of calls: from a run down to the hardest numbers and escapes. */
static const char *use_stream(const text *log) {
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/0", "/1"}, 2, NULL);
    const char *failed = "";
    for (size_t way = 0; way < 8; way++) {
        const libjson_stream_options options = {
            {way & 1 ? LIBJSON_REJECT_REPEATED_KEYS : 0, .picker = way & 2 ? picker : NULL},
            way & 4 ? LIBJSON_FRAMING_VALUES : LIBJSON_FRAMING_LINES};
        int fd = temporary_file(log);
        libjson_stream_open_fd(stream, fd, &options);
        if (libjson_stream_run(stream, 1, write_record, NULL) !=
            (way & 4 ? LIBJSON_ERROR_SYNTAX : 0))
            failed = "run";
        close(fd);
    }
    libjson_picker_free(picker);
    libjson_stream_free(stream);
    return failed;
}

TEST(a_run_over_hard_records_fits_the_stack) {
    text log = {0};
    for (size_t copies = 1; copies < 3000; copies *= 3) {
        add(&log, "[");
        add_repeated(&log, "\"é\\n\\ud800\",9007199254740993.00000000000000000000000001,1.5,",
                     copies);
        add(&log, "0]\n");
    }
    add(&log, "[\"C:\\Users\"]\n");
    assert_fits(use_stream, &log);
    release(&log);
}

static const char *go_through_codecs(const text *input) {
    nest_codec c = {0};
    nest n, cycle = {"", &cycle, 1};
    bind_nest(&c, 0);
    const libjson_status read =
        libjson_parse_struct(doc, input->data, input->size, c.binding, &n, NULL);
    const bool is_right =
        read ? read == LIBJSON_ERROR_DEPTH &&
                   libjson_stringify_struct(writer, c.binding, &cycle, NULL) == LIBJSON_ERROR_DEPTH
             : !libjson_stringify_struct(writer, c.binding, &n, NULL);
    libjson_binding_free(c.binding);
    return is_right ? "" : "codecs";
}

TEST(codecs_that_call_the_library_again_fit) {
    text name = {0};
    add(&name, "\"");
    add_repeated(&name, "long\\n", 3000);
    add(&name, "\"");
    for (size_t depth = 64; depth <= 500; depth += 436) {
        text json = nest_of_depth(depth, name.data);
        assert_fits(go_through_codecs, &json);
        release(&json);
    }
    release(&name);
}
