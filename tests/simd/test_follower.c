/* The results of the follower and of the direct reader are the reference's, on every input and
 * after any earlier input. */
#include "support/following.h"
#include "support/support.h"

#include "simd/follow/cursor.h"
#include "simd/kernel.h"

static void assert_agreed(const char *difference, uint64_t seed, const text *t) {
    if (difference)
        fail_msg("with the seed %zu, %s differs for %.3000s", (size_t)seed, difference, t->data);
}

static libjson_parse_options some_options(rng *r) {
    static const uint32_t flags[] = {LIBJSON_REJECT_SURROGATES, LIBJSON_REPLACE_SURROGATES,
                                     LIBJSON_REPLACE_INVALID, LIBJSON_ALLOW_TRAILING_COMMAS,
                                     LIBJSON_REJECT_REPEATED_KEYS};
    return (libjson_parse_options){below(r, 8) ? 0 : flags[below(r, COUNT(flags))],
                                   below(r, 16) ? 0 : (uint32_t)below(r, 6),
                                   below(r, 16) ? 0 : below(r, 400)};
}

static void next_text(text *t, const sequence *s, rng *r, uint64_t style, bool newlines) {
    clear(t);
    add_instance(t, &s->schema, r, style, below(r, 4) ? 1000 : 20, newlines);
    for (size_t changes = below(r, 3) ? 0 : 1 + below(r, 2); changes; changes--)
        mutate(t, r);
}

TEST(sequences_of_valid_and_mutated_texts) {
    size_t fitting = 0, direct = 0, followed = 0, valid = 0, picked = 0, taped = 0;
    text t = {0}, all = {0};
    for (uint64_t seed = 0; seed < 300; seed++) {
        sequence s;
        rng r = {seed};
        begin_sequence(&s, seed);
        clear(&all);
        add_bytes(&all, (char[]){(char)seed}, 1);
        for (uint64_t round = 0, style = 0; round < 100; round++) {
            style = round % 40 ? style : next_random(&r);
            next_text(&t, &s, &r, style, true);
            assert_agreed(text_differs(&s, t.data, t.size, some_options(&r)), seed, &t);
            if (round < 3)
                add_format(&all, "%s\xfe", t.data);
        }
        save_seed(all.data, all.size);
        fitting += s.fitting, followed += s.fitting_and_followed, valid += s.valid,
            picked += s.valid_and_picked;
        taped += s.taped, direct += s.fitting_and_direct;
        end_sequence(&s);
    }
    print_message("followed %zu of %zu that fit, and of %zu that are valid, %zu with a picker and "
                  "%zu to a tape\n",
                  followed, fitting, valid, picked, taped);
    print_message("the direct reader took %zu of those that fit\n", direct);
    assert_true(fitting > 10000);
    assert_true(!lj_active_kernel()->direct_to_shapes || direct > fitting * 9 / 10);
    assert_true(!lj_active_kernel()->follow_to_shapes ||
                (followed > fitting * 2 / 3 && picked > valid / 3 && taped > valid / 3));
    release(&t);
    release(&all);
}

TEST(every_change_of_one_byte_to_a_text_that_is_known) {
    text t = {0};
    for (uint64_t seed = 1000; seed < 1012; seed++) {
        sequence s;
        rng r = {seed};
        begin_sequence(&s, seed);
        clear(&t);
        add_instance(&t, &s.schema, &r, next_random(&r), 1000, true);
        for (size_t at = 0; at < t.size && at < 250; at++) {
            const char before = t.data[at];
            for (const char *byte = "\"\\,:]}{0-.e \x1f\x80"; *byte; byte++) {
                t.data[at] = *byte;
                assert_agreed(text_differs(&s, t.data, t.size, (libjson_parse_options){0}), seed,
                              &t);
            }
            t.data[at] = before;
            assert_agreed(text_differs(&s, t.data, at, (libjson_parse_options){0}), seed, &t);
            assert_agreed(text_differs(&s, t.data, t.size, (libjson_parse_options){0}), seed, &t);
        }
        end_sequence(&s);
    }
    release(&t);
}

static size_t count_fixed(const libjson_doc *doc) {
    const lj_follower *f = doc->follower.state;
    size_t count = 0;
    for (size_t i = 0; f && i < MODEL_CHAINS; i++)
        for (const lj_step *step = f->model.step_chains[i]; step; step = step->details->same_hash)
            count += step->handler_after_actions == FIXED_STRING ||
                     step->handler_after_actions == FIXED_INTEGER;
    return count;
}

