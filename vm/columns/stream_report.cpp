#include "columns/stream_report.hpp"

namespace reckon::detail {

void StreamReport::add(const Column& batch, std::size_t first_row, std::size_t message_limit) {
  for (const std::size_t row : batch.failed_rows()) {
    failed_rows.push_back(first_row + row);
    if (errors_.size() < message_limit) {
      errors_.emplace(first_row + row, batch.error(row));
    }
  }
  for (const std::size_t row : batch.warned_rows()) {
    warned_rows.push_back(first_row + row);
    if (warnings_.size() < message_limit) {
      warnings_.emplace(first_row + row, batch.warnings(row));
    }
  }
}

Column StreamReport::attach_to(Column column) && {
  column.stream_report_ = std::make_shared<const StreamReport>(std::move(*this));
  return column;
}

std::optional<Diagnostic> StreamReport::error(std::size_t row) const {
  const auto found = errors_.find(row);
  return found == errors_.end() ? std::nullopt : found->second;
}

std::vector<Warning> StreamReport::warnings(std::size_t row) const {
  const auto found = warnings_.find(row);
  return found == warnings_.end() ? std::vector<Warning>{} : found->second;
}

}  // namespace reckon::detail
