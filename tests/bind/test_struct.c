/* From text to structs: the rules that hold for all members, and the options. */
#include "support/structs.h"

#include <pthread.h>

typedef struct address {
    const char *city;
} address;
typedef struct item {
    libjson_text sku;
    uint32_t count;
    float price;
} item;
typedef struct order {
    uint64_t id;
    const char *note;
    address ship_to;
    item *items;
    size_t item_count;
    double *weights;
    size_t weight_count;
} order;

DESCRIBE(address, LIBJSON_FIELD(address, city));
DESCRIBE(item, LIBJSON_FIELD(item, sku), LIBJSON_FIELD(item, count),
         LIBJSON_FIELD(item, price, .key = "unit-price"));
DESCRIBE(order, LIBJSON_FIELD(order, id), LIBJSON_FIELD(order, note, .optional = true),
         LIBJSON_FIELD(order, ship_to, .of = &address_struct),
         LIBJSON_LIST(order, items, item_count, .of = &item_struct),
         LIBJSON_LIST(order, weights, weight_count));

#define ITEM "{\"sku\":\"a\",\"count\":2,\"unit-price\":19.99}"
#define HEAD "{\"id\":7,\"ship_to\":{\"city\":\"Oslo\"},"
#define ORDER HEAD "\"items\":[" ITEM "],\"weights\":[0.5,2]}"

TEST(an_order_is_read_and_outlives_its_text_and_its_binding) {
    order o;
    assert_ok(parse_into(&order_struct, ORDER, &o, NULL));
    bound(&item_struct);
    assert_true(o.id == 7 && !o.note && o.item_count == 1 && o.weight_count == 2);
    assert_string_equal(o.ship_to.city, "Oslo");
    assert_true(o.items[0].sku.length == 1 && o.items[0].count == 2 &&
                o.items[0].price == (float)19.99F);
    assert_true(o.weights[0] == 0.5 && o.weights[1] == 2);
    assert_string_equal(text_of_struct(&order_struct, &o, NULL), ORDER);
    assert_kind(libjson_root(doc), LIBJSON_UNDEFINED);
}

TEST(keys_come_in_any_order_may_be_escaped_and_unknown_ones_are_passed_over) {
    assert_string_equal(
        rewritten(&order_struct,
                  " {\"weights\" : [5e-1, 2], \"x\":{\"id\":[]}, \"it\\u0065ms\":[" ITEM
                  "],\"note\":null,\"ship_to\":{\"city\":\"Oslo\"},\"id\":7.0}\n"),
        ORDER);
}

TEST(the_last_repeat_wins_whole_whatever_the_earlier_ones_were) {
    assert_string_equal(rewritten(&order_struct,
                                  "{\"id\":\"x\",\"note\":\"n\",\"note\":null,\"items\":[" ITEM
                                  "," ITEM ",3],\"weights\":[1,2,3],\"ship_to\":7,\"id\":7,"
                                  "\"ship_to\":{\"city\":\"Oslo\"},\"items\":[" ITEM
                                  "],\"weights\":[0.5,2]}"),
                        ORDER);
    assert_string_equal(
        rewritten(&order_struct, HEAD "\"items\":[],\"weights\":[],\"ship_to\":{}}"),
        "/ship_to/city: expected a string, found nothing: it is missing");
}

TEST(a_misfit_has_its_path_its_place_and_what_was_expected_and_found) {
    order o;
    assert_int_equal(parse_into(&order_struct,
                                HEAD "\"weights\":[],\"items\":[" ITEM "," ITEM
                                     ",\n {\"sku\":\"é\",\"count\":-1}]}",
                                &o, NULL),
                     LIBJSON_ERROR_SHAPE);
    const libjson_error *e = libjson_doc_error(doc);
    assert_string_equal(e->path, "/items/2/count");
    assert_string_equal(e->message, "expected a whole number from 0 to 4294967295, found -1");
    assert_true(e->line == 2 && e->column == 21);

    assert_int_equal(parse_into(&order_struct,
                                HEAD "\"weights\":[],\"items\":[\n\n  {\"sku\":\"\",\"count\":1}]}",
                                &o, NULL),
                     LIBJSON_ERROR_SHAPE);
    assert_string_equal(libjson_doc_error(doc)->path, "/items/0/unit-price");
    assert_true(libjson_doc_error(doc)->line == 3 && libjson_doc_error(doc)->column == 3);
    assert_string_equal(rewritten(&order_struct, "[]"),
                        ": expected an object, found an array of 0 elements");
    assert_string_equal(rewritten(&order_struct, "null"), ": expected an object, found null");
    assert_string_equal(rewritten(&order_struct, HEAD "\"items\":null}"),
                        "/items: expected an array, found null");
}

