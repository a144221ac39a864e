/* Validating a file of any size, a slice at a time. */
#include "core/system.h"
#include "core/utf8.h"
#include "parse/checker.h"
#include "parse/parse.h"

enum {
    SLICE_SIZE = 128 << 10,
    CONTEXT_SIZE = 64, /* on both sides of an error, for its cause and its excerpt */
};

typedef struct slices {
    libjson_doc *doc;
    lj_file file;
    uint64_t size_read, limit;
    bool has_ended;
    lj_encoding encoding;
    size_t raw_size; /* in SCRATCH_FILE */

    /* The text in UTF-8, which is those same bytes unless the encoding is wide. */
    uint8_t *text;
    size_t size;
    uint64_t offset;
    lj_place place;

    /* Of the last comma, once it has been dropped. */
    uint64_t comma_offset;
    lj_place comma_place;
} slices;

static libjson_status read_slice(slices *s) {
    libjson_doc *doc = s->doc;
    /* It ends on a line of the file, so that the next is not read to just past its place: see
     * skew_of. */
    const size_t size = SLICE_SIZE + skew_of(-file_position_or_zero(s->file));
    for (const size_t wanted = s->raw_size + size; s->raw_size < wanted && !s->has_ended;) {
        const lj_got got =
            lj_file_read_waiting(s->file, &doc->allocator, &doc->scratch[SCRATCH_FILE], s->raw_size,
                                 wanted - s->raw_size);
        if (got.error)
            return lj_fail_to_read(&doc->error, got.error);
        s->raw_size += got.size;
        s->has_ended = !got.size;
        if ((s->size_read += got.size) > s->limit)
            return lj_fail_too_large(&doc->error, (size_t)s->limit);
    }
    return LIBJSON_OK;
}

/* Adds what has been read to the text. The start of a wide character waits for the rest. */
static libjson_status add_to_text(slices *s) {
    libjson_doc *doc = s->doc;
    uint8_t *raw = doc->scratch[SCRATCH_FILE].data;
    const size_t unit = s->encoding.unit;
    if (unit == 1) {
        s->text = raw;
        s->size = s->raw_size;
        return LIBJSON_OK;
    }
    size_t taken = s->raw_size;
    if (!s->has_ended) {
        taken -= taken % unit;
        taken -= is_high_surrogate(read_unit(raw + taken - unit, s->encoding)) ? unit : 0;
    }
    if (!lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_UTF8], s->size + 2 * taken + 1)) {
        lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
        return LIBJSON_ERROR_MEMORY;
    }
    s->text = doc->scratch[SCRATCH_UTF8].data;
    s->size += lj_transcode(s->text + s->size, raw, taken, s->encoding);
    memmove(raw, raw + taken, s->raw_size -= taken);
    return LIBJSON_OK;
}

/* Of the first `size` bytes of the text, in the file. */
static size_t original_size(const slices *s, size_t size) {
    return s->encoding.unit == 1 ? size : lj_original_length(s->text, size, s->encoding);
}

static void drop_text(slices *s, size_t size) {
    s->offset += original_size(s, size);
    memmove(s->text, s->text + size, s->size -= size);
    s->raw_size -= s->encoding.unit == 1 ? size : 0;
}

static libjson_status read_on(slices *s) {
    const libjson_status status = read_slice(s);
    return status ? status : add_to_text(s);
}

static libjson_status move_on(slices *s, lj_checker *checker) {
    const lj_kernel *kernel = lj_active_kernel();
    const size_t done = checker->at - min_size(checker->at, CONTEXT_SIZE);
    const size_t comma = checker->comma < done ? checker->comma : 0;
    if (checker->comma < done) {
        s->comma_offset = s->offset + original_size(s, comma);
        s->comma_place = s->place = kernel->place_after(s->place, s->text, comma);
    }
    s->place = kernel->place_after(s->place, s->text + comma, done - comma);
    drop_text(s, done);
    checker_shift(checker, done);
    return read_on(s);
}

