// The column evaluator: finds or makes the plan for a table, and has a team of workers run it.
#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "code/decode.hpp"
#include "columns/input/validation.hpp"
#include "columns/run/team.hpp"
#include "reckon/columns.hpp"
#include "reckon/internal/column_filler.hpp"

namespace reckon {
namespace detail {

using namespace columns;

namespace {

constexpr std::size_t kMostPlans = 8;
constexpr std::size_t kMostThreads = 1024;
// Starting a thread takes about as long as a quarter of this many steps on a block.
constexpr std::size_t kLeastStepsPerThread = 4096;
// Running a block on the dispatch loop, and appending its results, in the same steps.
constexpr std::size_t kStepsPerRowBlock = 2048;
constexpr std::size_t kStepsPerAppendedBlock = 32;
// With several each, threads that run at different speeds still end together.
constexpr std::size_t kTasksPerThread = 128;
// Each of these has a builder of its own.
constexpr std::size_t kAppendingTasksPerThread = 16;
// A plan that costs more gains little from saving a copy, and may run too long to go unchecked.
constexpr std::size_t kMostUncancelledCost = 32;

std::size_t task_count(const Plan& plan, std::size_t threads) noexcept {
  const bool appends = plan.target.output == Output::Appended;
  return threads == 1 ? 1 : threads * (appends ? kAppendingTasksPerThread : kTasksPerThread);
}

/// All that follows from a table's schema.
struct Binding {
  struct Variant {
    std::vector<std::uint8_t> gaps;
    std::string type_name;
    bool filters;
    std::shared_ptr<const Plan> plan;
  };

  Binding(const Code& code, const ArrowSchema& schema)
      : table(parse_schema(schema)), sources(find_sources(table, code.inputs)) {}

  Type table;
  Sources sources;
  std::optional<Forecast> forecast;  ///< Made when it is first asked for.
  std::vector<Variant> variants;
};

}  // namespace

class ColumnExecutor {
 public:
  explicit ColumnExecutor(std::shared_ptr<const Code> code) : code_(std::move(code)) {
    workers_.push_back(std::make_unique<Worker>(code_));
  }

  Worker& own_worker() noexcept { return *workers_.front(); }

  void bind(const Table& table) {
    if (table.schema_->release == nullptr) {
      throw std::invalid_argument{"the Arrow schema has been released"};
    }
    if (!binding_ || !describes(binding_->table, *table.schema_)) {
      binding_ = std::make_unique<Binding>(*code_, *table.schema_);
    }
  }

  const Forecast& forecast_for(const Table& table) {
    bind(table);
    if (!binding_->forecast) {
      binding_->forecast = forecast(*code_, binding_->table, binding_->sources);
    }
    return *binding_->forecast;
  }

  Column run(const Table& table, const ColumnOptions& options, bool filters) {
    const std::shared_ptr<const Plan>& plan = plan_for(table, options.result_type, filters);
    Job job = job_for(*plan, table, options);
    if (plan->target.output == Output::Appended) {
      job.pieces.resize(task_count(*plan, job.threads));
    } else if (plan->target.output == Output::Lanes) {
      job.values = Buffer{std::min(job.rows + kWordBits, SIZE_MAX / sizeof(Word)) *
                          plan->target.type->width};
    } else {
      job.values = Buffer::zeroed(words_for(job.rows) * sizeof(Word));
    }
    const Team team = team_for(plan, job.threads);
    run_job(job, team);

    auto data = std::make_shared<ColumnData>();
    collect_results(job, team, *data);
    if (data->failed.count > 0 || data->warned.count > 0) {
      data->code = code_;
    }
    return Column{std::move(data)};
  }

  bool fill(const Table& table, const ColumnOptions& options, std::string_view type,
            void* elements) {
    const std::shared_ptr<const Plan>& plan = plan_for(table, options.result_type, false);
    if (!plan->always_gives_numbers() || plan->schedule.cost > kMostUncancelledCost ||
        type_name(*plan->target.type) != type) {
      return false;
    }
    Job job = job_for(*plan, table, options);
    job.borrowed = elements;
    run_job(job, team_for(plan, job.threads));
    return true;
  }

  std::string disassemble(const Table& table) {
    const Plan& plan = *plan_for(table, "", false);
    std::string text =
        fmt::format("result: {}\n", forecast_for(table).type_name.value_or("depends on the rows"));
    std::uint32_t offset = code_->main.entry;
    for (std::size_t index = 0; offset < code_->main.entry + code_->main.size; ++index) {
      constexpr std::array<std::string_view, 4> kLabels{"unused", "kernel", "selected rows",
                                                        "row by row"};
      // The walk may have stopped early, in a program that is too large to plan.
      const Handling handling = plan.has_kernels ? plan.handling[index] : Handling::RowByRow;
      const Instruction instruction = decode(*code_, offset);
      text += fmt::format("{:13} {}\n", kLabels[static_cast<std::size_t>(handling)],
                          describe(*code_, instruction));
      offset = instruction.next;
    }
    return text;
  }

