#include "stream/followed.h"

INLINE void start_track(lj_recorder *r, const lj_window *w, size_t length,
                        enum lj_track_kind kind) {
    r->track = (lj_track){w->bytes.at, length, ++r->doc.follower.tracks, kind};
    r->track_end = w->position.offset + length;
}

/* A window's bytes stay the same until the next chunk, which ends at another offset. */
INLINE size_t follow_to_result(const lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    if (unlikely(r->track_end != w->position.offset + bytes_left(w->bytes)))
        start_track(r, w, bytes_left(w->bytes), kind);
    void *result = recorder_begin_result(r);
    return likely(result) ? lj_follow(&r->doc, &r->track, (size_t)(w->bytes.at - r->track.text),
                                      &r->options, r->followed, result)
                          : 0;
}

/* The tape has a copy of the whole track, so that is only a stretch of the window. A new one starts
 * before a record could run over its end, or if the tape has been used for something else. */
enum { SMALLEST_STRETCH = 32 << 10, LARGEST_MARGIN = 256 << 10 };

INLINE size_t follow_to_tape(const lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    const size_t left = bytes_left(w->bytes),
                 margin = at_most(SMALLEST_STRETCH / 8 + 2 * r->record.size, LARGEST_MARGIN);
    if (unlikely(r->track_end < w->position.offset + min_size(left, margin) ||
                 r->doc.tape.name != r->track.name))
        start_track(r, w, min_size(left, SMALLEST_STRETCH + 2 * margin), kind);
    lj_doc_reset(&r->doc);
    const size_t end = lj_follow(&r->doc, &r->track, (size_t)(w->bytes.at - r->track.text),
                                 &r->options, r->followed, NULL);
    r->doc.tape.name = end ? r->track.name : 0;
    return end;
}

bool lj_take_followed(lj_window *window, lj_recorder *recorder, enum lj_track_kind kind) {
    lj_recorder *r = recorder;
    const uint8_t *start = window->bytes.at;
    if (!r->followed || !lj_follower_is_awake(&r->doc) || !bytes_left(window->bytes))
        return false;
    if (unlikely((*start | 0x20) != '{')) {
        /* So that a stream of scalars is left to the batch parser. */
        r->doc.follower.credit -= COST_OF_MISS;
        return false;
    }
    const size_t end = r->followed == &lj_tape_program ? follow_to_tape(window, r, kind)
                                                       : follow_to_result(window, r, kind);
    if (unlikely(!end))
        return false;

    const uint8_t *stop = r->track.text + end;
    const size_t line_end = kind == TRACK_LINES ? 1U + (stop[-2] == '\r') : 0;
    recorder_describe(r, &(lj_passage){start, (size_t)(stop - start) - line_end, ENCODING_UTF8,
                                       window->position.offset, window->position.place, false});
    if (kind == TRACK_LINES)
        window_pass_line(window, stop - 1);
    else
        lj_window_pass(window, stop);
    return true;
}
