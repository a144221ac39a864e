#include "stream/framing/joiner.h"

/* A stream's spare has this for each piece, and then the piece, any decoded text, and any label. */
typedef struct held_part {
    lj_position start; /* of its text */
    size_t size, text_at, length, room;
    bool has_text, is_decoded, after_line_feed;
} held_part;

typedef struct joining {
    lj_waiting *waiting;
    lj_buffer *spare;
    lj_recorder *recorder;
    lj_encoding encoding;
    size_t shown; /* of the spare: what is held, and a last piece */
} joining;

static joining joining_of(lj_joiner *j, bool is_stderr, lj_recorder *r, lj_encoding encoding) {
    return (joining){&j->streams[is_stderr], &r->spare[is_stderr ? SPARE_STDERR : SPARE_FRAMING], r,
                     encoding, j->streams[is_stderr].held};
}

/* ---- Holding ---- */

static const uint8_t *piece_of(const held_part *p) {
    return (const uint8_t *)(p + 1);
}

/* The first for NULL, and NULL after the last that starts before `end`. */
static const held_part *next_part(const joining *s, const held_part *p, size_t end) {
    const uint8_t *all = s->spare->data;
    const size_t at = p ? (size_t)((const uint8_t *)p - all) + p->room : 0;
    return at < end ? (const void *)(all + at) : NULL;
}

static lj_position start_of_text(const lj_piece *piece, const lj_share *share) {
    const lj_position start = piece->start;
    return (lj_position){
        start.offset + share->header,
        {start.place.line, start.place.column + share->header / piece->encoding.unit}};
}

/* Writes it after those that are held. */
static bool store_part(joining *s, const lj_piece *piece, const lj_share *share) {
    const size_t size = piece_size(piece), decoded = share->is_decoded ? share->length : 0,
                 label = bytes_left(share->label);
    const held_part p = {start_of_text(piece, share),
                         size,
                         share->is_decoded ? size : share->header,
                         share->length,
                         sizeof p + round_up(size + decoded + label, _Alignof(held_part)),
                         share->text != NULL,
                         share->is_decoded,
                         share->starts_line && s->waiting->has_text};
    if (!lj_buffer_reserve(&s->recorder->doc.allocator, s->spare, (uint64_t)s->shown + p.room))
        return false;
    uint8_t *to = (uint8_t *)memcpy((uint8_t *)s->spare->data + s->shown, &p, sizeof p) + sizeof p;
    memcpy(to, piece->text, size);
    if (decoded && share->text)
        memcpy(to + size, share->text, decoded);
    if (share->label.at) {
        memcpy(to + size + decoded, share->label.at, label);
        s->waiting->label_at = s->shown + sizeof p + size + decoded;
        s->waiting->label_length = label;
    }
    s->shown += p.room;
    return true;
}

static size_t added_by(const joining *s, const lj_share *share) {
    return share->length + (share->starts_line && s->waiting->has_text);
}

static void count_part(const joining *s, const lj_piece *piece, const lj_share *share) {
    lj_waiting *w = s->waiting;
    if (!w->count++) {
        w->first = piece->start;
        w->first_state = share->state;
    }
    if (!w->has_text && (share->text || w->count == 1))
        w->start = start_of_text(piece, share);
    if (share->text || w->count == 1)
        w->end = piece->start.offset + share->header + share->extent;
    w->length += added_by(s, share);
    w->has_text |= share->text != NULL;
}

/* What is around the texts is held too, so a record of very many tiny parts is also too large. */
static bool can_hold(const joining *s, const lj_piece *piece, const lj_share *share) {
    const size_t limit = s->recorder->options.max_size;
    return !piece->let_go && !s->waiting->let_go &&
           s->waiting->length + added_by(s, share) <= limit &&
           s->waiting->held / 2 <= limit + (1 << 20);
}

static bool reject_held(const joining *s) {
    bool taken = true;
    for (const held_part *p = NULL; taken && (p = next_part(s, p, s->waiting->held));)
        taken = lj_record_reject(s->recorder, piece_of(p), p->size);
    s->waiting->held = 0;
    return taken;
}

/* ---- Records ---- */