TEST(a_syntax_error_anywhere_outranks_a_wrong_type) {
    static const char *const texts[] = {"{\"id\":\"x\",\"other\":[01]}",
                                        ORDER "x",
                                        HEAD "\"items\":[],\"weights\":[],\"x\":\"\\q\"}",
                                        HEAD "\"items\":[],\"weights\":[],\"x\":\"\xC3\"}",
                                        HEAD,
                                        ""};
    for (size_t i = 0; i < COUNT(texts); i++) {
        order o;
        const libjson_error expected = *refused(texts[i], strlen(texts[i]), 0);
        assert_int_equal(parse_into(&order_struct, texts[i], &o, NULL), expected.code);
        assert_int_equal(libjson_doc_error(doc)->offset, expected.offset);
    }
}

/* ---- Options of fields and structs ---- */

typedef struct settings {
    int port, level;
    bool has_level;
    const char *host;
    int *ports;
    int port_count;
    address home;
    libjson_value extra;
} settings;

DESCRIBE(settings, LIBJSON_FIELD(settings, port, .default_json = "80"),
         LIBJSON_FIELD(settings, level, .present = LIBJSON_PRESENT(settings, has_level)),
         LIBJSON_FIELD(settings, host, .key = "a/b~", .omit_empty = true),
         LIBJSON_LIST(settings, ports, port_count, .default_json = "[1, 2]"),
         LIBJSON_FIELD(settings, home, .of = &address_struct,
                       .default_json = "{\"city\":\"Rome\"}"),
         LIBJSON_FIELD(settings, extra, .optional = true));

TEST(what_is_absent_or_null_gets_its_default_and_a_flag_tells) {
    const char *defaults = "{\"port\":80,\"ports\":[1,2],\"home\":{\"city\":\"Rome\"}}";
    assert_string_equal(rewritten(&settings_struct, "{}"), defaults);
    assert_string_equal(
        rewritten(&settings_struct,
                  "{\"port\":null,\"level\":null,\"a/b~\":\"\",\"ports\":null,\"home\":null}"),
        defaults);
    const char *given = "{\"port\":0,\"level\":0,\"a/"
                        "b~\":\"h\",\"ports\":[],\"home\":{\"city\":\"\"},\"extra\":null}";
    assert_string_equal(rewritten(&settings_struct, given), given);
    assert_string_equal(rewritten(&settings_struct, "{\"a/b~\":1}"),
                        "/a~1b~0: expected a string, found 1");
}

TEST(a_struct_may_refuse_unknown_keys) {
    static const libjson_struct strict =
        LIBJSON_STRUCT(address, address_fields, .refuse_unknown = true);
    assert_string_equal(rewritten(&strict, "{\"city\":\"a\"}"), "{\"city\":\"a\"}");
    assert_string_equal(rewritten(&strict, "{\"city\":\"a\",\"cty\":1}"),
                        "/cty: expected the key \"city\", found the unknown key \"cty\"");
}

typedef struct row {
    double *cells;
    size_t count;
} row;
typedef struct table {
    row *rows;
    size_t count;
} table;

