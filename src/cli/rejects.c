#include "rejects.h"

#include "input.h"

#include <errno.h>
#include <string.h>

bool feeds_input(const arguments *a, int file, int fd) {
    const file_facts source = facts_of(file);
    if (!is_same_file(source, facts_of(fd)))
        return false;
    return a->has_range ? a->range_start < source.size && a->range_end > source.size
                        : position_of(file) < source.size;
}

static bool is_in_use(const arguments *a, file_facts file) {
    bool found = is_same_file(file, facts_of(STANDARD_OUTPUT)) ||
                 is_same_file(file, facts_of(STANDARD_ERROR));
    for (size_t i = 0; i < a->operand_count; i++) {
        const char *path = a->operands[i];
        found |=
            is_same_file(file, is_standard_input(path) ? facts_of(STANDARD_INPUT) : facts_at(path));
    }
    return found;
}

/* It looks again once the file is made, as a later input may have its name. */
enum status open_rejects(rejects *r, const arguments *a) {
    const char *path = a->rejects;
    if (!is_in_use(a, facts_at(path))) {
        r->out = (output){path, .fd = a->checkpoint ? open_to_append(path) : open_to_write(path)};
        if (r->out.fd < 0)
            return complain("%s: cannot create: %s", path, strerror(errno));
        if (!is_in_use(a, facts_of(r->out.fd)))
            return FINE;
    }
    return complain("%s: the rejects would overwrite the input, the output or the messages", path);
}

bool write_rejects(void *user, const char *data, size_t size) {
    rejects *r = user;
    if (r->is_new_file && r->is_in_line)
        write_output(&r->out, "\n", 1);
    r->is_new_file = false;
    r->is_in_line = data[size - 1] != '\n';
    return write_output(&r->out, data, size);
}

enum status close_rejects(rejects *r) {
    if (r->out.fd >= 0 && !close_file(r->out.fd) && !r->out.error)
        r->out.error = errno;
    return check_output(&r->out);
}
