/* Decides whether lines can be read as a table, and plans its columns. See table.h. */
#include "simd/follow/follower.h"
#include "simd/kernel.h"

/* Returns false unless the action only finds a place in the result, or checks for members. */
static bool act_for_all_rows(const lj_action *a) {
    if (a->operation == OPEN_STRUCT)
        open_struct(a->of.scope, address_of(&a->target));
    if (a->operation == OPEN_STRUCT || a->operation == MARK)
        return claim_target(&a->target);
    return a->operation == CLOSE_STRUCT && is_complete(a->of.scope);
}

/* The step's actions come out the same in every row, so they are done once, here. */
static bool aim_column(const lj_follower *f, lj_column *c) {
    const lj_details *d = c->step->details;
    for (size_t i = 0; d->acts && (!i || !d->actions[i - 1].is_last); i++)
        if (!act_for_all_rows(&d->actions[i]))
            return false;
    if (!is_taken(c->leaf))
        return c->leaf != NO_LEAF && c->leaf != NEVER;
    c->offset = (uintptr_t)*d->target.base - (uintptr_t)f->result + d->target.offset;
    return d->shape->form != FORM_CODEC && claim_target(&d->target);
}

static bool is_stop(uint8_t byte) {
    return byte == '"' || byte < ' ';
}

/* The first glue of a row is found by the LF before it, and any other by its own first stop. */
static bool place_column(lj_table *table, lj_column *c) {
    const lj_step *step = c->step;
    int32_t lead = 0;
    while (lead < step->length && !is_stop(step->glue[lead]))
        lead++;
    c->glue = (lj_landmark){0, 1};
    if (c != table->columns) {
        if (lead == step->length || lead >= TABLE_MARGIN)
            return false;
        c[-1].end = c->glue = (lj_landmark){(uint32_t)table->stops_in_row + 1, -lead};
    }
    c->start = (lj_landmark){c->glue.stop, c->glue.distance + step->length};
    for (size_t i = 0; i < step->length; i++)
        table->stops_in_row += is_stop(step->glue[i]);
    return !memchr(step->glue, '\\', step->length); /* which could make a quote no stop */
}

static size_t most_rows(const lj_follower *f, size_t numbers) {
    const size_t by_stops = MOST_TABLE_STOPS / max_size(f->table.stops_in_row, 1),
                 by_numbers = MOST_TABLE_NUMBERS / max_size(numbers, 1),
                 by_results = TABLE_RESULTS / max_size(f->program->size, 1);
    return min_size(by_stops, min_size(by_numbers, by_results));
}

/* A step passes a short, steady leaf more quickly than a table does, and any other more slowly. The
 * proportions were fitted to timings, and depend on how quickly the kernel lists stops. */
static bool beats_steps(const lj_table *table) {
    size_t steady = 0;
    for (size_t i = 0; i < table->column_count; i++) {
        const lj_step *step = table->columns[i].step;
        const enum lj_leaf way = step->way_after_actions;
        steady += way >= STEADY_STRING && way <= LEAP && way != STEADY_LONG_STRING &&
                  step->steadiness > FIRST_STEADINESS - WRONG_GUESS;
    }
    const size_t others = table->column_count - 1 - steady;
    return lj_active_kernel()->has_quick_batches ? 3 * others >= steady : others >= 2 * steady;
}

bool lj_plan_table(lj_follower *f) {
    lj_table *table = &f->table;
    if (!f->cache.start || f->program->size > TABLE_RESULTS / FEWEST_ROWS)
        return false;
    f->result = table->text; /* only to measure the offsets from */
    table->stops_in_row = table->column_count = 0;
    size_t numbers = 0;
    for (const lj_step *step = f->cache.start->next; table->column_count < MOST_COLUMNS;
         step = step->next) {
        lj_column *c = &table->columns[table->column_count++];
        *c = (lj_column){step, .leaf = step->details->leaf};
        if (!aim_column(f, c) || !place_column(table, c))
            return false;
        if (c->leaf == END_OF_ROOT)
            return (table->most_rows = most_rows(f, numbers)) >= FEWEST_ROWS && beats_steps(table);
        numbers += step->start == STARTS_NUMBER;
    }
    return false;
}
