/* Holds every kernel against the reference parser. It reaches inside the library, because through
 * the public calls a kernel that wrongly said no would be covered by the reference. */
#ifndef TESTS_AGREEMENT_H
#define TESTS_AGREEMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* NULL if all agree on the verdict, the tape and the text written from it; else what differs.
 * `valid` gets the verdict. */
const char *kernels_disagree(const char *text, size_t length, uint32_t flags, uint32_t max_depth,
                             bool *valid);

struct lj_tape;
bool same_tape(const struct lj_tape *a, const struct lj_tape *b);

#endif
