/* The framing `sse`. The first cases follow the examples in WHATWG's HTML standard. */
#include "support/logs.h"

#define SSE(...) ((libjson_stream_options){{__VA_ARGS__}, LIBJSON_FRAMING_SSE})

TEST(the_data_of_an_event_is_joined_and_its_name_is_the_prefix) {
    assert_log(SSE(0), BYTES("data: [1,\ndata:2\ndata\ndata: ]\n\n"), "6+23@1 [1,2]\n", BYTES(""));
    assert_log(SSE(0),
               BYTES("\xEF\xBB\xBF"
                     "event: a\n: {\"n\":0}\ndata: 1\nid: {}\nretry: 5\nevent: b\n\ndata: 2\n\n"),
               "28+1@3 <b> 1\n62+1@8 2\n", BYTES(""));
    assert_log(SSE(0), BYTES("event: a\n\ndata\n\ndata: 3\n\ndata: [DONE]\n\ndata: [DONE]"),
               "22+1@5 3\n", BYTES(""));
}

TEST(a_line_ends_with_an_lf_a_cr_or_both) {
    assert_log(SSE(0), BYTES("data: [1,\r\ndata: 2]\r\n\r\ndata: 3\r\rdata: 4\r\n\n"),
               "6+13@1 [1,2]\n29+1@4 3\n38+1@4 4\n", BYTES(""));
    assert_log(SSE(0), BYTES("data: {\"a\":\r1}\n\n"), "12+2@1 !10 12:1:13\n6+5@1 !12 11:1:12\n",
               BYTES("1}\ndata: {\"a\":\r\n"));
}

TEST(a_bad_event_goes_to_the_rejects_whole) {
    assert_log(SSE(0), BYTES("event: e\ndata: [1,\ndata: x]\n\ndata: 2\n\n"),
               "15+12@2 !10 25:3:7\n35+1@5 2\n", BYTES("event: e\ndata: [1,\ndata: x]\n\n"));
    assert_log(SSE(.max_size = 4), BYTES("data: [1,\ndata: 2]\n\ndata: 2\n\n"),
               "6+12@1 !17 6:1:7\n26+1@4 2\n", BYTES("data: [1,\ndata: 2]\n\n"));
    assert_log(SSE(0), BYTES("{\"error\":1}\n"), "0+11@1 !10 0:1:1\n", BYTES("{\"error\":1}\n"));
}

TEST(an_event_with_no_blank_line_after_it_is_not_dispatched) {
    assert_log(SSE(0), BYTES("data: {}\n"), "6+2@1 !12 6:1:7\n", BYTES("data: {}\n"));
}

TEST(generated_records_come_back_however_they_are_cut) {
    assert_generated_logs_come_back(LIBJSON_FRAMING_SSE);
}

TEST(memory_is_bounded_for_an_event_that_never_ends) {
    assert_bounded(LIBJSON_FRAMING_SSE, BYTES("data: [\n"), "data: 1,\n");
    assert_bounded(LIBJSON_FRAMING_SSE, BYTES("data: ["), "1,");
    assert_bounded(LIBJSON_FRAMING_SSE, BYTES("data: [\n"), "event: e\n: comment\n");
}
