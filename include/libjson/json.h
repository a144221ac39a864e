/* libjson: JSON.parse and JSON.stringify for C. This header is the reference.
 * SPDX-License-Identifier: MIT
 *
 * Rules that hold throughout:
 *
 *  - Text is UTF-8. Input is only read, needs no padding and no closing NUL, and may be freed when
 *    the call returns. A function whose name ends in _n takes a length where its twin takes a C
 *    string.
 *  - A value belongs to a document, and lives until that document is parsed into again, reset or
 *    freed. Null, booleans, dates and machine numbers belong to nobody and live for ever. As a
 *    safety net, a parsed container that outlives a parse or a reset becomes a failure with
 *    LIBJSON_ERROR_MISUSE and no children (see libjson_status_of).
 *  - Many threads may read one document. Anything else needs one object for each thread.
 *  - Start an options struct from zero ({0} in C, {} in C++), or pass NULL for the defaults.
 *  - A new document, writer or stream is NULL when memory runs out. The other functions take that
 *    NULL and report LIBJSON_ERROR_MEMORY, so one check is enough.
 *  - No call needs more than 64 KiB of stack, however deep a document is.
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
#define LIBJSON_VERSION_MINOR 1
#define LIBJSON_VERSION_PATCH 0
#define LIBJSON_VERSION "1.1.0"

#if defined(__GNUC__)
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

/** The name of a kernel that this CPU can run, or NULL past the last. Index 0 is the active one:
 *  the fastest, unless LIBJSON_KERNEL in the environment names another at first use. */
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

    /* Not errors, but no result either. */
    LIBJSON_NO_TEXT = 1,    /**< the value to write is undefined */
    LIBJSON_NEED_INPUT = 2, /**< the stream has no complete record yet */
    LIBJSON_END = 3,        /**< the stream has no more records */

    /* The input is at fault. */
    LIBJSON_ERROR_SYNTAX = 10,
    LIBJSON_ERROR_EMPTY = 11,        /**< there is no value */
    LIBJSON_ERROR_TRUNCATED = 12,    /**< the text ends inside a value */
    LIBJSON_ERROR_TRAILING = 13,     /**< there is text after the value */
    LIBJSON_ERROR_ENCODING = 14,     /**< the text is not UTF-8 */
    LIBJSON_ERROR_REPEATED_KEY = 15, /**< only with LIBJSON_REJECT_REPEATED_KEYS */
    LIBJSON_ERROR_DEPTH = 16,        /**< nested past the limit */
    LIBJSON_ERROR_SIZE = 17,         /**< larger than the limit */
    LIBJSON_ERROR_SHAPE = 18, /**< valid JSON, but not what a struct, a stream or a patch needs */
    LIBJSON_ERROR_WORK = 19,  /**< a query needs more work than its limit allows */
    LIBJSON_ERROR_MISMATCH = 20, /**< a patch's "test" has found another value */

    /* The system is. */
    LIBJSON_ERROR_MEMORY = 30,
    LIBJSON_ERROR_IO = 31, /**< a read failed, or a sink refused */

    /* The program is. */
    LIBJSON_ERROR_MISUSE = 40,    /**< a wrong argument, or a call out of turn */
    LIBJSON_ERROR_READ_ONLY = 41, /**< a parsed container cannot change: see libjson_edit */
    LIBJSON_ERROR_NOT_FOUND = 42, /**< no such key, index or path */
    LIBJSON_ERROR_CYCLE = 43,     /**< a container holds itself */
    LIBJSON_ERROR_BIGINT = 44,    /**< LIBJSON_ECMASCRIPT does not write a big integer */
    LIBJSON_ERROR_CALLBACK = 45   /**< a callback returned libjson_fail */
} libjson_status;

/** A few words for `status`. The text is static. */
LIBJSON_API const char *libjson_status_text(libjson_status status);

