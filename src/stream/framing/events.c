/* Gives a "record" for each token, or for a whole value when the walker is told so. A token at a
 * time is slow, so wherever a child may start, the batch parser gets all the whole ones that come
 * next. That *run* is one record too, whose tape stream/events.c goes through. */
#include "stream/framing/framer.h"
#include "stream/shortcut.h"

/* No string in a run is long enough to come in parts. The tries that fail are kept to a multiple of
 * the input. */
enum { SHORTEST_EVENT_RUN = 128, LONGEST_EVENT_RUN = 24 << 10, MOST_WASTE = 8 };

static void start(lj_framer *framer, const libjson_stream_options *options, lj_recorder *recorder) {
    lj_event_framer *e = &framer->events;
    lj_walker_start(&e->walker, recorder);
    e->has_many = options->events & LIBJSON_EVENTS_OF_MANY_VALUES;
    e->has_no_runs = !recorder->has_shortcut || recorder->options.max_size < LONGEST_EVENT_RUN;
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_event_framer *e = &framer->events;
    lj_walker *w = &e->walker;
    const bool is_too_large =
        !w->is_whole && !w->cuts_strings && piece->size > recorder->options.max_size;
    const lj_verdict verdict =
        (is_too_large ? lj_walker_judge_beginning : lj_walker_judge)(framer, piece, recorder);
    if (e->has_many && w->grammar.expect == NOTHING)
        w->grammar.expect = A_VALUE;
    recorder->record.error = verdict == NO_RECORD ? NULL : recorder->record.error;
    return verdict == NO_RECORD && w->token ? GOOD_RECORD : verdict;
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const lj_walker *w = &framer->walker;
    const lj_passage text = piece_passage(piece);
    if (w->grammar.depth || w->was_cut)
        return final_if_bad(lj_record_refuse(recorder, &text, LIBJSON_ERROR_TRUNCATED,
                                             w->was_cut ? "the input is cut short, in a string"
                                             : w->bracket == '{'
                                                 ? "the input is cut short, in an object"
                                                 : "the input is cut short, in an array"));
    return w->grammar.has_begun || framer->events.has_many
               ? NO_RECORD
               : final_if_bad(
                     lj_record_refuse(recorder, &text, LIBJSON_ERROR_EMPTY, "the input is empty"));
}

/* ---- Runs. Each of these returns how much of the text is on the tape. ---- */

/* Children, between brackets of their own. The comma after the last is left. */
static size_t parse_children(const lj_walker *w, lj_recorder *r, lj_input input, uint8_t *copy) {
    const lj_kernel *kernel = lj_active_kernel();
    const size_t length = kernel->separate(copy, input.text, input.length, BY_COMMAS).length;
    if (length < 2)
        return 0;
    memcpy(copy + 1, input.text, length);
    copy[0] = w->bracket;
    copy[length] = w->bracket + 2;
    input.text = copy;
    input.length = length + 1;
    input.max_depth = w->grammar.max_depth - (uint32_t)w->grammar.depth + 1;
    return kernel->parse(&r->doc.tape, &input) && r->doc.tape.count > 2 ? length - 1 : 0;
}

/* Values at the top, each on a line of its own. */
static size_t parse_lines_of_roots(lj_recorder *r, lj_input input, uint8_t *copy) {
    lj_tape *tape = &r->doc.tape;
    uint16_t *line_end = (uint16_t *)(void *)(copy + LONGEST_EVENT_RUN + 2);
    size_t length = 0, entry = 0;
    if (!input.length)
        return 0;
    lj_active_kernel()->parse_lines(tape, &input, line_end);
    for (size_t next; entry < tape->count; entry = next + 1) {
        next = tape->kinds[entry] == TAPE_LINE_END ? entry : tape_skip(tape, entry);
        if (tape->kinds[next] != TAPE_LINE_END)
            break;
        length = *line_end++;
    }
    tape->count = entry;
    return length;
}

/* Most input has its values so already. Once it has not, they are always put on lines first. */
static size_t parse_roots(lj_event_framer *e, lj_recorder *r, lj_input input, uint8_t *copy) {
    const size_t size = input.length;
    if (!e->needs_separating) {
        input.length = size_of_lines(input.text, size);
        const size_t length = parse_lines_of_roots(r, input, copy);
        e->needs_separating = length + 1 < input.length;
        if (length)
            return length;
    }
    input.length = lj_active_kernel()->separate(copy, input.text, size, BY_SPACES).length;
    input.text = copy;
    return parse_lines_of_roots(r, input, copy);
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *r) {
    lj_event_framer *e = &framer->events;
    lj_walker *w = &e->walker;
    const size_t size = min_size(bytes_left(window->bytes), LONGEST_EVENT_RUN);
    const bool is_at_top = e->has_many && !w->grammar.depth && !w->was_cut;
    if (e->has_no_runs || size < SHORTEST_EVENT_RUN || !(is_at_top || walker_awaits_child(w)) ||
        (*window->bytes.at | 0x20) == '}' ||
        e->wasted / MOST_WASTE > window->position.offset + LONGEST_EVENT_RUN ||
        !lj_buffer_reserve(&r->doc.allocator, &r->spare[SPARE_RUN],
                           3 * (size_t)LONGEST_EVENT_RUN + 2))
        return false;
    const lj_input input = {window->bytes.at, size, w->grammar.max_depth, r->options.flags, NULL};
    lj_doc_reset(&r->doc);
    e->run_length = is_at_top ? parse_roots(e, r, input, r->spare[SPARE_RUN].data)
                              : parse_children(w, r, input, r->spare[SPARE_RUN].data);
    e->wasted += e->run_length < size / MOST_WASTE ? size : 0;
    r->record.error = NULL;
    return e->run_length;
}

const lj_framing lj_framing_events = {
    .skips_space = true,
    .extra_held = 2 * LONGEST_PART,
    .start = start,
    .is_within_token = lj_walker_is_within_token,
    .take_shortcut = take_shortcut,
    .begin = lj_walker_begin,
    .scan = lj_walker_scan,
    .judge = judge,
    .judge_so_far = lj_walker_judge_so_far,
    .judge_beginning = lj_walker_judge_beginning,
    .judge_end = judge_end,
};
