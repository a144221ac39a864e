/* The public calls that write a struct, and the options for which it must become values first. */
#include "bind/binding.h"
#include "write/writer.h"

static NOINLINE libjson_status start_plainly(libjson_writer *writer, uint32_t flags,
                                             uint32_t max_depth) {
    const libjson_write_options plain = {
        flags & (LIBJSON_REPLACE_INVALID | LIBJSON_KEEP_REALS | LIBJSON_REJECT_ROUNDING),
        .max_depth = max_depth};
    const libjson_status status = lj_writer_start(writer, &plain);
    writer->out.flags |= flags & (LIBJSON_CANONICAL | NAN_AS_OVERFLOW) ? NAN_AS_OVERFLOW : 0;
    return status;
}

libjson_status lj_struct_as_value(libjson_writer *writer, uint32_t flags, uint32_t max_depth,
                                  const libjson_binding *binding, const void *object,
                                  bool keeps_numbers, libjson_value *value) {
    if (!is_made(binding) || !object)
        return lj_fail_unbound(writer_error(writer));
    libjson_status status =
        start_plainly(writer, flags | (keeps_numbers ? 0U : LIBJSON_KEEP_REALS), max_depth);
    if (!status)
        status = lj_writer_end(writer, lj_write_struct(writer, UNDEFINED, binding, object));
    size_t size = 0;
    const char *text = libjson_writer_text(writer, &size);
    if (!status)
        status =
            lj_parse_own_text(&writer->work, text, size, keeps_numbers ? LIBJSON_KEEP_NUMBERS : 0U,
                              writer->lent.call != NULL);
    *value = status ? UNDEFINED : writer->work.root;
    return status == LIBJSON_NO_TEXT ? LIBJSON_OK : status;
}

/* For the options that need values to look at. */
static libjson_status write_through_values(libjson_writer *w, libjson_value key,
                                           const libjson_binding *binding, const void *object) {
    if (!w->inner && !(w->inner = libjson_writer_new(w->out.allocator)))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    const bool only_arranges =
        !w->replacer && !(w->out.flags & (LIBJSON_ECMASCRIPT | LIBJSON_CANONICAL));
    libjson_value value = UNDEFINED;
    const libjson_status status = lj_struct_as_value(w->inner, w->out.flags, w->max_depth, binding,
                                                     object, only_arranges, &value);
    if (!status)
        return lj_write_tree(w, (lj_slot){UNDEFINED, key}, value);
    lj_error_copy(writer_error(w), writer_error(w->inner));
    return status;
}

INLINE libjson_status write_any_way(libjson_writer *w, libjson_value key,
                                    const libjson_binding *binding, const void *object) {
    if (!is_made(binding) || !object)
        return lj_fail_unbound(writer_error(w));
    return w->is_plain ? lj_write_struct(w, key, binding, object)
                       : write_through_values(w, key, binding, object);
}

libjson_status libjson_stringify_struct(libjson_writer *writer, const libjson_binding *binding,
                                        const void *object, const libjson_write_options *options) {
    const libjson_status status = lj_writer_start(writer, options);
    return status ? status
                  : lj_writer_end(writer, write_any_way(writer, UNDEFINED, binding, object));
}

libjson_status libjson_write_struct(libjson_writer *writer, const libjson_binding *binding,
                                    const void *object) {
    lj_inner_value inner;
    const libjson_status status = lj_begin_inner_value(writer, &inner);
    return status ? status
                  : lj_end_inner_value(writer, inner,
                                       write_any_way(writer, inner.key, binding, object));
}
