/* The reference parser: plain C, a token at a time. It is the scalar kernel, the standard that the
 * other kernels are tested against, the one that explains errors, and the home of relaxed
 * syntax. */
#ifndef LJ_REFERENCE_H
#define LJ_REFERENCE_H

#include "core/error.h"
#include "simd/kernel.h"

/* Why the parser stopped. diagnose.c looks at the text there to say more. */
enum lj_problem {
    PROBLEM_NONE,
    PROBLEM_VALUE, /* these five were expected */
    PROBLEM_KEY,
    PROBLEM_COLON,
    PROBLEM_COMMA,
    PROBLEM_END,
    PROBLEM_TRAILING_COMMA,
    PROBLEM_DIGIT,
    PROBLEM_LEADING_ZERO,
    PROBLEM_ESCAPE,
    PROBLEM_CONTROL,
    PROBLEM_UTF8,
    PROBLEM_SURROGATE,
    PROBLEM_OPEN_STRING,
    PROBLEM_OPEN_COMMENT,
    PROBLEM_DEPTH,
    PROBLEM_SIZE,
    PROBLEM_MEMORY,
};

/* nan and inf, which LIBJSON_ALLOW_NAN has and JSON5 lacks. */
#define ALLOW_C_WORDS (UINT32_C(1) << 30)

/* With this, a string that is cut short has only whole characters before its `last_unit`. */
#define SEEKS_CUT (UINT32_C(1) << 28)

/* The flags, with all that they include. */
INLINE uint32_t full_flags(uint32_t flags) {
    const uint32_t of_json5 =
        LIBJSON_ALLOW_COMMENTS | LIBJSON_ALLOW_TRAILING_COMMAS | LIBJSON_ALLOW_NAN;
    return flags | (flags & LIBJSON_ALLOW_NAN ? ALLOW_C_WORDS : 0) |
           (flags & LIBJSON_JSON5 ? of_json5 : 0);
}

typedef struct lj_parser {
    const uint8_t *text, *at, *end;
    const uint8_t *token; /* where the latest token or comment began */
    uint32_t flags;       /* from full_flags */
    uint32_t max_depth;
    enum lj_problem problem; /* which lies at `at` */

    lj_tape *tape;
    bool build;         /* if not, the tape holds only the open containers */
    size_t text_used;   /* of the tape's text */
    lj_buffer *sources; /* if not NULL, gets the span of each entry in the input */

    /* The word of an open container holds its parent's index and its offset in the input. */
    size_t open, depth;

    /* For a text that is cut short. */
    const uint8_t *settled; /* the end of the last opening bracket, or value that cannot go on */
    const uint8_t *value;   /* where the latest value began */

    /* For the checker, which has only a part of the text and keeps the open containers itself. */
    bool is_partial;
    uint8_t bracket; /* of the innermost */
    const uint8_t
        *last_unit; /* in a string or a comment: where its latest character or escape began */
} lj_parser;

/* Parses, or without `build` validates. `parser` is left to say where and why it failed. */
bool lj_reference_parse(lj_parser *parser, lj_tape *tape, const lj_input *input, bool build,
                        lj_buffer *sources);

/* Turns a failed parse into an error, for an input that began at `start`. */
libjson_status lj_diagnose(const lj_parser *parser, lj_place start, lj_error *error);

/* ---- Between the parser's own files ---- */

typedef struct lj_entry {
    uint64_t word;
    uint8_t kind;
} lj_entry;

INLINE bool parser_stop(lj_parser *p, enum lj_problem problem, const uint8_t *where) {
    p->problem = problem;
    p->at = where;
    return false;
}

/* Where the next text for the tape goes; NULL if nothing is built. */
INLINE uint8_t *parser_text(const lj_parser *p) {
    return p->build ? p->tape->text + p->text_used : NULL;
}

/* Ends the text that began at parser_text with a NUL at `end`, and gives `entry` its span. */
INLINE bool parser_keep_text(lj_parser *p, uint8_t *end, lj_entry *entry) {
    if (!end)
        return true;
    size_t stop = (size_t)(end - p->tape->text);
    *end = '\0';
    entry->word = halves(p->text_used, stop);
    p->text_used = stop + 1;
    return stop <= LONGEST_TEXT || parser_stop(p, PROBLEM_SIZE, p->token);
}

/* Each of these reads the token at `at`, and moves past it. */
bool lj_parse_string(lj_parser *p, lj_entry *entry);
bool lj_parse_scalar(lj_parser *p, lj_entry *entry);
bool lj_parse_identifier(lj_parser *p, lj_entry *entry);

/* The same from within a token, where nothing is built. A comment that reaches the end is a problem
 * here, whatever its kind. */
bool lj_finish_string(lj_parser *p, uint8_t quote);
void lj_finish_identifier(lj_parser *p);
bool lj_finish_comment(lj_parser *p, bool is_block);

/* Whether the text ends within what could have been a word such as true, from `token` on. */
bool lj_is_cut_word(const lj_parser *p);

/* Moves past comments and JSON5's white space, if the flags allow them. */
bool lj_skip_relaxed_space(lj_parser *p);

bool lj_is_json5_space(uint32_t code);

enum lj_identifier_role { IDENTIFIER_NEVER, IDENTIFIER_PART, IDENTIFIER_START };
enum lj_identifier_role lj_identifier_role(uint32_t code);

extern const uint32_t lj_identifier_runs[];
extern const size_t lj_identifier_run_count;

#endif
