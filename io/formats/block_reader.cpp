#include "formats/block_reader.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace reckon::io {
namespace {

class LineCutter final : public RowCutter {
 public:
  explicit LineCutter(char line_end) : line_end_(line_end) {}

  std::size_t cut(Block& block, bool at_end) override {
    return at_end ? block.bytes.size() : block.bytes.view().rfind(line_end_) + 1;
  }
  std::string_view line_ends() const override { return {&line_end_, 1}; }

 private:
  char line_end_;
};

}  // namespace

std::unique_ptr<RowCutter> make_line_cutter(char line_end) {
  return std::make_unique<LineCutter>(line_end);
}

BlockReader::BlockReader(InputFile& input, std::unique_ptr<RowCutter> cutter, std::size_t row_bytes,
                         std::size_t block_bytes)
    : input_(input),
      cutter_(std::move(cutter)),
      block_bytes_(block_bytes),
      // Workers check each row against the limit. This bound only keeps memory finite, and is well
      // above a block so that, under a small limit, the outcome does not depend on the cuts.
      most_held_(std::max(row_bytes + 2, 8 * block_bytes)) {}

void BlockReader::fill(ByteBuffer& bytes) {
  // Doubling before the next look keeps the work for a long row linear.
  constexpr std::chrono::milliseconds kPatience{20};
  const bool is_long_row = bytes.size() >= block_bytes_;
  const std::size_t goal =
      std::max(std::min(2 * bytes.size(), most_held_ + 1), bytes.size() + block_bytes_);
  do {
    const std::size_t count = input_.read(bytes.room(goal - bytes.size()));
    bytes.resize(bytes.size() + count);
    at_end_ = count == 0;
  } while (is_long_row && !at_end_ && bytes.size() < goal && input_.is_ready(kPatience));
}

/// Removes what belongs to a line that is already dealt with.
void BlockReader::drop_start(ByteBuffer& bytes) {
  std::string_view text = bytes.view();
  if (in_dropped_line_) {
    std::size_t end = std::string_view::npos;
    for (const char line_end : cutter_->line_ends()) {
      end = std::min(end, text.find(line_end));
    }
    in_dropped_line_ = end == std::string_view::npos;
    after_carriage_return_ = !in_dropped_line_ && text[end] == '\r';
    text.remove_prefix(in_dropped_line_ ? text.size() : end + 1);
  }
  if (!text.empty() && std::exchange(after_carriage_return_, false) && text.front() == '\n') {
    text.remove_prefix(1);
  }
  if (text.size() != bytes.size()) {
    bytes.resize(0);
    std::memmove(bytes.room(text.size()).data(), text.data(), text.size());
    bytes.resize(text.size());
  }
}

bool BlockReader::next(Block& block) {
  block.bytes.assign(rest_.view());
  block.json_rows.clear();
  block.too_long = false;
  for (;;) {
    if (!std::exchange(rest_may_hold_rows_, false) && !at_end_) {
      fill(block.bytes);
    }
    drop_start(block.bytes);
    const std::size_t size = cutter_->cut(block, at_end_);
    if (size > 0 || !block.json_rows.empty()) {
      const std::string_view text = block.bytes.view();
      after_carriage_return_ = text.substr(0, size).ends_with('\r') &&
                               cutter_->line_ends().find('\r') != std::string_view::npos;
      rest_.assign(text.substr(size));
      rest_may_hold_rows_ = rest_.size() > block_bytes_;
      block.bytes.resize(size);
      block.bytes.end_with_zeros();
      return true;
    }
    if (at_end_) {
      rest_.resize(0);
      return false;
    }
    if (block.bytes.size() > most_held_) {
      in_dropped_line_ = true;
      drop_start(block.bytes);
      std::swap(rest_, block.bytes);
      rest_may_hold_rows_ = true;
      block.bytes.resize(0);
      block.too_long = true;
      return true;
    }
  }
}

}  // namespace reckon::io
