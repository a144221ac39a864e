/* libjson: JSON.parse and JSON.stringify for C. This header is the reference.
 * SPDX-License-Identifier: MIT
 *
 * A document (libjson_doc) owns memory. You parse text into it, and read or build values
 * (libjson_value) in it. A writer turns a value back into text, and a stream splits a long input
 * into records. struct.h, query.h and patch.h build on these, and json.hpp wraps them for C++.
 *
 * These rules hold in all the headers:
 *
 *  - Text is UTF-8, and so are paths, on Windows too. The library never writes to your input. The
 *    input needs no padding and no closing NUL, and you may free it when the call returns.
 *  - A function whose name ends in _n takes a pointer and a length, where the one without _n takes
 *    a C string.
 *  - A value is valid until its document is parsed into again, reset or freed. Null, booleans,
 *    dates, integers and doubles are stored in the value itself, so they stay valid without the
 *    document. If you use a parsed array or object after the next parse or reset, the library
 *    notices: it has no children, and libjson_status_of gives LIBJSON_ERROR_MISUSE.
 *  - Many threads may read one document at once. For anything else, give each thread its own
 *    document, writer or stream.
 *  - Set an options struct to zero before you fill it in ({0} in C, {} in C++), or pass NULL for
 *    the defaults.
 *  - Making a document, a writer or a stream gives NULL if memory runs out. You need not check for
 *    that, because the other functions accept that NULL and report LIBJSON_ERROR_MEMORY.
 *  - No call needs more than 64 KiB of stack, however deep a document is.
 *  - A document or a string must be under 4 GiB, or under 1 GiB on a 32-bit system. A stream has no
 *    such limit.
 */
#ifndef LIBJSON_JSON_H
#define LIBJSON_JSON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LIBJSON_VERSION_MAJOR 1
#define LIBJSON_VERSION_MINOR 2
#define LIBJSON_VERSION_PATCH 0
#define LIBJSON_VERSION "1.2.0"

#if defined(__GNUC__) && !defined(_WIN32) /* a DLL has a list of its exports */
#define LIBJSON_API __attribute__((visibility("default")))
#else
#define LIBJSON_API
#endif

/* Defined at the end of this header. The library exports each one too, for other languages. */
#ifndef LIBJSON_INLINE
#define LIBJSON_INLINE static inline
#endif

/* ---- The library ---------------------------------------------------------------------------- */

/** The version of the library that is running, in the form of LIBJSON_VERSION. */
LIBJSON_API const char *libjson_version(void);

/** A kernel is the library's inner loops, compiled for one instruction set, such as "avx2". This
 *  gives the name of each kernel that the CPU can run, and NULL past the last. Index 0 is the one
 *  in use. That is the fastest, unless the environment variable LIBJSON_KERNEL names another when
 *  the library is first used. */
LIBJSON_API const char *libjson_kernel(size_t index);

/** Where a document, writer or stream gets its memory. Blocks must be aligned as malloc's are.
 *  `allocate` and `reallocate` return NULL to refuse; `reallocate` itself may be NULL. */
typedef struct libjson_allocator {
    void *(*allocate)(void *user, size_t size);
    void *(*reallocate)(void *user, void *block, size_t old_size, size_t new_size);
    void (*release)(void *user, void *block, size_t size);
    void *user;
} libjson_allocator;

/* ---- Errors --------------------------------------------------------------------------------- */

/** How a call ended. Later versions may add errors. */
typedef enum libjson_status {
    LIBJSON_OK = 0,

    /* These are not errors, but there is no result either. */
    LIBJSON_NO_TEXT = 1,    /**< the value to write is undefined */
    LIBJSON_NEED_INPUT = 2, /**< the stream has no complete record yet */
    LIBJSON_END = 3,        /**< the stream or search has no more results */

    /* The input is at fault. */
    LIBJSON_ERROR_SYNTAX = 10,
    LIBJSON_ERROR_EMPTY = 11,        /**< there is no value */
    LIBJSON_ERROR_TRUNCATED = 12,    /**< the text ends inside a value */
    LIBJSON_ERROR_TRAILING = 13,     /**< there is text after the value */
    LIBJSON_ERROR_ENCODING = 14,     /**< the text is not UTF-8 */
    LIBJSON_ERROR_REPEATED_KEY = 15, /**< only where an option forbids them */
    LIBJSON_ERROR_DEPTH = 16,        /**< nested past the limit */
    LIBJSON_ERROR_SIZE = 17,         /**< larger than the limit */
    LIBJSON_ERROR_SHAPE =
        18, /**< valid JSON, but not what a struct, a schema, a stream or a patch needs */
    LIBJSON_ERROR_WORK = 19,     /**< a query or a schema needs more work than its limit allows */
    LIBJSON_ERROR_MISMATCH = 20, /**< a patch's "test" has found another value */
    LIBJSON_ERROR_ROUNDING = 21, /**< a number would lose its value: see LIBJSON_REJECT_ROUNDING */

    /* The system has failed. */
    LIBJSON_ERROR_MEMORY = 30,
    LIBJSON_ERROR_IO = 31, /**< a read failed, or a sink refused */

    /* The calling program is at fault. */
    LIBJSON_ERROR_MISUSE = 40,    /**< a wrong argument, or a call out of turn */
    LIBJSON_ERROR_READ_ONLY = 41, /**< a parsed container cannot change: see libjson_edit */
    LIBJSON_ERROR_NOT_FOUND = 42, /**< no such key, index or path */
    LIBJSON_ERROR_CYCLE = 43,     /**< a container holds itself */
    LIBJSON_ERROR_BIGINT = 44,    /**< LIBJSON_ECMASCRIPT does not write a big integer */
    LIBJSON_ERROR_CALLBACK = 45   /**< a callback or a handler failed */
} libjson_status;

/** A short description of `status`, in a static string. */
LIBJSON_API const char *libjson_status_text(libjson_status status);

/** What went wrong, and where. The library owns this struct and may add fields at its end. */
typedef struct libjson_error {
    libjson_status code;
    /** What is wrong, in words that you can pass on to whoever sent the text. It is never NULL.
     *  Like the excerpt, it may quote the input, so do not log it if the input may hold secrets. */
    const char *message;
    size_t offset;       /**< in bytes, from 0; with 32 bits, it wraps round at 4 GiB */
    size_t line;         /**< from 1; 0 if the error has no place in a text */
    size_t column;       /**< in characters, from 1 */
    const char *excerpt; /**< the text around the place, safe to print; never NULL */
    size_t caret;        /**< how many terminal cells of `excerpt` come before the place */
    /** Advice for the programmer, such as the name of a flag that would allow this input. It is ""
     *  if there is none. */
    const char *hint;
    /** A JSON Pointer to the value at fault, such as a repeated key or a value that cannot be
     *  written. It is "" for the root, and for an error that is not about one value. Keys appear as
     *  they are, except that a NUL becomes U+FFFD, so the path may not be safe to print. */
    const char *path;
    /** For a value that does not conform to a schema: the URI of the keyword that it fails, such as
     *  "#/$defs/count/minimum"; and a JSON Pointer along the way to that, through each $ref.
     *  Otherwise they are "". */
    const char *schema_path, *keyword_path;
    const struct libjson_error *next; /**< another, if a schema has found several; or NULL */
} libjson_error;

/* ---- Values --------------------------------------------------------------------------------- */

