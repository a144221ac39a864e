/* The input is a log. Its columns are learned from all of it, or from a schema of its first half.
 * Each row, with its `_rest`, gives its record back. A survey is the same after it was saved. */
#include "fuzz.h"

#include <libjson/columns.h>
#include <libjson/patch.h>
#include <libjson/schema.h>

static bool discard(void *user, const char *data, size_t size) {
    (void)user, (void)data, (void)size;
    return true;
}

static void open_log(libjson_stream *stream, const uint8_t *data, size_t size) {
    const libjson_stream_options options = {.parse.max_depth = 64, .rejects = discard};
    REQUIRE(!libjson_stream_open_buffer(stream, (const char *)data, size, &options));
}

/* A copy that has neither null members nor repeated keys, which columns do not keep. */
static libjson_value plain(libjson_doc *doc, libjson_value value) {
    const bool is_object = libjson_kind_of(value) == LIBJSON_OBJECT;
    if (!is_object && libjson_kind_of(value) != LIBJSON_ARRAY)
        return libjson_copy(doc, value);
    const libjson_value copy = is_object ? libjson_object(doc) : libjson_array(doc);
    libjson_iter children = libjson_iterate(value);
    for (libjson_value key, child; libjson_next(&children, &key, &child);) {
        const char *name;
        size_t length;
        if (!libjson_as_string(key, &name, &length))
            REQUIRE(!libjson_append(copy, plain(doc, child)));
        else if (libjson_kind_of(child) == LIBJSON_NULL)
            libjson_remove_n(copy, name, length);
        else
            REQUIRE(!libjson_set_n(copy, name, length, plain(doc, child)));
    }
    return copy;
}

static bool bit_at(const void *bits, int64_t row) {
    return ((const uint8_t *)bits)[row / 8] >> row % 8 & 1;
}

static libjson_value value_at(libjson_doc *doc, const struct ArrowSchema *type,
                              const struct ArrowArray *array, int64_t row);

static libjson_value text_at(libjson_doc *doc, bool is_json, const struct ArrowArray *array,
                             int64_t row) {
    const int32_t *offset = (const int32_t *)array->buffers[1] + row;
    const char *text = (const char *)array->buffers[2] + offset[0];
    if (!is_json)
        return libjson_string_n(doc, text, (size_t)(offset[1] - offset[0]));
    libjson_doc *own = libjson_doc_new(NULL);
    REQUIRE(!libjson_parse(own, text, (size_t)(offset[1] - offset[0]), NULL));
    const libjson_value value = libjson_copy(doc, libjson_root(own));
    libjson_doc_free(own);
    return value;
}

static libjson_value container_at(libjson_doc *doc, const struct ArrowSchema *type,
                                  const struct ArrowArray *array, int64_t row) {
    const char kind = type->format[1];
    const libjson_value result = kind == 'l' ? libjson_array(doc) : libjson_object(doc);
    if (kind == 's') {
        for (int64_t i = 0; i < type->n_children; i++)
            REQUIRE(!libjson_set(result, type->children[i]->name,
                                 value_at(doc, type->children[i], array->children[i], row)));
        return result;
    }
    for (int32_t i = ((const int32_t *)array->buffers[1])[row];
         i < ((const int32_t *)array->buffers[1])[row + 1]; i++) {
        const libjson_value item = value_at(doc, type->children[0], array->children[0], i);
        const char *key;
        size_t length;
        REQUIRE(kind == 'l' ? !libjson_append(result, item)
                            : libjson_as_string(libjson_get(item, "key"), &key, &length) &&
                                  !libjson_set_n(result, key, length, libjson_get(item, "value")));
    }
    return result;
}

