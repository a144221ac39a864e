/* Each type starts with the name of the root, so that two headers can be used together. The rest is
 * the key of its definition, or its title, or the way to it, in small letters with underscores. */
#include "generate/generator.h"

#include <libjson/struct.h>

enum { LONGEST_WORDS = 64, LONGEST_DOTTED_NAME = 24 };

typedef struct namer {
    lj_generator *g;
    const char *root;
    libjson_value globals; /* each name that is taken, and the number to try next after it */
    libjson_value defined; /* a set: the names that definitions wish for */
} namer;

/* ---- Words ---- */

static bool is_small_letter(uint32_t c) {
    return c - 'a' < 26;
}

static bool is_capital_letter(uint32_t c) {
    return c - 'A' < 26;
}

static bool is_letter_or_digit(uint32_t c) {
    return is_small_letter(c) || is_capital_letter(c) || is_digit(c);
}

static bool ends_in(const char *name, const char *end) {
    return strlen(name) > strlen(end) && !strcmp(name + strlen(name) - strlen(end), end);
}

/* The keywords of both languages, and the macros of common systems. */
static bool is_reserved_word(const char *name) {
    static const char words[] =
        " alignas alignof and and_eq asm auto bitand bitor bool break case catch char class "
        "co_await"
        " co_return co_yield compl concept const const_cast consteval constexpr constinit continue"
        " contract_assert decltype default delete do double dynamic_cast else enum explicit export"
        " extern false float for friend goto if inline int long mutable namespace new noexcept not"
        " not_eq nullptr operator or or_eq private protected public register reinterpret_cast"
        " requires restrict return short signed sizeof static static_assert static_cast struct"
        " switch template this thread_local throw true try typedef typeid typename typeof"
        " typeof_unqual union unsigned using virtual void volatile while xor xor_eq"
        " basename cdecl complex d_fileno environ errno far h_addr h_errno hyper i386 imaginary"
        " interface libjson linux math_errhandling mips msg_cbytes near noreturn pascal s_addr"
        " sa_handler sa_sigaction sched_priority small sparc st_atime st_ctime st_mtime std stderr"
        " stdin stdout sun unix NULL SIZE_MAX ";
    static const char *const families[] = {"libjson_", "LIBJSON_", "ifa_",   "ifc_", "ifr_",
                                           "s6_",      "si_",      "sigev_", "ut_"};
    const size_t length = strlen(name);
    for (const char *at = words; length && (at = strstr(at + 1, name));)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (!strncmp(name, families[i], strlen(families[i])))
            return true;
    return ends_in(name, "_t");
}

bool lj_is_free_identifier(const char *name) {
    for (const char *c = name; *c; c++)
        if (!is_letter_or_digit((uint8_t)*c) && *c != '_')
            return false;
    return is_letter_or_digit((uint8_t)*name) && !is_digit((uint8_t)*name) &&
           !is_reserved_word(name);
}

static const char *word_for_sign(uint8_t sign) {
    static const char *const words[128] = {
        ['!'] = "not",   ['#'] = "hash",  ['$'] = "dollar",  ['%'] = "percent", ['&'] = "ampersand",
        ['*'] = "star",  ['+'] = "plus",  [','] = "comma",   ['-'] = "minus",   ['.'] = "dot",
        ['/'] = "slash", [':'] = "colon", ['<'] = "less",    ['='] = "equal",   ['>'] = "greater",
        ['@'] = "at",    ['^'] = "caret", ['?'] = "unknown", ['|'] = "bar",     ['~'] = "tilde"};
    return sign < 128 ? words[sign] : NULL;
}

/* "maxHTTPRetries" and "max-http-retries" are max_http_retries, and "<=" is less_equal. */
static const char *words_of(lj_generator *g, libjson_value text, const char *otherwise) {
    if (is_undefined(text) || !length_of(text))
        return is_undefined(text) ? otherwise : "empty";
    const uint8_t *start = text_of(text), *end = start + length_of(text);
    char words[LONGEST_WORDS + 16], *to = words;
    for (const uint8_t *c = start; c < end && to < words + LONGEST_WORDS; c++) {
        if (!is_letter_or_digit(*c))
            continue;
        const bool starts_word =
            to > words && (!is_letter_or_digit(c[-1]) ||
                           (is_capital_letter(*c) &&
                            (is_small_letter(c[-1]) ||
                             (end - c > 2 && is_small_letter(c[1]) && is_small_letter(c[2])))));
        *to = '_';
        to += starts_word;
        *to++ = (char)(*c | 0x20);
    }
    for (const uint8_t *c = to == words ? start : end; c < end && to < words + LONGEST_WORDS; c++)
        if (word_for_sign(*c))
            to = put_text(put_text(to, to > words ? "_" : ""), word_for_sign(*c));
    return to == words ? otherwise : lj_spell(g, "%.*s", (int)(to - words), words);
}

