/* From I-Regexp (RFC 9485) to a regex of the program's engine. */
#ifndef LJ_REGEX_H
#define LJ_REGEX_H

#include "query/compiled.h"

/* Compiles a string that must match the whole of a text, or else a part. `*regex` is NULL if it is
 * no I-Regexp. `doc` lends memory, and gets the error if this fails. */
libjson_status lj_compile_regex(libjson_doc *doc, const libjson_regex_engine *engine,
                                libjson_value pattern, bool is_whole, void **regex);

/* `text` is a string. */
libjson_status lj_match_regex(libjson_doc *doc, const libjson_regex_engine *engine,
                              const void *regex, libjson_value text, bool *matches);

#endif
