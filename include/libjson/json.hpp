/* libjson for C++17. SPDX-License-Identifier: MIT
 *
 * This header is a thin layer over the C headers, and their rules hold here too. It throws nothing,
 * and allocates nothing of its own but the std::string that you ask for. It wraps the common calls.
 * For any other, call the C function: a libjson::value is a libjson_value, and get() gives the C
 * pointer of an owner.
 *
 * For structs that hold std::string, std::vector and the like, see types.hpp.
 *
 *     libjson::document doc;
 *     if (doc.parse(text) != LIBJSON_OK)
 *         return doc.error().message;
 *     for (libjson::value item : doc.root()["items"])
 *         total += item["price"].as<double>().value_or(0);
 */
#ifndef LIBJSON_JSON_HPP
#define LIBJSON_JSON_HPP

#include "patch.h"
#include "query.h"
#include "struct.h"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace libjson {

/* ---- What the rest is built on. Nothing in `detail` is for you to use. ---- */

namespace detail {

struct release {
    void operator()(libjson_doc *doc) const noexcept { libjson_doc_free(doc); }
    void operator()(libjson_writer *writer) const noexcept { libjson_writer_free(writer); }
    void operator()(libjson_stream *stream) const noexcept { libjson_stream_free(stream); }
    void operator()(libjson_search *search) const noexcept { libjson_search_free(search); }
    void operator()(libjson_picker *picker) const noexcept { libjson_picker_free(picker); }
    void operator()(libjson_query *query) const noexcept { libjson_query_free(query); }
    void operator()(libjson_binding *binding) const noexcept { libjson_binding_free(binding); }
};

/* `Source` has start(), advance(), has_item(), item(), is_at() and a category. One that is made
 * from nothing has no item, and so is the end. */
template <class Source>
class cursor {
  public:
    using iterator_category = typename Source::category;
    using reference = decltype(std::declval<const Source &>().item());
    using value_type = std::decay_t<reference>;
    using difference_type = std::ptrdiff_t;
    struct pointer {
        reference item;
        const value_type *operator->() const noexcept { return &item; }
    };

    cursor() noexcept : source() {}
    template <class From>
    explicit cursor(From from) noexcept : source(from) {
        source.start();
    }
    LIBJSON_ALWAYS_INLINE_ reference operator*() const noexcept { return source.item(); }
    pointer operator->() const noexcept { return {source.item()}; }
    LIBJSON_ALWAYS_INLINE_ cursor &operator++() noexcept { return source.advance(), *this; }
    cursor operator++(int) noexcept { /* NOLINT(cert-dcl21-cpp) */
        cursor before = *this;
        return source.advance(), before;
    }
    LIBJSON_ALWAYS_INLINE_ bool operator==(const cursor &other) const noexcept {
        if (!source.has_item())
            return !other.source.has_item();
        return other.source.has_item() && source.is_at(other.source);
    }
    LIBJSON_ALWAYS_INLINE_ bool operator!=(const cursor &other) const noexcept {
        return !(*this == other);
    }

    /* The end of any range is the end of every other. */
    template <class Other>
    bool operator==(const cursor<Other> &other) const noexcept {
        return *this == cursor() && other == cursor<Other>();
    }
    template <class Other>
    bool operator!=(const cursor<Other> &other) const noexcept {
        return !operator==(other);
    }

  private:
    Source source;
};

template <class Source, class From>
struct range {
    From from;
    cursor<Source> begin() const noexcept { return cursor<Source>(from); }
    cursor<Source> end() const noexcept { return {}; }
};

template <bool Condition>
using if_true = std::enable_if_t<Condition, int>;

template <class T>
constexpr bool is_number = std::is_arithmetic_v<T> && !std::is_same_v<T, char>; /* or a bool */

template <class T>
constexpr bool is_string =
    std::is_convertible_v<const T &, std::string_view> && !std::is_null_pointer_v<T>;

/* For an editable container. For anything else it is null, and the edit then says what is wrong. */
template <class T>
libjson_value string_for(libjson_value container, const T &utf8) noexcept {
    libjson_doc *doc = libjson_doc_of(container);
    if constexpr (std::is_pointer_v<T>) {
        return doc ? libjson_string(doc, utf8) : libjson_null();
    } else {
        const std::string_view view = utf8;
        return doc ? libjson_string_n(doc, view.data(), view.size()) : libjson_null();
    }
}

template <class T>
libjson_value scalar(T number) noexcept {
    static_assert(sizeof(T) <= 8, "a number has at most 64 bits");
    if constexpr (std::is_same_v<T, bool>)
        return libjson_bool(number);
    else if constexpr (std::is_same_v<T, float>)
        return libjson_float(number);
    else if constexpr (std::is_floating_point_v<T>)
        return libjson_double(number);
    else if constexpr (std::is_signed_v<T>)
        return libjson_int64(number);
    else
        return libjson_uint64(number);
}

struct elements;
struct members;

} // namespace detail

