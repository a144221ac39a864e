#include "parse/follow.h"

/* ---- The follower's memory ---- */

static bool reserve_follower(libjson_doc *doc) {
    return lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_FOLLOWER],
                             sizeof(lj_follower) + _Alignof(lj_follower));
}

static COLD lj_follower *make_follower(libjson_doc *doc) {
    if (!reserve_follower(doc))
        return NULL;
    uint8_t *block = doc->scratch[SCRATCH_FOLLOWER].data;
    lj_follower *f = memset(block + (-(uintptr_t)block & (_Alignof(lj_follower) - 1)), 0,
                            offsetof(lj_follower, cache));
    f->doc = doc;
    lj_cache_clear(&f->cache);
    return doc->follower.state = f;
}

/* So that the document need not grow when it comes to want this much. */
static void make_room(libjson_doc *doc, size_t size) {
    const lj_arena_mark mark = doc->arena.top;
    (void)lj_doc_take(doc, size);
    doc->arena.top = mark;
}

enum { MOST_PREPARED = 2 << 20 };

void lj_prepare_follower(libjson_doc *doc, const lj_program *program, size_t length) {
    if (doc->follower.may_allocate || !reserve_follower(doc))
        return;
    doc->follower.may_allocate = true;
    /* Strings are copied, and lists grow. */
    make_room(doc, min_size(length + 3 * lj_arena_size(&doc->arena), MOST_PREPARED));
    if (program->defers) {
        (void)lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_SPANS], length + 2);
        (void)lj_buffer_reserve(
            &doc->allocator, &doc->scratch[SCRATCH_CHORES],
            at_most(size_of_many(length / 4 + 16, sizeof(lj_chore)), MOST_PREPARED));
    }
}

/* ---- Chores ---- */

/* Parses all the spans together, as the elements of one array. */
static bool parse_spans(lj_follower *f, lj_chore *chores) {
    libjson_doc *doc = f->doc;
    size_t size = 1;
    for (size_t i = 0; i < f->chore_count; i++)
        size += is_undefined(chores[i].value) ? chores[i].end - chores[i].start + 1 : 0;
    if (size == 1)
        return true;
    doc->follower.credit -= (int64_t)size; /* these bytes are parsed twice */
    if (size > LONGEST_TEXT ||
        !lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_SPANS], size))
        return false;
    uint8_t *text = doc->scratch[SCRATCH_SPANS].data, *to = text;
    for (const lj_chore *c = chores; c < chores + f->chore_count; c++) {
        if (is_undefined(c->value)) {
            *to = ',';
            to = (uint8_t *)memcpy(to + 1, f->input + c->start, c->end - c->start) +
                 (c->end - c->start);
        }
    }
    *text = '[';
    *to = ']';
    if (!lj_active_kernel()->parse(&doc->tape,
                                   &(lj_input){text, size, UINT32_MAX, f->flags | SKIM, NULL}))
        return false;
    for (size_t i = 0, entry = 1; i < f->chore_count; i++) {
        if (is_undefined(chores[i].value)) {
            chores[i].value = tape_value(&doc->tape, entry);
            entry = tape_skip(&doc->tape, entry);
        }
    }
    return true;
}

static NOINLINE bool do_chores(lj_follower *f) {
    libjson_doc *doc = f->doc;
    lj_chore *chores = doc->scratch[SCRATCH_CHORES].data;
    bool done = parse_spans(f, chores);
    for (const lj_chore *c = chores; done && c < chores + f->chore_count; c++)
        done = !f->program->bind(
            doc, c->shape, c->is_default ? libjson_copy(doc, c->value) : c->value, c->to, true);
    f->chore_count = 0;
    lj_error_clear(&doc->error);
    return done;
}

/* ---- Following ---- */

/* Each setback halves what a text earns while the follower rests. */
enum { MOST_SETBACKS = 4 };

const lj_program lj_tape_program = {.id = UINT64_MAX >> 2};

static COLD size_t give_up(libjson_doc *doc, size_t wasted) {
    doc->follower.ready_for = 0;
    doc->follower.credit -= (int64_t)wasted + COST_OF_LEARNING;
    doc->follower.is_resting = doc->follower.credit < COST_OF_LEARNING;
    if (doc->follower.is_resting && doc->follower.setbacks < MOST_SETBACKS &&
        doc->follower.texts >= EARLY_TEXTS / 4)
        doc->follower.setbacks++;
    return 0;
}

/* Undoes the value at `start`, which has been followed up to `f->reached`. */
static COLD size_t take_back(lj_follower *f, size_t start, size_t more_waste) {
    follower_catches_up(f, start);
    const size_t wasted = max_size(f->reached, start) - start;
    f->paid_until = f->reached;
    f->chore_count = 0;
    lj_doc_reset(f->doc);
    if (f->result)
        memset(f->result, 0, f->program->size);
    return give_up(f->doc, wasted + more_waste);
}

INLINE void set_input(lj_follower *f, const uint8_t *text, size_t length) {
    f->input = text;
    f->length = length;
    f->view.origin = SIZE_MAX;
}

