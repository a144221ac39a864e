/* The stored form of a mark. docs/streams.md describes it, and every later release must read it. */
#include "stream/stream.h"

#include <inttypes.h>
#include <stdio.h>

enum { CHECKPOINT_VERSION = 1, LONGEST_CHECKPOINT = 320 };

static const char *const framing_names[] = {"lines", "seq",    "values", "array",  "mixed",
                                            "cri",   "docker", "sse",    "members"};
static const lj_encoding encodings[] = {{1, false}, {2, false}, {2, true}, {4, false}, {4, true}};
static const char *const encoding_names[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                             "UTF-32BE"};

const char *libjson_stream_checkpoint(libjson_stream *stream) {
    if (check_stream(stream))
        return NULL;
    lj_reader *r = &stream->reader;
    lj_buffer *text = &r->recorder.spare[SPARE_CHECKPOINT];
    lj_mark m;
    if (stream->gives_events || !lj_reader_mark(r, &m)) {
        if (!reader_has_failed(r))
            stream_misuse(stream, "the stream has no checkpoint here");
        return NULL;
    }
    if (!lj_buffer_reserve(reader_allocator(r), text, LONGEST_CHECKPOINT))
        return lj_fail_plainly(reader_error(r), LIBJSON_ERROR_MEMORY), NULL;
    const lj_encoding encoding = r->window.encoding;
    (void)snprintf(text->data, LONGEST_CHECKPOINT,
                   "{\"version\":%d,\"framing\":\"%s\",\"encoding\":\"%s\",\"offset\":%" PRIu64
                   ",\"line\":%zu,"
                   "\"column\":%zu,\"state\":%" PRIu64 ",\"until\":%" PRIu64 ",\"done\":%" PRIu64
                   "}",
                   CHECKPOINT_VERSION, framing_names[reader_options(r)->framing],
                   encoding_names[encoding.unit < 2 ? 0 : encoding.unit - 1 + encoding.big_endian],
                   m.from.offset, m.from.place.line, m.from.place.column, m.state, m.until, m.done);
    return text->data;
}

/* Its index, or the count. */
static size_t find_name(libjson_value name, const char *const *names, size_t count) {
    size_t i = 0;
    while (i < count &&
           (libjson_kind_of(name) != LIBJSON_STRING || !has_text(name, names[i], strlen(names[i]))))
        i++;
    return i;
}

/* Returns NULL, or what is wrong with it. */
static const char *read_mark(libjson_value stored, libjson_framing framing, lj_mark *m,
                             lj_encoding *encoding) {
    static const char *const keys[] = {"version", "offset", "line", "column",
                                       "state",   "until",  "done"};
    uint64_t numbers[COUNT_OF(keys)] = {0};
    bool is_whole = true;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        is_whole &= libjson_as_uint64(libjson_get(stored, keys[i]), &numbers[i]) &&
                    numbers[i] < INT64_MAX / 2;
    const size_t index =
        find_name(libjson_get(stored, "encoding"), encoding_names, COUNT_OF(encoding_names));
    if (numbers[0] > CHECKPOINT_VERSION)
        return "the checkpoint is from a later release";
    if (!is_whole || !numbers[0] || !numbers[2] || index == COUNT_OF(encoding_names) ||
        numbers[5] < numbers[1])
        return "this is no checkpoint";
    *m = (lj_mark){
        {numbers[1], {(size_t)numbers[2], (size_t)numbers[3]}}, numbers[5], numbers[4], numbers[6]};
    *encoding = m->from.offset ? encodings[index] : ENCODING_UNKNOWN;
    return find_name(libjson_get(stored, "framing"), framing_names, COUNT_OF(framing_names)) ==
                   (size_t)framing
               ? NULL
               : "the checkpoint is for another framing";
}

/* Returns how much of the input must be read and dropped, to get to the offset. */
static uint64_t seek_to(libjson_stream *s, uint64_t offset) {
    lj_source *source = &s->source;
    if (s->takes_feeding)
        return 0;
    if (source->positioned)
        return lj_source_move_to(source, offset), 0;
    if (!source_has_file(source) || lj_file_size_left(source->file) < offset)
        return offset;
    source->position += offset;
    lj_file_move_to(source->file, source->position);
    return 0;
}

libjson_status libjson_stream_resume(libjson_stream *stream, const char *checkpoint,
                                     uint64_t *offset) {
    libjson_status status = check_stream(stream);
    if (status || (status = reader_outcome(&stream->reader)))
        return status;
    lj_reader *r = &stream->reader;
    libjson_doc *doc = &r->recorder.doc;
    if (!checkpoint || !stream->untouched || stream->gives_events || r->was_resumed ||
        (stream->takes_feeding && bytes_left(stream->lent)))
        return lj_reader_stop(
            r,
            stream_misuse(stream, "a checkpoint needs a stream of records that was just opened"));
    const lj_passage text = lj_whole_passage(checkpoint, strlen(checkpoint));
    lj_doc_reset(doc);
    if (lj_parse(doc, &text, &(libjson_parse_options){.max_depth = 8, .max_size = LONGEST_TEXT},
                 TO_BUILD) == LIBJSON_ERROR_MEMORY)
        return lj_reader_stop(r, lj_fail_plainly(reader_error(r), LIBJSON_ERROR_MEMORY));
    lj_error_clear(&doc->error);
    lj_mark m;
    lj_encoding encoding;
    const char *fault = read_mark(doc->root, reader_options(r)->framing, &m, &encoding);
    if (fault)
        return lj_reader_stop(r, stream_misuse(stream, fault));
    if (offset)
        *offset = m.from.offset;
    return lj_reader_resume(r, &m, encoding, seek_to(stream, m.from.offset));
}
