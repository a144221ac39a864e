/* A writer's life, its options, and libjson_stringify. */
#include "write/writer.h"

#include "dom/build.h"
#include "dom/node.h"
#include "dom/sort.h"
#include "number/write.h"

#define WRITE_FLAGS                                                                                \
    ((uint32_t)(LIBJSON_ECMASCRIPT | LIBJSON_REPLACE_INVALID | LIBJSON_KEEP_REALS |                \
                CAREFUL_FLAGS | LIBJSON_SORT_KEYS | LIBJSON_CANONICAL | LIBJSON_REJECT_ROUNDING))

libjson_writer *libjson_writer_new(const libjson_allocator *allocator) {
    allocator = lj_choose_allocator(allocator);
    libjson_writer *w = allocator ? allocator->allocate(allocator->user, sizeof *w) : NULL;
    if (!w)
        return NULL;
    lj_doc_init(&w->lent, allocator);
    lj_doc_init(&w->work, allocator);
    w->lent.lent = true;
    w->out.buffer = w->levels = w->key_text = (lj_buffer){0};
    w->out.allocator = &w->work.allocator;
    w->state = WRITER_IDLE;
    w->inner = NULL;
    return w;
}

static void free_writer(libjson_writer *writer) {
    const libjson_allocator *allocator = &writer->work.allocator;
    lj_buffer_free(allocator, &writer->out.buffer);
    lj_buffer_free(allocator, &writer->levels);
    lj_buffer_free(allocator, &writer->key_text);
    lj_doc_destroy(&writer->lent);
    lj_doc_destroy(&writer->work);
    allocator->release(allocator->user, writer, sizeof *writer);
}

void libjson_writer_free(libjson_writer *writer) {
    if (writer && writer->inner)
        free_writer(writer->inner);
    if (writer)
        free_writer(writer);
}

const char *libjson_writer_text(const libjson_writer *writer, size_t *size) {
    bool has_text = writer && writer->state == WRITER_FINISHED && !writer->out.sink;
    if (size)
        *size = has_text ? (size_t)(writer->out.at - (uint8_t *)writer->out.buffer.data) : 0;
    return has_text ? writer->out.buffer.data : NULL;
}

const libjson_error *libjson_writer_error(const libjson_writer *writer) {
    return lj_error_view(writer ? writer_error(writer) : NULL);
}

/* The key that a number in the replacer list stands for: JavaScript's String(number). */
static libjson_value key_of_number(libjson_doc *doc, libjson_value number, bool ecmascript) {
    uint8_t buffer[NUMBER_ROOM];
    uint64_t bits = lj_double_bits(number), magnitude = bits & ~DOUBLE_SIGN;
    if (magnitude >= DOUBLE_INFINITY)
        return libjson_string(doc, magnitude > DOUBLE_INFINITY ? "NaN"
                                   : bits == magnitude         ? "Infinity"
                                                               : "-Infinity");
    bool is_exact =
        !ecmascript && (type_of(number) == TYPE_INT64 || type_of(number) == TYPE_UINT64);
    const uint8_t *end =
        lj_write_number(buffer, is_exact ? number : word_value(TYPE_DOUBLE, magnitude ? bits : 0));
    return lj_copy_text(doc, TYPE_STRING, buffer, (size_t)(end - buffer));
}

