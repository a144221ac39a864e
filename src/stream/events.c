/* The public calls for events. They come from framing/events.c a token at a time, or in runs, and
 * this hides which. A run stays in the window until all its events have been given. */
#include "bind/binding.h"
#include "dom/trail.h"
#include "stream/stream.h"

enum wish { NO_WISH, TO_SKIP, TO_TAKE };

static lj_walker *walker_of(libjson_stream *s) {
    return &s->reader.framer.walker;
}

static libjson_doc *doc_of_stream(libjson_stream *s) {
    return &s->reader.recorder.doc;
}

static libjson_status lack_memory(libjson_stream *s) {
    return lj_fail_plainly(reader_error(&s->reader), LIBJSON_ERROR_MEMORY);
}

/* ---- Frames ---- */

static NOINLINE bool grow_frames(libjson_stream *s) {
    lj_events *e = &s->events;
    const bool is_new = !e->top;
    if (!lj_buffer_reserve(reader_allocator(&s->reader), &e->frames,
                           size_of_many(e->depth + 16, sizeof *e->top)))
        return false;
    e->top = (lj_event_frame *)e->frames.data + e->depth;
    e->last = (lj_event_frame *)e->frames.data + e->frames.capacity / sizeof *e->top - 1;
    if (is_new)
        *e->top = (lj_event_frame){0};
    return true;
}

INLINE void announce(lj_events *e, libjson_event_kind kind, libjson_value value) {
    e->event.kind = kind;
    e->event.depth = e->depth;
    store_value(&e->event.value, value);
}

/* There is room for the frame. */
INLINE void open_frame(lj_events *e, bool is_object) {
    announce(e, is_object ? LIBJSON_EVENT_BEGIN_OBJECT : LIBJSON_EVENT_BEGIN_ARRAY, UNDEFINED);
    e->top->count++;
    e->top[1] =
        (lj_event_frame){.key_at = e->top->key_at + e->top->key_length, .is_object = is_object};
    e->top++, e->depth++;
}

INLINE void drop_frame(lj_events *e) {
    e->top--, e->depth--;
}

INLINE void close_frame(lj_events *e) {
    const bool is_object = e->top->is_object;
    drop_frame(e);
    announce(e, is_object ? LIBJSON_EVENT_END_OBJECT : LIBJSON_EVENT_END_ARRAY, UNDEFINED);
}

static bool has_just_opened(const lj_events *e) {
    return e->event.kind == LIBJSON_EVENT_BEGIN_OBJECT ||
           e->event.kind == LIBJSON_EVENT_BEGIN_ARRAY;
}

/* ---- From a run ---- */

/* The top frame learns of a row of leaves only when it has to. */
INLINE void count_leaves(lj_events *e, const lj_tape *tape) {
    if (e->entry > e->uncounted) {
        e->top->count += e->entry - e->uncounted;
        e->top->key_entry = e->entry - (tape->kinds[e->entry - 1] & TAPE_MARK ? 1 : 2);
        e->uncounted = e->entry;
    }
}

/* Returns false if it has made no event. */
INLINE bool take_entry(lj_events *e, const lj_tape *tape) {
    const size_t entry = e->entry;
    const uint8_t kind = tape->kinds[entry];
    const libjson_event_kind leaf = kind & TAPE_MARK ? LIBJSON_EVENT_KEY : LIBJSON_EVENT_VALUE;
    if (likely(tape_unmarked(kind) == TAPE_STRING)) {
        announce(e, leaf, tape_string(tape->text, TYPE_STRING, tape->words[entry]));
    } else if (lj_type_of_kind[kind] && !tape_opens(kind)) {
        announce(e, leaf, tape_value(tape, entry));
    } else if (tape_closes(kind)) {
        close_frame(e);
        e->uncounted = entry + 1;
    } else if (kind == TAPE_LINE_END || unlikely(e->top == e->last)) {
        e->entry += kind == TAPE_LINE_END;
        return false;
    } else {
        count_leaves(e, tape);
        open_frame(e, tape_unmarked(kind) == TAPE_OBJECT);
        e->uncounted = entry + 1;
    }
    e->entry = entry + 1;
    return true;
}

static void begin_run(libjson_stream *s) {
    lj_events *e = &s->events;
    e->entry = e->first = walker_of(s)->grammar.depth != 0; /* past a bracket of the run's own */
    e->uncounted = e->first;
    e->end = doc_of_stream(s)->tape.count - e->first;
    e->before = *e->top;
    e->depth_before = e->depth;
}

static void end_run(libjson_stream *s) {
    lj_window *window = &s->reader.window;
    lj_checker *grammar = &walker_of(s)->grammar;
    lj_window_pass(window, window->bytes.at + s->reader.framer.events.run_length);
    grammar->expect = grammar->depth ? A_COMMA : A_VALUE;
    s->reader.framer.events.run_length = s->events.entry = s->events.stop = s->events.end = 0;
}

