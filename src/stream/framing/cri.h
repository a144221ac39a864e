/* The log of a container under Kubernetes: see cri.c. */
#ifndef LJ_CRI_H
#define LJ_CRI_H

#include "stream/framing/joiner.h"
#include "stream/framing/lines.h"

/* What stands before the text of a line. */
typedef struct lj_cri_header {
    size_t size; /* in bytes; 0 if the line has none */
    bool is_stderr, is_partial;
} lj_cri_header;

lj_cri_header lj_read_cri_header(const uint8_t *line, size_t length, lj_encoding encoding);

typedef struct lj_cri_framer {
    lj_joiner joiner;
    lj_line_framer line;
    lj_cri_header of_long_line; /* one that is let go */
} lj_cri_framer;

#endif
