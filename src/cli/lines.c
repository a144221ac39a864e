/* ljson lines: good records to standard output, and bad ones aside. */
#include "lines.h"

#include "follow.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- Records ---- */

enum { PROGRESS_STEP = 64 << 10 };

typedef struct emitter {
    const libjson_record *record;
    output *out;
} emitter;

static bool emit(void *user, const char *data, size_t size) {
    const emitter *e = user;
    return libjson_emit(e->record, write_output, e->out, data, size);
}

static bool discard(void *user, const char *data, size_t size) {
    (void)user, (void)data, (void)size;
    return true;
}

/* It gets no line end, which would make it seem whole. */
static bool reject_cut_record(job *j, const libjson_record *record) {
    return !j->a->rejects ||
           (libjson_emit(record, write_rejects, &j->rejects, "\x1E",
                         j->a->framing == LIBJSON_FRAMING_SEQ) &&
            libjson_emit(record, write_rejects, &j->rejects, record->raw, record->raw_length));
}

/* Makes a bad record of one that the stream has found good. */
static bool refuse(job *j, tally *t, const libjson_record *record, const libjson_error *cause) {
    const libjson_error error = {
        cause->code, cause->message,      (size_t)record->offset, (size_t)record->line, 1,
        "",          .hint = cause->hint, .path = cause->path};
    if ((t->out_of_memory = cause->code == LIBJSON_ERROR_MEMORY))
        return false;
    if (j->is_quiet)
        return true;
    t->bad++;
    return complain_of_record(&j->complaints, record, &error) && !j->reads_own_messages &&
           (cause->code == LIBJSON_ERROR_TRUNCATED ? reject_cut_record(j, record)
                                                   : libjson_reject(record));
}

static bool take_record(job *j, tally *t, const libjson_record *record) {
    workbench *w = &t->workbench;
    const libjson_value value = arrange(j->a, w, record);
    if (libjson_kind_of(value) == LIBJSON_UNDEFINED) {
        const libjson_error *error = w->refusal;
        t->out_of_memory = libjson_status_of(value) != LIBJSON_OK;
        return !t->out_of_memory && (!error || refuse(j, t, record, error));
    }
    const libjson_status status =
        !j->a->count ? print_value(&j->style, w->writer, value, emit, &(emitter){record, &j->out})
        : may_refuse_values(j->a) ? print_value(&j->style, w->writer, value, discard, NULL)
                                  : LIBJSON_OK;
    t->good += !status;
    return !status ||
           (status != LIBJSON_ERROR_IO && refuse(j, t, record, libjson_writer_error(w->writer)));
}

/* Any other record shows by itself whether it is whole. */
static bool may_be_cut_number(const job *j, const libjson_record *record) {
    if (!input_broke_at(&j->in, record->offset + record->size) || record->is_text)
        return false;
    size_t end = record->raw_length;
    while (end && !record->raw[end - 1]) /* the rest of a wide character */
        end--;
    return end && !strchr("}]\"' \t\r", record->raw[end - 1]);
}

static const libjson_error cut_number = {
    LIBJSON_ERROR_TRUNCATED, "the input breaks off here, so this record may be cut short",
    .path = "", .hint = ""};

/* Docker ends the text of any other line with an LF. */
static bool is_part_from_docker(const libjson_record *record) {
    static const char start[] = "{\"log\":\"", sequel[] = "\",\"stream\":\"std";
    const char *raw = record->raw;
    if (record->raw_length < 16 << 10 || memcmp(raw, start, sizeof start - 1) != 0)
        return false;
    for (size_t at = record->raw_length - sizeof sequel; at > sizeof start; at--)
        if (!memcmp(raw + at, sequel, sizeof sequel - 1))
            return memcmp(raw + at - 2, "\\n", 2) != 0;
    return false;
}

static void warn_of_record(const job *j, tally *t, const libjson_record *record) {
    static atomic_flag of_key = ATOMIC_FLAG_INIT, of_docker = ATOMIC_FLAG_INIT;
    t->cut += libjson_is_cut(record->doc);
    if (record->repeats_key && !atomic_flag_test_and_set(&of_key))
        complain("warning: --prefix-key '%s' makes a repeated key, as a record has that key "
                 "already; both are written, so choose another",
                 j->reshaping.prefix_key);
    if (j->may_be_docker && is_part_from_docker(record) && !atomic_flag_test_and_set(&of_docker))
        complain("warning: %s:%" PRIu64
                 ": Docker has split this line; --framing docker joins the parts",
                 j->in.name, record->line);
}

