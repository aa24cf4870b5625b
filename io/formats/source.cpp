#include "formats/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "formats/csv_scanner.hpp"
#include "formats/json_cutter.hpp"
#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"
#include "reckon/json.hpp"
#include "support/messages.hpp"

namespace reckon::io {
namespace {

using namespace std::literals;

/// How long a guess waits for more of a slow pipe: too short for a person to notice.
constexpr std::chrono::milliseconds kPatience = 100ms;

/// The first few lines that are not blank.
std::vector<std::string_view> first_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty() && lines.size() < 3) {
    if (const std::string_view line = take_line(text); !trim(line).empty()) {
      lines.push_back(line);
    }
  }
  return lines;
}

bool is_object_line(std::string_view line) {
  return line.starts_with('{') && trim(line).ends_with('}') && is_balanced_json(line);
}

/// JSON or JSON Lines, if the text starts like either.
std::optional<FileFormat> guess_json_form(InputFile& file) {
  std::vector<std::string_view> lines = first_lines(file.sample(1, 0ms));
  if (lines.empty() || is_object_line(trim(lines[0]))) {
    return FileFormat::JsonLines;
  }
  const std::string_view sample = trim(file.sample(1, kPatience));
  lines = first_lines(sample);
  const std::string_view first = trim(lines[0]);
  const std::string_view inside = trim(sample.substr(1));
  if (first.starts_with('[') && !is_balanced_json(first)) {
    return FileFormat::Json;
  }
  if (first.starts_with('[') && lines.size() == 1 && (inside.starts_with('{') || inside == "]")) {
    return FileFormat::Json;
  }
  // The first line may be the damaged one.
  if (lines.size() > 1 && is_object_line(lines.back()) && !first.ends_with('[')) {
    return FileFormat::JsonLines;
  }
  if (first.starts_with('{')) {
    return is_balanced_json(first) || lines.size() == 1 ? FileFormat::JsonLines : FileFormat::Json;
  }
  if (JsonParser{}.parse(first).is_error()) {
    return std::nullopt;
  }
  return FileFormat::JsonLines;
}

bool reads_fields(std::span<const Input> fields) {
  return std::ranges::any_of(fields, [](const Input& input) { return !input.path.empty(); });
}

std::string_view whole_lines(InputFile& file, std::size_t lines) {
  std::string_view sample = file.sample(lines, kPatience);
  if (!file.sample_is_whole()) {
    sample = sample.substr(0, sample.find_last_of("\r\n") + 1);
    // Its LF may be still to come.
    if (sample.ends_with('\r') && sample.find('\n') != std::string_view::npos) {
      sample = sample.substr(0, sample.rfind('\n') + 1);
    }
  }
  return sample;
}

CsvLayout guess_layout(InputFile& file, std::size_t lines, const ReadOptions& options,
                       std::span<const Input> fields) {
  return guess_csv_layout(whole_lines(file, lines), options, fields);
}

/// Prose and logs have commas too, but with a space or digits behind them.
bool starts_like_name(const std::string& cell) {
  return cell.empty() || (cell.front() != ' ' && !is_digit(cell.front()));
}

FileFormat guess_from_content(InputFile& file, std::optional<FileFormat> json,
                              const ReadOptions& csv, std::span<const Input> fields) {
  if (json) {
    // A number or a quoted word may also be a title, or the header of a single column.
    const std::string_view start = trim(file.sample(1, 0ms));
    const bool is_scalar = !start.empty() && !start.starts_with('{') && !start.starts_with('[');
    const bool is_csv =
        is_scalar && reads_fields(fields) && guess_layout(file, 1, csv, fields).names_a_field;
    return is_csv ? FileFormat::Csv : *json;
  }
  const CsvLayout layout = guess_layout(file, 1, csv, fields);
  if (!reads_fields(fields)) {
    // Without a second line, nothing shows that commas are separators.
    const bool is_csv = layout.looks_like_table && first_lines(file.sample(1, 0ms)).size() > 1 &&
                        std::ranges::all_of(layout.names, starts_like_name);
    return is_csv ? FileFormat::Csv : FileFormat::Lines;
  }
  // Lines have no fields. What is no table either is reported as damaged JSON, not passed over.
  const auto is_csv = [](const CsvLayout& guess) {
    return guess.names_a_field || guess.looks_like_table;
  };
  constexpr std::size_t kLinesPastTitle = 3;
  return is_csv(layout) || is_csv(guess_layout(file, kLinesPastTitle, csv, fields))
             ? FileFormat::Csv
             : FileFormat::JsonLines;
}

