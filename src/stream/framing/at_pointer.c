/* The elements of an array, or the values of an object, that stands at a JSON Pointer. The walker
 * checks all that is around it, and none of that is held. Within an array, array.c does the work.
 */
#include "dom/node.h"
#include "dom/pointer.h"
#include "stream/framing/framer.h"

#include <stdio.h>

enum { LONGEST_SKIPPED = 16 << 10 }; /* a container that is checked in one go */

enum pointer_phase { BEFORE_RECORDS, AMONG_RECORDS, AFTER_RECORDS };

static bool is_in_array(const lj_pointer_framer *a) {
    return a->phase == AMONG_RECORDS && a->bracket == '[';
}

static size_t depth_of(const lj_pointer_framer *a) {
    return a->walker.grammar.depth;
}

static void start(lj_framer *framer, const libjson_stream_options *options, lj_recorder *recorder) {
    lj_pointer_framer *a = &framer->at;
    lj_walker_start(&a->walker, recorder);
    a->walker.grammar.flags &= ~(uint32_t)LIBJSON_REJECT_ROUNDING; /* that is for records */
    a->walker.cuts_strings = a->leads_on = true;
    a->pointer = options->array_at ? options->array_at : "";
    a->bracket = options->framing == LIBJSON_FRAMING_ARRAY ? '[' : '{';
}

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    (is_in_array(&framer->at) ? lj_framing_array.begin : lj_walker_begin)(framer, first, flags);
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    return (is_in_array(&framer->at) ? lj_framing_array.scan : lj_walker_scan)(framer, text,
                                                                               encoding);
}

/* ---- The way to the records ---- */

/* The step of the pointer that is taken out of the container at this depth, from 1. */
static lj_pointer_step step_out_of(const lj_pointer_framer *a, size_t depth) {
    const char *pointer = a->pointer;
    lj_pointer_step step = {pointer, 0};
    while (depth--)
        step = take_step(&pointer);
    return step;
}

static bool ends_pointer(lj_pointer_step step) {
    return !step.text[step.length];
}

static bool is_on_the_way(const lj_pointer_framer *a) {
    return depth_of(a) && depth_of(a) == a->way_depth;
}

/* Whether the value that comes next has the records, itself or further in. */
static bool leads_on(const lj_pointer_framer *a) {
    if (!is_on_the_way(a) || a->walker.bracket == '{')
        return a->leads_on;
    const lj_pointer_step step = step_out_of(a, depth_of(a));
    size_t index;
    return a->phase == BEFORE_RECORDS &&
           read_index((const uint8_t *)step.text, step.length, &index) && index == a->index;
}

static void pass_value(lj_pointer_framer *a) {
    a->index += is_on_the_way(a);
    a->leads_on = false;
}

/* What stands at the first `depth` steps of the pointer is `found`. */
static lj_verdict no_records(const lj_pointer_framer *a, lj_recorder *r, const lj_passage *text,
                             size_t depth, const char *found) {
    const lj_pointer_step last = step_out_of(a, depth);
    char message[sizeof r->doc.error.message];
    const int length = snprintf(message, sizeof message, "expected an %s at '%s', found %s",
                                a->bracket == '[' ? "array" : "object",
                                lj_quote(a->pointer, strlen(a->pointer)).text, found);
    if (!ends_pointer(last))
        (void)snprintf(message + length, sizeof message - (size_t)length, " at '%s'",
                       lj_quote(a->pointer, (size_t)(last.text + last.length - a->pointer)).text);
    lj_record_refuse(r, text, LIBJSON_ERROR_SHAPE, message);
    r->doc.error.shown.path = a->pointer;
    return FINAL_RECORD;
}

static lj_verdict take_key(lj_pointer_framer *a, lj_recorder *r, const lj_passage *text) {
    a->leads_on = !a->walker.goes_on && is_on_the_way(a) &&
                  lj_step_names(step_out_of(a, depth_of(a)), r->doc.root);
    if (!a->leads_on || a->phase == BEFORE_RECORDS)
        return NO_RECORD;
    lj_record_refuse(r, text, LIBJSON_ERROR_REPEATED_KEY,
                     "a key on the way to the records comes again, after they have been read");
    r->doc.error.shown.path = a->pointer;
    return FINAL_RECORD;
}

