/* The log of a container under Docker. Its driver `json-file` writes a line for each part, of up to
 * 16 KiB, and the text of the last one ends in an LF:
 *
 *   {"log":"{\"message\":\"a long line that is c","stream":"stdout","time":"2026-03-01T10:00:01Z"}
 *   {"log":"ut into parts\"}\n","stream":"stdout","time":"2026-03-01T10:00:01Z"}
 *
 * Its API sends frames, each with a header of eight bytes: 1 for stdout or 2 for stderr, three
 * NULs, and the size, highest byte first. A piece is a line of the first kind, or what a frame has
 * up to an LF, with any header before that. So a frame of any size takes no more memory than its
 * lines. */
#include "core/utf8.h"
#include "number/time.h"
#include "stream/framing/advice.h"
#include "stream/framing/container.h"
#include "stream/framing/framer.h"
#include "stream/framing/prefix.h"

enum { FRAME_HEADER = 8, LONGEST_TIME = 40, LONGEST_ENTRY = 128 << 10 /* of 16 KiB in escapes */ };

static uint64_t state_of_frame(const lj_docker_framer *f) {
    return f->left ? (uint64_t)f->left << 1 | f->is_stderr : 0;
}

static void begin(lj_framer *framer, uint32_t first, uint32_t flags) {
    lj_docker_framer *f = &framer->docker;
    (void)flags;
    lj_begin_line(&f->line, first);
    f->state_before = state_of_frame(f);
    f->header = 0;
    f->is_framed = f->left || first - 1 < 3; /* 3 is for an error of Docker's own */
    f->is_stderr = f->left ? f->is_stderr : first > 1;
}

static const uint8_t *scan(lj_framer *framer, lj_bytes text, lj_encoding encoding) {
    lj_docker_framer *f = &framer->docker;
    for (; f->is_framed && !f->state_before && f->header < FRAME_HEADER; f->header++, text.at++) {
        if (!bytes_left(text))
            return NULL;
        if (f->header && f->header < 4 && *text.at) {
            f->is_framed = false;
            break;
        }
        f->left = f->header < 4 ? 0 : f->left << 8 | *text.at;
    }
    if (!f->is_framed)
        return lj_scan_line(&f->line, text, encoding);
    const size_t size = at_most(f->left, bytes_left(text));
    const uint8_t *lf = memchr(text.at, '\n', size), *stop = lf ? lf + 1 : text.at + size;
    f->left -= (uint32_t)(stop - text.at);
    return lf || !f->left ? stop : NULL;
}

/* ---- Frames ---- */

static const char *name_of_stream(bool is_stderr) {
    return is_stderr ? "stderr" : "stdout";
}

/* With the API's option `timestamps`, each part starts with a time and a space. Returns how much of
 * that to drop, which is all but the first part's. */
static size_t size_of_extra_stamp(lj_docker_framer *f, const uint8_t *text, size_t length) {
    const uint8_t *space = memchr(text, ' ', min_size(length, LONGEST_TIME));
    const size_t size =
        space && lj_is_time(text, (size_t)(space - text)) ? (size_t)(space + 1 - text) : 0;
    if (f->joiner.streams[f->is_stderr].count)
        return f->header && f->is_stamped[f->is_stderr] ? size : 0;
    f->is_stamped[f->is_stderr] = size;
    return 0;
}

static lj_verdict judge_frame(lj_docker_framer *f, const lj_piece *piece, lj_recorder *recorder) {
    const lj_passage all = piece_passage(piece);
    if (!f->state_before && f->header < FRAME_HEADER) {
        f->left = 0;
        lj_refuse_unfinished(recorder, &all, "the input is cut short, in the header of a frame");
        f->joiner.is_in_line = true;
        return BAD_RECORD;
    }
    size_t length = all.length - f->header;
    if (!length)
        return NO_RECORD;
    const bool is_last = piece->last[0] == '\n';
    length -= is_last ? 1U + (length > 1 && piece->last[1] == '\r') : 0;
    const uint8_t *name = (const uint8_t *)name_of_stream(f->is_stderr);
    const size_t stamp = piece->let_go ? 0 : size_of_extra_stamp(f, all.text + f->header, length);
    const lj_share share = {all.text + (piece->let_go ? 0 : f->header + stamp),
                            length - stamp,
                            f->header + stamp,
                            length - stamp,
                            {name, name + 6},
                            f->state_before,
                            f->is_stderr,
                            .is_last = is_last};
    return lj_join(&f->joiner, piece, &share, recorder, lj_read_logged_text);
}

