/* A log shipper. It reads a text log from standard input, and keeps the records that pass a filter:
 *
 *     shipper '@.status >= 500' < service.log
 *
 * In each one it renames "msg" to "message", removes "password", and adds the text before the
 * record as "prefix". It writes them to standard output in batches, one JSON array on each line.
 * Bad records are reported on standard error. */
#include <libjson/query.h>

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum { BATCH_SIZE = 3 }; /* small, so that a short log has several batches */

/* A record is valid only until the next is read, so a batch is held as text, and not as values. */
typedef struct batch {
    libjson_writer *writer;
    size_t count;
} batch;

static libjson_status flush(batch *b) {
    if (b->count == 0)
        return LIBJSON_OK;
    b->count = 0;
    libjson_write_end_array(b->writer);
    libjson_status status = libjson_write_finish(b->writer);
    if (status != LIBJSON_OK)
        return status;
    if (puts(libjson_writer_text(b->writer, NULL)) == EOF || fflush(stdout) == EOF)
        return LIBJSON_ERROR_IO;
    return LIBJSON_OK;
}

static libjson_status add(batch *b, libjson_value event) {
    if (b->count++ == 0) {
        libjson_write_start(b->writer, NULL);
        libjson_write_begin_array(b->writer);
    }
    libjson_status status = libjson_write_value(b->writer, event); /* or an earlier call's error */
    return status == LIBJSON_OK && b->count == BATCH_SIZE ? flush(b) : status;
}

/* A record need not have the member that is to be renamed or removed. */
static libjson_status if_present(libjson_status status) {
    return status == LIBJSON_ERROR_NOT_FOUND ? LIBJSON_OK : status;
}

static libjson_status ship(batch *b, const libjson_record *record) {
    libjson_value event = libjson_edit(record->doc, record->value);
    libjson_status status = if_present(libjson_rename(event, "msg", "message"));
    if (status == LIBJSON_OK)
        status = if_present(libjson_remove(event, "password"));
    if (status == LIBJSON_OK && record->prefix_length > 0) {
        /* The prefix is not JSON, so nothing has checked that it is UTF-8. */
        libjson_value prefix =
            libjson_mended_string_n(record->doc, record->prefix, record->prefix_length);
        status = libjson_set(event, "prefix", prefix);
    }
    return status == LIBJSON_OK ? add(b, event) : status;
}

static libjson_status ship_all(libjson_stream *stream, batch *b, const libjson_query *filter) {
    const libjson_stream_options options = {.framing = LIBJSON_FRAMING_MIXED,
                                            .where = libjson_required_filter(filter)};
    libjson_status status = libjson_stream_open_fd(stream, STDIN_FILENO, &options);
    while (status == LIBJSON_OK) {
        const libjson_record *record;
        status = libjson_stream_next(stream, &record);
        if (status != LIBJSON_OK) {
            libjson_status flushed = flush(b); /* even after a failed read */
            return status == LIBJSON_END ? flushed : status;
        }
        /* A bad record may hold the secret, and the error's message may quote it. */
        if (record->error)
            (void)fprintf(stderr, "line %" PRIu64 ": %s\n", record->line,
                          libjson_status_text(record->error->code));
        else
            status = ship(b, record);
    }
    return status;
}

/* Returns NULL, and says why, if the filter is wrong. */
static libjson_query *compile(const char *text) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_query *filter = libjson_filter_new(doc, text, NULL);
    if (!filter) {
        const libjson_error *error = libjson_doc_error(doc);
        (void)fprintf(stderr, "shipper: column %zu of the filter: %s\n", error->column,
                      error->message);
    }
    libjson_doc_free(doc);
    return filter;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        (void)fputs("usage: shipper FILTER < LOG\n", stderr);
        return 2;
    }
    libjson_query *filter = compile(argv[1]);
    if (!filter)
        return 2;

    libjson_stream *stream = libjson_stream_new(NULL);
    batch b = {.writer = libjson_writer_new(NULL)};
    libjson_status status = ship_all(stream, &b, filter);
    if (status != LIBJSON_OK)
        (void)fprintf(stderr, "shipper: %s\n", libjson_status_text(status));

    libjson_writer_free(b.writer);
    libjson_stream_free(stream);
    libjson_query_free(filter);
    return status == LIBJSON_OK ? 0 : 1;
}