typedef struct libjson_doc libjson_doc;

typedef enum libjson_kind {
    LIBJSON_UNDEFINED = 0, /**< what is absent; also stands for functions and symbols */
    LIBJSON_NULL = 1,
    LIBJSON_BOOL = 2,
    LIBJSON_NUMBER = 3,
    LIBJSON_STRING = 4,
    LIBJSON_ARRAY = 5,
    LIBJSON_OBJECT = 6,
    /* A program can build these three, but parsing never gives them. */
    LIBJSON_RAW = 7,
    LIBJSON_CUSTOM = 8,
    LIBJSON_DATE = 9
} libjson_kind;

/** Any value, parsed or built. Pass it by value, and do not touch its fields. A value of all zeros
 *  is undefined. Looking something up in undefined gives undefined again, so you can chain look-ups
 *  and check only the last result. */
typedef struct libjson_value {
    uint64_t tag_;
    union {
        uint64_t bits_;
        int64_t integer_;
        double real_;
        const char *text_;
        const void *pointer_;
    } as_;
} libjson_value;

/** The argument of a callback. As in JavaScript, there are three kinds: a reviver changes values as
 *  they are parsed, a replacer changes them as they are written, and toJSON stands in for a custom
 *  value. The struct is valid during the call. The library owns it, and may add fields at its
 *  end. */
typedef struct libjson_visit {
    void *user; /**< from the options; for toJSON, the pointer given to libjson_custom */
    /** Build new values in this document. When writing, they are valid until the call that is
     *  writing returns. */
    libjson_doc *doc;
    /** The container that holds the value, if there is one. For the root it is {"": root}. */
    libjson_value holder;
    libjson_value key; /**< always a string, even for an index of an array */
    libjson_value value;
    /** For a reviver: the input text of a string, number or literal that has not been changed, with
     *  no NUL after it. Otherwise it is NULL. */
    const char *source;
    size_t source_length;
} libjson_visit;

/** Returns the value to use in place of `visit->value`, or libjson_fail to end the whole call. In a
 *  stream, that makes the record a bad one. */
typedef libjson_value (*libjson_callback)(const libjson_visit *visit);

/* ---- Parsing -------------------------------------------------------------------------------- */

/** Flags for the `flags` field of the parse and write options. The command ljson has most of them
 *  as options: LIBJSON_ALLOW_COMMENTS is --allow-comments. */
enum libjson_flag {
    /** For both parsing and writing: give exactly what JavaScript gives. Every number is a double,
     *  keys that are array indexes come first, only the last value of a repeated key is kept, and a
     *  byte-order mark is an error. */
    LIBJSON_ECMASCRIPT = 1 << 0,

    /* Parsing. */
    LIBJSON_KEEP_NUMBERS = 1 << 1,          /**< keep each finite number's text, in JSON's syntax */
    LIBJSON_ALLOW_COMMENTS = 1 << 2,        /**< allow both styles of C comment */
    LIBJSON_ALLOW_TRAILING_COMMAS = 1 << 3, /**< [1,] and {"a":1,} */
    /** Allow NaN, Infinity and -Infinity, and also nan, inf, -nan and -inf, as C prints them. */
    LIBJSON_ALLOW_NAN = 1 << 4,
    /** Allow all of JSON5. It has comments, trailing commas, NaN and Infinity, but not nan or inf.
     */
    LIBJSON_JSON5 = 1 << 5,
    LIBJSON_REJECT_REPEATED_KEYS = 1 << 6,
    LIBJSON_DETECT_ENCODING = 1 << 7, /**< read UTF-16 and UTF-32, as files and streams do */
    /** Invalid UTF-8 in a string becomes U+FFFD. This is also a flag for writing. */
    LIBJSON_REPLACE_INVALID = 1 << 8,
    LIBJSON_REJECT_SURROGATES = 1 << 9,   /**< a lone surrogate, such as \ud800, is an error */
    LIBJSON_REPLACE_SURROGATES = 1 << 10, /**< a lone surrogate becomes U+FFFD */
    /** \xC3\xA9 is two bytes of UTF-8, as nginx means it, and not two characters, as in JSON5. */
    LIBJSON_ALLOW_BYTE_ESCAPES = 1 << 11,
    /** A number that would not be written back with just the same value is LIBJSON_ERROR_ROUNDING.
     *  0.1 passes, and 0.10000000000000000001 does not. This is also a flag for writing, where it
     *  refuses NaN, the infinities, and what LIBJSON_CANONICAL or LIBJSON_ECMASCRIPT would round,
     *  such as 9007199254740993. Set it for both if you sign what you have parsed. */
    LIBJSON_REJECT_ROUNDING = 1 << 12,
    /** A text that is cut short gives what it has so far, and libjson_is_cut says so. An open
     * string keeps its whole characters. A member or an element is dropped if its key, number or
     * literal may be unfinished. A text that has nothing so far, such as `tr`, is still an error.
     */
    LIBJSON_ALLOW_TRUNCATED = 1 << 13,

    /* Writing. */
    LIBJSON_ASCII = 1 << 16,       /**< escape all that is not ASCII */
    LIBJSON_SCRIPT_SAFE = 1 << 17, /**< escape <, >, &, U+2028 and U+2029, for an HTML script */
    LIBJSON_KEEP_REALS = 1 << 18,  /**< write a double or float that is whole as 1.0, not as 1 */
    LIBJSON_SORT_KEYS = 1 << 19,   /**< sort by UTF-16 units; repeated keys keep their order */
    /** The canonical form of RFC 8785, for signing. Keys are sorted, and every number is written as
     *  JavaScript writes the nearest double, so two large integers can give the same text, unless
     *  you add LIBJSON_REJECT_ROUNDING. It refuses a repeated key
     *  (LIBJSON_ERROR_REPEATED_KEY), a lone surrogate (LIBJSON_ERROR_ENCODING), and a raw value or
     *  a number that is not finite (LIBJSON_ERROR_SHAPE). It cannot be used with an indent, with
     *  LIBJSON_ASCII, LIBJSON_SCRIPT_SAFE or LIBJSON_KEEP_REALS, or with libjson_write_start. */
    LIBJSON_CANONICAL = 1 << 20
};

typedef struct libjson_picker libjson_picker;
typedef struct libjson_schema libjson_schema; /* see schema.h */

/** A picker makes a parse give only the values that you name, which is faster. This makes one from
 *  `count` JSON Pointers, for the `picker` option. Many threads may share it.
 *
 *  It returns NULL if a pointer is malformed or memory runs out, and stores the reason in `*status`
 *  unless that is NULL. As an option NULL means that there is no picker, so pass the result
 *  through libjson_required_picker. */
LIBJSON_API libjson_picker *libjson_picker_new(const libjson_allocator *allocator,
                                               const char *const *pointers, size_t count,
                                               libjson_status *status);

/** NULL is allowed. */
LIBJSON_API void libjson_picker_free(libjson_picker *picker);

