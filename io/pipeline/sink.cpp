#include "pipeline/sink.hpp"

#include <fmt/format.h>

#include <utility>

#include "reckon/internal/text.hpp"

namespace reckon::io {

Sink::Sink(const RunSettings& settings, Messages& messages)
    : settings_(settings),
      messages_(messages),
      file_(settings.output, settings.on_output),
      failure_room_(settings.message_limit),
      warning_room_(settings.message_limit) {
  if (!settings.rejects.empty()) {
    rejects_.emplace(settings.rejects);
  }
}

void Sink::begin_input(const Source& source) {
  source_ = &source;
  line_ = source.first_line();
  shown_topics_.clear();
}

void Sink::prepare(Batch& batch) const {
  batch.failure_room = failure_room_.load(std::memory_order_relaxed);
  batch.warning_room = warning_room_.load(std::memory_order_relaxed);
}

bool Sink::is_shown(const Report& report) {
  if (report.kind == Report::Kind::Notice) {
    return shown_topics_.insert(report.topic).second;
  }
  auto& room = report.kind == Report::Kind::Failure ? failure_room_ : warning_room_;
  if (room == 0) {
    return false;
  }
  --room;
  return true;
}

void Sink::write_rejects(const std::string& rows) {
  // With their header, the rows can be mended and run again.
  const CsvLayout& csv = source_->csv;
  if (csv.header != rejects_header_) {
    rejects_header_ = csv.header;
    rejects_->write(csv.header.empty() ? "" : csv.header + csv.line_end);
  }
  rejects_->write(rows);
}

void Sink::add_to_tally(const Batch& batch) {
  tally_.rows += batch.tally.rows;
  tally_.warnings += batch.tally.warnings;
  tally_.deleted_rows += batch.tally.deleted_rows;
  tally_.dropped_rows += batch.tally.dropped_rows;
  tally_.overwritten_values += batch.tally.overwritten_values;
  for (const auto& [field, count] : batch.tally.erased_values) {
    tally_.erased_values[field] += count;
  }
  for (const auto& [kind, count] : batch.tally.failures) {
    tally_.failures[kind] += count;
    failed_rows_ += count;
  }
  seen_slots_.insert(batch.seen_slots.begin(), batch.seen_slots.end());
  if (!first_keys_) {
    first_keys_ = batch.first_keys;
  }
}

void Sink::take(Batch& batch, std::uint64_t bytes_read) {
  const std::string_view rows = batch.output.view();
  const std::string& name = source_->name();
  std::size_t written = 0;
  for (Report& report : batch.reports) {
    if (is_shown(report)) {
      output_->write(rows.substr(written, report.output_offset - written), batch);
      written = report.output_offset;
      messages_.add({report.kind == Report::Kind::Failure,
                     name.empty() ? "" : fmt::format("{}:{}", name, line_ + report.line),
                     std::move(report.text)});
    }
  }
  if (const std::optional<Report> last = std::exchange(batch.notice_if_last, {})) {
    notice_of_last_row_ = {false, fmt::format("{}:{}", name, line_ + last->line), last->text};
  } else if (batch.tally.rows > 0) {
    notice_of_last_row_.reset();
  }
  add_to_tally(batch);
  if (!batch.rejects.empty()) {
    write_rejects(batch.rejects);
  }
  if (!batch.printed.empty() && settings_.on_print) {
    settings_.on_print(batch.printed);
  }
  output_->write(rows.substr(written), batch);
  output_->end_batch(batch, *source_);
  line_ += std::exchange(batch.lines, 0);
  if (settings_.on_progress && !file_.is_terminal()) {
    // A columnar file is not read from its start to its end.
    settings_.on_progress({name, tally_.rows, source_->text ? bytes_read : 0,
                           source_->text ? source_->bytes.size() : std::nullopt});
  }

  batch.output.clear();
  batch.fewest_cells = SIZE_MAX;
  batch.records = nullptr;
  batch.printed.clear();
  batch.rejects.clear();
  batch.reports.clear();
  batch.tally = {};
  batch.seen_slots.clear();
  batch.first_keys.reset();
}

void Sink::end_input() {
  if (const std::optional<FileMessage> notice = std::exchange(notice_of_last_row_, {})) {
    messages_.add(*notice);
  }
}

void Sink::summarize() {
  const std::size_t shown = settings_.message_limit;
  if (tally_.warnings > shown) {
    messages_.warn(
        fmt::format("{} warnings in all; the first {} are shown", tally_.warnings, shown));
  }
  if (failed_rows_ > shown) {
    std::vector<std::string> kinds;
    kinds.reserve(tally_.failures.size());
    for (const auto& [kind, count] : tally_.failures) {
      kinds.push_back(fmt::format("{}: {}", error_kind_name(kind), count));
    }
    messages_.error(fmt::format("{} of {} rows failed ({}); the first {} are shown", failed_rows_,
                                tally_.rows, join(kinds, ", "), shown));
  }
}

}  // namespace reckon::io
