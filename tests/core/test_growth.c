/* Memory and work that must not grow faster than the input. No clock is read here: each input is so
 * large that a quadratic or exponential way would not end. */
#include "support/support.h"

/* {"key0":0,"key1":1,...}, with "key" as given. */
static text large_object(const char *prefix, size_t count) {
    text json = {0};
    for (size_t i = 0; i < count; i++)
        add_format(&json, "%c\"%s%zu\":%zu", i ? ',' : '{', prefix, i, i);
    add(&json, "}");
    return json;
}

/* ---- Memory ---- */

/* Many programs make a document for each message, and glibc's malloc is far quicker up to this
 * size. */
TEST(a_new_document_is_one_small_block) {
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    assert_int_equal(l.calls, 1);
    assert_in_range(l.peak, 1, 1032);
    libjson_doc_free(own);
}

TEST(a_reused_document_follows_its_largest_load) {
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_doc *own = libjson_doc_new(&allocator);
    text json = {0};
    add_repeated(&json, "[1", 1);
    add_repeated(&json, ",1", 20000);
    size_t first_peak = 0;
    for (size_t round = 0; round < 120; round++) {
        add_repeated(&json, ",1", 50);
        add(&json, "]");
        const libjson_parse_options options = {round % 2 ? LIBJSON_ECMASCRIPT : 0};
        assert_ok(libjson_parse(own, json.data, json.size--, &options));
        assert_ok(libjson_append(libjson_edit(own, libjson_root(own)), libjson_null()));
        first_peak = round == 1 ? l.peak : first_peak;
    }
    assert_in_range(l.peak, first_peak, 2 * first_peak);
    libjson_doc_free(own);
    release(&json);
}

TEST(the_same_mix_of_sizes_soon_allocates_nothing) {
    static char filler[300000];
    memset(filler, 'x', sizeof filler);
    for (uint64_t seed = 0; seed < 20; seed++) {
        ledger l = {0};
        libjson_allocator allocator = allocator_of(&l);
        libjson_doc *own = libjson_doc_new(&allocator);
        size_t calls = 0;
        for (size_t round = 0; round < 8; round++) {
            rng r = {seed};
            calls = l.calls;
            for (size_t i = 0; i < 40; i++) {
                if (i % 8 == 0)
                    libjson_doc_reset(own);
                size_t size = below(&r, below(&r, 3) ? 3000 : sizeof filler);
                assert_kind(libjson_string_n(own, filler, size), LIBJSON_STRING);
            }
        }
        assert_int_equal(l.calls, calls);
        libjson_doc_free(own);
    }
}

/* Writes to a sink as JavaScript does, and returns the most memory that the writer had. */
static size_t peak_of_writing(libjson_value value, const char *expected) {
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_writer *own = libjson_writer_new(&allocator);
    text out = {0};
    assert_ok(libjson_stringify(
        own, value,
        &(libjson_write_options){LIBJSON_ECMASCRIPT, .sink = add_to_text, .sink_user = &out}));
    assert_true(strcmp(out.data, expected) == 0);
    libjson_writer_free(own);
    release(&out);
    return l.peak;
}

TEST(a_sink_bounds_the_writer_in_javascripts_mode_too) {
    for (size_t way = 0; way < 4; way++) {
        text json = large_object(way & 1 ? "" : "key", 200000);
        libjson_value root = parsed_with(json.data, way & 2 ? LIBJSON_ECMASCRIPT : 0);
        assert_in_range(peak_of_writing(root, json.data), 1, 1 << 20);
        release(&json);
    }
}

TEST(one_repeat_in_a_large_object_is_found) {
    for (size_t key = 0; key < 12; key++) {
        text json = large_object("key", 150000), expected = large_object("key", 150000);
        json.size--;
        add_format(&json, ",\"key%zu\":%zu}", 12345 * key, 12345 * key);
        assert_in_range(peak_of_writing(parsed(json.data), expected.data), 1, 250 * 150000);
        release(&json);
        release(&expected);
    }
}

/* ---- Work ---- */

enum { MANY = 400000 };

TEST(a_long_list_of_keys_is_linear) {
    text json = large_object("k", MANY), records = {0}, expected = {0};
    libjson_doc *own = libjson_doc_new(NULL);
    libjson_value keys = libjson_array(own), key;
    for (libjson_iter it = libjson_iterate(parsed(json.data)); libjson_next(&it, &key, NULL);)
        assert_ok(libjson_append(keys, libjson_copy(own, key)));
    const libjson_write_options listed = {.keys = keys};
    assert_true(strcmp(json_of(libjson_root(doc), &listed), json.data) == 0);

    add(&records, "[");
    add_repeated(&records, "{\"k7\":1,\"x\":2,\"k3\":3,\"k7\":4},", 50000);
    add(&records, "0]");
    add(&expected, "[");
    add_repeated(&expected, "{\"k3\":3,\"k7\":4},", 50000);
    add(&expected, "0]");
    assert_true(strcmp(json_of(parsed(records.data), &listed), expected.data) == 0);
    assert_true(strcmp(json_of(libjson_copy(doc, libjson_root(doc)), &listed), expected.data) == 0);
    libjson_doc_free(own);
    release(&json);
    release(&records);
    release(&expected);
}

