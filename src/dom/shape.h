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
    FORM_DECIMAL, /* an integer that counts in decimal places */
    FORM_EPOCH,   /* a time that is a number */
    FORM_BYTES,
    FORM_FIXED_BYTES,
    FORM_TAG,  /* the member that names a union's case */
    FORM_NULL, /* a case that holds nothing */
    FORM_VALUE,

    FORM_CODEC,

    /* These lead to another shape, for the same value. */
    FORM_POINTER,
    FORM_CHOICE, /* a union whose first fitting case is taken */
    FORM_UNION,  /* one with a tag. Each case is the shape of the whole object, with that tag */

    FORM_STRUCT,
    FORM_TUPLE,
    FORM_LIST,
    FORM_FIXED_LIST,
    FORM_MAP,
    FORM_PICK, /* any container, some of whose children a picker wants */

    /* These are members that have no key, and stand for other members of their object. */
    FORM_ONE_OF, /* a union by key. Its cases are in the struct's table, and share its number */
    FORM_REST,
};

typedef struct lj_shape lj_shape;

/* Something of a shape, and where it lies in what holds it. */
typedef struct lj_part {
    const lj_shape *shape;
    size_t offset;
} lj_part;

/* A member of a struct, a case of a union, a name of an enum, or a step of a picker. */
typedef struct lj_member {
    lj_key key;   /* with LJ_PADDING after it; its text is NULL if there is none */
    size_t owner; /* the id of its shape */
    lj_part part;
    uint64_t number; /* its place among its siblings, or the value of a name */

    bool optional, omit_empty;
    bool omits_zeros; /* see presence.h */
    bool asks_codecs; /* whether its zeros can be written is for the codecs within it to say */
    bool is_case;
    bool skips_tag;    /* of a case: it is a struct that only checks its one tag, and stores none */
    bool takes_null;   /* as its absence, or for its flag. If not, null is for its shape */
    bool refuses_null; /* it takes null only to say that that does not fit */
    uint8_t key_type;  /* an lj_type */

    /* What says that it is there: a flag, or for a case the kind of its union. */
    uint8_t present_size;
    size_t present; /* one more than the offset of that; or 0 */
    uint64_t present_value;

    size_t null;                   /* one more than the offset of that flag; or 0 */
    libjson_value fallback;        /* its default; or undefined */
    const struct lj_member *alias; /* a copy of it that has its second key; or NULL */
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
        1, /* as the struct refuses or keeps them, or a longer or second member has this slot */
    CARE_FOR_MEMBER = 2,
};

typedef struct lj_key_index {
    lj_key_slot *slots;
    uint64_t multiplier; /* chosen so that few keys share a slot, and usually none */
    unsigned shift;
} lj_key_index;

/* These do whole vectors from the start, as far as they can. They return how much they have taken,
 * and may write up to a vector past what they make of that. */
typedef size_t lj_base64_decoder(uint8_t *to, const uint8_t *text, size_t length);
typedef size_t lj_base64_encoder(uint8_t *to, const uint8_t *data, size_t length, bool for_url);

struct lj_shape {
    uint8_t form;
    bool is_signed, refuses_unknown;
    bool keeps_order; /* of a struct, in a program that has a codec: see lj_order */
    bool is_plain;    /* of a struct or a pick: it has no order, no rest and no 65th member */
    bool lacks_zeros; /* see presence.h */
    uint8_t kinds;    /* a bit for each libjson_kind that it may take */
    size_t id;
    size_t size;
    uint64_t most; /* of an integer or an enum */

    /* Of a struct, a union or an enum. Those of a pick are only in its table. */
    const lj_member *members;
    size_t member_count;
    lj_member_table table;
    lj_key_index index;
    size_t last_position; /* of a pick: one past its last member that is an index */
    uint64_t positions;   /* a bit for each of those, modulo 64 */
    uint64_t key_lengths; /* a bit for each that a member has, modulo 64 */
    uint64_t watched; /* a bit for each of the first 64 members that is required or has a default */
    const lj_member *other; /* the case or the name that has no key; or NULL */
    const lj_member *rest;  /* of a struct: a member, or the other case of one; or NULL */

    /* An item is a pointee, an element, the value of an entry, what holds a rest, or the program's
     * own member for a tag if it has one. */
    lj_part item, entry_key;
    size_t stride;
    lj_part counter; /* from the pointer to the items, so its offset may wrap around */

