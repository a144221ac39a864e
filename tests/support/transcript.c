#include "transcript.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void release_transcript(transcript *t) {
    release(&t->records);
    release(&t->rejects);
}

static bool same_text(const text *a, const text *b) {
    return a->size == b->size && (!a->size || memcmp(a->data, b->data, a->size) == 0);
}

bool same_transcript(const transcript *a, const transcript *b) {
    return same_text(&a->records, &b->records) && same_text(&a->rejects, &b->rejects) &&
           a->outcome == b->outcome;
}

void note_record(text *t, const libjson_record *record) {
    add_format(t, "%" PRIu64 "+%" PRIu64 "@%" PRIu64 " ", record->offset, record->size,
               record->line);
    const libjson_error *error = record->error;
    if (error) {
        add_format(t, "!%d %zu:%zu:%zu", error->code, error->offset, error->line, error->column);
    } else {
        libjson_writer *writer = libjson_writer_new(NULL);
        libjson_stringify(writer, record->value, NULL);
        add(t, libjson_writer_text(writer, NULL));
        libjson_writer_free(writer);
    }
    add(t, "\n");
}

void take_records(transcript *t, libjson_stream *stream) {
    const libjson_record *record;
    add(&t->records, "");
    while ((t->outcome = libjson_stream_next(stream, &record)) == LIBJSON_OK) {
        note_record(&t->records, record);
        ++*(record->error ? &t->bad : &t->good);
    }
}

transcript feed_in_chunks(const text *input, libjson_stream_options options, size_t longest,
                          rng *r) {
    transcript t = {.outcome = LIBJSON_NEED_INPUT};
    options.rejects = add_to_text;
    options.rejects_user = &t.rejects;
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open(stream, &options);
    for (size_t at = 0, size; at < input->size && t.outcome == LIBJSON_NEED_INPUT; at += size) {
        size = r ? 1 + below(r, longest) : longest;
        size = size < input->size - at ? size : input->size - at;
        char *chunk = memcpy(malloc(size), input->data + at, size);
        libjson_stream_feed(stream, chunk, size);
        take_records(&t, stream);
        free(chunk);
    }
    libjson_stream_feed_end(stream);
    take_records(&t, stream);
    libjson_stream_free(stream);
    return t;
}
