/* libjson: from JSON to C structs, and back. The rules at the top of json.h hold here too.
 * SPDX-License-Identifier: MIT
 *
 * Describe a struct in a table, make a binding from the table once, and use it for every text:
 *
 *     typedef struct item { const char *sku; uint32_t count; } item;
 *
 *     static const libjson_field item_fields[] = {
 *         LIBJSON_FIELD(item, sku),
 *         LIBJSON_FIELD(item, count, .default_json = "1"),
 *     };
 *     static const libjson_struct item_struct = LIBJSON_STRUCT(item, item_fields);
 *
 * These macros need C11. json.hpp has them for C++.
 */
#ifndef LIBJSON_STRUCT_H
#define LIBJSON_STRUCT_H

#include "json.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Types for members ---------------------------------------------------------------------- */

/** A string with its length. Unlike a `const char *`, it can hold a NUL. One that was parsed has a
 *  NUL after it too. */
typedef struct libjson_text {
    const char *data;
    size_t length;
} libjson_text;

/** Binary data, which JSON holds as a string: see `encoding`. */
typedef struct libjson_bytes {
    const uint8_t *data;
    size_t length;
} libjson_bytes;

/** A time as RFC 3339 has it, such as "2026-12-20T14:30:00.25+01:00". Digits past the nanosecond
 *  are dropped, and a leap second reads as the second after it. A fraction is written with 3, 6 or
 *  9 digits. */
typedef struct libjson_time {
    int64_t seconds;        /**< since the start of 1970 in UTC, whatever the offset */
    int32_t nanoseconds;    /**< from 0 to 999,999,999 */
    int32_t offset_minutes; /**< how far the written time is ahead of UTC; 0 is written as Z */
} libjson_time;

/* ---- Describing a struct -------------------------------------------------------------------- */

/* Each of the next five macros makes a libjson_field, and deduces the C type of what it is given.
 * The options of libjson_field may follow, as in LIBJSON_FIELD(item, price, .key = "unit-price").
 *
 * A member, an element or a map's value can have these types:
 *
 *   bool, any integer, float, double       a number must fit, and an integer must be exact
 *   an enum or integer, with `names`       a string that is one of the names
 *   const char *, char *, libjson_text     a string
 *   char[N]                                a string of fewer than N bytes
 *   libjson_time                           a string that is a time
 *   libjson_bytes                          a string of base64
 *   uint8_t[N], with `encoding`            a string that encodes just N bytes
 *   libjson_value                          anything, null too
 *   a struct or a union, with `of`         an object, or what the union takes
 *   a pointer to any of these              the same; or null or nothing, which give NULL
 *   anything else, with `codec`            whatever the codec takes
 *
 * Only gcc and clang can deduce that something is a pointer. With another compiler, add
 * `.pointee_size = sizeof(T)` to the options of a pointer to a struct. */

/** LIBJSON_FIELD(type, member): one value. */
#define LIBJSON_FIELD(type, ...) LIBJSON_FIELD_(type, __VA_ARGS__, )

/** LIBJSON_LIST(type, member, count): an array of any length. `member` points to the elements, and
 *  the integer member `count` has their number. An empty list is NULL and 0. */
#define LIBJSON_LIST(type, member, ...) LIBJSON_LIST_(type, member, __VA_ARGS__, )

/** LIBJSON_FIXED_LIST(type, member): a C array. The JSON array must have just as many elements. */
#define LIBJSON_FIXED_LIST(type, ...) LIBJSON_FIXED_LIST_(type, __VA_ARGS__, )

/** LIBJSON_MAP(type, member, count, entry): an object with any keys. It is held as a list of
 *  structs of the type `entry`, in the order of the text. Each has a member named `key`, which is a
 *  string or an integer, and one named `value`. */
#define LIBJSON_MAP(type, member, count, ...) LIBJSON_MAP_(type, member, count, __VA_ARGS__, )

/** LIBJSON_OPAQUE(type, member, .codec = &codec): as LIBJSON_FIELD, but nothing is deduced. It is
 *  for a pointer to an incomplete type, on which the others do not compile. */
#define LIBJSON_OPAQUE(type, ...) LIBJSON_OPAQUE_(type, __VA_ARGS__, )

/** LIBJSON_REST(type, member): a libjson_value that gets an editable object of all the members that
 *  have no field. They are written last. Undefined or null is written as none. */
#define LIBJSON_REST(type, member) LIBJSON_REST_(type, member)

