/* The vector parser. It takes the input a chunk at a time, and runs each of these tight loops over
 * the whole chunk while that is in the first-level cache:
 *
 *   stage 1   classify        bytes -> three masks for each block, and a copy of the text
 *             find_tokens     masks -> where tokens start, and where leaves start and end
 *             list_tokens     masks -> the first byte of each token, and the span of each leaf
 *             unescape        the strings that have escapes, in the copy
 *   stage 2   check_grammar   first bytes -> the kinds on the tape
 *             fill_words      spans -> the words on the tape
 */

typedef struct parser {
    token_list list;
    carry carry;
    filler filler;
    unescaper unescaper;
    uint16_t *line_ends; /* where the next one goes */
    bool dense;          /* whether the last chunk had many tokens */
} parser;

static NOINLINE bool decode_escapes(parser *p, const token_masks *found, const tally *before,
                                    size_t offset, bool is_last) {
    return unescape(&p->unescaper, &p->list, found, *before, offset, is_last, p->filler.input,
                    never_null(p->filler.tape->text));
}

static NOINLINE bool check_escapes(parser *p, const token_masks *found, const tally *before,
                                   size_t offset, bool is_last) {
    return unescape(&p->unescaper, &p->list, found, *before, offset, is_last, p->filler.input,
                    NULL);
}

INLINE bool finish_stage1(parser *p, const chunk *c, const token_masks *found, tally before,
                          seen any, enum job job) {
    if ((!bytes_are_ascii(any.bits) || (c->offset && c->text[-1] >= 0x80)) &&
        !check_utf8(c->text, c->size, c->offset == 0, c->is_last, c->tail))
        return false;
    if (likely(!found->with_escapes && !p->unescaper.in_string))
        return true;
    return (job == VALIDATE ? check_escapes : decode_escapes)(p, found, &before, c->offset,
                                                              c->is_last) &&
           !(p->unescaper.surrogates && p->filler.input->flags & NO_SURROGATES);
}

INLINE uint8_t *copy_of(const parser *p, const chunk *c, enum job job) {
    return job == VALIDATE ? NULL : never_null(p->filler.tape->text + c->offset);
}

INLINE bool stage1(parser *p, const chunk *c, enum job job) {
    planes of_chunk;
    token_masks found;
    uint8_t *copy = copy_of(p, c, job);
    seen any = classify(&of_chunk, c, copy, job);
    if (!find_tokens(&found, &of_chunk, c, &p->carry, bytes_any(any.sets & IS_BACKSLASH)))
        return false;
    if (job == LINES)
        p->line_ends = take_line_ends(&found, &of_chunk, c, p->line_ends);

    tally before = {0, p->list.byte_count, p->list.edge_count};
    list_tokens(&p->list, &found, c, copy, p->dense);
    p->dense = p->list.byte_count > 12 * CHUNK_BLOCKS;
    return finish_stage1(p, c, &found, before, any, job);
}

/* A document is taken to stand between '[' and ']', and lines between two line ends, so that the
 * first and last tokens need no rules of their own. */
INLINE uint8_t token_around(enum job job, uint8_t bracket) {
    return job == LINES ? TAPE_LINE_END : bracket;
}

/* Takes all the tokens but the last few. Those wait for the next chunk, which also means that every
 * leaf that is taken has ended. */
INLINE bool stage2(parser *p, const chunk *c, enum job job) {
    filler *f = &p->filler;
    lj_tape *tape = f->tape;
    token_list *list = &p->list;
    if (c->is_last) {
        store32(list->first_bytes + list->byte_count, (uint32_t)EACH_BYTE(token_around(job, ']')));
        list->byte_count += TOKENS_AHEAD;
    }
    if (list->byte_count <= TOKENS_BEHIND + TOKENS_AHEAD)
        return true;

    size_t count = list->byte_count - TOKENS_BEHIND - TOKENS_AHEAD, first = tape->count;
    if (unlikely(first + count > tape->capacity) &&
        !lj_tape_grow(tape, first + count, c->offset + CHUNK_SIZE,
                      job == VALIDATE ? 0 : f->input->length))
        return false;
    if (!check_grammar(tape, list->first_bytes, count, job))
        return false;

    /* Outside any container, a document has room for one thing: the root. */
    if (job != LINES && f->nesting.depth == 0 &&
        (first || !(tape_opens(tape->kinds[0]) || (c->is_last && count == 1))))
        return false;
    const uint32_t *rest = fill_words(f, first, list->edges, job);
    if (!rest || c->is_last)
        return rest != NULL;

    list->byte_count -= count;
    store32(list->first_bytes, load32(list->first_bytes + count));
    list->edge_count -= (size_t)(rest - list->edges);
    memmove(list->edges, rest, sizeof *rest * 2 * TOKENS_AHEAD);
    if (job != LINES && f->nesting.depth == 0)
        return false;
    if (job == VALIDATE && !finish_scalars(f, job))
        return false;
    if (job == VALIDATE)
        keep_open_containers(tape, &f->nesting, first);
    return true;
}

INLINE bool start_parser(parser *p, lj_tape *tape, const lj_input *input, enum job job) {
    p->carry = (carry){.escaped = 0};
    p->dense = true;
    p->filler.tape = tape;
    p->filler.input = input;
    p->filler.nesting = (nesting){0};
    p->filler.numbers.count = p->filler.literals.count = 0;
    p->list.first_bytes[0] = token_around(job, '[');
    p->list.byte_count = TOKENS_BEHIND;
    p->list.edge_count = 0;
    p->unescaper.in_string = p->unescaper.surrogates = false;
    p->unescaper.waiting = 0;
    return lj_tape_start(tape, job == VALIDATE ? 0 : input->length);
}

INLINE bool take_chunk(parser *p, const lj_input *input, size_t offset, enum job job) {
    chunk c = chunk_at(input->text, input->length, offset);
    return stage1(p, &c, job) && stage2(p, &c, job);
}

INLINE bool finish_document(parser *p, enum job job) {
    lj_tape *tape = p->filler.tape;
    if (!tape->count || p->filler.nesting.depth || !finish_scalars(&p->filler, job))
        return false;
    if (job != VALIDATE && unlikely(p->unescaper.surrogates))
        mark_surrogates(tape);
    return true;
}

INLINE bool take_document(lj_tape *tape, const lj_input *input, enum job job) {
    parser p;
    bool valid = start_parser(&p, tape, input, job);
    for (size_t offset = 0; valid && offset <= input->length; offset += CHUNK_SIZE)
        valid =
            (!input->reveal || input->reveal(input, offset)) && take_chunk(&p, input, offset, job);
    return valid && finish_document(&p, job);
}

static bool parse(lj_tape *tape, const lj_input *input) {
    return take_document(tape, input, DOCUMENT);
}

static bool validate(lj_tape *tape, const lj_input *input) {
    return take_document(tape, input, VALIDATE);
}

static size_t parse_lines(lj_tape *tape, const lj_input *input, uint16_t *line_ends) {
    parser p;
    p.line_ends = line_ends;
    size_t offset = 0, good = 0;
    if (start_parser(&p, tape, input, LINES)) {
        for (; offset <= input->length && take_chunk(&p, input, offset, LINES) &&
               finish_scalars(&p.filler, LINES);
             offset += CHUNK_SIZE)
            good = p.filler.nesting.after_line;
    }
    tape->count = good;
    if (unlikely(p.unescaper.surrogates))
        mark_surrogates(tape);
    return offset + CHUNK_SIZE;
}
