/* The direct reader at its own limits, through the public calls. test_kernels.c and test_follower.c
 * hold it against the reference on random input. */
#include "support/structs.h"

typedef struct item {
    const char *sku;
    uint32_t count;
} item;

typedef struct basket {
    item *items;
    size_t count;
    libjson_text *notes;
    size_t note_count;
} basket;

DESCRIBE(item, LIBJSON_FIELD(item, sku), LIBJSON_FIELD(item, count));
DESCRIBE(basket, LIBJSON_LIST(basket, items, count, .of = &item_struct),
         LIBJSON_LIST(basket, notes, note_count));

TEST(a_document_for_one_short_message_takes_under_4_kib) {
    libjson_picker *picker =
        libjson_picker_new(NULL, (const char *[]){"/items/0", "/notes/0"}, 2, NULL);
    const bool is_scalar = !strcmp(libjson_kernel(0), "scalar");
    text t = {0};
    for (size_t items = 0; items < (is_scalar ? 2 : 12); items++) {
        clear(&t);
        add(&t, "{\"notes\":[\"ring twice\"],\"items\":[");
        add_repeated(&t, "{\"sku\":\"green tea\",\"count\":2},", items);
        add(&t, "{\"sku\":\"cup\",\"count\":1}]}");
        for (size_t way = 0; way < 4; way++) {
            ledger l = {0};
            const libjson_allocator allocator = allocator_of(&l);
            libjson_doc *own = libjson_doc_new(&allocator);
            const libjson_parse_options options = {.picker = way == 1 ? picker : NULL};
            basket b;
            assert_ok(way < 2    ? libjson_parse(own, t.data, t.size, &options)
                      : way == 2 ? libjson_validate(own, t.data, t.size, NULL)
                                 : libjson_parse_struct(own, t.data, t.size, bound(&basket_struct),
                                                        &b, NULL));
            assert_in_range(l.peak, 1, 4095);
            libjson_doc_free(own);
        }
    }
    libjson_picker_free(picker);
    release(&t);
}

/* Keys that share their first sixteen bytes, or that differ only by NULs at the end. */
TEST(a_key_must_match_in_every_byte) {
    typedef struct wide {
        int8_t n[200];
    } wide;
    static char keys[200][40];
    static libjson_field fields[200];
    for (size_t count = 1; count <= 200; count += 1 + count / 2) {
        text t = {0};
        add(&t, "{\"\\u0000\":99");
        for (size_t i = 0; i < count; i++) {
            (void)snprintf(keys[i], sizeof keys[i], i ? "%.*s%zu" : "%.*s", (int)(i % 25),
                           "a key with a long beginning", i);
            fields[i] = (libjson_field)LIBJSON_FIELD(wide, n[0], .key = keys[i]);
            fields[i].offset = i;
            add_format(&t, ",\"%s\\u0000\":99,\"%s\":%zu,\"%sx\":99", keys[i], keys[i], i % 90,
                       keys[i]);
        }
        add(&t, "}");
        libjson_struct type = LIBJSON_STRUCT(wide, fields);
        type.field_count = count;
        wide w;
        assert_ok(parse_into(&type, t.data, &w, NULL));
        for (size_t i = 0; i < count; i++)
            assert_int_equal(w.n[i], i % 90);
        fields[count - 1].key = "absent";
        assert_int_equal(parse_into(&type, t.data, &w, NULL), LIBJSON_ERROR_SHAPE);
        assert_string_equal(libjson_doc_error(doc)->path, "/absent");
        release(&t);
    }
}

typedef struct chain {
    struct chain *next;
    int n;
} chain;

static const libjson_struct chain_struct;
DESCRIBE(chain, LIBJSON_FIELD(chain, next, .of = &chain_struct),
         LIBJSON_FIELD(chain, n, .optional = true));