/** LIBJSON_STRUCT(type, fields) makes a libjson_struct from an array. Its options may follow. Take
 *  care that the fields are those of this `type`, and that each `of` describes the member's own
 *  type: only their sizes can be checked. */
#define LIBJSON_STRUCT(type, ...) LIBJSON_STRUCT_(type, __VA_ARGS__, )

/** LIBJSON_UNION(type, kind, cases) makes a libjson_struct that holds one of several things. `kind`
 *  is the enum or integer member that says which. The options `tag` and `by_key` say how the JSON
 *  shows it. With neither, the first case that fits is taken, and the cases have no keys. */
#define LIBJSON_UNION(type, kind, ...) LIBJSON_UNION_(type, kind, __VA_ARGS__, )

/** LIBJSON_CASE(type, member, number): a case of a union, which is in `member` when the union's
 *  kind is `number`. The members of cases may overlap. For a list or a map, use a bare struct.
 *
 *  Its `key` is the value of the tag, or under `by_key` its own key. One case may have no key, and
 *  is then for any other object. If that is a libjson_value, it keeps the object whole. */
#define LIBJSON_CASE(type, member, ...) LIBJSON_CASE_(type, member, __VA_ARGS__, )

/** LIBJSON_EMPTY_CASE(number): a case that holds nothing. Its JSON is an object with no members to
 *  read; or in a union whose first fitting case is taken, null. */
#define LIBJSON_EMPTY_CASE(...) LIBJSON_EMPTY_CASE_(__VA_ARGS__, )

/** The `names` option, from an array of libjson_name. */
#define LIBJSON_NAMES(array)                                                                       \
    { (array), sizeof(array) / sizeof *(array) }

/** The `present` or the `null` option, from a bool member. */
#define LIBJSON_PRESENT(type, member)                                                              \
    _Generic(((type *)0)->member, bool : offsetof(type, member) + 1)

/** One name of an enum. If a number has several, the first is written. A name that is NULL stands
 *  for any other string, and cannot be written. */
typedef struct libjson_name {
    const char *name;
    int64_t number;
} libjson_name;

/** How bytes are held in a string. Either kind of base64 reads both alphabets of RFC 4648, with or
 *  without padding, and passes over line breaks. Hex is read in both cases. */
typedef enum libjson_encoding {
    LIBJSON_BASE64 = 1,    /**< written with + and /, and padded */
    LIBJSON_BASE64URL = 2, /**< written with - and _, and not padded */
    LIBJSON_HEX = 3        /**< written in lower case */
} libjson_encoding;

/** What a time is counted in, if it is a number. */
typedef enum libjson_unit {
    LIBJSON_SECONDS = 1,
    LIBJSON_MILLISECONDS = 2,
    LIBJSON_MICROSECONDS = 3,
    LIBJSON_NANOSECONDS = 4
} libjson_unit;

/** Converts a member that libjson has no type for. Either function may be NULL if it is not needed.
 *  Both may be called on several threads at once, and more than once for one value. Do not count
 *  on the order of the calls, or on what the struct's other members hold during one. */
typedef struct libjson_codec {
    /** Converts `value` and stores it in `member`, which starts as all zeros. It returns
     *  LIBJSON_ERROR_SHAPE if the value is not acceptable. If it needs memory, it should call
     *  libjson_allocate, because no callback frees a struct. */
    libjson_status (*read)(void *user, libjson_doc *doc, libjson_value value, void *member);
    /** Returns the value to write, which it builds in `doc`. It may also return undefined to leave
     *  the member out, or libjson_fail. */
    libjson_value (*write)(void *user, libjson_doc *doc, const void *member);
    void *user;
    const char *expected; /**< for messages, such as "a UUID" */
    size_t size;          /**< of the member, so that a wrong one is refused; 0 for any */
    /** A codec that converts a struct may be called again from within, and each such level takes
     *  stack. It is not called if this many codecs are running already, and that is
     *  LIBJSON_ERROR_DEPTH. 0 means 80. For more, allow 1 KiB of stack for each. */
    uint64_t max_nesting;
    uint64_t reserved_[2];
} libjson_codec;

