/* libjson for C++ types that own their data. SPDX-License-Identifier: MIT
 *
 *     struct item {
 *         std::string sku;
 *         int count = 1;
 *         std::optional<double> price;
 *     };
 *     LIBJSON_DESCRIBE(item, sku, (count, .optional()), (price, .key("unit-price")));
 *
 *     std::vector<item> items;
 *     if (libjson::parse(doc, text, items) != LIBJSON_OK)
 *         return doc.error().message;
 *
 * The result does not need the document. These types can be read and written, in any combination:
 *
 *   bool, integers, float, double, libjson_time   as in struct.h
 *   std::string                                   a string
 *   a struct, with LIBJSON_DESCRIBE               an object
 *   an enum                                       a number; with LIBJSON_DESCRIBE_ENUM, a name
 *   std::vector, std::array                       an array; of std::byte, a string of base64
 *   std::pair, std::tuple                         an array of just those elements
 *   std::map, std::unordered_map                  an object. The key is a string or an integer
 *   std::optional, std::unique_ptr                also null; and a member may be absent
 *   std::optional<std::optional<T>>               a member that is absent, null or a value
 *   std::variant                                  the first that fits, unless it is described
 *   std::monostate                                null
 *   libjson::any                                  anything
 *   libjson::only<LIBJSON_NUMBER>                 in a variant, any value of that kind
 *
 * Errors are a libjson_status, as ever. Only the standard containers throw, if memory runs out. */
#ifndef LIBJSON_TYPES_HPP
#define LIBJSON_TYPES_HPP

#include "any.hpp"
#include "detail/mirrors.hpp"

/* Put each of these three after its type, in the type's namespace or in the global one. An alias
 * has no namespace of its own, so for a variant that means the namespace of an alternative. */

/** LIBJSON_DESCRIBE(type, member...) describes a struct by up to 96 of its members. One that has
 *  options is in parentheses with them, as in (price, .key("unit-price").decimals(2)).
 *
 *  The options are key, alias, default_json, omit_empty, flatten, quoted, decimals, encoding,
 *  since_1970, loose_offset and exact, as in struct.h. The last six reach the leaves of any
 *  container. There are two more:
 *
 *    .optional()   If it is absent, it gets what it has in a new struct.
 *    .rest()       It is a libjson::any, which keeps the members that are not described.
 *
 *  The type can have options too: (item, .refuse_unknown()), (point, .tuple()) and (tree, .bare()).
 */
#define LIBJSON_DESCRIBE(...) LIBJSON_DESCRIBE_(__VA_ARGS__, )

/** LIBJSON_DESCRIBE_ENUM(type, enumerator...) gives each its own name, or another, as in
 *  (dark_blue, "dark-blue"). With (unknown, nullptr), that is read for any other string. */
#define LIBJSON_DESCRIBE_ENUM(type, ...) LIBJSON_DESCRIBE_ENUM_(type, __VA_ARGS__, )

/** LIBJSON_DESCRIBE_VARIANT(type, tag, key...) is for an alias of a std::variant. `tag` is the key
 * of the string that names the alternative, or libjson::by_key. Then comes the name of each
 *  alternative in turn, where nullptr stands for any other. See LIBJSON_UNION. */
#define LIBJSON_DESCRIBE_VARIANT(type, ...) LIBJSON_DESCRIBE_VARIANT_(type, __VA_ARGS__)

