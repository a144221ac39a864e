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
#include "stream/framing/container.h"
#include "stream/framing/framer.h"
#include "stream/framing/prefix.h"

enum { LONGEST_HEADER = 128 }; /* in units */

/* From a byte for each unit, of which `mark` are a byte-order mark. */
INLINE lj_cri_header read_header(const uint8_t *text, size_t count, size_t mark, bool is_all) {
    const uint8_t *time = text + mark, *end = text + count,
                  *stream = memchr(time, ' ', count - mark);
    if (!stream || end - stream < 9 ||
        (memcmp(stream, " stdout ", 8) != 0 && memcmp(stream, " stderr ", 8) != 0) ||
        !lj_is_time(time, (size_t)(stream - time)))
        return (lj_cri_header){0};
    const uint8_t *tags = stream + 8, *space = tags;
    while (space < end && *space != ' ')
        space++;
    if (*tags < 'A' || *tags > 'Z' || (space == end && !is_all))
        return (lj_cri_header){0};
    return (lj_cri_header){min_size((size_t)(space - text) + 1, count), stream[4] == 'e',
                           tags[0] == 'P' && (tags + 1 == space || tags[1] == ':')};
}

lj_cri_header lj_read_cri_header(const uint8_t *line, size_t length, lj_encoding encoding) {
    uint8_t text[LONGEST_HEADER];
    const size_t unit = encoding.unit, count = min_size(length / unit, LONGEST_HEADER);
    if (unit == 1)
        return read_header(line, count, starts_with_bom(line, length) ? 3 : 0, count == length);
    lj_narrow(text, line, count * unit, encoding, 0);
    lj_cri_header header = read_header(
        text, count, count && read_unit(line, encoding) == BYTE_ORDER_MARK, count * unit == length);
    header.size *= unit;
    return header;
}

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
    if (verdict == BAD_RECORD && recorder_can_hold(recorder, line) &&
        !(framer->cri.line.was_wide = lj_advise_on_encoding(&recorder->doc.error, line)))
        lj_hint_at_framing(&recorder->doc.error, line);
    return verdict;
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_cri_framer *f = &framer->cri;
    const lj_passage line = piece_line(piece);
    const lj_cri_header header =
        piece->let_go ? f->of_long_line : lj_read_cri_header(line.text, line.length, line.encoding);
    if (lj_refuse_nuls(&f->line, piece, recorder)) {
        lj_note_damage(&f->joiner, piece, BAD_RECORD);
        if (!header.size || header.is_partial || !f->joiner.streams[header.is_stderr].count)
            return BAD_RECORD; /* or else it is the last of some parts, which go with it */
    }
    if (!header.size)
        return lj_note_damage(&f->joiner, piece, refuse_headless(framer, &line, recorder));
    const uint8_t *text = line.text + (piece->let_go ? 0 : header.size);
    lj_share share = {text,
                      line.length - header.size,
                      header.size,
                      line.length - header.size,
                      .is_stderr = header.is_stderr,
                      .is_last = !header.is_partial};
    if (!f->joiner.streams[header.is_stderr].count)
        share.label = (lj_bytes){line.text, text};
    return lj_join(&f->joiner, piece, &share, recorder, lj_read_logged_text);
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_cri_framer *f = &framer->cri;
    f->of_long_line = lj_read_cri_header(piece->text, piece_size(piece), piece->encoding);
    return f->of_long_line.size ? lj_reject_waiting(&f->joiner, f->of_long_line.is_stderr, recorder)
                                : NO_RECORD;
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return lj_join_rest(&framer->cri.joiner, piece, recorder, lj_read_unfinished_text);
}

/* For a full line whose text is an array, or an object with at most a plain prefix. */
static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    const lj_bytes line = window->bytes;
    const lj_cri_header header =
        read_header(line.at, min_size(bytes_left(line), LONGEST_HEADER), 0, false);
    const lj_bytes text = {line.at + header.size, line.end};
    if (unlikely(!header.size || memcmp(text.at - 3, " F ", 3) != 0 ||
                 framer->cri.joiner.streams[header.is_stderr].count))
        return false;
    lj_bytes own = {text.at, text.at};
    const uint8_t *start = starts_array(text) ? text.at : lj_find_plain_object(text, &own);
    if (unlikely(!start || (start != text.at && !allows_quick_prefix(recorder))) ||
        !lj_take_end_of_line(window, recorder, text.at, start))
        return false;
    recorder->record.prefix = (const char *)line.at;
    recorder->record.prefix_length = (size_t)(own.end - line.at) - (start == text.at);
    framer->cri.line.was_wide = false;
    return true;
}

static lj_line_effect effect_of_line(lj_bytes line, bool waits, lj_recorder *recorder) {
    const uint8_t *space = waits ? NULL : memchr(line.at, ' ', bytes_left(line));
    (void)recorder;
    if (space && line.end - space > 8 && space[8] != 'P')
        return (lj_line_effect){0};
    const lj_cri_header header = lj_read_cri_header(line.at, bytes_left(line), ENCODING_UTF8);
    const uint8_t bit = !header.size ? 0 : header.is_stderr ? 2 : 1;
    return header.is_partial ? (lj_line_effect){.starts = bit} : (lj_line_effect){.ends = bit};
}

static lj_bytes narrow_to_share(lj_bytes lines, lj_recorder *recorder) {
    return lj_narrow_to_whole_records(lines, recorder, effect_of_line);
}

static void mark(const lj_framer *framer, bool is_in_piece, lj_mark *m) {
    (void)is_in_piece;
    lj_mark_joiner(&framer->cri.joiner, m);
}

static libjson_status resume(lj_framer *framer, const lj_mark *m, lj_recorder *recorder) {
    (void)recorder;
    return lj_resume_joiner(&framer->cri.joiner, m) ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
}

const lj_framing lj_framing_cri = {
    .extra_held = 4 * (size_t)LONGEST_HEADER,
    .take_shortcut = take_shortcut,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
    .narrow_to_share = narrow_to_share,
    .mark = mark,
    .resume = resume,
};