/* ---- The lines of json-file ---- */

/* Whether it ends as Docker ends a last part. That can be seen without a parse. */
static bool looks_last(lj_bytes line) {
    static const char sequel[] = "\\n\",\"stream\":\"std";
    const uint8_t *floor = line.end - min_size(bytes_left(line), 48 + LONGEST_TIME), *at = line.end;
    while (at > floor && *--at != '\\') {
    }
    if ((size_t)(line.end - at) < sizeof sequel || memcmp(at, sequel, sizeof sequel - 1) != 0)
        return false;
    size_t before = 0;
    while (at - before > line.at && *(at - before - 1) == '\\')
        before++;
    return before % 2 == 0;
}

/* Parses the line into the document. It has no text if it is anything else. */
static libjson_status read_entry(lj_recorder *r, const lj_passage *line, lj_share *share) {
    const libjson_parse_options options = {r->options.flags & LIBJSON_REPLACE_INVALID,
                                           LJ_DEFAULT_DEPTH, .max_size = LONGEST_TEXT};
    lj_doc_reset(&r->doc);
    const libjson_status status = lj_parse(&r->doc, line, &options, TO_BUILD);
    const libjson_value log = libjson_get(r->doc.root, "log"),
                        stream = libjson_get(r->doc.root, "stream");
    *share = (lj_share){.extent = line->length, .is_decoded = true};
    if (libjson_kind_of(log) != LIBJSON_STRING)
        return status;
    share->text = text_of(log);
    share->length = length_of(log);
    share->is_stderr = libjson_kind_of(stream) == LIBJSON_STRING && has_text(stream, "stderr", 6);
    share->is_last = looks_last((lj_bytes){line->text, line->text + line->length});
    if (share->length && share->text[share->length - 1] == '\n') {
        share->length -= 1U + (share->length > 1 && share->text[share->length - 2] == '\r');
        share->is_last = true;
    }
    return status;
}

/* The time, if there is one, and the stream. */
static uint8_t *write_label(uint8_t *to, lj_bytes time, bool is_stderr) {
    const size_t length = min_size(bytes_left(time), LONGEST_TIME);
    memcpy(to, time.at, length);
    to[length] = ' ';
    return (uint8_t *)memcpy(to + length + !!length, name_of_stream(is_stderr), 6) + 6;
}

static lj_verdict refuse_entry(const lj_passage *line, libjson_status status, lj_recorder *r) {
    if (status == LIBJSON_ERROR_EMPTY || status == LIBJSON_ERROR_MEMORY)
        return status == LIBJSON_ERROR_EMPTY ? NO_RECORD : NO_MEMORY;
    if (status)
        lj_record_condemn(r, line);
    else
        lj_record_refuse(r, line, LIBJSON_ERROR_SYNTAX,
                         "expected an object with the string \"log\", as in Docker's log");
    lj_blame_cut_on(&r->doc.error, "the line");
    lj_hint_at_framing(&r->doc.error, line);
    return BAD_RECORD;
}

