/* What the cmocka tests share. Each test gets a fresh `doc` and `writer`. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include "generate.h"
#include "system.h"

#include <libjson/json.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

extern libjson_doc *doc;
extern libjson_writer *writer;

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define BYTES(literal) (&(text){(char *)(literal), sizeof(literal) - 1, 0})

/* How much of the input a thread of a run takes at a time. */
enum { THREAD_BATCH = 512 << 10 };

/* The shortest text that is over the limit. */
#define TOO_LONG (SIZE_MAX > UINT32_MAX ? (size_t)UINT32_MAX + 1 : (size_t)1 << 30)

/* Defines a test, which the shared main then runs. */
#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void) {                               \
        register_test(#name, name);                                                                \
    }                                                                                              \
    static void name(void)

void register_test(const char *name, void (*test)(void));

#define assert_ok(status) assert_int_equal(status, LIBJSON_OK)
#define assert_kind(value, kind) assert_int_equal(libjson_kind_of(value), kind)
#define assert_json(value, expected) assert_string_equal(json_of(value, NULL), expected)

void assert_contains(const char *haystack, const char *needle);

/* The message names nothing of ours, and the hint nothing of ljson's. */
void assert_fit_for_a_client(const libjson_error *error);

/* These parse into `doc`, and fail the test if that fails. */
libjson_value parsed(const char *json);
libjson_value parsed_with(const char *json, uint32_t flags);

/* This fails the test if it succeeds. */
const libjson_error *refused(const char *json, size_t length, uint32_t flags);

/* Shows the document a long text that repeats itself, so that its follower takes the next. One that
 * has its own allocator must be new. */
void wake_follower(libjson_doc *own);

/* Writes with `writer`, and fails the test if that fails. */
const char *json_of(libjson_value value, const libjson_write_options *options);

/* As libjson_equal, which must succeed. */
bool is_equal(libjson_value a, libjson_value b);

/* A reviver or replacer that changes nothing. */
libjson_value keep(const libjson_visit *visit);

/* A handler that emits each record's bytes to a `text`. */
bool emit_raw(void *out, const libjson_record *record);

/* Calls `check` for each file in a folder of the public data whose name starts with `prefix`. Skips
 * the test if LIBJSON_TEST_DATA is unset. Returns how many there were. */
size_t for_each_file(const char *folder, const char *prefix,
                     void (*check)(const char *name, const text *contents));

/* A descriptor of a nameless file with these contents, at its start. */
int temporary_file(const text *contents);

/* An allocator that counts, checks the sizes that it is given back, and can be told to refuse. */
typedef struct ledger {
    _Atomic size_t calls, live, peak; /* the last two in bytes */
    size_t refuse_from, refuse_until; /* calls are numbered from 1 */
    size_t cap;                       /* on `live`; 0 for none */
} ledger;

libjson_allocator allocator_of(ledger *l);

#endif
