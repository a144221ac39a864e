/* Where there is a quick way and a careful one, both give the same. A replacer that changes nothing
 * keeps the writer on its careful way, and so does a chunk of a few bytes for a stream. */
#include "support/support.h"
#include "support/transcript.h"

static void assert_written_alike(libjson_value value, uint32_t flags, int32_t indent) {
    static text careful, sunk;
    clear(&careful);
    clear(&sunk);
    add(&careful, json_of(value, &(libjson_write_options){flags, indent, .replacer = keep}));
    assert_string_equal(json_of(value, &(libjson_write_options){flags, indent}), careful.data);
    assert_ok(libjson_stringify(
        writer, value,
        &(libjson_write_options){flags, indent, .sink = add_to_text, .sink_user = &sunk}));
    assert_string_equal(sunk.data, careful.data);
}

/* Their sizes lie around that at which an object gets a table. */
static void add_object_of_similar_keys(text *t, rng *r) {
    const size_t count = below(r, 2) ? below(r, 12) : 56 + below(r, 16),
                 odd_one = below(r, 2 * count + 1);
    add(t, "{");
    for (size_t i = 0; i < count; i++) {
        const size_t number = i == odd_one ? below(r, count) : i;
        add_format(t,
                   i == odd_one && below(r, 2) ? "%s\"%zu\":"
                   : count % 2                 ? "%s\"k%zu\":"
                                               : "%s\"the same %02zu at both ends\":",
                   i ? "," : "", number);
        add_random_value(t, r, below(r, 8) ? 0 : 3, false);
    }
    add(t, "}");
}

static void make_document(text *t, rng *r) {
    clear(t);
    const size_t depth = below(r, 4) ? 1 : 28 + below(r, 40);
    add_repeated(t, "[0.5,{\"a\":", depth);
    add_object_of_similar_keys(t, r);
    add(t, ",\"b\":");
    add_random_value(t, r, below(r, 40), false);
    add_repeated(t, "},[-0.0,2.5]]", depth);
}

/* Puts in what the kernel leaves to the walk, and leaves gaps. */
static void disturb(libjson_value container, libjson_value parsed_elsewhere, rng *r) {
    for (size_t steps = below(r, 70); steps; steps--) {
        const libjson_value child = libjson_kind_of(container) == LIBJSON_ARRAY
                                        ? libjson_get_at(container, 1)
                                        : libjson_get(container, "a");
        container =
            libjson_kind_of(child) == LIBJSON_ARRAY || libjson_kind_of(child) == LIBJSON_OBJECT
                ? child
                : container;
    }
    const libjson_value odd[] = {libjson_undefined(), libjson_date(0), libjson_raw(doc, "1.0"),
                                 parsed_elsewhere, libjson_object(doc)};
    const char *const keys[] = {"a0", "7", "k1", "b"};
    if (libjson_kind_of(container) == LIBJSON_ARRAY)
        libjson_insert_at(container, below(r, libjson_size(container) + 1),
                          odd[below(r, COUNT(odd))]);
    else if (below(r, 3))
        libjson_set(container, keys[below(r, COUNT(keys))], odd[below(r, COUNT(odd))]);
    else
        libjson_remove(container, keys[below(r, COUNT(keys))]);
}

TEST(the_kernel_writes_what_the_walk_writes) {
    static const uint32_t flags[] = {0, LIBJSON_ECMASCRIPT, LIBJSON_ECMASCRIPT | LIBJSON_KEEP_REALS,
                                     LIBJSON_ASCII};
    rng r = {1};
    text t = {0};
    libjson_doc *other = libjson_doc_new(NULL);
    assert_ok(libjson_parse(other, "[{\"b\":-0,\"1\":{}}]", 17, NULL));
    for (size_t round = 0; round < 1500; round++) {
        make_document(&t, &r);
        const libjson_value root = parsed_with(t.data, round % 3 ? 0 : LIBJSON_ECMASCRIPT),
                            copy = libjson_copy(doc, root);
        assert_written_alike(root, flags[round % 4], round % 5 == 0);
        for (size_t changes = 0; changes < 3; changes++) {
            assert_written_alike(copy, flags[round % 4], round % 5 == 0);
            disturb(copy, libjson_root(other), &r);
        }
    }
    libjson_doc_free(other);
    release(&t);
}