/* It fills and skips only 64 levels, and then the long way takes over. */
TEST(the_depth_limit_holds_exactly_in_what_is_filled_and_what_is_skipped) {
    text t = {0};
    for (size_t filled = 1; filled < 140; filled += 1 + filled / 70 * 30) {
        for (size_t skipped = 0; skipped < 70; skipped += skipped < 2 || skipped > 61 ? 1 : 60) {
            clear(&t);
            add_repeated(&t, "{\"next\":", filled - 1);
            add(&t, "{\"x\":");
            add_repeated(&t, "[", skipped);
            add(&t, "0");
            add_repeated(&t, "]", skipped);
            add(&t, ",\"n\":7");
            add_repeated(&t, "}", filled);
            libjson_parse_options options = {.max_depth = (uint32_t)(filled + skipped)};
            chain first;
            assert_ok(
                libjson_parse_struct(doc, t.data, t.size, bound(&chain_struct), &first, &options));
            const chain *last = &first;
            for (size_t i = 1; i < filled; i++)
                last = last->next;
            assert_true(last->n == 7 && !last->next);
            assert_ok(libjson_validate(doc, t.data, t.size, &options));
            if (!--options.max_depth)
                continue;
            assert_int_equal(
                libjson_parse_struct(doc, t.data, t.size, bound(&chain_struct), &first, &options),
                LIBJSON_ERROR_DEPTH);
            assert_int_equal(libjson_validate(doc, t.data, t.size, &options), LIBJSON_ERROR_DEPTH);
        }
    }
    release(&t);
}

typedef struct envelope {
    libjson_text before, after;
    libjson_value body, more;
} envelope;

DESCRIBE(envelope, LIBJSON_FIELD(envelope, before), LIBJSON_FIELD(envelope, body),
         LIBJSON_FIELD(envelope, more), LIBJSON_FIELD(envelope, after));

/* The tape grows while the struct has strings in the copy, and the copy is made in chunks. */
TEST(free_form_members_of_any_size_leave_the_strings_around_them_alone) {
    text t = {0};
    for (size_t count = 0; count < 3000; count += 1 + count / 3) {
        clear(&t);
        add(&t, "{\"before\":\"a\\nb\",\"body\":[");
        add_repeated(&t, "{\"é\\t\":1e+400},", count);
        add(&t, "123456789012345678901234567890],\"more\":{\"k\":[]},\"after\":\"z\"}");
        assert_string_equal(rewritten(&envelope_struct, t.data), t.data);
    }
    release(&t);
}

TEST(a_picker_finds_elements_at_any_position) {
    text t = {0};
    for (size_t i = 0; i < 200; i++)
        add_format(&t, "%c%zu", i ? ',' : '[', 1000 + i);
    add(&t, "]");
    static const char *const pointers[] = {"/9", "/10", "/73", "/137", "/0", "/01", "/199", "/200"};
    libjson_picker *picker = libjson_picker_new(NULL, pointers, COUNT(pointers), NULL);
    assert_ok(libjson_parse(doc, t.data, t.size, &(libjson_parse_options){.picker = picker}));
    assert_json(libjson_root(doc), "[1009,1010,1073,1137,1000,null,1199,null]");
    libjson_picker_free(picker);
    release(&t);
}

typedef struct tagged {
    int type, body, first, second, last;
} tagged;

static libjson_status copy_type(void *user, libjson_doc *d, libjson_value value, void *member) {
    (void)user, (void)d, (void)value;
    *(int *)member = ((const tagged *)(void *)((char *)member - offsetof(tagged, body)))->type;
    return LIBJSON_OK;
}

static libjson_status count_call(void *user, libjson_doc *d, libjson_value value, void *member) {
    (void)d, (void)value;
    *(int *)member = ++*(int *)user;
    return LIBJSON_OK;
}

