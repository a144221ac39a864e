/* How types.hpp works. Nothing here is for you to use. SPDX-License-Identifier: MIT
 *
 * The library fills and writes only C structs. So each C++ type has an *image*, which is plain data
 * that points at its strings and items, and a `mirror` that knows that image:
 *
 *     size       how many bytes it has
 *     leaves     which kinds of leaf it holds, short of any struct
 *     describe   makes a libjson_field say what it is
 *     load       copies from the image that has been parsed to the C++ object
 *     store      makes an image of the object, to be written. It copies no string */
#ifndef LIBJSON_DETAIL_MIRRORS_HPP
#define LIBJSON_DETAIL_MIRRORS_HPP

#include "../any.hpp"
#include "described.hpp"

#include <cstring>
#include <list>
#include <map>
#include <unordered_map>
#include <vector>

/* NOLINTBEGIN(misc-no-recursion): types may be recursive */
namespace libjson::detail {

/* ---- Images ---- */

constexpr std::size_t larger(std::size_t a, std::size_t b) noexcept {
    return a < b ? b : a;
}

/* The first offset from `at` on that suits an image of this size. */
constexpr std::size_t aligned(std::size_t at, std::size_t size) noexcept {
    const std::size_t unit = size > 4 ? 8 : size > 2 ? 4 : size > 1 ? 2 : 1;
    return (at + unit - 1) / unit * unit;
}

constexpr std::size_t padded(std::size_t size) noexcept {
    return aligned(size, size);
}

/* Where images of these sizes lie, one after another; and then the size of them all. */
template <std::size_t... Sizes>
constexpr std::array<std::size_t, sizeof...(Sizes) + 1> lay_out() noexcept {
    std::array<std::size_t, sizeof...(Sizes) + 1> offsets{};
    std::size_t count = 0, end = 0;
    ((offsets[count] = aligned(end, Sizes), end = offsets[count++] + Sizes), ...);
    offsets[count] = padded(larger(end, 1));
    return offsets;
}

template <class T>
T peek(const char *at) noexcept {
    T item;
    std::memcpy(&item, at, sizeof item);
    return item;
}

template <class T>
void poke(char *at, T item) noexcept {
    std::memcpy(at, &item, sizeof item);
}

/* The image of a string, a list or a map. */
using span = libjson_text;

/* Memory for the images of items, while they are written. */
class scratch {
  public:
    /* How many more structs may nest. The library refuses those that lie deeper, unread. */
    std::uint64_t levels = 0;

    char *take(std::size_t size) {
        size = aligned(size, 8);
        if (size > static_cast<std::size_t>(end - next)) {
            block_size = larger(size, 2 * block_size);
            std::unique_ptr<char[]> block(new char[block_size]);
            next = blocks.emplace_back(std::move(block)).get();
            end = next + block_size;
        }
        return std::exchange(next, next + size);
    }

  private:
    alignas(8) char first[2048];
    char *next = first, *end = first + sizeof first;
    std::size_t block_size = sizeof first;
    std::vector<std::unique_ptr<char[]>> blocks;
};

/* ---- Descriptions ---- */

/* They are needed only until the binding is made. */
struct tables {
    struct table {
        libjson_struct type;
        std::vector<libjson_field> fields;
    };

    table &add(libjson_struct type, std::size_t size, std::size_t field_count) {
        table &made = all.emplace_back(table{type, std::vector<libjson_field>(field_count)});
        made.type.size = size;
        made.type.fields = made.fields.data();
        made.type.field_count = field_count;
        return made;
    }

