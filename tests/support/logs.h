/* Logs in the framings that join parts, for tests that state their records. */
#ifndef TESTS_LOGS_H
#define TESTS_LOGS_H

#include "support.h"
#include "transcript.h"

/* However the log is cut, it gives these records and rejects, and so it does across checkpoints. */
static inline void assert_log(libjson_stream_options options, const text *log, const char *records,
                              const text *rejects) {
    rng r = {1};
    save_seed(log->data, log->size);
    for (size_t size = 1; size <= 2 * log->size; size += 1 + size / 4) {
        transcript t = feed_in_chunks(log, options, size, NULL),
                   resumed = feed_with_restarts(log, options, size, &r);
        assert_string_equal(t.records.data, records);
        assert_string_equal(resumed.records.data, records);
        assert_int_equal(t.rejects.size, rejects->size);
        assert_memory_equal(t.rejects.data, rejects->data, rejects->size);
        assert_int_equal(t.outcome, LIBJSON_END);
        release_transcript(&t);
        release_transcript(&resumed);
    }
}

/* One record in 50 is damaged or comes in parts, and all are if `is_rough`. `expected` gets the
 * `raw` of the good ones, and `damaged` all that the rejects should. */
static inline void add_log(text *log, libjson_framing framing, size_t count, bool is_rough, rng *r,
                           text *expected, text *damaged) {
    text values[2] = {{0}};
    size_t done[2] = {0};
    for (size_t i = 0; i < count || done[0] < values[0].size || done[1] < values[1].size;) {
        const size_t s = framing == LIBJSON_FRAMING_SSE ? 0 : below(r, 2), start = log->size;
        const bool is_odd = is_rough || !below(r, 50);
        if (done[s] == values[s].size && i < count) {
            clear(&values[s]);
            add(&values[s], "{\"v\":");
            add_random_value(&values[s], r, below(r, 12), false);
            add(&values[s], "}");
            for (char *at = values[s].data; (at = strchr(at, '\r'));)
                *at = ' ';
            done[s] = 0;
            i++;
        }
        const char *part = values[s].data + done[s];
        size_t size = values[s].size - done[s];
        if (!size || !values[s].data)
            continue;
        size = is_odd && below(r, 2) && framing != LIBJSON_FRAMING_SSE ? 1 + below(r, size) : size;
        while ((part[size] & 0xC0) == 0x80)
            size++;
        const bool is_whole = !done[s], is_last = (done[s] += size) == values[s].size,
                   is_damaged = is_odd && is_whole && is_last && !below(r, 4);
        size -= is_damaged;
        if (framing == LIBJSON_FRAMING_CRI) {
            add_format(log, "2026-03-01T10:00:00Z %s %c %.*s\n", s ? "stderr" : "stdout",
                       is_last ? 'F' : 'P', (int)size, part);
        } else if (framing == LIBJSON_FRAMING_SSE) {
            const char *end = is_odd && below(r, 2) ? "\r\n" : "\n";
            add_format(log, "%s%sdata: %.*s%s%s", i % 2 ? "event: e" : "", i % 2 ? end : "",
                       (int)size, part, end, is_damaged ? "\n" : end);
        } else {
            add_format(log, "{\"log\":%s", json_of(libjson_string_n(doc, part, size), NULL));
            log->size--;
            add_format(log, "%s\",\"stream\":\"%s\",\"time\":\"2026-03-01T10:00:00.1Z\"}\n",
                       is_last ? "\\n" : "", s ? "stderr" : "stdout");
        }
        if (is_last)
            add_bytes(is_damaged ? damaged : expected,
                      is_damaged ? log->data + start : values[s].data,
                      is_damaged ? log->size - start : values[s].size);
    }
    release(&values[0]), release(&values[1]);
}

static inline void assert_generated_logs_come_back(libjson_framing framing) {
    rng r = {framing};
    for (size_t round = 0; round < 60; round++) {
        text log = {0}, expected = {0}, damaged = {0};
        add(&damaged, "");
        add_log(&log, framing, round % 10 ? 20 : 600, round % 3, &r, &expected, &damaged);
        save_seed(log.data, log.size);
        const libjson_stream_options options = {.framing = framing};
        transcript whole = feed_in_chunks(&log, options, SIZE_MAX, NULL),
                   cut = feed_in_chunks(&log, options, 50, &r),
                   resumed = feed_with_restarts(&log, options, 300, &r);
        assert_true(!strcmp(whole.raw.data, expected.data));
        assert_true(!strcmp(whole.bad ? whole.rejects.data : "", damaged.data));
        assert_true(same_transcript(&whole, &cut) && same_transcript(&whole, &resumed));
        release_transcript(&whole), release_transcript(&cut), release_transcript(&resumed);
        release(&log), release(&expected), release(&damaged);
    }
}

/* An endless input, of `start` and then `chunk` again and again, takes no more than the limit
 * explains. */
static inline void assert_bounded(libjson_framing framing, const text *start, const char *chunk) {
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    const libjson_record *record;
    text many = {0};
    add_repeated(&many, chunk, (64 << 10) / strlen(chunk));
    libjson_stream_open(stream, &(libjson_stream_options){{.max_size = 1000}, framing});
    for (size_t i = 0; i < 200; i++) {
        assert_ok(
            libjson_stream_feed(stream, i ? many.data : start->data, i ? many.size : start->size));
        assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_NEED_INPUT);
    }
    assert_in_range(l.peak, 1, 8 << 20);
    libjson_stream_free(stream);
    release(&many);
}

#endif
