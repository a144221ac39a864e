#include "stream/reader.h"

#include "dom/pointer.h"

enum { DEFAULT_RECORD_LIMIT = 64 << 20 };

/* ---- A reader's life ---- */

void lj_reader_init(lj_reader *reader, const libjson_allocator *allocator) {
    memset(reader, 0, offsetof(lj_reader, error));
    lj_recorder_init(&reader->recorder, allocator);
    reader->outcome =
        lj_fail(&reader->error, LIBJSON_ERROR_MISUSE, "the stream has not been opened");
}

void lj_reader_destroy(lj_reader *reader) {
    lj_buffer_free(reader_allocator(reader), &reader->piece.copy);
    lj_buffer_free(reader_allocator(reader), &reader->window.copy);
    libjson_doc_free(reader->reshaper.inner);
    lj_filtering_destroy(&reader->filtering);
    lj_recorder_destroy(&reader->recorder);
}

static void drop_input(lj_reader *r, lj_encoding encoding, lj_position position) {
    lj_window_start(&r->window, r->framing && r->framing->is_always_utf8 ? ENCODING_UTF8 : encoding,
                    position);
    r->recorder.run = (lj_run_of_records){0};
    r->recorder.refused_until = 0;
    piece_clear(&r->piece);
    recorder_forget_span(&r->recorder);
    r->shortcut_refused_at = UINT64_MAX;
    r->filtering.is_pending = r->reshaper.is_pending = false;
    r->is_on_lines = r->is_on_shortcut = r->wants_more = false;
}

libjson_status lj_reader_stop(lj_reader *reader, libjson_status status) {
    drop_input(reader, reader->window.encoding, reader->window.position);
    reader->draining = false;
    return reader->outcome = status;
}

static libjson_status take_pointer(lj_reader *r, const char *pointer) {
    if ((r->options.framing != LIBJSON_FRAMING_ARRAY &&
         r->options.framing != LIBJSON_FRAMING_MEMBERS) ||
        !lj_is_pointer(pointer) || strlen(pointer) > LONGEST_ARRAY_POINTER)
        return lj_fail(
            &r->error, LIBJSON_ERROR_MISUSE,
            "the place of the records must be a JSON Pointer of up to %d bytes, and needs "
            "the framing 'array' or 'members'",
            LONGEST_ARRAY_POINTER);
    r->options.array_at = memmove(r->array_at, pointer, strlen(pointer) + 1);
    r->framing = &lj_framing_at_pointer;
    return LIBJSON_OK;
}

static libjson_status take_events(lj_reader *r, const libjson_stream_options *given) {
    const uint32_t count = given->events & ~(uint32_t)LIBJSON_EVENTS_IN_PARTS;
    const libjson_parse_options *parse = &given->parse;
    r->framing = &lj_framing_events;
    if (count != LIBJSON_EVENTS_OF_ONE_VALUE && count != LIBJSON_EVENTS_OF_MANY_VALUES)
        return lj_fail(&r->error, LIBJSON_ERROR_MISUSE, "events are of one value or of many");
    if (given->framing || given->rejects || given->binding || given->where || given->reshaping ||
        parse->reviver || parse->picker || parse->schema ||
        parse->flags & (LIBJSON_REJECT_REPEATED_KEYS | LIBJSON_ALLOW_TRUNCATED))
        return lj_fail(&r->error, LIBJSON_ERROR_MISUSE,
                       "an option that is for records cannot go with events");
    return LIBJSON_OK;
}