/** What went wrong, and where. The library owns this struct and may add fields at its end. */
typedef struct libjson_error {
    libjson_status code;
    const char *message; /**< what is wrong, in words fit to pass on to a client; never NULL */
    size_t offset;       /**< in bytes, from 0 */
    size_t line;         /**< from 1; 0 if the error has no place in a text */
    size_t column;       /**< in characters, from 1 */
    const char *excerpt; /**< the text around the place, safe to print; never NULL */
    size_t caret;        /**< how many terminal cells of `excerpt` come before the place */
    /** For the programmer: the way out, such as a flag that allows this input, in the names of this
     *  header. It is "" if there is none. */
    const char *hint;
    /** A JSON Pointer to the value at fault, such as a repeated key or a value that cannot be
     *  written; "" for the root, or if the error is not about one value. A NUL in a key is shown as
     *  U+FFFD, and all else as it is, so it may not be safe to print. */
    const char *path;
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
    /* Only built, never parsed. */
    LIBJSON_RAW = 7,
    LIBJSON_CUSTOM = 8,
    LIBJSON_DATE = 9
} libjson_kind;

/** Any value, parsed or built. Pass it by value and leave its fields to the library. All zeros is
 *  undefined, and reading from undefined gives undefined, so look-ups chain. */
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

/** What a reviver, a replacer or a toJSON callback is called with. It is valid during the call.
 *  The library owns this struct and may add fields at its end. */
typedef struct libjson_visit {
    void *user;           /**< from the options; for toJSON, the custom value's pointer */
    libjson_doc *doc;     /**< build new values here; a writer's last until its call returns */
    libjson_value holder; /**< its container, if it is in a tree; for the root, {"": root} */
    libjson_value key;    /**< always a string, an array index too */
    libjson_value value;
    const char *source; /**< reviver: the text of an unchanged primitive (no NUL); else NULL */
    size_t source_length;
} libjson_visit;

/** Returns the value to use in place of `visit->value`, or libjson_fail to end the whole call. In a
 *  stream, that makes the record a bad one. */
typedef libjson_value (*libjson_callback)(const libjson_visit *visit);

/* ---- Parsing -------------------------------------------------------------------------------- */

/** Flags for the options. Each is an option of ljson too: LIBJSON_ALLOW_COMMENTS is
 *  --allow-comments. */
enum libjson_flag {
    /** Parsing and writing: give exactly what JavaScript gives. Every number is a double, keys that
     *  are array indexes come first, repeated keys collapse, and a byte-order mark is an error. */
    LIBJSON_ECMASCRIPT = 1 << 0,

    /* Parsing. */
    LIBJSON_KEEP_NUMBERS = 1 << 1,   /**< every finite number keeps its text (JSON5's, as JSON) */
    LIBJSON_ALLOW_COMMENTS = 1 << 2, /**< of both C styles */
    LIBJSON_ALLOW_TRAILING_COMMAS = 1 << 3, /**< [1,] and {"a":1,} */
    LIBJSON_ALLOW_NAN =
        1 << 4, /**< NaN, Infinity and -Infinity; and nan, inf, -nan and -inf, as C prints them */
    LIBJSON_JSON5 = 1 << 5, /**< all of JSON5, which includes those three but for C's words */
    LIBJSON_REJECT_REPEATED_KEYS = 1 << 6,
    LIBJSON_DETECT_ENCODING = 1 << 7, /**< read UTF-16 and UTF-32, as files and streams do */
    LIBJSON_REPLACE_INVALID =
        1 << 8, /**< invalid UTF-8 in a string becomes U+FFFD; in writing too */
    LIBJSON_REJECT_SURROGATES = 1 << 9,   /**< a lone surrogate, such as \ud800, is an error */
    LIBJSON_REPLACE_SURROGATES = 1 << 10, /**< a lone surrogate becomes U+FFFD */
    /** \xC3\xA9 is two bytes of UTF-8, as nginx means it, and not two characters, as in JSON5. */
    LIBJSON_ALLOW_BYTE_ESCAPES = 1 << 11,

