/* Streams on one thread: framings, cuts, limits and picking. */
#include "support/support.h"
#include "support/transcript.h"

#include <unistd.h>

#define BOM "\xef\xbb\xbf"
#define RS "\x1e"
#define OPTIONS(name, ...) ((libjson_stream_options){{__VA_ARGS__}, LIBJSON_FRAMING_##name})

/* The records are the same for every size of chunk. */
static void expect(libjson_stream_options options, const text *input, const char *records,
                   const text *rejects, libjson_status outcome) {
    save_seed(input->data, input->size);
    for (size_t size = 1; size <= input->size + 1; size++) {
        transcript t = feed_in_chunks(input, options, size, NULL);
        if (size >= input->size || !same_records(t.records.data, records, outcome))
            assert_string_equal(t.records.data, records);
        assert_int_equal(t.rejects.size, rejects->size);
        assert_true(!rejects->size || !memcmp(t.rejects.data, rejects->data, rejects->size));
        assert_int_equal(t.outcome, outcome);
        release_transcript(&t);
    }
}

TEST(lines_may_be_blank_or_end_in_crlf_or_not_end) {
    expect(OPTIONS(LINES, 0), BYTES("1\r\n\n \t\r\n" BOM "\"é\"\n" BOM "\n[2]"),
           "0+1@1 1\n8+7@4 \"é\"\n20+3@6 [2]\n", BYTES(""), LIBJSON_END);
    expect(OPTIONS(LINES, 0), BYTES(""), "", BYTES(""), LIBJSON_END);
}

TEST(a_bad_line_spoils_no_neighbour) {
    expect(OPTIONS(LINES, 0), BYTES("\"open\n1\n[\r\n2\n{\"k\":1}zz\n3\n{\"a\":"),
           "0+5@1 !12 5:1:6\n6+1@2 1\n8+1@3 !12 9:3:2\n11+1@4 2\n13+9@5 !13 20:5:8\n23+1@6 "
           "3\n25+5@7 !12 30:7:6\n",
           BYTES("\"open\n[\r\n{\"k\":1}zz\n{\"a\":"), LIBJSON_END);
}

TEST(a_run_of_nuls_does_not_take_the_next_record_with_it) {
    expect(OPTIONS(LINES, 0), BYTES("\0{\"a\":1}\n{\"cut\0\0\0[2]\n\"a\0b\"\n\0\0"),
           "0+1@1 !10 0:1:1\n1+7@1 {\"a\":1}\n9+8@2 !10 9:2:1\n17+3@2 [2]\n21+5@3 !10 "
           "23:3:3\n27+2@4 !10 27:4:1\n",
           BYTES("\0{\"cut\0\0\0\"a\0b\"\n\0\0"), LIBJSON_END);
    expect(OPTIONS(LINES, .max_size = 3), BYTES("[\0\0\0\0\0\0\0\0\0\0[2]\n"),
           "0+11@1 !10 0:1:1\n11+3@1 [2]\n", BYTES("[\0\0\0\0\0\0\0\0\0\0"), LIBJSON_END);
    expect(OPTIONS(LINES, LIBJSON_JSON5), BYTES("1\n'a\0\0b'\n"),
           "0+1@1 1\n2+4@2 !10 2:2:1\n6+2@2 !10 6:2:5\n", BYTES("'a\0\0b'\n"), LIBJSON_END);
}

TEST(a_record_over_the_limit_is_reported_and_skipped) {
    expect(OPTIONS(LINES, .max_size = 4), BYTES("1234\r\n12345\n1234567890123\r\n5"),
           "0+4@1 1234\n6+5@2 !17 6:2:1\n12+13@3 !17 12:3:1\n27+1@4 5\n",
           BYTES("12345\n1234567890123\r\n"), LIBJSON_END);
    expect(OPTIONS(LINES, .max_size = 4), BYTES("1\n    \n     \n2\n"),
           "0+1@1 1\n7+5@3 !17 7:3:1\n13+1@4 2\n", BYTES("     \n"), LIBJSON_END);
    expect(OPTIONS(ARRAY, .max_size = 4), BYTES("[1,[\"]]]]]]]]]]\"],2]"),
           "1+1@1 1\n3+14@1 !17 3:1:4\n18+1@1 2\n", BYTES("[\"]]]]]]]]]]\"]"), LIBJSON_END);
}

