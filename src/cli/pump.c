#include "pump.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

enum { READ_SIZE = 64 << 10 };

typedef struct buffer {
    char *data;
    size_t size, capacity;
} buffer;

struct pump {
    pthread_t thread;
    int from, to, outlet;
    code_page *page;
    buffer raw, unconverted;
    archive archive;
    pump_outcome outcome;
    uint64_t sent;
    _Atomic uint64_t progress, broke_at;
};

static bool reserve(buffer *b, size_t room) {
    char *larger = b->size + room > b->capacity ? realloc(b->data, b->size + room) : b->data;
    if (larger && b->size + room > b->capacity)
        *b = (buffer){larger, b->size, b->size + room};
    return larger != NULL;
}

/* ---- Out ---- */

static bool send_on(void *user, const char *data, size_t size) {
    pump *p = user;
    p->sent += size;
    while (size) {
        ssize_t sent = send(p->to, data, size, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        data += sent < 0 ? 0 : sent;
        size -= sent < 0 ? 0 : (size_t)sent;
    }
    return true;
}

static bool convert(pump *p, const char *data, size_t size, bool is_last) {
    buffer *text = &p->unconverted;
    if (!reserve(text, size + 1)) {
        p->outcome.error = ENOMEM;
        return false;
    }
    memcpy(text->data + text->size, data, size);
    text->size += size;
    return convert_text(p->page, text->data, &text->size, is_last, send_on, p);
}

static bool pass_on(void *user, const char *data, size_t size) {
    pump *p = user;
    return p->page ? convert(p, data, size, false) : send_on(p, data, size);
}

/* ---- In ---- */

int time_limit_of(int fd) {
    struct timeval limit = {0};
    (void)getsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &limit, &(socklen_t){sizeof limit});
    int64_t allowed = (int64_t)limit.tv_sec * 1000 + (limit.tv_usec + 999) / 1000;
    return allowed > 0 && allowed <= INT_MAX ? (int)allowed : -1;
}

/* Makes room for a read. A socket that keeps messages apart would drop what did not fit. */
static bool make_room(pump *p) {
    buffer *raw = &p->raw;
    for (size_t room = READ_SIZE; reserve(raw, room); room = 2 * raw->capacity) {
        struct msghdr message = {
            .msg_iov = &(struct iovec){raw->data + raw->size, raw->capacity - raw->size},
            .msg_iovlen = 1};
        if (recvmsg(p->from, &message, MSG_PEEK) < 0 || !(message.msg_flags & MSG_TRUNC))
            return true;
    }
    return false;
}

/* Fails with EPIPE when the reader has gone, so as not to wait for input that nobody wants. */
static ssize_t read_more(pump *p) {
    buffer *raw = &p->raw;
    for (;;) {
        struct pollfd watched[] = {{p->from, POLLIN, 0}, {p->to, POLLIN, 0}};
        const int ready = poll(watched, 2, time_limit_of(p->from));
        if (ready == 0 || watched[1].revents) {
            errno = ready ? EPIPE : ETIMEDOUT;
            return -1;
        }
        ssize_t got = ready > 0 && make_room(p)
                          ? read(p->from, raw->data + raw->size, raw->capacity - raw->size)
                          : -1;
        if (got >= 0 || (errno != EINTR && errno != EAGAIN))
            return got;
    }
}

static void *run(void *argument) {
    pump *p = argument;
    for (ssize_t got = 1; got > 0;) {
        if ((got = read_more(p)) < 0) {
            p->outcome.error = errno == EPIPE ? 0 : errno;
            break;
        }
        p->raw.size += (size_t)got;
        p->progress += (size_t)got;
        if (!unpack(&p->archive, p->raw.data, &p->raw.size, !got, pass_on, p))
            break;
    }
    if (p->page)
        convert(p, "", 0, true);
    p->outcome.archive = p->archive.fault;
    if (p->outcome.error || p->archive.fault.status)
        p->broke_at = p->sent;
    shutdown(p->to, SHUT_WR);
    return NULL;
}

/* ---- A pump's life ---- */

pump *start_pump(int file, code_page *page, int *fd) {
    pump *p = malloc(sizeof *p);
    int ends[2];
    if (p && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0) {
        *p = (pump){
            .from = file, .to = ends[1], .outlet = ends[0], .page = page, .broke_at = UINT64_MAX};
        if ((errno = pthread_create(&p->thread, NULL, run, p)) == 0) {
            *fd = ends[0];
            return p;
        }
        close(ends[0]);
        close(ends[1]);
    }
    free(p);
    return NULL;
}

void drain_pump(pump *p, size_t most) {
    char unwanted[READ_SIZE];
    for (ssize_t got; most && (got = read(p->outlet, unwanted, sizeof unwanted)) > 0;)
        most -= (size_t)got < most ? (size_t)got : most;
}

pump_outcome stop_pump(pump *p) {
    const bool was_read_out = recv(p->outlet, &(char){0}, 1, MSG_PEEK | MSG_DONTWAIT) == 0;
    close(p->outlet);
    pthread_join(p->thread, NULL);
    close(p->to);
    const pump_outcome outcome = was_read_out ? p->outcome : (pump_outcome){0};
    close_archive(&p->archive);
    free(p->raw.data);
    free(p->unconverted.data);
    free(p);
    return outcome;
}

uint64_t pump_progress(const pump *p) {
    return p->progress;
}

bool pump_broke_at(const pump *p, uint64_t offset) {
    return p->broke_at == offset;
}
