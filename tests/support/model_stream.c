/* The model of a stream: a list of the records that were put into its input, and a place in it. */
#include "model.h"
#include "system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_RECORDS = 12 };

typedef struct known_record {
    size_t start, size;
    size_t complete; /* how much input it takes */
    bool is_bad;
} known_record;

struct stream_model {
    libjson_stream *stream;
    FILE *file;
    text input;
    known_record records[MOST_RECORDS];
    size_t count, next;
    bool bad_is_final;

    size_t fed;
    bool takes_feeding, untouched;
    char *chunks[64]; /* lent, and freed as soon as the rules allow */
    size_t chunk_count;
    libjson_status outcome;
    size_t stop_at; /* in a run */
};

stream_model *new_stream_model(void) {
    stream_model *m = calloc(1, sizeof *m);
    m->stream = libjson_stream_new(NULL);
    m->outcome = LIBJSON_ERROR_MISUSE;
    return m;
}

static void free_chunks(stream_model *m) {
    while (m->chunk_count)
        free(m->chunks[--m->chunk_count]);
}

void free_stream_model(stream_model *m) {
    libjson_stream_free(m->stream);
    EXPECT(!m->file || fclose(m->file) == 0);
    free_chunks(m);
    release(&m->input);
    free(m);
}

static void invent_input(stream_model *m, script *s, libjson_framing framing) {
    static const char *const before[] = {"", "\x1e", "", ","}, *const after[] = {"\n", "\n", "",
                                                                                 ""};
    release(&m->input);
    add(&m->input, framing == LIBJSON_FRAMING_ARRAY ? "[" : "");
    m->count = choose(s, MOST_RECORDS + 1);
    for (known_record *r = m->records; r < m->records + m->count; r++) {
        add(&m->input, r > m->records || framing != LIBJSON_FRAMING_ARRAY ? before[framing] : "");
        r->start = m->input.size;
        r->is_bad = choose(s, 8) == 1;
        add_format(&m->input, r->is_bad ? "[x%zu]" : "[%zu]", r->start);
        r->size = m->input.size - r->start;
        add(&m->input, after[framing]);
        r->complete = r->is_bad && framing >= LIBJSON_FRAMING_VALUES ? r->start + 2 : m->input.size;
        add(&m->input, choose(s, 4) == 1 ? " \n" : "");
    }
    add(&m->input, framing == LIBJSON_FRAMING_ARRAY ? "]" : "");
}

static int input_as_file(stream_model *m) {
    m->file = m->file ? m->file : open_nameless();
    int fd = fileno(m->file);
    EXPECT(ftruncate(fd, 0) == 0 && lseek(fd, 0, SEEK_SET) == 0);
    EXPECT(write(fd, m->input.data, m->input.size) == (ssize_t)m->input.size);
    EXPECT(lseek(fd, 0, SEEK_SET) == 0);
    return fd;
}

static libjson_status open_range(stream_model *m, script *s,
                                 const libjson_stream_options *options) {
    size_t start = choose(s, 40), end = start + choose(s, 80);
    while (m->next < m->count && m->records[m->next].start < start)
        m->next++;
    while (m->count > m->next && m->records[m->count - 1].start >= end)
        m->count--;
    m->outcome = options->framing == LIBJSON_FRAMING_LINES ? m->outcome : LIBJSON_ERROR_MISUSE;
    return libjson_stream_open_range(m->stream, input_as_file(m), start, end, options);
}

static void open_somehow(stream_model *m, script *s) {
    libjson_stream_options options = {.framing = choose(s, 4), .reserved32_ = choose(s, 32) == 1};
    options.parse.flags = choose(s, 4) == 1 ? LIBJSON_REJECT_REPEATED_KEYS : 0;
    invent_input(m, s, options.framing);
    size_t way = choose(s, 9);
    m->outcome = options.reserved32_ ? LIBJSON_ERROR_MISUSE
                 : way == 8          ? LIBJSON_ERROR_IO
                                     : LIBJSON_OK;
    m->bad_is_final = options.framing >= LIBJSON_FRAMING_VALUES;
    m->takes_feeding = way < 3;
    m->fed = m->takes_feeding ? 0 : m->input.size;
    m->next = 0;
    m->untouched = true;
    libjson_status status =
        way < 3    ? libjson_stream_open(m->stream, &options)
        : way < 5  ? libjson_stream_open_buffer(m->stream, m->input.data, m->input.size, &options)
        : way < 7  ? libjson_stream_open_fd(m->stream, input_as_file(m), &options)
        : way == 7 ? open_range(m, s, &options)
                   : libjson_stream_open_file(m->stream, "", &options);
    EXPECT(status == m->outcome);
    free_chunks(m);
}