TEST(values_follow_one_another_until_an_error) {
    expect(OPTIONS(VALUES, 0), BYTES("{\n \"a\": \"}\\\"\"\n}[1]2 true\r\"s\"" BOM "{}-3"),
           "0+15@1 {\"a\":\"}\\\"\"}\n15+3@3 [1]\n18+1@3 2\n20+4@3 true\n25+3@3 \"s\"\n31+2@3 "
           "{}\n33+2@3 -3\n",
           BYTES(""), LIBJSON_END);
    expect(OPTIONS(VALUES, 0), BYTES("1\n [2,x] 3"), "0+1@1 1\n3+5@2 !10 6:2:5\n", BYTES("[2,x] 3"),
           LIBJSON_ERROR_SYNTAX);
    expect(OPTIONS(VALUES, 0), BYTES("1 [2"), "0+1@1 1\n2+2@1 !12 4:1:5\n", BYTES("[2"),
           LIBJSON_ERROR_TRUNCATED);
    expect(OPTIONS(VALUES, LIBJSON_JSON5), BYTES("// [\n{a:']\\\r\n'/*}*/}1/**/2"),
           "5+15@2 {\"a\":\"]\"}\n20+1@3 1\n25+1@3 2\n", BYTES(""), LIBJSON_END);
}

TEST(an_unclosed_value_is_not_mistaken_for_a_large_one) {
    text input = {0};
    add(&input, "{\"a\":1\n");
    add_repeated(&input, "{}\n", 40);
    expect(OPTIONS(VALUES, .max_size = 40), &input, "0+40@1 !10 7:2:1\n", &input,
           LIBJSON_ERROR_SYNTAX);
    release(&input);
}

TEST(all_that_follows_a_final_error_is_rejected_wherever_the_limit_falls) {
    const text *input = BYTES("[x,2,3,4,5,6,7,8,9,10,11,12] 2 3");
    for (size_t limit = 20; limit < 28; limit++) {
        transcript t = feed_in_chunks(input, OPTIONS(VALUES, .max_size = limit), 1, NULL);
        assert_int_equal(t.outcome, LIBJSON_ERROR_SYNTAX);
        assert_string_equal(t.rejects.data, input->data);
        release_transcript(&t);
    }
}

TEST(seq_follows_rfc_7464) {
    expect(OPTIONS(SEQ, 0),
           BYTES(RS "{\n\"a\":1}\n" RS RS "\n2\n" RS "12" RS "\"s\"" RS "[\"x\n1\n" RS "[]zz\n" RS
                    "3\nzz\n" RS "true"),
           "1+8@1 {\"a\":1}\n12+2@3 2\n16+2@5 !12 16:5:2\n19+3@5 \"s\"\n23+5@5 !10 26:5:12\n30+4@7 "
           "!13 32:7:4\n36+1@8 3\n"
           "38+2@9 !10 38:9:1\n42+4@10 !12 42:10:2\n",
           BYTES(RS "12" RS "[\"x\n1\n" RS "[]zz\nzz\n" RS "true"), LIBJSON_END);
}

