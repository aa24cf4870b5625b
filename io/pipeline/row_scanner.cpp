#include "pipeline/row_scanner.hpp"

#include "reckon/internal/failure.hpp"

namespace reckon::io {

RowScanner::RowScanner(const RunSettings& settings)
    : messages_(settings),
      recipe_(settings, messages_),
      source_(settings.text ? ByteSource::in_memory(settings.text->content, settings.text->name)
                            : ByteSource{settings.inputs.at(0)},
              settings.read, recipe_.expected_inputs(), messages_),
      form_(settings, &source_, nullptr),
      plan_(recipe_, settings, source_, form_, messages_),
      evaluators_(recipe_),
      rows_(plan_.make_processor(evaluators_)) {}

SampleRow read_first_row(RunSettings settings) {
  settings.expression = "this";
  settings.options = {.limits = settings.options.limits};
  RowScanner scanner{settings};
  Batch batch;
  batch.flush = [&] { batch.stops_run = true; };
  while (batch.output.empty() && scanner.read_block()) {
    scanner.process_block(batch);
  }
  if (batch.output.empty()) {
    throw_input_output(settings.inputs.front() + " has no row that can be read");
  }
  const std::string_view rows = batch.output.view();
  return {std::string{rows.substr(0, rows.find('\n'))}, is_table(scanner.source().format)};
}

}  // namespace reckon::io
