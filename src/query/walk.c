/* Segments, depth first, with a stack of visits in place of recursion. */
#include "dom/node.h"
#include "dom/trail.h"
#include "query/search.h"

INLINE lj_visit *visit_at(const libjson_search *s, size_t level) {
    return (lj_visit *)s->visits.data + level;
}

/* ---- Children ---- */

/* A container that has outlived its parse ends the search. */
INLINE libjson_value checked(libjson_search *s, libjson_value value) {
    if (likely(!is_dead(value)))
        return value;
    search_fail(s, lj_fail_with(&s->work.error, unless_dead(value)));
    return UNDEFINED;
}

/* A parsed container is scanned for a child, but that takes far less than visiting those that it
 * passes. */
enum { SCANNED_IN_A_STEP = 8 };

static bool is_flat(libjson_value array) {
    return is_node(array) ||
           low_half(tape_of(array)->words[index_of(array)]) == libjson_size(array) + 1;
}

/* For a name or an index. */
static libjson_value select_one(libjson_search *s, const lj_selector *selector, libjson_value from,
                                libjson_value *key) {
    const int64_t size = (int64_t)libjson_size(from),
                  index = selector->start + (selector->start < 0 ? size : 0);
    if (selector->kind == SELECT_NAME) {
        *key = selector->name;
        return is_object(from) &&
                       search_spend(s, is_node(from) ? 0 : (uint64_t)size / SCANNED_IN_A_STEP)
                   ? checked(s, libjson_get_n(from, key->as_.text_, length_of(*key)))
                   : UNDEFINED;
    }
    *key = index_step((size_t)index);
    return is_array(from) && index >= 0 && index < size &&
                   search_spend(s, is_flat(from) ? 0 : (uint64_t)index / SCANNED_IN_A_STEP)
               ? checked(s, null_for_hole(libjson_get_at(from, (size_t)index)))
               : UNDEFINED;
}

libjson_value lj_find_singular(libjson_search *s, const lj_segment *segments, libjson_value from) {
    libjson_value key;
    for (; segments && search_spend(s, 1) && !is_undefined(from); segments = segments->next)
        from = select_one(s, segments->selectors, from, &key);
    return from;
}

static libjson_value next_of_all(libjson_search *s, lj_visit *v, libjson_value *key) {
    libjson_value child;
    while (search_spend(s, 1) && next_child(v->value, &v->position, key, &child)) {
        if (is_array(v->value)) {
            *key = index_step((size_t)v->index++);
            return checked(s, null_for_hole(child));
        }
        if (!is_undefined(child))
            return checked(s, child);
    }
    return UNDEFINED;
}

/* ---- Slices, as in section 2.3.4.2.2 of the RFC ---- */

static int64_t clamp_bound(int64_t bound, int64_t size, int64_t lowest) {
    bound += bound < 0 ? size : 0;
    return bound < lowest ? lowest : bound > size + lowest ? size + lowest : bound;
}

/* From one element to another, either way. On a tape, a closing bracket has the way back to its
 * partner. */
static void move_to(libjson_search *s, lj_visit *v, int64_t index) {
    if (is_flat(v->value)) {
        v->position = (size_t)(v->index = index);
        return;
    }
    const lj_tape *tape = tape_of(v->value);
    const size_t first = index_of(v->value) + 1;
    size_t entry = first + v->position;
    search_spend(s, (uint64_t)(index > v->index ? index - v->index : v->index - index) /
                        SCANNED_IN_A_STEP);
    for (; v->index < index; v->index++)
        entry = tape_skip(tape, entry);
    for (; v->index > index; v->index--)
        entry -= 1 + (tape_closes(tape->kinds[entry - 1]) ? low_half(tape->words[entry - 1]) : 0);
    v->position = entry - first;
}

