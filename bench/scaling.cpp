// Peak memory, and whether time and memory stay in proportion to size.
#include "bench.h"

#include <fstream>
#include <malloc.h>

namespace {

constexpr size_t MB = 1000000;

double status_bytes(const std::string &field) {
    std::ifstream status("/proc/self/status");
    for (std::string line; std::getline(status, line);)
        if (line.rfind(field, 0) == 0)
            return 1024 * std::stod(line.substr(field.size()));
    throw std::runtime_error("cannot read /proc/self/status");
}

// How far the resident memory of the process rises during the work.
double peak_of(const std::function<void()> &work) {
    malloc_trim(0);
    require(static_cast<bool>(std::ofstream("/proc/self/clear_refs") << "5" << std::flush),
            "cannot reset the peak of resident memory");
    const double before = status_bytes("VmRSS:");
    work();
    return status_bytes("VmHWM:") - before;
}

double our_peak(std::string_view text) {
    return peak_of([&] { parse(new_doc().get(), text); });
}

#if HAVE_YYJSON
Figure memory(const Input &input) {
    const std::string text = repeated(input.parts[0], 100 * MB);
    const double ours = our_peak(text);
    const double theirs =
        peak_of([&] { yyjson_doc_free(parse(static_cast<const yyjson_alc *>(nullptr), text)); });
    const Text padded(text);
    const double simdjson = peak_of([&] {
        simdjson::dom::parser dom;
        parse(dom, padded);
    });
    return {std::min(theirs, simdjson) / ours,
            format("libjson %.0f MB, yyjson %.0f MB, simdjson %.0f MB", ours / MB, theirs / MB,
                   simdjson / MB)};
}
#endif

double best_of(int tries, const Work &work) {
    double best = INFINITY;
    while (tries--)
        best = std::min(best, seconds_of(work));
    return best;
}

// The ratio is the speed of parsing and writing 1 GB to that for 10 MB.
Figure linearity(const std::function<std::string(size_t)> &make) {
    std::vector<double> speeds;
    std::string details;
    for (const size_t size : {10 * MB, 100 * MB, 1000 * MB}) {
        const std::string text = make(size);
        const auto bytes = static_cast<double>(text.size());
        const double peak = our_peak(text);
        const Doc doc = new_doc();
        const Writer writer = new_writer();
        speeds.push_back(bytes / best_of(3, [&] {
                             require(
                                 !libjson_stringify(writer.get(), parse(doc.get(), text), nullptr),
                                 "libjson failed");
                             return 0;
                         }));
        details += format("%s%zu MB: %.2f GB/s, %.1fx memory", details.empty() ? "" : "; ",
                          size / MB, speeds.back() / 1e9, peak / bytes);
    }
    return {speeds.back() / speeds.front(), details};
}

void add_shape(const char *name, const std::string &element) {
    add_figure("linear", name,
               [=] { return linearity([&](size_t size) { return repeated(element, size); }); });
}

void add_string(const char *name, const std::string &piece) {
    const auto make = [=](size_t size) {
        std::string text = "\"";
        text.reserve(size + piece.size() + 2);
        while (text.size() < size)
            text += piece;
        return text += '"';
    };
    add_figure("linear", name, [=] { return linearity(make); });
}

// The ratio is the time for a million keys to that for 100,000. Ten would be linear.
template <typename Job>
void add_keys(const char *name, Job job) {
    add_figure("million_keys", name, [=] {
        std::vector<double> times;
        for (const size_t count : {100000, 1000000}) {
            std::vector<std::string> keys;
            for (size_t i = 0; i < count; i++)
                keys.push_back((i % 2 ? "key" : "") + std::to_string(i * 7919 % count));
            const Doc source = new_doc(), doc = new_doc();
            const Writer writer = new_writer();
            std::string text = "{";
            for (const std::string &key : keys)
                text += '"' + key + "\":1,";
            text.back() = '}';
            const libjson_value parsed = parse(source.get(), text);
            times.push_back(best_of(7, [&] {
                libjson_doc_reset(doc.get());
                return job(doc.get(), writer.get(), keys, parsed), 0;
            }));
        }
        return Figure{times[1] / times[0],
                      format("%.1f ms, %.1f ms", times[0] * 1e3, times[1] * 1e3)};
    });
}

void set_all(libjson_value object, const std::vector<std::string> &keys) {
    for (const std::string &key : keys)
        require(!libjson_set_n(object, key.data(), key.size(), libjson_int64(2)), "set failed");
}

} // namespace

void add_scaling([[maybe_unused]] const Files &files) {
#if HAVE_YYJSON
    for (const Input &input : files.documents)
        add_figure("memory", input.name, [=] { return memory(input); });
#endif
    add_shape("records",
              R"({"id":12345,"name":"libjson","tags":["a","b"],"score":0.75,"ok":true})");
    add_shape("all_brackets", std::string(500, '[') + std::string(500, ']'));
    add_shape("exponents", "1.2345678901e-123,6.02214076E23,-4e7");
    add_shape("long_numbers", "0." + std::string(4000, '7') + "," + std::string(4000, '9'));
    add_string("one_string", "a single, very long string ");
    add_string("all_escapes", R"(\n\"\\\u00e9\ud83d\ude00\t)");

    add_keys("build", [](auto doc, auto, auto &keys, auto) { set_all(libjson_object(doc), keys); });
    add_keys("edit", [](auto doc, auto, auto &keys, libjson_value parsed) {
        const libjson_value object = libjson_edit(doc, parsed);
        set_all(object, keys);
        for (const std::string &key : keys)
            require(!libjson_remove_n(object, key.data(), key.size()), "remove failed");
    });
    add_keys("ecmascript_order", [](auto, auto writer, auto &, libjson_value parsed) {
        libjson_write_options options{};
        options.flags = LIBJSON_ECMASCRIPT;
        require(!libjson_stringify(writer, parsed, &options), "libjson failed");
    });
}
