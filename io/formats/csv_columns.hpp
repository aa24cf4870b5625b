// Which column a program's input means.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "reckon/program.hpp"
#include "value/hash.hpp"

namespace reckon::io {

inline constexpr std::size_t kNoColumn = -1;

/// The names in a header, for look-up. Each find() gives a column or kNoColumn.
class ColumnIndex {
 public:
  explicit ColumnIndex(std::span<const std::string> names);

  /// The column of exactly this name; or else the only one that has it in another case or with
  /// spaces around it.
  std::size_t find(const std::string& name) const;
  /// The path a, b is the column "a.b".
  std::size_t find(const Input& input) const;
  /// All columns that have this name, but for case and outer spaces.
  std::span<const std::size_t> find_alike(const std::string& name) const;

 private:
  std::unordered_map<std::string, std::size_t, detail::SeededHash> exact_;
  std::unordered_map<std::string, std::vector<std::size_t>, detail::SeededHash> alike_;
};

/// The name of a column that has none: "col1" for the first.
std::string default_column_name(std::size_t index);
/// A column's key when the row is an object.
std::string key_of_column(std::span<const std::string> names, std::size_t index);

/// Gives each name that repeats an earlier one a number. Returns a warning, if there is any.
std::string number_repeated_names(std::vector<std::string>& names);

/// Warnings for fields that are not among `names`: one for each of the first, and one that counts
/// the rest. `noun` is "column" or "field".
std::vector<std::string> describe_missing(std::span<const std::string> fields,
                                          std::span<const std::string> names,
                                          std::string_view noun);

/// The column that a flag names. Throws UsageError if there is none.
std::size_t named_column(std::span<const std::string> names, const std::string& name,
                         std::string_view flag);

}  // namespace reckon::io
