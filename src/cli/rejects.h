/* The file that gets bad records, and the checks that no output lands on an input. */
#ifndef LJSON_REJECTS_H
#define LJSON_REJECTS_H

#include "cli.h"

typedef struct rejects {
    output out; /* its descriptor is -1 until it is opened */
    bool is_in_line, is_new_file;
} rejects;

/* Creates the file of --rejects, or with --checkpoint adds to it, unless that would overwrite
 * something of the command's. */
enum status open_rejects(rejects *r, const arguments *a);

/* A libjson_sink. The last bytes of one input never run into the first of the next. */
bool write_rejects(void *user, const char *data, size_t size);

enum status close_rejects(rejects *r);

/* Whether what is written to `fd` would be read again from the input `file`, without end. */
bool feeds_input(const arguments *a, int file, int fd);

#endif
