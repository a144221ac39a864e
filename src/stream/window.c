#include "stream/window.h"

#include "core/utf8.h"
#include "simd/kernel.h"

void lj_window_start(lj_window *window, lj_encoding encoding, lj_position position) {
    window->bytes = window->chunk = window->kept = (lj_bytes){0};
    window->position = position;
    window->encoding = encoding;
    window->ended = false;
    window->waiting_count = window->borrowed = 0;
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

/* Makes room for `more` bytes after those that are kept. Those move to the start of the copy only
 * when that has been paid for by as many before them. */
static bool make_room(lj_window *w, const libjson_allocator *allocator, size_t more) {
    const size_t size = bytes_left(w->kept);
    const bool is_in_copy = size && lj_buffer_holds(&w->copy, w->kept.at);
    size_t start = is_in_copy ? (size_t)(w->kept.at - (const uint8_t *)w->copy.data) : 0;
    if (start >= size && is_in_copy) {
        w->kept.at = memmove(w->copy.data, w->kept.at, size);
        w->kept.end = w->kept.at + size;
        start = 0;
    }
    if (!lj_buffer_reserve(allocator, &w->copy, (uint64_t)start + size + more + 1))
        return false;
    uint8_t *at = (uint8_t *)w->copy.data + start;
    if (size && !is_in_copy)
        memcpy(at, w->kept.at, size);
    w->kept = (lj_bytes){at, at + size};
    return true;
}

enum { SMALLEST_EXTENSION = 1024, LARGEST_EXTENSION = 1 << 20 };

libjson_status lj_window_extend(lj_window *window, const libjson_allocator *allocator) {
    lj_window *w = window;
    if (bytes_left(w->bytes))
        w->kept = w->bytes;
    w->bytes = (lj_bytes){0};
    if (!bytes_left(w->kept)) {
        w->borrowed = 0;
        return lj_window_fill(w);
    }
    const size_t most =
        round_up(min_size(max_size(bytes_left(w->kept), SMALLEST_EXTENSION), LARGEST_EXTENSION), 4);
    libjson_status status =
        make_room(w, allocator, most) ? lj_window_fill(w) : LIBJSON_ERROR_MEMORY;
    if (status == LIBJSON_NEED_INPUT) {
        w->borrowed = 0;
        return status;
    }
    if (!status) {
        const bool is_of_chunk = w->bytes.at != w->shown;
        const size_t size = min_size(bytes_left(w->bytes), most);
        memcpy((uint8_t *)w->kept.end, w->bytes.at, size);
        w->kept.end += size;
        w->chunk.at = is_of_chunk ? w->bytes.at + size : w->chunk.at;
        w->borrowed = is_of_chunk ? w->borrowed + size : 0;
    }
    w->borrowed = status == LIBJSON_END ? 0 : w->borrowed;
    w->bytes = w->kept;
    w->kept = (lj_bytes){0};
    return status;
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