typedef struct libjson_parse_options {
    uint32_t flags;
    uint32_t max_depth; /**< how deep containers may nest; 0 means 1,024 */
    size_t max_size;    /**< the longest text to accept, in bytes; 0 means the most possible */
    /** Called for every value, children before parents, and last for the root under the key "".
     *  Returning undefined removes a member, or leaves a hole in an array. It may edit any
     *  container that it can reach. */
    libjson_callback reviver;
    void *user; /**< passed to the reviver */
    /** If this is set, the root becomes an array with one element for each of the picker's
     *  pointers. An element is undefined if its pointer leads nowhere. The whole text is still
     *  validated, but the other values are not converted. */
    const libjson_picker *picker;
    /** If this is set, the text must conform: see schema.h. That is checked before any reviver,
     *  picker or binding sees it. Pass it through libjson_required_schema. */
    const libjson_schema *schema;
    uint32_t reserved32_[4 - sizeof(void *) / 4];
    uint64_t reserved_[4];
} libjson_parse_options;

/** A new, empty document. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_doc *libjson_doc_new(const libjson_allocator *allocator);

/** Makes all the document's values invalid, and keeps their memory for reuse. */
LIBJSON_API void libjson_doc_reset(libjson_doc *doc);

/** Frees the document and its values. NULL is allowed. The document in a libjson_visit or a
 *  libjson_record belongs to the library, so neither this nor libjson_doc_reset does anything to
 *  it. */
LIBJSON_API void libjson_doc_free(libjson_doc *doc);

/** The outcome of the last call that used this document to parse, validate, patch, convert a struct
 *  or compile a query. It is never NULL, and is valid until the next such call. */
LIBJSON_API const libjson_error *libjson_doc_error(const libjson_doc *doc);

/** Resets `doc` and parses `text` into it. On failure the root is undefined, libjson_doc_error
 *  has the details, and `doc` can be used again. `text` must not be a string of `doc` itself. */
LIBJSON_API libjson_status libjson_parse(libjson_doc *doc, const char *text, size_t length,
                                         const libjson_parse_options *options);

/** As libjson_parse, for the contents of a file, in UTF-8, UTF-16 or UTF-32. */
LIBJSON_API libjson_status libjson_parse_file(libjson_doc *doc, const char *path,
                                              const libjson_parse_options *options);

/** As libjson_parse_file, for all that is left to read from `fd`, which stays open. It waits for
 *  the end of the input. If a socket's time limit (SO_RCVTIMEO) runs out, that is LIBJSON_ERROR_IO.
 *  A socket that keeps messages apart is read a whole message at a time, and an empty message ends
 *  the input.
 *
 *  On Windows, every descriptor that you give the library must come from the C runtime that the
 *  library was built with. It is read as binary, whatever its mode. */
LIBJSON_API libjson_status libjson_parse_fd(libjson_doc *doc, int fd,
                                            const libjson_parse_options *options);

/** Checks the text as libjson_parse would, but the root stays undefined and no reviver is called.
 *  The memory that it needs depends on how deep the text nests and not on its size, unless it must
 *  convert the encoding or look for repeated keys. */
LIBJSON_API libjson_status libjson_validate(libjson_doc *doc, const char *text, size_t length,
                                            const libjson_parse_options *options);

/** As libjson_validate, for a file or for all that is left to read from `fd`. The text is checked
 *  as it comes, in under 2 MiB whatever its shape, so here `max_size` may be over 4 GiB, and 0
 *  means no limit. The exceptions are a schema, LIBJSON_ALLOW_TRUNCATED,
 *  LIBJSON_REJECT_REPEATED_KEYS and LIBJSON_REJECT_ROUNDING, which need the whole document. */
LIBJSON_API libjson_status libjson_validate_file(libjson_doc *doc, const char *path,
                                                 const libjson_parse_options *options);
LIBJSON_API libjson_status libjson_validate_fd(libjson_doc *doc, int fd,
                                               const libjson_parse_options *options);

/** The value that was last parsed into `doc`. Undefined if there is none. */
LIBJSON_API libjson_value libjson_root(const libjson_doc *doc);

/** Whether the text that was last parsed or validated with `doc` was cut short, and has passed only
 *  by LIBJSON_ALLOW_TRUNCATED. For a stream, ask this of the record's `doc`. */
LIBJSON_API bool libjson_is_cut(const libjson_doc *doc);

/* ---- Reading -------------------------------------------------------------------------------- */

LIBJSON_INLINE libjson_kind libjson_kind_of(libjson_value value);

/* Each libjson_as function returns false, and stores nothing, if the value is not of its type. */

LIBJSON_INLINE bool libjson_as_bool(libjson_value value, bool *result);

/** These two accept a number that is exactly an integer of their type, such as 12, 12.0 or 1.2e1.
 *  They refuse one that does not fit, or that parsing has rounded. */
LIBJSON_INLINE bool libjson_as_int64(libjson_value value, int64_t *result);
LIBJSON_API bool libjson_as_uint64(libjson_value value, uint64_t *result);

/** Any number, as the nearest double. */
LIBJSON_INLINE bool libjson_as_double(libjson_value value, double *result);

/** Whether the value is a number that was written as an integer, with no point and no exponent, or
 *  was built as one. So this is true for 12 and for an integer of any size, and false for 12.0. It
 *  is false for what parsing has made a double of: -0 or an integer past 2^53 under
 *  LIBJSON_ECMASCRIPT, and a hexadecimal number of JSON5 that needs over 64 bits. */
LIBJSON_API bool libjson_is_integer(libjson_value value);

/** Gives the text of a string, with its escapes decoded. The text ends with a NUL, and may also
 *  have one within it. A lone surrogate such as \ud800 is held as the three bytes that UTF-8 would
 *  use if it allowed one, which is known as WTF-8. `length` may be NULL. The text is valid for as
 *  long as the value is. */
LIBJSON_INLINE bool libjson_as_string(libjson_value value, const char **text, size_t *length);

/** Whether the value is a string with just this text. */
LIBJSON_API bool libjson_is_string(libjson_value value, const char *text);
LIBJSON_API bool libjson_is_string_n(libjson_value value, const char *text, size_t length);

/** As libjson_as_string, for a value that is stored as its JSON text. Those are an integer that
 *  needs more than 64 bits, a number beyond the range of a double, any number that was parsed with
 *  LIBJSON_KEEP_NUMBERS, and a raw value. */
LIBJSON_API bool libjson_as_text(libjson_value value, const char **text, size_t *length);

/** How many elements an array has, or members an object, in O(1). 0 for anything else. */
LIBJSON_API size_t libjson_size(libjson_value container);

/** The value of the member named `key`, or of the last one if the key is repeated. It is undefined
 *  if there is none, or if `object` is not an object. A parsed object is searched member by member,
 *  so before many look-ups in a large one, call libjson_edit. */
LIBJSON_API libjson_value libjson_get(libjson_value object, const char *key);
LIBJSON_API libjson_value libjson_get_n(libjson_value object, const char *key, size_t length);

/** The element at `index`, or undefined. A parsed array that holds containers is walked from its
 *  start, so before many look-ups in a large one, call libjson_edit. */
LIBJSON_API libjson_value libjson_get_at(libjson_value array, size_t index);

/** The value that a JSON Pointer (RFC 6901) such as "/users/0/name" leads to, or undefined. For a
 *  malformed pointer, that undefined is a failure (see libjson_status_of). */
LIBJSON_API libjson_value libjson_get_pointer(libjson_value root, const char *pointer);

/** An iterator over an array or an object. It needs no freeing, and may be copied. Do not touch its
 *  fields. */