/* A struct is made from the text, and for that the run does not have the places. */
static void give_up_runs(libjson_stream *s) {
    lj_events *e = &s->events;
    for (size_t entry = e->first; entry < e->entry; entry++)
        e->to_repeat += doc_of_stream(s)->tape.kinds[entry] != TAPE_LINE_END;
    e->top -= e->depth - e->depth_before;
    *e->top = e->before;
    e->depth = e->depth_before;
    s->reader.framer.events.run_length = e->entry = e->end = 0;
    s->reader.framer.events.has_no_runs = true;
}

/* Returns whether it has made an event. */
static bool grant_from_run(libjson_stream *s) {
    lj_events *e = &s->events;
    const lj_tape *tape = &doc_of_stream(s)->tape;
    const size_t entry = e->entry - has_just_opened(e);
    const bool takes = e->wish == TO_TAKE;
    count_leaves(e, tape);
    if (has_just_opened(e))
        drop_frame(e);
    if (takes)
        announce(e, LIBJSON_EVENT_VALUE, tape_value(tape, entry));
    e->uncounted = e->entry = tape_skip(tape, entry);
    e->wish = NO_WISH;
    return takes;
}

/* ---- A token at a time ---- */

/* The recorder is set up for a whole value as it would be for a record. */
static void prepare_recorder(libjson_stream *s, const libjson_binding *binding, size_t depth) {
    lj_recorder *r = &s->reader.recorder;
    r->options.max_depth = (uint32_t)max_size(walker_of(s)->grammar.max_depth - depth, 1);
    lj_recorder_open(r, &(libjson_stream_options){.binding = binding});
}

static bool prepare_to_take(libjson_stream *s) {
    lj_events *e = &s->events;
    if (has_just_opened(e)) {
        if (!lj_piece_reopen(&s->reader.piece, reader_allocator(&s->reader)))
            return false;
        lj_walker_reopen(walker_of(s), &s->reader.recorder);
        drop_frame(e);
        e->event.kind = LIBJSON_EVENT_KEY; /* so that this is done once */
    }
    walker_of(s)->takes_whole = true;
    prepare_recorder(s, e->binding, e->depth);
    return true;
}

static bool keep_event_key(libjson_stream *s, libjson_value key) {
    lj_events *e = &s->events;
    if (!lj_buffer_reserve(reader_allocator(&s->reader), &e->keys,
                           (uint64_t)e->top->key_at + length_of(key) + 1))
        return false;
    memcpy((char *)e->keys.data + e->top->key_at, text_of(key),
           e->top->key_length = length_of(key));
    e->top->key_entry = 0;
    return true;
}

/* Returns false if memory runs out. */
static bool take_token_event(libjson_stream *s) {
    lj_events *e = &s->events;
    const lj_walker *w = walker_of(s);
    const libjson_record *record = reader_record(&s->reader);
    const libjson_value value = doc_of_stream(s)->root;
    switch (w->token) {
    case TOKEN_OPEN: return open_frame(e, w->bracket == '{'), true;
    case TOKEN_CLOSE: return close_frame(e), true;
    case TOKEN_KEY: return announce(e, LIBJSON_EVENT_KEY, value), keep_event_key(s, value);
    case TOKEN_WHOLE:
        announce(e, LIBJSON_EVENT_VALUE, record->object ? UNDEFINED : record->value);
        e->event.object = record->object;
        return true;
    default:
        announce(e, w->token == TOKEN_PART ? LIBJSON_EVENT_PART : LIBJSON_EVENT_VALUE, value);
        e->top->count += !w->goes_on;
        return true;
    }
}

static void end_taking(libjson_stream *s) {
    walker_of(s)->takes_whole = false;
    s->events.wish = NO_WISH;
    s->events.binding = NULL;
}

/* Reads the next token or run, and makes no event of it yet. */
static libjson_status read_on(libjson_stream *s) {
    lj_events *e = &s->events;
    lj_walker *w = walker_of(s);
    if (!s->reader.piece.size)
        w->cuts_strings = e->wish == TO_SKIP || w->was_cut ||
                          (e->is_in_parts && (w->bracket != '{' || w->grammar.expect == A_VALUE ||
                                              w->grammar.expect == A_COLON));
    if (e->wish == TO_TAKE && !e->to_repeat ? !prepare_to_take(s)
                                            : (prepare_recorder(s, NULL, 0), false))
        return lack_memory(s);
    const libjson_status status = lj_stream_advance(s);
    const libjson_error *error = status ? NULL : reader_record(&s->reader)->error;
    if (!error)
        return status;
    if (w->token == TOKEN_WHOLE)
        end_taking(s);
    lj_error_copy(reader_error(&s->reader), &doc_of_stream(s)->error);
    /* The path is where libjson_stream_path makes its own. */
    const size_t size = strlen(error->path) + 1;
    char *path = lj_doc_take(doc_of_stream(s), size);
    reader_error(&s->reader)->shown.path = path ? memcpy(path, error->path, size) : "";
    return error->code;
}

/* ---- The next event ---- */