static lj_passage joined_passage(const joining *s, const uint8_t *text) {
    const lj_waiting *w = s->waiting;
    return (lj_passage){
        text, at_most(w->length, SIZE_MAX), s->encoding, w->start.offset, w->start.place, false};
}

/* Gives up the parts. The reader rejects the piece that is under way, if there is one. */
static lj_verdict conclude(const joining *s, lj_verdict verdict) {
    if (verdict == NO_MEMORY)
        return verdict;
    libjson_record *record = &s->recorder->record;
    record->offset = s->waiting->start.offset;
    record->size = s->waiting->end - record->offset;
    record->line = s->waiting->start.place.line;
    if (verdict == BAD_RECORD)
        recorder_place_error(s->recorder, s->waiting->start.place.column);
    const bool taken = verdict != BAD_RECORD || reject_held(s);
    *s->waiting = (lj_waiting){0};
    return taken ? verdict : NO_REJECTS;
}

static lj_verdict condemn_unread(lj_recorder *r, const lj_passage *text, libjson_status code,
                                 const char *message, const char *hint) {
    lj_fail_hinting(&r->doc.error, code, message, hint);
    lj_record_condemn(r, text);
    r->record.raw_length = 0;
    return BAD_RECORD;
}

lj_verdict lj_refuse_unfinished(lj_recorder *recorder, const lj_passage *text,
                                const char *message) {
    return condemn_unread(recorder, text, LIBJSON_ERROR_TRUNCATED, message, "");
}

static lj_verdict refuse_parts(const joining *s) {
    const lj_passage text = joined_passage(s, (const uint8_t *)"");
    return conclude(
        s,
        s->waiting->let_go
            ? condemn_unread(s->recorder, &text, LIBJSON_ERROR_SIZE,
                             "the parts of a record are over the limit", "raise it with max_size")
            : condemn_unread(
                  s->recorder, &text, LIBJSON_ERROR_SYNTAX,
                  "a record that may lack a part, as a damaged line stands among its parts", ""));
}

/* An error in the joined text gets its place in the part that has it. */
static void place_in_part(const joining *s) {
    libjson_error *error = &s->recorder->doc.error.shown;
    size_t at = error->offset - (size_t)s->waiting->start.offset, passed = 0;
    const held_part *found = NULL;
    for (const held_part *p = NULL; (p = next_part(s, p, s->shown));) {
        if (!p->has_text)
            continue;
        if (found && at < passed + p->after_line_feed)
            break;
        at -= passed + p->after_line_feed;
        passed = (found = p)->length;
    }
    if (!found)
        return;
    const uint8_t *text = piece_of(found) + found->text_at;
    lj_window window = {{text, text + (found->is_decoded ? 0 : min_size(at, found->length))},
                        found->start,
                        .encoding = s->encoding};
    lj_window_pass(&window, window.bytes.end);
    error->offset = (size_t)window.position.offset;
    error->line = window.position.place.line;
    error->column = window.position.place.column;
}

static lj_verdict read_parts(const joining *s, lj_text_reader *read) {
    libjson_doc *doc = &s->recorder->doc;
    lj_buffer *joined = &doc->scratch[SCRATCH_FILE];
    if (!lj_buffer_reserve(&doc->allocator, joined, s->waiting->length + 1))
        return NO_MEMORY;
    uint8_t *to = joined->data;
    for (const held_part *p = NULL; (p = next_part(s, p, s->shown)); to += p->length) {
        *to = '\n';
        to += p->after_line_feed;
        memcpy(to, piece_of(p) + p->text_at, p->length);
    }
    const lj_passage text = joined_passage(s, joined->data);
    const uint8_t *label = (const uint8_t *)s->spare->data + s->waiting->label_at;
    const lj_verdict verdict =
        read(s->recorder, &text, (lj_bytes){label, label + s->waiting->label_length});
    if (verdict == BAD_RECORD && doc->error.shown.line)
        place_in_part(s);
    return conclude(s, verdict);
}

static lj_verdict let_part_go(const joining *s, const lj_piece *piece, bool is_last) {
    s->waiting->let_go = true;
    if (is_last)
        return refuse_parts(s);
    return reject_held(s) &&
                   (piece->let_go || lj_record_reject(s->recorder, piece->text, piece_size(piece)))
               ? NO_RECORD
               : NO_REJECTS;
}

