/* Learns the columns of a log, and then takes its records as batches of Arrow. */
#include <inttypes.h>
#include <libjson/columns.h>
#include <stdio.h>

/* In place of this, hand the batches to DuckDB, to Arrow's libraries or to libjson_columns_write.
 */
static void show(struct ArrowArrayStream *batches) {
    struct ArrowSchema schema;
    struct ArrowArray batch;
    if (batches->get_schema(batches, &schema) == 0) {
        for (; batches->get_next(batches, &batch) == 0 && batch.release; batch.release(&batch))
            for (int64_t i = 0; i < batch.n_children; i++)
                printf("%s: %" PRId64 " of %" PRId64 " are null\n", schema.children[i]->name,
                       batch.children[i]->null_count, batch.length);
        schema.release(&schema);
    }
    batches->release(batches);
}

int main(int argc, char **argv) {
    const char *path = argc > 1 ? argv[1] : "app.log";
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_survey *survey = libjson_survey_new(NULL);
    struct ArrowArrayStream batches;
    if (!libjson_stream_open_file(stream, path, NULL) &&
        !libjson_survey_read(survey, stream, NULL) &&
        !libjson_stream_open_file(stream, path, NULL) &&
        !libjson_columns_open(&batches, stream, &(libjson_columns_options){.survey = survey}))
        show(&batches);

    const libjson_error *error = libjson_stream_error(stream);
    const bool has_failed = error->code != LIBJSON_OK;
    if (has_failed)
        (void)fprintf(stderr, "%s:%zu: %s\n", path, error->line, error->message);
    libjson_survey_free(survey);
    libjson_stream_free(stream);
    return has_failed;
}
