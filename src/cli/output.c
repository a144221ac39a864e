/* A descriptor to write to, which remembers its first error. */
#include "cli.h"

#include <errno.h>
#include <string.h>

/* Returns how many of these bytes the file has already. Once any differ, it has no more. */
static size_t pass_echo(output *o, const char *data, size_t size) {
    char known[4096];
    const size_t shared = o->echo_left < size ? (size_t)o->echo_left : size;
    for (size_t at = 0, step; at < shared; at += step) {
        step = shared - at < sizeof known ? shared - at : sizeof known;
        if (read_at(o->echo_fd, known, step, o->echo_at + at) != step ||
            memcmp(known, data + at, step) != 0)
            return o->echo_left = 0, 0;
    }
    o->echo_at += shared;
    o->echo_left -= shared;
    return shared;
}

static bool write_now(output *o, const char *data, size_t size) {
    const size_t known = o->echo_left ? pass_echo(o, data, size) : 0;
    if (!o->error && !write_whole(o->fd, data + known, size - known))
        o->error = errno;
    return !o->error;
}

bool write_output(void *out, const char *data, size_t size) {
    output *o = out;
    buffer *held = &o->held;
    if (!o->is_buffered)
        return write_now(o, data, size);
    if (held->capacity - held->size < size && !reserve(held, held->size + size))
        o->error = ENOMEM;
    if (!o->error && size)
        held->size += (memcpy(held->data + held->size, data, size), size);
    return !o->error && (held->size < 4 << 20 || flush_output(o));
}

bool flush_output(output *out) {
    const size_t size = out->held.size;
    out->held.size = 0;
    return !size || write_now(out, out->held.data, size);
}

void expect_echo(output *out, uint64_t size) {
    const uint64_t now = facts_of(out->fd).size;
    if (now <= size || (out->echo_fd = reopen_to_read(out->fd)) < 0)
        return;
    out->echo_at = size;
    out->echo_left = now - size;
}

void end_buffering(output *out) {
    flush_output(out);
    free(out->held.block);
    if (out->echo_fd > 0)
        close_file(out->echo_fd);
    *out = (output){out->name, out->fd, .error = out->error};
}

enum status check_output(const output *out) {
    return out->error ? complain("cannot write to %s: %s", out->name, strerror(out->error)) : FINE;
}
