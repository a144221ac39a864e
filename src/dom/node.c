#include "dom/node.h"

#include "core/hash.h"

#define MOST_SLOTS (UINT32_C(1) << 31)

/* Where a key is in an object, or would go. */
typedef struct spot {
    size_t slot;     /* of its last value; 0 if it has none */
    uint32_t *place; /* in the table, if there is one */
    uint32_t check;  /* the bits of its hash that go there */
} spot;

/* The slot of the key's last value from `from` up to `end`, or 0. */
static size_t scan(const lj_node *object, size_t from, size_t end, const void *text,
                   size_t length) {
    const lj_key key = make_key(text, length);
    for (; end > from; end -= 2) {
        const libjson_value other = object->slots[end - 2];
        if (length_of(other) == length && !is_undefined(other) &&
            key_is(key, text_of(other), length))
            return end - 1;
    }
    return 0;
}

static uint64_t hash_of(const lj_node *object, const void *key, size_t length) {
    return lj_hash(object->doc->hash_key, key, length);
}

/* The place of a removed member stays taken, and matches nothing, until the table is rebuilt. If
 * the same hash comes back it takes that place again, or a key that is set and removed in turn
 * would pile up places. */
static spot probe(const lj_node *object, const void *key, size_t length, uint64_t hash) {
    const uint32_t mask = object->capacity - 1;
    spot s = {0, NULL, (uint32_t)high_half(hash) & ~mask};
    for (;; hash++) {
        uint32_t *place = &object->table[hash & mask];
        if (!*place)
            return (spot){0, s.place ? s.place : place, s.check};
        if ((*place & ~mask) != s.check)
            continue;
        libjson_value found = object->slots[(*place & mask) - 1];
        if (is_undefined(found))
            s.place = place;
        else if (has_text(found, key, length))
            return (spot){*place & mask, place, s.check};
    }
}

static spot locate(const lj_node *object, const void *key, size_t length) {
    return object->table ? probe(object, key, length, hash_of(object, key, length))
                         : (spot){scan(object, 0, object->used, key, length), NULL, 0};
}

static void point_to(spot s, size_t slot) {
    if (s.place)
        *s.place = s.check | (uint32_t)slot;
}

static void append_member(lj_node *object, spot s, libjson_value key, libjson_value value) {
    size_t slot = object->used + 1;
    object->slots[slot - 1] = key;
    object->slots[slot] = value;
    if (s.place)
        object->earlier[slot / 2] = (uint32_t)s.slot;
    point_to(s, slot);
    object->used += 2;
    object->size++;
    object->version++;
}

static spot locate_to_add(const lj_node *object, libjson_value key) {
    return object->table ? locate(object, text_of(key), length_of(key)) : (spot){0};
}

/* A large table is out of the cache, so the places of some keys are fetched together. */
void lj_node_rebuild(lj_node *object, bool collapse) {
    enum { AT_ONCE = 32 }; /* slots */
    const size_t used = object->used;
    object->used = object->size = object->renames = 0;
    if (object->table)
        memset(object->table, 0, object->capacity * sizeof *object->table);
    for (size_t first = 0; first < used; first += AT_ONCE) {
        const libjson_value *slots = object->slots + first;
        const size_t count = min_size(used - first, AT_ONCE);
        uint64_t hashes[AT_ONCE];
        for (size_t i = 0; object->table && i < count; i += 2) {
            hashes[i] = hash_of(object, text_of(slots[i]), length_of(slots[i]));
            __builtin_prefetch(&object->table[hashes[i] & (object->capacity - 1)], 1);
        }
        for (size_t i = 0; i < count; i += 2) {
            libjson_value key = slots[i];
            if (is_undefined(key))
                continue;
            spot s = object->table ? probe(object, text_of(key), length_of(key), hashes[i])
                     : collapse    ? locate(object, text_of(key), length_of(key))
                                   : (spot){0};
            if (collapse && s.slot)
                object->slots[s.slot] = slots[i + 1];
            else
                append_member(object, s, key, slots[i + 1]);
        }
    }
}

static bool resize(lj_node *node, size_t capacity) {
    bool hashed = node->is_object && capacity > MOST_SLOTS_SCANNED;
    if (hashed)
        capacity = power_of_two_from(capacity);
    if (capacity > MOST_SLOTS)
        return false;
    size_t each =
        sizeof *node->slots + (hashed ? sizeof *node->table + sizeof *node->earlier / 2 : 0);
    libjson_value *slots = lj_doc_take(node->doc, size_of_many(capacity, each));
    if (!slots)
        return false;
    if (node->used)
        memcpy(slots, node->slots, node->used * sizeof *slots);
    node->slots = slots;
    node->capacity = (uint32_t)capacity;
    if (hashed) {
        node->table = (uint32_t *)(slots + capacity);
        node->earlier = node->table + capacity;
        if (!(node->doc->hash_key[0] | node->doc->hash_key[1]))
            lj_make_hash_key(node->doc->hash_key);
    }
    if (node->is_object)
        lj_node_rebuild(node, false);
    return true;
}