static libjson_status take_options(lj_reader *r, const libjson_stream_options *options) {
    static const lj_framing *const framings[] = {
        [LIBJSON_FRAMING_LINES] = &lj_framing_lines,
        [LIBJSON_FRAMING_SEQ] = &lj_framing_seq,
        [LIBJSON_FRAMING_VALUES] = &lj_framing_values,
        [LIBJSON_FRAMING_ARRAY] = &lj_framing_array,
        [LIBJSON_FRAMING_MIXED] = &lj_framing_mixed,
        [LIBJSON_FRAMING_CRI] = &lj_framing_cri,
        [LIBJSON_FRAMING_DOCKER] = &lj_framing_docker,
        [LIBJSON_FRAMING_SSE] = &lj_framing_sse,
        [LIBJSON_FRAMING_MEMBERS] = &lj_framing_at_pointer};
    libjson_stream_options given = options ? *options : (libjson_stream_options){0};
    if ((unsigned)given.framing >= COUNT_OF(framings) || given.reserved32_ ||
        given.reserved_end_[0] || given.reserved_end_[COUNT_OF(given.reserved_end_) - 1] ||
        !all_zero(given.reserved_, COUNT_OF(given.reserved_)))
        return lj_fail_hinting(&r->error, LIBJSON_ERROR_MISUSE, "unknown stream options",
                               "start them from zero");
    if (is_stand_in(given.binding) || is_stand_in(given.where))
        return lj_fail_not_made(&r->error, is_stand_in(given.where) ? "filter" : "binding");
    if (!given.parse.max_size)
        given.parse.max_size = DEFAULT_RECORD_LIMIT;
    r->options = given;
    r->framing = framings[given.framing];
    libjson_status status = lj_settle_options(&r->recorder.options, &given.parse, &r->error);
    if (status || (given.array_at && (status = take_pointer(r, given.array_at))) ||
        (given.events && (status = take_events(r, &given))) ||
        (status = lj_filtering_open(&r->filtering, &given, &r->recorder, &r->error)) ||
        (status = lj_reshaper_open(&r->reshaper, given.reshaping, &r->recorder, &given.binding,
                                   &r->error)))
        return status;
    r->is_plain = !r->filtering.filter && !r->reshaper.is_on;
    r->recorder.options.flags |= r->framing->judge_so_far ? TERSE : 0;
    lj_recorder_open(&r->recorder, &given);
    r->recorder.passed = &r->window.position.offset;
    r->takes_lines = r->framing == &lj_framing_lines && r->recorder.has_shortcut;
    if (r->framing->start)
        r->framing->start(&r->framer, &r->options, &r->recorder);
    return LIBJSON_OK;
}

libjson_status lj_reader_open(lj_reader *reader, const libjson_stream_options *options) {
    lj_error_clear(&reader->error);
    lj_error_clear(&reader->recorder.doc.error);
    memset(&reader->framer, 0, sizeof reader->framer);
    reader->range_end = UINT64_MAX;
    reader->to_drop = 0;
    reader->skipping_line = reader->draining = reader->has_met_fault = false;
    reader->was_resumed = reader->is_replaying = false;
    reader->outcome = take_options(reader, options);
    drop_input(reader, ENCODING_UNKNOWN, (lj_position){0, FIRST_PLACE});
    return reader->outcome;
}

/* ---- Checkpoints ---- */

/* Before the next record that the framing gives. A fault that has ended the stream is met again. */
static lj_mark mark_of_framing(const lj_reader *r) {
    if (r->is_replaying)
        return r->resumed;
    const bool is_in_piece = r->piece.size || r->has_met_fault;
    const lj_position here = is_in_piece ? r->piece.start : r->window.position;
    lj_mark mark = {here, .until = here.offset};
    if (r->framing->mark)
        r->framing->mark(&r->framer, is_in_piece, &mark);
    return mark;
}

bool lj_reader_mark(const lj_reader *reader, lj_mark *mark) {
    if ((reader->outcome > LIBJSON_END && !reader->has_met_fault) || reader->skipping_line ||
        reader->filtering.is_pending)
        return false;
    *mark = reader->reshaper.is_pending ? reader->before_reshaped : mark_of_framing(reader);
    mark->done = reader->reshaper.is_pending ? reader->reshaper.done : mark->done;
    return true;
}

libjson_status lj_reader_resume(lj_reader *reader, const lj_mark *mark, lj_encoding encoding,
                                uint64_t to_drop) {
    lj_reader *r = reader;
    const libjson_status status =
        r->framing->resume ? r->framing->resume(&r->framer, mark, &r->recorder)
        : mark->state || mark->until != mark->from.offset ? LIBJSON_ERROR_MISUSE
                                                          : LIBJSON_OK;
    if (status == LIBJSON_ERROR_MEMORY)
        return lj_reader_stop(r, lj_fail_plainly(&r->error, status));
    if (status || (mark->done && !r->reshaper.is_on))
        return lj_reader_stop(r, lj_fail(&r->error, LIBJSON_ERROR_MISUSE,
                                         "the checkpoint does not fit these options"));
    drop_input(r, encoding, mark->from);
    r->resumed = *mark;
    r->to_drop = to_drop;
    r->was_resumed = true;
    r->skipping_line = false;
    if (!(r->is_replaying = mark->until != mark->from.offset || mark->done))
        return LIBJSON_OK;
    r->had_shortcut = r->recorder.has_shortcut;
    r->is_plain = r->takes_lines = r->recorder.has_shortcut = false; /* they make no pieces */
    r->recorder.replays_until = mark->until;
    r->recorder.now = r->framing->take ? &r->window.position.offset : &r->piece.start.offset;
    return LIBJSON_OK;
}

