// NDJSON: whole records, picked fields, two threads, and broken lines.
#include "on_demand.h"

namespace {

const auto count = [](auto root) { return benchmark::DoNotOptimize(root), uint64_t{1}; };
const auto check = [](auto root) { return digest(root); };

template <typename Use>
Work our_records(const Input &input, Use use, const std::shared_ptr<libjson_picker> &picker = {},
                 libjson_framing framing = LIBJSON_FRAMING_LINES, const char *array_at = nullptr) {
    return [=, stream = new_stream()] {
        libjson_stream_options options{};
        options.parse.picker = picker.get();
        options.framing = framing;
        options.array_at = array_at;
        libjson_stream_open_buffer(stream.get(), input.all->data(), input.all->size(), &options);
        uint64_t sum = 0;
        const libjson_record *record = nullptr;
        libjson_status status = LIBJSON_OK;
        while ((status = libjson_stream_next(stream.get(), &record)) == LIBJSON_OK)
            sum += use(record->value);
        require(status == LIBJSON_END, "libjson failed");
        return sum;
    };
}

// simdjson's speed depends on its batch size, so it runs at two, and the faster one counts.
constexpr std::array<size_t, 2> batch_sizes = {64 << 10, simdjson::dom::DEFAULT_BATCH_SIZE};

size_t fitting(const Input &input, size_t batch_size) {
    for (const std::string_view line : input.parts)
        batch_size = std::max(batch_size, 2 * line.size());
    return batch_size;
}

template <typename Use>
Work parse_many(const Input &input, size_t batch_size, Use use, bool threaded = false) {
    const auto dom = threaded ? std::make_shared<simdjson::dom::parser>()
                              : single_threaded<simdjson::dom::parser>();
    return [=, size = threaded ? batch_size : fitting(input, batch_size)] {
        uint64_t sum = 0;
        simdjson::dom::document_stream records = dom->parse_many(*input.all, size).value();
        for (auto record : records)
            sum += use(record.value());
        return sum;
    };
}

Race one_thread(const Input &input) {
    Race race{input.all->size(),
              {{"libjson", our_records(input, count), our_records(input, check)}}};
    for (const size_t size : batch_sizes)
        race.contenders.push_back({format("simdjson/%zuk", size >> 10),
                                   parse_many(input, size, count), parse_many(input, size, check)});
    return race;
}

// The records of a log, each between two texts.
std::string rejoined(const Input &log, const std::string &before, const std::string &after) {
    std::string text;
    for (const std::string_view line : log.parts)
        text.append(before).append(line).append(after);
    return text;
}

std::string as_array(const Input &log) {
    std::string text = "[" + rejoined(log, "", ",\n");
    return text.replace(text.size() - 2, 1, "]");
}

std::string as_docker_log(const Input &log) {
    const Doc doc = new_doc();
    const Writer writer = new_writer();
    std::string text;
    for (const std::string_view line : log.parts) {
        const std::string said = std::string(line) + "\n";
        require(!libjson_stringify(writer.get(),
                                   libjson_string_n(doc.get(), said.data(), said.size()), nullptr),
                "libjson failed");
        text.append(R"({"log":)").append(libjson_writer_text(writer.get(), nullptr));
        text.append(R"(,"stream":"stdout","time":"2026-03-01T10:00:00.123456789Z"})")
            .push_back('\n');
    }
    return text;
}

// The same records, in another framing.
Race framed(const Input &log, const std::string &text, libjson_framing framing,
            const char *array_at = nullptr) {
    const Input input = as_document(log.name, text);
    return {input.all->size(),
            {{"framed", our_records(input, count, {}, framing, array_at),
              our_records(input, check, {}, framing, array_at)},
             {"lines", our_records(log, count), our_records(log, check)}}};
}

// Docker's escapes and members make a log up to twice as long. So the log that it races is made as
// long, by repeating it, and the ratio is for each byte of input.
Race docker_by_the_byte(const Input &log) {
    Race race = framed(log, as_docker_log(log), LIBJSON_FRAMING_DOCKER);
    std::string text;
    for (size_t i = 0; text.size() < race.bytes; i++)
        text.append(log.parts[i % log.parts.size()]).push_back('\n');
    race.contenders[1].work = our_records(as_document(log.name, text), count);
    return race;
}

void add_framings(const Input &log) {
    static const char *const time = "2026-03-01T10:00:00.123456Z ";
    add_race("values_framing", log.name,
             [=] { return framed(log, rejoined(log, "", "\n"), LIBJSON_FRAMING_VALUES); });
    add_race("array_framing", log.name,
             [=] { return framed(log, as_array(log), LIBJSON_FRAMING_ARRAY); });
    add_race("array_at", log.name, [=] {
        return framed(log, R"({"Records":)" + as_array(log) + "}", LIBJSON_FRAMING_ARRAY,
                      "/Records");
    });
    add_race("cri_framing", log.name, [=] {
        return framed(log, rejoined(log, time + std::string("stdout F "), "\n"),
                      LIBJSON_FRAMING_CRI);
    });
    add_race("docker_framing", log.name, [=] { return docker_by_the_byte(log); });
    add_race("sse_framing", log.name, [=] {
        return framed(log, rejoined(log, "event: message\ndata: ", "\n\n"), LIBJSON_FRAMING_SSE);
    });
    if (log.parts.at(0).front() != '{')
        return;
    add_race("mixed_framing", log.name,
             [=] { return framed(log, rejoined(log, time, "\n"), LIBJSON_FRAMING_MIXED); });
    add_race("mixed_glued", log.name,
             [=] { return framed(log, rejoined(log, "", ""), LIBJSON_FRAMING_MIXED); });
}

Work in_parallel(const Input &input, size_t threads) {
    struct alignas(64) Tally {
        uint64_t records;
    };
    return [=, stream = new_stream()] {
        std::vector<Tally> tallies(threads);
        const auto handle = [](void *user, const libjson_record *record) {
            static_cast<Tally *>(user)[record->thread].records += count(record->value);
            return true;
        };
        libjson_stream_open_buffer(stream.get(), input.all->data(), input.all->size(), nullptr);
        require(!libjson_stream_run(stream.get(), threads, handle, tallies.data()),
                "libjson failed");
        uint64_t sum = 0;
        for (const Tally &tally : tallies)
            sum += tally.records;
        return sum;
    };
}

// Threads are for large inputs, so the log is repeated up to 64 MB.
Race two_threads(const Input &log) {
    std::string text;
    while (text.size() < 64000000)
        text.append(*log.all).push_back('\n');
    const Input input = as_document(log.name, text);
    Race race{text.size(),
              {{"two threads", in_parallel(input, 2)}, {"one", our_records(input, count)}}};
#ifdef SIMDJSON_THREADS_ENABLED
    race.contenders.push_back({"simdjson with its helper thread",
                               parse_many(input, batch_sizes[1], count, true), nullptr, false});
#endif
    return race;
}

// Each hundredth line is cut off somewhere in its second half.
Race broken_lines(const Input &log) {
    std::string text;
    for (size_t i = 0; i < log.parts.size(); i++) {
        const size_t size = log.parts[i].size(), kept = size / 2 + i * 7919 % ((size + 1) / 2);
        text.append(log.parts[i].substr(0, i % 100 == 50 ? kept : size)).push_back('\n');
    }
    const Input broken = as_document(log.name, text);
    return {text.size(),
            {{"broken", our_records(broken, count)}, {"clean", our_records(log, count)}}};
}

// The top-level scalars that stand a third and two thirds of the way through the first record.
std::array<Field, 2> choose_fields(const Input &log) {
    const Doc doc = new_doc();
    std::vector<Field> fields;
    libjson_value key, item;
    size_t index = 0;
    for (libjson_iter it = libjson_iterate(parse(doc.get(), log.parts.at(0)));
         libjson_next(&it, &key, &item); index++) {
        const char *name = "";
        libjson_as_string(key, &name, nullptr);
        if (libjson_kind_of(item) < LIBJSON_ARRAY && !std::strpbrk(name, "/~\\\""))
            fields.push_back({name, index});
    }
    require(fields.size() > 1, "the first record has no two fields to pick");
    return {fields[fields.size() / 3], fields[fields.size() * 2 / 3]};
}

uint64_t use_field(libjson_value value) {
    const char *text = nullptr;
    size_t length = 0;
    double number = 0;
    if (libjson_as_string(value, &text, &length))
        return length;
    return libjson_as_double(value, &number) ? number > 100 : 0;
}

// On-Demand skips what it is not asked for without validating it; libjson validates all.
Race picking(const Input &log) {
    const std::array<Field, 2> fields = choose_fields(log);
    std::array<std::string, 2> pointers;
    for (size_t i = 0; i < 2; i++)
        pointers[i] =
            "/" + (fields[i].key.empty() ? std::to_string(fields[i].index) : fields[i].key);
    const char *const texts[] = {pointers[0].c_str(), pointers[1].c_str()};
    const std::shared_ptr<libjson_picker> picker(libjson_picker_new(nullptr, texts, 2, nullptr),
                                                 libjson_picker_free);
    const auto use = [](libjson_value picked) {
        return use_field(libjson_get_at(picked, 0)) + use_field(libjson_get_at(picked, 1));
    };

    Race race{log.all->size(), {{"libjson", our_records(log, use, picker)}}};
    for (const size_t size : batch_sizes)
        race.contenders.push_back({format("On-Demand/%zuk", size >> 10),
                                   on_demand().pick(log, fields, fitting(log, size))});
    return race;
}

} // namespace

void add_logs(const Files &files) {
    for (const Input &log : files.logs) {
        add_race("ndjson", log.name, [=] { return one_thread(log); });
        add_race("ndjson_two_threads", log.name, [=] { return two_threads(log); });
        add_race("ndjson_broken", log.name, [=] { return broken_lines(log); });
        add_framings(log);
        add_race("pick", log.name, [=] { return picking(log); });
    }
    if (!files.traffic.empty())
        add_race("traffic_lines", "all_sizes",
                 [=] { return one_thread(shuffled_messages("traffic", files.traffic)); });
    add_race("pick_alike", "access_log", [] { return picking(access_log()); });
    if (files.logs.size() > 2)
        add_race("pick_harder", "mixed_logs", [=] { return picking(mixed_logs(files.logs)); });
    if (const Input *twitter = files.named("twitter")) {
        add_race("pick_harder", "tweets",
                 [twitter = *twitter] { return picking(tweet_lines(twitter, 0)); });
        add_race("pick_harder", "escaped_tweets",
                 [twitter = *twitter] { return picking(tweet_lines(twitter, LIBJSON_ASCII)); });
    }
}