FileFormat choose_format(InputFile& file, const ReadOptions& options, std::span<const Input> fields,
                         Messages& messages) {
  if (!options.rows_at.empty()) {
    return FileFormat::Json;
  }
  const std::optional<FileFormat> named = format_of_name(file.name());
  if (named && is_table(*named)) {
    return *named;
  }
  if (!named && (options.separator || options.decimal || options.quoting || options.skip_lines ||
                 !options.has_header)) {
    return FileFormat::Csv;
  }
  const std::optional<FileFormat> json = guess_json_form(file);
  if (named == FileFormat::JsonLines) {
    // A bracket alone on the first line shows an indented file, whatever its name.
    if (json == FileFormat::Json && trim(first_lines(file.sample(1, 0ms)).front()).size() == 1) {
      return FileFormat::Json;
    }
    if (json == FileFormat::Json) {
      messages.warn(
          "this looks like an array or documents of several lines, but is read as JSON "
          "Lines for its name; --from json changes that",
          file.name());
    }
    return FileFormat::JsonLines;
  }
  if (named == FileFormat::Json) {
    // Many such files are JSON Lines, which is faster to read and confines damage to its line.
    const std::vector<std::string_view> lines = first_lines(file.sample(1, 0ms));
    const bool has_object_lines = lines.size() > 1 && json == FileFormat::JsonLines &&
                                  is_object_line(lines[1]) && !trim(lines[0]).starts_with('[');
    return has_object_lines ? FileFormat::JsonLines : FileFormat::Json;
  }
  return guess_from_content(file, json, options, fields);
}

void read_header(Source& source, const ReadOptions& options, std::span<const Input> fields,
                 Messages& messages) {
  InputFile& file = *source.text;
  ReadOptions csv = options;
  if (source.format == FileFormat::Tsv && !csv.separator &&
      (options.format || file.sample(1, 0ms).find('\t') != std::string_view::npos)) {
    csv.separator = '\t';
  }
  // On a slow pipe, the lines so far may be all title. No answer is due before a row has come.
  for (std::size_t lines = 1;; ++lines) {
    const std::size_t size = whole_lines(file, lines).size();
    const bool is_whole = file.sample_is_whole();
    const bool is_cut_short = !is_whole && !file.sample_is_full();
    const std::string_view sample = file.sample(1, 0ms);
    source.csv = guess_csv_layout(sample.substr(0, size), csv, fields);
    const bool has_row = !trim(sample.substr(source.csv.body_offset)).empty();
    if ((has_row && !source.csv.names.empty()) || is_whole) {
      if (!source.csv.names.empty()) {
        guess_styles(source.csv, sample.substr(0, size).substr(source.csv.body_offset),
                     is_cut_short, csv, fields);
      }
      break;
    }
    if (file.sample_is_full() && !file.enlarge_sample()) {
      throw_input_output(file.name() + ": no header and row begin within the limit of 16 MiB");
    }
  }
  if (source.csv.names.empty() && csv.skip_lines.value_or(0) > 0) {
    messages.warn(fmt::format("--skip-lines {} leaves nothing to read, since the input has {}",
                              csv.skip_lines.value_or(0), count_of(source.csv.body_line, "line")),
                  file.name());
  }
  if (source.csv.header_has_open_quote) {
    throw_input_output(source.header_place() + ": unclosed quote in the header");
  }
  if (source.csv.header_is_doubtful) {
    messages.warn(
        "this line is taken as the header, and those above it as a title; --skip-lines "
        "says how many lines stand above the header",
        source.header_place());
  }
  if (source.csv.header_may_be_data) {
    messages.warn(
        "this line is taken as the header, but looks like a row; --no-header reads it as one, and "
        "--skip-lines " +
            std::to_string(source.csv.header_line) + " says that it is the header",
        source.header_place());
  }
  if (!source.csv.repeated_names.empty()) {
    messages.warn(source.csv.repeated_names, source.header_place());
  }
  const std::string_view sample = file.sample(1, 0ms);
  source.was_utf8 = !file.is_marked() && is_utf8(sample.substr(0, sample.find_last_of("\r\n")));
  file.skip(source.csv.body_offset);
}

/// Parquet or Arrow, if the content shows it. Throws if only the name or the options do.
std::optional<FileFormat> columnar_format(const ByteSource& bytes, const ReadOptions& options) {
  const std::string_view start = bytes.start();
  const std::optional<FileFormat> named =
      options.format ? options.format : format_of_name(bytes.name());
  // A header of text may start with these letters too, but has no control character behind them.
  const bool is_parquet =
      (start.starts_with("PAR1") || start.starts_with("PARE")) &&
      (named == FileFormat::Parquet || (start.size() > 4 && start[4] == '\x15'));
  const bool is_arrow = start.starts_with("ARROW1\0"sv) || start.starts_with("\xFF\xFF\xFF\xFF");
  const auto name_of = [](bool parquet) { return parquet ? "a Parquet" : "an Arrow"; };
  if (is_parquet || is_arrow) {
    const FileFormat found = is_parquet ? FileFormat::Parquet : FileFormat::Arrow;
    if (options.format.value_or(found) != found) {
      throw_input_output(
          fmt::format("{} is {} file; leave out --from", bytes.name(), name_of(is_parquet)));
    }
    return found;
  }
  if (named && is_columnar(*named)) {
    throw_input_output(
        fmt::format("{} is damaged, or in another format: it does not start as {} file does",
                    bytes.name(), name_of(named == FileFormat::Parquet)));
  }
  return std::nullopt;
}

