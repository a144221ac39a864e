#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: for tee */
#endif
#include "input.h"

#include "pump.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum status open_input(input *in, const char *path, const char *encoding) {
    const bool is_stdin = !path || strcmp(path, "-") == 0;
    const int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY);
    *in = (input){is_stdin ? "<stdin>" : path, fd, .file = fd};
    if (fd < 0)
        return complain("%s: cannot open: %s", path, strerror(errno));
    if (!encoding || !strcasecmp(encoding, "UTF-8") || !strcasecmp(encoding, "UTF8"))
        return FINE;
    in->has_page = open_code_page(&in->page, encoding) == FINE;
    return in->has_page ? FINE : worse(close_input(in), TROUBLE);
}

/* ---- Looking at the first bytes, without taking them. Each returns -1 if it cannot. ---- */

static ssize_t peek_at_pipe(int fd, char head[MAGIC_SIZE]) {
    int ends[2];
    if (pipe(ends) != 0)
        return -1;
    const ssize_t size = tee(fd, ends[1], MAGIC_SIZE, 0);
    const ssize_t got = size > 0 ? read(ends[0], head, MAGIC_SIZE) : size;
    close(ends[0]);
    close(ends[1]);
    return got;
}

static ssize_t peek(int fd, mode_t mode, char head[MAGIC_SIZE]) {
    if (S_ISFIFO(mode))
        return peek_at_pipe(fd, head);
    if (S_ISSOCK(mode))
        return recv(fd, head, MAGIC_SIZE, MSG_PEEK);
    return isatty(fd) || S_ISDIR(mode) ? 0 : pread(fd, head, MAGIC_SIZE, lseek(fd, 0, SEEK_CUR));
}

bool is_archive(const input *in) {
    char head[MAGIC_SIZE];
    const ssize_t size = pread(in->file, head, sizeof head, 0);
    return size > 0 && format_of(head, (size_t)size) > FORMAT_UNSURE;
}

/* Plain text goes straight to the library. Where that is not sure, the thread finds out. */
enum status start_input(input *in) {
    struct stat file;
    char head[MAGIC_SIZE];
    if (fstat(in->file, &file) != 0 || (fcntl(in->file, F_GETFL) & O_ACCMODE) == O_WRONLY)
        return FINE; /* the first read says why */
    if (!in->has_page) {
        const bool may_wait = S_ISFIFO(file.st_mode) || S_ISSOCK(file.st_mode);
        if (may_wait &&
            poll(&(struct pollfd){in->file, POLLIN, 0}, 1, time_limit_of(in->file)) == 0)
            return complain("%s: cannot read: %s", in->name, strerror(ETIMEDOUT));
        const ssize_t size = peek(in->file, file.st_mode, head);
        if (size < 0 && S_ISSOCK(file.st_mode) && errno != EINTR && errno != EAGAIN)
            return complain("%s: cannot read: %s", in->name, strerror(errno));
        if (size == 0 || (size > 0 && format_of(head, (size_t)size) == FORMAT_PLAIN))
            return FINE;
    }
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
    if (in->file != STDIN_FILENO)
        close(in->file);
    in->needs_library = outcome.archive.needs_library;
    if (outcome.error)
        return complain("%s: cannot read: %s", in->name, strerror(outcome.error));
    if (*outcome.archive.message)
        complain("%s: %s", in->name, outcome.archive.message);
    return outcome.archive.status;
}
