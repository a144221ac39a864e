/* ljson lines: good records to standard output, and bad ones aside. */
#include "complaints.h"
#include "input.h"
#include "print.h"
#include "rejects.h"
#include "reshape.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What each thread keeps. */
typedef struct tally {
    workbench workbench;
    uint64_t good, bad;
    uint64_t next_progress; /* the offset at which to look at the clock again */
    bool out_of_memory;
    char apart[128]; /* so that no two threads write to one cache line */
} tally;

typedef struct job {
    const arguments *a;
    libjson_stream *stream;
    libjson_picker *picker;
    libjson_query *filter;
    tally *tallies;
    style style;
    input in;
    bool reads_own_messages;
    bool needs_values;   /* if not, records are only counted */
    bool must_stop;      /* no further file is read */
    bool has_read_whole; /* a file was read to its end, so --count has something to report */

    /* Touched only by sinks, which run one at a time. */
    output out;
    rejects rejects;
    progress progress;
    complaints complaints;
} job;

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

/* Makes a bad record of one that the stream has found good. */
static bool refuse(job *j, tally *t, const libjson_record *record, const libjson_error *cause) {
    const libjson_error error = {
        cause->code, cause->message,      (size_t)record->offset, (size_t)record->line, 1,
        "",          .hint = cause->hint, .path = cause->path};
    const bool ends_input = cause->code == LIBJSON_ERROR_TRUNCATED;
    if ((t->out_of_memory = cause->code == LIBJSON_ERROR_MEMORY))
        return false;
    t->bad++;
    return complain_of_record(&j->complaints, record, &error) && !j->reads_own_messages &&
           (!j->a->rejects || reject_record(&j->rejects, j->a->framing, record, ends_input));
}

static bool take_record(job *j, tally *t, const libjson_record *record) {
    workbench *w = &t->workbench;
    const libjson_value value = reshape(j->a, w, j->filter, record);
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
    if (!input_broke_at(&j->in, record->offset + record->size))
        return false;
    size_t end = record->raw_length;
    while (end && !record->raw[end - 1]) /* the rest of a wide character */
        end--;
    return end && !strchr("}]\"' \t\r", record->raw[end - 1]);
}

static const libjson_error cut_number = {
    LIBJSON_ERROR_TRUNCATED, "the input breaks off here, so this record may be cut short",
    .path = "", .hint = ""};

static bool handle(void *user, const libjson_record *record) {
    job *j = user;
    tally *t = &j->tallies[record->thread];
    if (j->progress.is_wanted && record->offset >= t->next_progress) {
        const uint64_t done = input_progress(&j->in, record->offset - j->a->range_start);
        t->next_progress = record->offset + PROGRESS_STEP;
        libjson_emit(record, show_progress, &j->progress, (const char *)&done, sizeof done);
    }
    if (record->error) {
        t->bad++;
        return complain_of_record(&j->complaints, record, record->error) && !j->reads_own_messages;
    }
    if (j->in.pump && may_be_cut_number(j, record))
        return refuse(j, t, record, &cut_number);
    t->good += !j->needs_values;
    return !j->needs_values || take_record(j, t, record);
}

/* ---- A file ---- */

static tally total_of(const job *j) {
    tally total = {0};
    for (size_t i = 0; i < j->a->threads; i++) {
        total.good += j->tallies[i].good;
        total.bad += j->tallies[i].bad;
        total.out_of_memory |= j->tallies[i].out_of_memory;
    }
    return total;
}

static void run_stream(job *j) {
    const arguments *a = j->a;
    libjson_stream_options options = {
        .parse = a->parse, .framing = a->framing, .array_at = a->array_at};
    options.parse.picker = !j->needs_values || (a->select_count && can_pick(a)) ? j->picker : NULL;
    options.where = can_pick(a) ? j->filter : NULL;
    options.rejects = a->rejects ? write_rejects : NULL;
    options.rejects_user = &j->rejects;
    j->rejects.is_new_file = true;
    for (size_t i = 0; i < a->threads; i++)
        j->tallies[i].next_progress = 0;
    measure_file(&j->progress, a, j->in.file);
    begin_file_complaints(&j->complaints, j->in.name);
    const libjson_status status =
        a->has_range
            ? libjson_stream_open_range(j->stream, j->in.fd, a->range_start, a->range_end, &options)
            : libjson_stream_open_fd(j->stream, j->in.fd, &options);
    if (!status)
        libjson_stream_run(j->stream, a->threads, handle, j);
    clear_progress(&j->progress);
}