void warn_of_ignored_options(const Source& source, const ReadOptions& options, Messages& messages) {
  if (!options.rows_at.empty() && source.format != FileFormat::Json) {
    throw_usage("--rows-at needs JSON, but " + source.name() + " is read in another format");
  }
  if (is_table(source.format)) {
    return;
  }
  const std::array<std::pair<bool, std::string_view>, 5> flags{{
      {!options.has_header, "--no-header"},
      {options.skip_lines.has_value(), "--skip-lines"},
      {!options.null_cells.empty(), "--null"},
      {options.has_comments, "--comments"},
      {options.quoting.has_value(), options.quoting == Quoting::None ? "--no-quotes" : "--quotes"},
  }};
  for (const auto& [is_given, flag] : flags) {
    if (is_given) {
      messages.warn(fmt::format("{} is ignored, since this is not read as CSV or TSV", flag),
                    source.name());
    }
  }
  if (options.separator || options.decimal || !options.text_columns.empty()) {
    messages.warn(
        "--separator, --decimal and --text are ignored, since this input is no table; "
        "for the output there are --output-separator and --output-decimal",
        source.name());
  }
}

char guess_line_end(InputFile& file) {
  const auto has_only_carriage_returns = [](std::string_view sample) {
    return sample.find('\n') == std::string_view::npos &&
           sample.find('\r') != std::string_view::npos;
  };
  return has_only_carriage_returns(file.sample(1, 0ms)) &&
                 has_only_carriage_returns(file.sample(1, kPatience))
             ? '\r'
             : '\n';
}

}  // namespace

std::optional<FileFormat> format_of_name(std::string_view name) {
  constexpr auto kExtensions = std::to_array<std::pair<std::string_view, FileFormat>>({
      {".jsonl", FileFormat::JsonLines},
      {".ndjson", FileFormat::JsonLines},
      {".json", FileFormat::Json},
      {".csv", FileFormat::Csv},
      {".tsv", FileFormat::Tsv},
      {".tab", FileFormat::Tsv},
      {".parquet", FileFormat::Parquet},
      {".arrow", FileFormat::Arrow},
      {".arrows", FileFormat::Arrow},
      {".feather", FileFormat::Arrow},
      {".ipc", FileFormat::Arrow},
  });
  for (const auto& [known, format] : kExtensions) {
    if (equals_ignoring_case(extension_of(uncompressed_name(name)), known)) {
      return format;
    }
  }
  return std::nullopt;
}

Source::Source(ByteSource input, const ReadOptions& options, std::span<const Input> fields,
               Messages& messages)
    : bytes(std::move(input)), rows_at(options.rows_at) {
  if (const std::optional<FileFormat> columnar = columnar_format(bytes, options)) {
    format = *columnar;
  } else {
    text.emplace(bytes, options.encoding);
    format = options.format ? *options.format : choose_format(*text, options, fields, messages);
    format = format == FileFormat::JsonLines && !rows_at.empty() ? FileFormat::Json : format;
  }
  warn_of_ignored_options(*this, options, messages);
  if (is_table(format)) {
    read_header(*this, options, fields, messages);
  } else if (format == FileFormat::Json) {
    is_json_array = !rows_at.empty() || trim(text->sample(1, 0ms)).starts_with('[');
  } else if (text) {
    line_end = guess_line_end(*text);
  }
}

std::string Source::header_place() const {
  return fmt::format("{}:{}", name(), csv.header_line + 1);
}

bool Source::is_empty() {
  return is_table(format) ? csv.names.empty() : text && text->sample(1, 0ms).empty();
}

std::unique_ptr<BlockSource> Source::make_block_reader(const Limits& limits,
                                                       std::size_t block_bytes) {
  std::unique_ptr<RowCutter> cutter =
      is_table(format)             ? make_csv_cutter(csv.syntax, csv.header_cells)
      : format == FileFormat::Json ? make_json_cutter(limits.row_bytes, rows_at)
                                   : make_line_cutter(line_end);
  return std::make_unique<BlockReader>(*text, std::move(cutter), limits.row_bytes, block_bytes);
}

}  // namespace reckon::io
