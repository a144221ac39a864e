/* The library's few system calls, with signals taken care of. */
#ifndef LJ_IO_H
#define LJ_IO_H

#include "core/base.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

INLINE int io_open(const char *path) {
    int fd;
    do
        fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    while (fd < 0 && errno == EINTR);
    return fd;
}

INLINE ssize_t io_read(int fd, void *to, size_t size) {
    ssize_t got;
    do
        got = read(fd, to, size);
    while (got < 0 && errno == EINTR);
    return got;
}

/* Whether a read failed only because the descriptor is non-blocking and has nothing yet. */
INLINE bool io_would_block(void) {
#if EAGAIN != EWOULDBLOCK
    if (errno == EWOULDBLOCK)
        return true;
#endif
    return errno == EAGAIN;
}

/* As io_read, but waits even on a descriptor that is non-blocking. */
INLINE ssize_t io_read_waiting(int fd, void *to, size_t size) {
    ssize_t got;
    while ((got = io_read(fd, to, size)) < 0 && io_would_block())
        if (poll(&(struct pollfd){fd, POLLIN, 0}, 1, -1) < 0 && errno != EINTR)
            break;
    return got;
}

/* Reads less than `size` only at the end of the file. */
INLINE ssize_t io_read_at(int fd, uint8_t *to, size_t size, uint64_t position) {
    size_t done = 0;
    while (done < size) {
        ssize_t got = pread(fd, to + done, size - done, (off_t)(position + done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return got;
        done += got < 0 ? 0 : (size_t)got;
    }
    return (ssize_t)done;
}

/* How much a regular file has left; 0 for any other kind. */
INLINE size_t io_size_left(int fd) {
    struct stat status;
    off_t at = lseek(fd, 0, SEEK_CUR);
    bool known = at >= 0 && fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    return known && status.st_size > at ? (size_t)(status.st_size - at) : 0;
}

#endif