/** Owns an object of the library, and frees it. It can be moved, but not copied. */
template <class T>
using owner = std::unique_ptr<T, detail::release>;

/** Give these the result of libjson_picker_new, libjson_query_new or libjson_filter_new. */
using picker = owner<libjson_picker>;
using query = owner<libjson_query>;

/** A string member for a struct. It is a libjson_text that converts to and from std::string_view,
 *  and like that it owns nothing. One that has not been set is absent, and is not written. */
struct text : libjson_text {
    constexpr text() noexcept : libjson_text{} {}
    constexpr text(std::string_view from) noexcept
        : libjson_text{from.data() ? from.data() : "", from.size()} {}
    constexpr text(const char *from) noexcept
        : text(from ? text(std::string_view(from)) : text()) {}

    constexpr std::string_view view() const noexcept { return {data, length}; }
    constexpr operator std::string_view() const noexcept { return view(); }
};

/* ---- Values --------------------------------------------------------------------------------- */

/** A value does not own what it refers to: it is valid for as long as json.h says. */
struct value : libjson_value {
    constexpr value() noexcept : libjson_value{} {}
    /* A template, so that braces cannot reach the fields of the C struct. */
    template <class T, detail::if_true<std::is_same_v<T, libjson_value>> = 0>
    constexpr value(T plain) noexcept : libjson_value(plain) {}

    /** Null, a boolean or a number needs no document. For a string, see document::string. */
    value(std::nullptr_t) noexcept : libjson_value(libjson_null()) {}
    template <class T, detail::if_true<detail::is_number<T>> = 0>
    value(T number) noexcept : libjson_value(detail::scalar(number)) {}

    libjson_kind kind() const noexcept { return libjson_kind_of(*this); }
    bool exists() const noexcept { return kind() != LIBJSON_UNDEFINED; }
    libjson_status status() const noexcept { return libjson_status_of(*this); }
    std::size_t size() const noexcept { return libjson_size(*this); }

    /** These three give undefined if there is nothing there, so look-ups can be chained. */
    value operator[](std::string_view key) const noexcept {
        return libjson_get_n(*this, key.data(), key.size());
    }
    value operator[](std::size_t index) const noexcept { return libjson_get_at(*this, index); }
    template <class T, detail::if_true<std::is_same_v<T, char> || std::is_same_v<T, bool>> = 0>
    value operator[](T) const = delete;
    value at_pointer(const char *pointer) const noexcept {
        return libjson_get_pointer(*this, pointer);
    }

    /** The value as a bool, an integer of any type, a double, a std::string_view or a std::string.
     *  The result is empty if the value is of another kind, or is not exactly an integer of that
     *  type. */
    template <class T>
    std::optional<T> as() const noexcept(!std::is_same_v<T, std::string>) {
        static_assert(std::is_same_v<T, std::remove_cv_t<T>>, "leave out the const");
        if constexpr (std::is_same_v<T, std::string_view> || std::is_same_v<T, std::string>) {
            const char *data;
            std::size_t length;
            if (libjson_as_string(*this, &data, &length))
                return T(data, length);
        } else if constexpr (std::is_same_v<T, bool>) {
            if (bool truth; libjson_as_bool(*this, &truth))
                return truth;
        } else if constexpr (std::is_same_v<T, double>) {
            if (double real; libjson_as_double(*this, &real))
                return real;
        } else {
            static_assert(
                std::is_integral_v<T> && sizeof(T) <= 8,
                "as<T>() takes bool, an integer, double, std::string_view or std::string");
            using limits = std::numeric_limits<T>;
            if constexpr (limits::digits == 64) {
                if (std::uint64_t whole; libjson_as_uint64(*this, &whole))
                    return whole;
            } else if (std::int64_t whole; libjson_as_int64(*this, &whole) &&
                                           whole >= (limits::min)() && whole <= (limits::max)()) {
                return static_cast<T>(whole);
            }
        }
        return std::nullopt;
    }

    /** A value is a forward range of the elements of an array, or the values of an object.
     * members() is one of each key and value of an object. Any other value has neither. */
    detail::cursor<detail::elements> begin() const noexcept;
    detail::cursor<detail::elements> end() const noexcept;
    detail::range<detail::members, libjson_value> members() const noexcept {
        return {kind() == LIBJSON_OBJECT ? *this : value()};
    }

