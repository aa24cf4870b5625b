#include "commands/job.hpp"

#include <unistd.h>

#include <csignal>

#include "commands/source_text.hpp"
#include "support/progress.hpp"
#include "support/terminal.hpp"

namespace reckon::cli {
namespace {

void remove_files_and_end(int signal_number) {
  remove_temporary_files();
  // Ending by the signal itself tells the shell that the command was interrupted.
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

/// One that is ignored, as under nohup, stays so.
void handle_ending_signals() {
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU}) {
    struct sigaction action {};
    if (sigaction(number, nullptr, &action) == 0 && action.sa_handler != SIG_IGN) {
      action.sa_handler = remove_files_and_end;
      sigaction(number, &action, nullptr);
    }
  }
}

void show(const FileMessage& message) {
  print_message(message.is_error ? Severity::Error : Severity::Warning, message.text,
                message.place.empty() ? "reckon" : message.place);
}

}  // namespace

void JobFlags::take_expression(Operands& operands, Options& options) {
  const bool keeps_rows =
      !settings.set.empty() || !settings.where.empty() || !settings.drop.empty();
  if (!keeps_rows || filters || !as_names.empty()) {
    place_source(take_source(file, operands, options));
  } else if (file.empty()) {
    check_without_source(operands, options);
  } else {
    throw_usage("--set, --where and --drop keep the row, so -f needs --as or --filter beside them");
  }
  if (as_names.size() > 1) {
    print_message(Severity::Warning,
                  "--as is given more than once, and only " + quote(as_names.back()) +
                      " is set; for several fields, repeat --set NAME=EXPRESSION");
  }
  settings.options = options;
}

void JobFlags::place_source(std::string source) {
  if (filters && !as_names.empty()) {
    throw_usage(
        "--as and --filter cannot be combined; write --set NAME=EXPRESSION --where EXPRESSION");
  }
  if (filters) {
    settings.where_flag = settings.where.empty() ? "--filter" : settings.where_flag;
    settings.where.push_back(std::move(source));
  } else if (!as_names.empty()) {
    settings.set_flag = settings.set.empty() ? "--as" : settings.set_flag;
    settings.set.insert(settings.set.begin(), {as_names.back(), std::move(source)});
  } else {
    settings.expression = std::move(source);
  }
}

void show_messages(RunSettings& settings) { settings.on_message = show; }

ExitStatus run_and_report(RunSettings settings) {
  handle_ending_signals();
  ProgressLine progress{is_capable_terminal(STDERR_FILENO)};
  settings.on_progress = [&](const Progress& reached) { progress.update(reached); };
  settings.on_message = [&](const FileMessage& message) {
    progress.clear();
    show(message);
  };
  settings.on_print = [&](std::string_view text) {
    progress.clear();
    print(text);
  };
  const FileReport report = run_job(settings);
  return report.is_complete && report.failed_rows == 0 ? ExitStatus::Done : ExitStatus::RowsFailed;
}

}  // namespace reckon::cli
