#include "columns/survey.h"

#include <stdlib.h>

const char *const lj_sort_names[] = {"null",   "boolean", "integer", "number",
                                     "string", "array",   "object"};

static size_t size_of_path(size_t length) {
    return sizeof(lj_surveyed) + length + 16;
}

static lj_surveyed *new_path(libjson_survey *s, size_t depth, const void *text, size_t length) {
    lj_surveyed *p = s->allocator.allocate(s->allocator.user, size_of_path(length));
    if (!p)
        return s->lacks_memory = true, NULL;
    memset(p, 0, size_of_path(length));
    p->key = column_key(memcpy(p->text, text, length), length);
    p->depth = (uint8_t)depth;
    p->first = NOWHERE;
    for (size_t i = 0; i < SORT_COUNT; i++)
        p->sorts[i].first = NOWHERE;
    s->path_count++;
    return p;
}

static void free_path(libjson_survey *s, lj_surveyed *p);

static void free_members(libjson_survey *s, lj_surveyed *p) {
    while (p->count)
        free_path(s, members_of(p)[--p->count]);
    lj_buffer_free(&s->allocator, &p->members);
    p->room = 0;
    p->first_guess = NULL;
}

void lj_cut_path(libjson_survey *s, lj_surveyed *p) {
    free_members(s, p);
    free_path(s, p->items);
    free_path(s, p->values);
    p->items = p->values = NULL;
    p->traits |= NEEDS_JSON;
}

static void free_path(libjson_survey *s, lj_surveyed *p) {
    if (!p)
        return;
    lj_cut_path(s, p);
    s->allocator.release(s->allocator.user, p, size_of_path(p->key.length));
    s->path_count--;
}

bool lj_survey_init(libjson_survey *s, const libjson_allocator *allocator) {
    *s = (libjson_survey){.allocator = *allocator};
    s->root = new_path(s, 0, "", 0);
    return s->root;
}

void lj_survey_destroy(libjson_survey *s) {
    free_path(s, s->root);
    s->root = NULL;
}

/* ---- Members ---- */

static lj_column_key **slot_in(const lj_surveyed *p, lj_column_key key) {
    return slot_for_column((lj_column_key **)p->members.data + p->room, 2 * p->room, key);
}

static void index_members(lj_surveyed *p) {
    memset(members_of(p) + p->room, 0, 2 * p->room * sizeof(void *));
    p->first_guess = NULL;
    for (size_t i = 0; i < p->count; i++) {
        lj_surveyed *member = members_of(p)[i];
        member->next_guess = NULL;
        *slot_in(p, member->key) = &member->key;
    }
}

void lj_keep_members(libjson_survey *s, lj_surveyed *p, int (*compare)(const void *, const void *),
                     size_t most) {
    if (!p->count)
        return;
    qsort(p->members.data, p->count, sizeof(void *), compare);
    for (; p->count > most; p->traits |= HAS_MORE_KEYS)
        free_path(s, members_of(p)[--p->count]);
    index_members(p);
}

static const lj_surveyed *path_at(const void *element) {
    return *(lj_surveyed *const *)element;
}

bool lj_has_digit(lj_column_key key) {
    bool found = false;
    for (size_t i = 0; i < key.length; i++)
        found |= is_digit(key.text[i]);
    return found;
}

/* It looks at nothing but the keys. So one that is kept in the end has been kept all along, in
 * every part of the input, and its counts are whole. */
static int compare_as_names(const void *a, const void *b) {
    const lj_column_key x = path_at(a)->key, y = path_at(b)->key;
    return lj_has_digit(x) != lj_has_digit(y) ? lj_has_digit(x) - lj_has_digit(y)
           : x.length != y.length             ? (x.length < y.length ? -1 : 1)
                                              : memcmp(x.text, y.text, x.length);
}

int lj_compare_first_places(const void *a, const void *b) {
    const lj_surveyed *x = path_at(a), *y = path_at(b);
    return x->first != y->first   ? (x->first < y->first ? -1 : 1)
           : x->order != y->order ? (x->order < y->order ? -1 : 1)
                                  : compare_as_names(a, b);
}

