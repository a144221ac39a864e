/* The unpacker of libjson-extra. tests/cli/archives.sh tries it on larger input, through ljson. */
#include "support/support.h"

#include <libjson/extra.h>

/* LINE 10,000 times, as Python's gzip and as zstd have packed it. */
#define LINE "{\"a\":1}\n"
static const char gzip[] =
    "\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\xED\xC5\x21\x11\x00\x40\x08\x00\x30\xFF\x31\x68"
    "\xF0\x96\x36\xE4\xE0\xE8\x8E\x25\xC4\x66\xD6\x51\x91\x7F\x5E\xDB\xB6\x6D\xDB\xB6\x6D\xDB"
    "\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6"
    "\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D"
    "\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB"
    "\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6"
    "\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x6D\xDB\xB6\x7D"
    "\x5E\x36\x52\xD7\x88\x80\x38\x01\x00";
static const char zstd[] =
    "\x28\xB5\x2F\xFD\x04\x58\x85\x00\x00\x40\x7B\x22\x61\x22\x3A\x31\x7D\x0A\x01\x00\x75\x38"
    "\xCB\x0B\x17\xB8\xF7\x97\x06";

static libjson_status unpack(const text *input, size_t chunk, text *output) {
    libjson_unpacker *unpacker = libjson_unpacker_new();
    libjson_status status = LIBJSON_NEED_INPUT;
    clear(output);
    add(output, "");
    for (size_t at = 0; status == LIBJSON_NEED_INPUT; at += chunk) {
        const size_t left = at < input->size ? input->size - at : 0;
        assert_ok(
            left ? libjson_unpacker_feed(unpacker, input->data + at, left < chunk ? left : chunk)
                 : libjson_unpacker_feed_end(unpacker));
        const char *data;
        for (size_t size; !(status = libjson_unpacker_next(unpacker, &data, &size));)
            add_bytes(output, data, size);
    }
    assert_int_equal(libjson_unpacker_error(unpacker)->code,
                     status == LIBJSON_END ? LIBJSON_OK : status);
    libjson_unpacker_free(unpacker);
    return status;
}

TEST(archives_may_follow_one_another_and_be_cut_anywhere) {
    text input = {0}, expected = {0}, got = {0};
    add_bytes(&input, gzip, sizeof gzip); /* with a zero after it */
    add_bytes(&input, zstd, sizeof zstd - 1);
    add_bytes(&input, gzip, sizeof gzip - 1);
    add_repeated(&expected, LINE, 30000);
    const bool lacks_library = unpack(&input, input.size, &got) == LIBJSON_ERROR_MISUSE;
    for (size_t chunk = 1; !lacks_library && chunk <= input.size; chunk += 1 + chunk / 8) {
        assert_int_equal(unpack(&input, chunk, &got), LIBJSON_END);
        assert_string_equal(got.data, expected.data);
        text cut = input;
        cut.size--;
        assert_int_equal(unpack(&cut, chunk, &got), LIBJSON_ERROR_TRUNCATED);
        assert_string_equal(got.data, expected.data);
    }
    input.data[input.size - 5] ^= 1; /* in the checksum */
    assert_true(lacks_library || unpack(&input, 7, &got) == LIBJSON_ERROR_SYNTAX);
    release(&input), release(&expected), release(&got);
    if (lacks_library)
        skip();
}

TEST(what_is_not_compressed_passes_through) {
    const char *const texts[] = {"", "1", "\x1F", "(\xB5/", "(\xB5/x and more", LINE};
    text got = {0};
    for (size_t i = 0; i < 3 * COUNT(texts); i++) {
        assert_int_equal(
            unpack(&(text){(char *)texts[i / 3], strlen(texts[i / 3]), 0}, 1 + i % 3, &got),
            LIBJSON_END);
        assert_string_equal(got.data, texts[i / 3]);
    }
    release(&got);
}

TEST(feeding_too_soon_loses_nothing_in_silence) {
    libjson_unpacker *unpacker = libjson_unpacker_new();
    assert_ok(libjson_unpacker_feed(unpacker, "1", 1));
    assert_int_equal(libjson_unpacker_feed(unpacker, "2", 1), LIBJSON_ERROR_MISUSE);
    libjson_unpacker_free(unpacker);
    assert_int_equal(libjson_unpacker_feed(NULL, "1", 1), LIBJSON_ERROR_MEMORY);
}
