// Running expressions on files, as `reckon run` does, in one call.
//
//   const reckon::FileReport report = reckon::run_files({
//       .inputs = {"orders.csv.gz"},
//       .output = "large.parquet",
//       .set = {{"total", "this.price * this.qty"}},
//       .where = {"this.total > 100"},
//   });
//   for (const reckon::FileMessage& message : report.messages) { ... }
//
// The manual's pages on the command line and on file formats say what each option does.
// Later releases add members at the end, so set them by name.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/export.h"
#include "reckon/options.hpp"

namespace reckon {

enum class FileFormat : std::uint8_t { JsonLines, Json, Csv, Tsv, Lines, Parquet, Arrow };

enum class DecimalMark : std::uint8_t { Point, Comma };

/// How a quote is written inside a quoted cell. With None, a quote is an ordinary character.
enum class Quoting : std::uint8_t { Doubled, Backslash, None };

/// What is not given is guessed from each input's name and start.
struct ReadOptions {
  std::optional<FileFormat> format{};
  std::string encoding{};  ///< Any name that iconv knows.
  /// The dotted path of the array that holds the rows of a JSON document.
  std::string rows_at{};

  // The rest is for CSV and TSV.
  std::optional<char> separator{};
  std::optional<DecimalMark> decimal{};
  std::optional<Quoting> quoting{};
  std::vector<std::string> text_columns{};  ///< Their cells are text, whatever they look like.
  std::vector<std::string> null_cells{};    ///< Cells that mean null, beside the empty one.
  std::optional<std::size_t> skip_lines{};  ///< How many lines stand above the header.
  bool has_header = true;
  bool has_comments = false;  ///< Whether every line that starts with `#` is a comment.
};

struct WriteOptions {
  /// Without it, results are JSON Lines and kept rows stay in their format, unless the output is
  /// named as a Parquet or Arrow file. It cannot be Json or Lines.
  std::optional<FileFormat> format{};
  std::optional<char> separator{};
  std::optional<DecimalMark> decimal{};
  bool raw_text = false;  ///< Writes a result that is text without JSON's quotes.
  /// Puts an apostrophe before computed text that a spreadsheet would run as a formula.
  bool guards_formulas = true;
};

enum class OnFailedRow : std::uint8_t { Skip, Null, Stop };

struct FieldSource {
  std::string name;
  std::string source;
};

struct FileMessage {
  bool is_error = false;  ///< False for a warning.
  std::string place;      ///< "FILE:LINE", "FILE" or empty.
  std::string text;
};

struct FileJob {
  std::vector<std::string> inputs{};  ///< "-", or none, is standard input.
  /// A file appears whole or not at all. "-" is standard output.
  std::string output = "-";

  /// Source whose result for each row is written in place of the row.
  std::optional<std::string> expression{};
  bool each = false;  ///< Makes a row of each item of a result that is an array.

  // Without an expression the rows are kept, and these are applied in this order.
  std::vector<FieldSource> set{};
  std::vector<std::string> where{};
  std::vector<std::string> drop{};

  Options options{};  ///< For all of the sources. The job sets `target` itself.
  ReadOptions read{};
  WriteOptions write{};
  /// Skip by default. Setting it at all lets a job replace its input although rows have failed.
  std::optional<OnFailedRow> on_error{};
  std::string rejects{};    ///< A file for the failed rows.
  std::size_t threads = 0;  ///< Zero for one on each core. Results do not depend on it.
  /// How many failed rows, and how many of FME's warnings, get a message. The rest are counted.
  std::size_t message_limit = 20;

  /// Receives the messages as they arise, in place of FileReport::messages. It is called from any
  /// of the job's threads, but never from two at once.
  std::function<void(const FileMessage&)> on_message{};
  /// Receives, in the same way, what Blizzard's WRITE prints, unless that goes to standard output
  /// among the results.
  std::function<void(std::string_view)> on_print{};
  /// Asked now and then, only on the calling thread. Once it returns true the job stops.
  std::function<bool()> should_cancel{};
};

struct FileReport {
  std::size_t rows = 0;
  std::size_t failed_rows = 0;
  /// False if the job stopped early, if its FME source is invalid, or if it left an input alone
  /// that it would have damaged. A message says why.
  bool is_complete = true;
  std::vector<FileMessage> messages;
};

/// A file is missing, damaged or cannot be written. what() names it and the cause.
class RECKON_API FileError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws CompileError, FileError, or std::invalid_argument for options that do not fit each other
/// or the input. An output file is then as it was. Failed rows throw nothing: see the report.
RECKON_API FileReport run_files(const FileJob& job);

}  // namespace reckon
