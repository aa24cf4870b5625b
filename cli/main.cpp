#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <new>

#include "commands/arguments.hpp"
#include "reckon/reckon.hpp"
#include "support/library.hpp"
#include "support/terminal.hpp"

namespace reckon::cli {
namespace {

void prepare_process() {
  // A closed pipe and a file too large then come as errors, after which files can be cleaned up.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // The next file opened would take a closed standard stream's place. This stand-in is open the
  // wrong way round, so using it still fails.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) {
      open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
}

/// The main thread's stack is enough for the default nesting, but cannot be made larger.
ExitStatus run_with_enough_stack(Command& command, Operands operands) {
  if (command.options.limits.nesting <= Limits{}.nesting) {
    return command.run(operands);
  }
  sigset_t interrupt;
  sigemptyset(&interrupt);
  sigaddset(&interrupt, SIGINT);
  pthread_sigmask(SIG_BLOCK, &interrupt, nullptr);  // Ctrl-C must wake the thread that reads.
  ExitStatus status = ExitStatus::Done;
  Thread{command.options.limits,
         [&] {
           pthread_sigmask(SIG_UNBLOCK, &interrupt, nullptr);
           status = command.run(operands);
         }}
      .join();
  return status;
}

ExitStatus run_command_line(const CommandInfo& info, Operands arguments) {
  if (info.find_subcommand != nullptr) {
    if (const std::optional<CommandInfo> subcommand = info.find_subcommand(arguments)) {
      return run_command_line(*subcommand, arguments.subspan(1));
    }
  }
  const std::unique_ptr<Command> command = info.create();
  const auto operands = parse_arguments(info, command->flags(), arguments);
  if (!operands) {
    print(command_help(info));
    return ExitStatus::Done;
  }
  return run_with_enough_stack(*command, *operands);
}

[[noreturn]] void refuse_command(const std::string& name) {
  std::vector<std::string_view> names;
  for (const CommandInfo& command : commands()) {
    names.push_back(command.name);
  }
  const std::string near = suggestion(name, names);
  throw_usage("unknown command " + quote(name) +
              (near.empty() ? "; `reckon --help` lists the commands" : near));
}

ExitStatus dispatch(std::span<const std::string> arguments) {
  if (arguments.empty()) {
    print_to_standard_error(overview());
    return ExitStatus::BadUsage;
  }
  const std::string& name = arguments.front();
  if (name == "-h" || name == "--help" || name == "--version") {
    print(name == "--version" ? fmt::format("reckon {}\n", version()) : overview());
    return ExitStatus::Done;
  }
  const CommandInfo* info = find_command(name);
  if (info == nullptr) {
    refuse_command(name);
  }
  return run_command_line(*info, arguments.subspan(1));
}

ExitStatus dispatch_and_report(std::span<const std::string> arguments) {
  try {
    return dispatch(arguments);
  } catch (const OutputClosed&) {
    return ExitStatus::Done;
  } catch (const UsageError& error) {
    print_message(Severity::Error, error.what());
    return ExitStatus::BadUsage;
  } catch (const CompileError& error) {
    print_message(Severity::Error, error.what());
    return ExitStatus::BadUsage;
  } catch (const std::bad_alloc&) {
    print_message(Severity::Error,
                  "out of memory; fewer --threads, or a lower limit with --max-row-bytes or "
                  "--max-memory-bytes, needs less");
  } catch (const std::exception& error) {
    print_message(Severity::Error, error.what());
  }
  return ExitStatus::InputOutput;
}

}  // namespace
}  // namespace reckon::cli

int main(int count, char** values) {
  reckon::cli::prepare_process();
  const std::vector<std::string> arguments(values + (count > 0 ? 1 : 0), values + count);
  return static_cast<int>(reckon::cli::dispatch_and_report(arguments));
}
