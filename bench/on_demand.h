// simdjson's On-Demand takes its instruction set from the compiler, so the two files on_demand*.cpp
// are compiled once for each that this machine has. The tasks are those that simdjson defines in
// its own benchmark, and reading real messages.
#pragma once

#include "bench.h"
#include "described.h"
#include "messages.h"
#include "tally.h"

#include <array>
#include <map>

// Does a task on a text. It keeps its memory from one call to the next.
using Task = std::function<void(std::string_view text, Tally &tally)>;

constexpr uint64_t most_retweets = 60, wanted_tweet = 505874901689851904;

inline std::string_view view(libjson_text text) {
    return {text.data, text.length};
}

inline void tally_partial_tweet(Tally &tally, const tweet &t) {
    tally.add(view(t.created_at), t.id, view(t.text), t.in_reply_to_status_id, t.user.id,
              view(t.user.screen_name), t.retweet_count, t.favorite_count);
}

// When it is timed, a sample shows that the points are there.
inline void tally_points(Tally &tally, const point *points, size_t count) {
    for (size_t i = 0; i < count; i += tally.is_thorough() ? 1 : 1000)
        tally.add(points[i].x, points[i].y, points[i].z);
}

inline void tally_message(Tally &tally, const chart_lock &m) {
    tally.add(view(m.digest));
    for (const dependency *d = m.dependencies; d < m.dependencies + m.count; d++)
        tally.add(view(d->name), view(d->version));
}

inline void tally_message(Tally &tally, const pulumi_project &m) {
    tally.add(view(m.name), view(m.description));
}

inline void tally_message(Tally &tally, const lerna_config &m) {
    tally.add(view(m.version), view(m.client), uint64_t{m.uses_workspaces});
    for (size_t i = 0; i < m.count; i++)
        tally.add(view(m.packages[i]));
}

inline void tally_message(Tally &tally, const stale_config &m) {
    tally.add(m.days, view(m.label));
    for (size_t i = 0; i < m.count; i++)
        tally.add(view(m.exempt[i]));
}

inline void tally_message(Tally &tally, const ui5_project &m) {
    tally.add(view(m.version), view(m.type), view(m.metadata.name));
    for (size_t i = 0; i < m.server.count; i++)
        tally.add(view(m.server.middleware[i].name));
}

inline void tally_message(Tally &tally, const cmake_presets &m) {
    tally.add(m.version);
    for (const preset *p = m.presets; p < m.presets + m.count; p++)
        tally.add(view(p->name), view(p->generator), view(p->folder), uint64_t{p->is_hidden});
}

// For amazon_cellphones: the reviews of each brand, and their stars.
class Brands {
  public:
    void add(std::string_view name, double rating, uint64_t reviews) {
        auto brand = brands_.find(name);
        if (brand == brands_.end())
            brand = brands_.emplace(name, Brand{}).first;
        brand->second.stars += rating * static_cast<double>(reviews);
        brand->second.reviews += reviews;
    }

    void report(Tally &tally) const {
        for (const auto &[name, brand] : brands_)
            tally.add(name, static_cast<uint64_t>(brand.stars), brand.reviews);
    }

  private:
    struct Brand {
        double stars;
        uint64_t reviews;
    };
    std::map<std::string, Brand, std::less<>> brands_;
};

// One to pick from a record: by its key, or if it has none, by its index.
struct Field {
    std::string key;
    size_t index;
};

struct OnDemand {
    Task (*task)(const std::string &name);
    Task (*task_afresh)(const std::string &name); // with a new parser for each call
    Work (*pick)(const Input &log, const std::array<Field, 2> &fields, size_t batch_size);
    Task (*message_task)(const std::string &set);
};

// By the name of simdjson's kernel.
inline std::map<std::string, OnDemand> &on_demand_builds() {
    static std::map<std::string, OnDemand> builds;
    return builds;
}

inline const OnDemand &on_demand() {
    const auto build = on_demand_builds().find(simdjson::get_active_implementation()->name());
    require(build != on_demand_builds().end(),
            "On-Demand was not compiled for this instruction set");
    return build->second;
}

template <typename Parser>
std::shared_ptr<Parser> single_threaded() {
    auto parser = std::make_shared<Parser>();
#ifdef SIMDJSON_THREADS_ENABLED
    parser->threaded = false;
#endif
    return parser;
}
