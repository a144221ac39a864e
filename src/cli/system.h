/* All that ljson asks of the operating system. Paths are UTF-8 on Windows too. Unless its comment
 * says otherwise, a function that fails sets errno. */
#ifndef LJSON_SYSTEM_H
#define LJSON_SYSTEM_H

#include "buffer.h"

#include <stddef.h>
#include <stdint.h>

enum { STANDARD_INPUT, STANDARD_OUTPUT, STANDARD_ERROR };

/* Makes the standard descriptors fit for use, and returns the arguments; NULL if memory runs out.
 */
char **prepare_process(int *argc, char **argv);

/* A clock that never goes back. */
double seconds(void);

/* For about a twentieth of a second. */
void pause_briefly(void);

/* From then on, the first Ctrl-C or SIGTERM only makes the second of these true. */
void catch_stop_signals(void);
bool was_told_to_stop(void);

/* ---- Files ---- */

/* These return a descriptor, or -1. */
int open_to_read(const char *path);
int open_to_write(const char *path);
int open_to_append(const char *path);
int reopen_to_read(int fd);
bool close_file(int fd);

bool is_readable(int fd);
bool is_terminal(int fd);
bool can_write_to(const char *path);
uint64_t position_of(int fd);

/* All zeros for a file that is not there. */
typedef struct file_facts {
    bool exists, is_regular;
    uint64_t size, device, number; /* of a regular file; the last two tell it from any other */
    uint64_t changed;              /* when it was last written, in microseconds */
    uint64_t made;                 /* the same for its making, if facts_at can tell; or 0 */
} file_facts;

static inline bool is_same_file(file_facts a, file_facts b) {
    return a.is_regular && b.is_regular && a.device == b.device && a.number == b.number;
}

file_facts facts_of(int fd);
file_facts facts_at(const char *path);

/* Waits if it must. */
bool write_whole(int fd, const char *data, size_t size);

/* Returns how many bytes it has read: 0 at the end, or for a failure. */
size_t read_some(int fd, char *to, size_t size);

/* The same from a file that can be read at any place. Its own position stays. */
size_t read_at(int fd, char *to, size_t size, uint64_t position);

/* Copies the path, or that of the file which it is a symbolic link to. */
void resolve_links(const char *path, char *to, size_t size);

/* What follows the folders. */
const char *file_name_in(const char *path);

/* A folder that cannot be read has no names. */
void list_folder(const char *path, void (*visit)(void *user, const char *name), void *user);

enum { CANNOT_PEEK = -1, PEEK_FAILED = -2 };

/* Waits for the next bytes, and copies some without taking them. Returns how many, or one of the
 * two codes. It returns 0 also for a terminal, and for what is better left to the first read. */
ptrdiff_t peek(int fd, char *to, size_t size);

/* ---- Replacing a file ---- */

typedef struct new_file new_file;

/* Makes a file beside the one at `path`, or beside the target if that is a symbolic link, and
 * stores its descriptor. NULL for a failure. */
new_file *begin_new_file(const char *path, int *fd);

/* Closes and frees it. If it `is_wanted`, it takes the old file's rights and place. Otherwise, or
 * if that fails, it is removed. Returns whether it has taken the place. */
bool end_new_file(new_file *file, bool is_wanted);

/* ---- A thread that feeds a descriptor ---- */

typedef struct feeder feeder;

/* Runs `work` on a new thread, and stores the descriptor that gives what it feeds. That input ends
 * when `work` returns. NULL for a failure. */
feeder *start_feeder(void (*work)(feeder *, void *), void *argument, int *fd);

/* For `work`. Returns false once the reader has gone. */
bool feed(feeder *f, const char *data, size_t size);

/* For `work`: reads into the room after the buffer's `size`, which it makes at least `room` bytes.
 * Returns how many came, or -1. It fails with EPIPE when the reader has gone, so as not to wait for
 * input that nobody wants. */
ptrdiff_t read_for(feeder *f, int from, buffer *b, size_t room);

/* Closes the descriptor, waits for the thread, and frees the feeder. Returns whether the reader had
 * come to the end. */
bool stop_feeder(feeder *f);

#endif
