// The unit of work: as many whole rows as fit the cache.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "bytes/byte_buffer.hpp"

namespace reckon::io {

/// Where a row of a JSON file is.
struct JsonRow {
  enum class Fault { None, TooLong, MissingItem, OpenArray, OpenDocument, NoRows };

  std::size_t offset = 0;
  std::size_t size = 0;
  std::size_t line = 0;  ///< From 0, in the whole file.
  Fault fault = Fault::None;
};

class Records;

struct Block {
  /// It ends with zeros.
  ByteBuffer bytes;
  /// Filled for JSON only. In other formats the workers find the rows.
  std::vector<JsonRow> json_rows;
  /// The block stands for one line that was too long to keep.
  bool too_long = false;
  /// The rows of a columnar file, in place of bytes.
  std::shared_ptr<const Records> records;
};

class BlockSource {
 public:
  virtual ~BlockSource() = default;
  /// Returns as soon as there is a whole row. False at the end.
  virtual bool next(Block& block) = 0;
};

/// Knows where the rows of a format end.
class RowCutter {
 public:
  virtual ~RowCutter() = default;
  /// How many bytes at the start of the block are whole rows. The rest starts the next call's
  /// block.
  virtual std::size_t cut(Block& block, bool at_end) = 0;
  /// The bytes that end a line.
  virtual std::string_view line_ends() const = 0;
};

}  // namespace reckon::io
