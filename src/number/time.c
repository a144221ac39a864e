#include "number/time.h"

#include "number/write.h"

/* ---- The calendar, after Howard Hinnant's civil_from_days and days_from_civil. Years start in
 * March, so that a leap day ends one, and the calendar repeats every 400 years. ---- */

enum { ERA_DAYS = 146097, ERAS_ADDED = 1000 /* keeps it all positive */, DAYS_TO_1970 = 719468 };
enum { DAY_SECONDS = 86400, DAY_MINUTES = 1440 };

lj_date lj_date_of_days(int64_t days_since_1970) {
    int64_t days = days_since_1970 + DAYS_TO_1970 + (int64_t)ERAS_ADDED * ERA_DAYS;
    int day = (int)(days % ERA_DAYS);
    int year = (day - day / 1460 + day / 36524 - day / 146096) / 365;
    day -= 365 * year + year / 4 - year / 100;
    int month = (5 * day + 2) / 153;
    return (lj_date){year + (int)(days / ERA_DAYS - ERAS_ADDED) * 400 + (month >= 10),
                     (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1};
}

static int64_t days_of_date(lj_date date) {
    const int year = date.year - (date.month <= 2) + 400, month = (date.month + 9) % 12;
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + date.day - 1 -
           ERA_DAYS - DAYS_TO_1970;
}

static bool is_in_calendar(lj_date date) {
    static const uint8_t lengths[] = {0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    const bool leap = date.year % 4 == 0 && (date.year % 100 != 0 || date.year % 400 == 0);
    return date.month <= 12 && date.day >= 1 &&
           date.day <= lengths[date.month] + (date.month == 2 && leap);
}

/* ---- Reading ---- */

/* The same as below, for eight bytes. Each may differ from the pattern's by at most a limit, and
 * the sum that checks this sets its top bit. */
INLINE bool has_pattern_of_8(const uint8_t *text, const char *pattern) {
    uint64_t base = 0, headroom = 0, checked = 0;
#pragma GCC unroll 8
    for (unsigned i = 0; i < 8; i++) {
        base |= (uint64_t)(pattern[i] == '9' ? '0' : pattern[i]) << 8 * i;
        headroom |= (uint64_t)(pattern[i] == '9' ? 0x7F - 9 : 0x7F) << 8 * i;
        checked |= (uint64_t)(pattern[i] == '.' ? 0 : 0xFF) << 8 * i;
    }
    const uint64_t difference = (load64(text) ^ base) & checked;
    return !((difference | (difference + headroom)) & EACH_BYTE(0x80));
}

/* Whether the text has a digit for each 9 of the pattern, anything for a dot, and else the same. */
INLINE bool has_pattern(const uint8_t *text, const char *pattern, size_t length) {
    bool fits = true;
    if (length >= 16) /* a date and a time */
        return has_pattern_of_8(text, pattern) && has_pattern_of_8(text + 8, pattern + 8) &&
               has_pattern_of_8(text + length - 8, pattern + length - 8);
#pragma GCC unroll 19
    for (size_t i = 0; i < length; i++)
        fits &= pattern[i] == '9' ? is_digit(text[i])
                                  : pattern[i] == '.' || text[i] == (uint8_t)pattern[i];
    return fits;
}

INLINE int two_digits(const uint8_t *text) {
    return 10 * (text[0] - '0') + text[1] - '0';
}

/* Returns the end of the fraction that may stand at `at`, or NULL. */
INLINE const uint8_t *read_fraction(const uint8_t *at, const uint8_t *end, int32_t *nanoseconds) {
    if (*at != '.')
        return at;
    const uint8_t *first = ++at;
    for (int32_t weight = 100000000; at < end && is_digit(*at); at++, weight /= 10)
        *nanoseconds += (*at - '0') * weight;
    return at > first ? at : NULL;
}

INLINE bool read_offset(const uint8_t *at, const uint8_t *end, bool is_loose, int32_t *minutes) {
    const size_t length = (size_t)(end - at);
    if (length == 1)
        return (*at | 0x20) == 'z';
    const bool is_shaped =
        length == 6 ? has_pattern(at + 1, "99:99", 5)
                    : is_loose && (length == 5 ? has_pattern(at + 1, "9999", 4)
                                               : length == 3 && has_pattern(at + 1, "99", 2));
    if (!is_shaped || (*at != '+' && *at != '-'))
        return false;
    const int hour = two_digits(at + 1), minute = length == 3 ? 0 : two_digits(end - 2);
    *minutes = (60 * hour + minute) * (*at == '-' ? -1 : 1);
    return hour < 24 && minute < 60;
}

INLINE bool read_time(const uint8_t *text, size_t length, bool is_loose, libjson_time *time) {
    if (length < 20 || !has_pattern(text, "9999-99-99.99:99:99", 19) ||
        ((text[10] | 0x20) != 't' && text[10] != ' '))
        return false;
    libjson_time t = {0};
    const uint8_t *offset = read_fraction(text + 19, text + length, &t.nanoseconds);
    const lj_date date = {100 * two_digits(text) + two_digits(text + 2), two_digits(text + 5),
                          two_digits(text + 8)};
    const int hour = two_digits(text + 11), minute = two_digits(text + 14),
              second = two_digits(text + 17);
    if (!offset || !read_offset(offset, text + length, is_loose, &t.offset_minutes) ||
        !is_in_calendar(date) || hour > 23 || minute > 59 || second > 60)
        return false;
    t.seconds =
        days_of_date(date) * DAY_SECONDS + (60 * hour + minute - t.offset_minutes) * 60 + second;
    if (second == 60 && t.seconds % DAY_SECONDS != 0) /* a leap second ends a day of UTC */
        return false;
    *time = t;
    return true;
}

bool lj_read_time(const uint8_t *text, size_t length, bool is_loose, libjson_time *time) {
    return read_time(text, length, is_loose, time);
}

bool lj_is_time(const uint8_t *text, size_t length) {
    return read_time(text, length, false, &(libjson_time){0});
}

/* ---- Writing ---- */

static uint8_t *write_two_digits(uint8_t *to, uint8_t before, int64_t value) {
    *to = before;
    memcpy(to + 1, lj_three_digits[value] + 1, 2);
    return to + 3;
}

uint8_t *lj_write_time(uint8_t *to, libjson_time time) {
    const int64_t year_0 = -62167219200, year_10000 = 253402300800;
    const int64_t ahead = 60 * (int64_t)time.offset_minutes;
    if (time.nanoseconds < 0 || time.nanoseconds > 999999999 ||
        time.offset_minutes <= -DAY_MINUTES || time.offset_minutes >= DAY_MINUTES ||
        time.seconds < year_0 - ahead || time.seconds >= year_10000 - ahead)
        return NULL;
    const int64_t local = time.seconds + ahead, in_day = (local - year_0) % DAY_SECONDS;
    const lj_date date = lj_date_of_days((local - in_day) / DAY_SECONDS);
    *to = (uint8_t)('0' + date.year / 1000);
    to = write_three_digits(to + 1, (uint64_t)date.year % 1000);
    to = write_two_digits(write_two_digits(to, '-', date.month), '-', date.day);
    to = write_two_digits(write_two_digits(to, 'T', in_day / 3600), ':', in_day / 60 % 60);
    to = write_two_digits(to, ':', in_day % 60);

    *to = '.';
    to += time.nanoseconds != 0;
    for (uint64_t rest = (uint64_t)time.nanoseconds; rest; rest = rest % 1000000 * 1000)
        to = write_three_digits(to, rest / 1000000);
    if (!ahead) {
        *to = 'Z';
        return to + 1;
    }
    const int64_t minutes = (ahead < 0 ? -ahead : ahead) / 60;
    return write_two_digits(write_two_digits(to, ahead < 0 ? '-' : '+', minutes / 60), ':',
                            minutes % 60);
}
