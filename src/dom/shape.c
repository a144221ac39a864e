#include "dom/shape.h"

#include "dom/build.h"
#include "dom/wire.h"
#include "number/float.h"
#include "number/time.h"
#include "number/write.h"

#include <stdatomic.h>

uint64_t lj_new_program_id(void) {
    static _Atomic uint64_t last;
    return atomic_fetch_add_explicit(&last, 1, memory_order_relaxed) + 1;
}

/* ---- The index of keys ---- */

enum { MULTIPLIERS_TRIED = 64 };

static void take_slot(lj_key_slot *slot, lj_key_slot key, const lj_member *m) {
    const uint8_t form = m->part.shape->form;
    const bool is_plain =
        (form == FORM_TEXT || form == FORM_C_STRING) && !m->present && m->number < 64;
    key.member = m;
    key.care = slot->care | (is_plain ? 0 : CARE_FOR_MEMBER);
    key.number = m->number % 64;
    key.length_at = form == FORM_TEXT ? offsetof(libjson_text, length) : 0;
    key.offset = (uint32_t)m->part.offset;
    *slot = key;
}

/* Returns how many members have found their slot taken. */
static size_t fill_slots(lj_shape *shape, size_t slot_count, uint64_t multiplier) {
    shape->index.multiplier = multiplier;
    const uint8_t care = shape->refuses_unknown || shape->rest ? CARE_FOR_OTHERS : 0;
    for (size_t i = 0; i < slot_count; i++)
        shape->index.slots[i] = (lj_key_slot){.length = UINT8_MAX, .care = care};
    size_t clashes = 0;
    for (size_t i = 0; i <= shape->table.mask; i++) {
        const lj_member *m = shape->table.places[i];
        if (!m || m->owner != shape->id)
            continue;
        const lj_key_slot key = slot_for_key((const uint8_t *)m->key.text, m->key.length);
        lj_key_slot *slot = find_slot(&shape->index, key);
        clashes += slot->member != NULL;
        if (slot->member || m->key.length > LONGEST_SURE_KEY)
            slot->care |= CARE_FOR_OTHERS;
        else
            take_slot(slot, key, m);
    }
    return clashes;
}

void lj_index_members(lj_shape *shape, lj_key_slot *slots, size_t key_count) {
    const size_t slot_count = slots_for(key_count);
    shape->index = (lj_key_index){slots, 0, leading_zeros(slot_count) + 1};
    shape->is_plain = shape->member_count <= 64 && !shape->keeps_order && !shape->rest;
    uint64_t best = 0;
    size_t fewest = SIZE_MAX;
    for (uint64_t seed = 1; fewest && seed <= MULTIPLIERS_TRIED; seed++) {
        const uint64_t multiplier = stir(stir(seed)) | 1;
        const size_t clashes = fill_slots(shape, slot_count, multiplier);
        best = clashes < fewest ? multiplier : best;
        fewest = min_size(clashes, fewest);
    }
    if (fewest)
        fill_slots(shape, slot_count, best);
}

const lj_member *lj_member_at(const lj_shape *pick, size_t position) {
    uint8_t digits[NUMBER_ROOM] = {0};
    return member_named(pick, digits, (size_t)(write_uint64(digits, position) - digits));
}

const lj_member *lj_only_case_for(const lj_shape *choice, libjson_kind kind) {
    const lj_member *found = NULL;
    for (const lj_member *m = choice->members; m < choice->members + choice->member_count; m++) {
        if (!may_take(m->part.shape, kind))
            continue;
        if (found)
            return NULL;
        found = m;
    }
    return found;
}

/* ---- Storing ---- */

static libjson_value converted(libjson_value number) {
    lj_number n = lj_read_number(text_of(number), text_of(number) + length_of(number));
    return n.kind == NUMBER_TEXT ? number : word_value(lj_type_of_kind[n.kind], n.word);
}

libjson_value lj_unskim(libjson_doc *doc, libjson_value value) {
    if (is_on_tape(value) && tape_of(value) == &doc->tape)
        tape_finish_numbers(&doc->tape, index_of(value), tape_skip(&doc->tape, index_of(value)));
    if (type_of(value) != TYPE_NUMBER_TEXT || type_of(value = converted(value)) != TYPE_NUMBER_TEXT)
        return value;
    return lj_copy_text(doc, TYPE_NUMBER_TEXT, text_of(value), length_of(value)); /* for its NUL */
}

static bool store_whole(const lj_shape *shape, libjson_value number, void *to) {
    int64_t negative;
    uint64_t bits;
    if (libjson_as_uint64(number, &bits)
            ? bits > shape->most
            : !shape->is_signed || !libjson_as_int64(number, &negative) ||
                  ~(bits = (uint64_t)negative) > shape->most)
        return false;
    store_integer(to, shape->size, bits);
    return true;
}

/* Only a number that was given as infinite may become so. */
static bool is_infinite(libjson_value number) {
    return is_double(number) && (number.as_.bits_ & ~DOUBLE_SIGN) == DOUBLE_INFINITY;
}

static bool store_double(libjson_value number, void *to) {
    const uint64_t bits = lj_double_bits(number);
    store64(to, bits);
    return (bits & ~DOUBLE_SIGN) != DOUBLE_INFINITY || is_infinite(number);
}

