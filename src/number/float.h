/* Floats: rounded once, whatever the rounding mode, and written in their own shortest form. */
#ifndef LJ_FLOAT_H
#define LJ_FLOAT_H

#include "number/read.h"
#include "number/write.h"

#define FLOAT_SIGN (UINT32_C(1) << 31)
#define FLOAT_INFINITY (UINT32_C(0xFF) << 23)

/* Each of these gives the bits of the nearest float, ties to even. */
uint32_t lj_float_of_numeral(const lj_numeral *numeral);
uint32_t lj_float_of_double(uint64_t bits);
uint32_t lj_float_of_integer(uint64_t magnitude, bool negative);

/* The bits of the double that is written just as this float is. */
uint64_t lj_double_like_float(uint32_t bits);

/* As lj_write_double. */
uint8_t *lj_write_float(uint8_t *to, uint32_t bits);

#endif
