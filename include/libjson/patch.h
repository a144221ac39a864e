/* libjson: JSON Patch (RFC 6902) and JSON Merge Patch (RFC 7396). The rules at the top of json.h
 * hold here too. SPDX-License-Identifier: MIT
 *
 * None of these functions changes the values that it is given. Each builds its result in `doc`. If
 * it fails, libjson_status_of gives the status of the result, and libjson_doc_error has the
 * details.
 *
 * The result shares its unchanged parts with the values that were given. So it is valid only as
 * long as they are, and editing it may change an editable container of theirs. A libjson_copy of
 * the result is independent. */
#ifndef LIBJSON_PATCH_H
#define LIBJSON_PATCH_H

#include "json.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct libjson_patch_options {
    /** How many bytes the "copy" operations of a patch may add in all; 0 for 64 MiB. Each value
     *  counts as 16 bytes and its text. A few dozen copies could otherwise double a document past
     *  any memory. */
    size_t max_copied;
    /** How deep the result may nest; 0 for the limit that the value was parsed under. So what a
     *  patch makes can be read again. There is no limit for a value that is deeper already. */
    uint32_t max_depth;
    uint32_t reserved32_;
    uint64_t reserved_[6];
} libjson_patch_options;

/** Returns what all the operations of a JSON Patch make of `value`. If one fails, the message gives
 *  its number, counting from 0, and the error's `path` is the pointer at fault. The status is:
 *
 *      LIBJSON_ERROR_SHAPE      the patch is malformed
 *      LIBJSON_ERROR_NOT_FOUND  a path leads nowhere
 *      LIBJSON_ERROR_MISMATCH   a "test" has found another value
 *      LIBJSON_ERROR_SIZE       it copies more than `max_copied`
 *      LIBJSON_ERROR_DEPTH      the result is deeper than `max_depth`, at the error's `path`
 */
LIBJSON_API libjson_value libjson_patch(libjson_doc *doc, libjson_value value, libjson_value patch,
                                        const libjson_patch_options *options);

/** Returns what a merge patch makes of `value`. */
LIBJSON_API libjson_value libjson_merge_patch(libjson_doc *doc, libjson_value value,
                                              libjson_value patch);

/** A JSON Patch that turns `from` into a value that is equal to `to`, as libjson_equal has it
 *  once both are written and read again. It has only "add", "remove" and "replace", and need not
 *  be the shortest. */
LIBJSON_API libjson_value libjson_make_patch(libjson_doc *doc, libjson_value from,
                                             libjson_value to);

/** The same, but it makes a merge patch. In one of those, null means "remove", so it cannot set a
 *  member to null except within an array. If that would be needed, this fails with
 *  LIBJSON_ERROR_SHAPE, and the error has the member's path. */
LIBJSON_API libjson_value libjson_make_merge_patch(libjson_doc *doc, libjson_value from,
                                                   libjson_value to);

#ifdef __cplusplus
}
#endif

#endif