typedef struct libjson_iter {
    uint32_t next_, count_; /* batch_[next_] to batch_[count_ - 1] are still to be handed out */
    uint32_t keyed_;        /* whether they are keys and values in turn */
    uint32_t more_; /* 1 if the library may have another batch; 2 to walk layout 1 instead */
    /* The container's two words. Side by side, compilers would move them through a vector, which
     * stalls. */
    uint64_t tag_, position_[2], bits_;
    libjson_value batch_[16];
} libjson_iter;

/** An iterator over the children of `container`, in order. Any other value has no children. It is
 *  safe to replace the child just handed out, or to remove such a member. After any other edit,
 *  children may be missed or seen twice. */
LIBJSON_INLINE libjson_iter libjson_iterate(libjson_value container);

/** Stores the next child and returns true, or returns false at the end. In an array the key is
 *  undefined. `key` and `item` may each be NULL. */
LIBJSON_INLINE bool libjson_next(libjson_iter *iter, libjson_value *key, libjson_value *item);

/* ---- Building ------------------------------------------------------------------------------- */

/* A function that returns a value reports an error by returning a "failure". That is an undefined
 * value which carries a status. Any function that is asked to store or write a failure returns that
 * status instead. So you can nest calls and check only the outer one, and no value is lost
 * unnoticed. */

/** The status of a failure; LIBJSON_OK for any other value. */
LIBJSON_API libjson_status libjson_status_of(libjson_value value);

/** A failure for a callback to return. The call that ran the callback ends with
 *  LIBJSON_ERROR_CALLBACK and this message, which is copied. */
LIBJSON_API libjson_value libjson_fail(libjson_doc *doc, const char *message);

LIBJSON_API libjson_value libjson_undefined(void);
LIBJSON_API libjson_value libjson_null(void);
LIBJSON_API libjson_value libjson_bool(bool truth);
LIBJSON_API libjson_value libjson_int64(int64_t number);
LIBJSON_API libjson_value libjson_uint64(uint64_t number);

/** NaN and the infinities are written as null. */
LIBJSON_API libjson_value libjson_double(double number);

/** The double that is written as this float's own shortest form: 19.99, not 19.989999771118164. */
LIBJSON_API libjson_value libjson_float(float number);

/** A date, from the milliseconds since the start of 1970. It is written as JavaScript's toISOString
 *  gives it, or as null if the number is NaN or beyond 8.64e15. */
LIBJSON_API libjson_value libjson_date(double milliseconds);

/** A copy of `text`. Fails with LIBJSON_ERROR_ENCODING unless it is UTF-8 or WTF-8. */
LIBJSON_API libjson_value libjson_string(libjson_doc *doc, const char *text);
LIBJSON_API libjson_value libjson_string_n(libjson_doc *doc, const char *text, size_t length);

/** As libjson_string, for text that may not be UTF-8: each invalid sequence becomes U+FFFD. */
LIBJSON_API libjson_value libjson_mended_string(libjson_doc *doc, const char *text);
LIBJSON_API libjson_value libjson_mended_string_n(libjson_doc *doc, const char *text,
                                                  size_t length);

/** An integer of any size, from decimal digits with an optional minus sign. It fails with
 *  LIBJSON_ERROR_SYNTAX for anything else, such as a leading zero. */
LIBJSON_API libjson_value libjson_bigint(libjson_doc *doc, const char *digits);
LIBJSON_API libjson_value libjson_bigint_n(libjson_doc *doc, const char *digits, size_t length);

/** JSON.rawJSON: text to be written as it is. Fails with LIBJSON_ERROR_SYNTAX unless it is one
 *  valid primitive with no whitespace around it. */
LIBJSON_API libjson_value libjson_raw(libjson_doc *doc, const char *json);
LIBJSON_API libjson_value libjson_raw_n(libjson_doc *doc, const char *json, size_t length);

/** A raw value for ready-made JSON of any kind, such as a cached object. The text is checked once,
 *  here, and a bad one fails with the status that libjson_validate would give. The white space
 *  around it is dropped. The rest is written as it is, except for what LIBJSON_ASCII or
 *  LIBJSON_SCRIPT_SAFE escapes. */
LIBJSON_API libjson_value libjson_fragment(libjson_doc *doc, const char *json);
LIBJSON_API libjson_value libjson_fragment_n(libjson_doc *doc, const char *json, size_t length);

/** A value with a toJSON method: it is written as whatever `to_json` returns. As in JavaScript, a
 *  date that a callback returns is written as {}: put it in a container, or return a string. */
LIBJSON_API libjson_value libjson_custom(libjson_doc *doc, libjson_callback to_json, void *user);

/** A new, empty, editable container. As in JavaScript, the value is a reference to it. */
LIBJSON_API libjson_value libjson_array(libjson_doc *doc);
LIBJSON_API libjson_value libjson_object(libjson_doc *doc);

/* ---- Editing -------------------------------------------------------------------------------- */

/* A container is an array or an object. It copies its keys, but only refers to its values. So if
 * you store a value from another document in it, you must stop using the container when that value
 * becomes invalid. To avoid that, store a libjson_copy of the value. */

/** A parsed container is read-only. This returns an editable copy of it in `doc`, which shares its
 *  children. If `container` is already an editable one of `doc`, it is returned as it is. An
 *  editable container also finds a key or an index in constant time. This fails for a value that is
 *  not a container. */
LIBJSON_API libjson_value libjson_edit(libjson_doc *doc, libjson_value container);

/** The document in which an editable container was made; NULL for any other value. */
LIBJSON_API libjson_doc *libjson_doc_of(libjson_value container);

/* These change an editable container, or fail and leave it as it was. */

/** Sets a member. A new key goes last. An existing key keeps its first place, and any repeats of it
 *  are removed. */
LIBJSON_API libjson_status libjson_set(libjson_value object, const char *key, libjson_value value);
LIBJSON_API libjson_status libjson_set_n(libjson_value object, const char *key, size_t length,
                                         libjson_value value);

/** Removes a member and its repeats. If there is none, it changes nothing and returns
 *  LIBJSON_ERROR_NOT_FOUND, which you are free to ignore. */
LIBJSON_API libjson_status libjson_remove(libjson_value object, const char *key);
LIBJSON_API libjson_status libjson_remove_n(libjson_value object, const char *key, size_t length);

/** Gives a member another key and keeps its place, or returns LIBJSON_ERROR_NOT_FOUND. Repeats of
 *  the old key are removed, and so is any other member that has the new key. */
LIBJSON_API libjson_status libjson_rename(libjson_value object, const char *key,
                                          const char *new_key);
LIBJSON_API libjson_status libjson_rename_n(libjson_value object, const char *key, size_t length,
                                            const char *new_key, size_t new_length);

LIBJSON_API libjson_status libjson_append(libjson_value array, libjson_value value);

/** Replace, insert before, or remove the element at `index`; inserting at the size appends. Any
 *  other index is LIBJSON_ERROR_NOT_FOUND. Inserting and removing move all the later elements, so
 *  empty a large array from its end. */
LIBJSON_API libjson_status libjson_set_at(libjson_value array, size_t index, libjson_value value);
LIBJSON_API libjson_status libjson_insert_at(libjson_value array, size_t index,
                                             libjson_value value);
LIBJSON_API libjson_status libjson_remove_at(libjson_value array, size_t index);

/** These set or remove what a JSON Pointer leads to. The containers on the way must exist. Each is
 *  made editable as by libjson_edit, so `*root` may be replaced by a copy. On failure nothing
 *  changes. To append to an array, end the pointer with "-" or with the array's size. */
