#include "in_place.h"

#include "input.h"

#include <errno.h>
#include <string.h>

enum status check_replaceable(const char *path) {
    const file_facts file = facts_at(path);
    input in;
    if (is_standard_input(path) || (file.exists && !file.is_regular))
        return complain("%s: --in-place needs a regular file", path);
    if (open_input(&in, path, NULL))
        return TROUBLE;
    const bool is_compressed = is_archive(&in);
    close_input(&in);
    if (is_compressed)
        return complain("%s: --in-place cannot be used on compressed data", path);
    return can_write_to(path) ? FINE : complain("%s: cannot replace: %s", path, strerror(errno));
}

enum status begin_replacement(replacement *r, const char *path) {
    r->out = (output){path, .fd = -1};
    r->file = begin_new_file(path, &r->out.fd);
    return r->file ? FINE : complain("%s: cannot make a file beside it: %s", path, strerror(errno));
}

enum status finish_replacement(replacement *r, enum status status) {
    if (end_new_file(r->file, status == FINE) || status)
        return status;
    return complain("%s: cannot replace: %s", r->out.name, strerror(errno));
}
