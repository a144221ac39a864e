#include "dom/order.h"

#include "core/hash.h"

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
    libjson_value *members = lj_doc_take(doc, size_of_many(object->size, 2 * sizeof *members));
    lj_arena_mark mark = doc->arena.top;
    uint64_t *order = lj_doc_take(doc, size_of_many(indexes, 2 * sizeof *order));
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
    lj_node_rebuild(object, false);
    return true;
}

size_t lj_rank_in(const lj_node *list, libjson_value key) {
    const libjson_value *value = lj_node_find(list, text_of(key), length_of(key));
    return value ? (size_t)(value - list->slots) / 2 + 1 : 0;
}

libjson_value *lj_listed_members(libjson_doc *doc, libjson_value object, const lj_node *list,
                                 size_t *count) {
    libjson_value key, value;
    size_t listed = 0;
    for (size_t position = 0; next_child(object, &position, &key, &value);)
        listed += lj_rank_in(list, key) != 0;
    libjson_value *members =
        lj_doc_take(doc, size_of_many(min_size(listed, list->size), 2 * sizeof *members));
    uint64_t *order = lj_doc_take(doc, size_of_many(listed, 2 * sizeof *order));
    if (!members || !order)
        return NULL;

    for (size_t at = 0, next = 0, found = 0; next_child(object, &next, &key, &value); at = next) {
        size_t rank = lj_rank_in(list, key);
        if (rank)
            order[found++] = halves(at, rank);
    }
    order = sort(order, order + listed, listed);
    *count = 0;
    for (size_t i = 0; i < listed; i++) {
        size_t position = low_half(order[i]);
        if (i + 1 == listed || high_half(order[i + 1]) != high_half(order[i]))
            *count += next_child(object, &position, members + 2 * *count, members + 2 * *count + 1);
    }
    return members;
}

/* ---- Finding that there is nothing to do ---- */

/* Most objects are small, and the first and last bytes of their keys show that all differ. */
typedef struct key_prints {
    uint16_t prints[MOST_SLOTS_SCANNED / 2 + 8];
    size_t count;
    bool has_digit; /* at the start of a key */
} key_prints;

INLINE void take_print(key_prints *all, const uint8_t *key, size_t length) {
    const uint64_t mask = first_bits(8 * min_size(length, 8));
    const uint64_t head = load64(key) & mask, tail = load64(key + max_size(length, 8) - 8) & mask;
    all->prints[all->count++] =
        (uint16_t)(((head + length) * 0x9E3779B97F4A7C15 + tail * 0xC2B2AE3D27D4EB4F) >> 48);
    all->has_digit |= is_digit(*key);
}

/* Compares eight pairs at a time. It may say no by mistake. */
INLINE bool prints_differ(key_prints *all) {
    typedef uint16_t eight __attribute__((vector_size(16)));
    const size_t count = all->count;
    const uint16_t *prints = all->prints;
    if (count <= 3)
        return count < 2 || (prints[0] != prints[1] &&
                             (count == 2 || (prints[2] != prints[0] && prints[2] != prints[1])));
    for (size_t i = 0; i < 8; i++)
        all->prints[count + i] = (uint16_t)i;
    eight same = {0}, these, those;
    for (size_t i = 0; i < count; i += 8) {
        memcpy(&these, prints + i, sizeof these);
        for (size_t j = i + 1; j < count; j++) {
            memcpy(&those, prints + j, sizeof those);
            same |= (eight)(these == those);
        }
    }
    uint64_t words[2];
    memcpy(words, &same, sizeof words);
    return !(words[0] | words[1]);
}

INLINE bool is_plainly_regular(libjson_value object) {
    key_prints all;
    all.count = all.has_digit = 0;
    if (is_node(object)) {
        const lj_node *node = node_of(object);
        if (node->used > MOST_SLOTS_SCANNED || node->used != 2 * node->size)
            return false;
        for (size_t slot = 0; slot < node->used; slot += 2)
            take_print(&all, text_of(node->slots[slot]), length_of(node->slots[slot]));
    } else {
        const lj_tape *tape = tape_of(object);
        const size_t slots = high_half(tape->words[index_of(object)]);
        if (slots > MOST_SLOTS_SCANNED)
            return false;
        for (size_t i = index_of(object) + 1; 2 * all.count < slots; i = tape_skip(tape, i + 1)) {
            const libjson_value key = tape_string(tape->text, TYPE_STRING, tape->words[i]);
            take_print(&all, text_of(key), length_of(key));
        }
    }
    return !all.has_digit && prints_differ(&all);
}

