/* The order of an object's members, as it is or as JavaScript has it. */
#include "dom/node.h"

/* Sorts by the high halves, and returns whichever of the two arrays ends up with the result. */
static uint64_t *sort(uint64_t *items, uint64_t *spare, size_t count) {
    if (count <= 32) {
        for (size_t i = 1, j; i < count; i++) {
            uint64_t item = items[i];
            for (j = i; j && items[j - 1] > item; j--)
                items[j] = items[j - 1];
            items[j] = item;
        }
        return items;
    }
    for (unsigned shift = 32; shift < 64; shift += 8) { /* a radix sort, a byte at a time */
        size_t starts[257] = {0};
        for (size_t i = 0; i < count; i++)
            starts[(items[i] >> shift & 0xFF) + 1]++;
        for (size_t i = 1; i < 256; i++)
            starts[i] += starts[i - 1];
        for (size_t i = 0; i < count; i++)
            spare[starts[items[i] >> shift & 0xFF]++] = items[i];
        uint64_t *sorted = spare;
        spare = items;
        items = sorted;
    }
    return items;
}

static bool is_index(libjson_value key, size_t *index) {
    return !is_undefined(key) && read_index(text_of(key), length_of(key), index);
}

static size_t count_indexes(const lj_node *object) {
    size_t count = 0, index;
    for (size_t slot = 0; slot < object->used; slot += 2)
        count += is_index(object->slots[slot], &index);
    return count;
}

libjson_value *lj_node_members(libjson_doc *doc, const lj_node *object, bool ecmascript) {
    size_t indexes = ecmascript ? count_indexes(object) : 0, index;
    libjson_value *members = lj_doc_take(doc, 2 * sizeof *members * object->size);
    lj_arena_mark mark = doc->arena.top;
    uint64_t *order = lj_doc_take(doc, 2 * sizeof *order * indexes);
    if (!members || !order)
        return NULL;

    libjson_value *named = members + 2 * indexes;
    for (size_t slot = 0, found = 0; slot < object->used; slot += 2) {
        if (indexes && is_index(object->slots[slot], &index)) {
            order[found++] = halves(slot, index);
        } else if (!is_undefined(object->slots[slot])) {
            *named++ = object->slots[slot];
            *named++ = object->slots[slot + 1];
        }
    }
    order = sort(order, order + indexes, indexes);
    for (size_t i = 0; i < indexes; i++)
        memcpy(members + 2 * i, object->slots + low_half(order[i]), 2 * sizeof *members);
    doc->arena.top = mark;
    return members;
}

bool lj_node_reorder(lj_node *object) {
    if (!count_indexes(object))
        return true;
    lj_arena_mark mark = object->doc->arena.top;
    const libjson_value *members = lj_node_members(object->doc, object, true);
    if (!members)
        return false;
    object->used = 2 * object->size;
    memcpy(object->slots, members, object->used * sizeof *members);
    object->doc->arena.top = mark;
    lj_node_rebuild(object);
    return true;
}
