/* The file of --checkpoint is one line of JSON, which docs/streams.md describes. It is replaced
 * after each chunk, once the outputs have what came of that. */
#include "follow.h"

#include "tail.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

enum { VERSION = 1 };

/* A file, and the offset in the stream at which it starts. */
typedef struct stretch {
    fingerprint file;
    uint64_t start, changed;
} stretch;

typedef struct follower {
    const following *f;
    tail tail;
    libjson_doc *doc;
    uint64_t start;   /* of the file that is being read */
    stretch before;   /* the last one, while the stream has a record that began in it */
    uint64_t settled; /* the offset from which the stream's checkpoint needs the input */
} follower;

/* ---- The checkpoint ---- */

static uint64_t number_at(libjson_value object, const char *pointer) {
    uint64_t number = 0;
    libjson_as_uint64(libjson_get_pointer(object, pointer), &number);
    return number;
}

static enum status write_checkpoint(const char *path, const char *text, size_t length) {
    int fd = facts_at(path).exists ? -1 : open_to_append(path);
    if (fd >= 0)
        close_file(fd);
    new_file *file = begin_new_file(path, &fd);
    return file && end_new_file(file, write_whole(fd, text, length))
               ? FINE
               : complain("%s: cannot write the checkpoint: %s", path, strerror(errno));
}

/* After the last one, whatever is added to the outputs is someone else's. */
static enum status save(follower *w, bool is_last) {
    const following *f = w->f;
    if (!flush_output(f->outputs[0]) || !flush_output(f->outputs[1]))
        return TROUBLE;
    const char *mark = libjson_stream_checkpoint(f->stream);
    if (!mark || libjson_parse(w->doc, mark, strlen(mark), NULL))
        return complain("out of memory");
    w->settled = number_at(libjson_root(w->doc), "/offset");
    const stretch s =
        w->settled < w->start ? w->before : (stretch){w->tail.seen, w->start, w->tail.changed};
    file_facts out = facts_of(f->outputs[0]->fd), rejects = facts_of(f->outputs[1]->fd);
    out.number = is_last && !f->outputs[0]->echo_left ? 0 : out.number;
    rejects.number = is_last && !f->outputs[1]->echo_left ? 0 : rejects.number;
    char text[1024];
    const int length = snprintf(
        text, sizeof text,
        "{\"version\":%d,\"file\":{\"device\":%" PRIu64 ",\"number\":%" PRIu64
        ",\"length\":%" PRIu64 ",\"hash\":%" PRIu64 ",\"changed\":%" PRIu64 ",\"start\":%" PRIu64
        "},\"outputs\":[[%" PRIu64 ",%" PRIu64 "],[%" PRIu64 ",%" PRIu64 "]],\"stream\":%s}\n",
        VERSION, s.file.device, s.file.number, s.file.length, s.file.hash, s.changed, s.start,
        out.number, out.size - f->outputs[0]->echo_left, rejects.number,
        rejects.size - f->outputs[1]->echo_left, mark);
    return f->a->checkpoint ? write_checkpoint(f->a->checkpoint, text, (size_t)length) : FINE;
}

/* Undefined if there is none yet, or a failure. */
static libjson_value load(const follower *w) {
    const char *path = w->f->a->checkpoint;
    const file_facts file = path ? facts_at(path) : (file_facts){0};
    if (!file.exists || (file.is_regular && !file.size))
        return libjson_undefined();
    const libjson_status status =
        file.is_regular ? libjson_parse_file(w->doc, path, NULL) : LIBJSON_ERROR_SYNTAX;
    const libjson_value stored = libjson_root(w->doc);
    const uint64_t version = number_at(stored, "/version");
    if (version == VERSION && libjson_kind_of(libjson_get_pointer(stored, "/file/hash")) &&
        number_at(stored, "/stream/offset") >= number_at(stored, "/file/start"))
        return stored;
    complain("%s: %s", path,
             status == LIBJSON_ERROR_IO ? libjson_doc_error(w->doc)->message
             : version > VERSION        ? "the checkpoint is from a later ljson"
                                        : "this is no checkpoint of ljson");
    return libjson_fail(w->doc, "");
}

static enum status resume(follower *w, libjson_value stored) {
    const following *f = w->f;
    libjson_writer *writer = libjson_writer_new(NULL);
    libjson_stringify(writer, libjson_get(stored, "stream"), NULL);
    const libjson_status status =
        libjson_stream_resume(f->stream, libjson_writer_text(writer, NULL), NULL);
    libjson_writer_free(writer);
    w->start = number_at(stored, "/file/start");
    return status ? complain("%s: %s", f->a->checkpoint, libjson_stream_error(f->stream)->message)
                  : FINE;
}

