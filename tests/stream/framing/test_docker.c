/* The framing `docker`: the lines of json-file, and the frames of the API. */
#include "support/logs.h"

#define DOCKER(...) ((libjson_stream_options){{__VA_ARGS__}, LIBJSON_FRAMING_DOCKER})
#define LINE(log, stream)                                                                          \
    "{\"log\":\"" log "\",\"stream\":\"" stream "\",\"time\":\"T\"}\n" /* 40 bytes more */
#define OUT(size) "\1\0\0\0\0\0\0" size
#define ERR(size) "\2\0\0\0\0\0\0" size

TEST(the_parts_of_each_stream_are_joined_apart) {
    assert_log(DOCKER(0),
               BYTES(LINE("[1,", "stdout") LINE("7\\r\\n", "stderr") LINE("2]\\n", "stdout")),
               "43+44@2 <T stderr> 7\n0+131@1 <T stdout> [1,2]\n", BYTES(""));
    assert_log(
        DOCKER(0),
        BYTES(
            "{\"stream\":\"stderr\",\"attrs\":{},\"log\":\"INFO {\\\"a\\\":\\\"\\u003c\\\"}\\n\"}"),
        "0+64@1 <stderr INFO> {\"a\":\"<\"}\n", BYTES(""));
}

TEST(what_is_no_record_reaches_the_rejects_as_it_was) {
    assert_log(DOCKER(0), BYTES(LINE("[1,", "stdout") LINE("x]\\n", "stdout") "{\"a\":1}\n"),
               "0+86@1 !10 43:2:1\n87+7@3 !10 87:3:1\n",
               BYTES(LINE("[1,", "stdout") LINE("x]\\n", "stdout") "{\"a\":1}\n"));
    assert_log(DOCKER(0), BYTES(LINE("[1", "stdout") "{\"log\":\"2\n" LINE("3]\\n", "stdout")),
               "42+9@2 !12 51:2:10\n0+95@1 !10 0:1:1\n",
               BYTES("{\"log\":\"2\n" LINE("[1", "stdout") LINE("3]\\n", "stdout")));
}

TEST(parts_with_no_end_are_a_record_only_if_they_are_a_whole_container) {
    assert_log(DOCKER(0), BYTES(LINE("12", "stdout") LINE("[3]", "stderr")),
               "0+41@1 !12 0:1:1\n42+42@2 <T stderr> [3]\n", BYTES(LINE("12", "stdout")));
}

TEST(a_frame_may_have_several_lines_or_a_part_of_one) {
    assert_log(DOCKER(0), BYTES(OUT("\6") "1\n2\n[3" ERR("\2") "7\n" OUT("\0") OUT("\2") "]\n"),
               "8+1@1 <stdout> 1\n10+1@2 <stdout> 2\n22+1@3 <stderr> 7\n12+29@3 <stdout> [3]\n",
               BYTES(""));
    assert_log(DOCKER(0),
               BYTES(OUT("\2") "x\n"
                               "\1\0\0"),
               "8+1@1 !10 8:1:9\n10+3@2 !12 10:2:1\n", BYTES(OUT("\2") "x\n\1\0\0"));
    assert_log(DOCKER(0), BYTES(OUT("\5") "1\n"), "8+1@1 <stdout> 1\n10+0@2 !12 10:2:1\n",
               BYTES(""));
}

TEST(generated_records_come_back_however_they_are_split_and_mixed) {
    assert_generated_logs_come_back(LIBJSON_FRAMING_DOCKER);
}

TEST(memory_is_bounded_for_a_frame_of_4_gib_and_a_line_that_never_ends) {
    assert_bounded(LIBJSON_FRAMING_DOCKER, BYTES("\1\0\0\0\xFF\xFF\xFF\xFF"), "x");
    assert_bounded(LIBJSON_FRAMING_DOCKER, BYTES(LINE("[", "stdout")), LINE("1,", "stdout"));
    assert_bounded(LIBJSON_FRAMING_DOCKER, BYTES("{\"log\":\""), "x");
}
