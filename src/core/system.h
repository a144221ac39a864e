/* What the library asks of the operating system. A failure is given as a value of errno. The
 * folder system/ has a file for each family of systems. */
#ifndef LJ_SYSTEM_H
#define LJ_SYSTEM_H

#include "core/memory.h"

#include <errno.h>

/* ---- Files ---- */

typedef struct lj_file {
    int fd;
    bool in_messages; /* a socket that drops the part of a message that a read has no room for */
} lj_file;

#define NO_FILE ((lj_file){-1, false})

lj_file lj_file_of(int fd);

/* Whether a backslash in a path is as a slash. */
#ifdef _WIN32
#define LJ_HAS_BACKSLASH_PATHS 1
#else
#define LJ_HAS_BACKSLASH_PATHS 0
#endif

/* Opens a file for reading. Returns 0 or a failure. */
int lj_file_open(lj_file *file, const char *path);
void lj_file_close(lj_file file);

/* How much a regular file has left; 0 for any other kind. */
uint64_t lj_file_size_left(lj_file file);

/* For a file that has none, such as a pipe, it is UINT64_MAX. */
uint64_t lj_file_position(lj_file file);

/* The same for use with skew_of, so 0 if it has none. */
INLINE uint64_t file_position_or_zero(lj_file file) {
    const uint64_t position = lj_file_position(file);
    return position == UINT64_MAX ? 0 : position;
}

void lj_file_move_to(lj_file file, uint64_t position);

/* How a read ended. With no bytes and no error, it met the end of the input. */
typedef struct lj_got {
    size_t size;
    int error;
} lj_got;

/* Reads less than `size` only at the end of the file, and leaves its position alone. */
lj_got lj_file_read_at(lj_file file, uint8_t *to, size_t size, uint64_t position);

/* Reads up to `size` bytes into the buffer, after the first `used`; or one whole message, however
 * large. The error is ENOMEM if the buffer cannot grow, and EAGAIN if nothing has come yet. */
lj_got lj_file_read(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                    size_t used, size_t size);

/* The same, but it waits even if the file is non-blocking. If a socket has a time limit for
 * receiving and that runs out, the error is ETIMEDOUT. */
lj_got lj_file_read_waiting(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                            size_t used, size_t size);

/* ---- Threads ---- */

#ifdef _WIN32

typedef struct lj_thread {
    uintptr_t handle;
    void *(*work)(void *);
    void *argument;
} lj_thread;

/* Stand-ins of the right size, so that nothing else needs <windows.h>. */
typedef void *lj_lock, *lj_condition;

#define NEW_LOCK NULL
#define NEW_CONDITION NULL

#else
#include <pthread.h>

typedef pthread_t lj_thread;
typedef pthread_mutex_t lj_lock;
typedef pthread_cond_t lj_condition;

#define NEW_LOCK PTHREAD_MUTEX_INITIALIZER
#define NEW_CONDITION PTHREAD_COND_INITIALIZER

#endif

/* Starts a thread that takes none of the signals that are sent to the process. `*thread` must stay
 * where it is until it has been joined. */
bool lj_thread_start(lj_thread *thread, void *(*work)(void *), void *argument);
void lj_thread_join(lj_thread *thread);

void lj_lock_take(lj_lock *lock);
void lj_lock_release(lj_lock *lock);
void lj_lock_destroy(lj_lock *lock);

/* Gives up the lock while it waits. It may also wake for no reason. */
void lj_condition_await(lj_condition *condition, lj_lock *lock);
void lj_condition_announce(lj_condition *condition); /* to all who wait */
void lj_condition_destroy(lj_condition *condition);

/* ---- The rest ---- */

/* Asks for huge pages for a large block. Without them, first touching it can cost more than
 * parsing. */
void lj_advise_huge_pages(void *block, size_t size);

/* Two words that nobody outside the process can know. */
void lj_random_key(uint64_t key[2]);

/* The system's words for a failure, perhaps in `buffer`; NULL if it has none. */
const char *lj_system_error_text(int number, char *buffer, size_t size);

#endif
