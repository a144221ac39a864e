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

const char *array_stream_differs(const text *input, uint32_t flags, rng *r, bool *valid) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    /* A stream counts the depth of each record, and so not that of the array around them. */
    libjson_parse(doc, input->data, input->size,
                  &(libjson_parse_options){flags | LIBJSON_DETECT_ENCODING, .max_depth = 1025});
    *valid = libjson_kind_of(libjson_root(doc)) == LIBJSON_ARRAY;
    transcript t = feed_in_chunks(input, (libjson_stream_options){{flags}, LIBJSON_FRAMING_ARRAY},
                                  1 + below(r, 20), r);
    const char *difference = *valid != (t.outcome == LIBJSON_END && !t.bad)        ? "the verdict"
                             : *valid && t.good != libjson_size(libjson_root(doc)) ? "the count"
                                                                                   : NULL;
    const char *line = t.records.data;
    libjson_value item;
    for (libjson_iter it = libjson_iterate(libjson_root(doc));
         *valid && !difference && libjson_next(&it, NULL, &item); line = strchr(line, '\n') + 1) {
        size_t size = 0;
        libjson_stringify(writer, item, NULL);
        const char *json = libjson_writer_text(writer, &size), *streamed = strchr(line, ' ') + 1;
        difference =
            strncmp(streamed, json, size) != 0 || streamed[size] != '\n' ? "a value" : NULL;
    }
    release_transcript(&t);
    libjson_writer_free(writer);
    libjson_doc_free(doc);
    return difference;
}