TEST(the_root_may_be_a_list_and_a_list_may_hold_lists) {
    static const libjson_field row_fields[] = {LIBJSON_LIST(row, cells, count)};
    static const libjson_struct row_struct = LIBJSON_STRUCT(row, row_fields, .bare = true);
    static const libjson_field table_fields[] = {
        LIBJSON_LIST(table, rows, count, .of = &row_struct)};
    static const libjson_struct table_struct = LIBJSON_STRUCT(table, table_fields, .bare = true);
    assert_string_equal(rewritten(&table_struct, "[[1,2.5],[],[3]]"), "[[1,2.5],[],[3]]");
    assert_string_equal(rewritten(&table_struct, "[[1],[true]]"),
                        "/1/0: expected a number, found true");

    text t = {0};
    add(&t, "[[0]");
    for (size_t i = 1; i < 300; i++) {
        add(&t, ",[");
        for (size_t j = 0; j < i * 7 % 300; j++)
            add_format(&t, "%s%zu.5", j ? "," : "", i * j);
        add(&t, "]");
    }
    add(&t, "]");
    assert_true(!strcmp(rewritten(&table_struct, t.data), t.data));
    release(&t);
}

/* The tables are filled in as another language would. */
TEST(a_struct_may_have_thousands_of_members) {
    enum { MEMBERS = 3000 };
    static char names[MEMBERS][8];
    static libjson_field fields[MEMBERS];
    text t = {0};
    for (size_t count = 63; count <= MEMBERS; count += count < 66 ? 1 : 978) {
        clear(&t);
        for (size_t i = 0; i < count; i++) {
            (void)snprintf(names[i], sizeof names[i], "m%zu", i);
            fields[i] = (libjson_field){.name = names[i],
                                        .offset = 2 * i,
                                        .size = 2,
                                        .value = {0, 2, LIBJSON_TYPE_UNSIGNED}};
            add_format(&t, "%c\"m%zu\":%zu", i ? ',' : '{', i, i);
        }
        add(&t, "}");
        const libjson_struct wide = {.size = 2 * count, .fields = fields, .field_count = count};
        assert_true(!strcmp(rewritten(&wide, t.data), t.data));
        strrchr(t.data, 'm')[0] = 'n';
        assert_contains(rewritten(&wide, t.data), names[count - 1]);
        assert_int_equal(libjson_doc_error(doc)->code, LIBJSON_ERROR_SHAPE);
    }
    release(&t);
}

/* ---- Options of the parse ---- */

static libjson_value shout(const libjson_visit *visit) {
    return libjson_kind_of(visit->value) == LIBJSON_STRING ? libjson_string(visit->doc, "HEY")
                                                           : visit->value;
}

static const char *city_with(const char *json, libjson_parse_options options) {
    address a;
    const libjson_status status = parse_into(&address_struct, json, &a, &options);
    return status ? libjson_status_text(status) : a.city;
}

#define assert_refused(json, code, ...)                                                            \
    assert_string_equal(city_with(json, (libjson_parse_options){__VA_ARGS__}),                     \
                        libjson_status_text(code))

TEST(every_parse_option_works) {
    assert_string_equal(city_with("{city:'a', /**/}", (libjson_parse_options){LIBJSON_JSON5}), "a");
    assert_string_equal(
        city_with("{\"city\":\"\xE9\"}", (libjson_parse_options){LIBJSON_REPLACE_INVALID}),
        "\xEF\xBF\xBD");
    assert_string_equal(
        city_with("{\"city\":\"\\ud800\"}", (libjson_parse_options){LIBJSON_REPLACE_SURROGATES}),
        "\xEF\xBF\xBD");
    assert_string_equal(city_with("\xEF\xBB\xBF{\"city\":\"a\"}", (libjson_parse_options){0}), "a");
    assert_string_equal(city_with("{\"city\":\"a\"}", (libjson_parse_options){.reviver = shout}),
                        "HEY");
    assert_refused("{\"city\":\"a\",\"x\":\"\\ud800\"}", LIBJSON_ERROR_ENCODING,
                   LIBJSON_REJECT_SURROGATES);
    assert_refused("{\"city\":\"a\",\"x\":1,\"x\":2}", LIBJSON_ERROR_REPEATED_KEY,
                   LIBJSON_REJECT_REPEATED_KEYS);
    assert_refused("{\"city\":\"a\",\"x\":[[]]}", LIBJSON_ERROR_DEPTH, .max_depth = 2);
    assert_refused("{\"city\":\"a\"} ", LIBJSON_ERROR_SIZE, .max_size = 12);
    assert_refused("{\"city\":\"a\"}", LIBJSON_ERROR_MISUSE, LIBJSON_ASCII);

    order o;
    const char *large =
        "{\"id\":9007199254740993,\"ship_to\":{\"city\":\"\"},\"items\":[],\"weights\":[1.50]}";
    assert_ok(parse_into(&order_struct, large, &o, &(libjson_parse_options){LIBJSON_KEEP_NUMBERS}));
    assert_true(o.id == 9007199254740993 && o.weights[0] == 1.5);
    assert_ok(parse_into(&order_struct, large, &o, &(libjson_parse_options){LIBJSON_ECMASCRIPT}));
    assert_true(o.id == 9007199254740992);

    text utf8 = {0};
    add(&utf8, ORDER);
    text wide = encoded(&utf8, 2, true);
    assert_ok(libjson_parse_struct(doc, wide.data, wide.size, bound(&order_struct), &o,
                                   &(libjson_parse_options){LIBJSON_DETECT_ENCODING}));
    assert_string_equal(o.ship_to.city, "Oslo");
    release(&utf8);
    release(&wide);
}

