/* Parses the file that it is given, and writes it. Valid as C99 and as C++11. With WITH_OTHERS, the
 * text then goes through json-c and jansson in the same process. */
#include <libjson/json.h>
#include <stdio.h>
#include <string.h>

#ifdef WITH_OTHERS
const char *through_json_c(const char *text);
const char *through_jansson(const char *text);
#else
#define through_json_c(text) (text)
#define through_jansson(text) (text)
#endif

int main(int argc, char **argv) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    bool done = argc == 2 && strcmp(libjson_version(), LIBJSON_VERSION) == 0 &&
                libjson_parse_file(doc, argv[1], NULL) == LIBJSON_OK &&
                libjson_stringify(writer, libjson_root(doc), NULL) == LIBJSON_OK;
    libjson_iter it = libjson_iterate(libjson_root(doc));
    if (done && libjson_next(&it, NULL, NULL))
        puts(through_jansson(through_json_c(libjson_writer_text(writer, NULL))));
    libjson_writer_free(writer);
    libjson_doc_free(doc);
    return !done;
}
