#include "stream/followed.h"

INLINE bool is_worth_trying(const lj_window *w, lj_recorder *r) {
    if (unlikely(!r->followed || !lj_follower_is_awake(&r->doc) || !bytes_left(w->bytes)))
        return false;
    if (likely((*w->bytes.at | 0x20) == '{'))
        return true;
    /* So that a stream of scalars is left to the batch parser. */
    lj_follower *f = r->doc.follower.state;
    if (f)
        follower_catches_up(f, f->reached);
    r->doc.follower.credit -= COST_OF_MISS;
    return false;
}

INLINE void start_track(lj_recorder *r, const lj_window *w, size_t length,
                        enum lj_track_kind kind) {
    r->track = (lj_track){w->bytes.at, length, ++r->doc.follower.tracks, kind};
    r->track_end = w->position.offset + length;
}

INLINE size_t place_on_track(const lj_window *w, const lj_recorder *r) {
    return (size_t)(w->bytes.at - r->track.text);
}

INLINE lj_follower *follower_on_track(const lj_window *w, lj_recorder *r) {
    return follower_for(&r->doc, &r->track, place_on_track(w, r), &r->options, r->followed);
}

/* A window's bytes stay the same until the next chunk, which ends at another offset. */
INLINE lj_follower *follower_for_results(const lj_window *w, lj_recorder *r,
                                         enum lj_track_kind kind) {
    if (unlikely(r->track_end != w->position.offset + bytes_left(w->bytes)))
        start_track(r, w, bytes_left(w->bytes), kind);
    return follower_on_track(w, r);
}

/* The tape has a copy of the whole track, so that is only a stretch of the window. A new one starts
 * before a record could run over its end, or if the tape has been used for something else. */
enum { SMALLEST_STRETCH = 32 << 10, LARGEST_MARGIN = 256 << 10 };

INLINE lj_follower *follower_for_tape(const lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    const size_t left = bytes_left(w->bytes),
                 margin = at_most(SMALLEST_STRETCH / 8 + 2 * r->record.size, LARGEST_MARGIN);
    if (unlikely(r->track_end < w->position.offset + min_size(left, margin) ||
                 r->doc.tape.name != r->track.name))
        start_track(r, w, min_size(left, SMALLEST_STRETCH + 2 * margin), kind);
    return follower_on_track(w, r);
}

/* These two return where the record ends on the track, or 0. */

INLINE size_t follow_to_result(const lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    lj_follower *f = follower_for_results(w, r, kind);
    void *result = recorder_begin_result(r);
    return likely(f && result) ? follow_from(f, place_on_track(w, r), result) : 0;
}

INLINE size_t follow_to_tape(const lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    lj_follower *f = follower_for_tape(w, r, kind);
    lj_doc_reset(&r->doc);
    const size_t end = likely(f) ? follow_from(f, place_on_track(w, r), NULL) : 0;
    r->doc.tape.name = end ? r->track.name : 0;
    if (likely(end))
        r->doc.root = tape_value(&r->doc.tape, 0);
    return end;
}

INLINE void hand_over(lj_window *w, lj_recorder *r, enum lj_track_kind kind, size_t end) {
    const uint8_t *start = w->bytes.at, *stop = r->track.text + end;
    const size_t line_end = kind == TRACK_LINES ? 1U + (stop[-2] == '\r') : 0;
    recorder_describe(r, &(lj_passage){start, (size_t)(stop - start) - line_end, ENCODING_UTF8,
                                       w->position.offset, w->position.place, false});
    if (kind == TRACK_LINES)
        window_pass_line(w, stop - 1);
    else
        lj_window_pass(w, stop);
}

INLINE bool take_followed(lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    const size_t end = !is_worth_trying(w, r)            ? 0
                       : r->followed == &lj_tape_program ? follow_to_tape(w, r, kind)
                                                         : follow_to_result(w, r, kind);
    if (likely(end))
        hand_over(w, r, kind, end);
    return end != 0;
}

bool lj_take_followed_line(lj_window *window, lj_recorder *recorder) {
    return take_followed(window, recorder, TRACK_LINES);
}

bool lj_take_followed_value(lj_window *window, lj_recorder *recorder) {
    return take_followed(window, recorder, TRACK_VALUES);
}

lj_follower *lj_follower_for_rows(const lj_window *window, lj_recorder *recorder) {
    return recorder->followed != &lj_tape_program && is_worth_trying(window, recorder)
               ? follower_for_results(window, recorder, TRACK_LINES)
               : NULL;
}
