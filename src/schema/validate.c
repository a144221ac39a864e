/* Says only yes or no. The class of a value settles most rules without a call, and otherwise leads
 * to a twin of the rule, and to a function that does no more than that twin needs.
 *
 * `marks` is NULL unless a rule further out has unevaluatedItems or unevaluatedProperties. It then
 * has a bit for each child of the value. */
#include "schema/trial.h"

const uint8_t lj_class_of_kind[256] = {
    MARKED_OR_NOT(TAPE_STRING, IS_STRING),
    MARKED_OR_NOT(TAPE_ESCAPED, IS_STRING),
    MARKED_OR_NOT(TAPE_SURROGATES, IS_STRING),
    MARKED_OR_NOT(TAPE_ARRAY, IS_ARRAY),
    MARKED_OR_NOT(TAPE_OBJECT, IS_OBJECT),
    [TAPE_TRUE] = IS_TRUE,
    [TAPE_FALSE] = IS_FALSE,
    [TAPE_NULL] = IS_NULL_VALUE,
    [TAPE_INT64] = IS_INTEGER,
    [TAPE_UINT64] = IS_REAL,
    [TAPE_DOUBLE] = IS_REAL,
    [TAPE_MINUS_ZERO] = IS_REAL,
    [TAPE_ROUNDED] = IS_REAL,
    [TAPE_NUMBER_TEXT] = IS_REAL,
};

static bool holds_with_marks(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks);

/* For a class that the rule does not settle. */
INLINE bool look_into(lj_trial *t, const lj_rule *r, size_t at, uint8_t class) {
    const lj_twin *twin = &r->twins[lowest_bit(class)];
    return unlikely(--t->fuel < t->remember_below) ? lj_check_once(t, twin, at)
                                                   : twin->check(t, twin->rule, at);
}

/* A twin would not set all the marks. */
INLINE bool holds(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    const uint8_t class = class_at(t, at);
    return marks ? r->may & class && holds_with_marks(t, r, at, marks)
                 : r->sure & class || (r->may & class && look_into(t, r, at, class));
}

INLINE bool holds_for_child(lj_trial *t, const lj_rule *r, size_t at) {
    const uint8_t class = class_at(t, at);
    return r->sure & class ||
           (r->may & class && (unlikely(stack_position() < t->stack_floor) && class >= IS_ARRAY
                                   ? lj_put_off(t, r, at)
                                   : look_into(t, r, at, class)));
}

/* ---- Marks ---- */

static size_t words_of_marks(const lj_trial *t, size_t at) {
    return size_at(t, at) / 64 + 1;
}

static uint64_t *take_marks(lj_trial *t, size_t at) {
    const size_t count = words_of_marks(t, at);
    uint64_t *marks = lj_doc_take(t->doc, count * sizeof *marks);
    spend(t, count);
    return marks ? memset(marks, 0, count * sizeof *marks)
                 : (give_up(t, LIBJSON_ERROR_MEMORY), NULL);
}

INLINE void mark(uint64_t *marks, size_t child) {
    if (marks)
        marks[child / 64] |= UINT64_C(1) << child % 64;
}

static void merge_marks(const lj_trial *t, size_t at, uint64_t *marks, const uint64_t *more) {
    for (size_t i = 0; marks && i < words_of_marks(t, at); i++)
        marks[i] |= more[i];
}

static NOINLINE bool marks_if_it_holds(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    const lj_arena_mark before = t->doc->arena.top;
    uint64_t *own = take_marks(t, at);
    const bool verdict = own && holds(t, r, at, own);
    if (verdict)
        merge_marks(t, at, marks, own);
    t->doc->arena.top = before;
    return verdict;
}

/* For a rule that may fail without the value failing. */
INLINE bool try_rule(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    return likely(!marks) ? holds(t, r, at, NULL) : marks_if_it_holds(t, r, at, marks);
}

/* ---- Arrays ---- */

static NOINLINE bool contains_enough(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    marks = r->contains_marks ? marks : NULL;
    const bool counts_all = marks || r->max_contains != SIZE_MAX;
    size_t count = 0;
    for (size_t i = 0, child = at + 1;
         i < size_at(t, at) && (counts_all || count < r->min_contains);
         i++, child = tape_skip(t->tape, child)) {
        if (holds_for_child(t, r->contains, child)) {
            mark(marks, i);
            count++;
        }
    }
    return count >= r->min_contains && count <= r->max_contains;
}

