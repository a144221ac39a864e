/* Deep equality. A frame walks `a`, and its partner is the same place in `b`. */
#include "dom/node.h"
#include "dom/path.h"
#include "number/read.h"
#include "number/write.h"

/* A finite number's text: its own, or what would be written for it. */
static lj_numeral spell(libjson_value number, uint8_t buffer[NUMBER_ROOM]) {
    const uint8_t *text = is_number_text(number) ? text_of(number) : buffer;
    const uint8_t *end =
        is_number_text(number) ? text + length_of(number) : lj_write_number(buffer, number);
    lj_numeral numeral;
    lj_scan_numeral(&text, end, &numeral);
    return numeral;
}

static bool is_double(libjson_value number) {
    return type_of(number) == TYPE_DOUBLE || type_of(number) == TYPE_ROUNDED;
}

static bool is_finite(libjson_value number) {
    return !is_double(number) || (number.as_.bits_ & DOUBLE_INFINITY) != DOUBLE_INFINITY;
}

static bool equal_doubles(double a, double b) {
    return a == b || (a != a && b != b);
}

/* Whether a number that is no double has just the value of this one. */
static bool is_exactly(libjson_value number, libjson_value real) {
    uint8_t buffer[NUMBER_ROOM];
    lj_numeral numeral = spell(number, buffer);
    lj_binary binary = binary_of_double(real.as_.bits_);
    return binary.significand && lj_nearest_double(&numeral) == real.as_.bits_ &&
           lj_compare_exactly(&numeral, binary.significand, binary.exponent) == 0;
}

static bool equal_numbers(libjson_value a, libjson_value b) {
    if (is_double(a) && is_double(b))
        return equal_doubles(a.as_.real_, b.as_.real_);
    if (type_of(a) == TYPE_INT64 && type_of(b) == TYPE_INT64)
        return a.as_.bits_ == b.as_.bits_;
    if (!is_finite(a) || !is_finite(b))
        return false;
    if (is_double(a) ? is_exactly(b, a) : is_double(b) && is_exactly(a, b))
        return true;

    uint8_t buffers[2][NUMBER_ROOM];
    lj_numeral x = spell(a, buffers[0]), y = spell(b, buffers[1]);
    lj_significant xs = lj_significant_digits(&x), ys = lj_significant_digits(&y);
    bool same = xs.count == ys.count && xs.exponent == ys.exponent &&
                (x.negative == y.negative || xs.count == 0);
    for (size_t k = 0; same && k < xs.count; k++)
        same = numeral_digit(&x, xs.first + k) == numeral_digit(&y, ys.first + k);
    return same;
}

/* For two values of one kind that are not containers. */
static bool equal_leaves(libjson_value a, libjson_value b) {
    switch (libjson_kind_of(a)) {
    case LIBJSON_NUMBER: return equal_numbers(a, b);
    case LIBJSON_STRING:
    case LIBJSON_RAW: return has_text(a, text_of(b), length_of(b));
    case LIBJSON_DATE: return equal_doubles(a.as_.real_, b.as_.real_);
    case LIBJSON_CUSTOM: {
        const lj_custom *x = a.as_.pointer_, *y = b.as_.pointer_;
        return x->to_json == y->to_json && x->user == y->user;
    }
    default: return type_of(a) == type_of(b);
    }
}

/* Compares leaves, or makes a frame for containers. The two objects of a frame are copied, so that
 * each key stands once and is found at once. An array's partner keeps its position in `count`. */
static libjson_status begin_pair(libjson_doc *doc, lj_path *path, libjson_value a, libjson_value b,
                                 bool *same) {
    if (is_dead(a) || is_dead(b))
        return LIBJSON_ERROR_MISUSE;
    *same = libjson_kind_of(a) == libjson_kind_of(b) && (is_container(a) || equal_leaves(a, b));
    if (!*same || !is_container(a))
        return LIBJSON_OK;
    libjson_status status = path_enter(path, a);
    if (status)
        return status;
    lj_frame *frame = path_top(path);
    frame->mark = doc->arena.top;
    frame->count = 0;
    if (is_object(a)) {
        a = node_value(lj_node_from(doc, a, true));
        b = node_value(lj_node_from(doc, b, true));
        if (is_failure(a) || is_failure(b))
            return LIBJSON_ERROR_MEMORY;
        frame->members = node_of(a)->slots;
        frame->count = node_of(a)->used;
    }
    frame->partner = b;
    *same = libjson_size(a) == libjson_size(b);
    return LIBJSON_OK;
}

/* Returns false when the frame has no more. A member that `b` lacks gives a pair that differs. */
static bool next_pair(lj_frame *frame, libjson_value *a, libjson_value *b) {
    libjson_value key;
    if (is_array(frame->container))
        return next_child(frame->container, &frame->position, &key, a) &&
               next_child(frame->partner, &frame->count, &key, b);
    if (frame->position == frame->count)
        return false;
    key = frame->members[frame->position++];
    *a = frame->members[frame->position++];
    const libjson_value *found =
        lj_node_find(node_of(frame->partner), text_of(key), length_of(key));
    *b = found ? *found : failure(LIBJSON_ERROR_NOT_FOUND, NULL);
    return true;
}

libjson_status libjson_equal(libjson_doc *doc, libjson_value a, libjson_value b, bool *equal) {
    *equal = false;
    if (!doc || is_failure(a) || is_failure(b))
        return !doc ? LIBJSON_ERROR_MEMORY : status_of(is_failure(a) ? a : b);
    lj_arena_mark mark = doc->arena.top;
    lj_path path = path_in(doc, SCRATCH_PATH);
    bool same = false;
    libjson_status status = begin_pair(doc, &path, a, b, &same);
    while (!status && same && path.depth) {
        if (next_pair(path_top(&path), &a, &b)) {
            status = begin_pair(doc, &path, a, b, &same);
        } else {
            doc->arena.top = path_top(&path)->mark;
            path_leave(&path);
        }
    }
    doc->arena.top = mark;
    *equal = same && !status;
    return status;
}