LIBJSON_API libjson_status libjson_set_pointer(libjson_doc *doc, libjson_value *root,
                                               const char *pointer, libjson_value value);
LIBJSON_API libjson_status libjson_remove_pointer(libjson_doc *doc, libjson_value *root,
                                                  const char *pointer);

/** As libjson_set_pointer, but it makes an object for each container on the way that is absent. */
LIBJSON_API libjson_status libjson_put_pointer(libjson_doc *doc, libjson_value *root,
                                               const char *pointer, libjson_value value);

/** Makes a deep copy in `doc`, which refers to no other document. Its containers are editable. It
 *  fails on a cycle.
 *
 *  A container that appears in several places is copied for each of them. If such containers hold
 *  others like them, the copies multiply. Where they would then take over 256 MiB, the copy shares
 *  its containers just as the original does. */
LIBJSON_API libjson_value libjson_copy(libjson_doc *doc, libjson_value value);

/** Stores whether `a` and `b` hold the same data. The order of keys does not count. Numbers are
 *  compared by their exact values, so 1 equals 1.0. NaN equals NaN, and a double also equals the
 *  decimal number that it is written as. `doc` only provides working memory, and its values stay
 *  valid. This fails on a cycle. */
LIBJSON_API libjson_status libjson_equal(libjson_doc *doc, libjson_value a, libjson_value b,
                                         bool *equal);

/* ---- Writing -------------------------------------------------------------------------------- */

typedef struct libjson_writer libjson_writer;

/** A sink receives output a piece at a time. It returns false to end the call that is writing, with
 *  LIBJSON_ERROR_IO. */
typedef bool (*libjson_sink)(void *user, const char *data, size_t size);

typedef struct libjson_write_options {
    uint32_t flags;
    int32_t indent;          /**< spaces for each level, clamped to 0..10; 0 is compact */
    const char *indent_text; /**< used instead of `indent` unless NULL; cut to 10 UTF-16 units */
    /** Called for every value, after that value's toJSON. The first call is for the root, under the
     *  key "". If it returns a container, it is called for that container's children next. */
    libjson_callback replacer;
    void *user; /**< passed to the replacer */
    /** The replacer list, an array of strings and numbers: only these members are written, in this
     *  order, at every depth. It cannot be used together with `replacer`. */
    libjson_value keys;
    /** If this is set, the text goes to it in pieces, and is not kept. The writer then needs less
     *  than 1 MiB, however long the text is. The guide lists the few things that add to that. */
    libjson_sink sink;
    void *sink_user;
    uint32_t max_depth; /**< how deep structs, or what callbacks build, may nest; 0 for 1,024 */
    uint32_t reserved32_;
    uint64_t reserved_[6];
} libjson_write_options;

/** A new writer. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_writer *libjson_writer_new(const libjson_allocator *allocator);

/** Frees the writer and its text. NULL is allowed. */
LIBJSON_API void libjson_writer_free(libjson_writer *writer);

/** The finished text, with a NUL after it. It is valid until the writer starts another. If there is
 *  no text, or it went to a sink, the result is NULL and the size is 0. `size` may be NULL. */
LIBJSON_API const char *libjson_writer_text(const libjson_writer *writer, size_t *size);

/** The outcome of the last attempt to write a text. It is never NULL, and is valid until the writer
 *  starts another. */
LIBJSON_API const libjson_error *libjson_writer_error(const libjson_writer *writer);

/** Writes a value as JSON.stringify does. Undefined is left out of an object, and is written as
 *  null in an array. If `value` itself is undefined, the result is LIBJSON_NO_TEXT. After a
 *  failure, a sink may already have received part of the text. */
LIBJSON_API libjson_status libjson_stringify(libjson_writer *writer, libjson_value value,
                                             const libjson_write_options *options);

/* The calls below write text without building values first. Call libjson_write_start, write one
 * value in as many calls as it takes, and call libjson_write_finish. After an error, every later
 * call returns that same error, so it is enough to check the last. A call that would make the text
 * invalid is LIBJSON_ERROR_MISUSE, and so is setting the options `replacer` or `keys`. Keys are
 * written in the order that you give them, whatever the flags. */

LIBJSON_API libjson_status libjson_write_start(libjson_writer *writer,
                                               const libjson_write_options *options);
LIBJSON_API libjson_status libjson_write_begin_array(libjson_writer *writer);
LIBJSON_API libjson_status libjson_write_end_array(libjson_writer *writer);
LIBJSON_API libjson_status libjson_write_begin_object(libjson_writer *writer);
LIBJSON_API libjson_status libjson_write_end_object(libjson_writer *writer);
LIBJSON_API libjson_status libjson_write_key(libjson_writer *writer, const char *key);
LIBJSON_API libjson_status libjson_write_key_n(libjson_writer *writer, const char *key,
                                               size_t length);
LIBJSON_API libjson_status libjson_write_string(libjson_writer *writer, const char *text);
LIBJSON_API libjson_status libjson_write_string_n(libjson_writer *writer, const char *text,
                                                  size_t length);
/** Any value, a whole tree too, as libjson_stringify would write it at this place. */
LIBJSON_API libjson_status libjson_write_value(libjson_writer *writer, libjson_value value);
/** Ready-made JSON of any kind, checked as by libjson_fragment, and not copied first. */
LIBJSON_API libjson_status libjson_write_fragment(libjson_writer *writer, const char *json);
LIBJSON_API libjson_status libjson_write_fragment_n(libjson_writer *writer, const char *json,
                                                    size_t length);
LIBJSON_API libjson_status libjson_write_finish(libjson_writer *writer);

/* ---- Streams -------------------------------------------------------------------------------- */

typedef struct libjson_stream libjson_stream;
typedef struct libjson_binding libjson_binding; /* see struct.h */
typedef struct libjson_query libjson_query;     /* see query.h */

/** How the input is divided into records. */
typedef enum libjson_framing {
    /* In these two framings, a bad record is reported, and then the next one is read. */
    LIBJSON_FRAMING_LINES = 0, /**< NDJSON: a record on each line that is not blank */
    LIBJSON_FRAMING_SEQ = 1,   /**< RFC 7464: a record after each RS character */
    /* In these two, a bad record ends the stream, unless its only fault is its size or a number
     * that would be rounded. It is reported
     * as soon as the fault has arrived, with the bytes that it has so far. */
    LIBJSON_FRAMING_VALUES = 2, /**< one value after another */
    LIBJSON_FRAMING_ARRAY = 3,  /**< the elements of one array */
    /* These four are for text logs and for events. A record may have a prefix. The stream goes on
     * after a bad record. */
    /** The objects in a log, after other text, glued together or indented. Text that leads to no
     *  object is a bad record, and so is an object that may be a part of a broken one. */
    LIBJSON_FRAMING_MIXED = 4,
    /** Kubernetes' lines "TIME STREAM P|F TEXT". A line that was split is joined again, separately
     *  for stdout and stderr. The prefix is the line's header, and any text before its object. */
    LIBJSON_FRAMING_CRI = 5,
    /** The same for Docker's `json-file` lines, and for the frames that its API sends. */
    LIBJSON_FRAMING_DOCKER = 6,
    /** Server-sent events. The data of each is a record, and its name is the prefix. */
    LIBJSON_FRAMING_SSE = 7,
    /** The values of one object, as LIBJSON_FRAMING_ARRAY gives elements. The key is the prefix. */
    LIBJSON_FRAMING_MEMBERS = 8
} libjson_framing;

