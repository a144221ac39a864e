#include "dom/build.h"
#include "dom/node.h"
#include "dom/pointer.h"
#include "dom/trail.h"
#include "schema/compile/compiler.h"

/* It is scanned later, if it is a schema. */
static lj_subschema *find_place(lj_schema_compiler *c, lj_subschema like) {
    const libjson_value known =
        is_container(like.value) ? lj_memo_find(&c->known, like.value, UNDEFINED) : UNDEFINED;
    lj_subschema *s =
        is_undefined(known) ? lj_take_cleared(c, 1, sizeof *s) : (lj_subschema *)known.as_.pointer_;
    if (!s)
        return NULL;
    const bool was_schema = s->is_schema;
    if (is_undefined(known)) {
        *s = like;
        if (is_container(like.value) &&
            !lj_memo_add(&c->known, like.value, UNDEFINED, handle_of(s)))
            return lj_lack_memory(c), NULL;
    }
    if (like.is_schema && !was_schema) {
        s->is_schema = true;
        *c->last_unscanned = s;
        c->last_unscanned = &s->next_to_scan;
    }
    return s;
}

static lj_subschema *place_in(lj_schema_compiler *c, lj_subschema *parent, const char *keyword,
                              libjson_value step, libjson_value value, bool is_schema) {
    return find_place(c, (lj_subschema){{&parent->site, keyword, step, NULL},
                                        value,
                                        parent->resource,
                                        parent->dialect,
                                        .is_schema = is_schema});
}

/* ---- Identifiers ---- */

/* The first that has a name keeps it. */
static bool name_place(const lj_schema_compiler *c, const char *uri, lj_subschema *s) {
    return uri && (!is_undefined(libjson_get(c->places, uri)) ||
                   !libjson_set(c->places, uri, handle_of(s)) || lj_lack_memory(c));
}

static bool begin_resource(const lj_schema_compiler *c, lj_subschema *s, const char *uri) {
    if (!uri || !(s->resource = lj_take_cleared(c, 1, sizeof *s->resource)))
        return false;
    *s->resource = (lj_resource){s->site.uri = uri, s, NULL};
    return name_place(c, uri, s);
}

static bool add_anchor(const lj_schema_compiler *c, lj_subschema *s, const char *name) {
    const char *fragment = lj_join_texts(c, "#", 1, name);
    return fragment &&
           name_place(c, lj_join_texts(c, s->resource->uri, strlen(s->resource->uri), fragment), s);
}

static bool add_dynamic_anchor(const lj_schema_compiler *c, lj_subschema *s, libjson_value name) {
    lj_anchor *anchor = lj_take_cleared(c, 1, sizeof *anchor);
    if (!anchor)
        return false;
    *anchor = (lj_anchor){s->resource->dynamic_anchors, name, s};
    s->resource->dynamic_anchors = anchor;
    return !length_of(name) || add_anchor(c, s, name.as_.text_);
}

/* Before 2019-09, the fragment of an identifier is an anchor. */
static bool identify(const lj_schema_compiler *c, lj_subschema *s) {
    const libjson_value id = value_of_keyword(s, has_keyword(s, KW_ID) ? KW_ID : KW_OLD_ID);
    if (!is_undefined(id)) {
        const char *uri = lj_resolve_uri(c, s->resource->uri, id.as_.text_),
                   *fragment = uri ? uri + strcspn(uri, "#") : NULL;
        if (!uri ||
            (strcspn(id.as_.text_, "#") &&
             !begin_resource(c, s, lj_join_texts(c, uri, (size_t)(fragment - uri), ""))) ||
            (*fragment && fragment[1] && !add_anchor(c, s, fragment + 1)))
            return false;
    }
    const bool is_recursive =
        type_of(value_of_keyword(s, KW_RECURSIVE_ANCHOR)) == TYPE_TRUE && s->resource->root == s;
    return (!has_keyword(s, KW_ANCHOR) ||
            add_anchor(c, s, value_of_keyword(s, KW_ANCHOR).as_.text_)) &&
           (!has_keyword(s, KW_DYNAMIC_ANCHOR) ||
            add_dynamic_anchor(c, s, value_of_keyword(s, KW_DYNAMIC_ANCHOR))) &&
           (!is_recursive || add_dynamic_anchor(c, s, lj_empty_key()));
}

/* ---- Scanning ---- */

