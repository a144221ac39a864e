/* What the follower has learned, in memory of a fixed size. When the steps fill theirs they are
 * dropped, which can be done in the middle of a text, since the scopes say where it is. When the
 * scopes fill theirs, the text is given up and all is dropped. */
#include "simd/follow/model.h"

_Static_assert(sizeof(lj_model) <= 256 << 10, "the bound that docs/internals.md states");

/* ---- Making steps ---- */

/* In its memory a step may have its leaf's entries before it, and those of its glue after it. */
static size_t size_of_entries(size_t count) {
    return offsetof(lj_glue_entries, groups) +
           round_up(count, ENTRIES_AT_ONCE) / ENTRIES_AT_ONCE * sizeof(lj_entry_group);
}

static size_t size_of_step(size_t length) {
    return round_up(sizeof(lj_step) + length, 32);
}

static size_t size_of_details(size_t action_count) {
    return sizeof(lj_details) + action_count * sizeof(lj_action);
}

/* This also leaves room to read a whole block from its glue. */
static bool has_room_for_step(const lj_model *model, const lj_draft *d) {
    return model->steps_used + sizeof(lj_leaf_entries) + size_of_step(d->length) +
                   sizeof(lj_glue_entries) <=
               sizeof model->steps &&
           model->details_used + size_of_details(d->action_count) <= sizeof model->details;
}

static lj_step *never_step(lj_model *model) {
    return (lj_step *)(void *)(model->steps + sizeof(lj_leaf_entries));
}

static void *take_step_memory(lj_model *model, size_t size) {
    model->steps_used += size;
    return model->steps + model->steps_used - size;
}

/* Takes the key of the leaf off the entries of the glue, and stores the rest. */
static lj_leaf_entries store_entries(lj_model *model, const lj_draft *d) {
    const lj_glue_entries *all = d->entries;
    lj_leaf_entries own = {.count = d->leaf <= SKIP_BOOL};
    size_t count = all->count;
    own.kinds = d->leaf == SKIP_NUMBER     ? TAPE_INT64
                : d->to.after == AFTER_KEY ? TAPE_STRING | TAPE_MARK
                                           : TAPE_STRING;
    if (own.count && count && all->kinds[count - 1] == (TAPE_STRING | TAPE_MARK)) {
        count--;
        own = (lj_leaf_entries){own.kinds << 8 | all->kinds[count],
                                all->groups[count / ENTRIES_AT_ONCE].words[count % ENTRIES_AT_ONCE],
                                .count = 2};
    }
    if (count) {
        lj_glue_entries *rest =
            memcpy(take_step_memory(model, size_of_entries(count)), all, size_of_entries(count));
        rest->count = (uint32_t)count;
        own.of_glue = rest;
    }
    return own;
}

const uint8_t lj_leaf_bytes[256] = {
    ['-'] = STARTS_NUMBER, ['0'] = STARTS_NUMBER, ['1'] = STARTS_NUMBER, ['2'] = STARTS_NUMBER,
    ['3'] = STARTS_NUMBER, ['4'] = STARTS_NUMBER, ['5'] = STARTS_NUMBER, ['6'] = STARTS_NUMBER,
    ['7'] = STARTS_NUMBER, ['8'] = STARTS_NUMBER, ['9'] = STARTS_NUMBER, ['t'] = STARTS_BOOL,
    ['f'] = STARTS_BOOL};

static uint8_t start_of(uint8_t leaf) {
    if (leaf == SKIP_NUMBER || (leaf >= TAKE_INTEGER && leaf <= TAKE_NUMBER))
        return STARTS_NUMBER;
    return leaf == SKIP_BOOL || leaf == TAKE_BOOL ? STARTS_BOOL : 0;
}

static lj_step *make_step(lj_model *model, const lj_draft *d) {
    lj_details *details = (void *)(model->details + model->details_used);
    model->details_used += size_of_details(d->action_count);
    *details = (lj_details){d->target,       d->shape,   d->leaf, .acts = d->action_count != 0,
                            .from = d->from, .to = d->to};
    for (size_t i = 0; i < d->action_count; i++) {
        details->actions[i] = d->actions[i];
        details->actions[i].is_last = i + 1 == d->action_count;
    }

    lj_leaf_entries *entries = d->entries ? take_step_memory(model, sizeof *entries) : NULL;
    lj_step *step = take_step_memory(model, size_of_step(d->length));
    *step = (lj_step){never_step(model),
                      details,
                      (uint32_t)first_bits(d->length),
                      .gain = (int16_t)d->gain,
                      .length = (uint16_t)d->length,
                      .start = start_of(d->leaf),
                      .confidence = FIRST_CONFIDENCE};
    memset((uint8_t *)memcpy(step->glue, d->glue, d->length) + d->length, 0, 64);
    if (entries) {
        *entries = store_entries(model, d);
        details->acts = entries->of_glue != NULL;
    }
    set_handler(step, d->leaf < SKIP_BOOL ? ADAPT : d->leaf);
    return step;
}

