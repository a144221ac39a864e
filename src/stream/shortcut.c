#include "stream/shortcut.h"

/* Every function here that makes the record's value returns where its text stops, or NULL. For a
 * line that is the LF, and for any other value the byte after it or after white space there. */

INLINE bool ends_at_lf(enum lj_spacing spacing) {
    return spacing == BY_LINES || spacing == AFTER_PREFIXES;
}

INLINE uint64_t offset_of(const lj_window *w, const uint8_t *at) {
    return w->position.offset + (size_t)(at - w->bytes.at);
}

/* A line keeps its white space, all but the CR of a CR LF. */
INLINE size_t length_before(const uint8_t *start, const uint8_t *stop, enum lj_spacing spacing) {
    if (spacing == BY_LINES)
        return (size_t)(stop - start) - (stop > start && stop[-1] == '\r');
    while (stop > start && is_space(stop[-1]))
        stop--;
    return (size_t)(stop - start);
}

/* ---- By the follower ---- */

/* A span is all of the window, whose bytes stay the same until the next chunk. But a tape has a
 * copy of its whole span, so for a tape that is only a stretch. A new one then starts before a
 * record could run over its end, or if the tape has been used for something else. */
enum { SMALLEST_STRETCH = 32 << 10, LARGEST_MARGIN = 256 << 10 };

INLINE lj_follower *follower_at(const lj_window *w, lj_recorder *r, const uint8_t *start,
                                enum lj_span_kind kind) {
    const uint64_t offset = offset_of(w, start);
    const size_t left = (size_t)(w->bytes.end - start),
                 margin = at_most(SMALLEST_STRETCH / 8 + 2 * r->record.size, LARGEST_MARGIN);
    if (unlikely(r->program ? r->span_end != offset + left
                            : r->span_end < offset + min_size(left, margin) ||
                                  r->doc.tape.name != r->span.name)) {
        const size_t length = r->program ? left : min_size(left, SMALLEST_STRETCH + 2 * margin);
        r->span = (lj_input_span){start, length, ++r->doc.follower.spans, kind};
        r->span_end = offset + length;
    }
    return follower_for(&r->doc, &r->span, &r->options, r->program ? r->program : &lj_tape_program);
}

INLINE const uint8_t *follow(const lj_window *w, lj_recorder *r, const uint8_t *start,
                             enum lj_spacing spacing) {
    libjson_doc *doc = &r->doc;
    if (unlikely((*start | 0x20) != '{')) { /* so that a stream of scalars is left to the others */
        policy_settle(&doc->policy, doc->policy.credit - COST_OF_MISS);
        return NULL;
    }
    lj_follower *f = follower_at(w, r, start, ends_at_lf(spacing) ? SPAN_OF_LINES : SPAN_OF_VALUES);
    if (unlikely(!f))
        return NULL;
    size_t end;
    if (r->program) {
        void *result = recorder_begin_result(r);
        end = likely(result) ? follow_from(f, (size_t)(start - r->span.text), result) : 0;
    } else {
        lj_doc_reset(doc);
        end = follow_from(f, (size_t)(start - r->span.text), NULL);
        doc->tape.name = end ? r->span.name : 0;
        doc->root = likely(end) ? tape_value(&doc->tape, 0) : UNDEFINED;
    }
    if (!ends_at_lf(spacing) && likely(end))
        policy_settle(&doc->policy,
                      doc->policy.credit + (int64_t)((end - f->start) / BYTES_TO_SEPARATE));
    return likely(end) ? r->span.text + end - ends_at_lf(spacing) : NULL;
}

/* ---- Runs ---- */

/* What follows the last whole record of a run is looked at twice, so a run holds several. Its line
 * ends are offsets of 16 bits. */
enum { SMALLEST_RUN = 24 << 10, LARGEST_RUN = 60 << 10 };

INLINE size_t size_of_run(const lj_window *w, const lj_recorder *r, enum lj_spacing spacing,
                          uint64_t end) {
    const size_t most = spacing == BY_LINES
                            ? LARGEST_RUN
                            : at_most(SMALLEST_RUN + 4 * r->record.size,
                                      spacing == GLUED ? LARGEST_RUN / 2 : LARGEST_RUN);
    return at_most(end - w->position.offset, min_size(bytes_left(w->bytes), most));
}

