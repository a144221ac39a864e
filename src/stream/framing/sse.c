/* Server-sent events, as the HTML standard of WHATWG has them. A piece is a line, which ends with
 * an LF or a CR; the LF after a CR is a piece of its own, so that no event waits for it.
 *
 *   event: delta             the record's prefix
 *   data: {"text":           these are joined by an LF
 *   data: "Hello"}
 *                            a blank line ends the event
 *
 * The standard passes over a line of any other field. Here that is a bad record, as it may be all
 * that a server has said of an error. */
#include "core/utf8.h"
#include "stream/framing/advice.h"
#include "stream/framing/container.h"
#include "stream/framing/framer.h"

enum { HELD_LINE = 256 }; /* it is held under any limit */

enum sse_field { FIELD_DATA, FIELD_EVENT, FIELD_IGNORED, FIELD_BLANK, FIELD_UNKNOWN };

INLINE bool is_field(lj_bytes *line, const char *name) {
    const size_t length = strlen(name), left = bytes_left(*line);
    if (left < length || memcmp(line->at, name, length) != 0 ||
        (left > length && line->at[length] != ':'))
        return false;
    line->at += min_size(length + 1, left);
    line->at += line->at < line->end && *line->at == ' ';
    return true;
}

/* Leaves the value. */
INLINE enum sse_field take_field(lj_bytes *line) {
    return !bytes_left(*line)                                                    ? FIELD_BLANK
           : is_field(line, "data")                                              ? FIELD_DATA
           : is_field(line, "event")                                             ? FIELD_EVENT
           : *line->at == ':' || is_field(line, "id") || is_field(line, "retry") ? FIELD_IGNORED
                                                                                 : FIELD_UNKNOWN;
}

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (void)framer, (void)first, (void)flags;
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    (void)framer, (void)encoding;
    for (size_t step; bytes_left(text); text.at += step) { /* short steps keep lines of CR linear */
        step = min_size(bytes_left(text), 256);
        const uint8_t *lf = memchr(text.at, '\n', step),
                      *cr = memchr(text.at, '\r', lf ? (size_t)(lf - text.at) : step);
        if (cr || lf)
            return (cr ? cr : lf) + 1;
    }
    return NULL;
}

/* ---- Events ---- */

static bool is_nothing(const lj_passage *text) {
    const lj_bytes data = trimmed((lj_bytes){text->text, text->text + text->length});
    return !bytes_left(data) || (bytes_left(data) == 6 && !memcmp(data.at, "[DONE]", 6));
}

static lj_verdict read_event(lj_recorder *recorder, const lj_passage *text, lj_bytes name) {
    lj_verdict verdict = is_nothing(text) ? NO_RECORD : lj_record_parse(recorder, text);
    if (verdict == BAD_RECORD)
        lj_blame_cut_on(&recorder->doc.error, "the event");
    verdict = record_keep_as_text(recorder, verdict);
    return verdict != GOOD_RECORD || lj_record_set_prefix(recorder, name, ENCODING_UTF8)
               ? verdict
               : NO_MEMORY;
}

static lj_verdict read_unfinished_event(lj_recorder *recorder, const lj_passage *text,
                                        lj_bytes name) {
    (void)name;
    return is_nothing(text)
               ? NO_RECORD
               : lj_refuse_unfinished(
                     recorder, text,
                     "the input is cut short, before the blank line that ends an event");
}

/* Without its end, and any byte-order mark. */
static lj_bytes line_of_piece(const lj_piece *piece) {
    const bool has_end = piece->whole && !piece->cut;
    const size_t size = piece_size(piece) - has_end;
    return (lj_bytes){piece->text +
                          (!piece->start.offset && starts_with_bom(piece->text, size) ? 3 : 0),
                      piece->text + size};
}

static lj_verdict refuse_line(const lj_piece *piece, lj_recorder *recorder) {
    lj_passage line = piece_passage(piece);
    line.length -= !piece->cut;
    if (piece->let_go)
        return lj_record_parse(recorder, &line);
    const lj_verdict verdict = lj_record_refuse_unless_blank(
        recorder, &line, LIBJSON_ERROR_SYNTAX,
        "expected data, event, id, retry or a comment, as in server-sent events");
    if (verdict == BAD_RECORD)
        lj_hint_at_framing(&recorder->doc.error, &line);
    recorder->record.prefix_length = 0;
    return record_keep_as_text(recorder, verdict);
}

