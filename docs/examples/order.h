/* Generated from a JSON Schema by ljson structs. Edit the schema, and not this. */
#ifndef ORDER_STRUCTS_H
#define ORDER_STRUCTS_H

#include <libjson/struct.h>

typedef enum order_shipping {
    ORDER_SHIPPING_STANDARD,
    ORDER_SHIPPING_EXPRESS,
} order_shipping;

typedef struct order {
    /* What is wanted. */
    libjson_text sku;
    int32_t count;
    order_shipping shipping;
    bool has_shipping;
} order;

/* ---- The tables. Make a binding from order_struct. ---- */

static const libjson_name order_shipping_names[] = {
    {"standard", ORDER_SHIPPING_STANDARD},
    {"express", ORDER_SHIPPING_EXPRESS},
};

static const libjson_field order_fields[] = {
    LIBJSON_FIELD(order, sku),
    LIBJSON_FIELD(order, count),
    LIBJSON_FIELD(order, shipping, .names = LIBJSON_NAMES(order_shipping_names),
        .present = LIBJSON_PRESENT(order, has_shipping)),
};
static const libjson_struct order_struct = LIBJSON_STRUCT(order, order_fields,
        .refuse_unknown = true);

#endif
