/* The framing `cri`: the log of a container under Kubernetes. */
#include "support/support.h"
#include "support/transcript.h"

#define CRI(...) ((libjson_stream_options){{__VA_ARGS__}, LIBJSON_FRAMING_CRI})
#define TIME "2026-03-01T10:00:00Z" /* with the rest of a header, 30 bytes */
#define OUT TIME " stdout "
#define ERR TIME " stderr "

static void expect(libjson_stream_options options, const char *log, const char *records,
                   const char *rejects) {
    const text input = {(char *)log, strlen(log)};
    save_seed(input.data, input.size);
    for (size_t size = 1; size <= input.size; size += 1 + size / 8) {
        transcript t = feed_in_chunks(&input, options, size, NULL);
        assert_string_equal(t.records.data, records);
        assert_string_equal(t.rejects.size ? t.rejects.data : "", rejects);
        assert_int_equal(t.outcome, LIBJSON_END);
        release_transcript(&t);
    }
}

TEST(the_parts_of_each_stream_are_joined_apart) {
    expect(CRI(0), OUT "P {\"m\":\"a \n" ERR "P [1,\n" OUT "P  b\n" ERR "F 2]\n" OUT "F \"}\n",
           "69+69@2 <" ERR "P> [1,2]\n30+141@1 <" OUT "P> {\"m\":\"a  b\"}\n", "");
}

TEST(a_header_is_read_as_the_kubelet_reads_it) {
    expect(CRI(0),
           "2026-03-01T10:00:00.123456789+01:00 stdout P:x 1\r\n" OUT "P \n\n" OUT "F:y 2\n" OUT
           "F\n" OUT "F \n",
           "47+68@1 <2026-03-01T10:00:00.123456789+01:00 stdout P:x> 12\n", "");
    expect(CRI(0), "{}\nnoon stdout F 1\n" TIME " stdin F 1\n" OUT "{}\n",
           "0+2@1 !10 0:1:1\n3+15@2 !10 3:2:1\n19+30@3 !10 19:3:1\n50+30@4 !10 50:4:1\n",
           "{}\nnoon stdout F 1\n" TIME " stdin F 1\n" OUT "{}\n");
}

TEST(a_bad_record_has_its_fault_in_the_right_part_and_all_its_lines_in_the_rejects) {
    expect(CRI(0), OUT "P [1,\n" ERR "F 7\n" OUT "P \"é\",x\n" OUT "F ]\n",
           "64+1@2 <" ERR "F> 7\n30+104@1 !10 101:3:35\n",
           OUT "P [1,\n" OUT "P \"é\",x\n" OUT "F ]\n");
    expect(CRI(0), ERR "F starting\n", "30+8@1 !10 30:1:31\n", ERR "F starting\n");
}

TEST(the_text_may_have_a_prefix_of_its_own) {
    expect(CRI(0),
           OUT "F 10:00\tINFO {\"a\":1} \n" ERR "P reply for \"x\": {\"b\"\n" ERR "F :2}\n" OUT
               "F \"k\": {\"c\":3}\n",
           "30+19@1 <" OUT "F 10:00\tINFO> {\"a\":1}\n80+53@2 <" ERR
           "P reply for \"x\":> {\"b\":2}\n164+12@4 !13 167:4:34\n",
           OUT "F \"k\": {\"c\":3}\n");
}

TEST(parts_with_no_end_are_a_record_only_if_they_are_a_whole_container) {
    expect(CRI(0), OUT "P 12\n" ERR "P {}", "30+2@1 !12 30:1:31\n63+2@2 <" ERR "P> {}\n",
           OUT "P 12\n");
    expect(CRI(0), OUT "P {\"a\":\n", "30+5@1 !12 30:1:31\n", OUT "P {\"a\":\n");
    expect(CRI(0), OUT "P 12\nx", "33+1@2 !10 33:2:1\n30+2@1 !12 30:1:31\n", "x\n" OUT "P 12\n");
}

TEST(parts_are_not_joined_across_a_damaged_line) {
    expect(CRI(0), OUT "P 1\nut P 2\n" OUT "F 3\n" OUT "F 4\n",
           "32+6@2 !10 32:2:1\n30+40@1 !10 30:1:31\n101+1@4 <" OUT "F> 4\n",
           "ut P 2\n" OUT "P 1\n" OUT "F 3\n");
}

