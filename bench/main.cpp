// libjson_bench [--table=FILE.tsv] [google-benchmark's options] FILE... [--traffic FILE...]
//
// A FILE that ends in .ndjson or .jsonl is a log, and any other is a document. One after --traffic
// has a message on each line. Choose rows with --benchmark_filter, and a kernel with
// LIBJSON_KERNEL: the peers are put on the same instruction set. If LIBJSON_NODE names a Node
// program, V8 is raced too; and so is ajv, if NODE_PATH says where that is.
// If LIBJSON_PYTHON names a Python that has DuckDB, Polars and pyarrow, those are raced.
#include "bench.h"

#include <filesystem>
#include <map>

static void match_kernels() {
    const std::map<std::string, std::string> theirs = {{"avx512", "icelake"},
                                                       {"avx2", "haswell"},
                                                       {"sse42", "westmere"},
                                                       {"neon", "arm64"},
                                                       {"scalar", "fallback"}};
    const auto *kernel = simdjson::get_available_implementations()[theirs.at(libjson_kernel(0))];
    require(kernel != nullptr && kernel->supported_by_runtime_system(),
            "simdjson has no kernel for this instruction set");
    simdjson::get_active_implementation() = kernel;
    benchmark::AddCustomContext("libjson", format("%s, %s", libjson_version(), libjson_kernel(0)));
    benchmark::AddCustomContext("simdjson", format("%d.%d.%d, %s", simdjson::SIMDJSON_VERSION_MAJOR,
                                                   simdjson::SIMDJSON_VERSION_MINOR,
                                                   simdjson::SIMDJSON_VERSION_REVISION,
                                                   kernel->name().c_str()));
#if HAVE_YYJSON
    benchmark::AddCustomContext("yyjson", YYJSON_VERSION_STRING);
#else
    benchmark::AddCustomContext("yyjson", "not found, so its rows are left out");
#endif
}

static int run(int argc, char **argv) {
    if (argc == 4 && std::string(argv[1]) == "--as") {
        match_kernels();
        run_as_contender(argv[2], argv[3]);
        return 0;
    }
    Files files;
    std::string table;
    bool is_traffic = false;
    for (int i = 1; i < argc; i++) {
        const std::string argument = argv[i];
        const std::filesystem::path path = argument;
        Text text;
        if (argument.rfind("--table=", 0) == 0)
            table = argument.substr(argument.find('=') + 1);
        else if (argument == "--traffic")
            is_traffic = true;
        else if (Text::load(argument).get(text) != simdjson::SUCCESS)
            throw std::runtime_error("cannot read " + argument);
        else if (is_traffic)
            files.traffic.emplace_back(as_lines(path.stem(), {text.data(), text.size()})).path =
                argument;
        else if (path.extension() == ".ndjson" || path.extension() == ".jsonl")
            files.logs.push_back(as_lines(path.stem(), {text.data(), text.size()}));
        else
            files.documents.emplace_back(as_document(path.stem(), {text.data(), text.size()}))
                .path = argument;
    }
    match_kernels();
    add_parsing(files);
    add_logs(files);
    add_events(files);
    add_structs(files);
    add_apis(files);
    add_writing(files);
    add_patches(files);
    if (const char *node = std::getenv("LIBJSON_NODE"))
        add_javascript(files, node);
    add_schemas(files, std::getenv("LIBJSON_NODE"));
    add_columns(files, std::getenv("LIBJSON_PYTHON"));
    add_scaling(files);
    add_processes(files);
    benchmark::RunSpecifiedBenchmarks();
    return print_table(table) ? 0 : 1;
}

int main(int argc, char **argv) {
    benchmark::Initialize(&argc, argv);
    try {
        return run(argc, argv);
    } catch (const std::exception &error) {
        (void)std::fprintf(stderr, "libjson_bench: %s\n", error.what());
        return 2;
    }
}
