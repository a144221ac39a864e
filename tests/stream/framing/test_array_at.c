/* Streaming the array, or the values of the object, that stands at a JSON Pointer. */
#include "support/support.h"
#include "support/transcript.h"

static transcript streamed(const text *input, const char *pointer, uint32_t flags, size_t longest,
                           rng *r) {
    return feed_in_chunks(
        input, (libjson_stream_options){{flags}, LIBJSON_FRAMING_ARRAY, .array_at = pointer},
        longest, r);
}

static void assert_outcome(const char *json, const char *pointer, size_t good,
                           libjson_status outcome) {
    const text input = {(char *)json, strlen(json)};
    for (size_t size = 1; size < 100; size *= 4) {
        transcript t = streamed(&input, pointer, 0, size, NULL);
        if (t.good != good || t.outcome != outcome)
            fail_msg("%s at %s: %zu records, and status %d", json, pointer, t.good, t.outcome);
        release_transcript(&t);
    }
}

TEST(the_pointer_is_followed_through_objects_and_arrays) {
    assert_outcome("{\"x\":{\"a\":[1]},\"a\":[1,2],\"y\":{\"a\":[]}}", "/a", 2, LIBJSON_END);
    assert_outcome("[[1],{\"a/b\":{\"\":[1,2,3]}},[]]", "/1/a~1b/", 3, LIBJSON_END);
    assert_outcome("{\"\\u0061\":[]}", "/a", 0, LIBJSON_END);
    assert_outcome("[1]", "", 1, LIBJSON_END);
}

