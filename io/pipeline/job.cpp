// One recipe over all of a job's inputs.
#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "columnar/columnar_output.hpp"
#include "pipeline/pipeline.hpp"
#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

constexpr std::string_view kLacksAColumn =
    "it is an input, and the expression reads a column that is not there; write to another file";

/// The name given to -o does not choose a format of text, as a user may expect it to.
void check_output_name(const RowContext& context, Messages& messages) {
  const RunSettings& settings = context.settings;
  const OutputForm& form = context.form;
  const std::optional<FileFormat> named = format_of_name(settings.output);
  if (!named || settings.write.format || settings.write.raw_text ||
      form.format == FileFormat::Lines || is_columnar(form.format) ||
      (settings.keeps_rows() && named == format_of_name(context.source.name()))) {
    return;
  }
  const auto family = [](FileFormat format, bool has_tabs) -> std::string_view {
    if (!is_table(format)) {
      return "jsonl";
    }
    return has_tabs ? "tsv" : "csv";
  };
  const std::string_view wanted = family(*named, named == FileFormat::Tsv);
  const std::string_view written = family(form.format, form.csv.syntax.separator == '\t');
  if (wanted != written) {
    messages.warn(fmt::format("{} is written as {}, whatever its name; --to {} changes that",
                              settings.output, form.format == FileFormat::Json ? "json" : written,
                              wanted));
  }
}

void check_table_options(const RowContext& context) {
  const WriteOptions& write = context.settings.write;
  if (!is_table(context.form.format) && (write.separator || write.decimal)) {
    throw_usage("--output-separator and --output-decimal need a table to write; add --to csv");
  }
  if (context.form.keeps_table(context.source) && write.decimal &&
      context.source.csv.decimal_comma != context.form.csv.decimal_comma) {
    throw_usage(
        "the other cells of a row that is kept stay as they are, so --output-decimal would mix two "
        "marks; if the input has that mark, give --decimal, or else convert the table by itself, "
        "with the expression `this` and --to csv");
  }
}

void check_options(const RunSettings& settings) {
  if (settings.write.format == FileFormat::Json || settings.write.format == FileFormat::Lines) {
    throw_usage("the format to write must be JSON Lines, CSV, TSV, Parquet or Arrow");
  }
  for (const std::optional<char> separator : {settings.read.separator, settings.write.separator}) {
    if (separator && (*separator == '"' || is_line_end(*separator) || *separator == '\0' ||
                      (*separator & 0x80) != 0)) {
      throw_usage("a separator must be an ASCII character, and no quote or line end");
    }
  }
}

/// What the rows of two inputs must share if they are to join one output.
std::vector<std::string> form_of_rows(const InputPlan& plan) {
  const RowContext& context = plan.context();
  if (context.form.keeps_table(context.source)) {
    std::vector<std::string> form = plan.table()->keys;
    std::ranges::sort(form);
    form.emplace_back(context.source.csv.decimal_comma ? "," : ".");
    return form;
  }
  if (context.form.format == FileFormat::Lines && context.source.format == FileFormat::Lines) {
    return {"lines"};
  }
  return plan.stays_in_columns() ? std::vector<std::string>{"columns"} : std::vector<std::string>{};
}

class Job {
 public:
  explicit Job(const RunSettings& settings)
      : settings_(settings),
        messages_(settings),
        recipe_(settings, messages_),
        evaluators_(recipe_),
        sink_(settings, messages_) {
    if (sink_.rejects() && sink_.rejects()->has_same_destination(sink_.file())) {
      throw_usage("-o and --rejects name the same file");
    }
  }

  /// Before any work, so that a misspelt name does not end a long run.
  void check_input(const std::string& path) {
    struct stat status {};
    if (path != "-" && (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0)) {
      throw_system("read", path);
    }
    if (sink_.rejects() && sink_.rejects()->is_same_file(path)) {
      throw_usage("--rejects names the input " + path + ", which would be lost");
    }
    if (!sink_.file().is_same_file(path)) {
      return;
    }
    if (!sink_.file().is_atomic()) {
      throw_usage("the output is redirected to the input " + path + "; use -o to replace a file");
    }
    if (!settings_.read.rows_at.empty()) {
      throw_usage("--rows-at writes only the rows, so the rest of the input " + path +
                  " would be lost; write to another file");
    }
    replaces_input_ = true;
  }

