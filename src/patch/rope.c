#include "patch/rope.h"

enum { WIDTH = 64 };

/* At the height 0 its slots are elements. Any higher, each points to a rope, and has that one's
 * number of elements for a length. */
struct lj_rope {
    size_t height, used;
    libjson_value slots[WIDTH];
};

static lj_rope *branch_of(libjson_value slot) {
    return (lj_rope *)slot.as_.pointer_;
}

static libjson_value slot_for(const lj_rope *rope) {
    size_t count = rope->height ? 0 : rope->used;
    for (size_t i = 0; rope->height && i < rope->used; i++)
        count += length_of(rope->slots[i]);
    return pointer_value(TYPE_RAW, rope, count);
}

static lj_rope *new_rope(libjson_doc *doc, size_t height, const libjson_value *slots, size_t used) {
    lj_rope *rope = lj_doc_take(doc, sizeof *rope);
    if (!rope)
        return NULL;
    rope->height = height;
    rope->used = used;
    memcpy(rope->slots, slots, used * sizeof *slots);
    return rope;
}

static void put_slot(lj_rope *rope, size_t at, libjson_value slot) {
    memmove(rope->slots + at + 1, rope->slots + at, (rope->used++ - at) * sizeof slot);
    rope->slots[at] = slot;
}

/* The slot that has the element at `*index`, which becomes its index there; or else the last. */
static size_t find_branch(const lj_rope *rope, size_t *index) {
    size_t at = 0;
    for (; at + 1 < rope->used && *index >= length_of(rope->slots[at]); at++)
        *index -= length_of(rope->slots[at]);
    return at;
}

/* Counts an element more or less in that branch, and returns it. */
static lj_rope *go_down(lj_rope *rope, size_t *index, bool adds) {
    libjson_value *slot = &rope->slots[find_branch(rope, index)];
    *slot = pointer_value(TYPE_RAW, branch_of(*slot), length_of(*slot) + (adds ? 1 : SIZE_MAX));
    return branch_of(*slot);
}

static bool split(libjson_doc *doc, lj_rope *parent, size_t at) {
    lj_rope *left = branch_of(parent->slots[at]),
            *right = new_rope(doc, left->height, left->slots + WIDTH / 2, WIDTH / 2);
    if (!right)
        return false;
    left->used = WIDTH / 2;
    parent->slots[at] = slot_for(left);
    put_slot(parent, at + 1, slot_for(right));
    return true;
}

/* Each level is made from the one below, in the array's own slots. */
bool lj_rope_begin(libjson_doc *doc, lj_node *array) {
    size_t count = array->used, height = 0;
    do {
        size_t made = 0;
        for (size_t at = 0; at < count; at += WIDTH) {
            array->rope = new_rope(doc, height, array->slots + at, min_size(count - at, WIDTH));
            if (!array->rope)
                return false;
            array->slots[made++] = slot_for(array->rope);
        }
        count = made;
        height++;
    } while (count > 1);
    return true;
}

static libjson_value *copy_elements(libjson_value *to, const lj_rope *rope) {
    for (size_t i = 0; i < rope->used; i++)
        if (rope->height)
            to = copy_elements(to, branch_of(rope->slots[i]));
        else
            *to++ = rope->slots[i];
    return to;
}

bool lj_rope_end(libjson_doc *doc, lj_node *array) {
    if (array->used > array->capacity) {
        if (!(array->slots = lj_doc_take(doc, size_of_many(array->used, sizeof *array->slots))))
            return false;
        array->capacity = array->used;
    }
    copy_elements(array->slots, array->rope);
    array->rope = NULL;
    return true;
}

libjson_value *lj_rope_at(const lj_node *array, size_t index) {
    lj_rope *rope = array->rope;
    while (rope->height)
        rope = branch_of(rope->slots[find_branch(rope, &index)]);
    return &rope->slots[index];
}

/* A branch that is full is split on the way down, so there is always room above it. */
bool lj_rope_insert(libjson_doc *doc, lj_node *array, size_t index, libjson_value value) {
    lj_rope *rope = array->rope;
    if (rope->used == WIDTH) {
        const libjson_value all = slot_for(rope);
        rope = array->rope = new_rope(doc, rope->height + 1, &all, 1);
    }
    if (!rope || array->used == UINT32_MAX)
        return false;
    while (rope->height) {
        const size_t at = find_branch(rope, &(size_t){index});
        if (branch_of(rope->slots[at])->used == WIDTH && !split(doc, rope, at))
            return false;
        rope = go_down(rope, &index, true);
    }
    put_slot(rope, index, value);
    array->size = ++array->used;
    return true;
}

void lj_rope_remove(lj_node *array, size_t index) {
    lj_rope *rope = array->rope;
    while (rope->height)
        rope = go_down(rope, &index, false);
    memmove(rope->slots + index, rope->slots + index + 1,
            (--rope->used - index) * sizeof *rope->slots);
    array->size = --array->used;
}