static bool ends_skipped_value(libjson_stream *s) {
    const lj_walker *w = walker_of(s);
    return (w->token == TOKEN_LEAF || w->token == TOKEN_CLOSE) &&
           w->grammar.depth == s->events.skips_to;
}

static libjson_status find_event(libjson_stream *s) {
    lj_events *e = &s->events;
    for (;;) {
        if (e->top == e->last && !grow_frames(s))
            return lack_memory(s);
        if (e->end && e->binding)
            give_up_runs(s);
        if (e->end && e->wish && grant_from_run(s))
            return LIBJSON_OK;
        if (e->entry < e->end) {
            if (take_entry(e, &doc_of_stream(s)->tape))
                return LIBJSON_OK;
            continue;
        }
        if (e->end) {
            count_leaves(e, &doc_of_stream(s)->tape);
            e->top->key_entry = e->top->key_length = 0;
            end_run(s);
        }
        const libjson_status status = e->has_failed ? LIBJSON_OK : read_on(s);
        if (status)
            return status;
        if (s->reader.framer.events.run_length) {
            (e->wish == TO_SKIP ? end_run : begin_run)(s);
        } else if (e->wish == TO_SKIP) {
            if (ends_skipped_value(s) && e->depth > e->skips_to)
                drop_frame(e);
            e->wish = ends_skipped_value(s) ? NO_WISH : TO_SKIP;
        } else if ((e->has_failed = !take_token_event(s))) {
            return lack_memory(s);
        } else if (e->to_repeat) {
            e->to_repeat--;
        } else {
            return end_taking(s), LIBJSON_OK;
        }
    }
}

static NOINLINE libjson_status next_event_slowly(libjson_stream *s, const libjson_event **event) {
    *event = NULL;
    libjson_status status = check_stream(s);
    if (status || (!s->gives_events && !reader_has_failed(&s->reader)))
        return status ? status
                      : stream_misuse(s, "the stream was not opened with the option events");
    if (!s->gives_events)
        return reader_outcome(&s->reader);
    lj_events *e = &s->events;
    if (!reader_outcome(&s->reader))
        lj_error_clear(reader_error(&s->reader));
    e->event.object = NULL;
    status = find_event(s);
    e->stop = status ? 0 : e->end;
    e->can_wish = !status;
    *event = status ? NULL : &e->event;
    return status;
}

libjson_status libjson_stream_next_event(libjson_stream *stream, const libjson_event **event) {
    if (unlikely(!stream || stream->events.entry >= stream->events.stop ||
                 !take_entry(&stream->events, &stream->reader.recorder.doc.tape)))
        return next_event_slowly(stream, event);
    *event = &stream->events.event;
    return LIBJSON_OK;
}

const char *libjson_stream_path(libjson_stream *stream) {
    if (check_stream(stream))
        return NULL;
    lj_events *e = &stream->events;
    count_leaves(e, &doc_of_stream(stream)->tape);
    const lj_event_frame *frame = e->frames.data;
    lj_trail trail = {.doc = doc_of_stream(stream)};
    for (size_t i = 1; i <= min_size(e->event.depth, e->depth); i++)
        lj_trail_add(&trail, !frame[i].is_object ? index_step(frame[i].count - 1)
                             : frame[i].key_entry
                                 ? tape_value(&trail.doc->tape, frame[i].key_entry)
                                 : pointer_value(TYPE_ESCAPED,
                                                 frame[i].key_length
                                                     ? (const char *)e->keys.data + frame[i].key_at
                                                     : "",
                                                 frame[i].key_length));
    return trail.out_of_memory ? NULL : trail.length ? trail.doc->scratch[SCRATCH_TRAIL].data : "";
}

/* ---- Wishes, which the next call grants ---- */

static libjson_status wish_for(libjson_stream *s, enum wish wish) {
    const libjson_status status = check_stream(s);
    if (status)
        return status;
    lj_events *e = &s->events;
    const libjson_event_kind kind = e->event.kind;
    if (!e->can_wish || (kind != LIBJSON_EVENT_KEY && !has_just_opened(e) &&
                         !(kind == LIBJSON_EVENT_PART && wish == TO_SKIP)))
        return stream_misuse(
            s, "only a value that a key or a bracket has just announced can be skipped or taken");
    e->wish = (uint8_t)wish;
    e->skips_to = e->event.depth;
    e->can_wish = false;
    e->stop = 0;
    return LIBJSON_OK;
}

libjson_status libjson_stream_skip(libjson_stream *stream) {
    return wish_for(stream, TO_SKIP);
}

libjson_status libjson_stream_take(libjson_stream *stream) {
    return wish_for(stream, TO_TAKE);
}

libjson_status libjson_stream_take_struct(libjson_stream *stream, const libjson_binding *binding) {
    if (!check_stream(stream) && !is_made(binding))
        return lj_fail_not_made(reader_error(&stream->reader), "binding");
    const libjson_status status = wish_for(stream, TO_TAKE);
    if (!status)
        stream->events.binding = binding;
    return status;
}