  /// False if the run is over.
  bool run(ByteSource bytes) {
    try {
      Source source{std::move(bytes), settings_.read, recipe_.expected_inputs(), messages_};
      if (!source.is_empty()) {
        run_source(source);
      }
    } catch (const OutputClosed&) {
      take_closed_output();
    } catch (const FileError&) {
      if (sink_.output()) {
        sink_.output()->give_up();
      }
      throw;
    }
    return ending_ == Ending::Completed && !closed_;
  }

  FileReport finish() {
    bool is_complete = ending_ == Ending::Completed && !recipe_.has_syntax_error();
    try {
      is_complete = (closed_ || commit()) && is_complete;
    } catch (const OutputClosed&) {
      take_closed_output();
    }
    return {sink_.tally().rows, sink_.failed_rows(), is_complete, messages_.take()};
  }

 private:
  void run_source(Source& source) {
    const bool is_first = !form_;
    InputPlan plan{recipe_, settings_, source,
                   is_first ? form_.emplace(settings_, &source, &sink_.file()) : *form_, messages_};
    if (!is_first && !recipe_.adjacent_slots.empty() && !std::exchange(has_told_of_ends_, true)) {
      messages_.warn("adjacent rows do not reach from one input into another", source.name());
    }
    if (is_first) {
      check_output_name(plan.context(), messages_);
    }
    check_table_options(plan.context());
    lacks_a_column_ |= plan.lacks_a_column();
    if (replaces_input_ && plan.lacks_a_column() && !plan.only_adds_columns()) {
      throw_usage(settings_.output + " is not written, since " + std::string{kLacksAColumn});
    }
    if (is_first) {
      form_of_rows_ = form_of_rows(plan);
      begin_output(plan);
    } else if (form_of_rows(plan) != form_of_rows_) {
      throw_input_output(fmt::format(
          "{} differs from the first input in its format, columns or decimal mark, so its rows "
          "cannot join the same output; run it by itself, or use --to jsonl",
          source.name()));
    }
    ending_ = run_pipeline(plan, evaluators_, sink_);
    if (ending_ == Ending::Completed) {
      sink_.end_input();
    }
  }

  void begin_output(const InputPlan& plan) {
    const Source& source = plan.context().source;
    OutputFile& file = sink_.file();
    if (plan.stays_in_columns()) {
      sink_.output() =
          plan.spliced_input() != nullptr
              ? make_spliced_output(file, *plan.spliced_input(), source.name(), recipe_)
              : make_record_output(file, form_->format);
      return;
    }
    if (!form_->keeps_table(source)) {
      begin_output_of_values();
      return;
    }
    sink_.output() = make_plain_output(file, *form_);
    form_->kept_keys = plan.table()->keys;
    // A saved file goes back to a spreadsheet, which needs the mark to see UTF-8. A pipe goes to a
    // program, which wants the bare table.
    if (file.is_atomic()) {
      const bool has_same_separator = form_->csv.syntax.separator == source.csv.syntax.separator;
      file.write(source.was_utf8 ? "" : kUtf8Mark);
      file.write(has_same_separator ? source.csv.preamble : source.csv.title);
    }
    file.write(plan.table()->header);
  }

  void begin_output_of_values() {
    OutputFile& file = sink_.file();
    sink_.output() = is_columnar(form_->format)
                         ? make_spooled_output(file, *form_, settings_.options.limits, messages_)
                     : is_table(form_->format) ? make_growing_table(file, *form_, settings_.output)
                                               : make_plain_output(file, *form_);
  }

  void take_closed_output() {
    if (sink_.file().is_atomic()) {
      throw_input_output(settings_.output + " is not written, since a closed pipe ended the run");
    }
    closed_ = true;
  }

