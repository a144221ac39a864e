/* What differs between systems: paths, text modes, the width of offsets and that of sizes. */
#include "support/support.h"

#include <fcntl.h>
#include <libjson/struct.h>
#include <unistd.h>

/* ---- Files ---- */

TEST(a_path_is_utf8) {
    char path[64];
    (void)snprintf(path, sizeof path, "café 日本 😀 %d.json", (int)getpid());
    FILE *file = create_named(path);
    assert_true(fputs("[1]", file) >= 0 && fclose(file) == 0);
    libjson_stream *stream = libjson_stream_new(NULL);
    text seen = {0};
    assert_ok(libjson_validate_file(doc, path, NULL));
    assert_ok(libjson_parse_file(doc, path, NULL));
    assert_json(libjson_root(doc), "[1]");
    assert_ok(libjson_stream_open_file(stream, path, NULL));
    assert_ok(libjson_stream_run(stream, 1, emit_raw, &seen));
    assert_string_equal(seen.data, "[1]");
    libjson_stream_free(stream);
    remove_named(path);
    release(&seen);
}

/* In text mode, Windows would drop each CR, and end the input at the Ctrl-Z. */
TEST(bytes_are_read_as_they_are) {
    text log = {0}, rejects = {0};
    add(&log, "1\r\n\x1A\r\n2\r\n");
    const int fd = temporary_file(&log);
#ifdef _WIN32
    assert_int_not_equal(_setmode(fd, _O_TEXT), -1);
#endif
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    assert_ok(libjson_stream_open_fd(
        stream, fd, &(libjson_stream_options){.rejects = add_to_text, .rejects_user = &rejects}));
    for (uint64_t offset = 0; offset < 9; offset += 3) {
        assert_ok(libjson_stream_next(stream, &record));
        assert_int_equal(record->offset, offset);
    }
    assert_json(record->value, "2");
    assert_string_equal(rejects.data, "\x1A\r\n");
    libjson_stream_free(stream);
    close(fd);
    release(&log);
    release(&rejects);
}

/* The file is a hole, and then two lines. */
TEST(offsets_have_64_bits) {
    const uint64_t far = (UINT64_C(1) << 32) + 1000;
    const int fd = temporary_file(&(text){""});
    assert_int_equal(lseek(fd, (off_t)far, SEEK_SET), far);
    assert_int_equal(write(fd, "\n[1]\n", 5), 5);
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_record *record;
    assert_ok(libjson_stream_open_range(stream, fd, far, UINT64_MAX, NULL));
    assert_ok(libjson_stream_next(stream, &record));
    assert_json(record->value, "[1]");
    assert_int_equal(record->offset, far + 1);
    assert_int_equal(lseek(fd, 0, SEEK_CUR), far + 5);

    assert_int_equal(lseek(fd, (off_t)far, SEEK_SET), far);
    assert_ok(libjson_parse_fd(doc, fd, NULL));
    assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
    assert_int_equal(libjson_parse_fd(doc, fd, NULL), LIBJSON_ERROR_SIZE);

    if (getenv("LIBJSON_TEST_WHOLE_HOLE")) { /* which takes a minute under emulation */
        assert_ok(libjson_stream_open_fd(stream, fd, NULL));
        do
            assert_ok(libjson_stream_next(stream, &record));
        while (record->error);
        assert_int_equal(record->offset, far + 1);
    }
    libjson_stream_free(stream);
    close(fd);
}

static bool stop_at_line_three(void *user, const libjson_record *record) {
    (void)user;
    return record->line < 3;
}