static libjson_status refusal_to_feed(const stream_model *m) {
    if (m->outcome && m->outcome != LIBJSON_END)
        return m->outcome;
    return m->takes_feeding ? LIBJSON_OK : LIBJSON_ERROR_MISUSE;
}

static void feed(stream_model *m, script *s) {
    size_t size = 1 + choose(s, 20), left = m->input.size - m->fed;
    libjson_status expected = refusal_to_feed(m);
    if (!left || m->chunk_count == 64) {
        EXPECT(left || libjson_stream_feed_end(m->stream) == expected);
        m->takes_feeding &= left || expected;
        return;
    }
    size = size < left ? size : left;
    char *chunk = memcpy(malloc(size), m->input.data + m->fed, size);
    libjson_status status = libjson_stream_feed(m->stream, chunk, size);
    /* Before it has asked for more, it may or may not have used up what it has. */
    EXPECT(status == expected || (m->chunk_count && status == LIBJSON_ERROR_MISUSE));
    m->chunks[m->chunk_count++] = chunk;
    m->fed += status ? 0 : size;
}

static void take_record(stream_model *m, const libjson_record *record) {
    EXPECT(!m->outcome && m->next < m->count);
    const known_record *known = &m->records[m->next++];
    int64_t number = -1;
    const size_t size = known->size < m->fed - known->start ? known->size : m->fed - known->start;
    EXPECT(record->offset == known->start && record->raw_length == size);
    EXPECT(!memcmp(record->raw, m->input.data + known->start, size));
    EXPECT(!record->error == !known->is_bad);
    EXPECT(libjson_as_int64(libjson_get_at(record->value, 0), &number) == !known->is_bad);
    EXPECT(known->is_bad || number == (int64_t)known->start);
    if (known->is_bad && m->bad_is_final)
        m->outcome = LIBJSON_ERROR_SYNTAX;
}

static void take_next(stream_model *m) {
    const libjson_record *record;
    libjson_status status = libjson_stream_next(m->stream, &record);
    m->untouched = false;
    if (!m->outcome && m->next < m->count && m->records[m->next].complete <= m->fed) {
        EXPECT(status == LIBJSON_OK);
        take_record(m, record);
        return;
    }
    m->outcome = m->outcome || m->takes_feeding ? m->outcome : LIBJSON_END;
    EXPECT(status == (m->outcome ? m->outcome : LIBJSON_NEED_INPUT) && !record);
    EXPECT(m->outcome <= LIBJSON_END || libjson_stream_error(m->stream)->code >= 10);
    free_chunks(m);
}

/* The input is less than a batch, so its records come one at a time and in order. */
static bool handle(void *user, const libjson_record *record) {
    stream_model *m = user;
    const libjson_record *other;
    take_record(m, record);
    EXPECT(libjson_stream_next(m->stream, &other) == LIBJSON_ERROR_MISUSE);
    EXPECT(libjson_stream_open(m->stream, NULL) == LIBJSON_ERROR_MISUSE);
    if (m->next == m->stop_at)
        m->outcome = LIBJSON_ERROR_CALLBACK;
    return m->next != m->stop_at;
}

static void run(stream_model *m, script *s) {
    size_t threads = choose(s, 8) == 1 ? 0 : choose(s, 8) == 1 ? 2 : 1;
    m->stop_at = choose(s, 2 * MOST_RECORDS);
    libjson_status refusal = m->outcome && m->outcome != LIBJSON_END         ? m->outcome
                             : !m->untouched || m->takes_feeding || !threads ? LIBJSON_ERROR_MISUSE
                                                                             : LIBJSON_OK;
    libjson_status status = libjson_stream_run(m->stream, threads, handle, m);
    EXPECT(status == (refusal ? refusal : m->outcome));
    if (refusal)
        return;
    EXPECT(status || m->next == m->count);
    m->outcome = status ? status : LIBJSON_END;
    m->untouched = false;
}

void call_on_stream(stream_model *m, script *s) {
    size_t call = choose(s, m->outcome ? 4 : m->untouched ? 6 : 40);
    if (call == 0)
        open_somehow(m, s);
    else if (call == 1 || (m->untouched && call == 4))
        run(m, s);
    else if (call % 2)
        take_next(m);
    else
        feed(m, s);
}
