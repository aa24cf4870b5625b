// The hash for any table whose keys come from outside: rows, headers and source.
//
// It is keyed by random bytes that differ in each process, so nobody can prepare keys that collide.
// No result may depend on it: never let the order of such a table show.
#pragma once

#include <cstddef>
#include <string_view>

namespace reckon::detail {

std::size_t seeded_hash(std::string_view bytes) noexcept;

/// For the standard library's unordered containers.
struct SeededHash {
  std::size_t operator()(std::string_view text) const noexcept { return seeded_hash(text); }
};

}  // namespace reckon::detail
