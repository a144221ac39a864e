/* system.h, for Linux, macOS and their kin. */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* NOLINT: for madvise */
#endif
#define _DARWIN_C_SOURCE /* NOLINT: the same */
#include "core/system.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

_Static_assert(sizeof(off_t) == 8, "compile with -D_FILE_OFFSET_BITS=64");

/* ---- Files ---- */

lj_file lj_file_of(int fd) {
    int type = SOCK_STREAM;
    (void)getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type});
    return (lj_file){fd, type != SOCK_STREAM};
}

int lj_file_open(lj_file *file, const char *path) {
    *file = NO_FILE;
    if (!path)
        return EFAULT;
    do
        file->fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    while (file->fd < 0 && errno == EINTR);
    return file->fd < 0 ? errno : 0;
}

void lj_file_close(lj_file file) {
    close(file.fd);
}

uint64_t lj_file_size_left(lj_file file) {
    struct stat status;
    off_t at = lseek(file.fd, 0, SEEK_CUR);
    bool known = at >= 0 && fstat(file.fd, &status) == 0 && S_ISREG(status.st_mode);
    return known && status.st_size > at ? (uint64_t)(status.st_size - at) : 0;
}

uint64_t lj_file_position(lj_file file) {
    return (uint64_t)lseek(file.fd, 0, SEEK_CUR);
}

void lj_file_move_to(lj_file file, uint64_t position) {
    lseek(file.fd, (off_t)position, SEEK_SET);
}

/* ---- Reading ---- */

enum { LARGEST_READ = 1 << 30 }; /* macOS refuses one of over 2 GiB */