TEST(an_object_is_in_order_for_javascript_until_it_is_edited_out_of_it) {
    const libjson_write_options javascript = {LIBJSON_ECMASCRIPT};
    const libjson_value root = parsed_with("[{\"b\":1,\"1\":2,\"b\":3}]", LIBJSON_ECMASCRIPT);
    assert_json(root, "[{\"1\":2,\"b\":3}]");
    assert_ok(libjson_set(libjson_get_at(root, 0), "0", libjson_null()));
    assert_string_equal(json_of(root, &javascript), "[{\"0\":null,\"1\":2,\"b\":3}]");
    for (size_t count = 1; count < 70; count++) {
        text t = {0};
        for (size_t repeated = 0; repeated < count; repeated++) {
            clear(&t);
            for (size_t i = 0; i <= count; i++)
                add_format(&t, "%c\"k%zu\":%zu", i ? ',' : '{', i < count ? i : repeated, i);
            add(&t, "}");
            assert_int_equal(libjson_size(parsed_with(t.data, LIBJSON_ECMASCRIPT)), count);
        }
        release(&t);
    }
}

TEST(a_cycle_of_any_length_is_named_where_it_closes) {
    text path = {0};
    for (size_t length = 1; length < 70; length++) {
        const libjson_value root = libjson_array(doc);
        libjson_value last = root;
        for (size_t i = 1; i <= length; i++) {
            const libjson_value next = i < length ? libjson_array(doc) : root;
            assert_ok(libjson_append(last, next));
            last = next;
        }
        add(&path, "/0");
        assert_int_equal(libjson_stringify(writer, root, NULL), LIBJSON_ERROR_CYCLE);
        assert_string_equal(libjson_writer_error(writer)->path, path.data);
    }
    release(&path);
}

TEST(nothing_is_written_twice_before_a_cycle_is_found) {
    for (size_t by_the_walk = 0; by_the_walk < 2; by_the_walk++) {
        const libjson_value root = libjson_array(doc), middle = libjson_array(doc),
                            inner = libjson_array(doc);
        for (size_t i = 0; i < 200000; i++)
            assert_ok(libjson_append(root, libjson_int64(1000)));
        if (by_the_walk)
            assert_ok(libjson_append(middle, libjson_raw(doc, "1")));
        assert_ok(libjson_append(root, middle) | libjson_append(middle, inner) |
                  libjson_append(inner, root));
        text sunk = {0};
        assert_int_equal(
            libjson_stringify(writer, root,
                              &(libjson_write_options){.sink = add_to_text, .sink_user = &sunk}),
            LIBJSON_ERROR_CYCLE);
        assert_in_range(sunk.size, 1, 5 * 200000 + 10);
        release(&sunk);
    }
}

TEST(a_run_of_values_gives_what_single_ones_give) {
    static const char *const joints[][4] = {{"\n", " ", "\r\n\t", ""}, {",", ",\n", " , ", ",,"}};
    rng r = {2};
    text t = {0};
    for (size_t round = 0; round < 600; round++) {
        const size_t in_array = round % 2;
        clear(&t);
        add(&t, in_array ? "[" : "");
        for (size_t count = below(&r, round % 10 ? 30 : 600); count; count--) {
            add_random_value(&t, &r, below(&r, 8), true);
            add(&t, joints[in_array][below(&r, below(&r, 50) ? 3 : 4)]);
        }
        add(&t, in_array ? "0]" : "");
        if (round % 3 == 0)
            mutate(&t, &r);
        const libjson_stream_options options = {
            {round % 7 ? 0 : LIBJSON_JSON5, .max_size = round % 5 ? 0 : 100},
            in_array ? LIBJSON_FRAMING_ARRAY : LIBJSON_FRAMING_VALUES};
        transcript singly = feed_in_chunks(&t, options, 63, NULL),
                   whole = feed_in_chunks(&t, options, SIZE_MAX, NULL),
                   cut = feed_in_chunks(&t, options, 1000, &r);
        if (!same_transcript(&singly, &whole) || !same_transcript(&singly, &cut))
            fail_msg("they differ for %.2000s", t.data);
        release_transcript(&singly);
        release_transcript(&whole);
        release_transcript(&cut);
    }
    release(&t);
}
