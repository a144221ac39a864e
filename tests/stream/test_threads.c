/* Threads and ranges, against parsing each line alone. */
#include "support/logs.h"
#include "support/transcript.h"

#include <pthread.h>
#include <unistd.h>

enum { LIMIT = 700000 };

/* Good lines, broken ones, blank ones, and some that are longer than a worker's batch. */
static text make_log(rng *r, size_t size) {
    text log = {0}, line = {0};
    while (log.size < size) {
        clear(&line);
        if (below(r, 5000) == 0) {
            add(&line, "\"");
            add_repeated(&line, "long", 100000 + below(r, 200000));
            add(&line, "\"");
        } else if (below(r, 30)) {
            add_random_value(&line, r, below(r, 12), false);
        }
        if (below(r, 20) == 0)
            mutate(&line, r);
        add(&log, log.size ? "" : "[]\n");
        add(&log, line.data); /* up to any NUL */
        add(&log, below(r, 4) ? "\n" : "\r\n");
    }
    add(&log, "[\"no newline\"]");
    release(&line);
    return log;
}

static transcript parse_each_line(const text *log) {
    transcript t = {.outcome = LIBJSON_END};
    for (size_t at = 0, line = 1; at < log->size; line++) {
        size_t length = strcspn(log->data + at, "\n"), whole = length + (at + length < log->size);
        length -= length && whole > length && log->data[at + length - 1] == '\r';
        libjson_status status =
            libjson_parse(doc, log->data + at, length, &(libjson_parse_options){.max_size = LIMIT});
        libjson_error error = *libjson_doc_error(doc);
        error.offset += at;
        error.line = line;
        if (status != LIBJSON_ERROR_EMPTY)
            note_record(&t.records, &(libjson_record){libjson_root(doc), status ? &error : NULL,
                                                      .offset = at, .size = length, .line = line});
        if (status && status != LIBJSON_ERROR_EMPTY)
            add_bytes(&t.rejects, log->data + at, whole);
        at += whole;
    }
    return t;
}

static libjson_stream_options options_for(transcript *t) {
    return (libjson_stream_options){
        {.max_size = LIMIT}, .rejects = add_to_text, .rejects_user = &t->rejects};
}

static bool emit_note(void *user, const libjson_record *record) {
    text note = {0};
    note_record(&note, record);
    bool wanted = libjson_emit(record, add_to_text, user, note.data, note.size);
    release(&note);
    return wanted;
}

static void run(transcript *t, libjson_stream *stream, size_t threads) {
    libjson_status status = libjson_stream_run(stream, threads, emit_note, &t->records);
    t->outcome = status ? status : LIBJSON_END;
}

typedef struct feeder {
    pthread_t thread;
    const text *input;
    int ends[2];
} feeder;

static void *feed_pipe(void *argument) {
    feeder *f = argument;
    rng r = {9};
    for (size_t at = 0; at < f->input->size;) {
        size_t size = 1 + below(&r, 30000), left = f->input->size - at;
        ssize_t written = write(f->ends[1], f->input->data + at, size < left ? size : left);
        at += written < 0 ? left : (size_t)written;
    }
    close(f->ends[1]);
    return NULL;
}

typedef struct trickle {
    const text *input;
    size_t at;
    rng r;
    bool fails; /* in place of ending */
} trickle;

static bool give_some(void *user, char *data, size_t *size) {
    trickle *t = user;
    const size_t left = t->input->size - t->at, some = 1 + below(&t->r, *size);
    *size = some < left ? some : left;
    memcpy(data, t->input->data + t->at, *size);
    t->at += *size;
    return left || !t->fails;
}

