/* Picks two fields from each record on four threads, and prints the slow requests in input
 * order. */
#include <inttypes.h>
#include <libjson/json.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

static bool print(void *file, const char *data, size_t size) {
    return fwrite(data, 1, size, file) == size;
}

static atomic_bool saw_bad_record;

static bool complain(const libjson_record *record, const char *message) {
    char line[320];
    (void)snprintf(line, sizeof line, "line %" PRIu64 ": %s\n", record->line, message);
    saw_bad_record = true;
    return libjson_emit(record, print, stderr, line, strlen(line));
}

static bool handle(void *user, const libjson_record *record) {
    const char *url;
    size_t length;
    double milliseconds;
    if (record->error)
        return complain(record, record->error->message);
    if (!libjson_as_string(libjson_get_at(record->value, 0), &url, &length) ||
        !libjson_as_double(libjson_get_at(record->value, 1), &milliseconds))
        return complain(record, "a request needs a url and a time");
    return milliseconds < 100 || (libjson_emit(record, print, user, url, length) &&
                                  libjson_emit(record, print, user, "\n", 1));
}

int main(void) {
    libjson_picker *picker =
        libjson_picker_new(NULL, (const char *[]){"/url", "/time/ms"}, 2, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_fd(
        stream, fileno(stdin),
        &(libjson_stream_options){.parse.picker = libjson_required_picker(picker)});
    bool done = libjson_stream_run(stream, 4, handle, stdout) == LIBJSON_OK;
    if (!done)
        (void)fprintf(stderr, "%s\n", libjson_stream_error(stream)->message);
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    return !done || saw_bad_record || fflush(stdout) != 0;
}
