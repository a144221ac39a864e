/* uniqueItems, in about linear time. Only elements with the same hash are compared. */
#include "core/hash.h"
#include "dom/node.h"
#include "number/write.h"
#include "schema/trial.h"

enum {
    FEW_ELEMENTS = 16, /* their hashes are compared in pairs, and need no secret */
    LEVELS_HASHED = 24,
};

/* Many long numbers have the same double, so those that are not equal to it add their digits. */
static uint64_t hash_of_number(lj_trial *t, libjson_value number, uint64_t seed) {
    const uint64_t bits = lj_double_bits(number);
    uint64_t hash = stir(stir((bits << 1 ? bits : 0) + seed));
    t->is_in_doubt |=
        is_double(number) && (number.as_.real_ >= 0x1p53 || number.as_.real_ <= -0x1p53);
    if (is_double(number) ||
        (type_of(number) == TYPE_INT64 && number.as_.integer_ == (int32_t)number.as_.integer_) ||
        !lj_compare_numbers(number, word_value(TYPE_DOUBLE, bits)))
        return hash;
    uint8_t buffer[NUMBER_ROOM];
    const lj_numeral numeral = lj_spell_number(number, buffer);
    const lj_significant digits = lj_significant_digits(&numeral);
    spend(t, digits.count / 8);
    for (size_t i = 0; i < digits.count; i++)
        hash = stir(hash + numeral_digit(&numeral, digits.first + i));
    return hash;
}

/* It is the same for all that are equal, whatever the order of members or the spelling of numbers.
 */
static uint64_t hash_of(lj_trial *t, libjson_value value, uint64_t seed, size_t levels) {
    if (libjson_kind_of(value) == LIBJSON_STRING)
        return spend(t, 1 + length_of(value) / 32),
               quick_hash(text_of(value), length_of(value), seed);
    if (libjson_kind_of(value) == LIBJSON_NUMBER)
        return hash_of_number(t, value, seed);
    uint64_t hash = stir(seed + type_of(value));
    if (!is_container(value) || !levels || !spend(t, 2 * libjson_size(value)))
        return hash;
    const lj_arena_mark before = t->doc->arena.top;
    if (is_object(value) && libjson_size(value) > 1 &&
        is_failure(value = node_value(lj_node_from(t->doc, value, true))))
        return give_up(t, LIBJSON_ERROR_MEMORY);
    libjson_value key, child;
    for (size_t position = 0; next_child(value, &position, &key, &child);) {
        const uint64_t own = hash_of(t, child, seed, levels - 1);
        hash = is_object(value) ? hash + quick_hash(text_of(key), length_of(key), own)
                                : stir(stir(hash) + own);
    }
    t->doc->arena.top = before;
    return hash;
}

typedef struct element {
    uint64_t hash;
    uint32_t at, before; /* its entry; and the last one in its chain, from 1 */
} element;

bool lj_find_repeat(lj_trial *t, size_t at, size_t places[2]) {
    libjson_doc *doc = t->doc;
    const lj_arena_mark before = doc->arena.top;
    const size_t size = size_at(t, at),
                 chain_count = size > FEW_ELEMENTS ? power_of_two_from(size) : 1;
    element *elements = lj_doc_take(doc, size_of_many(size, sizeof *elements) +
                                             size_of_many(chain_count, sizeof(uint32_t)));
    if (!elements)
        return give_up(t, LIBJSON_ERROR_MEMORY);
    uint32_t *chains = memset(elements + size, 0, chain_count * sizeof *chains);
    if (size > FEW_ELEMENTS && !doc->hash_key[0] && !doc->hash_key[1])
        lj_make_hash_key(doc->hash_key);
    const uint64_t seed = size > FEW_ELEMENTS ? doc->hash_key[0] : 0;
    bool is_found = false;
    for (size_t i = 0, child = at + 1; i < size && !is_found && t->fuel >= 0;
         i++, child = tape_skip(t->tape, child)) {
        const libjson_value value = tape_value(t->tape, child);
        const uint64_t hash = hash_of(t, value, seed, LEVELS_HASHED);
        uint32_t *chain = &chains[hash >> 32 & (chain_count - 1)];
        for (size_t j = *chain; j && !is_found && spend(t, 1); j = elements[j - 1].before) {
            is_found = elements[j - 1].hash == hash &&
                       lj_are_equal(t, tape_value(t->tape, elements[j - 1].at), value);
            places[0] = j - 1;
            places[1] = i;
        }
        elements[i] = (element){hash, (uint32_t)child, *chain};
        *chain = (uint32_t)i + 1;
    }
    doc->arena.top = before;
    return is_found;
}
