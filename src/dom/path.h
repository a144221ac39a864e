/* The containers that a walk is inside of. It stands in for recursion, and finds cycles in O(1). */
#ifndef LJ_PATH_H
#define LJ_PATH_H

#include "dom/trail.h"

typedef struct lj_frame {
    libjson_value container;
    size_t position;   /* for next_child */
    size_t visited;    /* how many children have been begun */
    libjson_value key; /* of the latest of them, in an object */

    /* For the walk's own use. */
    libjson_value partner;
    const libjson_value *members;
    size_t count;
    uint32_t version, made;
    bool in_place, is_guarded, shortlisted;
    lj_arena_mark mark;

    /* Frames are chained by the hash of their container. Frame i has the head of chain i. */
    uint32_t head, next;
} lj_frame;

typedef struct lj_path {
    lj_frame *frames;
    size_t depth;
    size_t chains; /* a power of two, and no less than the depth */
    lj_buffer *storage;
    const libjson_allocator *allocator;
} lj_path;

/* An empty path. Walks that are under way at once need different scratch buffers. */
INLINE lj_path path_in(libjson_doc *doc, enum lj_scratch which) {
    return (lj_path){.storage = &doc->scratch[which], .allocator = &doc->allocator};
}

bool lj_path_grow(lj_path *path);

INLINE uint32_t *path_chain(const lj_path *path, libjson_value container) {
    uint64_t hash = (container.as_.bits_ + index_of(container)) * 0x9E3779B97F4A7C15;
    return &path->frames[hash >> 32 & (path->chains - 1)].head;
}

INLINE lj_frame *path_top(const lj_path *path) {
    return &path->frames[path->depth - 1];
}

INLINE void path_link(lj_path *path, size_t level) {
    uint32_t *head = path_chain(path, path->frames[level].container);
    path->frames[level].next = *head;
    *head = (uint32_t)level + 1;
}

INLINE bool path_holds(const lj_path *path, libjson_value container) {
    for (size_t i = *path_chain(path, container); i; i = path->frames[i - 1].next)
        if (unlikely(is_identical(path->frames[i - 1].container, container)))
            return true;
    return false;
}

/* Makes a new top frame; earlier pointers to frames go stale. */
INLINE libjson_status path_enter(lj_path *path, libjson_value container) {
    if (unlikely(path->depth == path->chains) && !lj_path_grow(path))
        return LIBJSON_ERROR_MEMORY;
    if (path_holds(path, container))
        return LIBJSON_ERROR_CYCLE;
    lj_frame *frame = &path->frames[path->depth];
    frame->container = container;
    frame->position = frame->visited = 0;
    path_link(path, path->depth++);
    return LIBJSON_OK;
}

INLINE void path_leave(lj_path *path) {
    const lj_frame *frame = &path->frames[--path->depth];
    *path_chain(path, frame->container) = frame->next;
}

/* Adds the steps that the frames from `first` on are at. */
void lj_trail_add_frames(lj_trail *trail, const lj_path *path, size_t first);

/* The JSON Pointer that the first `depth` frames spell, cut to fit a message. */
typedef struct lj_path_text {
    char text[96];
} lj_path_text;

lj_path_text lj_path_spell(const lj_path *path, size_t depth);

/* The error for having met `container` again. */
COLD libjson_status lj_fail_cycle(lj_error *error, const lj_path *path, libjson_value container);

#endif
