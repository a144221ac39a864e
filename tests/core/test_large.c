/* Sizes past 32 bits. These take a minute and over 4 GiB of memory, so only ./dev large runs them.
 */
#include "support/support.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

enum { LINE_SIZE = 256, PIECE_LINES = 256 };

static const uint64_t line_count = (UINT64_C(5) << 30) / LINE_SIZE;

/* Each line has its own offset in it. The last of each piece is broken. */
static void *write_log(void *fd) {
    static char piece[PIECE_LINES][LINE_SIZE];
    memset(piece, ' ', sizeof piece);
    for (uint64_t line = 0; line < line_count; line++) {
        char *text = piece[line % PIECE_LINES];
        uint64_t offset = line * LINE_SIZE;
        text[0] = '[';
        for (char *digit = text + 12; digit == text + 12 || offset; offset /= 10)
            *digit-- = (char)('0' + offset % 10);
        text[LINE_SIZE - 2] = (line + 1) % PIECE_LINES ? ']' : '}';
        text[LINE_SIZE - 1] = '\n';
        if ((line + 1) % PIECE_LINES == 0 && write(*(int *)fd, piece, sizeof piece) != sizeof piece)
            abort();
    }
    close(*(int *)fd);
    return NULL;
}

static bool check_record(void *counts, const libjson_record *record) {
    uint64_t offset = 0;
    ((uint64_t *)counts)[8 * record->thread]++;
    if (record->error)
        return record->line % PIECE_LINES == 0 &&
               record->error->offset == record->line * LINE_SIZE - 2;
    return libjson_as_uint64(libjson_get_at(record->value, 0), &offset) &&
           record->offset == offset && record->line == offset / LINE_SIZE + 1;
}

static void assert_little_memory(void) {
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    printf("peak memory: %.1f MiB\n", (double)usage.ru_maxrss / 1024);
    assert_in_range(usage.ru_maxrss, 1, 32 << 10);
}

TEST(five_gib_pass_through_a_pipe_in_little_memory) {
    for (size_t threads = 1; threads <= 2; threads++) {
        int ends[2];
        pthread_t feeder;
        uint64_t counts[16] = {0};
        open_pipe(ends);
        assert_int_equal(pthread_create(&feeder, NULL, write_log, &ends[1]), 0);
        libjson_stream *stream = libjson_stream_new(NULL);
        assert_ok(libjson_stream_open_fd(stream, ends[0], NULL));
        assert_ok(libjson_stream_run(stream, threads, check_record, counts));
        assert_int_equal(counts[0] + counts[8], line_count);
        libjson_stream_free(stream);
        pthread_join(feeder, NULL);
        close(ends[0]);
    }
    assert_little_memory();
}

/* Writes the first text, then a gigabyte of the second, and then the third. */
typedef struct generator {
    const char *const *texts;
    size_t count; /* of the second, in each write */
    int fd;
} generator;

enum { WRITES = 16384 };

static void *write_texts(void *argument) {
    const generator *g = argument;
    text piece = {0};
    add_repeated(&piece, g->texts[1], g->count);
    for (size_t i = 0; i < WRITES + 2; i++) {
        const char *data = i == 0 ? g->texts[0] : i <= WRITES ? piece.data : g->texts[2];
        if (write(g->fd, data, strlen(data)) < 0)
            abort();
    }
    close(g->fd);
    release(&piece);
    return NULL;
}

#define RECORD "{\"id\":12345,\"tags\":[\"a\",\"b\"],\"message\":\"an ordinary record\"}"
#define HEADER "2026-03-01T10:00:00Z stdout "

TEST(a_gigabyte_takes_little_memory_in_every_framing_and_when_validated) {
    static const char *const texts[][3] = {
        {"", "10:00 INFO " RECORD "\nError: no\n{\"torn\":\"a\n", ""},
        {"", RECORD, ""},
        {"", HEADER "P [\n" HEADER "F " RECORD "]\n", ""},
        {"{\"a\":[", RECORD ",", "0]}"},
        {"{\"a\":[", RECORD ",", "0]}"}};
    const libjson_stream_options options[] = {{.framing = LIBJSON_FRAMING_MIXED},
                                              {.framing = LIBJSON_FRAMING_MIXED},
                                              {.framing = LIBJSON_FRAMING_CRI},
                                              {.framing = LIBJSON_FRAMING_ARRAY, .array_at = "/a"}};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < COUNT(texts); i++) {
        int ends[2];
        pthread_t feeder;
        open_pipe(ends);
        generator g = {texts[i], (64 << 10) / strlen(texts[i][1]), ends[1]};
        assert_int_equal(pthread_create(&feeder, NULL, write_texts, &g), 0);
        if (i < COUNT(options)) {
            size_t good = 0;
            assert_ok(libjson_stream_open_fd(stream, ends[0], &options[i]));
            for (const libjson_record *record; !libjson_stream_next(stream, &record);)
                good += !record->error;
            assert_int_equal(good, WRITES * g.count + (options[i].array_at != NULL));
        } else {
            assert_ok(libjson_validate_fd(doc, ends[0], NULL));
        }
        pthread_join(feeder, NULL);
        close(ends[0]);
    }
    libjson_stream_free(stream);
    assert_little_memory();
}

TEST(the_largest_document_is_read_to_its_last_byte) {
    const char ending[] = "\\n\",-12.5,1e400,{\"k\":\"\\u00e9\"}]";
    const size_t size = UINT32_MAX, tail = sizeof ending - 1;
    char *json = malloc(size + 1);
    assert_non_null(json);
    memset(json, 'x', size);
    json[0] = '[';
    json[1] = '"';
    memcpy(json + size - tail, ending, sizeof ending);
    assert_ok(libjson_validate(doc, json, size, NULL));
    assert_ok(libjson_parse(doc, json, size, NULL));
    free(json);

    const char *string = "";
    size_t length = 0;
    libjson_value root = libjson_edit(doc, libjson_root(doc));
    assert_true(libjson_as_string(libjson_get_at(root, 0), &string, &length));
    assert_int_equal(length, size - tail - 1);
    assert_string_equal(string + length - 2, "x\n");
    assert_ok(libjson_remove_at(root, 0));
    assert_json(root, "[-12.5,1e400,{\"k\":\"é\"}]");
}
