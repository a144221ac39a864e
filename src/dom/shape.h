/* A shape says what a JSON value is to become in memory: an integer of some size, a struct, a list.
 * Bindings and pickers are compiled into shapes, which never change and may form cycles. */
#ifndef LJ_SHAPE_H
#define LJ_SHAPE_H

#include "core/hash.h"
#include "dom/trail.h"

#include <libjson/struct.h>

enum lj_form {
    /* Leaves, which lj_store can fill. */
    FORM_BOOL,
    FORM_INTEGER,
    FORM_FLOAT,
    FORM_DOUBLE,
    FORM_C_STRING,
    FORM_TEXT,
    FORM_CHARS,
    FORM_ENUM,
    FORM_TIME,
    FORM_VALUE,

    FORM_CODEC,
    FORM_POINTER,
    FORM_STRUCT,
    FORM_LIST,
    FORM_FIXED_LIST,
    FORM_MAP,
    FORM_PICK, /* any container, some of whose children a picker wants */
};

typedef struct lj_shape lj_shape;

/* Something of a shape, and where it lies in what holds it. */
typedef struct lj_part {
    const lj_shape *shape;
    size_t offset;
} lj_part;

/* A member of a struct, a name of an enum, or a step of a picker. */
typedef struct lj_member {
    lj_key key;   /* with LJ_PADDING after it */
    size_t owner; /* the id of its shape */
    lj_part part;
    uint64_t number; /* its place among its siblings, or the value of a name */

    bool optional, omit_empty;
    uint8_t key_type;       /* an lj_type */
    size_t present;         /* one more than the offset of its flag; or 0 */
    libjson_value fallback; /* its default; or undefined */
} lj_member;

/* Finds members by their owner and key. It is at most half full. */
typedef struct lj_member_table {
    const lj_member **places;
    size_t mask;
} lj_member_table;

/* The direct reader finds a key with one multiplication, and one comparison that has no loop. */
typedef struct lj_key_slot {
    uint64_t head, tail;     /* the first sixteen bytes of the key, filled up with zeros */
    const lj_member *member; /* NULL if it is free */
    uint8_t length;

    /* With these, a string is stored or passed over with no branch on which. */
    uint8_t care;      /* which keys here need more than that */
    uint8_t number;    /* the member's */
    uint8_t length_at; /* in a libjson_text; or 0, where a C string's pointer then covers it */
    uint32_t offset;
} lj_key_slot;

enum {
    CARE_FOR_OTHERS =
        1, /* as the struct refuses them, or a longer or second member has this slot */
    CARE_FOR_MEMBER = 2,
};

typedef struct lj_key_index {
    lj_key_slot *slots;
    uint64_t multiplier; /* chosen so that few keys share a slot, and usually none */
    unsigned shift;
} lj_key_index;

struct lj_shape {
    uint8_t form;
    bool is_signed, refuses_unknown;
    bool keeps_order; /* of a struct, in a program that has a codec: see lj_order */
    size_t id;
    size_t size;
    uint64_t most; /* of an integer or an enum */

    /* Of a struct or an enum. Those of a pick are only in its table. */
    const lj_member *members;
    size_t member_count;
    lj_member_table table;
    lj_key_index index;
    size_t last_position; /* of a pick: one past its last member that is an index */
    uint64_t positions;   /* a bit for each of those, modulo 64 */
    uint64_t key_lengths; /* a bit for each that a member has, modulo 64 */
    uint64_t watched; /* a bit for each of the first 64 members that is required or has a default */

    /* Of a pointer, a list or a map. An item is the pointee, an element, or an entry. */
    lj_part item, entry_key;
    size_t stride;
    lj_part counter; /* from the pointer to the items, so its offset may wrap around */

    libjson_codec codec;
    const struct lj_script *script; /* how to write it: see bind/script.h */
};

/* What a whole text is to become. */
typedef struct lj_program {
    uint64_t id; /* no two programs ever have the same, though they may have the same address */
    lj_part root;
    size_t size;
    bool has_codec;
    bool has_float; /* which is rounded from the decimal, so numbers must be skimmed */

    /* Makes a value into a shape of any form. With `skimmed`, numbers that are held as text are
     * those that a parser has not converted yet. */
    libjson_status (*bind)(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                           bool skimmed);
} lj_program;

uint64_t lj_new_program_id(void);

/* The place that has this member, or would. The key has padding after it. */
INLINE const lj_member **member_place(lj_member_table table, size_t owner, const void *key,
                                      size_t length) {
    for (uint64_t hash = quick_hash(key, length, owner);; hash++) {
        const lj_member **place = &table.places[hash & table.mask], *m = *place;
        if (!m || (m->owner == owner && key_is(m->key, key, length)))
            return place;
    }
}

INLINE const lj_member *member_named(const lj_shape *shape, const void *key, size_t length) {
    return *member_place(shape->table, shape->id, key, length);
}

enum { LONGEST_SURE_KEY = 16 };

/* The key can be read for that many bytes. */
INLINE lj_key_slot slot_for_key(const uint8_t *key, size_t length) {
    static const uint64_t ones_then_zeros[5] = {UINT64_MAX, UINT64_MAX, UINT64_MAX};
    length = min_size(length, LONGEST_SURE_KEY + 1);
    const uint8_t *mask = (const uint8_t *)(ones_then_zeros + 3) - length;
    return (lj_key_slot){load64(key) & load64(mask), load64(key + 8) & load64(mask + 8),
                         .length = (uint8_t)length};
}

