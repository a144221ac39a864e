/* A new stream goes on from a checkpoint. */
#include "support/logs.h"

#include <unistd.h>

static libjson_stream_options add_input(text *t, libjson_framing framing, rng *r) {
    static const libjson_reshaping as_text = {.text_key = "t"}, each = {.each = "/v"};
    static const char *const between[] = {"\n",       "\n",  " \n",        "",
                                          "\n10:00 ", ",\n", "\n  at f\n", "\n{\"torn\":"};
    libjson_stream_options options = {.framing = framing};
    const bool has_members = framing == LIBJSON_FRAMING_MEMBERS,
               has_commas = has_members || framing == LIBJSON_FRAMING_ARRAY;
    options.reshaping = below(r, 3)                                                       ? NULL
                        : framing >= LIBJSON_FRAMING_MIXED && !has_members && below(r, 2) ? &as_text
                                                                                          : &each;
    if (framing >= LIBJSON_FRAMING_CRI && !has_members) {
        text unused = {0};
        add_log(t, framing, 12, true, r, &unused, &unused);
        return release(&unused), options;
    }
    options.array_at = has_commas && below(r, 2) ? "/1/0" : NULL;
    add_format(t, "%s%s", options.array_at ? "[[0],{\"0\":" : "",
               !has_commas   ? ""
               : has_members ? "{"
                             : "[");
    for (size_t i = 0; i < 12; i++) {
        add_format(t, "%s%s{\"v\":",
                   has_commas && i                  ? ","
                   : framing == LIBJSON_FRAMING_SEQ ? "\x1E"
                                                    : "",
                   has_members ? "\"k\" :" : "");
        add_random_value(t, r, below(r, 8), framing != LIBJSON_FRAMING_LINES);
        add_format(t, "}%s",
                   between[below(r, framing == LIBJSON_FRAMING_MIXED ? COUNT(between) : 3)]);
    }
    add_format(t, "%s%s",
               !has_commas   ? ""
               : has_members ? "}"
                             : "]",
               options.array_at ? ",\"z\":[1]},2]" : "");
    return options;
}

TEST(no_record_is_lost_or_repeated_in_any_framing) {
    rng r = {1};
    for (size_t round = 0; round < 1350; round++) {
        text t = {0};
        libjson_stream_options options = add_input(&t, (libjson_framing)(round % 9), &r);
        options.parse.max_size = below(&r, 5) ? 0 : 60;
        const bool is_damaged = below(&r, 2);
        if (is_damaged)
            mutate(&t, &r);
        text wide = !is_damaged && !below(&r, 4) && round % 9 / 2 != 3
                        ? encoded(&t, 2, below(&r, 2))
                        : (text){0};
        const text *input = wide.size ? &wide : &t;
        transcript whole = feed_in_chunks(input, options, SIZE_MAX, NULL),
                   resumed = feed_with_restarts(input, options, (size_t)2 << below(&r, 9), &r);
        /* The start of a record that is too large to hold may reach the rejects twice. */
        if (options.parse.max_size
                ? !same_records(whole.records.data, resumed.records.data, whole.outcome)
                : !same_transcript(&whole, &resumed))
            fail_msg("round %zu: %s gives\n%s\nand\n%s", round, t.data, whole.records.data,
                     resumed.records.data);
        release_transcript(&whole), release_transcript(&resumed), release(&t), release(&wide);
    }
}

/* Every later release must read these as they stand. */
TEST(checkpoints_of_version_1_are_read) {
    const struct {
        libjson_stream_options options;
        const char *input, *place, *records;
    } cases[] = {{{.framing = LIBJSON_FRAMING_LINES},
                  "1\n2\n",
                  "\"lines\",\"offset\":2,\"line\":2,\"state\":0,\"until\":2,\"done\":0",
                  "2+1@2 2\n"},
                 {{.framing = LIBJSON_FRAMING_ARRAY},
                  "[1,2]",
                  "\"array\",\"offset\":2,\"line\":1,\"state\":2,\"until\":2,\"done\":0",
                  "3+1@1 2\n"},
                 {{.framing = LIBJSON_FRAMING_MEMBERS, .array_at = "/0"},
                  "{\"0\":{\"a\":1,\"b\":2}}",
                  "\"members\",\"offset\":11,\"line\":1,\"state\":10,\"until\":11,\"done\":0",
                  "16+1@1 <b> 2\n"},
                 {{.framing = LIBJSON_FRAMING_MIXED},
                  "{\"a\":1}{\"b\":2}",
                  "\"mixed\",\"offset\":7,\"line\":1,\"state\":1,\"until\":7,\"done\":0",
                  "7+7@1 {\"b\":2}\n"},
                 {{.framing = LIBJSON_FRAMING_DOCKER},
                  "{\"log\":\"[\"}\n{\"log\":\"7\\n\",\"stream\":\"stderr\"}\n{\"log\":\"]\\n\"}\n",
                  "\"docker\",\"offset\":0,\"line\":1,\"state\":1,\"until\":44,\"done\":0",
                  "0+57@1 <stdout> []\n"},
                 {{.reshaping = &(libjson_reshaping){.each = ""}},
                  "[1,2]\n",
                  "\"lines\",\"offset\":0,\"line\":1,\"state\":0,\"until\":0,\"done\":1",
                  "0+5@1 2\n"}};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        const text input = {(char *)cases[i / 2].input, strlen(cases[i / 2].input)};
        const int fd = temporary_file(&input);
        text checkpoint = {0};
        transcript t = {0};
        add_format(&checkpoint,
                   "{\"version\":1,\"encoding\":\"UTF-8\",\"column\":1,\"framing\":%s}",
                   cases[i / 2].place);
        assert_ok(i % 2 ? libjson_stream_open_fd(stream, fd, &cases[i / 2].options)
                        : libjson_stream_open_buffer(stream, input.data, input.size,
                                                     &cases[i / 2].options));
        assert_ok(libjson_stream_resume(stream, checkpoint.data, NULL));
        take_records(&t, stream);
        assert_string_equal(t.records.data, cases[i / 2].records);
        assert_int_equal(t.outcome, LIBJSON_END);
        close(fd);
        release(&checkpoint), release_transcript(&t);
    }
    libjson_stream_free(stream);
}

TEST(a_checkpoint_that_does_not_fit_is_refused) {
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    text checkpoint = {0};
    libjson_stream_open_buffer(stream, "1\n2\n", 4, NULL);
    assert_ok(libjson_stream_next(stream, &record));
    add(&checkpoint, libjson_stream_checkpoint(stream));
    assert_int_equal(libjson_stream_resume(stream, checkpoint.data, NULL), LIBJSON_ERROR_MISUSE);
    libjson_stream_open(stream, &(libjson_stream_options){.framing = LIBJSON_FRAMING_SEQ});
    assert_int_equal(libjson_stream_resume(stream, checkpoint.data, NULL), LIBJSON_ERROR_MISUSE);
    libjson_stream_open_buffer(stream, "1", 1, NULL);
    assert_ok(libjson_stream_resume(stream, checkpoint.data, NULL));
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_TRUNCATED);
    const char *const others[] = {NULL, "", "{}", "{\"version\":2}"};
    for (size_t i = 0; i < COUNT(others); i++) {
        libjson_stream_open_buffer(stream, "1", 1, NULL);
        assert_int_equal(libjson_stream_resume(stream, others[i], NULL), LIBJSON_ERROR_MISUSE);
        assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_MISUSE);
    }
    assert_contains(libjson_stream_error(stream)->message, "later release");
    libjson_stream_free(stream);
    release(&checkpoint);
}
