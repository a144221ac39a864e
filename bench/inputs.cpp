#include "bench.h"

#include <algorithm>
#include <random>

size_t Input::bytes() const {
    size_t total = 0;
    for (const std::string_view part : parts)
        total += part.size();
    return total;
}

const Input *Files::named(const std::string &name) const {
    for (const auto *inputs : {&documents, &logs, &traffic})
        for (const Input &input : *inputs)
            if (input.name == name)
                return &input;
    return nullptr;
}

Input as_document(std::string name, const std::string &text) {
    auto all = std::make_shared<Text>(text);
    return {std::move(name), all, {*all}};
}

Input as_lines(std::string name, const std::string &text) {
    Input input{std::move(name), std::make_shared<Text>(text), {}};
    for (std::string_view rest = *input.all; !rest.empty();) {
        const size_t length = std::min(rest.find('\n'), rest.size());
        if (length)
            input.parts.push_back(rest.substr(0, length));
        rest.remove_prefix(std::min(length + 1, rest.size()));
    }
    return input;
}

std::string repeated(std::string_view element, size_t size) {
    std::string text = "[";
    text.reserve(size + element.size() + 2);
    do
        text.append(element).push_back(',');
    while (text.size() < size);
    text.back() = ']';
    return text;
}

namespace {

class Generator {
  public:
    unsigned below(unsigned limit) { return random_() % limit; }

    std::string word(unsigned shortest, unsigned longest) {
        std::string text(shortest + below(longest - shortest + 1), ' ');
        for (char &letter : text)
            letter = static_cast<char>('a' + below(26));
        return '"' + text + '"';
    }

    std::string fraction() { return format("%g", random_() / 4294967296.0); }

    template <typename Item>
    void shuffle(std::vector<Item> &items) {
        std::shuffle(items.begin(), items.end(), random_);
    }

    std::string scalar() {
        switch (below(8)) {
        case 0: return below(3) ? below(2) ? "true" : "false" : "null";
        case 1: return std::to_string(below(1000));
        case 2: return std::to_string(random_() >> below(20));
        case 3: return format("%.*f", 1 + static_cast<int>(below(4)), below(1000000) / 1e3);
        default: return word(2, below(4) ? 12 : 40);
        }
    }

    std::string value(unsigned depth) {
        if (!depth || below(3))
            return scalar();
        const bool is_object = below(3) != 0;
        std::string text;
        for (unsigned count = 1 + below(8); count; count--)
            text +=
                (is_object ? word(2, 10) + ":" : "") + value(depth - 1) + (count > 1 ? "," : "");
        return is_object ? "{" + text + "}" : "[" + text + "]";
    }

    // Objects, a line each, whose sizes are within these bounds.
    std::string objects(size_t count, unsigned shortest, unsigned longest, unsigned depth) {
        std::string lines;
        while (count) {
            std::string text = "{";
            for (const size_t wanted = shortest + below(longest - shortest); text.size() < wanted;)
                text += word(2, 10) + ":" + value(depth) + ",";
            text.back() = '}';
            if (text.size() <= longest) {
                lines += text + "\n";
                count--;
            }
        }
        return lines;
    }

  private:
    std::mt19937 random_{1}; // NOLINT(cert-msc32-c,cert-msc51-cpp): the same input on every run
};

} // namespace

Input short_messages() {
    return as_lines("50_to_100_bytes", Generator().objects(20000, 50, 100, 1));
}

Input irregular_documents() {
    return as_lines("1000_irregular", Generator().objects(1000, 2000, 12000, 4));
}

Input kostya_points() {
    Generator g;
    std::string text = "{\n    \"coordinates\": [";
    for (size_t i = 0; i < 524288; i++) {
        text += i ? ",\n        {\n" : "\n        {\n";
        for (const char axis : {'x', 'y', 'z'})
            text += format("            \"%c\": %s,\n", axis, g.fraction().c_str());
        const std::string name = g.word(6, 6);
        text += format("            \"name\": %.7s %u\",\n", name.c_str(), g.below(10000));
        text += "            \"opts\": {\n                \"1\": [\n                    1,\n"
                "                    true\n                ]\n            }\n        }";
    }
    return as_document("kostya", text + "\n    ],\n    \"info\": \"some info\"\n}\n");
}