namespace libjson {

inline constexpr detail::by_key by_key{};

/** The binding for T, which is made once. It is for the `binding` option of a stream, and only
 *  load() can read the records. If the description is wrong, the stream refuses to open. */
template <class T>
const libjson_binding *binding_of() {
    return libjson_required_binding(detail::binding_for<T>());
}

/** As libjson_check_struct. Parsing fails with the same error. */
template <class T>
[[nodiscard]] libjson_status check(libjson_doc *doc) {
    detail::tables tables;
    return libjson_check_struct(doc, detail::struct_for<T>(tables, {}));
}

/** As libjson_parse_struct. It sets what is described of `result`, and reuses its memory. If the
 * text is refused, `result` is left as it was. */
template <class T>
[[nodiscard]] libjson_status parse(document &doc, std::string_view json, T &result,
                                   const libjson_parse_options *options = nullptr) {
    const libjson_binding *binding = detail::binding_for<T>();
    if (const libjson_status fault = binding ? LIBJSON_OK : check<T>(doc.get()))
        return fault;
    detail::image<T> image;
    const libjson_status status =
        libjson_parse_struct(doc.get(), json.data(), json.size(), binding, image.bytes, options);
    return status ? status : detail::load_whole(image.bytes, result);
}

/** The same from a value, as libjson_to_struct. That may belong to an `any` within `result`. */
template <class T>
[[nodiscard]] libjson_status to_struct(document &doc, value from, T &result) {
    const auto [binding, has_any] = detail::compiled_for<T>();
    if (const libjson_status fault = binding ? LIBJSON_OK : check<T>(doc.get()))
        return fault;
    if (has_any)
        from = libjson_copy(doc.get(), from);
    detail::image<T> image;
    const libjson_status status = libjson_to_struct(doc.get(), from, binding, image.bytes);
    return status ? status : detail::load_whole(image.bytes, result);
}

/** The same from a record, of a stream that has binding_of<T>(). That is not checked. A bad record
 *  gives its error's code. */
template <class T>
[[nodiscard]] libjson_status load(const libjson_record &record, T &result) {
    if (!record.object)
        return record.error ? record.error->code : LIBJSON_ERROR_MISUSE;
    return detail::load_whole(static_cast<const char *>(record.object), result);
}

/** As libjson_stringify_struct. */
template <class T>
[[nodiscard]] libjson_status stringify(writer &to, const T &object,
                                       const libjson_write_options *options = nullptr) {
    const detail::reflection<T> image(object, options ? options->max_depth : 0);
    return libjson_stringify_struct(to.get(), detail::binding_for<T>(), image.bytes, options);
}

/** As libjson_from_struct. */
template <class T>
value from_struct(document &doc, const T &object) {
    const detail::reflection<T> image(object, 0);
    return libjson_from_struct(doc.get(), detail::binding_for<T>(), image.bytes);
}

} // namespace libjson

/* ---- How the macros work. Nothing from here on is for you to use. ---------------------------- */

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses) */

/* Calls f_PLAIN(x) for a name, f_PAIR(x, more) for a list in parentheses, and nothing for nothing. */
#define LIBJSON_SECOND_(...) LIBJSON_SECOND_OF_(__VA_ARGS__)
#define LIBJSON_SECOND_OF_(first, second, ...) second
#define LIBJSON_IF_PAIR_(...) , LIBJSON_PAIR_
#define LIBJSON_IF_NAME_ , LIBJSON_NOTHING_
#define LIBJSON_OPEN_(...) __VA_ARGS__
#define LIBJSON_CALL_(f, ...) f(__VA_ARGS__)
#define LIBJSON_NOTHING_(x)
#define LIBJSON_PAIR_(f, x) LIBJSON_CALL_(f##PAIR, LIBJSON_OPEN_ x)
#define LIBJSON_NAME_(f, x) LIBJSON_SECOND_(LIBJSON_IF_NAME_##x, f##PLAIN, )(x)
#define LIBJSON_ONE_(f, x) LIBJSON_SECOND_(LIBJSON_IF_PAIR_ x, LIBJSON_NAME_, )(f, x)

#define LIBJSON_12_(f, a, b, c, d, e, g, h, i, j, k, l, m, ...) \
    LIBJSON_ONE_(f, a) LIBJSON_ONE_(f, b) LIBJSON_ONE_(f, c) LIBJSON_ONE_(f, d) \
    LIBJSON_ONE_(f, e) LIBJSON_ONE_(f, g) LIBJSON_ONE_(f, h) LIBJSON_ONE_(f, i) \
    LIBJSON_ONE_(f, j) LIBJSON_ONE_(f, k) LIBJSON_ONE_(f, l) LIBJSON_ONE_(f, m)
