// Times a program on the start of a user's file.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <numeric>
#include <vector>

#include "columnar/arrow_library.hpp"
#include "pipeline/row_scanner.hpp"
#include "reckon/internal/failure.hpp"
#include "reckon/reckon.hpp"

namespace reckon::io {
namespace {

constexpr std::size_t kMostRows = 100'000;
constexpr std::size_t kMostBytes = std::size_t{32} << 20;
/// For one pass over the sample. All the figures together take about a dozen.
constexpr std::chrono::milliseconds kLongestPass{300};
constexpr std::size_t kRowsPerStretch = 8192;
constexpr double kNanosecondsPerFigure = 1e8;
constexpr double kNanosecondsPerBlock = 1e6;

template <class Work>
double time_once(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::nano>{std::chrono::steady_clock::now() - start}.count();
}

/// The fastest pass is the one that other processes disturbed least.
template <class Work>
double best_time(Work work, double budget = kNanosecondsPerFigure) {
  // Reading the clock takes longer than a few rows do, so short work is timed in groups.
  constexpr double kShortestGroup = 20'000;
  double spent = time_once(work);
  double best = spent;
  for (int pass = 1; pass < 3 || spent < budget; ++pass) {
    const int repeats = static_cast<int>(kShortestGroup / std::max(best, 1.0)) + 1;
    const double group = time_once([&] {
      for (int repeat = 0; repeat < repeats; ++repeat) {
        work();
      }
    });
    best = std::min(best, group / repeats);
    spent += group;
  }
  return best;
}

struct Scan {
  std::string inputs = "[";  // JSON: for each row, an array of its inputs.
  Tally tally;
  double nanoseconds = 0;
};

Scan scan(RowScanner& scanner, const Limits& limits) {
  Scan found;
  Batch batch;
  batch.flush = [&] { batch.output.clear(); };
  using Clock = std::chrono::steady_clock;
  Clock::duration time_left = kLongestPass;
  Clock::time_point deadline;
  std::size_t kept = 0;  // Of the current block.
  bool is_cut = false;
  const auto keep = [&](std::span<const Value> values) {
    ++kept;
    is_cut = Clock::now() > deadline;
    batch.stops_run = is_cut;
    found.inputs += found.inputs.size() > 1 ? "," : "";
    append_json(found.inputs, Value::array(values),
                {.keep_number_spelling = true, .nesting = limits.nesting});
  };
  while (found.tally.rows == 0 ||
         (!is_cut && found.tally.rows < kMostRows && scanner.bytes_read() < kMostBytes)) {
    bool has_block = false;
    found.nanoseconds += time_once([&] { has_block = scanner.read_block(); });
    if (!has_block) {
      break;
    }
    batch.observe = keep;
    batch.tally = found.tally;
    kept = 0;
    deadline = Clock::now() + time_left;
    scanner.process_block(batch);
    time_left = deadline - Clock::now();
    found.tally = batch.tally;
    batch.observe = nullptr;
    std::size_t seen = 0;
    if (is_cut) {
      batch.observe = [&](std::span<const Value> /*values*/) { batch.stops_run = ++seen == kept; };
    }
    found.nanoseconds += best_time(
        [&] {
          seen = 0;
          batch.stops_run = false;
          batch.flush();
          scanner.process_block(batch);
        },
        kNanosecondsPerBlock);
  }
  found.inputs += ']';
  return found;
}

/// A mapping that puts each input of a row back at its path.
std::string row_builder(std::span<const Input> inputs) {
  std::vector<std::size_t> slots(inputs.size());
  std::iota(slots.begin(), slots.end(), 0);
  // Where one input lies inside another, the outer one comes last and has both.
  std::ranges::sort(slots, std::greater{},
                    [&](std::size_t slot) { return inputs[slot].path.size(); });
  std::string source = inputs.empty() ? "root.unused = true\n" : "";
  for (const std::size_t slot : slots) {
    source += "root";
    for (const std::string& key : inputs[slot].path) {
      source.append(".").append(to_json(key));
    }
    source += fmt::format(" = this.inputs.{}\n", slot);
  }
  return source;
}

/// Throws TypeError if the rows or the results fit no column.
double time_on_columns(const Program& program, std::span<const Value> rows) {
  const Program builder =
      compile(row_builder(program.inputs()), {.limits = program.options().limits});
  const Column table =
      ColumnEvaluator{builder}.evaluate(Table{{"inputs", rows}}, {.on_error = OnError::Null});
  ExportedArray batch;
  table.export_to(&batch.schema, &batch.array);
  ColumnEvaluator evaluator{program};
  return best_time([&] {
    evaluator.evaluate(Table{batch.schema, batch.array},
                       {.on_error = OnError::Null, .message_limit = 0});
  });
}

/// The inputs of the first rows, in memory.
class Sample {
 public:
  explicit Sample(RowScanner& scanner)
      : roomy_{.nesting = scanner.program().options().limits.nesting + 2,
               .row_bytes = SIZE_MAX,
               .memory_bytes = SIZE_MAX},
        found_(scan(scanner, roomy_)),
        parser_(roomy_),
        evaluator_(scanner.program()) {
    const Value parsed = parser_.parse(found_.inputs);
    if (parsed.is_error() || parsed.as_array().empty()) {
      throw_input_output(scanner.source().name() + " has no row that can be read");
    }
    rows_ = parsed.as_array();
  }