    std::list<table> all;
    std::map<const void *, const libjson_struct *> known; /* by their description_of */
    bool has_any = false;
};

/* The kinds of leaf that have options. A sequence of bytes is either encoded or integers. */
enum : unsigned { integers = 1, reals = 2, times = 4, encoded = 8 };

struct no_leaves {
    static constexpr unsigned leaves(bool) noexcept { return 0; }
};

template <class>
inline constexpr bool is_supported = false;

template <class T, class = void>
struct mirror : no_leaves {
    static_assert(is_supported<T>, "libjson cannot read or write this type. A struct needs "
                                   "LIBJSON_DESCRIBE, and <libjson/types.hpp> lists the others");
    static constexpr std::size_t size = 1;
    static void describe(tables &, libjson_field &) {}
    static void load(const char *, const T &, libjson_status &) {}
    static void store(char *, const T &, scratch &) {}
};

/* A field with nothing but the options of `f` that are for its leaves. `f` then loses those that
 * are for nothing else. */
inline libjson_field take_leaf_options(libjson_field &f) noexcept {
    libjson_field inner{};
    inner.name = f.name;
    inner.exact = f.exact;
    inner.quoted = std::exchange(f.quoted, false);
    inner.loose_offset = std::exchange(f.loose_offset, false);
    inner.decimals = std::exchange(f.decimals, std::uint8_t{0});
    inner.encoding = std::exchange(f.encoding, std::uint8_t{0});
    inner.since_1970 = std::exchange(f.since_1970, std::uint8_t{0});
    return inner;
}

/* `f` has its options. */
template <class T>
void describe_at(tables &t, libjson_field &f, std::size_t offset) {
    f.offset = offset;
    f.size = f.value.size = mirror<T>::size;
    mirror<T>::describe(t, f);
}

inline const libjson_struct *wrap(tables &t, const libjson_field &f, std::size_t size) {
    tables::table &bare = t.add({}, size, 1);
    bare.type.bare = true;
    bare.fields[0] = f;
    return &bare.type;
}

/* A struct that stands for a T. */
template <class T>
const libjson_struct *struct_for(tables &t, libjson_field f) {
    describe_at<T>(t, f, 0);
    return f.layout == LIBJSON_LAYOUT_ONE && f.of && !f.pointee_size ? f.of
                                                                     : wrap(t, f, mirror<T>::size);
}

/* ---- Leaves ---- */

template <class T>
inline constexpr bool is_plain =
    (std::is_integral_v<T> && sizeof(T) <= 8) || std::is_enum_v<T> || std::is_same_v<T, float> ||
    std::is_same_v<T, double> || std::is_same_v<T, libjson_time>;

template <class T>
struct mirror<T, std::enable_if_t<is_plain<T> && !std::is_const_v<T>>> {
    static constexpr std::size_t size = sizeof(T);
    static constexpr unsigned leaves(bool) noexcept {
        if (std::is_same_v<T, bool> || is_described<T>)
            return 0;
        return std::is_class_v<T> ? times : std::is_floating_point_v<T> ? reals : integers;
    }
    static void describe(tables &, libjson_field &f) {
        f.value.type = type_of<T>();
        if constexpr (is_described<T>)
            f.names = {description_of<T>.data(), description_of<T>.size()};
    }
    static void load(const char *at, T &to, libjson_status &) { to = peek<T>(at); }
    static void store(char *at, const T &from, scratch &) { poke(at, from); }
};

template <class Traits, class Allocator>
struct mirror<std::basic_string<char, Traits, Allocator>> : no_leaves {
    using type = std::basic_string<char, Traits, Allocator>;
    static constexpr std::size_t size = sizeof(span);
    static void describe(tables &, libjson_field &f) { f.value.type = LIBJSON_TYPE_TEXT; }
    static void load(const char *at, type &to, libjson_status &) {
        const auto text = peek<span>(at);
        to.clear(); /* which with append is quicker than assign */
        to.append(text.data ? text.data : "", text.length);
    }
    static void store(char *at, const type &from, scratch &) {
        poke(at, span{from.data(), from.size()});
    }
};

template <>
struct mirror<any> : no_leaves {
    static constexpr std::size_t size = sizeof(libjson_value);
    static void describe(tables &t, libjson_field &f) {
        f.value.type = LIBJSON_TYPE_VALUE;
        t.has_any = true;
    }
    static void load(const char *at, any &to, libjson_status &status) {
        to = any(peek<libjson_value>(at));
        status = status ? status : to.get().status();
    }
    static void store(char *at, const any &from, scratch &) { poke<libjson_value>(at, from.get()); }
};

template <libjson_kind Kind>
struct mirror<only<Kind>> : mirror<any> {
    static void describe(tables &t, libjson_field &f) {
        mirror<any>::describe(t, f);
        f.only = Kind;
    }
};

/* ---- Arrays and maps ---- */

/* Makes `f` a container of T, whose image lies at `offset` in an item. */
template <class T>
void describe_items(tables &t, libjson_field &f, libjson_layout layout, std::size_t stride,
                    std::size_t offset = 0) {
    f.of = struct_for<T>(t, take_leaf_options(f));
    f.layout = layout;
    f.stride = stride;
    f.value = {offset, mirror<T>::size, LIBJSON_TYPE_OTHER};
    if (layout == LIBJSON_LAYOUT_FIXED_LIST)
        return;
    f.size = sizeof(void *);
    f.count = {f.offset + offsetof(span, length), sizeof(std::size_t), LIBJSON_TYPE_UNSIGNED};
}

template <class T>
struct sequence {
    static constexpr unsigned leaves(bool has_encoding) noexcept {
        return std::is_same_v<T, std::byte> || (std::is_same_v<T, std::uint8_t> && has_encoding)
                   ? encoded
                   : mirror<T>::leaves(has_encoding);
    }

