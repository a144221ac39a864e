// Whole processes, on large files that are in the page cache. All but ljson are this program,
// started again.
#include "bench.h"

#include <algorithm>
#include <fcntl.h>
#include <filesystem>
#include <set>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

namespace {

// With the padding that simdjson asks for after it.
std::string_view mapped(const char *path) {
    const size_t size = std::filesystem::file_size(path);
    void *room = mmap(nullptr, size + simdjson::SIMDJSON_PADDING, PROT_READ,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    void *text = mmap(room, size, PROT_READ, MAP_PRIVATE | MAP_FIXED | MAP_POPULATE,
                      open(path, O_RDONLY), 0);
    require(room != MAP_FAILED && text != MAP_FAILED, "cannot map the file");
    return {static_cast<const char *>(text), size};
}

void count_with_simdjson(std::string_view text) {
    simdjson::dom::parser dom;
#ifdef SIMDJSON_THREADS_ENABLED
    dom.threaded = false;
#endif
    simdjson::dom::document_stream records =
        dom.parse_many(text.data(), text.size(), 64 << 10).value();
    for (auto record : records)
        require(!record.error(), "simdjson failed");
}

using Command = std::vector<std::string>;

double seconds_to_run(const Command &command) {
    std::vector<char *> arguments;
    for (const std::string &argument : command)
        arguments.push_back(const_cast<char *>(argument.c_str()));
    arguments.push_back(nullptr);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    int status = -1;
    const double seconds = seconds_of([&] {
        pid_t child = 0;
        return !posix_spawn(&child, arguments[0], &actions, nullptr, arguments.data(), environ) &&
               waitpid(child, &status, 0);
    });
    posix_spawn_file_actions_destroy(&actions);
    require(status == 0, "a process failed");
    return seconds;
}

// Each command gets a file with the text as its last argument. The first is ours. A virtual machine
// may give idle memory back to its host, so one that needs much is run `twice`, and timed the
// second time.
Figure take_turns(const std::string &text, std::vector<Command> commands, bool twice = false) {
    const int file = memfd_create("input", 0);
    require(write(file, text.data(), text.size()) == static_cast<ssize_t>(text.size()),
            "cannot write the input");
    for (Command &command : commands)
        command.push_back(format("/proc/self/fd/%d", file));
    const auto seconds_for = [twice](const Command &command) {
        if (twice)
            seconds_to_run(command);
        return seconds_to_run(command);
    };
    std::vector<double> ratios, ours;
    for (size_t round = 0; round < 7; round++) {
        double theirs = INFINITY;
        ours.push_back(seconds_for(commands[0]));
        for (size_t i = 1; i < commands.size(); i++)
            theirs = std::min(theirs, seconds_for(commands[i]));
        ratios.push_back(theirs / ours.back());
    }
    close(file);
    std::sort(ratios.begin(), ratios.end());
    std::sort(ours.begin(), ours.end());
    return {ratios[3], format("%.2f GB/s; from %.2fx to %.2fx",
                              static_cast<double>(text.size()) / ours[3] / 1e9, ratios.front(),
                              ratios.back())};
}

std::string long_log(const Input &log, size_t size = 300000000) {
    std::string text;
    while (text.size() < size)
        text.append(*log.all).push_back('\n');
    return text;
}

// What a command makes of the text.
std::string filtered(const std::string &text, Command filter) {
    const int from = memfd_create("text", 0), to = memfd_create("filtered", 0);
    require(write(from, text.data(), text.size()) == static_cast<ssize_t>(text.size()),
            "cannot write the input");
    filter.insert(
        filter.begin(),
        {"/bin/sh", "-c", format(R"("$@" </proc/self/fd/%d >/proc/self/fd/%d)", from, to), "sh"});
    seconds_to_run(filter);
    std::string result(static_cast<size_t>(lseek(to, 0, SEEK_END)), '\0');
    require(pread(to, result.data(), result.size(), 0) > 0, "cannot read the result");
    close(from);
    close(to);
    return result;
}

// ljson by itself, against the tool that writes the archive and ljson in a pipeline.
Figure decompressing(const Input &log, const std::string &ljson, const std::string &tool) {
    const std::string text = long_log(log, 60000000);
    Figure figure = take_turns(
        filtered(text, {tool}),
        {{ljson, "lines"}, {"/bin/sh", "-c", tool + R"( -dc <"$1" | "$0" lines)", ljson}});
    figure.details = figure.details.substr(figure.details.find("from"));
    return figure;
}

// The same question in the words of ljson and of jq.
struct Question {
    Command ljson;
    std::string jq;
};

// Two members of the middle record are compared, and two are written. The first comparison holds
// for a tenth of the records at most, and the second nearly always.
Question question_for(const Input &log) {
    const Doc doc = new_doc();
    std::vector<std::string> numbers, strings;
    libjson_value key, item;
    for (libjson_iter it = libjson_iterate(parse(doc.get(), log.parts[log.parts.size() / 2]));
         libjson_next(&it, &key, &item);) {
        const char *name = "";
        libjson_as_string(key, &name, nullptr);
        if (libjson_kind_of(item) == LIBJSON_NUMBER || libjson_kind_of(item) == LIBJSON_STRING)
            (libjson_kind_of(item) == LIBJSON_NUMBER ? numbers : strings).emplace_back(name);
    }
    require(!numbers.empty() && strings.size() > 1, "the log has too few fields to ask about");

    std::string number;
    std::vector<double> values; // of the number that varies most
    for (const std::string &name : numbers) {
        std::set<double> seen;
        double value = 0;
        for (const std::string_view line : log.parts)
            if (libjson_as_double(libjson_get(parse(doc.get(), line), name.c_str()), &value))
                seen.insert(value);
        if (seen.size() > values.size())
            number = name, values.assign(seen.begin(), seen.end());
    }
    const double least = values[values.size() * 9 / 10];
    const char *n = number.c_str(), *s = strings[strings.size() / 2].c_str(),
               *last = strings.back().c_str();
    return {{"--where", format("@['%s'] >= %.17g && @['%s'] != 'none'", n, least, s), "--field",
             format("a=/%s", strings[0].c_str()), "--field", format("b=/%s", last)},
            format(R"(select(.["%s"] >= %.17g and .["%s"] != "none") | {a: .["%s"], b: .["%s"]})",
                   n, least, s, strings[0].c_str(), last)};
}

Figure filtering(const Input &log, const std::string &ljson, bool against_jq) {
    Question question = question_for(log);
    question.ljson.insert(question.ljson.begin(), {ljson, "lines"});
    const Command jq = {"/usr/bin/env", "jq", "-c", question.jq};
    const auto count_for = [&](const Command &command) {
        const std::string records = filtered(std::string(*log.all), command);
        return std::count(records.begin(), records.end(), '\n');
    };
    require(!against_jq || count_for(question.ljson) == count_for(jq), "jq kept other records");
    return against_jq ? take_turns(long_log(log, 30000000), {question.ljson, jq})
                      : take_turns(long_log(log), {question.ljson, {ljson, "lines", "--count"}});
}

} // namespace

void run_as_contender(const std::string &job, const char *path) {
    if (job == "libjson") {
        require(!libjson_parse_file(libjson_doc_new(nullptr), path, nullptr), "libjson failed");
    } else if (job == "simdjson") {
        simdjson::dom::parser dom;
        parse(dom, mapped(path));
    } else if (job == "parse_many") {
        count_with_simdjson(mapped(path));
    } else {
#if HAVE_YYJSON
        require(yyjson_read_file(path, 0, nullptr, nullptr) != nullptr, "yyjson failed");
#endif
    }
}

void add_processes(const Files &files) {
    const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe");
    const auto as = [=](const char *job) { return Command{self, "--as", job}; };
    const auto counter = [=](const char *threads) {
        return Command{self.parent_path() / "ljson", "lines", "--count", "--threads", threads};
    };
    for (const Input &log : files.logs) {
        add_figure("process_count", log.name, [=] {
            return take_turns(long_log(log), {counter("1"), as("parse_many")});
        });
        add_figure("process_two_threads", log.name, [=] {
            return take_turns(long_log(log), {counter("2"), counter("1")});
        });
    }
    for (const Input &log : files.logs)
        for (const std::string tool : {"gzip", "zstd"})
            add_figure("process_" + tool, log.name,
                       [=] { return decompressing(log, self.parent_path() / "ljson", tool); });
    for (const Input &log : files.logs)
        for (const bool against_jq : {false, true})
            if (log.parts.at(0).front() == '{')
                add_figure(against_jq ? "process_jq" : "process_where", log.name, [=] {
                    return filtering(log, self.parent_path() / "ljson", against_jq);
                });
    std::vector<Command> parsers = {as("libjson"), as("simdjson")};
    if (HAVE_YYJSON)
        parsers.push_back(as("yyjson"));
    for (const char *name : {"twitter", "citm_catalog", "canada"})
        if (const Input *input = files.named(name))
            add_figure("process_parse", name, [=, one = *input] {
                return take_turns(repeated(one.parts[0], 150000000), parsers, true);
            });
}
