/* ljson lines: good records to standard output, and bad ones aside. */
#include "cli.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* What each thread keeps, on a cache line of its own. */
typedef struct tally {
    _Alignas(64) libjson_writer *writer;
    uint64_t good, bad;
    uint64_t next_progress; /* the offset at which to look at the clock again */
    bool out_of_memory;
} tally;

typedef struct job {
    const arguments *a;
    input in;
    output out, messages, rejects;
    tally *tallies;
    bool reads_own_messages;

    /* Touched only by sinks, which run one at a time. */
    bool wants_progress, shows_progress;
    double last_progress;
    uint64_t input_size; /* 0 if not known */
} job;

/* ---- Progress ---- */

enum { PROGRESS_STEP = 64 << 10 };

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void clear_progress(job *j) {
    if (j->shows_progress)
        write_output(&j->messages, "\r\033[K", 4);
    j->shows_progress = false;
}

/* A sink for offsets, of which the last counts. */
static bool show_progress(void *user, const char *data, size_t size) {
    job *j = user;
    uint64_t done;
    memcpy(&done, data + size - sizeof done, sizeof done);
    if (seconds() - j->last_progress < (j->shows_progress ? 0.25 : 1))
        return true;
    char line[80];
    int length = snprintf(line, sizeof line, "\r\033[K%" PRIu64 " MiB read", done >> 20);
    if (j->input_size)
        length +=
            snprintf(line + length, 32, " (%.0f%%)", 100.0 * (double)done / (double)j->input_size);
    write_output(&j->messages, line, (size_t)length);
    j->last_progress = seconds();
    j->shows_progress = true;
    return true;
}

static void prepare_progress(job *j) {
    const arguments *a = j->a;
    struct stat file;
    j->wants_progress = isatty(STDERR_FILENO) && (a->count || !isatty(STDOUT_FILENO));
    j->last_progress = seconds();
    if (fstat(j->in.fd, &file) == 0 && S_ISREG(file.st_mode)) {
        uint64_t size = (uint64_t)file.st_size;
        size = a->has_range && a->range_end < size ? a->range_end : size;
        j->input_size = size > a->range_start ? size - a->range_start : 0;
    }
}

/* ---- Records ---- */

static bool write_message(void *user, const char *data, size_t size) {
    job *j = user;
    clear_progress(j);
    write_output(&j->messages, data, size); /* with nowhere to complain to, go on regardless */
    return true;
}

static bool name_bad_record(job *j, const libjson_record *record) {
    char note[96] = "";
    if (j->a->range_start)
        (void)snprintf(note, sizeof note, " [at byte %zu; lines count from the start of the range]",
                       record->error->offset);
    report r = describe_error(j->a, j->in.name, record->error, note);
    return libjson_emit(record, write_message, j, r.text, strlen(r.text));
}

static bool handle(void *user, const libjson_record *record) {
    job *j = user;
    tally *t = &j->tallies[record->thread];
    if (j->wants_progress && record->offset >= t->next_progress) {
        uint64_t done = record->offset - j->a->range_start;
        t->next_progress = record->offset + PROGRESS_STEP;
        libjson_emit(record, show_progress, j, (const char *)&done, sizeof done);
    }
    if (record->error) {
        t->bad++;
        return name_bad_record(j, record) && !j->reads_own_messages;
    }
    t->good++;
    if (j->a->count)
        return true;
    t->out_of_memory = libjson_stringify(t->writer, record->value, &j->a->write) != LIBJSON_OK;
    size_t size;
    const char *text = libjson_writer_text(t->writer, &size);
    return text && libjson_emit(record, write_output, &j->out, text, size) &&
           libjson_emit(record, write_output, &j->out, "\n", 1);
}

/* ---- The job ---- */

