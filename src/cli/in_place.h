/* Replacing a file. The new one is written beside it and then renamed, so a failure loses
 * nothing. */
#ifndef LJSON_IN_PLACE_H
#define LJSON_IN_PLACE_H

#include "cli.h"

typedef struct replacement {
    output out;
    new_file *file;
} replacement;

/* These report their own trouble. What has begun must be finished, which replaces the file only if
 * `status` is FINE, and returns the outcome. */
enum status check_replaceable(const char *path);
enum status begin_replacement(replacement *r, const char *path);
enum status finish_replacement(replacement *r, enum status status);

#endif