/* As in JavaScript, repeats and what is neither string nor number are passed over. */
static libjson_status take_keys(libjson_writer *w, libjson_value list) {
    if (is_failure(list))
        return lj_fail_with(writer_error(w), list);
    if (!is_array(list) || w->replacer)
        return lj_fail(writer_error(w), LIBJSON_ERROR_MISUSE,
                       "the list of keys must be an array, and cannot go with a replacer");
    lj_node *keys = lj_node_new(&w->work, true, libjson_size(list));
    libjson_value none, key;
    for (size_t position = 0; keys && next_child(list, &position, &none, &key);) {
        if (libjson_kind_of(key) == LIBJSON_NUMBER && type_of(key) != TYPE_BIGINT)
            key = key_of_number(&w->work, key, w->out.flags & LIBJSON_ECMASCRIPT);
        if (is_failure(key))
            keys = NULL;
        else if (libjson_kind_of(key) == LIBJSON_STRING)
            lj_node_put(keys, key, UNDEFINED); /* has room */
    }
    if (keys && keys->size && w->out.flags & LIBJSON_SORT_KEYS) {
        if (lj_sort_members(&w->work, keys->slots, keys->size))
            lj_node_rebuild(keys, false);
        else
            keys = NULL;
    }
    w->keys = keys;
    return keys ? LIBJSON_OK : lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
}

static libjson_status take_options(libjson_writer *w, const libjson_write_options *options) {
    if (options->flags & ~WRITE_FLAGS || options->reserved32_ ||
        !all_zero(options->reserved_, COUNT_OF(options->reserved_)))
        return lj_fail_hinting(writer_error(w), LIBJSON_ERROR_MISUSE, "unknown write options",
                               "start them from zero, and use only writing flags");
    if (!lj_output_start(&w->out, options))
        return w->out.status == LIBJSON_ERROR_ENCODING
                   ? lj_fail(writer_error(w), w->out.status, "the indent is not valid UTF-8")
                   : lj_fail_plainly(writer_error(w), w->out.status);
    if (options->flags & LIBJSON_CANONICAL) {
        if (w->out.indent_size || options->flags & (CAREFUL_FLAGS | LIBJSON_KEEP_REALS))
            return lj_fail(writer_error(w), LIBJSON_ERROR_MISUSE,
                           "the canonical form has no indent, and no choice of escapes or reals");
        w->out.flags |= LIBJSON_SORT_KEYS | LIBJSON_ECMASCRIPT;
    }
    bool has_keys = type_of(options->keys) != TYPE_UNDEFINED;
    w->replacer = options->replacer;
    w->user = options->user;
    w->keys = NULL;
    w->max_depth = options->max_depth ? options->max_depth : LJ_DEFAULT_DEPTH;
    w->is_plain =
        !w->replacer && !has_keys &&
        !(w->out.flags & (LIBJSON_ECMASCRIPT | LIBJSON_SORT_KEYS | LIBJSON_REJECT_ROUNDING));
    return has_keys ? take_keys(w, unless_dead(options->keys)) : LIBJSON_OK;
}

libjson_status lj_writer_start(libjson_writer *writer, const libjson_write_options *options) {
    static const libjson_write_options defaults;
    if (!writer)
        return LIBJSON_ERROR_MEMORY;
    if (writer->state == WRITER_BUSY)
        return LIBJSON_ERROR_MISUSE; /* and the call that is under way goes on */
    lj_error_clear(writer_error(writer));
    lj_doc_reset(&writer->lent);
    lj_doc_reset(&writer->work);
    writer->level_count = 0;
    writer->kernel = lj_active_kernel();
    libjson_status status = take_options(writer, options ? options : &defaults);
    writer->state = status ? WRITER_IDLE : WRITER_BUSY;
    return status;
}

libjson_status lj_writer_end(libjson_writer *writer, libjson_status status) {
    if (status == LIBJSON_NO_TEXT)
        lj_fail_plainly(writer_error(writer), status);
    else if (!status && !lj_output_finish(&writer->out))
        status = lj_fail_plainly(writer_error(writer), writer->out.status);
    writer->state = status ? WRITER_IDLE : WRITER_FINISHED;
    return status;
}

libjson_status libjson_stringify(libjson_writer *writer, libjson_value value,
                                 const libjson_write_options *options) {
    libjson_status status = lj_writer_start(writer, options);
    if (status)
        return status;
    return lj_writer_end(writer, lj_write_tree(writer, (lj_slot){0}, value));
}
