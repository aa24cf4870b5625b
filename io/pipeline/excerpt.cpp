// The first rows of a file, as text.
#include <fmt/format.h>

#include "bytes/encoding.hpp"
#include "pipeline/input_plan.hpp"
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

std::string_view format_unless_guessed(FileFormat format, const std::string& text,
                                       Messages& messages) {
  const FileFormat guess = Source{ByteSource::in_memory(text, ""), {}, {}, messages}.format;
  if (guess == format || (is_table(guess) && is_table(format))) {
    return {};
  }
  switch (format) {
    case FileFormat::JsonLines:
      return "jsonl";
    case FileFormat::Json:
      return is_json(guess) && trim(text).starts_with('{') ? "" : "json";
    case FileFormat::Csv:
      return "csv";
    case FileFormat::Tsv:
      return "tsv";
    default:
      return "lines";
  }
}

Excerpt excerpt_of_columns(Source& source, const RunSettings& settings, Messages& messages,
                           std::size_t bytes) {
  const Recipe recipe{settings, messages};
  OutputForm form{settings, &source, nullptr};
  InputPlan plan{recipe, settings, source, form, messages};
  Evaluators evaluators{recipe};
  const std::unique_ptr<BlockProcessor> rows = plan.make_processor(evaluators);
  Batch batch;
  batch.flush = [&] { batch.stops_run = true; };
  batch.failure_room = 1;
  for (Block block;
       !batch.stops_run && batch.output.size() <= bytes && plan.blocks().next(block);) {
    rows->process(block, batch);
  }
  if (!batch.tally.failures.empty()) {
    throw_input_output(source.name() + ": " + batch.reports.back().text);
  }
  const std::string_view lines = batch.output.view();
  const std::size_t line_end = lines.find('\n', bytes);
  const std::size_t size = line_end == std::string_view::npos ? lines.size() : line_end + 1;
  if (size > bytes + settings.options.limits.row_bytes) {
    refuse_long_row(source, settings.options.limits.row_bytes);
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
  settings.expression = "this";
  settings.options.limits.row_bytes = row_bytes;
  Messages messages{settings};
  Source source{ByteSource{path}, settings.read, {}, messages};
  if (source.is_empty()) {
    return {};
  }
  if (is_columnar(source.format)) {
    return excerpt_of_columns(source, settings, messages, bytes);
  }
  Excerpt excerpt = excerpt_of_text(source, settings.options.limits, bytes);
  excerpt.unguessable_format = format_unless_guessed(source.format, excerpt.text, messages);
  return excerpt;
}

}  // namespace reckon::io
