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

TEST(five_gib_pass_through_a_pipe_in_little_memory) {
    for (size_t threads = 1; threads <= 2; threads++) {
        int ends[2];
        pthread_t feeder;
        uint64_t counts[16] = {0};
        assert_int_equal(pipe(ends), 0);
        assert_int_equal(pthread_create(&feeder, NULL, write_log, &ends[1]), 0);
        libjson_stream *stream = libjson_stream_new(NULL);
        assert_ok(libjson_stream_open_fd(stream, ends[0], NULL));
        assert_ok(libjson_stream_run(stream, threads, check_record, counts));
        assert_int_equal(counts[0] + counts[8], line_count);
        libjson_stream_free(stream);
        pthread_join(feeder, NULL);
        close(ends[0]);
    }
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    printf("peak memory: %.1f MiB\n", (double)usage.ru_maxrss / 1024);
    assert_in_range(usage.ru_maxrss, 1, 32 << 10);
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
