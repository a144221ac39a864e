/* libjson: a JSON value that owns itself. SPDX-License-Identifier: MIT */
#ifndef LIBJSON_ANY_HPP
#define LIBJSON_ANY_HPP

#include "json.hpp"

namespace libjson {

/** A copy of a value, in a document of its own. It starts undefined. If memory runs out, it holds a
 *  failure, which get().status() shows and which no writer accepts. */
class any {
  public:
    any() noexcept = default;
    explicit any(value original) noexcept : held(original) {
        if (original.kind() < LIBJSON_NUMBER && original.status() == LIBJSON_OK)
            return;
        doc.reset(libjson_doc_new(nullptr));
        held = libjson_copy(doc.get(), original);
    }
    any(const any &other) noexcept : any(other.held) {}
    any(any &&other) noexcept : doc(std::move(other.doc)), held(std::exchange(other.held, {})) {}
    any &operator=(any other) noexcept {
        doc.swap(other.doc);
        std::swap(held, other.held);
        return *this;
    }
    ~any() = default;

    /** It is valid until this is assigned to or destroyed. A container is editable. */
    value get() const &noexcept { return held; }
    value get() const && = delete;

    bool operator==(const any &other) const noexcept {
        return held.exists() || other.held.exists() ? held == other.held
                                                    : held.status() == other.held.status();
    }
    bool operator!=(const any &other) const noexcept { return !(*this == other); }

  private:
    owner<libjson_doc> doc;
    value held;
};

/** An alternative of a std::variant that is read only from a value of this kind. */
template <libjson_kind Kind>
class only : public any {
  public:
    using any::any;
};

} // namespace libjson

#endif
