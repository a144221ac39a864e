/* Date.prototype.toISOString. */
#include "dom/build.h"
#include "number/time.h"
#include "write/writer.h"

#include <stdio.h>

libjson_value lj_date_to_json(libjson_doc *doc, double milliseconds) {
    if (!(milliseconds >= -8.64e15 && milliseconds <= 8.64e15))
        return libjson_null();
    const int64_t day = 86400000;
    int64_t time = (int64_t)milliseconds;
    int in_day = (int)((time % day + day) % day);
    lj_date d = lj_date_of_days((time - in_day) / day);

    char text[80];
    bool extended = d.year < 0 || d.year > 9999;
    int length =
        snprintf(text, sizeof text, "%s%0*d-%02d-%02dT%02d:%02d:%02d.%03dZ",
                 d.year > 9999 ? "+" : "", extended ? 6 + (d.year < 0) : 4, d.year, d.month, d.day,
                 in_day / 3600000, in_day / 60000 % 60, in_day / 1000 % 60, in_day % 1000);
    return lj_copy_text(doc, TYPE_STRING, text, (size_t)length);
}
