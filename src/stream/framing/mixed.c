/* The objects in a text log. Text is read up to a brace, and there the checker tries an object:
 *
 *   10:00 INFO {"a":1}                      a prefix and a record
 *   {"a":"tor{"b":2}                        a bad record, and the one that tore it
 *   {"a":oops,"b":{"c":3}}                  a bad record, whose part is no record
 *
 * After a fault, the rest is text again. clues.h tells from that text which braces are worth
 * trying, and sequel.h whether an object that is whole can be trusted. No result depends on where
 * chunks are cut. */
#include "core/utf8.h"
#include "stream/framing/advice.h"
#include "stream/framing/framer.h"
#include "stream/framing/prefix.h"

enum phase { IN_TEXT, IN_OBJECT, AFTER_OBJECT };

/* From a fault it goes back no further than this, so time is linear and memory has a bound. */
enum { LONGEST_WAY_BACK = 1024 };

typedef struct search {
    lj_mixed_framer *m;
    lj_window *window;
    lj_recorder *recorder;
    const uint8_t *text; /* a byte for each unit of the window, as far as it is shown */
    size_t size;
    bool is_last;
    bool is_starved; /* the last step could not go on */
} search;

static size_t bytes_for(const search *s, size_t units) {
    return min_size(units * s->window->encoding.unit, bytes_left(s->window->bytes));
}

static size_t limit_of(const search *s) {
    return s->recorder->options.max_size;
}

/* Of text, be it a prefix or a bad record. */
static size_t most_text(const search *s) {
    return max_size(limit_of(s), 4 * (size_t)LONGEST_WAY_BACK);
}

/* ---- The ends of a stretch ---- */

static void pass_units(search *s, size_t units) {
    lj_mixed_framer *m = s->m;
    lj_window_pass(s->window, s->window->bytes.at + bytes_for(s, units));
    m->at -= min_size(m->at, units);
    m->has_lost_object |= m->phase != IN_TEXT && m->object < units;
    m->object -= min_size(m->object, units);
    m->object_end -= min_size(m->object_end, units);
    if (m->phase == IN_OBJECT)
        checker_shift(&m->checker, units);
    lookout_shift(&m->lookout, units);
    m->narrowed = 0;
}

static void end_stretch(search *s, size_t end) {
    lj_mixed_framer *m = s->m;
    pass_units(s, end);
    m->let_go = m->broken = 0;
    m->has_closed = m->has_part = false;
}

static lj_passage passage_between(const search *s, size_t start, size_t end) {
    lj_window w = *s->window;
    lj_window_pass(&w, w.bytes.at + bytes_for(s, start));
    return (lj_passage){w.bytes.at,       bytes_for(s, end) - bytes_for(s, start),
                        w.encoding,       w.position.offset,
                        w.position.place, false};
}

/* As far as its first line shows. */
static bool begins_array_of_objects(lj_bytes line) {
    line.at += starts_with_bom(line.at, bytes_left(line)) ? 3 : 0;
    line = trimmed(line);
    if (!bytes_left(line) || *line.at++ != '[')
        return false;
    line = trimmed(line);
    return !bytes_left(line) || *line.at == '{';
}

/* Sets the error of a stretch that has no record. Returns false if memory runs out. */
static bool explain(const search *s, const lj_passage *all, size_t end) {
    const lj_mixed_framer *m = s->m;
    lj_recorder *r = s->recorder;
    static const char as_array[] = "if it is an array of records, use LIBJSON_FRAMING_ARRAY";
    const bool is_in_array =
        !m->let_go && begins_array_of_objects((lj_bytes){s->text, s->text + end});
    if (all->length > most_text(s)) {
        lj_fail_hinting(&r->doc.error, LIBJSON_ERROR_SIZE,
                        "a record, or text that leads to none, is over the limit",
                        "raise it with max_size");
        return true;
    }
    if (m->broken && m->broken <= end) {
        const lj_passage object = passage_between(s, m->broken - 1, end);
        libjson_parse_options options = r->options;
        options.flags &= ~(uint32_t)LIBJSON_ALLOW_TRUNCATED;
        const libjson_status status = lj_parse(&r->doc, &object, &options, TO_VALIDATE);
        if (status == LIBJSON_ERROR_TRUNCATED) /* though the input may go on */
            r->doc.error.shown.message = "an object that breaks off here";
        if (status && status != LIBJSON_ERROR_MEMORY && is_in_array)
            lj_hint(&r->doc.error, as_array);
        if (status)
            return status != LIBJSON_ERROR_MEMORY;
    }
    lj_record_refuse(
        r, all, LIBJSON_ERROR_SYNTAX,
        m->has_part
            ? "JSON that is not a whole object by itself, and may be a part of a broken record"
            : "text with no JSON object in it");
    if (!m->let_go)
        lj_hint_at_framing(&r->doc.error, all);
    if (is_in_array)
        lj_hint(&r->doc.error, as_array);
    return true;
}

