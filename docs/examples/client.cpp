/* A C++17 client of order_server.c, which needs no exceptions. Its argument is the server's port on
 * 127.0.0.1. It posts an order from a struct, reads the receipt into a struct, patches the order,
 * and reads the other replies as values. */
#include <libjson/json.hpp>

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdlib>
#include <iostream>
#include <iterator>
#include <string>

namespace {

struct item {
    libjson::text sku;
    std::uint16_t count;
};
constexpr libjson_field item_fields[] = {LIBJSON_FIELD(item, sku), LIBJSON_FIELD(item, count)};
constexpr auto item_struct = LIBJSON_STRUCT(item, item_fields);

struct order {
    libjson::text customer;
    const item *items;
    std::size_t item_count;
    libjson::text note;
};
constexpr libjson_field order_fields[] = {
    LIBJSON_FIELD(order, customer),
    LIBJSON_LIST(order, items, item_count).of(item_struct),
    LIBJSON_FIELD(order, note).optional(),
};
constexpr auto order_struct = LIBJSON_STRUCT(order, order_fields);

struct receipt {
    std::size_t id;
    order placed;
};
constexpr libjson_field receipt_fields[] = {
    LIBJSON_FIELD(receipt, id),
    LIBJSON_FIELD(receipt, placed).key("order").of(order_struct),
};
constexpr auto receipt_struct = LIBJSON_STRUCT(receipt, receipt_fields);

void require(bool ok, const char *what) {
    if (!ok) {
        std::cerr << "client: cannot " << what << '\n';
        std::exit(1);
    }
}

struct reply {
    std::string status, body;
};

/* One request in HTTP/1.0, where the server ends its reply by closing the connection. */
reply call(std::uint16_t port, const std::string &request, std::string_view body = "") {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_port = htons(port);
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    const int fd = socket(AF_INET, SOCK_STREAM, 0);
    require(fd >= 0 && connect(fd, reinterpret_cast<sockaddr *>(&address), sizeof address) == 0,
            "connect");

    std::string out = request + " HTTP/1.0\r\nContent-Length: " + std::to_string(body.size());
    out.append("\r\n\r\n").append(body);
    while (!out.empty()) {
        const ssize_t sent = send(fd, out.data(), out.size(), MSG_NOSIGNAL);
        require(sent > 0, "send");
        out.erase(0, static_cast<std::size_t>(sent));
    }
    std::string in;
    char piece[4096];
    while (const ssize_t got = recv(fd, piece, sizeof piece, 0)) {
        require(got > 0, "receive");
        in.append(piece, static_cast<std::size_t>(got));
    }
    close(fd);
    const std::size_t gap = in.find("\r\n\r\n");
    require(gap != std::string::npos && gap >= 12, "read the reply");
    return {in.substr(9, 3), in.substr(gap + 4)}; /* it starts like "HTTP/1.1 200" */
}

std::string_view text_of(libjson::value value) {
    return value.as<std::string_view>().value_or("-");
}

/* Reads a receipt or a refusal as values, which need no description. */
void print(const reply &answer) {
    libjson::document doc;
    require(doc.parse(answer.body) == LIBJSON_OK, "parse the reply");
    const libjson::value root = doc.root(), placed = root["order"];
    std::cout << answer.status << ' ';
    if (placed.exists())
        std::cout << text_of(placed["customer"]) << ", note " << text_of(placed["note"]);
    else
        std::cout << "at \"" << text_of(root["path"]) << "\": " << text_of(root["message"]);
    for (libjson::value line : placed["items"])
        std::cout << ", " << line["count"].as<int>().value_or(0) << ' ' << text_of(line["sku"]);
    std::cout << '\n';
}

} // namespace

int main(int argc, char **argv) {
    const unsigned long number = argc == 2 ? std::strtoul(argv[1], nullptr, 10) : 0;
    if (number == 0 || number > UINT16_MAX) {
        std::cerr << "usage: client PORT\n";
        return 2;
    }
    const auto port = static_cast<std::uint16_t>(number);
    const libjson::binding order_binding(order_struct);
    const libjson::binding receipt_binding(receipt_struct);
    libjson::document doc;
    libjson::writer writer;

    const item items[] = {{"tea", 2}, {"cup", 1}};
    const order wanted = {"Ada", items, std::size(items), "fragile"};
    require(writer.stringify(order_binding, wanted) == LIBJSON_OK, "write the order");
    const reply posted = call(port, "POST /orders", writer.text());

    receipt got{}; /* its strings and items will live in `doc` */
    require(doc.parse(posted.body, receipt_binding, got) == LIBJSON_OK, "read the receipt");
    std::cout << posted.status << " order " << got.id << " for " << got.placed.customer.view()
              << ", " << got.placed.item_count << " items\n";
    const std::string url = "/orders/" + std::to_string(got.id);

    const libjson::value patch = doc.object(); /* in a merge patch, null removes a member */
    require(patch.set("customer", doc.string("Grace")) == LIBJSON_OK &&
                patch.set("note", nullptr) == LIBJSON_OK && writer.stringify(patch) == LIBJSON_OK,
            "write the patch");
    print(call(port, "PATCH " + url, writer.text()));

    /* This patch does not leave an order, so the server refuses it and changes nothing. */
    print(call(port, "PATCH " + url, R"({"items": [{"sku": "tea", "count": -1}]})"));
    print(call(port, "GET " + url));
}