    /* Makes `f` a string of this type, if these are bytes. */
    static bool describe_bytes(libjson_field &f, libjson_type type) noexcept {
        if (!is_plain<T> || leaves(f.encoding) != encoded)
            return false;
        f.encoding = f.encoding ? f.encoding : std::uint8_t{LIBJSON_BASE64};
        f.value.type = type;
        return true;
    }
};

template <class T, class Allocator>
struct mirror<std::vector<T, Allocator>> : sequence<T> {
    using type = std::vector<T, Allocator>;
    static constexpr bool is_own_image = is_plain<T> && !std::is_same_v<T, bool>;
    static constexpr std::size_t size = sizeof(span);

    static void describe(tables &t, libjson_field &f) {
        if (!sequence<T>::describe_bytes(f, LIBJSON_TYPE_BYTES))
            describe_items<T>(t, f, LIBJSON_LAYOUT_LIST, mirror<T>::size);
    }
    static void load(const char *at, type &to, [[maybe_unused]] libjson_status &status) {
        const auto items = peek<span>(at);
        if constexpr (is_plain<T>) {
            const T *first = static_cast<const T *>(static_cast<const void *>(items.data));
            to.assign(first, first + items.length);
        } else {
            to.resize(items.length);
            for (std::size_t i = 0; i < items.length; i++)
                mirror<T>::load(items.data + i * mirror<T>::size, to[i], status);
        }
    }
    static void store(char *at, const type &from, [[maybe_unused]] scratch &memory) {
        if constexpr (is_own_image) {
            poke(at, span{from.empty()
                              ? ""
                              : static_cast<const char *>(static_cast<const void *>(from.data())),
                          from.size()});
        } else {
            char *item = memory.take(from.size() * mirror<T>::size);
            poke(at, span{item, from.size()});
            for (const auto &each : from)
                mirror<T>::store(std::exchange(item, item + mirror<T>::size), each, memory);
        }
    }
};

template <class T, std::size_t N>
struct mirror<std::array<T, N>, std::enable_if_t<N != 0>> : sequence<T> {
    static constexpr std::size_t size = N * mirror<T>::size;
    static void describe(tables &t, libjson_field &f) {
        if (!sequence<T>::describe_bytes(f, LIBJSON_TYPE_BYTE_ARRAY))
            describe_items<T>(t, f, LIBJSON_LAYOUT_FIXED_LIST, mirror<T>::size);
    }
    static void load(const char *at, std::array<T, N> &to, libjson_status &status) {
        for (std::size_t i = 0; i < N; i++)
            mirror<T>::load(at + i * mirror<T>::size, to[i], status);
    }
    static void store(char *at, const std::array<T, N> &from, scratch &memory) {
        for (std::size_t i = 0; i < N; i++)
            mirror<T>::store(at + i * mirror<T>::size, from[i], memory);
    }
};

template <class Map, class Key = typename Map::key_type, class T = typename Map::mapped_type>
struct map_mirror {
    static_assert(std::is_same_v<Key, std::string> ||
                      (std::is_integral_v<Key> && !std::is_same_v<Key, bool>),
                  "the key of a map is a std::string or an integer");
    static constexpr std::size_t size = sizeof(span);
    static constexpr unsigned leaves(bool has_encoding) noexcept {
        return mirror<T>::leaves(has_encoding);
    }

