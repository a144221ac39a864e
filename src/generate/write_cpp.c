/* The owning types of types.hpp, and then their descriptions. A list, a map or an optional is
 * spelled out where it is used, and a variant is an alias. But only a struct can be mentioned
 * before its definition, or give options to its leaves. */
#include "generate/generator.h"

#include <libjson/struct.h>

bool lj_has_options(const lj_outline *leaf) {
    return leaf->is.is_exact || leaf->is.is_quoted || leaf->is.decimals ||
           leaf->is.encoding == LIBJSON_BASE64URL;
}

static bool needs_options(const lj_outline *o, const lj_outline *leaf) {
    return lj_has_options(leaf) || (o->is_contested && leaf->is.form == AS_DOUBLE);
}

bool lj_needs_wrapper(const lj_outline *o) {
    if (is_collection(o))
        return o->is_early || (o->stands_alone && needs_options(o, lj_item_of(o)));
    bool needs = is_union_outline(o) && o->is_early;
    for (size_t i = 0; o->is.form == AS_CHOICE && i < o->count; i++)
        needs |= needs_options(o, o->slots[i].type);
    return needs;
}

/* ---- Types ---- */

static const char *cpp_type_of(lj_generator *g, const lj_outline *o);

static const char *cpp_type_of_leaf(lj_generator *g, const lj_outline *o) {
    switch (o->is.form) {
    case AS_VALUE: return "libjson::any";
    case AS_NULL: return "std::monostate";
    case AS_TEXT: return "std::string";
    case AS_BYTES: return "std::vector<std::byte>";
    case AS_INTEGER: return lj_spell(g, "std::%s", lj_c_type_of_leaf(g, o));
    default: return lj_c_type_of_leaf(g, o);
    }
}

static const char *cpp_type_of_case(lj_generator *g, const lj_outline *o) {
    return lj_name_of_kind(o) ? lj_spell(g, "libjson::only<%s>", lj_name_of_kind(o))
                              : cpp_type_of(g, o);
}

/* For a collection, or a choice of null and one more. */
static const char *spelled_out(lj_generator *g, const lj_outline *o) {
    const char *item = cpp_type_of(g, is_collection(o) ? lj_item_of(o) : apart_from_null(o));
    switch (o->is.form) {
    case AS_LIST: return lj_spell(g, "std::vector<%s>", item);
    case AS_FIXED_LIST: return lj_spell(g, "std::array<%s, %zu>", item, o->length);
    case AS_MAP: return lj_spell(g, "std::map<std::string, %s>", item);
    default: return lj_spell(g, "std::optional<%s>", item);
    }
}

static const char *cpp_type_of(lj_generator *g, const lj_outline *o) {
    return o->name ? o->name : is_leaf_outline(o) ? cpp_type_of_leaf(g, o) : spelled_out(g, o);
}

/* What an outline that is no struct stands for. */
static void print_meaning(lj_generator *g, const lj_outline *o, size_t indent) {
    /* The member of a bare struct cannot be absent, as an empty optional would be. */
    if (is_collection(o) || o->is.form == AS_BARE) {
        lj_print(g, "%s",
                 o->is.form == AS_BARE ? cpp_type_of(g, o->slots->type) : spelled_out(g, o));
        return;
    }
    lj_print(g, "std::variant<%s", cpp_type_of_case(g, o->slots->type));
    for (size_t i = 1; i < o->count; i++)
        lj_print_argument(g, indent + 4, cpp_type_of_case(g, o->slots[i].type));
    lj_print(g, ">");
}

/* An empty optional is an absent member, unless the member's default is null. */
static bool defaults_to_null(const lj_outline *o, const lj_outline_slot *s) {
    return s->has_null_flag && !s->is_optional && o->is.form == AS_STRUCT && !o->is_contested;
}

static const char *cpp_type_of_member(lj_generator *g, const lj_outline *o,
                                      const lj_outline_slot *s) {
    const char *type = cpp_type_of(g, s->type);
    if (s->is_pointer)
        type = lj_spell(g, "std::unique_ptr<%s>", type);
    if (s->has_null_flag)
        type = s->is_optional || defaults_to_null(o, s)
                   ? lj_spell(g, "std::optional<%s>", type)
                   : lj_spell(g, "std::variant<std::monostate, %s>", type);
    return s->is_optional && (!s->is_pointer || s->has_null_flag)
               ? lj_spell(g, "std::optional<%s>", type)
               : type;
}

static void declare_cpp_members(lj_generator *g, const lj_outline *o) {
    FOR_EACH_SLOT (s, o) {
        lj_comment_on_slot(g, 4, s);
        if (o->is.form == AS_ENUM) {
            lj_print(g, "    %s,\n", s->name);
            continue;
        }
        const uint8_t form = s->type->is.form;
        const bool needs_zeros = !s->is_optional && !s->has_null_flag && form != AS_VALUE &&
                                 form != AS_TEXT && form != AS_BYTES &&
                                 (form <= AS_ENUM || form == AS_FIXED_LIST);
        lj_print(g, "    %s %s%s;\n", cpp_type_of_member(g, o, s), s->name,
                 needs_zeros ? "{}" : "");
    }
    if (o->rest_name)
        lj_print(g, "    libjson::any %s; /* an object of the other members */\n", o->rest_name);
}

