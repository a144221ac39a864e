#include "stream/reshape.h"

#include "bind/binding.h"
#include "dom/build.h"
#include "dom/pointer.h"

static bool are_pointers(const char *const *list) {
    while (list && *list && lj_is_pointer(*list))
        list++;
    return !list || !*list;
}

static bool is_key_or_null(const char *key) {
    return !key || lj_string_type((const uint8_t *)key, strlen(key));
}

libjson_status lj_reshaper_open(lj_reshaper *reshaper, const libjson_reshaping *given,
                                lj_recorder *recorder, const libjson_binding **binding,
                                lj_error *error) {
    lj_reshaper *s = reshaper;
    libjson_parse_options *options = &recorder->options;
    *s = (lj_reshaper){.inner = s->inner};
    recorder->keeps_text = given && given->text_key;
    if (!given)
        return LIBJSON_OK;
    if (!all_zero(given->reserved_, COUNT_OF(given->reserved_)) ||
        (given->each && !lj_is_pointer(given->each)) || !are_pointers(given->bytes_as_text) ||
        !are_pointers(given->unwrap) || !is_key_or_null(given->text_key) ||
        !is_key_or_null(given->prefix_key))
        return lj_fail(error, LIBJSON_ERROR_MISUSE,
                       "a reshaping starts from zero, and needs JSON Pointers and keys in UTF-8");
    if (!s->inner && !(s->inner = libjson_doc_new(&recorder->doc.allocator)))
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    s->given = *given;
    s->is_on = true;
    s->picker = options->picker;
    s->schema = options->schema;
    s->bound = *binding ? &(*binding)->program : NULL;
    options->flags |= s->bound && s->bound->needs_digits ? LIBJSON_KEEP_NUMBERS : 0;
    options->picker = NULL;
    options->schema = NULL;
    *binding = NULL;
    return LIBJSON_OK;
}

/* ---- The steps. Each returns the record's new value, or a failure. ---- */

static libjson_value put_at(lj_recorder *r, libjson_value root, const char *pointer,
                            libjson_value value) {
    return libjson_set_pointer(&r->doc, &root, pointer, value) ? OUT_OF_MEMORY : root;
}

static libjson_value with_bytes_as_text(lj_recorder *r, libjson_value root, const char *pointer) {
    const libjson_value array = libjson_get_pointer(root, pointer);
    if (!is_array(array))
        return root;
    uint8_t *bytes = lj_doc_take(&r->doc, libjson_size(array) + 1), *to = bytes;
    libjson_value key, item;
    for (size_t at = 0; to && next_child(array, &at, &key, &item); to++) {
        int64_t byte;
        if (!libjson_as_int64(item, &byte) || byte < 0 || byte > 255)
            return root;
        *to = (uint8_t)byte;
    }
    if (!bytes)
        return OUT_OF_MEMORY;
    const libjson_value text =
        (r->options.flags & LIBJSON_REPLACE_INVALID ? libjson_mended_string_n : libjson_string_n)(
            &r->doc, (const char *)bytes, (size_t)(to - bytes));
    return status_of(text) == LIBJSON_ERROR_ENCODING ? root : put_at(r, root, pointer, text);
}

/* A string stays as it is if its value would make the record too deep. */
static libjson_value unwrapped(const lj_reshaper *s, lj_recorder *r, libjson_value root,
                               const char *pointer) {
    const libjson_value text = libjson_get_pointer(root, pointer);
    if (libjson_kind_of(text) != LIBJSON_STRING)
        return root;
    uint32_t room = r->options.max_depth;
    for (const char *at = pointer; *at; at++)
        room -= room && *at == '/';
    const libjson_parse_options options = {r->options.flags & ~TERSE, room ? room : 1,
                                           .max_size = r->options.max_size};
    const libjson_status status =
        libjson_parse(s->inner, text.as_.text_, length_of(text), &options);
    if (status || (!room && is_container(s->inner->root)))
        return status == LIBJSON_ERROR_MEMORY ? OUT_OF_MEMORY : root;
    r->doc.is_cut |= s->inner->is_cut;
    return put_at(r, root, pointer, libjson_copy(&r->doc, s->inner->root));
}