/* Makes lines of what has been marked, and returns their length. */
static size_t unglue(uint8_t *to, const lj_run_of_records *run, const uint8_t *text) {
    const uint8_t *start = to, *end = run->lines + run->made.length;
    for (const uint8_t *at = run->lines, *lf; (lf = memchr(at, '\n', (size_t)(end - at)));
         at = lf + 1) {
        to = (uint8_t *)memcpy(to, at, (size_t)(lf - at)) + (lf - at);
        *to++ = text[lf - run->lines];
        *to++ = '\n';
    }
    return (size_t)(to - start);
}

/* Makes lines of `size` bytes of the window, and unless there is a program, a tape of those. */
static NOINLINE void start_run(const lj_window *w, lj_recorder *r, enum lj_spacing spacing,
                               size_t size) {
    lj_run_of_records *run = &r->run;
    libjson_doc *doc = &r->doc;
    const lj_kernel *kernel = lj_active_kernel();
    *run = (lj_run_of_records){.offset = w->position.offset,
                               .next_run = w->position.offset + size,
                               .spacing = (uint8_t)spacing};
    if (!lj_buffer_reserve(&doc->allocator, &r->spare[SPARE_RUN],
                           size *
                               (sizeof(uint16_t) + (spacing == GLUED ? 3 : spacing != BY_LINES))))
        return;
    uint16_t *line_ends = r->spare[SPARE_RUN].data;
    uint8_t *copy = (uint8_t *)(line_ends + size);
    run->lines = spacing == BY_LINES ? w->bytes.at : copy;
    run->made = spacing == BY_LINES ? (lj_separated){size_of_lines(w->bytes.at, size), 0}
                                    : kernel->separate(copy, w->bytes.at, size, spacing);
    size_t length = run->made.length;
    if (length && !r->program) {
        const lj_input input =
            spacing == GLUED ? input_to_pick_from(
                                   copy + size, unglue(copy + size, run, w->bytes.at), &r->options)
                             : input_to_pick_from(run->lines, length, &r->options);
        length = min_size(length, kernel->parse_lines(&doc->tape, &input, line_ends));
        run->line_end = line_ends;
        run->end = doc->tape.count;
        run->name = doc->tape.name = ++doc->follower.spans;
        run->awaits_fault = spacing == BY_LINES;
    }
    if (length)
        run->next_run = run->offset + length;
}

/* Each of those lines is one byte longer than its record. */
INLINE const uint8_t *take_glued_from_tape(const lj_window *w, lj_recorder *r) {
    lj_run_of_records *run = &r->run;
    const lj_tape *tape = &r->doc.tape;
    for (size_t root; (root = run->entry) < run->end;) {
        const size_t next = tape_skip(tape, root), start = run->glued_end;
        if (unlikely(!tape_opens(tape->kinds[root]) || tape->kinds[next] != TAPE_LINE_END ||
                     run->offset + start > w->position.offset))
            break;
        run->entry = next + 1;
        run->glued_end = *run->line_end++ - run->glued_count++;
        if (unlikely(run->offset + start < w->position.offset))
            continue;
        lj_doc_reset(&r->doc);
        return take_root_at(&r->doc, root, &r->options) ? w->bytes.at + (run->glued_end - start)
                                                        : NULL;
    }
    return NULL;
}

/* Hands out the next record on the run's tape. The window may have moved past some, which were
 * blank or which the framing took. */
