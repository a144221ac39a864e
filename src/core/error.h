/* An error and the storage for its words. */
#ifndef LJ_ERROR_H
#define LJ_ERROR_H

#include "core/base.h"

/* A flag for parsing, where a fault is reported before all of the text has come. The error then
 * shows only as much after the fault as it takes to name it, however much has come. */
#define TERSE (UINT32_C(1) << 29)

typedef struct lj_error {
    libjson_error shown; /* meaningless while its code is LIBJSON_OK */
    char message[256];
    char excerpt[160];
    bool may_change; /* under TERSE: more text could give it other words */
} lj_error;

INLINE void lj_error_clear(lj_error *error) {
    error->shown.code = LIBJSON_OK;
}

/* Each that follows is in an lj_error too. */
INLINE lj_error *error_after(const lj_error *error) {
    return (lj_error *)error->shown.next;
}

/* What the public calls return. NULL stands for an object that could not be made. */
const libjson_error *lj_error_view(const lj_error *error);

/* The path is not copied, and stays with its document. */
INLINE void lj_error_copy(lj_error *to, const lj_error *from) {
    *to = *from;
    to->shown.message = from->shown.message == from->message ? to->message : from->shown.message;
    to->shown.excerpt = from->shown.excerpt == from->excerpt ? to->excerpt : from->shown.excerpt;
}

/* Each of these sets an error that has no place, and returns its code. */
COLD libjson_status lj_fail(lj_error *error, libjson_status code, const char *format, ...)
    PRINTF_LIKE(3, 4);
COLD libjson_status lj_fail_hinting(lj_error *error, libjson_status code, const char *message,
                                    const char *hint);
COLD libjson_status lj_fail_plainly(lj_error *error, libjson_status code);
COLD libjson_status lj_fail_with_errno(lj_error *error, const char *action, int number);
COLD libjson_status lj_fail_to_read(lj_error *error, int number);

/* Gives an error that has been set its hint, and returns its code. A hint is a static text. ljson
 * turns the names in it into its own options: see cli/report.c. */
libjson_status lj_hint(lj_error *error, const char *hint);

/* Whether an error is no fault of any value. */
INLINE bool is_the_systems(libjson_status status) {
    return status == LIBJSON_ERROR_MEMORY || status == LIBJSON_ERROR_IO;
}

/* Controls, and the invisible characters that break lines or turn the text around. */
bool lj_is_unsafe_to_print(uint32_t code);

enum { MOST_QUOTED = 40 }; /* bytes */

typedef struct lj_quotation {
    char text[MOST_QUOTED + 8];
} lj_quotation;

/* For a message: the start of a text, with nothing in it that a terminal would act on. */
lj_quotation lj_quote(const void *text, size_t length);

/* Where a byte is. A line ends with LF, and a column is a character. */
typedef struct lj_place {
    size_t line, column;
} lj_place;

#define FIRST_PLACE ((lj_place){1, 1})

/* The place that follows `length` bytes of UTF-8 which began at `start`. */
lj_place lj_place_after(lj_place start, const uint8_t *text, size_t length);

/* Gives the error a place and an excerpt: `offset` in a UTF-8 text that began at `start`. */
void lj_error_locate(lj_error *error, lj_place start, const uint8_t *text, size_t length,
                     size_t offset);

#endif
