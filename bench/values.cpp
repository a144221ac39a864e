// Walking a document with each library: to check that all got the same values, and to time reading.
#include "bench.h"

Doc new_doc() {
    return {libjson_doc_new(nullptr), libjson_doc_free};
}

Writer new_writer() {
    return {libjson_writer_new(nullptr), libjson_writer_free};
}

namespace {

// Without the sign of a zero, as the others read -0 as the integer 0.
uint64_t bits_of(double number) {
    uint64_t bits = 0;
    std::memcpy(&bits, &number, sizeof bits);
    return bits << 1 ? bits : 0;
}

struct Thorough {
    static uint64_t join(uint64_t so_far, uint64_t next) {
        return (so_far ^ next) * 0x9E3779B97F4A7C15 + (so_far >> 29);
    }
    static uint64_t text(const char *text, size_t length) {
        return std::hash<std::string_view>{}({text, length});
    }
};

struct Light {
    static uint64_t join(uint64_t so_far, uint64_t next) { return so_far + next; }
    static uint64_t text(const char *text, size_t length) {
        return length + static_cast<unsigned char>(*text);
    }
};

template <typename How>
uint64_t walk_children(libjson_value container, bool keyed);

template <typename How>
inline uint64_t walk(libjson_value value) {
    const char *text = nullptr;
    size_t length = 0;
    double number = 0;
    bool truth = false;
    switch (libjson_kind_of(value)) {
    case LIBJSON_OBJECT: return walk_children<How>(value, true);
    case LIBJSON_ARRAY: return walk_children<How>(value, false);
    case LIBJSON_STRING:
        return libjson_as_string(value, &text, &length) ? How::text(text, length) : 0;
    case LIBJSON_NUMBER: return libjson_as_double(value, &number) ? bits_of(number) : 0;
    case LIBJSON_BOOL: return libjson_as_bool(value, &truth) && truth ? 3 : 4;
    default: return 5;
    }
}

template <typename How>
uint64_t walk_children(libjson_value container, bool keyed) {
    uint64_t sum = keyed ? 1 : 2;
    libjson_value key, item;
    const char *text = nullptr;
    size_t length = 0;
    for (libjson_iter it = libjson_iterate(container); libjson_next(&it, &key, &item);) {
        if (libjson_as_string(key, &text, &length))
            sum = How::join(sum, How::text(text, length));
        sum = How::join(sum, walk<How>(item));
    }
    return sum;
}

template <typename How>
uint64_t walk_children(simdjson::dom::object object);
template <typename How>
uint64_t walk_children(simdjson::dom::array array);

template <typename How>
inline uint64_t walk(simdjson::dom::element value) {
    using simdjson::dom::element_type;
    switch (value.type()) {
    case element_type::OBJECT: return walk_children<How>(value.get_object().value_unsafe());
    case element_type::ARRAY: return walk_children<How>(value.get_array().value_unsafe());
    case element_type::STRING: {
        const std::string_view text = value.get_string().value_unsafe();
        return How::text(text.data(), text.size());
    }
    case element_type::BOOL: return value.get_bool().value_unsafe() ? 3 : 4;
    case element_type::NULL_VALUE: return 5;
    default: return bits_of(value.get_double().value_unsafe());
    }
}

template <typename How>
uint64_t walk_children(simdjson::dom::object object) {
    uint64_t sum = 1;
    for (const auto [key, item] : object)
        sum = How::join(How::join(sum, How::text(key.data(), key.size())), walk<How>(item));
    return sum;
}

template <typename How>
uint64_t walk_children(simdjson::dom::array array) {
    uint64_t sum = 2;
    for (const simdjson::dom::element item : array)
        sum = How::join(sum, walk<How>(item));
    return sum;
}

} // namespace

uint64_t digest(libjson_value value) {
    return walk<Thorough>(value);
}

uint64_t digest(simdjson::dom::element value) {
    return walk<Thorough>(value);
}

uint64_t read_all(libjson_value value) {
    return walk<Light>(value);
}

uint64_t read_all(simdjson::dom::element value) {
    return walk<Light>(value);
}

#if HAVE_YYJSON
namespace {

template <typename How>
uint64_t walk_children(yyjson_val *container);

template <typename How>
inline uint64_t walk(yyjson_val *value) {
    switch (unsafe_yyjson_get_type(value)) {
    case YYJSON_TYPE_OBJ:
    case YYJSON_TYPE_ARR: return walk_children<How>(value);
    case YYJSON_TYPE_STR:
        return How::text(unsafe_yyjson_get_str(value), unsafe_yyjson_get_len(value));
    case YYJSON_TYPE_NUM: return bits_of(unsafe_yyjson_get_num(value));
    case YYJSON_TYPE_BOOL: return unsafe_yyjson_get_bool(value) ? 3 : 4;
    default: return 5;
    }
}

template <typename How>
uint64_t walk_children(yyjson_val *container) {
    size_t index = 0, count = 0;
    yyjson_val *key = nullptr, *item = nullptr;
    uint64_t sum = 1;
    if (unsafe_yyjson_is_obj(container)) {
        yyjson_obj_foreach(container, index, count, key, item) {
            sum = How::join(sum, How::text(unsafe_yyjson_get_str(key), unsafe_yyjson_get_len(key)));
            sum = How::join(sum, walk<How>(item));
        }
        return sum;
    }
    sum = 2;
    yyjson_arr_foreach(container, index, count, item) {
        sum = How::join(sum, walk<How>(item));
    }
    return sum;
}

} // namespace

uint64_t digest(yyjson_val *value) {
    return walk<Thorough>(value);
}

uint64_t read_all(yyjson_val *value) {
    return walk<Light>(value);
}
#endif
