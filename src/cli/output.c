/* A descriptor to write to, which remembers its first error. */
#include "cli.h"

#include <errno.h>
#include <string.h>

bool write_output(void *out, const char *data, size_t size) {
    output *o = out;
    if (!o->error && !write_whole(o->fd, data, size))
        o->error = errno;
    return !o->error;
}

enum status check_output(const output *out) {
    return out->error ? complain("cannot write to %s: %s", out->name, strerror(out->error)) : FINE;
}