static const char fixed_record[] =
    "{\"a\":10,\"b\":\"xy\",\"c\":true,\"d\":0,\"e\":\"\",\"f\":false,\"g\":[7,205,\"é\"],\"z\":1}";

TEST(a_byte_changed_or_added_at_every_place_among_leaves_of_fixed_length) {
    static const char bytes[] = "\"\\/0189:.eE-,]} \x1f\x80\xff";
    const size_t length = strlen(fixed_record);
    text t = {0};
    for (size_t i = 0; i < 2 * length; i++) {
        const size_t at = i / 2, replaced = i % 2;
        sequence s;
        begin_sequence(&s, 2);
        pick_instead(&s, "/z", "/y", "/x");
        for (size_t which = 0; which <= sizeof bytes; which++) {
            for (size_t round = 0; round < 3; round++)
                assert_null(text_differs(&s, fixed_record, length, (libjson_parse_options){0}));
            assert_true(!lj_active_kernel()->follow_to_shapes ||
                        count_fixed(s.followed[FOR_PICKING]) >= 5);
            clear(&t);
            add_bytes(&t, fixed_record, at);
            add_bytes(&t,
                      which < sizeof bytes ? bytes + which : &(char){(char)(fixed_record[at] ^ 1)},
                      1);
            add(&t, fixed_record + at + replaced);
            assert_agreed(text_differs(&s, t.data, t.size, (libjson_parse_options){0}), i, &t);
        }
        end_sequence(&s);
    }
    release(&t);
}

TEST(an_oddity_after_many_views_without_one) {
    static const char *const oddities[] = {"\\\"",  "\\\\", "\\",   "\\x",
                                           "\\u12", "é",    "\xc3", "\x80"};
    sequence s;
    text t = {0};
    begin_sequence(&s, 0);
    pick_instead(&s, "/0", "/2", "/3");
    for (size_t i = 0; i < 90 * COUNT(oddities); i++) {
        clear(&t);
        add(&t, "[1,\"");
        add_repeated(&t, "x", 10 * FOLLOWER_WINDOW_SIZE + 47 * (i / COUNT(oddities)));
        add_format(&t, "%s\",2,\"", oddities[i % COUNT(oddities)]);
        add_repeated(&t, "y", FOLLOWER_WINDOW_SIZE);
        add(&t, "\"]");
        assert_agreed(text_differs(&s, t.data, t.size, (libjson_parse_options){0}), i, &t);
    }
    assert_true(!lj_active_kernel()->follow_to_shapes || s.valid_and_picked == s.valid);
    end_sequence(&s);
    release(&t);
}

TEST(hard_leaves_at_every_place_around_the_end_of_the_view) {
    static const char *const leaves[] = {"\"😀\\ud83d\\ude00\\\\\\\"é\"",
                                         "\"\\\\\\\\\\\\\\\\\\u00e9\"",
                                         "\"\\u12\"",
                                         "\"\xf0\x9f\x98\"",
                                         "\"\\\"",
                                         "-12345678901234567890123456789012345678901234567890.5e-7",
                                         "false",
                                         "fals",
                                         "1.",
                                         "[[],{}]"};
    sequence s;
    text t = {0};
    begin_sequence(&s, 1);
    pick_instead(&s, "/0", "/1", "/3");
    for (size_t i = 0; i < 2 * COUNT(leaves); i++) {
        for (size_t filler = FOLLOWER_WINDOW_SIZE - 160; filler < FOLLOWER_WINDOW_SIZE + 8;
             filler++) {
            const char *leaf = leaves[i / 2];
            clear(&t);
            add(&t, "[\"");
            add_repeated(&t, "x", filler);
            add_format(&t, i % 2 && *leaf == '"' ? "%s,%s]" : "\",%s,%s]",
                       leaf + (i % 2 && *leaf == '"'), leaf);
            assert_agreed(text_differs(&s, t.data, t.size, (libjson_parse_options){0}), i, &t);
        }
    }
    assert_true(!lj_active_kernel()->follow_to_shapes || s.valid_and_picked > s.valid / 2);
    end_sequence(&s);
    release(&t);
}

