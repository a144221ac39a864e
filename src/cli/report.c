/* Output, and messages on standard error. */
#include "cli.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool write_output(void *out, const char *data, size_t size) {
    output *o = out;
    while (size && !o->error) {
        ssize_t written = write(o->fd, data, size);
        if (written >= 0) {
            data += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){o->fd, POLLOUT, 0}, 1, -1);
        } else if (errno != EINTR) {
            o->error = errno;
        }
    }
    return !o->error;
}

enum status check_output(const output *out) {
    return out->error ? complain("cannot write to %s: %s", out->name, strerror(out->error)) : FINE;
}

enum status complain(const char *format, ...) {
    char message[1024];
    va_list values;
    va_start(values, format);
    (void)vsnprintf(message, sizeof message, format, values);
    va_end(values);
    (void)fprintf(stderr, "ljson: %s\n", message);
    return TROUBLE;
}

report describe_error(const arguments *a, const char *name, const libjson_error *error,
                      const char *note) {
    const char *message = error->message;
    if (a->encoding && strstr(message, "invalid UTF-8 (byte 0xFF)"))
        message =
            "a byte that means nothing in this --encoding (try another, or --replace-invalid)";

    report r;
    int length = snprintf(r.text, sizeof r.text, "%.800s:%zu:%zu: %s%s\n", name, error->line,
                          error->column, message, note);
    if (*error->excerpt)
        (void)snprintf(r.text + length, sizeof r.text - (size_t)length, "  %s\n  %*s^\n",
                       error->excerpt, (int)error->caret, "");
    return r;
}

enum status report_error(const arguments *a, const char *name, const libjson_error *error) {
    if (!error->line)
        return complain("%s: %s", name, error->message);
    (void)fputs(describe_error(a, name, error, "").text, stderr);
    return INVALID;
}
