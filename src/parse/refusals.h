/* What is valid JSON, but an option refuses. Each of these looks through the document's tape. If it
 * finds such a thing, it sets the error but for its place, and gives its entry. */
#ifndef LJ_REFUSALS_H
#define LJ_REFUSALS_H

#include "dom/doc.h"

#define REFUSING_FLAGS (LIBJSON_REJECT_REPEATED_KEYS | LIBJSON_REJECT_ROUNDING)

libjson_status lj_refuse_repeated_key(libjson_doc *doc, size_t *entry);

/* The numbers have kept their text, and `flags` say what is to become of them. */
libjson_status lj_refuse_rounding(libjson_doc *doc, uint32_t flags, size_t *entry);

#endif
