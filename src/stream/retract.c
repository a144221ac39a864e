/* A record that was good when its framing went past it, and is refused after all. It goes to the
 * rejects by itself, with what that framing needs to read it again. */
#include "core/utf8.h"
#include "stream/record.h"

#include <stdio.h>

static bool reject_words(lj_recorder *r, const char *words) {
    return lj_record_reject(r, (const uint8_t *)words, strlen(words));
}

static bool reject_bytes(lj_recorder *r, lj_bytes bytes) {
    return lj_record_reject(r, bytes.at, bytes_left(bytes));
}

static bool reject_prefix(lj_recorder *r, lj_bytes prefix) {
    return !bytes_left(prefix) || (reject_bytes(r, prefix) && reject_words(r, " "));
}

static lj_bytes take_word(lj_bytes *text) {
    const uint8_t *space = memchr(text->at, ' ', bytes_left(*text));
    const lj_bytes word = {text->at, space ? space : text->end};
    text->at = space ? space + 1 : text->end;
    return word;
}

/* Its parts are now one full line. */
static bool reject_for_cri(lj_recorder *r, lj_bytes prefix, lj_bytes text) {
    const lj_bytes time = take_word(&prefix), stream = take_word(&prefix);
    take_word(&prefix);
    return reject_prefix(r, time) && reject_prefix(r, stream) && reject_words(r, "F ") &&
           reject_prefix(r, prefix) && reject_bytes(r, text) && reject_words(r, "\n");
}

static bool reject_escaped(lj_recorder *r, lj_bytes text) {
    bool taken = true;
    for (const uint8_t *at = text.at; taken && at < text.end; at++) {
        char escape[8];
        if (!needs_escape(*at))
            continue;
        (void)snprintf(escape, sizeof escape, *at < ' ' ? "\\u%04x" : "\\%c", *at);
        taken = reject_bytes(r, (lj_bytes){text.at, at}) && reject_words(r, escape);
        text.at = at + 1;
    }
    return taken && reject_bytes(r, text);
}

static bool reject_for_docker(lj_recorder *r, lj_bytes prefix, lj_bytes text) {
    const bool has_time = bytes_left(prefix) < 3 || memcmp(prefix.at, "std", 3) != 0;
    const lj_bytes time = has_time ? take_word(&prefix) : (lj_bytes){text.at, text.at},
                   stream = take_word(&prefix);
    return reject_words(r, "{\"log\":\"") && reject_escaped(r, prefix) &&
           reject_words(r, bytes_left(prefix) ? " " : "") && reject_escaped(r, text) &&
           reject_words(r, "\\n\",\"stream\":\"") && reject_escaped(r, stream) &&
           reject_words(r, "\",\"time\":\"") && reject_escaped(r, time) && reject_words(r, "\"}\n");
}

static bool reject_for_sse(lj_recorder *r, lj_bytes name, lj_bytes text) {
    bool taken = !bytes_left(name) ||
                 (reject_words(r, "event: ") && reject_bytes(r, name) && reject_words(r, "\n"));
    for (const uint8_t *lf; taken && (lf = memchr(text.at, '\n', bytes_left(text)));
         text.at = lf + 1)
        taken = reject_words(r, "data: ") && reject_bytes(r, (lj_bytes){text.at, lf + 1});
    return taken && reject_words(r, "data: ") && reject_bytes(r, text) && reject_words(r, "\n\n");
}

/* The stream stands just past the record's line. */
static bool had_crlf(const lj_recorder *r) {
    return r->framing == LIBJSON_FRAMING_LINES &&
           *r->passed == r->record.offset + r->record.size + 2;
}

static bool reject_text(lj_recorder *r, lj_bytes text) {
    const uint8_t *start = (const uint8_t *)r->record.prefix;
    const lj_bytes prefix = {start, start + r->record.prefix_length};
    switch (r->framing) {
    case LIBJSON_FRAMING_CRI: return reject_for_cri(r, prefix, text);
    case LIBJSON_FRAMING_DOCKER: return reject_for_docker(r, prefix, text);
    case LIBJSON_FRAMING_SSE: return reject_for_sse(r, prefix, text);
    default:
        return reject_words(r, r->framing == LIBJSON_FRAMING_SEQ ? "\x1E" : "") &&
               reject_prefix(r, prefix) && reject_bytes(r, text) &&
               reject_words(r, had_crlf(r) ? "\r\n" : "\n");
    }
}

/* An element has no text of its own, so it is written. */
static lj_verdict reject_element(lj_recorder *r) {
    libjson_writer *writer = libjson_writer_new(&r->doc.allocator);
    size_t length = 0;
    const libjson_status status = libjson_stringify(
        writer, r->element,
        &(libjson_write_options){.flags = LIBJSON_KEEP_REALS, .max_depth = UINT32_MAX});
    const uint8_t *text = (const uint8_t *)libjson_writer_text(writer, &length);
    const lj_verdict verdict = status                                            ? NO_MEMORY
                               : reject_text(r, (lj_bytes){text, text + length}) ? BAD_RECORD
                                                                                 : NO_REJECTS;
    libjson_writer_free(writer);
    return verdict;
}

static lj_verdict reject_record(lj_recorder *r) {
    const uint8_t *raw = (const uint8_t *)r->record.raw;
    const lj_bytes text = {raw, raw + r->record.raw_length};
    if (!r->rejects)
        return BAD_RECORD;
    if (!is_undefined(r->element))
        return reject_element(r);
    const bool taken = r->encoding.unit > 1
                           ? reject_bytes(r, text) && lj_record_reject_unit(r, '\n', r->encoding)
                           : reject_text(r, text);
    return taken ? BAD_RECORD : NO_REJECTS;
}

bool libjson_reject(const libjson_record *record) {
    return record->error || reject_record((lj_recorder *)record) == BAD_RECORD;
}

lj_verdict lj_record_retract(lj_recorder *recorder) {
    libjson_record *record = &recorder->record;
    if (reject_record(recorder) != BAD_RECORD)
        return NO_REJECTS;
    record->value = recorder->doc.root = UNDEFINED;
    record->error = &recorder->doc.error.shown;
    record->object = NULL;
    record->prefix_length = 0;
    record->is_text = record->repeats_key = false;
    recorder_place_error(recorder, 1);
    return BAD_RECORD;
}
