/* The option `reshaping`. */
#include "support/logs.h"
#include "support/structs.h"

#include <libjson/schema.h>

#define POINTERS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define RESHAPED(how, ...)                                                                         \
    ((libjson_stream_options){.framing = LIBJSON_FRAMING_##how,                                    \
                              .reshaping = &(libjson_reshaping){__VA_ARGS__}})
#define HEADER "2026-03-01T10:00:00Z stdout F "

TEST(each_element_takes_the_place_of_its_record) {
    assert_log(RESHAPED(LINES, .each = "/a"),
               BYTES("{\"a\":[1,[2],3]}\n{\"a\":[]}\n{\"a\":1}\n{\"a\":[4]}"),
               "0+15@1 1\n0+15@1 [2]\n0+15@1 3\n25+7@3 !18 25:3:1\n33+9@4 4\n",
               BYTES("{\"a\":1}\n"));
    assert_log(
        RESHAPED(MEMBERS, .each = "", .prefix_key = "k"), BYTES("{\"x\":[{\"n\":1},2],\"y\":[{}]}"),
        "5+11@1 <x> {\"k\":\"x\",\"n\":1}\n5+11@1 <x> 2\n21+4@1 <y> {\"k\":\"y\"}\n", BYTES(""));
}

TEST(bytes_become_text_before_that_is_unwrapped) {
    assert_log(RESHAPED(LINES, .bytes_as_text = POINTERS("/m"), .unwrap = POINTERS("/m", "/m/0")),
               BYTES("{\"m\":[91,34,55,34,93]}\n{\"m\":[104,105]}\n{\"m\":[255]}\n{\"m\":[256]}\n"),
               "0+22@1 {\"m\":[7]}\n23+15@2 {\"m\":\"hi\"}\n39+11@3 {\"m\":[255]}\n51+11@4 "
               "{\"m\":[256]}\n",
               BYTES(""));
}

TEST(a_stack_trace_is_kept_in_its_place) {
    assert_log(RESHAPED(MIXED, .text_key = "t"),
               BYTES("{\"n\":1}\nError: x\r\n\tat f(a.js)\n\n{\"n\":2}\n\xFF\n"),
               "0+7@1 {\"n\":1}\n8+8@2 {\"t\":\"Error: x\"}\n18+11@3 {\"t\":\"\\tat "
               "f(a.js)\"}\n31+7@5 {\"n\":2}\n39+1@6 !14 39:6:1\n",
               BYTES("\xFF\n"));
    assert_log(RESHAPED(CRI, .text_key = "t", .each = "/a"), BYTES(HEADER "  at f\n"),
               "30+6@1 <2026-03-01T10:00:00Z stdout F> {\"t\":\"  at f\"}\n", BYTES(""));
    assert_log(
        RESHAPED(SSE, .text_key = "t", .prefix_key = "e"), BYTES("event: x\ndata: a\ndata: b\n\n"),
        "15+9@2 <x> {\"e\":\"x\",\"t\":\"a\"}\n15+9@3 <x> {\"e\":\"x\",\"t\":\"b\"}\n", BYTES(""));
}

TEST(a_schema_a_filter_and_a_picker_see_what_has_been_made) {
    libjson_stream_options options = RESHAPED(VALUES, .each = "/a", .unwrap = POINTERS(""));
    libjson_schema *schema = libjson_schema_new(doc, parsed("{\"required\":[\"n\"]}"), NULL);
    libjson_query *filter = libjson_filter_new(doc, "@.n > 1", NULL);
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/m"}, 1, NULL);
    options.parse.schema = libjson_required_schema(schema);
    options.parse.picker = libjson_required_picker(picker);
    options.where = libjson_required_filter(filter);
    assert_log(options, BYTES("{\"a\":[{\"n\":1},{\"m\":1.0},\"{\\\"n\\\":2,\\\"m\\\":3}\"]}"),
               "0+45@1 !18 0:1:1\n0+45@1 [3]\n", BYTES("{\"m\":1.0}\n"));
    libjson_schema_free(schema), libjson_query_free(filter), libjson_picker_free(picker);
}