    union {
        libjson_codec codec;
        const lj_member *tag; /* of a FORM_UNION, only for its key */
        struct {              /* of a FORM_TAG */
            const lj_member *case_for;
            const lj_shape *its_union;
        };
        struct {                /* of a FORM_REST */
            const lj_shape *of; /* the struct */
            bool is_whole;      /* it is a case that gets all of the object, with its tags */
        } remainder;
        struct { /* of any other leaf */
            bool is_quoted, has_loose_offset;
            bool is_key; /* an integer with one spelling, so that two keys cannot be one number */
            uint8_t places; /* of a decimal; or those of a second that an epoch counts in */
            uint8_t encoding;
            bool is_exact; /* what would be written in another way does not fit */
            uint8_t only;  /* of a FORM_VALUE: the one kind that a choice gives it; or 0 */
            lj_base64_decoder *decode; /* these are the kernel's, or NULL */
            lj_base64_encoder *encode;
        } wire;
    };

    const struct lj_stroke *strokes; /* how to write its children: see simd/write/strokes.h */
};

/* What a whole text is to become. */
typedef struct lj_program {
    uint64_t id; /* no two programs ever have the same, though they may have the same address */
    lj_part root;
    size_t size;
    bool has_codec;
    bool needs_digits; /* for a shape that is made from the decimal, so numbers must be skimmed */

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
void lj_index_members(lj_shape *shape, lj_key_slot *slots, size_t key_count);

INLINE libjson_value key_of(const lj_member *member) {
    return pointer_value(member->key_type, member->key.text, member->key.length);
}

INLINE bool is_keyed(const lj_shape *shape) {
    return shape->form == FORM_STRUCT || shape->form == FORM_MAP;
}

/* Whether its children are members, and not items. */
INLINE bool has_members(const lj_shape *shape) {
    return shape->form == FORM_STRUCT || shape->form == FORM_TUPLE;
}

INLINE bool has_cases(const lj_shape *shape) {
    return shape->form == FORM_CHOICE || shape->form == FORM_UNION || shape->form == FORM_ONE_OF;
}

/* Whether a number is best given to it as text. */
INLINE bool needs_digits(const lj_shape *shape) {
    return shape->form == FORM_FLOAT || shape->form == FORM_DECIMAL || shape->form == FORM_EPOCH ||
           shape->form == FORM_CHOICE;
}

/* ---- Unions ---- */

INLINE bool may_take(const lj_shape *shape, libjson_kind kind) {
    return shape->kinds >> kind & 1;
}

/* The one case of a FORM_CHOICE that may take this kind; or NULL, if none or several may. */
const lj_member *lj_only_case_for(const lj_shape *choice, libjson_kind kind);

/* A case with no key takes any string. */
INLINE bool is_tag_of(const lj_member *its_case, libjson_value value) {
    return libjson_kind_of(value) == LIBJSON_STRING &&
           (!its_case->key.text || key_is(its_case->key, text_of(value), length_of(value)) ||
            (its_case->alias && key_is(its_case->alias->key, text_of(value), length_of(value))));
}

/* Whether a case of a FORM_UNION is a struct that checks the tag. A reader may then guess at it. */
INLINE bool checks_tag(const lj_member *m) {
    const lj_shape *shape = m->part.shape;
    shape = shape->form == FORM_POINTER ? shape->item.shape : shape;
    return m->key.text && shape->form == FORM_STRUCT &&
           !(shape->rest && shape->rest->part.shape->remainder.is_whole);
}

/* Whether a key that has this member in its struct, or NULL, is one for the rest. A tag is, if no
 * case names it and no member holds it. */
INLINE bool is_for_rest(const lj_member *m) {
    const lj_shape *shape = m ? m->part.shape : NULL;
    return !m || (shape->form == FORM_TAG && !shape->case_for->key.text && !shape->item.shape);
}

/* ---- Memory of a shape ---- */

/* Stores a value in a leaf that is all zeros, or returns LIBJSON_ERROR_SHAPE. A string is not
 * copied. `skimmed` is as for a program's `bind`. */
libjson_status lj_store(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                        bool skimmed);

/* The same value with its numbers converted, if they were only skimmed; or a failure. */
libjson_value lj_unskim(libjson_doc *doc, libjson_value value);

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

INLINE uint64_t load_bits(const void *from, size_t size) {
    const uint8_t *at = from;
    return size == 8 ? load64(at) : size == 4 ? load32(at) : size == 2 ? load16(at) : at[0];
}

/* A signed one comes with its sign extended. */
INLINE uint64_t load_integer(const lj_shape *shape, const void *from) {
    const uint64_t bits = load_bits(from, shape->size);
    return shape->is_signed && bits > shape->most ? bits | ~shape->most : bits;
}

/* For a member that has `present`. */
INLINE void note_presence(const lj_member *m, uint8_t *base) {
    store_integer(base + m->present - 1, m->present_size, m->present_value);
}

INLINE void note_null(const lj_member *m, uint8_t *base) {
    base[m->null - 1] = true;
    if (m->present)
        note_presence(m, base);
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
