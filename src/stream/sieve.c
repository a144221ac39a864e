#include "stream/sieve.h"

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
    sieve->framing = options->framing;
    return LIBJSON_OK;
}

void lj_sieve_destroy(lj_sieve *sieve) {
    libjson_picker_free(sieve->picker);
    libjson_search_free(sieve->search);
}

/* What lets the same framing read the record again. Joined parts of a line in a container's log are
 * now a full line. */
static bool reject_opening(const lj_sieve *sieve, lj_recorder *r) {
    const uint8_t *prefix = (const uint8_t *)r->record.prefix;
    size_t length = r->record.prefix_length;
    const char *then = sieve->framing == LIBJSON_FRAMING_SEQ ? "\x1E" : length ? " " : "";
    if (sieve->framing == LIBJSON_FRAMING_CRI) {
        while (length && prefix[length - 1] != ' ')
            length--;
        then = "F ";
    }
    return lj_record_reject(r, prefix, length) &&
           lj_record_reject(r, (const uint8_t *)then, strlen(then));
}

/* The framing has gone past the record, so the rejects get it on a line of its own. */
static COLD lj_verdict refuse(const lj_sieve *sieve, lj_recorder *r, lj_encoding encoding) {
    const libjson_record *record = &r->record;
    const lj_passage text = {(const uint8_t *)record->raw,
                             record->raw_length,
                             encoding,
                             record->offset,
                             {(size_t)record->line, 1},
                             false};
    if (encoding.unit == 1 && !reject_opening(sieve, r))
        return NO_REJECTS;
    lj_error_copy(&r->doc.error, &sieve->search->work.error);
    lj_record_condemn(r, &text);
    recorder_place_error(r, 1);
    return lj_record_reject(r, text.text, text.length) && lj_record_reject_line_end(r, encoding)
               ? BAD_RECORD
               : NO_REJECTS;
}

lj_verdict lj_sift(lj_sieve *sieve, lj_recorder *recorder, lj_encoding encoding) {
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
                                     : refuse(sieve, recorder, encoding);
    if (sieve->picker)
        node_of(value)->used = node_of(value)->size = (uint32_t)sieve->picked;
    return GOOD_RECORD;
}
