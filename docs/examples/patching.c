/* Answers PATCH requests, and writes the result in the form that is signed. */
#include <libjson/patch.h>
#include <stdio.h>
#include <string.h>

static void answer(libjson_doc *request, libjson_writer *writer, libjson_value stored,
                   const char *body) {
    if (libjson_parse(request, body, strlen(body), NULL) != LIBJSON_OK) {
        printf("400 %s\n", libjson_doc_error(request)->message);
        return;
    }
    libjson_value result = libjson_patch(request, stored, libjson_root(request), NULL);
    if (libjson_status_of(result))
        printf("409 %s\n", libjson_doc_error(request)->message);
    else if (libjson_stringify(writer, result,
                               &(libjson_write_options){.flags = LIBJSON_CANONICAL}))
        printf("422 %s\n", libjson_writer_error(writer)->message);
    else
        printf("200 %s\n", libjson_writer_text(writer, NULL));
}

int main(void) {
    const char text[] = "{\"tags\": [\"new\"], \"price\": 4.50}";
    libjson_doc *stored = libjson_doc_new(NULL), *request = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    libjson_parse(stored, text, sizeof text - 1, NULL);
    answer(request, writer, libjson_root(stored),
           "[{\"op\":\"add\",\"path\":\"/tags/-\",\"value\":\"sale\"}]");
    answer(request, writer, libjson_root(stored), "[{\"op\":\"remove\",\"path\":\"/tags/7\"}]");
    libjson_writer_free(writer);
    libjson_doc_free(request);
    libjson_doc_free(stored);
}
