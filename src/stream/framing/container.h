/* What the logs of containers have in common, under Kubernetes and under Docker. */
#ifndef LJ_CONTAINER_H
#define LJ_CONTAINER_H

#include "stream/framing/joiner.h"

/* A text is one value, or an object after a prefix. The second is for parts that have no end. */
lj_text_reader lj_read_logged_text, lj_read_unfinished_text;

/* Whether a quick reader may take an object that stands after text for the record. */
INLINE bool allows_quick_prefix(const lj_recorder *r) {
    return !(r->options.flags & (LIBJSON_ALLOW_COMMENTS | LIBJSON_JSON5));
}

/* Whether this is more likely an array than a prefix such as [INFO]. */
INLINE bool starts_array(lj_bytes text) {
    return bytes_left(text) > 1 && text.at[0] == '[' &&
           (text.at[1] == '"' || (text.at[1] | 0x20) == '{');
}

/* What a line does to the streams that wait, a bit for each. */
typedef struct lj_line_effect {
    uint8_t starts, ends;
    bool is_unknown; /* as memory has run out */
} lj_line_effect;

/* Unless anything `waits`, it need not say what a line ends. */
typedef lj_line_effect lj_line_reader(lj_bytes line, bool waits, lj_recorder *recorder);

/* See `narrow_to_share` in framer.h. */
lj_bytes lj_narrow_to_whole_records(lj_bytes lines, lj_recorder *recorder, lj_line_reader *read);

#endif
