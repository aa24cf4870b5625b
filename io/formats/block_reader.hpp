// Cuts an input into blocks. With writing, this is the only work that threads cannot share.
#pragma once

#include <cstddef>
#include <memory>

#include "bytes/input_file.hpp"
#include "formats/block.hpp"

namespace reckon::io {

std::unique_ptr<RowCutter> make_line_cutter(char line_end);

/// Small enough that a block and its results stay in a core's own cache.
inline constexpr std::size_t kBlockBytes = std::size_t{128} << 10;

class BlockReader final : public BlockSource {
 public:
  BlockReader(InputFile& input, std::unique_ptr<RowCutter> cutter, std::size_t row_bytes,
              std::size_t block_bytes = kBlockBytes);

  bool next(Block& block) override;

 private:
  void fill(ByteBuffer& bytes);
  void drop_start(ByteBuffer& bytes);

  InputFile& input_;
  std::unique_ptr<RowCutter> cutter_;
  std::size_t block_bytes_;
  std::size_t most_held_;
  ByteBuffer rest_;
  bool at_end_ = false;
  bool rest_may_hold_rows_ = false;
  bool in_dropped_line_ = false;
  bool after_carriage_return_ = false;
};

}  // namespace reckon::io
