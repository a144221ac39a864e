#include "dom/memo.h"

#include "core/hash.h"

/* Entries are chained by their hash. Entry i has the head of chain i, so one array holds all. */
typedef struct entry {
    libjson_value a, b, note;
    uint32_t head, next; /* from 1 */
} entry;

static entry *entries_of(const lj_memo *memo) {
    return (entry *)memo->doc->scratch[memo->storage].data + memo->first;
}

static uint32_t *chain_of(const lj_memo *memo, libjson_value a, libjson_value b) {
    uint64_t hash = stir(stir(a.as_.bits_ + index_of(a)) ^ (b.as_.bits_ + index_of(b)));
    return &entries_of(memo)[hash & (memo->chains - 1)].head;
}

libjson_value lj_memo_find(const lj_memo *memo, libjson_value a, libjson_value b) {
    if (!memo->count)
        return UNDEFINED;
    const entry *entries = entries_of(memo);
    for (size_t i = *chain_of(memo, a, b); i; i = entries[i - 1].next)
        if (is_identical(entries[i - 1].a, a) && is_identical(entries[i - 1].b, b))
            return entries[i - 1].note;
    return UNDEFINED;
}

static void link_entry(lj_memo *memo, size_t index) {
    entry *e = &entries_of(memo)[index];
    uint32_t *head = chain_of(memo, e->a, e->b);
    e->next = *head;
    *head = (uint32_t)index + 1;
}

static bool grow(lj_memo *memo) {
    size_t chains = max_size(2 * memo->chains, 16);
    if (chains != (uint32_t)chains ||
        !lj_buffer_reserve(&memo->doc->allocator, &memo->doc->scratch[memo->storage],
                           size_of_many(memo->first + chains, sizeof(entry))))
        return false;
    memo->chains = chains;
    for (size_t i = 0; i < chains; i++)
        entries_of(memo)[i].head = 0;
    for (size_t i = 0; i < memo->count; i++)
        link_entry(memo, i);
    return true;
}

bool lj_memo_add(lj_memo *memo, libjson_value a, libjson_value b, libjson_value note) {
    if (memo->count == memo->chains && !grow(memo))
        return false;
    entry *e = &entries_of(memo)[memo->count];
    *e = (entry){a, b, note, e->head, 0};
    link_entry(memo, memo->count++);
    return true;
}