    /* A function, as T may hold this map. */
    static constexpr auto entry() noexcept { return lay_out<mirror<Key>::size, mirror<T>::size>(); }

    static void describe(tables &t, libjson_field &f) {
        describe_items<T>(t, f, LIBJSON_LAYOUT_MAP, entry()[2], entry()[1]);
        f.entry_key = {0, mirror<Key>::size,
                       std::is_integral_v<Key> ? type_of<Key>() : LIBJSON_TYPE_TEXT};
    }
    static void load(const char *at, Map &to, libjson_status &status) {
        constexpr auto offsets = entry();
        const auto entries = peek<span>(at);
        to.clear();
        for (std::size_t i = 0; i < entries.length; i++) {
            const char *item = entries.data + i * offsets[2];
            Key key{};
            mirror<Key>::load(item, key, status);
            mirror<T>::load(item + offsets[1], to.try_emplace(to.end(), std::move(key))->second,
                            status);
        }
    }
    static void store(char *at, const Map &from, scratch &memory) {
        constexpr auto offsets = entry();
        char *item = memory.take(from.size() * offsets[2]);
        poke(at, span{item, from.size()});
        for (const auto &[key, each] : from) {
            mirror<Key>::store(item, key, memory);
            mirror<T>::store(item + offsets[1], each, memory);
            item += offsets[2];
        }
    }
};

template <class... Arguments>
struct mirror<std::map<Arguments...>> : map_mirror<std::map<Arguments...>> {};
template <class... Arguments>
struct mirror<std::unordered_map<Arguments...>> : map_mirror<std::unordered_map<Arguments...>> {};

/* ---- Unions, and what may be null ---- */

/* `f` has the options for its leaves. */
template <class T>
libjson_field case_for(tables &t, libjson_field f, std::size_t number, const char *key) {
    if constexpr (std::is_same_v<T, std::monostate>) {
        take_leaf_options(f);
    } else {
        describe_at<T>(t, f, 0);
        if (f.layout != LIBJSON_LAYOUT_ONE) {
            const libjson_struct *bare = wrap(t, f, mirror<T>::size);
            f = nothing(f.name);
            f.size = f.value.size = bare->size;
            f.of = bare;
        }
    }
    f.layout = LIBJSON_LAYOUT_CASE;
    f.number = static_cast<std::int64_t>(number);
    f.key = key;
    return f;
}

/* Its kind is one byte, after its cases. */
inline tables::table &add_union(tables &t, libjson_struct options, std::size_t kind_offset,
                                std::size_t count) {
    options.kind_offset = kind_offset;
    options.kind_size = 1;
    options.kind_type = LIBJSON_TYPE_UNSIGNED;
    return t.add(options, padded(kind_offset + 1), count);
}

/* As the member of a struct, its kind is the flag that says whether it is there. */
template <class T>
struct mirror<std::optional<T>> {
    static constexpr std::size_t flag = mirror<T>::size, size = padded(flag + 1);
    static constexpr unsigned leaves(bool has_encoding) noexcept {
        return mirror<T>::leaves(has_encoding);
    }
    static void describe(tables &t, libjson_field &f) {
        tables::table &made = add_union(t, head("std::optional").options, flag, 2);
        const libjson_field inner = take_leaf_options(f);
        made.fields[0] = case_for<std::monostate>(t, inner, 0, nullptr);
        made.fields[1] = case_for<T>(t, inner, 1, nullptr);
        f.of = &made.type;
    }
    static void load(const char *at, std::optional<T> &to, libjson_status &status) {
        if (at[flag])
            mirror<T>::load(at, to ? *to : to.emplace(T()), status);
        else
            to.reset();
    }
    static void store(char *at, const std::optional<T> &from, scratch &memory) {
        at[flag] = from.has_value();
        if (from)
            mirror<T>::store(at, *from, memory);
    }
};

template <class T>
struct mirror<std::unique_ptr<T>> {
    static constexpr std::size_t size = sizeof(void *);
    static constexpr unsigned leaves(bool has_encoding) noexcept {
        return mirror<T>::leaves(has_encoding);
    }
    static void describe(tables &t, libjson_field &f) {
        f.of = struct_for<T>(t, take_leaf_options(f));
        f.pointee_size = mirror<T>::size;
    }
    static void load(const char *at, std::unique_ptr<T> &to, libjson_status &status) {
        if (const auto *pointee = peek<const char *>(at))
            mirror<T>::load(pointee, *(to ? to : to = std::make_unique<T>()), status);
        else
            to.reset();
    }
    static void store(char *at, const std::unique_ptr<T> &from, scratch &memory) {
        char *pointee = from ? memory.take(mirror<T>::size) : nullptr;
        poke(at, pointee);
        if (from)
            mirror<T>::store(pointee, *from, memory);
    }
};

template <>
struct mirror<std::monostate> : no_leaves {
    static constexpr std::size_t size = 1;
    static void describe(tables &t, libjson_field &f) {
        tables::table &made = add_union(t, head("std::monostate").options, 0, 1);
        made.fields[0] = case_for<std::monostate>(t, nothing(f.name), 0, nullptr);
        f.of = &made.type;
    }
    static void load(const char *, std::monostate &, libjson_status &) {}
    static void store(char *at, std::monostate, scratch &) { *at = 0; }
};

/* Takes from `f` those of its options that suit a leaf of T. A variant or a tuple gives each part
 * its own; and what suits none of them stays behind, to be refused. */
template <class T>
libjson_field take_options_for(libjson_field &f) noexcept {
    const unsigned leaves = mirror<T>::leaves(f.encoding);
    libjson_field own = take_leaf_options(f);
    if (!(leaves & (integers | reals | (own.since_1970 ? times : integers))))
        std::swap(f.quoted, own.quoted);
    if (!(leaves & integers))
        std::swap(f.decimals, own.decimals);
    if (!(leaves & times)) {
        std::swap(f.since_1970, own.since_1970);
        std::swap(f.loose_offset, own.loose_offset);
    }
    if (!(leaves & encoded))
        std::swap(f.encoding, own.encoding);
    return own;
}

template <class T>
libjson_field options_for(libjson_field f) noexcept {
    return take_options_for<T>(f);
}

template <class... Ts>
struct mirror<std::variant<Ts...>> {
    using type = std::variant<Ts...>;
    using indexes = std::index_sequence_for<Ts...>;
    static_assert(sizeof...(Ts) < 256, "a variant has at most 255 alternatives");

