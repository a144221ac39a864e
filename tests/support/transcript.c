#include "transcript.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void release_transcript(transcript *t) {
    release(&t->records);
    release(&t->rejects);
    release(&t->messages);
    release(&t->prefixes);
    release(&t->raw);
    release(&t->places);
    release(&t->prefix_lines);
}

static bool same_text(const text *a, const text *b) {
    return a->size == b->size && (!a->size || memcmp(a->data, b->data, a->size) == 0);
}

bool same_records(const char *a, const char *b, libjson_status outcome) {
    const char *last = a + strlen(a) - (*a != '\0');
    while (last > a && last[-1] != '\n')
        last--;
    const char *size = strchr(last, '+');
    if (outcome < LIBJSON_ERROR_SYNTAX || !size)
        return !strcmp(a, b);
    return !strncmp(a, b, (size_t)(size - a) + 1) &&
           !strcmp(strchr(size, '@'), strchr(b + (size - a), '@'));
}

bool same_transcript(const transcript *a, const transcript *b) {
    return (same_text(&a->records, &b->records) ||
            same_records(a->records.data, b->records.data, a->outcome)) &&
           same_text(&a->rejects, &b->rejects) &&
           (!a->messages.data || !b->messages.data || same_text(&a->messages, &b->messages)) &&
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
        if (record->prefix_length) {
            add(t, "<");
            add_bytes(t, record->prefix, record->prefix_length);
            add(t, "> ");
        }
        add(t, libjson_writer_text(writer, NULL));
        libjson_writer_free(writer);
    }
    add(t, "\n");
}

static void take_some_records(transcript *t, libjson_stream *stream, size_t most) {
    const libjson_record *record;
    add(&t->records, "");
    add(&t->messages, "");
    while (most-- && (t->outcome = libjson_stream_next(stream, &record)) == LIBJSON_OK) {
        note_record(&t->records, record);
        ++*(record->error ? &t->bad : &t->good);
        if (record->error) {
            add_format(&t->messages, "%s (%s) %s\n", record->error->message, record->error->hint,
                       record->error->excerpt);
            continue;
        }
        add_bytes(&t->prefixes, record->prefix, record->prefix_length);
        add_bytes(&t->prefix_lines, record->prefix, record->prefix_length);
        add(&t->prefix_lines, "\n");
        add_bytes(&t->raw, record->raw, record->raw_length);
        add_bytes(&t->places, &(span){record->offset, record->size}, sizeof(span));
    }
}

void take_records(transcript *t, libjson_stream *stream) {
    take_some_records(t, stream, SIZE_MAX);
}