static lj_verdict reject_stretch(search *s, size_t end, size_t column) {
    recorder_place_error(s->recorder, column);
    if (!lj_record_reject(s->recorder, s->window->bytes.at, bytes_for(s, end)))
        return NO_REJECTS;
    end_stretch(s, end);
    return BAD_RECORD;
}

static lj_verdict parse_object(const search *s, size_t start, size_t end) {
    const lj_passage object = passage_between(s, start, end);
    const lj_verdict verdict = lj_record_parse(s->recorder, &object);
    return verdict != GOOD_RECORD ||
                   lj_record_set_prefix(s->recorder, (lj_bytes){s->window->bytes.at, object.text},
                                        object.encoding)
               ? verdict
               : NO_MEMORY;
}

/* Under LIBJSON_ALLOW_TRUNCATED, for an object that a logger has cut off on its one line. */
static lj_verdict parse_cut_object(const search *s, size_t end) {
    const lj_mixed_framer *m = s->m;
    return s->recorder->options.flags & LIBJSON_ALLOW_TRUNCATED && m->broken && m->broken < end &&
                   m->may_be_cut && !m->let_go && !memchr(s->text, '\n', end)
               ? parse_object(s, m->broken - 1, end)
               : NO_RECORD;
}

/* Makes a bad record of the stretch up to `end`, unless an option keeps it. */
static lj_verdict condemn(search *s, size_t end) {
    const lj_mixed_framer *m = s->m;
    size_t stop = end - (end && (s->text[end - 1] == '\n' || !s->text[end - 1]));
    stop -= stop && stop < end && s->text[stop - 1] == '\r';
    const lj_verdict cut = parse_cut_object(s, stop);
    if (cut == GOOD_RECORD)
        end_stretch(s, end);
    if (cut == GOOD_RECORD || cut == NO_MEMORY)
        return cut;
    lj_passage all = passage_between(s, 0, stop);
    if (m->let_go)
        all = (lj_passage){(const uint8_t *)"", at_most(m->let_go + all.length, SIZE_MAX),
                           all.encoding,        m->start.offset,
                           m->start.place,      false};
    if (!explain(s, &all, stop))
        return NO_MEMORY;
    if (all.length == 1 && all.encoding.unit == 1 && end == 2 && !s->text[1])
        lj_advise_on_wide_text(&s->recorder->doc.error, 0);
    if (record_keep_as_text(s->recorder, lj_record_condemn(s->recorder, &all)) == BAD_RECORD)
        return reject_stretch(s, end, all.place.column);
    end_stretch(s, end);
    return GOOD_RECORD;
}

static lj_verdict make_record(search *s, lj_sequel sequel) {
    lj_mixed_framer *m = s->m;
    const lj_verdict verdict = parse_object(s, m->object, m->object_end);
    if (verdict == NO_MEMORY)
        return NO_MEMORY;
    const uint8_t last = s->text[sequel.end - 1];
    lj_clues_forget(&m->clues);
    m->loose_end = (lj_loose_end){0};
    if (last == '\n' || !last)
        lj_clues_end_line(&m->clues);
    m->phase = IN_TEXT;
    m->at = sequel.end;
    if (verdict != GOOD_RECORD)
        return reject_stretch(s, sequel.end, passage_between(s, m->object, m->object).place.column);
    end_stretch(s, sequel.end);
    return verdict;
}

/* ---- Text ---- */

/* Narrowed, that would pass for an indent. */
static bool starts_with_wide_bom(const lj_window *w) {
    return w->encoding.unit > 1 && bytes_left(w->bytes) >= w->encoding.unit &&
           read_unit(w->bytes.at, w->encoding) == BYTE_ORDER_MARK;
}

