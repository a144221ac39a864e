/* From windows to pieces, and the loop that hands out records. */
#include "stream/stream.h"

#include "core/utf8.h"

libjson_status lj_reject(libjson_stream *s, const uint8_t *bytes, size_t size) {
    if (!s->options.rejects || !size ||
        libjson_emit(&s->record, s->options.rejects, s->options.rejects_user, (const char *)bytes,
                     size))
        return LIBJSON_OK;
    s->draining = false;
    return s->outcome = lj_fail(&s->error, LIBJSON_ERROR_IO, "the rejects could not be written");
}

/* Moves the window on to `stop`. */
static void consume(libjson_stream *s, const uint8_t *stop) {
    const uint8_t *at = s->window.at;
    size_t size = (size_t)(stop - at);
    lj_encoding encoding = s->framer.encoding;
    if (encoding.unit == 1)
        s->place = lj_place_after(s->place, at, size);
    for (; encoding.unit > 1 && stop - at >= encoding.unit; at += encoding.unit) {
        uint32_t unit = read_unit(at, encoding);
        s->place.column += !is_low_surrogate(unit);
        if (unit == '\n')
            s->place = (lj_place){s->place.line + 1, 1};
    }
    s->window.at = stop;
    s->offset += size;
}

static void skip_line(libjson_stream *s) {
    size_t unit = s->framer.encoding.unit;
    while (s->skipping_line && bytes_left(s->window)) {
        size_t size = min_size(unit, bytes_left(s->window));
        s->skipping_line = size < unit || read_unit(s->window.at, s->framer.encoding) != '\n';
        s->window.at += size;
        s->offset += size;
    }
}

static void note_last_units(libjson_stream *s, const uint8_t *at, const uint8_t *stop) {
    size_t unit = s->framer.encoding.unit, size = (size_t)(stop - at);
    for (at = stop - min_size(size, 2 * unit); at < stop; at += min_size(unit, size)) {
        s->piece.last[1] = s->piece.last[0];
        s->piece.last[0] = size < unit ? NOT_A_CHARACTER : read_unit(at, s->framer.encoding);
    }
}

/* No piece larger than this can be a record, even without its RS, CR and LF. */
static size_t most_held(const libjson_stream *s) {
    return s->options.parse.max_size + 3 * (size_t)s->framer.encoding.unit;
}

/* Adds the window up to `stop` to the piece. Returns NO_RECORD, or an error. */
static libjson_status extend_piece(libjson_stream *s, const uint8_t *stop, bool ends) {
    lj_piece *piece = &s->piece;
    const uint8_t *at = s->window.at;
    size_t size = (size_t)(stop - at);
    if (!piece->let_go) {
        piece->text = at;
        if (piece->size || !ends) {
            if (!lj_buffer_reserve(&s->doc.allocator, &s->held, piece->size + size + 1))
                return lj_fail_plainly(&s->error, LIBJSON_ERROR_MEMORY);
            memcpy((uint8_t *)s->held.data + piece->size, at, size);
            piece->text = s->held.data;
        }
    } else if (lj_reject(s, at, size)) {
        return s->outcome;
    }
    note_last_units(s, at, stop);
    consume(s, stop);
    piece->size += size;
    piece->whole = ends;
    return NO_RECORD;
}

static libjson_status let_go(libjson_stream *s) {
    libjson_status status = lj_judge_beginning(s);
    if (status != NO_RECORD)
        return status;
    s->piece.let_go = true;
    return lj_reject(s, s->piece.text, s->piece.size) ? s->outcome : NO_RECORD;
}

/* Takes from the window up to the end of a piece, or as much as may be held. */
static libjson_status scan_window(libjson_stream *s) {
    size_t unit = s->framer.encoding.unit;
    bool broken_unit = bytes_left(s->window) < unit;
    if (!s->piece.size) {
        if (!broken_unit)
            consume(s, lj_framer_skip_gap(&s->framer, s->window.at, s->window.end));
        if (!bytes_left(s->window))
            return NO_RECORD;
        s->piece = (lj_piece){s->offset, .place = s->place};
    }
    const uint8_t *end = s->window.end;
    if (!s->piece.let_go) {
        size_t room = round_up(most_held(s) + 1, unit) - s->piece.size;
        end = s->window.at + min_size(bytes_left(s->window), room);
    }

    lj_framer before = s->framer;
    const uint8_t *stop = broken_unit ? NULL : lj_framer_scan(&s->framer, s->window.at, end);
    if (broken_unit && !s->piece.size)
        s->framer.first = NOT_A_CHARACTER, s->framer.nuls = 0;
    libjson_status status = extend_piece(s, stop ? stop : end, stop != NULL);
    if (status == LIBJSON_ERROR_MEMORY)
        s->framer = before; /* to try again */
    return status;
}

static libjson_status drain(libjson_stream *s) {
    while (s->draining) {
        libjson_status status = lj_next_window(s);
        if (status == LIBJSON_END)
            s->draining = false;
        else if (status)
            return status;
        lj_reject(s, s->window.at, bytes_left(s->window));
        s->window.at = s->window.end;
    }
    if (s->outcome == LIBJSON_END)
        lj_error_clear(&s->error);
    else if (s->outcome == s->doc.error.shown.code) /* a bad record has ended the stream */
        lj_error_copy(&s->error, &s->doc.error);
    return s->outcome;
}

/* One step toward the next record. */
static libjson_status advance(libjson_stream *s) {
    bool overflows = s->piece.size > most_held(s) && !s->piece.let_go;
    if (overflows || s->piece.whole) {
        libjson_status status = overflows ? let_go(s) : lj_judge_piece(s);
        if (status != LIBJSON_ERROR_MEMORY && !(overflows && status == NO_RECORD))
            s->piece = (lj_piece){0};
        return status;
    }
    if (s->offset >= s->range_end && !s->piece.size && (s->place.column == 1 || s->skipping_line))
        return s->outcome = LIBJSON_END;

    libjson_status status = lj_next_window(s);
    if (status == LIBJSON_END && s->piece.size) {
        s->piece.whole = s->piece.cut = true;
        return NO_RECORD;
    }
    if (status)
        return status == LIBJSON_END ? lj_judge_end(s) : status;
    if (!s->skipping_line)
        return scan_window(s);
    skip_line(s);
    return NO_RECORD;
}

static NOINLINE libjson_status find_record(libjson_stream *s) {
    while (likely(!s->outcome)) {
        if (likely(s->by_kernel && s->framer.encoding.unit == 1 && !s->piece.size &&
                   !s->skipping_line && s->place.column == 1) &&
            lj_take_good_line(s))
            return LIBJSON_OK;
        libjson_status status = advance(s);
        if (status != NO_RECORD)
            return status;
    }
    return drain(s);
}

libjson_status lj_stream_next(libjson_stream *s) {
    return likely(lj_take_parsed_line(s)) ? LIBJSON_OK : find_record(s);
}

libjson_status libjson_stream_next(libjson_stream *stream, const libjson_record **record) {
    *record = NULL;
    libjson_status status = lj_stream_check(stream);
    if (unlikely(status))
        return status;
    if (likely(!stream->outcome))
        lj_error_clear(&stream->error);
    stream->untouched = false;
    stream->in_call = true;
    status = lj_stream_next(stream);
    stream->in_call = false;
    *record = status ? NULL : &stream->record;
    return status;
}
