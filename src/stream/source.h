/* The first link of a stream's chain: a descriptor or the program's callback, read a chunk at a
 * time. */
#ifndef LJ_SOURCE_H
#define LJ_SOURCE_H

#include "core/error.h"
#include "core/system.h"

typedef struct lj_source {
    lj_file file;      /* or NO_FILE, for input that is fed or comes from `callback` */
    bool owns_file;    /* so it closes it */
    bool positioned;   /* it reads at `position`, and leaves the descriptor's own alone */
    uint64_t position; /* of the next read */
    lj_buffer buffer;
    const libjson_allocator *allocator;
    libjson_source callback;
    void *user;
} lj_source;

INLINE bool source_has_file(const lj_source *source) {
    return source->file.fd >= 0;
}

INLINE bool source_is_open(const lj_source *source) {
    return source_has_file(source) || source->callback;
}

INLINE lj_got source_call(const lj_source *source, void *to, size_t room) {
    size_t size = room;
    return source->callback(source->user, to, &size) && size <= room ? (lj_got){size, 0}
                                                                     : (lj_got){0, EIO};
}

void lj_source_init(lj_source *source, const libjson_allocator *allocator);
void lj_source_destroy(lj_source *source);

/* Closes what it had, and reads from `file` from now on. */
void lj_source_open(lj_source *source, lj_file file, bool owns_file);

/* From now on it reads from this place in the file. */
void lj_source_move_to(lj_source *source, uint64_t position);

/* Gives the next chunk, which lasts until the next call and is empty at the end of the input. Or
 * returns LIBJSON_NEED_INPUT, or an error after which it can be called again. */
libjson_status lj_source_read(lj_source *source, lj_bytes *chunk, lj_error *error);

#endif