TEST(a_run_leaves_a_file_after_what_it_has_read) {
    text log = {0}, seen = {0};
    add(&log, "skipped\n");
    add_repeated(&log, "[123456]\n", 200000);
    int fd = temporary_file(&log);
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t threads = 1; threads <= 2; threads++) {
        assert_int_equal(lseek(fd, 8, SEEK_SET), 8);
        assert_ok(libjson_stream_open_fd(stream, fd, NULL));
        assert_ok(libjson_stream_run(stream, threads, emit_raw, &seen));
        assert_int_equal(lseek(fd, 0, SEEK_CUR), log.size);
    }
    assert_int_equal(lseek(fd, 8, SEEK_SET), 8);
    assert_ok(libjson_stream_open_fd(stream, fd, NULL));
    assert_int_equal(libjson_stream_run(stream, 1, stop_at_line_three, NULL),
                     LIBJSON_ERROR_CALLBACK);
    assert_int_equal(lseek(fd, 0, SEEK_CUR), 8 + 3 * 9);
    libjson_stream_free(stream);
    close(fd);
    release(&log);
    release(&seen);
}

TEST(a_stopped_run_is_final) {
    text log = {0};
    add_repeated(&log, "[1]\n", 100);
    int fd = temporary_file(&log);
    const libjson_record *record;
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_ok(libjson_stream_open_fd(stream, fd, NULL));
    for (int i = 0; i < 2; i++) {
        assert_int_equal(libjson_stream_run(stream, 1, stop_at_line_three, NULL),
                         LIBJSON_ERROR_CALLBACK);
        assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_CALLBACK);
        assert_int_equal(libjson_stream_error(stream)->code, LIBJSON_ERROR_CALLBACK);
        assert_null(record);
    }
    libjson_stream_free(stream);
    close(fd);
    release(&log);
}

/* ---- Sizes ---- */

TEST(an_index_past_32_bits_is_not_a_small_one) {
    assert_kind(libjson_get_pointer(parsed("[0,1]"), "/4294967297"), LIBJSON_UNDEFINED);
    assert_json(parsed_with("{\"a\":0,\"4294967297\":1}", LIBJSON_ECMASCRIPT),
                "{\"a\":0,\"4294967297\":1}");
}

/* The start is dense, so a guess from it asks for far more than the whole needs. */
TEST(a_document_that_fits_is_not_refused_for_a_guess) {
    ledger l = {.cap = 26 << 20};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *capped = libjson_doc_new(&allocator);
    text json = {0};
    add(&json, "[");
    add_repeated(&json, "0,", 300000);
    add(&json, "\"");
    add_repeated(&json, "01234567", 900000);
    add(&json, "\"]");
    assert_ok(libjson_parse(capped, json.data, json.size, NULL));
    assert_int_equal(libjson_size(libjson_root(capped)), 300001);
    libjson_doc_free(capped);
    release(&json);
}

typedef struct page {
    char text[1 << 20];
} page;

typedef struct book {
    page *pages;
    size_t count;
} book;

/* 4,097 of them take 1 MiB more than 2^32 bytes. */
TEST(a_size_that_would_wrap_round_is_refused) {
    static const libjson_field page_fields[] = {LIBJSON_FIELD(page, text)};
    static const libjson_struct page_struct = LIBJSON_STRUCT(page, page_fields, .bare = true);
    static const libjson_field book_fields[] = {
        LIBJSON_LIST(book, pages, count, .of = &page_struct)};
    static const libjson_struct book_struct = LIBJSON_STRUCT(book, book_fields, .bare = true);
    ledger l = {.cap = 64 << 20};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_doc *capped = libjson_doc_new(&allocator);
    libjson_binding *binding = libjson_binding_new(NULL, &book_struct, NULL);
    text json = {0};
    add(&json, "[");
    add_repeated(&json, "\"a\",", 4096);
    add(&json, "\"a\"]");
    assert_int_equal(libjson_parse_struct(capped, json.data, json.size, binding, &(book){0}, NULL),
                     LIBJSON_ERROR_MEMORY);
    assert_null(libjson_allocate(capped, SIZE_MAX - 3));
    assert_null(libjson_allocate(capped, SIZE_MAX / 2 - 3));
    assert_int_equal(libjson_status_of(libjson_string_n(capped, "", SIZE_MAX)), LIBJSON_ERROR_SIZE);
    libjson_binding_free(binding);
    libjson_doc_free(capped);
    release(&json);
}
