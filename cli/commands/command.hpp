// To add a command, write a file that returns its CommandInfo, and list it in command.cpp.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/options.hpp"
#include "support/library.hpp"

namespace reckon::cli {

struct Flag {
  char letter = 0;              ///< Zero if it has no short form.
  std::string_view name;        ///< Without the dashes.
  std::string_view value_name;  ///< Empty if it takes no value.
  std::string help;
  /// Called each time that the flag is given. Throws std::invalid_argument, with what the value
  /// should be, for a bad one.
  std::function<void(const std::string&)> apply;
  std::string_view group = "Options";
};

using Flags = std::vector<Flag>;
using Operands = std::span<const std::string>;

class Command {
 public:
  virtual ~Command() = default;
  /// They set this command's members.
  virtual Flags flags() = 0;
  virtual ExitStatus run(Operands operands) = 0;

  /// The command line trusts its own user with files and the environment.
  Options options{.allow_files = true, .allow_environment = true};
};

enum class FlagSpelling : bool {
  Gnu,
  /// Also `-name` and `--n`, and a switch may have a value, as in `--pretty=false`.
  Go,
};

struct CommandInfo {
  std::string_view name;
  std::string_view operands;
  std::string_view summary;
  std::string_view examples;
  std::function<std::unique_ptr<Command>()> create;
  FlagSpelling spelling = FlagSpelling::Gnu;
  /// If set, may give another command that the first argument names.
  std::optional<CommandInfo> (*find_subcommand)(Operands arguments) = nullptr;
};

CommandInfo eval_command();
CommandInfo run_command();
CommandInfo check_command();
CommandInfo disasm_command();
CommandInfo repl_command();
CommandInfo bench_command();
CommandInfo blobl_command();
CommandInfo blobl_server_command();
CommandInfo playground_command();
CommandInfo help_command();

std::span<const CommandInfo> commands();
/// Null if there is none.
const CommandInfo* find_command(std::string_view name);
/// What `reckon --help` prints.
std::string overview();

}  // namespace reckon::cli
