/* The log of a container under Kubernetes, in the format of its Container Runtime Interface:
 *
 *   2026-03-01T10:00:01.000000001Z stdout P {"message":"a long line that is c
 *   2026-03-01T10:00:01.000000002Z stderr F {"message":"another stream"}
 *   2026-03-01T10:00:01.000000003Z stdout F ut into parts"}
 *
 * As the kubelet reads it, one space ends each of the time, the stream and the tags. Colons part
 * the tags, and the line is partial if the first is P. A piece is a line with its LF, or one that
 * ends in a run of NULs. */
#include "core/utf8.h"
#include "number/time.h"
#include "stream/framing/advice.h"
#include "stream/framing/framer.h"

enum { LONGEST_HEADER = 128 }; /* in units */

lj_cri_header lj_read_cri_header(const uint8_t *line, size_t length, lj_encoding encoding) {
    uint8_t text[LONGEST_HEADER + 1];
    const size_t unit = encoding.unit, count = min_size(length / unit, LONGEST_HEADER);
    const size_t mark = unit == 1 ? (starts_with_bom(line, length) ? 3 : 0)
                                  : count && read_unit(line, encoding) == BYTE_ORDER_MARK;
    if (unit == 1)
        memcpy(text, line, count);
    else
        lj_narrow(text, line, count * unit, encoding, 0);
    text[count] = ' ';

    const uint8_t *time = text + mark, *end = text + count,
                  *stream = memchr(time, ' ', count + 1 - mark);
    if (end - stream < 9 ||
        !lj_read_time(time, (size_t)(stream - time), false, &(libjson_time){0}) ||
        (memcmp(stream, " stdout ", 8) != 0 && memcmp(stream, " stderr ", 8) != 0))
        return (lj_cri_header){0};
    const uint8_t *tags = stream + 8, *space = memchr(tags, ' ', (size_t)(end + 1 - tags));
    if (*tags < 'A' || *tags > 'Z' || (space == end && count * unit != length))
        return (lj_cri_header){0};
    return (lj_cri_header){min_size((size_t)(space + 1 - text), count) * unit, stream[4] == 'e',
                           tags[0] == 'P' && (tags + 1 == space || tags[1] == ':')};
}

/* ---- Parts. A stream's scratch has this for each, and then its whole line. ---- */

typedef struct part {
    lj_position start;
    size_t header, length, size; /* of what is before its text, of that, and of the line */
} part;

typedef struct stream {
    lj_cri_parts *parts;
    lj_buffer *scratch;
    lj_recorder *recorder;
    lj_encoding encoding;
} stream;

static stream stream_of(lj_framer *framer, bool is_stderr, lj_recorder *r, lj_encoding encoding) {
    return (stream){&framer->cri.streams[is_stderr],
                    &r->spare[is_stderr ? SPARE_STDERR : SPARE_FRAMING], r, encoding};
}

static const uint8_t *line_of(const part *p) {
    return (const uint8_t *)(p + 1);
}

static size_t room_for(const part *p) {
    return sizeof *p + round_up(p->size, _Alignof(part));
}

/* The first that is held for NULL, and NULL after the last. */
static const part *next_part(const stream *s, const part *p) {
    const uint8_t *all = s->scratch->data;
    const size_t at = p ? (size_t)((const uint8_t *)p - all) + room_for(p) : 0;
    return at < s->parts->held ? (const void *)(all + at) : NULL;
}

/* Writes it after those that are held. */
static bool store_part(const stream *s, const part *p, const uint8_t *line) {
    if (!lj_buffer_reserve(&s->recorder->doc.allocator, s->scratch, s->parts->held + room_for(p)))
        return false;
    part *stored = (void *)((uint8_t *)s->scratch->data + s->parts->held);
    *stored = *p;
    memcpy(stored + 1, line, p->size);
    return true;
}

static lj_position start_of_text(const part *p, lj_encoding encoding) {
    return (lj_position){p->start.offset + p->header,
                         {p->start.place.line, p->start.place.column + p->header / encoding.unit}};
}

static void count_part(const stream *s, const part *p) {
    lj_cri_parts *parts = s->parts;
    if (!parts->count++)
        parts->start = start_of_text(p, s->encoding);
    parts->length += p->length;
    parts->end = p->start.offset + p->header + p->length;
}

