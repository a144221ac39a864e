/* The public calls on a search, and normalized paths. */
#include "query/search.h"

#include "core/utf8.h"
#include "number/write.h"

#include <inttypes.h>

libjson_search *libjson_search_new(const libjson_allocator *allocator) {
    allocator = lj_choose_allocator(allocator);
    libjson_search *s = allocator ? allocator->allocate(allocator->user, sizeof *s) : NULL;
    if (!s)
        return NULL;
    memset(s, 0, offsetof(libjson_search, work));
    lj_doc_init(&s->work, allocator);
    s->outcome = lj_fail(&s->work.error, LIBJSON_ERROR_MISUSE, "the search has not been started");
    return s;
}

void libjson_search_free(libjson_search *search) {
    if (!search)
        return;
    const libjson_allocator allocator = search->work.allocator;
    lj_buffer_free(&allocator, &search->visits);
    lj_doc_destroy(&search->work);
    allocator.release(allocator.user, search, sizeof *search);
}

const libjson_error *libjson_search_error(const libjson_search *search) {
    return lj_error_view(search ? &search->work.error : NULL);
}

bool lj_search_exhausted(libjson_search *s) {
    if (s->outcome)
        return false;
    lj_fail(&s->work.error, LIBJSON_ERROR_WORK, "the query needs more than %" PRIu64 " steps",
            s->query->max_work);
    return search_fail(s, lj_hint(&s->work.error, "raise the limit with max_work"));
}

INLINE void start_over(libjson_search *s, const libjson_query *query, libjson_value root,
                       const libjson_value *fields) {
    lj_error_clear(&s->work.error);
    s->query = query;
    s->root = root;
    s->fields = fields;
    s->depth = 0;
    s->known = 0;
    s->spare_steps = SPARE_STEPS;
    s->work_left = query && query->max_work ? query->max_work : UINT64_MAX;
    s->outcome = LIBJSON_OK;
    s->has_match = false;
}

/* What a call returns, which has found a match or not. */
INLINE libjson_status conclude(libjson_search *s, bool found) {
    if (unlikely(!is_undefined(s->pattern)))
        lj_release_pattern(s);
    s->has_match = found && !s->outcome;
    return s->has_match ? LIBJSON_OK : s->outcome ? s->outcome : (s->outcome = LIBJSON_END);
}

libjson_status lj_test_record(libjson_search *s, const libjson_query *filter, libjson_value root,
                              const libjson_value *fields) {
    start_over(s, filter, root, fields);
    return conclude(s, lj_filter_holds(s, filter->filter, root));
}

libjson_status libjson_search_start(libjson_search *search, const libjson_query *query,
                                    libjson_value root) {
    if (!search)
        return LIBJSON_ERROR_MEMORY;
    start_over(search, is_made(query) ? query : NULL, root = unless_dead(root), NULL);
    if (!is_made(query))
        search_fail(search, lj_fail_not_made(&search->work.error, "query"));
    else if (is_failure(root))
        search_fail(search, lj_fail_with(&search->work.error, root));
    else
        lj_begin_walk(search, query->segments, root);
    return search->outcome;
}

libjson_status libjson_search_next(libjson_search *search, libjson_value *match) {
    libjson_search *s = search;
    libjson_value found = s && !s->outcome ? lj_next_match(s, 0) : UNDEFINED;
    if (!is_undefined(found) && s->query->filter && !lj_filter_holds(s, s->query->filter, found))
        found = UNDEFINED;
    const libjson_status status = s ? conclude(s, !is_undefined(found)) : LIBJSON_ERROR_MEMORY;
    if (match)
        *match = status ? UNDEFINED : found;
    return status;
}

/* ---- Normalized paths ----
 *
 * See section 2.7 of the RFC. Their escapes are JSON's, but for the quotes. */

static uint8_t *write_name(uint8_t *to, libjson_value name) {
    *to++ = '\'';
    for (const uint8_t *at = text_of(name), *end = at + length_of(name); at < end; at++) {
        if (*at < ' ' || *at == '\\') {
            memcpy(to, lj_escapes[*at], 8);
            to += lj_escapes[*at][7] + 1;
            continue;
        }
        if (*at == '\'')
            *to++ = '\\';
        *to++ = *at;
    }
    *to++ = '\'';
    return to;
}

const char *libjson_search_path(libjson_search *search, size_t *length) {
    if (length)
        *length = 0;
    if (!search || !search->has_match)
        return NULL;
    lj_buffer *text = &search->work.scratch[SCRATCH_TRAIL];
    const lj_visit *visits = search->visits.data;
    uint64_t most = sizeof "$" + NUMBER_ROOM;
    for (size_t level = 1; level < search->depth; level++)
        most += sizeof "[4294967295]" + size_of_many(length_of(visits[level].key), 6);
    if (!lj_buffer_reserve(&search->work.allocator, text, most))
        return NULL;
    uint8_t *start = text->data, *to = start;
    *to++ = '$';
    for (size_t level = 1; level < search->depth; level++) {
        const libjson_value key = visits[level].key;
        *to++ = '[';
        to = type_of(key) == TYPE_INT64 ? write_uint64(to, key.as_.bits_) : write_name(to, key);
        *to++ = ']';
    }
    *to = '\0';
    if (length)
        *length = (size_t)(to - start);
    return text->data;
}
