// Reads one text in two ways: as values, and into structs.
#include <cstdio>
#include <libjson/json.hpp>

struct item {
    libjson::text sku;
    std::uint32_t count;
};

struct basket {
    const item *items;
    std::size_t item_count;
};

constexpr libjson_field item_fields[] = {
    LIBJSON_FIELD(item, sku),
    LIBJSON_FIELD(item, count).default_json("1"),
};
constexpr auto item_struct = LIBJSON_STRUCT(item, item_fields);

constexpr libjson_field basket_fields[] = {LIBJSON_LIST(basket, items, item_count).of(item_struct)};
constexpr auto basket_struct = LIBJSON_STRUCT(basket, basket_fields).refuse_unknown();

static bool count_items(std::string_view text) {
    libjson::document doc;
    if (doc.parse(text) != LIBJSON_OK)
        return false;
    int total = 0;
    for (libjson::value each : doc.root()["items"])
        total += each["count"].as<int>().value_or(1);
    std::printf("%d items\n", total);
    return true;
}

static bool fill_in_defaults(std::string_view text) {
    const libjson::binding baskets(basket_struct);
    libjson::document doc;
    libjson::writer writer;
    basket b{};
    if (doc.parse(text, baskets, b) != LIBJSON_OK || writer.stringify(baskets, b) != LIBJSON_OK)
        return false;
    std::printf("%.*s\n", static_cast<int>(writer.text().size()), writer.text().data());
    return true;
}

int main() {
    const std::string_view text = R"({"items": [{"sku": "tea"}, {"sku": "cup", "count": 2}]})";
    return count_items(text) && fill_in_defaults(text) ? 0 : 1;
}
