/* Writing a value on a line of its own: as JSON, which may be in colour, or as a bare string. */
#ifndef LJSON_PRINT_H
#define LJSON_PRINT_H

#include "cli.h"

/* It never changes, so threads may share it. */
typedef struct style {
    libjson_write_options options;
    bool raw, to_terminal, in_colour;
    bool streams; /* the text goes out as it is made, and is not held */
} style;

style style_for(const arguments *a, int fd);

/* Returns LIBJSON_ERROR_IO if the sink refuses. Any other error is the writer's. */
libjson_status print_value(const style *s, libjson_writer *writer, libjson_value value,
                           libjson_sink sink, void *user);

#endif