/** What is done to each record, in this order, before a schema, a filter, a picker or a binding
 * sees it. Each part may be left out. */
typedef struct libjson_reshaping {
    /** In the framings that are for text, a line with no record becomes an object that has the line
     *  under this key. Nothing else is done to it, but that it gets `prefix_key`. */
    const char *text_key;
    /** A JSON Pointer. Each element of the array there takes the place of its record, whose `raw`
     *  and place it has. A record with no array there is a bad one. */
    const char *each;
    /** JSON Pointers, with NULL after the last. An array of bytes there, as journald writes one,
     *  becomes a string if it is UTF-8. */
    const char *const *bytes_as_text;
    /** The same. A string there that holds JSON is replaced by its value. */
    const char *const *unwrap;
    /** An object that has a prefix gets it as its first member, under this key. */
    const char *prefix_key;
    uint64_t reserved_[4];
} libjson_reshaping;

/** For the option `events`: one of the first two, and perhaps the third. */
enum {
    LIBJSON_EVENTS_OF_ONE_VALUE = 1,
    LIBJSON_EVENTS_OF_MANY_VALUES = 2, /**< any number, one after another */
    LIBJSON_EVENTS_IN_PARTS = 4        /**< a string of over 32 KiB comes in several events */
};

typedef struct libjson_stream_options {
    libjson_parse_options parse; /**< for each record; here a `max_size` of 0 means 64 MiB */
    libjson_framing framing;
    uint32_t reserved32_;
    /** If this is set, it receives the original bytes of every bad record, with its line end. That
     *  includes a record that is too large to hold, and all the input after a record that ends the
     *  stream. */
    libjson_sink rejects;
    void *rejects_user;
    /** If set, each record is parsed into a struct, as by libjson_parse_struct. One that does not
     *  fit is a bad record, after which the stream goes on in every framing. */
    const libjson_binding *binding;
    /** For the framings ARRAY and MEMBERS, if that is not the root: a JSON Pointer to it, of up to
     *  1,024 bytes. The text around the array is validated but not kept, so repeated keys are not
     *  detected there; but a key on the way to it that comes again is LIBJSON_ERROR_REPEATED_KEY.
     *  If the pointer leads to no array, the stream ends with a bad record whose
     *  error is LIBJSON_ERROR_SHAPE. */
    const char *array_at;
    /** A filter from libjson_filter_new, or NULL. Good records that do not pass it are skipped. It
     *  sees the whole record, even if there is a picker. A record that needs more work than the
     *  filter allows is a bad record. This cannot be used together with `binding`. */
    const libjson_query *where;
    uint64_t reserved_[1];
    const libjson_reshaping *reshaping; /**< or NULL */
    /** If this is not 0, the stream gives events and not records: see libjson_stream_next_event. */
    uint32_t events;
    uint32_t reserved_end_[3 - sizeof(void *) / 4];
} libjson_stream_options;

/** As an option, NULL means "none". So a picker, binding, filter or schema that could not be made
 * would let every record through, whole. Pass it through one of these, as in
 *
 *      .where = libjson_required_filter(filter)
 *
 *  They return their argument; but for NULL, a stand-in that every call refuses with
 *  LIBJSON_ERROR_MISUSE. A stream then gives no record. */
LIBJSON_API const libjson_picker *libjson_required_picker(const libjson_picker *picker);
LIBJSON_API const libjson_binding *libjson_required_binding(const libjson_binding *binding);
LIBJSON_API const libjson_query *libjson_required_filter(const libjson_query *filter);
LIBJSON_API const libjson_schema *libjson_required_schema(const libjson_schema *schema);

/** One record of a stream. A record is "bad" if it is not valid JSON, is too large, or does not fit
 *  the binding or the schema. The record and all that it points to are valid until the next call on
 * the stream. The library owns this struct, and may add fields at its end. */
typedef struct libjson_record {
    libjson_value value;        /**< undefined if the record is bad */
    const libjson_error *error; /**< NULL if it is good; places count from the stream's start */
    libjson_doc *doc;           /**< the document of `value`, for editing it */
    const char *raw;            /**< its bytes, with no line end and no NUL after them */
    size_t raw_length;          /**< 0 if the record is too large to hold */
    uint64_t offset, size;      /**< where its bytes are in the input */
    uint64_t line;              /**< from 1; in a range, from the range's first line */
    size_t thread;              /**< under libjson_stream_run, which thread has it, from 0 */
    /** If the stream has a `binding`, this is the struct of a good record, and `value` is
     * undefined. */
    void *object;
    /** The text before a good record, such as a time and a level, without the white space around
     *  it. It has no NUL after it, and is empty in the framings that have no prefixes. Input in
     *  UTF-16 or UTF-32 is converted. Other input is left as it was, so the prefix may not be valid
     *  UTF-8. */
    const char *prefix;
    size_t prefix_length;
    bool is_text;     /**< `text_key` has made it, of a line that had no record */
    bool repeats_key; /**< `prefix_key` has added a key that it had already, and it has both */
} libjson_record;

/** A new stream, with no input yet. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_stream *libjson_stream_new(const libjson_allocator *allocator);

/** Frees the stream, and closes a file that it opened. NULL is allowed. */
LIBJSON_API void libjson_stream_free(libjson_stream *stream);

/** Why the last call on the stream failed. Never NULL. Valid until the next call. */
LIBJSON_API const libjson_error *libjson_stream_error(const libjson_stream *stream);

/* Each of these starts the stream on a new input, which may be in UTF-8, UTF-16 or UTF-32. The
 * stream does not close a descriptor that you give it. A buffer, a picker, a binding, a filter, a
 * schema or a reshaping must stay valid for as long as the stream reads. */

/** You will supply the input yourself, with libjson_stream_feed. */
LIBJSON_API libjson_status libjson_stream_open(libjson_stream *stream,
                                               const libjson_stream_options *options);
LIBJSON_API libjson_status libjson_stream_open_buffer(libjson_stream *stream, const char *data,
                                                      size_t size,
                                                      const libjson_stream_options *options);
LIBJSON_API libjson_status libjson_stream_open_fd(libjson_stream *stream, int fd,
                                                  const libjson_stream_options *options);
LIBJSON_API libjson_status libjson_stream_open_file(libjson_stream *stream, const char *path,
                                                    const libjson_stream_options *options);

/** A source supplies input a piece at a time, such as what it has decompressed or downloaded. It
 *  stores up to `*size` bytes at `data`, and sets `*size` to their number, which is 0 only at the
 *  end. Or it returns false, which is LIBJSON_ERROR_IO. If the stream is read on several threads,
 *  any of them may call it, one at a time. */
typedef bool (*libjson_source)(void *user, char *data, size_t *size);

/** The stream calls `source` when it needs input. It can then do all that it can on a pipe. */
LIBJSON_API libjson_status libjson_stream_open_source(libjson_stream *stream, libjson_source source,
                                                      void *user,
                                                      const libjson_stream_options *options);

/** Reads only the lines of a seekable file that start at an offset from `start` up to, but not
 *  including, `end`. So adjacent ranges give each record exactly once. The framing must be
 *  LIBJSON_FRAMING_LINES. */
