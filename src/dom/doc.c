#include "dom/doc.h"

void lj_doc_init(libjson_doc *doc, const libjson_allocator *allocator) {
    doc->root = UNDEFINED;
    doc->tape.types = lj_type_of_kind;
    doc->tape.life = TAG_LAYOUT_1;
    doc->tape.max_depth = LJ_DEFAULT_DEPTH;
    doc->tape.name = doc->tape.count = 0;
    doc->tape.block = (lj_buffer){0};
    doc->tape.allocator = &doc->allocator;
    doc->arena = (lj_arena){0};
    doc->allocator = *allocator;
#pragma GCC unroll 32
    for (size_t i = 0; i < SCRATCH_COUNT; i++)
        doc->scratch[i] = (lj_buffer){0};
    doc->hash_key[0] = doc->hash_key[1] = 0;
    doc->lent = false;
    memset(&doc->follower, 0, sizeof doc->follower);
    doc->deferred_count = 0;
    doc->call = NULL;
    doc->policy = (lj_policy){.is_frugal = allocator->allocate != lj_default_allocator.allocate};
    lj_error_clear(&doc->error);
}

void lj_doc_destroy(libjson_doc *doc) {
    lj_buffer_free(&doc->allocator, &doc->tape.block);
    if (doc->arena.start.block)
        lj_arena_free(&doc->allocator, &doc->arena);
    size_t any = 0;
#pragma GCC unroll 32
    for (size_t i = 0; i < SCRATCH_COUNT; i++)
        any |= doc->scratch[i].capacity;
    for (size_t i = 0; unlikely(any) && i < SCRATCH_COUNT; i++)
        lj_buffer_free(&doc->allocator, &doc->scratch[i]);
}

bool lj_doc_shed(libjson_doc *doc) {
    if (!doc->arena.start.block)
        return false;
    lj_arena_free(&doc->allocator, &doc->arena);
    lj_buffer_free(&doc->allocator, &doc->scratch[SCRATCH_DEFERRED]);
    lj_error_clear(&doc->error);
    return true;
}

libjson_doc *libjson_doc_new(const libjson_allocator *allocator) {
    allocator = lj_choose_allocator(allocator);
    libjson_doc *doc = allocator ? allocator->allocate(allocator->user, sizeof *doc) : NULL;
    if (doc)
        lj_doc_init(doc, allocator);
    return doc;
}

void libjson_doc_reset(libjson_doc *doc) {
    if (doc && !doc->lent)
        lj_doc_reset(doc);
}

void libjson_doc_free(libjson_doc *doc) {
    if (!doc || doc->lent)
        return;
    lj_doc_destroy(doc);
    doc->allocator.release(doc->allocator.user, doc, sizeof *doc);
}

const libjson_error *libjson_doc_error(const libjson_doc *doc) {
    return lj_error_view(doc ? &doc->error : NULL);
}

libjson_value libjson_root(const libjson_doc *doc) {
    return doc ? doc->root : UNDEFINED;
}
