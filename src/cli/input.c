/* Opening the input. For --encoding, a thread converts it into a socket pair, so that every command
 * reads a descriptor and none needs to know. */
#include "cli.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <unistd.h>

enum { BUFFER_SIZE = 64 << 10 };

typedef struct converter {
    pthread_t thread;
    iconv_t iconv;
    size_t unit; /* how many bytes to skip where the input is invalid */
    int from, to, error;
    char raw[BUFFER_SIZE], converted[BUFFER_SIZE];
} converter;

static bool pass_on(const converter *c, const char *data, size_t size) {
    while (size) {
        ssize_t sent = send(c->to, data, size, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        data += sent < 0 ? 0 : sent;
        size -= sent < 0 ? 0 : (size_t)sent;
    }
    return true;
}

/* Converts `*left` bytes of `raw`, and keeps those of an unfinished character unless `is_last`.
 * What is invalid becomes a byte that is invalid in UTF-8, so the parser says where it is. */
static bool convert(converter *c, size_t *left, bool is_last) {
    char *from = c->raw;
    while (*left) {
        char *to = c->converted;
        size_t room = sizeof c->converted - 1;
        int stop = iconv(c->iconv, &from, left, &to, &room) == (size_t)-1 ? errno : 0;
        if (stop == EILSEQ || (stop == EINVAL && is_last)) {
            size_t skipped = *left < c->unit ? *left : c->unit;
            from += skipped;
            *left -= skipped;
            *to++ = (char)0xFF;
        }
        if (!pass_on(c, c->converted, (size_t)(to - c->converted)))
            return false;
        if (stop == EINVAL && !is_last)
            break;
    }
    memmove(c->raw, from, *left);
    return true;
}

/* Returns 0 also when the reader has gone, so as not to wait for input that nobody wants. */
static ssize_t read_more(converter *c, size_t left) {
    for (;;) {
        struct pollfd watched[] = {{c->from, POLLIN, 0}, {c->to, POLLIN, 0}};
        if (poll(watched, 2, -1) < 0 && errno != EINTR)
            return -1;
        if (watched[1].revents)
            return 0;
        ssize_t got = watched[0].revents ? read(c->from, c->raw + left, sizeof c->raw - left) : -1;
        if (got >= 0 || (errno != EINTR && errno != EAGAIN))
            return got;
    }
}

static void *run_converter(void *argument) {
    converter *c = argument;
    size_t left = 0;
    ssize_t got;
    do {
        got = read_more(c, left);
        c->error = got < 0 ? errno : 0;
        left += got < 0 ? 0 : (size_t)got;
    } while (convert(c, &left, got <= 0) && got > 0);

    char *to = c->converted; /* some code pages hold a letter back, in case an accent follows */
    iconv(c->iconv, NULL, NULL, &to, &(size_t){sizeof c->converted});
    pass_on(c, c->converted, (size_t)(to - c->converted));
    close(c->to);
    return NULL;
}

static size_t unit_of(const char *encoding) {
    if (strncasecmp(encoding, "UTF", 3) != 0 && strncasecmp(encoding, "UCS", 3) != 0)
        return 1;
    const char *bits = encoding + 3 + (encoding[3] == '-');
    return *bits == '1' || *bits == '2' ? 2 : *bits == '3' || *bits == '4' ? 4 : 1;
}

static enum status start_converter(input *in, const char *encoding) {
    iconv_t descriptor = iconv_open("UTF-8", encoding);
    if ((intptr_t)descriptor == -1)
        return complain("unknown encoding '%s' (iconv -l lists the known ones)", encoding);
    converter *c = malloc(sizeof *c);
    int ends[2];
    if (c && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0) {
        c->iconv = descriptor;
        c->unit = unit_of(encoding);
        c->from = in->file;
        c->to = ends[1];
        if ((errno = pthread_create(&c->thread, NULL, run_converter, c)) == 0) {
            in->converter = c;
            in->fd = ends[0];
            return FINE;
        }
        close(ends[0]);
        close(ends[1]);
    }
    complain("cannot start converting: %s", strerror(errno));
    iconv_close(descriptor);
    free(c);
    return TROUBLE;
}

enum status open_input(input *in, const char *path, const char *encoding) {
    bool is_stdin = !path || strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY);
    *in = (input){is_stdin ? "<stdin>" : path, fd, fd, NULL};
    if (fd < 0)
        return complain("%s: cannot open: %s", path, strerror(errno));
    if (!encoding || !strcasecmp(encoding, "UTF-8") || !strcasecmp(encoding, "UTF8"))
        return FINE;
    if (start_converter(in, encoding) == FINE)
        return FINE;
    close_input(in);
    return TROUBLE;
}

enum status close_input(input *in) {
    int error = 0;
    if (in->converter) {
        close(in->fd);
        pthread_join(in->converter->thread, NULL);
        error = in->converter->error;
        iconv_close(in->converter->iconv);
        free(in->converter);
    }
    if (in->file != STDIN_FILENO)
        close(in->file);
    return error ? complain("%s: cannot read: %s", in->name, strerror(error)) : FINE;
}
