/* Checks each line against the schema in an OpenAPI file, on its way into a struct.
 * usage: checked_orders api.json */
#include <libjson/extra.h>
#include <libjson/schema.h>
#include <libjson/struct.h>
#include <stdio.h>
#include <string.h>

typedef struct order {
    const char *sku;
    uint32_t count;
} order;

static const libjson_field order_fields[] = {LIBJSON_FIELD(order, sku),
                                             LIBJSON_FIELD(order, count)};
static const libjson_struct order_struct = LIBJSON_STRUCT(order, order_fields);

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
        printf("200 %u of %s\n", (unsigned)o.count, o.sku);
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
