/* The events of a stream, held against a parse of the same text. */
#ifndef TESTS_EVENTS_H
#define TESTS_EVENTS_H

#include "generate.h"

/* NULL if the events, in random chunks and with random values skipped or taken whole, have the
 * kinds, depths, paths and values that the parse implies, and the same verdict; else what differs.
 */
const char *events_differ(const text *input, uint32_t flags, rng *r);

#endif