lj_got lj_file_read_at(lj_file file, uint8_t *to, size_t size, uint64_t position) {
    size_t done = 0;
    while (done < size) {
        ssize_t got = pread(file.fd, to + done, min_size(size - done, LARGEST_READ),
                            (off_t)(position + done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return (lj_got){0, errno};
        done += got < 0 ? 0 : (size_t)got;
    }
    return (lj_got){done, 0};
}

static lj_got failed_read(void) {
    return (lj_got){0, errno == EWOULDBLOCK ? EAGAIN : errno};
}

/* One try, which a signal may interrupt. A message is peeked at until there is room for it. */
static lj_got try_read(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                       size_t used, size_t size) {
    for (;; size *= 2) {
        if (!lj_buffer_reserve(allocator, buffer, (uint64_t)used + size))
            return (lj_got){0, ENOMEM};
        struct iovec room = {(uint8_t *)buffer->data + used, min_size(size, LARGEST_READ)};
        struct msghdr message = {.msg_iov = &room, .msg_iovlen = 1};
        if (file.in_messages && recvmsg(file.fd, &message, MSG_PEEK) < 0)
            return failed_read();
        if (!(message.msg_flags & MSG_TRUNC)) {
            ssize_t got = read(file.fd, room.iov_base, room.iov_len);
            return got < 0 ? failed_read() : (lj_got){(size_t)got, 0};
        }
    }
}

static bool is_blocking(lj_file file) {
    return !(fcntl(file.fd, F_GETFL) & O_NONBLOCK);
}

static int64_t milliseconds(void) {
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Waits until there is input, or until a socket's time limit runs out. A signal does not start that
 * time again. Returns 0 or a failure. */
static int await_input(lj_file file) {
    struct timeval limit = {0};
    (void)getsockopt(file.fd, SOL_SOCKET, SO_RCVTIMEO, &limit, &(socklen_t){sizeof limit});
    const int64_t allowed = (int64_t)limit.tv_sec * 1000 + (limit.tv_usec + 999) / 1000;
    for (int64_t start = milliseconds(), left = allowed; !allowed || left > 0;) {
        int timeout = !allowed ? -1 : left < INT_MAX ? (int)left : INT_MAX;
        int ready = poll(&(struct pollfd){file.fd, POLLIN, 0}, 1, timeout);
        if (ready > 0 || (ready < 0 && errno != EINTR))
            return ready > 0 ? 0 : errno;
        left = allowed - (milliseconds() - start);
    }
    return ETIMEDOUT;
}

lj_got lj_file_read(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                    size_t used, size_t size) {
    for (;;) {
        lj_got got = try_read(file, allocator, buffer, used, size);
        if (got.error != EINTR)
            return got;
        int error = is_blocking(file) ? await_input(file) : 0;
        if (error)
            return (lj_got){0, error == ETIMEDOUT ? EAGAIN : error};
    }
}

lj_got lj_file_read_waiting(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                            size_t used, size_t size) {
    for (;;) {
        lj_got got = try_read(file, allocator, buffer, used, size);
        if (got.error != EINTR && got.error != EAGAIN)
            return got;
        bool has_waited = got.error == EAGAIN && is_blocking(file);
        got.error = has_waited ? ETIMEDOUT : await_input(file);
        if (got.error)
            return got;
    }
}

/* ---- Threads ---- */

bool lj_thread_start(lj_thread *thread, void *(*work)(void *), void *argument) {
    /* A thread causes these itself, and they must act as they would in the caller's. */
    static const int own[] = {SIGABRT, SIGBUS, SIGFPE,  SIGILL, SIGPIPE,
                              SIGSEGV, SIGSYS, SIGTRAP, SIGXFSZ};
    sigset_t blocked, before;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(own); i++)
        sigdelset(&blocked, own[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    bool started = pthread_create(thread, NULL, work, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

void lj_thread_join(lj_thread *thread) {
    pthread_join(*thread, NULL);
}

void lj_lock_take(lj_lock *lock) {
    pthread_mutex_lock(lock);
}

void lj_lock_release(lj_lock *lock) {
    pthread_mutex_unlock(lock);
}

void lj_lock_destroy(lj_lock *lock) {
    pthread_mutex_destroy(lock);
}

void lj_condition_await(lj_condition *condition, lj_lock *lock) {
    pthread_cond_wait(condition, lock); /* NOLINT(*-spuriously-wake-up-functions,cert-con*) */
}

void lj_condition_announce(lj_condition *condition) {
    pthread_cond_broadcast(condition);
}

void lj_condition_destroy(lj_condition *condition) {
    pthread_cond_destroy(condition);
}

/* ---- The rest ---- */

void lj_advise_huge_pages(void *block, size_t size) {
#ifdef MADV_HUGEPAGE
    /* Whole pages around it, so that its mapping is not split, which would make realloc copy it. */
    const size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    const int saved = errno;
    (void)madvise((uint8_t *)block - before, before + size, MADV_HUGEPAGE);
    errno = saved;
#else
    (void)block, (void)size;
#endif
}

static bool fill_at_random(void *to, size_t size) {
#ifdef GRND_NONBLOCK
    return getrandom(to, size, GRND_NONBLOCK) == (ssize_t)size;
#else
    return getentropy(to, size) == 0;
#endif
}

void lj_random_key(uint64_t key[2]) {
    if (fill_at_random(key, 2 * sizeof *key))
        return;
    /* Early in boot, or in a sandbox: the clock and the address layout are what is left. */
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    key[0] = (uint64_t)now.tv_nsec << 32 ^ (uintptr_t)key;
    key[1] = (uint64_t)now.tv_sec << 32 ^ (uintptr_t)&now;
}

/* strerror_r has two forms, and the flags of the build choose between them. */

static const char *posix_words(int failed, const char *buffer) {
    return failed ? NULL : buffer;
}

static const char *gnu_words(const char *words, const char *buffer) {
    (void)buffer;
    return words;
}

const char *lj_system_error_text(int number, char *buffer, size_t size) {
    return _Generic(strerror_r(number, buffer, size), int
                    : posix_words, default
                    : gnu_words)(strerror_r(number, buffer, size), buffer);
}
