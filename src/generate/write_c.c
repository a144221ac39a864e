/* The types come first, for people, and then the tables of struct.h. */
#include "generate/generator.h"

#include <libjson/struct.h>

const char *lj_c_type_of_leaf(lj_generator *g, const lj_outline *o) {
    static const char *const types[] = {
        [AS_VALUE] = "libjson_value", [AS_BOOL] = "bool",         [AS_DOUBLE] = "double",
        [AS_TEXT] = "libjson_text",   [AS_TIME] = "libjson_time", [AS_BYTES] = "libjson_bytes"};
    return o->is.form == AS_INTEGER
               ? lj_spell(g, "%sint%d_t", o->is.is_unsigned ? "u" : "", o->is.bits)
               : types[o->is.form];
}

const char *lj_name_of_kind(const lj_outline *o) {
    return o->is.form != AS_VALUE       ? NULL
           : o->is.classes == IS_NUMBER ? "LIBJSON_NUMBER"
           : o->is.classes == IS_ARRAY  ? "LIBJSON_ARRAY"
           : o->is.classes == IS_OBJECT ? "LIBJSON_OBJECT"
                                        : NULL;
}

const lj_outline *lj_item_of(const lj_outline *collection) {
    const lj_outline *item = collection->slots->type;
    return item->is.form == AS_ENTRY ? item->slots->type : item;
}

bool lj_must_be_exact(const lj_outline *o, const lj_outline_slot *s, const lj_outline *target) {
    const bool may_drop_null = (s->is_optional || s->is_pointer || o->is.form == AS_KEYED) &&
                               o->is.form != AS_TUPLE && !s->has_null_flag &&
                               !(s->type->is.classes & IS_NULL_VALUE);
    const bool is_contested = o->is_contested && (may_drop_null || target->is.form == AS_DOUBLE);
    return target->is.is_exact || is_contested;
}

/* ---- Types ---- */

static const char *c_type_of(lj_generator *g, const lj_outline *o) {
    return is_leaf_outline(o) ? lj_c_type_of_leaf(g, o) : o->name;
}

static void declare_collection(lj_generator *g, const lj_outline *o, const char *name,
                               const char *count_name) {
    const char *item = c_type_of(g, o->slots->type);
    if (o->is.form == AS_FIXED_LIST)
        lj_print(g, "    %s %s[%zu];\n", item, name, o->length);
    else
        lj_print(g, "    %s *%s;\n    size_t %s;\n", item, name, count_name);
}

static const char *name_of_items(const lj_outline *collection) {
    return collection->is.form == AS_MAP ? "entries" : "items";
}

static bool is_in_line(const lj_outline *o, const lj_outline_slot *s) {
    return is_record_outline(o) && is_collection(s->type) && !s->is_pointer;
}

static void declare_member(lj_generator *g, const lj_outline *o, const lj_outline_slot *s,
                           size_t indent) {
    if (is_record_outline(o) || o->is.form == AS_KEYED || is_leaf_outline(s->type))
        lj_comment_on_slot(g, indent, s);
    if (is_in_line(o, s))
        declare_collection(g, s->type, s->name, s->count_name);
    else
        lj_print(g, "%*s%s %s%s;\n", (int)indent, "", c_type_of(g, s->type),
                 s->is_pointer ? "*" : "", s->name);
    if (s->present_name && s->null_name)
        lj_print(g, "    bool %s, %s;\n", s->present_name, s->null_name);
    else if (s->present_name || s->null_name)
        lj_print(g, "    bool %s;\n", s->present_name ? s->present_name : s->null_name);
}

static void declare_cases(lj_generator *g, const lj_outline *o) {
    lj_print(g, "    enum {\n");
    FOR_EACH_SLOT (s, o)
        lj_print(g, "        %s,\n", s->constant);
    lj_print(g, "    } kind;\n    union {\n");
    FOR_EACH_SLOT (s, o)
        if (s->type->is.form != AS_NULL)
            declare_member(g, o, s, 8);
    lj_print(g, "    } as;\n");
}

static void declare_c_type(lj_generator *g, const lj_outline *o) {
    lj_comment_on_type(g, o);
    lj_print(g, "typedef %s %s {\n", o->is.form == AS_ENUM ? "enum" : "struct", o->name);
    if (o->is.form == AS_ENTRY)
        lj_print(g, "    libjson_text key;\n");
    if (is_collection(o)) {
        if (is_leaf_outline(o->slots->type))
            lj_comment_on_slot(g, 4, o->slots);
        declare_collection(g, o, name_of_items(o), "count");
    } else if (is_union_outline(o)) {
        declare_cases(g, o);
    } else if (o->is.form == AS_ENUM) {
        FOR_EACH_SLOT (s, o) {
            lj_comment_on_slot(g, 4, s);
            lj_print(g, "    %s,\n", s->constant);
        }
    } else {
        FOR_EACH_SLOT (s, o)
            declare_member(g, o, s, 4);
    }
    if (o->rest_name)
        lj_print(g, "    libjson_value %s; /* an object of the other members */\n", o->rest_name);
    lj_print(g, "} %s;\n\n", o->name);
}

/* ---- Tables ---- */

static void add_option(lj_generator *g, const char *option, const char *value) {
    lj_print_argument(g, 8, lj_spell(g, ".%s = %s", option, value));
}

