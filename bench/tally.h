// What both sides of a race do with the values that they have got.
#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

// A quick tally is for timing. A thorough one depends on every byte, to show that two sides agree.
class Tally {
  public:
    explicit Tally(bool thorough) : thorough_(thorough) {}

    template <typename... Values>
    void add(const Values &...values) {
        (take(values), ...);
    }

    [[nodiscard]] bool is_thorough() const { return thorough_; }

    [[nodiscard]] uint64_t sum() const { return sum_; }

  private:
    void take(uint64_t number) { sum_ = sum_ * 3 + number; }

    void take(double number) {
        uint64_t bits = 0;
        std::memcpy(&bits, &number, sizeof bits);
        take(bits);
    }

    void take(std::string_view text) {
        take(uint64_t{text.size()});
        for (size_t i = 0; thorough_ && i < text.size(); i++)
            take(uint64_t{static_cast<unsigned char>(text[i])});
    }

    bool thorough_;
    uint64_t sum_ = 0;
};

// Of a tweet that has all its members, in our struct or in Glaze's.
template <typename Tweet, typename View>
void tally_full_tweet(Tally &tally, const Tweet &t, View view) {
    tally.add(view(t.created_at), t.id, view(t.text), t.retweet_count, t.favorite_count,
              view(t.lang));
    const auto &u = t.user;
    tally.add(u.id, view(u.name), view(u.screen_name), view(u.location), view(u.description),
              uint64_t{u.followers_count}, uint64_t{u.friends_count}, uint64_t{u.verified},
              uint64_t{u.statuses_count});
}
