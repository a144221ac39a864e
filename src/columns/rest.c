/* A merge patch (RFC 7396) can go into an object, but replaces any other value whole. So a list
 * with one item that does not fit is all there. */
#include "columns/columns.h"

/* `patch` is undefined until it has a member. */
static libjson_status note_member(libjson_doc *doc, libjson_value *patch, libjson_value key,
                                  libjson_value rest) {
    const char *text = (const char *)text_of(key);
    if (is_undefined(rest) && !is_failure(rest)) { /* an earlier one with this key does not count */
        if (!is_undefined(*patch))
            libjson_remove_n(*patch, text, length_of(key));
        return LIBJSON_OK;
    }
    *patch = is_undefined(*patch) ? libjson_object(doc) : *patch;
    return libjson_set_n(*patch, text, length_of(key), rest);
}

static libjson_value rest_of_members(libjson_doc *doc, const lj_cells *c, libjson_value object) {
    libjson_value patch = UNDEFINED;
    libjson_iter members = libjson_iterate(object);
    for (libjson_value key, value; libjson_next(&members, &key, &value);) {
        const lj_cells *member = c->type == COLUMN_STRUCT
                                     ? member_cells(c, column_key(text_of(key), length_of(key)))
                                 : type_of(key) == TYPE_SURROGATES ? NULL
                                                                   : c + 3;
        if (note_member(doc, &patch, key, lj_rest_of(doc, member, value)))
            return OUT_OF_MEMORY;
    }
    return libjson_size(patch) ? patch : UNDEFINED;
}

static libjson_value rest_of_items(libjson_doc *doc, const lj_cells *c, libjson_value array) {
    libjson_iter items = libjson_iterate(array);
    for (libjson_value item; libjson_next(&items, NULL, &item);) {
        const libjson_value rest = lj_rest_of(doc, c + 1, item);
        if (type_of(rest) != TYPE_UNDEFINED)
            return is_failure(rest) ? rest : array;
    }
    return UNDEFINED;
}

libjson_value lj_rest_of(libjson_doc *doc, const lj_cells *c, libjson_value value) {
    const libjson_kind kind = libjson_kind_of(value);
    uint64_t word;
    if (kind <= LIBJSON_NULL)
        return UNDEFINED;
    switch (c ? c->type : COLUMN_NULL) {
    case COLUMN_NULL: return value;
    case COLUMN_JSON: return UNDEFINED;
    case COLUMN_BOOL: return kind == LIBJSON_BOOL ? UNDEFINED : value;
    case COLUMN_TEXT:
        return kind == LIBJSON_STRING && type_of(value) != TYPE_SURROGATES ? UNDEFINED : value;
    case COLUMN_LIST: return kind == LIBJSON_ARRAY ? rest_of_items(doc, c, value) : value;
    case COLUMN_MAP:
    case COLUMN_STRUCT: return kind == LIBJSON_OBJECT ? rest_of_members(doc, c, value) : value;
    default: return lj_word_for(c, value, &word) == FITS ? UNDEFINED : value;
    }
}
