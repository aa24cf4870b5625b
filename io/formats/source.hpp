// An input whose format has been settled.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "bytes/input_file.hpp"
#include "formats/block_reader.hpp"
#include "formats/csv_layout.hpp"
#include "reckon/files.hpp"
#include "reckon/program.hpp"
#include "support/messages.hpp"

namespace reckon::io {

constexpr bool is_table(FileFormat format) {
  return format == FileFormat::Csv || format == FileFormat::Tsv;
}
constexpr bool is_columnar(FileFormat format) {
  return format == FileFormat::Parquet || format == FileFormat::Arrow;
}

/// The format that a file's extension stands for, whether or not that of a compression follows.
std::optional<FileFormat> format_of_name(std::string_view name);

struct Source {
  /// Looks at the input's name and start, and reads past a header. The fields that the job reads
  /// help to tell the format and the header.
  Source(ByteSource input, const ReadOptions& options, std::span<const Input> fields,
         Messages& messages);
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  const std::string& name() const { return bytes.name(); }
  /// The line, from 1, that the file's next byte is on.
  std::size_t first_line() const { return csv.body_line + 1; }
  /// "file:line" of the header.
  std::string header_place() const;
  /// Whether it has no rows and no header, and so no format for the output to keep.
  bool is_empty();
  /// For any format but the columnar ones.
  std::unique_ptr<BlockSource> make_block_reader(const Limits& limits,
                                                 std::size_t block_bytes = kBlockBytes);

  ByteSource bytes;
  std::optional<InputFile> text;  ///< Empty if it is columnar.
  FileFormat format = FileFormat::JsonLines;
  char line_end = '\n';        ///< Of JSON Lines and lines.
  bool is_json_array = false;  ///< Of JSON.
  std::string rows_at;         ///< Of JSON.
  bool was_utf8 = true;        ///< As far as the sample shows, and without a mark.
  CsvLayout csv;
};

}  // namespace reckon::io
