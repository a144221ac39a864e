/* A config reader: reads a file that a person wrote, changes one setting, and prints the result. */
#include <libjson/json.h>
#include <stdio.h>

static bool update(libjson_doc *doc, libjson_writer *writer, const char *path) {
    const libjson_parse_options lenient = {.flags = LIBJSON_JSON5 | LIBJSON_REJECT_REPEATED_KEYS};
    if (libjson_parse_file(doc, path, &lenient) != LIBJSON_OK) {
        const libjson_error *error = libjson_doc_error(doc);
        (void)fprintf(stderr, "%s:%zu:%zu: %s\n", path, error->line, error->column, error->message);
        return false;
    }
    libjson_value config = libjson_root(doc);
    int64_t port = 8080; /* unless the file has one */
    libjson_value given = libjson_get_pointer(config, "/server/port");
    if (libjson_kind_of(given) != LIBJSON_UNDEFINED &&
        (!libjson_as_int64(given, &port) || port < 1 || port > 65534)) {
        (void)fprintf(stderr, "%s: /server/port must be from 1 to 65534\n", path);
        return false;
    }

    libjson_status status =
        libjson_set_pointer(doc, &config, "/server/port", libjson_int64(port + 1));
    if (status == LIBJSON_OK)
        status = libjson_stringify(writer, config, &(libjson_write_options){.indent = 2});
    puts(status == LIBJSON_OK ? libjson_writer_text(writer, NULL) : libjson_status_text(status));
    return status == LIBJSON_OK;
}

int main(int argc, char **argv) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    bool done = update(doc, writer, argc > 1 ? argv[1] : "/dev/stdin");
    libjson_writer_free(writer);
    libjson_doc_free(doc);
    return !done;
}
