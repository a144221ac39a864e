/* The input of a command is always a descriptor. Behind it, a thread may be decompressing a file
 * and converting it from --encoding, so that no command needs to know. */
#ifndef LJSON_INPUT_H
#define LJSON_INPUT_H

#include "code_page.h"

typedef struct input {
    const char *name; /* for messages */
    int fd, file;     /* to read from; and the file itself */
    bool has_page;
    code_page page;
    struct pump *pump;
    bool needs_library; /* it is an archive that this build cannot read; known once it is closed */
} input;

/* Whether the path is NULL or "-". */
bool is_standard_input(const char *path);

/* These report their own trouble. `encoding` is NULL for none. What has been opened must be closed,
 * which reports what the thread has met. */
enum status open_input(input *in, const char *path, const char *encoding);
enum status start_input(input *in); /* waits for the first bytes */
enum status close_input(input *in);

/* Whether a file that can be read at any place is compressed. */
bool is_archive(const input *in);

/* How much of the file has been read, when `offset` bytes have come out of the descriptor. */
uint64_t input_progress(const input *in, uint64_t offset);

/* Whether a fault has ended the input after just so many bytes. */
bool input_broke_at(const input *in, uint64_t offset);

#endif
