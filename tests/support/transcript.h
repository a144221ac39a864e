/* Reads a stream in one of several ways, and writes down everything that came out of it, so that
 * two ways can be compared. */
#ifndef TESTS_TRANSCRIPT_H
#define TESTS_TRANSCRIPT_H

#include "generate.h"

#include <libjson/json.h>

typedef struct span {
    uint64_t offset, size;
} span;

typedef struct transcript {
    text records; /* a line for each */
    text rejects;
    text messages;      /* with hints and excerpts; only take_records notes these */
    text prefixes, raw; /* of the good records */
    text prefix_lines;  /* the same prefixes, each with an LF */
    text places;        /* a span for each of those */
    size_t good, bad;
    libjson_status outcome;
} transcript;

void release_transcript(transcript *t);

/* A record that ends a stream is reported with the bytes that it has so far, so its size does not
 * count here. */
bool same_records(const char *a, const char *b, libjson_status outcome);
bool same_transcript(const transcript *a, const transcript *b);

/* "OFFSET+SIZE@LINE VALUE", with any "<PREFIX> " before the value; or "OFFSET+SIZE@LINE !CODE
 * OFFSET:LINE:COLUMN". */
void note_record(text *t, const libjson_record *record);

/* Takes records until the stream has no more for now. */
void take_records(transcript *t, libjson_stream *stream);

/* Feeds chunks of 1 to `longest` bytes, or with `r` NULL of just that many, each in its own
 * block. */
transcript feed_in_chunks(const text *input, libjson_stream_options options, size_t longest,
                          rng *r);

/* The same, but now and then the stream is dropped, and a new one goes on from its checkpoint. */
transcript feed_with_restarts(const text *input, libjson_stream_options options, size_t longest,
                              rng *r);

/* Whether some byte of strict UTF-8 input is not just once in a record, its prefix, the rejects, or
 * the punctuation between records. */
bool loses_bytes(const text *input, libjson_framing framing, const transcript *t);

/* NULL if streaming the input as an array, in random chunks, gives what parsing it gives; else what
 * differs. `valid` gets whether it is an array. */
const char *array_stream_differs(const text *input, uint32_t flags, rng *r, bool *valid);

#endif