    static constexpr std::size_t largest() noexcept {
        std::size_t most = 0;
        return ((most = larger(most, mirror<Ts>::size)), ...);
    }
    static constexpr std::size_t kind = largest(), size = padded(kind + 1);
    static constexpr unsigned leaves(bool has_encoding) noexcept {
        return (mirror<Ts>::leaves(has_encoding) | ...);
    }

    static void describe(tables &t, libjson_field &f) {
        cases<sizeof...(Ts)> how{head("std::variant").options, {}};
        if constexpr (is_described<type>)
            how = description_of<type>;
        tables::table &made = add_union(t, how.options, kind, sizeof...(Ts));
        const libjson_field inner = take_options_for<type>(f);
        std::size_t i = 0;
        ((made.fields[i] = case_for<Ts>(t, options_for<Ts>(inner), i, how.keys[i]), i++), ...);
        f.of = &made.type;
    }

    template <std::size_t... Is>
    static void load(const char *at, type &to, libjson_status &status, std::index_sequence<Is...>) {
        const std::size_t index = peek<std::uint8_t>(at + kind);
        static_cast<void>(
            ((index == Is &&
              (mirror<Ts>::load(
                   at, to.index() == Is ? *std::get_if<Is>(&to) : to.template emplace<Is>(Ts()),
                   status),
               true)) ||
             ...));
    }
    static void load(const char *at, type &to, libjson_status &status) {
        load(at, to, status, indexes());
    }

