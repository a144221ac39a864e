// What real APIs have: unions, base64, and C++ types that own their data. The requests are
// generated from a seed, several MB of them, and each is given in a call of its own.
#include "bench.h"
#include "blocks.h"
#include "glaze.h"
#include "owning.h"

#include <libjson/types.hpp>
#include <random>

namespace owning {
LIBJSON_DESCRIBE(User, id, name, screen_name, location, description, followers_count, friends_count,
                 verified, statuses_count);
LIBJSON_DESCRIBE(Tweet, created_at, id, text, user, retweet_count, favorite_count, lang);
LIBJSON_DESCRIBE(Tweets, statuses);
LIBJSON_DESCRIBE(Text, text);
LIBJSON_DESCRIBE(ToolUse, id, name, index);
LIBJSON_DESCRIBE(Image, url, width, height, cached);
LIBJSON_DESCRIBE_VARIANT(Block, "type", "text", "tool_use", "image");
LIBJSON_DESCRIBE(Item, sku, count, price);
LIBJSON_DESCRIBE(Order, id, customer, note, items, labels, shelf, paid);
} // namespace owning

namespace {

// ---- The requests ----

class Author {
  public:
    uint32_t below(uint32_t limit) { return static_cast<uint32_t>(random_() % limit); }

    std::string words(uint32_t most) {
        static const char *const all[] = {"the", "order",  "of",  "green tea", "is",   "ready",
                                          "in",  "Zürich", "and", "will be",   "sent", "today"};
        std::string text = all[below(12)];
        for (uint32_t more = below(most); more; more--)
            text += std::string(below(40) ? " " : ".\n") + all[below(12)];
        return text;
    }

    owning::Block block(uint32_t kind) {
        if (kind == TEXT_BLOCK)
            return owning::Text{words(40)};
        if (kind == TOOL_BLOCK)
            return owning::ToolUse{format("call_%08x", below(UINT32_MAX)), words(2), below(20)};
        return owning::Image{format("images/%u/%u.png", below(1000), below(UINT32_MAX)),
                             below(4000), below(4000), !below(2)};
    }

    owning::Order order() {
        owning::Order o{random_() >> 20,
                        words(3),
                        {},
                        {},
                        {},
                        {static_cast<int32_t>(below(99)), static_cast<int32_t>(below(999))},
                        !below(2)};
        if (below(2))
            o.note = words(20);
        for (uint32_t count = 1 + below(6); count; count--)
            o.items.push_back(
                {format("SKU-%u", below(1000000)), 1 + below(12), below(100000) / 100.0});
        for (uint32_t count = below(4); count; count--)
            o.labels[words(1)] = words(3);
        return o;
    }

