/* From a description to shapes.
 *
 *   compile.c   the list of tasks, and the public calls
 *   check.c     the faults that a description shows by itself
 *   fields.c    the shape of a field: a leaf, a pointer, a list or a map
 *   objects.c   the shape of a struct, a tuple or a union
 *   finish.c    what can be known only when all shapes are there
 *   strokes.c   what a kernel writes them by
 *
 * Descriptions may form cycles, so a struct or a field gets its shape when it is first met, and a
 * task to fill that in later. Whatever can fail returns false or NULL, with the document's error
 * set. */
#ifndef LJ_COMPILER_H
#define LJ_COMPILER_H

#include "bind/binding.h"
#include "dom/memo.h"

/* Descriptions that stand for one value, and wrap one another more often than this, are taken for a
 * cycle. */
enum { MOST_WRAPPINGS = 64 };

/* What something was made from, and so what is to blame for its faults. */
typedef struct lj_origin {
    const libjson_struct *type;
    const libjson_field *field; /* NULL for the struct itself */
} lj_origin;

typedef struct lj_compiler lj_compiler;

/* Every shape has one. */
typedef struct lj_task {
    struct lj_task *next, *before;
    lj_shape *shape;
    lj_origin origin;
    bool (*fill)(lj_compiler *, struct lj_task *); /* NULL if the shape was made whole */

    const struct lj_decision *decided; /* these two are for a case of a union: see objects.c */
    size_t inherited;
    lj_origin *origins; /* of the members of a struct, a tuple or a union */
    size_t key_count;
} lj_task;

struct lj_compiler {
    libjson_doc *doc;
    lj_program *program;
    lj_memo known; /* the shape of each struct and field, and which structs have been checked */
    lj_task *first, *last;
    size_t shape_count, variant_count;
    lj_origin at;
};

/* ---- compile.c ---- */

COLD bool lj_refuse(const lj_compiler *c, const char *format, ...) PRINTF_LIKE(2, 3);
COLD bool lj_run_out_of_memory(const lj_compiler *c);
void *lj_take_zeros(const lj_compiler *c, uint64_t size);

/* A new shape, which comes from where the compiler is. Its task is then the last. */
lj_shape *lj_new_shape(lj_compiler *c, enum lj_form form, size_t size);

/* Finds the shape for a struct or a field, and adds to the part's offset. */
bool lj_find_part(lj_compiler *c, lj_origin origin, lj_part *part);

/* Gives the shape its members, and a table with room for so many keys. */
lj_member *lj_make_members(const lj_compiler *c, lj_shape *shape, size_t count, size_t key_count);

/* Gives a member its key, and unless `owner` is NULL its place in that table. */
bool lj_name_member(const lj_compiler *c, lj_shape *owner, lj_member *m, const char *name);

/* ---- check.c ---- */

/* It leaves the compiler at the struct. */
bool lj_check_struct(lj_compiler *c, const libjson_struct *type);

/* Whether `of` suits a value of this size. */
bool lj_check_of(const lj_compiler *c, const libjson_field *f, size_t size);

INLINE bool is_integer_type(libjson_type type, size_t size) {
    return (type == LIBJSON_TYPE_SIGNED || type == LIBJSON_TYPE_UNSIGNED) && size && size <= 8 &&
           !(size & (size - 1));
}

INLINE bool fits_integer(int64_t number, bool is_signed, size_t size) {
    const uint64_t most = first_bits(8 * size - is_signed);
    return number < 0 ? is_signed && ~(uint64_t)number <= most : (uint64_t)number <= most;
}

INLINE bool is_counted(const libjson_field *f) {
    return f->layout == LIBJSON_LAYOUT_LIST || f->layout == LIBJSON_LAYOUT_MAP;
}

INLINE bool is_single(const libjson_field *f) {
    return f->layout == LIBJSON_LAYOUT_ONE || f->layout == LIBJSON_LAYOUT_CASE;
}

INLINE bool is_empty_case(const libjson_field *f) {
    return f->layout == LIBJSON_LAYOUT_CASE && !f->size;
}

INLINE bool holds_struct(const libjson_field *f) {
    return is_single(f) && f->of && !f->pointee_size;
}

/* Whether its JSON is an object that other members could stand in too. */
INLINE bool has_own_members(const libjson_struct *type) {
    return !type->bare && !type->tuple && (!type->kind_size || type->tag || type->by_key);
}

/* ---- The rest ---- */

bool lj_fill_field(lj_compiler *c, lj_task *task);
bool lj_fill_struct(lj_compiler *c, lj_task *task);
bool lj_finish_shapes(lj_compiler *c);
bool lj_make_strokes(const lj_compiler *c, lj_shape *shape);

#endif