TEST(input_that_fills_the_model_many_times) {
    text t = {0};
    for (uint64_t seed = 2000; seed < 2004; seed++) {
        sequence s;
        rng r = {seed};
        begin_sequence(&s, seed);
        for (size_t round = 0; round < 400; round++) {
            clear(&t);
            if (round % 2)
                add_instance(&t, &s.schema, &r, next_random(&r), 30, true);
            else
                add_random_value(&t, &r, below(&r, 300), true);
            assert_agreed(text_differs(&s, t.data, t.size, (libjson_parse_options){0}), seed, &t);
        }
        end_sequence(&s);
    }
    release(&t);
}

/* The first picker's object has enough keys for a map, and the later ones fill the model. */
TEST(what_was_learned_for_a_picker_outlives_it) {
    text t = {0};
    for (size_t round = 0; round < 12; round++) {
        libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/k"}, 1, NULL);
        clear(&t);
        for (size_t key = 0; key < (round ? 150 : VARIETY_OF_MAP + 10); key++)
            add_format(&t, "%c\"%zu.%zu\":1", key ? ',' : '{', round, key);
        add(&t, ",\"k\":7}");
        awake(doc);
        assert_ok(libjson_parse(doc, t.data, t.size, &(libjson_parse_options){.picker = picker}));
        assert_json(libjson_root(doc), "[7]");
        libjson_picker_free(picker);
    }
    release(&t);
}

TEST(texts_that_touch_an_unmapped_page) {
    const size_t size = 16 << 10;
    char *start = map_guarded(size);
    text t = {0};
    for (uint64_t seed = 3000; seed < 3060; seed++) {
        sequence s;
        rng r = {seed};
        begin_sequence(&s, seed);
        for (size_t round = 0; round < 50; round++) {
            next_text(&t, &s, &r, seed, true);
            const size_t length = t.size < size ? t.size : size;
            char *at = memcpy(round % 2 ? start : start + size - length, t.data, length);
            assert_agreed(text_differs(&s, at, length, (libjson_parse_options){0}), seed, &t);
        }
        end_sequence(&s);
    }
    unmap_guarded(start, size);
    release(&t);
}

TEST(streams_in_every_framing) {
    static const char *const joints[][3] = {{"", "\n", "\n"},
                                            {"\x1e", "\n\x1e", "\n"},
                                            {"", " ", ""},
                                            {"[", ",", "]"},
                                            {"{\"x\":[1],\"a\":[", ",\n", "],\"y\":2}"},
                                            {"", "\r\n", ""},
                                            {"", " \n\n ", ""}};
    text t = {0}, all = {0};
    for (uint64_t seed = 4000; seed < 4280; seed++) {
        const size_t way = seed % COUNT(joints);
        libjson_stream_options options = {.framing = way < 4    ? (libjson_framing)way
                                                     : way == 4 ? LIBJSON_FRAMING_ARRAY
                                                                : LIBJSON_FRAMING_LINES,
                                          .array_at = way == 4 ? "/a" : NULL};
        const bool goes_on = options.framing <= LIBJSON_FRAMING_SEQ;
        sequence s;
        rng r = {seed};
        begin_sequence(&s, seed);
        options.parse = some_options(&r);
        clear(&all);
        for (uint64_t round = 0, style = next_random(&r); round < 60; round++) {
            clear(&t);
            add_instance(&t, &s.schema, &r, style, 200,
                         options.framing != LIBJSON_FRAMING_LINES || !below(&r, 30));
            if (!below(&r, goes_on ? 6 : 100))
                mutate(&t, &r);
            add(&all, joints[way][round != 0]);
            add_bytes(&all, t.data, t.size);
        }
        add(&all, joints[way][2]);
        assert_agreed(stream_differs(&s, &all, options, &r), seed, &all);
        end_sequence(&s);
    }
    release(&t);
    release(&all);
}

TEST(one_record_over_the_limit_does_not_make_a_buffer_cost_more) {
    text log = {0};
    add_repeated(&log, "{\"n\":\"a\"}\n", 20000);
    add_repeated(&log, "long", 1 << 20);
    add_repeated(&log, "\n{\"n\":\"a\"}", 1 << 20);
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    libjson_stream_open_buffer(stream, log.data, log.size,
                               &(libjson_stream_options){.parse.max_size = 4096});
    size_t good = 0;
    for (const libjson_record *record; !libjson_stream_next(stream, &record);
         good += !record->error)
        record->doc->policy.is_frugal = false;
    assert_int_equal(good, 20000 + (1 << 20));
    assert_in_range(l.peak, 1, 2 << 20);
    libjson_stream_free(stream);
    release(&log);
}