INLINE const uint8_t *take_from_tape(lj_window *w, lj_recorder *r, enum lj_spacing spacing) {
    lj_run_of_records *run = &r->run;
    const lj_tape *tape = &r->doc.tape;
    if (run->entry >= run->end || unlikely(tape->name != run->name || run->spacing != spacing))
        return NULL;
    if (spacing == GLUED)
        return take_glued_from_tape(w, r);
    while (unlikely(run->offset + *run->line_end < w->position.offset ||
                    (spacing == BY_LINES && tape->kinds[run->entry] == TAPE_LINE_END))) {
        if (run->offset + *run->line_end >= w->position.offset) {
            const size_t blank = (size_t)(run->offset + *run->line_end - w->position.offset);
            if (blank > r->options.max_size)
                return NULL;
            window_pass_line(w, w->bytes.at + blank);
        }
        run->line_end += tape->kinds[run->entry] == TAPE_LINE_END;
        if ((run->entry = tape_skip(tape, run->entry)) >= run->end)
            return NULL;
    }
    const size_t root = run->entry, next = tape_skip(tape, root);
    lj_doc_reset(&r->doc);
    if (unlikely(tape->kinds[root] == TAPE_LINE_END || tape->kinds[next] != TAPE_LINE_END ||
                 !take_root_at(&r->doc, root, &r->options))) {
        run->end = 0;
        run->awaits_fault = false;
        return NULL;
    }
    run->entry = next + 1;
    return w->bytes.at + (run->offset + *run->line_end++ - w->position.offset);
}

/* ---- One record alone ---- */

/* The LF that ends the record, in the window or in the run's lines; as a place in the window. */
INLINE const uint8_t *find_stop(const lj_window *w, const lj_run_of_records *run,
                                const uint8_t *start, enum lj_spacing spacing) {
    if (ends_at_lf(spacing))
        return memchr(start, '\n', (size_t)(w->bytes.end - start));
    const size_t at = at_most(w->position.offset - run->offset, run->made.length);
    const uint8_t *lf = at < run->made.length && run->spacing == spacing
                            ? memchr(run->lines + at, '\n', run->made.length - at)
                            : NULL;
    return lf ? start + (lf - (run->lines + at)) + (spacing == GLUED) : NULL;
}

/* What has been refused is not looked at again, which could take quadratic time. */
INLINE const uint8_t *read_alone(const lj_window *w, lj_recorder *r, const uint8_t *start,
                                 enum lj_spacing spacing) {
    lj_run_of_records *run = &r->run;
    if (unlikely(w->position.offset < r->refused_until) && spacing != GLUED)
        return NULL;
    const uint8_t *stop = find_stop(w, run, start, spacing);
    if (likely(stop && lj_record_read(r, NULL, start, length_before(start, stop, spacing))))
        return stop;
    if (stop || ends_at_lf(spacing))
        r->refused_until = offset_of(w, stop ? stop : w->bytes.end);
    if (run->awaits_fault) /* this is the line that stopped the batch parser */
        run->next_run = 0;
    return NULL;
}

/* ---- The cursor ---- */

/* `start` is past any prefix, and no run reaches past the offset `end`. */
INLINE const uint8_t *parse_next(lj_window *w, lj_recorder *r, const uint8_t *start,
                                 enum lj_spacing spacing, uint64_t end) {
    const bool may_start_run =
        w->position.offset >= r->run.next_run && !(r->program && ends_at_lf(spacing));
    const size_t size = may_start_run ? size_of_run(w, r, spacing, end)
                                      : at_most(r->record.size + 1, bytes_left(w->bytes));
    const enum lj_choice choice = choose_reader(
        lj_active_kernel(), r->program ? FOR_SHAPES : FOR_LINES, r->policy, w->bytes.at, size);
    const uint8_t *stop = NULL;
    if (choice == BY_FOLLOWER) {
        r->run.made.length = 0;
        stop = follow(w, r, start, spacing);
    } else if (may_start_run) {
        start_run(w, r, spacing, size);
        stop = take_from_tape(w, r, spacing);
        start = spacing == BY_LINES ? w->bytes.at : start;
    }
    return likely(stop) ? stop : w->position.offset < end ? read_alone(w, r, start, spacing) : NULL;
}

/* Describes a record on the window's first line. Returns its length, or 0 if it is too large. */
INLINE size_t describe(const lj_window *w, lj_recorder *r, const uint8_t *start,
                       const uint8_t *stop, enum lj_spacing spacing) {
    const size_t length = length_before(start, stop, spacing);
    if (unlikely(length > r->options.max_size))
        return 0;
    recorder_describe(r, &(lj_passage){start, length, ENCODING_UTF8, offset_of(w, start),
                                       w->position.place, false});
    return length;
}