/* Sets a bad record aside. Returns whether it is a good one, and otherwise stores whether to go on.
 */
static inline bool screen(job *j, tally *t, const libjson_record *record, bool *goes_on) {
    if (j->progress.is_wanted && record->offset >= t->next_progress) {
        const uint64_t done = input_progress(&j->in, record->offset - j->a->range_start);
        t->next_progress = record->offset + PROGRESS_STEP;
        libjson_emit(record, show_progress, &j->progress, (const char *)&done, sizeof done);
    }
    if (record->error) {
        t->bad += !j->is_quiet;
        *goes_on = j->is_quiet || (complain_of_record(&j->complaints, record, record->error) &&
                                   !j->reads_own_messages);
        return false;
    }
    if (j->in.pump && may_be_cut_number(j, record))
        return *goes_on = refuse(j, t, record, &cut_number), false;
    if (j->may_warn && !j->is_quiet)
        warn_of_record(j, t, record);
    return true;
}

static bool handle(void *user, const libjson_record *record) {
    job *j = user;
    tally *t = &j->tallies[record->thread];
    bool goes_on;
    if (!screen(j, t, record, &goes_on))
        return goes_on;
    t->good += !j->needs_values;
    return !j->needs_values || take_record(j, t, record);
}

libjson_value take_for_table(void *user, const libjson_record *record) {
    job *j = user;
    tally *t = &j->tallies[record->thread];
    bool goes_on;
    if (screen(j, t, record, &goes_on)) {
        const libjson_value value =
            j->a->select_count ? arrange(j->a, &t->workbench, record) : record->value;
        if (!t->workbench.refusal)
            return value;
        goes_on = refuse(j, t, record, t->workbench.refusal);
    }
    return goes_on ? libjson_undefined() : libjson_fail(record->doc, "the reading has stopped");
}

/* ---- A file ---- */

static tally total_of(const job *j) {
    tally total = {0};
    for (size_t i = 0; i < j->a->threads; i++) {
        total.good += j->tallies[i].good;
        total.bad += j->tallies[i].bad;
        total.cut += j->tallies[i].cut;
        total.out_of_memory |= j->tallies[i].out_of_memory;
    }
    return total;
}

static bool reshapes(const arguments *a) {
    return a->unwrap_count || a->byte_array_count || a->reshaping.each || a->reshaping.text_key ||
           a->reshaping.prefix_key;
}

static bool feeds_stream(const arguments *a) {
    return a->follow || a->checkpoint;
}

static libjson_stream_options prepare_for_file(job *j) {
    const arguments *a = j->a;
    libjson_stream_options options = {
        .parse = a->parse, .framing = a->framing, .array_at = a->array_at};
    options.parse.picker = !j->needs_values || a->select_count ? j->picker : NULL;
    options.parse.schema = j->columns_validate ? NULL : a->parse.schema;
    options.where = j->filter;
    options.reshaping = reshapes(a) ? &j->reshaping : NULL;
    options.rejects = a->rejects && !j->is_quiet ? write_rejects : NULL;
    options.rejects_user = &j->rejects;
    j->rejects.is_new_file = true;
    j->bad_before = total_of(j).bad;
    for (size_t i = 0; i < a->threads; i++)
        j->tallies[i].next_progress = 0;
    begin_file_complaints(&j->complaints, j->in.name);
    return options;
}

static enum status judge_reading(job *j, enum status status) {
    const libjson_error *error = libjson_stream_error(j->stream);
    const tally total = total_of(j);
    j->must_stop = j->out.error || j->rejects.out.error || total.out_of_memory;
    if (status || j->out.error || j->rejects.out.error)
        return TROUBLE;
    if (j->reads_own_messages && total.bad > j->bad_before)
        return complain("%s: the input is also where the messages go", j->in.name);
    if ((error->code && !error->line) || total.out_of_memory)
        return complain("%s: %s", j->in.name,
                        total.out_of_memory ? "out of memory" : error->message);
    return total.bad ? INVALID : FINE;
}

