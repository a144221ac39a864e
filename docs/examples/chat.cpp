// Reads a request to a language model into C++ types, adds a turn, and writes it.
#include <cstdio>
#include <libjson/types.hpp>

enum class role { user, assistant };
LIBJSON_DESCRIBE_ENUM(role, user, assistant);

struct text_block {
    std::string text;
};
LIBJSON_DESCRIBE(text_block, text);

struct tool_use {
    std::string id, name;
    libjson::any input;
};
LIBJSON_DESCRIBE(tool_use, id, name, input);

using block = std::variant<text_block, tool_use, libjson::any>;
LIBJSON_DESCRIBE_VARIANT(block, "type", "text", "tool_use", nullptr);

struct turn {
    role speaker;
    std::variant<std::string, std::vector<block>> content;
};
LIBJSON_DESCRIBE(turn, (speaker, .key("role")), content);

struct request {
    std::vector<turn> messages;
    int max_tokens = 1024;
    std::optional<double> temperature;
    libjson::any others;
};
LIBJSON_DESCRIBE(request, messages, (max_tokens, .optional()), temperature, (others, .rest()));

static bool answer(std::string_view text) {
    libjson::document doc;
    libjson::writer writer;
    request r;
    if (libjson::parse(doc, text, r) != LIBJSON_OK)
        return false;
    r.messages.push_back({role::assistant, "Hello."});
    if (libjson::stringify(writer, r) != LIBJSON_OK)
        return false;
    std::printf("%.*s\n", static_cast<int>(writer.text().size()), writer.text().data());
    return true;
}

int main() {
    return answer(
               R"({"model":"m","messages":[{"role":"user","content":[{"text":"Hi.","type":"text"}]}]})")
               ? 0
               : 1;
}