static bool reject_held(const stream *s) {
    bool taken = true;
    for (const part *p = NULL; taken && (p = next_part(s, p));)
        taken = lj_record_reject(s->recorder, line_of(p), p->size);
    s->parts->held = 0;
    return taken;
}

/* Headers are held too, so a record of very many tiny parts is also too large. */
static bool can_hold(const stream *s, const part *p) {
    const size_t limit = s->recorder->options.max_size;
    return !s->parts->let_go && s->parts->length + p->length <= limit &&
           s->parts->held / 2 <= limit + (1 << 20);
}

/* ---- Records ---- */

static lj_passage passage_of(const stream *s, const uint8_t *text) {
    const lj_cri_parts *parts = s->parts;
    return (lj_passage){text,
                        at_most(parts->length, SIZE_MAX),
                        s->encoding,
                        parts->start.offset,
                        parts->start.place,
                        false};
}

/* Gives up the parts. The reader rejects the line that is under way, if there is one. */
static lj_verdict conclude(const stream *s, lj_verdict verdict) {
    if (verdict == NO_MEMORY)
        return verdict;
    s->recorder->record.size = s->parts->end - s->parts->start.offset;
    if (verdict == BAD_RECORD)
        recorder_place_error(s->recorder, s->parts->start.place.column);
    const bool taken = verdict != BAD_RECORD || reject_held(s);
    *s->parts = (lj_cri_parts){0};
    return taken ? verdict : NO_REJECTS;
}

static lj_verdict refuse(const stream *s, libjson_status code, const char *message,
                         const char *hint) {
    const lj_passage text = passage_of(s, (const uint8_t *)"");
    lj_fail_hinting(&s->recorder->doc.error, code, message, hint);
    lj_record_condemn(s->recorder, &text);
    s->recorder->record.raw_length = 0;
    return conclude(s, BAD_RECORD);
}

/* An error in the joined text gets its place in the part that has it. */
static void place_in_part(const stream *s, const part *last, const uint8_t *last_line) {
    libjson_error *error = &s->recorder->doc.error.shown;
    size_t at = error->offset - (size_t)s->parts->start.offset;
    const part *p = NULL;
    while ((p = next_part(s, p)) && at >= p->length)
        at -= p->length;
    const uint8_t *line = p ? line_of(p) : last_line;
    p = p ? p : last;
    const lj_position start = start_of_text(p, s->encoding);
    lj_window window = {{line + p->header, line + p->header + at}, start, .encoding = s->encoding};
    lj_window_pass(&window, window.bytes.end);
    error->offset = (size_t)window.position.offset;
    error->line = window.position.place.line;
    error->column = window.position.place.column;
}

/* The texts of the parts and of the last line, together; or NULL. */
static const uint8_t *join(const stream *s, const part *last, const uint8_t *line) {
    libjson_doc *doc = &s->recorder->doc;
    lj_buffer *joined = &doc->scratch[SCRATCH_FILE];
    if (!s->parts->held)
        return line + last->header;
    if (!lj_buffer_reserve(&doc->allocator, joined, s->parts->length + 1))
        return NULL;
    uint8_t *to = joined->data;
    for (const part *p = NULL; (p = next_part(s, p)); to += p->length)
        memcpy(to, line_of(p) + p->header, p->length);
    memcpy(to, line + last->header, last->length);
    return joined->data;
}

static lj_verdict finish_record(const stream *s, const part *last, const uint8_t *line) {
    const lj_passage text = passage_of(s, join(s, last, line));
    const lj_verdict verdict = text.text ? lj_record_parse(s->recorder, &text) : NO_MEMORY;
    const part *first = next_part(s, NULL);
    const uint8_t *header = first ? line_of(first) : line;
    if (verdict == BAD_RECORD && first && s->recorder->doc.error.shown.line)
        place_in_part(s, last, line);
    if (verdict == GOOD_RECORD &&
        !lj_record_set_prefix(
            s->recorder, (lj_bytes){header, header + (first ? first : last)->header}, s->encoding))
        return NO_MEMORY;
    return conclude(s, verdict);
}