static const char *kind_of_leaf(libjson_value leaf) {
    const libjson_kind kind = libjson_kind_of(leaf);
    return kind == LIBJSON_STRING   ? "a string"
           : kind == LIBJSON_NUMBER ? "a number"
           : kind == LIBJSON_BOOL   ? "a boolean"
                                    : "null";
}

static void set_phase(lj_pointer_framer *a, enum pointer_phase phase) {
    a->phase = (uint8_t)phase;
    a->walker.takes_whole = phase == AMONG_RECORDS;
    a->walker.cuts_strings = phase != AMONG_RECORDS;
    a->walker.whole.state = ARRAY_OPENED;
}

/* For a container that has just been opened, and that leads on. */
static lj_verdict go_into(lj_pointer_framer *a, lj_recorder *r, const lj_passage *text) {
    const size_t outer = depth_of(a) - 1;
    const bool is_object = a->walker.bracket == '{';
    a->leads_on = false;
    if (!ends_pointer(step_out_of(a, outer))) {
        a->way |= outer < 64 ? (uint64_t)is_object << outer : 0;
        a->way_depth = outer + 1;
        a->index = 0;
        return NO_RECORD;
    }
    if (a->walker.bracket == a->bracket)
        return set_phase(a, AMONG_RECORDS), NO_RECORD;
    no_records(a, r, text, outer, is_object ? "an object" : "an array");
    lj_hint(&r->doc.error, is_object ? "read its values with LIBJSON_FRAMING_MEMBERS"
                                     : "read its elements with LIBJSON_FRAMING_ARRAY");
    return FINAL_RECORD;
}

static lj_verdict judge_around(lj_framer *framer, const lj_piece *piece, lj_recorder *r) {
    lj_pointer_framer *a = &framer->at;
    const lj_passage text = piece_inner_passage(piece);
    const size_t depth = depth_of(a);
    const bool leads = leads_on(a), was_on_the_way = is_on_the_way(a);
    /* The container of the records does not count for the limit. */
    a->walker.grammar.max_depth =
        leads && ends_pointer(step_out_of(a, depth)) ? UINT32_MAX : r->options.max_depth;
    const lj_verdict verdict = lj_walker_judge(framer, piece, r);
    if (verdict != NO_RECORD)
        return verdict;
    switch (a->walker.token) {
    case TOKEN_OPEN: return leads ? go_into(a, r, &text) : NO_RECORD;
    case TOKEN_KEY: return take_key(a, r, &text);
    case TOKEN_CLOSE:
        if (was_on_the_way && a->phase == BEFORE_RECORDS)
            return no_records(a, r, &text, depth, "nothing");
        a->way_depth -= was_on_the_way;
        return pass_value(a), NO_RECORD;
    case TOKEN_LEAF:
    case TOKEN_PART:
        if (leads && !a->walker.is_key)
            return no_records(a, r, &text, depth, kind_of_leaf(r->doc.root));
        return a->walker.token == TOKEN_LEAF ? pass_value(a), NO_RECORD : NO_RECORD;
    default: return NO_RECORD;
    }
}

/* ---- Members. The spare has the key as it was written, and then decoded. ---- */

/* The rejects would not say whose value they have, without its key. */
static lj_verdict reject_key(lj_pointer_framer *a, const lj_piece *piece, lj_recorder *r,
                             lj_verdict verdict) {
    const size_t size = a->key_size;
    a->key_size = 0;
    return !size || (lj_record_reject(r, r->spare[SPARE_FRAMING].data, size) &&
                     lj_record_reject_unit(r, ':', piece->encoding))
               ? verdict
               : NO_REJECTS;
}

static lj_verdict keep_key(lj_pointer_framer *a, const lj_piece *piece, lj_recorder *r) {
    const libjson_value key = r->doc.root;
    lj_buffer *spare = &r->spare[SPARE_FRAMING];
    if (!lj_buffer_reserve(&r->doc.allocator, spare, piece->size + length_of(key)))
        return NO_MEMORY;
    a->key_size = piece_size(piece);
    a->key_length = length_of(key);
    memcpy((uint8_t *)memcpy(spare->data, piece->text, a->key_size) + a->key_size, text_of(key),
           a->key_length);
    return NO_RECORD;
}