LIBJSON_API libjson_status libjson_stream_open_range(libjson_stream *stream, int fd, uint64_t start,
                                                     uint64_t end,
                                                     const libjson_stream_options *options);

/** Lends the stream the next bytes of its input, cut anywhere. Keep them unchanged, and feed no
 *  more, until libjson_stream_next returns LIBJSON_NEED_INPUT. */
LIBJSON_API libjson_status libjson_stream_feed(libjson_stream *stream, const char *data,
                                               size_t size);

/** Says that all the input has been fed, which may complete a last record. */
LIBJSON_API libjson_status libjson_stream_feed_end(libjson_stream *stream);

/** Stores the next record, which may be a bad one, and returns LIBJSON_OK. With any other result it
 *  stores NULL.
 *
 *  LIBJSON_END means that there are no more records. LIBJSON_NEED_INPUT asks you to feed more, or
 *  to wait until the descriptor is readable, if that is non-blocking or its time limit has run out.
 *  If memory runs out or a read fails, you can repeat the call, and nothing is lost. Any other
 *  error is final. */
LIBJSON_API libjson_status libjson_stream_next(libjson_stream *stream,
                                               const libjson_record **record);

/** Handles one record. Returns false to end the run with LIBJSON_ERROR_CALLBACK: what has been
 *  emitted up to this record is still delivered, and nothing after it. */
typedef bool (*libjson_handler)(void *user, const libjson_record *record);

/** Calls `handler` for every record of a stream that has just been opened and is not fed,
 *  on `threads` threads at once, of which the caller's is one. Returns LIBJSON_OK at the
 *  end of the input. Any error is final, and a socket's time limit running out is LIBJSON_ERROR_IO.
 *  Only the UTF-8 lines of the framings LINES, CRI and DOCKER are handled in parallel. With more
 * than one thread, the allocator and a reviver must be thread-safe. The other threads block every
 * signal but those that they cause themselves, such as SIGSEGV and SIGPIPE. */
LIBJSON_API libjson_status libjson_stream_run(libjson_stream *stream, size_t threads,
                                              libjson_handler handler, void *user);

/** Passes output for `record` to `sink`, so that the output of all records arrives in the order of
 *  the input. `record` must be the pointer that the stream gave you, and not a copy. Under
 *  libjson_stream_run the data is copied, and may reach the sink later, joined to that of other
 *  records. Only one sink runs at a time. This returns false if the work should stop. */
LIBJSON_API bool libjson_emit(const libjson_record *record, libjson_sink sink, void *user,
                              const char *data, size_t size);

/** Passes a good record to the stream's `rejects` after all, in a form that the same framing reads
 *  again. As for libjson_emit, it must be the pointer that the stream gave you, and false means
 *  that the work should stop. */
LIBJSON_API bool libjson_reject(const libjson_record *record);

/** The place after the last record that the stream has given, as a line of JSON that every later
 *  release reads too. It is valid until the next call. If this returns NULL, libjson_stream_error
 *  says why: there is none for events, or after a run that was stopped. */
LIBJSON_API const char *libjson_stream_checkpoint(libjson_stream *stream);

/** Makes a stream that has just been opened, on the same input and with the same options, go on
 *  from a checkpoint. No record is lost or repeated. `*offset` gets the place from which the input
 *  is needed, unless that is NULL. If you feed the stream, feed it from there; any other stream
 * finds the place by itself, and fails with LIBJSON_ERROR_TRUNCATED if the input is shorter. */
LIBJSON_API libjson_status libjson_stream_resume(libjson_stream *stream, const char *checkpoint,
                                                 uint64_t *offset);

/* ---- Events --------------------------------------------------------------------------------- */

/* A stream that is opened with the option `events` gives each token of its input, in memory that
 * depends only on the depth and on what you take whole. Of the other options it takes the limits
 * and the flags, but for LIBJSON_REJECT_REPEATED_KEYS and LIBJSON_ALLOW_TRUNCATED. */

typedef enum libjson_event_kind {
    LIBJSON_EVENT_VALUE =
        0, /**< a string, a number or a literal; or what you have asked for whole */
    LIBJSON_EVENT_KEY = 1,
    LIBJSON_EVENT_BEGIN_OBJECT = 2,
    LIBJSON_EVENT_END_OBJECT = 3,
    LIBJSON_EVENT_BEGIN_ARRAY = 4,
    LIBJSON_EVENT_END_ARRAY = 5,
    /** Some whole characters of a string that goes on. Its last part is a LIBJSON_EVENT_VALUE. */
    LIBJSON_EVENT_PART = 6
} libjson_event_kind;

/** It is valid, with all that it points to, until the next event is asked for. The library owns
 *  this struct, and may add fields at its end. */
typedef struct libjson_event {
    libjson_event_kind kind;
    size_t depth;        /**< how many containers stand around it; a bracket is outside its own */
    libjson_value value; /**< undefined for a bracket, and for a struct */
    void *object;        /**< the struct that you have asked for; or NULL */
} libjson_event;

/** As libjson_stream_next. A fault in the input is final, and libjson_stream_error has its place.
 *  But after a value that you have asked for whole, and that is only too large or does not fit its
 *  struct, you can go on. */
LIBJSON_API libjson_status libjson_stream_next_event(libjson_stream *stream,
                                                     const libjson_event **event);

/** A JSON Pointer to the value that the last event is about, or NULL if memory runs out. It is
 * valid until the next call. */
LIBJSON_API const char *libjson_stream_path(libjson_stream *stream);

/* These three are about the value that the last event has announced: the container that it began,
 * or the value of its key. After any other event they are LIBJSON_ERROR_MISUSE. */

/** That value is checked, but gives no more events. This is also for the rest of a string. */
LIBJSON_API libjson_status libjson_stream_skip(libjson_stream *stream);

/** The next event is a LIBJSON_EVENT_VALUE that has all of it, as a value or as a struct. */
LIBJSON_API libjson_status libjson_stream_take(libjson_stream *stream);
LIBJSON_API libjson_status libjson_stream_take_struct(libjson_stream *stream,
                                                      const libjson_binding *binding);

/* ---- Inline definitions --------------------------------------------------------------------- */

/* Programs have this much of a value compiled into them, so it never changes:
 *
 *   tag_ bits 0-3     the kind
 *   tag_ bits 0-7     0x12 for true; 0x03 if as_ is an int64; 0x13 if as_ is a double
 *   tag_ bit 8        set only if it has no children
 *   tag_ bit 9        set only if it is a container in layout 1, below
 *   tag_ bits 32-63   a string's length; as_ points to its text
 *
 * All else is private, as are the functions that the inline code falls back on. */

/* Layout 1 of a parsed document, which libjson_next walks with no call. A library that has another
 * layout never sets bit 9, and is asked for the children in batches.
 *
 * Such a container's as_ points to this, and bits 32-63 of its tag_ are its index in `kinds` and
 * `words`. Its children follow it there, a key before each value of an object. Bits 9-31 are `life`
 * for as long as it is valid. For an entry of some kind, types[kind] is the low byte of its tag_,
 * or 0 at the end of a container, and its word is:
 *
 *   a container        in bits 0-31, the distance to its end
 *   a string           two offsets in `text`: of the byte before it, and in bits 32-63, of its end
 *   the type 0x43      the same, but the first is of its first byte
 *   any other          its as_ */