    template <std::size_t... Is>
    static void store(char *at, const type &from, scratch &memory, std::index_sequence<Is...>) {
        poke(at + kind, static_cast<std::uint8_t>(from.index()));
        static_cast<void>(((from.index() == Is &&
                            (mirror<Ts>::store(at, *std::get_if<Is>(&from), memory), true)) ||
                           ...));
    }
    static void store(char *at, const type &from, scratch &memory) {
        store(at, from, memory, indexes());
    }
};

/* ---- Tuples and structs ---- */

/* A pointer could be left off the end of a tuple. So there it is a union, as an optional is. */
template <class Pointer>
struct or_null {};

template <class Pointer>
struct mirror<or_null<Pointer>> : mirror<std::optional<Pointer>> {
    static void load(const char *at, Pointer &to, libjson_status &status) {
        mirror<Pointer>::load(at, to, status);
    }
    static void store(char *at, const Pointer &from, scratch &memory) {
        mirror<Pointer>::store(at, from, memory);
        at[mirror<Pointer>::size] = from != nullptr;
    }
};

template <class T>
struct element {
    using type = T;
};
template <class T>
struct element<std::unique_ptr<T>> {
    using type = or_null<std::unique_ptr<T>>;
};

template <class Tuple, class Indexes, class... Ts>
struct tuple_mirror;

template <class Tuple, std::size_t... Is, class... Ts>
struct tuple_mirror<Tuple, std::index_sequence<Is...>, Ts...> {
    static constexpr auto offsets = lay_out<mirror<Ts>::size...>();
    static constexpr std::size_t size = offsets.back();
    static constexpr unsigned leaves(bool has_encoding) noexcept {
        return (mirror<Ts>::leaves(has_encoding) | ...);
    }
    static void describe(tables &t, libjson_field &f) {
        tables::table &made = t.add(head("std::tuple").tuple().options, size, sizeof...(Ts));
        const libjson_field inner = take_options_for<Tuple>(f);
        (describe_at<Ts>(t, made.fields[Is] = options_for<Ts>(inner), offsets[Is]), ...);
        f.of = &made.type;
    }
    static void load(const char *at, Tuple &to, libjson_status &status) {
        (mirror<Ts>::load(at + offsets[Is], std::get<Is>(to), status), ...);
    }
    static void store(char *at, const Tuple &from, scratch &memory) {
        (mirror<Ts>::store(at + offsets[Is], std::get<Is>(from), memory), ...);
    }
};

template <class Tuple, class... Ts>
using mirror_of_elements =
    tuple_mirror<Tuple, std::index_sequence_for<Ts...>, typename element<Ts>::type...>;

template <class T, class... Ts>
struct mirror<std::tuple<T, Ts...>> : mirror_of_elements<std::tuple<T, Ts...>, T, Ts...> {};
template <class A, class B>
struct mirror<std::pair<A, B>> : mirror_of_elements<std::pair<A, B>, A, B> {};

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

template <class T>
inline constexpr bool is_variant = false;
template <class... Ts>
inline constexpr bool is_variant<std::variant<Ts...>> = true;

/* The member I of the struct T. One that keeps its default has a flag after it. An optional is
 * absent when it is empty; unless it has a default, and so has to be null. */
template <class T, std::size_t I>
struct member_mirror {
    static constexpr auto slot = std::get<I>(description_of<T>.slots);
    using type = typename decltype(slot)::type;
    static constexpr libjson_field options = slot.options;
    static constexpr std::size_t flag = mirror<type>::size,
                                 size = slot.keeps_default ? padded(flag + 1) : flag;
    static_assert(
        !slot.keeps_default || !(options.omit_empty || options.default_json),
        "omit_empty() and default_json() say what an absent member is, so leave out optional()");