static bool add_subschemas(lj_schema_compiler *c, lj_subschema *s, enum lj_keyword keyword) {
    const char *name = lj_name_of_keyword(keyword);
    const libjson_value value = value_of_keyword(s, keyword);
    const bool are_named = lj_has_named_subschemas(keyword);
    if (!are_named && (!is_array(value) || !lj_takes_several(keyword)))
        return place_in(c, s, name, UNDEFINED, value, true);
    libjson_value key, child;
    for (size_t at = 0, index = 0; next_child(value, &at, &key, &child); index++)
        if (!(keyword == KW_DEPENDENCIES && is_array(child)) &&
            !place_in(c, s, name, are_named ? key : index_step(index), child, true))
            return false;
    return true;
}

static bool scan(lj_schema_compiler *c, lj_subschema *s) {
    if (!is_object(s->value))
        return libjson_kind_of(s->value) == LIBJSON_BOOL ||
               lj_reject(c, LIBJSON_ERROR_SHAPE, &s->site, NULL,
                         "expected a schema, which is an object, true or false; found %s",
                         lj_words_for(s->value).text);
    const libjson_value dialect = libjson_get(s->value, "$schema");
    if ((libjson_kind_of(dialect) == LIBJSON_STRING && !lj_choose_dialect(c, s, dialect)) ||
        !lj_find_keywords(c, s) || !identify(c, s))
        return false;
    FOR_EACH_BIT (rest, s->keywords)
        if (lj_has_subschemas((enum lj_keyword)lowest_bit(rest)) &&
            !add_subschemas(c, s, (enum lj_keyword)lowest_bit(rest)))
            return false;
    return true;
}

static lj_subschema *scan_all(lj_schema_compiler *c, lj_subschema *result) {
    for (; result && c->unscanned; c->unscanned = c->unscanned->next_to_scan)
        if (!scan(c, c->unscanned))
            return NULL;
    c->last_unscanned = &c->unscanned;
    return result;
}

lj_subschema *lj_subschema_in(lj_schema_compiler *c, lj_subschema *parent, const char *keyword,
                              libjson_value step, libjson_value value) {
    return scan_all(c, place_in(c, parent, keyword, step, value, true));
}

lj_subschema *lj_subschema_at(lj_schema_compiler *c, lj_subschema *root, const char *pointer) {
    lj_subschema *s = lj_is_pointer(pointer) ? root : NULL;
    while (s && *pointer) {
        const lj_pointer_step step = take_step(&pointer);
        const libjson_value child = lj_follow_step(s->value, step);
        char *key = is_undefined(child) ? NULL : lj_take_cleared(c, step.length + 1, 1);
        s = key ? place_in(c, s, NULL, pointer_value(TYPE_ESCAPED, key, lj_step_key(key, step)),
                           child, !*pointer)
                : NULL;
    }
    return scan_all(c, s);
}

/* ---- Documents ---- */

static bool starts_with(libjson_value string, const char *start) {
    return libjson_kind_of(string) == LIBJSON_STRING &&
           !strncmp(string.as_.text_, start, strlen(start));
}

/* Its root is no schema. Its components may have identifiers, from 3.1 on. */
static bool open_api(lj_schema_compiler *c, lj_subschema *root) {
    const libjson_value version = libjson_get(root->value, "openapi"),
                        dialect = libjson_get(root->value, "jsonSchemaDialect");
    const bool is_old = is_undefined(version) || starts_with(version, "3.0");
    if (!c->options->draft)
        root->dialect = lj_dialect_of_draft(is_old ? LIBJSON_OPENAPI_3_0 : LIBJSON_DRAFT_2020_12);
    if (libjson_kind_of(dialect) == LIBJSON_STRING && !lj_choose_dialect(c, root, dialect))
        return false;
    const libjson_value schemas = libjson_get_pointer(root->value, "/components/schemas");
    libjson_value key, child;
    for (size_t at = 0; !is_old && is_object(schemas) && next_child(schemas, &at, &key, &child);)
        if (!place_in(c, root, "components/schemas", key, child, true))
            return false;
    return true;
}

lj_subschema *lj_add_document(lj_schema_compiler *c, libjson_value value, const char *uri,
                              lj_dialect dialect) {
    if (is_failure(value = libjson_copy(c->doc, value)))
        return lj_fail_with(&c->caller->error, value), NULL;
    const bool is_api = starts_with(libjson_get(value, "openapi"), "3.") ||
                        starts_with(libjson_get(value, "swagger"), "2.");
    lj_subschema *root =
        find_place(c, (lj_subschema){.value = value, .dialect = dialect, .is_schema = !is_api});
    return root && begin_resource(c, root, uri) && (!is_api || open_api(c, root))
               ? scan_all(c, root)
               : NULL;
}
