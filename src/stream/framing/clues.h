/* What the text around an object says of it: whether it stands by itself, or may be a part of a
 * broken record. That text is prose, or JSON that has a fault or has lost its start, so nothing is
 * certain here. Each rule leans toward doubt. */
#ifndef LJ_CLUES_H
#define LJ_CLUES_H

#include "core/base.h"

/* Of JSON that a line has left open. It may go on in later lines behind a prefix on each, as in a
 * server-sent event, where no indent shows it. It starts from zero, and ends with a record or a
 * blank line. */
typedef struct lj_loose_end {
    bool is_open;
    bool is_in_event;  /* the line that opened it is the data of a server-sent event */
    bool is_in_object; /* as far as is known, so no value follows a comma */
    bool may_await_value;
} lj_loose_end;

/* Of the text since the last record. It starts from zero. */
typedef struct lj_clues {
    size_t depth;              /* of the brackets that are open */
    uint64_t arrays;           /* which of them are square, the innermost lowest */
    uint8_t last, before_last; /* of the bytes that are not white space */
    uint8_t tail;              /* as `last`, but also within a broken object */
    bool in_string, is_escaped, has_quote, has_closer;
    bool is_json;         /* it has a key or a broken object, so it cannot be a prefix */
    size_t gap;           /* the width of the white space after `last` */
    uint8_t prose_quotes; /* which of the quotes follow a word, the latest lowest */
    bool lacks_start;     /* it goes on with a container that was not seen to open */

    /* Of this line. */
    size_t indent;
    bool has_begun; /* its indent is known */
    bool is_within; /* all of it belongs to a broken record */

    /* Of the lines before it. */
    bool awaits_value;   /* the last one ended where a value must follow */
    bool awaits_element; /* or, behind a prefix, where one may */
    bool is_open;        /* a broken record has not been closed... */
    size_t open_indent;  /* ...that began on a line with this indent */
} lj_clues;

/* Whether there is nothing but white space to go by. */
INLINE bool clues_are_blank(const lj_clues *c) {
    return !c->last;
}

/* Whether nothing bears on the line that starts here. */
INLINE bool clues_are_fresh(const lj_clues *c) {
    return !(c->has_begun | c->awaits_element | c->is_open | c->depth | c->gap);
}

/* Whether a line with this indent lies inside what began on this one. */
INLINE bool is_deeper(size_t indent, size_t outer) {
    return indent >= outer + 2;
}

/* In ASCII, one bit tells a square bracket from a brace. */
INLINE bool opens_container(uint8_t byte) {
    return (byte | 0x20) == '{';
}

INLINE bool closes_container(uint8_t byte) {
    return (byte | 0x20) == '}';
}

INLINE size_t width_of_space(uint8_t byte) {
    return byte == '\t' ? 8 : byte == ' ';
}

/* Whether a line that starts with this byte can only go on with JSON from the lines before. */
INLINE bool continues_json(uint8_t byte) {
    return byte == '"' || closes_container(byte);
}

/* Whether empty braces after this byte are more likely a piece of code than a record. */
INLINE bool may_lead_to_code(uint8_t byte) {
    return byte == '=' || byte == ')' || (byte >= 'a' && byte <= 'z');
}

/* Must be called for each byte that is not white space, before anything else is asked about it. */
void lj_clues_meet(lj_clues *clues, uint8_t byte);

/* Takes any byte but a line's end. Returns whether it closes a broken record. */
bool lj_clues_take(lj_clues *clues, uint8_t byte);

/* Must be called before lj_clues_end_line, for a line that has given no record. */
void lj_note_loose_end(lj_loose_end *end, const lj_clues *clues);

/* Whether an object that starts here, after a prefix, may be a value that goes on with it. */
bool lj_may_go_on_with(const lj_loose_end *end, const lj_clues *clues);

void lj_clues_end_line(lj_clues *clues);

/* Takes an object that has a fault, up to there. `brackets` are those that it has open. */
void lj_clues_take_broken(lj_clues *clues, const uint8_t *brackets, size_t depth, bool in_string);

/* Forgets all but the line, after a record or the close of a broken one. */
void lj_clues_forget(lj_clues *clues);

/* Whether an object that starts here may be a member or an element of something else. */
bool lj_clues_suggest_part(const lj_clues *clues);

/* Whether a brace is open, so that an object here may have torn a record. */
INLINE bool clues_have_open_brace(const lj_clues *c) {
    return c->depth > 64 || ~c->arrays & first_bits(c->depth);
}

#endif
