#include "input.h"

#include "pump.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

enum { MAGIC_SIZE = 4 };

bool is_standard_input(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

enum status open_input(input *in, const char *path, const char *encoding) {
    const bool is_stdin = is_standard_input(path);
    const int fd = is_stdin ? STANDARD_INPUT : open_to_read(path);
    *in = (input){is_stdin ? "<stdin>" : path, fd, .file = fd};
    if (fd < 0)
        return complain("%s: cannot open: %s", path, strerror(errno));
    if (!encoding || !strcasecmp(encoding, "UTF-8") || !strcasecmp(encoding, "UTF8"))
        return FINE;
    in->has_page = open_code_page(&in->page, encoding) == FINE;
    return in->has_page ? FINE : worse(close_input(in), TROUBLE);
}

bool is_archive(const input *in) {
    char head[MAGIC_SIZE];
    const size_t size = read_at(in->file, head, sizeof head, 0);
    return libjson_compression_of(head, size) >= LIBJSON_GZIP;
}

/* Plain text goes straight to the library. Where that is not sure, the thread finds out. */
enum status start_input(input *in) {
    char head[MAGIC_SIZE];
    const ptrdiff_t size = in->has_page ? CANNOT_PEEK : peek(in->file, head, sizeof head);
    if (size == PEEK_FAILED)
        return complain("%s: cannot read: %s", in->name, strerror(errno));
    if (size == 0 ||
        (size > 0 && libjson_compression_of(head, (size_t)size) == LIBJSON_NOT_COMPRESSED) ||
        !is_readable(in->file))
        return FINE; /* if it is not readable, the first read says why */
    in->pump = start_pump(in->file, in->has_page ? &in->page : NULL, &in->fd);
    return in->pump ? FINE : complain("%s: cannot start reading: %s", in->name, strerror(errno));
}

uint64_t input_progress(const input *in, uint64_t offset) {
    return in->pump ? pump_progress(in->pump) : offset;
}

bool input_broke_at(const input *in, uint64_t offset) {
    return in->pump && pump_broke_at(in->pump, offset);
}

/* Damage can show as a fault in the JSON, well before the checksum tells of it. So a file is read
 * on, but not so far that a small archive of a huge text would take long. */
enum { LONGEST_DRAIN = 64 << 20 };

enum status close_input(input *in) {
    pump_outcome outcome = {0};
    if (in->pump && is_archive(in))
        drain_pump(in->pump, LONGEST_DRAIN);
    if (in->pump)
        outcome = stop_pump(in->pump);
    if (in->has_page)
        close_code_page(&in->page);
    if (in->file != STANDARD_INPUT)
        close_file(in->file);
    in->needs_library = outcome.archive.needs_library;
    if (outcome.error)
        return complain("%s: cannot read: %s", in->name, strerror(outcome.error));
    if (*outcome.archive.message)
        complain("%s: %s", in->name, outcome.archive.message);
    return outcome.archive.status;
}
