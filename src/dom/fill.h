/* What the direct reader and the follower share, as they fill shapes straight from a text. Whatever
 * returns false here makes them give the text up. */
#ifndef LJ_FILL_H
#define LJ_FILL_H

#include "dom/shape.h"

/* The kind of the value that starts with this byte, if it is one. */
INLINE libjson_kind kind_by_first_byte(uint8_t first) {
    return first == '"'   ? LIBJSON_STRING
           : first == '{' ? LIBJSON_OBJECT
           : first == '[' ? LIBJSON_ARRAY
           : first == 'n' ? LIBJSON_NULL
           : first > '9'  ? LIBJSON_BOOL
                          : LIBJSON_NUMBER;
}

/* ---- Deferred values ---- */

/* A value that is left until the whole text is known to be valid, and is then made into a shape by
 * the program's `bind`. If it is undefined, it must first be parsed from its span of the input. */
typedef struct lj_deferred {
    uint8_t *to;
    const lj_shape *shape;
    libjson_value value;
    size_t start, end;
    bool is_default; /* so it is the binding's, and must be copied */
} lj_deferred;

INLINE lj_deferred *deferred_values_of(const libjson_doc *doc) {
    return doc->scratch[SCRATCH_DEFERRED].data;
}

bool lj_defer_value(libjson_doc *doc, lj_deferred deferred);

/* Does them all, those for leaves first. Each must have its value by now. */
bool lj_bind_deferred(libjson_doc *doc, const lj_program *program);

/* The long way fills a struct in the order of its members, and a codec may count on that. */
typedef struct lj_order {
    size_t deferrals, member; /* how many have been looked at, and whose the last was */
} lj_order;

/* Whether the latest deferred values, which are those of this member, leave them all in that order.
 */
bool lj_stays_in_order(const libjson_doc *doc, lj_order *order, uint64_t member);

/* ---- Leaves ---- */

/* Stores any leaf, also in a FORM_CHOICE. A number is text that has not been converted. */
bool lj_take_leaf(libjson_doc *doc, const lj_shape *shape, libjson_value value, uint8_t *to);

INLINE void store_text(uint8_t *to, const uint8_t *data, size_t length) {
    store_pointer(to, data);
    memcpy(to + offsetof(libjson_text, length), &length, sizeof length);
}

INLINE bool store_string(libjson_doc *doc, const lj_shape *shape, libjson_value string,
                         uint8_t *to) {
    if (shape->form == FORM_TEXT) {
        store_text(to, text_of(string), length_of(string));
    } else if (shape->form == FORM_VALUE) {
        store_value(to, string);
    } else if (shape->form == FORM_C_STRING && type_of(string) == TYPE_STRING) {
        store_pointer(to, text_of(string));
    } else {
        return lj_take_leaf(doc, shape, string, to);
    }
    return true;
}

INLINE bool store_bool(libjson_doc *doc, const lj_shape *shape, bool truth, uint8_t *to) {
    if (unlikely(shape->form != FORM_BOOL))
        return lj_take_leaf(doc, shape, word_value(truth ? TYPE_TRUE : TYPE_FALSE, 0), to);
    *to = truth;
    return true;
}

/* Stores a short number (see simd/scalars.h) where that is simple, and returns whether it was. */
INLINE bool store_short_number(const lj_shape *shape, lj_number number, uint8_t *to) {
    const bool is_integer = number.kind == NUMBER_INT64;
    if (shape->form == FORM_INTEGER) {
        const uint64_t lowest = shape->is_signed ? ~shape->most : 0;
        if (!is_integer || number.word - lowest > (shape->most & INT64_MAX) - lowest)
            return false;
        store_integer(to, shape->size, number.word);
        return true;
    }
    if (shape->form == FORM_VALUE) {
        store_value(to, word_value(is_integer ? TYPE_INT64 : TYPE_DOUBLE, number.word));
        return true;
    }
    const uint64_t exact = UINT64_C(1) << 53;
    const double real = is_integer ? (double)(int64_t)number.word : double_of_bits(number.word);
    if (is_integer && number.word + exact > 2 * exact)
        return false;
    if (shape->form == FORM_DOUBLE)
        return memcpy(to, &real, sizeof real);
    /* Rounding twice is the same as rounding once, unless the double is a tie between floats. */
    return shape->form == FORM_FLOAT &&
           (bits_of_double(real) & first_bits(29)) != UINT64_C(1) << 28 &&
           memcpy(to, &(float){(float)real}, sizeof(float));
}

