/* Parsing a whole file. It is read, not mapped, as a mapping that shrinks would kill the
 * process. */
#include "core/system.h"
#include "parse/parse.h"

/* ---- A slice at a time ----
 *
 * The tape has its own copy of the text, so a large file need not be held as well. */

enum { SLICE_SIZE = 256 << 10 }; /* stays in the second-level cache until it is parsed */

typedef struct slices {
    lj_input input; /* first, so that `reveal` finds the rest from it */
    lj_file file;
    uint64_t origin; /* of the text, in the file */
    uint8_t *slice;
    size_t start, end; /* of the slice, in the text */
} slices;

static bool reveal(const lj_input *input, size_t offset) {
    slices *s = (slices *)input;
    if (s->end >= min_size(offset + PARSER_REACH, input->length))
        return true;
    const size_t start = offset - min_size(offset, PARSER_REACH), kept = s->end - start;
    memmove(s->slice, s->slice + (start - s->start), kept); /* read again, they might differ */
    s->start = start;
    s->end = min_size(start + SLICE_SIZE, input->length);
    s->input.text = (const uint8_t *)((uintptr_t)s->slice - start); /* NOLINT(*-no-int-to-ptr) */

    /* The last read asks for a byte too many, to see that the file ends there. */
    const size_t size = s->end - start - kept, wanted = size + (s->end == input->length);
    return lj_file_read_at(s->file, s->slice + kept, wanted, s->origin + start + kept).size == size;
}

/* Returns false for any trouble, and then the file is where it was, to be read whole. */
static bool parse_in_slices(libjson_doc *doc, lj_file file, uint64_t origin, size_t length,
                            const libjson_parse_options *settled) {
    const lj_kernel *kernel = lj_active_kernel();
    lj_buffer *buffer = &doc->scratch[SCRATCH_FILE];
    if (length <= 2 * (size_t)SLICE_SIZE || length > settled->max_size || !kernel->parse ||
        !readers_suffice(settled) ||
        !lj_buffer_reserve(&doc->allocator, buffer, SLICE_SIZE + CACHE_LINE))
        return false;
    slices s = {input_to_pick_from(NULL, length, settled), file, origin,
                .slice = (uint8_t *)buffer->data + skew_of(origin)};
    s.input.reveal = reveal;
    if (!kernel->parse(&doc->tape, &s.input) || !take_root_at(doc, 0, settled))
        return false;
    lj_file_move_to(file, s.origin + length);
    return true;
}

/* ---- All at once ---- */

static libjson_status read_all(libjson_doc *doc, lj_file file, size_t skew, size_t expected,
                               size_t limit, size_t *length) {
    lj_buffer *buffer = &doc->scratch[SCRATCH_FILE];
    for (*length = 0; max_size(*length, expected) <= limit;) {
        if (!lj_buffer_reserve(&doc->allocator, buffer, max_size(*length, expected) + 4096))
            return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
        size_t room = min_size(buffer->capacity - skew, limit + 1) - *length;
        lj_got got = lj_file_read_waiting(file, &doc->allocator, buffer, skew + *length, room);
        if (!got.size)
            return got.error ? lj_fail_to_read(&doc->error, got.error) : LIBJSON_OK;
        *length += got.size;
    }
    return lj_fail_too_large(&doc->error, limit);
}

libjson_status libjson_parse_fd(libjson_doc *doc, int fd, const libjson_parse_options *options) {
    libjson_parse_options settled;
    libjson_status status = lj_begin_parse(doc);
    if (status || (status = lj_settle_options(&settled, options, &doc->error)))
        return status;
    doc->tape.max_depth = settled.max_depth;
    const lj_file file = lj_file_of(fd);
    const uint64_t origin = file_position_or_zero(file);
    size_t length = at_most(lj_file_size_left(file), SIZE_MAX);
    if (parse_in_slices(doc, file, origin, length, &settled) ||
        (status = read_all(doc, file, skew_of(origin), length, settled.max_size, &length)))
        return status;
    settled.flags |= LIBJSON_DETECT_ENCODING;
    lj_passage passage = {(uint8_t *)doc->scratch[SCRATCH_FILE].data + skew_of(origin),
                          length,
                          ENCODING_UNKNOWN,
                          0,
                          FIRST_PLACE,
                          false};
    return lj_parse(doc, &passage, &settled, TO_BUILD);
}

libjson_status
lj_with_file(libjson_doc *doc, const char *path, const libjson_parse_options *options,
             libjson_status (*use)(libjson_doc *, int, const libjson_parse_options *)) {
    if (!doc)
        return LIBJSON_ERROR_MEMORY;
    lj_file file;
    int reason = lj_file_open(&file, path); /* first, as the path may be a string of the document */
    if (reason) {
        libjson_status status = lj_begin_parse(doc);
        return status ? status : lj_fail_with_errno(&doc->error, "open", reason);
    }
    libjson_status status = use(doc, file.fd, options);
    lj_file_close(file);
    return status;
}

libjson_status libjson_parse_file(libjson_doc *doc, const char *path,
                                  const libjson_parse_options *options) {
    return lj_with_file(doc, path, options, libjson_parse_fd);
}
