#include "commands/flags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "support/terminal.hpp"

namespace reckon::cli {
namespace {

template <typename Choice>
using Choices = std::vector<std::pair<std::string_view, Choice>>;

/// The help starts with the choices.
template <typename Choice, typename Target>
Flag choice_flag(char letter, std::string_view name, std::string_view value_name,
                 std::string_view help, const Choices<Choice>& choices, Target& target) {
  std::string listed;
  for (const auto& choice : choices) {
    listed += listed.empty() ? "" : (&choice == &choices.back() ? " or " : ", ");
    listed += choice.first;
  }
  return {letter, name, value_name, listed + std::string(help),
          [choices, listed, &target](const std::string& value) {
            for (const auto& [word, choice] : choices) {
              if (equals_ignoring_case(value, word)) {
                target = choice;
                return;
              }
            }
            throw std::invalid_argument(listed);
          }};
}

/// K, M and G are powers of `kilo`, unless that is zero. "iB" or "B" may follow them.
std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most,
                          std::uint64_t kilo = 0) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  std::string_view suffix{end, text.data() + text.size()};
  bool valid = error == std::errc{};
  if (valid && !suffix.empty()) {
    const std::size_t power = std::string_view("kmg").find(static_cast<char>(suffix[0] | 0x20)) + 1;
    suffix.remove_prefix(1);
    valid =
        kilo > 0 && power > 0 &&
        (suffix.empty() || equals_ignoring_case(suffix, "b") || equals_ignoring_case(suffix, "ib"));
    for (std::size_t step = 0; valid && step < power; ++step) {
      valid = !__builtin_mul_overflow(count, kilo, &count);
    }
  }
  if (!valid || count < least || count > most) {
    throw std::invalid_argument(fmt::format("a whole number from {} to {}{}", least, most,
                                            kilo > 0 ? ", perhaps with K, M or G" : ""));
  }
  return count;
}

Choices<FileFormat> input_formats() {
  return {{"jsonl", FileFormat::JsonLines}, {"json", FileFormat::Json},
          {"csv", FileFormat::Csv},         {"tsv", FileFormat::Tsv},
          {"lines", FileFormat::Lines},     {"parquet", FileFormat::Parquet},
          {"arrow", FileFormat::Arrow}};
}

char parse_separator(const std::string& text) {
  const Choices<char> named{{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                            {"\\t", '\t'},  {"bar", '|'},       {"space", ' '}};
  for (const auto& [name, separator] : named) {
    if (text == name) {
      return separator;
    }
  }
  if (text.size() != 1 || text == "\"" || is_line_end(text[0]) || (text[0] & 0x80) != 0) {
    throw std::invalid_argument("one ASCII character, or comma, semicolon, tab, bar or space");
  }
  return text[0];
}

Flag decimal_flag(std::string_view name, std::optional<DecimalMark>& style) {
  const Choices<DecimalMark> marks{{"point", DecimalMark::Point}, {"comma", DecimalMark::Comma}};
  return choice_flag(0, name, "MARK", ": 1,250.5 or 1.250,5", marks, style);
}

Flag separator_flag(std::string_view name, std::optional<char>& separator) {
  return {0, name, "CHAR", "What separates the cells: one character, or the word tab",
          [&](const std::string& value) { separator = parse_separator(value); }};
}

/// Splits NAME=REST.
std::pair<std::string, std::string> parse_pair(const std::string& text, const char* form) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos) {
    throw std::invalid_argument(form);
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

Flag list_flag(std::string_view name, std::string_view value_name, const std::string& help,
               std::vector<std::string>& list) {
  return {0, name, value_name, help + "; may be repeated",
          [&](const std::string& value) { list.push_back(value); }};
}

void add_group(Flags& flags, std::string_view group, Flags members) {
  for (Flag& flag : members) {
    flag.group = group;
    flags.push_back(std::move(flag));
  }
}

}  // namespace

std::string_view input_format_name(FileFormat format) {
  const Choices<FileFormat> formats = input_formats();
  return std::ranges::find(formats, format, &Choices<FileFormat>::value_type::second)->first;
}

Flag switch_flag(char letter, std::string_view name, std::string help, bool& target) {
  return {letter, name, "", std::move(help), [&](const std::string&) { target = true; }};
}

Flag text_flag(char letter, std::string_view name, std::string_view value_name, std::string help,
               std::string& target) {
  return {letter, name, value_name, std::move(help),
          [&](const std::string& value) { target = value; }};
}

