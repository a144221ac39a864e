/* One value after another, with or without white space between them. */
#include "stream/framing/framer.h"

lj_verdict lj_judge_value(const lj_tokens *tokens, const lj_passage *text, lj_recorder *recorder) {
    lj_verdict verdict = lj_record_parse(recorder, text);
    /* Where a value was left open, what follows is its inside, and must not pass for records. */
    bool only_too_large = !recorder_can_hold(recorder, text) && !tokens_left_open(tokens);
    bool only_unfit = recorder->doc.error.shown.code == LIBJSON_ERROR_SHAPE;
    return only_too_large || only_unfit ? verdict : final_if_bad(verdict);
}

/* A fault, such as a missing bracket, can make a value seem endless. */
lj_verdict lj_judge_long_value(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    (void)framer;
    return final_if_bad(lj_record_check_beginning(recorder, piece_passage(piece)));
}

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (void)first;
    framer->values = tokens_start(flags);
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    return lj_scan_value(&framer->values, text, encoding);
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage text = piece_passage(piece);
    return lj_judge_value(&framer->values, &text, recorder);
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    (void)framer;
    return lj_take_good_value(window, recorder, false);
}

const lj_framing lj_framing_values = {
    .skips_space = true,
    .take_shortcut = take_shortcut,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_beginning = lj_judge_long_value,
};