static const uint8_t no_glue[8];

static void drop_steps(lj_model *model) {
    memset(model->step_chains, 0, sizeof model->step_chains);
    model->steps_used = model->details_used = 0;
    static const lj_glue_entries no_entries;
    make_step(
        model,
        &(lj_draft){.glue = no_glue, .leaf = NEVER, .entries = (lj_glue_entries *)&no_entries});
    model->start = NULL;
    for (size_t i = 0; i < COUNT_OF(model->scope_chains); i++)
        for (lj_scope *scope = model->scope_chains[i]; scope; scope = scope->same_hash)
            scope->variety = is_map(scope) ? scope->variety : 0;
}

void lj_model_clear(lj_model *model) {
    memset(model->scope_chains, 0, sizeof model->scope_chains);
    model->scopes_used = 0;
    model->deepest = 0;
    model->is_full = false;
    drop_steps(model);
}

/* ---- Scopes ---- */

static bool is_like(const lj_scope *a, const lj_scope *b) {
    return a->parent == b->parent && a->name == b->name && a->shape == b->shape &&
           a->position == b->position && a->is_object == b->is_object;
}

static bool has_room_for_scope(const lj_model *model, size_t size) {
    return size <= sizeof model->scopes - model->scopes_used;
}

lj_scope *lj_find_scope(lj_model *model, const lj_scope *like) {
    const uint64_t hash = stir(stir((uintptr_t)like->parent + like->position) ^ like->name);
    lj_scope **chain = &model->scope_chains[hash % COUNT_OF(model->scope_chains)];
    for (lj_scope *scope = *chain; scope; scope = scope->same_hash)
        if (is_like(scope, like))
            return scope;

    const size_t size = sizeof(lj_scope) + seen_words(like->shape) * sizeof *like->seen;
    if (!has_room_for_scope(model, size)) {
        model->is_full = true;
        return NULL;
    }
    lj_scope *scope = (void *)(model->scopes + model->scopes_used);
    model->scopes_used += size;
    memcpy(scope, like, sizeof *scope);
    scope->same_hash = *chain;
    if (scope->parent)
        scope->parent->variety += VARIETY_OF_CONTAINER;
    model->deepest = scope->depth > model->deepest ? scope->depth : model->deepest;
    return *chain = scope;
}

/* ---- Finding steps ---- */

static bool is_step_for(const lj_step *step, const lj_draft *d, uint64_t hash) {
    const lj_details *known = step->details;
    return known->hash == hash && step->length == d->length && known->leaf == d->leaf &&
           known->from.scope == d->from.scope && known->from.position == d->from.position &&
           known->from.after == d->from.after && known->to.after == d->to.after &&
           !memcmp(step->glue, d->glue, d->length);
}

/* A first successor is expected at once. Any other has to earn that: see `miss`. */
static void link_steps(lj_model *model, lj_step *last, lj_step *step) {
    lj_step **alternatives = last->details->alternatives;
    if (last->next == never_step(model)) {
        last->next = step;
        return;
    }
    memmove(alternatives + 1, alternatives, (ALTERNATIVES - 1) * sizeof(lj_step *));
    alternatives[0] = step;
}

lj_step *lj_find_step(lj_model *model, lj_step *last, const lj_draft *draft) {
    const uint64_t hash = quick_hash(draft->glue, draft->length,
                                     stir((uintptr_t)draft->from.scope + draft->from.position));
    lj_step **chain = &model->step_chains[hash % MODEL_CHAINS], *step = *chain;
    while (step && !is_step_for(step, draft, hash))
        step = step->details->same_hash;
    if (!step) {
        if (!has_room_for_step(model, draft)) {
            drop_steps(model);
            last = NULL;
        }
        step = make_step(model, draft);
        step->details->hash = hash;
        step->details->same_hash = *chain;
        *chain = step;
        draft->to.scope->variety++;
    }
    if (last)
        link_steps(model, last, step);
    return step;
}

lj_step *lj_find_start(lj_model *model, uint64_t root_name, uint32_t max_depth) {
    if (model->is_full || model->deepest > max_depth ||
        !has_room_for_scope(model, sizeof(lj_scope)))
        lj_model_clear(model);
    const lj_state state = {lj_find_scope(model, &(lj_scope){.name = root_name}), 0, AFTER_NOTHING};
    model->root_name = root_name;
    lj_step *start = lj_find_step(model, NULL, &(lj_draft){state, state, no_glue, .leaf = NEVER});
    return model->start = start;
}
