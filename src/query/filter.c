/* The expressions of a filter. What the RFC calls Nothing is undefined here. */
#include "core/utf8.h"
#include "dom/node.h"
#include "query/regex.h"
#include "query/search.h"

/* Going through this much text counts as a step. */
enum { BYTES_IN_A_STEP = 32 };

/* ---- Routes ---- */

INLINE libjson_value start_of(const libjson_search *s, const lj_route *route, libjson_value current,
                              const lj_segment **segments) {
    const bool is_picked = s->fields && route->has_field;
    *segments = is_picked ? route->after_field : route->segments;
    return is_picked ? s->fields[route->field] : route->is_absolute ? s->root : current;
}

static size_t follow_route(libjson_search *s, const lj_route *route, libjson_value current,
                           size_t most, libjson_value *last) {
    const lj_segment *segments;
    const libjson_value from = start_of(s, route, current, &segments);
    if (route->is_singular)
        return !is_undefined(*last = lj_find_singular(s, segments, from));
    const size_t base = s->depth;
    size_t count = 0;
    lj_begin_walk(s, segments, from);
    for (libjson_value match; count < most && !is_undefined(match = lj_next_match(s, base));
         count++)
        *last = match;
    s->depth = base;
    return count;
}

/* How many matches it has, up to `most`; `last` gets the last of those. */
static size_t count_matches(libjson_search *s, const lj_route *route, libjson_value current,
                            size_t most, libjson_value *last) {
    if (!route->constant)
        return follow_route(s, route, current, most, last);
    struct lj_constant *found = &s->constants[route->constant - 1];
    const uint64_t bit = UINT64_C(1) << (route->constant - 1);
    if (!(s->known & bit)) {
        found->last = UNDEFINED;
        found->count = follow_route(s, route, current, most, &found->last);
        s->known |= bit;
    }
    *last = found->last;
    return found->count;
}

/* ---- Values ---- */

static libjson_value length_of_value(libjson_search *s, libjson_value value) {
    if (libjson_kind_of(value) != LIBJSON_STRING && !is_container(value))
        return UNDEFINED;
    size_t length = libjson_size(value);
    libjson_value key, member;
    if (type_of(value) == TYPE_NODE_OBJECT && search_spend(s, length / 8))
        for (size_t position = 0; next_child(value, &position, &key, &member);)
            length -= is_undefined(member);
    if (!is_container(value) && search_spend(s, length_of(value) / BYTES_IN_A_STEP))
        for (size_t i = 0; i < length_of(value); i++)
            length += !is_continuation(text_of(value)[i]);
    return word_value(TYPE_INT64, length);
}

static libjson_value call(libjson_search *s, const lj_expression *e, libjson_value current);

INLINE libjson_value value_of(libjson_search *s, const lj_expression *e, libjson_value current) {
    if (e->op != OP_ROUTE || e->route.constant)
        return e->op == OP_LITERAL ? e->literal : call(s, e, current);
    const lj_segment *segments;
    const libjson_value from = start_of(s, &e->route, current, &segments);
    return segments ? lj_find_singular(s, segments, from) : from;
}

static libjson_value call(libjson_search *s, const lj_expression *e, libjson_value current) {
    libjson_value match = UNDEFINED;
    if (e->op == OP_ROUTE)
        return count_matches(s, &e->route, current, 1, &match) ? match : UNDEFINED;
    if (e->op == OP_LENGTH)
        return length_of_value(s, value_of(s, e->operands, current));
    const size_t count =
        count_matches(s, &e->operands->route, current, e->op == OP_COUNT ? SIZE_MAX : 2, &match);
    return e->op == OP_COUNT ? word_value(TYPE_INT64, count) : count == 1 ? match : UNDEFINED;
}

/* ---- Comparisons ---- */

/* -1, 0 or 1; or UNORDERED, unless they are two numbers or two strings. Bytes of UTF-8 have the
 * order of their characters. */
INLINE int order_of(libjson_search *s, libjson_value a, libjson_value b) {
    const libjson_kind kind = libjson_kind_of(a);
    if (kind != libjson_kind_of(b) || (kind != LIBJSON_NUMBER && kind != LIBJSON_STRING))
        return UNORDERED;
    if (kind == LIBJSON_NUMBER) {
        if (unlikely(is_number_text(a) || is_number_text(b)))
            search_spend(s, (length_of(a) + length_of(b)) / 8);
        return lj_compare_numbers(a, b);
    }
    const size_t common = min_size(length_of(a), length_of(b));
    const int order =
        search_spend(s, common / BYTES_IN_A_STEP) ? memcmp(text_of(a), text_of(b), common) : 0;
    return order ? (order < 0 ? -1 : 1)
                 : (length_of(a) > length_of(b)) - (length_of(a) < length_of(b));
}

