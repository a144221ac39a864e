#include <libjson/json.h>
#include <stdio.h>

int main(void) {
    const char text[] = "{\"id\": 9007199254740993, \"user\": {\"name\": \"Ada\"}}", *name;
    libjson_doc *doc = libjson_doc_new(NULL);
    if (libjson_parse(doc, text, sizeof text - 1, NULL) != LIBJSON_OK)
        puts(libjson_doc_error(doc)->message);
    else if (libjson_as_string(libjson_get_pointer(libjson_root(doc), "/user/name"), &name, NULL))
        printf("Hello, %s\n", name);
    libjson_doc_free(doc);
}
