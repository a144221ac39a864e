/* What the files of ljson share. */
#ifndef LJSON_CLI_H
#define LJSON_CLI_H

#include "system.h"

#include <libjson/columns.h>
#include <libjson/patch.h>
#include <libjson/schema.h>

/* Exit statuses. Where there are several outcomes, the highest counts. */
enum status { FINE = 0, INVALID = 1, TROUBLE = 2 };

static inline enum status worse(enum status a, enum status b) {
    return a > b ? a : b;
}

enum command {
    FORMAT = 1,
    MINIFY = 2,
    CHECK = 4,
    GET = 8,
    QUERY = 16,
    PATCH = 32,
    MERGE = 64,
    LINES = 128,
    FIELDS = 256,
    SCHEMA = 512,
    STRUCTS = 1024,
    KERNELS = 2048,

    LOGS = LINES | FIELDS | SCHEMA
};

enum colour { COLOUR_AUTO, COLOUR_ALWAYS, COLOUR_NEVER };

typedef struct arguments {
    enum command command;
    const char **operands, **unwraps, **byte_arrays, **fields, **refs;
    const char **selects; /* the pointers of --select, or else those of --field */
    size_t operand_count, unwrap_count, byte_array_count, field_count, ref_count, select_count;
    bool help;

    libjson_parse_options parse;
    const char *encoding;
    libjson_write_options write;
    const char *keys;
    bool raw, has_indent, in_place, paths;
    enum colour colour;
    libjson_query_options query;
    libjson_patch_options patch;
    const char *schema_file;
    libjson_schema_options schema;
    const char *type_name;
    uint32_t header_flags;

    libjson_framing framing;
    libjson_reshaping reshaping; /* but for its two lists */
    bool count, has_range, follow, to_table;
    libjson_table_format table_format;
    size_t threads;
    uint64_t range_start, range_end;
    const char *rejects, *array_at, *where, *checkpoint;
} arguments;

/* Reads what follows the command's name, which is `argv[0]`. The six lists have room for `argc`
 * each. */
enum status read_arguments(arguments *a, int argc, char **argv);

/* Whether --indent-with has more than white space, so that what is written is no JSON. */
bool has_odd_indent(const arguments *a);

/* Whether the writer may refuse a valid value. If so, even --count must write each record. */
static inline bool may_refuse_values(const arguments *a) {
    return a->write.flags & (LIBJSON_CANONICAL | LIBJSON_REJECT_ROUNDING);
}

enum status run_document_command(arguments *a);
enum status run_lines(arguments *a);

/* Compiles the JSONPath of query, or the filter of lines. If it returns NULL, it has said why. */
libjson_query *compile_query(const arguments *a, const char *text);

/* Compiles that of --schema. If it returns NULL, it has said why. */
libjson_schema *load_schema(const arguments *a);
enum status run_structs(const arguments *a);

/* ---- Output and messages ---- */

typedef struct output {
    const char *name;
    int fd, error;

    bool is_buffered;
    buffer held;
    int echo_fd; /* the same file, to be read: see expect_echo */
    uint64_t echo_at, echo_left;
} output;

/* A libjson_sink for an output. */
bool write_output(void *out, const char *data, size_t size);

bool flush_output(output *out);
void end_buffering(output *out);

/* Says that the file had this size at a checkpoint. What it has after that is not written again. */
void expect_echo(output *out, uint64_t size);

/* Reports a write that failed, if one did. */
enum status check_output(const output *out);

/* Prints "ljson: ..." on standard error, and returns TROUBLE. */
#if defined(__MINGW32__) && !defined(__clang__) /* there "printf" means Microsoft's old dialect */
__attribute__((format(gnu_printf, 1, 2)))
#else
__attribute__((format(printf, 1, 2)))
#endif
enum status
complain(const char *format, ...);

typedef struct report {
    char text[2560];
} report;

/* "FILE:LINE:COLUMN: message (hint)", `note`, and the excerpt with a caret. */
report describe_error(const arguments *a, const char *name, const libjson_error *error,
                      const char *note);

/* That of a file is shown from the file's name on. */
const char *short_uri(const char *uri);

/* Only "message (hint)". */
report describe_reason(const arguments *a, const libjson_error *error);

/* Prints what describe_error gives for this error and for those after it, and returns the status
 * that they deserve. */
enum status report_error(const arguments *a, const char *name, const libjson_error *error);

#endif
