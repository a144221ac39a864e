/* Most doubles began as decimals of up to fifteen digits, and floating point itself finds those,
 * a vector at a time. Scale the double to between 10^14 and 2 * 10^15, and round it to an integer:
 *
 *   1662.909  * 10^11  ->  166290900000000
 *
 * The two errors together are below a half, so if there is such a decimal, this is it. Integer and
 * scale are both exact, so dividing them is reading the decimal back, which settles it. Doubles lie
 * closer than these integers do, so no other can read back as well. */
#include "number/powers.h"
#include "simd/isa/vector.h"

/* Gives the `head` and the `point` of an lj_decimal for each of up to 64 doubles, and returns a bit
 * for each whose shortest decimal that is. A zero counts as found. It moves whole vectors. */
INLINE uint64_t find_short_decimals(const uint64_t *doubles, size_t count, uint64_t *heads,
                                    uint64_t *points) {
    if (unlikely(!rounds_to_nearest()))
        return 0;
    uint64_t found = 0;
    for (size_t i = 0; i < count; i += LANES) {
        const lanes magnitude = lanes_load(doubles + i) & ~DOUBLE_SIGN;

        /* floor_log10_of_pow2, kept from being negative. */
        enum { BIAS = 400 };
        const lanes order =
            (lanes_multiply(magnitude >> 52, 315653) + ((BIAS << 20) - 1023 * 315653)) >> 20;
        const lanes scale = BIAS + 14 - order;
        const lanes is_out_of_range = -((scale | (LARGEST_EXACT_SCALE - scale)) >> 63);

        const reals power = reals_lookup(exact_powers, (scale + 1) & 31, 32);
        const reals shifted = (reals)(magnitude & ~is_out_of_range) * power + 0x1p52;
        const lanes digits = (lanes)shifted & first_bits(52);
        const lanes has_fifteen = (digits - 1000000000000000) >> 63;
        lanes_store(heads + i, digits + (((digits << 3) + digits) & -has_fifteen));
        lanes_store(points + i, order - (BIAS - 2) - has_fifteen);
        found |= (uint64_t)lanes_signs((lanes)((lanes)((shifted - 0x1p52) / power) == magnitude))
                 << i;
    }
    return found;
}
