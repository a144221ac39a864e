#include "stream/window.h"

#include "core/utf8.h"
#include "simd/kernel.h"

void lj_window_start(lj_window *window, lj_encoding encoding, lj_position position) {
    window->bytes = window->chunk = (lj_bytes){0};
    window->position = position;
    window->encoding = encoding;
    window->ended = false;
    window->waiting_count = 0;
}

/* Shows the first `count` waiting bytes. */
static void show_waiting(lj_window *w, size_t count) {
    memcpy(w->shown, w->waiting, count);
    w->waiting_count -= count;
    memmove(w->waiting, w->waiting + count, w->waiting_count);
    w->bytes = (lj_bytes){w->shown, w->shown + count};
}

libjson_status lj_window_fill(lj_window *window) {
    lj_window *w = window;
    while (!bytes_left(w->bytes)) {
        size_t left = bytes_left(w->chunk), waiting = w->waiting_count;
        bool is_all = w->ended && !left;
        if (!w->encoding.unit)
            w->encoding = waiting || is_all
                              ? lj_detect_encoding(w->waiting, waiting,
                                                   is_all ? WHOLE_STREAM : PART_OF_STREAM)
                          : left ? lj_detect_encoding(w->chunk.at, left, PART_OF_STREAM)
                                 : ENCODING_UNKNOWN;
        size_t unit = w->encoding.unit;
        if (unit && waiting && (waiting >= unit || is_all)) {
            show_waiting(w, waiting >= unit ? waiting - waiting % unit : waiting);
        } else if (unit && !waiting && left >= unit) {
            w->bytes = (lj_bytes){w->chunk.at, w->chunk.end - left % unit};
            w->chunk.at = w->bytes.end;
        } else if (left) {
            w->waiting[w->waiting_count++] = *w->chunk.at++;
        } else {
            return is_all ? LIBJSON_END : LIBJSON_NEED_INPUT;
        }
    }
    return LIBJSON_OK;
}

void lj_window_pass(lj_window *window, const uint8_t *stop) {
    const uint8_t *at = window->bytes.at;
    const lj_encoding encoding = window->encoding;
    lj_place *place = &window->position.place;
    window->position.offset += (size_t)(stop - at);
    window->bytes.at = stop;
    if (encoding.unit == 1 && stop - at > 8) {
        *place = lj_active_kernel()->place_after(*place, at, (size_t)(stop - at));
        return;
    }
    for (; stop - at >= encoding.unit; at += encoding.unit) {
        uint32_t unit = read_unit(at, encoding);
        place->column +=
            encoding.unit == 1 ? !is_continuation((uint8_t)unit) : !is_low_surrogate(unit);
        if (unit == '\n')
            *place = (lj_place){place->line + 1, 1};
    }
}

void lj_window_pass_wide_space(lj_window *window) {
    const uint8_t *at = window->bytes.at;
    while (window->bytes.end - at >= window->encoding.unit &&
           is_space(read_unit(at, window->encoding)))
        at += window->encoding.unit;
    lj_window_pass(window, at);
}

bool lj_window_skip_line(lj_window *window) {
    bool found = false;
    while (!found && bytes_left(window->bytes)) {
        size_t size = min_size(window->encoding.unit, bytes_left(window->bytes));
        found =
            size == window->encoding.unit && read_unit(window->bytes.at, window->encoding) == '\n';
        window->bytes.at += size;
        window->position.offset += size;
    }
    return found;
}