static void assert_every_way_gives(const text *log, const transcript *expected,
                                   libjson_framing framing) {
    static const size_t thread_counts[] = {1, 2, 5};
    libjson_stream *stream = libjson_stream_new(NULL);
    int fd = temporary_file(log);
    for (size_t way = 0; way < 4 * COUNT(thread_counts); way++) {
        transcript t = {0};
        libjson_stream_options options = options_for(&t);
        options.framing = framing;
        feeder f = {.input = log};
        trickle source = {log, .r = {way}};
        if (way % 4 == 3) {
            assert_ok(libjson_stream_open_source(stream, give_some, &source, &options));
        } else if (way % 4 == 0) {
            assert_ok(libjson_stream_open_buffer(stream, log->data, log->size, &options));
        } else if (way % 4 == 1) {
            assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
            assert_ok(libjson_stream_open_fd(stream, fd, &options));
        } else {
            open_pipe(f.ends);
            assert_int_equal(pthread_create(&f.thread, NULL, feed_pipe, &f), 0);
            assert_ok(libjson_stream_open_fd(stream, f.ends[0], &options));
        }
        run(&t, stream, thread_counts[way / 4]);
        if (way % 4 == 2) {
            pthread_join(f.thread, NULL);
            close(f.ends[0]);
        }
        if (!same_transcript(&t, expected))
            fail_msg("way %zu differs", way);
        release_transcript(&t);
    }
    close(fd);
    libjson_stream_free(stream);
}

TEST(every_cut_and_thread_count_gives_what_each_line_alone_does) {
    rng r = {1};
    text log = make_log(&r, 5000000);
    transcript expected = parse_each_line(&log);
    assert_contains(expected.records.data, "!17");
    transcript fed = feed_in_chunks(&log, options_for(&fed), 3000, &r);
    assert_true(same_transcript(&fed, &expected));
    assert_every_way_gives(&log, &expected, LIBJSON_FRAMING_LINES);
    release_transcript(&fed);
    release_transcript(&expected);
    release(&log);
}

TEST(a_source_that_fails_does_not_look_like_the_end) {
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    text records = {0};
    trickle source = {BYTES("[1]\n[2]\n34"), .r = {1}, .fails = true};
    assert_int_equal(libjson_stream_open_source(stream, NULL, NULL, NULL), LIBJSON_ERROR_MISUSE);
    assert_ok(libjson_stream_open_source(stream, give_some, &source, NULL));
    assert_int_equal(libjson_stream_run(stream, 2, emit_raw, &records), LIBJSON_ERROR_IO);
    assert_null(strchr(records.data, '3'));

    source.at = 0;
    assert_ok(libjson_stream_open_source(stream, give_some, &source, NULL));
    assert_ok(libjson_stream_next(stream, &record));
    clear(&records), add(&records, libjson_stream_checkpoint(stream));
    source.at = 0;
    assert_ok(libjson_stream_open_source(stream, give_some, &source, NULL));
    assert_ok(libjson_stream_resume(stream, records.data, NULL));
    assert_ok(libjson_stream_next(stream, &record));
    assert_string_equal(json_of(record->value, NULL), "[2]");
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_IO);
    source.fails = false;
    assert_ok(libjson_stream_next(stream, &record));
    assert_string_equal(json_of(record->value, NULL), "34");
    libjson_stream_free(stream);
    release(&records);
}

TEST(threads_agree_on_what_they_cannot_share_out) {
    text nuls = {0}, values = {0};
    for (size_t i = 0; i < 9000; i++) {
        add_bytes(&nuls, "[1]\n[2\0\0[3", 10);
        add_repeated(&nuls, " ", 130);
        add(&nuls, "]\n");
        add(&values, i == 8000 ? "oops" : "[\n1]\n");
        add_repeated(&values, " ", 80);
    }
    text wide = encoded(&values, 2, false);
    const text inputs[] = {nuls, wide, values};
    for (size_t i = 0; i < COUNT(inputs); i++) {
        libjson_framing framing = i == 2 ? LIBJSON_FRAMING_VALUES : LIBJSON_FRAMING_LINES;
        transcript expected = feed_in_chunks(
            &inputs[i], (libjson_stream_options){.framing = framing}, SIZE_MAX, NULL);
        assert_every_way_gives(&inputs[i], &expected, framing);
        release_transcript(&expected);
    }
    release(&nuls);
    release(&values);
    release(&wide);
}