    /* Writing. */
    LIBJSON_ASCII = 1 << 16,       /**< escape all that is not ASCII */
    LIBJSON_SCRIPT_SAFE = 1 << 17, /**< escape <, >, &, U+2028 and U+2029, for an HTML script */
    LIBJSON_KEEP_REALS = 1 << 18,  /**< write a double or float that is whole as 1.0, not as 1 */
    LIBJSON_SORT_KEYS = 1 << 19,   /**< in the order of their UTF-16 units; repeats keep theirs */
    /** The canonical form of RFC 8785, for signing: keys are sorted, and every number is written as
     *  JavaScript writes the nearest double. It refuses a repeated key
     *  (LIBJSON_ERROR_REPEATED_KEY), a lone surrogate (LIBJSON_ERROR_ENCODING), and a raw value or
     *  a number that is not finite (LIBJSON_ERROR_SHAPE). It cannot go with an indent, with the
     *  first three flags for writing, or with libjson_write_start. */
    LIBJSON_CANONICAL = 1 << 20
};

typedef struct libjson_picker libjson_picker;

/** Compiles `count` JSON Pointers for the `picker` option. Many threads may share the result. NULL
 *  if a pointer is malformed or memory runs out; `status`, unless it is NULL, is told which. Check
 *  for that, since as an option NULL means no picking. */
LIBJSON_API libjson_picker *libjson_picker_new(const libjson_allocator *allocator,
                                               const char *const *pointers, size_t count,
                                               libjson_status *status);

/** NULL is allowed. */
LIBJSON_API void libjson_picker_free(libjson_picker *picker);

typedef struct libjson_parse_options {
    uint32_t flags;
    uint32_t max_depth; /**< 0 for 1,024 */
    size_t max_size;    /**< in bytes; 0 for the most there can be, 4 GiB - 1 */
    /** Called for every value, children before parents, and last for the root under the key "".
     *  Returning undefined removes a member, or leaves a hole in an array. It may edit any
     *  container that it can reach. */
    libjson_callback reviver;
    void *user;
    /** If set, the root is an array of what each pointer leads to, undefined where that is nothing.
     *  The whole text is still validated, but other values are not converted. */
    const libjson_picker *picker;
    uint64_t reserved_[6];
} libjson_parse_options;

/** A new, empty document. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_doc *libjson_doc_new(const libjson_allocator *allocator);

/** Ends the life of the document's values, and keeps their memory for reuse. */
LIBJSON_API void libjson_doc_reset(libjson_doc *doc);

/** Frees the document and its values. NULL is allowed. This and libjson_doc_reset do nothing to the
 *  document of a visit or a record. */
LIBJSON_API void libjson_doc_free(libjson_doc *doc);

/** How the last parse, validation, patch or compiling of a query ended. Never NULL. Valid until the
 *  next one. */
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
 *  The messages of a socket are read whole, and an empty one ends the input. */
LIBJSON_API libjson_status libjson_parse_fd(libjson_doc *doc, int fd,
                                            const libjson_parse_options *options);

/** As libjson_parse, but the root stays undefined and no reviver is called. The memory that it
 *  takes follows the depth, not the size, unless it must convert the encoding or look for repeated
 *  keys. */
LIBJSON_API libjson_status libjson_validate(libjson_doc *doc, const char *text, size_t length,
                                            const libjson_parse_options *options);

/** As libjson_validate, for a file or for all that is left to read from `fd`. The text is checked
 *  as it comes, in under 2 MiB whatever its shape, so here `max_size` may be over 4 GiB, and 0
 *  means no limit. The exception is LIBJSON_REJECT_REPEATED_KEYS, which needs the whole
 *  document. */
LIBJSON_API libjson_status libjson_validate_file(libjson_doc *doc, const char *path,
                                                 const libjson_parse_options *options);
LIBJSON_API libjson_status libjson_validate_fd(libjson_doc *doc, int fd,
                                               const libjson_parse_options *options);

