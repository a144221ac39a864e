// Into structs and out of them: against On-Demand, against Glaze, and against our own tape.
#include "glaze.h"
#include "on_demand.h"

#include <dlfcn.h>

namespace {

using Binding = std::shared_ptr<libjson_binding>;

Binding bind(const libjson_struct &type) {
    Binding binding(libjson_binding_new(nullptr, &type, nullptr), libjson_binding_free);
    require(binding != nullptr, "libjson refused a description");
    return binding;
}

template <typename Struct>
Struct parse_struct(libjson_doc *doc, std::string_view text, const Binding &binding) {
    Struct result;
    require(!libjson_parse_struct(doc, text.data(), text.size(), binding.get(), &result, nullptr),
            "libjson failed");
    return result;
}

// ---- Our side of the tasks ----

template <typename Struct>
Task into(const libjson_struct &type, void (*use)(Tally &, const Struct &)) {
    return [use, doc = new_doc(), binding = bind(type)](std::string_view text, Tally &tally) {
        use(tally, parse_struct<Struct>(doc.get(), text, binding));
    };
}

// With a new document for each text.
template <typename Struct>
Task afresh_into(const libjson_struct &type, void (*use)(Tally &, const Struct &)) {
    return [use, binding = bind(type)](std::string_view text, Tally &tally) {
        const std::unique_ptr<libjson_doc, void (*)(libjson_doc *)> doc(libjson_doc_new(nullptr),
                                                                        libjson_doc_free);
        use(tally, parse_struct<Struct>(doc.get(), text, binding));
    };
}

void use_partial_tweets(Tally &tally, const tweets &all) {
    for (size_t i = 0; i < all.count; i++)
        tally_partial_tweet(tally, all.statuses[i]);
}

void use_top_tweet(Tally &tally, const tweets &all) {
    const tweet none{}, *top = &none;
    for (const tweet *t = all.statuses; t < all.statuses + all.count; t++)
        top = t->retweet_count >= top->retweet_count && t->retweet_count <= most_retweets ? t : top;
    tally.add(top->retweet_count, view(top->text), view(top->user.screen_name));
}

void use_user_ids(Tally &tally, const posts &all) {
    for (const post *p = all.statuses; p < all.statuses + all.count; p++) {
        tally.add(p->user.id);
        if (p->retweeted_status)
            tally.add(p->retweeted_status->user.id);
    }
}

void use_points(Tally &tally, const points &all) {
    tally_points(tally, all.coordinates, all.count);
}

Task find_tweet() {
    return [stream = new_stream(), binding = bind(found_tweet_struct)](std::string_view text,
                                                                       Tally &tally) {
        libjson_stream_options options{};
        options.framing = LIBJSON_FRAMING_ARRAY;
        options.array_at = "/statuses";
        options.binding = binding.get();
        libjson_stream_open_buffer(stream.get(), text.data(), text.size(), &options);
        for (const libjson_record *record = nullptr; !libjson_stream_next(stream.get(), &record);) {
            const auto *t = static_cast<const tweet *>(record->object);
            if (t && t->id == wanted_tweet)
                return tally.add(view(t->text));
        }
    };
}

Task amazon_cellphones() {
    const char *const columns[] = {"/1", "/5", "/7"};
    const std::shared_ptr<libjson_picker> picker(libjson_picker_new(nullptr, columns, 3, nullptr),
                                                 libjson_picker_free);
    return [picker, stream = new_stream()](std::string_view text, Tally &tally) {
        libjson_stream_options options{};
        options.parse.picker = picker.get();
        libjson_stream_open_buffer(stream.get(), text.data(), text.size(), &options);
        Brands brands;
        for (const libjson_record *record = nullptr; !libjson_stream_next(stream.get(), &record);) {
            libjson_text brand{};
            double rating = 0;
            uint64_t reviews = 0;
            if (libjson_as_string(libjson_get_at(record->value, 0), &brand.data, &brand.length) &&
                libjson_as_double(libjson_get_at(record->value, 1), &rating) &&
                libjson_as_uint64(libjson_get_at(record->value, 2), &reviews))
                brands.add(view(brand), rating, reviews);
        }
        brands.report(tally);
    };
}

Task our_task(const std::string &name) {
    return name == "partial_tweets"     ? into(partial_tweets_struct, use_partial_tweets)
           : name == "one_tweet"        ? into(partial_tweet_struct, tally_partial_tweet)
           : name == "top_tweet"        ? into(top_tweets_struct, use_top_tweet)
           : name == "distinct_user_id" ? into(posts_struct, use_user_ids)
           : name == "kostya"           ? into(kostya_struct, use_points)
           : name == "large_random"     ? into(bare_points_struct, use_points)
           : name == "find_tweet"       ? find_tweet()
                                        : amazon_cellphones();
}

// ---- The races ----

Contender contender(const std::string &name, const Input &input, const Task &task) {
    const auto work = [=](bool thorough) {
        return [=] {
            Tally tally(thorough);
            for (const std::string_view text : input.parts)
                task(text, tally);
            require(tally.sum() != 0, "it found nothing");
            return tally.sum();
        };
    };
    return {name, work(false), work(true)};
}

Race against_on_demand(const std::string &task, const Input &input) {
    return {input.bytes(),
            {contender("libjson", input, our_task(task)),
             contender("On-Demand", input, on_demand().task(task))}};
}

// Neither side keeps its memory.
template <typename Struct>
Race afresh(const std::string &task, const Input &input, const libjson_struct &type,
            void (*use)(Tally &, const Struct &)) {
    return {input.bytes(),
            {contender("libjson", input, afresh_into(type, use)),
             contender("On-Demand", input, on_demand().task_afresh(task))}};
}

// On-Demand keeps its parser in both rows.
template <typename Message>
void add_messages(const Files &files, const std::string &name, const libjson_struct &type) {
    const Input *set = files.named(name);
    if (!set)
        return;
    for (const bool is_fresh : {false, true}) {
        add_race(is_fresh ? "traffic_structs_fresh" : "traffic_structs", name, [=, set = *set] {
            const Input input = shuffled_messages(name, {set});
            const auto task = is_fresh ? afresh_into<Message> : into<Message>;
            return Race{input.bytes(),
                        {contender("libjson", input, task(type, tally_message)),
                         contender("On-Demand", input, on_demand().message_task(name))}};
        });
    }
}

Race against_look_ups(const Input &input) {
    const Task by_hand = [doc = new_doc()](std::string_view text, Tally &tally) {
        const libjson_value root = parse(doc.get(), text);
        point p{};
        require(libjson_as_double(libjson_get(root, "x"), &p.x) &&
                    libjson_as_double(libjson_get(root, "y"), &p.y) &&
                    libjson_as_double(libjson_get(root, "z"), &p.z),
                "a point is missing");
        tally.add(p.x, p.y, p.z);
    };
    const Task bound =
        into<point>(point_struct, [](Tally &tally, const point &p) { tally.add(p.x, p.y, p.z); });
    return {input.bytes(),
            {contender("struct", input, bound), contender("look-ups", input, by_hand)}};
}

void add_tweet_tasks(const Input &twitter) {
    for (const char *task : {"partial_tweets", "top_tweet", "distinct_user_id"})
        add_race("tasks", task, [=] { return against_on_demand(task, twitter); });
    add_race("streamed_tasks", "find_tweet",
             [=] { return against_on_demand("find_tweet", twitter); });
    add_race("harder_tasks", "shuffled_tweets",
             [=] { return against_on_demand("partial_tweets", shuffled_tweets(twitter)); });
    add_race("harder_tasks", "one_tweet_a_call",
             [=] { return against_on_demand("one_tweet", tweet_lines(twitter, 0)); });
    add_race("fresh_tasks", "partial_tweets", [=] {
        return afresh("partial_tweets", twitter, partial_tweets_struct, use_partial_tweets);
    });
    add_race("fresh_tasks", "one_tweet_a_call", [=] {
        return afresh("one_tweet", tweet_lines(twitter, 0), partial_tweet_struct,
                      tally_partial_tweet);
    });
}

#ifdef GLAZE_FOLDER
template <typename Struct>
Race against_glaze(const Input &input, const libjson_struct &type,
                   void (*use)(Tally &, const Struct &),
                   uint64_t (*glaze_read)(const char *, size_t, bool)) {
    const Task ours = [read = into(type, use)](std::string_view text, Tally &all) {
        Tally tally(all.is_thorough());
        read(text, tally);
        all.add(tally.sum());
    };
    const Task theirs = [=](std::string_view text, Tally &all) {
        all.add(glaze_read(text.data(), text.size(), all.is_thorough()));
    };
    return {input.bytes(), {contender("libjson", input, ours), contender("Glaze", input, theirs)}};
}

void use_full_tweet(Tally &tally, const tweet &t) {
    tally_full_tweet(tally, t, view);
}

void use_full_tweets(Tally &tally, const tweets &all) {
    for (size_t i = 0; i < all.count; i++)
        use_full_tweet(tally, all.statuses[i]);
}

// We check that each string is UTF-8, and Glaze does not.
Race writing(const Input &twitter) {
    const Doc doc = new_doc();
    const Binding binding = bind(full_tweets_struct);
    const auto all = parse_struct<tweets>(doc.get(), *twitter.all, binding);
    const GlazeSide side = glaze();
    side.tweets.keep(twitter.all->data(), twitter.all->size(), 0);
    const Writer writer = new_writer();
    const auto write = [doc, binding, all, writer](bool thorough) {
        require(!libjson_stringify_struct(writer.get(), binding.get(), &all, nullptr),
                "libjson failed");
        libjson_text text{};
        text.data = libjson_writer_text(writer.get(), &text.length);
        Tally tally(thorough);
        tally.add(view(text));
        return tally.sum();
    };
    return {write(false),
            {{"libjson", [=] { return write(false); }, [=] { return write(true); }},
             {"Glaze", [=] { return side.tweets.write(0, false); },
              [=] { return side.tweets.write(0, true); }}}};
}

void add_glaze(const Input &twitter) {
    add_race("structs_read", "twitter", [=] {
        return against_glaze(twitter, full_tweets_struct, use_full_tweets, glaze().tweets.read);
    });
    add_race("struct_messages", "tweets", [=] {
        return against_glaze(tweet_lines(twitter, 0), full_tweet_struct, use_full_tweet,
                             glaze().tweet.read);
    });
    add_race("structs_written", "twitter", [=] { return writing(twitter); });
}
#else
void add_glaze(const Input & /*twitter*/) {}
#endif

} // namespace

