/* What a kernel is: the library's hot loops, compiled for one instruction set. */
#ifndef LJ_KERNEL_H
#define LJ_KERNEL_H

#include "core/error.h"
#include "dom/tape.h"
#include "simd/tuning.h"

#include <stdatomic.h>

/* A flag that lets a parser check numbers but leave them as it found them: each with its first byte
 * for a kind, and its span for a word. */
#define SKIM (UINT32_C(1) << 31)

/* With either of these flags, a lone surrogate is left to the reference parser. */
#define NO_SURROGATES ((uint32_t)(LIBJSON_REJECT_SURROGATES | LIBJSON_REPLACE_SURROGATES))

typedef struct lj_input {
    const uint8_t *text;
    size_t length;
    uint32_t max_depth;
    uint32_t flags; /* libjson_flag */

    /* Only for a kernel's `parse`, of a long text that is not all in memory. This is called with
     * rising offsets. It sets `text` so that PARSER_REACH bytes on either side of the offset can be
     * read, or returns false to end the parse. A byte that has been shown must not change. */
    bool (*reveal)(const struct lj_input *input, size_t offset);
} lj_input;

enum { PARSER_REACH = 8 << 10 };

/* An editable container that is being written, and the slot that it has come to. */
typedef struct lj_open_node {
    const struct lj_node *node;
    size_t position;
} lj_open_node;

enum { MOST_OPEN_NODES = 32 };

/* How values follow one another. */
enum lj_spacing {
    BY_LINES,
    BY_SPACES,
    BY_COMMAS,
    AFTER_PREFIXES, /* each is an object that ends a line */
    GLUED,          /* containers with nothing between them */
};

/* Values that have been made into lines. */
typedef struct lj_separated {
    size_t length; /* up to the last LF */

    /* A bit for each stretch in which a value has an LF, or a byte that is not ASCII. Elsewhere
     * each byte of a value is one column. */
    uint64_t uneven;
} lj_separated;

enum { UNEVEN_STRETCH = 1024 };

typedef struct lj_output lj_output;
struct lj_follower;
struct lj_program;
struct lj_open_shape;
struct lj_path;

typedef struct lj_kernel {
    const char *name;

    /* A reader says only whether the input is strict JSON, within the limits. When it says no, the
     * reference parser finds out why. The scalar kernel has no readers, as the reference parser
     * does all its work.
     *
     * These are the direct reader. The last two may also say no to a valid text: see
     * direct/walk.h and direct/fill.h. `result` is all zeros, and some values may be deferred. */
    bool (*direct_to_tape)(lj_tape *tape, const lj_input *input);
    bool (*direct_validate)(const lj_input *input);
    bool (*direct_to_shapes)(libjson_doc *doc, const lj_input *input,
                             const struct lj_program *program, uint8_t *result);

    /* These are the batch parser. `validate` uses the tape as a stack. */
    bool (*parse)(lj_tape *tape, const lj_input *input);
    bool (*validate)(lj_tape *tape, const lj_input *input);

    /* Parses whole lines, fewer than 64 KiB of them, onto one tape. Each is any number of values
     * with commas between them, and then a TAPE_LINE_END, whose offset is added to `line_ends`. If
     * a line is invalid, the tape ends some lines before it. Returns an offset that is past the
     * fault, or past the input. */
    size_t (*parse_lines)(lj_tape *tape, const lj_input *input, uint16_t *line_ends);

    /* Copies under 64 KiB of text that is not BY_LINES so that it is: see separate.h. */
    lj_separated (*separate)(uint8_t *to, const uint8_t *text, size_t length,
                             enum lj_spacing spacing);

    /* Takes text off a string for as long as its only escapes are \" and \\, and decodes that. It
     * stops within 64 bytes of the end, and may write as many too much. Returns where it stops. */
    uint8_t *(*unquote)(uint8_t *to, lj_bytes *text);

    /* The lj_type of a string with this text, or 0 unless it is valid UTF-8. May be NULL. */
    uint8_t (*inspect_string)(const uint8_t *text, size_t length);

    /* As lj_place_after. */
    lj_place (*place_after)(lj_place start, const uint8_t *text, size_t length);

    /* See stringify.h. */
    void (*write_tape)(lj_output *out, const lj_tape *tape, size_t index);
    size_t (*write_nodes)(lj_output *out, lj_open_node *open, const struct lj_path *around);
    void (*write_leaf)(lj_output *out, libjson_value primitive);
    uint8_t *(*write_escaped)(lj_output *out, uint8_t *at, libjson_value string);

    /* These follow the value at `start` in the follower's input. They return where it ends, or 0
     * for no. */
    size_t (*follow_to_shapes)(struct lj_follower *follower, size_t start);
    size_t (*follow_to_tape)(struct lj_follower *follower, size_t start);

    /* Writes compact text for the children of `open[0]`, and may open `levels` containers after it.
     * It stops before a child that needs more care, or if the output fails. Returns how many of
     * those are then open. */
    size_t (*write_shapes)(lj_output *out, struct lj_open_shape *open, size_t levels);

    /* See lj_base64_decoder. They may be NULL. */
    size_t (*decode_base64)(uint8_t *to, const uint8_t *text, size_t length);
    size_t (*encode_base64)(uint8_t *to, const uint8_t *data, size_t length, bool for_url);

    /* For the choice of a reader: see tuning.h. With quick batches, one instruction lists the
     * places of a mask's bits. */
    bool has_quick_batches;
    size_t longest_short_text, bytes_to_list;
} lj_kernel;

extern const lj_kernel lj_kernel_avx512, lj_kernel_avx2, lj_kernel_sse42, lj_kernel_neon,
    lj_kernel_scalar;

/* The kernels that this CPU can run, the active one first; NULL past the last. */
const lj_kernel *lj_usable_kernel(size_t index);

/* Threads that race to set it all set the same. */
extern _Atomic(const lj_kernel *) lj_chosen_kernel;

INLINE const lj_kernel *lj_active_kernel(void) {
    const lj_kernel *kernel = atomic_load_explicit(&lj_chosen_kernel, memory_order_relaxed);
    return likely(kernel) ? kernel : lj_usable_kernel(0);
}

/* The lj_type of a string with this text, or 0 if it is neither UTF-8 nor WTF-8. */
uint8_t lj_string_type(const uint8_t *text, size_t length);

/* Takes at least `size` bytes off the text, or all of it, and writes them as a string that has a
 * type. That is at most MENDED_SIZE(size) bytes. Returns their end. */
uint8_t *lj_mend_utf8(uint8_t *to, lj_bytes *text, size_t size);
#define MENDED_SIZE(size) (3 * (size) + 4)

/* For each mask of eight bits, the places of the set ones, a byte each; and how many they are. */
extern const uint64_t lj_bit_places[256];
extern const uint8_t lj_bit_counts[256];

/* Each byte, four times over. */
extern const uint32_t lj_four_times[256];

#endif