static bool has_indexes_in_order(libjson_value object) {
    libjson_value key, value;
    size_t least = 0, index;
    for (size_t position = 0; next_child(object, &position, &key, &value);) {
        bool indexed = is_index(key, &index);
        if (indexed && index < least)
            return false;
        least = indexed ? index + 1 : SIZE_MAX;
    }
    return true;
}

static bool node_has_repeats(const lj_node *object) {
    for (size_t slot = 0; slot < object->used; slot += 2)
        if (!is_undefined(object->slots[slot]) && lj_node_repeats(object, 0, slot))
            return true;
    return false;
}

/* A parsed object has no table of its keys. To keep the one made here small, the keys are dealt
 * into shares by their hash, and each pass over the object takes one share. */
typedef struct key_table {
    uint64_t *places; /* a key's index on the tape, and above it half of its hash; 0 is free */
    size_t size, shares;
} key_table;

enum { FRUGAL_PLACES = 1 << 16, MOST_SHARES = 32, MOST_PROBES = 1024 };

/* Also returns true for keys that collide too often, as only those that were chosen to would. */
static bool share_has_repeats(const lj_tape *tape, size_t open, key_table table, size_t share) {
    size_t probes_left = MOST_PROBES + 8 * table.size;
    memset(table.places, 0, table.size * sizeof *table.places);
    for (size_t i = open + 1; !tape_closes(tape->kinds[i]); i = tape_skip(tape, i + 1)) {
        libjson_value key = tape_string(tape->text, TYPE_STRING, tape->words[i]);
        const uint64_t hash = quick_hash(text_of(key), length_of(key), 0);
        if (high_half((hash >> 32) * table.shares) != share)
            continue;
        uint64_t *place;
        for (size_t at = (size_t)hash; *(place = &table.places[at & (table.size - 1)]); at++)
            if (!probes_left-- ||
                (high_half(*place) == high_half(hash) &&
                 has_text(tape_value(tape, low_half(*place)), text_of(key), length_of(key))))
                return true;
        *place = halves(i, high_half(hash));
    }
    return false;
}

static bool tape_may_have_repeats(libjson_doc *doc, libjson_value object, bool frugal) {
    const size_t size = libjson_size(object), places = size + size / 3 + 1;
    if (size < 2)
        return false;
    key_table table = {.shares = frugal ? min_size(places / FRUGAL_PLACES + 1, MOST_SHARES) : 1};
    table.size = power_of_two_from(places / table.shares);
    const lj_arena_mark mark = doc->arena.top;
    table.places = lj_doc_take(doc, size_of_many(table.size, sizeof *table.places));
    bool found = !table.places;
    for (size_t share = 0; !found && share < table.shares; share++)
        found = share_has_repeats(tape_of(object), index_of(object), table, share);
    doc->arena.top = mark;
    return found;
}

bool lj_is_as_in_javascript(libjson_doc *doc, libjson_value object, bool frugal) {
    if ((is_node(object) && !node_of(object)->may_be_irregular) || is_plainly_regular(object))
        return true;
    return has_indexes_in_order(object) &&
           !(is_node(object) ? node_has_repeats(node_of(object))
                             : tape_may_have_repeats(doc, object, frugal));
}

size_t lj_first_irregular(libjson_doc *doc, const lj_tape *tape, size_t index, size_t end,
                          bool frugal) {
    for (; index < end; index++) {
        const uint64_t others =
            (load64(tape->kinds + index) & EACH_BYTE(0x7F)) ^ EACH_BYTE(TAPE_OBJECT);
        const uint64_t objects = ~(others + EACH_BYTE(0x7F)) & EACH_BYTE(0x80);
        index += objects ? lowest_bit(objects) / 8 : 7;
        if (objects && index < end && high_half(tape->words[index]) > 2 &&
            !lj_is_as_in_javascript(doc, tape_value(tape, index), frugal))
            return index;
    }
    return end;
}
