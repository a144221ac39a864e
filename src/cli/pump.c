#include "pump.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { READ_SIZE = 64 << 10 };

struct pump {
    feeder *feeder, *own_feeder; /* the same one, as its starter and its own thread know it */
    int from, outlet;
    code_page *page;
    buffer raw, unconverted;
    libjson_unpacker *unpacker;
    pump_outcome outcome;
    uint64_t sent;
    _Alignas(8) _Atomic uint64_t progress, broke_at;
};

/* ---- Out ---- */

static bool send_on(void *user, const char *data, size_t size) {
    pump *p = user;
    p->sent += size;
    return feed(p->own_feeder, data, size);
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

/* Returns whether it can take more. */
static bool unpack(pump *p, const char *data, size_t size) {
    libjson_status status = size ? libjson_unpacker_feed(p->unpacker, data, size)
                                 : libjson_unpacker_feed_end(p->unpacker);
    while (!status && !(status = libjson_unpacker_next(p->unpacker, &data, &size)))
        if (!pass_on(p, data, size))
            return false;
    if (status > LIBJSON_END) {
        archive_fault *fault = &p->outcome.archive;
        fault->status =
            status == LIBJSON_ERROR_SYNTAX || status == LIBJSON_ERROR_TRUNCATED ? INVALID : TROUBLE;
        fault->needs_library = status == LIBJSON_ERROR_MISUSE;
        (void)snprintf(fault->message, sizeof fault->message, "%s",
                       libjson_unpacker_error(p->unpacker)->message);
    }
    return status == LIBJSON_NEED_INPUT;
}

static void run(feeder *f, void *argument) {
    pump *p = argument;
    p->own_feeder = f;
    for (ptrdiff_t got = 1; got > 0;) {
        if ((got = read_for(f, p->from, &p->raw, READ_SIZE)) < 0) {
            p->outcome.error = errno == EPIPE ? 0 : errno;
            break;
        }
        p->progress += (size_t)got;
        if (!unpack(p, p->raw.data, (size_t)got))
            break;
    }
    if (p->page)
        convert(p, "", 0, true);
    if (p->outcome.error || p->outcome.archive.status)
        p->broke_at = p->sent;
}

/* ---- A pump's life ---- */

pump *start_pump(int file, code_page *page, int *fd) {
    pump *p = malloc(sizeof *p);
    if (!p)
        return NULL;
    *p = (pump){
        .from = file, .page = page, .unpacker = libjson_unpacker_new(), .broke_at = UINT64_MAX};
    p->feeder = start_feeder(run, p, &p->outlet);
    if (p->feeder) {
        *fd = p->outlet;
        return p;
    }
    libjson_unpacker_free(p->unpacker);
    free(p);
    return NULL;
}

void drain_pump(pump *p, size_t most) {
    _Alignas(64) char unwanted[READ_SIZE];
    for (size_t got; most && (got = read_some(p->outlet, unwanted, sizeof unwanted));)
        most -= got < most ? got : most;
}

pump_outcome stop_pump(pump *p) {
    const pump_outcome outcome = stop_feeder(p->feeder) ? p->outcome : (pump_outcome){0};
    libjson_unpacker_free(p->unpacker);
    free(p->raw.block);
    free(p->unconverted.block);
    free(p);
    return outcome;
}

uint64_t pump_progress(const pump *p) {
    return p->progress;
}

bool pump_broke_at(const pump *p, uint64_t offset) {
    return p->broke_at == offset;
}