static lj_verdict judge_entry(lj_docker_framer *f, const lj_piece *piece, lj_recorder *r) {
    const lj_passage line = piece_line(piece);
    if (lj_refuse_nuls(&f->line, piece, r))
        return lj_note_damage(&f->joiner, piece, BAD_RECORD);
    if (piece->let_go)
        return lj_note_damage(&f->joiner, piece, lj_record_parse(r, &line));
    lj_share share;
    const libjson_status status = read_entry(r, &line, &share);
    if (!share.text)
        return lj_note_damage(&f->joiner, piece, refuse_entry(&line, status, r));
    if (!share.length && !share.is_last)
        return NO_RECORD;
    uint8_t label[LONGEST_TIME + 8];
    libjson_value time = libjson_get(r->doc.root, "time");
    time = libjson_kind_of(time) == LIBJSON_STRING ? time : pointer_value(TYPE_STRING, "", 0);
    if (!f->joiner.streams[share.is_stderr].count)
        share.label = (lj_bytes){
            label, write_label(label, (lj_bytes){text_of(time), text_of(time) + length_of(time)},
                               share.is_stderr)};
    return lj_join(&f->joiner, piece, &share, r, lj_read_logged_text);
}

static lj_verdict judge(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    return (framer->docker.is_framed ? judge_frame : judge_entry)(&framer->docker, piece, recorder);
}

static lj_verdict judge_beginning(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_docker_framer *f = &framer->docker;
    (void)piece;
    return f->is_framed ? lj_reject_waiting(&f->joiner, f->is_stderr, recorder) : NO_RECORD;
}

static lj_verdict judge_end(lj_framer *framer, const lj_piece *piece, lj_recorder *recorder) {
    lj_docker_framer *f = &framer->docker;
    const lj_passage nothing = piece_passage(piece);
    const lj_verdict verdict = lj_join_rest(&f->joiner, piece, recorder, lj_read_unfinished_text);
    const bool is_cut = f->left && verdict == NO_RECORD;
    f->left = is_cut || verdict == BAD_RECORD ? 0 : f->left;
    return is_cut ? lj_refuse_unfinished(recorder, &nothing, "the input is cut short, in a frame")
                  : verdict;
}

/* ---- The shortcut, for a whole text in a line that is laid out as Docker does it ---- */

INLINE bool pass_words(lj_bytes *text, const char *words) {
    const bool are_next =
        bytes_left(*text) >= strlen(words) && !memcmp(text->at, words, strlen(words));
    text->at += are_next ? strlen(words) : 0;
    return are_next;
}

/* Decodes a string up to its first LF, and returns the end of what it has written; or NULL. */
INLINE uint8_t *decode_line(uint8_t *to, lj_bytes *text) {
    for (const lj_kernel *kernel = lj_active_kernel();;) {
        to = kernel->unquote(to, text);
        if (bytes_left(*text) < 16 || *text->at != '\\')
            return NULL;
        const lj_character c = read_strict_escape(text->at, text->end);
        if (c.code >= 0x80 || !c.code)
            return NULL;
        text->at += c.size;
        if (c.code == '\n')
            return to;
        *to++ = (uint8_t)c.code;
    }
}

INLINE bool is_ascii(lj_bytes text) {
    uint8_t all = 0;
    for (; text.at < text.end; text.at++)
        all |= *text.at;
    return all < 0x80;
}

/* Moves past all that follows the text. */
INLINE bool pass_entry_end(lj_bytes *rest, lj_bytes *time, bool *is_stderr) {
    if (!pass_words(rest, "\",\"stream\":\"std") ||
        !((*is_stderr = pass_words(rest, "err")) || pass_words(rest, "out")) ||
        !pass_words(rest, "\",\"time\":\"") || bytes_left(*rest) < LONGEST_TIME)
        return false;
    uint64_t stops = 0;
    for (time->at = rest->at; !stops && rest->at < time->at + LONGEST_TIME;) {
        stops = word_special(load64(rest->at)) | (load64(rest->at) & EACH_BYTE(0x80));
        rest->at += stops ? lowest_bit(stops) / 8 : 8;
    }
    time->end = rest->at;
    return time->at < time->end && !is_space(*time->at) && pass_words(rest, "\"}\n");
}

