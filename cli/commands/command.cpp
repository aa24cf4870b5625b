#include "commands/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace reckon::cli {

std::span<const CommandInfo> commands() {
  static const std::array all{eval_command(),   run_command(),   check_command(),
                              disasm_command(), repl_command(),  playground_command(),
                              bench_command(),  blobl_command(), help_command()};
  return all;
}

const CommandInfo* find_command(std::string_view name) {
  const auto found = std::ranges::find(commands(), name, &CommandInfo::name);
  return found == commands().end() ? nullptr : &*found;
}

std::string overview() {
  std::string text =
      "Evaluate formulas and Bloblang, FME or Blizzard on JSON, CSV, text, Parquet and Arrow "
      "files.\n\n"
      "Usage: reckon COMMAND [OPTIONS] ...\n\nCommands:\n";
  for (const CommandInfo& command : commands()) {
    text += fmt::format("  {:12}{}\n", command.name, command.summary);
  }
  return text + R"(
Examples:
  reckon eval 'price * qty' price=9.5 qty=3
  reckon run 'this.price * this.qty' orders.jsonl
  reckon run -d fme --as tax '@round(@Value(Unit Price) * 0.19, 2)' parcels.csv

`reckon COMMAND --help` lists a command's options, and `reckon --version` gives the release.
Exit status: 0 done, 1 some rows failed, 2 bad usage or expression, 3 input or output failed.
)";
}

}  // namespace reckon::cli
