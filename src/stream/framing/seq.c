/* JSON text sequences, RFC 7464. A piece starts with an RS, unless it is junk. */
#include "stream/framing/advice.h"
#include "stream/framing/framer.h"

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    framer->seq = (struct lj_seq_framer){tokens_start(flags), first == RECORD_SEPARATOR};
    if (first != RECORD_SEPARATOR)
        framer->seq.tokens.state = TOKENS_JUNK;
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    text.at += framer->seq.at_separator ? encoding.unit : 0;
    framer->seq.at_separator = false;
    return lj_scan_sequence(&framer->seq.tokens, text, encoding);
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_passage text = piece_line(piece);
    if (piece->first != RECORD_SEPARATOR)
        return lj_record_refuse_unless_blank(recorder, &text, LIBJSON_ERROR_SYNTAX,
                                             "text with no record separator (0x1E) before it");
    const size_t unit = text.encoding.unit;
    text.text += piece->let_go ? 0 : unit;
    text.length -= unit;
    text.offset += unit;
    text.place.column++;
    lj_verdict verdict = lj_record_parse(recorder, &text);
    if (verdict == BAD_RECORD && !piece->cut)
        lj_blame_cut_on(&recorder->doc.error, "the text");
    if (verdict != GOOD_RECORD || !tokens_in_scalar(&framer->seq.tokens))
        return verdict;
    return lj_record_refuse(recorder, &text, LIBJSON_ERROR_TRUNCATED, /* section 2.4 */
                            "a number or literal with no newline after it, so it may be cut short");
}

const lj_framing lj_framing_seq = {
    .skips_space = true, .begin = begin, .scan = scan, .judge = judge};