Flag file_flag(std::string& path) {
  return text_flag('f', "file", "FILE", "Read the source from a file", path);
}

Flag dialect_flag(Dialect& dialect) {
  Choices<Dialect> choices;
  for (const Dialect known : dialects()) {
    choices.emplace_back(dialect_name(known), known);
  }
  return choice_flag('d', "dialect", "NAME", "; the first by default", choices, dialect);
}

Flag quiet_flag() {
  return {0, "quiet", "", "Show no warnings", [](const std::string&) { hide_warnings(); }};
}

Flag threads_flag(RunSettings& settings) {
  constexpr std::uint64_t kMostThreads = 1024;
  return {
      't', "threads", "N", "The default, 0, uses all cores. The output keeps its order",
      [&](const std::string& value) { settings.threads = parse_count(value, 0, kMostThreads); }};
}

Flag port_flag(std::optional<std::uint16_t>& port) {
  return {'p', "port", "N", "4195 by default, if that is free; 0 for any free port",
          [&](const std::string& value) { port = parse_count(value, 0, UINT16_MAX); }};
}

void add_language_flags(Flags& flags, Options& options) {
  flags.push_back(dialect_flag(options.dialect));
  flags.push_back(switch_flag(0, "lenient",
                              "Follow the Go engine where it differs from Bloblang's manual",
                              options.lenient));
  flags.push_back({0, "param", "NAME=VALUE", "The text for FME's $(NAME); may be repeated",
                   [&](const std::string& value) {
                     auto [name, text] = parse_pair(value, "NAME=VALUE");
                     options.parameters[name] = std::move(text);
                   }});
  flags.push_back(switch_flag(0, "template",
                              "The source is text with expressions in it, such as ${! this.id }",
                              options.is_template));
}

void add_mapping_flags(Flags& flags, Options& options, RunSettings* job) {
  Flags members{
      switch_flag(0, "mutate", "root starts as the row", options.mutate),
      {0, "root", "FILE", "root starts as the JSON document in this file",
       [&](const std::string& path) {
         options.root = read_text_file(path, options.limits.row_bytes);
         if (options.root.empty()) {
           throw std::invalid_argument("a file that holds a JSON document");
         }
       }},
      {0, "meta", "NAME=VALUE", "Text that each row has as @NAME; may be repeated",
       [&](const std::string& value) {
         auto [name, text] = parse_pair(value, "NAME=VALUE");
         options.metadata[name] = std::move(text);
       }},
      switch_flag(0, "with-meta", R"(Write each result as {"content":...,"metadata":...})",
                  options.with_metadata)};
  if (job != nullptr) {
    members.push_back({0, "earlier-error", "TEXT",
                       "What error() gives, as if each row had failed before",
                       [job](const std::string& value) { job->earlier_error = value; }});
  }
  add_group(flags, "Bloblang's mappings", std::move(members));
}

void add_limit_flags(Flags& flags, Limits& limits) {
  constexpr std::uint64_t kMostLevels = 1'000'000;  // Each reserves stack in every thread.
  constexpr std::uint64_t kMost = std::uint64_t{1} << 62;
  const auto size = [](std::string_view name, std::string_view help, std::size_t& limit) {
    return Flag{0, name, "SIZE", fmt::format("{} ({}M)", help, limit >> 20),
                [&limit](const std::string& value) { limit = parse_count(value, 1, kMost, 1024); }};
  };
  const auto count = [](std::string_view name, std::string_view help, auto& limit,
                        std::uint64_t most) {
    return Flag{
        0, name, "N", fmt::format("{} ({})", help, limit),
        [&limit, most](const std::string& value) { limit = parse_count(value, 1, most, 1000); }};
  };
  add_group(flags, "Limits (K, M or G may follow a number)",
            {size("max-source-bytes", "Source, with its imports", limits.source_bytes),
             count("max-nesting", "Depth of source and documents", limits.nesting, kMostLevels),
             count("max-apply-depth", "Depth of maps that apply maps", limits.apply_depth, kMost),
             size("max-row-bytes", "One input row", limits.row_bytes),
             size("max-memory-bytes", "Memory for evaluating one row", limits.memory_bytes),
             count("max-steps", "Loop turns and calls for one row", limits.steps, kMost)});
}

