#include "stream/record.h"

void lj_recorder_init(lj_recorder *recorder, const libjson_allocator *allocator) {
    lj_doc_init(&recorder->doc, allocator);
    recorder->doc.lent = true;
    recorder->record = (libjson_record){.doc = &recorder->doc};
    recorder->outlet = NULL;
}

bool libjson_emit(const libjson_record *record, libjson_sink sink, void *user, const char *data,
                  size_t size) {
    lj_outlet *outlet = ((const lj_recorder *)record)->outlet;
    return !size ||
           (outlet ? outlet->take(outlet, sink, user, data, size) : sink(user, data, size));
}

/* Makes the text a bad record, with the document's error. */
static lj_verdict condemn(lj_recorder *r, const lj_passage *text) {
    r->doc.root = UNDEFINED;
    recorder_describe(r, text);
    r->record.error = &r->doc.error.shown;
    if (!recorder_can_hold(r, text))
        r->record.raw_length = 0;
    return BAD_RECORD;
}

lj_verdict lj_record_parse(lj_recorder *recorder, const lj_passage *text) {
    lj_recorder *r = recorder;
    if (!recorder_can_hold(r, text)) {
        lj_fail(&r->doc.error, LIBJSON_ERROR_SIZE, "a record of %zu bytes is over the limit of %zu",
                text->length, r->options.max_size);
        lj_hint(&r->doc.error, "raise it with max_size");
        return condemn(r, text);
    }
    switch (lj_parse(&r->doc, text, &r->options, true)) {
    case LIBJSON_OK: recorder_describe(r, text); return GOOD_RECORD;
    case LIBJSON_ERROR_EMPTY: return NO_RECORD;
    case LIBJSON_ERROR_MEMORY: return NO_MEMORY;
    default: return condemn(r, text);
    }
}

lj_verdict lj_record_refuse(lj_recorder *recorder, const lj_passage *text, libjson_status code,
                            const char *message) {
    lj_error *error = &recorder->doc.error;
    lj_fail(error, code, "%s", message);
    if (recorder_can_hold(recorder, text) && text->encoding.unit == 1) {
        lj_error_locate(error, text->place, text->text, text->length, 0);
        error->shown.offset = text->offset;
    }
    return condemn(recorder, text);
}

lj_verdict lj_record_refuse_unless_blank(lj_recorder *recorder, const lj_passage *text,
                                         libjson_status code, const char *message) {
    switch (lj_parse(&recorder->doc, text, &recorder->options, false)) {
    case LIBJSON_ERROR_EMPTY: return NO_RECORD;
    case LIBJSON_ERROR_MEMORY: return NO_MEMORY;
    default: return lj_record_refuse(recorder, text, code, message);
    }
}

lj_verdict lj_record_check_beginning(lj_recorder *recorder, lj_passage text) {
    const size_t limit = recorder->options.max_size, unit = text.encoding.unit;
    text.length = limit - limit % unit;
    libjson_status status = lj_parse(&recorder->doc, &text, &recorder->options, false);
    if (status == LIBJSON_ERROR_MEMORY)
        return NO_MEMORY;
    /* Near the cut, an error may be only the cut's. */
    if (!status || recorder->doc.error.shown.offset + 16 * unit >= text.offset + text.length)
        return NO_RECORD;
    return condemn(recorder, &text);
}