TEST(a_picker_of_many_pointers_is_linear) {
    text json = {0}, names = {0}, members = large_object("", MANY);
    add_format(&json, "{\"a\":[");
    for (size_t i = 0; i < MANY; i++)
        add_format(&json, "[%zu],", i);
    add(&json, "0],\"o\":");
    add(&json, members.data);
    add(&json, "}");
    for (size_t i = 0; i < MANY; i++) {
        add_format(&names, i % 4 == 0 ? "/a" : i % 4 == 1 ? "/a/%zu/0" : "/o/%zu", i);
        add_bytes(&names, "", 1);
    }
    const char **pointers = malloc(MANY * sizeof *pointers), *name = names.data;
    for (size_t i = 0; i < MANY; i++, name += strlen(name) + 1)
        pointers[i] = name;
    libjson_picker *picker = libjson_picker_new(NULL, pointers, MANY, NULL);
    assert_ok(libjson_parse(doc, json.data, json.size, &(libjson_parse_options){.picker = picker}));
    for (size_t i = 0; i < MANY; i++) {
        libjson_value picked = libjson_get_at(libjson_root(doc), i);
        uint64_t number = libjson_size(picked);
        libjson_as_uint64(picked, &number);
        assert_int_equal(number, i % 4 ? i : MANY + 1);
    }
    libjson_picker_free(picker);
    free(pointers);
    release(&json);
    release(&names);
    release(&members);
}

TEST(taking_an_early_member_and_removing_it_is_linear) {
    text json = large_object("k", MANY);
    for (size_t kept = 0; kept < 2; kept++) {
        libjson_value object = libjson_edit(doc, parsed(json.data)), key = {0}, value = {0};
        for (uint64_t next = kept, number = 0; next < MANY; next++) {
            libjson_iter it = libjson_iterate(object);
            const char *name = "";
            for (size_t i = 0; i <= kept; i++)
                assert_true(libjson_next(&it, &key, &value));
            assert_true(libjson_as_uint64(value, &number) && number == next);
            assert_true(libjson_as_string(key, &name, NULL));
            assert_ok(libjson_remove(object, name));
        }
        assert_json(object, kept ? "{\"k0\":0}" : "{}");
    }
    release(&json);
}

/* Each level holds the one below it twice: in an array, or in an object. */
static libjson_value doubled(size_t levels, libjson_value value) {
    for (size_t level = 0; level < levels; level++) {
        libjson_value pair = level % 2 ? libjson_array(doc) : libjson_object(doc);
        assert_ok(level % 2 ? libjson_append(pair, value) : libjson_set(pair, "0", value));
        assert_ok(level % 2 ? libjson_append(pair, value) : libjson_set(pair, "1", value));
        value = pair;
    }
    return value;
}

TEST(shared_containers_are_compared_and_copied_once) {
    libjson_value one = doubled(200, libjson_int64(1)), uneven = libjson_array(doc);
    assert_true(is_equal(one, doubled(200, libjson_double(1))));
    assert_ok(libjson_append(uneven, doubled(199, libjson_int64(1))));
    assert_ok(libjson_append(uneven, doubled(199, libjson_int64(2))));
    assert_false(is_equal(one, uneven));

    libjson_doc *own = libjson_doc_new(NULL);
    assert_true(is_equal(libjson_copy(own, one), one));
    assert_ok(libjson_append(uneven, uneven));
    assert_int_equal(libjson_status_of(libjson_copy(own, uneven)), LIBJSON_ERROR_CYCLE);
    libjson_doc_free(own);
}

TEST(a_copy_of_sharing_within_sharing_is_small_whatever_lies_beside_or_below_it) {
    text numbers = {0};
    add(&numbers, "[0");
    add_repeated(&numbers, ",1", 100000);
    add(&numbers, "]");
    libjson_value many = parsed(numbers.data), beside = libjson_edit(doc, many);
    assert_ok(libjson_append(beside, doubled(32, libjson_null())));
    const libjson_value cases[] = {doubled(18, libjson_string_n(doc, numbers.data, 4096)),
                                   doubled(16, many), doubled(23, libjson_null()), beside};
    for (size_t i = 0; i < COUNT(cases); i++) {
        ledger l = {.cap = 32 << 20};
        libjson_allocator allocator = allocator_of(&l);
        libjson_doc *own = libjson_doc_new(&allocator);
        assert_true(is_equal(libjson_copy(own, cases[i]), cases[i]));
        libjson_doc_free(own);
    }
    release(&numbers);
}

TEST(the_copies_of_a_shared_container_can_be_edited_apart) {
    libjson_value rows = libjson_array(doc), row = doubled(2, libjson_null());
    for (size_t i = 0; i < 50000; i++) /* enough that the copy stops to measure */
        assert_ok(libjson_append(rows, row));
    libjson_value copy = libjson_copy(doc, rows);
    assert_true(is_equal(copy, rows));
    assert_ok(libjson_remove_at(libjson_get_at(copy, 49998), 0));
    assert_int_equal(libjson_size(libjson_get_at(copy, 49999)), 2);
}
