/* Holds the follower against the reference, and the reference against plain look-ups, over a
 * sequence of texts. It reaches inside the library, to keep the follower awake and to learn whether
 * it said yes. */
#ifndef TESTS_FOLLOWING_H
#define TESTS_FOLLOWING_H

#include "schema.h"

enum { FOR_STRUCTS, FOR_TAPES, FOR_PICKING };

typedef struct sequence {
    schema schema;
    libjson_binding *binding;
    libjson_picker *picker;
    const char *pointers[3];
    libjson_doc *followed[3]; /* for an odd seed, one and the same */
    libjson_doc *unfollowed, *plain, *kept;
    bool hurries; /* it brings steady steps to the point of leaping at once */
    size_t fitting, fitting_and_followed, valid, valid_and_picked, taped; /* how many texts were */
    size_t rows[2]; /* how many lines of streams were in tables: with the binding, and the picker */
} sequence;

/* With a random description and a random picker. */
void begin_sequence(sequence *s, uint64_t seed);
void pick_instead(sequence *s, const char *first, const char *second, const char *third);
void end_sequence(sequence *s);

/* Each of these returns NULL if all agree, and otherwise what differs. */
const char *text_differs(sequence *s, const char *json, size_t length,
                         libjson_parse_options options);

/* A stream of it, with the binding, with the picker and with neither, against one whose follower
 * sleeps. */
const char *stream_differs(sequence *s, const text *input, libjson_stream_options options, rng *r);

#endif
