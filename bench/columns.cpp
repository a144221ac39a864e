// From a file of records to a table in memory, against DuckDB, Polars and pyarrow.
#include "process.h"

#include <filesystem>
#include <fstream>
#include <libjson/columns.h>
#include <libjson/schema.h>

namespace {

using Path = std::shared_ptr<const std::string>;
using Survey = std::shared_ptr<libjson_survey>;
using Schema = std::shared_ptr<libjson_schema>;

// A file of at least this size, which is removed with the last of its users.
Path as_file(const Input &input, size_t size) {
    Path path(new std::string(std::filesystem::temp_directory_path() /
                              format("libjson_bench.%d.ndjson", getpid())),
              [](const std::string *name) {
                  (void)std::remove(name->c_str());
                  delete name;
              });
    std::ofstream file(*path);
    for (size_t i = 0; static_cast<size_t>(file.tellp()) < size && file; i++)
        file << input.parts[i % input.parts.size()] << '\n';
    return path;
}

Survey survey_of(const Path &path, size_t threads) {
    Survey survey(libjson_survey_new(nullptr), libjson_survey_free);
    const Stream stream = new_stream();
    libjson_columns_options options{};
    options.threads = threads;
    libjson_stream_open_file(stream.get(), path->c_str(), nullptr);
    require(!libjson_survey_read(survey.get(), stream.get(), &options), "libjson failed");
    return survey;
}

Schema schema_of(const Path &path) {
    const Doc doc = new_doc();
    Schema schema(libjson_schema_new(doc.get(),
                                     libjson_survey_schema(doc.get(), survey_of(path, 1).get()),
                                     nullptr),
                  libjson_schema_free);
    require(schema != nullptr, "libjson failed");
    return schema;
}

// As the engines do, it holds the whole table before it lets go of any. It counts the rows.
Work our_table(const Path &path, const Schema &schema, size_t threads) {
    return [=] {
        const Survey survey = schema ? nullptr : survey_of(path, threads);
        const Stream stream = new_stream();
        libjson_stream_open_file(stream.get(), path->c_str(), nullptr);
        libjson_columns_options options{};
        options.survey = survey.get();
        options.schema = schema.get();
        options.validates = schema != nullptr;
        options.threads = threads;
        ArrowArrayStream batches{};
        require(!libjson_columns_open(&batches, stream.get(), &options), "libjson failed");
        std::vector<ArrowArray> table;
        for (ArrowArray batch{}; !batches.get_next(&batches, &batch) && batch.release;)
            table.push_back(batch);
        batches.release(&batches);
        uint64_t rows = 0;
        for (ArrowArray &batch : table) {
            rows += static_cast<uint64_t>(batch.length);
            batch.release(&batch);
        }
        return rows;
    };
}

// An engine that fails or drops a key is left out, and so is one that is far behind the fastest.
Race against_engines(const std::string &python, const Input &input, bool is_given) {
    const size_t size = 8000000;
    const Path path = as_file(input, size);
    Race race{size, {{"libjson", our_table(path, is_given ? schema_of(path) : nullptr, 1)}}};
    const auto process = std::make_shared<Process>(python, SCRIPT_FOLDER "/engines.py");
    std::vector<double> times = {0};
    for (const char *engine : {"DuckDB", "DuckDB*", "Polars", "pyarrow"}) {
        const std::string subject =
            format(" %s %s %s\n", engine, is_given ? "given" : "learned", path->c_str());
        const double rows = process->ask("rows" + subject);
        if (rows < 0)
            continue;
        times.push_back(process->ask("time" + subject));
        race.contenders.push_back({engine, nullptr, [=] { return static_cast<uint64_t>(rows); },
                                   true, [=] { return process->ask("time" + subject); }});
    }
    if (race.contenders.size() == 1)
        return race;
    const double best = *std::min_element(times.begin() + 1, times.end());
    for (size_t i = times.size(); --i;)
        if (times[i] > 1.4 * best)
            race.contenders.erase(race.contenders.begin() + static_cast<ptrdiff_t>(i));
    return race;
}

void add_input(const std::string &kind, const std::string &name,
               const std::function<Input()> &input, const char *python) {
    add_race(
        "columns_two_threads_" + kind, name,
        [=] {
            const size_t size = 32000000;
            const Path path = as_file(input(), size);
            return Race{size,
                        {{"two threads", our_table(path, nullptr, 2)},
                         {"one", our_table(path, nullptr, 1)}}};
        },
        LONG_ROUNDS);
    if (!python)
        return;
    for (const bool is_given : {true, false})
        add_race((is_given ? "columns_given_" : "columns_learned_") + kind, name,
                 [=] { return against_engines(python, input(), is_given); }, LONG_ROUNDS);
}

} // namespace

void add_columns(const Files &files, const char *python) {
    for (const Input &log : files.logs)
        add_input(
            "logs", log.name, [=] { return log; }, python);
    for (const Input &set : files.traffic)
        add_input(
            "messages", set.name, [=] { return shuffled_messages(set.name, {set}); }, python);
}
