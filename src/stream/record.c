/* From a piece to a record, good or bad, by the rules of each framing. */
#include "stream/stream.h"

#include "core/utf8.h"

static bool can_recover(const libjson_stream *s) {
    return s->options.framing == LIBJSON_FRAMING_LINES || s->options.framing == LIBJSON_FRAMING_SEQ;
}

/* The piece without its RS and its line end. */
static lj_source text_of_piece(const libjson_stream *s) {
    const lj_piece *piece = &s->piece;
    size_t unit = s->framer.encoding.unit, before = 0, after = 0;
    if (s->options.framing == LIBJSON_FRAMING_SEQ && s->framer.first == RECORD_SEPARATOR)
        before = unit;
    if (can_recover(s) && piece->last[0] == '\n')
        after = piece->last[1] == '\r' ? 2 * unit : unit;
    return (lj_source){piece->let_go ? (const uint8_t *)"" : piece->text + before,
                       piece->size - before - after,
                       s->framer.encoding,
                       piece->offset + before,
                       {piece->place.line, piece->place.column + (before != 0)}};
}

/* Hands out the record as bad, with the document's error. */
static libjson_status report(libjson_stream *s, bool is_final) {
    lj_error *error = &s->doc.error;
    s->record.value = s->doc.root = UNDEFINED;
    s->record.error = &error->shown;
    if (!error->shown.line) {
        error->shown.offset = s->record.offset;
        error->shown.line = s->record.line;
        error->shown.column = s->piece.place.column;
    }
    if (is_final) {
        s->outcome = error->shown.code;
        s->draining = s->options.rejects != NULL;
    }
    return s->piece.let_go ? LIBJSON_OK : lj_reject(s, s->piece.text, s->piece.size);
}

/* Reports a fault that is the framing's, not the parser's, at the start of the record. */
static libjson_status refuse(libjson_stream *s, const lj_source *text, libjson_status code,
                             const char *message) {
    bool held = text->length <= s->options.parse.max_size;
    lj_describe_record(s, text);
    s->record.raw_length = held ? text->length : 0;
    lj_fail(&s->doc.error, code, "%s", message);
    if (held && text->encoding.unit == 1) {
        lj_error_locate(&s->doc.error, text->place, text->text, text->length, 0);
        s->doc.error.shown.offset = text->offset;
    }
    return report(s, !can_recover(s));
}

static const char only_cr[] =
    "the lines end in CR alone, which ends no line here (read them with --framing values)";

static libjson_status refuse_too_large(libjson_stream *s, const lj_source *text) {
    lj_describe_record(s, text);
    s->record.raw_length = 0;
    lj_fail(&s->doc.error, LIBJSON_ERROR_SIZE,
            "a record of %zu bytes is over the limit of %zu (raise it with --max-record)%s%s",
            text->length, s->options.parse.max_size, s->piece.has_cr ? "; it seems that " : "",
            s->piece.has_cr ? only_cr : "");
    /* Where a value was left open, what follows is its inside, and must not pass for records. */
    return report(s, !can_recover(s) && lj_framer_left_open(&s->framer));
}

/* Parses, and maps the outcome to that of lj_judge_piece. */
static libjson_status parse(libjson_stream *s, const lj_source *text) {
    if (text->length > s->options.parse.max_size)
        return refuse_too_large(s, text);
    lj_describe_record(s, text);
    libjson_status status = lj_parse(&s->doc, text, &s->options.parse, true);
    s->record.value = s->doc.root;
    if (status == LIBJSON_ERROR_MEMORY)
        return lj_fail_plainly(&s->error, status);
    if (status == LIBJSON_OK || status == LIBJSON_ERROR_EMPTY)
        return status ? NO_RECORD : LIBJSON_OK;

    lj_error *error = &s->doc.error;
    size_t unit = text->encoding.unit, at = error->shown.offset - text->offset;
    if (s->options.framing == LIBJSON_FRAMING_LINES && error->shown.line && at >= unit) {
        uint32_t before = read_unit(text->text + at - unit, text->encoding);
        if (status == LIBJSON_ERROR_TRAILING && before == '\r')
            error->shown.message = only_cr;
        if (status == LIBJSON_ERROR_TRUNCATED && text->offset == 0 && (before | 0x20) == '{')
            error->shown.message = "the input is cut short at the end of its first line; if it is "
                                   "indented JSON, use --framing values or --framing array";
    }
    return report(s, !can_recover(s));
}

/* For a piece that stands where no record may. It is let pass if it has only white space, or a
 * byte-order mark, or comments where they are allowed. */
static libjson_status refuse_unless_blank(libjson_stream *s, const lj_source *text,
                                          libjson_status code, const char *message) {
    libjson_status status = text->length > s->options.parse.max_size
                                ? LIBJSON_ERROR_SIZE
                                : lj_parse(&s->doc, text, &s->options.parse, false);
    if (status == LIBJSON_ERROR_MEMORY)
        return lj_fail_plainly(&s->error, status);
    return status == LIBJSON_ERROR_EMPTY ? NO_RECORD : refuse(s, text, code, message);
}

