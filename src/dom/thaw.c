#include "dom/thaw.h"

#include "dom/order.h"

enum { SHORT_TEXT = 32 };

/* Both the text and its copy have padding after them. */
INLINE bool copy_text(libjson_doc *doc, libjson_value *value) {
    const size_t size = length_of(*value) + 1;
    uint8_t *copy = lj_doc_take(doc, size);
    if (unlikely(!copy))
        return false;
    value->as_.pointer_ = likely(size <= SHORT_TEXT) ? memcpy(copy, text_of(*value), SHORT_TEXT)
                                                     : memcpy(copy, text_of(*value), size);
    return true;
}

INLINE libjson_value as_javascript_number(libjson_value number) {
    const uint64_t exact = UINT64_C(1) << 53;
    if (type_of(number) == TYPE_DOUBLE ||
        (type_of(number) == TYPE_INT64 && number.as_.bits_ + exact <= 2 * exact))
        return number;
    return word_value(TYPE_DOUBLE, lj_double_bits(number));
}

/* A node whose slots are all still to be filled. */
INLINE lj_node *begin_node(libjson_doc *doc, bool is_object, size_t slots) {
    lj_node *node = is_object && slots > MOST_SLOTS_SCANNED ? lj_node_new(doc, true, slots / 2)
                                                            : lj_array_of_size(doc, slots);
    if (likely(node)) {
        node->used = (uint32_t)slots;
        node->size = (uint32_t)(slots >> is_object);
        node->is_object = node->may_be_irregular = is_object;
    }
    return node;
}

static bool finish_object(lj_node *object, unsigned how) {
    if (object->table)
        lj_node_rebuild(object, false);
    object->version = 0;
    if (!(how & THAW_COLLAPSE))
        return true;
    if (likely(object->size == 1 ||
               lj_is_as_in_javascript(object->doc, node_value(object), false))) {
        object->may_be_irregular = false;
        return true;
    }
    lj_node_rebuild(object, true);
    object->may_be_irregular = !(how & THAW_ORDER);
    return !(how & THAW_ORDER) || lj_node_reorder(object);
}

/* There is no stack. While a node is open, it has its `parent`, and its `version` is the slot at
 * which that goes on. */
INLINE libjson_value thaw(libjson_doc *doc, const lj_tape *tape, size_t first, unsigned how,
                          libjson_value *made) {
    const uint8_t *kinds = tape->kinds;
    const uint64_t *words = tape->words;
    libjson_value root = UNDEFINED, *slot = &root;
    lj_node outside = {.slots = &root}, *open = &outside;
    for (size_t index = first, end = tape_skip(tape, first); index < end; index++) {
        libjson_value value = value_of_entry(tape, index, kinds[index], words[index]);
        if (libjson_kind_of(value) == LIBJSON_STRING) {
            if (how & THAW_TEXT && unlikely(!copy_text(doc, &value)))
                return OUT_OF_MEMORY;
        } else if (tape_closes(kinds[index])) {
            lj_node *done = open;
            open = done->parent;
            slot = open->slots + done->version;
            done->doc = doc;
            done->version = 0;
            if (done->is_object && (how & THAW_COLLAPSE || done->table) &&
                unlikely(!finish_object(done, how)))
                return OUT_OF_MEMORY;
            continue;
        } else if (tape_opens(kinds[index])) {
            lj_node *node = begin_node(doc, is_object(value), high_half(words[index]));
            if (unlikely(!node))
                return OUT_OF_MEMORY;
            *slot = node_value(node);
            if (made)
                made[index] = node_value(node);
            node->parent = open;
            node->version = (uint32_t)(slot + 1 - open->slots);
            open = node;
            slot = node->slots;
            continue;
        } else if (how & THAW_NUMBERS && libjson_kind_of(value) == LIBJSON_NUMBER) {
            value = as_javascript_number(value);
        } else if (how & THAW_TEXT && unlikely(is_number_text(value)) && !copy_text(doc, &value)) {
            return OUT_OF_MEMORY;
        }
        if (made)
            made[index] = value;
        *slot++ = value;
    }
    return root;
}

libjson_value lj_thaw(libjson_doc *doc, const lj_tape *tape, size_t index, unsigned how,
                      libjson_value *made) {
    const unsigned javascript = THAW_COLLAPSE | THAW_ORDER | THAW_NUMBERS;
    return how == THAW_TEXT && !made    ? thaw(doc, tape, index, THAW_TEXT, NULL)
           : how == javascript && !made ? thaw(doc, tape, index, javascript, NULL)
                                        : thaw(doc, tape, index, how, made);
}