void add_input_flags(Flags& flags, ReadOptions& read) {
  constexpr std::uint64_t kMostSkippedLines = 100'000;
  const Choices<Quoting> escapes{{"doubled", Quoting::Doubled}, {"backslash", Quoting::Backslash}};
  add_group(
      flags, "Input (guessed unless given)",
      {choice_flag(0, "from", "FORMAT", "", input_formats(), read.format),
       text_flag(0, "encoding", "NAME", "The text's encoding: any name that `iconv -l` lists",
                 read.encoding),
       text_flag(0, "rows-at", "PATH",
                 "The rows are the array at this dotted path of a JSON document", read.rows_at),
       separator_flag("separator", read.separator),
       decimal_flag("decimal", read.decimal),
       choice_flag(0, "quotes", "ESCAPE", ": how a quote is written inside quotes", escapes,
                   read.quoting),
       {0, "no-quotes", "", "A quote is an ordinary character",
        [&](const std::string&) { read.quoting = Quoting::None; }},
       list_flag("text", "COLUMN", "Read every cell of this column as text", read.text_columns),
       list_flag("null", "TEXT", "A cell that means null, such as NA", read.null_cells),
       switch_flag(0, "comments", "Every line that starts with # is a comment", read.has_comments),
       {0, "skip-lines", "N", "How many lines stand above the header",
        [&](const std::string& value) {
          read.skip_lines = parse_count(value, 0, kMostSkippedLines);
        }},
       {0, "no-header", "", "The columns have no names: call them col1, col2, ...",
        [&](const std::string&) { read.has_header = false; }}});
}

void add_row_flags(Flags& flags, JobFlags& job) {
  RunSettings& settings = job.settings;
  add_group(
      flags, "Rows (all but --each write the rows themselves, in the input's format)",
      {{0, "set", "NAME=EXPRESSION", "Set a field, which later expressions see; may be repeated",
        [&](const std::string& value) {
          auto [name, source] = parse_pair(value, "NAME=EXPRESSION");
          if (source.starts_with('=') || trim(name).empty()) {
            throw std::invalid_argument("NAME=EXPRESSION");
          }
          settings.set.push_back({std::string{trim(name)}, std::move(source)});
        }},
       list_flag("where", "EXPRESSION", "Then keep the rows for which it is true", settings.where),
       list_flag("drop", "NAME", "Then remove a field", settings.drop),
       {0, "as", "NAME", "Set the field NAME to the expression's result",
        [&](const std::string& value) { job.as_names.push_back(value); }},
       switch_flag(0, "filter", "Keep the rows whose result is true", job.filters),
       switch_flag(0, "each", "Write each item of an array result as a row", settings.each)});
}

void add_output_flags(Flags& flags, RunSettings& settings) {
  const Choices<FileFormat> formats{{"jsonl", FileFormat::JsonLines},
                                    {"csv", FileFormat::Csv},
                                    {"tsv", FileFormat::Tsv},
                                    {"parquet", FileFormat::Parquet},
                                    {"arrow", FileFormat::Arrow}};
  const Choices<OnFailedRow> actions{
      {"skip", OnFailedRow::Skip}, {"null", OnFailedRow::Null}, {"stop", OnFailedRow::Stop}};
  WriteOptions& write = settings.write;
  add_group(
      flags, "Output",
      {choice_flag(0, "to", "FORMAT", "", formats, write.format),
       separator_flag("output-separator", write.separator),
       decimal_flag("output-decimal", write.decimal),
       switch_flag('r', "raw-output", "Print text results without quotes", write.raw_text),
       text_flag('o', "output", "FILE",
                 "Write this file, whole or not at all; .gz and .zst compress it", settings.output),
       choice_flag(0, "on-error", "ACTION", " at a failed row; skip by default", actions,
                   settings.on_error),
       text_flag(0, "rejects", "FILE", "Write the failed rows to this file, as they were read",
                 settings.rejects),
       {0, "no-formula-guard", "",
        "Put no apostrophe before a cell's text that begins with =, +, - or @",
        [&](const std::string&) { write.guards_formulas = false; }}});
}

Flags run_flags(JobFlags& job, Options& options) {
  Flags flags{file_flag(job.file)};
  add_language_flags(flags, options);
  flags.push_back(threads_flag(job.settings));
  flags.push_back(quiet_flag());
  add_row_flags(flags, job);
  add_mapping_flags(flags, options, &job.settings);
  add_input_flags(flags, job.settings.read);
  add_output_flags(flags, job.settings);
  add_limit_flags(flags, options.limits);
  return flags;
}

}  // namespace reckon::cli