transcript feed_with_restarts(const text *input, libjson_stream_options options, size_t longest,
                              rng *r) {
    const libjson_framing f = options.framing;
    const bool may_end =
        f == LIBJSON_FRAMING_VALUES || f == LIBJSON_FRAMING_ARRAY || f == LIBJSON_FRAMING_MEMBERS;
    transcript t = {.outcome = LIBJSON_NEED_INPUT};
    options.rejects = add_to_text;
    options.rejects_user = &t.rejects;
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open(stream, &options);
    uint64_t at = 0;
    for (size_t restarts = 0; t.outcome <= LIBJSON_NEED_INPUT;) {
        /* A stream that goes on from a fault that has ended it would meet that again. */
        if (restarts < 40 && !below(r, 3) && !(may_end && t.bad)) {
            libjson_stream *next = libjson_stream_new(NULL);
            libjson_stream_open(next, &options);
            t.outcome = libjson_stream_resume(next, libjson_stream_checkpoint(stream), &at);
            libjson_stream_free(stream);
            stream = next;
            restarts++;
        } else if (t.outcome == LIBJSON_NEED_INPUT) {
            const size_t wanted = 1 + below(r, longest),
                         size = wanted < input->size - at ? wanted : input->size - (size_t)at;
            size ? libjson_stream_feed(stream, input->data + at, size)
                 : libjson_stream_feed_end(stream);
            at += size;
        }
        take_some_records(&t, stream, 1 + below(r, 3));
    }
    libjson_stream_free(stream);
    return t;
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

static void count_bytes(int64_t counts[256], const text *t, int64_t sign) {
    for (size_t i = 0; i < t->size; i++)
        counts[(uint8_t)t->data[i]] += sign;
}

/* In a container's log, only the text after the third space of each line counts. */
static text without_headers(const text *log) {
    text rest = {0};
    for (size_t i = 0, spaces = 0; i < log->size; i++) {
        const char byte = log->data[i];
        add_bytes(&rest, &byte, spaces >= 3 && byte != '\n');
        const bool ends_nuls =
            !byte && i && !log->data[i - 1] && i + 1 < log->size && log->data[i + 1];
        spaces = byte == '\n' || ends_nuls ? 0 : spaces + (byte == ' ');
    }
    return rest;
}

/* Of server-sent events, only the values of `data` count. */
static text data_of_events(const text *log) {
    text data = {0};
    for (size_t at = log->size >= 3 && !memcmp(log->data, "\xEF\xBB\xBF", 3) ? 3 : 0, end;
         at < log->size; at = end + 1) {
        for (end = at; end < log->size && log->data[end] != '\n' && log->data[end] != '\r';)
            end++;
        if (end - at > 5 && !memcmp(log->data + at, "data:", 5))
            add_bytes(&data, log->data + at + 5, end - at - 5);
    }
    return data;
}

static bool loses_data(const text *input, const transcript *t) {
    text all = data_of_events(input), rejected = data_of_events(&t->rejects);
    int64_t counts[256] = {0};
    count_bytes(counts, &all, 1);
    count_bytes(counts, &rejected, -1);
    count_bytes(counts, &t->raw, -1);
    count_bytes(counts, &(text){(char *)"[DONE]", 6, 0}, -counts['D']);
    release(&all);
    release(&rejected);
    for (int byte = 0; byte < 256; byte++)
        if (counts[byte] && !(byte && strchr(" \t\n\xEF\xBB\xBF", byte)))
            return true;
    return false;
}

bool loses_bytes(const text *input, libjson_framing framing, const transcript *t) {
    const bool is_cri = framing == LIBJSON_FRAMING_CRI,
               has_prefixes = is_cri || framing == LIBJSON_FRAMING_MIXED;
    if (framing == LIBJSON_FRAMING_SSE)
        return loses_data(input, t);
    text own_prefixes = without_headers(&t->prefix_lines);
    text all = without_headers(input), rejected = without_headers(&t->rejects);
    int64_t counts[256] = {0};
    count_bytes(counts, is_cri ? &all : input, 1);
    count_bytes(counts, is_cri ? &rejected : &t->rejects, -1);
    count_bytes(counts, &t->raw, -1);
    count_bytes(counts, is_cri ? &own_prefixes : &t->prefixes, -1);
    release(&own_prefixes);
    release(&all);
    release(&rejected);
    const int64_t resets = has_prefixes ? counts['\033'] : 0; /* of colours */
    if (resets > 0) {
        counts['\033'] -= resets, counts['['] -= resets, counts['m'] -= resets;
        counts['0'] = counts['0'] > 0 && counts['0'] <= resets ? 0 : counts['0'];
    }
    const char *marks = framing == LIBJSON_FRAMING_SEQ     ? "\x1e"
                        : framing == LIBJSON_FRAMING_ARRAY ? "[,]"
                        : has_prefixes                     ? ","
                                                           : "";
    for (int byte = 0; byte < 256; byte++) {
        const bool is_punctuation =
            byte ? strchr(" \t\r\n\xEF\xBB\xBF", byte) || strchr(marks, byte) : has_prefixes;
        if (is_punctuation ? counts[byte] < 0 : counts[byte] != 0)
            return true;
    }
    return false;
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
