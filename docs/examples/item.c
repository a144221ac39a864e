#include <libjson/struct.h>
#include <stdio.h>
#include <string.h>

typedef struct item {
    const char *sku;
    uint32_t count;
} item;

static const libjson_field item_fields[] = {LIBJSON_FIELD(item, sku), LIBJSON_FIELD(item, count)};
static const libjson_struct item_struct = LIBJSON_STRUCT(item, item_fields);

int main(void) {
    const char *text = "{\"count\": 2, \"sku\": \"tea\"}";
    libjson_binding *items = libjson_binding_new(NULL, &item_struct, NULL);
    libjson_doc *doc = libjson_doc_new(NULL); /* owns the strings of the struct */
    libjson_writer *writer = libjson_writer_new(NULL);

    item it;
    if (libjson_parse_struct(doc, text, strlen(text), items, &it, NULL) == LIBJSON_OK) {
        it.count++;
        if (libjson_stringify_struct(writer, items, &it, NULL) == LIBJSON_OK)
            puts(libjson_writer_text(writer, NULL));
    } else {
        puts(libjson_doc_error(doc)->message);
    }

    libjson_writer_free(writer);
    libjson_doc_free(doc);
    libjson_binding_free(items);
}