static enum status begin(follower *w) {
    const following *f = w->f;
    const libjson_value stored = load(w);
    if (libjson_status_of(stored) || libjson_stream_open(f->stream, f->options))
        return libjson_status_of(stored) ? TROUBLE
                                         : complain("%s", libjson_stream_error(f->stream)->message);
    const fingerprint known = {number_at(stored, "/file/device"), number_at(stored, "/file/number"),
                               number_at(stored, "/file/length"), number_at(stored, "/file/hash")};
    const enum tail_news news =
        open_tail(&w->tail, f->a, libjson_kind_of(stored) ? &known : NULL,
                  number_at(stored, "/stream/offset") - number_at(stored, "/file/start"),
                  number_at(stored, "/file/changed"));
    for (size_t i = 0; i < 2; i++) {
        const libjson_value saved = libjson_get_at(libjson_get(stored, "outputs"), i);
        if (number_at(saved, "/0") && facts_of(f->outputs[i]->fd).number == number_at(saved, "/0"))
            expect_echo(f->outputs[i], number_at(saved, "/1"));
    }
    return news == TAIL_TROUBLE || (news == TAIL_DATA && resume(w, stored)) ? TROUBLE
                                                                            : save(w, false);
}

/* ---- Reading ---- */

/* Returns what has ended it. */
static libjson_status handle_records(const following *f) {
    const libjson_record *record;
    libjson_status status;
    while (!(status = libjson_stream_next(f->stream, &record)))
        if (!f->handle(f->user, record))
            return LIBJSON_ERROR_CALLBACK;
    return status;
}

/* A record whose parts are whole lines may go on in the next file. Otherwise that gets a stream of
 * its own, so that a torn end spoils no record after it. */
static libjson_status change_file(follower *w, stretch last, char last_byte, enum tail_news news) {
    const following *f = w->f;
    const libjson_framing framing = f->options->framing;
    const uint64_t end = last.start + last.file.length;
    if (news == TAIL_NEXT_FILE && last_byte == '\n' && w->settled < end &&
        w->settled >= last.start && framing != LIBJSON_FRAMING_ARRAY &&
        framing != LIBJSON_FRAMING_MEMBERS) {
        w->before = last;
        w->start = end;
        return LIBJSON_NEED_INPUT;
    }
    libjson_stream_feed_end(f->stream);
    const libjson_status status = end ? handle_records(f) : LIBJSON_END;
    w->start = 0;
    return status >= LIBJSON_ERROR_MEMORY               ? status
           : libjson_stream_open(f->stream, f->options) ? LIBJSON_ERROR_MEMORY
                                                        : LIBJSON_NEED_INPUT;
}

static enum status read_on(follower *w) {
    const following *f = w->f;
    buffer chunk = {0};
    enum status status = FINE;
    libjson_status outcome = LIBJSON_NEED_INPUT;
    while (!status && outcome == LIBJSON_NEED_INPUT && !was_told_to_stop()) {
        const enum tail_news news = read_tail(&w->tail, &chunk);
        if (news == TAIL_TROUBLE || (news == TAIL_NOTHING && !f->a->follow)) {
            status = news == TAIL_TROUBLE ? TROUBLE : FINE;
            break;
        }
        if (news == TAIL_NOTHING) {
            pause_briefly();
            continue;
        }
        if (news == TAIL_DATA)
            libjson_stream_feed(f->stream, chunk.data, chunk.size);
        outcome = news == TAIL_DATA
                      ? handle_records(f)
                      : change_file(w, (stretch){w->tail.left, w->start, w->tail.left_changed},
                                    w->tail.last, news);
        status = outcome < LIBJSON_ERROR_MEMORY ? save(w, false) : FINE;
    }
    free(chunk.block);
    return status || outcome >= LIBJSON_ERROR_MEMORY ? status : save(w, true);
}

enum status follow_file(const following *f) {
    follower w = {f, {.fd = -1}, .doc = libjson_doc_new(NULL)};
    catch_stop_signals();
    f->outputs[0]->is_buffered = f->outputs[1]->is_buffered = true;
    enum status status = begin(&w);
    status = status ? status : read_on(&w);
    if (!status && !f->a->follow && !libjson_stream_error(f->stream)->code &&
        w.settled < w.start + w.tail.position)
        complain("warning: %s may end within a record, which waits for the next run", w.tail.path);
    end_buffering(f->outputs[0]);
    end_buffering(f->outputs[1]);
    close_tail(&w.tail);
    libjson_doc_free(w.doc);
    return status;
}