TEST(an_array_gives_its_elements) {
    expect(OPTIONS(ARRAY, 0), BYTES(BOM " [1 ,\n[2],\"]\",{}]\n"),
           "5+1@1 1\n9+3@2 [2]\n13+3@2 \"]\"\n17+2@2 {}\n", BYTES(""), LIBJSON_END);
    expect(OPTIONS(ARRAY, 0), BYTES("[]"), "", BYTES(""), LIBJSON_END);
    expect(OPTIONS(ARRAY, LIBJSON_JSON5), BYTES("/**/[1/**/,/**/]//"), "5+1@1 1\n", BYTES(""),
           LIBJSON_END);
    expect(OPTIONS(ARRAY, 0), BYTES("[1,]"), "1+1@1 1\n3+1@1 !10 3:1:4\n", BYTES("]"),
           LIBJSON_ERROR_SYNTAX);
    expect(OPTIONS(ARRAY, 0), BYTES("[1 2]"), "1+1@1 1\n3+1@1 !10 3:1:4\n", BYTES("2]"),
           LIBJSON_ERROR_SYNTAX);
    expect(OPTIONS(ARRAY, 0), BYTES("[,1]"), "1+1@1 !10 1:1:2\n", BYTES(",1]"),
           LIBJSON_ERROR_SYNTAX);
    expect(OPTIONS(ARRAY, 0), BYTES("[1,23"), "1+1@1 1\n3+2@1 !12 3:1:4\n", BYTES("23"),
           LIBJSON_ERROR_TRUNCATED);
    expect(OPTIONS(ARRAY, 0), BYTES("[{}"), "1+2@1 {}\n3+0@1 !12 3:1:4\n", BYTES(""),
           LIBJSON_ERROR_TRUNCATED);
    expect(OPTIONS(ARRAY, 0), BYTES("[][]"), "2+2@1 !13 2:1:3\n", BYTES("[]"),
           LIBJSON_ERROR_TRAILING);
    expect(OPTIONS(ARRAY, 0), BYTES("{}"), "0+2@1 !10 0:1:1\n", BYTES("{}"), LIBJSON_ERROR_SYNTAX);
    expect(OPTIONS(ARRAY, 0), BYTES(" "), "1+0@1 !11 1:1:2\n", BYTES(""), LIBJSON_ERROR_EMPTY);
}

TEST(utf16_records_keep_their_own_offsets_and_bytes) {
    expect(OPTIONS(LINES, 0),
           BYTES("\xff\xfe"
                 "1\0\r\0\n\0x\0\n\0\"\0\n\n\"\0\n\0"
                 "2"),
           "0+4@1 1\n8+2@2 !10 8:2:1\n12+6@3 \"\xe0\xa8\x8a\"\n20+1@4 !14 20:4:1\n",
           BYTES("x\0\n\0"
                 "2"),
           LIBJSON_END);
    expect(OPTIONS(ARRAY, 0),
           BYTES("\0\0\0[\0\0\0"
                 "1\0\0\0]"),
           "4+4@1 1\n", BYTES(""), LIBJSON_END);
}

TEST(a_misplaced_character_is_a_syntax_error_wherever_it_is_cut) {
    text wide = encoded(BYTES("[1 😀]"), 2, false);
    expect(OPTIONS(VALUES, 0), &wide, "0+12@1 !10 6:1:4\n", &wide, LIBJSON_ERROR_SYNTAX);
    release(&wide);
}

TEST(a_cut_within_a_character_changes_no_verdict) {
    static const char *const starts[] = {"[ ", "[[", "{\"a\":[", "t stdout F {"};
    static const char *const parts[] = {"😀", "😀",  "é",   "\"", "\"", "1", "-", "1e", "tr", ":",
                                        ",", "\\", "\\u", "[",  "]",  "{", "}", " ",  "\n", "/"};
    rng r = {5};
    for (size_t round = 0; round < 6000; round++) {
        text input = {0};
        add(&input, starts[below(&r, COUNT(starts))]);
        for (size_t count = 1 + below(&r, 6); count--;)
            add(&input, parts[below(&r, COUNT(parts))]);
        text wide = encoded(&input, 2 + 2 * below(&r, 2), below(&r, 2));
        const text *fed = below(&r, 3) ? &wide : &input;
        libjson_stream_options options = {{below(&r, 2) ? 0 : LIBJSON_JSON5},
                                          below(&r, LIBJSON_FRAMING_CRI + 1)};
        if (options.framing == LIBJSON_FRAMING_ARRAY && below(&r, 2))
            options.array_at = "/a";
        transcript whole = feed_in_chunks(fed, options, SIZE_MAX, NULL),
                   cut = feed_in_chunks(fed, options, 1, NULL);
        if (!same_transcript(&whole, &cut))
            fail_msg("round %zu, framing %d, %s:\n%s%sbut in pieces\n%s%s", round, options.framing,
                     input.data, whole.records.data, whole.messages.data, cut.records.data,
                     cut.messages.data);
        release_transcript(&whole);
        release_transcript(&cut);
        release(&wide);
        release(&input);
    }
}

