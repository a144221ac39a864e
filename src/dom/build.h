/* Making the values that need a document's memory. Each returns a failure if it cannot. */
#ifndef LJ_BUILD_H
#define LJ_BUILD_H

#include "dom/doc.h"

/* A value of a type that has text, with a copy of this text, unchecked. */
libjson_value lj_copy_text(libjson_doc *doc, uint8_t type, const void *text, size_t length);

/* An array index as the key that a callback gets. */
libjson_value lj_index_key(libjson_doc *doc, size_t index);

/* The key of the root, and the object that holds the root under it. */
libjson_value lj_empty_key(void);
libjson_value lj_root_holder(libjson_doc *doc, libjson_value root);

/* The length of a C string, where NULL is one that no function accepts. */
INLINE size_t length_or_invalid(const char *text) {
    return text ? strlen(text) : SIZE_MAX;
}

#endif
