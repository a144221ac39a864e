#include "dom/path.h"

#include "core/utf8.h"
#include "number/write.h"

bool lj_path_grow(lj_path *path) {
    size_t chains = max_size(2 * path->chains, 8);
    if (chains != (uint32_t)chains ||
        !lj_buffer_reserve(path->allocator, path->storage, size_of_many(chains, sizeof(lj_frame))))
        return false;
    path->frames = path->storage->data;
    path->chains = chains;
    for (size_t i = 0; i < chains; i++)
        path->frames[i].head = 0;
    for (size_t level = 0; level < path->depth; level++)
        path_link(path, level);
    return true;
}

void lj_trail_add_frames(lj_trail *trail, const lj_path *path, size_t first) {
    for (size_t level = first; level < path->depth; level++) {
        const lj_frame *frame = &path->frames[level];
        lj_trail_add(trail,
                     is_array(frame->container) ? index_step(frame->visited - 1) : frame->key);
    }
}

static uint8_t *spell_character(uint8_t *to, uint32_t code) {
    if (code != '~' && code != '/')
        return utf8_encode(to, code < ' ' || is_surrogate(code) ? REPLACEMENT_CHARACTER : code);
    *to++ = '~';
    *to++ = code == '~' ? '0' : '1';
    return to;
}

lj_path_text lj_path_spell(const lj_path *path, size_t depth) {
    lj_path_text spelled = {"the root"};
    uint8_t buffer[sizeof spelled.text + NUMBER_ROOM], *to = buffer;
    const uint8_t *enough = buffer + sizeof spelled.text - sizeof "4294967295...";
    for (size_t level = 0; level < depth && to < enough; level++) {
        const lj_frame *frame = &path->frames[level];
        *to++ = '/';
        if (is_array(frame->container)) {
            to = write_uint64(to, frame->visited - 1);
            continue;
        }
        const uint8_t *at = text_of(frame->key), *end = at + length_of(frame->key);
        for (lj_character c; at < end && to < enough; at += c.size) {
            c = utf8_decode(at, end, true);
            to = spell_character(to, c.code);
        }
    }
    strcpy((char *)to, to < enough ? "" : "...");
    if (depth)
        strcpy(spelled.text, (const char *)buffer);
    return spelled;
}

libjson_status lj_fail_cycle(lj_error *error, const lj_path *path, libjson_value container) {
    size_t level = 0;
    while (!is_identical(path->frames[level].container, container))
        level++;
    return lj_fail(error, LIBJSON_ERROR_CYCLE, "a cycle: %s leads back to %s",
                   lj_path_spell(path, path->depth).text, lj_path_spell(path, level).text);
}