static libjson_value value_at(libjson_doc *doc, const struct ArrowSchema *type,
                              const struct ArrowArray *array, int64_t row) {
    REQUIRE(row < array->length);
    if (*type->format == 'n' || (array->null_count && !bit_at(array->buffers[0], row)))
        return libjson_null();
    switch (*type->format) {
    case 'b': return libjson_bool(bit_at(array->buffers[1], row));
    case 'l': return libjson_int64(((const int64_t *)array->buffers[1])[row]);
    case 'L': return libjson_uint64(((const uint64_t *)array->buffers[1])[row]);
    case 'g': return libjson_double(((const double *)array->buffers[1])[row]);
    case 'u': return text_at(doc, type->metadata, array, row);
    default: return container_at(doc, type, array, row);
    }
}

static void require_equal(libjson_doc *doc, libjson_value a, libjson_value b) {
    bool same = false;
    REQUIRE(!libjson_equal(doc, a, b, &same) && same);
}

static void require_record(libjson_doc *doc, libjson_value row, bool has_rest, bool is_one_column,
                           libjson_stream *records) {
    const libjson_record *record;
    do
        REQUIRE(!libjson_stream_next(records, &record));
    while (record->error);
    const libjson_value rest = libjson_get(row, "_rest");
    libjson_remove(row, "_rest");
    row = is_one_column ? libjson_get(row, "value") : row;
    row = has_rest ? libjson_merge_patch(doc, row, rest) : row;
    require_equal(doc, plain(doc, row), plain(doc, record->value));
}

static void require_rows(struct ArrowArrayStream *batches, bool is_one_column,
                         libjson_stream *records) {
    libjson_doc *doc = libjson_doc_new(NULL);
    struct ArrowSchema type;
    REQUIRE(!batches->get_schema(batches, &type));
    const int64_t last = type.n_children - 1;
    for (struct ArrowArray batch; REQUIRE(!batches->get_next(batches, &batch)), batch.release;
         batch.release(&batch))
        for (int64_t row = 0; row < batch.length; row++) {
            const struct ArrowArray *rest = batch.children[last];
            libjson_doc_reset(doc);
            require_record(doc, value_at(doc, &type, &batch, row),
                           !strcmp(type.children[last]->name, "_rest") &&
                               (!rest->null_count || bit_at(rest->buffers[0], row)),
                           is_one_column, records);
        }
    for (const libjson_record *record; !libjson_stream_next(records, &record);)
        REQUIRE(record->error);
    type.release(&type);
    batches->release(batches);
    libjson_doc_free(doc);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_stream *stream = libjson_stream_new(NULL), *records = libjson_stream_new(NULL);
    libjson_survey *survey = libjson_survey_new(NULL), *merged = libjson_survey_new(NULL);
    const bool has_schema = size % 2;
    open_log(stream, data, has_schema ? size / 2 : size);
    REQUIRE(!libjson_survey_read(survey, stream, NULL));
    REQUIRE(!libjson_survey_merge(merged, libjson_survey_save(doc, survey)));
    require_equal(doc, libjson_survey_schema(doc, survey), libjson_survey_schema(doc, merged));

    libjson_schema *schema = libjson_schema_new(doc, libjson_survey_schema(doc, merged), NULL);
    REQUIRE(schema);
    const libjson_columns_options options = {has_schema ? NULL : merged,
                                             has_schema ? schema : NULL};
    const libjson_value root = libjson_get_at(libjson_survey_fields(doc, merged), 0);
    struct ArrowArrayStream batches;
    open_log(stream, data, size);
    open_log(records, data, size);
    REQUIRE(!libjson_columns_open(&batches, stream, &options));
    require_rows(&batches,
                 !libjson_is_string(libjson_get(root, "column"), "struct") ||
                     libjson_kind_of(libjson_get_pointer(root, "/kinds/null")),
                 records);

    open_log(stream, data, size);
    REQUIRE(!libjson_columns_open(&batches, stream, &options));
    REQUIRE(!libjson_columns_write(&batches, (libjson_table_format)(size % 3), discard, NULL));

    libjson_survey_free(survey), libjson_survey_free(merged), libjson_schema_free(schema);
    libjson_stream_free(stream), libjson_stream_free(records), libjson_doc_free(doc);
    return 0;
}
