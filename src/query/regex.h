/* The patterns of match() and search(), which are I-Regexp (RFC 9485):
 *
 *   rewrite.c   from one of those to what the program's engine reads
 *   regex.c     compiling and matching with that engine, within limits
 *   respell.c   advice on a pattern that is written in another dialect
 */
#ifndef LJ_REGEX_H
#define LJ_REGEX_H

#include "query/compiled.h"

/* How much room the rewritten pattern needs. */
uint64_t lj_room_to_rewrite(size_t length);

/* What tells how much work a pattern may honestly need. */
typedef struct lj_pattern_size {
    uint64_t states; /* about how many an automaton has, up to UINT32_MAX; 0 if it is no I-Regexp */
    size_t bars;     /* between choices */
    size_t ranges;   /* repeats of a count that varies; those of a group count twice */
    uint32_t widest; /* of those ranges that have an end */
} lj_pattern_size;

/* Rewrites a pattern that must match the whole of a text, or else a part. */
lj_pattern_size lj_rewrite_pattern(char *to, lj_bytes pattern, bool is_whole);

/* Returns false if the engine is not a whole one of either kind. NULL stands for none. */
bool lj_take_engine(lj_engine *engine, const libjson_regex_engine *given);

/* `pattern` is a string. `doc` lends memory, and gets the error if this fails. `steps` gets about
 * how much work it was. */
libjson_status lj_compile_regex(libjson_doc *doc, const lj_engine *engine, libjson_value pattern,
                                bool is_whole, lj_regex *regex, uint64_t *steps);

/* How many steps it may take for each byte, in a query that has so many patterns. */
uint64_t lj_pace_among(lj_regex regex, size_t patterns);

void lj_release_regex(const lj_engine *engine, lj_regex *regex);

/* `text` is a string. A metered engine takes what it uses from `*steps`. */
libjson_status lj_match_regex(libjson_doc *doc, const lj_engine *engine, lj_regex regex,
                              libjson_value text, uint64_t *steps, bool *matches);

/* Sets the warning for a literal that is no I-Regexp. */
void lj_warn_of_pattern(lj_error *warning, libjson_value pattern);

#endif