/* An object with this member, and then all those of `rest`, if that is one. */
static libjson_value object_with(libjson_doc *doc, const char *name, libjson_value value,
                                 libjson_value rest) {
    lj_node *all = lj_node_new(doc, true, 1 + libjson_size(rest));
    libjson_value key = libjson_string(doc, name);
    bool has_room = all && !is_failure(key) && !is_failure(value) && lj_node_add(all, key, value);
    for (size_t at = 0; has_room && is_object(rest) && next_child(rest, &at, &key, &value);)
        has_room = lj_node_add(all, key, value);
    return has_room ? node_value(all) : OUT_OF_MEMORY;
}

static libjson_value with_prefix(const lj_reshaper *s, lj_recorder *r, libjson_value root) {
    libjson_record *record = &r->record;
    const char *key = s->given.prefix_key;
    if (!key || (!record->prefix_length && r->framing != LIBJSON_FRAMING_MEMBERS) ||
        !is_object(root))
        return root;
    record->repeats_key = !is_undefined(libjson_get(root, key));
    if (record->repeats_key && r->options.flags & LIBJSON_REJECT_REPEATED_KEYS) {
        lj_fail_hinting(&r->doc.error, LIBJSON_ERROR_REPEATED_KEY,
                        "the record has a member with the key for its prefix already",
                        "choose another key");
        return UNDEFINED;
    }
    return object_with(&r->doc, key,
                       libjson_mended_string_n(&r->doc, record->prefix, record->prefix_length),
                       root);
}

/* ---- Lines of text ---- */

/* Makes the record's `raw` the next line that is not blank. Returns false if there is none. */
static bool take_line_of_text(lj_reshaper *s, lj_recorder *r) {
    const lj_encoding encoding = r->encoding;
    const uint8_t *text = (const uint8_t *)s->whole.raw;
    const size_t unit = encoding.unit, size = s->whole.raw_length;
    for (bool is_blank = true; is_blank; s->line++) {
        const size_t start = s->position;
        size_t end = start;
        if (start >= size)
            return false;
        for (; end + unit <= size && read_unit(text + end, encoding) != '\n'; end += unit)
            is_blank &= is_space(read_unit(text + end, encoding));
        s->position = end + unit;
        end -= end > start && read_unit(text + end - unit, encoding) == '\r' ? unit : 0;
        r->record.raw = s->whole.raw + start;
        r->record.raw_length = end - start;
        r->record.line = s->whole.line + s->line;
    }
    return true;
}

static libjson_value object_for_line(const lj_reshaper *s, lj_recorder *r) {
    lj_bytes line = {(const uint8_t *)r->record.raw,
                     (const uint8_t *)r->record.raw + r->record.raw_length};
    if (!lj_record_convert(r, &line, r->encoding))
        return OUT_OF_MEMORY;
    const libjson_value text =
        (r->options.flags & LIBJSON_REPLACE_INVALID ? libjson_mended_string_n : libjson_string_n)(
            &r->doc, (const char *)line.at, bytes_left(line));
    if (status_of(text) != LIBJSON_ERROR_ENCODING)
        return object_with(&r->doc, s->given.text_key, text, UNDEFINED);
    lj_fail_hinting(&r->doc.error, LIBJSON_ERROR_ENCODING, "a line of text that is not UTF-8",
                    "LIBJSON_REPLACE_INVALID mends it");
    return UNDEFINED;
}

/* ---- One record after another ---- */

