/* Shows a language model's answer while it is being written. Server-sent events bring the pieces of
 * its JSON text, as in: data: {"partial_json":"{\"city\": \"Os"} */
#include <libjson/json.h>
#include <stdio.h>
#include <string.h>

static void show(libjson_doc *doc, const char *text, size_t length) {
    const libjson_parse_options options = {.flags = LIBJSON_ALLOW_TRUNCATED};
    const char *city;
    if (libjson_parse(doc, text, length, &options) == LIBJSON_OK &&
        libjson_as_string(libjson_get(libjson_root(doc), "city"), &city, NULL))
        printf("%s%s\n", city, libjson_is_cut(doc) ? "..." : "");
}

int main(void) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_fd(stream, fileno(stdin),
                           &(libjson_stream_options){.framing = LIBJSON_FRAMING_SSE});
    char answer[4096];
    size_t used = 0;
    const libjson_record *record;
    libjson_status status;
    while ((status = libjson_stream_next(stream, &record)) == LIBJSON_OK && !record->error) {
        const char *piece;
        size_t length;
        if (!libjson_as_string(libjson_get(record->value, "partial_json"), &piece, &length))
            continue;
        if (length > sizeof answer - used)
            break;
        memcpy(answer + used, piece, length);
        show(doc, answer, used += length);
    }
    libjson_stream_free(stream);
    libjson_doc_free(doc);
    return status != LIBJSON_END;
}
