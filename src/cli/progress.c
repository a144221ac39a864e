#include "progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

progress start_progress(const arguments *a) {
    return (progress){{"", .fd = STANDARD_ERROR},
                      is_terminal(STANDARD_ERROR) &&
                          (a->count || a->command != LINES || !is_terminal(STANDARD_OUTPUT)),
                      .last_time = seconds()};
}

void measure_file(progress *p, const arguments *a, int fd) {
    uint64_t size = facts_of(fd).size;
    size = a->has_range && a->range_end < size ? a->range_end : size;
    p->total = size > a->range_start ? size - a->range_start : 0;
}

bool show_progress(void *user, const char *data, size_t size) {
    progress *p = user;
    uint64_t done;
    memcpy(&done, data + size - sizeof done, sizeof done);
    if (seconds() - p->last_time < (p->is_shown ? 0.25 : 1))
        return true;
    char line[112];
    int length = snprintf(line, sizeof line, "\r\033[K%s%" PRIu64 " MiB read",
                          p->is_learning ? "learning the columns: " : "", done >> 20);
    if (p->total)
        length += snprintf(line + length, 32, " (%.0f%%)", 100.0 * (double)done / (double)p->total);
    write_output(&p->messages, line, (size_t)length);
    p->last_time = seconds();
    p->is_shown = true;
    return true;
}

void clear_progress(progress *p) {
    if (p->is_shown)
        write_output(&p->messages, "\r\033[K", 4);
    p->is_shown = false;
}

void write_message(progress *p, const char *text, size_t size) {
    clear_progress(p);
    write_output(&p->messages, text, size); /* with nowhere to complain to, go on regardless */
}