/** The value that was last parsed into `doc`. Undefined if there is none. */
LIBJSON_API libjson_value libjson_root(const libjson_doc *doc);

/* ---- Reading -------------------------------------------------------------------------------- */

LIBJSON_INLINE libjson_kind libjson_kind_of(libjson_value value);

/* Each conversion returns false, and stores nothing, if the value is not of that type. */

LIBJSON_INLINE bool libjson_as_bool(libjson_value value, bool *result);

/** A number that is exactly an integer of this type: 12, 12.0 or 1.2e1, but never a rounded one. */
LIBJSON_INLINE bool libjson_as_int64(libjson_value value, int64_t *result);
LIBJSON_API bool libjson_as_uint64(libjson_value value, uint64_t *result);

/** Any number, as the nearest double. */
LIBJSON_INLINE bool libjson_as_double(libjson_value value, double *result);

/** A string, unescaped, with a NUL after it and perhaps within it. A lone surrogate is held as
 *  WTF-8. `length` may be NULL. The text lives as long as the value. */
LIBJSON_INLINE bool libjson_as_string(libjson_value value, const char **text, size_t *length);

/** Whether the value is a string with just this text. */
LIBJSON_API bool libjson_is_string(libjson_value value, const char *text);
LIBJSON_API bool libjson_is_string_n(libjson_value value, const char *text, size_t length);

/** The JSON text of a value that is held as text: an integer past 64 bits, a number past the range
 *  of a double, any number under LIBJSON_KEEP_NUMBERS, or a raw value. As libjson_as_string. */
LIBJSON_API bool libjson_as_text(libjson_value value, const char **text, size_t *length);

/** How many elements an array has, or members an object, in O(1). 0 for anything else. */
LIBJSON_API size_t libjson_size(libjson_value container);

/** The member of `object` named `key`, the last one if it repeats. Undefined if there is none, or
 *  if `object` is no object. It scans a parsed object: for many look-ups, see libjson_edit. */
LIBJSON_API libjson_value libjson_get(libjson_value object, const char *key);
LIBJSON_API libjson_value libjson_get_n(libjson_value object, const char *key, size_t length);

/** The element of `array` at `index`, or undefined. It scans a parsed array that holds containers:
 *  for many look-ups, see libjson_edit. */
LIBJSON_API libjson_value libjson_get_at(libjson_value array, size_t index);

/** The value that a JSON Pointer (RFC 6901) such as "/users/0/name" leads to, or undefined. For a
 *  malformed pointer, that undefined is a failure (see libjson_status_of). */
LIBJSON_API libjson_value libjson_get_pointer(libjson_value root, const char *pointer);

