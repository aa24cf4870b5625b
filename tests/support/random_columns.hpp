// Seeded tables for RandomPrograms, and programs for the columns that those do not read.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "support/agreement.hpp"
#include "support/arrow_data.hpp"
#include "support/random_programs.hpp"

namespace reckon::test {

/// Its columns have random layouts, nulls, extremes and slices.
class RandomTable {
 public:
  enum class Columns : bool {
    /// The fields that RandomPrograms reads.
    Scalars,
    /// Also `u` (text), `t` (timestamps), `d` (dates), `m` (decimals), `l` (lists of integers), `w`
    /// (lists of text), `r` (records of `a`, a float, and `b`, text), `o` (lists of such records)
    /// and `k` (maps of integers).
    Everyday,
  };

  /// A length at the edge of a vector, a mask's word or a block.
  static std::size_t edge_length(RandomPrograms& random);

  RandomTable(RandomPrograms& random, std::size_t length, Columns columns = Columns::Scalars);

  const Table& table() const noexcept { return table_; }
  /// The same rows as documents.
  std::span<const Value> rows() const noexcept { return rows_; }

 private:
  Table generate(RandomPrograms& random, std::size_t length, std::string_view names);
  Value make_value(RandomPrograms& random, const ArrowType& type, std::size_t null_in,
                   bool has_extremes);

  std::deque<std::vector<Value>> arrays_;
  std::deque<std::vector<Member>> objects_;
  std::vector<std::vector<Member>> members_;
  std::vector<Value> rows_;
  std::unique_ptr<ArrowData> data_;
  Table table_;
};

/// Bloblang on the everyday columns: text, times, decimals, lists and records.
std::string everyday_source(RandomPrograms& random, int depth);

}  // namespace reckon::test
