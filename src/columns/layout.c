#include "columns/columns.h"

typedef struct laying {
    lj_layout *layout;
    const libjson_allocator *allocator;
    bool lacks_memory;
} laying;

static lj_column *open_column(laying *l, const char *name, uint8_t type) {
    const size_t length = strlen(name);
    char *copy = lj_arena_take(l->allocator, &l->layout->memory, length + 16);
    l->lacks_memory |= !copy;
    lj_column *c = &l->layout->columns[l->layout->count++];
    *c = (lj_column){.name = copy ? memcpy(memset(copy, 0, length + 16), name, length) : "",
                     .type = type};
    return c;
}

static lj_column *close_column(laying *l, lj_column *c) {
    c->span = (size_t)(l->layout->columns + l->layout->count - c);
    c->width = 1U + (has_words(c) ? 8U : has_offsets(c) ? 4U : 0U);
    FOR_EACH_WITHIN (child, c) {
        c->children++;
        c->width += c->type == COLUMN_STRUCT ? child->width : 0;
    }
    l->layout->widest = max_size(l->layout->widest, c->width);
    return c;
}

static void add_column(laying *l, const char *name, const lj_surveyed *p);

static void add_member_columns(laying *l, const lj_surveyed *p) {
    for (size_t i = 0; i < p->count; i++)
        add_column(l, (const char *)members_of(p)[i]->text, members_of(p)[i]);
}

static void add_column(laying *l, const char *name, const lj_surveyed *p) {
    lj_column *c = open_column(l, name, p->type);
    c->expected = sorts_of(p) | (unsigned)has_sort(p, SORT_NULL) << SORT_NULL;
    if (p->type == COLUMN_STRUCT)
        add_member_columns(l, p);
    if (p->type == COLUMN_LIST)
        add_column(l, "item", p->items);
    if (p->type == COLUMN_MAP) {
        lj_column *entries = open_column(l, "entries", COLUMN_STRUCT);
        close_column(l, open_column(l, "key", COLUMN_TEXT))->is_never_null = true;
        add_column(l, "value", p->values);
        close_column(l, entries)->is_never_null = true;
    }
    close_column(l, c);
}

static size_t count_paths(const lj_surveyed *p) {
    size_t count = p ? 1 + count_paths(p->items) + count_paths(p->values) : 0;
    for (size_t i = 0; p && i < p->count; i++)
        count += count_paths(members_of(p)[i]);
    return count;
}

bool lj_lay_out(lj_layout *layout, const libjson_allocator *allocator, const lj_surveyed *root,
                bool has_rest) {
    laying l = {layout, allocator, false};
    const size_t most = 3 * min_size(count_paths(root), MOST_COLUMNS + 1) + 2;
    if (!(layout->columns = lj_arena_take(allocator, &layout->memory, most * sizeof(lj_column))))
        return false;
    const bool is_struct = root->type == COLUMN_STRUCT;
    lj_column *batch = open_column(&l, "", COLUMN_STRUCT);
    if (is_struct && !has_sort(root, SORT_NULL)) {
        add_member_columns(&l, root);
    } else {
        layout->record = 1;
        add_column(&l, "value", root);
    }
    if (has_rest || (is_struct && (root->traits & HAS_MORE_KEYS || !root->count))) {
        layout->rest = layout->count;
        close_column(&l, open_column(&l, "_rest", COLUMN_JSON));
    }
    close_column(&l, batch)->is_never_null = true;
    return !l.lacks_memory;
}
