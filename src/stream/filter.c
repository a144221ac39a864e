#include "stream/filter.h"

libjson_status lj_filtering_open(lj_filtering *filtering, const libjson_stream_options *options,
                                 lj_recorder *recorder, lj_error *error) {
    const libjson_allocator *allocator = &recorder->doc.allocator;
    const libjson_query *filter = options->where;
    const libjson_picker *picker = options->parse.picker;
    libjson_picker_free(filtering->picker);
    filtering->picker = NULL;
    filtering->filter = NULL;
    filtering->is_pending = false;
    if (!filter)
        return LIBJSON_OK;
    if (!filter->filter || options->binding)
        return lj_fail(error, LIBJSON_ERROR_MISUSE,
                       "'where' must be from libjson_filter_new, and cannot go with a binding");
    if (!filtering->search)
        filtering->search = libjson_search_new(allocator);
    if (picker) {
        filtering->picked = lj_picker_count(picker);
        recorder->options.picker = filtering->picker = lj_picker_with(
            allocator, picker, filter->fields, filter->field_count, filtering->places);
    }
    if (!filtering->search || (picker && !filtering->picker))
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    filtering->filter = filter;
    return LIBJSON_OK;
}

void lj_filtering_destroy(lj_filtering *filtering) {
    libjson_picker_free(filtering->picker);
    libjson_search_free(filtering->search);
}

static COLD lj_verdict refuse_for_work(const lj_filtering *filtering, lj_recorder *r) {
    lj_error_copy(&r->doc.error, &filtering->search->work.error);
    return lj_record_retract(r);
}

lj_verdict lj_sift(lj_filtering *filtering, lj_recorder *recorder) {
    const libjson_value value = recorder->record.value;
    libjson_value fields[MOST_FIELDS];
    for (size_t i = 0; filtering->picker && i < filtering->filter->field_count; i++)
        fields[i] = node_of(value)->slots[filtering->places[i]];
    const libjson_status status = lj_test_record(filtering->search, filtering->filter, value,
                                                 filtering->picker ? fields : NULL);
    filtering->is_pending = status == LIBJSON_ERROR_MEMORY;
    if (status)
        return status == LIBJSON_END   ? NO_RECORD
               : filtering->is_pending ? NO_MEMORY
                                       : refuse_for_work(filtering, recorder);
    if (filtering->picker)
        node_of(value)->used = node_of(value)->size = (uint32_t)filtering->picked;
    return GOOD_RECORD;
}