  const Scan& found() const { return found_; }
  std::span<const Value> rows() const { return rows_; }

  /// The time for evaluating a row and using its result. It is taken in short stretches, as `run`
  /// works, so that some passes over each are not interrupted.
  template <class Use>
  double time_rows(Use use_result) {
    double total = 0;
    for (std::size_t first = 0; first < rows_.size(); first += kRowsPerStretch) {
      const auto stretch = rows_.subspan(first, std::min(kRowsPerStretch, rows_.size() - first));
      const auto pass = [&] {
        for (const Value row : stretch) {
          use_result(evaluator_.evaluate(row.as_array()));
        }
      };
      total += best_time(pass, kNanosecondsPerBlock);
    }
    return total / static_cast<double>(rows_.size());
  }
  double time_rows() {
    return time_rows([](Value /*result*/) {});
  }

 private:
  Limits roomy_;  // The sample wraps each input in two arrays, and holds many rows.
  Scan found_;
  JsonParser parser_;
  Evaluator evaluator_;
  std::span<const Value> rows_;
};

}  // namespace

double time_evaluating(const RunSettings& settings) {
  RowScanner scanner{settings};
  return Sample{scanner}.time_rows();
}

Timings take_timings(const RunSettings& settings) {
  RowScanner scanner{settings};
  const Program& program = scanner.program();
  Sample sample{scanner};
  const Scan& found = sample.found();

  Timings timings{.rows = found.tally.rows};
  for (const auto& [kind, failures] : found.tally.failures) {
    timings.failed_rows += failures;
  }
  timings.compiling = best_time([&] { compile(program.source(), program.options()); });

  ResultWriter writer{scanner.form(), false};
  Batch written;
  timings.evaluating = sample.time_rows();
  const double with_writing = sample.time_rows([&](Value result) {
    written.output.clear();
    if (!result.is_error() && !result.is_deleted() && !result.is_absent()) {
      writer.write(result, written);
    }
  });
  timings.writing = std::max(0.0, with_writing - timings.evaluating);
  timings.reading =
      std::max(0.0, found.nanoseconds / static_cast<double>(timings.rows) - timings.whole_run());
  try {
    timings.on_columns =
        time_on_columns(program, sample.rows()) / static_cast<double>(sample.rows().size());
  } catch (const TypeError& error) {
    timings.why_no_columns = error.what();
  }
  return timings;
}

}  // namespace reckon::io
