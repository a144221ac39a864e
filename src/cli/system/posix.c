/* system.h, for Linux and its kin. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: for tee and realpath */
#endif
#define _DARWIN_C_SOURCE /* NOLINT */
#include "../system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

/* If a standard descriptor is closed, the next file to be opened would take its place. So it is
 * given something on which every use fails. */
char **prepare_process(int *argc, char **argv) { /* NOLINT(*-non-const-parameter) */
    (void)argc;
    for (int fd = STANDARD_INPUT; fd <= STANDARD_ERROR; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd ? O_RDONLY : O_WRONLY);
    return argv;
}

double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void pause_briefly(void) {
    nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
}

static volatile sig_atomic_t is_stopping;

static void note_stop(int number) {
    is_stopping = number;
}

/* A signal that is ignored, as in a job that a script has put in the background, stays so. */
void catch_stop_signals(void) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_flags = (int)SA_RESETHAND}, before;
    action.sa_handler = note_stop;
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        if (sigaction(signals[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
}

bool was_told_to_stop(void) {
    return is_stopping;
}

/* ---- Files ---- */

int open_to_read(const char *path) {
    return open(path, O_RDONLY);
}

int open_to_write(const char *path) {
    return open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666);
}

int open_to_append(const char *path) {
    return open(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
}

int reopen_to_read(int fd) {
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", fd);
    return open_to_read(path);
}

bool close_file(int fd) {
    return close(fd) == 0;
}

bool is_readable(int fd) {
    const int flags = fcntl(fd, F_GETFL);
    return flags >= 0 && (flags & O_ACCMODE) != O_WRONLY;
}

bool is_terminal(int fd) {
    return isatty(fd);
}

bool can_write_to(const char *path) {
    return access(path, W_OK) == 0;
}

uint64_t position_of(int fd) {
    return (uint64_t)lseek(fd, 0, SEEK_CUR);
}

static file_facts facts_from(const struct stat *file) {
    if (!S_ISREG(file->st_mode))
        return (file_facts){.exists = true};
#ifdef __APPLE__
    const struct timespec changed = file->st_mtimespec;
#else
    const struct timespec changed = file->st_mtim;
#endif
    return (file_facts){true,
                        true,
                        (uint64_t)file->st_size,
                        (uint64_t)file->st_dev,
                        file->st_ino,
                        .changed =
                            (uint64_t)changed.tv_sec * 1000000 + (uint64_t)changed.tv_nsec / 1000};
}

file_facts facts_of(int fd) {
    struct stat file;
    return fstat(fd, &file) ? (file_facts){0} : facts_from(&file);
}

file_facts facts_at(const char *path) {
    struct stat file;
    file_facts facts = stat(path, &file) ? (file_facts){0} : facts_from(&file);
#ifdef STATX_BTIME
    struct statx more;
    if (facts.is_regular && !statx(AT_FDCWD, path, 0, STATX_BTIME, &more) &&
        more.stx_mask & STATX_BTIME)
        facts.made = (uint64_t)more.stx_btime.tv_sec * 1000000 + more.stx_btime.tv_nsec / 1000;
#endif
    facts.made = facts.made <= facts.changed ? facts.made : 0; /* it has come from a backup */
    return facts;
}

void resolve_links(const char *path, char *to, size_t size) {
    char *target = realpath(path, NULL);
    (void)snprintf(to, size, "%s", target ? target : path);
    free(target);
}

/* macOS refuses to read or write over 2 GiB in one call. */
static size_t limited(size_t size) {
    return size < 1 << 30 ? size : 1 << 30;
}

bool write_whole(int fd, const char *data, size_t size) {
    while (size) {
        const ssize_t written = write(fd, data, limited(size));
        if (written >= 0) {
            data += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN && fcntl(fd, F_GETFL) & O_NONBLOCK) {
            poll(&(struct pollfd){fd, POLLOUT, 0}, 1, -1);
        } else if (errno != EINTR) {
            errno = errno == EAGAIN ? ETIMEDOUT : errno; /* a socket's time limit */
            return false;
        }
    }
    return true;
}

size_t read_some(int fd, char *to, size_t size) {
    const ssize_t got = read(fd, to, limited(size));
    return got < 0 ? 0 : (size_t)got;
}

size_t read_at(int fd, char *to, size_t size, uint64_t position) {
    const ssize_t got = pread(fd, to, limited(size), (off_t)position);
    return got < 0 ? 0 : (size_t)got;
}

const char *file_name_in(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void list_folder(const char *path, void (*visit)(void *user, const char *name), void *user) {
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));)
        visit(user, entry->d_name);
    if (folder)
        closedir(folder);
}