TEST(no_array_there_and_faults_around_it_end_the_stream) {
    assert_outcome("{\"b\":[1]}", "/a", 0, LIBJSON_ERROR_SHAPE);
    assert_outcome("{\"a\":{}}", "/a", 0, LIBJSON_ERROR_SHAPE);
    assert_outcome("{\"a\":1}", "/a/b", 0, LIBJSON_ERROR_SHAPE);
    assert_outcome("[[1]]", "/00", 0, LIBJSON_ERROR_SHAPE);
    assert_outcome("{\"x\":01,\"a\":[1]}", "/a", 0, LIBJSON_ERROR_SYNTAX);
    assert_outcome("{\"a\":[1],\"x\":[}", "/a", 1, LIBJSON_ERROR_SYNTAX);
    assert_outcome("{\"a\":[1]", "/a", 1, LIBJSON_ERROR_TRUNCATED);
    assert_outcome("{\"a\":[1]}{", "/a", 1, LIBJSON_ERROR_TRAILING);
    assert_outcome("{\"a\":[1],\"a\":[2]}", "/a", 1, LIBJSON_ERROR_REPEATED_KEY);

    libjson_stream *stream = libjson_stream_new(NULL);
    assert_int_equal(libjson_stream_open(stream, &(libjson_stream_options){.array_at = "/a"}),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(
        libjson_stream_open(
            stream, &(libjson_stream_options){.framing = LIBJSON_FRAMING_ARRAY, .array_at = "a"}),
        LIBJSON_ERROR_MISUSE);
    libjson_stream_free(stream);
}

static void assert_as_parsed(const text *input, uint32_t flags, rng *r) {
    libjson_parse(doc, input->data, input->size,
                  &(libjson_parse_options){flags | LIBJSON_DETECT_ENCODING});
    const libjson_value array = libjson_get_pointer(libjson_root(doc), "/data/1/rows");
    const bool is_there = libjson_kind_of(array) == LIBJSON_ARRAY;
    transcript whole = streamed(input, "/data/1/rows", flags, SIZE_MAX, NULL);
    transcript cut = streamed(input, "/data/1/rows", flags, input->size > 9999 ? 5000 : 20, r);
    if (!same_transcript(&whole, &cut) || is_there != (whole.outcome == LIBJSON_END && !whole.bad))
        fail_msg("%.2000s gives %.500s and %.500s", input->data, whole.records.data,
                 cut.records.data);
    const char *line = whole.records.data;
    for (size_t i = 0; is_there && i < libjson_size(array); i++, line = strchr(line, '\n') + 1) {
        const char *json = json_of(libjson_get_at(array, i), NULL);
        assert_memory_equal(strchr(line, ' ') + 1, json, strlen(json));
        assert_int_equal(strchr(line, ' ')[1 + strlen(json)], '\n');
    }
    assert_true(!is_there || whole.good == libjson_size(array));
    release_transcript(&whole);
    release_transcript(&cut);
}

TEST(the_verdict_and_the_records_are_those_of_a_parse) {
    rng r = {1};
    text t = {0};
    for (size_t round = 0; round < 6000; round++) {
        const bool relaxed = round % 5 == 0;
        const char *const joints[] = {relaxed ? "/*{*/{x:" : "{\"x\":",
                                      ",\"data\":[",
                                      relaxed ? ",{'rows' //\"\n:[" : ",{\"rows\":[",
                                      ",",
                                      "],\"y\":",
                                      "},",
                                      "],\"z\":"};
        clear(&t);
        for (size_t i = 0; i < COUNT(joints); i++) {
            add(&t, joints[i]);
            add_random_value(&t, &r, below(&r, 4), true);
        }
        add(&t, relaxed ? ",}//" : "}");
        if (round % 3 == 0) {
            text wide = encoded(&t, round % 2 ? 2 : 4, round % 4 < 2);
            assert_as_parsed(&wide, relaxed ? LIBJSON_JSON5 : 0, &r);
            release(&wide);
        }
        if (round % 4)
            mutate(&t, &r);
        assert_as_parsed(&t, relaxed ? LIBJSON_JSON5 : 0, &r);
    }
    release(&t);
}

TEST(the_values_of_an_object_have_their_keys_for_prefixes) {
    const char *const cases[][4] = {
        /* a pointer, the input, the records, and the rejects */
        {"/u", "{\"u\":{\" \\u0061\":1, \"\" : [2]},\"v\":{\"b\":3}}",
         "16+1@1 < a> 1\n24+3@1 [2]\n", ""},
        {"", "{\"a\":\"too long\",\"b\":2}", "5+10@1 !17 5:1:6\n20+1@1 <b> 2\n",
         "\"a\":\"too long\""},
        {"", "{\"a\":1,\"b\":x,\"c\":3}", "5+1@1 <a> 1\n11+1@1 !10 11:1:12\n", "\"b\":x,\"c\":3}"},
        {"", "{\"a\":1,\"b\":2", "5+1@1 <a> 1\n11+1@1 !12 11:1:12\n", "\"b\":2"},
        {"", "{\"a\":1,}", "5+1@1 <a> 1\n7+1@1 !10 7:1:8\n", "}"},
        {"", "[1]", "0+1@1 !18 0:1:1\n", "[1]"},
        {"", "{}", "", ""}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const libjson_stream_options options = {
            {.max_size = 5}, LIBJSON_FRAMING_MEMBERS, .array_at = cases[i][0]};
        for (size_t size = 1; size < 100; size *= 4) {
            transcript t = feed_in_chunks(&(text){(char *)cases[i][1], strlen(cases[i][1])},
                                          options, size, NULL);
            assert_true(same_records(t.records.data, cases[i][2], t.outcome));
            assert_string_equal(t.rejects.size ? t.rejects.data : "", cases[i][3]);
            release_transcript(&t);
        }
    }
}

TEST(a_long_string_around_it_is_checked_in_parts) {
    static const char *const parts[] = {"é", "\\\\", "\\ud83d\\ude00", "😀\\n", "a"};
    rng r = {2};
    text t = {0};
    for (size_t round = 0; round < 120; round++) {
        clear(&t);
        add(&t, "{\"x\":\"");
        add_repeated(&t, "x", round % 12);
        add_repeated(&t, parts[round % 5], 70000 / strlen(parts[round % 5]));
        add(&t, "\",\"data\":[0,{\"rows\":[1]}]}");
        if (round >= 60)
            t.data[(32 << 10) + below(&r, 40)] = "\x01\x80\\u"[below(&r, 4)];
        assert_as_parsed(&t, LIBJSON_REJECT_SURROGATES, &r);
    }
    release(&t);
}

TEST(what_stands_around_it_is_not_held) {
    text t = {0};
    add(&t, "{\"before\":[\"");
    add_repeated(&t, "x", 8 << 20);
    add(&t, "\"");
    add_repeated(&t, ",{\"k\":[1]}", 400000);
    add(&t, "],\"a\":[true]}");
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    const libjson_record *record;
    assert_ok(libjson_stream_open_buffer(
        stream, t.data, t.size,
        &(libjson_stream_options){{.max_size = 10}, LIBJSON_FRAMING_ARRAY, .array_at = "/a"}));
    assert_ok(libjson_stream_next(stream, &record));
    assert_json(record->value, "true");
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_END);
    assert_in_range(l.peak, 1, 1 << 20);
    libjson_stream_free(stream);
    release(&t);
}

TEST(the_pointer_is_made_safe_to_print_in_a_message) {
    const libjson_stream_options options = {.framing = LIBJSON_FRAMING_ARRAY,
                                            .array_at = "/\033[2J\xC2\x9B/a"};
    transcript t = feed_in_chunks(BYTES("{}"), options, 1, NULL);
    assert_contains(t.messages.data, "at '/\xEF\xBF\xBD[2J\xEF\xBF\xBD/a'");
    assert_null(strchr(t.messages.data, '\033'));
    release_transcript(&t);
}
