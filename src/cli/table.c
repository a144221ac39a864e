/* ljson lines --to, ljson fields and ljson schema. The library reads all the files as one. A result
 * is whole only if each was read to its end. */
#include "fields.h"
#include "lines.h"

#include <inttypes.h>
#include <string.h>

typedef struct reading {
    job *j;
    size_t next;
    bool is_open;
    enum status status;
} reading;

static libjson_value take(void *user, const libjson_record *record) {
    return take_for_table(((reading *)user)->j, record);
}

static void close_log(reading *r) {
    if (r->is_open)
        r->status = worse(r->status, end_log(r->j));
    r->is_open = false;
}

static libjson_status open_next_log(void *user, libjson_stream *stream) {
    reading *r = user;
    (void)stream;
    close_log(r);
    if (r->status == TROUBLE || r->j->is_damaged)
        return LIBJSON_ERROR_CALLBACK;
    if (r->next == r->j->a->operand_count)
        return LIBJSON_END;
    r->status = worse(r->status, begin_log(r->j, r->j->a->operands[r->next++]));
    return (r->is_open = r->status != TROUBLE) ? LIBJSON_OK : LIBJSON_ERROR_CALLBACK;
}

static libjson_columns_options options_for(reading *r) {
    return (libjson_columns_options){
        .threads = r->j->a->threads, .take = take, .open_next = open_next_log, .user = r};
}

/* Returns whether all the input was read. If not, the status is not that of a few bad records. */
static bool end_reading(reading *r, libjson_status outcome) {
    const libjson_error *error = libjson_stream_error(r->j->stream);
    const bool was_named =
        !r->j->is_quiet && outcome != LIBJSON_ERROR_SHAPE && outcome != LIBJSON_ERROR_SIZE;
    close_log(r);
    if (!outcome)
        return true;
    if (error->line && r->status != TROUBLE && !was_named)
        report_error(r->j->a, r->j->in.name, error);
    else if (!r->status)
        complain("%s", error->message);
    r->status = r->j->out.error
                    ? TROUBLE
                    : complain("the input was not read to its end, so there is no whole result");
    return false;
}

static bool survey_logs(reading *r, libjson_survey *survey) {
    const libjson_columns_options options = options_for(r);
    return !open_next_log(r, NULL) &&
           end_reading(r, libjson_survey_read(survey, r->j->stream, &options));
}

/* ---- Tables ---- */

/* As for a bare string, nothing is written that the terminal would act on. */
static bool write_for_terminal(void *out, const char *data, size_t size) {
    size_t start = 0;
    for (size_t at = 0; at < size; at++) {
        const unsigned char byte = (unsigned char)data[at];
        const bool is_c1 = byte == 0xC2 && at + 1 < size && (unsigned char)data[at + 1] < 0xA0;
        if (is_c1 || byte == 0x7F || (byte < ' ' && byte != '\n' && byte != '\t')) {
            write_output(out, data + start, at - start);
            write_output(out, "\xEF\xBF\xBD", byte == '\r' ? 0 : 3);
            start = (at += is_c1) + 1;
        }
    }
    return write_output(out, data + start, size - start);
}

static bool can_read_twice(const arguments *a) {
    for (size_t i = 0; i < a->operand_count; i++) {
        const file_facts file = facts_at(a->operands[i]);
        if (is_standard_input(a->operands[i]) || (file.exists && !file.is_regular))
            return false;
    }
    return true;
}

static enum status fill_table(job *j, const libjson_survey *survey, const libjson_schema *schema) {
    reading r = {.j = j};
    libjson_columns_options options = options_for(&r);
    options.survey = survey;
    options.schema = schema;
    /* That is quicker. But a filter comes after the schema, and only the stream can give the
     * rejects of other framings just as they were. */
    options.validates = j->columns_validate =
        schema && !j->filter && j->a->framing == LIBJSON_FRAMING_LINES;
    struct ArrowArrayStream batches;
    if (open_next_log(&r, NULL))
        return r.status;
    libjson_status status = libjson_columns_open(&batches, j->stream, &options);
    if (!status)
        status = libjson_columns_write(&batches, j->a->table_format,
                                       j->style.to_terminal ? write_for_terminal : write_output,
                                       &j->out);
    end_reading(&r, status);
    return r.status;
}

static void warn_of_mixed_records(const arguments *a, const libjson_survey *survey) {
    libjson_doc *doc = libjson_doc_new(NULL);
    const libjson_value kinds = libjson_get_pointer(libjson_survey_fields(doc, survey), "/0/kinds");
    libjson_iter all = libjson_iterate(kinds);
    libjson_value first;
    uint64_t file, line;
    if (libjson_size(kinds) > 1 && libjson_size(libjson_get(kinds, "object")) &&
        libjson_next(&all, NULL, &first) && libjson_as_uint64(libjson_get(first, "input"), &file) &&
        libjson_as_uint64(libjson_get(first, "line"), &line))
        complain("warning: %s:%" PRIu64 ": this record is no object, so there is just one column; "
                 "--schema can set such records aside",
                 a->operands[(size_t)file], line);
    libjson_doc_free(doc);
}

enum status write_table(job *j) {
    const arguments *a = j->a;
    if (a->table_format == LIBJSON_TABLE_ARROW && is_terminal(STANDARD_OUTPUT))
        return complain("--to arrow is binary, so send it to a file or a pipe");
    /* A schema is that of the records, and not of what is picked from them. */
    const libjson_schema *schema = a->select_count ? NULL : a->parse.schema;
    if (schema || !can_read_twice(a))
        return fill_table(j, NULL, schema);
    libjson_survey *survey = libjson_survey_new(NULL);
    reading r = {.j = j};
    j->is_quiet = j->progress.is_learning = true;
    const bool is_learned = survey_logs(&r, survey);
    j->is_quiet = j->progress.is_learning = false;
    if (is_learned)
        warn_of_mixed_records(a, survey);
    const enum status status = is_learned ? fill_table(j, survey, NULL) : r.status;
    libjson_survey_free(survey);
    return status;
}

/* ---- Descriptions ---- */

static enum status print_description(job *j, libjson_doc *doc, const libjson_survey *survey) {
    const libjson_value value =
        (j->a->command == FIELDS ? libjson_survey_fields : libjson_survey_schema)(doc, survey);
    if (libjson_status_of(value))
        return complain("out of memory");
    if (j->a->command == FIELDS)
        return print_fields(j->a, value, j->tallies->workbench.writer, &j->out);
    const libjson_status status =
        print_value(&j->style, j->tallies->workbench.writer, value, write_output, &j->out);
    return status && status != LIBJSON_ERROR_IO
               ? complain("%s", libjson_writer_error(j->tallies->workbench.writer)->message)
               : FINE;
}

enum status describe_logs(job *j) {
    libjson_survey *survey = libjson_survey_new(NULL);
    libjson_doc *doc = libjson_doc_new(NULL);
    reading r = {.j = j};
    if (survey_logs(&r, survey))
        r.status = worse(r.status, print_description(j, doc, survey));
    libjson_doc_free(doc);
    libjson_survey_free(survey);
    return r.status;
}