static const char *in_capitals(lj_generator *g, const char *first, const char *second) {
    char *name = (char *)lj_spell(g, "%s_%s", first, second);
    for (char *c = name; *c; c++)
        *c = (char)(is_small_letter((uint8_t)*c) ? *c ^ 0x20 : *c);
    return name;
}

/* The name for one item of a list. */
static const char *singular_of(lj_generator *g, const char *name) {
    const int length = (int)strlen(name);
    if (ends_in(name, "series") || ends_in(name, "species"))
        return lj_spell(g, "%s_item", name);
    if (ends_in(name, "ies") && !ends_in(name, "cookies") && !ends_in(name, "movies"))
        return lj_spell(g, "%.*sy", length - 3, name);
    if (ends_in(name, "sses") || (ends_in(name, "ches") && !ends_in(name, "caches")) ||
        ends_in(name, "shes") || ends_in(name, "xes") || ends_in(name, "tuses") ||
        ends_in(name, "iases"))
        return lj_spell(g, "%.*s", length - 2, name);
    return ends_in(name, "s") && !strchr("aisu_", name[length - 2])
               ? lj_spell(g, "%.*s", length - 1, name)
               : lj_spell(g, "%s_item", name);
}

/* ---- Taking names ---- */

static bool is_taken(const namer *n, libjson_value scope, const char *name) {
    return !is_undefined(libjson_get(scope, name)) ||
           (n->g->is_cpp && !is_undefined(libjson_get(n->globals, name)));
}

/* The wish itself, or else with an underscore or a number after it. */
static const char *take_name(const namer *n, libjson_value scope, const char *wish) {
    lj_generator *g = n->g;
    wish = is_digit((uint8_t)*wish) ? lj_spell(g, "n%s", wish) : wish;
    const char *name = is_reserved_word(wish) ? lj_spell(g, "%s_", wish) : wish;
    int64_t number = 1;
    libjson_as_int64(libjson_get(scope, wish), &number);
    const int64_t first = number;
    while (is_taken(n, scope, name) && !g->lacks_memory)
        name = lj_spell(g, "%s_%d", wish, (int)++number);
    lj_join_set(g, scope, name, strlen(name));
    g->lacks_memory |= number != first && libjson_set(scope, wish, libjson_int64(number));
    return name;
}

static const char *take_global(const namer *n, const char *first, const char *second) {
    return take_name(n, n->globals, lj_spell(n->g, "%s_%s", first, second));
}

/* ---- Types ---- */

static const char *word_for_leaf(lj_generator *g, const lj_outline *o) {
    static const char *const words[] = {
        [AS_NULL] = "null", [AS_BOOL] = "boolean", [AS_DOUBLE] = "real",
        [AS_TEXT] = "text", [AS_TIME] = "time",    [AS_BYTES] = "bytes"};
    if (o->is.form == AS_INTEGER)
        return o->is.decimals ? "decimal"
                              : lj_spell(g, "%sint%d", o->is.is_unsigned ? "u" : "", o->is.bits);
    return o->is.form != AS_VALUE       ? words[o->is.form]
           : o->is.classes == IS_NUMBER ? "wide"
           : o->is.classes == IS_ARRAY  ? "array"
           : o->is.classes == IS_OBJECT ? "object"
                                        : "other";
}

static const lj_outline *past_bare(const lj_outline *o) {
    return o->is.form == AS_BARE ? o->slots->type : o;
}

/* Of a long name such as io.k8s.api.core.v1.PodSpec, the last two parts. */
static libjson_value without_package(libjson_value name) {
    const size_t length = is_undefined(name) ? 0 : length_of(name);
    for (size_t at = length, dots = 0; length > LONGEST_DOTTED_NAME && at--;)
        if (text_of(name)[at] == '.' && ++dots == 2)
            return pointer_value(TYPE_ESCAPED, text_of(name) + at + 1, length - at - 1);
    return name;
}

/* What stands before its own name is left out, if that is the root's. */
static const char *own_words(const namer *n, const lj_outline *o) {
    const char *words = words_of(n->g, without_package(o->own_name), NULL);
    const size_t length = strlen(n->root);
    return words && !strncmp(words, n->root, length) && words[length] == '_' ? words + length + 1
                                                                             : words;
}

