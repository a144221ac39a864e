#include "parse/follow.h"

#include "parse/readers.h"

const lj_program lj_tape_program = {.id = UINT64_MAX >> 2};

/* ---- Setting up ---- */

static COLD lj_follower *make_follower(libjson_doc *doc) {
    lj_buffer *memory = &doc->scratch[SCRATCH_FOLLOWER];
    if (!lj_buffer_reserve(&doc->allocator, memory, sizeof(lj_follower) + _Alignof(lj_follower)))
        return NULL;
    uint8_t *block = memory->data;
    lj_follower *f = memset(block + (-(uintptr_t)block & (_Alignof(lj_follower) - 1)), 0,
                            offsetof(lj_follower, model));
    f->doc = doc;
    f->gain_shift = (unsigned)lowest_bit(lj_active_kernel()->bytes_to_list);
    lj_model_clear(&f->model);
    return doc->follower.state = f;
}

static COLD bool cannot_start(libjson_doc *doc) {
    doc->follower.ready_for = 0;
    policy_settle(&doc->policy, -COST_OF_LEARNING);
    return false;
}

INLINE void set_input(lj_follower *f, const uint8_t *text, size_t length) {
    f->input = text;
    f->length = length;
    f->view.origin = SIZE_MAX;
}

bool lj_get_ready(libjson_doc *doc, const lj_input_span *span, const libjson_parse_options *settled,
                  const lj_program *program) {
    lj_follower *f = likely(doc->follower.state) ? doc->follower.state : make_follower(doc);
    if (unlikely(!f || !rounds_to_nearest()))
        return cannot_start(doc);
    if (span->name != f->input_name)
        set_input(f, span->text, span->length);
    f->input_name = span->name;
    f->in_lines = span->kind == SPAN_OF_LINES;
    f->max_size = settled->max_size;
    f->max_depth = settled->max_depth;
    f->flags = settled->flags;
    f->no_surrogates = settled->flags & NO_SURROGATES;
    f->tape = program == &lj_tape_program ? &doc->tape : NULL;
    if (f->tape && unlikely(!lj_tape_start(f->tape, span->length)))
        return cannot_start(doc);
    f->program = program;
    f->program_id = program->id;
    f->loop = f->tape ? lj_active_kernel()->follow_to_tape : lj_active_kernel()->follow_to_shapes;
    lj_model *model = &f->model;
    if (model->root_name != root_name_of(f) || model->deepest > f->max_depth || model->is_full)
        model->start = NULL;
    doc->follower.ready_for = span->name;
    return true;
}

/* ---- Finishing ---- */

/* Makes the deferred values that have only a span. It parses them all together, as the elements
 * of one array. */
static NOINLINE bool parse_spans(lj_follower *f) {
    libjson_doc *doc = f->doc;
    lj_deferred *deferrals = deferred_values_of(doc);
    size_t size = 1;
    for (size_t i = 0; i < doc->deferred_count; i++)
        size += is_undefined(deferrals[i].value) ? deferrals[i].end - deferrals[i].start + 1 : 0;
    if (size == 1)
        return true;
    f->credit -= COST_OF_LEARNING / 2 +
                 (int64_t)size * COST_OF_PLAIN_BYTE / 2; /* these bytes are parsed twice */
    if (size > LONGEST_TEXT ||
        !lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_BRIEF], size))
        return false;
    uint8_t *text = doc->scratch[SCRATCH_BRIEF].data, *to = text;
    for (const lj_deferred *c = deferrals; c < deferrals + doc->deferred_count; c++) {
        if (is_undefined(c->value)) {
            *to = ',';
            to = (uint8_t *)memcpy(to + 1, f->input + c->start, c->end - c->start) +
                 (c->end - c->start);
        }
    }
    *text = '[';
    *to = ']';
    if (!lj_read_tape(&doc->tape, &(lj_input){text, size, UINT32_MAX, f->flags | SKIM, NULL}))
        return false;
    for (size_t i = 0, entry = 1; i < doc->deferred_count; i++) {
        if (is_undefined(deferrals[i].value)) {
            deferrals[i].value = tape_value(&doc->tape, entry);
            entry = tape_skip(&doc->tape, entry);
        }
    }
    return true;
}

/* Undoes the value. Its steps have saved nothing, and its bytes were read in vain. */
static COLD size_t take_back(lj_follower *f) {
    libjson_doc *doc = f->doc;
    const size_t wasted = max_size(f->reached, f->start) - f->start;
    doc->deferred_count = 0;
    doc->follower.ready_for = 0;
    if (f->result)
        memset(f->result, 0, f->program->size);
    policy_settle(&doc->policy,
                  f->credit - COST_OF_LEARNING - (int64_t)wasted * COST_OF_PLAIN_BYTE / 2);
    return 0;
}

size_t lj_finish_following(lj_follower *f, size_t end) {
    if (!end || end > f->limit || !parse_spans(f) || !lj_bind_deferred(f->doc, f->program))
        return take_back(f);
    policy_settle(&f->doc->policy, follower_balance(f, end));
    return end;
}

/* ---- Whole texts ---- */

/* They share one name, though not their bytes, so that the set-up lasts from one to the next. */
#define WHOLE_TEXTS UINT64_MAX

INLINE bool is_ready_for_texts(const libjson_doc *doc, const libjson_parse_options *settled,
                               const lj_program *program) {
    const lj_follower *f = doc->follower.state;
    return doc->follower.ready_for == WHOLE_TEXTS && f->program_id == program->id &&
           f->flags == settled->flags && f->max_depth == settled->max_depth && rounds_to_nearest();
}

INLINE bool is_blank_from(const lj_follower *f, size_t at) {
    while (at < f->length && is_space(f->input[at]))
        at++;
    return at == f->length;
}

bool lj_follow_text(libjson_doc *doc, const uint8_t *text, size_t length,
                    const libjson_parse_options *settled, const lj_program *program, void *result) {
    if (unlikely(!is_ready_for_texts(doc, settled, program)) &&
        !lj_get_ready(doc, &(lj_input_span){NULL, 0, WHOLE_TEXTS, SPAN_OF_VALUES}, settled,
                      program))
        return false;
    lj_follower *f = doc->follower.state;
    if (f->tape && unlikely(!lj_tape_start(f->tape, length)))
        return cannot_start(doc);
    set_input(f, text, length);
    const lj_arena_mark mark = doc->arena.top;
    const size_t end = run_follower(f, 0, length, result);
    const bool is_whole = end && is_blank_from(f, end);
    if (likely(is_whole && !doc->deferred_count)) {
        policy_settle(&doc->policy, follower_balance(f, end) - COST_OF_TEXT);
    } else if (!lj_finish_following(f, is_whole ? end : 0)) {
        doc->arena.top = mark;
        return false;
    }
    return true;
}
