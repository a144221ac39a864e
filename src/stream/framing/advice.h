/* Some faults in a line mean that the input is not NDJSON at all. */
#ifndef LJ_ADVICE_H
#define LJ_ADVICE_H

#include "parse/parse.h"

/* Rewords the error of a bad line to say what the input seems to be, and which framing reads it.
 * `has_cr` is for a line that was too large to hold. */
void lj_advise_on_line(lj_error *error, const lj_passage *line, bool has_cr);

/* If a bad line looks like one of a container's log or of server-sent events, this gives its error
 * a hint that names the framing. It returns what the line is, or NULL. */
const char *lj_hint_at_framing(lj_error *error, const lj_passage *line);

/* Rewords an error to say that text in units of this size, or with 0 of either, has been appended
 * to UTF-8. */
void lj_advise_on_wide_text(lj_error *error, size_t unit);

/* If the error says that the input is cut short, makes it say so of `what`, which is no longer. */
void lj_blame_cut_on(lj_error *error, const char *what);

/* Does that, or the reverse, if a bad line is in another encoding than the input began in. Returns
 * whether it is. */
bool lj_advise_on_encoding(lj_error *error, const lj_passage *line);

/* Whether this is the start of gzip or zstd data, which the parser names. */
bool lj_starts_archive(const uint8_t *text, size_t length);

#endif
