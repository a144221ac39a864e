/* Checks each line against the schema in an OpenAPI file, on its way into a struct.
 * usage: checked_orders api.json */
#include "order.h"

#include <libjson/extra.h>
#include <libjson/schema.h>
#include <stdio.h>
#include <string.h>

static libjson_schema *load_schema(libjson_doc *doc, const char *path) {
    const libjson_schema_options options = {
        .regex = libjson_pcre2(),
        .pointer = "/components/schemas/Order",
        .path = path,
        .max_errors = 10,
    };
    libjson_parse_file(doc, path, NULL);
    return libjson_schema_new(doc, libjson_root(doc), &options);
}

static void handle(libjson_doc *doc, const libjson_schema *schema, const libjson_binding *orders,
                   const char *body) {
    const libjson_parse_options options = {.schema = libjson_required_schema(schema)};
    order o;
    if (libjson_parse_struct(doc, body, strlen(body), orders, &o, &options) == LIBJSON_OK) {
        const bool is_urgent = o.has_shipping && o.shipping == ORDER_SHIPPING_EXPRESS;
        printf("200 %d of %s%s\n", (int)o.count, o.sku.data, is_urgent ? ", at once" : "");
        return;
    }
    for (const libjson_error *error = libjson_doc_error(doc); error; error = error->next)
        printf("422 at '%s': %s\n", error->path, error->message);
}

int main(int argc, char **argv) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_binding *orders = libjson_binding_new(NULL, &order_struct, NULL);
    libjson_schema *schema = load_schema(doc, argc > 1 ? argv[1] : "api.json");
    if (!schema)
        (void)fprintf(stderr, "%s %s\n", libjson_doc_error(doc)->schema_path,
                      libjson_doc_error(doc)->message);
    for (char body[4096]; schema && fgets(body, sizeof body, stdin);)
        handle(doc, schema, orders, body);

    const int status = !schema;
    libjson_schema_free(schema);
    libjson_binding_free(orders);
    libjson_doc_free(doc);
    return status;
}
