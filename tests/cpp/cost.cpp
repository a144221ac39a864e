// The same work through the C++ header and through the C calls. run.sh counts their instructions.
#include <libjson/json.hpp>
#include <string>

extern "C" __attribute__((noinline)) double with_cpp(libjson::value root) {
    double total = 0;
    for (libjson::value item : root["items"]) {
        total += item["price"].as<double>().value_or(0);
        for (auto [key, value] : item.members())
            total +=
                static_cast<double>(key.size() + value.as<std::string_view>().value_or("").size());
    }
    return total;
}

extern "C" __attribute__((noinline)) double with_c(libjson_value root) {
    double total = 0;
    libjson_value item, key, value;
    for (libjson_iter items = libjson_iterate(libjson_get_n(root, "items", 5));
         libjson_next(&items, nullptr, &item);) {
        double price = 0;
        libjson_as_double(libjson_get_n(item, "price", 5), &price);
        total += price;
        if (libjson_kind_of(item) != LIBJSON_OBJECT)
            continue;
        for (libjson_iter members = libjson_iterate(item); libjson_next(&members, &key, &value);) {
            const char *text;
            std::size_t key_length = 0, length = 0;
            libjson_as_string(key, &text, &key_length);
            libjson_as_string(value, &text, &length);
            total += static_cast<double>(key_length + length);
        }
    }
    return total;
}

int main() {
    std::string json = R"({"items":[0)";
    for (int i = 0; i < 1000; i++)
        json += R"(,{"sku":"tea","count":2,"price":1.5,"note":"loose"})";
    libjson::document doc;
    return doc.parse(json + "]}") != LIBJSON_OK || with_cpp(doc.root()) != 26500 ||
           with_c(doc.root()) != 26500;
}