/** The C types that the macros tell apart. An integer may have 1, 2, 4 or 8 bytes. */
typedef enum libjson_type {
    LIBJSON_TYPE_OTHER = 0, /**< `of` or `codec` says what it is */
    LIBJSON_TYPE_BOOL = 1,
    LIBJSON_TYPE_SIGNED = 2,
    LIBJSON_TYPE_UNSIGNED = 3,
    LIBJSON_TYPE_FLOAT = 4,
    LIBJSON_TYPE_DOUBLE = 5,
    LIBJSON_TYPE_C_STRING = 6,
    LIBJSON_TYPE_TEXT = 7,
    LIBJSON_TYPE_CHARS = 8,
    LIBJSON_TYPE_TIME = 9,
    LIBJSON_TYPE_VALUE = 10,
    LIBJSON_TYPE_BYTES = 11,
    LIBJSON_TYPE_BYTE_ARRAY = 12 /**< uint8_t[N]. Without `encoding` it is as any other */
} libjson_type;

/** Which of the macros a field stands for. */
typedef enum libjson_layout {
    LIBJSON_LAYOUT_ONE = 0,
    LIBJSON_LAYOUT_LIST = 1,
    LIBJSON_LAYOUT_FIXED_LIST = 2,
    LIBJSON_LAYOUT_MAP = 3,
    LIBJSON_LAYOUT_REST = 4,
    LIBJSON_LAYOUT_CASE = 5 /**< an empty one has the size 0 */
} libjson_layout;

/** Where something lies in its struct, and what it is. */
typedef struct libjson_member {
    size_t offset, size;
    libjson_type type;
} libjson_member;

/** One member of a struct. This is plain data, which another language can fill in. */
typedef struct libjson_field {
    /* The options. `of`, `names` and `codec` apply to each element of a list, or value of a map. */

    const char *key;                 /**< the key, if it is not the member's name */
    const struct libjson_struct *of; /**< for a struct; it may lead back to this one */
    struct {
        const libjson_name *list;
        size_t count;
    } names; /**< for an enum: LIBJSON_NAMES(array) */
    const libjson_codec *codec;

    /* Normally a member must be in the JSON, and must not be null. It may be absent if it is a
     * pointer other than a string, or has `default_json`, `present`, `optional` or `omit_empty`.
     * Such a member is left as zeros, and null counts as absent, except for a libjson_value, which
     * can hold it. */

    const char *default_json; /**< what an absent member gets, as JSON text */
    /** LIBJSON_PRESENT(type, flag) names a bool member. Parsing sets that if this member was there.
     *  Writing leaves this member out if it is false. */
    size_t present;
    /** What was absent is written as the 0, false or [] that it has become. But if JSON has no such
     *  value for it, as for a time or a struct that needs a string, then zeros are left out. */
    bool optional;
    /** Leaves the member out when writing, if it is 0, false or "", or is a list, a map or a
     *  libjson_value with nothing in it. */
    bool omit_empty;

    /* What the macros fill in. */

    libjson_layout layout;
    const char *name;
    size_t offset, size;  /**< of the member */
    size_t stride;        /**< the size of an element, or of a map's entry */
    libjson_member value; /**< one value; in a map's entry, and otherwise at offset 0 */
    size_t pointee_size;  /**< if not 0, the value is a pointer, and its `type` is the pointee's */
    libjson_member count; /**< of a list or a map, in the struct */
    libjson_member entry_key; /**< in a map's entry */
    int64_t number;           /**< of a case */

    /* More options. */

    const char *alias; /**< a second key that is read, and never written */
    /** LIBJSON_PRESENT(type, flag) names a bool member. Null then sets that flag and `present`, and
     *  leaves this member as zeros. While the flag is set, null is written. */
    size_t null;
    bool flatten; /**< the members of this struct or union stand in the object of its parent */

    /* These say how a value is written, and apply to each element too. */

    /** A number is read with or without quotes, and written with them. A float or a double can then
     *  also be "NaN", "Infinity" or "-Infinity". */
    bool quoted;
    /** The integer counts in units of so many decimal places, up to 18. With 2, it is 1990 for the
     *  number 19.9, and is written 19.90. A number that needs more places does not fit. */
    uint8_t decimals;
    uint8_t encoding; /**< a libjson_encoding, for bytes; 0 is LIBJSON_BASE64 */
    /** A libjson_unit. The time is a number of those since 1970, which may have a fraction. */
    uint8_t since_1970;
    bool loose_offset; /**< the offset of a time may also be written as +0100 or +01 */

    /** What would not be written back as the same data does not fit: an integer that a double would
     *  round; a time, bytes or a quoted integer that is spelled in another way than libjson writes
     *  it; and in an object, a null that would count as absent. It is not for a float, a quoted
     *  double or a time that is a number. */
    bool exact;
    /** A libjson_kind, for a libjson_value that is a case of a union whose first fitting case is
     *  taken. Only a value of that kind fits it. */
    uint8_t only;

    uint64_t reserved_[4 - sizeof(void *) / 4];
} libjson_field;