static bool is_wrapped(const lj_outline *o) {
    return o->is.form == AS_BARE || lj_needs_wrapper(o);
}

static void declare_cpp_type(lj_generator *g, const lj_outline *o) {
    lj_comment_on_type(g, o);
    for (size_t i = 0; !is_record_outline(o) && o->is.form != AS_ENUM && i < o->count; i++)
        if (o->slots[i].type->is.decimals)
            lj_comment_on_slot(g, 0, &o->slots[i]);
    if (o->is.form == AS_ENUM || is_record_outline(o)) {
        lj_print(g, "%s %s {\n", o->is.form == AS_ENUM ? "enum class" : "struct", o->name);
        declare_cpp_members(g, o);
        lj_print(g, "};\n\n");
    } else if (is_wrapped(o)) {
        lj_print(g, "struct %s {\n    ", o->name);
        print_meaning(g, o, 4);
        lj_print(g, " value%s;\n};\n\n",
                 o->is.form == AS_BARE || o->is.form == AS_FIXED_LIST ? "{}" : "");
    } else {
        lj_print(g, "using %s = ", o->name);
        print_meaning(g, o, 0);
        lj_print(g, ";\n\n");
    }
}

/* ---- Descriptions ---- */

static const char *options_for_leaf(lj_generator *g, const lj_outline *leaf) {
    return lj_spell(g, "%s%s%s", leaf->is.is_quoted ? ".quoted()" : "",
                    leaf->is.decimals ? lj_spell(g, ".decimals(%d)", leaf->is.decimals) : "",
                    leaf->is.encoding == LIBJSON_BASE64URL ? ".encoding(LIBJSON_BASE64URL)" : "");
}

static void describe_cpp_member(lj_generator *g, const char *name, const char *options) {
    lj_print_argument(g, 4, *options ? lj_spell(g, "(%s, %s)", name, options) : name);
}

static void describe_cpp_slot(lj_generator *g, const lj_outline *o, const lj_outline_slot *s) {
    const lj_outline *target =
        is_collection(s->type) && !s->type->name ? lj_item_of(s->type) : s->type;
    const bool has_key = !is_undefined(s->key) && !has_text(s->key, s->name, strlen(s->name));
    if (s->is_flattened)
        describe_cpp_member(g, s->name, ".flatten()");
    else
        describe_cpp_member(
            g, s->name,
            lj_spell(g, "%s%s%s%s", has_key ? lj_spell(g, ".key(%s)", lj_literal(g, s->key)) : "",
                     options_for_leaf(g, target), lj_must_be_exact(o, s, target) ? ".exact()" : "",
                     defaults_to_null(o, s) ? ".default_json(\"null\")" : ""));
}

static void describe_wrapper(lj_generator *g, const lj_outline *o) {
    const char *options = "";
    bool is_exact = false;
    FOR_EACH_SLOT (s, o) {
        const lj_outline *target = is_collection(o) ? lj_item_of(o) : s->type;
        options = lj_spell(g, "%s%s", options, options_for_leaf(g, target));
        is_exact |= lj_must_be_exact(o, s, target);
    }
    lj_print(g, "LIBJSON_DESCRIBE((%s, .bare())", o->name);
    describe_cpp_member(g, "value", lj_spell(g, "%s%s", options, is_exact ? ".exact()" : ""));
    lj_print(g, ");\n");
}

static void describe_cpp_type(lj_generator *g, const lj_outline *o) {
    if (o->is.form == AS_TAGGED) {
        lj_print(g,
                 is_wrapped(o) ? "LIBJSON_DESCRIBE_VARIANT(decltype(%s::value)"
                               : "LIBJSON_DESCRIBE_VARIANT(%s",
                 o->name);
        lj_print_argument(g, 4, lj_literal(g, o->tag));
        FOR_EACH_SLOT (s, o)
            lj_print_argument(g, 4, lj_literal(g, s->key));
        lj_print(g, ");\n");
    }
    if (is_wrapped(o))
        describe_wrapper(g, o);
    if (o->is.form != AS_ENUM && !is_record_outline(o))
        return;
    if (o->is.form == AS_TUPLE || o->is_closed)
        lj_print(g, "LIBJSON_DESCRIBE((%s, %s)", o->name,
                 o->is_closed ? ".refuse_unknown()" : ".tuple()");
    else
        lj_print(g, "LIBJSON_DESCRIBE%s(%s", o->is.form == AS_ENUM ? "_ENUM" : "", o->name);
    FOR_EACH_SLOT (s, o) {
        if (s->type)
            describe_cpp_slot(g, o, s);
        else
            describe_cpp_member(g, s->name,
                                has_text(s->key, s->name, strlen(s->name)) ? ""
                                                                           : lj_literal(g, s->key));
    }
    if (o->rest_name)
        describe_cpp_member(g, o->rest_name, ".rest()");
    lj_print(g, ");\n");
}

void lj_write_cpp(lj_generator *g) {
    lj_print(g, "#include <libjson/types.hpp>\n\n");
    const size_t start = g->length;
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->is_early && o->name)
            lj_print(g, "struct %s;\n", o->name);
    lj_print(g, "%s", g->length > start ? "\n" : "");
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->name)
            declare_cpp_type(g, o);
    for (const lj_outline *o = g->first_in_order; o; o = o->next_in_order)
        if (o->name)
            describe_cpp_type(g, o);
}
