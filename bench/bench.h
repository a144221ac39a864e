// What the files of the benchmark share.
#pragma once

#include <benchmark/benchmark.h>
#include <libjson/json.h>
#include <simdjson.h>
#if HAVE_YYJSON
#include <yyjson.h>
#endif

#include <cmath>
#include <cstring>
#include <functional>
#include <memory>
#include <string>
#include <vector>

// ---- inputs.cpp ----

// Padded, as simdjson asks. The others are given the same bytes.
using Text = simdjson::padded_string;

// Texts that are handled one after another: a document alone, or many messages.
struct Input {
    std::string name;
    std::shared_ptr<Text> all;
    std::vector<std::string_view> parts;
    std::string path = {}; // if it is a file
    [[nodiscard]] size_t bytes() const;
};

struct Files {
    std::vector<Input> documents, logs;
    std::vector<Input> traffic; // sets of real messages, from many authors
    [[nodiscard]] const Input *named(const std::string &name) const; // or null
};

Input as_document(std::string name, const std::string &text);
Input as_lines(std::string name, const std::string &text);

// Seeded, so the same on every run.
Input short_messages();
Input irregular_documents();
Input kostya_points();
Input random_points();
Input access_log(); // whose lines all have the same members

// Points, a line each, with other members around them. No line has the structure of another.
enum class Disorder { key_order, unique_keys, white_space };
Input disorderly_points(Disorder disorder);

// The records that are objects, from all the logs, in a random order.
Input mixed_logs(const std::vector<Input> &logs);

// The messages of these sets whose sizes are from `shortest` to below `limit`, in a random order. A
// CPU learns the branches of a few thousand, so they are shuffled again until there are several MB.
Input shuffled_messages(std::string name, const std::vector<Input> &sets, size_t shortest = 0,
                        size_t limit = SIZE_MAX);

// From twitter.json: a tweet on each line, written with these flags; and a document like it, with
// twenty times the tweets in a random order.
Input tweet_lines(const Input &twitter, uint32_t flags);
Input shuffled_tweets(const Input &twitter);

// An array of copies of `element`, of about `size` bytes.
std::string repeated(std::string_view element, size_t size);

// ---- race.cpp ----

// One pass over the input. The result is a digest, which must be the same for all in a race.
using Work = std::function<uint64_t()>;

struct Contender {
    std::string name;
    Work work;
    Work digest = nullptr; // if the work's own result would be too costly to make telling
    bool is_rival = true;  // if not, it is only shown
    std::function<double()> own_timing =
        nullptr; // for one in another process: the seconds for a pass
};

// The first contender is ours, and the ratio is to the fastest rival.
struct Race {
    size_t bytes;
    std::vector<Contender> contenders;
};

// The second is for work of which one pass is long.
enum { ROUNDS = 21, LONG_ROUNDS = 7 };

// `prepare` runs only if the race is selected, and what it made is freed afterwards. A race with no
// rival is left out of the table.
void add_race(const std::string &row, const std::string &input, std::function<Race()> prepare,
              int rounds = ROUNDS);

// For a figure that is not a race. A ratio above 1 is in our favour, where there are two sides.
struct Figure {
    double ratio;
    std::string details;
};
void add_figure(const std::string &row, const std::string &input, std::function<Figure()> measure);

// Prints the ratios, appends them to `tsv` unless that is empty, and returns whether all races ran.
bool print_table(const std::string &tsv);

double seconds_of(const Work &work);
std::string format(const char *pattern, ...) __attribute__((format(printf, 1, 2)));

// Throws unless the condition holds, which fails the race.
inline void require(bool condition, const char *what) {
    if (!condition)
        throw std::runtime_error(what);
}

// ---- values.cpp ----

using Doc = std::shared_ptr<libjson_doc>;
using Writer = std::shared_ptr<libjson_writer>;
using Stream = std::shared_ptr<libjson_stream>;
Doc new_doc();
Writer new_writer();

inline Stream new_stream() {
    return {libjson_stream_new(nullptr), libjson_stream_free};
}

inline libjson_value parse(libjson_doc *doc, std::string_view text) {
    require(libjson_parse(doc, text.data(), text.size(), nullptr) == LIBJSON_OK, "libjson failed");
    return libjson_root(doc);
}

inline simdjson::dom::element parse(simdjson::dom::parser &parser, std::string_view text) {
    return parser.parse(text.data(), text.size(), false).value();
}

// Of every key and value, to the last byte and bit.
uint64_t digest(libjson_value value);
uint64_t digest(simdjson::dom::element value);

// Gets every key and value through the public API, and does next to nothing with them.
uint64_t read_all(libjson_value value);
uint64_t read_all(simdjson::dom::element value);

#if HAVE_YYJSON
uint64_t digest(yyjson_val *value);
uint64_t read_all(yyjson_val *value);

// yyjson's way to reuse memory. It is emptied for each use.
class Pool {
  public:
    explicit Pool(size_t size) : memory_(size + 4096) {}
    const yyjson_alc *allocator() {
        yyjson_alc_pool_init(&allocator_, memory_.data(), memory_.size());
        return &allocator_;
    }

  private:
    std::vector<char> memory_;
    yyjson_alc allocator_{};
};

inline yyjson_doc *parse(const yyjson_alc *allocator, std::string_view text) {
    yyjson_doc *doc =
        yyjson_read_opts(const_cast<char *>(text.data()), text.size(), 0, allocator, nullptr);
    require(doc != nullptr, "yyjson failed");
    return doc;
}
#endif

// ---- The rows ----

void add_parsing(const Files &files);
void add_logs(const Files &files);
void add_events(const Files &files);
void add_structs(const Files &files);
void add_apis(const Files &files);
void add_writing(const Files &files);
void add_patches(const Files &files);
void add_javascript(const Files &files, const std::string &node);
void add_schemas(const Files &files, const char *node);   // which may be null
void add_columns(const Files &files, const char *python); // the same
void add_scaling(const Files &files);
void add_processes(const Files &files);

// For `libjson_bench --as JOB FILE`, which is how add_processes starts this program again.
void run_as_contender(const std::string &job, const char *path);
