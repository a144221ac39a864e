#include "stream/framing/container.h"

#include "stream/framing/mixed.h"

/* The label, a space, and the text's own prefix. */
static bool set_both_prefixes(lj_recorder *r, lj_bytes label, lj_encoding encoding) {
    const char *own = r->record.prefix;
    const size_t own_length = r->record.prefix_length;
    if (!lj_record_set_prefix(r, label, encoding))
        return false;
    const size_t length = r->record.prefix_length;
    char *both = lj_doc_take(&r->doc, (uint64_t)length + 1 + own_length);
    if (!both)
        return false;
    memcpy(both, r->record.prefix, length);
    both[length] = ' ';
    memcpy(both + length + 1, own, own_length);
    r->record.prefix = both;
    r->record.prefix_length = length + (own_length ? 1 + own_length : 0);
    return true;
}

static lj_verdict find_record_in(lj_recorder *r, const lj_passage *text) {
    r->record.prefix_length = 0;
    const lj_verdict whole = lj_record_parse(r, text);
    if (whole != BAD_RECORD || !record_is_no_json(r) || !memchr(text->text, '{', text->length))
        return whole;
    const lj_verdict verdict = lj_find_prefixed_object(r, text);
    return verdict == NO_RECORD ? lj_record_parse(r, text) : verdict;
}

static lj_verdict label_record(lj_recorder *r, lj_verdict verdict, const lj_passage *text,
                               lj_bytes label) {
    verdict = record_keep_as_text(r, verdict);
    return verdict != GOOD_RECORD || set_both_prefixes(r, label, text->encoding) ? verdict
                                                                                 : NO_MEMORY;
}

lj_verdict lj_read_logged_text(lj_recorder *recorder, const lj_passage *text, lj_bytes label) {
    return label_record(recorder, find_record_in(recorder, text), text, label);
}

static bool opens_a_container(const lj_passage *text) {
    const size_t unit = text->encoding.unit;
    size_t at = 0;
    while (at + unit <= text->length && is_space(read_unit(text->text + at, text->encoding)))
        at += unit;
    return at + unit <= text->length && (read_unit(text->text + at, text->encoding) | 0x20) == '{';
}

/* Any other value may have been meant to go on. */
lj_verdict lj_read_unfinished_text(lj_recorder *recorder, const lj_passage *text, lj_bytes label) {
    lj_recorder *r = recorder;
    const lj_verdict verdict = find_record_in(r, text);
    const bool is_whole = verdict == GOOD_RECORD
                              ? r->record.prefix_length || opens_a_container(text)
                          : verdict == BAD_RECORD ? !record_is_no_json(r) || r->keeps_text
                                                  : verdict == NO_MEMORY;
    return is_whole ? label_record(r, verdict, text, label)
                    : lj_refuse_unfinished(
                          r, text, "the input is cut short, before the last part of a line");
}

lj_bytes lj_narrow_to_whole_records(lj_bytes lines, lj_recorder *recorder, lj_line_reader *read) {
    lj_bytes whole = {0};
    uint8_t waiting = 0;
    bool has_only_parts = true; /* after `whole` */
    if (bytes_left(lines) > recorder->options.max_size || memchr(lines.at, '\0', bytes_left(lines)))
        return whole;
    for (const uint8_t *at = lines.at, *lf; (lf = memchr(at, '\n', (size_t)(lines.end - at)));
         at = lf + 1) {
        const lj_line_effect effect =
            read((lj_bytes){at, lf - (lf > at && lf[-1] == '\r')}, waiting, recorder);
        if (effect.is_unknown)
            return (lj_bytes){0};
        if (!whole.at) { /* the first lines may end a record of the batch before */
            whole.at = whole.end = effect.starts ? NULL : lf + 1;
            continue;
        }
        waiting = (uint8_t)((waiting & ~effect.ends) | effect.starts);
        has_only_parts = !waiting || (has_only_parts && effect.starts);
        whole.end = waiting ? whole.end : lf + 1;
    }
    return has_only_parts ? whole : (lj_bytes){0};
}