    /** These change an editable container. A string is copied into its document. */
    template <class T, detail::if_true<detail::is_string<T>> = 0>
    [[nodiscard]] libjson_status set(std::string_view key, const T &utf8) const noexcept {
        return set(key, value(detail::string_for(*this, utf8)));
    }
    template <class T, detail::if_true<detail::is_string<T>> = 0>
    [[nodiscard]] libjson_status append(const T &utf8) const noexcept {
        return append(value(detail::string_for(*this, utf8)));
    }
    [[nodiscard]] libjson_status set(std::string_view key, value member) const noexcept {
        return libjson_set_n(*this, key.data(), key.size(), member);
    }
    [[nodiscard]] libjson_status remove(std::string_view key) const noexcept {
        return libjson_remove_n(*this, key.data(), key.size());
    }
    [[nodiscard]] libjson_status append(value element) const noexcept {
        return libjson_append(*this, element);
    }
};

namespace detail {

template <class T>
constexpr bool is_leaf = is_number<T> || is_string<T> || std::is_null_pointer_v<T>;

template <class A, class B>
constexpr bool
    are_comparable = (std::is_same_v<A, value> && (is_leaf<B> || std::is_same_v<B, value> ||
                                                   std::is_same_v<B, libjson_value>)) ||
                     (std::is_same_v<B, value> && (is_leaf<A> || std::is_same_v<A, libjson_value>));

template <class T>
bool equals(value a, const T &b) noexcept {
    if constexpr (std::is_base_of_v<libjson_value, T>) {
        bool equal = false;
        const owner<libjson_doc> doc(libjson_doc_new(nullptr));
        return libjson_equal(doc.get(), a, b, &equal) == LIBJSON_OK && equal;
    } else if constexpr (std::is_null_pointer_v<T>) {
        return a.kind() == LIBJSON_NULL;
    } else if constexpr (std::is_pointer_v<T>) {
        return b && equals(a, std::string_view(b));
    } else if constexpr (is_string<T>) {
        return a.as<std::string_view>() == std::string_view(b);
    } else if constexpr (std::is_floating_point_v<T>) {
        const std::optional<double> real = a.as<double>();
        const T nearest = static_cast<T>(real.value_or(0));
        const bool overflows = std::isinf(nearest) && !std::isinf(*real);
        return real && !overflows && nearest <= b && nearest >= b;
    } else {
        return a.as<T>() == b;
    }
}

} // namespace detail

/** A value equals a string, a number, a bool or nullptr if it is of that kind, and is just that.
 *  For a float, that is the float that it would be read as. Two values are compared by
 *  libjson_equal, in a document of their own; if that fails, they differ. */
template <class A, class B, detail::if_true<detail::are_comparable<A, B>> = 0>
bool operator==(const A &a, const B &b) noexcept {
    if constexpr (std::is_same_v<A, value>)
        return detail::equals(a, b);
    else
        return detail::equals(b, a);
}
template <class A, class B, detail::if_true<detail::are_comparable<A, B>> = 0>
bool operator!=(const A &a, const B &b) noexcept {
    return !libjson::operator==(a, b);
}

struct member {
    std::string_view key;
    libjson::value value;
};

namespace detail {

/* This is libjson_next in three steps, each small enough to be inlined. A copy of the child beside
 * the iterator would be kept in memory, since the library has the iterator's address. */
struct elements {
    using category = std::forward_iterator_tag;

    elements() noexcept : iter() {}
    explicit elements(libjson_value container) noexcept : iter(libjson_iterate(container)) {}

    void start() noexcept {
        if (is_on_tape())
            stays_on_tape();
        else if (!has_item() && iter.more_)
            libjson_private_refill(&iter);
    }
    LIBJSON_ALWAYS_INLINE_ void advance() noexcept { pass(is_keyed()); }
    bool has_item() const noexcept {
        return is_on_tape() ? type_at(iter.position_[0]) != 0 : iter.next_ != iter.count_;
    }
    LIBJSON_ALWAYS_INLINE_ value item() const noexcept {
        return is_on_tape() ? entry_at(iter.position_[0] + is_keyed())
                            : iter.batch_[iter.next_ + iter.keyed_];
    }

    bool is_at(const elements &other) const noexcept {
        return iter.position_[0] == other.iter.position_[0] &&
               (is_on_tape() || iter.next_ == other.iter.next_);
    }