#define LIBJSON_PAST_12_(a, b, c, d, e, g, h, i, j, k, l, m, ...) __VA_ARGS__, , , , , , , , , , , ,
#define LIBJSON_PAST_24_(...) LIBJSON_PAST_12_OF_(LIBJSON_PAST_12_(__VA_ARGS__))
#define LIBJSON_PAST_12_OF_(...) LIBJSON_PAST_12_(__VA_ARGS__)
#define LIBJSON_PAST_24_OF_(...) LIBJSON_PAST_24_(__VA_ARGS__)
#define LIBJSON_PAST_48_(...) LIBJSON_PAST_24_OF_(LIBJSON_PAST_24_(__VA_ARGS__))
#define LIBJSON_12_OF_(...) LIBJSON_12_(__VA_ARGS__)
#define LIBJSON_24_(f, ...) LIBJSON_12_(f, __VA_ARGS__) LIBJSON_12_OF_(f, LIBJSON_PAST_12_(__VA_ARGS__))
#define LIBJSON_48_(f, ...) LIBJSON_24_(f, __VA_ARGS__) LIBJSON_24_(f, LIBJSON_PAST_24_(__VA_ARGS__))
#define LIBJSON_96_(f, ...) LIBJSON_48_(f, __VA_ARGS__) LIBJSON_48_(f, LIBJSON_PAST_48_(__VA_ARGS__)) \
    LIBJSON_12_OF_(LIBJSON_EXCESS_, LIBJSON_PAST_48_(LIBJSON_PAST_48_(__VA_ARGS__)))
#define LIBJSON_EACH_(f, ...) LIBJSON_96_(f, __VA_ARGS__, , , , , , , , , , , , )
#define LIBJSON_EXCESS_PLAIN(x) , libjson_describes_at_most_96_members
#define LIBJSON_EXCESS_PAIR(x, ...) , libjson_describes_at_most_96_members

#define LIBJSON_SELF_PLAIN(type) type
#define LIBJSON_SELF_PAIR(type, ...) type
#define LIBJSON_HEAD_PLAIN(type) ::libjson::detail::head(#type)
#define LIBJSON_HEAD_PAIR(type, ...) ::libjson::detail::head(#type) __VA_ARGS__
#define LIBJSON_SLOT_PLAIN(name) , ::libjson::detail::slot_of(#name, &libjson_self::name)
#define LIBJSON_SLOT_PAIR(name, ...) LIBJSON_SLOT_PLAIN(name) __VA_ARGS__
#define LIBJSON_LABEL_PLAIN(name) LIBJSON_LABEL_PAIR(name, #name)
#define LIBJSON_LABEL_PAIR(name, text) , libjson_name{text, static_cast<std::int64_t>(libjson_self::name)}

#define LIBJSON_DESCRIPTION_(type, ...) \
    [[maybe_unused]] constexpr auto libjson_describe(::libjson_type_tag<type>) noexcept { \
        using libjson_self [[maybe_unused]] = type; \
        return __VA_ARGS__; \
    } \
    static_assert(::libjson::detail::is_described<type>, \
                  "describe a type before its first use, in the global namespace or in its own, " \
                  "which for a variant is that of an alternative")
#define LIBJSON_RECORD_(type, ...) LIBJSON_DESCRIPTION_(type, __VA_ARGS__)
#define LIBJSON_SELF_OF_(x) LIBJSON_SECOND_(LIBJSON_IF_PAIR_ x, LIBJSON_SAME_, )(LIBJSON_SELF_, x)
#define LIBJSON_HEAD_OF_(x) LIBJSON_SECOND_(LIBJSON_IF_PAIR_ x, LIBJSON_SAME_, )(LIBJSON_HEAD_, x)
#define LIBJSON_SAME_(f, x) f##PLAIN(x)
#define LIBJSON_DESCRIBE_(type, ...) LIBJSON_RECORD_(LIBJSON_SELF_OF_(type), \
    ::libjson::detail::record_of(LIBJSON_HEAD_OF_(type) LIBJSON_EACH_(LIBJSON_SLOT_, __VA_ARGS__)))
#define LIBJSON_DESCRIBE_ENUM_(type, ...) LIBJSON_DESCRIPTION_(type, \
    ::libjson::detail::names_of(0 LIBJSON_EACH_(LIBJSON_LABEL_, __VA_ARGS__)))
#define LIBJSON_DESCRIBE_VARIANT_(type, ...) \
    LIBJSON_DESCRIPTION_(type, ::libjson::detail::cases_of<type>(#type, __VA_ARGS__))
/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */

#endif
