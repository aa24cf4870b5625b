#include <sys/stat.h>
#include <unistd.h>

#include <cstdint>

#include "commands/arguments.hpp"
#include "commands/environment.hpp"
#include "commands/flags.hpp"
#include "commands/source_text.hpp"
#include "support/library.hpp"
#include "support/terminal.hpp"

namespace reckon::cli {
namespace {

class Blobl final : public Command {
 public:
  Blobl() {
    settings_.as_blobl = true;
    settings_.read.format = FileFormat::JsonLines;
    settings_.write.raw_text = true;
    settings_.json = {.sort_keys = true, .escape_html = true, .keep_number_spelling = true};
    settings_.message_limit = SIZE_MAX;
  }

  Flags flags() override {
    Flags flags{
        file_flag(file_),
        text_flag('i', "input", "FILE", "Read a file, not standard input", input_),
        {'r', "raw", "", "Take each line as bytes, not as JSON",
         [this](const std::string&) { settings_.read.format = FileFormat::Lines; }},
        {'p', "pretty", "", "Indent the output",
         [this](const std::string&) { settings_.json.indent = "  "; }},
        threads_flag(settings_),
        {'e', "env-file", "FILE", "Set variables from a dotenv file; may be repeated",
         load_environment_file},
        {0, "max-token-length", "N", "Accepted and ignored: lines may be long",
         [](const std::string&) {}},
    };
    add_limit_flags(flags, options.limits);
    return flags;
  }

  ExitStatus run(Operands operands) override {
    options.lenient = true;
    settings_.expression = substitute_environment(take_source(file_, operands, options));
    expect_no_more(operands);
    settings_.options = options;
    settings_.inputs = {input_};
    run_and_report(settings_);
    return ExitStatus::Done;  // Even after failed rows, as scripts expect.
  }

  /// Whether rows come from a file or a pipe.
  bool is_given_rows() const {
    struct stat status {};
    return input_ != "-" || (fstat(STDIN_FILENO, &status) == 0 && !S_ISCHR(status.st_mode));
  }

 private:
  std::string file_;
  std::string input_ = "-";
  RunSettings settings_;
};

/// `server` is also a mapping, which reads the field of that name. Scripts that give it rows and
/// only the options of a mapping must go on working.
bool is_mapping_with_rows(Operands arguments) {
  try {
    Blobl blobl;
    const auto operands = parse_arguments(blobl_command(), blobl.flags(), arguments);
    return operands && operands->size() == 1 && blobl.is_given_rows();
  } catch (const UsageError&) {
    return false;
  }
}

std::optional<CommandInfo> find_server(Operands arguments) {
  if (arguments.empty() || arguments.front() != "server") {
    return std::nullopt;
  }
  if (!is_mapping_with_rows(arguments)) {
    return blobl_server_command();
  }
  print_message(Severity::Warning,
                "rows are given, so `server` is taken as the mapping `this.server`; `reckon "
                "playground FILE` opens rows in the web editor");
  return std::nullopt;
}

}  // namespace

CommandInfo blobl_command() {
  return {"blobl",
          "(MAPPING | -f FILE)",
          "Run a Bloblang mapping as the Go engine's blobl command does",
          R"(
  reckon blobl 'root.total = this.price * this.qty' < orders.jsonl
  reckon blobl --pretty -f mapping.blobl -i orders.jsonl
  echo hello | reckon blobl --raw 'root = "${GREETING:Say} " + content().string()'
  reckon blobl server --mapping-file mapping.blobl
)",
          [] { return std::make_unique<Blobl>(); },
          FlagSpelling::Go,
          find_server};
}

}  // namespace reckon::cli