    bool is_keyed() const noexcept { return !(iter.tag_ & 1); }
    bool is_on_tape() const noexcept { return iter.more_ == 2; }
    const libjson_private_tape *tape() const noexcept {
        /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
        return reinterpret_cast<libjson_private_tape *>(static_cast<std::uintptr_t>(iter.bits_));
    }
    std::uint64_t type_at(std::uint64_t at) const noexcept {
        return tape()->types[tape()->kinds[at]];
    }

    /* Ends the walk if the container is no longer valid. */
    bool stays_on_tape() noexcept {
        if ((iter.tag_ & 0xFFFFFE00) == tape()->life)
            return true;
        libjson_private_stale();
        iter.more_ = 0;
        return false;
    }

    LIBJSON_ALWAYS_INLINE_ libjson_value entry_at(std::uint64_t at) const noexcept {
        const std::uint64_t type = type_at(at), word = tape()->words[at];
        if ((type & 15) == LIBJSON_STRING)
            return libjson_text_of_(type, LIBJSON_STRING, tape(), (word & UINT32_MAX) + 1, word);
        if (type == 0x43)
            return libjson_text_of_(type, LIBJSON_NUMBER, tape(), word & UINT32_MAX, word);
        libjson_value entry;
        entry.tag_ = type & 4 ? type | tape()->life | at << 32 : type;
        entry.as_.bits_ = type & 4 ? iter.bits_ : word;
        return entry;
    }

    LIBJSON_ALWAYS_INLINE_ void pass(bool key) noexcept {
        if (!is_on_tape()) {
            iter.next_ += 1U + key;
            start();
        } else if (stays_on_tape()) {
            const std::uint64_t at = iter.position_[0] + key;
            iter.position_[0] = at + 1;
            if ((type_at(at) & 15) > LIBJSON_STRING) /* a container */
                iter.position_[0] += tape()->words[at] & UINT32_MAX;
        }
    }

    libjson_iter iter;
};

struct members : elements {
    using elements::elements;
    LIBJSON_ALWAYS_INLINE_ void advance() noexcept { pass(true); }
    LIBJSON_ALWAYS_INLINE_ member item() const noexcept {
        if (!is_on_tape())
            return member_of(iter.batch_[iter.next_], iter.batch_[iter.next_ + 1]);
        const std::uint64_t at = iter.position_[0], word = tape()->words[at];
        return member_of(libjson_text_of_(0, LIBJSON_STRING, tape(), (word & UINT32_MAX) + 1, word),
                         entry_at(at + 1));
    }
    static member member_of(libjson_value key, libjson_value child) noexcept {
        return {{key.as_.text_, static_cast<std::uint32_t>(key.tag_ >> 32)}, child};
    }
};

struct records {
    using category = std::input_iterator_tag;
    bool is_at(const records &other) const noexcept { return stream == other.stream; }
    void start() noexcept { advance(); }
    void advance() noexcept { *status = libjson_stream_next(stream, &record); }
    bool has_item() const noexcept { return record != nullptr; }
    const libjson_record &item() const noexcept { return *record; }
    libjson_stream *stream;
    libjson_status *status;
    const libjson_record *record;
};

struct matches {
    using category = std::input_iterator_tag;
    explicit matches(libjson_search *from = nullptr) noexcept : search(from) {}
    bool is_at(const matches &other) const noexcept { return search == other.search; }
    void start() noexcept { advance(); }
    void advance() noexcept { libjson_search_next(search, &match); }
    bool has_item() const noexcept { return match.exists(); }
    value item() const noexcept { return match; }
    libjson_search *search;
    value match;
};

} // namespace detail

inline detail::cursor<detail::elements> value::begin() const noexcept {
    return detail::cursor<detail::elements>(*this);
}

inline detail::cursor<detail::elements> value::end() const noexcept {
    return {};
}

/* ---- Describing a struct -------------------------------------------------------------------- */

/* The macros of struct.h are defined anew at the end of this header. They take the same arguments,
 * but their options are calls:
 *
 *     constexpr libjson_field item_fields[] = {
 *         LIBJSON_FIELD(item, sku),
 *         LIBJSON_FIELD(item, count).key("n").default_json("1"),
 *     };
 *     constexpr auto item_struct = LIBJSON_STRUCT(item, item_fields).refuse_unknown();
 *
 * The struct must be trivially copyable, since the library fills in its bytes. Its members can have
 * the types that struct.h lists, and libjson::text, libjson::value or an enum class. */

template <class T>
struct description;

/** What LIBJSON_PRESENT makes. */
struct presence {
    std::size_t offset;
};

