#include "parse/follow.h"

#include "number/powers.h"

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

enum { MOST_PREPARED = 2 << 20 };

void lj_prepare_follower(libjson_doc *doc, const lj_program *program, size_t length) {
    if (doc->follower.may_allocate || !reserve_follower(doc))
        return;
    doc->follower.may_allocate = true;
    const lj_arena_mark mark = doc->arena.top; /* strings are copied, and lists grow */
    (void)lj_doc_take(doc, min_size(length + 3 * lj_arena_size(&doc->arena), MOST_PREPARED));
    doc->arena.top = mark;
    if (program->defers) {
        (void)lj_buffer_reserve(&doc->allocator, &doc->scratch[SCRATCH_SPANS], length + 2);
        (void)lj_buffer_reserve(
            &doc->allocator, &doc->scratch[SCRATCH_CHORES],
            at_most(size_of_many(length / 4 + 16, sizeof(lj_chore)), MOST_PREPARED));
    }
}

/* ---- The budget ---- */

/* A document that is used again will probably be used often, so its next few texts earn this
 * each. */
enum { EARLY_TEXTS = 32, EARLY_CREDIT = 8192 };

/* Each setback halves what a text earns while the follower rests. */
enum { MOST_SETBACKS = 4 };

void lj_pass_follower(libjson_doc *doc, size_t length) {
    follower_earns(doc, length / 8 >> doc->follower.setbacks);
    if (doc->follower.texts < EARLY_TEXTS && doc->follower.texts++)
        follower_earns(doc, EARLY_CREDIT);
    else if (doc->follower.texts == 1 && doc->follower.credit >= CREDIT_TO_WAKE)
        doc->follower.may_allocate = true;
}

/* ---- Chores ---- */

/* Parses all the spans together, as the elements of one array. */
static bool parse_spans(lj_follower *f, lj_chore *chores, uint32_t flags) {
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
                                   &(lj_input){text, size, UINT32_MAX, flags | SKIM, NULL}))
        return false;
    for (size_t i = 0, entry = 1; i < f->chore_count; i++) {
        if (is_undefined(chores[i].value)) {
            chores[i].value = tape_value(&doc->tape, entry);
            entry = tape_skip(&doc->tape, entry);
        }
    }
    return true;
}

static NOINLINE bool do_chores(lj_follower *f, const lj_program *program, uint32_t flags) {
    libjson_doc *doc = f->doc;
    lj_chore *chores = doc->scratch[SCRATCH_CHORES].data;
    bool done = parse_spans(f, chores, flags);
    for (const lj_chore *c = chores; done && c < chores + f->chore_count; c++)
        done = !program->bind(doc, c->shape, c->is_default ? libjson_copy(doc, c->value) : c->value,
                              c->to, true);
    lj_error_clear(&doc->error);
    return done;
}

/* ---- Following ---- */

const lj_program lj_tape_program = {.id = UINT64_MAX >> 2};

INLINE void set_track(lj_follower *f, const lj_track *track, const libjson_parse_options *settled) {
    if (likely(track->name && track->name == f->input_name))
        return;
    f->input = track->text;
    f->length = track->length;
    f->input_name = track->name;
    f->in_lines = track->kind == TRACK_LINES;
    f->max_depth = settled->max_depth;
    f->no_surrogates = settled->flags & (LIBJSON_REJECT_SURROGATES | LIBJSON_REPLACE_SURROGATES);
    f->view.origin = SIZE_MAX;
}

INLINE bool is_blank_from(const lj_track *track, size_t at) {
    while (at < track->length && is_space(track->text[at]))
        at++;
    return at == track->length;
}

static COLD size_t give_up(libjson_doc *doc, size_t wasted, const lj_program *program,
                           void *result) {
    doc->follower.credit -= (int64_t)wasted + COST_OF_LEARNING;
    doc->follower.is_resting = doc->follower.credit < COST_OF_LEARNING;
    if (doc->follower.is_resting && doc->follower.setbacks < MOST_SETBACKS &&
        doc->follower.texts >= EARLY_TEXTS / 4)
        doc->follower.setbacks++;
    lj_doc_reset(doc);
    if (result)
        memset(result, 0, program->size);
    return 0;
}

/* A whole text that is refused also loses what it has just earned, or one that always is would
 * always be tried. */
static size_t waste_of(const lj_follower *f, const lj_track *track, size_t start, size_t end) {
    return max_size(end ? end : f->reached, start) - start +
           (track->kind == TRACK_TEXT ? track->length / 8 >> f->doc->follower.setbacks : 0);
}

size_t lj_follow(libjson_doc *doc, const lj_track *track, size_t start,
                 const libjson_parse_options *settled, const lj_program *program, void *result) {
    lj_follower *f = likely(doc->follower.state) ? doc->follower.state : make_follower(doc);
    if (unlikely(!f || !rounds_to_nearest()))
        return give_up(doc, MOST_CREDIT, program, result);
    set_track(f, track, settled);
    f->tape = program == &lj_tape_program ? &doc->tape : NULL;
    if (f->tape && unlikely(!lj_tape_start(f->tape, track->length)))
        return give_up(doc, 0, program, result);
    f->root = program->root;
    f->result = result;
    f->chore_count = 0;
    f->paid_until = start;
    doc->follower.is_resting = false;

    f->limit = start + settled->max_size;
    const size_t end = lj_active_kernel()->follow(f, start_step(f, program), start);
    if (unlikely(!end || end > f->limit ||
                 (track->kind == TRACK_TEXT && !is_blank_from(track, end)) ||
                 (f->chore_count && !do_chores(f, program, settled->flags))))
        return give_up(doc, waste_of(f, track, start, end), program, result);
    follower_earns(doc, (end - f->paid_until) / 2);
    if (doc->follower.credit == MOST_CREDIT)
        doc->follower.setbacks = 0;
    if (f->tape)
        doc->root = tape_value(f->tape, 0);
    return end;
}

bool lj_follow_text(libjson_doc *doc, const lj_passage *passage,
                    const libjson_parse_options *settled, const lj_program *program, void *result) {
    if (!lj_can_follow(settled) || passage->length > settled->max_size ||
        passage->encoding.unit > 1)
        return false;
    lj_pass_follower(doc, passage->length);
    const lj_track track = {passage->text, passage->length, 0, TRACK_TEXT};
    return lj_follower_is_awake(doc) && lj_follow(doc, &track, 0, settled, program, result);
}