 private:
  Job job_for(const Plan& plan, const Table& table, const ColumnOptions& options) {
    const std::size_t rows = table.size();
    const std::size_t blocks = (rows + kBlockRows - 1) / kBlockRows;
    const std::size_t threads = thread_count(plan, options.threads, blocks);
    const std::size_t tasks = task_count(plan, threads);
    const std::size_t task_rows = threads == 1 ? rows : (blocks + tasks - 1) / tasks * kBlockRows;
    return {plan, binding_->sources, table.chunks_, options, rows, task_rows, threads};
  }

  Team team_for(const std::shared_ptr<const Plan>& plan, std::size_t threads) {
    while (workers_.size() < threads) {
      workers_.push_back(std::make_unique<Worker>(code_));
    }
    const Team team = std::span{workers_}.first(threads);
    for (const std::unique_ptr<Worker>& worker : team) {
      worker->prepare(plan, binding_->sources.all.size());
    }
    return team;
  }

  void inspect_chunks(const Table& table) {
    const std::vector<Source>& sources = binding_->sources.all;
    gaps_.assign(sources.size(), 0);
    for (const ArrowArray& chunk : table.chunks_) {
      if (chunk.release == nullptr) {
        throw std::invalid_argument{"the Arrow array has been released"};
      }
      validate_node(binding_->table, chunk);
      for (std::size_t index = 0; index < sources.size(); ++index) {
        gaps_[index] |= inspect(sources[index], binding_->table, chunk);
      }
    }
  }

  const std::shared_ptr<const Plan>& plan_for(const Table& table, const std::string& type_name,
                                              bool filters) {
    bind(table);
    inspect_chunks(table);
    std::vector<Binding::Variant>& variants = binding_->variants;
    for (const Binding::Variant& variant : variants) {
      if (variant.filters == filters && variant.gaps == gaps_ && variant.type_name == type_name) {
        return variant.plan;
      }
    }
    auto plan = std::make_shared<const Plan>(
        make_plan(*code_, binding_->sources, gaps_, type_name, filters));
    if (variants.size() == kMostPlans) {
      variants.erase(variants.begin());
    }
    variants.push_back({gaps_, type_name, filters, std::move(plan)});
    return variants.back().plan;
  }

  std::size_t thread_count(const Plan& plan, std::size_t allowed, std::size_t blocks) {
    if (allowed == 1 || code_->keeps_state || (own_worker().has_output() && code_->has_effects)) {
      return 1;
    }
    const bool runs_rows =
        !plan.has_kernels || std::ranges::count(plan.handling, Handling::RowByRow) > 0;
    const std::size_t steps = plan.schedule.cost + 1 + (runs_rows ? kStepsPerRowBlock : 0) +
                              (plan.target.output == Output::Appended ? kStepsPerAppendedBlock : 0);
    const std::size_t worthwhile = std::min(blocks, blocks * steps / kLeastStepsPerThread);
    if (worthwhile <= 1) {
      return 1;
    }
    allowed = allowed == 0 ? std::thread::hardware_concurrency() : allowed;
    return std::clamp<std::size_t>(allowed, 1, std::min(worthwhile, kMostThreads));
  }

  std::shared_ptr<const Code> code_;
  std::unique_ptr<Binding> binding_;
  std::vector<std::uint8_t> gaps_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

ColumnFiller::ColumnFiller(const Program& program)
    : executor_(std::make_unique<ColumnExecutor>(ProgramAccess::code(program))) {}
ColumnFiller::~ColumnFiller() = default;

bool ColumnFiller::fill(const Table& table, const ColumnOptions& options, std::string_view type,
                        void* elements) {
  return executor_->fill(table, options, type, elements);
}

}  // namespace detail

ColumnEvaluator::ColumnEvaluator(const Program& program)
    : executor_(std::make_unique<detail::ColumnExecutor>(detail::ProgramAccess::code(program))) {}
ColumnEvaluator::ColumnEvaluator(ColumnEvaluator&& other) noexcept = default;
ColumnEvaluator& ColumnEvaluator::operator=(ColumnEvaluator&& other) noexcept = default;
ColumnEvaluator::~ColumnEvaluator() = default;

Column ColumnEvaluator::evaluate(const Table& table, const ColumnOptions& options) {
  return executor_->run(table, options, false);
}

Column ColumnEvaluator::filter(const Table& table, const ColumnOptions& options) {
  return executor_->run(table, options, true);
}

std::optional<std::string> ColumnEvaluator::result_type(const Table& table) {
  return executor_->forecast_for(table).type_name;
}

std::vector<Diagnostic> ColumnEvaluator::traps(const Table& table) {
  return executor_->forecast_for(table).traps;
}

std::string ColumnEvaluator::disassemble(const Table& table) {
  return executor_->disassemble(table);
}

void ColumnEvaluator::set_output(std::function<void(std::string_view)> sink) {
  executor_->own_worker().set_output(std::move(sink));
}

void ColumnEvaluator::set_cancel_check(std::function<bool()> should_cancel) {
  executor_->own_worker().should_cancel = std::move(should_cancel);
}

}  // namespace reckon