INLINE bool pass_line(lj_window *w, lj_recorder *r, const uint8_t *lf) {
    if (unlikely(!lf || !describe(w, r, w->bytes.at, lf, BY_LINES)))
        return false;
    window_pass_line(w, lf);
    return true;
}

static NOINLINE bool parse_line(lj_window *w, lj_recorder *r, uint64_t end) {
    return w->position.offset < end && bytes_left(w->bytes) &&
           pass_line(w, r, parse_next(w, r, w->bytes.at, BY_LINES, end));
}

bool lj_take_line(lj_window *window, lj_recorder *recorder, uint64_t end) {
    const uint8_t *lf = take_from_tape(window, recorder, BY_LINES);
    return lf ? pass_line(window, recorder, lf) : parse_line(window, recorder, end);
}

/* Whether the run knows that each of these bytes is one column. */
INLINE bool is_even(const lj_run_of_records *run, uint64_t offset, size_t length) {
    const uint64_t start = offset - run->offset;
    return start + length <= run->made.length && run->spacing != AFTER_PREFIXES &&
           !((run->made.uneven & first_bits((size_t)(start + length) / UNEVEN_STRETCH + 1)) >>
             start / UNEVEN_STRETCH);
}

INLINE bool take_value(lj_window *w, lj_recorder *recorder, enum lj_spacing spacing) {
    if (unlikely(!recorder->has_shortcut))
        return false;
    assume(w->bytes.at);
    const uint8_t *stop = take_from_tape(w, recorder, spacing);
    stop = stop ? stop : parse_next(w, recorder, w->bytes.at, spacing, UINT64_MAX);
    const size_t length = likely(stop) ? describe(w, recorder, w->bytes.at, stop, spacing) : 0;
    if (unlikely(!length)) { /* the lines of the run may be wrong from here on */
        recorder->run.end = recorder->run.made.length = 0;
        return false;
    }
    if (spacing == GLUED && (length == bytes_left(w->bytes) || w->bytes.at[length] != '{'))
        return false;
    if (is_even(&recorder->run, w->position.offset, length))
        window_pass_ascii(w, length);
    else
        lj_window_pass(w, w->bytes.at + length);
    return true;
}

bool lj_take_value(lj_window *window, lj_recorder *recorder, enum lj_spacing spacing) {
    return spacing == GLUED
               ? take_value(window, recorder, GLUED)
               : take_value(window, recorder, spacing == BY_COMMAS ? BY_COMMAS : BY_SPACES);
}

/* A run has only the objects of its lines. */
static const uint8_t *read_last_value(lj_window *w, lj_recorder *r, const uint8_t *start) {
    if (unlikely(!r->has_shortcut))
        return NULL;
    if (*start != '{')
        return read_alone(w, r, start, AFTER_PREFIXES);
    const uint8_t *lf = take_from_tape(w, r, AFTER_PREFIXES);
    return lf ? lf : parse_next(w, r, start, AFTER_PREFIXES, UINT64_MAX);
}

bool lj_take_last_object(lj_window *window, lj_recorder *recorder, const uint8_t *object) {
    const uint8_t *lf = read_last_value(window, recorder, object);
    if (unlikely(!lf || !describe(window, recorder, object, lf, AFTER_PREFIXES)))
        return false;
    window_pass_line(window, lf);
    return true;
}

bool lj_take_end_of_line(lj_window *window, lj_recorder *recorder, const uint8_t *text,
                         const uint8_t *start) {
    const uint8_t *lf = read_last_value(window, recorder, start);
    if (unlikely(!lf || !describe(window, recorder, text, lf, BY_LINES)))
        return false;
    if (start != text) {
        recorder->record.raw = (const char *)start;
        recorder->record.raw_length = length_before(start, lf, AFTER_PREFIXES);
    }
    window_pass_line(window, lf);
    window->position.place.column = 1;
    return true;
}