static bool is_event_data(const search *s, size_t length) {
    const size_t mark = starts_with_bom(s->text, length) ? 3 : starts_with_wide_bom(s->window);
    return !s->m->let_go && length >= mark + 5 && !memcmp(s->text + mark, "data:", 5);
}

static lj_verdict end_line(search *s, size_t end) {
    lj_mixed_framer *m = s->m;
    if (!m->loose_end.is_open)
        m->loose_end.is_in_event = is_event_data(s, end);
    const bool is_blank =
        clues_are_blank(&m->clues) && m->let_go + bytes_for(s, m->at) <= most_text(s);
    const lj_verdict verdict = is_blank ? NO_RECORD : condemn(s, end);
    if (is_blank)
        end_stretch(s, end);
    if (verdict != NO_MEMORY) {
        lj_note_loose_end(&m->loose_end, &m->clues);
        lj_clues_end_line(&m->clues);
        m->at = 0;
    }
    return verdict;
}

static void begin_object(search *s) {
    lj_mixed_framer *m = s->m;
    m->phase = IN_OBJECT;
    m->object = m->at;
    m->is_suspect = m->is_forced || clues_have_open_brace(&m->clues);
    m->is_forced = m->has_lost_object = false;
    m->checker = lj_checker_start(m->at, &s->recorder->options, false);
}

static lj_verdict read_text(search *s) {
    lj_mixed_framer *m = s->m;
    lj_clues *clues = &m->clues;
    for (; m->at < s->size; m->at++) {
        const uint8_t byte = s->text[m->at];
        if (byte == '\n' || byte == '\0')
            return end_line(s, m->at + 1);
        if (unlikely(byte == 0xEF && !m->at && !m->let_go)) {
            if (s->size < 3 && !s->is_last)
                break;
            if (starts_with_bom(s->text, s->size)) {
                m->at = 2;
                continue;
            }
        }
        if (unlikely(!m->at && !m->let_go && starts_with_wide_bom(s->window)))
            continue;
        if (!is_space(byte)) {
            if (m->has_closed && byte != ',') {
                const lj_verdict verdict = condemn(s, m->at);
                if (verdict != NO_MEMORY)
                    lj_clues_forget(clues);
                return verdict;
            }
            m->is_first = !clues->has_begun;
            lj_clues_meet(clues, byte);
            if (byte == '{' && (m->is_forced || !lj_clues_suggest_part(clues))) {
                begin_object(s);
                return NO_RECORD;
            }
            clues->is_json |= byte == '{';
        }
        m->has_closed |= lj_clues_take(clues, byte);
        m->has_part |= clues->is_json;
    }
    s->is_starved = !s->is_last || !s->size;
    return s->is_starved ? NO_RECORD : end_line(s, s->size);
}

/* ---- An object with a fault ---- */

static size_t skip_back_over_space(const search *s, size_t at, size_t floor) {
    while (at > floor && is_space(s->text[at - 1]) && s->text[at - 1] != '\n')
        at--;
    return at;
}

/* Where an object starts that has torn a string; or 0. Its first quote has closed that string, or
 * else its first line has ended there. */
static size_t find_tear(const search *s, const lj_parser *p, size_t fault, size_t floor) {
    size_t at = skip_back_over_space(s, fault, floor);
    if (p->problem == PROBLEM_COLON || p->problem == PROBLEM_COMMA)
        at = at > floor && s->text[at - 1] == '"' ? skip_back_over_space(s, at - 1, floor) : floor;
    else if (p->problem != PROBLEM_CONTROL || !is_space(s->text[fault]))
        return 0;
    return at > floor && s->text[at - 1] == '{' ? at - 1 : 0;
}

/* The last line of an object that has several. */
typedef struct last_line {
    size_t start, indent; /* `start` is 0 if it has only one, or that is too far back */
    bool continues, has_brace;
} last_line;

