#include "stream/good_values.h"

#include "stream/followed.h"

/* What follows the last whole record of a run is looked at twice, so a run holds several. */
enum { SMALLEST_RUN = 24 << 10 };

bool lj_start_run(const lj_window *window, lj_recorder *recorder, enum lj_spacing spacing) {
    const lj_window *w = window;
    lj_recorder *r = recorder;
    lj_value_run *run = &r->run;
    libjson_doc *doc = &r->doc;
    if (!r->by_kernel || w->position.offset < run->single_until)
        return false;
    const size_t size =
        min_size(bytes_left(w->bytes), at_most(SMALLEST_RUN + 4 * r->record.size, LARGEST_RUN));
    *run = (lj_value_run){.offset = w->position.offset, .single_until = w->position.offset + size};
    if (!lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_RUN],
                           size * (sizeof(uint16_t) + 1)))
        return false;
    uint16_t *line_ends = doc->scratch[SCRATCH_RUN].data;
    uint8_t *lines = (uint8_t *)(line_ends + size);
    const lj_separated made = lj_active_kernel()->separate(lines, w->bytes.at, size, spacing);
    const size_t length = made.length;
    if (!length)
        return false;
    const size_t looked_at = recorder_parse_lines(r, lines, length, line_ends);
    run->line_end = line_ends;
    run->uneven = made.uneven;
    run->end = doc->tape.count;
    run->single_until = run->offset + min_size(looked_at, length);
    run->name = doc->tape.name = ++doc->follower.tracks;
    return true;
}

/* Only where white space separates values can a line be blank. */
INLINE bool take_from_run(lj_value_run *run, lj_window *w, lj_recorder *r, bool by_commas) {
    const lj_tape *tape = &r->doc.tape;
    for (; !by_commas && run->entry < run->end && tape->kinds[run->entry] == TAPE_LINE_END;
         run->entry++)
        run->line_end++;
    if (unlikely(run->entry >= run->end || tape->kinds[run->entry] == TAPE_LINE_END))
        return false;
    const size_t next = tape_skip(tape, run->entry);
    const uint8_t *start = w->bytes.at,
                  *stop = start + (run->offset + *run->line_end - w->position.offset);
    while (is_space(stop[-1]))
        stop--;
    if (unlikely(tape->kinds[next] != TAPE_LINE_END ||
                 (size_t)(stop - start) > r->options.max_size ||
                 !recorder_take_entry(r, run->entry)))
        return false;
    recorder_describe(r, &(lj_passage){start, (size_t)(stop - start), ENCODING_UTF8,
                                       w->position.offset, w->position.place, false});
    const size_t first = (size_t)(w->position.offset - run->offset) / UNEVEN_STRETCH,
                 last = *run->line_end / UNEVEN_STRETCH;
    if ((run->uneven & first_bits(last + 1)) >> first)
        lj_window_pass(w, stop);
    else
        window_pass_ascii(w, (size_t)(stop - start));
    run->entry = next + 1;
    run->line_end++;
    return true;
}

bool lj_take_good_value(lj_window *window, lj_recorder *recorder, bool by_commas) {
    lj_value_run *run = &recorder->run;
    if (likely(recorder_has_run(recorder) && take_from_run(run, window, recorder, by_commas)))
        return true;
    run->end = 0;
    if (recorder->followed && lj_follower_is_awake(&recorder->doc))
        return lj_take_followed_value(window, recorder);
    if (lj_start_run(window, recorder, by_commas ? BY_COMMAS : BY_SPACES) &&
        take_from_run(run, window, recorder, by_commas))
        return true;
    run->end = 0;
    return false;
}
