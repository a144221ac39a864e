// Every event of an input that comes in chunks, against YAJL.
#include "bench.h"

#include <yajl/yajl_parse.h>

namespace {

constexpr size_t chunk_size = 64 << 10;

// What both sides do with an event.
struct Sum {
    uint64_t total = 0;
    int add(uint64_t n) { return total = total * 3 + n, 1; }
    int add_number(double number) { return add(number > 100); }
    int add_text(const void *text, size_t length) {
        return add(length ? length + *static_cast<const unsigned char *>(text) : 0);
    }
};

void add_event(Sum &sum, const libjson_event &event) {
    const char *text = nullptr;
    size_t length = 0;
    double number = 0;
    if (libjson_as_string(event.value, &text, &length))
        sum.add_text(text, length);
    else if (libjson_kind_of(event.value) == LIBJSON_NUMBER &&
             libjson_as_double(event.value, &number))
        sum.add_number(number);
    else
        sum.add(1);
}

Work our_events(const Input &input) {
    return [=, stream = new_stream()] {
        libjson_stream_options options{};
        options.events = LIBJSON_EVENTS_OF_MANY_VALUES;
        libjson_stream_open(stream.get(), &options);
        Sum sum;
        const libjson_event *event = nullptr;
        libjson_status status = LIBJSON_NEED_INPUT;
        for (std::string_view rest = *input.all; status == LIBJSON_NEED_INPUT;) {
            const std::string_view chunk = rest.substr(0, chunk_size);
            rest.remove_prefix(chunk.size());
            if (chunk.empty())
                libjson_stream_feed_end(stream.get());
            else
                libjson_stream_feed(stream.get(), chunk.data(), chunk.size());
            while ((status = libjson_stream_next_event(stream.get(), &event)) == LIBJSON_OK)
                add_event(sum, *event);
        }
        require(status == LIBJSON_END, "libjson failed");
        return sum.total;
    };
}

Sum &sum_of(void *user) {
    return *static_cast<Sum *>(user);
}

// Without `converts`, a number is only its text, which is less than we give.
yajl_callbacks callbacks_for(bool converts) {
    yajl_callbacks on{};
    on.yajl_null = on.yajl_start_map = on.yajl_end_map = on.yajl_start_array =
        on.yajl_end_array = [](void *user) { return sum_of(user).add(1); };
    on.yajl_boolean = [](void *user, int) { return sum_of(user).add(1); };
    on.yajl_string = on.yajl_map_key = [](void *user, const unsigned char *text, size_t length) {
        return sum_of(user).add_text(text, length);
    };
    on.yajl_integer = [](void *user, long long n) { return sum_of(user).add(n > 100); };
    on.yajl_double = [](void *user, double number) { return sum_of(user).add_number(number); };
    if (!converts)
        on.yajl_number = [](void *user, const char *text, size_t length) {
            return sum_of(user).add_text(text, length);
        };
    return on;
}

Work yajl_events(const Input &input, bool converts) {
    return [=, callbacks = callbacks_for(converts)] {
        Sum sum;
        const std::unique_ptr<yajl_handle_t, void (*)(yajl_handle)> parser(
            yajl_alloc(&callbacks, nullptr, &sum), yajl_free);
        yajl_config(parser.get(), yajl_allow_multiple_values, 1);
        const auto *text = reinterpret_cast<const unsigned char *>(input.all->data());
        for (size_t at = 0, size = input.all->size(); at < size; at += chunk_size)
            require(yajl_parse(parser.get(), text + at, std::min(chunk_size, size - at)) ==
                        yajl_status_ok,
                    "YAJL failed");
        require(yajl_complete_parse(parser.get()) == yajl_status_ok, "YAJL failed");
        return sum.total;
    };
}

Race all_events(const Input &input) {
    return {
        input.all->size(),
        {{"libjson", our_events(input)},
         {"YAJL", yajl_events(input, true)},
         {"YAJL, numbers as text", yajl_events(input, false), yajl_events(input, true), false}}};
}

} // namespace

void add_events(const Files &files) {
    for (const Input &log : files.logs)
        add_race("events", log.name, [=] { return all_events(log); });
    for (const Input &document : files.documents)
        add_race("document_events", document.name, [=] { return all_events(document); });
}
