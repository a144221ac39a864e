/* Picks two fields from each record on four threads, and prints the slow requests in input order.
 */
#include <libjson/json.h>
#include <stdio.h>

static bool print(void *file, const char *data, size_t size) {
    return fwrite(data, 1, size, file) == size;
}

static bool handle(void *user, const libjson_record *record) {
    const char *url;
    size_t length;
    double milliseconds;
    if (!libjson_as_string(libjson_get_at(record->value, 0), &url, &length) ||
        !libjson_as_double(libjson_get_at(record->value, 1), &milliseconds) || milliseconds < 100)
        return true;
    return libjson_emit(record, print, user, url, length) &&
           libjson_emit(record, print, user, "\n", 1);
}

int main(void) {
    libjson_picker *picker =
        libjson_picker_new(NULL, (const char *[]){"/url", "/time/ms"}, 2, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_fd(stream, fileno(stdin),
                           &(libjson_stream_options){.parse.picker = picker});
    bool done = picker && libjson_stream_run(stream, 4, handle, stdout) == LIBJSON_OK;
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    return !done;
}
