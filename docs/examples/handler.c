/* A request handler: reads an order, and answers with its total. */
#include <libjson/json.h>
#include <stdio.h>
#include <string.h>

static void write_error(libjson_writer *out, const char *message) {
    libjson_write_key(out, "error");
    libjson_write_string(out, message);
}

static void write_total(libjson_writer *out, libjson_value order) {
    double total = 0, price;
    int64_t count;
    libjson_value items = libjson_get(order, "items"), item;
    if (libjson_kind_of(items) != LIBJSON_ARRAY) { /* any other value would seem to be empty */
        write_error(out, "an order needs an array of items");
        return;
    }
    for (libjson_iter it = libjson_iterate(items); libjson_next(&it, NULL, &item);) {
        if (!libjson_as_double(libjson_get(item, "price"), &price) ||
            !libjson_as_int64(libjson_get(item, "count"), &count)) {
            write_error(out, "an item needs a price and a whole count");
            return;
        }
        total += price * (double)count;
    }
    libjson_write_key(out, "id");
    libjson_write_value(out, libjson_get(order, "id")); /* left out if there is none */
    libjson_write_key(out, "total");
    libjson_write_value(out, libjson_double(total));
}

/* Keep `doc` and `out` from one request to the next, and nothing is allocated. */
static const char *handle(libjson_doc *doc, libjson_writer *out, const char *request) {
    const libjson_parse_options limits = {.max_depth = 16, .max_size = 1 << 20};
    libjson_write_start(out, NULL);
    libjson_write_begin_object(out);
    if (libjson_parse(doc, request, strlen(request), &limits) == LIBJSON_OK)
        write_total(out, libjson_root(doc));
    else
        write_error(out, libjson_doc_error(doc)->message);
    libjson_write_end_object(out);
    return libjson_write_finish(out) == LIBJSON_OK ? libjson_writer_text(out, NULL) : "null";
}

int main(void) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *out = libjson_writer_new(NULL);
    puts(handle(doc, out, "{\"id\":9007199254740993,\"items\":[{\"price\":2.5,\"count\":3}]}"));
    puts(handle(doc, out, "{\"items\":[{\"price\":2.5,\"count\":0.5}]}"));
    puts(handle(doc, out, "{\"items\":\"oops\"}"));
    puts(handle(doc, out, "{\"items\":"));
    libjson_writer_free(out);
    libjson_doc_free(doc);
}
