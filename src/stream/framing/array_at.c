/* The elements of an array that stands at a JSON Pointer. Within the array, array.c does the work.
 * Around it each piece is one token, which is checked and dropped, so that none of that is held. */
#include "core/utf8.h"
#include "dom/node.h"
#include "dom/pointer.h"
#include "stream/framing/framer.h"

#include <stdio.h>

enum {
    LONGEST_PART =
        32 << 10, /* a longer string is checked in parts; no key that counts is so long */
    LONGEST_SKIPPED = 16 << 10, /* a container that is checked in one go */
};

enum expect { VALUE, VALUE_OR_CLOSE, KEY, KEY_OR_CLOSE, COLON, COMMA_OR_CLOSE, NOTHING };

typedef struct lj_around around;

static bool is_in_array(const around *a) {
    return a->array.state != ARRAY_UNOPENED && a->array.state != ARRAY_CLOSED;
}

static bool wants_key(const around *a) {
    return a->expect == KEY || a->expect == KEY_OR_CLOSE;
}

/* The open containers' brackets, outermost first. */
static uint8_t *brackets_of(lj_recorder *r) {
    return r->spare[SPARE_FRAMING].data;
}

static bool is_in_object(const around *a, lj_recorder *r) {
    return a->depth && brackets_of(r)[a->depth - 1] == '{';
}

/* ---- Finding tokens ---- */

static void start(lj_framer *framer, const libjson_stream_options *options) {
    framer->around.pointer = options->array_at;
    framer->around.leads_on = true;
}

static bool is_within_token(const lj_framer *framer) {
    return framer->around.was_cut;
}

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    around *a = &framer->around;
    if (is_in_array(a)) {
        lj_framing_array.begin(framer, first, flags);
        return;
    }
    a->goes_on = a->was_cut;
    a->was_cut = false;
    a->scanned = 0;
    if (!a->goes_on)
        a->array.value.tokens = tokens_start(flags);
    a->array.value.tokens.is_flat = true;
}

/* Whether a string can be cut before `next`: not within a character or an escape, and not between
 * the escapes of a surrogate pair. `recent` has the last eight units, a byte of each. */
static bool can_cut(uint64_t recent, uint32_t next, lj_encoding encoding) {
    if (next == '\\') {
        const int8_t second = lj_hex_digit[recent >> 16 & 0xFF];
        return (recent >> 24 & 0xFFFFDF) != ('\\' << 16 | 'u' << 8 | 'D') || second < 8 ||
               second > 11;
    }
    for (size_t back = 0; back < 5; back++)
        if ((uint8_t)(recent >> 8 * back) == '\\')
            return false;
    return encoding.unit == 1 ? !is_continuation((uint8_t)next) : !is_low_surrogate(next);
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    around *a = &framer->around;
    lj_tokens *tokens = &a->array.value.tokens;
    if (is_in_array(a))
        return lj_framing_array.scan(framer, text, encoding);
    for (size_t size; bytes_left(text); text.at += size, a->scanned += size) {
        const uint32_t next = read_unit(text.at, encoding);
        const size_t over =
            a->scanned < LONGEST_PART ? 0 : (a->scanned - LONGEST_PART) / encoding.unit;
        /* A string with no such place for long is invalid, wherever it is cut. */
        a->was_cut = over >= 8 && tokens->state == TOKENS_STRING &&
                     (over > 64 || can_cut(a->recent, next, encoding));
        if (a->was_cut)
            return text.at;
        a->recent = a->recent << 8 | (next < 0x80 ? next : 0x80);
        size = a->scanned < LONGEST_PART ? min_size(bytes_left(text), LONGEST_PART - a->scanned)
                                         : encoding.unit;
        const uint8_t *end = lj_scan_value(tokens, (lj_bytes){text.at, text.at + size}, encoding);
        if (end)
            return end;
    }
    return NULL;
}

/* ---- The way to the array ---- */

/* The step of the pointer that is taken out of the container at this depth, from 1. */
static lj_pointer_step step_out_of(const around *a, size_t depth) {
    const char *pointer = a->pointer;
    lj_pointer_step step = {0};
    while (depth--)
        step = take_step(&pointer);
    return step;
}

