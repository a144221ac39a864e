/* Seeded documents for property tests. */
#ifndef TESTS_GENERATE_H
#define TESTS_GENERATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __MINGW32__
#define PRINTF_DIALECT gnu_printf
#else
#define PRINTF_DIALECT printf
#endif

/* Bytes that grow, with a NUL after them. Starts from zero. */
typedef struct text {
    char *data;
    size_t size, capacity;
} text;

void add_bytes(text *t, const void *data, size_t size);
void add(text *t, const char *string);
void add_repeated(text *t, const char *string, size_t count);
void add_format(text *t, const char *format, ...) __attribute__((format(PRINTF_DIALECT, 2, 3)));
void clear(text *t);
void release(text *t);

/* A libjson_sink for a text. */
bool add_to_text(void *t, const char *data, size_t size);

/* UTF-8 as UTF-16 (`unit` 2) or UTF-32 (4). */
text encoded(const text *utf8, size_t unit, bool big_endian);

typedef struct rng {
    uint64_t state;
} rng;

uint64_t next_random(rng *r);
size_t below(rng *r, size_t limit);

void add_random_number(text *t, rng *r);
void add_random_string(text *t, rng *r);

/* A valid value with about `budget` others in it. Its white space includes newlines if allowed. */
void add_random_value(text *t, rng *r, size_t budget, bool newlines);

/* Makes one small change, which usually breaks the text. */
void mutate(text *t, rng *r);

/* If LIBJSON_SEEDS names a folder, saves a test's input there, for the fuzzers to start from. */
void save_seed(const char *data, size_t size);

#endif