static libjson_status explain(slices *s, const lj_checker *checker, lj_parser *p) {
    const size_t fault = (size_t)(p->at - p->text), token = (size_t)(p->token - p->text);
    const libjson_status status = !s->has_ended && s->size - fault < CONTEXT_SIZE ? read_on(s) : 0;
    if (status)
        return status;
    p->text = s->text;
    p->at = s->text + fault;
    p->token = s->text + token;
    p->end = s->text + s->size;

    lj_error *error = &s->doc->error;
    lj_diagnose(p, s->place, error);
    const size_t at = error->shown.offset;
    if (s->encoding.unit > 1 && at < s->size && s->text[at] == INVALID_UNIT) {
        lj_fail_at_unit(error, s->encoding);
        lj_error_locate(error, s->place, s->text, s->size, at);
    }
    const uint64_t offset = s->offset + original_size(s, at);
    error->shown.offset = (size_t)(offset < s->size_read ? offset : s->size_read);
    if (p->problem == PROBLEM_TRAILING_COMMA && checker->comma == SIZE_MAX) {
        lj_error_locate(error, s->comma_place, (const uint8_t *)",", 1, 0);
        error->shown.offset = (size_t)s->comma_offset;
    }
    return error->shown.code;
}

/* The first slice has been read, and is not the last. */
static libjson_status check_slices(slices *s, const libjson_parse_options *settled) {
    s->encoding =
        lj_detect_encoding(s->doc->scratch[SCRATCH_FILE].data, s->raw_size, START_OF_DOCUMENT);
    libjson_status status = add_to_text(s);
    if (!status && starts_with_bom(s->text, s->size) &&
        (s->encoding.unit > 1 || !(settled->flags & LIBJSON_ECMASCRIPT)))
        drop_text(s, 3);
    lj_checker checker = lj_checker_start(0, settled, true);
    for (bool is_past_value = false; !status;) {
        lj_parser parser;
        switch (lj_check(&checker, s->doc, &parser, s->text, s->size, s->has_ended)) {
        case CHECK_GOES_ON: status = move_on(s, &checker); break;
        case CHECK_FAULT: return explain(s, &checker, &parser);
        case CHECK_NO_MEMORY: return lj_fail_plainly(&s->doc->error, LIBJSON_ERROR_MEMORY);
        case CHECK_WHOLE:
            if (is_past_value)
                return LIBJSON_OK;
            is_past_value = true;
        }
    }
    return status;
}

libjson_status libjson_validate_fd(libjson_doc *doc, int fd, const libjson_parse_options *options) {
    libjson_parse_options settled;
    libjson_status status = lj_begin_parse(doc);
    if (status || (status = lj_settle_options(&settled, options, &doc->error)))
        return status;
    if (settled.flags & (REFUSING_FLAGS | LIBJSON_ALLOW_TRUNCATED) || settled.schema) {
        status = libjson_parse_fd(doc, fd,
                                  &(libjson_parse_options){settled.flags, settled.max_depth,
                                                           .max_size = settled.max_size,
                                                           .schema = settled.schema});
        doc->root = UNDEFINED;
        return status;
    }
    slices s = {doc, lj_file_of(fd),
                .limit = options && options->max_size ? options->max_size : UINT64_MAX,
                .place = FIRST_PLACE};
    if (lj_file_size_left(s.file) > s.limit)
        return lj_fail_too_large(&doc->error, (size_t)s.limit);
    if ((status = read_slice(&s)) || !s.has_ended)
        return status ? status : check_slices(&s, &settled);
    const lj_passage whole = lj_whole_passage(doc->scratch[SCRATCH_FILE].data, s.raw_size);
    settled.flags |= LIBJSON_DETECT_ENCODING;
    return lj_parse(doc, &whole, &settled, TO_VALIDATE);
}

libjson_status libjson_validate_file(libjson_doc *doc, const char *path,
                                     const libjson_parse_options *options) {
    return lj_with_file(doc, path, options, libjson_validate_fd);
}