/* Moves on to the next, and returns whether there is one. */
static bool take_next(lj_reshaper *s, lj_recorder *r, libjson_value *value) {
    r->record = s->whole;
    r->element = UNDEFINED;
    *value = s->whole.value;
    if (s->whole.is_text)
        return take_line_of_text(s, r);
    if (!is_array(s->array))
        return !s->position++;
    const bool has_next = next_child(s->array, &s->position, &(libjson_value){0}, value);
    r->element = *value = is_undefined(*value) ? libjson_null() : *value;
    return has_next;
}

void lj_reshaper_begin(lj_reshaper *reshaper, lj_recorder *recorder, uint64_t done) {
    lj_reshaper *s = reshaper;
    s->is_pending = true;
    s->whole = recorder->record;
    s->was_cut = recorder->doc.is_cut;
    s->array = s->given.each ? libjson_get_pointer(s->whole.value, s->given.each) : UNDEFINED;
    s->top = recorder->doc.arena.top;
    s->position = 0;
    for (s->done = s->line = 0; s->done < done && take_next(s, recorder, &(libjson_value){0});)
        s->done++;
}

/* Undefined if the record is a bad one, for which the error is set. */
static libjson_value reshaped(const lj_reshaper *s, lj_recorder *r, libjson_value value) {
    if (s->whole.is_text)
        return with_prefix(s, r, object_for_line(s, r));
    if (s->given.each && !is_array(s->array)) {
        lj_fail(&r->doc.error, LIBJSON_ERROR_SHAPE, "expected an array at '%s'",
                lj_quote(s->given.each, strlen(s->given.each)).text);
        r->doc.error.shown.path = s->given.each;
        return UNDEFINED;
    }
    for (const char *const *pointer = s->given.bytes_as_text; pointer && *pointer; pointer++)
        value = with_bytes_as_text(r, value, *pointer);
    for (const char *const *pointer = s->given.unwrap; pointer && *pointer; pointer++)
        value = unwrapped(s, r, value, *pointer);
    return with_prefix(s, r, value);
}

/* What the parser would have done at the end. */
static libjson_status deliver(const lj_reshaper *s, lj_recorder *r, libjson_value value) {
    libjson_doc *doc = &r->doc;
    if (is_undefined(value) && (is_failure(value) || doc->error.shown.code))
        return is_failure(value) ? LIBJSON_ERROR_MEMORY : doc->error.shown.code;
    if (s->schema && ((const lj_judge *)(const void *)s->schema)->validate(doc, value, s->schema))
        return doc->error.shown.code;
    if (s->picker && is_failure(value = lj_pick(doc, s->picker, value)))
        return LIBJSON_ERROR_MEMORY;
    r->record.value = doc->root = s->bound ? UNDEFINED : value;
    if (!s->bound)
        return LIBJSON_OK;
    uint8_t *object = take_items(doc, s->bound->size, s->bound->size);
    if (!object)
        return LIBJSON_ERROR_MEMORY;
    r->record.object = memset(object, 0, s->bound->size);
    doc->call = &(lj_call){.flags = r->options.flags & LIBJSON_REJECT_ROUNDING};
    const libjson_status status =
        s->bound->bind(doc, s->bound->root.shape, value, object + s->bound->root.offset, false);
    doc->call = NULL;
    return status;
}

lj_verdict lj_reshaper_next(lj_reshaper *reshaper, lj_recorder *recorder) {
    lj_reshaper *s = reshaper;
    lj_recorder *r = recorder;
    const size_t position = s->position;
    const uint64_t line = s->line;
    libjson_value value;
    if (!(s->is_pending = take_next(s, r, &value))) {
        r->record.is_text = false;
        r->element = UNDEFINED;
        return NO_RECORD;
    }
    r->doc.arena.top = s->top;
    r->doc.is_cut = s->was_cut;
    lj_error_clear(&r->doc.error);
    const libjson_status status = deliver(s, r, reshaped(s, r, value));
    if (status == LIBJSON_ERROR_MEMORY) {
        s->position = position;
        s->line = line;
        return NO_MEMORY;
    }
    s->done++;
    return status ? lj_record_retract(r) : GOOD_RECORD;
}