/** What LIBJSON_FIELD and its kin make, for values of the type T. Each call gives a copy with one
 *  option of struct.h set. A field refers to its arguments, so they cannot be temporaries. */
template <class T>
class [[nodiscard]] field : public libjson_field {
    using base = libjson_field;
    template <class Option>
    constexpr field with(Option base::*option, Option setting) const noexcept {
        base copy = *this;
        copy.*option = setting;
        return field(copy);
    }

  public:
    constexpr explicit field(const libjson_field &plain) noexcept : libjson_field(plain) {}

    constexpr field key(const char *json_key) const noexcept { return with(&base::key, json_key); }
    constexpr field of(const libjson_struct &type) const noexcept { return with(&base::of, &type); }
    template <std::size_t N>
    constexpr field names(const libjson_name (&list)[N]) const noexcept {
        return with(&base::names, decltype(base::names){list, N});
    }
    constexpr field codec(const libjson_codec &how) const noexcept {
        return with(&base::codec, &how);
    }
    constexpr field default_json(const char *json) const noexcept {
        return with(&base::default_json, json);
    }
    constexpr field present(presence flag) const noexcept {
        return with(&base::present, flag.offset + 1);
    }
    constexpr field optional() const noexcept { return with(&base::optional, true); }
    constexpr field omit_empty() const noexcept { return with(&base::omit_empty, true); }
    constexpr field alias(const char *other_key) const noexcept {
        return with(&base::alias, other_key);
    }
    constexpr field null(presence flag) const noexcept {
        return with(&base::null, flag.offset + 1);
    }
    constexpr field flatten() const noexcept { return with(&base::flatten, true); }
    constexpr field quoted() const noexcept { return with(&base::quoted, true); }
    constexpr field decimals(std::uint8_t places) const noexcept {
        return with(&base::decimals, places);
    }
    constexpr field encoding(libjson_encoding how) const noexcept {
        return with(&base::encoding, static_cast<std::uint8_t>(how));
    }
    constexpr field since_1970(libjson_unit unit) const noexcept {
        return with(&base::since_1970, static_cast<std::uint8_t>(unit));
    }
    constexpr field loose_offset() const noexcept { return with(&base::loose_offset, true); }
    constexpr field exact() const noexcept { return with(&base::exact, true); }
    constexpr field only(libjson_kind kind) const noexcept {
        return with(&base::only, static_cast<std::uint8_t>(kind));
    }

    template <class Other, detail::if_true<!std::is_same_v<T, Other>> = 0>
    field of(const description<Other> &) const = delete;
    field of(const libjson_struct &&) const = delete;
    template <std::size_t N>
    field names(const libjson_name (&&)[N]) const = delete;
    field codec(const libjson_codec &&) const = delete;
};

/** What LIBJSON_STRUCT and LIBJSON_UNION make. For a recursive type, first declare it
 *  `extern const`. */
template <class T>
struct [[nodiscard]] description : libjson_struct {
    template <std::size_t N>
    constexpr description(const char *type_name, const libjson_field (&list)[N],
                          libjson_member kind = {}) noexcept
        : libjson_struct{} {
        name = type_name;
        size = sizeof(T);
        fields = list;
        field_count = N;
        kind_offset = kind.offset;
        kind_size = static_cast<std::uint8_t>(kind.size);
        kind_type = static_cast<std::uint8_t>(kind.type);
    }

    constexpr description refuse_unknown() const noexcept {
        return with(&base::refuse_unknown, true);
    }
    constexpr description bare() const noexcept { return with(&base::bare, true); }
    constexpr description tuple() const noexcept { return with(&base::tuple, true); }
    constexpr description by_key() const noexcept { return with(&base::by_key, true); }
    constexpr description tag(const char *key) const noexcept { return with(&base::tag, key); }

  private:
    using base = libjson_struct;
    template <class Option>
    constexpr description with(Option base::*option, Option setting) const noexcept {
        description copy = *this;
        static_cast<base &>(copy).*option = setting;
        return copy;
    }
};

/** A compiled description of T. It is empty if the description is wrong, which
 *  libjson_check_struct explains; if it is that of a struct of another size; or if memory runs out.
 *  Parsing and writing with an empty binding fail. */
template <class T>
struct binding : owner<libjson_binding> {
    static_assert(std::is_trivially_copyable_v<T>, "the library fills in the bytes of a struct");