static const char *word_for_case(const namer *n, const lj_outline *owner,
                                 const lj_outline_slot *s) {
    const lj_outline *o = past_bare(s->type);
    const char *own = o->own_name.as_.bits_ != owner->own_name.as_.bits_ ? own_words(n, o) : NULL;
    if (!is_undefined(s->key))
        return words_of(n->g, s->key, "case");
    if (is_leaf_outline(o) || own)
        return own ? own : word_for_leaf(n->g, o);
    size_t objects = 0;
    FOR_EACH_SLOT (other, owner)
        objects += other->type->is.form == AS_STRUCT;
    FOR_EACH_SLOT (member, o)
        if (objects > 1 && o->is.form == AS_STRUCT && !member->is_optional)
            return words_of(n->g,
                            member->type->is.form == AS_ENUM && member->type->count == 1
                                ? member->type->slots->key
                                : member->key,
                            "object");
    return o->is.form == AS_ENUM       ? "name"
           : o->is.form == AS_MAP      ? "map"
           : o->is.classes == IS_ARRAY ? "list"
                                       : "object";
}

/* A choice of leaves is shared by all who need it, so it is named for what it holds. NULL if it is
 * something else. */
static const char *words_for_leaves(lj_generator *g, const lj_outline *o) {
    const char *words = NULL;
    for (size_t i = 0; o->is.form == AS_CHOICE && i < o->count; i++) {
        const lj_outline *leaf = past_bare(o->slots[i].type);
        if (!is_leaf_outline(leaf))
            return NULL;
        const bool has_fallback =
            i + 1 < o->count && o->slots[i + 1].type->is.classes == leaf->is.classes;
        const char *own = word_for_leaf(g, leaf);
        if (has_fallback && (leaf->is.form == AS_DOUBLE || !strcmp(own, "int64")))
            own = leaf->is.form == AS_DOUBLE ? "number" : "integer";
        own = leaf->is.is_quoted ? lj_spell(g, "quoted_%s", own) : own;
        words = words ? lj_spell(g, "%s_or_%s", words, own) : own;
        i += has_fallback;
    }
    return words;
}

static const char *word_for_element(lj_generator *g, const lj_outline_slot *s, size_t index) {
    static const char *const ordinals[] = {"first", "second", "third", "fourth", "fifth", "sixth"};
    const libjson_value title = lj_annotation(s->rules.count ? *s->rules.list : NULL, "title");
    return words_of(g, libjson_kind_of(title) == LIBJSON_STRING ? title : UNDEFINED,
                    index < COUNT_OF(ordinals) ? ordinals[index]
                                               : lj_spell(g, "element_%zu", index + 1));
}

static const char *word_for_slot(const namer *n, const lj_outline *o, const lj_outline_slot *s) {
    switch (o->is.form) {
    case AS_ENUM: return words_of(n->g, s->key, "value");
    case AS_STRUCT: return words_of(n->g, s->key, "member");
    case AS_TUPLE: return word_for_element(n->g, s, (size_t)(s - o->slots));
    case AS_MAP: return "entry";
    default: return is_union_outline(o) ? word_for_case(n, o, s) : "value";
    }
}

/* By the way to it. */
static const char *name_by_place(const namer *n, const lj_outline *o) {
    const lj_outline *parent = o->parent;
    const char *stem =
        strlen(parent->stem) > strlen(n->root) + LONGEST_WORDS ? n->root : parent->stem;
    if (parent->is.form == AS_LIST || parent->is.form == AS_FIXED_LIST)
        return stem == n->root ? lj_spell(n->g, "%s_item", stem) : singular_of(n->g, stem);
    return apart_from_null(parent) && parent != n->g->root
               ? stem
               : lj_spell(n->g, "%s_%s", stem, word_for_slot(n, parent, o->slot_in_parent));
}

static bool needs_name(const lj_generator *g, const lj_outline *o) {
    if (is_collection(o))
        return g->is_cpp ? lj_needs_wrapper(o) : o->stands_alone;
    return !g->is_cpp || (apart_from_null(o) ? lj_needs_wrapper(o) : o->is.form != AS_ENTRY);
}

/* The one case of a choice that is no leaf has the choice's own name, and its parts are named as
 * the choice's would be. */