TEST(with_a_picker_the_struct_is_made_from_what_is_picked) {
    static const libjson_field fields[] = {LIBJSON_LIST(row, cells, count)};
    static const libjson_struct picked = LIBJSON_STRUCT(row, fields, .bare = true);
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/2", "/0"}, 2, NULL);
    row r;
    assert_ok(parse_into(&picked, "[1,2,3]", &r, &(libjson_parse_options){.picker = picker}));
    assert_true(r.count == 2 && r.cells[0] == 3 && r.cells[1] == 1);
    libjson_picker_free(picker);
}

TEST(null_arguments_are_misuse) {
    order o;
    assert_int_equal(libjson_parse_struct(doc, "{}", 2, NULL, &o, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_parse_struct(doc, "{}", 2, bound(&order_struct), NULL, NULL),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_parse_struct(NULL, "{}", 2, bound(&order_struct), &o, NULL),
                     LIBJSON_ERROR_MEMORY);
    assert_int_equal(libjson_stringify_struct(writer, NULL, &o, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stringify_struct(writer, bound(&order_struct), NULL, NULL),
                     LIBJSON_ERROR_MISUSE);
}

/* ---- Memory ---- */

static void assert_warm_after_one_text(const libjson_struct *type, const char *json) {
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    libjson_writer *out = libjson_writer_new(&allocator);
    libjson_binding *binding = libjson_binding_new(&allocator, type, NULL);
    size_t calls = 0;
    for (size_t round = 0; round < 100; round++) {
        medley object;
        assert_ok(libjson_parse_struct(own, json, strlen(json), binding, &object, NULL));
        assert_ok(libjson_stringify_struct(out, binding, &object, NULL));
        calls = round ? calls : l.calls;
        assert_int_equal(l.calls, calls);
    }
    libjson_binding_free(binding);
    libjson_writer_free(out);
    libjson_doc_free(own);
    assert_int_equal(l.live, 0);
}

TEST(once_warm_nothing_is_allocated) {
    assert_warm_after_one_text(&medley_struct, MEDLEY);
    assert_warm_after_one_text(&settings_struct, "{}");
    text t = {0};
    for (size_t items = 1; items < 30000; items *= 4) {
        clear(&t);
        add(&t, HEAD "\"items\":[");
        add_repeated(&t, ITEM ",", items);
        add(&t, ITEM "],\"weights\":[");
        add_repeated(&t, "1,", items);
        add(&t, "1]}");
        assert_warm_after_one_text(&order_struct, t.data);
    }
    release(&t);
}

TEST(a_document_with_its_own_allocator_takes_no_memory_to_learn_in_unless_it_binds) {
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/id"}, 1, NULL);
    for (size_t round = 0; round < 100; round++)
        assert_ok(libjson_parse(own, ORDER, strlen(ORDER),
                                &(libjson_parse_options){.picker = round % 2 ? picker : NULL}));
    assert_in_range(l.peak, 1, 16 << 10);
    libjson_picker_free(picker);
    libjson_doc_free(own);
}

typedef struct page {
    _Alignas(256) int id;
} page;
typedef struct book {
    page *pages, *cover;
    uint8_t count;
} book;

DESCRIBE(page, LIBJSON_FIELD(page, id));
DESCRIBE(book, LIBJSON_LIST(book, pages, count, .of = &page_struct),
         LIBJSON_FIELD(book, cover, .of = &page_struct));

TEST(lists_and_pointees_are_aligned_for_their_type) {
    book b;
    assert_ok(parse_into(&book_struct, "{\"pages\":[{\"id\":1}],\"cover\":{\"id\":2}}", &b, NULL));
    assert_int_equal(((uintptr_t)b.pages | (uintptr_t)b.cover) % 256, 0);
}

TEST(a_narrow_count_limits_the_memory_of_a_list) {
    text t = {0};
    add(&t, "{\"pages\":[");
    add_repeated(&t, "{\"id\":1},", 100000);
    add(&t, "{\"id\":1}]}");
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    book b;
    assert_int_equal(libjson_parse_struct(own, t.data, t.size, bound(&book_struct), &b, NULL),
                     LIBJSON_ERROR_SHAPE);
    assert_in_range(l.peak, 1, 100000 * sizeof(page) / 2);
    libjson_doc_free(own);
    release(&t);
}

/* ---- Streams and threads ---- */

typedef struct totals {
    _Atomic uint64_t ids, misfit_lines, others;
} totals;

static bool add_up(void *user, const libjson_record *record) {
    totals *sum = user;
    const order *o = record->object;
    if (o)
        sum->ids += o->id + o->items[0].count - 2;
    else if (record->error->code == LIBJSON_ERROR_SHAPE && !strcmp(record->error->path, "/id"))
        sum->misfit_lines += record->error->line;
    else
        sum->others++;
    return !o == !!record->error && libjson_kind_of(record->value) == LIBJSON_UNDEFINED;
}

TEST(a_stream_gives_a_struct_for_each_record_on_threads_too) {
    text log = {0}, misfits = {0}, rejects = {0};
    uint64_t ids = 0, misfit_lines = 0;
    for (size_t line = 1; line <= 30000; line++) {
        const size_t start = log.size;
        add_format(&log, "{\"id\":%s%zu,%s\n", line % 97 ? "" : "-", line,
                   ORDER + strlen("{\"id\":7,"));
        *(line % 97 ? &ids : &misfit_lines) += line;
        add(&misfits, line % 97 ? "" : log.data + start);
    }
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t threads = 1; threads <= 3; threads++) {
        totals sum = {0};
        clear(&rejects);
        const libjson_stream_options options = {
            .binding = bound(&order_struct), .rejects = add_to_text, .rejects_user = &rejects};
        assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, &options));
        assert_ok(libjson_stream_run(stream, threads, add_up, &sum));
        assert_true(sum.ids == ids && sum.misfit_lines == misfit_lines && !sum.others);
        assert_true(!strcmp(rejects.data, misfits.data));
    }
    libjson_stream_free(stream);
    release(&log);
    release(&misfits);
    release(&rejects);
}

static void *rewrite_medleys(void *binding) {
    libjson_doc *own = libjson_doc_new(NULL);
    libjson_writer *out = libjson_writer_new(NULL);
    bool fine = true;
    medley m;
    for (size_t round = 0; fine && round < 200; round++)
        fine = !libjson_parse_struct(own, MEDLEY, strlen(MEDLEY), binding, &m, NULL) &&
               !libjson_stringify_struct(out, binding, &m, NULL) &&
               !strcmp(libjson_writer_text(out, NULL), MEDLEY);
    libjson_writer_free(out);
    libjson_doc_free(own);
    return fine ? binding : NULL;
}

TEST(threads_share_a_binding) {
    void *binding = (void *)bound(&medley_struct), *results[3];
    pthread_t threads[3];
    for (size_t i = 0; i < COUNT(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, rewrite_medleys, binding), 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        pthread_join(threads[i], &results[i]);
    assert_true(results[0] && results[1] && results[2]);
}
