/* Date.prototype.toISOString, in the proleptic Gregorian calendar. */
#include "dom/build.h"
#include "write/writer.h"

#include <stdio.h>

typedef struct date {
    int year, month, day;
} date;

/* After Howard Hinnant's civil_from_days: years start in March, so that a leap day ends one, and
 * the calendar repeats every 400 years. */
static date date_of_days(int64_t days_since_1970) {
    const int64_t era_days = 146097, eras_added = 1000; /* keeps it all positive */
    int64_t days = days_since_1970 + 719468 + eras_added * era_days;
    int day = (int)(days % era_days);
    int year = (day - day / 1460 + day / 36524 - day / 146096) / 365;
    day -= 365 * year + year / 4 - year / 100;
    int month = (5 * day + 2) / 153;
    return (date){year + (int)(days / era_days - eras_added) * 400 + (month >= 10),
                  (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1};
}

libjson_value lj_date_to_json(libjson_doc *doc, double milliseconds) {
    if (!(milliseconds >= -8.64e15 && milliseconds <= 8.64e15))
        return libjson_null();
    const int64_t day = 86400000;
    int64_t time = (int64_t)milliseconds;
    int in_day = (int)((time % day + day) % day);
    date d = date_of_days((time - in_day) / day);

    char text[80];
    bool extended = d.year < 0 || d.year > 9999;
    int length =
        snprintf(text, sizeof text, "%s%0*d-%02d-%02dT%02d:%02d:%02d.%03dZ",
                 d.year > 9999 ? "+" : "", extended ? 6 + (d.year < 0) : 4, d.year, d.month, d.day,
                 in_day / 3600000, in_day / 60000 % 60, in_day / 1000 % 60, in_day % 1000);
    return lj_copy_text(doc, TYPE_STRING, text, (size_t)length);
}
