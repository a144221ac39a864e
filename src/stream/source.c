#include "stream/source.h"

#include "core/io.h"

enum { READ_SIZE = 128 << 10 };

void lj_source_init(lj_source *source, const libjson_allocator *allocator) {
    *source = (lj_source){.fd = -1, .allocator = allocator};
}

void lj_source_destroy(lj_source *source) {
    lj_source_open(source, -1, false);
    lj_buffer_free(source->allocator, &source->buffer);
}

void lj_source_open(lj_source *source, int fd, bool owns_fd) {
    if (source->owns_fd)
        close(source->fd);
    *source = (lj_source){fd, owns_fd, .buffer = source->buffer, .allocator = source->allocator};
}

void lj_source_move_to(lj_source *source, uint64_t position) {
    source->positioned = true;
    source->position = position;
}

libjson_status lj_source_read(lj_source *source, lj_bytes *chunk, lj_error *error) {
    if (!lj_buffer_reserve(source->allocator, &source->buffer, READ_SIZE))
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    uint8_t *to = source->buffer.data;
    ssize_t got = source->positioned ? io_read_at(source->fd, to, READ_SIZE, source->position)
                                     : io_read(source->fd, to, READ_SIZE);
    if (got < 0)
        return io_would_block() ? LIBJSON_NEED_INPUT : lj_fail_with_errno(error, "read", errno);
    *chunk = (lj_bytes){to, to + got};
    source->position += (size_t)got;
    return LIBJSON_OK;
}
