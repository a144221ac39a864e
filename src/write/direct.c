/* Writing with no tree. A key waits for its value, since an undefined one leaves both out. */
#include "core/utf8.h"
#include "dom/build.h"
#include "parse/parse.h"
#include "write/writer.h"

/* `levels` has one of these for each open container. Their keys lie in turn in `key_text`. */
typedef struct level {
    bool is_object;
    size_t count;              /* of the elements that have been begun */
    size_t key_at, key_length; /* the latest key */
} level;

static level *top_level(const libjson_writer *w) {
    return (level *)w->levels.data + w->level_count - 1;
}

static bool in_object(const libjson_writer *w) {
    return w->level_count && top_level(w)->is_object;
}

static lj_trail trail_of_levels(libjson_writer *w, size_t count) {
    lj_trail trail = {.doc = &w->work};
    for (size_t i = 0; i < count; i++) {
        const level *l = (const level *)w->levels.data + i;
        lj_trail_add(&trail, l->is_object
                                 ? pointer_value(TYPE_STRING, (char *)w->key_text.data + l->key_at,
                                                 l->key_length)
                                 : index_step(l->count - 1));
    }
    return trail;
}

lj_trail lj_writer_trail(libjson_writer *writer) {
    return trail_of_levels(writer, writer->level_count);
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
    return earlier ? earlier
                   : lj_fail_hinting(writer_error(w), LIBJSON_ERROR_MISUSE, "no text is under way",
                                     "call libjson_write_start first");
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
    if (w->level_count)
        *key = index_step(top_level(w)->count++);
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

libjson_status lj_fail_to_encode(libjson_writer *writer, const char *what) {
    lj_fail(writer_error(writer), LIBJSON_ERROR_ENCODING, "a %s is not valid UTF-8", what);
    return lj_hint(writer_error(writer), "mended with LIBJSON_REPLACE_INVALID");
}

/* `*type` is 0 for a text that is to be mended. */
static libjson_status check_string(libjson_writer *w, const char *text, size_t length, bool is_key,
                                   uint8_t *type) {
    if (!text && length)
        return misuse(w, "the text is NULL");
    *type = lj_string_type((const uint8_t *)text, length);
    if (likely(*type) || w->out.flags & LIBJSON_REPLACE_INVALID)
        return LIBJSON_OK;
    libjson_value key;
    bool has_slot = !is_key && !take_slot(w, &key);
    lj_fail_to_encode(w, is_key ? "key" : "string");
    lj_trail trail = trail_of_levels(w, w->level_count - (w->level_count && !has_slot));
    return lj_trail_finish(&trail);
}

libjson_status libjson_write_start(libjson_writer *writer, const libjson_write_options *options) {
    libjson_status status = lj_writer_start(writer, options);
    if (status)
        return status;
    writer->key = UNDEFINED;
    writer->has_root = false;
    if (writer->replacer || writer->keys || writer->out.flags & LIBJSON_CANONICAL)
        status = misuse(writer,
                        "a replacer, a list of keys or the canonical form needs libjson_stringify");
    return end_call(writer, status);
}

static libjson_status begin_container(libjson_writer *w, bool is_object) {
    libjson_status status = start_child(w);
    if (status)
        return status;
    if (!lj_buffer_reserve(w->out.allocator, &w->levels,
                           size_of_many(w->level_count + 1, sizeof(level))))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    lj_write_open(w, is_object);
    size_t key_at = w->level_count ? top_level(w)->key_at + top_level(w)->key_length : 0;
    w->level_count++;
    *top_level(w) = (level){is_object, .key_at = key_at};
    return LIBJSON_OK;
}

static libjson_status end_container(libjson_writer *w, bool is_object) {
    if (!w->level_count || in_object(w) != is_object)
        return misuse(w, is_object ? "no object is open here" : "no array is open here");
    w->level_count--;
    return is_undefined(w->key) ? lj_write_close(w, is_object) : misuse(w, "a key has no value");
}

static libjson_status hold_key(libjson_writer *w, const char *key, size_t length) {
    if (!in_object(w) || !is_undefined(w->key))
        return misuse(w, in_object(w) ? "a key has no value" : "a key outside an object");
    if (key && length > LONGEST_TEXT)
        return lj_fail(writer_error(w), LIBJSON_ERROR_SIZE,
                       "too large: a key must be " UNDER_THE_LIMIT);
    uint8_t type = 0;
    libjson_status status = check_string(w, key, length, true, &type);
    if (status)
        return status;
    level *object = top_level(w);
    if (!lj_buffer_reserve(w->out.allocator, &w->key_text,
                           (uint64_t)object->key_at + (type ? length : MENDED_SIZE(length)) + 1 +
                               LJ_PADDING))
        return lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY);
    uint8_t *copy = memcpy((char *)w->key_text.data + object->key_at, key ? key : "", length);
    if (unlikely(!type)) {
        lj_bytes rest = {(const uint8_t *)key, (const uint8_t *)key + length};
        length = (size_t)(lj_mend_utf8(copy, &rest, length) - copy);
        type = lj_string_type(copy, length);
    }
    object->key_length = length;
    copy[length] = '\0';
    w->key = pointer_value(type, copy, length);
    return LIBJSON_OK;
}