    explicit binding(const libjson_struct &type,
                     const libjson_allocator *allocator = nullptr) noexcept
        : owner<libjson_binding>(
              type.size == sizeof(T) ? libjson_binding_new(allocator, &type, nullptr) : nullptr) {}
    template <class Other, detail::if_true<!std::is_same_v<T, Other>> = 0>
    binding(const description<Other> &, const libjson_allocator * = nullptr) = delete;

    /** The struct of a record from a stream; nullptr for a bad record. The stream must have been
     *  opened with this binding, which is not checked. */
    const T *object(const libjson_record &record) const noexcept {
        return static_cast<const T *>(record.object);
    }
};

template <class T>
binding(const description<T> &) -> binding<T>;
template <class T>
binding(const description<T> &, const libjson_allocator *) -> binding<T>;

/* ---- Documents, writers, streams and searches ----------------------------------------------- */

/* If memory runs out when one of these is made, every call on it reports LIBJSON_ERROR_MEMORY. */

struct document : owner<libjson_doc> {
    document() noexcept : document(nullptr) {}
    explicit document(const libjson_allocator *allocator) noexcept
        : owner<libjson_doc>(libjson_doc_new(allocator)) {}

    [[nodiscard]] libjson_status parse(std::string_view json,
                                       const libjson_parse_options *options = nullptr) noexcept {
        return libjson_parse(get(), json.data(), json.size(), options);
    }
    template <class T>
    [[nodiscard]] libjson_status parse(std::string_view json, const binding<T> &how, T &result,
                                       const libjson_parse_options *options = nullptr) &noexcept {
        return libjson_parse_struct(get(), json.data(), json.size(), how.get(), &result, options);
    }
    [[nodiscard]] libjson_status
    parse_file(const char *path, const libjson_parse_options *options = nullptr) noexcept {
        return libjson_parse_file(get(), path, options);
    }
    const libjson_error &error() const &noexcept { return *libjson_doc_error(get()); }
    const libjson_error &error() const && = delete;

    /** As libjson_doc_reset. It hides the owner's, which would free the document. */
    void reset() noexcept { libjson_doc_reset(get()); }

    /** The root of a temporary document would be freed at once, so asking for it is refused. */
    value root() const &noexcept { return libjson_root(get()); }
    value root() const && = delete;

    value string(std::string_view utf8) &noexcept {
        return libjson_string_n(get(), utf8.data(), utf8.size());
    }
    template <class T>
    value from_struct(const binding<T> &how, const T &from) &noexcept {
        return libjson_from_struct(get(), how.get(), &from);
    }
    template <class T>
    [[nodiscard]] libjson_status to_struct(value from, const binding<T> &how, T &result) &noexcept {
        return libjson_to_struct(get(), from, how.get(), &result);
    }
    value array() &noexcept { return libjson_array(get()); }
    value object() &noexcept { return libjson_object(get()); }
    value edit(value container) &noexcept { return libjson_edit(get(), container); }
    value copy(value original) &noexcept { return libjson_copy(get(), original); }
};

struct writer : owner<libjson_writer> {
    writer() noexcept : writer(nullptr) {}
    explicit writer(const libjson_allocator *allocator) noexcept
        : owner<libjson_writer>(libjson_writer_new(allocator)) {}

    [[nodiscard]] libjson_status
    stringify(value root, const libjson_write_options *options = nullptr) noexcept {
        return libjson_stringify(get(), root, options);
    }
    template <class T>
    [[nodiscard]] libjson_status
    stringify(const binding<T> &how, const T &object,
              const libjson_write_options *options = nullptr) noexcept {
        return libjson_stringify_struct(get(), how.get(), &object, options);
    }
    const libjson_error &error() const &noexcept { return *libjson_writer_error(get()); }
    const libjson_error &error() const && = delete;

    /** The finished text, which is valid until the writer starts another; or an empty view. */
    std::string_view text() const &noexcept {
        std::size_t size;
        const char *data = libjson_writer_text(get(), &size);
        return {data, size};
    }
    std::string_view text() const && = delete;
};

/** Open it with one of the libjson_stream_open functions. A range-for then gives each record, good
 *  or bad, until the input ends or more must be fed. It also ends at an error, and status()
 *  then says which of these it was. */
struct stream : owner<libjson_stream> {
    stream() noexcept : stream(nullptr) {}
    explicit stream(const libjson_allocator *allocator) noexcept
        : owner<libjson_stream>(libjson_stream_new(allocator)) {}

    auto begin() noexcept {
        return detail::cursor<detail::records>(detail::records{get(), &latest, nullptr});
    }
    detail::cursor<detail::records> end() noexcept { return {}; }
    libjson_status status() const noexcept { return latest; }
    const libjson_error &error() const &noexcept { return *libjson_stream_error(get()); }
    const libjson_error &error() const && = delete;

