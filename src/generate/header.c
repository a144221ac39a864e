#include "dom/build.h"
#include "generate/generator.h"

enum { MOST_GENERATING = 1 << 21 }; /* steps; a step is about one rule, or one member */

void *lj_make_room(lj_generator *g, size_t count, size_t each) {
    void *room = lj_doc_take(g->doc, size_of_many(count, each));
    g->lacks_memory |= !room;
    g->work_left -= (int64_t)count;
    return room ? memset(room, 0, count * each) : NULL;
}

bool lj_join_set(lj_generator *g, libjson_value set, const char *text, size_t length) {
    if (!is_undefined(libjson_get_n(set, text, length)))
        return false;
    g->lacks_memory |= libjson_set_n(set, text, length, libjson_int64(1)) != LIBJSON_OK;
    return true;
}

/* Each link has room for the address of an outline. */
const void *lj_chain(lj_generator *g, const void *before, uint64_t more) {
    const libjson_value step = word_value(TYPE_INT64, more),
                        known = lj_memo_find(&g->known, handle_of(before), step);
    if (!is_undefined(known))
        return known.as_.pointer_;
    const void *link = g->lacks_memory ? NULL : lj_make_room(g, 1, sizeof(lj_outline *));
    g->lacks_memory |= link && !lj_memo_add(&g->known, handle_of(before), step, handle_of(link));
    return link;
}

lj_outline *lj_outline_for_key(lj_generator *g, const void *key) {
    lj_outline **place = (lj_outline **)key;
    if (g->lacks_memory)
        return NULL;
    return *place ? *place : (*place = lj_make_room(g, 1, sizeof **place));
}

static void generate_header(lj_generator *g, const lj_rule *root, const char *name) {
    lj_outline_schema(g, root);
    if (!g->lacks_memory)
        lj_order_outlines(g);
    if (!g->lacks_memory)
        lj_name_outlines(g, name);
    if (g->lacks_memory)
        return;
    lj_print(
        g, "/* Generated from a JSON Schema by ljson structs. Edit the schema, and not this. */\n");
    lj_print(g, "#ifndef %s\n#define %s\n\n", g->guard, g->guard);
    (g->is_cpp ? lj_write_cpp : lj_write_c)(g);
    lj_print(g, "\n#endif\n");
}

libjson_value libjson_schema_header(libjson_doc *doc, const libjson_schema *schema,
                                    const char *name, uint32_t flags) {
    if (!doc)
        return OUT_OF_MEMORY;
    if (!is_made(schema) || flags & ~(uint32_t)(LIBJSON_HEADER_CPP | LIBJSON_HEADER_PLAIN))
        return failure(LIBJSON_ERROR_MISUSE, "the schema is NULL, or a flag is unknown");
    if (!name || !lj_is_free_identifier(name))
        return failure(LIBJSON_ERROR_MISUSE,
                       "the name must be an identifier that C and C++ leave free, such as order");
    libjson_doc own;
    lj_doc_init(&own, &doc->allocator);
    lj_generator g = {&own,
                      .is_cpp = flags & LIBJSON_HEADER_CPP,
                      .is_plain = flags & LIBJSON_HEADER_PLAIN,
                      .known = memo_in(&own),
                      .work_left = MOST_GENERATING,
                      .anything.is = {AS_VALUE, .classes = IS_ANY}};
    generate_header(&g, schema->root, name);
    const libjson_value text =
        g.lacks_memory ? OUT_OF_MEMORY
                       : libjson_string_n(doc, own.scratch[SCRATCH_FILE].data, g.length);
    lj_doc_destroy(&own);
    return text;
}