/* Those that are for a value, or for each item. */
static void add_target_options(lj_generator *g, const lj_outline *o, const lj_outline_slot *s,
                               const lj_outline *target) {
    if (target->is.form == AS_ENUM)
        add_option(g, "names", lj_spell(g, "LIBJSON_NAMES(%s)", target->table_name));
    else if (!is_leaf_outline(target))
        add_option(g, "of", lj_spell(g, "&%s", target->struct_name));
    if (target->is.is_quoted)
        add_option(g, "quoted", "true");
    if (target->is.decimals)
        add_option(g, "decimals", lj_spell(g, "%d", target->is.decimals));
    if (target->is.encoding == LIBJSON_BASE64URL)
        add_option(g, "encoding", "LIBJSON_BASE64URL");
    if (lj_must_be_exact(o, s, target))
        add_option(g, "exact", "true");
    if (o->is.form == AS_CHOICE && lj_name_of_kind(target))
        add_option(g, "only", lj_name_of_kind(target));
}

static void begin_collection(lj_generator *g, const lj_outline *o, const lj_outline *collection,
                             const char *name, const char *count_name) {
    const uint8_t form = collection->is.form;
    lj_print(g, "    LIBJSON_%s(%s",
             form == AS_MAP    ? "MAP"
             : form == AS_LIST ? "LIST"
                               : "FIXED_LIST",
             o->name);
    lj_print_argument(g, 8, name);
    if (form != AS_FIXED_LIST)
        lj_print_argument(g, 8, count_name);
    if (form == AS_MAP)
        lj_print_argument(g, 8, collection->slots->type->name);
}

static void describe_c_slot(lj_generator *g, const lj_outline *o, const lj_outline_slot *s) {
    if (s->type->is.form == AS_NULL) {
        lj_print(g, "    LIBJSON_EMPTY_CASE(%s),\n", s->constant);
        return;
    }
    if (is_in_line(o, s)) {
        begin_collection(g, o, s->type, s->name, s->count_name);
    } else if (is_union_outline(o)) {
        lj_print(g, "    LIBJSON_CASE(%s, as.%s", o->name, s->name);
        lj_print_argument(g, 8, s->constant);
    } else {
        lj_print(g, "    LIBJSON_FIELD(%s, %s", o->name, s->name);
    }
    if (!is_undefined(s->key) &&
        (is_union_outline(o) || !has_text(s->key, s->name, strlen(s->name))))
        add_option(g, "key", lj_literal(g, s->key));
    add_target_options(g, o, s, is_in_line(o, s) ? lj_item_of(s->type) : s->type);
    if (s->present_name)
        add_option(g, "present", lj_spell(g, "LIBJSON_PRESENT(%s, %s)", o->name, s->present_name));
    else if (s->is_optional && !s->is_pointer)
        add_option(g, "optional", "true");
    if (s->null_name)
        add_option(g, "null", lj_spell(g, "LIBJSON_PRESENT(%s, %s)", o->name, s->null_name));
    lj_print(g, "),\n");
}

static void describe_c_enum(lj_generator *g, const lj_outline *o) {
    lj_print(g, "\nstatic const libjson_name %s[] = {\n", o->table_name);
    FOR_EACH_SLOT (s, o)
        lj_print(g, "    {%s, %s},\n", lj_literal(g, s->key), s->constant);
    lj_print(g, "};\n");
}

static void describe_c_type(lj_generator *g, const lj_outline *o) {
    enum { SHORT_NAME = 11 }; /* which fits on a line three times */
    lj_print(g, "\nstatic const libjson_field %s[] = {\n", o->table_name);
    if (is_collection(o)) {
        begin_collection(g, o, o, name_of_items(o), "count");
        add_target_options(g, o, o->slots, lj_item_of(o));
        lj_print(g, "),\n");
    } else {
        FOR_EACH_SLOT (s, o)
            describe_c_slot(g, o, s);
    }
    if (o->rest_name)
        lj_print(g, "    LIBJSON_REST(%s, %s),\n", o->name, o->rest_name);
    lj_print(g, "};\nstatic const libjson_struct %s =%s", o->struct_name,
             strlen(o->name) <= SHORT_NAME ? " " : "\n    ");
    lj_print(g, is_union_outline(o) ? "LIBJSON_UNION(%s, kind" : "LIBJSON_STRUCT(%s", o->name);
    lj_print_argument(g, 8, o->table_name);
    if (is_collection(o) || o->is.form == AS_BARE || o->is.form == AS_TUPLE)
        add_option(g, o->is.form == AS_TUPLE ? "tuple" : "bare", "true");
    if (o->is.form == AS_TAGGED)
        add_option(g, "tag", lj_literal(g, o->tag));
    if (o->is.form == AS_KEYED)
        add_option(g, "by_key", "true");
    if (o->is_closed || o->is.form == AS_KEYED)
        add_option(g, "refuse_unknown", "true");
    lj_print(g, ");\n");
}

void lj_write_c(lj_generator *g) {
    lj_print(g, "#include <libjson/struct.h>\n\n");
    const size_t start = g->length;
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->is_early)
            lj_print(g, "typedef struct %s %s;\n", o->name, o->name);
    lj_print(g, "%s", g->length > start ? "\n" : "");
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->name)
            declare_c_type(g, o);

    lj_print(g, "/* ---- The tables. Make a binding from %s. ---- */\n", g->root->struct_name);
    const char *gap = "\n";
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order) {
        if (o->is_early && o->struct_name) {
            lj_print(g, "%sstatic const libjson_struct %s;\n", gap, o->struct_name);
            gap = "";
        }
    }
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->table_name)
            (o->is.form == AS_ENUM ? describe_c_enum : describe_c_type)(g, o);
}