  private:
    libjson_status latest = LIBJSON_OK;
};

/** A range-for over matches() also ends at an error, so look at error() afterwards. */
struct search : owner<libjson_search> {
    search() noexcept : search(nullptr) {}
    explicit search(const libjson_allocator *allocator) noexcept
        : owner<libjson_search>(libjson_search_new(allocator)) {}

    detail::range<detail::matches, libjson_search *> matches(const query &what,
                                                             value root) &noexcept {
        libjson_search_start(get(), what.get(), root);
        return {get()};
    }
    void matches(const query &&, value) & = delete; /* it must outlast the loop */
    const libjson_error &error() const &noexcept { return *libjson_search_error(get()); }
    const libjson_error &error() const && = delete;
};

/* ---- How the macros work. Nothing from here on is for you to use. ---------------------------- */

namespace detail {

template <class Qualified>
constexpr libjson_type type_of() noexcept {
    using T = std::remove_cv_t<Qualified>;
    if constexpr (std::is_enum_v<T>)
        return type_of<std::underlying_type_t<T>>();
    else if constexpr (std::is_array_v<T>)
        return std::is_same_v<T, char[sizeof(T)]> ? LIBJSON_TYPE_CHARS
               : std::is_same_v<T, unsigned char[sizeof(T)]> ||
                       std::is_same_v<T, std::byte[sizeof(T)]>
                   ? LIBJSON_TYPE_BYTE_ARRAY
                   : LIBJSON_TYPE_OTHER;
    else if constexpr (std::is_integral_v<T> && !std::is_same_v<T, bool>)
        return std::is_signed_v<T> ? LIBJSON_TYPE_SIGNED : LIBJSON_TYPE_UNSIGNED;
    else if constexpr (std::is_same_v<T, char *> || std::is_same_v<T, const char *>)
        return LIBJSON_TYPE_C_STRING;
    else if constexpr (std::is_same_v<T, libjson_value> || std::is_same_v<T, value>)
        return LIBJSON_TYPE_VALUE;
    else if constexpr (std::is_same_v<T, libjson_text> || std::is_same_v<T, text>)
        return LIBJSON_TYPE_TEXT;
    else
        return std::is_same_v<T, bool>            ? LIBJSON_TYPE_BOOL
               : std::is_same_v<T, float>         ? LIBJSON_TYPE_FLOAT
               : std::is_same_v<T, double>        ? LIBJSON_TYPE_DOUBLE
               : std::is_same_v<T, libjson_time>  ? LIBJSON_TYPE_TIME
               : std::is_same_v<T, libjson_bytes> ? LIBJSON_TYPE_BYTES
                                                  : LIBJSON_TYPE_OTHER;
}

/* NOLINTBEGIN(bugprone-sizeof-expression): the size of a pointer is meant */

/* A member of the type T, at some offset in its struct. */
template <class T>
struct place {
    static_assert(std::is_trivially_copyable_v<T>,
                  "a member must be trivially copyable: for a std::string or a std::vector, use "
                  "LIBJSON_DESCRIBE of <libjson/types.hpp>");
    const char *name;
    std::size_t offset;

