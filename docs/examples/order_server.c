/* An order service on libmicrohttpd. It listens on 127.0.0.1, prints the port that the system has
 * picked, and ends when its standard input closes.
 *
 *     POST /orders       takes an order, and answers with a receipt
 *     GET /orders/ID     answers with the receipt again
 *     PATCH /orders/ID   applies a merge patch, if the result is still an order
 *
 * One thread serves every request, so the globals need no lock. */
#include <libjson/patch.h>
#include <libjson/struct.h>

#include <arpa/inet.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BODY = 4096, MAX_ORDERS = 100 };

typedef struct item {
    const char *sku;
    uint16_t count;
} item;
static const libjson_field item_fields[] = {
    LIBJSON_FIELD(item, sku),
    LIBJSON_FIELD(item, count, .default_json = "1"),
};
static const libjson_struct item_struct = LIBJSON_STRUCT(item, item_fields, .refuse_unknown = true);

typedef struct order {
    const char *customer;
    const item *items;
    size_t item_count;
    const char *note;
} order;
static const libjson_field order_fields[] = {
    LIBJSON_FIELD(order, customer),
    LIBJSON_LIST(order, items, item_count, .of = &item_struct),
    LIBJSON_FIELD(order, note, .optional = true),
};
static const libjson_struct order_struct =
    LIBJSON_STRUCT(order, order_fields, .refuse_unknown = true);

typedef struct receipt {
    size_t id;
    order order;
    libjson_doc *doc; /* owns the order's strings and items; it has no field, so is not written */
} receipt;
static const libjson_field receipt_fields[] = {
    LIBJSON_FIELD(receipt, id),
    LIBJSON_FIELD(receipt, order, .of = &order_struct),
};
static const libjson_struct receipt_struct = LIBJSON_STRUCT(receipt, receipt_fields);

/* A body is cut one byte past the limit, which is enough for the parser to refuse it. */
typedef struct body {
    size_t size;
    char text[MAX_BODY + 1];
} body;
static const libjson_parse_options limits = {.max_size = MAX_BODY};

static libjson_binding *order_binding, *receipt_binding;
static libjson_writer *writer;
static receipt receipts[MAX_ORDERS];
static size_t receipt_count;

/* The functions that return an HTTP status leave the answer in `writer`. */
static unsigned refuse(unsigned status, const char *message, const char *path) {
    libjson_write_start(writer, NULL);
    libjson_write_begin_object(writer);
    libjson_write_key(writer, "message");
    libjson_write_string(writer, message);
    libjson_write_key(writer, "path");
    libjson_write_string(writer, path);
    libjson_write_end_object(writer);
    return libjson_write_finish(writer) == LIBJSON_OK ? status : 500;
}

static unsigned explain(const libjson_error *error) {
    return refuse(error->code == LIBJSON_ERROR_MEMORY ? 500 : 400, error->message, error->path);
}

static unsigned show(unsigned status, const receipt *r) {
    return libjson_stringify_struct(writer, receipt_binding, r, NULL) == LIBJSON_OK ? status : 500;
}

/* Each order gets a new document, so that a bad request leaves the old order as it was. */
static unsigned store(unsigned status, receipt fresh, libjson_status outcome) {
    status = outcome == LIBJSON_OK ? show(status, &fresh) : explain(libjson_doc_error(fresh.doc));
    if (status >= 400) {
        libjson_doc_free(fresh.doc);
        return status;
    }
    libjson_doc_free(receipts[fresh.id - 1].doc);
    receipts[fresh.id - 1] = fresh;
    receipt_count += fresh.id > receipt_count;
    return status;
}

static unsigned post(const body *request) {
    receipt fresh = {.id = receipt_count + 1, .doc = libjson_doc_new(NULL)};
    const libjson_status outcome = libjson_parse_struct(fresh.doc, request->text, request->size,
                                                        order_binding, &fresh.order, &limits);
    return store(201, fresh, outcome);
}

/* A patch applies to values, so the order becomes a value, and the result an order again. */
static unsigned patch(const receipt *old, const body *request) {
    receipt fresh = {.id = old->id, .doc = libjson_doc_new(NULL)};
    libjson_status outcome = libjson_parse(fresh.doc, request->text, request->size, &limits);
    if (outcome == LIBJSON_OK) {
        const libjson_value before = libjson_from_struct(fresh.doc, order_binding, &old->order);
        const libjson_value after = libjson_merge_patch(fresh.doc, before, libjson_root(fresh.doc));
        outcome = libjson_to_struct(fresh.doc, after, order_binding, &fresh.order);
    }
    return store(200, fresh, outcome);
}

static unsigned route(const char *method, const char *url, const body *request) {
    if (strcmp(url, "/orders") == 0 && strcmp(method, "POST") == 0)
        return receipt_count < MAX_ORDERS ? post(request)
                                          : refuse(507, "there is no room for another order", "");
    char *end = NULL;
    unsigned long id = strncmp(url, "/orders/", 8) == 0 ? strtoul(url + 8, &end, 10) : 0;
    if (id == 0 || id > receipt_count || *end)
        return refuse(404, "there is no such order", "");
    if (strcmp(method, "GET") == 0)
        return show(200, &receipts[id - 1]);
    if (strcmp(method, "PATCH") == 0)
        return patch(&receipts[id - 1], request);
    return refuse(501, "an order takes only GET and PATCH", "");
}

/* Called for a request's headers, then for each piece of its body, and last with no piece. */
static enum MHD_Result serve(void *user, struct MHD_Connection *connection, const char *url,
                             const char *method, const char *version, const char *piece,
                             size_t *piece_size, void **state) {
    (void)user, (void)version;
    body *request = *state;
    if (!request) {
        *state = calloc(1, sizeof *request);
        return *state ? MHD_YES : MHD_NO;
    }
    if (*piece_size) {
        size_t room = sizeof request->text - request->size;
        size_t kept = *piece_size < room ? *piece_size : room;
        memcpy(request->text + request->size, piece, kept);
        request->size += kept;
        *piece_size = 0;
        return MHD_YES;
    }
    unsigned status = route(method, url, request);
    size_t size;
    const char *text = libjson_writer_text(writer, &size);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(size, (void *)text, MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", "application/json");
    enum MHD_Result queued = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return queued;
}

static void finish(void *user, struct MHD_Connection *connection, void **state,
                   enum MHD_RequestTerminationCode why) {
    (void)user, (void)connection, (void)why;
    free(*state);
}

int main(void) {
    order_binding = libjson_binding_new(NULL, &order_struct, NULL);
    receipt_binding = libjson_binding_new(NULL, &receipt_struct, NULL);
    writer = libjson_writer_new(NULL);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct MHD_Daemon *server = NULL;
    if (order_binding && receipt_binding)
        server = MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD, 0, NULL, NULL, serve, NULL,
                                  MHD_OPTION_SOCK_ADDR, &address, MHD_OPTION_NOTIFY_COMPLETED,
                                  finish, NULL, MHD_OPTION_END);
    if (!server) {
        (void)fputs("order_server: cannot start\n", stderr);
        return 1;
    }
    printf("%d\n", MHD_get_daemon_info(server, MHD_DAEMON_INFO_BIND_PORT)->port);
    (void)fflush(stdout);
    while (getchar() != EOF) {
    }
    MHD_stop_daemon(server);
    for (size_t i = 0; i < receipt_count; i++)
        libjson_doc_free(receipts[i].doc);
    libjson_writer_free(writer);
    libjson_binding_free(order_binding);
    libjson_binding_free(receipt_binding);
    return 0;
}