static lj_verdict take_share(joining *s, const lj_piece *piece, const lj_share *share,
                             lj_text_reader *read) {
    const bool is_held = can_hold(s, piece, share),
               is_alone = share->is_last && !s->waiting->count && !share->is_decoded && share->text;
    if (is_held && !is_alone && !store_part(s, piece, share))
        return NO_MEMORY;
    count_part(s, piece, share);
    if (!is_held)
        return let_part_go(s, piece, share->is_last);
    if (!share->is_last) {
        s->waiting->held = s->shown;
        return NO_RECORD;
    }
    if (s->waiting->has_gap)
        return refuse_parts(s);
    const lj_passage text = joined_passage(s, share->text);
    return is_alone ? conclude(s, read(s->recorder, &text, share->label)) : read_parts(s, read);
}

lj_verdict lj_join(lj_joiner *joiner, const lj_piece *piece, const lj_share *share,
                   lj_recorder *recorder, lj_text_reader *read) {
    if (piece->start.offset < joiner->ignores_until[share->is_stderr])
        return NO_RECORD;
    joining s = joining_of(joiner, share->is_stderr, recorder, piece->encoding);
    const lj_waiting before = *s.waiting;
    const lj_verdict verdict = take_share(&s, piece, share, read);
    if (verdict == NO_MEMORY)
        *s.waiting = before;
    joiner->is_in_line = piece->cut && (verdict == BAD_RECORD || s.waiting->let_go);
    return verdict;
}

/* It may have been a part of either stream's record. */
lj_verdict lj_note_damage(lj_joiner *joiner, const lj_piece *piece, lj_verdict verdict) {
    for (lj_waiting *w = joiner->streams; w < joiner->streams + 2; w++)
        w->has_gap |= verdict == BAD_RECORD && w->count;
    joiner->is_in_line = piece->cut && verdict == BAD_RECORD;
    return verdict;
}

lj_verdict lj_reject_waiting(lj_joiner *joiner, bool is_stderr, lj_recorder *recorder) {
    const joining s = joining_of(joiner, is_stderr, recorder, ENCODING_UNKNOWN);
    return reject_held(&s) ? NO_RECORD : NO_REJECTS;
}

lj_verdict lj_join_rest(lj_joiner *joiner, const lj_piece *piece, lj_recorder *recorder,
                        lj_text_reader *read) {
    lj_verdict verdict = NO_RECORD;
    for (const lj_waiting *w = joiner->streams; verdict == NO_RECORD && !joiner_is_idle(joiner);) {
        const bool is_stderr = w[1].count && (!w[0].count || w[1].end < w[0].end);
        const joining s = joining_of(joiner, is_stderr, recorder, piece->encoding);
        /* In the rejects, the parts must not run on from the last line. */
        if (joiner->is_in_line && s.waiting->held) {
            joiner->is_in_line = false;
            if (!lj_record_reject_unit(recorder, '\n', s.encoding))
                return NO_REJECTS;
        }
        const lj_passage none = joined_passage(&s, (const uint8_t *)"");
        verdict =
            s.waiting->let_go ? refuse_parts(&s)
            : s.waiting->has_gap
                ? conclude(&s, lj_refuse_unfinished(recorder, &none,
                                                    "the input ends before a record's last part"))
                : read_parts(&s, read);
    }
    return verdict;
}

/* ---- Checkpoints. The two lowest bits of the state say which streams wait. ---- */

void lj_mark_joiner(const lj_joiner *joiner, lj_mark *mark) {
    const lj_waiting *w = joiner->streams;
    for (size_t i = 0; i < 2; i++) {
        if (w[i].count && w[i].first.offset < mark->from.offset) {
            mark->from = w[i].first;
            mark->state = w[i].first_state;
        }
    }
    mark->state = mark->state << 2 | (w[1].count ? 2U : 0) | (w[0].count ? 1U : 0);
}

uint64_t lj_resume_joiner(lj_joiner *joiner, const lj_mark *mark) {
    for (size_t i = 0; i < 2; i++)
        joiner->ignores_until[i] = mark->state >> i & 1 ? 0 : mark->until;
    return mark->state >> 2;
}
