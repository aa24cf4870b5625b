#include "playground/trial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <utility>

#include "commands/arguments.hpp"
#include "commands/flags.hpp"
#include "commands/source_text.hpp"
#include "playground/transcript.hpp"
#include "playground/worker.hpp"
#include "reckon/internal/job_program.hpp"

namespace reckon::cli {
namespace {

constexpr WorkerBounds kBounds{.seconds = 3, .memory_bytes = std::size_t{512} << 20};
constexpr std::size_t kMostMessages = 100;

/// The options that touch no file and bring no second source. A new one is refused until it is
/// listed. Those for limits are harmless, since the worker's own bounds still hold.
bool is_allowed(std::string_view flag) {
  const std::vector<std::string> allowed = split(
      "lenient param template as filter each mutate meta with-meta earlier-error from rows-at "
      "separator decimal quotes no-quotes text null comments skip-lines no-header to "
      "output-separator output-decimal raw-output on-error no-formula-guard",
      ' ');
  return flag.starts_with("max-") || std::ranges::count(allowed, flag) > 0;
}

/// Throws UsageError.
RunSettings settings_for(const Trial& trial) {
  JobFlags job;
  Options options{.dialect = trial.dialect, .allow_files = false, .allow_environment = false};
  Flags flags = run_flags(job, options);
  for (Flag& flag : flags) {
    if (!is_allowed(flag.name)) {
      flag.apply = [name = flag.name](const std::string&) {
        throw_usage(fmt::format("--{} works on the command line, but not in the playground", name));
      };
    }
  }
  const auto operands = parse_arguments(run_command(), flags, trial.options);
  if (!operands) {
    throw_usage("`reckon run --help` lists the options, in a terminal");
  }
  // After `--`, the copied command would take its own next argument for the source.
  if (!operands->empty() || (!trial.options.empty() && trial.options.back() == "--")) {
    throw_usage(quote(operands->empty() ? "--" : operands->front()) + " is not an option");
  }
  RunSettings& settings = job.settings;
  if (settings.write.format == FileFormat::Parquet || settings.write.format == FileFormat::Arrow) {
    throw_usage("the playground shows only text, so --to takes jsonl, csv or tsv");
  }
  job.place_source(trial.source);
  settings.options = std::move(options);
  settings.text = {"rows", trial.rows};
  settings.threads = 1;
  settings.message_limit = kMostMessages;
  return settings;
}

detail::JobProgram compile_source(const Trial& trial, const RunSettings& settings) {
  Options options = settings.options;
  options.target = settings.set.empty() ? "" : settings.set.front().name;
  detail::JobProgram compiled = detail::compile_for_job(trial.source, options);
  require_valid(compiled.program);
  return compiled;
}

FileReport run_into(Transcript& transcript, RunSettings settings, const Program& program) {
  std::map<std::string, Diagnostic> diagnostics;
  for (const Diagnostic& trap : program.traps()) {
    diagnostics.emplace(trap.report(), trap);
  }
  settings.on_diagnostic = [&](const std::string& message, const Diagnostic& diagnostic) {
    diagnostics.emplace(message, diagnostic);
  };
  settings.on_message = [&](const FileMessage& message) {
    const auto found = diagnostics.find(message.text);
    const bool has_place = found != diagnostics.end();
    const std::string& name = settings.text->name;
    transcript.add_message(
        {.is_error = message.is_error,
         .about = has_place && message.place.empty() ? About::Source : About::Rows,
         .text = message.text,
         .diagnostic = has_place ? &found->second : nullptr,
         .line =
             message.place.starts_with(name + ":") ? message.place.substr(name.size() + 1) : ""});
  };
  settings.on_print =
      settings.on_output = [&](std::string_view text) { transcript.add_output(text); };
  return run_job(settings);
}

/// Timing repeats the rows. That is too slow for a slow job, and rows that read each other cannot
/// be repeated one by one. Those get the job's own time, which includes reading and writing.
double time_for_a_row(const RunSettings& settings, const detail::JobProgram& compiled,
                      std::chrono::duration<double, std::nano> job_time, std::size_t rows) {
  constexpr std::chrono::milliseconds kSlowJob{100};
  return job_time < kSlowJob && compiled.row_offsets.empty()
             ? time_evaluating(settings)
             : job_time.count() / static_cast<double>(rows);
}

void record(const Trial& trial, const RunSettings& settings, Transcript& transcript) {
  const detail::JobProgram compiled = compile_source(trial, settings);
  transcript.set_bytecode(compiled.program.disassemble());
  const auto start = std::chrono::steady_clock::now();
  const FileReport report = run_into(transcript, settings, compiled.program);
  const auto job_time = std::chrono::steady_clock::now() - start;
  if (transcript.is_full()) {
    return;
  }
  transcript.set_figure("rows", report.rows);
  transcript.set_figure("failed", report.failed_rows);
  if (report.rows > report.failed_rows) {
    transcript.set_figure("row_ns", time_for_a_row(settings, compiled, job_time, report.rows));
  }
}

std::string transcript_of(const Trial& trial) {
  Transcript transcript;
  try {
    const RunSettings settings = settings_for(trial);
    // The options may allow more nesting than this thread has stack for.
    Thread{settings.options.limits, [&] { record(trial, settings, transcript); }}.join();
  } catch (const CompileError& error) {
    transcript.add_message(
        {.about = About::Source, .text = error.what(), .diagnostic = &error.diagnostic()});
  } catch (const std::invalid_argument& error) {
    transcript.add_message({.about = About::Options, .text = error.what()});
  } catch (const std::runtime_error& error) {
    transcript.add_message({.about = About::Rows, .text = error.what()});
  }
  return transcript.json();
}

std::string why_it_ended(WorkerOutcome::Ending ending) {
  constexpr std::string_view kAdvice = "try fewer rows, or `reckon run`, which has no such limit";
  switch (ending) {
    case WorkerOutcome::Ending::OutOfTime:
      return fmt::format("stopped at the playground's limit of {} seconds; {}", kBounds.seconds,
                         kAdvice);
    case WorkerOutcome::Ending::OutOfMemory:
      return fmt::format("stopped at the playground's limit of {} MiB of memory; {}",
                         kBounds.memory_bytes >> 20, kAdvice);
    default:
      return "the process that evaluates ended without an answer; `reckon run` may show why";
  }
}

}  // namespace

std::string run_trial(const Trial& trial) {
  const WorkerOutcome outcome = run_in_worker(kBounds, [&] { return transcript_of(trial); });
  if (outcome.ending == WorkerOutcome::Ending::Done) {
    return outcome.answer;
  }
  Transcript transcript;
  transcript.add_message({.about = About::Rows, .text = why_it_ended(outcome.ending)});
  return transcript.json();
}

}  // namespace reckon::cli