Input random_points() {
    Generator g;
    std::string text = "[";
    for (size_t i = 0; i < 1000000; i++) {
        text += (i ? ",\n{ \"x\":" : "\n{ \"x\":") + g.fraction();
        text += ",  \"y\":" + g.fraction();
        text += ", \"z\":" + g.fraction() + "}";
    }
    return as_document("large_random", text + "\n]\n");
}

Input access_log() {
    Generator g;
    std::string text;
    for (unsigned i = 0; i < 20000; i++) {
        text += format(R"({"time":"2026-03-01T10:%02u:%02uZ","client":"10.0.%u)", i / 60 % 60,
                       i % 60, g.below(256));
        text += format(R"(.%u","path":)", g.below(256)) + g.word(5, 60);
        text += format(R"(,"status":%u,"bytes":)", g.below(10) ? 200 : 404);
        text += std::to_string(g.below(100000) / 7);
        text += R"(,"agent":)" + g.word(30, 120) + "}\n";
    }
    return as_lines("access_log", text);
}

Input disorderly_points(Disorder disorder) {
    Generator g;
    const auto gap = [&] {
        return std::string(disorder == Disorder::white_space ? g.below(8) : 0, ' ');
    };
    std::string lines;
    for (size_t line = 0; line < 5000; line++) {
        std::vector<std::pair<std::string, std::string>> members;
        for (unsigned i = 0; i < 21; i++) {
            if (i % 8 == 2)
                members.emplace_back(format("\"%c\"", 'x' + i / 8), g.fraction());
            const std::string key =
                disorder == Disorder::unique_keys ? g.word(6, 10) : format("\"member%u\"", i);
            members.emplace_back(key, i % 2 ? g.word(2, 20) : std::to_string(g.below(100000)));
        }
        if (disorder == Disorder::key_order)
            g.shuffle(members);
        lines += '{';
        for (const auto &[key, value] : members)
            for (const std::string &token : {key, std::string(":"), value, std::string(",")})
                lines += gap() + token;
        lines.back() = '}';
        lines += '\n';
    }
    return as_lines("disorderly_points", lines);
}

Input mixed_logs(const std::vector<Input> &logs) {
    std::vector<std::string_view> records;
    for (const Input &log : logs)
        for (size_t i = 0; i < log.parts.size() && i < 10000 && log.parts[i][0] == '{'; i++)
            records.push_back(log.parts[i]);
    Generator().shuffle(records);
    std::string lines;
    for (const std::string_view record : records)
        lines.append(record).push_back('\n');
    return as_lines("mixed_logs", lines);
}

Input shuffled_messages(std::string name, const std::vector<Input> &sets, size_t shortest,
                        size_t limit) {
    std::vector<std::string_view> messages;
    for (const Input &set : sets)
        for (const std::string_view message : set.parts)
            if (message.size() >= shortest && message.size() < limit)
                messages.push_back(message);
    Generator g;
    std::string lines;
    while (!messages.empty() && lines.size() < 3000000) {
        g.shuffle(messages);
        for (const std::string_view message : messages)
            lines.append(message).push_back('\n');
    }
    return as_lines(std::move(name), lines);
}

static std::vector<std::string> tweets_of(const Input &twitter,
                                          const libjson_write_options &options) {
    const Doc doc = new_doc();
    const Writer writer = new_writer();
    std::vector<std::string> texts;
    libjson_value status;
    for (libjson_iter it = libjson_iterate(libjson_get(parse(doc.get(), *twitter.all), "statuses"));
         libjson_next(&it, nullptr, &status);) {
        require(!libjson_stringify(writer.get(), status, &options), "libjson failed");
        texts.emplace_back(libjson_writer_text(writer.get(), nullptr));
    }
    return texts;
}

Input tweet_lines(const Input &twitter, uint32_t flags) {
    libjson_write_options options{};
    options.flags = flags;
    std::string lines;
    for (const std::string &status : tweets_of(twitter, options))
        lines += status + "\n";
    return as_lines("tweets", lines);
}

Input shuffled_tweets(const Input &twitter) {
    libjson_write_options options{};
    options.indent = 2;
    std::vector<std::string> statuses = tweets_of(twitter, options);
    Generator g;
    std::string text = "{\"statuses\": [";
    for (size_t round = 0; round < 20; round++) {
        g.shuffle(statuses);
        for (const std::string &status : statuses)
            text += status + ",";
    }
    text.back() = ']';
    return as_document("shuffled_tweets", text + "}");
}
