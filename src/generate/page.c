#include "generate/generator.h"

#include <stdarg.h>
#include <stdio.h>

enum { PAGE_WIDTH = 100 };

static PRINTF_LIKE(2, 0) char *spell_list(lj_generator *g, const char *format, va_list values) {
    va_list again;
    va_copy(again, values);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, again) + 1;
    va_end(again);
    char *text = lj_make_room(g, 1, size);
    if (text)
        (void)vsnprintf(text, size, format, values);
    return text;
}

const char *lj_spell(lj_generator *g, const char *format, ...) {
    va_list values;
    va_start(values, format);
    const char *text = spell_list(g, format, values);
    va_end(values);
    return text ? text : "";
}

static void print_bytes(lj_generator *g, const void *text, size_t length) {
    lj_buffer *page = &g->doc->scratch[SCRATCH_FILE];
    if (!lj_buffer_reserve(&g->doc->allocator, page, (uint64_t)g->length + length + 1)) {
        g->lacks_memory = true;
        return;
    }
    memcpy((char *)page->data + g->length, text, length);
    g->length += length;
}

void lj_print(lj_generator *g, const char *format, ...) {
    const lj_arena_mark before = g->doc->arena.top;
    va_list values;
    va_start(values, format);
    const char *text = spell_list(g, format, values);
    va_end(values);
    if (text)
        print_bytes(g, text, strlen(text));
    g->doc->arena.top = before;
}

static size_t column_of(const lj_generator *g) {
    const char *page = g->doc->scratch[SCRATCH_FILE].data;
    size_t column = 0;
    while (column < g->length && page[g->length - column - 1] != '\n')
        column++;
    return column;
}

void lj_print_argument(lj_generator *g, size_t indent, const char *argument) {
    const bool fits = column_of(g) + strlen(argument) + 4 <= PAGE_WIDTH;
    lj_print(g, ",%s%*s%s", fits ? " " : "\n", fits ? 0 : (int)indent, "", argument);
}

/* ---- The schema's own text ---- */

/* The length of the character at `at`, or 0 if it should not stand in a source file as it is. */
static size_t printable_length(const uint8_t *at) {
    const size_t length = *at < 0x80 ? 1 : *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    uint32_t code = length == 1 ? *at : *at & (0x7FU >> length);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (at[i] & 0x3F);
    return lj_is_unsafe_to_print(code) || code - 0xD800 < 0x800 ? 0 : length;
}

static size_t length_of_character(const uint8_t *at) {
    size_t length = 1;
    while ((at[length] & 0xC0) == 0x80)
        length++;
    return length;
}

/* A question mark after another is escaped, as it could start a trigraph. */
const char *lj_literal(lj_generator *g, libjson_value string) {
    char *literal = lj_make_room(g, 1, 4 * length_of(string) + 3), *to = literal;
    if (!literal)
        return "";
    *to++ = '"';
    for (const uint8_t *at = text_of(string); *at;) {
        const bool is_printable = printable_length(at);
        if (*at == '"' || *at == '\\' || (*at == '?' && to[-1] == '?'))
            *to++ = '\\';
        for (const uint8_t *end = at + length_of_character(at); at < end; at++)
            to += snprintf(to, 5, is_printable ? "%c" : "\\%03o", *at);
    }
    *to = '"';
    return literal;
}

/* Prints the word at `at`, and returns its end. A space keeps apart what would end the comment,
 * start another, or be a trigraph. */
static const uint8_t *print_word(lj_generator *g, const uint8_t *at) {
    for (const uint8_t *start = at; *at != ' ' && printable_length(at);
         at += printable_length(at)) {
        const bool is_risky =
            at > start && ((at[-1] == '*' && *at == '/') || (at[-1] == '/' && *at == '*') ||
                           (at[-1] == '?' && *at == '?' && at[1] && strchr("=/'()!<>-", at[1])));
        print_bytes(g, " ", is_risky);
        print_bytes(g, at, printable_length(at));
    }
    return at;
}

/* The text's own lines are kept, and a long one is wrapped. */
void lj_print_comment(lj_generator *g, size_t indent, libjson_value text) {
    if (is_undefined(text))
        return;
    bool has_begun = false;
    size_t breaks = 0;
    for (const uint8_t *at = text_of(text), *end = at + length_of(text); at < end;) {
        if (*at == ' ' || !printable_length(at)) {
            breaks += *at == '\n';
            at += length_of_character(at);
            continue;
        }
        if (!has_begun)
            lj_print(g, "%*s/*", (int)indent, "");
        else if (!breaks)
            breaks = column_of(g) + strcspn((const char *)at, " \t\r\n") + 4 > PAGE_WIDTH;
        for (size_t i = 0; has_begun && i < min_size(breaks, 2); i++)
            lj_print(g, "\n%*s *", (int)indent, "");
        print_bytes(g, " ", 1);
        at = print_word(g, at);
        has_begun = true;
        breaks = 0;
    }
    if (has_begun)
        lj_print(g, " */\n");
}

/* ---- What is said of types and members ---- */

static void print_note(lj_generator *g, size_t indent, const char *note) {
    lj_print_comment(g, indent, pointer_value(TYPE_STRING, note, strlen(note)));
}

static const char *note_on_fallback(const lj_outline *usual) {
    switch (usual->is.form) {
    case AS_DOUBLE:
        return "The schema allows integers that a double would round. Those stay values.";
    case AS_TIME:
        return "What is no time, or one that libjson would spell in another way, stays a string.";
    case AS_BYTES: return "What is no base64, or not as libjson would write it, stays a string.";
    default:
        return usual->is.is_quoted
                   ? "What is no such integer, in its plainest spelling, stays a string."
                   : "The schema allows numbers that the integer cannot hold. Those stay values.";
    }
}

/* A type that is described where it is used has its comment there. */
static bool is_described_itself(const lj_outline *o) {
    bool has_parts = o->is.form != AS_CHOICE;
    FOR_EACH_SLOT (s, o)
        has_parts = has_parts || !is_leaf_outline(s->type);
    return !o->parent || (has_parts && o->name && !apart_from_null(o) &&
                          (o->is_definition || !is_record_outline(o->parent)) &&
                          !is_identical(o->description, o->parent->description));
}

void lj_comment_on_type(lj_generator *g, const lj_outline *o) {
    if (is_described_itself(o))
        lj_print_comment(g, 0, o->description);
    bool has_rivals = false;
    for (size_t i = 1; o->is.form == AS_CHOICE && i < o->count; i++) {
        const lj_outline *usual = o->slots[i - 1].type;
        if (usual->is.classes != o->slots[i].type->is.classes)
            continue;
        if (is_leaf_outline(usual))
            print_note(g, 0, note_on_fallback(usual));
        has_rivals |= !is_leaf_outline(usual);
    }
    if (has_rivals)
        print_note(g, 0, "A value gets the first case whose types can hold it.");
}

void lj_comment_on_slot(lj_generator *g, size_t indent, const lj_outline_slot *s) {
    const lj_outline *type = s->type;
    if (!type || is_leaf_outline(type) || !is_described_itself(type) ||
        !is_identical(s->description, type->description))
        lj_print_comment(g, indent, s->description);
    if (type && (type->is.form == AS_LIST || type->is.form == AS_FIXED_LIST))
        type = type->slots->type;
    if (type && type->is.decimals)
        print_note(g, indent, lj_spell(g, "In units of 0.%0*d.", type->is.decimals, 1));
}