    static void describe(tables &t, libjson_field &f, std::size_t offset) {
        f = options;
        if constexpr (is_optional<type> && !slot.keeps_default && !options.default_json) {
            describe_at<typename type::value_type>(t, f, offset);
            f.present = offset + mirror<type>::flag + 1;
        } else {
            describe_at<type>(t, f, offset);
            f.present = slot.keeps_default ? offset + flag + 1 : 0;
        }
    }
    static void load(const char *at, T &to, libjson_status &status) {
        if constexpr (slot.keeps_default) {
            if (!at[flag])
                return static_cast<void>(to.*slot.pointer = std::move(T().*slot.pointer));
        }
        mirror<type>::load(at, to.*slot.pointer, status);
    }
    static void store(char *at, const T &from, scratch &memory) {
        memory.levels += options.flatten;
        mirror<type>::store(at, from.*slot.pointer, memory);
        memory.levels -= options.flatten;
        if constexpr (slot.keeps_default && is_optional<type>) {
            static const bool has_default = (T().*slot.pointer).has_value();
            at[flag] = has_default || (from.*slot.pointer).has_value();
        } else if constexpr (slot.keeps_default) {
            at[flag] = true;
        }
    }
};

template <class T,
          class Indexes =
              std::make_index_sequence<std::tuple_size_v<decltype(description_of<T>.slots)>>>
struct struct_mirror;

template <class T, std::size_t... Is>
struct struct_mirror<T, std::index_sequence<Is...>> : no_leaves {
    static constexpr auto offsets = lay_out<member_mirror<T, Is>::size...>();
    static constexpr std::size_t size = offsets.back();
    static void describe(tables &t, libjson_field &f) {
        const libjson_struct *&known = t.known[&description_of<T>];
        if (!known) {
            tables::table &made = t.add(description_of<T>.options, size, sizeof...(Is));
            known = &made.type;
            (member_mirror<T, Is>::describe(t, made.fields[Is], offsets[Is]), ...);
        }
        f.of = known;
    }
    static void load([[maybe_unused]] const char *at, [[maybe_unused]] T &to,
                     [[maybe_unused]] libjson_status &status) {
        (member_mirror<T, Is>::load(at + offsets[Is], to, status), ...);
    }
    static void store(char *at, [[maybe_unused]] const T &from, scratch &memory) {
        if (--memory.levels)
            (member_mirror<T, Is>::store(at + offsets[Is], from, memory), ...);
        else
            std::memset(at, 0, size);
        memory.levels++;
    }
};

template <class T>
struct mirror<T, std::enable_if_t<std::is_class_v<T> && !is_variant<T> && is_described<T>>>
    : struct_mirror<T> {};

/* ---- The whole ---- */

struct compiled {
    const libjson_binding *binding;
    bool has_any;
};

template <class T>
const compiled &compiled_for() {
    static const compiled made = [] {
        tables t;
        return compiled{libjson_binding_new(nullptr, struct_for<T>(t, {}), nullptr), t.has_any};
    }();
    return made;
}

template <class T>
const libjson_binding *binding_for() {
    return compiled_for<T>().binding;
}

template <class T>
struct image {
    alignas(8) char bytes[mirror<T>::size];
};

template <class T>
libjson_status load_whole(const char *bytes, T &result) {
    libjson_status status = LIBJSON_OK;
    mirror<T>::load(bytes, result, status);
    return status;
}

/* The image of an object, for as long as that stays as it is. */
template <class T>
struct reflection : image<T> {
    reflection(const T &object, std::uint32_t max_depth) {
        memory.levels = std::uint64_t{max_depth ? max_depth : 1024} + 2;
        mirror<T>::store(this->bytes, object, memory);
    }
    scratch memory;
};

} // namespace libjson::detail
/* NOLINTEND(misc-no-recursion) */

#endif
