/* Reading containers: size, look-up and iteration. */
#include "dom/node.h"

size_t libjson_size(libjson_value container) {
    container = unless_dead(container);
    if (is_on_tape(container))
        return high_half(tape_of(container)->words[index_of(container)]) >> is_object(container);
    return is_node(container) ? node_of(container)->size : 0;
}

static libjson_value child_of(libjson_value container, size_t index) {
    return index ? tape_value(tape_of(container), index) : UNDEFINED;
}

libjson_value libjson_get_n(libjson_value object, const char *key, size_t length) {
    object = unless_dead(object);
    if (!is_object(object) || (!key && length))
        return is_failure(object) ? object : UNDEFINED;
    key = key ? key : "";
    if (is_on_tape(object))
        return child_of(object,
                        tape_find_key(tape_of(object), index_of(object), make_key(key, length)));
    const libjson_value *value = lj_node_find(node_of(object), key, length);
    return value ? *value : UNDEFINED;
}

libjson_value libjson_get(libjson_value object, const char *key) {
    return libjson_get_n(object, key, key ? strlen(key) : SIZE_MAX);
}

libjson_value libjson_get_at(libjson_value array, size_t index) {
    if (likely(type_of(array) == TYPE_NODE_ARRAY)) /* the other way is far longer in any case */
        return likely(index < node_of(array)->used) ? node_of(array)->slots[index] : UNDEFINED;
    array = unless_dead(array);
    if (!is_array(array))
        return is_failure(array) ? array : UNDEFINED;
    return child_of(array, tape_find_element(tape_of(array), index_of(array), index));
}

bool libjson_is_string_n(libjson_value value, const char *text, size_t length) {
    return libjson_kind_of(value) == LIBJSON_STRING && (text || !length) &&
           has_text(value, text ? text : "", length);
}

bool libjson_is_string(libjson_value value, const char *text) {
    return libjson_is_string_n(value, text, text ? strlen(text) : SIZE_MAX);
}

/* ---- Iteration. `position_[0]` is where the next batch starts. ---- */

INLINE libjson_value container_of(const libjson_iter *iter) {
    return (libjson_value){iter->tag_, {.bits_ = iter->bits_}};
}

INLINE bool hand_out(libjson_iter *iter, size_t count, bool keyed, bool more) {
    iter->next_ = 0;
    iter->count_ = (uint32_t)count;
    iter->keyed_ = keyed;
    iter->more_ = more;
    return count != 0;
}

/* Setting or removing a member takes its repeats away, so a batch ends before a repeat. */
static NOINLINE bool refill_from_node(libjson_iter *iter) {
    const libjson_value container = container_of(iter);
    const bool keyed = is_object(container);
    const size_t first = iter->count_ ? (size_t)iter->position_[0] : 0;
    size_t position = first, count = 0;
    bool more = is_node(container);
    for (libjson_value *child = iter->batch_; more && count < COUNT_OF(iter->batch_);) {
        more = next_child(container, &position, child + count, child + count + keyed);
        if (!more || (keyed && count && lj_node_repeats(node_of(container), first, position - 2)))
            break;
        iter->position_[0] = position;
        count += 1U + keyed;
    }
    return hand_out(iter, count, keyed, more);
}

/* Only programs that were built before 1.2 come here. One of them may also be given an iterator
 * that newer code has begun to walk. */
INLINE bool refill_from_tape(libjson_iter *iter, bool keyed) {
    const lj_tape *tape = tape_of(container_of(iter));
    const uint64_t *words = tape->words;
    const uint8_t *kinds = tape->kinds;
    size_t index = iter->count_ || iter->more_ == 2 ? (size_t)iter->position_[0]
                                                    : index_of(container_of(iter)) + 1;
    libjson_value *child = iter->batch_;
    for (; child < iter->batch_ + COUNT_OF(iter->batch_) && !tape_closes(kinds[index]);
         child++, index++) {
        if (keyed) {
            *child++ = tape_string(tape->text, lj_type_of_kind[kinds[index]], words[index]);
            index++;
        }
        const uint64_t word = words[index];
        *child = value_of_entry(tape, index, kinds[index], word);
        if (type_of(*child) & 4 && type_of(*child) & 3) /* a container */
            index += low_half(word);
    }
    iter->position_[0] = index;
    return hand_out(iter, (size_t)(child - iter->batch_), keyed, !tape_closes(kinds[index]));
}

static NOINLINE bool refill_elements(libjson_iter *iter) {
    return refill_from_tape(iter, false);
}

static NOINLINE bool refill_members(libjson_iter *iter) {
    return refill_from_tape(iter, true);
}

bool libjson_private_refill(libjson_iter *iter) {
    if (is_dead(container_of(iter)))
        return false;
    if (type_of(container_of(iter)) == TYPE_TAPE_OBJECT)
        return refill_members(iter);
    return type_of(container_of(iter)) == TYPE_TAPE_ARRAY ? refill_elements(iter)
                                                          : refill_from_node(iter);
}

/* It is there only to be linked to: see json.h. */
void libjson_private_stale(void) {}