  /// False if the output is discarded.
  bool commit() {
    const bool lacks_a_field = ending_ == Ending::Completed && warn_of_missing_fields();
    sink_.summarize();
    if (sink_.rejects() && ending_ != Ending::Cancelled) {
      sink_.rejects()->commit();
    }
    if (const std::string reason = reason_to_discard(lacks_a_field); !reason.empty()) {
      messages_.error(settings_.output + " is not written, since " + reason);
      return false;
    }
    if (!form_) {
      form_.emplace(settings_, nullptr, &sink_.file());
      begin_output_of_values();
    }
    sink_.output()->commit();
    return true;
  }

  /// JSON has no header, so only the end of the rows shows that none has a field.
  bool warn_of_missing_fields() {
    if (!sink_.first_keys() || (settings_.text && settings_.text->name.empty())) {
      return false;
    }
    std::vector<std::string> missing;
    for (const std::size_t slot : recipe_.expected_slots) {
      if (!sink_.seen_slots().contains(slot)) {
        missing.push_back(join(recipe_.inputs[slot].path, "."));
      }
    }
    for (std::string& warning : describe_missing(missing, *sink_.first_keys(), "field")) {
      messages_.warn(std::move(warning));
    }
    return !missing.empty();
  }

  bool only_adds_fields() const {
    return recipe_.only_sets() && sink_.tally().overwritten_values == 0 &&
           sink_.tally().deleted_rows == 0;
  }

  std::string reason_to_discard(bool lacks_a_field) {
    if (ending_ != Ending::Completed && sink_.file().is_atomic()) {
      return ending_ == Ending::Cancelled ? "the run was cancelled"
                                          : "the run stopped at a failed row";
    }
    if (!replaces_input_) {
      return {};
    }
    const Tally& tally = sink_.tally();
    if (recipe_.has_syntax_error()) {
      return "it is the input, and the expression is invalid";
    }
    if (lacks_a_column_ && tally.deleted_rows > 0) {
      return std::string{kLacksAColumn};
    }
    if (lacks_a_field && !only_adds_fields()) {
      return "it is an input, and the expression reads a field that no row has; write to another "
             "file";
    }
    if (tally.dropped_rows > 0 && !sink_.rejects() && !settings_.on_error) {
      return fmt::format(
          "it is the input, and {} would be lost; keep failed rows with --rejects FILE, or drop "
          "them with --on-error skip",
          count_of(tally.dropped_rows, "row"));
    }
    if (!tally.erased_values.empty() && !settings_.on_error) {
      const auto& [field, count] = *tally.erased_values.begin();
      return fmt::format(
          "it is the input, and {} of {} would be erased; write to another file or field, or allow "
          "that with --on-error null",
          count_of(count, "value"), quote(recipe_.fields[field]));
    }
    return {};
  }

  const RunSettings& settings_;
  Messages messages_;
  Recipe recipe_;
  Evaluators evaluators_;  // Their state, as of counter(), lasts from one input to the next.
  std::optional<OutputForm> form_;
  Sink sink_;
  std::vector<std::string> form_of_rows_;
  bool replaces_input_ = false;
  bool lacks_a_column_ = false;
  bool has_told_of_ends_ = false;
  Ending ending_ = Ending::Completed;
  bool closed_ = false;
};

}  // namespace

FileReport run_job(const RunSettings& settings) {
  check_options(settings);
  Job job{settings};
  if (settings.text) {
    job.run(ByteSource::in_memory(settings.text->content, settings.text->name));
    return job.finish();
  }
  const std::vector<std::string> paths =
      settings.inputs.empty() ? std::vector<std::string>{"-"} : settings.inputs;
  for (const std::string& path : paths) {
    job.check_input(path);
  }
  for (const std::string& path : paths) {
    if (!job.run(ByteSource{path})) {
      break;
    }
  }
  return job.finish();
}

}  // namespace reckon::io

reckon::FileReport reckon::run_files(const FileJob& job) { return io::run_job({job}); }