/* How long a socket lets a read wait, in milliseconds; -1 for no limit. */
static int time_limit_of(int fd) {
    struct timeval limit = {0};
    (void)getsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, &(socklen_t){sizeof limit});
    int64_t allowed = (int64_t)limit.tv_sec * 1000 + (limit.tv_usec + 999) / 1000;
    return allowed > 0 && allowed <= INT_MAX ? (int)allowed : -1;
}

static ssize_t peek_at_pipe(int fd, char *to, size_t size) {
#ifdef __linux__
    int ends[2];
    if (pipe(ends) != 0)
        return CANNOT_PEEK;
    const ssize_t copied = tee(fd, ends[1], size, 0);
    const ssize_t got = copied > 0 ? read(ends[0], to, size) : copied;
    close(ends[0]);
    close(ends[1]);
    return got;
#else
    (void)fd, (void)to, (void)size;
    return CANNOT_PEEK;
#endif
}

ptrdiff_t peek(int fd, char *to, size_t size) {
    struct stat file;
    if (fstat(fd, &file) != 0 || !is_readable(fd) || S_ISDIR(file.st_mode) || isatty(fd))
        return 0;
    if (!S_ISFIFO(file.st_mode) && !S_ISSOCK(file.st_mode))
        return pread(fd, to, limited(size), lseek(fd, 0, SEEK_CUR));
    if (poll(&(struct pollfd){fd, POLLIN, 0}, 1, time_limit_of(fd)) == 0) {
        errno = ETIMEDOUT;
        return PEEK_FAILED;
    }
    if (S_ISFIFO(file.st_mode))
        return peek_at_pipe(fd, to, size);
    const ssize_t got = recv(fd, to, limited(size), MSG_PEEK);
    return got < 0 && errno != EINTR && errno != EAGAIN ? PEEK_FAILED : got;
}

/* ---- Replacing a file ---- */

struct new_file {
    int fd;
    char *target;
    sigset_t old_signals;
    char path[];
};

/* A signal waits until the new file has its name or is gone. */
static void hold_signals(sigset_t *before) {
    static const int signals[] = {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXFSZ};
    sigset_t held;
    sigemptyset(&held);
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        sigaddset(&held, signals[i]);
    pthread_sigmask(SIG_BLOCK, &held, before);
}

new_file *begin_new_file(const char *path, int *fd) {
    static const char name[] = "/.ljson-XXXXXX";
    char *target = realpath(path, NULL);
    const size_t folder = target ? (size_t)(strrchr(target, '/') - target) : 0;
    new_file *file = target ? malloc(sizeof *file + folder + sizeof name) : NULL;
    if (!file) {
        free(target);
        return NULL;
    }
    file->target = target;
    memcpy(file->path, target, folder);
    memcpy(file->path + folder, name, sizeof name);
    hold_signals(&file->old_signals);
    *fd = file->fd = mkstemp(file->path);
    if (*fd >= 0)
        return file;
    end_new_file(file, false);
    return NULL;
}

/* With an access list, the group's bits in the mode are only a mask. So a file that lost its list
 * would be open to more people. Any other attribute is kept if it can be. */
static bool inherit_attributes(int fd, const char *target) {
#ifdef __linux__
    static const char access_list[] = "system.posix_acl_access";
    static char names[64 << 10], value[64 << 10]; /* the most that Linux allows */
    (void)fremovexattr(fd, access_list);          /* which the folder may have given it */
    const ssize_t size = listxattr(target, names, sizeof names);
    for (const char *name = names; name - names < size; name += strlen(name) + 1) {
        const ssize_t length = getxattr(target, name, value, sizeof value);
        if ((length < 0 || fsetxattr(fd, name, value, (size_t)length, 0)) &&
            !strcmp(name, access_list))
            return false;
    }
    return size >= 0 || errno == ENOTSUP;
#else
    (void)fd, (void)target;
    return true;
#endif
}