static lj_verdict judge_line(lj_sse_framer *f, const lj_piece *piece, lj_recorder *recorder) {
    lj_share share = {0};
    if (f->is_after_cr && piece->first == '\n')
        return f->has_held_line ? lj_join(&f->joiner, piece, &share, recorder, read_event)
                                : NO_RECORD;
    lj_bytes value = piece->let_go ? (lj_bytes){0} : line_of_piece(piece);
    const enum sse_field field = !piece->let_go   ? take_field(&value)
                                 : f->long_header ? FIELD_DATA
                                                  : FIELD_UNKNOWN;
    f->has_held_line = field <= FIELD_EVENT;
    if (field == FIELD_UNKNOWN) {
        const lj_verdict verdict = refuse_line(piece, recorder);
        f->joiner.is_in_line = piece->cut && verdict == BAD_RECORD;
        return verdict;
    }
    if (field == FIELD_IGNORED || (field == FIELD_BLANK && joiner_is_idle(&f->joiner)))
        return NO_RECORD;
    if (field == FIELD_DATA) {
        share.text = piece->let_go ? (const uint8_t *)"" : value.at;
        share.header = piece->let_go ? f->long_header : (size_t)(value.at - piece->text);
        share.length = share.extent = piece_size(piece) - !piece->cut - share.header;
        share.starts_line = true;
    }
    share.label = field == FIELD_EVENT ? value : share.label;
    share.is_last = field == FIELD_BLANK && !piece->cut;
    return lj_join(&f->joiner, piece, &share, recorder, read_event);
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_verdict verdict = judge_line(&framer->sse, piece, recorder);
    if (verdict != NO_MEMORY)
        framer->sse.is_after_cr = piece->last[0] == '\r';
    return verdict;
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_sse_framer *f = &framer->sse;
    lj_bytes value = line_of_piece(piece);
    f->long_header = take_field(&value) == FIELD_DATA ? (size_t)(value.at - piece->text) : 0;
    return f->long_header ? lj_reject_waiting(&f->joiner, false, recorder) : NO_RECORD;
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return lj_join_rest(&framer->sse.joiner, piece, recorder, read_unfinished_event);
}

/* ---- The shortcut, for an event with one line of data ---- */

/* Whether the lines up to `end` have a CR only before an LF. One search serves many events. */
INLINE bool has_no_lone_cr(lj_sse_framer *f, const lj_bytes all, uint64_t offset,
                           const uint8_t *end) {
    for (const uint8_t *at =
             all.at +
             (f->clear_until > offset ? at_most(f->clear_until - offset, bytes_left(all)) : 0);
         at < end;) {
        const size_t size = min_size((size_t)(all.end - at), 16 << 10);
        const uint8_t *cr = memchr(at, '\r', size);
        if (cr && cr < end && cr[1] != '\n')
            return false;
        at = cr ? cr + (cr < end) : at + size;
        f->clear_until = offset + (size_t)(at - all.at);
    }
    return true;
}

/* Passes the short lines before the data. */
INLINE bool find_data(lj_window *w, lj_bytes *name, lj_bytes *data) {
    for (size_t count = 0; count < 8 && bytes_left(w->bytes) > 8; count++) {
        *data = w->bytes;
        if (is_field(data, "data"))
            return true;
        const uint8_t *lf = memchr(w->bytes.at, '\n', min_size(bytes_left(w->bytes), HELD_LINE));
        lj_bytes value = {w->bytes.at, lf && lf > w->bytes.at && lf[-1] == '\r' ? lf - 1 : lf};
        const enum sse_field field = lf ? take_field(&value) : FIELD_UNKNOWN;
        if (field == FIELD_UNKNOWN || field == FIELD_DATA)
            return false;
        *name = field == FIELD_EVENT ? trimmed(value) : field == FIELD_BLANK ? value : *name;
        window_pass_line(w, lf);
    }
    return false;
}

INLINE bool take_event(lj_sse_framer *f, lj_window *w, lj_recorder *r) {
    const lj_bytes all = w->bytes;
    const uint64_t offset = w->position.offset;
    lj_bytes name = {all.at, all.at}, data;
    if (unlikely(!find_data(w, &name, &data) || (*data.at != '{' && !starts_array(data)) ||
                 (bytes_left(name) && *name.at == 0xEF) ||
                 !lj_take_end_of_line(w, r, data.at, data.at)))
        return false;
    const uint8_t *lf = w->bytes.at + (bytes_left(w->bytes) && *w->bytes.at == '\r');
    if (unlikely(lf >= w->bytes.end || *lf != '\n' || !has_no_lone_cr(f, all, offset, lf)))
        return false;
    window_pass_line(w, lf);
    r->record.prefix = (const char *)name.at;
    r->record.prefix_length = bytes_left(name);
    return true;
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    const uint8_t *at = window->bytes.at;
    const lj_position position = window->position;
    if (likely(joiner_is_idle(&framer->sse.joiner) && !framer->sse.is_after_cr &&
               take_event(&framer->sse, window, recorder)))
        return true;
    window->bytes.at = at;
    window->position = position;
    return false;
}

static void mark(const lj_framer *framer, bool is_in_piece, lj_mark *m) {
    (void)is_in_piece;
    lj_mark_joiner(&framer->sse.joiner, m);
}

static libjson_status resume(lj_framer *framer, const lj_mark *m, lj_recorder *recorder) {
    (void)recorder;
    return lj_resume_joiner(&framer->sse.joiner, m) ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
}

const lj_framing lj_framing_sse = {
    .is_always_utf8 = true,
    .extra_held = HELD_LINE,
    .take_shortcut = take_shortcut,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
    .mark = mark,
    .resume = resume,
};
