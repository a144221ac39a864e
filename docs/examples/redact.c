/* A log filter for an event loop: reads a non-blocking pipe, hides a field, and writes records on.
 */
#include <fcntl.h>
#include <libjson/json.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

static bool pass_on(libjson_writer *writer, const libjson_record *record) {
    if (record->error) {
        const char *reason = libjson_status_text(record->error->code); /* quotes no secret */
        (void)fprintf(stderr, "line %zu: %s\n", record->error->line, reason);
        return true;
    }
    libjson_value value = record->value;
    const char *secret = "/user/password";
    if (libjson_kind_of(libjson_get_pointer(value, secret)) != LIBJSON_UNDEFINED &&
        libjson_set_pointer(record->doc, &value, secret, libjson_string(record->doc, "***")))
        return false;
    return libjson_stringify(writer, value, NULL) == LIBJSON_OK &&
           puts(libjson_writer_text(writer, NULL)) >= 0;
}

int main(void) {
    fcntl(STDIN_FILENO, F_SETFL, fcntl(STDIN_FILENO, F_GETFL) | O_NONBLOCK);
    libjson_writer *writer = libjson_writer_new(NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    /* A look-up finds only the last of a repeated key, which could hide a secret. */
    libjson_stream_options options = {.parse.flags = LIBJSON_REJECT_REPEATED_KEYS};
    libjson_stream_open_fd(stream, STDIN_FILENO, &options);

    const libjson_record *record;
    libjson_status status;
    do {
        poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, -1); /* your event loop */
        do
            status = libjson_stream_next(stream, &record);
        while (status == LIBJSON_OK && pass_on(writer, record));
    } while (fflush(stdout) == 0 && status == LIBJSON_NEED_INPUT);

    libjson_stream_free(stream);
    libjson_writer_free(writer);
    return status != LIBJSON_END || ferror(stdout);
}
