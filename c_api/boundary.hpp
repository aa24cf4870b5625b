// How arguments, values and exceptions cross between C and C++.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "reckon/diagnostic.hpp"
#include "reckon/reckon.h"
#include "reckon/value.hpp"

namespace reckon::c_api {

inline constexpr std::int64_t kNoRow = -1;

reckon_status status_of(ErrorKind kind) noexcept;
reckon_error* new_error(const Diagnostic& diagnostic, std::int64_t row = kNoRow);
/// Returns the diagnostic's status, and stores its details unless `error` is null.
reckon_status report(const Diagnostic& diagnostic, reckon_error** error, std::int64_t row = kNoRow);
/// As report(), for the exception that is being handled.
reckon_status report_exception(reckon_error** error) noexcept;
[[noreturn]] void refuse_null(const char* name);

/// Runs the body of a C function. The body returns a status or nothing.
template <class Body>
reckon_status guarded(reckon_error** error, const Body& body) noexcept {
  if (error != nullptr) {
    *error = nullptr;
  }
  try {
    if constexpr (std::is_void_v<decltype(body())>) {
      body();
      return RECKON_OK;
    } else {
      return body();
    }
  } catch (...) {
    return report_exception(error);
  }
}

/// The error that `make` returns, or else the error that it ran into.
template <class Make>
reckon_error* guarded_error(const Make& make) noexcept {
  reckon_error* error = nullptr;
  guarded(&error, [&] { error = make(); });
  return error;
}

template <class Target>
Target& required(Target* pointer, const char* name) {
  if (pointer == nullptr) [[unlikely]] {
    refuse_null(name);
  }
  return *pointer;
}

/// Sets the caller's handle to null, so that it stays null if making the new one fails.
template <class Handle>
Handle*& cleared(Handle** place, const char* name) {
  return required(place, name) = nullptr;
}

template <class Element, class Pointee>
std::span<const Element> elements(const Pointee* first, std::size_t count, const char* name) {
  static_assert(sizeof(Element) == sizeof(Pointee) && alignof(Element) <= alignof(Pointee));
  if (first == nullptr && count != 0) [[unlikely]] {
    refuse_null(name);
  }
  return {reinterpret_cast<const Element*>(first), count};
}

inline std::string_view sized_text(const char* text, std::size_t size, const char* name) {
  return size == 0 ? "" : std::string_view{&required(text, name), size};
}

inline Value from_c(reckon_value value) noexcept { return std::bit_cast<Value>(value); }
inline reckon_value to_c(Value value) noexcept { return std::bit_cast<reckon_value>(value); }

}  // namespace reckon::c_api
