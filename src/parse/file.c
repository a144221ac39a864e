/* Parsing a whole file. It is read, not mapped, as a mapping that shrinks would kill the
 * process. */
#include "core/system.h"
#include "parse/parse.h"

static libjson_status read_all(libjson_doc *doc, lj_file file, size_t limit, size_t *length) {
    lj_buffer *buffer = &doc->scratch[SCRATCH_FILE];
    size_t expected = lj_file_size_left(file);
    for (*length = 0; max_size(*length, expected) <= limit;) {
        if (!lj_buffer_reserve(&doc->allocator, buffer, max_size(*length, expected) + 4096))
            return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
        size_t room = min_size(buffer->capacity, limit + 1) - *length;
        lj_got got = lj_file_read_waiting(file, &doc->allocator, buffer, *length, room);
        if (!got.size)
            return got.error ? lj_fail_to_read(&doc->error, got.error) : LIBJSON_OK;
        *length += got.size;
    }
    return lj_fail_too_large(&doc->error, limit);
}

libjson_status libjson_parse_fd(libjson_doc *doc, int fd, const libjson_parse_options *options) {
    libjson_parse_options settled;
    size_t length;
    libjson_status status = lj_begin_parse(doc);
    if (status || (status = lj_settle_options(&settled, options, &doc->error)) ||
        (status = read_all(doc, lj_file_of(fd), settled.max_size, &length)))
        return status;
    settled.flags |= LIBJSON_DETECT_ENCODING;
    lj_passage passage = {
        doc->scratch[SCRATCH_FILE].data, length, ENCODING_UNKNOWN, 0, FIRST_PLACE, false};
    return lj_parse(doc, &passage, &settled, TO_BUILD);
}

libjson_status libjson_parse_file(libjson_doc *doc, const char *path,
                                  const libjson_parse_options *options) {
    if (!doc)
        return LIBJSON_ERROR_MEMORY;
    lj_file file;
    int reason = lj_file_open(&file, path); /* first, as the path may be a string of the document */
    if (reason) {
        libjson_status status = lj_begin_parse(doc);
        return status ? status : lj_fail_with_errno(&doc->error, "open", reason);
    }
    libjson_status status = libjson_parse_fd(doc, file.fd, options);
    lj_file_close(file);
    return status;
}