static size_t take_piece(uint8_t *piece, lj_bytes *text) {
    size_t size = min_size(bytes_left(*text), OUTPUT_PIECE);
    while (size < bytes_left(*text) && is_continuation(text->at[size]))
        size--;
    memcpy(piece, text->at, size);
    text->at += size;
    return size;
}

/* The caller's text has no padding, so it passes through a buffer, cut between characters. */
libjson_status lj_write_text(libjson_writer *writer, const char *text, size_t length,
                             uint8_t type) {
    libjson_writer *w = writer;
    uint8_t piece[OUTPUT_PIECE + LJ_PADDING];
    uint8_t *at = w->out.at;
    *at++ = '"';
    lj_bytes rest = {(const uint8_t *)text,
                     length ? (const uint8_t *)text + length : (const uint8_t *)text};
    while (at && bytes_left(rest)) {
        size_t size = type ? take_piece(piece, &rest)
                           : (size_t)(lj_mend_utf8(piece, &rest, OUTPUT_PIECE / 4) - piece);
        piece[size] = '\0';
        at = w->kernel->write_escaped(&w->out, at,
                                      pointer_value(type ? type : TYPE_SURROGATES, piece, size));
    }
    if (at)
        store16(at, '"' | ',' << 8);
    w->out.at = at ? at + 2 : NULL;
    return writer_output_status(w);
}

static libjson_status write_string(libjson_writer *w, const char *text, size_t length) {
    uint8_t type = 0;
    libjson_status status = check_string(w, text, length, false, &type);
    return status || (status = start_child(w)) ? status : lj_write_text(w, text, length, type);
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

libjson_status libjson_write_fragment_n(libjson_writer *writer, const char *json, size_t length) {
    libjson_status status = begin_call(writer);
    return status ? status
                  : end_call(writer,
                             write_value(writer, lj_check_fragment(&writer->lent, json, length)));
}

libjson_status libjson_write_fragment(libjson_writer *writer, const char *json) {
    return libjson_write_fragment_n(writer, json, length_or_invalid(json));
}

libjson_status lj_begin_inner_value(libjson_writer *writer, lj_inner_value *inner) {
    libjson_status status = begin_call(writer);
    if (status)
        return status;
    if ((status = take_slot(writer, &inner->key)))
        return end_call(writer, status);
    inner->level_count = writer->level_count;
    writer->level_count = 0;
    return LIBJSON_OK;
}

static COLD libjson_status complete_the_path(libjson_writer *w) {
    const char *path = writer_error(w)->shown.path;
    const libjson_value rest = lj_copy_text(&w->work, TYPE_RAW, path, strlen(path));
    lj_trail trail = lj_writer_trail(w);
    if (!is_failure(rest))
        lj_trail_add(&trail, rest);
    return is_failure(rest) || trail.out_of_memory
               ? lj_fail_plainly(writer_error(w), LIBJSON_ERROR_MEMORY)
               : lj_trail_finish(&trail);
}

libjson_status lj_end_inner_value(libjson_writer *writer, lj_inner_value inner,
                                  libjson_status status) {
    writer->level_count = inner.level_count;
    status = status <= LIBJSON_NO_TEXT ? LIBJSON_OK
             : is_the_systems(status)  ? status
                                       : complete_the_path(writer);
    lj_doc_reset(&writer->lent);
    return end_call(writer, status);
}

libjson_status libjson_write_finish(libjson_writer *writer) {
    libjson_status status = begin_call(writer);
    return status ? status : lj_writer_end(writer, finish(writer));
}
