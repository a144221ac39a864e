/* What is inside a libjson_value. The end of the public header says which parts are frozen. */
#ifndef LJ_VALUE_H
#define LJ_VALUE_H

#include "core/error.h"
#include "dom/tape.h"
#include "number/double.h"

/* The low byte of the tag: a kind, and above it a form. */
enum lj_type {
    TYPE_UNDEFINED = LIBJSON_UNDEFINED,
    TYPE_FAILURE = LIBJSON_UNDEFINED | 0x10, /* high half: the status; as_: a message */
    TYPE_NULL = LIBJSON_NULL,
    TYPE_FALSE = LIBJSON_BOOL,
    TYPE_TRUE = LIBJSON_BOOL | 0x10,

    TYPE_INT64 = LIBJSON_NUMBER,
    TYPE_DOUBLE = LIBJSON_NUMBER | 0x10,
    TYPE_ROUNDED = LIBJSON_NUMBER | 0x20,
    TYPE_UINT64 = LIBJSON_NUMBER | 0x30,
    TYPE_MINUS_ZERO = LIBJSON_NUMBER | 0x60, /* a double that was written as the integer -0 */

    /* High half: the length; as_: the text, with a NUL and LJ_PADDING after it. */
    TYPE_NUMBER_TEXT = LIBJSON_NUMBER | 0x40,
    TYPE_BIGINT = LIBJSON_NUMBER | 0x50,
    TYPE_STRING = LIBJSON_STRING,            /* needs no escapes */
    TYPE_ESCAPED = LIBJSON_STRING | 0x10,    /* may need some */
    TYPE_SURROGATES = LIBJSON_STRING | 0x20, /* holds a lone surrogate */
    TYPE_RAW = LIBJSON_RAW,

    /* High half: the index of the opening bracket; as_: the lj_tape. */
    TYPE_TAPE_ARRAY = LIBJSON_ARRAY,
    TYPE_TAPE_OBJECT = LIBJSON_OBJECT,

    /* as_: the lj_node. */
    TYPE_NODE_ARRAY = LIBJSON_ARRAY | 0x10,
    TYPE_NODE_OBJECT = LIBJSON_OBJECT | 0x10,

    TYPE_CUSTOM = LIBJSON_CUSTOM, /* as_: the lj_custom */
    TYPE_DATE = LIBJSON_DATE,     /* as_: milliseconds, a double */
};

/* A parsed container has the `life` of its tape in its tag. That starts as the bit for layout 1,
 * and counts in steps of the next. */
#define TAG_LAYOUT_1 0x200U
#define TAG_LIFE 0x400U

typedef struct lj_custom {
    libjson_callback to_json;
    void *user;
} lj_custom;

#define UNDEFINED ((libjson_value){0})

INLINE uint8_t type_of(libjson_value value) {
    return (uint8_t)value.tag_;
}

INLINE libjson_value word_value(uint8_t type, uint64_t word) {
    return (libjson_value){type, {.bits_ = word}};
}

/* The whole word is set, also where a pointer is only its first half. */
INLINE libjson_value pointer_value(uint8_t type, const void *pointer, size_t high) {
    return (libjson_value){halves(type, high), {.bits_ = (uintptr_t)pointer}};
}

INLINE const uint8_t *text_of(libjson_value value) {
    return value.as_.pointer_;
}

INLINE size_t length_of(libjson_value value) {
    return high_half(value.tag_);
}

INLINE bool has_text(libjson_value value, const void *text, size_t length) {
    return length_of(value) == length && memcmp(text_of(value), text, length) == 0;
}

INLINE bool has_nul(libjson_value string) {
    return type_of(string) != TYPE_STRING && memchr(text_of(string), '\0', length_of(string));
}

INLINE bool is_undefined(libjson_value value) {
    return libjson_kind_of(value) == LIBJSON_UNDEFINED;
}

INLINE bool is_primitive(libjson_value value) {
    return (unsigned)libjson_kind_of(value) - LIBJSON_NULL <= LIBJSON_STRING - LIBJSON_NULL;
}

INLINE bool is_object(libjson_value value) {
    return libjson_kind_of(value) == LIBJSON_OBJECT;
}

INLINE bool is_array(libjson_value value) {
    return libjson_kind_of(value) == LIBJSON_ARRAY;
}

INLINE bool is_container(libjson_value value) {
    return is_array(value) || is_object(value);
}

INLINE bool is_on_tape(libjson_value value) {
    return type_of(value) == TYPE_TAPE_ARRAY || type_of(value) == TYPE_TAPE_OBJECT;
}

INLINE bool is_node(libjson_value value) {
    return type_of(value) == TYPE_NODE_ARRAY || type_of(value) == TYPE_NODE_OBJECT;
}

INLINE bool is_number_text(libjson_value value) {
    return type_of(value) == TYPE_NUMBER_TEXT || type_of(value) == TYPE_BIGINT;
}

/* Whether it points to text, which a copy must copy too. */
INLINE bool has_own_text(libjson_value value) {
    return libjson_kind_of(value) == LIBJSON_STRING || type_of(value) == TYPE_RAW ||
           is_number_text(value);
}