typedef struct price {
    int64_t cents;
} price;
DESCRIBE(price, LIBJSON_FIELD(price, cents, .key = "p", .decimals = 2));

TEST(a_binding_gets_every_digit) {
    const char *log = "[{\"p\":90071992547409.93},{}]";
    libjson_stream_options options = RESHAPED(LINES, .each = "");
    options.binding = bound(&price_struct);
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    libjson_stream_open_buffer(stream, log, strlen(log), &options);
    assert_ok(libjson_stream_next(stream, &record));
    assert_true(((const price *)record->object)->cents == INT64_C(9007199254740993));
    assert_ok(libjson_stream_next(stream, &record));
    assert_true(record->error && !record->object);
    assert_int_equal(libjson_stream_open(stream, &RESHAPED(LINES, .each = "a")),
                     LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_open(stream, &RESHAPED(LINES, .prefix_key = "\xFF")),
                     LIBJSON_ERROR_MISUSE);
    libjson_stream_free(stream);
}

TEST(a_record_that_is_rejected_after_all_is_read_again_by_its_framing) {
    const struct {
        libjson_framing framing;
        const char *log;
    } cases[] = {{LIBJSON_FRAMING_SEQ, "\x1E[1]\n"},
                 {LIBJSON_FRAMING_MIXED, "10:00 {\"a\":1}\n"},
                 {LIBJSON_FRAMING_CRI, HEADER "INFO {\"a\":1}\n"},
                 {LIBJSON_FRAMING_DOCKER,
                  "{\"log\":\"INFO {\\\"a\\\":1}\\n\",\"stream\":\"stderr\",\"time\":\"T\"}\n"},
                 {LIBJSON_FRAMING_SSE, "event: e\ndata: [1,\ndata: 2]\n\n"}};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < COUNT(cases); i++) {
        text rejects = {0};
        const libjson_record *record;
        libjson_stream_open_buffer(stream, cases[i].log, strlen(cases[i].log),
                                   &(libjson_stream_options){.framing = cases[i].framing,
                                                             .rejects = add_to_text,
                                                             .rejects_user = &rejects});
        assert_ok(libjson_stream_next(stream, &record));
        assert_true(!record->error && libjson_reject(record));
        assert_string_equal(rejects.data, cases[i].log);
        release(&rejects);
    }
    libjson_stream_free(stream);
}

TEST(nothing_is_lost_when_memory_runs_out) {
    const text *log = BYTES("{\"log\":\"A "
                            "{\\\"a\\\":[\\\"{}\\\",\",\"stream\":\"stdout\"}\n{\"log\":\"[104]]}"
                            "\\n\",\"stream\":\"stdout\"}\n{\"log\":\"text\\n\"}\n");
    const libjson_stream_options options =
        RESHAPED(DOCKER, "t", "/a", POINTERS(""), POINTERS(""), "p");
    for (size_t call = 3, calls = 3; call <= calls; call++) {
        ledger l = {.refuse_from = call, .refuse_until = call + 1};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_stream *stream = libjson_stream_new(&allocator);
        transcript t = {0};
        assert_ok(libjson_stream_open_buffer(stream, log->data, log->size, &options));
        do
            take_records(&t, stream);
        while (t.outcome == LIBJSON_ERROR_MEMORY);
        assert_string_equal(t.records.data,
                            "0+83@1 <stdout A> {\"p\":\"stdout A\"}\n0+83@1 <stdout A> "
                            "\"h\"\n84+16@3 <stdout> {\"p\":\"stdout\",\"t\":\"text\"}\n");
        libjson_stream_free(stream);
        assert_int_equal(l.live, 0);
        calls = l.calls;
        release_transcript(&t);
    }
}
