/* What the fuzz targets share. Each takes its choices from the size of its input, so that the input
 * itself can be plain JSON, as the seeds are. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "../support/generate.h"

#include <libjson/json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) require(condition, #condition, __LINE__)

static inline void require(bool holds, const char *condition, int line) {
    if (!holds) {
        (void)fprintf(stderr, "line %d: %s\n", line, condition);
        abort();
    }
}

/* Whether a stream cannot take it for UTF-16 or UTF-32. */
static inline bool is_surely_utf8(const uint8_t *data, size_t size) {
    return size >= 2 && data[0] && data[0] < 0xFE && data[1];
}

/* Writes a value, and checks that the text is strict JSON for an equal one. */
static inline void require_round_trip(libjson_value value, const libjson_write_options *options,
                                      uint32_t parse_flags) {
    libjson_writer *writer = libjson_writer_new(NULL);
    libjson_doc *again = libjson_doc_new(NULL);
    size_t size = 0;
    bool same = false;
    REQUIRE(libjson_stringify(writer, value, options) == LIBJSON_OK);
    const char *json = libjson_writer_text(writer, &size);
    REQUIRE(strlen(json) == size);
    REQUIRE(libjson_parse(again, json, size,
                          &(libjson_parse_options){parse_flags, .max_depth = 1 << 20}) ==
            LIBJSON_OK);
    REQUIRE(libjson_equal(again, value, libjson_root(again), &same) == LIBJSON_OK && same);
    libjson_doc_free(again);
    libjson_writer_free(writer);
}

#endif
