/* NDJSON. A piece is a line with its LF, or what ends in a run of NULs. */
#include "stream/framing/advice.h"
#include "stream/framing/framer.h"

/* This many NULs are what a crash or a log rotation left, and so is one at the start of a line. */
enum { NUL_RUN = 2 };

void lj_begin_line(lj_line_framer *framer, uint32_t first) {
    *framer = (lj_line_framer){first == '\0' ? NUL_RUN : 0, .was_wide = framer->was_wide && !first};
}

/* The first LF or NUL. Short steps keep a long line that has many NULs linear. */
static const uint8_t *skip_line_text(const uint8_t *at, const uint8_t *end) {
    for (size_t step; at < end; at += step) {
        step = min_size((size_t)(end - at), 1024);
        const uint8_t *lf = memchr(at, '\n', step);
        const uint8_t *nul = memchr(at, '\0', lf ? (size_t)(lf - at) : step);
        if (nul || lf)
            return nul ? nul : lf;
    }
    return end;
}

const uint8_t *lj_scan_line(lj_line_framer *framer, lj_bytes text, lj_encoding encoding) {
    size_t *nuls = &framer->nuls;
    for (const uint8_t *at = text.at; at < text.end; at += encoding.unit) {
        if (encoding.unit == 1 && !*nuls && (at = skip_line_text(at, text.end)) == text.end)
            break;
        uint32_t unit = read_unit(at, encoding);
        if (unit == '\n')
            return at + encoding.unit;
        if (unit && *nuls == NUL_RUN)
            return at;
        *nuls = unit ? 0 : min_size(*nuls + 1, NUL_RUN);
    }
    return NULL;
}

lj_verdict lj_refuse_nuls(lj_line_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage line = piece_line(piece);
    if (framer->nuls != NUL_RUN || (!piece->let_go && lj_starts_archive(line.text, line.length)))
        return NO_RECORD;
    const bool may_be_wide = line.encoding.unit == 1 && (line.length == 1 || line.length == 3);
    lj_record_refuse(recorder, &line, LIBJSON_ERROR_SYNTAX,
                     piece->first  ? "a record cut off by a run of NUL bytes, as a crash leaves"
                     : may_be_wide ? "NUL bytes before a line, as UTF-16 and UTF-32 have them"
                                   : "a run of NUL bytes, as a crash or a log rotation leaves");
    if (recorder_can_hold(recorder, &line) && lj_hint_at_framing(&recorder->doc.error, &line))
        framer->was_wide = false;
    else if (framer->was_wide && line.length <= 3)
        lj_advise_on_wide_text(&recorder->doc.error, line.length == 1 ? 2 : 4);
    else
        framer->was_wide = lj_advise_on_encoding(&recorder->doc.error, &line);
    return BAD_RECORD;
}

/* ---- The framing ---- */

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (void)flags;
    lj_begin_line(&framer->lines, first);
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    return lj_scan_line(&framer->lines, text, encoding);
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_line_framer *f = &framer->lines;
    const lj_passage line = piece_line(piece);
    if (lj_refuse_nuls(f, piece, recorder))
        return BAD_RECORD;
    const lj_verdict verdict = line.length ? lj_record_parse(recorder, &line) : NO_RECORD;
    if (verdict == BAD_RECORD &&
        !(f->was_wide = lj_advise_on_encoding(&recorder->doc.error, &line)))
        lj_advise_on_line(&recorder->doc.error, &line, f->has_cr);
    if (verdict == BAD_RECORD && !piece->cut)
        lj_blame_cut_on(&recorder->doc.error, "the line");
    return verdict;
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    framer->lines.has_cr =
        piece->encoding.unit == 1 && memchr(piece->text, '\r', recorder->options.max_size);
    return NO_RECORD;
}

static lj_bytes narrow_to_share(lj_bytes lines, lj_recorder *recorder) {
    (void)recorder;
    return lines;
}

const lj_framing lj_framing_lines = {.begin = begin,
                                     .scan = scan,
                                     .judge = judge,
                                     .judge_beginning = judge_beginning,
                                     .narrow_to_share = narrow_to_share};