static bool has_arrived(const around *a) {
    if (!a->depth)
        return !*a->pointer;
    const lj_pointer_step step = step_out_of(a, a->depth);
    return !step.text[step.length];
}

static bool is_on_the_way(const around *a) {
    return a->depth && a->depth == a->way_depth;
}

/* Whether the value that comes next is the array, or holds it. */
static bool leads_on(const around *a, lj_recorder *r) {
    if (!is_on_the_way(a) || is_in_object(a, r))
        return a->leads_on;
    const lj_pointer_step step = step_out_of(a, a->depth);
    size_t index;
    return a->array.state == ARRAY_UNOPENED &&
           read_index((const uint8_t *)step.text, step.length, &index) && index == a->index;
}

static void end_value(around *a) {
    a->index += is_on_the_way(a);
    a->leads_on = false;
    a->expect = a->depth ? COMMA_OR_CLOSE : NOTHING;
}

/* What stands at the first `depth` steps of the pointer is `found`. */
static lj_verdict no_array(const around *a, lj_recorder *r, const lj_passage *text, size_t depth,
                           const char *found) {
    const lj_pointer_step last = step_out_of(a, depth);
    const size_t length = depth ? (size_t)(last.text + last.length - a->pointer) : 0;
    const lj_quotation whole = lj_quote(a->pointer, strlen(a->pointer));
    char message[sizeof r->doc.error.message];
    if (!a->pointer[length])
        (void)snprintf(message, sizeof message, "expected an array at '%s', found %s", whole.text,
                       found);
    else
        (void)snprintf(message, sizeof message, "expected an array at '%s', found %s at '%s'",
                       whole.text, found, lj_quote(a->pointer, length).text);
    lj_record_refuse(r, text, LIBJSON_ERROR_SHAPE, message);
    r->doc.error.shown.path = a->pointer;
    return FINAL_RECORD;
}

/* ---- Checking tokens ---- */

static uint8_t *write_units(uint8_t *to, const char *ascii, lj_encoding encoding) {
    for (; *ascii; ascii++, to += encoding.unit)
        ((uint8_t *)memset(to, 0, encoding.unit))[encoding.big_endian ? encoding.unit - 1 : 0] =
            (uint8_t)*ascii;
    return to;
}

/* Parses a token, between the ASCII that makes it a value. The limit on records is not its. */
static libjson_status parse_token(lj_recorder *r, lj_passage text, const char *before,
                                  const char *after, lj_goal goal) {
    const libjson_parse_options options = {r->options.flags & ~(uint32_t)LIBJSON_REJECT_ROUNDING,
                                           r->options.max_depth, .max_size = LONGEST_TEXT};
    const size_t unit = text.encoding.unit,
                 size = text.length + (strlen(before) + strlen(after)) * unit;
    lj_buffer *wrapped = &r->doc.scratch[SCRATCH_FILE];
    if (size != text.length) {
        if (!lj_buffer_reserve(&r->doc.allocator, wrapped, size))
            return LIBJSON_ERROR_MEMORY;
        uint8_t *to = write_units(wrapped->data, before, text.encoding);
        write_units((uint8_t *)memcpy(to, text.text, text.length) + text.length, after,
                    text.encoding);
        text.text = wrapped->data;
        text.length = size;
        text.offset -= strlen(before) * unit;
        text.place.column -= strlen(before);
    }
    return lj_parse(&r->doc, &text, &options, goal);
}

static lj_verdict fail_with(lj_recorder *r, const lj_passage *text, libjson_status status) {
    return status == LIBJSON_ERROR_MEMORY ? NO_MEMORY : final_if_bad(lj_record_condemn(r, text));
}

static lj_verdict unexpected(const around *a, lj_recorder *r, const lj_passage *text) {
    static const char *const messages[] = {[VALUE] = "expected a value",
                                           [VALUE_OR_CLOSE] = "expected a value or ']'",
                                           [KEY] = "expected a key in double quotes",
                                           [KEY_OR_CLOSE] =
                                               "expected a key in double quotes, or '}'",
                                           [COLON] = "expected ':' after the key",
                                           [COMMA_OR_CLOSE] = "expected ',' or ']'",
                                           [NOTHING] = "expected nothing after the value"};
    return final_if_bad(lj_record_refuse(
        r, text, a->expect == NOTHING ? LIBJSON_ERROR_TRAILING : LIBJSON_ERROR_SYNTAX,
        a->expect == COMMA_OR_CLOSE && is_in_object(a, r) ? "expected ',' or '}'"
                                                          : messages[a->expect]));
}