    constexpr libjson_member plain() const noexcept { return {offset, sizeof(T), type_of<T>()}; }
};

template <class T>
constexpr field<T> opaque(place<T> whole) noexcept {
    libjson_field f{};
    f.name = whole.name;
    f.offset = whole.offset;
    f.size = f.value.size = sizeof(T);
    return field<T>(f);
}

template <class T>
constexpr auto holding(libjson_field f, place<T> one) noexcept {
    using Pointee = std::remove_cv_t<std::remove_pointer_t<T>>;
    static_assert(!std::is_same_v<Pointee, std::string_view>,
                  "use libjson::text, which converts to and from std::string_view");
    f.value = one.plain();
    if constexpr (std::is_pointer_v<T> && !std::is_same_v<Pointee, char> &&
                  !std::is_void_v<Pointee>) {
        f.value.type = type_of<Pointee>();
        f.pointee_size = sizeof(Pointee);
    }
    return field<Pointee>(f);
}

template <class T>
constexpr auto one(place<T> whole) noexcept {
    return holding(opaque(whole), place<T>{});
}

template <class T, class Count>
constexpr auto list(place<T *> whole, place<Count> count) noexcept {
    libjson_field f = opaque(whole);
    f.layout = LIBJSON_LAYOUT_LIST;
    f.stride = sizeof(T);
    f.count = count.plain();
    return holding(f, place<T>{});
}

template <class T, std::size_t N>
constexpr auto fixed_list(place<T[N]> whole) noexcept {
    libjson_field f = opaque(whole);
    f.layout = LIBJSON_LAYOUT_FIXED_LIST;
    f.stride = sizeof(T);
    return holding(f, place<T>{});
}

template <class Entry, class T, class Count, class Key, class Value>
constexpr auto map(place<T *> whole, place<Count> count, place<Key> key,
                   place<Value> item) noexcept {
    static_assert(std::is_same_v<std::remove_cv_t<T>, Entry>, "the member must point to entries");
    static_assert(type_of<Key>() != LIBJSON_TYPE_OTHER,
                  "the key of a map is a const char *, a libjson::text, a char[N] or an integer");
    libjson_field f = list(whole, count);
    f.layout = LIBJSON_LAYOUT_MAP;
    f.entry_key = key.plain();
    return holding(f, item);
}

template <class T>
constexpr libjson_field rest(place<T> whole) noexcept {
    static_assert(type_of<T>() == LIBJSON_TYPE_VALUE, "the rest is a libjson::value");
    libjson_field f = one(whole);
    f.layout = LIBJSON_LAYOUT_REST;
    return f;
}

template <class T, class Kind>
constexpr field<T> as_case(field<T> f, Kind kind) noexcept {
    f.layout = LIBJSON_LAYOUT_CASE;
    f.number = static_cast<std::int64_t>(kind);
    return f;
}

constexpr field<void> nothing(const char *name) noexcept {
    libjson_field f{};
    f.name = name;
    return field<void>(f);
}

/* NOLINTEND(bugprone-sizeof-expression) */

constexpr presence present(place<bool> flag) noexcept {
    return {flag.offset};
}

} // namespace detail
} // namespace libjson

/* A loop with [key, value] that has forgotten members() must not take a value apart. */
template <>
struct std::tuple_size<libjson::value> : std::integral_constant<std::size_t, 0> {};

#ifdef __cpp_lib_ranges
/* An iterator does not refer to the value that it came from. */
template <>
inline constexpr bool std::ranges::enable_borrowed_range<libjson::value> = true;
template <class Source, class From>
inline constexpr bool std::ranges::enable_borrowed_range<libjson::detail::range<Source, From>> =
    true;
#endif

#undef LIBJSON_FIELD
#undef LIBJSON_LIST
#undef LIBJSON_FIXED_LIST
#undef LIBJSON_MAP
#undef LIBJSON_OPAQUE
#undef LIBJSON_REST
#undef LIBJSON_CASE
#undef LIBJSON_EMPTY_CASE
#undef LIBJSON_STRUCT
#undef LIBJSON_UNION
#undef LIBJSON_NAMES
#undef LIBJSON_PRESENT

/* clang-format off */
#define LIBJSON_AT_(type, member) \
    ::libjson::detail::place<decltype(type::member)>{#member, offsetof(type, member)}
#define LIBJSON_FIELD(type, member) ::libjson::detail::one(LIBJSON_AT_(type, member))
#define LIBJSON_LIST(type, member, count) \
    ::libjson::detail::list(LIBJSON_AT_(type, member), LIBJSON_AT_(type, count))
#define LIBJSON_FIXED_LIST(type, member) ::libjson::detail::fixed_list(LIBJSON_AT_(type, member))
#define LIBJSON_MAP(type, member, count, entry) \
    ::libjson::detail::map<entry>(LIBJSON_AT_(type, member), LIBJSON_AT_(type, count), \
                                  LIBJSON_AT_(entry, key), LIBJSON_AT_(entry, value))
#define LIBJSON_OPAQUE(type, member) ::libjson::detail::opaque(LIBJSON_AT_(type, member))
#define LIBJSON_PRESENT(type, member) ::libjson::detail::present(LIBJSON_AT_(type, member))
#define LIBJSON_STRUCT(type, fields) ::libjson::description<type>(#type, fields)
#define LIBJSON_REST(type, member) ::libjson::detail::rest(LIBJSON_AT_(type, member))
#define LIBJSON_CASE(type, member, kind) ::libjson::detail::as_case(LIBJSON_FIELD(type, member), kind)
#define LIBJSON_EMPTY_CASE(kind) ::libjson::detail::as_case(::libjson::detail::nothing(#kind), kind)
#define LIBJSON_UNION(type, kind, cases) \
    ::libjson::description<type>(#type, cases, LIBJSON_AT_(type, kind).plain())
/* clang-format on */

#endif
