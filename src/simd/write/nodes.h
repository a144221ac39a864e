/* The writer's loop for editable containers. It is a part of stringify.h. */
#include "dom/node.h"
#include "dom/path.h"

/* Offers the values from a slot on, and returns the slot of the first that is no primitive. */
INLINE size_t offer_values(double_queue *q, size_t *count, size_t *left, const lj_node *node,
                           size_t slot) {
    const size_t keyed = node->is_object;
    for (; *left && slot < node->used && is_primitive(node->slots[slot + keyed]);
         slot += 1 + keyed, --*left)
        offer_double(q, count, node->slots[slot + keyed].as_.bits_,
                     type_of(node->slots[slot + keyed]) == TYPE_DOUBLE);
    return slot;
}

/* Looks ahead through the node, and then through those after it in its `parent`, as points tend to
 * come. */
static NOINLINE void queue_values(const lj_output *out, double_queue *q, const lj_node *node,
                                  size_t slot, const lj_open_node *parent) {
    size_t count = 0, left = LOOK_AHEAD, outer = parent ? parent->position : 0;
    while (offer_values(q, &count, &left, node, slot) == node->used && parent && left) {
        const size_t keyed = parent->node->is_object;
        left--;
        outer = offer_values(q, &count, &left, parent->node, outer + 1 + keyed);
        if (outer == parent->node->used || !is_node(parent->node->slots[outer + keyed]))
            break;
        node = node_of(parent->node->slots[outer + keyed]);
        slot = 0;
    }
    convert_doubles(q, count, out->flags & LIBJSON_ECMASCRIPT);
}

/* Whether it would close a cycle. */
INLINE bool is_open(libjson_value node, const lj_open_node *open, const lj_open_node *top,
                    const lj_path *around) {
    bool found = unlikely(around->depth > 1) && path_holds(around, node);
    for (; open <= top; open++)
        found |= open->node == node_of(node);
    return found;
}

INLINE bool is_for_the_loop(libjson_value value, bool javascript, const lj_open_node *open,
                            const lj_open_node *top, const lj_path *around) {
    if (is_primitive(value))
        return !javascript || type_of(value) != TYPE_BIGINT;
    return is_node(value) && top != open + MOST_OPEN_NODES - 1 &&
           !(javascript && node_of(value)->may_be_irregular) && !is_open(value, open, top, around);
}

INLINE size_t write_open_nodes(lj_output *out, lj_open_node *open, const lj_path *around,
                               bool indent) {
    const unsigned plain = out->flags & CAREFUL_FLAGS ? 0xFF : TYPE_STRING;
    const unsigned queued = out->flags & LIBJSON_KEEP_REALS ? 0xFF : TYPE_DOUBLE;
    const uint64_t exact = exact_limit(out);
    const bool javascript = out->flags & LIBJSON_ECMASCRIPT;
    lj_open_node *top = open;
    const libjson_value *next = top->node->slots + top->position,
                        *end = top->node->slots + top->node->used;
    size_t keyed = top->node->is_object;
    uint8_t *at = never_null(out->at);
    double_queue doubles;
    doubles.next = doubles.count = doubles.pause = 0;

    while (likely(at) && likely(at = output_room(out, at, 0))) {
        if (next == end) {
            if (top == open)
                break;
            top--;
            at--;
            if (indent && !(at = output_new_line(out, at, out->depth + (size_t)(top - open))))
                break;
            at = write_byte(write_byte(at, keyed ? '}' : ']'), ',');
            keyed = top->node->is_object;
            next = top->node->slots + top->position + 1 + keyed;
            end = top->node->slots + top->node->used;
            continue;
        }
        const libjson_value value = next[keyed];
        if (type_of(value) != plain &&
            unlikely(!is_for_the_loop(value, javascript, open, top, around)))
            break;
        if (indent && !(at = output_new_line(out, at, out->depth + (size_t)(top - open))))
            break;
        if (keyed) {
            at = write_string(out, at, text_of(*next), length_of(*next), type_of(*next),
                              type_of(*next) == plain, ':');
            if (unlikely(!at))
                break;
            at = indent ? write_byte(at, ' ') : at;
        }
        if (type_of(value) == plain) {
            at = write_string(out, at, text_of(value), length_of(value), TYPE_STRING, true, ',');
        } else if (type_of(value) == TYPE_INT64 && likely(is_within(exact, value.as_.bits_))) {
            at = write_byte(write_int64(at, value.as_.bits_), ',');
        } else if (is_node(value)) {
            const lj_node *child = node_of(value);
            store32(at, child->is_object ? '{' | '}' << 8 | ',' << 16 : '[' | ']' << 8 | ',' << 16);
            at = never_null(at + (child->size ? 1 : 3));
            if (child->size) {
                top->position = (size_t)(next - top->node->slots);
                (++top)->node = child;
                keyed = child->is_object;
                next = child->slots;
                end = next + child->used;
                continue;
            }
        } else if (type_of(value) == queued) {
            if (doubles.next == doubles.count)
                queue_values(out, &doubles, top->node, (size_t)(next - top->node->slots),
                             top == open ? NULL : top - 1);
            at = write_byte(write_queued_double(at, &doubles), ',');
        } else {
            at = write_primitive(out, at, value);
        }
        next += 1 + keyed;
    }
    top->position = (size_t)(next - top->node->slots);
    out->at = at;
    return (size_t)(top - open);
}

/* Goes on with the node `open[0]`, which has slots and is the top of `around`, up to its end or to
 * a value that needs more care. Returns how many nodes within it it has left open. */
static size_t write_nodes(lj_output *out, lj_open_node *open, const lj_path *around) {
    return out->indent_size ? write_open_nodes(out, open, around, true)
                            : write_open_nodes(out, open, around, false);
}