static enum status prepare_input(job *j) {
    const arguments *a = j->a;
    j->reads_own_messages = feeds_input(a, j->in.file, STANDARD_ERROR);
    if (!a->count && feeds_input(a, j->in.file, j->out.fd))
        return complain("%s: the input is also the output", j->in.name);
    if (a->has_range && is_archive(&j->in))
        return complain("%s: --range cannot be used on compressed data", j->in.name);
    if (a->rejects && j->rejects.out.fd < 0 &&
        (j->must_stop = open_rejects(&j->rejects, a) != FINE))
        return TROUBLE;
    return !a->has_range && start_input(&j->in) ? TROUBLE : FINE;
}

enum status begin_log(job *j, const char *path) {
    const arguments *a = j->a;
    if (open_input(&j->in, path, a->encoding))
        return TROUBLE;
    if (prepare_input(j))
        return worse(close_input(&j->in), TROUBLE);
    const libjson_stream_options options = prepare_for_file(j);
    measure_file(&j->progress, a, j->in.file);
    if (a->has_range)
        libjson_stream_open_range(j->stream, j->in.fd, a->range_start, a->range_end, &options);
    else
        libjson_stream_open_fd(j->stream, j->in.fd, &options);
    return FINE;
}

enum status end_log(job *j) {
    clear_progress(&j->progress);
    const enum status of_reading = judge_reading(j, FINE), of_input = close_input(&j->in);
    j->is_damaged |= of_input != FINE;
    j->must_stop |= j->in.needs_library;
    j->has_read_whole |= worse(of_reading, of_input) != TROUBLE;
    return worse(of_reading, of_input);
}

/* It is not opened here, since it may have been rotated away. */
static enum status read_growing_file(job *j, const char *path) {
    const file_facts file = facts_at(path);
    j->in = (input){path, -1, .file = -1};
    j->progress.is_wanted = false;
    j->reads_own_messages = is_same_file(file, facts_of(STANDARD_ERROR));
    if (is_same_file(file, facts_of(j->out.fd)))
        return complain("%s: the input is also the output", path);
    if (j->a->rejects && open_rejects(&j->rejects, j->a))
        return TROUBLE;
    if (j->a->checkpoint && is_same_file(facts_at(j->a->checkpoint), facts_of(j->rejects.out.fd)))
        return complain("%s: the checkpoint would overwrite the rejects", j->a->checkpoint);
    libjson_stream_options options = prepare_for_file(j);
    const enum status status =
        judge_reading(j, follow_file(&(following){
                             j->a, j->stream, &options, handle, j, {&j->out, &j->rejects.out}}));
    j->has_read_whole = status != TROUBLE;
    return status;
}

static enum status read_file(job *j, const char *path) {
    if (feeds_stream(j->a))
        return read_growing_file(j, path);
    if (begin_log(j, path))
        return TROUBLE;
    libjson_stream_run(j->stream, j->a->threads, handle, j);
    return end_log(j);
}

/* ---- The job ---- */

static enum status read_files(job *j) {
    const arguments *a = j->a;
    enum status status = FINE;
    start_complaints(&j->complaints, a, &j->progress);
    if (a->command != LINES || a->to_table)
        status = a->to_table ? write_table(j) : describe_logs(j);
    else
        for (size_t i = 0; !j->must_stop && i < a->operand_count; i++)
            status = worse(status, read_file(j, a->operands[i]));
    sum_up_complaints(&j->complaints);
    if (total_of(j).cut)
        complain("warning: records that were cut short: %" PRIu64, total_of(j).cut);
    if (close_rejects(&j->rejects))
        return TROUBLE;
    if (a->count && j->has_read_whole && !j->must_stop) {
        char line[32];
        write_output(&j->out, line,
                     (size_t)snprintf(line, sizeof line, "%" PRIu64 "\n", total_of(j).good));
    }
    return worse(check_output(&j->out), status);
}