static NOINLINE bool holds_for_array(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    const size_t size = high_half(t->tape->words[at]);
    bool verdict = spend(t, size) && size >= r->min_items && size <= r->max_items;
    size_t i = 0, child = at + 1;
    for (; i < min_size(size, r->prefix.count) && (verdict || marks);
         i++, child = tape_skip(t->tape, child)) {
        verdict &= holds_for_child(t, r->prefix.list[i], child);
        mark(marks, i);
    }
    for (; r->items && i < size && (verdict || marks); i++, child = tape_skip(t->tape, child)) {
        verdict &= holds_for_child(t, r->items, child);
        mark(marks, i);
    }
    if (r->contains && (verdict || marks))
        verdict &= contains_enough(t, r, at, marks);
    return verdict && !(r->is_unique && size > 1 && lj_find_repeat(t, at, (size_t[2]){0}));
}

/* For a rule with no more than `items` and limits on the size. */
static bool check_plain_array(lj_trial *t, const lj_rule *r, size_t at) {
    const size_t size = high_half(t->tape->words[at]), end = at + low_half(t->tape->words[at]);
    if (!spend(t, size) || size < r->min_items || size > r->max_items)
        return false;
    for (size_t child = at + 1; child < end; child = tape_skip(t->tape, child))
        if (!holds_for_child(t, r->items, child))
            return false;
    return true;
}

/* ---- Objects ---- */

static bool has_all_keys(lj_trial *t, size_t object, const libjson_value *keys, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!has_key(t, object, make_key(keys[i].as_.text_, length_of(keys[i]))))
            return false;
    return true;
}

static NOINLINE bool meets_dependencies(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    bool verdict = true;
    for (const lj_dependency *d = r->dependencies;
         d < r->dependencies + r->dependency_count && (verdict || marks); d++)
        if (has_key(t, at, d->key))
            verdict &= d->rule ? holds(t, d->rule, at, marks)
                               : has_all_keys(t, at, d->needed, d->needed_count);
    return verdict;
}

/* By all the keywords for members. `name` is that of its key. */
static NOINLINE bool holds_for_member(lj_trial *t, const lj_rule *r, const lj_name *name,
                                      size_t key, bool *is_evaluated) {
    bool is_named = name->rule, fits = !is_named || holds_for_child(t, name->rule, key + 1);
    for (size_t i = 0; i < r->pattern_count && t->fuel >= 0; i++) {
        if (lj_matches(t, r->patterns[i].pattern, key)) {
            is_named = true;
            fits = fits && holds_for_child(t, r->patterns[i].rule, key + 1);
        }
    }
    if (!is_named && r->additional)
        fits = holds_for_child(t, r->additional, key + 1);
    *is_evaluated = is_named || r->additional;
    return fits && (!r->property_names || holds(t, r->property_names, key, NULL));
}

INLINE bool member_passes(lj_trial *t, const lj_rule *r, const lj_name *name, size_t at, size_t key,
                          uint8_t class) {
    return name->sure & class ||
           likely(name->only_rule ? holds_for_child(t, name->only_rule, key + 1)
                                  : holds_for_member(t, r, name, key, &(bool){false})) ||
           (t->fuel >= 0 && is_overridden(t, at, key));
}

/* Containers have branches of their own, since the CPU knows a class long before it knows a name.
 */
static bool check_members(lj_trial *t, const lj_rule *r, size_t at) {
    const lj_tape *tape = &(lj_tape){
        .text = t->tape->text, .words = t->tape->words, .kinds = t->tape->kinds}; /* in registers */
    const lj_names names = r->names;
    const size_t end = at + low_half(tape->words[at]);
    uint64_t seen = 0;
    spend(t, high_half(tape->words[at]));
    for (size_t key = at + 1; key < end; key += 2) {
        const libjson_value text = tape_string(tape->text, TYPE_STRING, tape->words[key]);
        const lj_name *name = &names.list[*slot_of_name(names, text_of(text), length_of(text))];
        const uint8_t class = lj_class_of_kind[tape->kinds[key + 1]];
        seen |= name->bit;
        if (class >= IS_ARRAY) {
            if (!member_passes(t, r, name, at, key, class))
                return false;
            key += low_half(tape->words[key + 1]);
        } else if (unlikely(!(name->sure & class)) && !member_passes(t, r, name, at, key, class)) {
            return false;
        }
    }
    return seen == r->required_bits;
}