static bool store_float(libjson_value number, void *to) {
    const uint64_t word = number.as_.bits_;
    const bool negative = type_of(number) == TYPE_INT64 && word >> 63;
    uint32_t bits;
    if (is_number_text(number)) {
        const lj_numeral numeral = lj_numeral_of(number);
        bits = lj_float_of_numeral(&numeral);
    } else {
        bits = is_double(number) ? lj_float_of_double(word)
                                 : lj_float_of_integer(negative ? -word : word, negative);
    }
    store32(to, bits);
    return (bits & ~FLOAT_SIGN) != FLOAT_INFINITY || is_infinite(number);
}

static bool store_number(const lj_shape *shape, libjson_value number, void *to, bool skimmed) {
    if (shape->form == FORM_FLOAT)
        return store_float(number, to);
    if (shape->form == FORM_DECIMAL || shape->form == FORM_EPOCH)
        return lj_store_scaled(shape, number, to);
    number = skimmed && type_of(number) == TYPE_NUMBER_TEXT ? converted(number) : number;
    return shape->form == FORM_DOUBLE
               ? store_double(number, to)
               : shape->form == FORM_INTEGER && store_whole(shape, number, to);
}

static bool store_quoted(const lj_shape *shape, libjson_value string, void *to) {
    if (shape->wire.is_key && (strpbrk(string.as_.text_, ".eE") || has_text(string, "-0", 2)))
        return false;
    const libjson_value number = lj_number_in_quotes(string);
    return !is_undefined(number) && (!is_double(number) || shape->form != FORM_INTEGER) &&
           store_number(shape, number, to, true);
}

static bool store_name(const lj_shape *shape, libjson_value string, void *to) {
    const lj_member *name = member_named(shape, text_of(string), length_of(string));
    if (name || (name = shape->other))
        store_integer(to, shape->size, name->number);
    return name != NULL;
}

static bool store_string(const lj_shape *shape, libjson_value string, void *to) {
    const char *text = string.as_.text_;
    const size_t length = length_of(string);
    switch (shape->form) {
    case FORM_TEXT: memcpy(to, &(libjson_text){text, length}, sizeof(libjson_text)); return true;
    case FORM_C_STRING: store_pointer(to, text); return !has_nul(string);
    case FORM_CHARS: return length < shape->size && !has_nul(string) && memcpy(to, text, length);
    case FORM_TIME: return lj_read_time(text_of(string), length, shape->wire.has_loose_offset, to);
    case FORM_ENUM: return store_name(shape, string, to);
    default: return shape->wire.is_quoted && store_quoted(shape, string, to);
    }
}

/* A fraction is the nearest double to a parse too, and so passes. */
static bool is_written_back(const lj_shape *shape, libjson_value value, const void *stored) {
    if (shape->form == FORM_DOUBLE) {
        value = type_of(value) == TYPE_NUMBER_TEXT ? converted(value) : value;
        return is_double(value) || lj_is_written_as(value, load64(stored));
    }
    uint8_t text[WIRE_NUMBER_ROOM + TIME_ROOM];
    const size_t quotes = shape->form != FORM_TIME;
    const uint8_t *end = quotes ? lj_write_wire_number(text, shape, stored)
                                : lj_write_time(text, *(const libjson_time *)stored);
    return end && libjson_kind_of(value) == LIBJSON_STRING &&
           has_text(value, text + quotes, (size_t)(end - text) - 2 * quotes);
}

libjson_status lj_store(libjson_doc *doc, const lj_shape *shape, libjson_value value, void *to,
                        bool skimmed) {
    if (shape->form == FORM_TAG) {
        if (!is_tag_of(shape->case_for, value))
            return LIBJSON_ERROR_SHAPE;
        if (!(shape = shape->item.shape))
            return LIBJSON_OK;
    }
    if (shape->form == FORM_VALUE) {
        value = skimmed ? lj_unskim(doc, value) : value;
        memcpy(to, &value, sizeof value);
        return status_of(value);
    }
    const libjson_kind kind = libjson_kind_of(value);
    if (kind == LIBJSON_STRING && (shape->form == FORM_BYTES || shape->form == FORM_FIXED_BYTES))
        return lj_store_bytes(doc, shape, value, to);
    const bool fits = kind == LIBJSON_STRING   ? store_string(shape, value, to)
                      : kind == LIBJSON_NUMBER ? store_number(shape, value, to, skimmed)
                      : kind == LIBJSON_NULL
                          ? shape->form == FORM_NULL
                          : shape->form == FORM_BOOL && libjson_as_bool(value, to);
    return fits && (likely(!shape->wire.is_exact) || is_written_back(shape, value, to))
               ? LIBJSON_OK
               : LIBJSON_ERROR_SHAPE;
}

/* ---- Loading ---- */

const lj_member *lj_name_of(const lj_shape *shape, const void *from) {
    const uint64_t number = load_integer(shape, from);
    for (size_t i = 0; i < shape->member_count; i++)
        if (shape->members[i].number == number && shape->members[i].key.text)
            return &shape->members[i];
    return NULL;
}