/** A struct. Members that have no field are zeroed by parsing, and are not written. */
typedef struct libjson_struct {
    /* The options. */

    bool refuse_unknown; /**< a key that is no field's is an error, and not passed over */
    /** The struct stands for the value of its one field, with no object around it. That is how to
     *  describe a root that is a list, a list of lists, or a map of lists. */
    bool bare;

    /* What the macro fills in. */

    const char *name; /**< for messages; may be NULL */
    size_t size;
    const libjson_field *fields;
    size_t field_count;
    uint64_t kind_offset; /**< of a union, whose fields are its cases */
    uint8_t kind_size;    /**< 0 if it is no union */
    uint8_t kind_type;    /**< a libjson_type */

    /* More options. */

    /** The JSON is an array, with an element for each field in turn. Those at the end that may be
     *  absent can be left off. */
    bool tuple;
    /** For a union: the object has the key of just one case, with that case's value. A key whose
     *  value is null does not count, unless its case can hold null. */
    bool by_key;
    uint32_t reserved32_[3 - sizeof(void *) / 4];
    /** For a union: the key of the string that names the case. The members of the case stand beside
     *  it. It may be anywhere in the object, and is written first. */
    const char *tag;
    uint64_t reserved_[3];
} libjson_struct;

/* ---- Bindings ------------------------------------------------------------------------------- */

/** A binding is a compiled description, which many threads may share. It keeps no pointer into the
 *  description.
 *
 *  This returns NULL if the description is wrong (LIBJSON_ERROR_MISUSE) or memory runs out, and
 *  stores the reason in `*status` unless that is NULL. A stream takes NULL to mean that there is
 *  no binding, so pass the result through libjson_required_binding. */
LIBJSON_API libjson_binding *libjson_binding_new(const libjson_allocator *allocator,
                                                 const libjson_struct *type,
                                                 libjson_status *status);

/** NULL is allowed. Structs that were parsed with it stay valid. */
LIBJSON_API void libjson_binding_free(libjson_binding *binding);

/** Checks a description as libjson_binding_new does. If it is wrong, libjson_doc_error then says
 *  which field is at fault, and why. This resets `doc`. */
LIBJSON_API libjson_status libjson_check_struct(libjson_doc *doc, const libjson_struct *type);

/** Resets `doc`, and parses `text` into the struct at `result`. Its strings, lists and pointees
 *  live in `doc`, as values do; the root of `doc` stays undefined.
 *
 *  The struct gets what you would get by parsing the text and then looking up each member. So the
 * whole text is validated, keys may come in any order, and the last of a repeated key wins. A float
 * is rounded once, from the decimal, unless a reviver or LIBJSON_ECMASCRIPT has made a double of
 * it. With a picker, the struct is made from the array of what is picked.
 *
 *  Valid JSON that does not fit the struct is LIBJSON_ERROR_SHAPE. The error then has the path of
 *  the member at fault, a missing one too, and its place. After any failure the struct is all
 *  zeros. */
LIBJSON_API libjson_status libjson_parse_struct(libjson_doc *doc, const char *text, size_t length,
                                                const libjson_binding *binding, void *result,
                                                const libjson_parse_options *options);

/** As libjson_stringify, for the struct at `object`, with its members in the order of the fields. A
 *  NULL string or pointer is left out of an object, and is null in an array; so is a NULL pointer
 *  in a map. An enum with no name, or a time that RFC 3339 cannot hold, is LIBJSON_ERROR_SHAPE.
 * Structs may nest as deep as `max_depth`, which is what ends a cycle.
 *
 *  With a replacer, `keys` or LIBJSON_ECMASCRIPT, the struct's JSON is first made whole in memory,
 *  and they see what parsing that gives. */
LIBJSON_API libjson_status libjson_stringify_struct(libjson_writer *writer,
                                                    const libjson_binding *binding,
                                                    const void *object,
                                                    const libjson_write_options *options);

/** As libjson_write_value, for a struct. So a struct can be a part of a larger text. */
LIBJSON_API libjson_status libjson_write_struct(libjson_writer *writer,
                                                const libjson_binding *binding, const void *object);

