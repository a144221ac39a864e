/* Messages that are fit to send to whoever sent the text, and the names of places in a schema. */
#include "dom/build.h"
#include "number/write.h"
#include "schema/trial.h"

#include <stdarg.h>
#include <stdio.h>

static PRINTF_LIKE(2, 3) void add(lj_words *w, const char *format, ...) {
    const size_t length = strlen(w->text);
    va_list values;
    va_start(values, format);
    (void)vsnprintf(w->text + length, sizeof w->text - length, format, values);
    va_end(values);
}

lj_words lj_words_for(libjson_value value) {
    lj_words w = {0};
    uint8_t number[NUMBER_ROOM];
    if (libjson_kind_of(value) == LIBJSON_STRING || is_number_text(value))
        add(&w, is_number_text(value) ? "%s" : "\"%s\"",
            lj_quote(text_of(value), length_of(value)).text);
    else if (libjson_kind_of(value) == LIBJSON_NUMBER && is_finite_number(value))
        add(&w, "%.*s", (int)(lj_write_number(number, value) - number), number),
            add(&w, "%s", type_of(value) == TYPE_DOUBLE && !strpbrk(w.text, ".e") ? ".0" : "");
    else
        add(&w, "%s",
            is_object(value)               ? "an object"
            : is_array(value)              ? "an array"
            : type_of(value) == TYPE_NULL  ? "null"
            : type_of(value) == TYPE_TRUE  ? "true"
            : type_of(value) == TYPE_FALSE ? "false"
                                           : "a value that JSON does not have");
    return w;
}

lj_words lj_harmless(const char *text) {
    lj_words w = {0};
    for (size_t i = 0; text[i] && i < 120; i++)
        w.text[i] = (char)(text[i] >= ' ' && text[i] <= '~' ? text[i] : '?');
    return w;
}

/* ---- What was expected ---- */

/* a, b or c; as far as there is room. */
typedef struct listing {
    lj_words before, last;
    size_t more;
} listing;

static void list(listing *l, const char *item) {
    const char *known = strstr(l->before.text, item), *after = known ? known + strlen(item) : "?";
    if (!*after || *after == ',' || !strcmp(l->last.text, item))
        return;
    if (strlen(l->before.text) + strlen(l->last.text) + strlen(item) > 130) {
        l->more++;
        return;
    }
    add(&l->before, "%s%s", *l->before.text ? ", " : "", l->last.text);
    l->last = (lj_words){0};
    add(&l->last, "%s", item);
}

static lj_words end_listing(listing l) {
    add(&l.before, "%s%s",
        !*l.before.text ? ""
        : l.more        ? ", "
                        : " or ",
        *l.last.text ? l.last.text : "nothing");
    if (l.more)
        add(&l.before, " or %zu more", l.more);
    return l.before;
}

static void list_types(listing *l, unsigned classes) {
    static const struct {
        uint8_t classes;
        const char *name;
    } types[] = {{IS_OBJECT, "an object"}, {IS_ARRAY, "an array"},         {IS_STRING, "a string"},
                 {IS_NUMBER, "a number"},  {IS_INTEGER, "a whole number"}, {IS_TRUE, "true"},
                 {IS_FALSE, "false"},      {IS_NULL_VALUE, "null"}};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if ((classes & types[i].classes) == types[i].classes) {
            list(l, types[i].name);
            classes &= ~(unsigned)types[i].classes;
        }
    }
}

static void list_choices(listing *l, const lj_choices *choices) {
    for (size_t i = 0; i < choices->count; i++) {
        const libjson_value value = choices->list[i];
        list(l, is_object(value)  ? "a certain object"
                : is_array(value) ? "a certain array"
                                  : lj_words_for(value).text);
    }
}

lj_words lj_words_for_any(const lj_rule *const *rules, size_t count) {
    listing l = {0};
    for (size_t i = 0; i < count; i++) {
        const lj_rule *r = rules[i];
        if (r && r->has_choices)
            list_choices(&l, r->constant.list ? &r->constant : &r->enumeration);
        else if (r)
            list_types(&l, r->may & r->types);
    }
    return end_listing(l);
}

static lj_words bound(const char *side, libjson_value number) {
    lj_words w = {0};
    add(&w, "%s %s", side, lj_words_for(number).text);
    return w;
}

static lj_words amount(const char *side, size_t count, const char *noun) {
    lj_words w = {0};
    add(&w, "at %s %zu %s%s", side, count, noun, count == 1 ? "" : "s");
    return w;
}

