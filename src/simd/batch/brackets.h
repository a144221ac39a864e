/* Stage 2, for brackets: pair them and count the children between them. It is the one step that
 * goes a token at a time.
 *
 * There is no separate stack. While a container is open, its word holds its parent's index and what
 * `hidden` was when it opened. */

typedef struct nesting {
    size_t open;   /* the index of the innermost open container */
    size_t hidden; /* how many entries lie inside closed containers, or close them */
    size_t depth;
    size_t after_line; /* the entry after the last line end */
} nesting;

/* Masks of 64 entries. */
typedef struct brackets {
    uint64_t opens, closes, line_ends;
} brackets;

/* Pairs the brackets among 64 entries. Returns false if the two ends of a container disagree (see
 * grammar.h), if they nest too deep, or if the root closes before the last entry. */
INLINE bool pair_brackets(lj_tape *tape, nesting *state, size_t base, brackets b, size_t max_depth,
                          enum job job) {
    const bool build = job != VALIDATE;
    uint64_t *words = tape->words;
    const uint8_t *kinds = tape->kinds;
    nesting n = *state;
    uint8_t marks = 0;
    FOR_EACH_BIT (rest, b.opens | b.closes | b.line_ends) {
        size_t index = base + lowest_bit(rest);
        if (rest & -rest & b.opens) {
            uint64_t later = rest & (rest - 1);
            if (later & -later & b.closes && likely(n.depth < max_depth) &&
                (job == LINES || likely(n.depth))) {
                /* Most containers hold no others, and never need to be on the stack. */
                size_t close = base + lowest_bit(rest = later), distance = close - index;
                marks |= kinds[index] ^ kinds[close];
                if (build) {
                    words[index] = halves(distance, distance - 1);
                    words[close] = distance;
                    n.hidden += distance;
                }
                continue;
            }
            words[index] = halves(n.open, build ? n.hidden : 0);
            n.open = index;
            if (unlikely(++n.depth > max_depth))
                return false;
            continue;
        }
        if (job == LINES) { /* a line ends outside all containers, and a bracket closes one */
            bool is_line_end = rest & -rest & b.line_ends;
            if (unlikely(is_line_end != (n.depth == 0)))
                return false;
            if (is_line_end) {
                n.after_line = index + 1;
                continue;
            }
        }
        uint64_t saved = words[n.open];
        size_t distance = index - n.open, children = distance - 1 - (n.hidden - high_half(saved));
        marks |= kinds[n.open] ^ kinds[index];
        if (build) {
            words[n.open] = halves(distance, children);
            words[index] = distance;
            n.hidden = high_half(saved) + distance;
        }
        n.open = low_half(saved);
        if (unlikely(--n.depth == 0) && job != LINES && index + 1 != tape->count)
            return false;
    }
    *state = n;
    return !(marks & TAPE_MARK);
}

/* Validation needs only the containers that are still open, so after each chunk it moves those from
 * `first` on down to where they form a stack. */
INLINE void keep_open_containers(lj_tape *tape, nesting *n, size_t first) {
    /* The words link inner to outer, but moving them down must go from outer to inner. */
    size_t level = n->depth, inner = 0;
    for (size_t index = n->open; level && index >= first; level--) {
        size_t outer = low_half(tape->words[index]);
        tape->words[index] = inner;
        inner = index;
        index = outer;
    }
    for (; level < n->depth; level++) {
        size_t index = inner;
        inner = tape->words[index];
        tape->kinds[level] = tape->kinds[index];
        tape->words[level] = (uint32_t)(level - 1);
    }
    n->open = n->depth - 1;
    tape->count = n->depth;
}
