// On-Demand's side of the races. It asks for members in the order in which they stand, which is its
// fastest way, and it does not validate what it passes over.
#include "on_demand.h"

#include <utility>

namespace {

namespace od = simdjson::ondemand;

struct Memory {
    od::parser parser;
    std::vector<tweet> tweets;
    std::vector<point> points;
    std::vector<uint64_t> ids;

    od::document iterate(std::string_view text) {
        return parser.iterate(text.data(), text.size(), text.size() + simdjson::SIMDJSON_PADDING);
    }
};

libjson_text text_of(od::value string) {
    const std::string_view text = string.get_string();
    return {text.data(), text.size()};
}

void read_partial_tweet(od::object status, tweet &t) {
    t.created_at = text_of(status.find_field("created_at"));
    t.id = status.find_field("id");
    t.text = text_of(status.find_field("text"));
    od::value reply = status.find_field("in_reply_to_status_id");
    t.in_reply_to_status_id = reply.is_null() ? 0 : reply.get_uint64().value();
    od::object by = status.find_field("user");
    t.user.id = by.find_field("id");
    t.user.screen_name = text_of(by.find_field("screen_name"));
    t.retweet_count = status.find_field("retweet_count");
    t.favorite_count = status.find_field("favorite_count");
}

void partial_tweets(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    m.tweets.clear();
    for (const od::object status : doc.find_field("statuses"))
        read_partial_tweet(status, m.tweets.emplace_back());
    for (const tweet &t : m.tweets)
        tally_partial_tweet(tally, t);
}

void one_tweet(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    tweet t{};
    read_partial_tweet(doc, t);
    tally_partial_tweet(tally, t);
}

// Only the winner's strings are decoded.
void top_tweet(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    od::value top_text, top_name;
    uint64_t top = 0;
    for (od::object status : doc.find_field("statuses")) {
        const od::value its_text = status.find_field("text");
        const od::value its_name = status.find_field("user").find_field("screen_name");
        const uint64_t retweets = status.find_field("retweet_count");
        if (retweets >= top && retweets <= most_retweets) {
            top = retweets;
            top_text = its_text;
            top_name = its_name;
        }
    }
    tally.add(top, view(text_of(top_text)), view(text_of(top_name)));
}

void distinct_user_id(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    m.ids.clear();
    for (od::object status : doc.find_field("statuses")) {
        m.ids.push_back(status.find_field("user").find_field("id"));
        auto original = status.find_field("retweeted_status");
        if (!original.error())
            m.ids.push_back(original.find_field("user").find_field("id"));
    }
    for (const uint64_t id : m.ids)
        tally.add(id);
}

void find_tweet(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    for (od::object status : doc.find_field("statuses"))
        if (status.find_field("id").get_uint64().value() == wanted_tweet)
            return tally.add(view(text_of(status.find_field("text"))));
}

void read_points(Memory &m, od::array all, Tally &tally) {
    m.points.clear();
    for (od::object p : all)
        m.points.push_back({p.find_field("x"), p.find_field("y"), p.find_field("z")});
    tally_points(tally, m.points.data(), m.points.size());
}

void kostya(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    read_points(m, doc.find_field("coordinates"), tally);
}

void large_random(Memory &m, std::string_view text, Tally &tally) {
    od::document doc = m.iterate(text);
    read_points(m, doc, tally);
}

// Going through all the columns, with the default batch size, is quicker than stopping at the last
// one that is wanted.
void amazon_cellphones(Memory &m, std::string_view text, Tally &tally) {
    Brands brands;
    od::document_stream records =
        m.parser.iterate_many(text.data(), text.size(), od::DEFAULT_BATCH_SIZE);
    bool is_header = true;
    for (auto record : records) {
        if (std::exchange(is_header, false))
            continue;
        std::string_view brand;
        double rating = 0;
        uint64_t reviews = 0;
        size_t index = 0;
        for (auto column : record.get_array()) {
            if (index == 1)
                brand = column.get_string();
            else if (index == 5)
                rating = column.get_double();
            else if (index == 7)
                reviews = column.get_uint64();
            index++;
        }
        brands.add(brand, rating, reviews);
    }
    brands.report(tally);
}

auto function_for(const std::string &name) {
    const std::map<std::string, void (*)(Memory &, std::string_view, Tally &)> tasks = {
        {"partial_tweets", partial_tweets}, {"one_tweet", one_tweet},
        {"top_tweet", top_tweet},           {"distinct_user_id", distinct_user_id},
        {"find_tweet", find_tweet},         {"kostya", kostya},
        {"large_random", large_random},     {"amazon_cellphones", amazon_cellphones}};
    return tasks.at(name);
}

Task task_afresh(const std::string &name) {
    return [run = function_for(name)](std::string_view text, Tally &tally) {
        Memory memory;
        run(memory, text, tally);
    };
}

Task task(const std::string &name) {
    auto memory = std::make_shared<Memory>();
#ifdef SIMDJSON_THREADS_ENABLED
    memory->parser.threaded = false;
#endif
    return [memory, run = function_for(name)](std::string_view text, Tally &tally) {
        run(*memory, text, tally);
    };
}

// ---- Two fields of each record ----

uint64_t use_field(simdjson::simdjson_result<od::value> value) {
    using od::json_type;
    json_type type{};
    if (value.type().get(type))
        return 0;
    if (type == json_type::string)
        return value.get_string().value().size();
    return type == json_type::number ? value.get_double().value() > 100 : 0;
}

uint64_t pick_from(od::document_reference record, const std::array<Field, 2> &fields) {
    uint64_t sum = 0;
    if (!fields[0].key.empty()) {
        od::object object = record.get_object().value();
        for (const Field &field : fields)
            sum += use_field(object.find_field_unordered(field.key));
        return sum;
    }
    size_t index = 0;
    for (auto element : record.get_array()) {
        if (index == fields[0].index || index == fields[1].index)
            sum += use_field(element);
        if (index++ == fields[1].index)
            break;
    }
    return sum;
}

Work pick(const Input &log, const std::array<Field, 2> &fields, size_t batch_size) {
    return [=, parser = single_threaded<od::parser>()] {
        uint64_t sum = 0;
        od::document_stream records = parser->iterate_many(*log.all, batch_size).value();
        for (auto record : records)
            sum += pick_from(record.value(), fields);
        return sum;
    };
}

bool register_build() {
    OnDemand &build = on_demand_builds()[SIMDJSON_STRINGIFY(SIMDJSON_BUILTIN_IMPLEMENTATION)];
    build.task = task;
    build.task_afresh = task_afresh;
    build.pick = pick;
    return true;
}

const bool registered = register_build(); // NOLINT(cert-err58-cpp)

} // namespace
