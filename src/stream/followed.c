#include "stream/followed.h"

/* A window's bytes stay the same until the next chunk, which ends at another offset. */
INLINE const lj_track *track_of(const lj_window *w, lj_recorder *r, enum lj_track_kind kind) {
    const uint64_t end = w->position.offset + bytes_left(w->bytes);
    if (unlikely(r->track_end != end)) {
        r->track = (lj_track){w->bytes.at, bytes_left(w->bytes), ++r->doc.follower.tracks, kind};
        r->track_end = end;
    }
    return &r->track;
}

bool lj_take_followed(lj_window *window, lj_recorder *recorder, enum lj_track_kind kind) {
    lj_recorder *r = recorder;
    const uint8_t *start = window->bytes.at;
    if (!r->followed || !lj_follower_is_awake(&r->doc) || !bytes_left(window->bytes) ||
        (*start | 0x20) != '{')
        return false;
    const lj_track *track = track_of(window, r, kind);
    void *result = recorder_begin_result(r);
    const size_t end = likely(result) ? lj_follow(&r->doc, track, (size_t)(start - track->text),
                                                  &r->options, r->followed, result)
                                      : 0;
    if (unlikely(!end))
        return false;

    const uint8_t *stop = track->text + end;
    const size_t line_end = kind == TRACK_LINES ? 1U + (stop[-2] == '\r') : 0;
    recorder_describe(r, &(lj_passage){start, (size_t)(stop - start) - line_end, ENCODING_UTF8,
                                       window->position.offset, window->position.place, false});
    if (kind == TRACK_LINES)
        window_pass_line(window, stop - 1);
    else
        lj_window_pass(window, stop);
    return true;
}
