#include "core/utf8.h"
#include "dom/node.h"
#include "stream/framing/framer.h"

void lj_walker_start(lj_walker *walker, lj_recorder *recorder) {
    walker->grammar = lj_checker_start(0, &recorder->options, false);
    walker->grammar.brackets = &recorder->spare[SPARE_BRACKETS];
}

bool lj_walker_pass(lj_walker *walker, lj_recorder *recorder, uint8_t token) {
    lj_parser parser;
    const lj_progress progress = lj_check_token(&walker->grammar, &recorder->doc, &parser, token);
    walker->bracket = parser.bracket;
    return progress == CHECK_WHOLE;
}

/* array.c takes it as it would an element. */
static void begin_whole(lj_walker *w, uint32_t flags) {
    w->is_whole = true;
    w->whole = (lj_array_framer){value_framer_start(flags), AFTER_COMMA};
}

void lj_walker_reopen(lj_walker *walker, lj_recorder *recorder) {
    lj_walker_pass(walker, recorder, walker->bracket + 2);
    walker->grammar.expect = A_VALUE;
    begin_whole(walker, recorder->options.flags);
    walker->whole.value.tokens.depth = walker->whole.value.tokens.content = 1;
}

/* ---- Finding tokens ---- */

bool lj_walker_is_within_token(const lj_framer *framer) {
    return framer->walker.was_cut;
}

void lj_walker_begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    lj_walker *w = &framer->walker;
    const bool is_too_deep = (first | 0x20) == '{' && w->grammar.depth == w->grammar.max_depth;
    w->is_whole = false;
    if (w->takes_whole && walker_awaits_value(w) && first != ']' && !is_too_deep)
        begin_whole(w, flags);
    w->goes_on = w->was_cut;
    w->was_cut = false;
    w->scanned = 0;
    if (!w->goes_on)
        w->tokens = tokens_start(flags);
    w->tokens.is_flat = true;
}

/* Whether a string can be cut before `next`: not within a character or an escape, and not between
 * the escapes of a surrogate pair. `recent` has the last eight units, a byte of each. */
static bool can_cut(uint64_t recent, uint32_t next, lj_encoding encoding) {
    if (next == '\\') {
        const int8_t second = lj_hex_digit[recent >> 16 & 0xFF];
        return (recent >> 24 & 0xFFFFDF) != ('\\' << 16 | 'u' << 8 | 'D') || second < 8 ||
               second > 11;
    }
    for (size_t back = 0; back < 5; back++)
        if ((uint8_t)(recent >> 8 * back) == '\\')
            return false;
    return encoding.unit == 1 ? !is_continuation((uint8_t)next) : !is_low_surrogate(next);
}

const uint8_t *lj_walker_scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    lj_walker *w = &framer->walker;
    if (w->is_whole || !w->cuts_strings)
        return lj_scan_value(w->is_whole ? &w->whole.value.tokens : &w->tokens, text, encoding);
    for (size_t size; bytes_left(text); text.at += size, w->scanned += size) {
        const uint32_t next = read_unit(text.at, encoding);
        const size_t over =
            w->scanned < LONGEST_PART ? 0 : (w->scanned - LONGEST_PART) / encoding.unit;
        /* A string with no such place for long is invalid, wherever it is cut. */
        w->was_cut = over >= 8 && w->tokens.state == TOKENS_STRING &&
                     (over > 64 || can_cut(w->recent, next, encoding));
        if (w->was_cut)
            return text.at;
        w->recent = w->recent << 8 | (next < 0x80 ? next : 0x80);
        size = w->scanned < LONGEST_PART ? min_size(bytes_left(text), LONGEST_PART - w->scanned)
                                         : encoding.unit;
        const uint8_t *end =
            lj_scan_value(&w->tokens, (lj_bytes){text.at, text.at + size}, encoding);
        if (end)
            return end;
    }
    return NULL;
}

/* ---- Reading tokens ---- */

static uint8_t *write_units(uint8_t *to, const char *ascii, lj_encoding encoding) {
    for (; *ascii; ascii++, to += encoding.unit)
        ((uint8_t *)memset(to, 0, encoding.unit))[encoding.big_endian ? encoding.unit - 1 : 0] =
            (uint8_t)*ascii;
    return to;
}

/* Parses a token, between the ASCII that makes it a value. The limit on records is not its. */
static libjson_status parse_token(lj_recorder *r, lj_passage text, const char *before,
                                  const char *after, uint32_t flags) {
    const libjson_parse_options options = {flags & ~(uint32_t)LIBJSON_ALLOW_TRUNCATED, 1,
                                           .max_size = LONGEST_TEXT};
    const size_t unit = text.encoding.unit,
                 size = text.length + (strlen(before) + strlen(after)) * unit;
    lj_buffer *wrapped = &r->doc.scratch[SCRATCH_FILE];
    if (size != text.length) {
        if (!lj_buffer_reserve(&r->doc.allocator, wrapped, size))
            return LIBJSON_ERROR_MEMORY;
        uint8_t *to = write_units(wrapped->data, before, text.encoding);
        write_units((uint8_t *)memcpy(to, text.text, text.length) + text.length, after,
                    text.encoding);
        text.text = wrapped->data;
        text.length = size;
        text.offset -= strlen(before) * unit;
        text.place.column -= strlen(before);
    }
    return lj_parse(&r->doc, &text, &options, TO_BUILD);
}

static lj_verdict fail_with(lj_recorder *r, const lj_passage *text, libjson_status status) {
    return status == LIBJSON_ERROR_MEMORY ? NO_MEMORY : final_if_bad(lj_record_condemn(r, text));
}

