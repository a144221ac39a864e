/* The layout of a double, and the rounding mode. */
#ifndef LJ_DOUBLE_H
#define LJ_DOUBLE_H

#include "core/base.h"

/* The parts of a double's bits. */
#define DOUBLE_SIGN (UINT64_C(1) << 63)
#define DOUBLE_HIDDEN_BIT (UINT64_C(1) << 52)
#define DOUBLE_INFINITY (UINT64_C(0x7FF) << 52)
#define DOUBLE_NAN (UINT64_C(0xFFF) << 51)

/* significand * 2^exponent */
typedef struct lj_binary {
    uint64_t significand;
    int exponent;
} lj_binary;

/* The magnitude of a finite double. */
INLINE lj_binary binary_of_double(uint64_t bits) {
    int biased = (int)(bits >> 52 & 0x7FF);
    uint64_t fraction = bits & (DOUBLE_HIDDEN_BIT - 1);
    return biased ? (lj_binary){fraction | DOUBLE_HIDDEN_BIT, biased - 1075}
                  : (lj_binary){fraction, -1074};
}

/* What divides in floating point needs the default rounding mode. */
INLINE bool rounds_to_nearest(void) {
    static volatile const double tiny = 0x1p-100;
    return 1 + tiny == 1 - tiny;
}

#endif
