// LIBJSON_ECMASCRIPT against V8.
#include "process.h"

namespace {

libjson_value keep(const libjson_visit *visit) {
    return visit->value;
}

// What is written is what this mode has parsed, as it is for V8.
Race against_v8(const std::string &program, const std::string &work, const Input &input) {
    const auto parse_it = [input, doc = new_doc()](libjson_callback reviver) {
        libjson_parse_options options{};
        options.flags = LIBJSON_ECMASCRIPT;
        options.reviver = reviver;
        require(!libjson_parse(doc.get(), input.all->data(), input.all->size(), &options),
                "libjson failed");
        return libjson_root(doc.get());
    };
    const auto write_it = [writer = new_writer()](libjson_value root, libjson_callback replacer) {
        libjson_write_options options{};
        options.flags = LIBJSON_ECMASCRIPT;
        options.replacer = replacer;
        require(!libjson_stringify(writer.get(), root, &options), "libjson failed");
        size_t size = 0;
        const char *text = libjson_writer_text(writer.get(), &size);
        return std::string_view(text, size);
    };
    const bool parses = work == "parse" || work == "revive";
    const libjson_callback callback = work == "revive" || work == "replace" ? keep : nullptr;
    const libjson_value root = parse_it(nullptr);
    const Work ours = [=] {
        return parses ? libjson_size(parse_it(callback)) : write_it(root, callback).size();
    };
    const Work our_digest = [=] {
        uint32_t hash = 0;
        for (const char byte :
             parses ? write_it(parse_it(callback), nullptr) : write_it(root, callback))
            hash = hash * 31 + static_cast<unsigned char>(byte);
        return hash;
    };

    const auto node = std::make_shared<Process>(program, SCRIPT_FOLDER "/v8.js");
    const std::string subject = " " + work + " " + input.path + "\n";
    Contender v8{"V8", nullptr,
                 [=] { return static_cast<uint64_t>(node->ask("digest" + subject)); }};
    v8.own_timing = [=] { return node->ask("time" + subject); };
    return {input.bytes(), {{"libjson", ours, our_digest}, v8}};
}

} // namespace

void add_javascript(const Files &files, const std::string &node) {
    for (const Input &input : files.documents)
        for (const std::string work : {"parse", "revive", "stringify", "replace"})
            add_race("javascript_" + work, input.name,
                     [=] { return against_v8(node, work, input); });
}