static const char *first_message(const text *input, size_t limit) {
    static char message[512];
    const libjson_record *record;
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_ok(libjson_stream_open_buffer(stream, input->data, input->size,
                                         &OPTIONS(LINES, .max_size = limit)));
    assert_ok(libjson_stream_next(stream, &record));
    assert_non_null(record->error);
    (void)snprintf(message, sizeof message, "%s (%s)", record->error->message, record->error->hint);
    assert_fit_for_a_client(record->error);
    libjson_stream_free(stream);
    return message;
}

TEST(lines_that_end_in_cr_alone_are_named) {
    assert_contains(first_message(BYTES("{}\r{}\r{}\r{}\r"), 0), "CR alone");
    assert_contains(first_message(BYTES("{}\r{}\r{}\r{}\r"), 5), "CR alone");
}

TEST(indented_json_read_as_lines_is_named) {
    assert_contains(first_message(BYTES("[\n  1\n]\n"), 0), "LIBJSON_FRAMING_ARRAY");
}

TEST(a_complete_record_is_handed_over_at_once) {
    static const char *const inputs[] = {[LIBJSON_FRAMING_LINES] = "1\n",
                                         [LIBJSON_FRAMING_SEQ] = RS "1\n",
                                         [LIBJSON_FRAMING_VALUES] = "{}",
                                         [LIBJSON_FRAMING_ARRAY] = "[\"\""};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (libjson_framing framing = 0; framing < COUNT(inputs); framing++) {
        int ends[2];
        const libjson_record *record;
        open_pipe(ends);
        stop_blocking(ends[0]);
        assert_ok(
            libjson_stream_open_fd(stream, ends[0], &(libjson_stream_options){.framing = framing}));
        for (const char *at = inputs[framing]; *at; at++) {
            assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_NEED_INPUT);
            assert_null(record);
            assert_int_equal(write(ends[1], at, 1), 1);
        }
        assert_ok(libjson_stream_next(stream, &record));
        assert_null(record->error);
        close(ends[0]);
        close(ends[1]);
    }
    libjson_stream_free(stream);
}

