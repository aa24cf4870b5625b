#include "pipeline/row_reporter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace reckon::io {

detail::DoubtListener RowReporter::listen_for_doubts() {
  return detail::DoubtListener{[this](const detail::Fault& doubt) {
    if (!context_.settings.as_blobl) {
      notice(doubt.pattern, [&] { return detail::fault_message(doubt); });
    }
  }};
}

std::string RowReporter::name_of_source(const Step& step) const {
  if (context_.recipe.steps.size() == 1) {
    return context_.source.name().empty() ? "" : "expression ";
  }
  const RunSettings& settings = context_.settings;
  return step.role == Step::Role::Set
             ? fmt::format("{} {}, ", settings.set_flag, context_.recipe.fields[step.field])
             : fmt::format("{}, ", settings.where_flag);
}

std::string RowReporter::describe(const Step& step, const Diagnostic& diagnostic,
                                  std::string_view more) const {
  std::string text = diagnostic.report();
  text.insert(std::min(diagnostic.summary().size(), text.size()), more);
  // It follows the row's own line number, so it must say what its place is in.
  if (diagnostic.file.empty() && diagnostic.span.line != 0) {
    text.insert(0, name_of_source(step));
  }
  if (context_.settings.on_diagnostic) {
    context_.settings.on_diagnostic(text, diagnostic);
  }
  return text;
}

std::string RowReporter::describe_long_row(bool may_be_open_quote) const {
  return fmt::format("the row {}is longer than the limit of {} bytes; --max-row-bytes raises it",
                     may_be_open_quote ? "has an unclosed quote, or " : "",
                     context_.settings.options.limits.row_bytes);
}

bool RowReporter::record_failure(ErrorKind kind) {
  row_failed_ = true;
  ++batch_->tally.failures[kind];
  batch_->stops_run |= context_.settings.on_error == OnFailedRow::Stop;
  if (!context_.settings.rejects.empty()) {
    append_rejected(batch_->rejects);
  }
  if (batch_->failure_room == 0) {
    return false;
  }
  --batch_->failure_room;
  return true;
}

void RowReporter::add_report(Report::Kind kind, std::string text, std::string_view topic) {
  batch_->reports.push_back(
      {kind, line_, batch_->output.size(), std::move(text), std::string{topic}});
}

void RowReporter::add_warnings(const Step& step, const std::vector<Warning>& warnings) {
  for (const Warning& warning : warnings) {
    if (batch_->warning_room > 0) {
      --batch_->warning_room;
      add_report(Report::Kind::Warning, describe(step, warning.diagnostic));
    }
  }
}

}  // namespace reckon::io
