/* The follower's numbers. */

/* Passes one that has been read from the input itself, and may have to move the view for that. */
INLINE size_t pass_number(lj_follower *f, size_t at, size_t length) {
    if (likely(at + length <= f->view.horizon))
        return length ? at + length : NOT_A_LEAF;
    move_view(f, f->view.origin + at + length);
    return 0;
}

/* With `number` NULL it is only skipped. */
static NOINLINE size_t read_any_number(lj_follower *f, size_t at, lj_number *number) {
    return pass_number(
        f, at,
        lj_read_leading_number(f->input + f->view.origin + at, f->input + f->length, number));
}

INLINE size_t skip_number(lj_follower *f, size_t at) {
    size_t length = small_integer_length(f->view.text + at);
    length = length ? length : plain_number_length(f->view.text + at);
    return likely(length) ? found_at(at + length) : read_any_number(f, at, NULL);
}

static NOINLINE size_t take_number(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    lj_number number;
    const size_t length = read_short_number(f->view.text + at, &number);
    if (likely(length && store_short_number(shape, number, to)))
        return at + length;
    return pass_number(
        f, at,
        lj_take_number(f->doc, shape, f->input + f->view.origin + at, f->input + f->length, to));
}

INLINE size_t take_integer(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    const uint8_t *text = f->view.text + at;
    const size_t length = short_integer_length(text, bytes_not_among(text, DIGITS));
    uint64_t value;
    if (unlikely(!length || (value = value_of_digits_at(text, length)) > shape->most))
        return take_number(f, at, shape, to);
    store_integer(to, shape->size, value);
    return found_at(at + length);
}

INLINE size_t take_double(lj_follower *f, size_t at, const lj_shape *shape, uint8_t *to) {
    double real;
    const uint8_t *text = f->view.text + at;
    const size_t length = read_short_real(text, bytes_not_among(text, DIGITS), &real);
    if (unlikely(!length))
        return take_number(f, at, shape, to);
    memcpy(to, &real, sizeof real);
    return found_at(at + length);
}
