#include "dom/trail.h"

#include "core/utf8.h"
#include "dom/build.h"
#include "number/write.h"

/* A C string cannot hold a NUL, so that becomes U+FFFD. */
static uint8_t *spell_key(uint8_t *to, libjson_value key) {
    for (const uint8_t *at = text_of(key), *end = at + length_of(key); at < end; at++) {
        if (*at == '~' || *at == '/') {
            *to++ = '~';
            *to++ = *at == '~' ? '0' : '1';
        } else if (*at) {
            *to++ = *at;
        } else {
            to = utf8_encode(to, REPLACEMENT_CHARACTER);
        }
    }
    return to;
}

libjson_value lj_trail_start_before(lj_trail *trail, libjson_doc *doc) {
    const char *path = doc->error.shown.path;
    const libjson_value kept = *path ? lj_copy_text(doc, TYPE_RAW, path, strlen(path)) : UNDEFINED;
    *trail = (lj_trail){.doc = doc, .out_of_memory = is_failure(kept)};
    doc->error.shown.path = "";
    return is_undefined(kept) ? pointer_value(TYPE_RAW, "", 0) : kept;
}

void lj_trail_add(lj_trail *trail, libjson_value step) {
    lj_buffer *text = &trail->doc->scratch[SCRATCH_TRAIL];
    const bool is_index = type_of(step) == TYPE_INT64;
    const uint64_t most = 2 + (is_index ? NUMBER_ROOM : 3 * length_of(step));
    trail->out_of_memory |= !lj_buffer_reserve(&trail->doc->allocator, text, trail->length + most);
    if (trail->out_of_memory)
        return;
    uint8_t *start = text->data, *to = start + trail->length;
    *to = '/';
    if (type_of(step) == TYPE_RAW)
        to = (uint8_t *)memcpy(to, text_of(step), length_of(step)) + length_of(step);
    else
        to = is_index ? write_uint64(to + 1, step.as_.bits_) : spell_key(to + 1, step);
    *to = '\0';
    trail->length = (size_t)(to - start);
}

void lj_trail_add_entries(lj_trail *trail, const lj_tape *tape, size_t from, size_t to) {
    while (from < to) {
        const size_t keyed = tape_unmarked(tape->kinds[from]) == TAPE_OBJECT;
        size_t child = from + 1, index = 0;
        for (size_t next; (next = tape_skip(tape, child + keyed)) <= to; index++)
            child = next;
        lj_trail_add(trail, keyed ? tape_value(tape, child) : index_step(index));
        from = child + keyed;
    }
}

libjson_status lj_trail_finish(const lj_trail *trail) {
    libjson_error *error = &trail->doc->error.shown;
    if (trail->length && !trail->out_of_memory)
        error->path = trail->doc->scratch[SCRATCH_TRAIL].data;
    return error->code;
}
