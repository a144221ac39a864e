/* An order service: reads each line of standard input as an order, and answers with a receipt. */
#include <libjson/struct.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef enum speed { STANDARD, EXPRESS } speed;

typedef struct address {
    const char *city;
    char country[3];
} address;

typedef struct item {
    libjson_text sku;
    uint32_t count;
    float price;
} item;

typedef struct order {
    uint64_t id;
    libjson_time placed;
    speed shipping;
    address ship_to;
    item *items;
    size_t item_count;
} order;

typedef struct receipt {
    uint64_t id;
    double total;
    const char *error, *path;
    bool has_id, has_total;
} receipt;

static const libjson_name speeds[] = {{"standard", STANDARD}, {"express", EXPRESS}};

static const libjson_field address_fields[] = {
    LIBJSON_FIELD(address, city),
    LIBJSON_FIELD(address, country),
};
static const libjson_struct address_struct = LIBJSON_STRUCT(address, address_fields);

static const libjson_field item_fields[] = {
    LIBJSON_FIELD(item, sku),
    LIBJSON_FIELD(item, count, .default_json = "1"),
    LIBJSON_FIELD(item, price, .key = "unit-price"),
};
static const libjson_struct item_struct = LIBJSON_STRUCT(item, item_fields);

static const libjson_field order_fields[] = {
    LIBJSON_FIELD(order, id),
    LIBJSON_FIELD(order, placed),
    LIBJSON_FIELD(order, shipping, .names = LIBJSON_NAMES(speeds), .optional = true),
    LIBJSON_FIELD(order, ship_to, .of = &address_struct),
    LIBJSON_LIST(order, items, item_count, .of = &item_struct),
};
static const libjson_struct order_struct = LIBJSON_STRUCT(order, order_fields);

static const libjson_field receipt_fields[] = {
    LIBJSON_FIELD(receipt, id, .present = LIBJSON_PRESENT(receipt, has_id)),
    LIBJSON_FIELD(receipt, total, .present = LIBJSON_PRESENT(receipt, has_total)),
    LIBJSON_FIELD(receipt, error, .optional = true),
    LIBJSON_FIELD(receipt, path, .omit_empty = true),
};
static const libjson_struct receipt_struct = LIBJSON_STRUCT(receipt, receipt_fields);

static receipt take_order(libjson_doc *doc, const libjson_binding *orders, const char *request) {
    order o;
    if (libjson_parse_struct(doc, request, strlen(request), orders, &o, NULL) != LIBJSON_OK)
        return (receipt){.error = libjson_doc_error(doc)->message,
                         .path = libjson_doc_error(doc)->path};
    double cents = o.shipping == EXPRESS ? 1000 : 0;
    for (size_t i = 0; i < o.item_count; i++)
        cents += round(o.items[i].price * 100.0) * o.items[i].count;
    return (receipt){.id = o.id, .total = cents / 100, .has_id = true, .has_total = true};
}

/* Returns whether there was a rest. */
static bool skip_rest_of_line(const char *start) {
    size_t count = 0;
    for (int c = strchr(start, '\n') ? '\n' : getchar(); c != '\n' && c != EOF; c = getchar())
        count++;
    return count != 0;
}

int main(void) {
    libjson_binding *orders = libjson_binding_new(NULL, &order_struct, NULL);
    libjson_binding *receipts = libjson_binding_new(NULL, &receipt_struct, NULL);
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);

    bool fine = orders && receipts;
    for (char request[4096]; fine && fgets(request, sizeof request, stdin);) {
        receipt answer = skip_rest_of_line(request) ? (receipt){.error = "the order is too long"}
                                                    : take_order(doc, orders, request);
        fine = libjson_stringify_struct(writer, receipts, &answer, NULL) == LIBJSON_OK &&
               puts(libjson_writer_text(writer, NULL)) >= 0;
    }

    libjson_writer_free(writer);
    libjson_doc_free(doc);
    libjson_binding_free(receipts);
    libjson_binding_free(orders);
    return !fine;
}