static int codec_calls;
static const libjson_codec copying = {copy_type}, counting = {count_call, .user = &codec_calls};
DESCRIBE(tagged, LIBJSON_FIELD(tagged, type, .default_json = "7"),
         LIBJSON_FIELD(tagged, body, .codec = &copying),
         LIBJSON_FIELD(tagged, first, .codec = &counting, .default_json = "0"),
         LIBJSON_FIELD(tagged, second, .codec = &counting),
         LIBJSON_FIELD(tagged, last, .codec = &counting, .default_json = "0"));

/* Version 1.1 did so in a new document, though it made no promise. */
TEST(a_new_document_calls_codecs_in_the_order_of_their_fields) {
    static const char *const texts[] = {
        "{\"body\":0,\"first\":0,\"second\":0,\"last\":0}", "{\"body\":0,\"second\":0}",
        "{\"last\":0,\"second\":0,\"first\":0,\"body\":0}",
        "{\"body\":0,\"second\":0,\"first\":null}",
        "{\"body\":0,\"first\":0,\"second\":0,\"last\":0,\"type\":null}"};
    const libjson_binding *binding = bound(&tagged_struct); /* which tries the defaults */
    for (size_t i = 0; i < COUNT(texts); i++) {
        tagged t;
        codec_calls = 0;
        libjson_doc *own = libjson_doc_new(NULL);
        assert_ok(libjson_parse_struct(own, texts[i], strlen(texts[i]), binding, &t, NULL));
        libjson_doc_free(own);
        assert_memory_equal(&t, (&(tagged){7, 7, 1, 2, 3}), sizeof t);
    }
}

typedef struct sparse_row {
    int id;
    char name[252];
} sparse_row;

typedef struct sparse_rows {
    sparse_row *rows;
    size_t count;
} sparse_rows;

DESCRIBE(sparse_row, LIBJSON_FIELD(sparse_row, id));
DESCRIBE(sparse_rows, LIBJSON_LIST(sparse_rows, rows, count, .of = &sparse_row_struct));

static void add_rows(text *t, size_t count) {
    add(t, "{\"rows\":[");
    add_repeated(t, "{\"id\":1},", count - 1);
    add(t, "{\"id\":2}]}\n");
}

/* The long way needs one list of the exact size, and a tape. */
TEST(the_lists_that_a_reader_outgrew_do_not_keep_a_text_from_fitting) {
    text t = {0};
    add_rows(&t, 1100);
    for (size_t cap = 400000; cap < 2400000; cap += 9000) {
        ledger l = {.cap = cap};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_doc *own = libjson_doc_new(&allocator);
        sparse_rows r;
        assert_ok(libjson_parse_struct(own, t.data, t.size, bound(&sparse_rows_struct), &r, NULL));
        assert_true(r.count == 1100 && r.rows[1098].id == 1 && r.rows[1099].id == 2);
        libjson_doc_free(own);

        libjson_stream *stream = libjson_stream_new(&allocator);
        const libjson_stream_options options = {.binding = bound(&sparse_rows_struct)};
        const libjson_record *record;
        assert_ok(libjson_stream_open_buffer(stream, t.data, t.size, &options));
        assert_ok(libjson_stream_next(stream, &record));
        assert_int_equal(((const sparse_rows *)record->object)->count, 1100);
        libjson_stream_free(stream);
    }
    release(&t);
}

/* The bound is that of docs/structs.md. */
TEST(a_growing_list_takes_at_most_four_times_its_size) {
    text t = {0};
    for (size_t count = 30; count < 5000; count += 1 + count / 16) {
        clear(&t);
        add_rows(&t, count);
        ledger l = {0};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_doc *own = libjson_doc_new(&allocator);
        sparse_rows r;
        assert_ok(libjson_parse_struct(own, t.data, t.size, bound(&sparse_rows_struct), &r, NULL));
        assert_in_range(l.peak, 1, 4 * count * sizeof(sparse_row) + t.size + 8192);
        libjson_doc_free(own);
    }
    release(&t);
}
