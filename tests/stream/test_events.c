/* A stream that gives events. */
#include "support/events.h"
#include "support/structs.h"

static libjson_stream *opened(const char *json, uint32_t events, libjson_parse_options parse) {
    static libjson_stream *stream;
    stream = stream ? stream : libjson_stream_new(NULL);
    assert_ok(libjson_stream_open_buffer(stream, json, strlen(json),
                                         &(libjson_stream_options){parse, .events = events}));
    return stream;
}

/* A word for each event, and then the status. */
static void assert_events(libjson_stream *stream, const char *expected) {
    static const char *const marks[] = {"", ":", "{", "}", "[", "]", "+"};
    text all = {0};
    const libjson_event *e;
    libjson_status status;
    while (!(status = libjson_stream_next_event(stream, &e)))
        add_format(&all, "%s%s ", libjson_kind_of(e->value) ? json_of(e->value, NULL) : "",
                   marks[e->kind]);
    add_format(&all, "%d", status);
    assert_string_equal(all.data, expected);
    release(&all);
}

#define ONE(json) opened(json, LIBJSON_EVENTS_OF_ONE_VALUE, (libjson_parse_options){0})
#define MANY(json) opened(json, LIBJSON_EVENTS_OF_MANY_VALUES, (libjson_parse_options){0})

TEST(each_token_is_an_event_up_to_the_first_fault) {
    assert_events(ONE("{\"a\":[1,\"\\u00e9\"],\"b\":{}} "), "{ \"a\": [ 1 \"é\" ] \"b\": { } } 3");
    assert_events(ONE("12"), "12 3");
    assert_events(ONE(" "), "11");
    assert_events(ONE("1 2"), "1 13");
    assert_events(ONE("[true,12"), "[ true 12");
    assert_events(MANY("1 [2]{}\n\"x\""), "1 [ 2 ] { } \"x\" 3");
    assert_events(MANY(""), "3");
    assert_events(MANY("1,2"), "1 10");
    libjson_stream *stream = ONE("{\"a\":1,\n \"b\" 2}");
    assert_events(stream, "{ \"a\": 1 \"b\": 10");
    const libjson_error *error = libjson_stream_error(stream);
    assert_string_equal(error->message, "expected ':' after the key, found '2'");
    assert_true(error->offset == 13 && error->line == 2 && error->column == 6);
    assert_events(stream, "10");
}

TEST(the_events_are_those_that_a_parse_implies) {
    static const uint32_t flags[] = {0, 0, LIBJSON_KEEP_NUMBERS, LIBJSON_JSON5};
    rng r = {1};
    text t = {0};
    for (size_t round = 0; round < 1500; round++) {
        clear(&t);
        add_random_value(&t, &r, round % 100 ? below(&r, 200) : 8000, true);
        if (round % 3 == 1)
            mutate(&t, &r);
        text wide = round % 9 == 0 ? encoded(&t, round % 2 ? 2 : 4, round % 4 < 2) : (text){0};
        const char *difference = events_differ(wide.size > 8 ? &wide : &t, flags[round % 4], &r);
        if (difference)
            fail_msg("round %zu: %s differs for %.500s", round, difference, t.data);
        release(&wide);
    }
    release(&t);
}

TEST(many_values_give_the_same_by_runs_and_by_tokens) {
    rng r = {2};
    for (size_t round = 0; round < 40; round++) {
        text t = {0}, words[2] = {{0}};
        for (size_t i = 0; i < 200; i++) {
            add_random_value(&t, &r, below(&r, 10), round % 2);
            add(&t, below(&r, 50) ? "\n" : "  \r\n\n");
        }
        if (round % 4 > 1)
            mutate(&t, &r);
        for (size_t way = 0; way < 2; way++) { /* under so small a limit there are no runs */
            libjson_stream *stream = opened(t.data, LIBJSON_EVENTS_OF_MANY_VALUES,
                                            (libjson_parse_options){.max_size = way ? 20000 : 0});
            for (const libjson_event *e; !libjson_stream_next_event(stream, &e);)
                add_format(&words[way], "%d %zu %s %s\n", e->kind, e->depth,
                           libjson_stream_path(stream),
                           libjson_kind_of(e->value) ? json_of(e->value, NULL) : "");
            add_format(&words[way], "%zu %s", libjson_stream_error(stream)->offset,
                       libjson_stream_error(stream)->message);
        }
        assert_true(!strcmp(words[0].data, words[1].data));
        release(&t), release(&words[0]), release(&words[1]);
    }
}

TEST(a_long_string_comes_in_parts_of_whole_characters) {
    static const char *const parts[] = {"é", "\\\\", "\\ud83d\\ude00", "😀\\n", "a"};
    rng r = {3};
    for (size_t round = 0; round < 30; round++) {
        text t = {0};
        for (size_t i = 0; i < 2; i++) {
            add(&t, i ? "\":[\"" : "{\"");
            add_repeated(&t, "x", round % 12);
            add_repeated(&t, parts[round % 5], 70000 / strlen(parts[round % 5]));
        }
        add(&t, "\",1]}");
        assert_null(events_differ(&t, 0, &r));
        release(&t);
    }
}