/* Lines count from the start of each range, so they are left out: "@7" and ":7:" alike. */
static void drop_line_numbers(text *records) {
    char *to = records->data;
    for (const char *at = records->data; *at;) {
        const char *mark = strchr(at, '@'), *rest = strchr(mark, ' '),
                   *end = strchr(rest, '\n') + 1;
        size_t kept = (size_t)(rest[1] == '!' ? strchr(rest, ':') - rest : end - rest);
        to = (char *)memmove(to, at, (size_t)(mark - at)) + (mark - at);
        to = (char *)memmove(to, rest, kept) + kept;
        at = end;
    }
    records->size = (size_t)(to - records->data);
}

static void assert_ranges_add_up(const text *log, rng *r, size_t longest, size_t rounds) {
    transcript expected = feed_in_chunks(log, options_for(&expected), SIZE_MAX, NULL);
    drop_line_numbers(&expected.records);
    release(&expected.messages); /* which have such numbers too */
    libjson_stream *stream = libjson_stream_new(NULL);
    int fd = temporary_file(log);
    for (size_t round = 0; round < rounds; round++) {
        transcript t = {0};
        libjson_stream_options options = options_for(&t);
        for (uint64_t start = 0, end; start <= log->size + 4; start = end) {
            end = start + (round ? below(r, longest) : longest < 100 ? 1 : longest);
            assert_ok(libjson_stream_open_range(stream, fd, start, end, &options));
            if (round % 2)
                run(&t, stream, 3);
            else
                take_records(&t, stream);
            assert_int_equal(t.outcome, LIBJSON_END);
        }
        drop_line_numbers(&t.records);
        assert_true(same_transcript(&t, &expected));
        release_transcript(&t);
    }
    close(fd);
    libjson_stream_free(stream);
    release_transcript(&expected);
}

TEST(adjacent_ranges_give_each_record_once) {
    rng r = {2};
    text small = {0}, large = make_log(&r, 3000000);
    add_bytes(&small, "[1]\n\n\"é\"\r\nbad\n2\n[\0\0\0[3]\n\n\n{}", 29);
    text wide = encoded(&small, 2, true);
    assert_ranges_add_up(&small, &r, 9, 20);
    assert_ranges_add_up(&wide, &r, 15, 20);
    assert_ranges_add_up(&large, &r, 1500000, 2);
    release(&small);
    release(&wide);
    release(&large);
}

static bool stop_late(void *user, const libjson_record *record) {
    assert_int_equal(libjson_stream_open(user, NULL), LIBJSON_ERROR_MISUSE);
    return record->offset < 2000000;
}

static bool emit_until_stop(void *out, const libjson_record *record) {
    return libjson_emit(record, add_to_text, out, record->raw, record->raw_length + 1) &&
           *record->raw != 't';
}

TEST(what_was_emitted_before_a_stop_is_delivered_and_nothing_after) {
    libjson_stream *stream = libjson_stream_new(NULL);
    text log = {0}, out = {0};
    for (size_t round = 0; round < 8; round++) {
        clear(&log);
        clear(&out);
        add_repeated(&log, "[1234567890]\n", round / 2 * 70001);
        add(&log, "true\n");
        size_t expected = log.size;
        add_repeated(&log, "[1234567890]\n", 200000);
        assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, NULL));
        assert_int_equal(libjson_stream_run(stream, round % 2 ? 4 : 1, emit_until_stop, &out),
                         LIBJSON_ERROR_CALLBACK);
        assert_int_equal(out.size, expected);
        assert_true(memcmp(out.data, log.data, expected) == 0);
    }
    libjson_stream_free(stream);
    release(&log);
    release(&out);
}

static bool count_bytes(void *total, const char *data, size_t size) {
    (void)data;
    return (*(size_t *)total += size) < 200000000;
}

static bool emit_a_lot(void *total, const libjson_record *record) {
    static const char lot[2000];
    return libjson_emit(record, count_bytes, total, lot, sizeof lot);
}