static void end_replay(lj_reader *r) {
    r->is_replaying = false;
    r->recorder.replays_until = 0;
    r->recorder.has_shortcut = r->had_shortcut;
    r->takes_lines = r->framing == &lj_framing_lines && r->had_shortcut;
    r->is_plain = !r->filtering.filter && !r->reshaper.is_on;
}

/* ---- Sharing out lines ---- */

/* A line starts in the range if the unit before it is an LF, so reading starts one unit early. */
uint64_t lj_reader_enter_range(lj_reader *reader, lj_encoding encoding, uint64_t start,
                               uint64_t end) {
    start = start < INT64_MAX / 2 ? start : INT64_MAX / 2;
    start += -start % encoding.unit;
    drop_input(reader, encoding, (lj_position){start ? start - encoding.unit : 0, FIRST_PLACE});
    reader->skipping_line = start != 0;
    reader->range_end = end;
    return reader->window.position.offset;
}

bool lj_reader_can_share(const lj_reader *reader, size_t size) {
    return reader->window.encoding.unit == 1 && !reader->piece.size && !reader->skipping_line &&
           !reader->is_replaying && !reader->to_drop && !mark_of_framing(reader).state &&
           reader->window.position.offset + size <= reader->range_end;
}

void lj_reader_share(lj_reader *reader, lj_reader *other, size_t size, size_t count) {
    drop_input(other, ENCODING_UTF8, reader->window.position);
    reader->window.position.offset += size;
    reader->window.position.place.line += count;
}

/* ---- From verdicts to statuses ---- */

/* A step that has made no record, and met no error. It is never returned to the user. */
#define GO_ON LIBJSON_NO_TEXT

static libjson_status stop_for_rejects(lj_reader *r) {
    return lj_reader_stop(r,
                          lj_fail(&r->error, LIBJSON_ERROR_IO, "the rejects could not be written"));
}

/* Passes bytes to the rejects. A refusal stops the reader. */
static bool reject(lj_reader *r, const uint8_t *bytes, size_t size) {
    if (lj_record_reject(&r->recorder, bytes, size))
        return true;
    stop_for_rejects(r);
    return false;
}

static libjson_status status_for(lj_reader *r, lj_verdict verdict) {
    switch (verdict) {
    case NO_RECORD: return GO_ON;
    case NO_MEMORY: return lj_fail_plainly(&r->error, LIBJSON_ERROR_MEMORY);
    case NO_REJECTS: return stop_for_rejects(r);
    default: return LIBJSON_OK;
    }
}

/* Where white space or commas part the records, a piece has neither, and 1 and 2 would become 12.
 * Without these options, the rejects keep to the input's own bytes, which programs may rely on. */
static bool end_rejected_value(lj_reader *r) {
    const libjson_framing framing = r->options.framing;
    const libjson_parse_options *parse = &r->options.parse;
    if ((framing != LIBJSON_FRAMING_VALUES && framing != LIBJSON_FRAMING_ARRAY &&
         framing != LIBJSON_FRAMING_MEMBERS) ||
        !(parse->schema || parse->flags & LIBJSON_REJECT_ROUNDING))
        return true;
    return lj_record_reject_unit(&r->recorder, '\n', r->piece.encoding) ||
           (stop_for_rejects(r), false);
}

/* Has the framing judge the piece, with one of its functions for that. */
static libjson_status judge(lj_reader *r,
                            lj_verdict (*by)(lj_framer *, const lj_piece *, lj_recorder *)) {
    lj_doc_reset(&r->recorder.doc);
    const lj_verdict verdict = by ? by(&r->framer, &r->piece, &r->recorder) : NO_RECORD;
    if (verdict != BAD_RECORD && verdict != FINAL_RECORD)
        return status_for(r, verdict);
    if (verdict == FINAL_RECORD) {
        r->outcome = r->recorder.doc.error.shown.code;
        r->has_met_fault = true;
        r->draining = r->options.rejects != NULL;
    }
    recorder_place_error(&r->recorder, r->piece.start.place.column);
    const bool is_taken = (r->piece.let_go || reject(r, r->piece.text, piece_size(&r->piece))) &&
                          (verdict == FINAL_RECORD || end_rejected_value(r));
    return is_taken ? LIBJSON_OK : r->outcome;
}

/* ---- The steps ---- */

