/* What the tests ask of the system, in the form that each has. */
#ifndef TESTS_SYSTEM_H
#define TESTS_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* These stop the program if they fail. */

void open_pipe(int ends[2]);
void stop_blocking(int fd);

/* A file with no name, for reading and writing. */
FILE *open_nameless(void);

/* Creates or removes the file at a path in UTF-8. */
FILE *create_named(const char *path);
void remove_named(const char *path);

/* `size` writable bytes, a multiple of the size of a page, between two pages that cannot be
 * touched. */
char *map_guarded(size_t size);
void set_writable(char *start, size_t size, bool is_writable);
void unmap_guarded(char *start, size_t size);

#endif