static last_line find_last_line(const search *s, size_t fault, size_t floor) {
    last_line line = {fault, 0, false, false};
    for (; line.start > floor && s->text[line.start - 1] != '\n'; line.start--)
        line.has_brace |= s->text[line.start - 1] == '{';
    if (s->text[line.start - 1] != '\n')
        return (last_line){0};
    size_t at = line.start;
    for (; at < fault && is_space(s->text[at]); at++)
        line.indent += width_of_space(s->text[at]);
    line.continues =
        is_deeper(line.indent, s->m->clues.indent) || (at < s->size && continues_json(s->text[at]));
    return line;
}

static bool is_in_string(const lj_parser *p) {
    return p->problem == PROBLEM_ESCAPE || p->problem == PROBLEM_CONTROL ||
           p->problem == PROBLEM_UTF8 || p->problem == PROBLEM_SURROGATE;
}

static void resume_text(search *s, size_t at) {
    s->m->phase = IN_TEXT;
    s->m->at = at;
}

/* Of the bytes that are not white space. */
static uint8_t last_before(const search *s, size_t at, size_t floor) {
    while (at > floor + 1 && is_space(s->text[at - 1]))
        at--;
    return s->text[at - 1];
}

/* A brace that no key follows is only text, as in "Point{x=1}". */
static bool is_only_text(const search *s, size_t fault, size_t floor) {
    return !s->m->has_lost_object && skip_back_over_space(s, fault, floor) == s->m->object + 1;
}

static void take_fault(search *s, const lj_parser *p) {
    lj_mixed_framer *m = s->m;
    lj_clues *clues = &m->clues;
    const size_t fault =
        (size_t)((p->problem == PROBLEM_TRAILING_COMMA ? p->token : p->at) - s->text);
    const size_t floor = max_size(m->object + 1, fault - min_size(fault, LONGEST_WAY_BACK));
    const bool is_text = p->problem != PROBLEM_DEPTH && is_only_text(s, fault, floor);
    if (!m->broken && (!is_text || clues_are_blank(clues))) {
        m->broken = m->object + 1;
        m->may_be_cut = !m->is_suspect && !clues->is_json && !is_text;
    }
    if (is_text) {
        lj_clues_take(clues, '{');
        resume_text(s, fault);
        return;
    }

    const size_t tear = find_tear(s, p, fault, floor);
    const last_line line = find_last_line(s, fault, floor);
    lj_clues_take_broken(clues, checker_brackets(&m->checker, &s->recorder->doc)->data,
                         m->checker.depth, !tear && is_in_string(p));
    if (line.start && !line.continues && !line.has_brace) {
        resume_text(s, line.start - 1); /* the record was torn at the end of the line before */
        clues->in_string = true;
        clues->tail = last_before(s, line.start, floor - 1);
        return;
    }
    clues->tail = '?';
    clues->is_within |= line.continues;
    clues->last = p->problem == PROBLEM_DEPTH ? '[' : clues->last;
    m->is_forced = tear != 0;
    resume_text(s, tear ? tear : fault);
}

/* ---- An object that is whole ---- */

static lj_verdict read_object(search *s) {
    lj_mixed_framer *m = s->m;
    lj_parser parser;
    switch (lj_check(&m->checker, &s->recorder->doc, &parser, s->text, s->size, s->is_last)) {
    case CHECK_NO_MEMORY: return NO_MEMORY;
    case CHECK_FAULT: take_fault(s, &parser); return NO_RECORD;
    case CHECK_GOES_ON: s->is_starved = true; break;
    case CHECK_WHOLE: m->phase = AFTER_OBJECT; break;
    }
    m->at = m->object_end = m->checker.at;
    return NO_RECORD;
}

static bool is_empty(const search *s) {
    const lj_mixed_framer *m = s->m;
    return !m->has_lost_object &&
           skip_back_over_space(s, m->object_end - 1, m->object) == m->object + 1;
}

/* Empty braces are common in text, as in "interface {}" and "d = {}". */
static bool is_empty_in_text(const search *s, lj_sequel sequel) {
    const bool text_follows =
        sequel.kind == SEQUEL_JSON || (sequel.kind == SEQUEL_TEXT && s->text[sequel.end] != '{');
    return (s->m->is_suspect || text_follows || may_lead_to_code(s->m->clues.last)) && is_empty(s);
}