static lj_verdict let_part_go(const stream *s, const lj_piece *piece, bool is_partial) {
    s->parts->let_go = true;
    if (!is_partial)
        return refuse(s, LIBJSON_ERROR_SIZE, "the parts of a record are over the limit",
                      "raise it with max_size");
    return reject_held(s) &&
                   (piece->let_go || lj_record_reject(s->recorder, piece->text, piece_size(piece)))
               ? NO_RECORD
               : NO_REJECTS;
}

/* ---- The framing ---- */

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (void)flags;
    lj_begin_line(&framer->cri.line, first);
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    return lj_scan_line(&framer->cri.line, text, encoding);
}

static lj_verdict refuse_headless(lj_framer *framer, const lj_passage *line,
                                  lj_recorder *recorder) {
    const lj_verdict verdict = lj_record_refuse_unless_blank(
        recorder, line, LIBJSON_ERROR_SYNTAX,
        "expected a time, stdout or stderr, and P or F, as in a container's log");
    if (verdict == BAD_RECORD && recorder_can_hold(recorder, line))
        framer->cri.line.was_wide = lj_advise_on_encoding(&recorder->doc.error, line);
    return verdict;
}

/* A line that is damaged may have been a part of either stream's record. */
static lj_verdict note_damage(lj_framer *framer, lj_verdict verdict) {
    for (lj_cri_parts *parts = framer->cri.streams; parts < framer->cri.streams + 2; parts++)
        parts->has_gap |= verdict == BAD_RECORD && parts->count;
    return verdict;
}

static lj_verdict judge_line(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage line = piece_line(piece);
    const lj_cri_header header = piece->let_go
                                     ? framer->cri.of_long_line
                                     : lj_read_cri_header(line.text, line.length, line.encoding);
    if (lj_refuse_nuls(&framer->cri.line, piece, recorder))
        return note_damage(framer, BAD_RECORD);
    if (!header.size)
        return note_damage(framer, refuse_headless(framer, &line, recorder));
    const stream s = stream_of(framer, header.is_stderr, recorder, line.encoding);
    const part p = {piece->start, header.size, line.length - header.size, piece_size(piece)};
    const bool is_held = !piece->let_go && can_hold(&s, &p);
    if (is_held && header.is_partial && !store_part(&s, &p, piece->text))
        return NO_MEMORY;
    const lj_cri_parts before = *s.parts;
    count_part(&s, &p);
    if (!is_held)
        return let_part_go(&s, piece, header.is_partial);
    if (header.is_partial) {
        s.parts->held += room_for(&p);
        return NO_RECORD;
    }
    if (s.parts->has_gap)
        return refuse(&s, LIBJSON_ERROR_SYNTAX,
                      "a record that may lack a part, as a damaged line stands among its parts",
                      "");
    const lj_verdict verdict = finish_record(&s, &p, piece->text);
    if (verdict == NO_MEMORY)
        *s.parts = before;
    return verdict;
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_cri_parts *parts = framer->cri.streams;
    const size_t held = parts[0].held + parts[1].held;
    const lj_verdict verdict = judge_line(framer, piece, recorder);
    framer->cri.is_in_line =
        piece->cut && verdict != GOOD_RECORD && parts[0].held + parts[1].held <= held;
    return verdict;
}

/* The parts before a line that is let go must reach the rejects first. */
static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_cri_header header =
        lj_read_cri_header(piece->text, piece_size(piece), piece->encoding);
    const stream s = stream_of(framer, header.is_stderr, recorder, piece->encoding);
    framer->cri.of_long_line = header;
    return !header.size || reject_held(&s) ? NO_RECORD : NO_REJECTS;
}

/* The parts that are left are bad records. In the rejects, they must not run on from the last
 * line. */
static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_cri_parts *parts = framer->cri.streams;
    const bool is_stderr = parts[1].count && (!parts[0].count || parts[1].end < parts[0].end);
    const stream s = stream_of(framer, is_stderr, recorder, piece->encoding);
    if (!s.parts->count)
        return NO_RECORD;
    if (framer->cri.is_in_line && s.parts->held) {
        framer->cri.is_in_line = false;
        if (!lj_record_reject_line_end(recorder, s.encoding))
            return NO_REJECTS;
    }
    return refuse(&s, LIBJSON_ERROR_TRUNCATED,
                  "the input is cut short, before the last part of a line", "");
}

const lj_framing lj_framing_cri = {
    .extra_held = 4 * (size_t)LONGEST_HEADER,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
};