/* As that, but it goes on after a failure. */
static NOINLINE bool mark_members(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    uint64_t seen = 0;
    bool verdict = true, is_evaluated;
    for (size_t i = 0, key = at + 1; i < size_at(t, at) && spend(t, 2);
         i++, key = tape_skip(t->tape, key + 1)) {
        const lj_name *name = name_at(t, r->names, key);
        seen |= name->bit;
        verdict &= holds_for_member(t, r, name, key, &is_evaluated) || is_overridden(t, at, key);
        mark(is_evaluated ? marks : NULL, i);
    }
    return verdict && seen == r->required_bits;
}

/* As the condition of an `if` mostly is. */
static bool check_one_member(lj_trial *t, const lj_rule *r, size_t at) {
    const lj_name *name = &r->names.list[1];
    const size_t member = tape_find_key(t->tape, at, name->key);
    spend(t, high_half(t->tape->words[at]) / 8);
    return member ? !name->rule || holds_for_child(t, name->rule, member) : !name->bit;
}

static bool has_more_than_members(const lj_rule *r) {
    return r->dependency_count || r->min_properties || r->max_properties != SIZE_MAX ||
           r->required_count > 64;
}

static NOINLINE bool holds_for_object(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    bool verdict = marks ? mark_members(t, r, at, marks) : check_members(t, r, at);
    if (r->dependency_count && (verdict || marks))
        verdict &= meets_dependencies(t, r, at, marks);
    const bool is_limited = r->min_properties || r->max_properties != SIZE_MAX;
    return verdict && !(is_limited && lj_faults_of_size(t, r, at)) &&
           (r->required_count <= 64 ||
            has_all_keys(t, at, r->required + 64, r->required_count - 64));
}

/* ---- Logic ---- */

/* How many hold, counting up to `enough`. */
static size_t count_cases(lj_trial *t, const lj_cases *cases, size_t at, uint64_t *marks,
                          size_t enough) {
    const size_t tag = tag_of(t, cases, at);
    uint64_t ruled_out = cases->ruled_out;
    size_t count = 0;
    spend(t, cases->rules.count);
    for (size_t i = 0; i < cases->rules.count && count < enough; i++, ruled_out >>= 1)
        if (!(ruled_out & 1) && fits_tag(t, cases, i, tag))
            count += try_rule(t, cases->rules.list[i], at, marks);
    return count;
}

INLINE bool holds_by_logic(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    bool verdict = spend(t, r->all.count) && (!r->ref || holds(t, r->ref, at, marks));
    if (r->dynamic_ref && (verdict || marks))
        verdict &= holds(t, r->dynamic_ref, at, marks);
    for (size_t i = 0; i < r->all.count && (verdict || marks); i++)
        verdict &= holds(t, r->all.list[i], at, marks);
    if (r->any.rules.count && (verdict || marks))
        verdict &= count_cases(t, &r->any, at, marks, marks ? SIZE_MAX : 1) > 0;
    if (r->one.rules.count && (verdict || marks))
        verdict &= count_cases(t, &r->one, at, marks, 2) == 1;
    if (r->condition && (verdict || marks)) {
        const lj_rule *next = try_rule(t, r->condition, at, marks) ? r->then : r->otherwise;
        verdict &= !next || holds(t, next, at, marks);
    }
    return verdict && !(r->negation && holds(t, r->negation, at, NULL));
}

/* ---- One rule ---- */

static bool check_string(lj_trial *t, const lj_rule *r, size_t at) {
    return !lj_faults_of_string(t, r, at);
}

/* A character has one to four bytes. */
static bool check_length(lj_trial *t, const lj_rule *r, size_t at) {
    const size_t size = length_of(tape_string(t->tape->text, TYPE_STRING, t->tape->words[at]));
    return (size <= r->max_length && (size + 3) / 4 >= r->min_length) || check_string(t, r, at);
}

static bool check_listed_string(lj_trial *t, const lj_rule *r, size_t at) {
    return name_at(t, r->strings, at)->key.text;
}

static bool check_number(lj_trial *t, const lj_rule *r, size_t at) {
    const int64_t integer = (int64_t)t->tape->words[at];
    return (class_at(t, at) == IS_INTEGER && integer >= r->least && integer <= r->most) ||
           !lj_faults_of_number(t, r, at);
}