/* Stores the number that the text starts with, and returns its length; or 0. */
size_t lj_take_number(libjson_doc *doc, const lj_shape *shape, const uint8_t *text,
                      const uint8_t *end, uint8_t *to);

/* ---- Structs ---- */

/* How many words hold a bit for each member. */
INLINE size_t seen_words(const lj_shape *shape) {
    return shape ? shape->member_count / 64 + 1 : 0;
}

/* For the null of a member that `takes_null`. `seen` is the word that has its bit. */
bool lj_take_null(libjson_doc *doc, const lj_member *m, uint8_t *base, uint64_t *seen);

/* Sees to the members that a struct lacks: it has those whose bits are set in `seen`. */
bool lj_complete_struct(libjson_doc *doc, const lj_shape *shape, uint8_t *base,
                        const uint64_t *seen);

/* A member that the struct has no field for. Its value may be deferred, so it must not move. */
typedef struct lj_spare_member {
    libjson_value key, value;
    const struct lj_spare_member *before;
    size_t count; /* of these, up to here */
} lj_spare_member;

/* Adds one after `*last`, which may be NULL. Returns where its value goes, or NULL. */
uint8_t *lj_add_spare(libjson_doc *doc, const lj_spare_member **last, libjson_value key);

/* Sees to the rest of a struct that has one. */
bool lj_complete_rest(libjson_doc *doc, const lj_shape *shape, uint8_t *base, const uint64_t *seen,
                      const lj_spare_member *last);

/* Points the pointer at `to` to new zeros, and returns those; or NULL. */
uint8_t *lj_allocate_pointee(libjson_doc *doc, const lj_shape *pointer, uint8_t *to);

/* ---- Lists. They grow in the arena, and give back the room that they have not used. ---- */

/* An element is zeroed in whole blocks, so a list has this much room after its last. */
enum { LIST_SLACK = 64 };

typedef struct lj_list {
    uint8_t *next, *end, *first; /* the room for its elements */
    uint8_t *member;             /* where its pointer goes */
    size_t first_deferred;       /* of those that are added while it is open */
} lj_list;

INLINE lj_list open_list(const libjson_doc *doc, const lj_shape *shape, uint8_t *member) {
    if (unlikely(shape->form == FORM_FIXED_LIST))
        return (lj_list){member, member + shape->size, member, member, 0};
    return (lj_list){NULL, NULL, NULL, member, doc->deferred_count};
}

/* For how many elements to make room, if nothing is known. */
INLINE size_t first_guess(size_t stride) {
    return stride <= 32 ? 8 : stride <= 128 ? 4 : 1;
}

/* Gives a list that has no room yet enough for `count` elements. */
INLINE bool reserve_list(libjson_doc *doc, const lj_shape *shape, lj_list *list, size_t count) {
    const uint64_t size = size_of_many(count, shape->stride);
    list->first = list->next = take_items(doc, size + LIST_SLACK, shape->stride);
    list->end = list->first ? list->first + size : NULL;
    return list->first != NULL;
}

INLINE bool is_last_taken(const libjson_doc *doc, const lj_list *list) {
    return (uintptr_t)doc->arena.top.next - (uintptr_t)list->end - LIST_SLACK < 8;
}

/* Doubles the room of a list that is full. `left` bytes of text may still add to it. */
bool lj_grow_list(libjson_doc *doc, const lj_shape *shape, lj_list *list, size_t left);

/* Whether two of a map's entries have the same key. Also true if memory runs out. */
bool lj_repeats_a_key(libjson_doc *doc, const lj_shape *map, const uint8_t *first, size_t count);

INLINE bool close_list(libjson_doc *doc, const lj_shape *shape, const lj_list *list, size_t count) {
    if (shape->form == FORM_FIXED_LIST || !count)
        return list->next == list->end;
    if (is_last_taken(doc, list))
        doc->arena.top.next = list->first + round_up((size_t)(list->next - list->first), 8);
    store_pointer(list->member, list->first);
    store_integer(counter_of(shape, list->member), shape->counter.shape->size, count);
    return count <= shape->counter.shape->most;
}

#endif
