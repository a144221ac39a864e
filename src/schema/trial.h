/* One tape, held against rules. A value is given by the index of its entry. */
#ifndef LJ_TRIAL_H
#define LJ_TRIAL_H

#include "dom/memo.h"
#include "dom/trail.h"
#include "schema/schema.h"

typedef struct lj_trial {
    libjson_doc *doc; /* lends memory */
    const libjson_schema *schema;
    const lj_tape *tape;
    int64_t fuel;           /* the steps that are left; below 0, every verdict is a quick no */
    int64_t remember_below; /* once the fuel is less than this, verdicts are remembered */
    libjson_status failure; /* what has ended the trial, if the work has not */
    bool is_in_doubt;       /* see lj_judge */
    uintptr_t stack_floor;  /* below this, a child is put off */
    size_t put_off;         /* how many questions wait in SCRATCH_PATCH, as they lay too deep */
    lj_memo verdicts;
} lj_trial;

/* How much stack the children of a value may take. The rules for one value come on top of that. */
enum { STACK_FOR_CHILDREN = 12 << 10 };

INLINE uintptr_t stack_position(void) {
    return (uintptr_t)__builtin_frame_address(0);
}

/* Ends the trial, and returns false. Only for want of memory need the error not be set yet. */
INLINE bool give_up(lj_trial *t, libjson_status why) {
    t->failure = t->failure ? t->failure : why;
    t->fuel = -1;
    return false;
}

INLINE bool spend(lj_trial *t, uint64_t steps) {
    return (t->fuel -= (int64_t)steps) >= 0;
}

INLINE uint8_t class_at(const lj_trial *t, size_t at) {
    return lj_class_of_kind[t->tape->kinds[at]];
}

INLINE const lj_name *name_at(const lj_trial *t, lj_names names, size_t at) {
    const libjson_value text = tape_string(t->tape->text, TYPE_STRING, t->tape->words[at]);
    return &names.list[*slot_of_name(names, text_of(text), length_of(text))];
}

INLINE size_t size_at(const lj_trial *t, size_t at) {
    return high_half(t->tape->words[at]) >> (class_at(t, at) == IS_OBJECT);
}

INLINE bool has_key(lj_trial *t, size_t object, lj_key key) {
    return spend(t, 1 + size_at(t, object) / 4) && tape_find_key(t->tape, object, key);
}

/* Whether the member whose key is at `at` counts for nothing, as that key comes again. */
INLINE bool is_overridden(lj_trial *t, size_t object, size_t at) {
    const libjson_value key = tape_value(t->tape, at);
    spend(t, size_at(t, object) / 4);
    return tape_find_key(t->tape, object, make_key(key.as_.text_, length_of(key))) != at + 1;
}

/* ---- recall.c ---- */

bool lj_check_once(lj_trial *t, const lj_twin *twin, size_t at);
bool lj_put_off(lj_trial *t, const lj_rule *r, size_t at);

/* Returns false if the fuel runs out. */
bool lj_decide_what_waits(lj_trial *t);

/* ---- validate.c ---- */

/* A verdict that counts only if nothing has been put off. */
bool lj_try_to_decide(lj_trial *t, const lj_rule *r, size_t at);

/* The verdict, unless the fuel has run out. */
INLINE bool decide(lj_trial *t, const lj_rule *r, size_t at) {
    bool verdict;
    do
        verdict = lj_try_to_decide(t, r, at);
    while (unlikely(t->put_off) && lj_decide_what_waits(t));
    return verdict;
}

/* In the arena: a bit for each child of a container, which is set if a keyword other than the
 * rule's own unevaluatedItems or unevaluatedProperties has looked at it. NULL ends the trial. */
const uint64_t *lj_evaluated_children(lj_trial *t, const lj_rule *r, size_t at);

INLINE const lj_rule *rule_for_unevaluated(const lj_trial *t, const lj_rule *r, size_t at) {
    return class_at(t, at) == IS_OBJECT  ? r->unevaluated_properties
           : class_at(t, at) == IS_ARRAY ? r->unevaluated_items
                                         : NULL;
}

INLINE bool has_mark(const uint64_t *marks, size_t child) {
    return marks[child / 64] >> child % 64 & 1;
}

/* ---- leaves.c: the keywords that apply no other rule. Each has a bit, which is set if it fails.
 */

enum lj_fault {
    FAULT_TYPE,
    FAULT_CONST,
    FAULT_ENUM,
    FAULT_MINIMUM,
    FAULT_ABOVE,
    FAULT_MAXIMUM,
    FAULT_BELOW,
    FAULT_MULTIPLE,
    FAULT_FORMAT,
    FAULT_MIN_LENGTH,
    FAULT_MAX_LENGTH,
    FAULT_PATTERN,
    FAULT_MIN_ITEMS,
    FAULT_MAX_ITEMS,
    FAULT_MIN_PROPERTIES,
    FAULT_MAX_PROPERTIES,
    FAULT_COUNT
};

uint32_t lj_faults_of_choices(lj_trial *t, const lj_rule *r, size_t at);
uint32_t lj_faults_of_number(lj_trial *t, const lj_rule *r, size_t at);
uint32_t lj_faults_of_string(lj_trial *t, const lj_rule *r, size_t at);
uint32_t lj_faults_of_size(lj_trial *t, const lj_rule *r, size_t at);

/* The entry of the cases' tag; or 0. */
INLINE size_t tag_of(lj_trial *t, const lj_cases *cases, size_t at) {
    return cases->tag_rules && class_at(t, at) == IS_OBJECT && spend(t, size_at(t, at) / 4)
               ? tape_find_key(t->tape, at, cases->tag)
               : 0;
}

/* False if the tag rules this case out. */
INLINE bool fits_tag(lj_trial *t, const lj_cases *cases, size_t index, size_t tag) {
    return !tag || !cases->tag_rules[index] ||
           !lj_faults_of_choices(t, cases->tag_rules[index], tag);
}

bool lj_matches(lj_trial *t, const lj_pattern *pattern, size_t at);
bool lj_are_equal(lj_trial *t, libjson_value a, libjson_value b);
size_t lj_count_characters(libjson_value string);

/* Each key counts once. */
size_t lj_count_members(lj_trial *t, size_t at);

/* ---- unique.c ---- */

/* If two elements are equal, this gives their places in the array. */
bool lj_find_repeat(lj_trial *t, size_t at, size_t places[2]);

/* ---- explain.c, guess.c and words.c ---- */

/* Sets the document's error for a value that fails a rule. The offset of each is its entry. */
void lj_explain(lj_trial *t, const lj_rule *r, size_t at);

/* Of some cases that all fail, the one that the sender meant; or NULL if none stands out. */
const lj_rule *lj_case_meant(lj_trial *t, const lj_cases *cases, size_t at);

/* The entry of the tag, if it is there and no case takes it; or 0. */
size_t lj_unknown_tag(lj_trial *t, const lj_cases *cases, size_t at);

/* What is expected, for a keyword that has failed; and the name of that keyword. */
lj_words lj_words_for_fault(const lj_rule *r, enum lj_fault fault, const char **keyword);

/* The same for a value that must pass one of these. */
lj_words lj_words_for_any(const lj_rule *const *rules, size_t count);

/* Adds what lj_spell_site makes. */
void lj_trail_add_site(lj_trail *trail, const lj_site *site, const char *keyword, bool is_pointer);

#endif
