/* The quick way through a log. A kernel takes a run of whole lines as it would one document, which
 * is two or three times as fast as a line at a time. Where it stops at a fault, lines are parsed
 * singly up to the one to blame, and that is left to the framer. */
#define _GNU_SOURCE /* NOLINT: for memrchr */
#include "stream/stream.h"

enum { AHEAD_SIZE = 60 << 10 };

/* Takes the line that ends at `lf` out of the window. */
INLINE void pass_line(libjson_stream *s, const uint8_t *lf) {
    s->offset += (size_t)(lf + 1 - s->window.at);
    s->window.at = lf + 1;
    s->place.line++;
}

INLINE size_t length_before(const libjson_stream *s, const uint8_t *lf) {
    return (size_t)(lf - s->window.at) - (lf > s->window.at && lf[-1] == '\r');
}

INLINE void hand_over(libjson_stream *s, const uint8_t *lf, size_t length, libjson_value value) {
    lj_describe_record(s, &(lj_source){s->window.at, length, ENCODING_UTF8, s->offset, s->place});
    s->record.value = value;
    s->doc.root = value;
    pass_line(s, lf);
}

/* How much of the window's start a line of this stream's range can start in. */
static size_t size_in_range(const libjson_stream *s) {
    return s->offset < s->range_end ? min_size(bytes_left(s->window), s->range_end - s->offset) : 0;
}

static void parse_ahead(libjson_stream *s) {
    lj_ahead *ahead = &s->ahead;
    const uint8_t *text = s->window.at,
                  *lf = memrchr(text, '\n', min_size(size_in_range(s), AHEAD_SIZE));
    size_t length = lf ? (size_t)(lf + 1 - text) : 0;
    if (!lf || !lj_buffer_reserve(&s->doc.allocator, &ahead->line_ends, length * sizeof(uint16_t)))
        return;
    const lj_input input = lj_input_for(text, length, &s->options.parse);
    size_t looked_at = lj_active_kernel()->parse_lines(&s->doc.tape, &input, ahead->line_ends.data);
    *ahead = (lj_ahead){0,
                        s->doc.tape.count,
                        text,
                        ahead->line_ends.data,
                        ahead->line_ends,
                        s->offset + min_size(looked_at, length),
                        true};
}

bool lj_take_parsed_line(libjson_stream *s) {
    lj_ahead *ahead = &s->ahead;
    const lj_tape *tape = &s->doc.tape;
    for (; ahead->entry < ahead->end; ahead->entry++, ahead->line_end++) {
        const uint8_t *lf = ahead->text + *ahead->line_end;
        size_t root = ahead->entry, length = length_before(s, lf);
        if (unlikely(length > s->options.parse.max_size))
            break;
        if (unlikely(tape->kinds[root] == TAPE_LINE_END)) {
            pass_line(s, lf);
            continue;
        }
        size_t next = tape_skip(tape, root);
        if (unlikely(tape->kinds[next] != TAPE_LINE_END))
            break;
        lj_doc_reset(&s->doc);
        libjson_value value = lj_root_at(&s->doc, root, &s->options.parse);
        if (unlikely(is_failure(value)))
            break;
        ahead->entry = next + 1;
        ahead->line_end++;
        hand_over(s, lf, length, value);
        return true;
    }
    ahead->or_until_bad &= ahead->entry >= ahead->end;
    ahead->end = 0; /* whatever comes next parses over the tape */
    return false;
}

static bool take_single_line(libjson_stream *s) {
    const uint8_t *lf = size_in_range(s) ? memchr(s->window.at, '\n', bytes_left(s->window)) : NULL;
    lj_doc_reset(&s->doc);
    if (!lf ||
        !lj_parse_by_kernel(&s->doc, s->window.at, length_before(s, lf), &s->options.parse, true)) {
        if (s->ahead.or_until_bad)
            s->ahead.single_until = 0;
        return false;
    }
    hand_over(s, lf, length_before(s, lf), s->doc.root);
    return true;
}

bool lj_take_good_line(libjson_stream *s) {
    if (s->offset >= s->ahead.single_until && size_in_range(s))
        parse_ahead(s);
    return lj_take_parsed_line(s) || take_single_line(s);
}
