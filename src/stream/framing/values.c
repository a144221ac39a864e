/* One value after another, with or without white space between them. */
#include "core/utf8.h"
#include "stream/framing/advice.h"
#include "stream/framing/framer.h"

void lj_mend_cut_word(const lj_tokens *tokens, const lj_piece *piece, const lj_passage *text,
                      lj_recorder *recorder) {
    lj_error *error = &recorder->doc.error;
    if (error->shown.code != LIBJSON_ERROR_TRUNCATED || piece->cut || !tokens_in_scalar(tokens))
        return;
    uint8_t word[MOST_QUOTED + 1];
    const size_t unit = text->encoding.unit, length = min_size(text->length / unit, sizeof word);
    if (unit > 1)
        lj_narrow(word, text->text, length * unit, text->encoding, 0);
    lj_fail(error, LIBJSON_ERROR_SYNTAX, "expected a value, found '%s'",
            lj_quote(unit > 1 ? word : text->text, length).text);
    lj_error_locate(error, text->place, unit > 1 ? word : text->text, length, 0);
    error->shown.offset = (size_t)text->offset;
}

/* A NUL right after a bracket is the rest of a wide character. */
static void advise_on_nul(const lj_passage *text, lj_error *error) {
    if (text->encoding.unit == 1 && text->length >= 2 && error->shown.offset == text->offset + 1 &&
        !text->text[1] && opens_container(text->text[0]))
        lj_advise_on_wide_text(error, 0);
}

lj_verdict lj_judge_beginning(lj_passage text, lj_recorder *recorder) {
    const lj_verdict verdict = lj_record_check_beginning(recorder, text);
    if (verdict == BAD_RECORD)
        advise_on_nul(&text, &recorder->doc.error);
    return verdict;
}

lj_verdict lj_judge_value(const lj_tokens *tokens, const lj_piece *piece, const lj_passage *text,
                          lj_recorder *recorder) {
    const bool is_too_large = !recorder_can_hold(recorder, text);
    lj_verdict verdict =
        is_too_large && !piece->let_go ? lj_judge_beginning(*text, recorder) : NO_RECORD;
    if (verdict != NO_RECORD)
        return final_if_bad(verdict);
    verdict = lj_record_parse(recorder, text);
    if (verdict == BAD_RECORD) {
        lj_mend_cut_word(tokens, piece, text, recorder);
        advise_on_nul(text, &recorder->doc.error);
    }
    /* Where a value was left open, what follows is its inside, and must not pass for records. */
    bool only_too_large = is_too_large && !tokens_left_open(tokens);
    const libjson_status code = recorder->doc.error.shown.code;
    bool only_unfit =
        code == LIBJSON_ERROR_SHAPE || code == LIBJSON_ERROR_ROUNDING || code == LIBJSON_ERROR_WORK;
    return only_too_large || only_unfit ? verdict : final_if_bad(verdict);
}

/* ---- A fault, such as a missing bracket, can make a value seem endless. ---- */

/* Leaves out half of a surrogate pair, which would be blamed for its encoding. */
static size_t whole_units(const lj_passage *text) {
    const size_t count = text->length / text->encoding.unit;
    return count - (count && text->encoding.unit == 2 &&
                    is_high_surrogate(read_unit(text->text + 2 * (count - 1), text->encoding)));
}

lj_progress lj_check_so_far(lj_value_framer *framer, const lj_passage *text,
                            lj_recorder *recorder) {
    libjson_doc *doc = &recorder->doc;
    const size_t unit = text->encoding.unit, size = whole_units(text);
    const uint8_t *bytes = text->text;
    if (framer->is_faulty || (unit == 1 && size < 3 && *bytes == 0xEF))
        return framer->is_faulty ? CHECK_FAULT : CHECK_GOES_ON;
    if (unit > 1) {
        if (!lj_buffer_reserve(&doc->allocator, &recorder->spare[SPARE_NARROW], size + 1))
            return CHECK_NO_MEMORY;
        uint8_t *narrow = recorder->spare[SPARE_NARROW].data;
        lj_narrow(narrow + framer->checked, bytes + framer->checked * unit,
                  (size - framer->checked) * unit, text->encoding, recorder->options.flags);
        bytes = narrow;
    }
    if (!framer->checked)
        framer->checker =
            lj_checker_start(starts_with_bom(bytes, size) ? 3 : 0, &recorder->options, true);
    framer->checked = size;
    lj_parser parser;
    lj_progress progress;
    do
        progress = lj_check(&framer->checker, doc, &parser, bytes, size, false);
    while (progress == CHECK_WHOLE);
    framer->is_faulty = progress == CHECK_FAULT;
    return progress;
}

lj_verdict lj_judge_so_far(lj_value_framer *framer, const lj_passage *text, lj_recorder *recorder) {
    const lj_progress progress =
        framer->is_overruled ? CHECK_GOES_ON : lj_check_so_far(framer, text, recorder);
    if (progress != CHECK_FAULT)
        return progress == CHECK_NO_MEMORY ? NO_MEMORY : NO_RECORD;
    lj_passage whole = *text;
    whole.length = whole_units(text) * text->encoding.unit;
    const lj_verdict verdict = lj_judge_beginning(whole, recorder);
    framer->is_overruled = verdict == NO_RECORD;
    return verdict == BAD_RECORD && recorder->doc.error.may_change ? NO_RECORD
                                                                   : final_if_bad(verdict);
}

static lj_verdict judge_so_far(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage text = piece_passage(piece);
    return lj_judge_so_far(&framer->values, &text, recorder);
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    (void)framer;
    return final_if_bad(lj_judge_beginning(piece_passage(piece), recorder));
}

/* ---- The framing ---- */

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (void)first;
    framer->values = value_framer_start(flags);
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    return lj_scan_value(&framer->values.tokens, text, encoding);
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage text = piece_passage(piece);
    return lj_judge_value(&framer->values.tokens, piece, &text, recorder);
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    (void)framer;
    return lj_take_value(window, recorder, BY_SPACES);
}

const lj_framing lj_framing_values = {
    .skips_space = true,
    .take_shortcut = take_shortcut,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_so_far = judge_so_far,
    .judge_beginning = judge_beginning,
};
