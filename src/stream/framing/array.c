/* The elements of one array. The pieces are those of values.c, and the array's own '['. */
#include "stream/framing/framer.h"

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    lj_array_framer *a = &framer->array;
    a->value = value_framer_start(flags);
    a->value.tokens.awaits_array = a->state == ARRAY_UNOPENED;
    (void)first;
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    return lj_scan_value(&framer->array.value.tokens, text, encoding);
}

static lj_verdict cut_short(lj_recorder *recorder, const lj_passage *text) {
    return lj_record_refuse(recorder, text, LIBJSON_ERROR_TRUNCATED,
                            "the input is cut short, before the end of its container");
}

static lj_verdict judge_element(lj_array_framer *a, const lj_piece *piece, const lj_passage *text,
                                lj_recorder *recorder) {
    if (piece->cut && tokens_in_scalar(&a->value.tokens)) {
        const lj_verdict so_far =
            piece->let_go ? NO_RECORD : lj_judge_so_far(&a->value, text, recorder);
        return so_far == NO_RECORD ? final_if_bad(cut_short(recorder, text)) : so_far;
    }
    lj_verdict verdict = lj_judge_value(&a->value.tokens, piece, text, recorder);
    if ((verdict == GOOD_RECORD || verdict == BAD_RECORD) && a->value.tokens.content)
        a->state = AFTER_ELEMENT; /* and not after a comment that is too large */
    return verdict;
}

static lj_verdict judge_punctuation(lj_array_framer *a, uint32_t first, const lj_passage *text,
                                    lj_recorder *recorder) {
    const uint32_t trailing_commas = LIBJSON_ALLOW_TRAILING_COMMAS | LIBJSON_JSON5;
    if (a->state == ARRAY_CLOSED)
        return lj_record_refuse_unless_blank(recorder, text, LIBJSON_ERROR_TRAILING,
                                             "text after the array of records");
    if (a->state == ARRAY_UNOPENED && first == '{') {
        lj_record_refuse(recorder, text, LIBJSON_ERROR_SYNTAX,
                         "expected '[', to open the array of records, found an object");
        lj_hint(&recorder->doc.error, "if the array is within it, say where with array_at; or read "
                                      "its values with LIBJSON_FRAMING_MEMBERS");
        return BAD_RECORD;
    }
    if (a->state == ARRAY_UNOPENED && first != '[')
        return lj_record_refuse_unless_blank(recorder, text, LIBJSON_ERROR_SYNTAX,
                                             "expected '[', to open the array of records");
    if (a->state == AFTER_ELEMENT && first != ',' && first != ']')
        return lj_record_refuse_unless_blank(recorder, text, LIBJSON_ERROR_SYNTAX,
                                             "expected ',' or ']' after the record");
    if (a->state == AFTER_COMMA && !(recorder->options.flags & trailing_commas)) {
        lj_record_refuse(recorder, text, LIBJSON_ERROR_SYNTAX, "trailing comma before ']'");
        lj_hint(&recorder->doc.error,
                "allowed with LIBJSON_JSON5 or LIBJSON_ALLOW_TRAILING_COMMAS");
        return BAD_RECORD;
    }
    a->state = first == '[' ? ARRAY_OPENED : first == ',' ? AFTER_COMMA : ARRAY_CLOSED;
    return NO_RECORD;
}

static bool wants_element(const lj_array_framer *a) {
    return a->state == ARRAY_OPENED || a->state == AFTER_COMMA;
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_array_framer *a = &framer->array;
    const lj_passage text = piece_inner_passage(piece);
    if (wants_element(a) && piece->first != ']')
        return judge_element(a, piece, &text, recorder);
    return final_if_bad(judge_punctuation(a, piece->first, &text, recorder));
}

/* Where only a mark may stand, any value is a fault from its first byte on. */
static lj_verdict judge_so_far(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_array_framer *a = &framer->array;
    const lj_passage text = piece_inner_passage(piece);
    if (wants_element(a))
        return lj_judge_so_far(&a->value, &text, recorder);
    const lj_progress progress = lj_check_so_far(&a->value, &text, recorder);
    if (progress == CHECK_NO_MEMORY)
        return NO_MEMORY;
    return progress == CHECK_FAULT || a->value.checker.has_begun ? judge(framer, piece, recorder)
                                                                 : NO_RECORD;
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return wants_element(&framer->array)
               ? final_if_bad(lj_judge_beginning(piece_inner_passage(piece), recorder))
               : judge_so_far(framer, piece, recorder);
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage text = piece_passage(piece);
    if (framer->array.state == ARRAY_CLOSED)
        return NO_RECORD;
    return final_if_bad(framer->array.state == ARRAY_UNOPENED
                            ? lj_record_refuse(recorder, &text, LIBJSON_ERROR_EMPTY,
                                               "the input is empty: it has no array")
                            : cut_short(recorder, &text));
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    lj_array_framer *a = &framer->array;
    if (a->state == AFTER_ELEMENT && *window->bytes.at == ',') {
        window_pass_ascii(window, 1);
        window_pass_space(window);
        a->state = AFTER_COMMA;
    }
    if (!wants_element(a) || !bytes_left(window->bytes) ||
        !lj_take_value(window, recorder, BY_COMMAS))
        return false;
    a->state = AFTER_ELEMENT;
    return true;
}

static void mark(const lj_framer *framer, bool is_in_piece, lj_mark *m) {
    (void)is_in_piece;
    m->state = framer->array.state;
}

static libjson_status resume(lj_framer *framer, const lj_mark *m, lj_recorder *recorder) {
    (void)recorder;
    framer->array.state = (uint8_t)m->state;
    return m->state > ARRAY_CLOSED ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
}

const lj_framing lj_framing_array = {
    .skips_space = true,
    .take_shortcut = take_shortcut,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_so_far = judge_so_far,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
    .mark = mark,
    .resume = resume,
};
