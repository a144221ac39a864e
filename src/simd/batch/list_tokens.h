/* Stage 1, third loop: from masks to a list of the tokens' first bytes, and of the leaves'
 * edges. */

/* Stage 2 needs to see this far around a token to judge it. */
enum { TOKENS_BEHIND = 1, TOKENS_AHEAD = 3 };

/* The tokens that stage 2 has yet to take, after one that it has. */
typedef struct token_list {
    size_t byte_count, edge_count;
    ALIGNED uint8_t first_bytes[CHUNK_SIZE + 2 * BLOCK_SIZE];
    ALIGNED uint32_t edges[CHUNK_SIZE + 3 * BLOCK_SIZE]; /* in pairs, a pair for each leaf */
} token_list;

/* The ends of the two lists. */
typedef struct list_ends {
    uint8_t *first_bytes;
    uint32_t *edges;
} list_ends;

INLINE void close_lists(token_list *list, list_ends ends) {
    list->byte_count = (size_t)(ends.first_bytes - list->first_bytes);
    list->edge_count = (size_t)(ends.edges - list->edges);
}

INLINE void list_block(list_ends *to, const token_masks *found, size_t index, block text,
                       size_t offset, bool dense) {
    uint64_t tokens = found->tokens[index], edges = found->edges[index];
    pack_bytes(to->first_bytes, text, tokens);
    list_places(to->edges, (uint32_t)offset, edges, dense);
    to->first_bytes += count_bits(tokens);
    to->edges += count_bits(edges);
}

/* Stage 2 leaves the memory idle, so this is when the next chunk is asked for. */
INLINE void prefetch_next_chunk(const uint8_t *text, const uint8_t *copy, size_t at) {
    __builtin_prefetch(text + at + CHUNK_SIZE);
    if (copy)
        __builtin_prefetch(copy + at + CHUNK_SIZE, 1);
}

INLINE void list_by_blocks(list_ends *to, const token_masks *found, const chunk *c,
                           const uint8_t *copy, bool dense) {
    const uint8_t *text = c->text;
    const size_t blocks = c->size / BLOCK_SIZE, offset = c->offset;
    for (size_t index = 0; index < blocks; index++) {
        prefetch_next_chunk(text, copy, index * BLOCK_SIZE);
        list_block(to, found, index, block_load(text + index * BLOCK_SIZE),
                   offset + index * BLOCK_SIZE, dense);
    }
}

#if VECTOR_SIZE < 64
/* Where a block takes eight steps, it pays to find the groups of eight bytes that have anything in
 * them, which in most documents are few, and to take only those. Neither loop has a branch that
 * depends on the text. */
INLINE void list_by_groups(list_ends *to, const token_masks *found, const chunk *c) {
    const uint8_t *tokens = (const uint8_t *)found->tokens, *edges = (const uint8_t *)found->edges;
    const uint8_t *text = c->text;
    const size_t groups = c->size / 8;
    const uint32_t offset = (uint32_t)c->offset;
    uint32_t busy[CHUNK_SIZE / 8 + BLOCK_SIZE];
    size_t count = 0;
    for (size_t at = 0; at < groups; at += BLOCK_SIZE) {
        block either = block_load(tokens + at), more = block_load(edges + at);
        FOR_EACH_VECTOR (i)
            either.v[i] |= more.v[i];
        uint64_t mask = ~block_equal(either, 0) & first_bits(groups - at);
        list_places(busy + count, (uint32_t)at, mask, true);
        count += count_bits(mask);
    }
#pragma GCC unroll 2
    for (size_t i = 0; i < count; i++) {
        size_t group = busy[i], some_tokens = tokens[group], some_edges = edges[group];
        pack_eight(to->first_bytes, text + 8 * group, &lj_bit_places[some_tokens]);
        list_eight(to->edges, (ints){0} + (offset + 8 * (uint32_t)group),
                   &lj_bit_places[some_edges]);
        to->first_bytes += count_eight(some_tokens);
        to->edges += count_eight(some_edges);
    }
}
#endif

/* `dense` is a guess that there are many tokens. */
INLINE void list_tokens(token_list *list, const token_masks *found, const chunk *c,
                        const uint8_t *copy, bool dense) {
    list_ends to = {list->first_bytes + list->byte_count, list->edges + list->edge_count};
    if (dense)
        list_by_blocks(&to, found, c, copy, true);
    else
#if VECTOR_SIZE < 64
        list_by_groups(&to, found, c);
#else
        list_by_blocks(&to, found, c, copy, false);
#endif
    if (c->is_last)
        list_block(&to, found, c->size / BLOCK_SIZE, c->tail, c->offset + c->size, true);
    close_lists(list, to);
}