static lj_verdict judge_member(lj_framer *framer, const lj_piece *piece, lj_recorder *r) {
    lj_pointer_framer *a = &framer->at;
    const lj_checker before = a->walker.grammar;
    lj_verdict verdict = lj_walker_judge(framer, piece, r);
    if (verdict == NO_RECORD && a->walker.token == TOKEN_KEY &&
        (verdict = keep_key(a, piece, r)) == NO_MEMORY)
        a->walker.grammar = before;
    if (verdict == GOOD_RECORD) {
        r->record.prefix = (const char *)r->spare[SPARE_FRAMING].data + a->key_size;
        r->record.prefix_length = a->key_length;
        a->key_size = 0;
    }
    return verdict == FINAL_RECORD || (verdict == BAD_RECORD && a->walker.token == TOKEN_WHOLE)
               ? reject_key(a, piece, r, verdict)
               : verdict;
}

/* ---- The framing ---- */

/* An lj_array_state, if it stands between two records; or else ARRAY_UNOPENED. */
static uint8_t state_between_records(const lj_pointer_framer *a) {
    const uint8_t expect = a->walker.grammar.expect;
    return a->phase != AMONG_RECORDS ? ARRAY_UNOPENED
           : a->bracket == '['       ? a->walker.whole.state
           : expect == FIRST_CHILD   ? ARRAY_OPENED
           : expect == A_COMMA       ? AFTER_ELEMENT
           : expect == NEXT_CHILD    ? AFTER_COMMA
                                     : ARRAY_UNOPENED;
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_pointer_framer *a = &framer->at;
    if (a->phase != AMONG_RECORDS)
        return judge_around(framer, piece, recorder);
    if (state_between_records(a)) {
        a->anchor = piece->start;
        a->anchor_state = state_between_records(a);
    }
    const lj_verdict verdict =
        (is_in_array(a) ? lj_framing_array.judge : judge_member)(framer, piece, recorder);
    if (is_in_array(a) && a->walker.whole.state == ARRAY_CLOSED)
        lj_walker_pass(&a->walker, recorder, ']');
    if (depth_of(a) == a->way_depth) {
        set_phase(a, AFTER_RECORDS);
        pass_value(a);
    }
    return verdict;
}

static lj_verdict judge_so_far(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    if (is_in_array(&framer->at))
        return lj_framing_array.judge_so_far(framer, piece, recorder);
    const lj_verdict verdict = lj_walker_judge_so_far(framer, piece, recorder);
    return verdict == FINAL_RECORD ? reject_key(&framer->at, piece, recorder, verdict) : verdict;
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    if (is_in_array(&framer->at))
        return lj_framing_array.judge_beginning(framer, piece, recorder);
    const lj_verdict verdict = lj_walker_judge_beginning(framer, piece, recorder);
    const bool is_comment = verdict == NO_RECORD && !framer->walker.whole.value.tokens.content;
    return verdict == NO_MEMORY || is_comment ? verdict
                                              : reject_key(&framer->at, piece, recorder, verdict);
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    static const char *const messages[] = {
        [BEFORE_RECORDS] = "the input is cut short, before its records",
        [AMONG_RECORDS] = "the input is cut short, before the end of its container",
        [AFTER_RECORDS] = "the input is cut short, after its records"};
    lj_pointer_framer *a = &framer->at;
    const lj_passage text = piece_passage(piece);
    if (!depth_of(a) && a->phase == AFTER_RECORDS)
        return NO_RECORD;
    if (depth_of(a))
        lj_record_refuse(recorder, &text, LIBJSON_ERROR_TRUNCATED, messages[a->phase]);
    else
        lj_record_refuse(recorder, &text, LIBJSON_ERROR_EMPTY, "the input is empty");
    return reject_key(a, piece, recorder, FINAL_RECORD);
}