TEST(a_run_can_be_stopped_and_holds_little_however_much_is_emitted) {
    text log = {0};
    add_repeated(&log, "{\"a\":\"some text\"}\n", 200000);
    ledger l = {0};
    libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, NULL));
    assert_int_equal(libjson_stream_run(stream, 0, stop_late, stream), LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_stream_run(stream, 3, stop_late, stream), LIBJSON_ERROR_CALLBACK);

    size_t total = 0;
    assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, NULL));
    assert_int_equal(libjson_stream_run(stream, 3, emit_a_lot, &total), LIBJSON_ERROR_IO);
    assert_in_range(l.peak, 1, 24 << 20);

    assert_ok(libjson_stream_open(stream, NULL));
    assert_int_equal(libjson_stream_run(stream, 1, stop_late, stream), LIBJSON_ERROR_MISUSE);
    libjson_stream_free(stream);
    assert_int_equal(l.live, 0);
    release(&log);
}

static void *read_shared(void *root) {
    libjson_writer *own = libjson_writer_new(NULL);
    libjson_value value = libjson_get(*(libjson_value *)root, "k");
    libjson_stringify(own, value, &(libjson_write_options){LIBJSON_ECMASCRIPT});
    char *json = strdup(libjson_writer_text(own, NULL));
    libjson_writer_free(own);
    return json;
}

TEST(many_threads_may_read_one_document) {
    libjson_value root = libjson_edit(
        doc,
        parsed(
            "{\"a\":0,\"b\":0,\"c\":0,\"d\":0,\"e\":0,\"f\":0,\"g\":0,\"h\":0,\"k\":[{\"x\":1}]}"));
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT(threads); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, read_shared, &root), 0);
    for (size_t i = 0; i < COUNT(threads); i++) {
        void *json;
        pthread_join(threads[i], &json);
        assert_string_equal(json, "[{\"x\":1}]");
        free(json);
    }
}

/* The tail of a batch is fed before its middle is parsed, so it must not be rejected then. */
TEST(a_line_over_the_limit_that_spans_two_batches_is_rejected_in_its_turn) {
    text log = {0};
    add_repeated(&log, "[1]\nbad\n", (THREAD_BATCH - 1000) / 8);
    add_repeated(&log, "x", 2000);
    add(&log, "\nlast\n");
    transcript t = {0};
    libjson_stream_options options = options_for(&t);
    options.parse.max_size = 100;
    transcript expected = feed_in_chunks(&log, options, SIZE_MAX, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, &options));
    run(&t, stream, 2);
    assert_true(same_transcript(&t, &expected));
    libjson_stream_free(stream);
    release_transcript(&t);
    release_transcript(&expected);
    release(&log);
}

static bool emit_into_text(void *texts, const libjson_record *record) {
    text note = {0};
    note_record(&note, record);
    const bool goes_on = libjson_emit(record, add_to_text, texts, note.data, note.size);
    release(&note);
    return goes_on;
}

TEST(the_logs_of_containers_give_the_same_on_threads_and_after_a_checkpoint) {
    rng r = {5};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t round = 0; round < 4; round++) {
        text log = {0}, unused = {0}, checkpoint = {0};
        transcript t = {0};
        const libjson_stream_options options = {.framing = round % 2 ? LIBJSON_FRAMING_CRI
                                                                     : LIBJSON_FRAMING_DOCKER,
                                                .rejects = add_to_text,
                                                .rejects_user = &t.rejects};
        while (log.size < 4 * (size_t)THREAD_BATCH)
            add_log(&log, options.framing, 300, round > 1 && below(&r, 2), &r, &unused, &unused);
        transcript alone = feed_in_chunks(&log, options, SIZE_MAX, NULL);
        libjson_stream_open(stream, &options);
        libjson_stream_feed(stream, log.data, 5000);
        take_records(&t, stream);
        add(&checkpoint, libjson_stream_checkpoint(stream));
        libjson_stream_open_buffer(stream, log.data, log.size, &options);
        assert_ok(libjson_stream_resume(stream, checkpoint.data, NULL));
        assert_ok(libjson_stream_run(stream, 3, emit_into_text, &t.records));
        assert_true(!strcmp(t.records.data, alone.records.data) &&
                    !strcmp(t.rejects.data, alone.rejects.data));
        release_transcript(&t), release_transcript(&alone), release(&log), release(&unused),
            release(&checkpoint);
    }
    libjson_stream_free(stream);
}
