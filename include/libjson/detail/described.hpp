/* What the macros of types.hpp make. Nothing here is for you to use. SPDX-License-Identifier: MIT
 */
#ifndef LIBJSON_DETAIL_DESCRIBED_HPP
#define LIBJSON_DETAIL_DESCRIBED_HPP

#include "../json.hpp"

#include <array>
#include <tuple>
#include <variant>

/* A description is found by this argument, and so both here and in the namespace of T. */
template <class T>
struct libjson_type_tag {};

namespace libjson::detail {

template <class T, class = void>
inline constexpr bool is_described = false;
template <class T>
inline constexpr bool
    is_described<T, std::void_t<decltype(libjson_describe(libjson_type_tag<T>{}))>> = true;

template <class T>
inline constexpr auto description_of = libjson_describe(libjson_type_tag<T>{});

/* ---- Structs ---- */

/* A member, with its options. */
template <class Member, class Owner, bool KeepsDefault = false>
struct slot {
    using type = Member;
    static constexpr bool keeps_default = KeepsDefault;

    Member Owner::*pointer;
    field<Member> options;

    constexpr slot key(const char *json_key) const noexcept {
        return {pointer, options.key(json_key)};
    }
    constexpr slot alias(const char *other_key) const noexcept {
        return {pointer, options.alias(other_key)};
    }
    constexpr slot default_json(const char *json) const noexcept {
        return {pointer, options.default_json(json)};
    }
    constexpr slot omit_empty() const noexcept { return {pointer, options.omit_empty()}; }
    constexpr slot flatten() const noexcept { return {pointer, options.flatten()}; }
    constexpr slot quoted() const noexcept { return {pointer, options.quoted()}; }
    constexpr slot decimals(std::uint8_t places) const noexcept {
        return {pointer, options.decimals(places)};
    }
    constexpr slot encoding(libjson_encoding how) const noexcept {
        return {pointer, options.encoding(how)};
    }
    constexpr slot since_1970(libjson_unit unit) const noexcept {
        return {pointer, options.since_1970(unit)};
    }
    constexpr slot loose_offset() const noexcept { return {pointer, options.loose_offset()}; }
    constexpr slot exact() const noexcept { return {pointer, options.exact()}; }
    constexpr slot<Member, Owner, true> optional() const noexcept { return {pointer, options}; }
    constexpr slot rest() const noexcept {
        slot copy = *this;
        copy.options.layout = LIBJSON_LAYOUT_REST;
        return copy;
    }
};

template <class Member, class Owner>
constexpr slot<Member, Owner> slot_of(const char *name, Member Owner::*pointer) noexcept {
    return {pointer, field<Member>(nothing(name))};
}

/* The options of a struct. */
struct head {
    constexpr explicit head(const char *name) noexcept : options{} { options.name = name; }
    constexpr head refuse_unknown() const noexcept {
        head copy = *this;
        copy.options.refuse_unknown = true;
        return copy;
    }
    constexpr head tuple() const noexcept {
        head copy = *this;
        copy.options.tuple = true;
        return copy;
    }
    constexpr head bare() const noexcept {
        head copy = *this;
        copy.options.bare = true;
        return copy;
    }
    libjson_struct options;
};

template <class... Slots>
struct record {
    libjson_struct options;
    std::tuple<Slots...> slots;
};

template <class... Slots>
constexpr record<Slots...> record_of(head h, Slots... slots) noexcept {
    return {h.options, {slots...}};
}

/* ---- Enums and variants ---- */

template <class... Names>
constexpr std::array<libjson_name, sizeof...(Names)> names_of(int, Names... names) noexcept {
    return {names...};
}

struct by_key {};

template <std::size_t N>
struct cases {
    libjson_struct options;
    std::array<const char *, N> keys;
};

template <class Variant, class Tag, class... Keys>
constexpr cases<sizeof...(Keys)> cases_of(const char *name, [[maybe_unused]] Tag tag,
                                          Keys... keys) noexcept {
    static_assert(sizeof...(Keys) == std::variant_size_v<Variant>,
                  "give a key for each alternative");
    libjson_struct options = head(name).options;
    if constexpr (std::is_same_v<Tag, by_key>)
        options.by_key = true;
    else
        options.tag = tag;
    return {options, {keys...}};
}

} // namespace libjson::detail

#endif