static bool take_shortcut(lj_framer *framer, lj_window *window, lj_recorder *r) {
    lj_docker_framer *f = &framer->docker;
    lj_bytes rest = {window->bytes.at,
                     window->bytes.at + min_size(bytes_left(window->bytes), LONGEST_ENTRY)},
             time;
    lj_buffer *decoded = &r->doc.scratch[SCRATCH_FILE];
    if (unlikely(!r->has_shortcut || f->left || !pass_words(&rest, "{\"log\":\"") ||
                 !lj_buffer_reserve(&r->doc.allocator, decoded, bytes_left(rest) + 64)))
        return false;
    lj_bytes text = {decoded->data, decode_line(decoded->data, &rest)}, own = {text.at, text.at};
    bool is_stderr;
    if (unlikely(!text.end || text.end == text.at || !pass_entry_end(&rest, &time, &is_stderr) ||
                 f->joiner.streams[is_stderr].count))
        return false;
    text.end -= text.end[-1] == '\r';
    const uint8_t *start =
        *text.at == '{' || starts_array(text) ? text.at : lj_find_plain_object(text, &own);
    if (unlikely(!start || bytes_left(text) > r->options.max_size))
        return false;
    if (start != text.at) {
        if (!allows_quick_prefix(r) || !is_ascii(own))
            return false;
        text = trimmed((lj_bytes){start, text.end});
    }
    uint8_t *prefix = lj_record_read(r, r->policy, text.at, bytes_left(text))
                          ? lj_doc_take(&r->doc, LONGEST_TIME + 8 + bytes_left(own))
                          : NULL;
    if (unlikely(!prefix))
        return false;
    uint8_t *to = write_label(prefix, time, is_stderr);
    if (bytes_left(own)) {
        *to++ = ' ';
        to = (uint8_t *)memcpy(to, own.at, bytes_left(own)) + bytes_left(own);
    }
    recorder_describe(r, &(lj_passage){text.at, bytes_left(text), ENCODING_UTF8,
                                       window->position.offset, window->position.place, false});
    r->record.size = (size_t)(rest.at - 1 - window->bytes.at);
    r->record.prefix = (const char *)prefix;
    r->record.prefix_length = (size_t)(to - prefix);
    window_pass_line(window, rest.at - 1);
    window->position.place.column = 1;
    f->line.was_wide = false;
    return true;
}

/* ---- Threads and checkpoints ---- */

static lj_line_effect effect_of_line(lj_bytes line, bool waits, lj_recorder *recorder) {
    if (!waits && looks_last(line))
        return (lj_line_effect){0};
    lj_share share;
    const lj_passage passage = {line.at, bytes_left(line), ENCODING_UTF8, 0, FIRST_PLACE, false};
    const bool is_unknown = read_entry(recorder, &passage, &share) == LIBJSON_ERROR_MEMORY;
    const uint8_t bit = share.is_stderr ? 2 : 1;
    return (lj_line_effect){share.length && !share.is_last ? bit : 0, share.is_last ? bit : 0,
                            is_unknown};
}

static lj_bytes narrow_to_share(lj_bytes lines, lj_recorder *recorder) {
    return lj_narrow_to_whole_records(lines, recorder, effect_of_line);
}

static void mark(const lj_framer *framer, bool is_in_piece, lj_mark *m) {
    const lj_docker_framer *f = &framer->docker;
    m->state = is_in_piece ? f->state_before : state_of_frame(f);
    lj_mark_joiner(&f->joiner, m);
}

static libjson_status resume(lj_framer *framer, const lj_mark *m, lj_recorder *recorder) {
    const uint64_t state = lj_resume_joiner(&framer->docker.joiner, m);
    (void)recorder;
    framer->docker.left = (uint32_t)(state >> 1);
    framer->docker.is_stderr = state & 1;
    return state >> 33 ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
}

const lj_framing lj_framing_docker = {
    .is_always_utf8 = true,
    .extra_held = LONGEST_ENTRY,
    .take_shortcut = take_shortcut,
    .begin = begin,
    .scan = scan,
    .judge = judge,
    .judge_beginning = judge_beginning,
    .judge_end = judge_end,
    .narrow_to_share = narrow_to_share,
    .mark = mark,
    .resume = resume,
};
