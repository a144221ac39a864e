/* Asks a document questions in JSONPath, and filters a log. */
#include <libjson/extra.h>
#include <stdio.h>
#include <string.h>

static bool list_matches(libjson_doc *doc, const char *path) {
    const libjson_query_options options = {.regex = libjson_pcre2(), .max_work = 1000000};
    libjson_query *query = libjson_query_new(doc, path, &options);
    if (!query) {
        const libjson_error *error = libjson_doc_error(doc);
        printf("column %zu: %s\n", error->column, error->message);
        return false;
    }

    libjson_search *search = libjson_search_new(NULL);
    libjson_search_start(search, query, libjson_root(doc));
    libjson_value match;
    libjson_status status;
    const char *title, *where;
    while ((status = libjson_search_next(search, &match)) == LIBJSON_OK)
        if (libjson_as_string(match, &title, NULL) && (where = libjson_search_path(search, NULL)))
            printf("%s is %s\n", where, title);
    libjson_search_free(search);
    libjson_query_free(query);
    return status == LIBJSON_END;
}

static void list_failures(libjson_doc *doc, const char *log) {
    libjson_query *filter = libjson_filter_new(doc, "@.status >= 500", NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_buffer(stream, log, strlen(log),
                               &(libjson_stream_options){.where = libjson_required_filter(filter)});
    const libjson_record *record;
    while (libjson_stream_next(stream, &record) == LIBJSON_OK)
        printf("%.*s\n", (int)record->raw_length, record->raw);
    libjson_stream_free(stream);
    libjson_query_free(filter);
}

int main(void) {
    const char text[] =
        "{\"books\": [{\"title\": \"Moby Dick\", \"price\": 8.99},"
        "{\"title\": \"Middlemarch\", \"price\": 12}, {\"title\": \"Emma\", \"price\": 5}]}";
    libjson_doc *doc = libjson_doc_new(NULL);
    const bool done = libjson_parse(doc, text, sizeof text - 1, NULL) == LIBJSON_OK &&
                      list_matches(doc, "$.books[?@.price < 10 && match(@.title, 'M.*')].title") &&
                      !list_matches(doc, "$.books[?@.price = 10]");
    list_failures(doc, "{\"status\":200}\n{\"status\":503}\n");
    libjson_doc_free(doc);
    return !done;
}