TEST(generated_records_come_back_in_every_framing_however_it_is_cut) {
    static const char *const glue[][3] = {[LIBJSON_FRAMING_LINES] = {"", "\n", ""},
                                          [LIBJSON_FRAMING_SEQ] = {RS, "\n" RS, "\n"},
                                          [LIBJSON_FRAMING_VALUES] = {"", " ", ""},
                                          [LIBJSON_FRAMING_ARRAY] = {"[", ",", "]"}};
    rng r = {1};
    text input = {0}, value = {0};
    for (size_t round = 0; round < 1200; round++) {
        libjson_stream_options options = {.framing = round % 4};
        char *expected[6];
        clear(&input);
        for (size_t i = 0; i < COUNT(expected); i++) {
            clear(&value);
            add_random_value(&value, &r, below(&r, 6), options.framing != LIBJSON_FRAMING_LINES);
            expected[i] = strdup(json_of(parsed(value.data), NULL));
            add(&input, glue[options.framing][i != 0]);
            add(&input, value.data);
        }
        add(&input, glue[options.framing][2]);
        if (round % 5 == 0 && !(input.data[1] & 0x80)) {
            text wide = encoded(&input, 2 + 2 * below(&r, 2), below(&r, 2));
            release(&input);
            input = wide;
        }
        transcript t = feed_in_chunks(&input, options, 40, &r);
        assert_int_equal(t.good, COUNT(expected));
        assert_int_equal(t.bad, 0);
        const char *line = t.records.data;
        for (size_t i = 0; i < COUNT(expected);
             line = strchr(line, '\n') + 1, free(expected[i++])) {
            assert_memory_equal(strchr(line, ' ') + 1, expected[i], strlen(expected[i]));
            assert_int_equal(strchr(line, ' ')[1 + strlen(expected[i])], '\n');
        }
        release_transcript(&t);

        for (size_t i = 0; i < 3; i++)
            mutate(&input, &r);
        options.parse.max_size = below(&r, 3) ? 0 : 1 + below(&r, 100);
        options.parse.flags = below(&r, 3) ? 0 : LIBJSON_JSON5;
        transcript whole = feed_in_chunks(&input, options, SIZE_MAX, NULL);
        t = feed_in_chunks(&input, options, 1 + below(&r, 30), &r);
        assert_true(round % 5 == 0 || options.parse.flags ||
                    !loses_bytes(&input, options.framing, &t));
        if (!same_transcript(&t, &whole))
            fail_msg("%s gives %s and %s", input.data, t.records.data, whole.records.data);
        release_transcript(&t);
        release_transcript(&whole);
    }
    release(&input);
    release(&value);
}

TEST(memory_follows_the_limit_and_not_the_stream) {
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    text endless = {0}, many = {0};
    add_repeated(&endless, "[\"x\",", 10000);
    add_repeated(&many, "\n{\"a\":[1,2,3]}", 100);
    transcript t = {0};
    assert_ok(libjson_stream_open(stream, &OPTIONS(LINES, .max_size = 10000)));
    for (size_t i = 0; i < 600; i++) {
        const text *chunk = i < 400 ? &endless : &many;
        assert_ok(libjson_stream_feed(stream, chunk->data, chunk->size));
        take_records(&t, stream);
    }
    assert_int_equal(t.bad, 1);
    assert_int_equal(t.good, 19999);
    assert_in_range(l.peak, 1, 40000);
    libjson_stream_free(stream);
    release_transcript(&t);
    release(&endless);
    release(&many);
}

TEST(the_inside_of_a_broken_record_that_is_too_large_gives_no_records) {
    const text *input = BYTES("{\"a\":\"xxxxxxxxxxxxxxx\n 7 {}");
    expect(OPTIONS(VALUES, .max_size = 8), input, "0+22@1 !17 0:1:1\n", input, LIBJSON_ERROR_SIZE);
    expect(OPTIONS(ARRAY, LIBJSON_ALLOW_COMMENTS, .max_size = 4), BYTES("[/*xxxxxx*/2]"),
           "1+10@1 !17 1:1:2\n11+1@1 2\n", BYTES("/*xxxxxx*/"), LIBJSON_END);
}

TEST(a_nul_before_a_string_is_not_taken_for_utf16) {
    expect(OPTIONS(LINES, 0), BYTES("\0\"a\"\n1"), "0+1@1 !10 0:1:1\n1+3@1 \"a\"\n5+1@2 1\n",
           BYTES("\0"), LIBJSON_END);
    expect(OPTIONS(LINES, 0), BYTES("\0\"ab\" \r\n\xe9\n1234"),
           "0+1@1 !10 0:1:1\n1+5@1 \"ab\"\n8+1@2 !14 8:2:1\n10+4@3 1234\n", BYTES("\0\xe9\n"),
           LIBJSON_END);
}

static libjson_value refuse_numbers(const libjson_visit *visit) {
    return libjson_kind_of(visit->value) == LIBJSON_NUMBER ? libjson_fail(visit->doc, "no")
                                                           : visit->value;
}

