/* What the files of ljson share. */
#ifndef LJSON_CLI_H
#define LJSON_CLI_H

#include <libjson/json.h>

/* Exit statuses. Where there are several outcomes, the highest counts. */
enum status { FINE = 0, INVALID = 1, TROUBLE = 2 };

enum command { FORMAT = 1, MINIFY = 2, CHECK = 4, GET = 8, LINES = 16, KERNELS = 32 };

typedef struct arguments {
    enum command command;
    const char **operands, **selects;
    size_t operand_count, select_count;
    bool help;

    libjson_parse_options parse;
    const char *encoding;
    libjson_write_options write;
    const char *keys;

    libjson_framing framing;
    bool count, has_range;
    size_t threads;
    uint64_t range_start, range_end;
    const char *rejects, *array_at;
} arguments;

/* Reads what follows the command's name. `operands` and `selects` have room for `argc` each. */
enum status read_arguments(arguments *a, int argc, char **argv);

enum status run_document_command(arguments *a);
enum status run_lines(arguments *a);

/* ---- Input: a descriptor, behind which a thread may be converting from --encoding ---- */

typedef struct input {
    const char *name; /* for messages */
    int fd, file;     /* to read from; and the file itself */
    struct converter *converter;
} input;

/* These report their own trouble. `path` is NULL or "-" for standard input, and `encoding` is NULL
 * for none. What has been opened must be closed. */
enum status open_input(input *in, const char *path);
enum status decode_input(input *in, const char *encoding);
enum status close_input(input *in);

/* ---- Output and messages ---- */

typedef struct output {
    const char *name;
    int fd, error;
} output;

/* A libjson_sink for an output. */
bool write_output(void *out, const char *data, size_t size);

/* Reports a write that failed, if one did. */
enum status check_output(const output *out);

/* Prints "ljson: ..." on standard error, and returns TROUBLE. */
enum status complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

typedef struct report {
    char text[2048];
} report;

/* "FILE:LINE:COLUMN: message (hint)", `note`, and the excerpt with a caret. */
report describe_error(const arguments *a, const char *name, const libjson_error *error,
                      const char *note);

/* Prints that, and returns the status that the error deserves. */
enum status report_error(const arguments *a, const char *name, const libjson_error *error);

#endif
