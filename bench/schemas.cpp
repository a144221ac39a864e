// From bytes to a verdict, for each set of messages that has a NAME.schema.json beside it.
#include "process.h"

#include <filesystem>
#include <fstream>
#include <libjson/extra.h>
#include <libjson/schema.h>

namespace {

using Schema = std::shared_ptr<libjson_schema>;

Schema compile(const std::string &path) {
    const Doc doc = new_doc();
    libjson_schema_options options{};
    options.regex = libjson_pcre2();
    libjson_parse_file(doc.get(), path.c_str(), nullptr);
    Schema schema(libjson_schema_new(doc.get(), libjson_root(doc.get()), &options),
                  libjson_schema_free);
    require(schema != nullptr, "libjson has refused the schema");
    return schema;
}

// It counts the messages that conform; or with no schema, those that parse.
Work count_good(const Input &input, const Schema &schema) {
    return [=, doc = new_doc()] {
        uint64_t count = 0;
        for (const std::string_view text : input.parts)
            count += (schema ? libjson_schema_parse(doc.get(), text.data(), text.size(),
                                                    schema.get(), nullptr)
                             : libjson_parse(doc.get(), text.data(), text.size(), nullptr)) ==
                     LIBJSON_OK;
        return count;
    };
}

Contender ajv(const std::string &program, const Input &input, const std::string &schema) {
    const auto node = std::make_shared<Process>(program, SCRIPT_FOLDER "/ajv.js");
    const auto lines =
        std::filesystem::temp_directory_path() / format("libjson_bench.%d", getpid());
    std::ofstream(lines) << std::string_view(*input.all);
    const auto good = static_cast<uint64_t>(node->ask(schema + "\t" + lines.string() + "\n"));
    std::filesystem::remove(lines);
    return {"ajv", nullptr, [=] { return good; }, true, [=] { return node->ask("\n"); }};
}

} // namespace

void add_schemas(const Files &files, const char *node) {
    for (const Input &set : files.traffic) {
        const std::string path = std::filesystem::path(set.path).replace_extension(".schema.json");
        if (!std::filesystem::exists(path))
            continue;
        add_race("schema", set.name, [=] {
            const Input input = shuffled_messages(set.name, {set});
            return Race{input.bytes(),
                        {{"checked", count_good(input, compile(path))},
                         {"parsed", count_good(input, nullptr)}}};
        });
        if (node && std::getenv("NODE_PATH")) {
            add_race("schema_ajv", set.name, [=] {
                const Input input = shuffled_messages(set.name, {set});
                return Race{
                    input.bytes(),
                    {{"libjson", count_good(input, compile(path))}, ajv(node, input, path)}};
            });
        }
        add_figure("schema_compiled", set.name, [=] {
            const double seconds = seconds_of([=] { return compile(path) != nullptr; });
            return Figure{0.001 / seconds, format("%.2f ms, the first time", 1000 * seconds)};
        });
    }
}