  private:
    std::mt19937_64 random_{1}; // NOLINT(cert-msc32-c,cert-msc51-cpp)
};

template <class Make>
Input requests(const char *name, Make make) {
    Author author;
    libjson::writer writer;
    std::string lines;
    while (lines.size() < 3000000) {
        require(!libjson::stringify(writer, make(author)), "libjson failed");
        (lines += writer.text()) += '\n';
    }
    return as_lines(name, lines);
}

Input lists_of_blocks(bool only_images) {
    return requests("blocks", [=](Author &author) {
        std::vector<owning::Block> list(1 + author.below(16));
        for (owning::Block &each : list)
            each = author.block(only_images ? uint32_t{IMAGE_BLOCK} : author.below(3));
        return list;
    });
}

// Each then starts with the same member, so that nothing before the tag tells the kinds apart.
Input with_tags_last(const Input &blocks) {
    std::string text(*blocks.all);
    for (size_t at = 0; (at = text.find("\"type\":", at)) != std::string::npos;) {
        const size_t comma = text.find(',', at), end = text.find('}', at);
        const std::string members = R"("seen":false,)" + text.substr(comma + 1, end - comma - 1) +
                                    "," + text.substr(at, comma - at);
        text.replace(at, end - at, members);
        at += members.size();
    }
    return as_lines(blocks.name, text);
}

Input attachments(size_t size) {
    return requests("attachments", [=](Author &author) {
        std::map<std::string, std::vector<std::byte>> one;
        for (size_t count = size + author.below(64); count; count--)
            one["data"].push_back(static_cast<std::byte>(author.below(256)));
        return one;
    });
}

// ---- The sides. Each is given the index of a request, and returns the sum of a Tally. ----

using Side = std::function<uint64_t(size_t index, bool thorough)>;

Contender contender(const char *name, const Input &input, const Side &side) {
    const auto work = [count = input.parts.size(), side](bool thorough) {
        return [=] {
            uint64_t sum = 0;
            for (size_t i = 0; i < count; i++)
                sum += side(i, thorough);
            require(sum != 0, "it found nothing");
            return sum;
        };
    };
    return {name, work(false), work(true)};
}

uint64_t tally_text(const libjson::writer &writer, libjson_status status, bool thorough) {
    require(!status, "libjson failed");
    Tally tally(thorough);
    tally.add(writer.text());
    return tally.sum();
}

template <class T>
Side c_reader(const Input &input, const libjson_struct &type, void (*use)(Tally &, const T &)) {
    return [input, use, doc = new_doc(),
            binding = std::make_shared<libjson::binding<T>>(type)](size_t i, bool thorough) {
        T object;
        Tally tally(thorough);
        require(!libjson_parse_struct(doc.get(), input.parts[i].data(), input.parts[i].size(),
                                      binding->get(), &object, nullptr),
                "libjson failed");
        use(tally, object);
        return tally.sum();
    };
}

template <class T>
Side c_writer(const Input &input, const libjson_struct &type) {
    const auto binding = std::make_shared<libjson::binding<T>>(type);
    const auto objects = std::make_shared<std::vector<T>>(input.parts.size());
    std::string array;
    for (const std::string_view part : input.parts)
        (array += array.empty() ? '[' : ',') += part;
    const Doc kept = new_doc();
    T *object = objects->data();
    for (const libjson::value each : libjson::value(parse(kept.get(), array + ']')))
        require(!libjson_to_struct(kept.get(), each, binding->get(), object++), "libjson failed");
    return [binding, objects, kept, writer = std::make_shared<libjson::writer>()](size_t i,
                                                                                  bool thorough) {
        return tally_text(*writer, writer->stringify(*binding, (*objects)[i]), thorough);
    };
}

std::string_view view(libjson_text text) {
    return {text.data, text.length};
}

void use_block(Tally &tally, uint8_t kind, const text_block &text, const tool_block &tool,
               const image_block &image) {
    if (kind == TEXT_BLOCK)
        tally.add(view(text.text));
    else if (kind == TOOL_BLOCK)
        tally.add(view(tool.id), view(tool.name), uint64_t{tool.index});
    else
        tally.add(view(image.url), uint64_t{image.width} + image.height + image.cached);
}

template <bool OnlyImages>
void use_blocks(Tally &tally, const blocks &all) {
    for (const block *b = all.list; b < all.list + all.count; b++)
        use_block(tally, OnlyImages ? uint8_t{IMAGE_BLOCK} : b->kind, b->as.text, b->as.tool,
                  b->as.image);
}

void use_flat_blocks(Tally &tally, const flat_blocks &all) {
    for (const flat_block *b = all.list; b < all.list + all.count; b++)
        use_block(tally, b->kind, b->text, b->tool, b->image);
}

void add_tags(bool are_last, bool only_images) {
    add_race(are_last ? "tag_last" : "tag_first", only_images ? "one_kind" : "three_kinds", [=] {
        const Input first = lists_of_blocks(only_images),
                    input = are_last ? with_tags_last(first) : first;
        const Side plain = only_images ? c_reader(input, images_struct, use_blocks<true>)
                                       : c_reader(input, flat_blocks_struct, use_flat_blocks);
        return Race{input.bytes(),
                    {contender("union", input, c_reader(input, blocks_struct, use_blocks<false>)),
                     contender("struct", input, plain)}};
    });
}

void add_base64(size_t size) {
    const std::string name = format("%zu_bytes", size);
    add_race("base64", "read_" + name, [=] {
        const Input input = attachments(size);
        const auto bytes = [](Tally &tally, const attachment &a) {
            tally.add(uint64_t{(a.bytes.length + 2) / 3 * 4});
        };
        const auto text = [](Tally &tally, const attachment &a) {
            tally.add(uint64_t{a.text.length});
        };
        return Race{input.bytes(),
                    {contender("base64", input,
                               c_reader<attachment>(input, bytes_attachment_struct, bytes)),
                     contender("string", input,
                               c_reader<attachment>(input, text_attachment_struct, text))}};
    });
    add_race("base64", "written_" + name, [=] {
        const Input input = attachments(size);
        return Race{
            input.bytes(),
            {contender("base64", input, c_writer<attachment>(input, bytes_attachment_struct)),
             contender("string", input, c_writer<attachment>(input, text_attachment_struct))}};
    });
}

#ifdef GLAZE_FOLDER
template <class T>
Side owning_reader(const Input &input) {
    return [input, doc = std::make_shared<libjson::document>(),
            object = std::make_shared<T>()](size_t i, bool thorough) {
        Tally tally(thorough);
        require(!libjson::parse(*doc, input.parts[i], *object), "libjson failed");
        use(tally, *object);
        return tally.sum();
    };
}

template <class T>
Side owning_writer(const Input &input) {
    const auto objects = std::make_shared<std::vector<T>>(input.parts.size());
    libjson::document doc;
    for (size_t i = 0; i < objects->size(); i++)
        require(!libjson::parse(doc, input.parts[i], (*objects)[i]), "libjson failed");
    return [objects, writer = std::make_shared<libjson::writer>()](size_t i, bool thorough) {
        return tally_text(*writer, libjson::stringify(*writer, (*objects)[i]), thorough);
    };
}

Race against_glaze_reading(const Input &input, const Side &ours, GlazeType theirs) {
    return {
        input.bytes(),
        {contender("libjson", input, ours), contender("Glaze", input, [=](size_t i, bool thorough) {
             return theirs.read(input.parts[i].data(), input.parts[i].size(), thorough);
         })}};
}

// We check that each string is UTF-8, and Glaze does not.
Race against_glaze_writing(const Input &input, const Side &ours, GlazeType theirs) {
    for (size_t i = 0; i < input.parts.size(); i++)
        theirs.keep(input.parts[i].data(), input.parts[i].size(), i);
    return {input.bytes(),
            {contender("libjson", input, ours), contender("Glaze", input, theirs.write)}};
}

template <class T>
void add_owning(const char *name, const std::function<Input()> &make, GlazeType GlazeSide::*type) {
    add_race("owning_read", name, [=] {
        const Input input = make();
        return against_glaze_reading(input, owning_reader<T>(input), glaze().*type);
    });
    add_race("owning_written", name, [=] {
        const Input input = make();
        return against_glaze_writing(input, owning_writer<T>(input), glaze().*type);
    });
}

void add_glaze(const Files &files) {
    add_race("unions_read", "blocks", [] {
        const Input input = lists_of_blocks(false);
        return against_glaze_reading(input, c_reader(input, blocks_struct, use_blocks<false>),
                                     glaze().blocks);
    });
    add_race("unions_written", "blocks", [] {
        const Input input = lists_of_blocks(false);
        return against_glaze_writing(input, c_writer<blocks>(input, blocks_struct), glaze().blocks);
    });
    add_owning<std::vector<owning::Block>>(
        "blocks", [] { return lists_of_blocks(false); }, &GlazeSide::blocks);
    add_owning<owning::Order>(
        "orders", [] { return requests("orders", std::mem_fn(&Author::order)); },
        &GlazeSide::order);
    if (const Input *twitter = files.named("twitter"))
        add_owning<owning::Tweet>(
            "tweets", [all = *twitter] { return tweet_lines(all, 0); }, &GlazeSide::tweet);
}
#else
void add_glaze(const Files & /*files*/) {}
#endif

} // namespace

void add_apis(const Files &files) {
    for (const bool are_last : {false, true})
        for (const bool only_images : {true, false})
            add_tags(are_last, only_images);
    add_base64(1000);
    add_base64(100000);
    add_glaze(files);
}