/* A token at a time is slow, so a small container that is valid is passed in one go. The tries that
 * fail are kept to a multiple of the input. */
static void skip_container(lj_pointer_framer *a, lj_window *window, lj_recorder *r) {
    const lj_bytes text = {window->bytes.at,
                           window->bytes.at + min_size(bytes_left(window->bytes), LONGEST_SKIPPED)};
    if (!walker_awaits_value(&a->walker) || (*text.at | 0x20) != '{' || leads_on(a) ||
        depth_of(a) >= r->options.max_depth ||
        a->wasted / 4 > window->position.offset + LONGEST_SKIPPED)
        return;
    const uint8_t *end = lj_scan_value(&(lj_tokens){0}, text, ENCODING_UTF8);
    const libjson_parse_options options = {
        r->options.flags, r->options.max_depth - (uint32_t)depth_of(a), .max_size = LONGEST_TEXT};
    lj_doc_reset(&r->doc);
    if (end &&
        read_quickly(&r->doc, NULL, text.at, (size_t)(end - text.at), &options, TO_VALIDATE)) {
        lj_window_pass(window, end);
        lj_walker_pass(&a->walker, r, '0');
        pass_value(a);
    } else {
        a->wasted += (size_t)((end ? end : text.end) - text.at);
    }
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    if (is_in_array(&framer->at))
        return lj_framing_array.take_shortcut(framer, window, recorder);
    if (framer->at.phase != AMONG_RECORDS)
        skip_container(&framer->at, window, recorder);
    return false;
}

/* ---- Checkpoints. Above an lj_array_state in its three lowest bits, the state has `way`. With
 * ARRAY_UNOPENED, the text is read from its start. ---- */

enum { MOST_STEPS_MARKED = 48 };

static size_t count_steps(const char *pointer) {
    size_t count = 0;
    for (; *pointer; pointer++)
        count += *pointer == '/';
    return count;
}

static void mark(const lj_framer *framer, bool is_in_piece, lj_mark *m) {
    const lj_pointer_framer *a = &framer->at;
    const uint8_t now = state_between_records(a);
    (void)is_in_piece;
    if (a->phase == BEFORE_RECORDS || count_steps(a->pointer) > MOST_STEPS_MARKED) {
        m->from = (lj_position){0, FIRST_PLACE};
        return;
    }
    m->from = now ? m->from : a->anchor;
    m->state = a->way << 3 | (now ? now : a->anchor_state);
}

static libjson_status resume(lj_framer *framer, const lj_mark *m, lj_recorder *recorder) {
    lj_pointer_framer *a = &framer->at;
    const size_t steps = count_steps(a->pointer);
    const uint8_t state = m->state & 7;
    if (!m->state)
        return m->from.offset ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
    if (!state || state > AFTER_COMMA || steps > MOST_STEPS_MARKED || m->state >> 3 >> steps)
        return LIBJSON_ERROR_MISUSE;
    a->way = m->state >> 3;
    a->way_depth = steps;
    a->leads_on = false;
    a->walker.grammar.max_depth = UINT32_MAX;
    bool has_memory = true;
    for (size_t i = 0; has_memory && i < steps; i++)
        for (const char *token = a->way >> i & 1 ? "{\":" : "["; has_memory && *token; token++)
            has_memory = lj_walker_pass(&a->walker, recorder, (uint8_t)*token);
    if (!has_memory || !lj_walker_pass(&a->walker, recorder, a->bracket))
        return LIBJSON_ERROR_MEMORY;
    set_phase(a, AMONG_RECORDS);
    if (a->bracket == '[')
        a->walker.whole.state = state;
    else if (state != ARRAY_OPENED)
        a->walker.grammar.expect = state == AFTER_ELEMENT ? A_COMMA : NEXT_CHILD;
    return LIBJSON_OK;
}

const lj_framing lj_framing_at_pointer = {
    .skips_space = true,
    .extra_held = 2 * LONGEST_PART,
    .start = start,
    .is_within_token = lj_walker_is_within_token,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_so_far = judge_so_far,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
    .take_shortcut = take_shortcut,
    .mark = mark,
    .resume = resume,
};
