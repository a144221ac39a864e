/* ljson's system layer. This program is linked with write wrapped. */
#include "cli/system.h"
#include "support/support.h"

#include <errno.h>
#include <unistd.h>

static size_t written;

/* As macOS has it. NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name */
ssize_t __wrap_write(int fd, const void *data, size_t size) {
    (void)fd, (void)data;
    errno = EINVAL;
    written += size <= INT32_MAX ? size : 0;
    return size <= INT32_MAX ? (ssize_t)size : -1;
}

TEST(an_output_of_over_two_gib_is_written_in_parts) {
    const size_t size = SIZE_MAX > UINT32_MAX ? (size_t)3 << 30 : 1 << 20;
    char *untouched = calloc(1, size);
    assert_true(untouched && write_whole(-1, untouched, size));
    assert_int_equal(written, size);
    free(untouched);
}