lj_words lj_words_for_fault(const lj_rule *r, enum lj_fault fault, const char **keyword) {
    static const char *const keywords[FAULT_COUNT] = {"type",
                                                      "const",
                                                      "enum",
                                                      "minimum",
                                                      "exclusiveMinimum",
                                                      "maximum",
                                                      "exclusiveMaximum",
                                                      "multipleOf",
                                                      "format",
                                                      "minLength",
                                                      "maxLength",
                                                      "pattern",
                                                      "minItems",
                                                      "maxItems",
                                                      "minProperties",
                                                      "maxProperties"};
    *keyword = keywords[fault -
                        (r->has_exclusive_flags && (fault == FAULT_ABOVE || fault == FAULT_BELOW))];
    listing l = {0};
    switch (fault) {
    case FAULT_MINIMUM: return bound("at least", r->minimum);
    case FAULT_ABOVE: return bound("more than", r->above);
    case FAULT_MAXIMUM: return bound("at most", r->maximum);
    case FAULT_BELOW: return bound("less than", r->below);
    case FAULT_MULTIPLE: return bound("a multiple of", r->multiple_of);
    case FAULT_FORMAT:
        return bound("the format",
                     pointer_value(TYPE_STRING, r->format_name, strlen(r->format_name)));
    case FAULT_MIN_LENGTH: return amount("least", r->min_length, "character");
    case FAULT_MAX_LENGTH: return amount("most", r->max_length, "character");
    case FAULT_PATTERN: return bound("a string that matches", r->pattern->source);
    case FAULT_MIN_ITEMS: return amount("least", r->min_items, "element");
    case FAULT_MAX_ITEMS: return amount("most", r->max_items, "element");
    case FAULT_MIN_PROPERTIES: return amount("least", r->min_properties, "member");
    case FAULT_MAX_PROPERTIES: return amount("most", r->max_properties, "member");
    case FAULT_TYPE: list_types(&l, r->types); break;
    default: list_choices(&l, fault == FAULT_CONST ? &r->constant : &r->enumeration);
    }
    return end_listing(l);
}

/* ---- Places ---- */

/* In a URI, a step has no byte that a fragment may not have. */
static void add_step(lj_trail *trail, libjson_value step, bool is_pointer) {
    if (is_pointer || libjson_kind_of(step) != LIBJSON_STRING) {
        if (!is_undefined(step))
            lj_trail_add(trail, step);
        return;
    }
    lj_trail_add(trail, pointer_value(TYPE_RAW, "/", 1));
    for (const uint8_t *at = text_of(step); at < text_of(step) + length_of(step); at++) {
        const bool is_safe = *at > ' ' && *at < 0x7F && !strchr("\"#%<>[\\]^`{|}", *at);
        char text[4];
        const int length = *at == '~' || *at == '/'
                               ? snprintf(text, sizeof text, "~%d", *at == '/')
                               : snprintf(text, sizeof text, is_safe ? "%c" : "%%%02X", *at);
        lj_trail_add(trail, pointer_value(TYPE_RAW, text, (size_t)length));
    }
}

static libjson_value step_for(const char *keyword) {
    return keyword ? pointer_value(TYPE_STRING, keyword, strlen(keyword)) : UNDEFINED;
}

void lj_trail_add_site(lj_trail *trail, const lj_site *site, const char *keyword, bool is_pointer) {
    size_t count = 0;
    const lj_site *start = site;
    for (; start->parent && (is_pointer || !start->uri); start = start->parent)
        count++;
    const lj_arena_mark before = trail->doc->arena.top;
    const lj_site **way = lj_doc_take(trail->doc, size_of_many(count, sizeof(lj_site *)));
    trail->out_of_memory |= !way;
    if (!is_pointer) {
        lj_trail_add(trail, pointer_value(TYPE_RAW, start->uri ? start->uri : "",
                                          start->uri ? strlen(start->uri) : 0));
        lj_trail_add(trail, pointer_value(TYPE_RAW, "#", 1));
    }
    for (size_t i = count; way && i--; site = site->parent)
        way[i] = site;
    for (size_t i = 0; way && i < count; i++) {
        add_step(trail, step_for(way[i]->keyword), is_pointer);
        add_step(trail, way[i]->step, is_pointer);
    }
    add_step(trail, step_for(keyword), is_pointer);
    trail->doc->arena.top = before;
}

const char *lj_spell_site(libjson_doc *doc, const lj_site *site, const char *keyword,
                          bool is_pointer) {
    lj_trail trail = {.doc = doc};
    lj_trail_add(&trail, pointer_value(TYPE_RAW, "", 0));
    lj_trail_add_site(&trail, site, keyword, is_pointer);
    const libjson_value text =
        trail.out_of_memory
            ? OUT_OF_MEMORY
            : lj_copy_text(doc, TYPE_RAW, doc->scratch[SCRATCH_TRAIL].data, trail.length);
    return is_failure(text) ? NULL : text.as_.text_;
}