TEST(a_reviver_that_fails_makes_one_bad_record) {
    expect(OPTIONS(LINES, .reviver = refuse_numbers), BYTES("[\"a long first record\"]\n[1]\n[]"),
           "0+23@1 [\"a long first record\"]\n24+3@2 !45 24:2:1\n28+2@3 []\n", BYTES("[1]\n"),
           LIBJSON_END);
}

TEST(a_value_that_is_kept_past_the_next_record_is_refused) {
    static const char *const inputs[] = {[LIBJSON_FRAMING_LINES] = "[1]\n[2]\n",
                                         [LIBJSON_FRAMING_SEQ] = RS "[1]\n[[2]]\n",
                                         [LIBJSON_FRAMING_VALUES] = "[1] x",
                                         [LIBJSON_FRAMING_ARRAY] = "[[1] [[2]]]"};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (libjson_framing framing = 0; framing < COUNT(inputs); framing++) {
        const libjson_record *record;
        libjson_stream_open_buffer(stream, inputs[framing], strlen(inputs[framing]),
                                   &(libjson_stream_options){.framing = framing});
        assert_ok(libjson_stream_next(stream, &record));
        libjson_doc_free(record->doc);
        libjson_value kept = record->value;
        assert_json(kept, "[1]");
        assert_ok(libjson_stream_next(stream, &record));
        assert_int_equal(libjson_status_of(kept), LIBJSON_ERROR_MISUSE);
    }
    libjson_stream_free(stream);
}

TEST(calls_out_of_turn_are_refused) {
    const libjson_record *record;
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_open(stream, &(libjson_stream_options){.framing = 9}),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_open_file(stream, "/no/such/file", NULL), LIBJSON_ERROR_IO);
    assert_int_equal(libjson_stream_open_range(stream, 0, 2, 1, NULL), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_open_range(stream, 0, 0, 1, &OPTIONS(ARRAY, 0)),
                     LIBJSON_ERROR_MISUSE);
    assert_ok(libjson_stream_open_file(stream, "/dev/null", NULL));
    assert_int_equal(libjson_stream_feed(stream, "1", 1), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_END);

    assert_ok(libjson_stream_open(stream, NULL));
    assert_ok(libjson_stream_feed(stream, "[1]\n[2]\n", 8));
    assert_ok(libjson_stream_next(stream, &record));
    assert_int_equal(libjson_stream_feed(stream, "3", 1), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_parse(record->doc, "3", 1, NULL), LIBJSON_ERROR_MISUSE);
    assert_ok(libjson_stream_next(stream, &record));
    assert_memory_equal(record->raw, "[2]", record->raw_length);
    assert_ok(libjson_stream_feed_end(stream));
    assert_int_equal(libjson_stream_feed(stream, "3", 1), LIBJSON_ERROR_MISUSE);
    libjson_stream_free(stream);
}

/* ---- Picking ---- */

static const char *picked(const char *json, const char *const *pointers, size_t count,
                          uint32_t flags) {
    libjson_picker *picker = libjson_picker_new(NULL, pointers, count, NULL);
    libjson_status status =
        libjson_parse(doc, json, strlen(json), &(libjson_parse_options){flags, .picker = picker});
    libjson_picker_free(picker);
    return status ? "invalid" : json_of(libjson_root(doc), NULL);
}

