#include "bench.h"

#include <random>

size_t Input::bytes() const {
    size_t total = 0;
    for (const std::string_view part : parts)
        total += part.size();
    return total;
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
    unsigned below(unsigned limit) {
        return random_() % limit;
    }

    std::string word(unsigned shortest, unsigned longest) {
        std::string text(shortest + below(longest - shortest + 1), ' ');
        for (char &letter : text)
            letter = static_cast<char>('a' + below(26));
        return '"' + text + '"';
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
