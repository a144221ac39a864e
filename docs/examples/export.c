/* Reads an export of any size, such as {"files": {...}, "users": [...]}, and lists its users. */
#include <libjson/json.h>
#include <stdio.h>
#include <string.h>

static bool is_key(const libjson_event *event, const char *name) {
    const char *key;
    return event->kind == LIBJSON_EVENT_KEY && libjson_as_string(event->value, &key, NULL) &&
           strcmp(key, name) == 0;
}

int main(void) {
    libjson_stream *stream = libjson_stream_new(NULL);
    const libjson_stream_options options = {.events = LIBJSON_EVENTS_OF_ONE_VALUE};
    libjson_stream_open_fd(stream, fileno(stdin), &options);

    const libjson_event *event;
    libjson_status status;
    while ((status = libjson_stream_next_event(stream, &event)) == LIBJSON_OK) {
        const char *name;
        if (event->depth == 1 && event->kind == LIBJSON_EVENT_KEY && !is_key(event, "users"))
            libjson_stream_skip(stream);
        else if (event->depth == 2 && event->kind == LIBJSON_EVENT_BEGIN_OBJECT)
            libjson_stream_take(stream); /* the next event has all of it */
        else if (libjson_as_string(libjson_get(event->value, "name"), &name, NULL))
            printf("%s is %s\n", libjson_stream_path(stream), name);
    }
    if (status != LIBJSON_END)
        (void)fprintf(stderr, "%s\n", libjson_stream_error(stream)->message);
    libjson_stream_free(stream);
    return status != LIBJSON_END;
}
