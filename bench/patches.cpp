// JSON Patch and Merge Patch, from two texts to one. The rival is yyjson.
#include "bench.h"

#if HAVE_YYJSON

#include <libjson/patch.h>
#include <random>

namespace {

// The way to some leaf: keys, and in a JSON Patch also indexes.
std::vector<std::string> random_way(libjson_value value, std::mt19937 &random, bool into_arrays) {
    std::vector<std::string> steps;
    while (libjson_size(value) && (into_arrays || libjson_kind_of(value) == LIBJSON_OBJECT)) {
        const size_t index = random() % libjson_size(value);
        libjson_value key{};
        libjson_iter it = libjson_iterate(value);
        for (size_t i = 0; i <= index; i++)
            libjson_next(&it, &key, &value);
        const char *name = nullptr;
        steps.emplace_back(libjson_as_string(key, &name, nullptr) ? name : std::to_string(index));
    }
    return steps;
}

std::string pointer_of(const std::vector<std::string> &steps) {
    std::string pointer;
    for (const std::string &step : steps) {
        pointer += '/';
        for (const char c : step)
            pointer += c == '~' ? "~0" : c == '/' ? "~1" : std::string(1, c);
    }
    return pointer;
}

std::string text_of(libjson_value value) {
    const Writer writer = new_writer();
    libjson_write_options options{};
    options.flags = LIBJSON_KEEP_REALS;
    require(!libjson_stringify(writer.get(), value, &options), "cannot write the patch");
    return libjson_writer_text(writer.get(), nullptr);
}

// Eight changes at random leaves. Each operation sees what those before it have left.
std::string random_patch(std::string_view text, bool is_merge) {
    static const std::array<const char *, 4> verbs = {"replace", "add", "test", "remove"};
    const Doc owner = new_doc();
    libjson_doc *doc = owner.get();
    const libjson_value root = parse(doc, text);
    libjson_value patch = is_merge ? libjson_object(doc) : libjson_array(doc);
    std::mt19937 random(text.size());
    for (size_t i = 0; i < 8; i++) {
        const libjson_value now = is_merge ? root : libjson_patch(doc, root, patch, nullptr);
        const std::string pointer = pointer_of(random_way(now, random, !is_merge));
        const libjson_value change = libjson_string(doc, "changed");
        if (is_merge) { // Replacing an array could drop most of the document, so it gets a
                        // neighbour.
            const bool is_array =
                libjson_kind_of(libjson_get_pointer(root, pointer.c_str())) == LIBJSON_ARRAY;
            libjson_put_pointer(doc, &patch, (pointer + (is_array ? "_too" : "")).c_str(),
                                i % 4 == 3 ? libjson_null() : change);
            continue;
        }
        const libjson_value parent =
            libjson_get_pointer(now, pointer.substr(0, pointer.rfind('/')).c_str());
        const bool is_new_key = i % 4 == 1 && libjson_kind_of(parent) == LIBJSON_OBJECT;
        const std::string path = is_new_key ? format("%s_%zu", pointer.c_str(), i) : pointer;
        const libjson_value operation = libjson_object(doc);
        libjson_set(operation, "op", libjson_string(doc, verbs[i % 4]));
        libjson_set(operation, "path", libjson_string(doc, path.c_str()));
        libjson_set(operation, "value",
                    i % 4 == 2 ? libjson_get_pointer(now, pointer.c_str()) : change);
        libjson_append(patch, operation);
    }
    return text_of(patch);
}

// yyjson moves a member that it replaces, so the results are compared in the canonical form.
template <typename Apply>
Contender patcher(const char *name, const Input &input, const std::vector<std::string> &patches,
                  Apply apply) {
    const auto sum = [=](auto measure) {
        return [=] {
            uint64_t total = 0;
            for (size_t i = 0; i < patches.size(); i++)
                total += measure(apply(input.parts[i], patches[i]));
            return total;
        };
    };
    return {name, sum([](std::string_view text) { return text.size(); }),
            sum([](std::string_view text) {
                const Writer writer = new_writer();
                libjson_write_options options{};
                options.flags = LIBJSON_CANONICAL;
                require(!libjson_stringify(writer.get(), parse(new_doc().get(), text), &options),
                        "no canonical form");
                return std::hash<std::string_view>()(libjson_writer_text(writer.get(), nullptr));
            })};
}

Race patching(const Input &input, bool is_merge) {
    std::vector<std::string> patches;
    size_t bytes = 0, largest = 0;
    for (size_t i = 0; i < input.parts.size() && i < 500; i++) {
        patches.push_back(random_patch(input.parts[i], is_merge));
        bytes += input.parts[i].size();
        largest = std::max(largest, input.parts[i].size() + patches[i].size());
    }
    const auto ours = [=, doc = new_doc(), changes = new_doc(),
                       writer = new_writer()](std::string_view text, std::string_view patch) {
        const libjson_value a = parse(doc.get(), text), b = parse(changes.get(), patch);
        const libjson_value result = is_merge ? libjson_merge_patch(doc.get(), a, b)
                                              : libjson_patch(doc.get(), a, b, nullptr);
        require(!libjson_stringify(writer.get(), result, nullptr), "libjson failed");
        size_t size = 0;
        const char *written = libjson_writer_text(writer.get(), &size);
        return std::string_view(written, size);
    };
    const auto theirs = [=, pool = std::make_shared<Pool>(96 * largest)](std::string_view text,
                                                                         std::string_view patch) {
        const yyjson_alc *allocator = pool->allocator();
        yyjson_val *a = yyjson_doc_get_root(parse(allocator, text)),
                   *b = yyjson_doc_get_root(parse(allocator, patch));
        yyjson_mut_doc *doc = yyjson_mut_doc_new(allocator);
        const yyjson_mut_val *result =
            is_merge ? yyjson_merge_patch(doc, a, b) : yyjson_patch(doc, a, b, nullptr);
        size_t size = 0;
        const char *written = yyjson_mut_val_write_opts(result, 0, allocator, &size, nullptr);
        require(written != nullptr, "yyjson failed");
        return std::string_view(written, size);
    };
    return {bytes,
            {patcher("libjson", input, patches, ours), patcher("yyjson", input, patches, theirs)}};
}

} // namespace

void add_patches(const Files &files) {
    for (const auto *inputs : {&files.documents, &files.logs}) {
        for (const Input &input : *inputs) {
            add_race("patch", input.name, [=] { return patching(input, false); });
            if (input.parts.at(0).front() == '{')
                add_race("merge_patch", input.name, [=] { return patching(input, true); });
        }
    }
}

#else

void add_patches(const Files &) {}

#endif
