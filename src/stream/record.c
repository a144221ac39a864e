#include "stream/record.h"

#include "bind/binding.h"
#include "core/utf8.h"

void lj_recorder_init(lj_recorder *recorder, const libjson_allocator *allocator) {
    lj_doc_init(&recorder->doc, allocator);
    recorder->doc.lent = true;
    recorder->record = (libjson_record){.doc = &recorder->doc};
    recorder->outlet = NULL;
    memset(recorder->spare, 0, sizeof recorder->spare);
}

void lj_recorder_destroy(lj_recorder *recorder) {
    for (size_t i = 0; i < SPARE_COUNT; i++)
        lj_buffer_free(&recorder->doc.allocator, &recorder->spare[i]);
    lj_doc_destroy(&recorder->doc);
}

void lj_recorder_open(lj_recorder *recorder, const libjson_stream_options *options) {
    const libjson_binding *binding = options->binding;
    const libjson_picker *picker = recorder->options.picker;
    const bool converts = readers_may_convert(&recorder->options);
    recorder->bound = binding ? &binding->program : NULL;
    recorder->program = !converts ? NULL : picker ? lj_program_of_picker(picker) : recorder->bound;
    recorder->has_shortcut = readers_suffice(&recorder->options) && lj_active_kernel()->parse &&
                             (!binding || (converts && !picker));
    recorder->policy = converts && (recorder->program || !picker) ? &recorder->doc.policy : NULL;
    recorder->doc.policy.is_frugal &= !binding;
    recorder->doc.tape.max_depth = recorder->options.max_depth;
    recorder->framing = options->framing;
    recorder->encoding = ENCODING_UTF8;
    recorder->element = UNDEFINED;
    recorder->replays_until = 0;
    recorder->record.is_text = recorder->record.repeats_key = false;
    recorder->record.object = NULL;
    recorder->record.size = recorder->record.prefix_length = 0;
    recorder->record.prefix = "";
    recorder->rejects = options->rejects;
    recorder->rejects_user = options->rejects_user;
}

bool libjson_emit(const libjson_record *record, libjson_sink sink, void *user, const char *data,
                  size_t size) {
    lj_outlet *outlet = ((const lj_recorder *)record)->outlet;
    return !size ||
           (outlet ? outlet->take(outlet, sink, user, data, size) : sink(user, data, size));
}

bool lj_record_reject(lj_recorder *recorder, const uint8_t *bytes, size_t size) {
    const bool is_replayed = recorder->replays_until && *recorder->now < recorder->replays_until;
    return !recorder->rejects || is_replayed ||
           libjson_emit(&recorder->record, recorder->rejects, recorder->rejects_user,
                        (const char *)bytes, size);
}

bool lj_record_reject_unit(lj_recorder *recorder, char ascii, lj_encoding encoding) {
    const uint8_t units[] = {0, 0, 0, (uint8_t)ascii, 0, 0, 0};
    return lj_record_reject(recorder, units + (encoding.big_endian ? 4 - encoding.unit : 3),
                            encoding.unit);
}

bool lj_record_convert(lj_recorder *recorder, lj_bytes *text, lj_encoding encoding) {
    if (unlikely(encoding.unit > 1)) {
        uint8_t *utf8 = lj_doc_take(&recorder->doc, size_of_many(bytes_left(*text), 2) + 1);
        if (!utf8)
            return false;
        *text = (lj_bytes){utf8, utf8 + lj_transcode(utf8, text->at, bytes_left(*text), encoding)};
    }
    text->at += starts_with_bom(text->at, bytes_left(*text)) ? 3 : 0;
    return true;
}

bool lj_record_set_prefix(lj_recorder *recorder, lj_bytes text, lj_encoding encoding) {
    if (!lj_record_convert(recorder, &text, encoding))
        return false;
    text = trimmed(text);
    recorder->record.prefix = (const char *)text.at;
    recorder->record.prefix_length = bytes_left(text);
    return true;
}

lj_verdict lj_record_condemn(lj_recorder *recorder, const lj_passage *text) {
    lj_recorder *r = recorder;
    r->encoding = text->encoding;
    r->record.prefix_length = 0;
    r->record.object = NULL;
    r->doc.root = UNDEFINED;
    recorder_describe(r, text);
    r->record.error = &r->doc.error.shown;
    if (!recorder_can_hold(r, text))
        r->record.raw_length = 0;
    return BAD_RECORD;
}

