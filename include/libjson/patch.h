/* libjson: JSON Patch (RFC 6902) and JSON Merge Patch (RFC 7396). The rules at the top of json.h
 * hold here too. SPDX-License-Identifier: MIT
 *
 * None of these functions changes the values that it is given. Each builds its result in `doc`, and
 * returns that or a failure, whose details libjson_doc_error has. The result shares all that it can
 * with those values, so it lives only as long as they do, and an editable container of theirs may
 * stand in it: libjson_copy cuts the tie. */
#ifndef LIBJSON_PATCH_H
#define LIBJSON_PATCH_H

#include <libjson/json.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct libjson_patch_options {
    /** How many bytes the "copy" operations of a patch may add in all; 0 for 64 MiB. Each value
     *  counts as 16 bytes and its text. A few dozen copies could otherwise double a document past
     *  any memory. */
    size_t max_copied;
    uint64_t reserved_[7];
} libjson_patch_options;

/** `value` after all the operations of a JSON Patch. If one fails, the message says which, counting
 *  from 0, and the error's `path` is the one in it that is at fault:
 *
 *      LIBJSON_ERROR_SHAPE      the patch is malformed
 *      LIBJSON_ERROR_NOT_FOUND  a path leads nowhere
 *      LIBJSON_ERROR_MISMATCH   a "test" has found another value
 *      LIBJSON_ERROR_SIZE       it copies more than `max_copied`
 */
LIBJSON_API libjson_value libjson_patch(libjson_doc *doc, libjson_value value, libjson_value patch,
                                        const libjson_patch_options *options);

/** `value` after a merge patch. */
LIBJSON_API libjson_value libjson_merge_patch(libjson_doc *doc, libjson_value value,
                                              libjson_value patch);

/** A JSON Patch that turns `from` into a value that is equal to `to`, as libjson_equal has it. It
 *  has only "add", "remove" and "replace", and need not be the shortest. */
LIBJSON_API libjson_value libjson_make_patch(libjson_doc *doc, libjson_value from,
                                             libjson_value to);

/** The same as a merge patch. There null means "remove", so none can set a member to null, except
 *  within an array. That fails with LIBJSON_ERROR_SHAPE, and the member's path. */
LIBJSON_API libjson_value libjson_make_merge_patch(libjson_doc *doc, libjson_value from,
                                                   libjson_value to);

#ifdef __cplusplus
}
#endif

#endif