typedef struct libjson_private_tape {
    const uint8_t *text;
    const uint64_t *words;
    const uint8_t *kinds, *types;
    uint32_t life;
} libjson_private_tape;

LIBJSON_API bool libjson_private_int64(libjson_value value, int64_t *result);
LIBJSON_API bool libjson_private_double(libjson_value value, double *result);
LIBJSON_API bool libjson_private_refill(libjson_iter *iter);

/* For a container that is no longer valid. A program that calls this cannot load version 1.1, in
 * which bit 9 has another meaning. */
LIBJSON_API void libjson_private_stale(void);

#if defined(__GNUC__) /* with 32 bits, gcc does not see that a string's length fits a size_t */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#endif

#ifdef __cplusplus
#define LIBJSON_CAST_(type, value) static_cast<type>(value)
#define LIBJSON_PUN_(type, value) reinterpret_cast<type>(value)
#else
#define LIBJSON_CAST_(type, value) ((type)(value))
#define LIBJSON_PUN_(type, value) ((type)(value))
#endif
#if defined(__GNUC__)
#define LIBJSON_LIKELY_(condition) __builtin_expect(condition, 1)
#else
#define LIBJSON_LIKELY_(condition) (condition)
#endif
#if defined(__clang__) /* gcc would refuse a caller that has target("arch=...") */
#define LIBJSON_ALWAYS_INLINE_ __attribute__((always_inline))
#else
#define LIBJSON_ALWAYS_INLINE_
#endif

LIBJSON_INLINE libjson_kind libjson_kind_of(libjson_value value) {
    return LIBJSON_CAST_(libjson_kind, value.tag_ & 0x0F);
}

LIBJSON_INLINE bool libjson_as_bool(libjson_value value, bool *result) {
    if (libjson_kind_of(value) != LIBJSON_BOOL)
        return false;
    *result = (value.tag_ & 0xFF) == 0x12;
    return true;
}

LIBJSON_INLINE bool libjson_as_int64(libjson_value value, int64_t *result) {
    if ((value.tag_ & 0xFF) != 0x03)
        return libjson_private_int64(value, result);
    *result = value.as_.integer_;
    return true;
}

LIBJSON_INLINE bool libjson_as_double(libjson_value value, double *result) {
    /* Past 2^53 a cast would round, and so depend on the rounding mode. */
    const uint64_t exact = UINT64_C(1) << 53;
    if ((value.tag_ & 0xFF) == 0x13)
        *result = value.as_.real_;
    else if ((value.tag_ & 0xFF) == 0x03 && value.as_.bits_ + exact <= 2 * exact)
        *result = LIBJSON_CAST_(double, value.as_.integer_);
    else
        return libjson_private_double(value, result);
    return true;
}

LIBJSON_INLINE bool libjson_as_string(libjson_value value, const char **text, size_t *length) {
    if (libjson_kind_of(value) != LIBJSON_STRING)
        return false;
    *text = value.as_.text_;
    if (length)
        *length = value.tag_ >> 32;
    return true;
}

LIBJSON_INLINE libjson_iter libjson_iterate(libjson_value container) {
    libjson_iter iter;
    iter.next_ = iter.count_ = iter.keyed_ = 0;
    iter.more_ = !(container.tag_ & 0x100);
    iter.more_ <<= container.tag_ >> 9 & 1; /* 1 for batches, and 2 for layout 1 */
    iter.tag_ = container.tag_;
    iter.position_[0] = (container.tag_ >> 32) + 1;
    iter.bits_ = container.as_.bits_;
    return iter;
}

/* The kind is a constant at each use, so that the compiler can take the caller's test of it out. */
static inline libjson_value libjson_value_of_(uint64_t type, libjson_kind kind, uint64_t rest,
                                              uint64_t bits) {
    libjson_value value;
    value.tag_ = ((type | rest) & ~UINT64_C(15)) | kind;
    value.as_.bits_ = bits;
    return value;
}

/* The text from `start` to the end that `word` gives. */
static inline libjson_value libjson_text_of_(uint64_t type, libjson_kind kind,
                                             const libjson_private_tape *tape, uint64_t start,
                                             uint64_t word) {
    return libjson_value_of_(type, kind, ((word >> 32) - start) << 32,
                             LIBJSON_PUN_(uintptr_t, tape->text) + start);
}

LIBJSON_ALWAYS_INLINE_
static inline bool libjson_next_on_tape_(libjson_iter *iter, libjson_value *key,
                                         libjson_value *item) {
    const uintptr_t address = LIBJSON_CAST_(uintptr_t, iter->bits_);
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    const libjson_private_tape *tape = LIBJSON_PUN_(const libjson_private_tape *, address);
    if ((iter->tag_ & 0xFFFFFE00) != tape->life) {
        libjson_private_stale();
        return false;
    }
    uint64_t at = iter->position_[0], type = tape->types[tape->kinds[at]], word = tape->words[at];
    if (!type)
        return false;
    if (iter->tag_ & 1) { /* an array */
        *key = libjson_value_of_(0, LIBJSON_UNDEFINED, 0, 0);
    } else {
        *key = libjson_text_of_(type, LIBJSON_STRING, tape, (word & UINT32_MAX) + 1, word);
        type = tape->types[tape->kinds[++at]];
        word = tape->words[at];
    }
    iter->position_[0] = at + 1;
    if ((type & 15) == LIBJSON_STRING) {
        *item = libjson_text_of_(type, LIBJSON_STRING, tape, (word & UINT32_MAX) + 1, word);
    } else if (type & 4) {
        iter->position_[0] = at + 1 + (word & UINT32_MAX);
        *item = type & 1 ? libjson_value_of_(0, LIBJSON_ARRAY, tape->life | at << 32, iter->bits_)
                         : libjson_value_of_(0, LIBJSON_OBJECT, tape->life | at << 32, iter->bits_);
    } else if ((type & 15) == LIBJSON_NUMBER) {
        *item = type == 0x43 ? libjson_text_of_(type, LIBJSON_NUMBER, tape, word & UINT32_MAX, word)
                             : libjson_value_of_(type, LIBJSON_NUMBER, 0, word);
    } else {
        *item = type & 1 ? libjson_value_of_(0, LIBJSON_NULL, 0, word)
                         : libjson_value_of_(type, LIBJSON_BOOL, 0, word);
    }
    return true;
}

LIBJSON_ALWAYS_INLINE_
LIBJSON_INLINE bool libjson_next(libjson_iter *iter, libjson_value *key, libjson_value *item) {
    libjson_value unwanted[2];
    if (LIBJSON_LIKELY_(iter->more_ == 2))
        return libjson_next_on_tape_(iter, key ? key : unwanted, item ? item : unwanted + 1);
    if (iter->next_ == iter->count_ && !(iter->more_ && libjson_private_refill(iter)))
        return false;
    const libjson_value *child = &iter->batch_[iter->next_];
    const uint32_t keyed = iter->keyed_;
    iter->next_ += 1 + keyed;
    if (key && keyed)
        *key = child[0];
    else if (key)
        key->tag_ = key->as_.bits_ = 0;
    if (item)
        *item = child[keyed];
    return true;
}

#undef LIBJSON_LIKELY_
#undef LIBJSON_PUN_
#undef LIBJSON_CAST_

#if defined(__GNUC__)
#pragma GCC diagnostic pop
#endif

#ifdef __cplusplus
}
#endif

#endif
