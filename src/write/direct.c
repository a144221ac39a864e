/* Writing with no tree. A key waits for its value, since an undefined one leaves both out. */
#include "core/utf8.h"
#include "dom/build.h"
#include "write/writer.h"

/* `levels` has a word for each open container: how many elements it has so far, or this. */
#define IN_OBJECT SIZE_MAX

static size_t *top_level(const libjson_writer *w) {
    return (size_t *)w->levels.data + w->out.depth - 1;
}

static bool in_object(const libjson_writer *w) {
    return w->out.depth && *top_level(w) == IN_OBJECT;
}

static libjson_status misuse(libjson_writer *w, const char *message) {
    return lj_fail(writer_error(w), LIBJSON_ERROR_MISUSE, "%s", message);
}

/* Every call is between these two. */

static libjson_status begin_call(libjson_writer *w) {
    if (likely(w && w->state == WRITER_OPEN)) {
        w->state = WRITER_BUSY;
        return LIBJSON_OK;
    }
    if (!w || w->state == WRITER_BUSY)
        return w ? LIBJSON_ERROR_MISUSE : LIBJSON_ERROR_MEMORY;
    w->state = WRITER_IDLE;
    libjson_status earlier = writer_error(w)->shown.code;
    return earlier ? earlier : misuse(w, "no text is under way: call libjson_write_start first");
}

static libjson_status end_call(libjson_writer *w, libjson_status status) {
    w->state = status ? WRITER_IDLE : WRITER_OPEN;
    return status;
}

/* Checks that a value may come now, and gives the key that it has. */
static libjson_status take_slot(libjson_writer *w, libjson_value *key) {
    *key = w->key;
    w->key = UNDEFINED;
    if (in_object(w))
        return is_undefined(*key) ? misuse(w, "a value in an object needs a key first")
                                  : LIBJSON_OK;
    if (w->out.depth)
        *key = word_value(TYPE_INT64, (*top_level(w))++);
    else if (w->has_root)
        return misuse(w, "the text is complete, and cannot take a second value");
    w->has_root = true;
    return LIBJSON_OK;
}

static libjson_status start_child(libjson_writer *w) {
    libjson_value key;
    libjson_status status = take_slot(w, &key);
    return status ? status : lj_write_child_start(w, key);
}

static libjson_status check_string(libjson_writer *w, const char *text, size_t length,
                                   uint8_t *type) {
    if (!text && length)
        return misuse(w, "the text is NULL");
    *type = lj_string_type((const uint8_t *)text, length);
    return *type ? LIBJSON_OK
                 : lj_fail(writer_error(w), LIBJSON_ERROR_ENCODING, "a string is not valid UTF-8");
}

libjson_status libjson_write_start(libjson_writer *writer, const libjson_write_options *options) {
    libjson_status status = lj_writer_start(writer, options);
    if (status)
        return status;
    writer->key = UNDEFINED;
    writer->has_root = false;
    if (writer->replacer || writer->keys)
        status = misuse(writer, "a replacer or a list of keys needs libjson_stringify");
    return end_call(writer, status);
}

static libjson_status begin_container(libjson_writer *w, bool is_object) {
    libjson_status status = start_child(w);
    if (status)
        return status;
    if (!lj_buffer_reserve(w->out.allocator, &w->levels, (w->out.depth + 1) * sizeof(size_t)))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    lj_write_open(w, is_object);
    *top_level(w) = is_object ? IN_OBJECT : 0;
    return LIBJSON_OK;
}

static libjson_status end_container(libjson_writer *w, bool is_object) {
    if (!w->out.depth || in_object(w) != is_object)
        return misuse(w, is_object ? "no object is open here" : "no array is open here");
    return is_undefined(w->key) ? lj_write_close(w, is_object) : misuse(w, "a key has no value");
}

static libjson_status hold_key(libjson_writer *w, const char *key, size_t length) {
    if (!in_object(w) || !is_undefined(w->key))
        return misuse(w, in_object(w) ? "a key has no value" : "a key outside an object");
    if (key && length > UINT32_MAX)
        return lj_fail(writer_error(w), LIBJSON_ERROR_SIZE, "too large: a key must be under 4 GiB");
    uint8_t type = 0;
    libjson_status status = check_string(w, key, length, &type);
    if (status)
        return status;
    if (!lj_buffer_reserve(w->out.allocator, &w->key_text, length + 1 + LJ_PADDING))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    char *copy = memcpy(w->key_text.data, key ? key : "", length);
    copy[length] = '\0';
    w->key = pointer_value(type, copy, length);
    return LIBJSON_OK;
}

/* The caller's text has no padding, so it passes through a buffer, cut between characters. */
static libjson_status write_string(libjson_writer *w, const char *text, size_t length) {
    uint8_t type = 0, piece[OUTPUT_PIECE + LJ_PADDING];
    libjson_status status = check_string(w, text, length, &type);
    if (status || (status = start_child(w)))
        return status;
    uint8_t *at = w->out.at;
    *at++ = '"';
    for (size_t size; at && length; text += size, length -= size) {
        size = min_size(length, OUTPUT_PIECE);
        while (size < length && is_continuation((uint8_t)text[size]))
            size--;
        memcpy(piece, text, size);
        piece[size] = '\0';
        at = w->kernel->write_escaped(&w->out, at, pointer_value(type, piece, size));
    }
    if (at)
        store16(at, '"' | ',' << 8);
    w->out.at = at ? at + 2 : NULL;
    return writer_output_status(w);
}

static libjson_status write_value(libjson_writer *w, libjson_value value) {
    lj_slot slot = {0};
    libjson_status status = take_slot(w, &slot.key);
    if (status)
        return status;
    status = lj_write_tree(w, slot, value);
    lj_doc_reset(&w->lent);
    return status == LIBJSON_NO_TEXT ? LIBJSON_OK : status;
}

static libjson_status finish(libjson_writer *w) {
    if (w->out.depth || !w->has_root)
        return misuse(w, w->out.depth ? "a container is still open" : "no value has been written");
    return w->out.at == w->out.buffer.data ? LIBJSON_NO_TEXT : LIBJSON_OK;
}

libjson_status libjson_write_begin_array(libjson_writer *writer) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, begin_container(writer, false));
}

libjson_status libjson_write_end_array(libjson_writer *writer) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, end_container(writer, false));
}

libjson_status libjson_write_begin_object(libjson_writer *writer) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, begin_container(writer, true));
}

libjson_status libjson_write_end_object(libjson_writer *writer) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, end_container(writer, true));
}

libjson_status libjson_write_key_n(libjson_writer *writer, const char *key, size_t length) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, hold_key(writer, key, length));
}

libjson_status libjson_write_key(libjson_writer *writer, const char *key) {
    return libjson_write_key_n(writer, key, length_or_invalid(key));
}

libjson_status libjson_write_string_n(libjson_writer *writer, const char *text, size_t length) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, write_string(writer, text, length));
}

libjson_status libjson_write_string(libjson_writer *writer, const char *text) {
    return libjson_write_string_n(writer, text, length_or_invalid(text));
}

libjson_status libjson_write_value(libjson_writer *writer, libjson_value value) {
    libjson_status status = begin_call(writer);
    return status ? status : end_call(writer, write_value(writer, value));
}

libjson_status libjson_write_finish(libjson_writer *writer) {
    libjson_status status = begin_call(writer);
    return status ? status : lj_writer_end(writer, finish(writer));
}