/* As a writer has it, a hole in an array is null. */
INLINE libjson_value null_for_hole(libjson_value element) {
    return type_of(element) == TYPE_UNDEFINED ? word_value(TYPE_NULL, 0) : element;
}

INLINE bool is_double(libjson_value number) {
    return type_of(number) == TYPE_DOUBLE || type_of(number) == TYPE_ROUNDED ||
           type_of(number) == TYPE_MINUS_ZERO;
}

/* Whether two containers are one and the same. */
INLINE bool is_identical(libjson_value a, libjson_value b) {
    return a.tag_ == b.tag_ && a.as_.bits_ == b.as_.bits_;
}

/* ---- Failures ---- */

/* `message` lives at least as long as the document; NULL stands for the status's own text. */
INLINE libjson_value failure(libjson_status status, const char *message) {
    return pointer_value(TYPE_FAILURE, message, status);
}

#define OUT_OF_MEMORY failure(LIBJSON_ERROR_MEMORY, NULL)

INLINE bool is_failure(libjson_value value) {
    return type_of(value) == TYPE_FAILURE;
}

INLINE libjson_status status_of(libjson_value value) {
    return is_failure(value) ? (libjson_status)high_half(value.tag_) : LIBJSON_OK;
}

/* Sets the error that a failure stands for, and returns its code. */
COLD libjson_status lj_fail_with(lj_error *error, libjson_value failure);

/* ---- Numbers ---- */

/* A number that is held as text, taken apart. */
lj_numeral lj_numeral_of(libjson_value number);

INLINE bool is_finite_number(libjson_value number) {
    return !is_double(number) || (number.as_.bits_ & DOUBLE_INFINITY) != DOUBLE_INFINITY;
}

/* A finite number's text: its own, or what is written for it in a buffer of NUMBER_ROOM. */
lj_numeral lj_spell_number(libjson_value number, uint8_t *buffer);

/* The bits of the double that JavaScript would have for this number. */
uint64_t lj_double_bits(libjson_value number);

/* Here a NaN equals a NaN. */
INLINE bool equal_doubles(double a, double b) {
    return a == b || (a != a && b != b);
}

/* -1 if `a` is less, 1 if it is more, and 0 if libjson_equal would say that they are equal; or
 * UNORDERED for a NaN and a number that is none. */
int lj_compare_numbers(libjson_value a, libjson_value b);
enum { UNORDERED = 2 };

/* Whether what is written for the double with these bits has just the value of `number`. */
bool lj_is_written_as(libjson_value number, uint64_t bits);

/* The same for the double that is nearest to it. */
bool lj_survives_as_double(libjson_value number);

/* Sets the error for a number that does not, and returns its code. */
COLD libjson_status lj_fail_to_round(lj_error *error, libjson_value number, uint64_t bits);

/* Writes a number that is not held as text; see number/write.h. */
uint8_t *lj_write_number(uint8_t *to, libjson_value number);

/* ---- From the tape ---- */

extern const uint8_t lj_type_of_kind[256];

INLINE const lj_tape *tape_of(libjson_value container) {
    return container.as_.pointer_;
}

INLINE size_t index_of(libjson_value container) {
    return high_half(container.tag_);
}

/* Whether this is a parsed container that was kept while its document was parsed into again, or
 * reset. That is the easiest mistake to make, and would otherwise read some other value's
 * entries. */
INLINE bool is_dead(libjson_value value) {
    return is_on_tape(value) && unlikely(((uint32_t)value.tag_ ^ tape_of(value)->life) >= TAG_LIFE);
}

/* The value itself, or a failure if it is dead. */
INLINE libjson_value unless_dead(libjson_value value) {
    return is_dead(value)
               ? failure(LIBJSON_ERROR_MISUSE,
                         "a value was used after its document was parsed into again, or reset")
               : value;
}

INLINE libjson_value tape_string(const uint8_t *text, uint8_t type, uint64_t span) {
    return pointer_value(type, text + low_half(span) + 1, high_half(span) - low_half(span) - 1);
}

INLINE libjson_value tape_number_text(const uint8_t *text, uint64_t span) {
    return pointer_value(TYPE_NUMBER_TEXT, text + low_half(span), high_half(span) - low_half(span));
}

/* Of the kinds that a tape has, strings and containers are those with this bit. */
_Static_assert(LIBJSON_STRING == 4 && LIBJSON_ARRAY == 5 && LIBJSON_OBJECT == 6,
               "see value_of_entry");

INLINE libjson_value value_of_entry(const lj_tape *tape, size_t index, uint8_t kind,
                                    uint64_t word) {
    uint8_t type = lj_type_of_kind[kind];
    if (!(type & 4))
        return likely(type != TYPE_NUMBER_TEXT) ? word_value(type, word)
                                                : tape_number_text(tape->text, word);
    if (!(type & 3))
        return tape_string(tape->text, type, word);
    return (libjson_value){halves(type | tape->life, index), {.bits_ = (uintptr_t)tape}};
}

INLINE libjson_value tape_value(const lj_tape *tape, size_t index) {
    return value_of_entry(tape, index, tape->kinds[index], tape->words[index]);
}

#endif
