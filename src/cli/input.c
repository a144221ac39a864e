/* Opening the input. For --encoding, a thread converts it into a socket pair, so that every command
 * reads a descriptor and none needs to know. */
#include "code_page.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

enum { READ_SIZE = 64 << 10 };

typedef struct converter {
    pthread_t thread;
    code_page page;
    int from, to, error;
    char *raw;
    size_t size, capacity; /* of `raw` */
} converter;

static bool pass_on(void *user, const char *data, size_t size) {
    const converter *c = user;
    while (size) {
        ssize_t sent = send(c->to, data, size, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        data += sent < 0 ? 0 : sent;
        size -= sent < 0 ? 0 : (size_t)sent;
    }
    return true;
}

/* How long a socket lets a read wait, in milliseconds; -1 for no limit. */
static int time_limit_of(int fd) {
    struct timeval limit = {0};
    (void)getsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, &(socklen_t){sizeof limit});
    int64_t allowed = (int64_t)limit.tv_sec * 1000 + (limit.tv_usec + 999) / 1000;
    return allowed > 0 && allowed <= INT_MAX ? (int)allowed : -1;
}

/* Makes room for a read. A socket that keeps messages apart would drop what did not fit. */
static bool make_room(converter *c) {
    for (size_t room = READ_SIZE;; room = 2 * c->capacity) {
        if (c->size + room > c->capacity) {
            char *larger = realloc(c->raw, c->size + room);
            if (!larger)
                return false;
            c->raw = larger;
            c->capacity = c->size + room;
        }
        struct msghdr message = {
            .msg_iov = &(struct iovec){c->raw + c->size, c->capacity - c->size}, .msg_iovlen = 1};
        if (recvmsg(c->from, &message, MSG_PEEK) < 0 || !(message.msg_flags & MSG_TRUNC))
            return true;
    }
}

/* Returns 0 also when the reader has gone, so as not to wait for input that nobody wants. */
static ssize_t read_more(converter *c) {
    for (;;) {
        struct pollfd watched[] = {{c->from, POLLIN, 0}, {c->to, POLLIN, 0}};
        int ready = poll(watched, 2, time_limit_of(c->from));
        if (ready == 0)
            errno = ETIMEDOUT;
        if (watched[1].revents)
            return 0;
        ssize_t got =
            ready > 0 && make_room(c) ? read(c->from, c->raw + c->size, c->capacity - c->size) : -1;
        if (got >= 0 || (errno != EINTR && errno != EAGAIN))
            return got;
    }
}

static void *run_converter(void *argument) {
    converter *c = argument;
    ssize_t got;
    do {
        got = read_more(c);
        c->error = got < 0 ? errno : 0;
        c->size += got < 0 ? 0 : (size_t)got;
    } while (c->raw && convert_text(&c->page, c->raw, &c->size, got <= 0, pass_on, c) && got > 0);
    close(c->to);
    return NULL;
}

static enum status start_converter(input *in, const char *encoding) {
    code_page page;
    if (open_code_page(&page, encoding))
        return TROUBLE;
    converter *c = malloc(sizeof *c);
    int ends[2];
    if (c && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0) {
        *c = (converter){.page = page, .from = in->file, .to = ends[1]};
        if ((errno = pthread_create(&c->thread, NULL, run_converter, c)) == 0) {
            in->converter = c;
            in->fd = ends[0];
            return FINE;
        }
        close(ends[0]);
        close(ends[1]);
    }
    complain("cannot start converting: %s", strerror(errno));
    close_code_page(&page);
    free(c);
    return TROUBLE;
}

enum status open_input(input *in, const char *path) {
    bool is_stdin = !path || strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY);
    *in = (input){is_stdin ? "<stdin>" : path, fd, fd, NULL};
    return fd < 0 ? complain("%s: cannot open: %s", path, strerror(errno)) : FINE;
}

enum status decode_input(input *in, const char *encoding) {
    bool is_utf8 = !encoding || !strcasecmp(encoding, "UTF-8") || !strcasecmp(encoding, "UTF8");
    return is_utf8 ? FINE : start_converter(in, encoding);
}

enum status close_input(input *in) {
    int error = 0;
    if (in->converter) {
        close(in->fd);
        pthread_join(in->converter->thread, NULL);
        error = in->converter->error;
        close_code_page(&in->converter->page);
        free(in->converter->raw);
        free(in->converter);
    }
    if (in->file != STDIN_FILENO)
        close(in->file);
    return error ? complain("%s: cannot read: %s", in->name, strerror(error)) : FINE;
}
