/* Numbers with a decimal point in a fixed place, read and written exactly. */
#ifndef LJ_FIXED_H
#define LJ_FIXED_H

#include "number/read.h"

enum { BILLION = 1000000000 };

/* A magnitude, cut off after nine places. */
typedef struct lj_fixed {
    uint64_t whole;
    uint32_t billionths;
    bool is_exact;
} lj_fixed;

/* That of numeral * 10^shift. Returns false if its whole part does not fit. */
bool lj_fixed_of_numeral(const lj_numeral *numeral, int shift, lj_fixed *fixed);

/* These two need NUMBER_ROOM, and return the end. */

/* Writes magnitude / 10^places, with just so many places. */
uint8_t *lj_write_with_places(uint8_t *to, uint64_t magnitude, size_t places);

/* Writes fixed * 10^shift, for a shift of up to 9, with as few places as it needs. */
uint8_t *lj_write_fixed(uint8_t *to, lj_fixed fixed, size_t shift);

#endif
