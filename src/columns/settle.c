/* docs/columns.md has these rules as a table. */
#include "columns/survey.h"

enum { NUMBERS = 1 << SORT_INTEGER | 1 << SORT_REAL };

static enum lj_column_type type_for_sorts(const lj_surveyed *p) {
    if (p->traits & NEEDS_JSON)
        return COLUMN_JSON;
    switch (sorts_of(p)) {
    case 0: return COLUMN_NULL;
    case 1 << SORT_BOOL: return COLUMN_BOOL;
    case 1 << SORT_INTEGER:
        return !(p->traits & HAS_PAST_INT64) ? COLUMN_INT64
               : p->traits & HAS_NEGATIVE    ? COLUMN_JSON
                                             : COLUMN_UINT64;
    case 1 << SORT_REAL:
    case NUMBERS: return p->traits & HAS_PAST_DOUBLE ? COLUMN_JSON : COLUMN_DOUBLE;
    case 1 << SORT_STRING: return p->traits & HAS_TIMES ? COLUMN_TIME : COLUMN_TEXT;
    case 1 << SORT_ARRAY: return COLUMN_LIST;
    case 1 << SORT_OBJECT:
        return p->values                                            ? COLUMN_MAP
               : p->count || (!p->depth && !has_sort(p, SORT_NULL)) ? COLUMN_STRUCT
                                                                    : COLUMN_JSON;
    default: return COLUMN_JSON;
    }
}

/* Keys are data if all their values are alike, and an object has few of them: under a tenth of at
 * least 32, or under half of at least 8 that all have digits. */
static bool has_data_as_keys(const lj_surveyed *p) {
    uint64_t values = 0;
    unsigned sorts = 0;
    bool have_digits = true;
    for (size_t i = 0; i < p->count; i++) {
        values += count_values(members_of(p)[i]);
        sorts |= sorts_of(members_of(p)[i]);
        have_digits &= lj_has_digit(members_of(p)[i]->key);
    }
    const double share = (double)values / (double)p->sorts[SORT_OBJECT].count;
    return (sorts == NUMBERS || !(sorts & (sorts - 1))) &&
           ((p->count >= 32 && share * 10 < (double)p->count) ||
            (p->count >= 8 && have_digits && share * 2 < (double)p->count));
}

static int compare_without_case(const void *a, const void *b) {
    const lj_column_key x = (*(lj_surveyed *const *)a)->key, y = (*(lj_surveyed *const *)b)->key;
    for (size_t i = 0; i <= min_size(x.length, y.length); i++) { /* with the NUL */
        const int difference = (x.text[i] | ((unsigned)x.text[i] - 'A' < 26) << 5) -
                               (y.text[i] | ((unsigned)y.text[i] - 'A' < 26) << 5);
        if (difference)
            return difference;
    }
    return 0;
}

/* DuckDB tells the members of a struct apart without case, and needs each to have a name. */
static bool has_distinct_names(libjson_survey *s, lj_surveyed *p) {
    lj_keep_members(s, p, compare_without_case, SIZE_MAX);
    for (size_t i = 0; i < p->count; i++)
        if (!members_of(p)[i]->key.length ||
            (i && !compare_without_case(&members_of(p)[i - 1], &members_of(p)[i])))
            return false;
    return true;
}

static void make_json(libjson_survey *s, lj_surveyed *p) {
    lj_cut_path(s, p);
    p->type = COLUMN_JSON;
}

static void settle_path(libjson_survey *s, lj_surveyed *p) {
    if (p->depth && p->count && has_data_as_keys(p))
        lj_path_for_values(s, p);
    p->type = (uint8_t)type_for_sorts(p);
    if (p->type == COLUMN_LIST && !lj_path_for_items(s, p)) /* all were empty */
        p->type = COLUMN_JSON;
    if (p->type == COLUMN_STRUCT && p->depth && !has_distinct_names(s, p))
        p->type = COLUMN_JSON;
    lj_keep_members(s, p, lj_compare_first_places, SIZE_MAX);
    for (size_t i = 0; i < p->count; i++)
        settle_path(s, members_of(p)[i]);
    if (p->items)
        settle_path(s, p->items);
    if (p->values)
        settle_path(s, p->values);
}

static size_t count_columns(const lj_surveyed *p) {
    size_t count = 1;
    for (size_t i = 0; p->type == COLUMN_STRUCT && i < p->count; i++)
        count += count_columns(members_of(p)[i]);
    return p->type == COLUMN_LIST  ? count + count_columns(p->items)
           : p->type == COLUMN_MAP ? count + count_columns(p->values)
                                   : count;
}

static int compare_commonness(const void *a, const void *b) {
    const uint64_t x = count_values(*(lj_surveyed *const *)a),
                   y = count_values(*(lj_surveyed *const *)b);
    return x != y ? (x > y ? -1 : 1) : lj_compare_first_places(a, b);
}

/* The commonest members get a column each. Then, in the same order, they get those within them. */
static void limit_columns(libjson_survey *s, lj_surveyed *root) {
    lj_keep_members(s, root, compare_commonness, MOST_COLUMNS);
    size_t left = MOST_COLUMNS - root->count;
    for (size_t i = 0; i < root->count; i++) {
        const size_t within = count_columns(members_of(root)[i]) - 1;
        if (within > left)
            make_json(s, members_of(root)[i]);
        else
            left -= within;
    }
    lj_keep_members(s, root, lj_compare_first_places, SIZE_MAX);
}

void lj_settle_survey(libjson_survey *s) {
    lj_surveyed *root = s->root;
    settle_path(s, root);
    if (!count_values(root))
        root->type = COLUMN_STRUCT;
    if (root->type == COLUMN_STRUCT)
        limit_columns(s, root);
    else if (count_columns(root) > MOST_COLUMNS)
        make_json(s, root);
}
