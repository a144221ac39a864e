#include "stream/source.h"

enum { READ_SIZE = 128 << 10 };

void lj_source_init(lj_source *source, const libjson_allocator *allocator) {
    *source = (lj_source){.file = NO_FILE, .allocator = allocator};
}

void lj_source_destroy(lj_source *source) {
    lj_source_open(source, NO_FILE, false);
    lj_buffer_free(source->allocator, &source->buffer);
}

void lj_source_open(lj_source *source, lj_file file, bool owns_file) {
    if (source->owns_file)
        lj_file_close(source->file);
    *source =
        (lj_source){file, owns_file, .buffer = source->buffer, .allocator = source->allocator};
    if (source_has_file(source))
        source->position = file_position_or_zero(file);
}

void lj_source_move_to(lj_source *source, uint64_t position) {
    source->positioned = true;
    source->position = position;
}

libjson_status lj_source_read(lj_source *source, lj_bytes *chunk, lj_error *error) {
    if (!lj_buffer_reserve(source->allocator, &source->buffer, READ_SIZE + CACHE_LINE))
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    lj_buffer *buffer = &source->buffer;
    const size_t skew = skew_of(source->position);
    lj_got got = source->callback ? source_call(source, (uint8_t *)buffer->data + skew, READ_SIZE)
                 : source->positioned
                     ? lj_file_read_at(source->file, (uint8_t *)buffer->data + skew, READ_SIZE,
                                       source->position)
                     : lj_file_read(source->file, source->allocator, buffer, skew, READ_SIZE);
    if (got.error)
        return got.error == EAGAIN ? LIBJSON_NEED_INPUT : lj_fail_to_read(error, got.error);
    const uint8_t *start = (uint8_t *)buffer->data + skew;
    *chunk = (lj_bytes){start, start + got.size};
    source->position += got.size;
    return LIBJSON_OK;
}
