/* NDJSON. A piece is a line with its LF, or what ends in a run of NULs. */
#include "stream/framing/framer.h"

#include <stdio.h>

/* This many NULs are what a crash or a log rotation left, and so is one at the start of a line. */
enum { NUL_RUN = 2 };

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (void)flags;
    framer->lines = (struct lj_line_framer){.nuls = first == '\0' ? NUL_RUN : 0};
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

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    size_t *nuls = &framer->lines.nuls;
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

/* Some faults mean that the input is not in lines at all. */
static void name_other_framing(lj_error *error, const lj_passage *line, bool has_cr) {
    static const char only_cr[] = "the lines end in CR alone, which ends no line here";
    const libjson_status code = error->shown.code;
    size_t unit = line->encoding.unit, at = error->shown.offset - line->offset;
    uint32_t before =
        error->shown.line && at >= unit ? read_unit(line->text + at - unit, line->encoding) : 0;
    if (code == LIBJSON_ERROR_SIZE && has_cr) {
        size_t length = strlen(error->message);
        (void)snprintf(error->message + length, sizeof error->message - length,
                       "; it seems that %s", only_cr);
        lj_hint(error, "read them with LIBJSON_FRAMING_VALUES, or raise the limit with max_size");
    } else if (code == LIBJSON_ERROR_TRAILING && before == '\r') {
        error->shown.message = only_cr;
        lj_hint(error, "read them with LIBJSON_FRAMING_VALUES");
    } else if (strstr(error->shown.hint, "LIBJSON_FRAMING_LINES")) { /* which this is already */
        lj_hint(error, "try LIBJSON_FRAMING_VALUES");
    } else if (code == LIBJSON_ERROR_TRUNCATED && line->offset == 0 && (before | 0x20) == '{') {
        error->shown.message = "the input is cut short at the end of its first line";
        lj_hint(error,
                "if it is indented JSON, use LIBJSON_FRAMING_VALUES or LIBJSON_FRAMING_ARRAY");
    }
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage line = piece_line(piece);
    if (framer->lines.nuls == NUL_RUN)
        return lj_record_refuse(recorder, &line, LIBJSON_ERROR_SYNTAX,
                                piece->first
                                    ? "a record cut off by a run of NUL bytes, as a crash leaves"
                                    : "a run of NUL bytes, as a crash or a log rotation leaves");
    lj_verdict verdict = line.length ? lj_record_parse(recorder, &line) : NO_RECORD;
    if (verdict == BAD_RECORD)
        name_other_framing(&recorder->doc.error, &line, framer->lines.has_cr);
    return verdict;
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    framer->lines.has_cr =
        piece->encoding.unit == 1 && memchr(piece->text, '\r', recorder->options.max_size);
    return NO_RECORD;
}

const lj_framing lj_framing_lines = {
    .begin = begin, .scan = scan, .judge = judge, .judge_beginning = judge_beginning};