static NOINLINE bool make_room(lj_node *node) {
    if (node->is_object && node->used && node->size <= node->used / 4) {
        lj_node_rebuild(node, false);
        return true;
    }
    return resize(node, max_size(2 * (size_t)node->capacity, node->is_object ? 8 : 4));
}

lj_node *lj_node_new(libjson_doc *doc, bool is_object, size_t room) {
    lj_node *node = lj_doc_take(doc, sizeof *node);
    if (!node)
        return NULL;
    *node = (lj_node){.is_object = is_object, .doc = doc};
    return !room || resize(node, room << is_object) ? node : NULL;
}

libjson_value *lj_node_find(const lj_node *object, const void *key, size_t length) {
    size_t slot = locate(object, key, length).slot;
    return slot ? &object->slots[slot] : NULL;
}

bool lj_node_repeats(const lj_node *object, size_t from, size_t slot) {
    libjson_value key = object->slots[slot];
    return (object->table ? object->earlier[slot / 2]
                          : scan(object, from, slot, text_of(key), length_of(key))) > from;
}

static bool add(lj_node *node, libjson_value key, libjson_value value) {
    if (node->used == node->capacity && !make_room(node))
        return false;
    if (node->is_object) {
        append_member(node, locate_to_add(node, key), key, value);
    } else {
        node->slots[node->used++] = value;
        node->size++;
    }
    return true;
}

bool lj_node_add(lj_node *node, libjson_value key, libjson_value value) {
    node->may_be_irregular = node->is_object;
    return add(node, key, value);
}

static void leave_gap(lj_node *object, size_t slot) {
    libjson_value *slots = object->slots;
    size_t start = slot - 1, end = slot + 1;
    if (start && is_undefined(slots[start - 2]))
        start = (size_t)slots[start - 1].as_.bits_;
    if (end < object->used && is_undefined(slots[end]))
        end = (size_t)slots[end].as_.bits_;
    slots[slot] = slots[end - 1] = word_value(TYPE_UNDEFINED, start);
    slots[slot - 1] = slots[start] = word_value(TYPE_UNDEFINED, end);
    object->size--;
}

/* Removes all but the first member with the key that is at `s`, and gives that one the value. */
static size_t settle(lj_node *object, spot s, libjson_value value) {
    libjson_value key = object->slots[s.slot - 1];
    for (size_t slot = s.slot, earlier;; slot = earlier) {
        earlier = object->table ? object->earlier[slot / 2]
                                : scan(object, 0, slot - 1, text_of(key), length_of(key));
        if (!earlier) {
            point_to(s, slot);
            object->slots[slot] = value;
            object->version++;
            return slot;
        }
        leave_gap(object, slot);
    }
}

bool lj_node_put(lj_node *object, libjson_value key, libjson_value value) {
    spot s = locate(object, text_of(key), length_of(key));
    object->may_be_irregular |= !s.slot && is_digit(*text_of(key));
    if (s.slot)
        settle(object, s, value);
    else if (object->used < object->capacity)
        append_member(object, s, key, value);
    else
        return add(object, key, value);
    return true;
}

bool lj_node_remove(lj_node *object, const void *key, size_t length) {
    spot s = locate(object, key, length);
    if (s.slot)
        leave_gap(object, settle(object, s, UNDEFINED));
    return s.slot != 0;
}

/* The place of the old key stays taken, and a table that had only such places would be searched for
 * ever. So it is filled anew once in a while. */
void lj_node_rename(lj_node *object, const void *key, size_t length, libjson_value new_key) {
    const spot old = locate(object, key, length);
    const size_t slot = settle(object, old, object->slots[old.slot]);
    if (has_text(new_key, key, length))
        return;
    lj_node_remove(object, text_of(new_key), length_of(new_key));
    const spot s = locate_to_add(object, new_key);
    object->slots[slot - 1] = new_key;
    object->may_be_irregular = true;
    point_to(s, slot);
    if (object->table &&
        (++object->renames >= object->capacity / 4 || object->renames == UINT16_MAX))
        lj_node_rebuild(object, false);
}

lj_node *lj_node_from(libjson_doc *doc, libjson_value container, bool collapse) {
    const bool keyed = is_object(container);
    lj_node *node = lj_node_new(doc, keyed, libjson_size(container));
    if (!node || !node->slots)
        return node;
    libjson_value key, value;
    for (size_t position = 0; next_child(container, &position, &key, &value); node->size++) {
        node->slots[node->used] = key;
        node->slots[node->used + keyed] = value;
        node->used += 1U + keyed;
    }
    node->may_be_irregular = keyed;
    if (node->table || (keyed && collapse))
        lj_node_rebuild(node, collapse);
    return node;
}