/* Whether it starts its line further in than a record would, or ends so. */
static bool is_indented(const search *s) {
    const lj_mixed_framer *m = s->m;
    const size_t last = m->object_end - 1;
    const size_t floor = max_size(m->object, last - min_size(last, LONGEST_WAY_BACK));
    const size_t start = skip_back_over_space(s, last, floor);
    return (m->is_first && m->clues.indent) || m->clues.is_within ||
           (start < last && s->text[start - 1] == '\n');
}

/* The lines of one server-sent event are one text, so there is no doubt about those. */
static lj_sequel find_sequel(const search *s) {
    lj_mixed_framer *m = s->m;
    const lj_loose_end *loose = &m->loose_end;
    if (loose->is_open && loose->is_in_event && is_event_data(s, m->object))
        return (lj_sequel){SEQUEL_JSON, m->object_end};
    const bool may_be_part = lj_may_go_on_with(loose, &m->clues);
    const lj_sequel sequel = lj_sequel_of(&m->lookout, s->text, m->object_end, s->size, s->is_last,
                                          may_be_part || is_indented(s));
    return may_be_part || m->is_suspect || (loose->is_open && !m->is_first)
               ? lj_sequel_behind_prefix(sequel, s->text, s->size, s->is_last)
               : sequel;
}

/* The object becomes a part of the text. */
static void leave_object(search *s, bool is_text) {
    lj_mixed_framer *m = s->m;
    lj_clues *clues = &m->clues;
    clues->is_json |= !is_text;
    m->has_part |= !is_text;
    lj_clues_take(clues, '{');
    m->has_closed = lj_clues_take(clues, '}');
    resume_text(s, m->object_end);
}

static lj_verdict judge_object(search *s) {
    lj_mixed_framer *m = s->m;
    const lj_clues *clues = &m->clues;
    if (m->has_lost_object || bytes_for(s, m->object_end) - bytes_for(s, m->object) > limit_of(s)) {
        m->broken = m->broken ? m->broken : m->object + 1;
        m->may_be_cut = false;
        leave_object(s, false);
        return NO_RECORD;
    }
    const lj_sequel sequel = find_sequel(s);
    if ((s->is_starved = sequel.kind == SEQUEL_UNKNOWN))
        return NO_RECORD;
    m->clues.lacks_start |= sequel.kind == SEQUEL_JSON && !clues->depth;
    if (is_empty_in_text(s, sequel)) {
        leave_object(s, true);
        return NO_RECORD;
    }
    if (sequel.kind == SEQUEL_JSON || (m->is_suspect && sequel.kind != SEQUEL_LINE_END)) {
        leave_object(s, false);
        return NO_RECORD;
    }
    const uint64_t before = m->let_go + bytes_for(s, m->object);
    const bool is_prefix = !m->is_suspect && !clues->is_json && before <= most_text(s);
    return is_prefix || !before ? make_record(s, sequel) : condemn(s, m->object);
}

/* ---- The framing ---- */

/* Shows the window, or more of it than before if it must be narrowed. */
static bool show(search *s, bool is_last) {
    lj_mixed_framer *m = s->m;
    const lj_window *w = s->window;
    const size_t unit = w->encoding.unit, all = (bytes_left(w->bytes) + unit - 1) / unit;
    s->text = w->bytes.at;
    s->size = all;
    if (unit > 1) {
        libjson_doc *doc = &s->recorder->doc;
        s->size = min_size(all, max_size(m->narrowed, m->at) + 256);
        if (!lj_buffer_reserve(&doc->allocator, &s->recorder->spare[SPARE_NARROW], s->size + 1))
            return false;
        uint8_t *narrow = s->recorder->spare[SPARE_NARROW].data;
        if (s->size > m->narrowed)
            lj_narrow(narrow + m->narrowed, w->bytes.at + m->narrowed * unit,
                      bytes_for(s, s->size) - m->narrowed * unit, w->encoding,
                      s->recorder->options.flags);
        m->narrowed = s->size;
        s->text = narrow;
    }
    s->is_last = is_last && s->size == all;
    return true;
}

