// The structs of Arrow's C interface, and the capsules in which Python passes them.
#pragma once

#include <memory>

#include "package.hpp"
#include "reckon/arrow.h"

namespace reckon::python {

/// A struct that is released with its owner, unless a consumer has moved it away.
template <class Struct>
struct Exported : Struct {
  Exported() noexcept : Struct{} {}
  Exported(const Exported&) = delete;
  Exported& operator=(const Exported&) = delete;
  ~Exported() {
    if (this->release != nullptr) {
      this->release(this);
    }
  }
};

/// The `release` of a struct that only borrows.
template <class Struct>
void mark_released(Struct* arrow) noexcept {
  arrow->release = nullptr;
}

template <class Struct>
constexpr const char* kCapsuleName = std::same_as<Struct, ArrowSchema>  ? "arrow_schema"
                                     : std::same_as<Struct, ArrowArray> ? "arrow_array"
                                                                        : "arrow_array_stream";

/// The struct stays the capsule's to release.
template <class Struct>
Struct& capsule_content(nb::handle capsule) {
  auto* content = static_cast<Struct*>(PyCapsule_GetPointer(capsule.ptr(), kCapsuleName<Struct>));
  if (content == nullptr) {
    throw nb::python_error{};
  }
  if (content->release == nullptr) {
    throw nb::value_error("the Arrow data has already been released");
  }
  return *content;
}

/// `fill` takes an empty struct.
template <class Struct, class Fill>
nb::capsule make_capsule(const Fill& fill) {
  auto content = std::make_unique<Exported<Struct>>();
  fill(*content);
  return nb::capsule{content.release(), kCapsuleName<Struct>,
                     [](void* held) noexcept { delete static_cast<Exported<Struct>*>(held); }};
}

}  // namespace reckon::python
