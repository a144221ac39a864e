/* Holds the direct reader and the follower against the long way through a tape, and that against
 * plain look-ups, over a sequence of texts. It reaches inside the library, to choose the reader and
 * to learn whether it said yes. */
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
    libjson_doc *unfollowed, *long_way, *plain, *kept;

    /* How many texts were so. */
    size_t fitting, fitting_and_direct, fitting_and_followed, valid, valid_and_picked, taped;
} sequence;

/* These make the follower take the next text, or never take one, and return the document. */
libjson_doc *awake(libjson_doc *doc);
libjson_doc *asleep(libjson_doc *doc);

/* With a random description and a random picker. */
void begin_sequence(sequence *s, uint64_t seed);
void pick_instead(sequence *s, const char *first, const char *second, const char *third);
void end_sequence(sequence *s);

/* Each of these returns NULL if all agree, and otherwise what differs. */
const char *text_differs(sequence *s, const char *json, size_t length,
                         libjson_parse_options options);

/* A stream of it, with the binding, with the picker and with neither, against a plain one whose
 * follower sleeps. Each is read with the follower awake, and then asleep. */
const char *stream_differs(sequence *s, const text *input, libjson_stream_options options, rng *r);

#endif
