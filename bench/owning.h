// C++ types that own their data. Both libjson and Glaze read and write these very types.
#pragma once

#include "tally.h"

#include <array>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace owning {

struct User {
    uint64_t id;
    std::string name, screen_name, location, description;
    uint32_t followers_count, friends_count;
    bool verified;
    uint32_t statuses_count;
};

struct Tweet {
    std::string created_at;
    uint64_t id;
    std::string text;
    User user;
    uint64_t retweet_count, favorite_count;
    std::string lang;
};

struct Tweets {
    std::vector<Tweet> statuses;
};

// ---- A list of unions ----

struct Text {
    std::string text;
};

struct ToolUse {
    std::string id, name;
    uint32_t index;
};

struct Image {
    std::string url;
    uint32_t width, height;
    bool cached;
};

using Block = std::variant<Text, ToolUse, Image>;

// ---- A request ----

struct Item {
    std::string sku;
    uint32_t count;
    double price;
};

struct Order {
    uint64_t id;
    std::string customer;
    std::optional<std::string> note;
    std::vector<Item> items;
    std::map<std::string, std::string> labels;
    std::array<int32_t, 2> shelf;
    bool paid;
};

// ---- What both sides do with them ----

inline std::string_view view(const std::string &text) {
    return text;
}

inline void use(Tally &tally, const Tweet &t) {
    tally_full_tweet(tally, t, view);
}

inline void use(Tally &tally, const Tweets &all) {
    for (const Tweet &t : all.statuses)
        use(tally, t);
}

inline void use(Tally &tally, const std::vector<Block> &blocks) {
    for (const Block &block : blocks) {
        if (const auto *text = std::get_if<Text>(&block))
            tally.add(view(text->text));
        else if (const auto *tool = std::get_if<ToolUse>(&block))
            tally.add(view(tool->id), view(tool->name), uint64_t{tool->index});
        else if (const auto *image = std::get_if<Image>(&block))
            tally.add(view(image->url), uint64_t{image->width} + image->height + image->cached);
    }
}

inline void use(Tally &tally, const Order &order) {
    tally.add(order.id + order.paid + static_cast<uint64_t>(order.shelf[1]), view(order.customer));
    if (order.note)
        tally.add(view(*order.note));
    for (const Item &item : order.items)
        tally.add(view(item.sku), uint64_t{item.count}, item.price);
    for (const auto &[key, label] : order.labels)
        tally.add(view(key), view(label));
}

} // namespace owning
