/* As echo.c, for C++ types. */
#include <iostream>
#include <libjson/types.hpp>

#ifdef HEADER
#include HEADER
#else
#define TYPES X(int)
#endif

template <class T>
static std::string echo(libjson::document &doc, std::string_view text) {
    T object{};
    libjson::writer writer;
    if (libjson::parse(doc, text, object) != LIBJSON_OK)
        return std::string("! ") + doc.error().path + ": " + doc.error().message;
    if (libjson::stringify(writer, object) != LIBJSON_OK)
        return std::string("! ") + writer.error().message;
    return std::string(writer.text());
}

int main() {
#define X(name) &echo<name>,
    const std::vector<std::string (*)(libjson::document &, std::string_view)> echoes = {TYPES};
    libjson::document doc;
    std::size_t index = 0;
    for (std::string text; std::cin >> index && std::getline(std::cin, text);)
        std::cout << echoes[index](doc, text) << '\n';
}
