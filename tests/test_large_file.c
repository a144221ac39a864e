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