static libjson_value next_of_slice(libjson_search *s, lj_visit *v, libjson_value *key) {
    const lj_selector *slice = v->selector;
    const bool is_backward = slice->step < 0;
    int64_t index = v->index + slice->step;
    if (!v->has_begun) {
        const int64_t size = (int64_t)libjson_size(v->value), lowest = -(int64_t)is_backward;
        index = slice->start != NO_BOUND ? clamp_bound(slice->start, size, lowest)
                : is_backward            ? size - 1
                                         : 0;
        v->stop = slice->end != NO_BOUND ? clamp_bound(slice->end, size, lowest)
                  : is_backward          ? -1
                                         : size;
    }
    if (!is_array(v->value) || !slice->step || (is_backward ? index <= v->stop : index >= v->stop))
        return UNDEFINED;
    move_to(s, v, index);
    libjson_value element = UNDEFINED;
    next_child(v->value, &(size_t){v->position}, key, &element);
    *key = index_step((size_t)index);
    return checked(s, null_for_hole(element));
}

/* ---- The walk ---- */

/* A filter may move the stack, so this finds its visit anew each time. */
static libjson_value next_of_filter(libjson_search *s, size_t level, libjson_value *key) {
    libjson_value child;
    do
        child = next_of_all(s, visit_at(s, level), key);
    while (!is_undefined(child) &&
           !lj_filter_holds(s, visit_at(s, level)->selector->filter, child));
    return child;
}

static libjson_value next_selected(libjson_search *s, size_t level, libjson_value *key) {
    lj_visit *v = visit_at(s, level);
    switch (v->selector->kind) {
    case SELECT_SLICE: return next_of_slice(s, v, key);
    case SELECT_ALL: return next_of_all(s, v, key);
    case SELECT_FILTER: return next_of_filter(s, level, key);
    default: return v->has_begun ? UNDEFINED : select_one(s, v->selector, v->value, key);
    }
}

static libjson_value next_container(libjson_search *s, lj_visit *v, libjson_value *key) {
    libjson_value child;
    do
        child = next_of_all(s, v, key);
    while (!is_undefined(child) && !is_container(child));
    return child;
}

/* Descending through a cycle would never end. It shows as a container that comes again, and
 * comparing each with the one that is half as deep is sure to find one (Floyd's method). */
static bool closes_cycle(const libjson_search *s, size_t base, const lj_segment *segment,
                         libjson_value container) {
    const lj_visit *halfway = visit_at(s, base + (s->depth - base) / 2);
    return halfway->segment == segment && is_identical(halfway->value, container);
}

static bool push(libjson_search *s, const lj_segment *segment, libjson_value key,
                 libjson_value value) {
    if (!lj_buffer_reserve(&s->work.allocator, &s->visits,
                           size_of_many(s->depth + 1, sizeof(lj_visit))))
        return search_fail(s, lj_fail_plainly(&s->work.error, LIBJSON_ERROR_MEMORY));
    *visit_at(s, s->depth++) =
        (lj_visit){value, key, segment, .selector = segment ? segment->selectors : NULL};
    return true;
}

bool lj_begin_walk(libjson_search *s, const lj_segment *segments, libjson_value from) {
    return !is_undefined(from) && push(s, segments, UNDEFINED, from);
}

/* Takes the top visit one step further. */
static void advance(libjson_search *s, size_t base) {
    const size_t level = s->depth - 1;
    lj_visit *v = visit_at(s, level);
    libjson_value key, child = UNDEFINED;
    if (v->selector && is_container(v->value)) {
        child = next_selected(s, level, &key);
        v = visit_at(s, level);
        v->has_begun = true;
        if (is_undefined(child))
            *v = (lj_visit){v->value, v->key, v->segment, .selector = v->selector->next};
        else
            push(s, v->segment->next, key, child);
        return;
    }
    if (v->segment && v->segment->descends && is_container(v->value))
        child = next_container(s, v, &key);
    if (is_undefined(child))
        s->depth--;
    else if (closes_cycle(s, base, v->segment, child))
        search_fail(s, lj_fail_plainly(&s->work.error, LIBJSON_ERROR_CYCLE));
    else
        push(s, v->segment, key, child);
}

libjson_value lj_next_match(libjson_search *s, size_t base) {
    while (s->depth > base && search_spend(s, 1)) {
        lj_visit *top = visit_at(s, s->depth - 1);
        if (!top->segment && !top->has_begun) {
            top->has_begun = true;
            return top->value;
        }
        advance(s, base);
    }
    return UNDEFINED;
}