/* No piece larger than this can be a record, even without its RS, CR and LF. */
static size_t most_held(const lj_reader *r) {
    return reader_limit(r) + r->framing->extra_held + 3 * (size_t)r->window.encoding.unit;
}

static libjson_status finish_piece(lj_reader *r) {
    libjson_status status = judge(r, r->framing->judge);
    if (status != LIBJSON_ERROR_MEMORY)
        piece_clear(&r->piece);
    return status;
}

static libjson_status let_go(lj_reader *r) {
    libjson_status status = judge(r, r->framing->judge_beginning);
    if (status == LIBJSON_OK)
        piece_clear(&r->piece);
    if (status != GO_ON)
        return status;
    r->piece.let_go = true;
    return reject(r, r->piece.text, piece_size(&r->piece)) ? GO_ON : r->outcome;
}

static libjson_status wait_for_input(lj_reader *r) {
    const libjson_status status =
        r->piece.size && !r->piece.let_go ? judge(r, r->framing->judge_so_far) : GO_ON;
    if (status == LIBJSON_OK)
        piece_clear(&r->piece);
    return status == GO_ON ? LIBJSON_NEED_INPUT : status;
}

static libjson_status reach_end(lj_reader *r) {
    if (r->piece.size) {
        r->piece.whole = r->piece.cut = true;
        return GO_ON;
    }
    lj_piece_begin(&r->piece, &r->window);
    libjson_status status = r->framing->judge_end ? judge(r, r->framing->judge_end) : GO_ON;
    return status == GO_ON ? r->outcome = LIBJSON_END : status;
}

INLINE bool take_shortcut(lj_reader *r) {
    return r->is_on_shortcut = bytes_left(r->window.bytes) &&
                               r->window.position.offset != r->shortcut_refused_at &&
                               r->framing->take_shortcut(&r->framer, &r->window, &r->recorder);
}

/* Takes from the window up to the end of a piece, or as much as may be held. */
static libjson_status scan_window(lj_reader *r) {
    lj_window *window = &r->window;
    lj_piece *piece = &r->piece;
    if (!piece->size) {
        const lj_framing *framing = r->framing;
        if (framing->skips_space &&
            !(framing->is_within_token && framing->is_within_token(&r->framer)))
            window_pass_space(window);
        const size_t left = bytes_left(window->bytes);
        if (framing->take_shortcut && window->encoding.unit == 1 && take_shortcut(r))
            return LIBJSON_OK;
        if (!left || bytes_left(window->bytes) != left)
            return GO_ON;
        lj_piece_begin(piece, window);
        r->framing->begin(&r->framer, piece->first, r->recorder.options.flags);
    }
    lj_bytes text = window->bytes;
    size_t room = round_up(most_held(r) + 1, window->encoding.unit) - piece_size(piece);
    if (!piece->let_go && room < bytes_left(text))
        text.end = text.at + room;

    const lj_framer before = r->framer;
    const uint8_t *end =
        window_has_broken_unit(window) ? NULL : r->framing->scan(&r->framer, text, piece->encoding);
    text.end = end ? end : text.end;
    if (piece->let_go && !reject(r, text.at, bytes_left(text)))
        return r->outcome;
    if (lj_piece_extend(piece, window, text.end, end != NULL, reader_allocator(r)))
        return GO_ON;
    r->framer = before; /* to try again */
    return lj_fail_plainly(&r->error, LIBJSON_ERROR_MEMORY);
}

static bool is_at_line_start(const lj_reader *r) {
    return !r->piece.size && r->window.position.place.column == 1;
}

/* One step toward the next record. */
static libjson_status advance(lj_reader *r) {
    if (r->piece.size > most_held(r) && !r->piece.let_go)
        return let_go(r);
    if (r->piece.whole)
        return finish_piece(r);
    if (r->window.position.offset >= r->range_end && is_at_line_start(r))
        return r->outcome = LIBJSON_END;

    libjson_status status = lj_window_fill(&r->window);
    if (status)
        return status == LIBJSON_END ? reach_end(r) : wait_for_input(r);
    if (!r->skipping_line)
        return scan_window(r);
    r->skipping_line = !lj_window_skip_line(&r->window);
    return GO_ON;
}

