#include "parse/refusals.h"

#include "dom/node.h"

libjson_status lj_refuse_repeated_key(libjson_doc *doc, size_t *entry) {
    const lj_tape *tape = &doc->tape;
    size_t first = tape->count;
    for (size_t open = 0; open < first; open++) {
        if (tape_unmarked(tape->kinds[open]) != TAPE_OBJECT)
            continue;
        lj_arena_mark mark = doc->arena.top;
        lj_node *seen = lj_node_new(doc, true, high_half(tape->words[open]) / 2);
        if (!seen)
            return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
        for (size_t key = open + 1; key < first && !tape_closes(tape->kinds[key]);
             key = tape_skip(tape, key + 1)) {
            size_t before = seen->size;
            lj_node_put(seen, tape_value(tape, key), UNDEFINED); /* has room, so cannot fail */
            first = seen->size == before ? key : first;
        }
        doc->arena.top = mark;
    }
    *entry = first;
    return first == tape->count
               ? LIBJSON_OK
               : lj_fail_hinting(&doc->error, LIBJSON_ERROR_REPEATED_KEY, "a repeated key",
                                 "allowed without LIBJSON_REJECT_REPEATED_KEYS");
}

static bool survives(libjson_value number, uint32_t flags) {
    if (!is_number_text(number))
        return type_of(number) != TYPE_ROUNDED &&
               (!is_double(number) || lj_survives_as_double(number));
    if (!(flags & LIBJSON_ECMASCRIPT)) {
        const lj_numeral numeral = lj_numeral_of(number);
        if (flags & LIBJSON_KEEP_NUMBERS || numeral.plain ||
            lj_number_of_numeral(&numeral).kind == NUMBER_TEXT)
            return true;
    }
    return lj_survives_as_double(number);
}

libjson_status lj_refuse_rounding(libjson_doc *doc, uint32_t flags, size_t *entry) {
    for (*entry = 0; *entry < doc->tape.count; ++*entry) {
        const libjson_value value = tape_value(&doc->tape, *entry);
        if (libjson_kind_of(value) == LIBJSON_NUMBER && !survives(value, flags))
            return lj_fail_to_round(&doc->error, value, lj_double_bits(value));
    }
    return LIBJSON_OK;
}