TEST(memory_follows_the_depth_and_not_the_size) {
    text t = {0};
    add(&t, "{\"a\":\"");
    add_repeated(&t, "x", 4 << 20);
    add(&t, "\",\"skipped\":{\"");
    add_repeated(&t, "k", 4 << 20);
    add(&t, "\":0},\"list\":[");
    add_repeated(&t, "{\"k\":[1]},", 100000);
    add(&t, "0]}");
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    libjson_stream_open_buffer(
        stream, t.data, t.size,
        &(libjson_stream_options){.events = LIBJSON_EVENTS_OF_ONE_VALUE | LIBJSON_EVENTS_IN_PARTS});
    size_t counts[7] = {0};
    for (const libjson_event *e; !libjson_stream_next_event(stream, &e); counts[e->kind]++)
        if (e->depth == 1 && e->kind == LIBJSON_EVENT_BEGIN_OBJECT)
            assert_ok(libjson_stream_skip(stream));
    assert_ok(libjson_stream_error(stream)->code);
    assert_true(counts[LIBJSON_EVENT_PART] == 127 && counts[LIBJSON_EVENT_VALUE] == 100002);
    assert_in_range(l.peak, 1, 1 << 20);
    libjson_stream_free(stream);
    release(&t);
}

typedef struct point {
    int32_t x;
} point;
DESCRIBE(point, LIBJSON_FIELD(point, x));

TEST(a_value_that_does_not_fit_its_struct_is_passed_over) {
    libjson_stream *stream = ONE("[{\"x\":1},{\"x\":\"2\"},{\"x\":3}]");
    const libjson_binding *binding = bound(&point_struct);
    const libjson_event *e;
    assert_ok(libjson_stream_next_event(stream, &e));
    for (int32_t x = 1; x <= 3; x++) {
        assert_ok(libjson_stream_next_event(stream, &e));
        assert_ok(libjson_stream_take_struct(stream, binding));
        assert_int_equal(libjson_stream_next_event(stream, &e),
                         x == 2 ? LIBJSON_ERROR_SHAPE : LIBJSON_OK);
        assert_true(x == 2 ? libjson_stream_error(stream)->offset == 14
                           : ((point *)e->object)->x == x);
        assert_non_null(libjson_stream_path(stream));
        assert_string_equal(libjson_stream_error(stream)->path, x == 2 ? "/x" : "");
    }
    assert_events(stream, "] 3");
}

TEST(calls_out_of_turn_are_refused) {
    libjson_stream *stream = ONE("[1]");
    const libjson_event *e;
    const libjson_record *record;
    assert_int_equal(libjson_stream_skip(stream), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_MISUSE);
    assert_null(libjson_stream_checkpoint(stream));
    assert_ok(libjson_stream_next_event(stream, &e));
    assert_int_equal(libjson_stream_take_struct(stream, NULL), LIBJSON_ERROR_MISUSE);
    assert_ok(libjson_stream_next_event(stream, &e));
    assert_int_equal(libjson_stream_take(stream), LIBJSON_ERROR_MISUSE);
    assert_events(stream, "] 3");
    assert_events(opened("1", 0, (libjson_parse_options){0}), "40");
    assert_int_equal(
        libjson_stream_open(stream, &(libjson_stream_options){.events = LIBJSON_EVENTS_IN_PARTS}),
        LIBJSON_ERROR_MISUSE);
    assert_int_equal(
        libjson_stream_open(stream,
                            &(libjson_stream_options){.framing = LIBJSON_FRAMING_CRI, .events = 1}),
        LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_next_event(NULL, &e), LIBJSON_ERROR_MEMORY);
}

TEST(a_call_can_be_repeated_after_memory_has_run_out) {
    text t = {0}, expected = {0};
    add_repeated(&t, "[{\"key\":[1,2],\"taken\":{\"x\":3}},", 40);
    add_repeated(&t, "0]", 1);
    add_repeated(&t, "]", 39);
    for (size_t call = 0, calls = 2; call <= calls; call += call ? 1 : 2) {
        ledger l = {.refuse_from = call, .refuse_until = call ? call + 1 : 0};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_stream *stream = libjson_stream_new(&allocator);
        text got = {0};
        const libjson_event *e;
        libjson_stream_open_buffer(stream, t.data, t.size, &(libjson_stream_options){.events = 1});
        for (libjson_status status;
             (status = libjson_stream_next_event(stream, &e)) != LIBJSON_END;) {
            assert_true(!status || status == LIBJSON_ERROR_MEMORY);
            if (!status)
                add_format(call ? &got : &expected, "%d %zu %s\n", e->kind, e->depth,
                           libjson_kind_of(e->value) ? json_of(e->value, NULL) : "");
            if (!status && e->kind == LIBJSON_EVENT_BEGIN_OBJECT && e->depth % 2 == 0)
                assert_ok(libjson_stream_take(stream));
        }
        assert_true(!call || (got.data && expected.data && !strcmp(got.data, expected.data)));
        libjson_stream_free(stream);
        assert_int_equal(l.live, 0);
        calls = call ? calls : l.calls;
        release(&got);
    }
    release(&t), release(&expected);
}
