#include "stream/filter.h"

libjson_status lj_sieve_open(lj_sieve *sieve, const libjson_stream_options *options,
                             lj_recorder *recorder, lj_error *error) {
    const libjson_allocator *allocator = &recorder->doc.allocator;
    const libjson_query *filter = options->where;
    const libjson_picker *picker = options->parse.picker;
    libjson_picker_free(sieve->picker);
    sieve->picker = NULL;
    sieve->filter = NULL;
    sieve->is_pending = false;
    if (!filter)
        return LIBJSON_OK;
    if (!filter->filter || options->binding)
        return lj_fail(error, LIBJSON_ERROR_MISUSE,
                       "'where' must be from libjson_filter_new, and cannot go with a binding");
    if (!sieve->search)
        sieve->search = libjson_search_new(allocator);
    if (picker) {
        sieve->picked = lj_picker_count(picker);
        recorder->options.picker = sieve->picker =
            lj_picker_with(allocator, picker, filter->fields, filter->field_count, sieve->places);
    }
    if (!sieve->search || (picker && !sieve->picker))
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    sieve->filter = filter;
    return LIBJSON_OK;
}

void lj_sieve_destroy(lj_sieve *sieve) {
    libjson_picker_free(sieve->picker);
    libjson_search_free(sieve->search);
}

static COLD lj_verdict refuse_for_work(const lj_sieve *sieve, lj_recorder *r) {
    lj_error_copy(&r->doc.error, &sieve->search->work.error);
    return lj_record_retract(r);
}

lj_verdict lj_sift(lj_sieve *sieve, lj_recorder *recorder) {
    const libjson_value value = recorder->record.value;
    libjson_value fields[MOST_FIELDS];
    for (size_t i = 0; sieve->picker && i < sieve->filter->field_count; i++)
        fields[i] = node_of(value)->slots[sieve->places[i]];
    const libjson_status status =
        lj_test_record(sieve->search, sieve->filter, value, sieve->picker ? fields : NULL);
    sieve->is_pending = status == LIBJSON_ERROR_MEMORY;
    if (status)
        return status == LIBJSON_END ? NO_RECORD
               : sieve->is_pending   ? NO_MEMORY
                                     : refuse_for_work(sieve, recorder);
    if (sieve->picker)
        node_of(value)->used = node_of(value)->size = (uint32_t)sieve->picked;
    return GOOD_RECORD;
}