#ifdef GLAZE_FOLDER
const GlazeSide &glaze() {
    void *library =
        dlopen(format(GLAZE_FOLDER "/glaze_%s.so", libjson_kernel(0)).c_str(), RTLD_NOW);
    library = library ? library : dlopen(GLAZE_FOLDER "/glaze_baseline.so", RTLD_NOW);
    require(library != nullptr, "cannot load Glaze's side");
    return *static_cast<const GlazeSide *>(dlsym(library, "glaze_side"));
}
#endif

void add_structs(const Files &files) {
    add_messages<chart_lock>(files, "helm-chart-lock", chart_lock_struct);
    add_messages<pulumi_project>(files, "pulumi", pulumi_project_struct);
    add_messages<lerna_config>(files, "lerna", lerna_config_struct);
    add_messages<stale_config>(files, "stale", stale_config_struct);
    add_messages<ui5_project>(files, "ui5", ui5_project_struct);
    add_messages<cmake_presets>(files, "cmake-presets", cmake_presets_struct);
    if (const Input *twitter = files.named("twitter")) {
        add_tweet_tasks(*twitter);
        add_glaze(*twitter);
    }
    add_race("tasks", "kostya", [] { return against_on_demand("kostya", kostya_points()); });
    add_race("tasks", "large_random",
             [] { return against_on_demand("large_random", random_points()); });
    if (const Input *log = files.named("amazon_cellphones"))
        add_race("streamed_tasks", log->name,
                 [whole = as_document(log->name, std::string(*log->all))] {
                     return against_on_demand(whole.name, whole);
                 });
    if (const Input *escaped = files.named("twitterescaped"))
        add_race("harder_tasks", "escaped_tweets",
                 [input = *escaped] { return against_on_demand("partial_tweets", input); });
    for (const auto &[name, disorder] : {std::pair{"random_key_order", Disorder::key_order},
                                         {"unique_keys", Disorder::unique_keys},
                                         {"random_white_space", Disorder::white_space}})
        add_race("never_repeats", name,
                 [kind = disorder] { return against_look_ups(disorderly_points(kind)); });
}