static NOINLINE bool are_equal_in_depth(libjson_search *s, libjson_value a, libjson_value b) {
    bool are_equal = false;
    uint64_t steps = 0;
    const libjson_status status = lj_equal(&s->work, a, b, &are_equal, &steps);
    if (status)
        return search_fail(s, lj_fail_plainly(&s->work.error, status));
    return search_spend(s, steps) && are_equal;
}

INLINE bool compare(libjson_search *s, const lj_expression *e, libjson_value current) {
    const libjson_value a = value_of(s, e->operands, current),
                        b = value_of(s, e->operands->next, current);
    if (libjson_kind_of(a) != libjson_kind_of(b))
        return false;
    if (libjson_kind_of(a) != LIBJSON_NUMBER && libjson_kind_of(a) != LIBJSON_STRING)
        return e->op != OP_LESS &&
               (libjson_kind_of(a) <= LIBJSON_BOOL ? type_of(a) == type_of(b)
                                                   : are_equal_in_depth(s, a, b));
    if (e->op == OP_EQUAL && libjson_kind_of(a) == LIBJSON_STRING && length_of(a) != length_of(b))
        return false;
    const int order = order_of(s, a, b);
    return (order == 0 && e->op != OP_LESS) || (order == -1 && e->op != OP_EQUAL);
}

/* ---- Regular expressions ---- */

void lj_release_pattern(libjson_search *s) {
    lj_release_regex(&s->query->engine, &s->regex);
    s->pattern = UNDEFINED;
}

static lj_regex regex_for(libjson_search *s, libjson_value pattern, bool is_whole) {
    if (!is_undefined(s->pattern) && s->pattern_is_whole == is_whole &&
        has_text(pattern, text_of(s->pattern), length_of(s->pattern)))
        return s->regex;
    lj_release_pattern(s);
    uint64_t steps = 0;
    if (search_spend(s, 64 + length_of(pattern)))
        search_fail(
            s, lj_compile_regex(&s->work, &s->query->engine, pattern, is_whole, &s->regex, &steps));
    search_spend(s, steps > length_of(pattern) ? steps - length_of(pattern) : 0);
    s->pattern = pattern;
    s->pattern_is_whole = is_whole;
    return s->regex;
}

/* A match counts as a step for each byte, or as those that the engine has taken if they are more.
 * Whatever max_work is, it may take only its pace for each byte, and the search's spare steps. */
static bool run_regex(libjson_search *s, lj_regex regex, libjson_value text) {
    const uint64_t least = 16 + (uint64_t)length_of(text),
                   allowed = s->spare_steps + lj_pace_among(regex, s->query->regex_count) * least;
    if (!search_spend(s, least))
        return false;
    const bool is_limited = s->work_left < allowed - least;
    const uint64_t given = is_limited ? s->work_left + least : allowed;
    uint64_t left = given;
    bool found = false;
    const libjson_status status =
        lj_match_regex(&s->work, &s->query->engine, regex, text, &left, &found);
    if (status == LIBJSON_ERROR_WORK && is_limited && s->query->engine.meter)
        return lj_search_exhausted(s);
    const uint64_t used = given - left;
    s->spare_steps = at_most(allowed - used, SPARE_STEPS);
    search_fail(s, status);
    return search_spend(s, used > least ? used - least : 0) && found;
}

static NOINLINE bool matches(libjson_search *s, const lj_expression *e, libjson_value current) {
    const lj_expression *second = e->operands->next;
    const libjson_value text = value_of(s, e->operands, current),
                        pattern = value_of(s, second, current);
    if (libjson_kind_of(text) != LIBJSON_STRING || libjson_kind_of(pattern) != LIBJSON_STRING)
        return false;
    const lj_regex regex =
        second->op == OP_LITERAL ? e->regex : regex_for(s, pattern, e->op == OP_MATCH);
    return regex.compiled && run_regex(s, regex, text);
}

/* ---- Logic ---- */

bool lj_filter_holds(libjson_search *s, const lj_expression *filter, libjson_value current) {
    if (!search_spend(s, 1))
        return false;
    switch (filter->op) {
    case OP_OR:
    case OP_AND:
        for (const lj_expression *e = filter->operands; e; e = e->next)
            if (lj_filter_holds(s, e, current) == (filter->op == OP_OR))
                return filter->op == OP_OR;
        return filter->op == OP_AND;
    case OP_NOT: return !lj_filter_holds(s, filter->operands, current);
    case OP_MATCH:
    case OP_SEARCH: return matches(s, filter, current);
    case OP_ROUTE: return count_matches(s, &filter->route, current, 1, &(libjson_value){0}) != 0;
    default: return compare(s, filter, current);
    }
}