/** As libjson_parse_struct, but from a value, which may be parsed or built. It does not reset
 *  `doc`, and an error has a path but no line. The struct's lists are made in `doc`, and its
 *  strings point into the value, so both must outlive it.
 *
 *  A codec may call this with the `doc` that it was given. If it then returns this call's status,
 *  the error keeps its message, and its path goes on from the codec's member.
 *
 *  A float is rounded from the value's double, unless the number has kept its text. A built value
 *  that nests over 4,096 deep may be taken for a cycle, which is LIBJSON_ERROR_DEPTH. */
LIBJSON_API libjson_status libjson_to_struct(libjson_doc *doc, libjson_value value,
                                             const libjson_binding *binding, void *result);

/** Writes the struct with the default options, and parses that with LIBJSON_KEEP_NUMBERS. The
 *  result is an editable value in `doc`, which does not refer to the struct. If it is a failure,
 *  libjson_doc_error has the details.
 *
 *  A codec may call this with the `doc` that it was given. The struct is then written under the
 *  options of the call that is under way, and a failure that the codec returns keeps its path. */
LIBJSON_API libjson_value libjson_from_struct(libjson_doc *doc, const libjson_binding *binding,
                                              const void *object);

/** Gives a codec `size` bytes, aligned for any type. They are valid for as long as the values of
 *  `doc` are. It returns NULL if memory runs out. */
LIBJSON_API void *libjson_allocate(libjson_doc *doc, size_t size);

/* ---- How the macros work. Nothing from here on is for you to use. ---------------------------- */

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression) */
#define LIBJSON_MEMBER_(type, member) (((type *)0)->member)

#define LIBJSON_TYPE_OF_(x) _Generic(&(x), \
    char (*)[sizeof(x)]: LIBJSON_TYPE_CHARS, \
    const char (*)[sizeof(x)]: LIBJSON_TYPE_CHARS, \
    unsigned char (*)[sizeof(x)]: LIBJSON_TYPE_BYTE_ARRAY, \
    const unsigned char (*)[sizeof(x)]: LIBJSON_TYPE_BYTE_ARRAY, \
    default: _Generic((x), \
        bool: LIBJSON_TYPE_BOOL, \
        char: (char)-1 < 1 ? LIBJSON_TYPE_SIGNED : LIBJSON_TYPE_UNSIGNED, \
        signed char: LIBJSON_TYPE_SIGNED, unsigned char: LIBJSON_TYPE_UNSIGNED, \
        short: LIBJSON_TYPE_SIGNED, unsigned short: LIBJSON_TYPE_UNSIGNED, \
        int: LIBJSON_TYPE_SIGNED, unsigned: LIBJSON_TYPE_UNSIGNED, \
        long: LIBJSON_TYPE_SIGNED, unsigned long: LIBJSON_TYPE_UNSIGNED, \
        long long: LIBJSON_TYPE_SIGNED, unsigned long long: LIBJSON_TYPE_UNSIGNED, \
        float: LIBJSON_TYPE_FLOAT, \
        double: LIBJSON_TYPE_DOUBLE, \
        char *: LIBJSON_TYPE_C_STRING, const char *: LIBJSON_TYPE_C_STRING, \
        libjson_text: LIBJSON_TYPE_TEXT, \
        libjson_time: LIBJSON_TYPE_TIME, \
        libjson_value: LIBJSON_TYPE_VALUE, \
        libjson_bytes: LIBJSON_TYPE_BYTES, \
        default: LIBJSON_TYPE_OTHER))

#if defined(__GNUC__)
/* An array turns into a pointer in an expression, and so has another type there. */
#define LIBJSON_IS_ARRAY_(x) \
    (!__builtin_types_compatible_p(__typeof__(x), __typeof__(((void)0, (x)))))
#define LIBJSON_POINTS_(x) (sizeof(char[1 + (__builtin_classify_type(x) == 5)]) == 2 && \
    !LIBJSON_IS_ARRAY_(x) && \
    _Generic((x), char *: 0, const char *: 0, void *: 0, const void *: 0, default: 1))
#define LIBJSON_POINTEE_(x) (*__builtin_choose_expr(LIBJSON_POINTS_(x), (x), &(x)))
#define LIBJSON_VALUE_(at, x) \
    .value = {at, sizeof(x), LIBJSON_TYPE_OF_(LIBJSON_POINTEE_(x))}, \
    .pointee_size = LIBJSON_POINTS_(x) * sizeof LIBJSON_POINTEE_(x)
