/* The second link: chunks, cut anywhere, become windows of whole units. A unit is a byte of UTF-8,
 * or two or four bytes of UTF-16 or UTF-32. The window also knows where in the input it stands. */
#ifndef LJ_WINDOW_H
#define LJ_WINDOW_H

#include "core/error.h"
#include "core/memory.h"
#include "parse/encoding.h"

typedef struct lj_position {
    uint64_t offset;
    lj_place place;
} lj_position;

typedef struct lj_window {
    lj_bytes bytes;
    lj_position position; /* of bytes.at */
    lj_encoding encoding; /* known once there have been bytes */

    lj_bytes chunk; /* what has not been shown yet */
    bool ended;     /* no chunk will follow this one */

    /* Bytes that wait for more: to tell the encoding, or to complete a unit. */
    uint8_t waiting[ENCODING_EVIDENCE], shown[ENCODING_EVIDENCE];
    size_t waiting_count;

    /* See lj_window_extend. */
    lj_buffer copy;
    lj_bytes kept;   /* in the copy: what it had, while it waits for the next chunk */
    size_t borrowed; /* how many of the last bytes of the copy stand just before `chunk` as well */
} lj_window;

/* Forgets all input. The next chunk will stand at `position`. */
void lj_window_start(lj_window *window, lj_encoding encoding, lj_position position);

/* Makes sure that there are bytes, or returns LIBJSON_NEED_INPUT or LIBJSON_END. Only the last
 * window can end within a unit, and then that is all it has. */
libjson_status lj_window_fill(lj_window *window);

/* Adds bytes to those that it has, through a copy. Returns as lj_window_fill does, or
 * LIBJSON_ERROR_MEMORY. After LIBJSON_NEED_INPUT it is empty until the next call. */
libjson_status lj_window_extend(lj_window *window, const libjson_allocator *allocator);

/* Goes back from the copy to the chunk, if that has all that is left. Returns whether it did. */
INLINE bool window_leave_copy(lj_window *w) {
    const size_t left = bytes_left(w->bytes);
    if (likely(!w->borrowed) || left > w->borrowed)
        return false;
    const size_t rest = bytes_left(w->chunk);
    w->bytes = (lj_bytes){w->chunk.at - left, w->chunk.end - rest % w->encoding.unit};
    w->chunk.at = w->bytes.end;
    w->borrowed = 0;
    return true;
}

/* Moves on to `stop`. */
void lj_window_pass(lj_window *window, const uint8_t *stop);

void lj_window_pass_wide_space(lj_window *window);

/* Moves past white space. */
INLINE void window_pass_space(lj_window *window) {
    if (unlikely(window->encoding.unit != 1)) {
        lj_window_pass_wide_space(window);
        return;
    }
    const uint8_t *at = window->bytes.at;
    lj_place place = window->position.place;
    for (; at < window->bytes.end && is_space(*at); at++)
        place =
            *at == '\n' ? (lj_place){place.line + 1, 1} : (lj_place){place.line, place.column + 1};
    window->position =
        (lj_position){window->position.offset + (size_t)(at - window->bytes.at), place};
    window->bytes.at = at;
}

/* Moves past the next LF, or else to the end and returns false. The place stays as it is. */
bool lj_window_skip_line(lj_window *window);

/* Moves past the line of UTF-8 that the window starts with, and that ends at `lf`. */
INLINE void window_pass_line(lj_window *window, const uint8_t *lf) {
    window->position.offset += (size_t)(lf + 1 - window->bytes.at);
    window->position.place.line++;
    window->bytes.at = lf + 1;
}

/* Moves past `size` bytes of UTF-8 that are ASCII, and have no LF. */
INLINE void window_pass_ascii(lj_window *window, size_t size) {
    window->bytes.at += size;
    window->position.offset += size;
    window->position.place.column += size;
}

INLINE bool window_has_broken_unit(const lj_window *window) {
    return bytes_left(window->bytes) < window->encoding.unit;
}

#endif