static enum status check_options(const arguments *a) {
    const bool has_prefixes = a->framing >= LIBJSON_FRAMING_MIXED,
               has_members = a->framing == LIBJSON_FRAMING_MEMBERS;
    if (feeds_stream(a) &&
        (a->operand_count > 1 || is_standard_input(a->operands[0]) || a->has_range || a->encoding))
        return complain("--follow and --checkpoint need one named file, and cannot go with --range "
                        "or --encoding");
    if (a->has_range &&
        (a->encoding || a->framing != LIBJSON_FRAMING_LINES || a->operand_count > 1))
        return complain(
            "--range goes only with one file and --framing lines, and not with --encoding");
    if (a->array_at && a->framing != LIBJSON_FRAMING_ARRAY && !has_members)
        return complain("--at goes only with --framing array or members");
    if (a->reshaping.prefix_key && !has_prefixes)
        return complain("--prefix-key goes only with --framing mixed, cri, docker, sse or members");
    if (a->reshaping.text_key && (!has_prefixes || has_members))
        return complain("--text-key goes only with --framing mixed, cri, docker or sse");
    if (a->to_table && (a->count || feeds_stream(a) || a->has_indent ||
                        a->write.flags & ~(uint32_t)(LIBJSON_REJECT_ROUNDING | LIBJSON_ECMASCRIPT |
                                                     LIBJSON_KEEP_REALS)))
        return complain(
            "--to cannot go with --count, --follow, --checkpoint or the options for writing JSON");
    if (a->field_count && (a->raw || a->select_count > a->field_count))
        return complain("--field cannot go with --select or --raw");
    return a->raw && a->select_count > 1 ? complain("--raw goes with one --select at most") : FINE;
}

/* Options that are allowed, but may not do what is meant. */
static void warn_of_options(const arguments *a) {
    if (a->threads > 1 && feeds_stream(a))
        complain("warning: --follow and --checkpoint run on one thread");
    else if (a->threads > 1 && a->framing != LIBJSON_FRAMING_LINES &&
             a->framing != LIBJSON_FRAMING_CRI && a->framing != LIBJSON_FRAMING_DOCKER)
        complain("warning: only --framing lines, cri and docker can use --threads, so this runs on "
                 "one thread");
    if (a->rejects && is_standard_input(a->rejects))
        complain("warning: --rejects - makes a file named '-'; it is not standard output");
}

enum status run_lines(arguments *a) {
    libjson_query *filter = NULL;
    if (a->to_table && a->table_format == LIBJSON_TABLE_CSV && a->raw) {
        a->table_format = LIBJSON_TABLE_RAW_CSV;
        a->raw = false;
    }
    if (check_options(a) || (a->where && !(filter = compile_query(a, a->where))))
        return TROUBLE;
    warn_of_options(a);
    /* Picking nothing is the quickest way to count. */
    const bool only_counts = a->count && !may_refuse_values(a) && !picks_whole_record(a);
    job j = {a,
             libjson_stream_new(NULL),
             libjson_picker_new(NULL, a->selects, only_counts ? 0 : a->select_count, NULL),
             filter,
             a->reshaping,
             calloc(a->threads, sizeof(tally)),
             style_for(a, STANDARD_OUTPUT),
             .needs_values = !only_counts,
             .may_warn = reshapes(a) || a->parse.flags & LIBJSON_ALLOW_TRUNCATED,
             .may_be_docker = a->unwrap_count && a->framing == LIBJSON_FRAMING_LINES,
             .out = {"standard output", .fd = STANDARD_OUTPUT},
             .rejects.out = {"", .fd = -1},
             .progress = start_progress(a)};
    j.reshaping.unwrap = a->unwraps;
    j.reshaping.bytes_as_text = a->byte_arrays;
    for (size_t i = 0; j.tallies && i < a->threads; i++)
        j.tallies[i] = (tally){.workbench = open_workbench()};
    const enum status status = j.picker && j.tallies ? read_files(&j) : complain("out of memory");
    for (size_t i = 0; j.tallies && i < a->threads; i++)
        close_workbench(&j.tallies[i].workbench);
    free(j.tallies);
    libjson_picker_free(j.picker);
    libjson_stream_free(j.stream);
    libjson_query_free(filter);
    return status;
}
