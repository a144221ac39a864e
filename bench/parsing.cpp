// Parsing documents, and messages one at a time.
#include "bench.h"

namespace {

// Calls `handle` for each part of the input, and adds up what it returns.
template <typename Handle>
Work over(const Input &input, Handle handle) {
    return [input, handle]() mutable {
        uint64_t sum = 0;
        for (const std::string_view part : input.parts)
            sum += handle(part);
        return sum;
    };
}

// `parse_then(text, use)` parses, and returns what `use` makes of the root.
template <typename Parse>
Contender parser(const char *name, const Input &input, Parse parse_then) {
    const auto nothing = [](auto root) { return benchmark::DoNotOptimize(root), uint64_t{0}; };
    const auto everything = [](auto root) { return digest(root); };
    return {name, over(input, [=](std::string_view text) { return parse_then(text, nothing); }),
            over(input, [=](std::string_view text) { return parse_then(text, everything); })};
}

Contender ours(const Input &input) {
    return parser("libjson", input,
                  [doc = new_doc()](auto text, auto use) { return use(parse(doc.get(), text)); });
}

Contender simdjson_dom(const Input &input) {
    return parser("simdjson", input,
                  [dom = std::make_shared<simdjson::dom::parser>()](auto text, auto use) {
                      return use(parse(*dom, text));
                  });
}

#if HAVE_YYJSON
std::shared_ptr<Pool> pool_for(const Input &input) {
    size_t longest = 0;
    for (const std::string_view part : input.parts)
        longest = std::max(longest, part.size());
    return std::make_shared<Pool>(yyjson_read_max_memory_usage(longest, 0));
}
#endif

Race reusing(const Input &input, [[maybe_unused]] bool yyjson_is_rival) {
    Race race{input.bytes(), {ours(input), simdjson_dom(input)}};
#if HAVE_YYJSON
    race.contenders.push_back(
        parser("yyjson", input, [pool = pool_for(input)](auto text, auto use) {
            return use(yyjson_doc_get_root(parse(pool->allocator(), text)));
        }));
    race.contenders.back().is_rival = yyjson_is_rival;
#endif
    return race;
}

Race with_memcpy(const Input &input) {
    Race race = reusing(input, false);
    auto copy = std::make_shared<std::vector<char>>(input.all->size());
    const auto copy_text = [copy](std::string_view text) {
        benchmark::DoNotOptimize(std::memcpy(copy->data(), text.data(), text.size()));
        return uint64_t{0};
    };
    race.contenders.push_back({"memcpy", over(input, copy_text), nullptr, false});
    return race;
}

Race fresh(const Input &input) {
    const auto by_us = [](auto text, auto use) {
        libjson_doc *doc = libjson_doc_new(nullptr);
        const uint64_t result = use(parse(doc, text));
        libjson_doc_free(doc);
        return result;
    };
    const auto by_simdjson = [](auto text, auto use) {
        simdjson::dom::parser dom;
        return use(parse(dom, text));
    };
    Race race{input.bytes(),
              {parser("libjson", input, by_us), parser("simdjson", input, by_simdjson)}};
#if HAVE_YYJSON
    race.contenders.push_back(parser("yyjson", input, [](auto text, auto use) {
        yyjson_doc *doc = parse(static_cast<const yyjson_alc *>(nullptr), text);
        const uint64_t result = use(yyjson_doc_get_root(doc));
        yyjson_doc_free(doc);
        return result;
    }));
#endif
    return race;
}

Race reading(const Input &input) {
    auto dom = std::make_shared<simdjson::dom::parser>();
    return {input.bytes(),
            {{"libjson", over(input, [doc = new_doc()](
                                         auto text) { return read_all(parse(doc.get(), text)); })},
             {"simdjson", over(input, [dom](auto text) { return read_all(parse(*dom, text)); })}}};
}

Race reading_against_both(const Input &input) {
    Race race = reading(input);
#if HAVE_YYJSON
    const auto read = [pool = pool_for(input)](std::string_view text) {
        return read_all(yyjson_doc_get_root(parse(pool->allocator(), text)));
    };
    race.contenders.push_back({"yyjson", over(input, read)});
#endif
    return race;
}

Race validating(const Input &input) {
    const auto validate = [doc = new_doc()](std::string_view text) {
        return libjson_validate(doc.get(), text.data(), text.size(), nullptr) == LIBJSON_OK;
    };
    const auto parse_dom = [dom =
                                std::make_shared<simdjson::dom::parser>()](std::string_view text) {
        return dom->parse(text.data(), text.size(), false).error() == simdjson::SUCCESS;
    };
    return {input.bytes(),
            {{"libjson", over(input, validate)}, {"simdjson", over(input, parse_dom)}}};
}

// So many tokens go by before any comes round again that no branch predictor can learn them.
Input all_in_turn(const std::vector<Input> &documents) {
    std::string text;
    for (const Input &document : documents)
        text += document.parts[0];
    Input input = as_document("all_documents", text);
    input.parts.clear();
    const char *at = input.all->data();
    for (const Input &document : documents) {
        input.parts.emplace_back(at, document.bytes());
        at += document.bytes();
    }
    return input;
}

void add_traffic(const std::vector<Input> &sets) {
    const Input bands[] = {shuffled_messages("under_100_bytes", sets, 0, 100),
                           shuffled_messages("under_300_bytes", sets, 100, 300),
                           shuffled_messages("under_1000_bytes", sets, 300, 1000),
                           shuffled_messages("longer", sets, 1000)};
    for (const Input &band : bands) {
        if (band.parts.empty())
            continue;
        add_race("traffic", band.name, [=] { return reusing(band, true); });
        add_race("traffic_fresh", band.name, [=] { return fresh(band); });
        add_race("traffic_read", band.name, [=] { return reading_against_both(band); });
        add_race("traffic_validate", band.name, [=] { return validating(band); });
    }
}

} // namespace

void add_parsing(const Files &files) {
    add_traffic(files.traffic);
    for (const Input &input : files.documents) {
        add_race("parse", input.name, [=] { return with_memcpy(input); });
        if (HAVE_YYJSON)
            add_race("parse_against_both", input.name, [=] { return reusing(input, true); });
        add_race("parse_and_read", input.name, [=] { return reading(input); });
        add_race("validate", input.name, [=] { return validating(input); });
        add_race("fresh_documents", input.name, [=] { return fresh(input); });
    }
    if (files.documents.size() > 1)
        add_race("cycle", "all_documents",
                 [=] { return reusing(all_in_turn(files.documents), true); });
    add_race("cycle", "1000_irregular", [] { return reusing(irregular_documents(), true); });

    std::vector<Input> messages = files.logs;
    messages.push_back(short_messages());
    for (const Input &input : messages) {
        add_race("messages", input.name, [=] { return reusing(input, true); });
        add_race("fresh_messages", input.name, [=] { return fresh(input); });
    }
}
