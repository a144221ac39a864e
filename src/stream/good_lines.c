#include "stream/good_lines.h"

INLINE size_t length_before(const lj_window *w, const uint8_t *lf) {
    return (size_t)(lf - w->bytes.at) - (lf > w->bytes.at && lf[-1] == '\r');
}

INLINE void hand_over(lj_window *w, lj_recorder *r, const uint8_t *lf, size_t length) {
    recorder_describe(r, &(lj_passage){w->bytes.at, length, ENCODING_UTF8, w->position.offset,
                                       w->position.place, false});
    window_pass_line(w, lf);
}

/* How much of the window lies before the offset `end`. */
static size_t size_before(const lj_window *w, uint64_t end) {
    return w->position.offset < end ? at_most(end - w->position.offset, bytes_left(w->bytes)) : 0;
}

/* How many of these bytes are whole lines. */
static size_t size_of_lines(const uint8_t *text, size_t size) {
    while (size >= 8 && !zero_bytes(load64(text + size - 8) ^ EACH_BYTE('\n')))
        size -= 8;
    while (size && text[size - 1] != '\n')
        size--;
    return size;
}

static void parse_ahead(lj_good_lines *lines, const lj_window *w, lj_recorder *r, size_t size) {
    const uint8_t *text = w->bytes.at;
    const size_t length = size_of_lines(text, min_size(size, LARGEST_RUN));
    if (!length ||
        !lj_buffer_reserve(&r->doc.allocator, &lines->line_ends, length * sizeof(uint16_t)))
        return;
    size_t looked_at = recorder_parse_lines(r, text, length, lines->line_ends.data);
    *lines = (lj_good_lines){.end = r->doc.tape.count,
                             .text = text,
                             .line_end = lines->line_ends.data,
                             .line_ends = lines->line_ends,
                             .single_until = w->position.offset + min_size(looked_at, length),
                             .or_until_bad = true};
}

bool lj_take_parsed_line(lj_good_lines *lines, lj_window *window, lj_recorder *recorder) {
    const lj_tape *tape = &recorder->doc.tape;
    for (; lines->entry < lines->end; lines->entry++, lines->line_end++) {
        const uint8_t *lf = lines->text + *lines->line_end;
        size_t root = lines->entry, length = length_before(window, lf);
        if (unlikely(length > recorder->options.max_size))
            break;
        if (unlikely(tape->kinds[root] == TAPE_LINE_END)) {
            window_pass_line(window, lf);
            continue;
        }
        size_t next = tape_skip(tape, root);
        if (unlikely(tape->kinds[next] != TAPE_LINE_END))
            break;
        if (unlikely(!recorder_take_entry(recorder, root)))
            break;
        lines->entry = next + 1;
        lines->line_end++;
        hand_over(window, recorder, lf, length);
        return true;
    }
    lines->or_until_bad &= lines->entry >= lines->end;
    lines->end = 0; /* whatever comes next parses over the tape */
    return false;
}

static bool take_single_line(lj_good_lines *lines, lj_window *w, lj_recorder *r, uint64_t end) {
    const uint8_t *lf =
        size_before(w, end) ? memchr(w->bytes.at, '\n', bytes_left(w->bytes)) : NULL;
    lj_doc_reset(&r->doc);
    if (!lf || r->bound ||
        !lj_parse_by_kernel(&r->doc, w->bytes.at, length_before(w, lf), &r->options, true)) {
        if (lines->or_until_bad && !r->bound)
            lines->single_until = 0;
        return false;
    }
    hand_over(w, r, lf, length_before(w, lf));
    return true;
}

bool lj_take_good_line(lj_good_lines *lines, lj_window *window, lj_recorder *recorder,
                       uint64_t end) {
    const bool by_follower = recorder->followed && lj_follower_is_awake(&recorder->doc);
    if (!by_follower && window->position.offset >= lines->single_until && size_before(window, end))
        parse_ahead(lines, window, recorder, size_before(window, end));
    return lj_take_parsed_line(lines, window, recorder) ||
           take_single_line(lines, window, recorder, end);
}