TEST(picking_gives_what_a_full_parse_would) {
    const char *const pointers[] = {"/b/1", "/a", "/x/y", "/~1", "/0", "/b", "/b/1/c", "/a/0"};
    const char *json =
        "{\"a\":1,\"b\":[0,{\"c\":1e400}],\"\\/\":\"\\n\",\"0\":-2.50,\"\\u0061\":3}";
    assert_string_equal(picked(json, pointers, COUNT(pointers), 0),
                        "[{\"c\":1e400},3,null,\"\\n\",-2.5,[0,{\"c\":1e400}],1e400,null]");
    assert_string_equal(picked(json, pointers + 4, 1, LIBJSON_KEEP_NUMBERS), "[-2.50]");
    assert_string_equal(picked(json, pointers, 2, LIBJSON_ECMASCRIPT), "[{\"c\":null},3]");
    assert_string_equal(picked("1.0", (const char *[]){""}, 1, 0), "[1]");
    assert_string_equal(picked("1.0", NULL, 0, 0), "[]");
    assert_string_equal(picked("{\"a\":1,\"z\":01}", pointers, 2, 0), "invalid");
    assert_string_equal(picked("{\"a\":1,\"z\":\"\\x\"}", pointers, 2, 0), "invalid");

    libjson_status status = LIBJSON_OK;
    assert_null(libjson_picker_new(NULL, (const char *[]){"/a", "b"}, 2, &status));
    assert_int_equal(status, LIBJSON_ERROR_MISUSE);
}

TEST(picking_from_generated_documents_agrees_with_pointers) {
    const char *const pointers[] = {"/",   "/a",  "/key/", "/0",  "/1/0",
                                    "/2/", "//1", "/1",    "/~1", "/5"};
    rng r = {2};
    text json = {0};
    for (size_t round = 0; round < 3000; round++) {
        clear(&json);
        add_random_value(&json, &r, below(&r, 40), true);
        libjson_value root = parsed(json.data), values = libjson_array(doc);
        for (size_t i = 0; i < COUNT(pointers); i++)
            assert_ok(libjson_append(values, libjson_get_pointer(root, pointers[i])));
        char *expected = strdup(json_of(values, NULL));
        assert_string_equal(picked(json.data, pointers, COUNT(pointers), 0), expected);
        free(expected);
    }
    release(&json);
}

/* ---- The framer agrees with the parser ---- */

TEST(a_string_in_utf16be_needs_no_mark) {
    expect(OPTIONS(LINES, 0), BYTES("\0\"N-e\x87\0\"\0\n\0\"N\nmw\0\""),
           "0+8@1 \"中文\"\n10+8@2 \"上海\"\n", BYTES(""), LIBJSON_END);
}

TEST(json5_space_parts_values) {
    expect(OPTIONS(VALUES, LIBJSON_JSON5),
           BYTES("1\f2\xc2\xa0"
                 "3//\xe2\x80\xa8"
                 "4"),
           "0+2@1 1\n2+3@1 2\n5+1@1 3\n11+1@1 4\n", BYTES(""), LIBJSON_END);
    expect(OPTIONS(SEQ, LIBJSON_JSON5), BYTES(RS "\xc2\xa0\n1\f" RS "2\n"), "1+5@1 1\n7+1@2 2\n",
           BYTES(""), LIBJSON_END);
}

static void add_filler(text *t, rng *r) {
    static const char *const fillers[] = {" ",
                                          "\n",
                                          "\r",
                                          "\f",
                                          "\v",
                                          "\xc2\xa0",
                                          BOM,
                                          "\xe2\x80\xa8",
                                          "\xe3\x80\x80",
                                          "\xe2\x80\x8b",
                                          "/*]*/",
                                          "//]\n",
                                          "//\"\r",
                                          "//[\xe2\x80\xa8",
                                          "//'\xe2\x80\xa9",
                                          "/*\xe2\x80\xa8,*/",
                                          ","};
    while (below(r, 6) == 0)
        add(t, fillers[below(r, COUNT(fillers))]);
}

static void add_filled_array(text *t, rng *r, size_t depth) {
    static const char *const leaves[] = {
        "1",     "-2.5",    "null", "\"]\\\"\"",  "{\"a\":1}",
        "'\"]'", "{b:0x1}", "NaN",  "\"\\\r\n\"", "\"\xe2\x80\xa8\""};
    add_filler(t, r);
    add(t, "[");
    for (size_t count = below(r, 4); add_filler(t, r), count--; add(t, count ? "," : "")) {
        if (depth && below(r, 3) == 0)
            add_filled_array(t, r, depth - 1);
        else
            add(t, leaves[below(r, below(r, 3) ? 5 : COUNT(leaves))]);
        add_filler(t, r);
    }
    add(t, "]");
    add_filler(t, r);
}