/* `layout`, unless the member is an array where a pointer is needed, or the other way round. */
#define LIBJSON_CHECKED_(layout, x, is_array) \
    (libjson_layout)(layout * sizeof(char[LIBJSON_IS_ARRAY_(x) == is_array ? 1 : -1]))
#else
#define LIBJSON_VALUE_(at, x) .value = {at, sizeof(x), LIBJSON_TYPE_OF_(x)}
#define LIBJSON_CHECKED_(layout, x, is_array) layout
#endif

#define LIBJSON_PLACE_(type, member) \
    .name = #member, .offset = offsetof(type, member), .size = sizeof LIBJSON_MEMBER_(type, member)
#define LIBJSON_PLAIN_(type, member) \
    {offsetof(type, member), sizeof LIBJSON_MEMBER_(type, member), \
     LIBJSON_TYPE_OF_(LIBJSON_MEMBER_(type, member))}
#define LIBJSON_ELEMENTS_(type, member, its_layout, is_array) LIBJSON_PLACE_(type, member), \
    .layout = LIBJSON_CHECKED_(its_layout, LIBJSON_MEMBER_(type, member), is_array), \
    .stride = sizeof *LIBJSON_MEMBER_(type, member)

#define LIBJSON_FIELD_(type, member, ...) \
    {LIBJSON_PLACE_(type, member), LIBJSON_VALUE_(0, LIBJSON_MEMBER_(type, member)), __VA_ARGS__}
#define LIBJSON_OPAQUE_(type, member, ...) {LIBJSON_PLACE_(type, member), \
    .value = {0, sizeof LIBJSON_MEMBER_(type, member), LIBJSON_TYPE_OTHER}, __VA_ARGS__}
#define LIBJSON_LIST_(type, member, counter, ...) \
    {LIBJSON_ELEMENTS_(type, member, LIBJSON_LAYOUT_LIST, 0), \
     LIBJSON_VALUE_(0, *LIBJSON_MEMBER_(type, member)), \
     .count = LIBJSON_PLAIN_(type, counter), __VA_ARGS__}
#define LIBJSON_FIXED_LIST_(type, member, ...) \
    {LIBJSON_ELEMENTS_(type, member, LIBJSON_LAYOUT_FIXED_LIST, 1), \
     LIBJSON_VALUE_(0, *LIBJSON_MEMBER_(type, member)), __VA_ARGS__}
#define LIBJSON_MAP_(type, member, counter, entry, ...) \
    {LIBJSON_ELEMENTS_(type, member, LIBJSON_LAYOUT_MAP, 0), \
     LIBJSON_VALUE_(_Generic(LIBJSON_MEMBER_(type, member), entry *: offsetof(entry, value), \
                             const entry *: offsetof(entry, value)), LIBJSON_MEMBER_(entry, value)), \
     .count = LIBJSON_PLAIN_(type, counter), .entry_key = LIBJSON_PLAIN_(entry, key), __VA_ARGS__}
#define LIBJSON_REST_(type, member) {LIBJSON_PLACE_(type, member), .layout = LIBJSON_LAYOUT_REST, \
    .value = {0, sizeof(libjson_value), \
              _Generic(LIBJSON_MEMBER_(type, member), libjson_value: LIBJSON_TYPE_VALUE)}}
#define LIBJSON_CASE_(type, member, kind, ...) {LIBJSON_PLACE_(type, member), \
    .layout = LIBJSON_LAYOUT_CASE, LIBJSON_VALUE_(0, LIBJSON_MEMBER_(type, member)), \
    .number = (kind), __VA_ARGS__}
#define LIBJSON_EMPTY_CASE_(kind, ...) \
    {.name = #kind, .layout = LIBJSON_LAYOUT_CASE, .number = (kind), __VA_ARGS__}
#define LIBJSON_UNION_(type, kind, array, ...) LIBJSON_STRUCT_(type, array, \
    .kind_offset = offsetof(type, kind), .kind_size = sizeof LIBJSON_MEMBER_(type, kind), \
    .kind_type = LIBJSON_TYPE_OF_(LIBJSON_MEMBER_(type, kind)), __VA_ARGS__)
#define LIBJSON_STRUCT_(type, array, ...) {.name = #type, .size = sizeof(type), .fields = (array), \
    .field_count = sizeof(array) / sizeof *(array), __VA_ARGS__}
/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */
/* clang-format on */

#ifdef __cplusplus
}
#endif

#endif
