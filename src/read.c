/* Reading containers: size, look-up and iteration. */
#include "edit/node.h"

size_t libjson_size(libjson_value container) {
    if (is_on_tape(container))
        return high_half(tape_of(container)->words[index_of(container)]) >> is_object(container);
    return is_node(container) ? node_of(container)->size : 0;
}

static libjson_value child_of(libjson_value container, size_t index) {
    return index ? tape_value(tape_of(container), index) : UNDEFINED;
}

libjson_value libjson_get_n(libjson_value object, const char *key, size_t length) {
    if (!is_object(object) || (!key && length))
        return is_failure(object) ? object : UNDEFINED;
    key = key ? key : "";
    if (is_on_tape(object))
        return child_of(object, tape_find_key(tape_of(object), index_of(object), key, length));
    const libjson_value *value = lj_node_find(node_of(object), key, length);
    return value ? *value : UNDEFINED;
}

libjson_value libjson_get(libjson_value object, const char *key) {
    return libjson_get_n(object, key, key ? strlen(key) : SIZE_MAX);
}

libjson_value libjson_get_at(libjson_value array, size_t index) {
    if (!is_array(array))
        return is_failure(array) ? array : UNDEFINED;
    if (is_on_tape(array))
        return child_of(array, tape_find_element(tape_of(array), index_of(array), index));
    return index < node_of(array)->used ? node_of(array)->slots[index] : UNDEFINED;
}

bool libjson_private_refill(libjson_iter *iter) {
    libjson_value container = iter->container_;
    size_t position = iter->count_ ? iter->position_[0] : 0, count = 0;
    bool keyed = is_object(container);
    libjson_value key, value;
    while (is_container(container) && count < COUNT_OF(iter->batch_) &&
           next_child(container, &position, &key, &value)) {
        iter->batch_[count] = key;
        iter->batch_[count + keyed] = value;
        count += 1U + keyed;
    }
    iter->next_ = 0;
    iter->count_ = (uint32_t)count;
    iter->keyed_ = keyed;
    iter->more_ = count == COUNT_OF(iter->batch_);
    iter->position_[0] = position;
    return count != 0;
}