/** A place in a container. It needs no freeing and may be copied. */
typedef struct libjson_iter {
    uint32_t next_, count_; /* batch_[next_] to batch_[count_ - 1] are still to be handed out */
    uint32_t keyed_;        /* whether they are keys and values in turn */
    uint32_t more_;         /* whether the library may have another batch */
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

/* A function that returns a value reports an error by returning a failure: an undefined that
 * carries a status. Whatever is asked to store or write a failure refuses with that status, so
 * calls can nest, and nothing is dropped in silence. */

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

/** A time since 1970, written as toISOString gives it; as null if it is NaN or past 8.64e15. */
LIBJSON_API libjson_value libjson_date(double milliseconds);

/** A copy of `text`. Fails with LIBJSON_ERROR_ENCODING unless it is UTF-8 or WTF-8. */
LIBJSON_API libjson_value libjson_string(libjson_doc *doc, const char *text);
LIBJSON_API libjson_value libjson_string_n(libjson_doc *doc, const char *text, size_t length);

/** As libjson_string, for text that may not be UTF-8: each invalid sequence becomes U+FFFD. */
LIBJSON_API libjson_value libjson_mended_string(libjson_doc *doc, const char *text);
LIBJSON_API libjson_value libjson_mended_string_n(libjson_doc *doc, const char *text,
                                                  size_t length);

/** An integer of any size, from its digits as JSON has them. Fails with LIBJSON_ERROR_SYNTAX. */
LIBJSON_API libjson_value libjson_bigint(libjson_doc *doc, const char *digits);
LIBJSON_API libjson_value libjson_bigint_n(libjson_doc *doc, const char *digits, size_t length);

/** JSON.rawJSON: text to be written as it is. Fails with LIBJSON_ERROR_SYNTAX unless it is one
 *  valid primitive with no whitespace around it. */
LIBJSON_API libjson_value libjson_raw(libjson_doc *doc, const char *json);
LIBJSON_API libjson_value libjson_raw_n(libjson_doc *doc, const char *json, size_t length);

/** A raw value for ready-made JSON of any kind, such as a cached object. It is checked once, here,
 *  and fails with the status that libjson_validate would give. The white space around it is
 *  dropped. All else is written as it is, but for what LIBJSON_ASCII or LIBJSON_SCRIPT_SAFE
 *  escapes. */
LIBJSON_API libjson_value libjson_fragment(libjson_doc *doc, const char *json);
LIBJSON_API libjson_value libjson_fragment_n(libjson_doc *doc, const char *json, size_t length);

/** A value with a toJSON method: it is written as whatever `to_json` returns. As in JavaScript, a
 *  date that a callback returns is written as {}: put it in a container, or return a string. */
LIBJSON_API libjson_value libjson_custom(libjson_doc *doc, libjson_callback to_json, void *user);

/** A new, empty, editable container. As in JavaScript, the value is a reference to it. */
LIBJSON_API libjson_value libjson_array(libjson_doc *doc);
LIBJSON_API libjson_value libjson_object(libjson_doc *doc);

/* ---- Editing -------------------------------------------------------------------------------- */

/* A container copies its keys but only refers to its values. One that holds a value of another
 * document must not be used once that value has died: libjson_copy cuts the tie. */

/** `container` itself if it is an editable one of `doc`, and otherwise an editable copy in `doc`
 *  that shares its children. An editable container finds a key or an index in O(1). Fails if given
 *  no container. */
LIBJSON_API libjson_value libjson_edit(libjson_doc *doc, libjson_value container);

/* These change an editable container, or fail and leave it as it was. */

/** Sets a member. A key that exists keeps its first place and loses its repeats; a new one goes
 *  last. */
LIBJSON_API libjson_status libjson_set(libjson_value object, const char *key, libjson_value value);
LIBJSON_API libjson_status libjson_set_n(libjson_value object, const char *key, size_t length,
                                         libjson_value value);

/** Removes a member and its repeats, or returns LIBJSON_ERROR_NOT_FOUND. */
LIBJSON_API libjson_status libjson_remove(libjson_value object, const char *key);
LIBJSON_API libjson_status libjson_remove_n(libjson_value object, const char *key, size_t length);

/** Gives a member another key, in the same place; or returns LIBJSON_ERROR_NOT_FOUND. Its repeats
 *  go, and so does any other member that has the new key. */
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

/** Set or remove what a JSON Pointer leads to. The containers on the way must exist. Each goes
 *  through libjson_edit, so `*root` may be replaced; on failure nothing changes. To append to an
 *  array, end the pointer with "-" or its size. */
LIBJSON_API libjson_status libjson_set_pointer(libjson_doc *doc, libjson_value *root,
                                               const char *pointer, libjson_value value);
LIBJSON_API libjson_status libjson_remove_pointer(libjson_doc *doc, libjson_value *root,
                                                  const char *pointer);

/** As libjson_set_pointer, but it makes an object for each container on the way that is absent. */
LIBJSON_API libjson_status libjson_put_pointer(libjson_doc *doc, libjson_value *root,
                                               const char *pointer, libjson_value value);

/** A deep copy in `doc` that refers to no other document. Its containers are editable. Fails on a
 *  cycle. A container that stands in several places is copied for each of them. The exception is
 *  sharing within sharing, whose copies multiply, where they would take over 256 MiB: then the copy
 *  shares its containers just as the original does. */
LIBJSON_API libjson_value libjson_copy(libjson_doc *doc, libjson_value value);

/** Stores whether `a` and `b` hold the same data. The order of keys does not count, and numbers
 *  compare by value, unrounded: 1 equals 1.0, NaN equals NaN, and a double also equals the number
 *  that it is written as. `doc` lends memory and keeps its values. Fails on a cycle. */
LIBJSON_API libjson_status libjson_equal(libjson_doc *doc, libjson_value a, libjson_value b,
                                         bool *equal);

/* ---- Writing -------------------------------------------------------------------------------- */

typedef struct libjson_writer libjson_writer;

/** Takes the next piece of some output. Returns false to end the call with LIBJSON_ERROR_IO. */
typedef bool (*libjson_sink)(void *user, const char *data, size_t size);

typedef struct libjson_write_options {
    uint32_t flags;
    int32_t indent;          /**< spaces for each level, clamped to 0..10; 0 is compact */
    const char *indent_text; /**< used instead of `indent` unless NULL; cut to 10 UTF-16 units */
    /** Called for every value after its toJSON, first for the root under the key "", and on into
     *  whatever it returns. */
    libjson_callback replacer;
    void *user;
    /** The replacer list, an array of strings and numbers: only these members are written, in this
     *  order, at every depth. It cannot be used together with `replacer`. */
    libjson_value keys;
    /** If set, the text goes here in pieces, and the writer needs less than 1 MiB however long it
     *  is. Only these add to that: the depth; `keys`; what callbacks build, and the keys that they
     *  are given; and an editable object that is open while a callback runs (32 bytes a member).
     *  Under LIBJSON_ECMASCRIPT, so does an object that has a key twice or its index keys out of
     *  order (up to 250 bytes a member), and one of over a million members (less than a byte each).
     *  Sorting keys takes 64 bytes a member of each open object. */
    libjson_sink sink;
    void *sink_user;
    uint32_t max_depth; /**< how deep callbacks may nest new containers; 0 for 1,024 */
    uint32_t reserved32_;
    uint64_t reserved_[6];
} libjson_write_options;

/** A new writer. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_writer *libjson_writer_new(const libjson_allocator *allocator);

/** Frees the writer and its text. NULL is allowed. */
LIBJSON_API void libjson_writer_free(libjson_writer *writer);

/** The finished text, with a NUL after it, valid until the writer starts another. NULL, and a size
 *  of 0, if there is none or it went to a sink. `size` may be NULL. */
LIBJSON_API const char *libjson_writer_text(const libjson_writer *writer, size_t *size);

/** How the last text ended. Never NULL. Valid until the writer starts another. */
LIBJSON_API const libjson_error *libjson_writer_error(const libjson_writer *writer);

/** JSON.stringify. Undefined is left out of an object, is null in an array, and at the top gives
 *  LIBJSON_NO_TEXT. After a failure a sink may have had part of the text. */
LIBJSON_API libjson_status libjson_stringify(libjson_writer *writer, libjson_value value,
                                             const libjson_write_options *options);

/* Writing with no tree: start, write one value in as many calls as it takes, and finish. The first
 * error sticks, and every later call returns it, so it is enough to check libjson_write_finish. A
 * call that would make the text invalid is LIBJSON_ERROR_MISUSE; so are `replacer` and `keys`. Keys
 * are written as they come, whatever the flags. */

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

typedef enum libjson_framing {
    /* In these two, a bad record is reported and the next one is read. */
    LIBJSON_FRAMING_LINES = 0, /**< NDJSON: a record on each line that is not blank */
    LIBJSON_FRAMING_SEQ = 1,   /**< RFC 7464: a record after each RS character */
    /* In these two, a bad record ends the stream, unless it is only too large. It is reported as
     * soon as its fault has come, with the bytes that it has so far. */
    LIBJSON_FRAMING_VALUES = 2, /**< one value after another */
    LIBJSON_FRAMING_ARRAY = 3,  /**< the elements of one array */
    /* These two are for text logs. A record has a prefix, and the stream goes on after a bad
     * one. */
    /** The objects in a log, after other text, glued together or indented. Text that leads to no
     *  object is a bad record, and so is an object that may be a part of a broken one. */
    LIBJSON_FRAMING_MIXED = 4,
    /** Kubernetes' lines "TIME STREAM P|F TEXT". The texts of each stream's parts are joined. */
    LIBJSON_FRAMING_CRI = 5
} libjson_framing;

typedef struct libjson_stream_options {
    libjson_parse_options parse; /**< for each record; here a `max_size` of 0 means 64 MiB */
    libjson_framing framing;
    uint32_t reserved32_;
    /** If set, gets the bytes of every bad record as they were, with its line end; also those of
     *  one that is too large to hold, and all that follows one that ends the stream. */
    libjson_sink rejects;
    void *rejects_user;
    /** If set, each record is parsed into a struct, as by libjson_parse_struct. One that does not
     *  fit is a bad record, after which the stream goes on in every framing. */
    const libjson_binding *binding;
    /** With LIBJSON_FRAMING_ARRAY: a JSON Pointer of up to 1,024 bytes to the array, if that is not
     *  the root. What stands around it is validated, and is not held, so repeated keys are not
     *  looked for there. If there is no array there, a bad record with LIBJSON_ERROR_SHAPE ends the
     *  stream. */
    const char *array_at;
    /** If set, a filter from libjson_filter_new: good records for which it does not hold are passed
     *  over. With a picker, it still sees the whole record. A record that needs more work than the
     *  filter allows is a bad one. It cannot go with a `binding`. */
    const libjson_query *where;
    uint64_t reserved_[3];
} libjson_stream_options;

/** A record, good or bad. It and all that it points to live until the next call on the stream.
 *  The library owns this struct and may add fields at its end. */
typedef struct libjson_record {
    libjson_value value;        /**< undefined if the record is bad */
    const libjson_error *error; /**< NULL if it is good; places count from the stream's start */
    libjson_doc *doc;           /**< owns `value`: edit it here */
    const char *raw;            /**< its bytes, with no line end and no NUL; none if too large */
    size_t raw_length;
    uint64_t offset, size; /**< where its bytes are in the input */
    uint64_t line;         /**< from 1; in a range, from the range's first line */
    size_t thread;         /**< under libjson_stream_run, which thread has it, from 0 */
    void *object; /**< with a `binding`, the struct of a good record, and `value` is undefined */
    /** The text before a good record, such as a time and a level, without the white space around
     *  it. It is empty in the framings that have none. It has no NUL after it. From UTF-16 and
     *  UTF-32 it is converted; otherwise it is as it was, and so may not be valid UTF-8. */
    const char *prefix;
    size_t prefix_length;
} libjson_record;

/** A new stream, with no input yet. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_stream *libjson_stream_new(const libjson_allocator *allocator);

/** Frees the stream, and closes a file that it opened. NULL is allowed. */
LIBJSON_API void libjson_stream_free(libjson_stream *stream);

/** Why the last call on the stream failed. Never NULL. Valid until the next call. */
LIBJSON_API const libjson_error *libjson_stream_error(const libjson_stream *stream);

/* Each of these starts the stream over on a new input, in UTF-8, UTF-16 or UTF-32. A descriptor
 * stays the caller's, and a buffer, a picker, a binding or a filter must last for as long as the
 * stream reads. */

/** Input that comes through libjson_stream_feed. */
LIBJSON_API libjson_status libjson_stream_open(libjson_stream *stream,
                                               const libjson_stream_options *options);
LIBJSON_API libjson_status libjson_stream_open_buffer(libjson_stream *stream, const char *data,
                                                      size_t size,
                                                      const libjson_stream_options *options);
LIBJSON_API libjson_status libjson_stream_open_fd(libjson_stream *stream, int fd,
                                                  const libjson_stream_options *options);
LIBJSON_API libjson_status libjson_stream_open_file(libjson_stream *stream, const char *path,
                                                    const libjson_stream_options *options);

/** The lines of a seekable file that start at an offset from `start` up to, but not including,
 *  `end`. Adjacent ranges give each record exactly once. Only for LIBJSON_FRAMING_LINES. */
LIBJSON_API libjson_status libjson_stream_open_range(libjson_stream *stream, int fd, uint64_t start,
                                                     uint64_t end,
                                                     const libjson_stream_options *options);

/** Lends the stream the next bytes of its input, cut anywhere. Keep them unchanged, and feed no
 *  more, until libjson_stream_next returns LIBJSON_NEED_INPUT. */
LIBJSON_API libjson_status libjson_stream_feed(libjson_stream *stream, const char *data,
                                               size_t size);

/** Says that all the input has been fed, which may complete a last record. */
LIBJSON_API libjson_status libjson_stream_feed_end(libjson_stream *stream);

/** LIBJSON_OK if it has stored the next record, which may be a bad one. Otherwise it stores NULL:
 *  LIBJSON_NEED_INPUT asks for more to be fed, or for a descriptor to become readable (it is
 *  non-blocking, or its time limit has run out), and LIBJSON_END follows the last record. After
 *  running out of memory, or a failed read, the call can be repeated with nothing lost; any other
 *  error is final. */
LIBJSON_API libjson_status libjson_stream_next(libjson_stream *stream,
                                               const libjson_record **record);

/** Handles one record. Returns false to end the run with LIBJSON_ERROR_CALLBACK: what has been
 *  emitted up to this record is still delivered, and nothing after it. */
typedef bool (*libjson_handler)(void *user, const libjson_record *record);

/** Calls `handler` for every record of a buffer, descriptor, file or range that has just been
 *  opened, on `threads` threads at once, of which the caller's is one. Returns LIBJSON_OK at the
 *  end of the input. Any error is final, and a socket's time limit running out is LIBJSON_ERROR_IO.
 *  Only UTF-8 lines are handled in parallel. With more than one thread, the allocator and a reviver
 *  must be thread-safe. The other threads block every signal but those that they cause themselves,
 *  such as SIGSEGV and SIGPIPE. */
LIBJSON_API libjson_status libjson_stream_run(libjson_stream *stream, size_t threads,
                                              libjson_handler handler, void *user);

/** Passes a result for `record`, which must be the stream's own and no copy, to `sink`, in input
 *  order. Under libjson_stream_run it is copied and may be passed on later, joined to its
 *  neighbours; sinks then run one at a time. Returns false if the work should stop. */
LIBJSON_API bool libjson_emit(const libjson_record *record, libjson_sink sink, void *user,
                              const char *data, size_t size);

/* ---- Inline definitions --------------------------------------------------------------------- */

/* Programs have this much of a value compiled into them, so it never changes:
 *
 *   tag_ bits 0-3     the kind
 *   tag_ bits 0-7     0x12 for true; 0x03 if as_ is an int64; 0x13 if as_ is a double
 *   tag_ bit 8        set only if it has no children
 *   tag_ bits 32-63   a string's length; as_ points to its text
 *
 * All else is private, as are the three functions that the inline code falls back on. */

LIBJSON_API bool libjson_private_int64(libjson_value value, int64_t *result);
LIBJSON_API bool libjson_private_double(libjson_value value, double *result);
LIBJSON_API bool libjson_private_refill(libjson_iter *iter);

#ifdef __cplusplus
#define LIBJSON_CAST_(type, value) static_cast<type>(value)
#else
#define LIBJSON_CAST_(type, value) ((type)(value))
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
    iter.tag_ = container.tag_;
    iter.bits_ = container.as_.bits_;
    return iter;
}

LIBJSON_INLINE bool libjson_next(libjson_iter *iter, libjson_value *key, libjson_value *item) {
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

#undef LIBJSON_CAST_

#ifdef __cplusplus
}
#endif

#endif
