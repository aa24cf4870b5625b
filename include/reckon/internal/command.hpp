// What the reckon command needs of io/ beyond run_files().
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/files.hpp"
#include "reckon/json.hpp"
#include "reckon/program.hpp"

namespace reckon::io {

/// How far an input has been read.
struct Progress {
  const std::string& name;
  std::size_t rows;
  std::uint64_t bytes;
  std::optional<std::uint64_t> size;
};

/// An input that is in memory.
struct InputText {
  std::string name;  ///< Empty for the one row of `eval`.
  std::string content;
};

struct RunSettings : FileJob {
  /// What is read in place of the inputs.
  std::optional<InputText> text{};
  /// Reads and prints as the Go engine's blobl command does.
  bool as_blobl = false;
  /// See Evaluator::set_earlier_error().
  std::optional<std::string> earlier_error{};
  JsonStyle json{};
  /// The flags that messages name for `set` and for `where`.
  std::string_view set_flag = "--set";
  std::string_view where_flag = "--where";
  /// Called as on_message is, after each block.
  std::function<void(const Progress&)> on_progress{};
  /// Receives the output in place of standard output. It may throw OutputClosed to end the job.
  std::function<void(std::string_view)> on_output{};
  /// Is told which diagnostic a row's message is made from. It needs a job on one thread.
  std::function<void(const std::string& message, const Diagnostic&)> on_diagnostic{};

  bool keeps_rows() const { return !expression; }
};

FileReport run_job(const RunSettings& settings);

struct SampleRow {
  std::string json = "{}";
  /// Whether its keys are a table's headers, which fields match more loosely.
  bool is_from_table = false;
};

/// The first row of the first input.
SampleRow read_first_row(RunSettings settings);

/// The first rows of a file, as text that a person can edit.
struct Excerpt {
  std::string text;  ///< In UTF-8, and in the file's own format unless that is columnar.
  bool is_whole = true;
  bool was_columnar = false;  ///< The text is then JSON Lines.
  /// The text's format, if only the file's name shows it.
  std::optional<FileFormat> unguessable_format{};
};

/// Takes whole rows until it has about `bytes` of them. Throws FileError for a row that is longer
/// than `row_bytes`.
Excerpt read_excerpt(const std::string& path, std::size_t bytes, std::size_t row_bytes);

/// The program's inputs from a table's row, matched to its keys as a job matches them.
std::vector<Value> match_columns(const Program& program, Value row,
                                 std::vector<std::string>& warnings);

/// Times are nanoseconds, and all but the first are for one row.
struct Timings {
  std::size_t rows = 0;
  std::size_t failed_rows = 0;
  double compiling = 0;
  double reading = 0;
  double evaluating = 0;
  double writing = 0;
  std::optional<double> on_columns;
  std::string why_no_columns;

  double whole_run() const { return reading + evaluating + writing; }
};

/// Times the expression on the start of the first input.
Timings take_timings(const RunSettings& settings);
/// Only Timings::evaluating, which is much quicker to find.
double time_evaluating(const RunSettings& settings);

/// A whole file as UTF-8. Stops reading once it has more than `most` bytes.
std::string read_text_file(const std::string& path, std::size_t most);

/// Writes to standard output. Throws OutputClosed or FileError.
void print(std::string_view text);

/// Removes the files that running jobs have not yet given their names. A signal handler may call
/// it.
void remove_temporary_files() noexcept;

}  // namespace reckon::io
