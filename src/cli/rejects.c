#include "rejects.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_same(const struct stat *a, const struct stat *b) {
    return S_ISREG(a->st_mode) && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_same_as(const struct stat *file, int fd) {
    struct stat other;
    return fstat(fd, &other) == 0 && is_same(file, &other);
}

bool feeds_input(const arguments *a, int file, int fd) {
    struct stat status;
    if (fstat(file, &status) != 0 || !is_same_as(&status, fd))
        return false;
    return a->has_range ? a->range_start < (uint64_t)status.st_size &&
                              a->range_end > (uint64_t)status.st_size
                        : lseek(file, 0, SEEK_CUR) < status.st_size;
}

static bool is_in_use(const arguments *a, const struct stat *file) {
    bool found = is_same_as(file, STDOUT_FILENO) || is_same_as(file, STDERR_FILENO);
    for (size_t i = 0; i == 0 || i < a->operand_count; i++) {
        const char *path = a->operands[i];
        struct stat other;
        found |= !path || !strcmp(path, "-") ? is_same_as(file, STDIN_FILENO)
                                             : stat(path, &other) == 0 && is_same(file, &other);
    }
    return found;
}

enum status open_rejects(rejects *r, const arguments *a) {
    const char *path = a->rejects;
    struct stat file;
    if (stat(path, &file) == 0 && is_in_use(a, &file))
        return complain("%s: the rejects would overwrite the input, the output or the messages",
                        path);
    r->out = (output){path, open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666), 0};
    return r->out.fd < 0 ? complain("%s: cannot create: %s", path, strerror(errno)) : FINE;
}

bool write_rejects(void *user, const char *data, size_t size) {
    rejects *r = user;
    if (r->is_new_file && r->is_in_line)
        write_output(&r->out, "\n", 1);
    r->is_new_file = false;
    r->is_in_line = data[size - 1] != '\n';
    return write_output(&r->out, data, size);
}

enum status close_rejects(rejects *r) {
    if (r->out.fd >= 0 && close(r->out.fd) && !r->out.error)
        r->out.error = errno;
    return check_output(&r->out);
}
