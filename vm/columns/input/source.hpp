// Where in a table each input of a program is.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "columns/input/elements.hpp"
#include "reckon/program.hpp"

namespace reckon::detail::columns {

/// A path, followed through a schema.
struct Source {
  /// Null if the table has no such column.
  const Type* type = nullptr;
  /// The child to take in each struct or list, from the table down.
  std::vector<std::uint32_t> route;
  /// The keys that are left, to be looked up in each row's value.
  std::span<const std::string> rest;
  /// The index of the source of a list's items, or of a struct's first field. Its others follow.
  std::uint32_t first_child = 0;
  /// How much of the route leads to the innermost list above it. It has that list's items as rows.
  std::size_t list_depth = 0;
};

/// One source for each input, then those of the fallback paths, and then their fields and items.
struct Sources {
  std::vector<Source> all;
  /// For each input, the index of the source to try where its own is absent, or 0.
  std::vector<std::uint32_t> fallbacks;
};

/// Throws TypeError if an input has a type that is not supported, or a name that two columns have.
Sources find_sources(const Type& table, std::span<const Input> inputs);

/// What a source's rows can be besides values, as bits.
enum Gaps : std::uint8_t {
  kHasNulls = 1,
  kHasNullParents = 2,
};

/// Checks the arrays that the source reads, and gives their Gaps. Throws std::invalid_argument.
std::uint8_t inspect(const Source& source, const Type& table, const ArrowArray& chunk);

/// What it takes to read a column whose elements are the payloads of values as they stand.
struct PlainColumn {
  bool is_plain() const noexcept { return plain_kind != Kind::Null; }
  bool has_aligned_lanes() const noexcept {
    return elements != nullptr && reinterpret_cast<std::uintptr_t>(elements) % sizeof(Word) == 0;
  }
  Value read_plain(std::size_t row) const noexcept {
    const bool is_valid = validity == nullptr || test_bit(validity, row + shift);
    // Null is all zeros, so no branch is needed.
    const Word keep = Word{0} - Word{is_valid};
    return Raw::make(static_cast<Word>(plain_kind) & keep, element_at<Word>(elements, row) & keep);
  }

  std::size_t shift = 0;           ///< From a row to its position in the array.
  Kind plain_kind = Kind::Null;    ///< Null for any other column.
  const char* elements = nullptr;  ///< If they are 64-bit numbers, from the first row.
  const void* validity = nullptr;
};

/// A source in one chunk. Rows count from the chunk's start.
struct Cursor : PlainColumn {
  struct Parent {
    const void* validity;
    std::size_t shift;
  };

  void bind(const Source& bound, const ArrowArray& chunk);

  /// Absent where the row has no such field, and an error where it cannot be read.
  Value read(std::size_t row, Arena& arena) const {
    return is_plain() ? read_plain(row) : read_any(row, arena);
  }
  Value read_any(std::size_t row, Arena& arena) const;

  const Source* source = nullptr;
  const Type* type = nullptr;
  const ArrowArray* array = nullptr;
  std::vector<Parent> parents;  ///< The structs above it that have nulls.
};

}  // namespace reckon::detail::columns