INLINE lj_key_slot *find_slot(const lj_key_index *index, lj_key_slot key) {
    return index->slots + ((key.head + 2 * key.tail) * index->multiplier >> index->shift);
}

INLINE bool is_key_of(const lj_key_slot *slot, lj_key_slot key) {
    return !((slot->head ^ key.head) | (slot->tail ^ key.tail) | (slot->length ^ key.length));
}

/* The step of a picker to an element of an array, or NULL. */
const lj_member *lj_member_at(const lj_shape *pick, size_t position);

INLINE const lj_member *member_at(const lj_shape *pick, size_t position) {
    if (!(pick->positions >> position % 64 & 1))
        return NULL;
    const lj_key_slot key = {.head = '0' + position, .length = 1},
                      *slot = find_slot(&pick->index, key);
    return likely(position < 10 && is_key_of(slot, key)) ? slot->member
                                                         : lj_member_at(pick, position);
}

/* How many slots the index of so many members takes: under eight for each, or else two. */
INLINE size_t slots_for(size_t member_count) {
    return power_of_two_from(max_size(4 * member_count, 2));
}

/* Makes the index of a struct or a pick, whose members are all in its table. */
void lj_index_members(lj_shape *shape, lj_key_slot *slots);

INLINE libjson_value key_of(const lj_member *member) {
    return pointer_value(member->key_type, member->key.text, member->key.length);
}

INLINE bool is_keyed(const lj_shape *shape) {
    return shape->form == FORM_STRUCT || shape->form == FORM_MAP;
}

/* The step to a child, for the path of an error. `key` is that of a map's entry. */
INLINE libjson_value step_in(const lj_shape *shape, size_t index, libjson_value key) {
    return shape->form == FORM_STRUCT ? key_of(&shape->members[index])
           : shape->form == FORM_MAP  ? key
                                      : index_step(index);
}

/* ---- Memory of a shape ---- */

/* Stores a value in a leaf that is all zeros, or returns LIBJSON_ERROR_SHAPE. A string is not
 * copied. `skimmed` is as for a program's `bind`. */
libjson_status lj_store(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                        bool skimmed);

/* The same value with its numbers converted, if they were only skimmed; or a failure. */
libjson_value lj_unskim(libjson_doc *doc, libjson_value value);

/* Whether null for this member is the same as its absence. */
INLINE bool null_is_absent(const lj_member *member) {
    return member->optional && member->part.shape->form != FORM_VALUE;
}

INLINE void store_integer(void *to, size_t size, uint64_t bits) {
    if (size == 8)
        store64(to, bits);
    else if (size == 4)
        store32(to, (uint32_t)bits);
    else if (size == 2)
        store16(to, (uint16_t)bits);
    else
        *(uint8_t *)to = (uint8_t)bits;
}

/* A signed one comes with its sign extended. */
INLINE uint64_t load_integer(const lj_shape *shape, const void *from) {
    const uint8_t *at = from;
    const uint64_t bits = shape->size == 8   ? load64(at)
                          : shape->size == 4 ? load32(at)
                          : shape->size == 2 ? (uint64_t)at[1] << 8 | at[0]
                                             : at[0];
    return shape->is_signed && bits > shape->most ? bits | ~shape->most : bits;
}

INLINE void store_pointer(void *to, const void *pointer) {
    memcpy(to, &pointer, sizeof pointer);
}

/* A word at a time, as it is about to be read. */
INLINE void store_value(void *to, libjson_value value) {
    store64(to, value.tag_);
    store64((uint8_t *)to + 8, value.as_.bits_);
}

INLINE const uint8_t *load_pointer(const void *from) {
    const uint8_t *pointer;
    memcpy(&pointer, from, sizeof pointer);
    return pointer;
}

/* Where the count is, of the list or map whose pointer is at `member`. */
INLINE void *counter_of(const lj_shape *list, const void *member) {
    return (uint8_t *)member + (ptrdiff_t)list->counter.offset;
}

/* The string in a leaf of FORM_C_STRING, FORM_TEXT or FORM_CHARS. Its data may be NULL. */
INLINE libjson_text load_text(const lj_shape *shape, const void *from) {
    const char *data = shape->form == FORM_CHARS ? from : (const char *)load_pointer(from);
    if (shape->form == FORM_TEXT)
        return (libjson_text){data, ((const libjson_text *)from)->length};
    if (shape->form == FORM_C_STRING)
        return (libjson_text){data, data ? strlen(data) : 0};
    const char *nul = memchr(from, '\0', shape->size);
    return (libjson_text){data, nul ? (size_t)(nul - data) : shape->size};
}

/* The first name that the enum at `from` has, or NULL. */
const lj_member *lj_name_of(const lj_shape *shape, const void *from);

/* Whether `omit_empty` leaves it out. */
bool lj_is_empty(const lj_shape *shape, const void *from);

/* Room for `size` bytes, aligned for items of `stride` bytes each; or NULL. */
INLINE uint8_t *take_items(libjson_doc *doc, uint64_t size, size_t stride) {
    const size_t alignment = max_size(stride & -stride, 8);
    uint8_t *items = lj_doc_take(doc, size + alignment - 8);
    if (unlikely(!items))
        return NULL;
    const size_t lead = -(uintptr_t)items & (alignment - 1);
    doc->arena.top.next -= alignment - 8 - lead;
    return items + lead;
}

#endif
