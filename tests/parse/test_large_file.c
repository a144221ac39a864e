/* A large file is parsed a slice at a time, which must not show in any result. */
#include "support/support.h"

#include <unistd.h>

enum { SLICE = 256 << 10, LARGE = 5 * SLICE };

/* Parsing the file, from after `skipped` bytes, gives what parsing those bytes in memory gives. */
static void expect_same(const text *contents, size_t skipped, uint32_t flags) {
    const libjson_parse_options options = {.flags = flags | LIBJSON_DETECT_ENCODING};
    const libjson_status status =
        libjson_parse(doc, contents->data + skipped, contents->size - skipped, &options);
    const size_t offset = libjson_doc_error(doc)->offset;
    char *expected = strdup(status ? "" : json_of(libjson_root(doc), NULL));

    const int fd = temporary_file(contents);
    lseek(fd, (off_t)skipped, SEEK_SET);
    assert_int_equal(libjson_parse_fd(doc, fd, &options), status);
    assert_int_equal(libjson_doc_error(doc)->offset, offset);
    assert_true(!strcmp(status ? "" : json_of(libjson_root(doc), NULL), expected));
    assert_int_equal(lseek(fd, 0, SEEK_CUR), contents->size);
    close(fd);
    free(expected);
}

TEST(a_large_file_gives_what_its_text_gives) {
    rng r = {12};
    text json = {0};
    for (size_t round = 0; round < 4; round++) {
        clear(&json);
        add(&json, "junk[0");
        while (json.size < LARGE) {
            add(&json, ",");
            add_random_value(&json, &r, 50, true);
        }
        add(&json, "]");
        expect_same(&json, 4, round % 2 ? LIBJSON_KEEP_NUMBERS : 0);
        json.data[LARGE - below(&r, SLICE)] = '\1';
        expect_same(&json, 4, 0);
    }
    release(&json);
}

TEST(tokens_that_lie_slices_apart_are_still_read) {
    static const char *const parts[][3] = {
        {"[\"\\n", "plain ", "\\t\"]"}, {"[\"\\n", "é", "\"]"},   {"[\"", "\\ud83d\\ude00a", "\"]"},
        {"[true,12.5", " ", ",null]"},  {"[trux,", " ", "null]"}, {"[1", "0", "]"},
        {"\xEF\xBB\xBF[", " ", "]"},    {"[", "1,", "// c\n1]"},
    };
    text json = {0};
    for (size_t i = 0; i < COUNT(parts); i++) {
        clear(&json);
        add(&json, parts[i][0]);
        add_repeated(&json, parts[i][1], LARGE / strlen(parts[i][1]));
        add(&json, parts[i][2]);
        expect_same(&json, 0, LIBJSON_ALLOW_COMMENTS);
    }
    release(&json);
}

TEST(a_large_file_is_held_once_by_a_vector_kernel) {
    const size_t copies = strcmp(libjson_kernel(0), "scalar") ? 1 : 2;
    text json = {0};
    add(&json, "\"");
    add_repeated(&json, "12345678", 1 << 20);
    add(&json, "\"");
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *counted = libjson_doc_new(&allocator);
    const int fd = temporary_file(&json);
    assert_ok(libjson_parse_fd(counted, fd, NULL));
    assert_in_range(l.peak, json.size, json.size * copies + json.size / 2);
    close(fd);
    libjson_doc_free(counted);
    release(&json);
}

/* ---- Where reads put their bytes ---- */

static bool count_skewed(void *skewed, const libjson_record *record) {
    *(_Atomic size_t *)skewed += ((uintptr_t)record->raw - record->offset) % 64 != 0;
    return true;
}

/* Only a line that spans two reads is copied to some other place. */
TEST(a_read_keeps_each_byte_in_its_place_within_a_line_of_the_cache) {
    text log = {0};
    add_repeated(&log, "[1,2,3,4,5]\n", 100000);
    const int fd = temporary_file(&log);
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = libjson_stream_new(&allocator);
    for (size_t way = 0; way < 6; way++) {
        _Atomic size_t skewed = 0;
        assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
        assert_ok(way < 2 ? libjson_stream_open_fd(stream, fd, NULL)
                          : libjson_stream_open_range(stream, fd, 4050 + way, log.size, NULL));
        if (way % 2)
            assert_ok(libjson_stream_run(stream, 2, count_skewed, (void *)&skewed));
        for (const libjson_record *record; way % 2 == 0 && !libjson_stream_next(stream, &record);)
            count_skewed((void *)&skewed, record);
        assert_in_range(skewed, 0, log.size / (128 << 10) + 1);
    }
    libjson_stream_free(stream);
    assert_int_equal(l.live, 0);
    assert_int_equal(close(fd), 0);
    release(&log);
}