static libjson_status judge_line(libjson_stream *s, const lj_source *text) {
    if (s->framer.nuls == NUL_RUN)
        return refuse(s, text, LIBJSON_ERROR_SYNTAX,
                      s->framer.first ? "a record cut off by a run of NUL bytes, as a crash leaves"
                                      : "a run of NUL bytes, as a crash or a log rotation leaves");
    return text->length ? parse(s, text) : NO_RECORD;
}

static libjson_status judge_seq(libjson_stream *s, const lj_source *text) {
    if (s->framer.first != RECORD_SEPARATOR)
        return refuse_unless_blank(s, text, LIBJSON_ERROR_SYNTAX,
                                   "text with no record separator (0x1E) before it");
    libjson_status status = parse(s, text);
    if (status || s->record.error || !lj_framer_in_scalar(&s->framer))
        return status;
    return refuse(s, text, LIBJSON_ERROR_TRUNCATED, /* RFC 7464, section 2.4 */
                  "a number or literal with no newline after it, so it may be cut short");
}

static const char open_array[] = "the input is cut short, in the array of records";

static libjson_status judge_element(libjson_stream *s, const lj_source *text) {
    if (s->piece.cut && lj_framer_in_scalar(&s->framer))
        return refuse(s, text, LIBJSON_ERROR_TRUNCATED, open_array);
    libjson_status status = parse(s, text);
    if (status == LIBJSON_OK && s->framer.has_value) /* and not a comment that is too large */
        s->array = AFTER_ELEMENT;
    return status;
}

static libjson_status judge_in_array(libjson_stream *s, const lj_source *text) {
    uint32_t first = s->framer.first, flags = s->options.parse.flags;
    bool wants_element = s->array == ARRAY_OPENED || s->array == AFTER_COMMA;
    if (s->array == ARRAY_UNOPENED && first == '[') {
        s->array = ARRAY_OPENED;
        s->framer.before_array = false;
    } else if (s->array == AFTER_ELEMENT && first == ',') {
        s->array = AFTER_COMMA;
    } else if ((wants_element || s->array == AFTER_ELEMENT) && first == ']') {
        if (s->array == AFTER_COMMA && !(flags & (LIBJSON_ALLOW_TRAILING_COMMAS | LIBJSON_JSON5)))
            return refuse(s, text, LIBJSON_ERROR_SYNTAX,
                          "trailing comma before ']' (allowed with --json5 or "
                          "--allow-trailing-commas)");
        s->array = ARRAY_CLOSED;
    } else if (wants_element) {
        return judge_element(s, text);
    } else if (s->array == ARRAY_CLOSED) {
        return refuse_unless_blank(s, text, LIBJSON_ERROR_TRAILING,
                                   "text after the array of records");
    } else {
        return refuse_unless_blank(s, text, LIBJSON_ERROR_SYNTAX,
                                   s->array == ARRAY_UNOPENED
                                       ? "expected '[': the framing is one array"
                                       : "expected ',' or ']' after the record");
    }
    return NO_RECORD;
}

libjson_status lj_judge_piece(libjson_stream *s) {
    lj_source text = text_of_piece(s);
    lj_doc_reset(&s->doc);
    switch (s->options.framing) {
    case LIBJSON_FRAMING_LINES: return judge_line(s, &text);
    case LIBJSON_FRAMING_SEQ: return judge_seq(s, &text);
    case LIBJSON_FRAMING_ARRAY: return judge_in_array(s, &text);
    default: return parse(s, &text);
    }
}

libjson_status lj_judge_end(libjson_stream *s) {
    if (s->options.framing != LIBJSON_FRAMING_ARRAY || s->array == ARRAY_CLOSED)
        return s->outcome = LIBJSON_END;
    s->piece = (lj_piece){s->offset, .place = s->place, .text = (const uint8_t *)""};
    lj_source text = text_of_piece(s);
    return s->array == ARRAY_UNOPENED
               ? refuse(s, &text, LIBJSON_ERROR_EMPTY, "the input is empty: it has no array")
               : refuse(s, &text, LIBJSON_ERROR_TRUNCATED, open_array);
}

libjson_status lj_judge_beginning(libjson_stream *s) {
    size_t limit = s->options.parse.max_size, unit = s->framer.encoding.unit;
    lj_source text = {s->piece.text, limit - limit % unit, s->framer.encoding, s->piece.offset,
                      s->piece.place};
    if (can_recover(s)) {
        s->piece.has_cr = s->options.framing == LIBJSON_FRAMING_LINES && unit == 1 &&
                          memchr(text.text, '\r', text.length);
        return NO_RECORD;
    }
    lj_doc_reset(&s->doc);
    libjson_status status = lj_parse(&s->doc, &text, &s->options.parse, false);
    if (status == LIBJSON_ERROR_MEMORY)
        return lj_fail_plainly(&s->error, status);
    /* Near the cut, an error may be only the cut's. */
    if (!status || s->doc.error.shown.offset + 16 * unit >= text.offset + text.length)
        return NO_RECORD;
    lj_describe_record(s, &text);
    return report(s, true);
}
