#include "pipeline/output_form.hpp"

namespace reckon::io {
namespace {

FileFormat choose_format(const RunSettings& settings, const Source* first, bool is_terminal) {
  const std::optional<FileFormat> named = format_of_name(settings.output);
  if (settings.write.format || (named && is_columnar(*named))) {
    return settings.write.format ? *settings.write.format : *named;
  }
  if (first != nullptr && is_columnar(first->format) && named) {
    return is_table(*named) ? *named : FileFormat::JsonLines;
  }
  if (first == nullptr || !settings.keeps_rows()) {
    return FileFormat::JsonLines;
  }
  const bool has_own_form =
      is_table(first->format) || first->is_json_array ||
      (is_columnar(first->format) && !is_terminal) ||
      (first->format == FileFormat::Lines && settings.set.empty() && settings.drop.empty());
  return has_own_form ? first->format : FileFormat::JsonLines;
}

CsvStyle choose_csv_style(const WriteOptions& options, const Source* first, FileFormat format) {
  CsvStyle style{.guards_formulas = options.guards_formulas};
  const bool follows_table = first != nullptr && is_table(first->format);
  if (follows_table) {
    style.syntax = first->csv.syntax;
    style.line_end = first->csv.line_end;
    style.decimal_comma = first->csv.decimal_comma;
  }
  char& separator = style.syntax.separator;
  if (options.format == FileFormat::Tsv || (!follows_table && format == FileFormat::Tsv)) {
    separator = '\t';
  } else if (options.format == FileFormat::Csv && separator == '\t') {
    separator = ',';
  }
  separator = options.separator.value_or(separator);
  // With another separator it is a new table, which gets the usual quotes.
  if (follows_table && separator != first->csv.syntax.separator) {
    style.syntax.quoting = Quoting::Doubled;
  }
  if (options.decimal) {
    style.decimal_comma = options.decimal == DecimalMark::Comma;
  }
  return style;
}

}  // namespace

OutputForm::OutputForm(const RunSettings& settings, const Source* first, const OutputFile* file)
    : format(choose_format(settings, first, file != nullptr && file->is_terminal())),
      keeps_rows(settings.keeps_rows()),
      is_saved(file != nullptr && file->is_atomic()),
      csv(choose_csv_style(settings.write, first, format)),
      json(settings.json),
      raw_text(settings.write.raw_text) {
  json.nesting = settings.options.limits.nesting;
}

}  // namespace reckon::io
