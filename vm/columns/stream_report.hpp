// The rows of a stream that failed or warned. A Column that has one of these answers from it.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "reckon/columns.hpp"

namespace reckon::detail {

struct StreamReport {
  /// Takes in a batch that starts at `first_row`, and keeps at most `message_limit` of each kind.
  void add(const Column& batch, std::size_t first_row, std::size_t message_limit);
  /// The column, with this report in place of its own.
  Column attach_to(Column column) &&;

  std::optional<Diagnostic> error(std::size_t row) const;
  std::vector<Warning> warnings(std::size_t row) const;

  std::vector<std::size_t> failed_rows;
  std::vector<std::size_t> warned_rows;

 private:
  std::map<std::size_t, std::optional<Diagnostic>> errors_;
  std::map<std::size_t, std::vector<Warning>> warnings_;
};

}  // namespace reckon::detail
