/* The log of a container under Kubernetes: see cri.c. */
#ifndef LJ_CRI_H
#define LJ_CRI_H

#include "stream/framing/lines.h"

/* What stands before the text of a line. */
typedef struct lj_cri_header {
    size_t size; /* in bytes; 0 if the line has none */
    bool is_stderr, is_partial;
} lj_cri_header;

lj_cri_header lj_read_cri_header(const uint8_t *line, size_t length, lj_encoding encoding);

/* The parts that one of the two streams has had of its next record. */
typedef struct lj_cri_parts {
    lj_position start; /* of the first one's text */
    uint64_t end;      /* the offset after the last one's */
    size_t count;
    uint64_t length; /* of their texts */
    size_t held;     /* bytes in its scratch */
    bool has_gap;    /* a line with no header has come among them, and may have been one */
    bool let_go;     /* they are too large, so they go to the rejects as they come */
} lj_cri_parts;

typedef struct lj_cri_framer {
    lj_line_framer line;
    lj_cri_parts streams[2];
    bool is_in_line;            /* the rejects have had the last line, which has no LF */
    lj_cri_header of_long_line; /* one that is let go */
} lj_cri_framer;

#endif
