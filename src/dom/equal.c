/* The order of numbers, and deep equality. A frame walks `a`, and its partner is the same place in
 * `b`. */
#include "dom/memo.h"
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

/* The digits of the exponent as they are written; none if there is no exponent. */
static lj_bytes exponent_digits(const lj_numeral *numeral) {
    lj_bytes digits = {numeral->end, numeral->end};
    while (digits.at > numeral->fraction + numeral->fraction_digits && is_digit(digits.at[-1]))
        digits.at--;
    return digits;
}

/* The first exponent less the second, however many digits they have. Once that is more than any
 * count of digits could make up for, it stays so, and is left there. */
static int64_t exponent_difference(const lj_numeral *x, const lj_numeral *y) {
    const lj_bytes xs = exponent_digits(x), ys = exponent_digits(y);
    const int64_t far = INT64_C(1) << 40;
    int64_t difference = 0;
    for (size_t left = max_size(bytes_left(xs), bytes_left(ys));
         left && difference < far && difference > -far; left--) {
        int a = left <= bytes_left(xs) ? *(xs.end - left) - '0' : 0;
        int b = left <= bytes_left(ys) ? *(ys.end - left) - '0' : 0;
        difference = 10 * difference + (x->exponent < 0 ? -a : a) - (y->exponent < 0 ? -b : b);
    }
    return difference;
}

static int sign_of(int64_t difference) {
    return (difference > 0) - (difference < 0);
}

static int compare_magnitudes(const lj_numeral *x, lj_significant xs, const lj_numeral *y,
                              lj_significant ys) {
    const int64_t by_digits = (xs.exponent - x->exponent + (int64_t)xs.count) -
                              (ys.exponent - y->exponent + (int64_t)ys.count);
    int order = sign_of(exponent_difference(x, y) + by_digits);
    for (size_t k = 0; !order && k < min_size(xs.count, ys.count); k++)
        order = sign_of((int64_t)numeral_digit(x, xs.first + k) - numeral_digit(y, ys.first + k));
    return order ? order : sign_of((int64_t)xs.count - (int64_t)ys.count);
}

/* Whether a double holds it exactly, as is the rule. */
static bool is_small(libjson_value number, double *real) {
    const uint64_t exact = UINT64_C(1) << 53;
    *real = is_double(number) ? number.as_.real_ : (double)number.as_.integer_;
    return is_double(number) ||
           (type_of(number) == TYPE_INT64 && number.as_.bits_ + exact <= 2 * exact);
}

int lj_compare_numbers(libjson_value a, libjson_value b) {
    if (type_of(a) == TYPE_INT64 && type_of(b) == TYPE_INT64)
        return (a.as_.integer_ > b.as_.integer_) - (a.as_.integer_ < b.as_.integer_);
    double p, q;
    const bool is_a_small = is_small(a, &p), are_small = is_small(b, &q) && is_a_small;
    if (are_small || !is_finite(a) || !is_finite(b)) {
        p = are_small || !is_finite(a) ? p : 0;
        q = are_small || !is_finite(b) ? q : 0;
        return equal_doubles(p, q) ? 0 : p < q ? -1 : p > q ? 1 : UNORDERED;
    }
    if (is_double(a) ? is_exactly(b, a) : is_double(b) && is_exactly(a, b))
        return 0;

    uint8_t buffers[2][NUMBER_ROOM];
    const lj_numeral x = spell(a, buffers[0]), y = spell(b, buffers[1]);
    const lj_significant xs = lj_significant_digits(&x), ys = lj_significant_digits(&y);
    const int x_sign = !xs.count    ? 0
                       : x.negative ? -1
                                    : 1,
              y_sign = !ys.count    ? 0
                       : y.negative ? -1
                                    : 1;
    return x_sign != y_sign ? sign_of(x_sign - y_sign)
                            : x_sign * compare_magnitudes(&x, xs, &y, ys);
}

/* For two values of one kind that are not containers. */
static bool equal_leaves(libjson_value a, libjson_value b) {
    switch (libjson_kind_of(a)) {
    case LIBJSON_NUMBER: return lj_compare_numbers(a, b) == 0;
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

/* An editable container may share a child with others, so two that have proved equal are
 * remembered, unless that took fewer steps than this. */
enum { FEW_STEPS = 32 };

typedef struct comparison {
    libjson_doc *doc;
    lj_path path;
    lj_memo equals;
    size_t steps; /* so far, where a pair that is remembered counts as one */
    uint64_t *work;
} comparison;

/* Whether the pairs within the top frame may be met again. Its `key` is the container of `b`. */
static bool may_meet_again(const lj_path *path) {
    return path->depth && (is_node(path_top(path)->container) || is_node(path_top(path)->key));
}

/* Compares leaves, or makes a frame for containers. The two objects of a frame are copied, so that
 * each key stands once and is found at once. An array's partner keeps its position in `count`. */
static libjson_status begin_pair(comparison *c, libjson_value a, libjson_value b, bool *same) {
    libjson_doc *doc = c->doc;
    lj_path *path = &c->path;
    if (is_dead(a) || is_dead(b))
        return LIBJSON_ERROR_MISUSE;
    *c->work += 1 + libjson_size(a) + libjson_size(b) +
                (libjson_kind_of(a) == LIBJSON_STRING ? length_of(a) / 32 : 0);
    *same = libjson_kind_of(a) == libjson_kind_of(b) && (is_container(a) || equal_leaves(a, b));
    if (!*same || !is_container(a) ||
        (may_meet_again(path) && !is_undefined(lj_memo_find(&c->equals, a, b))))
        return LIBJSON_OK;
    libjson_status status = path_enter(path, a);
    if (status)
        return status;
    lj_frame *frame = path_top(path);
    frame->mark = doc->arena.top;
    frame->count = 0;
    frame->key = b;
    frame->visited = c->steps;
    c->steps += libjson_size(a) + libjson_size(b);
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

static libjson_status end_pair(comparison *c) {
    const lj_frame *frame = path_top(&c->path);
    c->doc->arena.top = frame->mark;
    path_leave(&c->path);
    if (c->steps - frame->visited < FEW_STEPS || !may_meet_again(&c->path))
        return LIBJSON_OK;
    c->steps = frame->visited;
    return lj_memo_add(&c->equals, frame->container, frame->key, libjson_bool(true))
               ? LIBJSON_OK
               : LIBJSON_ERROR_MEMORY;
}

libjson_status lj_equal(libjson_doc *doc, libjson_value a, libjson_value b, bool *equal,
                        uint64_t *work) {
    *equal = false;
    if (!doc || is_failure(a) || is_failure(b))
        return !doc ? LIBJSON_ERROR_MEMORY : status_of(is_failure(a) ? a : b);
    lj_arena_mark mark = doc->arena.top;
    comparison c = {doc, path_in(doc, SCRATCH_PATH), memo_in(doc), 0, work};
    bool same = false;
    libjson_status status = begin_pair(&c, a, b, &same);
    while (!status && same && c.path.depth)
        status = next_pair(path_top(&c.path), &a, &b) ? begin_pair(&c, a, b, &same) : end_pair(&c);
    doc->arena.top = mark;
    *equal = same && !status;
    return status;
}

libjson_status libjson_equal(libjson_doc *doc, libjson_value a, libjson_value b, bool *equal) {
    return lj_equal(doc, a, b, equal, &(uint64_t){0});
}
