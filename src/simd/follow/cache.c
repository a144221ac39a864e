/* What the follower has learned, in memory of a fixed size. When that is full the steps are
 * dropped, which can be done in the middle of a text, since the scopes say where it is. When the
 * scopes take half, the text is given up and all is dropped. */
#include "simd/follow/follower.h"

_Static_assert(offsetof(lj_step, next) == 64 && sizeof(lj_step) == 128, "a step fills cache lines");

/* Steps leave this much, which is enough for the scopes that one more step can open. */
enum { ROOM_KEPT_FOR_SCOPES = 8 << 10 };

static lj_step *never_step(lj_cache *cache) {
    return (lj_step *)(void *)cache->memory;
}

static void drop_steps(lj_cache *cache) {
    memset(cache->steps, 0, sizeof cache->steps);
    *(lj_step *)memset(cache->memory, 0, sizeof(lj_step) + 64) = (lj_step){.kind = NEVER};
    cache->steps_end = cache->memory + sizeof(lj_step) + 64;
    cache->root_name = 0;
    for (size_t i = 0; i < COUNT_OF(cache->scopes); i++)
        for (lj_scope *scope = cache->scopes[i]; scope; scope = scope->same_hash)
            scope->variety = is_map(scope) ? scope->variety : 0;
}

void lj_cache_clear(lj_cache *cache) {
    memset(cache->scopes, 0, sizeof cache->scopes);
    cache->scopes_start = cache->memory + sizeof cache->memory;
    cache->deepest = 0;
    cache->is_full = false;
    drop_steps(cache);
}

/* ---- Scopes ---- */

static bool is_like(const lj_scope *a, const lj_scope *b) {
    return a->parent == b->parent && a->name == b->name && a->shape == b->shape &&
           a->position == b->position && a->is_object == b->is_object;
}

static bool has_room_for_scope(const lj_cache *cache, size_t size) {
    return (size_t)(cache->scopes_start - cache->memory) >= sizeof cache->memory / 2 + size;
}

lj_scope *lj_find_scope(lj_cache *cache, const lj_scope *like) {
    const uint64_t hash = stir(stir((uintptr_t)like->parent + like->position) ^ like->name);
    lj_scope **chain = &cache->scopes[hash % COUNT_OF(cache->scopes)];
    for (lj_scope *scope = *chain; scope; scope = scope->same_hash)
        if (is_like(scope, like))
            return scope;

    const size_t size = sizeof(lj_scope) + seen_words(like->shape) * sizeof *like->seen;
    if (!has_room_for_scope(cache, size) || cache->scopes_start - size < cache->steps_end) {
        cache->is_full = true;
        return NULL;
    }
    lj_scope *scope = (void *)(cache->scopes_start -= size);
    memcpy(scope, like, sizeof *scope);
    scope->same_hash = *chain;
    if (scope->parent)
        scope->parent->variety += VARIETY_OF_CONTAINER;
    cache->deepest = scope->depth > cache->deepest ? scope->depth : cache->deepest;
    return *chain = scope;
}

/* ---- Steps ---- */

static lj_state *origin_of(const lj_step *step) {
    return (lj_state *)(actions_of(step) + step->action_count);
}

static bool is_step_for(const lj_step *step, const lj_draft *d) {
    const lj_state *from = origin_of(step);
    return step->length == d->length && step->leaf == d->leaf && from->scope == d->from.scope &&
           from->position == d->from.position && from->after == d->from.after &&
           step->to.after == d->to.after && !memcmp(step->glue, d->glue, d->length);
}

static size_t size_of_step(const lj_draft *d) {
    return round_up(sizeof(lj_step) + round_up(d->length + 1, 64) +
                        d->action_count * sizeof(lj_action) + sizeof(lj_state),
                    64);
}

static lj_step *add_step(lj_cache *cache, const lj_draft *d, uint64_t hash) {
    lj_step *step = (void *)cache->steps_end, **chain = &cache->steps[hash % CACHE_CHAINS];
    cache->steps_end += size_of_step(d);
    *step = (lj_step){.same_hash = *chain,
                      .to = d->to,
                      .hash = hash,
                      .next = never_step(cache),
                      .mask = first_bits(d->length),
                      .length = (uint16_t)d->length,
                      .kind = d->action_count ? HAS_ACTIONS : d->leaf,
                      .leaf = d->leaf,
                      .action_count = (uint8_t)d->action_count,
                      .target = d->target,
                      .shape = d->shape};
    memcpy(memset(step->glue, 0, round_up(d->length + 1, 64)), d->glue, d->length);
    for (size_t i = 0; i < d->action_count; i++)
        ((lj_action *)actions_of(step))[i] = d->actions[i];
    *origin_of(step) = d->from;
    d->to.scope->variety++;
    return *chain = step;
}

/* A first successor is expected at once. Any other has to earn that: see `miss`. */
static void link_steps(lj_cache *cache, lj_step *last, lj_step *step) {
    if (last->next == never_step(cache)) {
        last->next = step;
        return;
    }
    memmove(last->alternatives + 1, last->alternatives, (ALTERNATIVES - 1) * sizeof(lj_step *));
    last->alternatives[0] = step;
}

lj_step *lj_find_step(lj_cache *cache, lj_step *last, const lj_draft *draft) {
    const uint64_t hash = quick_hash(draft->glue, draft->length,
                                     stir((uintptr_t)draft->from.scope + draft->from.position));
    lj_step *step = cache->steps[hash % CACHE_CHAINS];
    while (step && (step->hash != hash || !is_step_for(step, draft)))
        step = step->same_hash;
    if (!step && size_of_step(draft) + ROOM_KEPT_FOR_SCOPES >
                     (size_t)(cache->scopes_start - cache->steps_end)) {
        drop_steps(cache);
        last = NULL;
    }
    step = step ? step : add_step(cache, draft, hash);
    if (last)
        link_steps(cache, last, step);
    return step;
}

lj_step *lj_find_start(lj_follower *f, const lj_program *program) {
    lj_cache *cache = &f->cache;
    if (cache->is_full || cache->deepest > f->max_depth ||
        !has_room_for_scope(cache, sizeof(lj_scope)) ||
        (size_t)(cache->scopes_start - cache->steps_end) < sizeof(lj_scope))
        lj_cache_clear(cache);
    const uint64_t name = root_name_of(f, program);
    const lj_state state = {lj_find_scope(cache, &(lj_scope){.name = name}), 0, AFTER_NOTHING};
    static const uint8_t no_glue[8];
    cache->start = lj_find_step(cache, NULL, &(lj_draft){state, state, no_glue, .leaf = NEVER});
    cache->root_name = name;
    return cache->start;
}