TEST(streaming_an_array_gives_what_parsing_it_gives) {
    static const uint32_t flags[] = {0,
                                     LIBJSON_JSON5,
                                     LIBJSON_JSON5,
                                     LIBJSON_ECMASCRIPT,
                                     LIBJSON_ALLOW_COMMENTS | LIBJSON_ALLOW_TRAILING_COMMAS,
                                     LIBJSON_JSON5 | LIBJSON_ECMASCRIPT | LIBJSON_REPLACE_INVALID};
    rng r = {3};
    size_t valid = 0;
    for (size_t round = 0; round < 30000; round++) {
        text input = {0};
        add_filled_array(&input, &r, 2);
        if (round % 7 == 0) {
            text wide = encoded(&input, 2 + 2 * below(&r, 2), below(&r, 2));
            release(&input);
            input = wide;
        } else if (round % 7 == 1) {
            mutate(&input, &r);
        }
        bool is_valid;
        const char *difference =
            array_stream_differs(&input, flags[below(&r, COUNT(flags))], &r, &is_valid);
        if (difference)
            fail_msg("round %zu, %s: %s", round, difference, input.data);
        valid += is_valid;
        release(&input);
    }
    assert_in_range(valid, 8000, 22000);
}

TEST(text_in_a_second_encoding_is_named_as_that) {
    static const libjson_framing framings[] = {LIBJSON_FRAMING_LINES, LIBJSON_FRAMING_CRI,
                                               LIBJSON_FRAMING_MIXED, LIBJSON_FRAMING_VALUES};
    for (size_t i = 0; i + 1 < 2 * COUNT(framings); i++) {
        text log = {0}, wide = encoded(BYTES("{\"n\":2}\r\n{\"n\":3}\r\n"), 2, i % 2);
        add(&log, "{\"n\":1}\n");
        add_bytes(&log, wide.data, wide.size);
        transcript t =
            feed_in_chunks(&log, (libjson_stream_options){.framing = framings[i / 2]}, 3, NULL);
        assert_contains(t.messages.data, i < 4
                                             ? "UTF-16, though the input began as UTF-8"
                                             : "UTF-16 or UTF-32, though the input began as UTF-8");
        assert_null(strstr(t.messages.data, "crash"));
        assert_true(i % 2 || !strstr(t.messages.data, "NUL"));
        release_transcript(&t);

        add(&wide, "{\"n\":4}\n");
        t = feed_in_chunks(&wide, (libjson_stream_options){0}, 3, NULL);
        assert_true(t.good == 2 && t.bad == 1);
        assert_contains(t.messages.data, "UTF-8, though the input began as UTF-16");
        release_transcript(&t);
        release(&log);
        release(&wide);
    }
}

TEST(a_required_picker_binding_or_filter_that_is_null_lets_no_record_through) {
    const libjson_stream_options options[] = {{.parse.picker = libjson_required_picker(NULL)},
                                              {.binding = libjson_required_binding(NULL)},
                                              {.where = libjson_required_filter(NULL)}};
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    for (size_t i = 0; i < COUNT(options); i++) {
        assert_int_equal(libjson_stream_open_buffer(stream, "{}", 2, &options[i]),
                         LIBJSON_ERROR_MISUSE);
        assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_MISUSE);
        assert_int_equal(libjson_stream_run(stream, 2, emit_raw, NULL), LIBJSON_ERROR_MISUSE);
    }
    assert_int_equal(libjson_parse(doc, "{}", 2, &options[0].parse), LIBJSON_ERROR_MISUSE);
    libjson_picker *picker = libjson_picker_new(NULL, NULL, 0, NULL);
    assert_ptr_equal(libjson_required_picker(picker), picker);
    libjson_picker_free(picker);
    libjson_stream_free(stream);
}
