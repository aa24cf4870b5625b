// What all rows of the output share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "bytes/output_file.hpp"
#include "formats/csv_writer.hpp"
#include "formats/source.hpp"
#include "reckon/internal/command.hpp"

namespace reckon::io {

/// The columns of a table that is made of results. They grow as rows bring new keys.
struct TableColumns {
  enum class Shape : std::uint8_t { Unknown, Objects, Values };

  Shape shape = Shape::Unknown;
  std::vector<std::string> names;
  ByteBuffer header;  ///< Without its line end.
  /// The header has gone out for good, so a new key fails its row.
  bool is_closed = false;
};

struct OutputForm {
  /// The first input decides what "the input's format" is. Without one, it is JSON Lines.
  OutputForm(const RunSettings& settings, const Source* first, const OutputFile* file);

  /// Whether rows come from a table and go to one with its own header.
  bool keeps_table(const Source& source) const {
    return keeps_rows && is_table(format) && is_table(source.format);
  }

  FileFormat format;
  bool keeps_rows;
  bool is_saved;  ///< Whether it goes to a regular file.
  CsvStyle csv;
  JsonStyle json;
  bool raw_text;
  /// The keys of the first input, if keeps_table(). Later inputs are put in that order.
  std::vector<std::string> kept_keys;

  // These change during the run. See Batch::flush.
  TableColumns columns;
  bool has_opened_array = false;
};

}  // namespace reckon::io