static bool is_same_file(const struct stat *file, int fd) {
    struct stat other;
    return fstat(fd, &other) == 0 && S_ISREG(other.st_mode) && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

/* Whether what is written to `fd` would be read again, without end. */
static bool feeds_input(const job *j, int fd) {
    struct stat file;
    if (fstat(j->in.file, &file) != 0 || !is_same_file(&file, fd))
        return false;
    return j->a->has_range ? j->a->range_start < (uint64_t)file.st_size &&
                                 j->a->range_end > (uint64_t)file.st_size
                           : lseek(j->in.file, 0, SEEK_CUR) < file.st_size;
}

static enum status open_rejects(job *j) {
    const char *path = j->a->rejects;
    struct stat file;
    if (stat(path, &file) == 0 &&
        (is_same_file(&file, j->in.file) || is_same_file(&file, j->out.fd) ||
         is_same_file(&file, j->messages.fd)))
        return complain("%s: the rejects would overwrite the input, the output or the messages",
                        path);
    j->rejects = (output){path, open(path, O_WRONLY | O_CREAT | O_TRUNC, 0666), 0};
    return j->rejects.fd < 0 ? complain("%s: cannot create: %s", path, strerror(errno)) : FINE;
}

static libjson_status run_stream(job *j, libjson_stream *stream, const libjson_picker *picker) {
    const arguments *a = j->a;
    libjson_stream_options options = {
        .parse = a->parse, .framing = a->framing, .array_at = a->array_at};
    options.parse.picker = picker;
    options.rejects = a->rejects ? write_output : NULL;
    options.rejects_user = &j->rejects;
    libjson_status status =
        a->has_range
            ? libjson_stream_open_range(stream, j->in.fd, a->range_start, a->range_end, &options)
            : libjson_stream_open_fd(stream, j->in.fd, &options);
    return status ? status : libjson_stream_run(stream, a->threads, handle, j);
}

/* Reports what went wrong, unless that is a bad record, which has been named already. */
static enum status conclude(job *j, const libjson_error *error) {
    tally total = {0};
    for (size_t i = 0; i < j->a->threads; i++) {
        total.good += j->tallies[i].good;
        total.bad += j->tallies[i].bad;
        total.out_of_memory |= j->tallies[i].out_of_memory;
    }
    clear_progress(j);
    if (j->rejects.fd >= 0 && close(j->rejects.fd) && !j->rejects.error)
        j->rejects.error = errno;
    if (check_output(&j->out) || check_output(&j->rejects))
        return TROUBLE;
    if (j->reads_own_messages && total.bad)
        return complain("%s: the input is also where the messages go", j->in.name);
    if (error->code && !error->line)
        return complain("%s: %s", j->in.name,
                        total.out_of_memory ? "out of memory" : error->message);
    if (j->a->count) {
        char line[32];
        write_output(&j->out, line,
                     (size_t)snprintf(line, sizeof line, "%" PRIu64 "\n", total.good));
    }
    return check_output(&j->out) ? TROUBLE : total.bad ? INVALID : FINE;
}

static enum status run_job(job *j) {
    const arguments *a = j->a;
    libjson_stream *stream = libjson_stream_new(NULL);
    /* Picking nothing is the quickest way to count. */
    libjson_picker *picker =
        libjson_picker_new(NULL, a->selects, a->count ? 0 : a->select_count, NULL);
    j->tallies = aligned_alloc(_Alignof(tally), a->threads * sizeof(tally));
    enum status status;
    if (picker && j->tallies) {
        for (size_t i = 0; i < a->threads; i++)
            j->tallies[i] = (tally){.writer = libjson_writer_new(NULL)};
        prepare_progress(j);
        run_stream(j, stream, a->count || a->select_count ? picker : NULL);
        status = conclude(j, libjson_stream_error(stream));
        for (size_t i = 0; i < a->threads; i++)
            libjson_writer_free(j->tallies[i].writer);
    } else {
        status = complain("out of memory");
    }
    free(j->tallies);
    libjson_picker_free(picker);
    libjson_stream_free(stream);
    return status;
}

enum status run_lines(arguments *a) {
    if (a->has_range && (a->encoding || a->framing != LIBJSON_FRAMING_LINES))
        return complain("--range goes only with --framing lines, and not with --encoding");
    if (a->array_at && a->framing != LIBJSON_FRAMING_ARRAY)
        return complain("--at goes only with --framing array");
    job j = {a, .out = {"standard output", STDOUT_FILENO, 0}, .messages = {"", STDERR_FILENO, 0},
             .rejects = {"", -1, 0}};
    if (open_input(&j.in, a->operands[0]))
        return TROUBLE;
    j.reads_own_messages = feeds_input(&j, j.messages.fd);
    enum status status = TROUBLE;
    if (!a->count && feeds_input(&j, j.out.fd))
        complain("%s: the input is also the output", j.in.name);
    else if (!decode_input(&j.in, a->encoding) && !(a->rejects && open_rejects(&j)))
        status = run_job(&j);
    return close_input(&j.in) ? TROUBLE : status;
}
