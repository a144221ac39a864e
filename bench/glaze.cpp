#if __has_include(<glaze/json.hpp>)
#include "glaze.h"
#include "tally.h"

#include <glaze/json.hpp>

// Its strings must be std::string, since it does not decode the escapes of a view.
namespace with_glaze {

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

} // namespace with_glaze

static with_glaze::Tweets all;

static std::string_view view(const std::string &text) {
    return text;
}

static uint64_t read_tweets(const char *text, size_t length, bool thorough) {
    constexpr glz::opts options{.error_on_unknown_keys = false};
    Tally tally(thorough);
    if (!glz::read<options>(all, std::string_view(text, length)))
        for (const with_glaze::Tweet &t : all.statuses)
            tally_full_tweet(tally, t, view);
    return tally.sum();
}

static uint64_t read_tweet(const char *text, size_t length, bool thorough) {
    constexpr glz::opts options{.error_on_unknown_keys = false, .minified = true};
    static with_glaze::Tweet one;
    Tally tally(thorough);
    if (!glz::read<options>(one, std::string_view(text, length)))
        tally_full_tweet(tally, one, view);
    return tally.sum();
}

static uint64_t write_tweets(bool thorough) {
    static std::vector<char> buffer(64 << 20); // it writes fastest where it need not check for room
    Tally tally(thorough);
    if (const glz::error_ctx outcome = glz::write_json(all, buffer.data()); !outcome)
        tally.add(std::string_view(buffer.data(), outcome.count));
    return tally.sum();
}

extern "C" const GlazeSide glaze_side = {read_tweets, read_tweet, write_tweets};
#endif
