/* Dates and times, in the proleptic Gregorian calendar. */
#ifndef LJ_TIME_H
#define LJ_TIME_H

#include "core/base.h"

#include <libjson/struct.h>

typedef struct lj_date {
    int year, month, day;
} lj_date;

lj_date lj_date_of_days(int64_t days_since_1970);

/* Whether the text is a date-time of RFC 3339. If not, nothing is stored. With `is_loose`, its
 * offset may lack the colon or the minutes. */
bool lj_read_time(const uint8_t *text, size_t length, bool is_loose, libjson_time *time);

/* Only checks it, strictly, which is quicker. */
bool lj_is_time(const uint8_t *text, size_t length);

#define TIME_ROOM 40

/* Writes one, without quotes, and returns its end; NULL if RFC 3339 cannot hold it. */
uint8_t *lj_write_time(uint8_t *to, libjson_time time);

#endif