/* If the owner or the group cannot be kept, the rights that were theirs do not pass to another. */
static bool inherit_rights(int fd, const char *target) {
    struct stat file;
    if (stat(target, &file) != 0)
        return false;
    const mode_t kept = fchown(fd, file.st_uid, file.st_gid) == 0 ? 07777
                        : fchown(fd, (uid_t)-1, file.st_gid) == 0 ? 0777
                                                                  : 0707;
    return inherit_attributes(fd, target) && fchmod(fd, file.st_mode & kept) == 0;
}

bool end_new_file(new_file *file, bool is_wanted) {
    const int fd = file->fd;
    bool is_done = is_wanted && inherit_rights(fd, file->target) && fsync(fd) == 0;
    is_done = fd >= 0 && close(fd) == 0 && is_done && rename(file->path, file->target) == 0;
    const int reason = errno;
    if (fd >= 0 && !is_done)
        unlink(file->path);
    pthread_sigmask(SIG_SETMASK, &file->old_signals, NULL);
    free(file->target);
    free(file);
    errno = reason;
    return is_done;
}

/* ---- A thread that feeds a descriptor ----
 *
 * The two ends are sockets, because unlike a pipe a socket can be written without a signal. */

struct feeder {
    pthread_t thread;
    int inlet, outlet;
    void (*work)(feeder *, void *);
    void *argument;
};

static void *run_feeder(void *argument) {
    feeder *f = argument;
    f->work(f, f->argument);
    shutdown(f->inlet, SHUT_WR);
    return NULL;
}

feeder *start_feeder(void (*work)(feeder *, void *), void *argument, int *fd) {
    feeder *f = malloc(sizeof *f);
    int ends[2];
    if (f && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0) {
        *f = (feeder){.inlet = ends[1], .outlet = ends[0], .work = work, .argument = argument};
        if ((errno = pthread_create(&f->thread, NULL, run_feeder, f)) == 0) {
            *fd = ends[0];
            return f;
        }
        close(ends[0]);
        close(ends[1]);
    }
    free(f);
    return NULL;
}

bool feed(feeder *f, const char *data, size_t size) {
    while (size) {
        ssize_t sent = send(f->inlet, data, limited(size), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        data += sent < 0 ? 0 : sent;
        size -= sent < 0 ? 0 : (size_t)sent;
    }
    return true;
}

/* A socket that keeps messages apart would drop what did not fit. */
static bool make_room(int from, buffer *b, size_t room) {
    for (; reserve(b, room); room = 2 * b->capacity) {
        struct msghdr message = {
            .msg_iov = &(struct iovec){b->data + b->size, limited(b->capacity - b->size)},
            .msg_iovlen = 1};
        if (recvmsg(from, &message, MSG_PEEK) < 0 || !(message.msg_flags & MSG_TRUNC))
            return true;
    }
    return false;
}

ptrdiff_t read_for(feeder *f, int from, buffer *b, size_t room) {
    for (;;) {
        struct pollfd watched[] = {{from, POLLIN, 0}, {f->inlet, POLLIN, 0}};
        const int ready = poll(watched, 2, time_limit_of(from));
        if (ready == 0 || watched[1].revents) {
            errno = ready ? EPIPE : ETIMEDOUT;
            return -1;
        }
        ssize_t got = ready > 0 && make_room(from, b, room)
                          ? read(from, b->data + b->size, limited(b->capacity - b->size))
                          : -1;
        if (got >= 0 || (errno != EINTR && errno != EAGAIN))
            return got;
    }
}

bool stop_feeder(feeder *f) {
    const bool was_read_out = recv(f->outlet, &(char){0}, 1, MSG_PEEK | MSG_DONTWAIT) == 0;
    close(f->outlet);
    pthread_join(f->thread, NULL);
    close(f->inlet);
    free(f);
    return was_read_out;
}