bool lj_record_read(lj_recorder *recorder, lj_policy *policy, const uint8_t *text, size_t length) {
    lj_recorder *r = recorder;
    if (!r->program) {
        lj_doc_reset(&r->doc);
        return read_quickly(&r->doc, policy, text, length, &r->options, TO_BUILD);
    }
    const lj_goal goal = {true, r->program, recorder_begin_result(r)};
    return likely(goal.result && length <= r->options.max_size) &&
           read_shapes(&r->doc, policy, text, length, &r->options, goal);
}

static libjson_status take_long_way(lj_recorder *r, const lj_passage *text) {
    const lj_goal goal = {true, r->bound, r->bound ? recorder_begin_result(r) : NULL};
    if (!r->bound)
        lj_doc_reset(&r->doc);
    return r->bound && !goal.result ? LIBJSON_ERROR_MEMORY
                                    : lj_parse(&r->doc, text, &r->options, goal);
}

static libjson_status parse(lj_recorder *r, const lj_passage *text) {
    if (r->program && text->encoding.unit <= 1 &&
        lj_record_read(r, r->policy, text->text, text->length))
        return LIBJSON_OK;
    const libjson_status status = take_long_way(r, text);
    return status == LIBJSON_ERROR_MEMORY && r->program && lj_doc_shed(&r->doc)
               ? take_long_way(r, text)
               : status;
}

lj_verdict lj_record_parse(lj_recorder *recorder, const lj_passage *text) {
    lj_recorder *r = recorder;
    if (!recorder_can_hold(r, text)) {
        lj_fail(&r->doc.error, LIBJSON_ERROR_SIZE, "a record of %zu bytes is over the limit of %zu",
                text->length, r->options.max_size);
        lj_hint(&r->doc.error, "raise it with max_size");
        return lj_record_condemn(r, text);
    }
    r->encoding = text->encoding;
    switch (parse(r, text)) {
    case LIBJSON_OK: recorder_describe(r, text); return GOOD_RECORD;
    case LIBJSON_ERROR_EMPTY: return NO_RECORD;
    case LIBJSON_ERROR_MEMORY: return NO_MEMORY;
    default: return lj_record_condemn(r, text);
    }
}

lj_verdict lj_record_refuse(lj_recorder *recorder, const lj_passage *text, libjson_status code,
                            const char *message) {
    lj_error *error = &recorder->doc.error;
    lj_fail(error, code, "%s", message);
    /* Under TERSE, how much of the text there is to quote would depend on the chunks. */
    if (!(recorder->options.flags & TERSE) && recorder_can_hold(recorder, text) &&
        text->encoding.unit == 1) {
        lj_error_locate(error, text->place, text->text, text->length, 0);
        error->shown.offset = (size_t)text->offset;
    }
    return lj_record_condemn(recorder, text);
}

lj_verdict lj_record_refuse_unless_blank(lj_recorder *recorder, const lj_passage *text,
                                         libjson_status code, const char *message) {
    switch (lj_parse(&recorder->doc, text, &recorder->options, TO_VALIDATE)) {
    case LIBJSON_ERROR_EMPTY: return NO_RECORD;
    case LIBJSON_ERROR_MEMORY: return NO_MEMORY;
    default: return lj_record_refuse(recorder, text, code, message);
    }
}

lj_verdict lj_record_check_beginning(lj_recorder *recorder, lj_passage text) {
    const size_t limit = recorder->options.max_size, unit = text.encoding.unit;
    text.length = min_size(text.length, limit - limit % unit);
    libjson_status status = lj_parse(&recorder->doc, &text, &recorder->options, TO_VALIDATE);
    if (status == LIBJSON_ERROR_MEMORY)
        return NO_MEMORY;
    /* Near the limit, an error may be only the cut's. */
    const libjson_error *error = &recorder->doc.error.shown;
    if (!status || error->offset >= text.offset + text.length ||
        error->offset + 16 * unit >= text.offset + limit - limit % unit)
        return NO_RECORD;
    return lj_record_condemn(recorder, &text);
}
