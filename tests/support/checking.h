/* Holds the checker against the reference parser. It reaches inside the library. */
#ifndef TESTS_CHECKING_H
#define TESTS_CHECKING_H

#include "generate.h"

/* NULL if checking the text in random steps of up to `longest` bytes gives the reference's verdict,
 * with the same problem at the same place; and otherwise what differs. */
const char *checker_differs(const char *json, size_t length, uint32_t flags, size_t longest,
                            rng *r);

#endif