/* For a value of a class that the rule checks. */
INLINE bool holds_by_class(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    const uint8_t class = class_at(t, at);
    return class == IS_OBJECT   ? holds_for_object(t, r, at, marks)
           : class == IS_ARRAY  ? holds_for_array(t, r, at, marks)
           : class == IS_STRING ? check_string(t, r, at)
                                : check_number(t, r, at);
}

static NOINLINE bool holds_by_keywords(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    const bool verdict = (!(r->checked & class_at(t, at)) || holds_by_class(t, r, at, marks)) &&
                         !(r->has_choices && lj_faults_of_choices(t, r, at));
    return r->has_logic && (verdict || marks) ? holds_by_logic(t, r, at, marks) && verdict
                                              : verdict;
}

static NOINLINE bool holds_for_unevaluated(lj_trial *t, const lj_rule *r, size_t at,
                                           uint64_t *marks) {
    const lj_arena_mark before = t->doc->arena.top;
    const size_t keyed = class_at(t, at) == IS_OBJECT;
    uint64_t *own = take_marks(t, at);
    bool verdict = own && holds_by_keywords(t, r, at, own) && spend(t, size_at(t, at));
    for (size_t i = 0, child = at + 1; verdict && i < size_at(t, at);
         i++, child = tape_skip(t->tape, child + keyed))
        verdict = has_mark(own, i) ||
                  holds_for_child(t, rule_for_unevaluated(t, r, at), child + keyed) ||
                  (keyed && t->fuel >= 0 && is_overridden(t, at, child));
    if (marks)
        memset(marks, 0xFF, words_of_marks(t, at) * sizeof *marks);
    t->doc->arena.top = before;
    return verdict;
}

static bool check_keywords(lj_trial *t, const lj_rule *r, size_t at) {
    return t->fuel >= 0 && holds_by_keywords(t, r, at, NULL);
}

static bool check_unevaluated(lj_trial *t, const lj_rule *r, size_t at) {
    return t->fuel >= 0 && holds_for_unevaluated(t, r, at, NULL);
}

static bool check_fork(lj_trial *t, const lj_rule *r, size_t at) {
    const lj_fork *fork = r->fork;
    const size_t tag = tape_find_key(t->tape, at, fork->tag);
    spend(t, high_half(t->tape->words[at]) / 8);
    r = !tag                            ? fork->without_tag
        : class_at(t, tag) == IS_STRING ? name_at(t, fork->strings, tag)->rule
                                        : fork->for_other_class;
    return r && r->check_object(t, r, at);
}

lj_rule_check *lj_check_for(const lj_rule *r, uint8_t class) {
    if (r->fork)
        return check_fork;
    if (class == IS_STRING && r->strings.list)
        return check_listed_string;
    if (class == IS_OBJECT  ? r->unevaluated_properties
        : class == IS_ARRAY ? r->unevaluated_items
                            : NULL)
        return check_unevaluated;
    if (r->has_logic || r->has_choices || !(r->checked & class))
        return check_keywords;
    switch (class) {
    case IS_OBJECT:
        return has_more_than_members(r)                                         ? check_keywords
               : r->names.count == 1 && !r->additional && !r->has_rare_keywords ? check_one_member
                                                                                : check_members;
    case IS_ARRAY:
        return !r->items || r->prefix.count || r->contains || r->is_unique ? check_keywords
                                                                           : check_plain_array;
    case IS_STRING: return r->pattern || r->format ? check_string : check_length;
    default: return check_number;
    }
}

static NOINLINE bool holds_with_marks(lj_trial *t, const lj_rule *r, size_t at, uint64_t *marks) {
    return spend(t, 1) && (rule_for_unevaluated(t, r, at) ? holds_for_unevaluated
                                                          : holds_by_keywords)(t, r, at, marks);
}

bool lj_try_to_decide(lj_trial *t, const lj_rule *r, size_t at) {
    return holds(t, r, at, NULL);
}

const uint64_t *lj_evaluated_children(lj_trial *t, const lj_rule *r, size_t at) {
    uint64_t *marks;
    do
        if ((marks = take_marks(t, at)))
            holds_by_keywords(t, r, at, marks);
    while (t->put_off && lj_decide_what_waits(t));
    return marks;
}
