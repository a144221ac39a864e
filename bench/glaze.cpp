#if __has_include(<glaze/json.hpp>)
#include "glaze.h"
#include "owning.h"

#include <glaze/json.hpp>

template <>
struct glz::meta<owning::Block> {
    static constexpr std::string_view tag = "type";
    static constexpr auto ids = std::array{"text", "tool_use", "image"};
};

namespace {

// Its strings must be std::string, since it does not decode the escapes of a view.
template <class T, bool Minified>
struct Side {
    static constexpr glz::opts options{.error_on_unknown_keys = false, .minified = Minified};
    static inline std::vector<T> kept;

    static uint64_t read(const char *text, size_t length, bool thorough) {
        static T object;
        Tally tally(thorough);
        if constexpr (std::is_same_v<T, owning::Order>) // it would keep what the text lacks
            object.note.reset(), object.labels.clear();
        if (!glz::read<options>(object, std::string_view(text, length)))
            use(tally, object);
        return tally.sum();
    }

    static void keep(const char *text, size_t length, size_t index) {
        kept.resize(index);
        static_cast<void>(glz::read<options>(kept.emplace_back(), std::string_view(text, length)));
    }

    static uint64_t write(size_t index, bool thorough) {
        static std::vector<char> buffer(
            64 << 20); // it writes fastest where it need not check for room
        Tally tally(thorough);
        if (const glz::error_ctx outcome = glz::write_json(kept[index], buffer.data()); !outcome)
            tally.add(std::string_view(buffer.data(), outcome.count));
        return tally.sum();
    }

    static constexpr GlazeType type = {read, keep, write};
};

} // namespace

extern "C" const GlazeSide glaze_side = {
    Side<owning::Tweets, false>::type, Side<owning::Tweet, true>::type,
    Side<std::vector<owning::Block>, true>::type, Side<owning::Order, true>::type};
#endif
