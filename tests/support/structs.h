/* Structs that several tests share, and ways to use any struct in a test. */
#ifndef TESTS_STRUCTS_H
#define TESTS_STRUCTS_H

#include "support.h"

#include <libjson/struct.h>

/* Describes a type by its fields, as NAME_struct. */
#define DESCRIBE(type, ...)                                                                        \
    static const libjson_field type##_fields[] = {__VA_ARGS__};                                    \
    static const libjson_struct type##_struct = LIBJSON_STRUCT(type, type##_fields)

/* It lives until the next one is made. */
const libjson_binding *bound(const libjson_struct *type);

/* Parses into `doc`, by the direct reader and then by the follower, and fails the test unless each
 * time has the same outcome. */
libjson_status parse_into(const libjson_struct *type, const char *json, void *result,
                          const libjson_parse_options *options);

/* Writes with `writer`, and fails the test if that fails. */
const char *text_of_struct(const libjson_struct *type, const void *object,
                           const libjson_write_options *options);

/* Parses and writes. After a failure, it gives "PATH: MESSAGE". */
const char *rewritten(const libjson_struct *type, const char *json);

/* One of each kind of member. */
typedef enum colour { RED, GREEN, BLUE = -1 } colour;

typedef struct score {
    const char *key;
    double value;
} score;

typedef struct medley { /* NOLINT(*.Padding): padding is a part of what is tested */
    bool flag;
    int8_t tiny;
    uint64_t huge;
    float narrow;
    const char *string;
    libjson_text text;
    char code[4];
    colour colour;
    libjson_time time;
    libjson_value free_form;
    uint32_t address; /* "1.2.3.4", by a codec */
    int16_t pair[2];
    score *scores;
    uint8_t score_count;
    int32_t retries;
    bool has_retries;
    struct medley *next, *children;
    size_t child_count;
} medley;

extern const libjson_struct medley_struct;

/* As it is written. */
#define MEDLEY_MEMBERS                                                                             \
    "\"flag\":true,\"tiny\":-128,\"huge\":18446744073709551615,\"narrow\":19.99,"                  \
    "\"string\":\"é\\n\",\"text\":\"a\\u0000b\",\"code\":\"EUR\",\"colour\":\"blue\","            \
    "\"time\":\"2026-12-20T14:30:00.250+01:00\",\"free_form\":{\"a\":[1.5,null]},"                 \
    "\"address\":\"10.0.0.255\",\"pair\":[1,-2],\"scores\":{\"x\":0.5,\"y\":2},\"retries\":4"
#define MEDLEY                                                                                     \
    "{" MEDLEY_MEMBERS ",\"next\":{" MEDLEY_MEMBERS "},\"children\":[{" MEDLEY_MEMBERS             \
    "},{" MEDLEY_MEMBERS "}]}"

#endif
