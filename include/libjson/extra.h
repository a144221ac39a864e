/* libjson-extra: what needs PCRE2, zlib or libzstd. Link with -ljson-extra. The rules at the top of
 * json.h hold here too. SPDX-License-Identifier: MIT */
#ifndef LIBJSON_EXTRA_H
#define LIBJSON_EXTRA_H

#include "query.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Regular expressions -------------------------------------------------------------------- */

/** PCRE2, for the `regex` option of a query or a schema. It is metered, and takes its memory from
 *  malloc. If this library was built without PCRE2 it is NULL, so that a pattern is refused. */
LIBJSON_API const libjson_regex_engine *libjson_pcre2(void);

/* ---- Compressed input ----------------------------------------------------------------------- */

typedef enum libjson_compression {
    LIBJSON_NOT_COMPRESSED = 0,
    LIBJSON_PERHAPS_COMPRESSED = 1, /**< the bytes are too few to tell. Four are always enough */
    LIBJSON_GZIP = 2,
    LIBJSON_ZSTD = 3
} libjson_compression;

/** Of data that starts with these bytes. */
LIBJSON_API libjson_compression libjson_compression_of(const char *data, size_t size);

/** Expands one input of gzip or zstd, in bounded memory, which it takes from malloc. Several
 *  archives may follow one another. Input that is not compressed passes through as it is. It is fed
 *  as a stream is, and what it gives can be fed to one. */
typedef struct libjson_unpacker libjson_unpacker;

/** Returns NULL if memory runs out. The other calls accept that, and report it. */
LIBJSON_API libjson_unpacker *libjson_unpacker_new(void);

/** NULL is allowed. */
LIBJSON_API void libjson_unpacker_free(libjson_unpacker *unpacker);

/** Why it has failed. Never NULL. */
LIBJSON_API const libjson_error *libjson_unpacker_error(const libjson_unpacker *unpacker);

/** Lends it the next bytes of its input, cut anywhere. Keep them unchanged, and feed no more, until
 *  libjson_unpacker_next returns LIBJSON_NEED_INPUT. */
LIBJSON_API libjson_status libjson_unpacker_feed(libjson_unpacker *unpacker, const char *data,
                                                 size_t size);

/** Says that all the input has been fed. */
LIBJSON_API libjson_status libjson_unpacker_feed_end(libjson_unpacker *unpacker);

/** Stores the next piece of the text, which is not empty and is valid until the next call, and
 *  returns LIBJSON_OK. Otherwise it returns LIBJSON_NEED_INPUT, LIBJSON_END or an error. An error
 *  comes after all the text before it, and is final:
 *
 *      LIBJSON_ERROR_TRUNCATED   the data is cut short
 *      LIBJSON_ERROR_SYNTAX      it is damaged, or needs a dictionary
 *      LIBJSON_ERROR_SIZE        it needs a window of over 128 MiB
 *      LIBJSON_ERROR_MISUSE      this library was built without zlib, or without libzstd
 *      LIBJSON_ERROR_MEMORY */
LIBJSON_API libjson_status libjson_unpacker_next(libjson_unpacker *unpacker, const char **data,
                                                 size_t *size);

#ifdef __cplusplus
}
#endif

#endif
