/* A node: an editable array or object, in a document's arena. */
#ifndef LJ_NODE_H
#define LJ_NODE_H

#include "dom/doc.h"

/* An object with room for more slots than this has a hash table. */
enum { MOST_SLOTS_SCANNED = 128 };

typedef struct lj_node {
    /* An array's elements, or an object's keys and values in turn. A member that was removed leaves
     * a gap of two undefineds, which closes when the room is needed. So that a run of gaps is
     * passed in one step, the key of its first has the slot after the run, and the value of its
     * last has the slot where the run starts. The key of any other gap has some later slot in the
     * run. */
    libjson_value *slots;
    uint32_t used, capacity; /* in slots */
    uint32_t size;           /* in elements or members */
    uint32_t version;        /* counts the changes to an object */
    bool is_object;
    bool may_be_irregular; /* unless this is set, it is as JavaScript would have it: see order.h */
    bool is_draft;         /* a patch that is under way has made it, and may change it */
    uint16_t renames;      /* since its table was filled */

    /* A large object has a hash table with a place for each slot, so it is at most half full. A
     * place holds the slot of a key's last value, and above that some bits of its hash; 0 is
     * free. */
    uint32_t *table;
    union {
        uint32_t *earlier;    /* for each member, the slot of the key's previous value, or 0 */
        struct lj_rope *rope; /* of an array that is a draft, or NULL: see patch/rope.h */
    };

    union {
        libjson_doc *doc;
        struct lj_node *parent; /* only within lj_thaw */
    };
} lj_node;

INLINE lj_node *node_of(libjson_value container) {
    return (lj_node *)container.as_.pointer_;
}

/* NULL becomes a failure. */
INLINE libjson_value node_value(const lj_node *node) {
    if (!node)
        return OUT_OF_MEMORY;
    return pointer_value(node->is_object ? TYPE_NODE_OBJECT : TYPE_NODE_ARRAY, node, 0);
}

/* An empty node with room for this many children, or NULL. */
lj_node *lj_node_new(libjson_doc *doc, bool is_object, size_t room);

/* An array whose elements the caller must set, or NULL. */
INLINE lj_node *lj_array_of_size(libjson_doc *doc, size_t size) {
    lj_node *node = lj_doc_take(doc, sizeof *node + size_of_many(size, sizeof *node->slots));
    if (node)
        *node = (lj_node){(libjson_value *)(node + 1), (uint32_t)size, (uint32_t)size,
                          (uint32_t)size, .doc = doc};
    return node;
}

/* The last value that has this key, or NULL. */
libjson_value *lj_node_find(const lj_node *object, const void *key, size_t length);

/* These return false if memory runs out. A key is kept as it is, not copied. */

/* Adds a child at the end, also if the key repeats. An array ignores the key. */
bool lj_node_add(lj_node *node, libjson_value key, libjson_value value);

/* Leaves one member with this key: in the first place that it had, or else at the end. */
bool lj_node_put(lj_node *object, libjson_value key, libjson_value value);

/* Removes every member with this key, and returns whether there was one. */
bool lj_node_remove(lj_node *object, const void *key, size_t length);

/* Leaves one member in place of those with this key, which is there, and those with the new one. */
void lj_node_rename(lj_node *object, const void *key, size_t length, libjson_value new_key);

/* A node with the children of any container. `collapse` leaves one member for each key. */
lj_node *lj_node_from(libjson_doc *doc, libjson_value container, bool collapse);

/* Whether the key in this slot repeats one that stands in a slot from `from` on, before it. */
bool lj_node_repeats(const lj_node *object, size_t from, size_t slot);

/* Closes the gaps and fills the table anew, after the slots were moved about. `collapse` leaves one
 * member for each key. */
void lj_node_rebuild(lj_node *object, bool collapse);

/* ---- Either kind of container ---- */

/* Gives the child at `*position`, which starts at 0, and moves on. An element's key is
 * undefined. */
INLINE bool next_child(libjson_value container, size_t *position, libjson_value *key,
                       libjson_value *value) {
    bool keyed = is_object(container);
    if (is_on_tape(container)) {
        const lj_tape *tape = tape_of(container);
        size_t index = index_of(container) + 1 + *position;
        if (tape_closes(tape->kinds[index]))
            return false;
        *key = keyed ? tape_value(tape, index) : UNDEFINED;
        *value = tape_value(tape, index + keyed);
        *position += tape_skip(tape, index + keyed) - index;
        return true;
    }
    const lj_node *node = node_of(container);
    while (keyed && *position < node->used && is_undefined(node->slots[*position]))
        *position = (size_t)node->slots[*position].as_.bits_;
    if (*position >= node->used)
        return false;
    *key = keyed ? node->slots[*position] : UNDEFINED;
    *value = node->slots[*position + keyed];
    *position += 1U + keyed;
    return true;
}

/* Whether the text is a number as an array index is written, and which. */
INLINE bool read_index(const uint8_t *text, size_t length, size_t *index) {
    if (length == 0 || length > 10 || (length > 1 && *text == '0'))
        return false;
    uint64_t number = 0;
    for (size_t i = 0; i < length; i++) {
        if (!is_digit(text[i]))
            return false;
        number = number * 10 + (text[i] - 48U);
    }
    *index = (size_t)number;
    return number < UINT32_MAX;
}

#endif