/* Passes what can no longer be a record or its prefix to the rejects. */
static bool let_go(search *s) {
    lj_mixed_framer *m = s->m;
    const size_t margin = 2 * (size_t)LONGEST_WAY_BACK, units = m->at - min_size(m->at, margin);
    const size_t size = bytes_for(s, units),
                 before = m->phase == IN_TEXT ? 0 : bytes_for(s, m->object);
    if (size <= before + most_text(s) &&
        (!m->let_go || size < before + (64 << 10) || (m->phase != IN_TEXT && !m->has_lost_object)))
        return true;
    if (!lj_record_reject(s->recorder, s->window->bytes.at, size))
        return false;
    m->start = m->let_go ? m->start : s->window->position;
    m->let_go += size;
    pass_units(s, units);
    return true;
}

/* What it remembers, as a checkpoint has it: 0 at the start of a line, and after a record one more
 * than the indent of its line. NOT_PLAIN if there is more. */
#define NOT_PLAIN UINT64_MAX

INLINE uint64_t plain_state(const lj_mixed_framer *m) {
    if (m->phase != IN_TEXT || m->at || m->let_go || m->loose_end.is_open || m->is_forced ||
        m->lookout.at)
        return NOT_PLAIN;
    return clues_are_fresh(&m->clues)                         ? 0
           : m->clues.has_begun && clues_are_blank(&m->clues) ? 1 + (uint64_t)m->clues.indent
                                                              : NOT_PLAIN;
}

static lj_verdict take(lj_framer *framer, lj_window *window, lj_recorder *recorder, bool is_last) {
    search s = {&framer->mixed, window, .recorder = recorder};
    while (bytes_left(window->bytes)) {
        if (plain_state(s.m) != NOT_PLAIN) {
            s.m->anchor = window->position;
            s.m->anchor_state = plain_state(s.m);
        }
        if (!show(&s, is_last))
            return NO_MEMORY;
        s.is_starved = false;
        const lj_verdict verdict = s.m->phase == IN_TEXT     ? read_text(&s)
                                   : s.m->phase == IN_OBJECT ? read_object(&s)
                                                             : judge_object(&s);
        if (verdict != NO_RECORD)
            return verdict;
        const bool has_seen_all = bytes_for(&s, s.size) == bytes_left(window->bytes);
        if (s.is_starved && !let_go(&s))
            return NO_REJECTS;
        if (s.is_starved && has_seen_all)
            break;
    }
    return NO_RECORD;
}

lj_verdict lj_find_prefixed_object(lj_recorder *recorder, const lj_passage *line) {
    lj_recorder *r = recorder;
    lj_window window = {{line->text, line->text + line->length},
                        {line->offset, line->place},
                        .encoding = line->encoding};
    const libjson_sink rejects = r->rejects;
    const bool keeps_text = r->keeps_text;
    r->rejects = NULL;
    r->keeps_text = false;
    const lj_verdict verdict = take(&(lj_framer){.mixed = {0}}, &window, r, true);
    r->rejects = rejects;
    r->keeps_text = keeps_text;
    const bool is_object = verdict == GOOD_RECORD ? r->record.prefix_length
                                                  : verdict == BAD_RECORD && !record_is_no_json(r);
    return verdict == NO_MEMORY || (is_object && !bytes_left(window.bytes)) ? verdict : NO_RECORD;
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    const uint64_t state = plain_state(&framer->mixed);
    if (!state)
        return lj_take_prefixed_object(window, recorder);
    if (state == NOT_PLAIN || bytes_left(window->bytes) < 2 ||
        memcmp(window->bytes.at, "{\"", 2) != 0)
        return false;
    recorder->record.prefix_length = 0;
    return lj_take_value(window, recorder, GLUED);
}

static void mark(const lj_framer *framer, bool is_in_piece, lj_mark *m) {
    const lj_mixed_framer *f = &framer->mixed;
    const bool is_plain = plain_state(f) != NOT_PLAIN;
    (void)is_in_piece;
    m->until = f->let_go ? f->start.offset : m->until;
    m->from = is_plain ? m->from : f->anchor;
    m->state = is_plain ? plain_state(f) : f->anchor_state;
}

static libjson_status resume(lj_framer *framer, const lj_mark *m, lj_recorder *recorder) {
    (void)recorder;
    framer->mixed.clues =
        (lj_clues){.indent = m->state ? (size_t)(m->state - 1) : 0, .has_begun = m->state};
    return LIBJSON_OK;
}

const lj_framing lj_framing_mixed = {
    .take_shortcut = take_shortcut, .take = take, .mark = mark, .resume = resume};
