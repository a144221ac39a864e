/* UTF-16 and UTF-32: telling them from UTF-8, and converting them to it. */
#ifndef LJ_ENCODING_H
#define LJ_ENCODING_H

#include "core/base.h"

typedef struct lj_encoding {
    uint8_t unit; /* 1, 2 or 4 bytes; 0 if not known */
    bool big_endian;
} lj_encoding;

#define ENCODING_UNKNOWN ((lj_encoding){0, false})
#define ENCODING_UTF8 ((lj_encoding){1, false})

/* No more of a stream than this is ever needed to tell. */
#define ENCODING_EVIDENCE 256

enum lj_extent { PART_OF_STREAM, WHOLE_STREAM, WHOLE_DOCUMENT, START_OF_DOCUMENT };

/* The encoding of these bytes. If they are only the start of a stream, it may be too early to
 * know. */
lj_encoding lj_detect_encoding(const uint8_t *text, size_t length, enum lj_extent extent);

const char *lj_encoding_name(lj_encoding encoding);

INLINE uint32_t read_unit(const uint8_t *at, lj_encoding encoding) {
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit; i++)
        unit = unit << 8 | at[encoding.big_endian ? i : encoding.unit - 1 - i];
    return unit;
}

/* What is no character becomes this byte, which the parser refuses or replaces as invalid UTF-8. */
#define INVALID_UNIT 0xFF

/* Converts to UTF-8 and returns its length. With `to` NULL it only measures. */
size_t lj_transcode(uint8_t *to, const uint8_t *from, size_t length, lj_encoding encoding);

/* Without the start of a character that the text ends in. */
size_t lj_length_of_whole_characters(const uint8_t *text, size_t length, lj_encoding encoding);

/* A byte for each unit, which does for finding the structure: what is not ASCII becomes a letter,
 * or a space if it is one under these flags. Writes as many as there are units, with a broken one
 * at the end counted. */
void lj_narrow(uint8_t *to, const uint8_t *from, size_t length, lj_encoding encoding,
               uint32_t flags);

/* How many bytes these first `length` bytes of lj_transcode's output came from. */
size_t lj_original_length(const uint8_t *utf8, size_t length, lj_encoding encoding);

#endif