static lj_surveyed *add_member(libjson_survey *s, lj_surveyed *p, lj_column_key key) {
    if (p->count == 2 * (size_t)MOST_ROOT_KEYS)
        lj_keep_members(s, p, compare_as_names, MOST_ROOT_KEYS);
    if (p->count == p->room) {
        const size_t room = max_size(2 * p->room, 4);
        if (!lj_buffer_resize(&s->allocator, &p->members, 3 * room * sizeof(void *)))
            return s->lacks_memory = true, NULL;
        p->room = room;
        index_members(p);
    }
    lj_surveyed *member = new_path(s, p->depth + 1U, key.text, key.length);
    if (member) {
        *slot_in(p, key) = &member->key;
        members_of(p)[p->count++] = member;
    }
    return member;
}

/* ---- Children ---- */

static lj_surveyed *keyless_child(libjson_survey *s, lj_surveyed *p, lj_surveyed **child) {
    if (*child)
        return *child;
    if (p->depth == DEEPEST_PATH || s->path_count >= 2 * (size_t)MOST_PATHS)
        return p->traits |= NEEDS_JSON, NULL;
    return *child = new_path(s, p->depth + 1U, "", 0);
}

lj_surveyed *lj_path_for_items(libjson_survey *s, lj_surveyed *p) {
    return keyless_child(s, p, &p->items);
}

lj_surveyed *lj_path_for_values(libjson_survey *s, lj_surveyed *p) {
    lj_surveyed *values = keyless_child(s, p, &p->values);
    for (size_t i = 0; values && i < p->count; i++)
        lj_merge_paths(s, values, members_of(p)[i]);
    free_members(s, p);
    p->traits |= HAS_DATA_KEYS;
    return values;
}

static bool is_rest(lj_column_key key) {
    return key.length == 5 && key.text[0] == '_' &&
           (load32(key.text + 1) | 0x20202020) == load32("rest");
}

/* A key that is known to have no NUL and no lone surrogate. */
static lj_surveyed *path_for_name(libjson_survey *s, lj_surveyed *p, lj_column_key key) {
    lj_column_key *known = p->count ? *slot_in(p, key) : NULL;
    if (known)
        return (lj_surveyed *)known;
    const bool has_room = key.length <= LONGEST_NAME && s->path_count < MOST_PATHS;
    if (!p->depth)
        return has_room && !is_rest(key) ? add_member(s, p, key)
                                         : (p->traits |= HAS_MORE_KEYS, NULL);
    return has_room && p->count < MOST_KEYS && p->depth < DEEPEST_PATH &&
                   !(p->traits & HAS_DATA_KEYS)
               ? add_member(s, p, key)
               : lj_path_for_values(s, p);
}

lj_surveyed *lj_path_for_key(libjson_survey *s, lj_surveyed *p, libjson_value key) {
    if (type_of(key) == TYPE_SURROGATES || has_nul(key))
        return p->traits |= p->depth ? NEEDS_JSON : HAS_MORE_KEYS, NULL;
    return path_for_name(s, p, column_key(text_of(key), length_of(key)));
}

/* ---- Merging ---- */

void lj_merge_paths(libjson_survey *s, lj_surveyed *to, const lj_surveyed *from) {
    if (!to)
        return;
    for (size_t i = 0; i < SORT_COUNT; i++) {
        to->sorts[i].count += from->sorts[i].count;
        if (from->sorts[i].first < to->sorts[i].first)
            to->sorts[i].first = from->sorts[i].first;
    }
    to->records += from->records;
    to->traits |= from->traits;
    note_place(to, from->first, from->order);
    if (from->items)
        lj_merge_paths(s, lj_path_for_items(s, to), from->items);
    if (from->values)
        lj_merge_paths(s, lj_path_for_values(s, to), from->values);
    for (size_t i = 0; i < from->count; i++)
        lj_merge_paths(s, path_for_name(s, to, members_of(from)[i]->key), members_of(from)[i]);
}

bool lj_survey_copy(libjson_survey *s, const libjson_survey *other) {
    if (!lj_survey_init(s, &other->allocator) || other->lacks_memory)
        return false;
    lj_merge_paths(s, s->root, other->root);
    lj_keep_members(s, s->root, compare_as_names, MOST_ROOT_KEYS);
    return !s->lacks_memory;
}

libjson_survey *libjson_survey_new(const libjson_allocator *allocator) {
    allocator = lj_choose_allocator(allocator);
    libjson_survey *s = allocator ? allocator->allocate(allocator->user, sizeof *s) : NULL;
    return s && !lj_survey_init(s, allocator) ? libjson_survey_free(s), NULL : s;
}

void libjson_survey_free(libjson_survey *survey) {
    if (!survey)
        return;
    lj_survey_destroy(survey);
    survey->allocator.release(survey->allocator.user, survey, sizeof *survey);
}