/* Reports what went wrong, unless that is a bad record, which has been named already, or an
 * output. */
static enum status read_records(job *j) {
    const uint64_t bad_before = total_of(j).bad;
    run_stream(j);
    const libjson_error *error = libjson_stream_error(j->stream);
    const tally total = total_of(j);
    j->must_stop = j->out.error || j->rejects.out.error || total.out_of_memory;
    if (j->out.error || j->rejects.out.error)
        return TROUBLE;
    if (j->reads_own_messages && total.bad > bad_before)
        return complain("%s: the input is also where the messages go", j->in.name);
    if (error->code && !error->line)
        return complain("%s: %s", j->in.name,
                        total.out_of_memory ? "out of memory" : error->message);
    return total.bad ? INVALID : FINE;
}

static enum status read_input(job *j) {
    const arguments *a = j->a;
    j->reads_own_messages = feeds_input(a, j->in.file, STANDARD_ERROR);
    if (!a->count && feeds_input(a, j->in.file, j->out.fd))
        return complain("%s: the input is also the output", j->in.name);
    if (a->has_range && is_archive(&j->in))
        return complain("%s: --range cannot be used on compressed data", j->in.name);
    if (a->rejects && j->rejects.out.fd < 0 &&
        (j->must_stop = open_rejects(&j->rejects, a) != FINE))
        return TROUBLE;
    return !a->has_range && start_input(&j->in) ? TROUBLE : read_records(j);
}

static enum status read_file(job *j, const char *path) {
    if (open_input(&j->in, path, j->a->encoding))
        return TROUBLE;
    enum status status = read_input(j);
    status = worse(close_input(&j->in), status);
    j->must_stop |= j->in.needs_library;
    j->has_read_whole |= status != TROUBLE;
    return status;
}

/* ---- The job ---- */

static enum status read_files(job *j) {
    const arguments *a = j->a;
    enum status status = FINE;
    start_complaints(&j->complaints, a, &j->progress);
    for (size_t i = 0; !j->must_stop && i < a->operand_count; i++)
        status = worse(status, read_file(j, a->operands[i]));
    sum_up_complaints(&j->complaints);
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
    const bool has_prefixes =
        a->framing == LIBJSON_FRAMING_MIXED || a->framing == LIBJSON_FRAMING_CRI;
    if (a->has_range &&
        (a->encoding || a->framing != LIBJSON_FRAMING_LINES || a->operand_count > 1))
        return complain(
            "--range goes only with one file and --framing lines, and not with --encoding");
    if (a->array_at && a->framing != LIBJSON_FRAMING_ARRAY)
        return complain("--at goes only with --framing array");
    if (a->prefix_key && !has_prefixes)
        return complain("--prefix-key goes only with --framing mixed or cri");
    if (a->field_count && (a->raw || a->select_count > a->field_count))
        return complain("--field cannot go with --select or --raw");
    return a->raw && a->select_count > 1 ? complain("--raw goes with one --select at most") : FINE;
}

/* Options that are allowed, but may not do what is meant. */
static void warn_of_options(const arguments *a) {
    if (a->threads > 1 && a->framing != LIBJSON_FRAMING_LINES)
        complain("warning: only --framing lines can use --threads, so this runs on one thread");
    if (a->rejects && is_standard_input(a->rejects))
        complain("warning: --rejects - makes a file named '-'; it is not standard output");
}

enum status run_lines(arguments *a) {
    libjson_query *filter = NULL;
    if (check_options(a) || (a->where && !(filter = compile_query(a, a->where))))
        return TROUBLE;
    warn_of_options(a);
    /* Picking nothing is the quickest way to count. */
    const bool only_counts = a->count && !may_refuse_values(a) && !may_refuse_records(a);
    job j = {a,
             libjson_stream_new(NULL),
             libjson_picker_new(NULL, a->selects, only_counts ? 0 : a->select_count, NULL),
             filter,
             calloc(a->threads, sizeof(tally)),
             style_for(a, STANDARD_OUTPUT),
             .needs_values = !only_counts || (filter && !can_pick(a)),
             .out = {"standard output", STANDARD_OUTPUT, 0},
             .rejects.out = {"", -1, 0},
             .progress = start_progress(a)};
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
