// The first rows of a file, as text.
#include <fmt/format.h>

#include "bytes/encoding.hpp"
#include "pipeline/row_scanner.hpp"
#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

bool is_json(FileFormat format) {
  return format == FileFormat::Json || format == FileFormat::JsonLines;
}

[[noreturn]] void refuse_long_row(const Source& source, std::size_t row_bytes) {
  const std::string_view advice =
      is_table(source.format) ? ", or has an unclosed quote"
      : is_json(source.format)
          ? "; if the rows are inside it, `reckon run --rows-at PATH this` takes them out"
          : "";
  throw_input_output(
      fmt::format("{} begins with a row of over {} bytes{}", source.name(), row_bytes, advice));
}

/// Whether the text would be read in the same way without the file's name.
bool shows_its_format(const std::string& text, FileFormat format) {
  const FileJob job;
  Messages unseen{job};
  const FileFormat guess = Source{ByteSource::in_memory(text, ""), {}, {}, unseen}.format;
  return guess == format || (is_table(guess) && is_table(format)) ||
         (format == FileFormat::Json && is_json(guess) && trim(text).starts_with('{'));
}

Excerpt excerpt_of_columns(RowScanner& scanner, const Limits& limits, std::size_t bytes) {
  const Source& source = scanner.source();
  Batch batch;
  batch.flush = [&] { batch.stops_run = true; };
  batch.failure_room = 1;
  while (!batch.stops_run && batch.output.size() <= bytes && scanner.read_block()) {
    scanner.process_block(batch);
  }
  if (!batch.tally.failures.empty()) {
    throw_input_output(source.name() + ": " + batch.reports.back().text);
  }
  const std::string_view lines = batch.output.view();
  const std::size_t line_end = lines.find('\n', bytes);
  const std::size_t size = line_end == std::string_view::npos ? lines.size() : line_end + 1;
  if (size > bytes + limits.row_bytes) {
    refuse_long_row(source, limits.row_bytes);
  }
  return {std::string{lines.substr(0, size)}, size == lines.size() && !batch.stops_run, true};
}

Excerpt excerpt_of_text(Source& source, const Limits& limits, std::size_t bytes) {
  const CsvLayout& csv = source.csv;
  std::string body;
  std::size_t end_of_json_rows = 0;
  Excerpt excerpt{csv.header.empty() ? "" : csv.preamble + csv.header + csv.line_end};
  const std::unique_ptr<BlockSource> blocks = source.make_block_reader(limits, bytes / 4);
  for (Block block; excerpt.is_whole && blocks->next(block);) {
    const bool has_long_row =
        block.too_long || block.bytes.size() > bytes + limits.row_bytes ||
        (!block.json_rows.empty() && block.json_rows.front().fault == JsonRow::Fault::TooLong);
    if (has_long_row && body.empty()) {
      refuse_long_row(source, limits.row_bytes);
    }
    excerpt.is_whole = body.size() < bytes && !has_long_row;
    if (excerpt.is_whole && !block.json_rows.empty()) {
      end_of_json_rows = body.size() + block.json_rows.back().offset + block.json_rows.back().size;
    }
    body += excerpt.is_whole ? block.bytes.view() : "";
  }
  if (source.format == FileFormat::Json && !excerpt.is_whole) {
    if (end_of_json_rows == 0) {
      refuse_long_row(source, limits.row_bytes);
    }
    body.resize(end_of_json_rows);
    body += source.is_json_array ? "\n]\n" : "\n";
  }
  // A job reads other text as Windows-1252 where it must, but fails such a row of JSON.
  if (is_json(source.format)) {
    excerpt.text = std::move(body);
  } else {
    append_as_utf8(excerpt.text, body);
  }
  return excerpt;
}

}  // namespace

Excerpt read_excerpt(const std::string& path, std::size_t bytes, std::size_t row_bytes) {
  RunSettings settings;
  settings.inputs = {path};
  settings.expression = "this";
  Limits& limits = settings.options.limits;
  limits.row_bytes = row_bytes;
  RowScanner scanner{settings};
  Source& source = scanner.source();
  if (source.is_empty()) {
    return {};
  }
  if (is_columnar(source.format)) {
    return excerpt_of_columns(scanner, limits, bytes);
  }
  Excerpt excerpt = excerpt_of_text(source, limits, bytes);
  if (!shows_its_format(excerpt.text, source.format)) {
    excerpt.unguessable_format = source.format;
  }
  return excerpt;
}

}  // namespace reckon::io