TEST(a_last_part_that_nuls_have_cut_spoils_no_record_after_it) {
    static const char log[] = OUT "P [\n" OUT "F 1\0\0\n" OUT "F 2\n";
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    libjson_stream_open_buffer(stream, log, sizeof log - 1,
                               &(libjson_stream_options){.framing = LIBJSON_FRAMING_CRI});
    assert_ok(libjson_stream_next(stream, &record));
    assert_non_null(record->error);
    assert_ok(libjson_stream_next(stream, &record));
    assert_json(record->value, "2");
    libjson_stream_free(stream);
}

TEST(the_limit_is_on_the_joined_text) {
    expect(CRI(.max_size = 4),
           OUT "P 12\n" OUT "F 34\n" OUT "P 123\n" OUT "P 45\n" OUT "F 6\n" OUT "F 7\n",
           "30+35@1 <" OUT "P> 1234\n96+68@3 !17 96:3:31\n195+1@6 <" OUT "F> 7\n",
           OUT "P 123\n" OUT "P 45\n" OUT "F 6\n");
}

static void add_part(text *log, size_t stream, bool is_last, const char *part, size_t size) {
    add_format(log, "%s%c ", stream ? ERR : OUT, is_last ? 'F' : 'P');
    add_bytes(log, part, size);
    add(log, "\n");
}

TEST(generated_records_come_back_however_they_are_split_and_mixed) {
    rng r = {1};
    for (size_t round = 0; round < 400; round++) {
        const size_t limit = round % 3 ? 0 : 1 + below(&r, 1500);
        text log = {0}, expected = {0}, values[2] = {{0}};
        size_t done[2] = {0}, too_large = 0;
        add(&expected, "");
        for (size_t i = 0; i < 30 || done[0] < values[0].size || done[1] < values[1].size; i++) {
            const size_t s = below(&r, 2);
            if (done[s] == values[s].size && i < 30) {
                clear(&values[s]);
                add_random_value(&values[s], &r, below(&r, 40), false);
                done[s] = 0;
            }
            const size_t left = values[s].size - done[s],
                         size = below(&r, 2) ? left : below(&r, left + 1);
            if (!left)
                continue;
            add_part(&log, s, size == left, values[s].data + done[s], size);
            done[s] += size;
            too_large += size == left && limit && values[s].size > limit;
            if (size == left && (!limit || values[s].size <= limit))
                add(&expected, values[s].data);
        }
        save_seed(log.data, log.size);
        transcript t = feed_in_chunks(&log, CRI(.max_size = limit), 200, &r);
        assert_string_equal(t.good ? t.raw.data : "", expected.data);
        assert_int_equal(t.bad, too_large);
        assert_false(loses_bytes(&log, LIBJSON_FRAMING_CRI, &t));
        release_transcript(&t);
        release(&log), release(&expected), release(&values[0]), release(&values[1]);
    }
}

TEST(a_log_in_utf16_has_its_prefix_in_utf8) {
    const char *lines = "\xEF\xBB\xBF" OUT "P \"é\n" OUT "F \"\n";
    text log = encoded(&(text){(char *)lines, strlen(lines)}, 2, false);
    transcript t = feed_in_chunks(&log, CRI(0), 3, NULL);
    assert_string_equal(t.records.data, "62+68@1 <" OUT "P> \"é\"\n");
    release_transcript(&t);
    release(&log);
}

TEST(a_run_of_nuls_ends_a_line_and_spoils_no_record_after_it) {
    const text *log =
        BYTES("\0\0\0" OUT "F 1\n" OUT "F [2,\0\0" OUT "F 3\n" ERR "P [\n\0" ERR "F 4]\n");
    for (size_t size = 1; size < log->size; size *= 3) {
        transcript t = feed_in_chunks(log, CRI(0), size, NULL);
        assert_string_equal(t.raw.data, "13");
        assert_int_equal(t.bad, 4);
        assert_contains(t.messages.data, "a run of NUL bytes");
        assert_contains(t.messages.data, "may lack a part");
        release_transcript(&t);
    }
}
