/* Follows JSON's tokens just far enough to tell where a value ends, in input that is cut anywhere
 * between units. It looks at each unit once, and judges nothing. */
#ifndef LJ_TOKENS_H
#define LJ_TOKENS_H

#include "parse/encoding.h"

enum { RECORD_SEPARATOR = 0x1E };

enum lj_token_state {
    TOKENS_BETWEEN,
    TOKENS_SCALAR,
    TOKENS_STRING,
    TOKENS_ESCAPE,
    TOKENS_ESCAPED_CR,
    TOKENS_SLASH,
    TOKENS_LINE_COMMENT,
    TOKENS_BLOCK_COMMENT,
    TOKENS_BLOCK_STAR,
    TOKENS_JUNK, /* in a sequence: whatever comes before the next RS */
};

typedef struct lj_tokens {
    bool comments, json5;
    bool awaits_array; /* '[' opens nothing, and is a punctuation mark */
    bool is_flat;      /* every bracket is a punctuation mark, and a colon ends a scalar */
    uint8_t state;
    uint32_t quote;
    uint32_t recent; /* the last units outside of strings, a byte of each */
    size_t content;  /* how many of those were neither white space nor comments */
    size_t depth;
} lj_tokens;

/* `flags` are those for parsing. */
INLINE lj_tokens tokens_start(uint32_t flags) {
    return (lj_tokens){.comments = flags & (LIBJSON_ALLOW_COMMENTS | LIBJSON_JSON5),
                       .json5 = flags & LIBJSON_JSON5};
}

/* Both go on from where they were, and return the end of the piece, or NULL if it is not in
 * sight. */

/* A piece is a container, a string, a comment, a scalar or a punctuation mark. */
const uint8_t *lj_scan_value(lj_tokens *tokens, lj_bytes text, lj_encoding encoding);

/* A piece runs to the first LF after a whole value, or else to the next RS. */
const uint8_t *lj_scan_sequence(lj_tokens *tokens, lj_bytes text, lj_encoding encoding);

/* Whether the piece is a scalar with nothing after it, so that it may have been cut short. */
INLINE bool tokens_in_scalar(const lj_tokens *tokens) {
    return tokens->state == TOKENS_SCALAR;
}

/* Whether the piece ended within a string or a container. */
INLINE bool tokens_left_open(const lj_tokens *tokens) {
    return tokens->depth || tokens->state == TOKENS_STRING;
}

#endif