bool lj_get_ready(libjson_doc *doc, const lj_track *track, size_t start,
                  const libjson_parse_options *settled, const lj_program *program) {
    lj_follower *f = likely(doc->follower.state) ? doc->follower.state : make_follower(doc);
    if (unlikely(!f || !rounds_to_nearest()))
        return give_up(doc, MOST_CREDIT);
    follower_catches_up(f, f->reached);
    f->paid_until = f->reached = start;
    if (track->name != f->input_name)
        set_input(f, track->text, track->length);
    f->input_name = track->name;
    f->in_lines = track->kind == TRACK_LINES;
    f->max_size = settled->max_size;
    f->max_depth = settled->max_depth;
    f->flags = settled->flags;
    f->no_surrogates = settled->flags & (LIBJSON_REJECT_SURROGATES | LIBJSON_REPLACE_SURROGATES);
    f->tape = program == &lj_tape_program ? &doc->tape : NULL;
    if (f->tape && unlikely(!lj_tape_start(f->tape, track->length)))
        return give_up(doc, 0);
    if (f->in_lines && !f->tape)
        make_room(doc, TABLE_NEEDS);
    f->program = program;
    f->program_id = program->id;
    f->loop = f->tape ? lj_active_kernel()->follow_to_tape : lj_active_kernel()->follow_to_shapes;
    check_start(f);
    doc->follower.is_resting = false;
    doc->follower.ready_for = track->name;
    return true;
}

size_t lj_finish_following(lj_follower *f, size_t start, size_t end) {
    if (!end || end > f->limit || !do_chores(f))
        return take_back(f, start, 0);
    follower_catches_up(f, end);
    return end;
}

/* ---- Whole texts ---- */

/* They all share one name, though not their bytes, so that the set-up lasts from one to the next.
 */
#define WHOLE_TEXTS UINT64_MAX

INLINE bool is_ready_for_texts(const libjson_doc *doc, const libjson_parse_options *settled,
                               const lj_program *program) {
    const lj_follower *f = doc->follower.state;
    return doc->follower.ready_for == WHOLE_TEXTS && f->program_id == program->id &&
           f->flags == settled->flags && f->max_depth == settled->max_depth && rounds_to_nearest();
}

static NOINLINE bool get_ready_for_texts(libjson_doc *doc, const libjson_parse_options *settled,
                                         const lj_program *program) {
    return lj_can_follow(settled) &&
           lj_get_ready(doc, &(lj_track){NULL, 0, WHOLE_TEXTS, TRACK_VALUES}, 0, settled, program);
}

INLINE bool is_blank_from(const lj_follower *f, size_t at) {
    while (at < f->length && is_space(f->input[at]))
        at++;
    return at == f->length;
}

/* Corrects what a text has earned, by costs in cycles that were fitted to timings. The follower
 * starts sooner than the batch parser, which counts unless it keeps missing. But against quick
 * batches only 1/16 is left of the 5/8 that a byte earns, and while keys and brackets come for
 * nothing, each step is dear. */
INLINE int64_t bonus_for_tape(const lj_follower *f) {
    const int64_t length = (int64_t)f->length, entries = (int64_t)f->tape->count;
    return (f->misses < 2 ? 220 : 0) +
           (lj_active_kernel()->has_quick_batches
                ? 6 * entries - 20 * (int64_t)f->steps - length / 2 - length / 16
                : 0);
}

INLINE bool follow_text(libjson_doc *doc, const uint8_t *text, size_t length,
                        const libjson_parse_options *settled, const lj_program *program,
                        void *result) {
    if (unlikely(length > settled->max_size || settled->reviver) ||
        (unlikely(!is_ready_for_texts(doc, settled, program)) &&
         !get_ready_for_texts(doc, settled, program)))
        return false;
    if (program == &lj_tape_program && unlikely(!lj_tape_start(&doc->tape, length)))
        return give_up(doc, 0);
    lj_follower *f = doc->follower.state;
    set_input(f, text, length);
    f->limit = length;
    f->result = result;
    f->paid_until = 0;
    const size_t end = f->loop(f, 0);
    /* A text that is refused also loses what it has just earned, or one that always is would always
     * be tried. */
    if (unlikely(!end || !is_blank_from(f, end) || (f->chore_count && !do_chores(f))))
        return take_back(f, 0, length / 8 >> doc->follower.setbacks);
    if (program == &lj_tape_program)
        doc->follower.credit += bonus_for_tape(f);
    follower_catches_up(f, end);
    if (unlikely(doc->follower.credit < 0))
        give_up(doc, 0);
    return true;
}

bool lj_follow_text(libjson_doc *doc, const lj_passage *passage,
                    const libjson_parse_options *settled, const lj_program *program, void *result) {
    if (passage->encoding.unit > 1)
        return false;
    lj_pass_follower(doc, passage->length);
    return lj_follower_is_awake(doc) &&
           follow_text(doc, passage->text, passage->length, settled, program, result);
}

bool lj_follow_to_tape(libjson_doc *doc, const uint8_t *text, size_t length,
                       const libjson_parse_options *settled) {
    if (!follow_text(doc, text, length, settled, &lj_tape_program, NULL))
        return false;
    doc->root = tape_value(&doc->tape, 0);
    return true;
}
