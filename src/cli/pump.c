#include "pump.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { READ_SIZE = 64 << 10 };

struct pump {
    feeder *feeder, *own_feeder; /* the same one, as its starter and its own thread know it */
    int from, outlet;
    code_page *page;
    buffer raw, unconverted;
    archive archive;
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

static void run(feeder *f, void *argument) {
    pump *p = argument;
    p->own_feeder = f;
    for (ptrdiff_t got = 1; got > 0;) {
        if ((got = read_for(f, p->from, &p->raw, READ_SIZE)) < 0) {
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
}

/* ---- A pump's life ---- */

pump *start_pump(int file, code_page *page, int *fd) {
    pump *p = malloc(sizeof *p);
    if (!p)
        return NULL;
    *p = (pump){.from = file, .page = page, .broke_at = UINT64_MAX};
    p->feeder = start_feeder(run, p, &p->outlet);
    if (p->feeder) {
        *fd = p->outlet;
        return p;
    }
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
    close_archive(&p->archive);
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
