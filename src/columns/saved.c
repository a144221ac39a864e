/* The stored form of a survey. docs/columns.md describes it, and every later release must read it.
 */
#include "columns/survey.h"

enum { SURVEY_VERSION = 1 };

/* ---- Saving ---- */

/* [number, input, line] */
static libjson_value save_triple(libjson_doc *doc, uint64_t number, uint64_t place) {
    const libjson_value triple = libjson_array(doc);
    return libjson_append(triple, libjson_uint64(number)) ||
                   libjson_append(triple, libjson_uint64(place >> LINE_BITS)) ||
                   libjson_append(triple, libjson_uint64(place & first_bits(LINE_BITS)))
               ? OUT_OF_MEMORY
               : triple;
}

/* Below a map, the count of records depends on when it became one. */
static libjson_value save_path(libjson_doc *doc, libjson_survey *s, lj_surveyed *p,
                               bool is_in_map) {
    libjson_value saved = libjson_object(doc), members = libjson_object(doc);
    put_or_fail(&saved, "first", save_triple(doc, p->order, p->first));
    put_or_fail(&saved, "records", libjson_uint64(is_in_map ? 0 : p->records));
    put_or_fail(&saved, "traits", libjson_uint64(p->traits));
    for (unsigned i = 0; i < SORT_COUNT; i++)
        if (has_sort(p, i))
            put_or_fail(&saved, lj_sort_names[i],
                        save_triple(doc, p->sorts[i].count, p->sorts[i].first));
    lj_keep_members(s, p, lj_compare_first_places, SIZE_MAX);
    for (size_t i = 0; i < p->count; i++)
        put_or_fail(&members, (const char *)members_of(p)[i]->text,
                    save_path(doc, s, members_of(p)[i], is_in_map));
    if (p->count)
        put_or_fail(&saved, "members", members);
    if (p->items)
        put_or_fail(&saved, "items", save_path(doc, s, p->items, is_in_map));
    if (p->values)
        put_or_fail(&saved, "values", save_path(doc, s, p->values, true));
    return saved;
}

libjson_value libjson_survey_save(libjson_doc *doc, const libjson_survey *survey) {
    libjson_survey copy = {0};
    libjson_value saved =
        survey && lj_survey_copy(&copy, survey) ? libjson_object(doc) : OUT_OF_MEMORY;
    put_or_fail(&saved, "version", libjson_int64(SURVEY_VERSION));
    if (!is_failure(saved))
        put_or_fail(&saved, "root", save_path(doc, &copy, copy.root, false));
    lj_survey_destroy(&copy);
    return saved;
}

/* ---- Loading. These return whether the value has the right form. ---- */

static bool load_triple(libjson_value triple, uint64_t *number, uint64_t *place) {
    uint64_t input, line;
    if (!libjson_as_uint64(libjson_get_at(triple, 0), number) ||
        !libjson_as_uint64(libjson_get_at(triple, 1), &input) ||
        !libjson_as_uint64(libjson_get_at(triple, 2), &line))
        return false;
    *place = input << LINE_BITS | line;
    return !(*number >> 60) && !(input >> (64 - LINE_BITS)) && !(line >> LINE_BITS);
}

static bool load_path(libjson_survey *s, lj_surveyed *p, libjson_value saved) {
    if (!p)
        return true;
    lj_surveyed own = {0};
    uint64_t traits;
    if (!load_triple(libjson_get(saved, "first"), &own.order, &own.first) ||
        !libjson_as_uint64(libjson_get(saved, "records"), &own.records) ||
        !libjson_as_uint64(libjson_get(saved, "traits"), &traits) || traits > SAVED_TRAITS)
        return false;
    own.traits = (uint32_t)traits & ~(uint32_t)HAS_DATA_KEYS;
    for (unsigned i = 0; i < SORT_COUNT; i++) {
        const libjson_value triple = libjson_get(saved, lj_sort_names[i]);
        own.sorts[i].first = NOWHERE;
        if (!is_undefined(triple) && !load_triple(triple, &own.sorts[i].count, &own.sorts[i].first))
            return false;
    }
    lj_merge_paths(s, p, &own);

    const libjson_value items = libjson_get(saved, "items"), values = libjson_get(saved, "values"),
                        members = libjson_get(saved, "members");
    bool is_right =
        (is_undefined(items) || load_path(s, lj_path_for_items(s, p), items)) &&
        (is_undefined(values) || (p->depth && load_path(s, lj_path_for_values(s, p), values))) &&
        (is_undefined(members) || is_object(members));
    p->traits |= p->depth ? (uint32_t)traits : 0;
    libjson_iter all = libjson_iterate(members);
    for (libjson_value key, member; is_right && libjson_next(&all, &key, &member);)
        is_right = load_path(s, lj_path_for_key(s, p, key), member);
    return is_right;
}

libjson_status libjson_survey_merge(libjson_survey *survey, libjson_value saved) {
    if (!survey || survey->lacks_memory || is_failure(saved))
        return is_failure(saved) ? status_of(saved) : LIBJSON_ERROR_MEMORY;
    int64_t version = 0;
    libjson_as_int64(libjson_get(saved, "version"), &version);
    libjson_survey other;
    lj_survey_init(&other, &survey->allocator);
    const bool is_right =
        version == SURVEY_VERSION && load_path(&other, other.root, libjson_get(saved, "root"));
    survey->lacks_memory = other.lacks_memory;
    if (is_right && !other.lacks_memory)
        lj_merge_paths(survey, survey->root, other.root);
    lj_survey_destroy(&other);
    return survey->lacks_memory ? LIBJSON_ERROR_MEMORY
           : is_right           ? LIBJSON_OK
                                : LIBJSON_ERROR_SHAPE;
}