/* The document's root is the key, or an object that has it. */
static lj_verdict take_key(around *a, lj_recorder *r, const lj_passage *text, bool is_whole) {
    libjson_value key = r->doc.root, value;
    if (is_object(key))
        next_child(r->doc.root, &(size_t){0}, &key, &value);
    a->leads_on = is_whole && is_on_the_way(a) && lj_step_names(step_out_of(a, a->depth), key);
    a->expect = COLON;
    if (!a->leads_on || a->array.state == ARRAY_UNOPENED)
        return NO_RECORD;
    lj_record_refuse(r, text, LIBJSON_ERROR_REPEATED_KEY,
                     "a key on the way to the array comes again, after its records have been read");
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

/* A string or a part of one, a scalar, a bare key, or a comment. */
static lj_verdict judge_leaf(around *a, lj_recorder *r, const lj_piece *piece,
                             const lj_passage *text) {
    const char quote[] = {(char)a->array.value.tokens.quote, '\0'};
    const bool is_string = a->goes_on || (*quote && piece->first == a->array.value.tokens.quote);
    libjson_status status =
        parse_token(r, *text, a->goes_on ? quote : "", a->was_cut ? quote : "", TO_BUILD);
    if (status == LIBJSON_ERROR_EMPTY || status == LIBJSON_ERROR_MEMORY)
        return status == LIBJSON_ERROR_EMPTY ? NO_RECORD : NO_MEMORY;
    if (!a->array.value.tokens.content) /* a broken comment */
        return fail_with(r, text, status);
    const bool is_bare_key = wants_key(a) && !is_string && r->options.flags & LIBJSON_JSON5;
    if (a->expect > KEY_OR_CLOSE || (wants_key(a) && !is_string && !is_bare_key))
        return unexpected(a, r, text);
    if (is_bare_key)
        status = parse_token(r, *text, "{", ":0}", TO_BUILD);
    if (status && !is_bare_key)
        lj_mend_cut_word(&a->array.value.tokens, piece, text, r);
    if (status)
        return fail_with(r, text, status);
    if (!wants_key(a) && leads_on(a, r))
        return no_array(a, r, text, a->depth, kind_of_leaf(r->doc.root));
    if (a->was_cut)
        return NO_RECORD;
    if (wants_key(a))
        return take_key(a, r, text, !a->goes_on);
    end_value(a);
    return NO_RECORD;
}

static lj_verdict open_container(around *a, lj_recorder *r, const lj_passage *text,
                                 uint8_t bracket) {
    const bool leads = leads_on(a, r);
    if (leads && has_arrived(a)) {
        if (bracket == '{')
            return no_array(a, r, text, a->depth, "an object");
        a->array.state = ARRAY_OPENED;
        return NO_RECORD;
    }
    if (a->depth == r->options.max_depth) {
        lj_record_refuse(r, text, LIBJSON_ERROR_DEPTH, "nested deeper than the limit");
        lj_hint(&r->doc.error, "raise it with max_depth");
        return FINAL_RECORD;
    }
    if (!lj_buffer_reserve(&r->doc.allocator, &r->spare[SPARE_FRAMING], a->depth + 1))
        return NO_MEMORY;
    brackets_of(r)[a->depth++] = bracket;
    if (leads) {
        a->way_depth = a->depth;
        a->index = 0;
    }
    a->leads_on = false;
    a->expect = bracket == '{' ? KEY_OR_CLOSE : VALUE_OR_CLOSE;
    return NO_RECORD;
}

static lj_verdict close_container(around *a, lj_recorder *r, const lj_passage *text) {
    if (is_on_the_way(a) && a->array.state == ARRAY_UNOPENED)
        return no_array(a, r, text, a->depth, "nothing");
    a->way_depth -= is_on_the_way(a);
    a->depth--;
    end_value(a);
    return NO_RECORD;
}

static lj_verdict judge_mark(around *a, lj_recorder *r, const lj_passage *text, uint8_t mark) {
    const bool in_object = is_in_object(a, r);
    const bool may_close =
        a->expect == VALUE_OR_CLOSE || a->expect == KEY_OR_CLOSE || a->expect == COMMA_OR_CLOSE;
    if ((mark == '{' || mark == '[') && a->expect <= VALUE_OR_CLOSE)
        return open_container(a, r, text, mark);
    if (mark == (in_object ? '}' : ']') && may_close)
        return close_container(a, r, text);
    if (mark == ':' && a->expect == COLON)
        a->expect = VALUE;
    else if (mark != ',' || a->expect != COMMA_OR_CLOSE)
        return unexpected(a, r, text);
    else if (r->options.flags & (LIBJSON_ALLOW_TRAILING_COMMAS | LIBJSON_JSON5))
        a->expect = in_object ? KEY_OR_CLOSE : VALUE_OR_CLOSE;
    else
        a->expect = in_object ? KEY : VALUE;
    return NO_RECORD;
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    around *a = &framer->around;
    if (is_in_array(a)) {
        lj_verdict verdict = lj_framing_array.judge(framer, piece, recorder);
        if (!is_in_array(a))
            end_value(a);
        return verdict;
    }
    const lj_passage text = piece_inner_passage(piece);
    if (piece->let_go)
        return final_if_bad(
            lj_record_refuse(recorder, &text, LIBJSON_ERROR_SIZE,
                             "a number, a bare key or a comment is too large to check"));
    const bool is_mark =
        !a->goes_on && piece->first && piece->first < 0x80 && strchr("{}[],:", (int)piece->first);
    return is_mark ? judge_mark(a, recorder, &text, (uint8_t)piece->first)
                   : judge_leaf(a, recorder, piece, &text);
}

static lj_verdict judge_so_far(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return is_in_array(&framer->around) ? lj_framing_array.judge_so_far(framer, piece, recorder)
                                        : NO_RECORD;
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return is_in_array(&framer->around) ? lj_framing_array.judge_beginning(framer, piece, recorder)
                                        : NO_RECORD;
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    const around *a = &framer->around;
    if (is_in_array(a) || !a->depth)
        return lj_framing_array.judge_end(framer, piece, recorder);
    const lj_passage text = piece_passage(piece);
    return final_if_bad(lj_record_refuse(
        recorder, &text, LIBJSON_ERROR_TRUNCATED,
        a->array.state == ARRAY_CLOSED ? "the input is cut short, after the array of records"
                                       : "the input is cut short, before the array of records"));
}

/* A token at a time is slow, so a small container that is valid is passed in one go. The tries that
 * fail are kept to a multiple of the input. */
static void skip_container(around *a, lj_window *window, lj_recorder *r) {
    const lj_bytes text = {window->bytes.at,
                           window->bytes.at + min_size(bytes_left(window->bytes), LONGEST_SKIPPED)};
    if (a->was_cut || a->expect > VALUE_OR_CLOSE || (*text.at | 0x20) != '{' || leads_on(a, r) ||
        a->depth == r->options.max_depth ||
        a->wasted / 4 > window->position.offset + LONGEST_SKIPPED)
        return;
    const uint8_t *end = lj_scan_value(&(lj_tokens){0}, text, ENCODING_UTF8);
    const libjson_parse_options options = {
        r->options.flags, r->options.max_depth - (uint32_t)a->depth, .max_size = LONGEST_TEXT};
    lj_doc_reset(&r->doc);
    if (end &&
        read_quickly(&r->doc, NULL, text.at, (size_t)(end - text.at), &options, TO_VALIDATE)) {
        lj_window_pass(window, end);
        end_value(a);
    } else {
        a->wasted += (size_t)((end ? end : text.end) - text.at);
    }
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *recorder) {
    if (is_in_array(&framer->around))
        return lj_framing_array.take_shortcut(framer, window, recorder);
    skip_container(&framer->around, window, recorder);
    return false;
}

const lj_framing lj_framing_array_at = {
    .skips_space = true,
    .extra_held = 2 * LONGEST_PART,
    .start = start,
    .is_within_token = is_within_token,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_so_far = judge_so_far,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
    .take_shortcut = take_shortcut,
};