/* The parser has only a stand-in for the token, so it is shown the start of the real one. */
static lj_verdict refuse_token(const lj_parser *stopped, const lj_passage *text, lj_recorder *r) {
    lj_parser p = *stopped;
    uint8_t start[1 + MOST_QUOTED + 2] = " ";
    const size_t unit = text->encoding.unit, count = min_size(text->length / unit, MOST_QUOTED);
    if (unit > 1)
        lj_narrow(start + 1, text->text, count * unit, text->encoding, 0);
    else
        memcpy(start + 1, text->text, count);
    start[1 + count] = ' '; /* so that no word seems to be cut short */
    p.text = p.at = p.token = start + 1;
    p.end = p.text + count + 1;
    p.flags = full_flags(r->options.flags);
    lj_diagnose(&p, text->place, &r->doc.error);
    r->doc.error.shown.offset = (size_t)text->offset;
    return final_if_bad(lj_record_condemn(r, text));
}

/* Takes the step on a copy of the grammar. */
static lj_verdict try_token(lj_walker *next, uint8_t token, const lj_passage *text,
                            lj_recorder *r) {
    lj_parser parser;
    const lj_progress progress = lj_check_token(&next->grammar, &r->doc, &parser, token);
    next->bracket = parser.bracket;
    return progress == CHECK_WHOLE       ? NO_RECORD
           : progress == CHECK_NO_MEMORY ? NO_MEMORY
                                         : refuse_token(&parser, text, r);
}

/* A string or a part of one, a scalar, a bare key, or a comment. */
static lj_verdict judge_leaf(lj_walker *w, const lj_piece *piece, const lj_passage *text,
                             lj_recorder *r) {
    const char quote[] = {(char)w->tokens.quote, '\0'};
    const bool is_string = w->goes_on || (*quote && piece->first == w->tokens.quote);
    const uint32_t flags = w->grammar.flags & r->options.flags;
    libjson_status status =
        parse_token(r, *text, w->goes_on ? quote : "", w->was_cut ? quote : "", flags);
    if (status == LIBJSON_ERROR_EMPTY || status == LIBJSON_ERROR_MEMORY)
        return status == LIBJSON_ERROR_EMPTY ? NO_RECORD : NO_MEMORY;
    if (!w->tokens.content) /* a broken comment */
        return fail_with(r, text, status);
    if (!w->goes_on)
        w->is_key = w->bracket == '{' && w->grammar.expect != A_VALUE;
    const bool is_bare_key = w->is_key && !is_string && flags & LIBJSON_JSON5;
    const lj_verdict verdict =
        w->goes_on ? NO_RECORD : try_token(w, is_string || is_bare_key ? '"' : '0', text, r);
    if (verdict != NO_RECORD)
        return verdict;
    if (is_bare_key && !(status = parse_token(r, *text, "{", ":0}", flags)))
        next_child(r->doc.root, &(size_t){0}, &r->doc.root, &(libjson_value){0});
    if (status && !is_bare_key)
        lj_mend_cut_word(&w->tokens, piece, text, r);
    if (status)
        return fail_with(r, text, status);
    if (piece->cut && w->grammar.depth && libjson_kind_of(r->doc.root) == LIBJSON_NUMBER)
        return final_if_bad(lj_record_refuse(r, text, LIBJSON_ERROR_TRUNCATED,
                                             "the input is cut short, in or after a number"));
    w->token = w->was_cut ? TOKEN_PART : w->is_key ? TOKEN_KEY : TOKEN_LEAF;
    return NO_RECORD;
}

static lj_verdict judge_whole(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_walker *w = &framer->walker;
    const lj_verdict verdict = lj_framing_array.judge(framer, piece, recorder);
    w->token = w->whole.state == AFTER_ELEMENT ? TOKEN_WHOLE : TOKEN_NONE;
    if (w->token)
        lj_walker_pass(w, recorder, '0');
    return verdict;
}

lj_verdict lj_walker_judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    if (framer->walker.is_whole)
        return judge_whole(framer, piece, recorder);
    lj_walker next = framer->walker;
    const lj_passage text = piece_inner_passage(piece);
    const uint32_t first = piece->first;
    const bool is_bracket = (first | 0x20) == '{' || (first | 0x20) == '}',
               is_mark = !next.goes_on && (is_bracket || first == ',' || first == ':');
    next.token = !is_mark || !is_bracket ? TOKEN_NONE
                 : (first | 0x20) == '{' ? TOKEN_OPEN
                                         : TOKEN_CLOSE;
    const lj_verdict verdict = is_mark ? try_token(&next, (uint8_t)first, &text, recorder)
                                       : judge_leaf(&next, piece, &text, recorder);
    if (verdict == NO_RECORD)
        framer->walker = next;
    return verdict;
}

lj_verdict lj_walker_judge_so_far(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return framer->walker.is_whole ? lj_framing_array.judge_so_far(framer, piece, recorder)
                                   : NO_RECORD;
}

lj_verdict lj_walker_judge_beginning(lj_framer *framer, const lj_piece *piece,
                                     lj_recorder *recorder) {
    if (framer->walker.is_whole)
        return lj_framing_array.judge_beginning(framer, piece, recorder);
    const lj_passage text = piece_inner_passage(piece);
    lj_record_refuse(recorder, &text, LIBJSON_ERROR_SIZE, "a token or a comment is over the limit");
    lj_hint(&recorder->doc.error, "raise it with max_size");
    return FINAL_RECORD;
}
