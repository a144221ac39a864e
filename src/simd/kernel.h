/* What a kernel is: the library's hot loops, compiled for one instruction set. */
#ifndef LJ_KERNEL_H
#define LJ_KERNEL_H

#include "dom/tape.h"

#include <stdatomic.h>

/* A flag that lets a kernel check numbers but leave them as it found them: each with its first byte
 * for a kind, and its span for a word. */
#define SKIM (UINT32_C(1) << 31)

typedef struct lj_input {
    const uint8_t *text;
    size_t length;
    uint32_t max_depth;
    uint32_t flags; /* libjson_flag */
} lj_input;

/* What a run of values is: one value in its place, an array's, or keys and values in turn. */
enum lj_layout { LAYOUT_BARE, LAYOUT_ELEMENTS, LAYOUT_MEMBERS };

typedef struct lj_output lj_output;

typedef struct lj_kernel {
    const char *name;

    /* These say only whether the input is strict JSON, within the limits. When they say no, the
     * reference parser finds out why. `validate` uses the tape as a stack. The scalar kernel has
     * neither, as the reference parser does all its work. */
    bool (*parse)(lj_tape *tape, const lj_input *input);
    bool (*validate)(lj_tape *tape, const lj_input *input);

    /* Parses whole lines, fewer than 64 KiB of them, onto one tape. Each is any number of values
     * with commas between them, and then a TAPE_LINE_END, whose offset is added to `line_ends`. If
     * a line is invalid, the tape ends some lines before it. Returns an offset that is past the
     * fault, or past the input. The scalar kernel lacks this too. */
    size_t (*parse_lines)(lj_tape *tape, const lj_input *input, uint16_t *line_ends);

    /* The lj_type of a string with this text, or 0 unless it is valid UTF-8. May be NULL. */
    uint8_t (*inspect_string)(const uint8_t *text, size_t length);

    size_t (*count_lines)(const uint8_t *text, size_t length);

    /* See stringify.h. */
    void (*write_tape)(lj_output *out, const lj_tape *tape, size_t index);
    size_t (*write_leaves)(lj_output *out, const libjson_value *values, size_t count,
                           enum lj_layout layout);
    uint8_t *(*write_escaped)(lj_output *out, uint8_t *at, libjson_value string);
} lj_kernel;

extern const lj_kernel lj_kernel_avx512, lj_kernel_avx2, lj_kernel_sse42, lj_kernel_neon,
    lj_kernel_scalar;

/* The kernels that this CPU can run, the active one first; NULL past the last. */
const lj_kernel *lj_usable_kernel(size_t index);

/* The library's only global state. Threads that race to set it all set the same. */
extern _Atomic(const lj_kernel *) lj_chosen_kernel;

INLINE const lj_kernel *lj_active_kernel(void) {
    const lj_kernel *kernel = atomic_load_explicit(&lj_chosen_kernel, memory_order_relaxed);
    return likely(kernel) ? kernel : lj_usable_kernel(0);
}

/* The lj_type of a string with this text, or 0 if it is neither UTF-8 nor WTF-8. */
uint8_t lj_string_type(const uint8_t *text, size_t length);

/* For each mask of eight bits, the places of the set ones, a byte each; and how many they are. */
extern const uint64_t lj_bit_places[256];
extern const uint8_t lj_bit_counts[256];

#endif