static void choose_name(const namer *n, lj_outline *o) {
    lj_generator *g = n->g;
    const lj_outline *parent = o->parent, *inner = apart_from_null(o);
    const bool is_main_case = parent->is.form == AS_CHOICE && !words_for_leaves(g, o) &&
                              o->own_name.as_.bits_ == parent->own_name.as_.bits_;
    const char *shared = words_for_leaves(g, o), *own = shared         ? shared
                                                        : is_main_case ? NULL
                                                                       : own_words(n, o);
    const char *wish = own ? lj_spell(g, "%s_%s", n->root, own) : name_by_place(n, o);
    size_t others = 0;
    FOR_EACH_SLOT (s, parent)
        others += is_main_case && s->type != o && s->type->is.classes == o->is.classes &&
                  !is_leaf_outline(s->type);
    o->stem = (is_main_case && !others) || o->is.form == AS_ENTRY ? parent->stem : wish;
    const bool must_yield =
        !own && is_union_outline(o) && !is_undefined(libjson_get(n->defined, wish));
    if (o->state && needs_name(g, o))
        o->name = inner && !shared ? take_global(n, wish, "or_null")
                  : must_yield     ? take_global(n, wish, "choice")
                                   : take_name(n, n->globals, wish);
}

/* ---- Members and constants ---- */

static const char *take_beside(const namer *n, libjson_value scope, const char *before,
                               const lj_outline_slot *s, const char *after) {
    const int length = (int)strlen(s->name) - ends_in(s->name, "_");
    return take_name(n, scope, lj_spell(n->g, "%s%.*s%s", before, length, s->name, after));
}

/* A key that is an identifier as it stands has the first right to that. */
static void name_slots(const namer *n, lj_outline *o) {
    lj_generator *g = n->g;
    const libjson_value scope = libjson_object(g->doc);
    for (int round = 0; round < 2; round++) {
        FOR_EACH_SLOT (s, o) {
            const char *word = s->name ? NULL : word_for_slot(n, o, s);
            if (!word || (!round && !is_undefined(s->key) && !has_text(s->key, word, strlen(word))))
                continue;
            s->name = take_name(n, scope, word);
            if (!g->is_cpp && (o->is.form == AS_ENUM || is_union_outline(o)))
                s->constant = take_name(n, n->globals, in_capitals(g, o->name, word));
        }
    }
    if (o->is.form == AS_STRUCT && !o->is_closed && !o->is_piece)
        o->rest_name = take_name(n, scope, "rest");
    FOR_EACH_SLOT (s, o) {
        if (g->is_cpp || !is_record_outline(o))
            break;
        if (!s->is_pointer && (s->type->is.form == AS_LIST || s->type->is.form == AS_MAP))
            s->count_name = take_beside(n, scope, "", s, "_count");
        if (s->is_optional && !s->is_pointer &&
            (s->type->is.form != AS_VALUE || o->is.form == AS_TUPLE))
            s->present_name = take_beside(n, scope, "has_", s, "");
        if (s->has_null_flag)
            s->null_name = take_beside(n, scope, "", s, "_is_null");
    }
}

void lj_name_outlines(lj_generator *g, const char *name) {
    const namer n = {g, name, libjson_object(g->doc), libjson_object(g->doc)};
    g->root->stem = name;
    g->root->name = take_name(&n, n.globals, name);
    g->root->struct_name = take_global(&n, name, "struct");
    g->guard =
        take_name(&n, n.globals, in_capitals(g, name, g->is_cpp ? "STRUCTS_HPP" : "STRUCTS_H"));
    for (const lj_outline *o = g->root->next; o; o = o->next) {
        const char *own = o->is_definition ? own_words(&n, o) : NULL,
                   *wish = own ? lj_spell(g, "%s_%s", name, own) : "";
        lj_join_set(g, n.defined, wish, strlen(wish));
    }
    for (lj_outline *o = g->root->next; o; o = o->next)
        if (!is_leaf_outline(o))
            choose_name(&n, o);
    for (lj_outline *o = g->first_in_order; o; o = o->next_in_order) {
        if (!o->name)
            continue;
        if (!g->is_cpp && o->is.form != AS_ENTRY)
            o->table_name = take_global(&n, o->name,
                                        o->is.form == AS_ENUM ? "names"
                                        : is_union_outline(o) ? "cases"
                                                              : "fields");
        if (!g->is_cpp && o->is.form != AS_ENTRY && o->is.form != AS_ENUM && o != g->root)
            o->struct_name = take_global(&n, o->name, "struct");
        name_slots(&n, o);
    }
}
