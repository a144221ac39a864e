// On-Demand's side of the races on real messages. Their members come in any order, so it goes
// through them once and compares each key as it stands, which is its fastest way. It keeps its
// parser and its vectors, and does not validate what it passes over.
#include "on_demand.h"

namespace {

namespace od = simdjson::ondemand;

struct Memory {
    od::parser parser;
    std::vector<dependency> dependencies;
    std::vector<libjson_text> texts;
    std::vector<named> names;
    std::vector<preset> presets;
};

template <size_t Size>
simdjson_really_inline bool is(od::field &field, const char (&key)[Size]) {
    return field.key().unsafe_is_equal(std::string_view(key, Size - 1));
}

simdjson_really_inline void read(Memory & /*m*/, od::value value, libjson_text &to) {
    const std::string_view text = value.get_string();
    to = {text.data(), text.size()};
}

simdjson_really_inline void read(Memory &m, od::value value, named &to) {
    read(m, value.find_field("name"), to.name);
}

simdjson_really_inline void read(Memory &m, od::value value, dependency &to) {
    for (od::field field : value.get_object()) {
        if (is(field, "name"))
            read(m, field.value(), to.name);
        else if (is(field, "version"))
            read(m, field.value(), to.version);
    }
}

simdjson_really_inline void read(Memory &m, od::value value, preset &to) {
    for (od::field field : value.get_object()) {
        if (is(field, "name"))
            read(m, field.value(), to.name);
        else if (is(field, "generator"))
            read(m, field.value(), to.generator);
        else if (is(field, "binaryDir"))
            read(m, field.value(), to.folder);
        else if (is(field, "hidden"))
            to.is_hidden = field.value();
    }
}

template <typename Item>
simdjson_really_inline void read_list(Memory &m, od::value list, std::vector<Item> &room,
                                      Item *&items, size_t &count) {
    room.clear();
    for (const od::value item : list.get_array())
        read(m, item, room.emplace_back());
    items = room.data();
    count = room.size();
}

// ---- One member of each kind of message ----

simdjson_really_inline void read_member(Memory &m, od::field &field, chart_lock &to) {
    if (is(field, "digest"))
        read(m, field.value(), to.digest);
    else if (is(field, "dependencies"))
        read_list(m, field.value(), m.dependencies, to.dependencies, to.count);
}

simdjson_really_inline void read_member(Memory &m, od::field &field, pulumi_project &to) {
    if (is(field, "name"))
        read(m, field.value(), to.name);
    else if (is(field, "description") && !field.value().is_null())
        read(m, field.value(), to.description);
}

simdjson_really_inline void read_member(Memory &m, od::field &field, lerna_config &to) {
    if (is(field, "version"))
        read(m, field.value(), to.version);
    else if (is(field, "packages"))
        read_list(m, field.value(), m.texts, to.packages, to.count);
    else if (is(field, "npmClient"))
        read(m, field.value(), to.client);
    else if (is(field, "useWorkspaces"))
        to.uses_workspaces = field.value();
}

simdjson_really_inline void read_member(Memory &m, od::field &field, stale_config &to) {
    if (is(field, "daysUntilStale"))
        to.days = field.value();
    else if (is(field, "staleLabel"))
        read(m, field.value(), to.label);
    else if (is(field, "exemptLabels"))
        read_list(m, field.value(), m.texts, to.exempt, to.count);
}

simdjson_really_inline void read_member(Memory &m, od::field &field, ui5_project &to) {
    if (is(field, "specVersion")) {
        read(m, field.value(), to.version);
    } else if (is(field, "type")) {
        read(m, field.value(), to.type);
    } else if (is(field, "metadata")) {
        read(m, field.value(), to.metadata);
    } else if (is(field, "server")) {
        auto list = field.value().find_field("customMiddleware");
        if (!list.error())
            read_list(m, list.value_unsafe(), m.names, to.server.middleware, to.server.count);
    }
}

simdjson_really_inline void read_member(Memory &m, od::field &field, cmake_presets &to) {
    if (is(field, "version"))
        to.version = field.value();
    else if (is(field, "configurePresets"))
        read_list(m, field.value(), m.presets, to.presets, to.count);
}

template <typename Message>
Task into() {
    return [m = std::make_shared<Memory>()](std::string_view text, Tally &tally) {
        od::document doc =
            m->parser.iterate(text.data(), text.size(), text.size() + simdjson::SIMDJSON_PADDING);
        Message message{};
        for (od::field field : doc.get_object())
            read_member(*m, field, message);
        tally_message(tally, message);
    };
}

Task message_task(const std::string &set) {
    return set == "helm-chart-lock" ? into<chart_lock>()
           : set == "pulumi"        ? into<pulumi_project>()
           : set == "lerna"         ? into<lerna_config>()
           : set == "stale"         ? into<stale_config>()
           : set == "ui5"           ? into<ui5_project>()
                                    : into<cmake_presets>();
}

// NOLINTNEXTLINE(cert-err58-cpp)
const auto registered =
    on_demand_builds()[SIMDJSON_STRINGIFY(SIMDJSON_BUILTIN_IMPLEMENTATION)].message_task =
        message_task;

} // namespace