/* The same for a framing that has no pieces. */
static libjson_status advance_in_window(lj_reader *r) {
    lj_window *window = &r->window;
    libjson_status status = LIBJSON_OK;
    if (r->wants_more || !bytes_left(window->bytes) || window_leave_copy(window))
        recorder_forget_span(&r->recorder);
    if (r->wants_more || !bytes_left(window->bytes))
        status = lj_window_extend(window, reader_allocator(r));
    if (status == LIBJSON_NEED_INPUT || status == LIBJSON_ERROR_MEMORY)
        return status == LIBJSON_NEED_INPUT ? status : status_for(r, NO_MEMORY);
    r->wants_more = false;
    if (window->encoding.unit == 1 && take_shortcut(r))
        return LIBJSON_OK;
    lj_doc_reset(&r->recorder.doc);
    const lj_verdict verdict =
        r->framing->take(&r->framer, window, &r->recorder, status == LIBJSON_END);
    r->wants_more = verdict == NO_RECORD;
    return r->wants_more && status == LIBJSON_END ? r->outcome = status : status_for(r, verdict);
}

static libjson_status drain(lj_reader *r) {
    while (r->draining) {
        libjson_status status = lj_window_fill(&r->window);
        if (status == LIBJSON_NEED_INPUT)
            return status;
        lj_bytes rest = r->window.bytes;
        r->window.bytes.at = rest.end;
        r->draining = status != LIBJSON_END && reject(r, rest.at, bytes_left(rest));
    }
    const lj_error *of_record = &r->recorder.doc.error;
    if (r->outcome == LIBJSON_END)
        lj_error_clear(&r->error);
    else if (r->outcome == of_record->shown.code) /* a bad record has ended the stream */
        lj_error_copy(&r->error, of_record);
    return r->outcome;
}

INLINE bool take_line(lj_reader *r) {
    return r->is_on_lines = lj_take_line(&r->window, &r->recorder, r->range_end);
}

/* A shortcut is not asked twice for one line. */
static NOINLINE libjson_status find_record(lj_reader *r, bool was_refused) {
    if (unlikely(r->to_drop) && r->window.ended && !r->outcome)
        return lj_reader_stop(
            r, lj_fail(&r->error, LIBJSON_ERROR_TRUNCATED, "the input ends before its checkpoint"));
    for (; likely(!r->outcome); was_refused = false) {
        if (likely(r->takes_lines && r->window.encoding.unit == 1 && is_at_line_start(r) &&
                   !r->skipping_line) &&
            !was_refused && take_line(r))
            return LIBJSON_OK;
        libjson_status status = r->framing->take ? advance_in_window(r) : advance(r);
        if (status != GO_ON)
            return status;
    }
    return drain(r);
}

INLINE libjson_status next_record(lj_reader *reader) {
    if (reader->is_on_lines)
        return likely(take_line(reader)) ? LIBJSON_OK : find_record(reader, true);
    if (reader->is_on_shortcut) {
        if (unlikely(window_leave_copy(&reader->window)))
            recorder_forget_span(&reader->recorder);
        if (reader->framing->skips_space)
            window_pass_space(&reader->window);
        if (likely(take_shortcut(reader)))
            return LIBJSON_OK;
        if (bytes_left(reader->window.bytes))
            reader->shortcut_refused_at = reader->window.position.offset;
    }
    return find_record(reader, false);
}

/* ---- What comes after the framing ---- */

static NOINLINE libjson_status next_new_record(lj_reader *r) {
    for (;;) {
        r->recorder.record.is_text = false;
        const libjson_status status = next_record(r);
        if (status || !r->is_replaying)
            return status;
        if (r->framing->take ? r->window.position.offset > r->resumed.until
                             : r->piece.start.offset >= r->resumed.until)
            return end_replay(r), status;
    }
}

static libjson_status next_reshaped_record(lj_reader *r) {
    lj_reshaper *s = &r->reshaper;
    for (;;) {
        libjson_status status =
            s->is_pending ? status_for(r, lj_reshaper_next(s, &r->recorder)) : GO_ON;
        if (status != GO_ON)
            return status;
        r->before_reshaped = mark_of_framing(r);
        if ((status = next_new_record(r)) || reader_record(r)->error)
            return status;
        lj_reshaper_begin(s, &r->recorder, r->before_reshaped.done);
    }
}

static NOINLINE libjson_status next_worked_record(lj_reader *r) {
    for (;;) {
        libjson_status status = r->filtering.is_pending ? LIBJSON_OK
                                : r->reshaper.is_on     ? next_reshaped_record(r)
                                                        : next_new_record(r);
        if (status || reader_record(r)->error || !r->filtering.filter)
            return status;
        status = status_for(r, lj_sift(&r->filtering, &r->recorder));
        if (status != GO_ON)
            return status;
    }
}

libjson_status lj_reader_next(lj_reader *reader) {
    return likely(reader->is_plain) ? next_record(reader) : next_worked_record(reader);
}
