#include "playground/site.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "commands/flags.hpp"
#include "playground/shell_words.hpp"
#include "playground/trial.hpp"
#include "reckon/catalog.hpp"
#include "reckon/json.hpp"

namespace reckon::cli {
namespace {

constexpr const char* kJson = "application/json";

struct PageFile {
  std::string_view name;
  std::string_view content;
};

/// The files of the folder `page`. It is a function, since a table of pointers would have to be
/// relocated at the start of every command.
std::vector<PageFile> page_files() {
  std::vector<PageFile> files;
#include "page_files.inc"
  return files;
}

const char* content_type_of(std::string_view name) {
  return name.ends_with(".js")    ? "text/javascript; charset=utf-8"
         : name.ends_with(".css") ? "text/css; charset=utf-8"
                                  : "text/html; charset=utf-8";
}

Value text_or_null(const std::optional<std::string>& text) { return text ? Value{*text} : Value{}; }

std::string builtins_json(Dialect dialect) {
  std::vector<std::string> entries;
  for (const BuiltinInfo& builtin : builtins(dialect)) {
    const std::initializer_list<Member> members{
        {"name", builtin.name},           {"family", builtin.family},
        {"signature", builtin.signature}, {"description", builtin.description},
        {"example", builtin.example},     {"result", builtin.result}};
    entries.push_back(to_json(Value::object(members)));
  }
  return fmt::format(R"("{}":[{}])", dialect_name(dialect), join(entries, ","));
}

std::string setup_json(const Opening& opening) {
  std::vector<std::string> catalog;
  for (const Dialect dialect : dialects()) {
    catalog.push_back(builtins_json(dialect));
  }
  const std::optional<FileFormat> format = opening.rows.unguessable_format;
  const std::string options = format ? fmt::format("--from {}", input_format_name(*format)) : "";
  const std::initializer_list<Member> file{
      {"name", opening.path == "-" ? Value{} : Value{opening.path}},
      {"options", options},
      {"text", opening.rows.text},
      {"is_whole", opening.rows.is_whole},
      {"was_columnar", opening.rows.was_columnar}};
  return fmt::format(R"({{"source":{},"lenient":{},"file":{},"most_bytes":{},"builtins":{{{}}}}})",
                     to_json(text_or_null(opening.source)), opening.lenient,
                     to_json(opening.path.empty() ? Value{} : Value::object(file)), kMostBodyBytes,
                     join(catalog, ","));
}

/// Without "rows", it is run on those of the opening. Throws TypeError.
Trial read_trial(Value request, const Opening& opening) {
  const std::optional<Dialect> dialect = find_dialect(request.find("dialect").as_string());
  if (!dialect) {
    throw TypeError("there is no such dialect");
  }
  Trial trial{*dialect, std::string{request.find("source").as_string()}};
  for (const Value option : request.find("options").as_array()) {
    trial.options.emplace_back(option.as_string());
  }
  const Value rows = request.find("rows");
  trial.rows = rows.is_absent() ? opening.rows.text : rows.as_string();
  return trial;
}

/// Without a file, the command reads standard input.
std::optional<std::string> command_for(const Trial& trial, const Opening& file = {}) {
  const std::string& path = file.path;
  std::vector<std::string> words{"reckon", "run"};
  if (trial.dialect != Options{}.dialect) {
    words.insert(words.end(), {"-d", std::string{dialect_name(trial.dialect)}});
  }
  // Rows that are kept would else stay in their binary format.
  if (file.rows.was_columnar) {
    words.insert(words.end(), {"--to", "jsonl"});
  }
  words.insert(words.end(), trial.options.begin(), trial.options.end());
  const bool has_path = !path.empty() && path != "-";
  if (trial.source.starts_with('-') || (has_path && path.starts_with('-'))) {
    words.emplace_back("--");
  }
  words.push_back(trial.source);
  words.insert(words.end(), has_path ? 1 : 0, path);
  return shell_line(words);
}

std::optional<std::string> command_with_rows(const Trial& trial) {
  const auto writer = shell_line(std::array<std::string, 3>{"printf", "%s", trial.rows});
  const auto reader = command_for(trial);
  return writer && reader ? std::optional{*writer + " | " + *reader} : std::nullopt;
}

HttpResponse answer_run(const Opening& opening, std::string_view body) {
  JsonParser parser{{.memory_bytes = 8 * kMostBodyBytes}};
  const Value request = parser.parse(body);
  if (request.is_error()) {
    return {400, "The request is not JSON: " + parser.error().summary()};
  }
  Trial trial;
  try {
    trial = read_trial(request, opening);
  } catch (const TypeError& error) {
    return {400, fmt::format(R"(The request needs a "dialect", a "source" and "options": {}.)",
                             error.what())};
  }
  const auto command =
      request.find("rows").is_absent() ? command_for(trial, opening) : command_for(trial);
  const auto piped = command_with_rows(trial);
  return {
      200,
      fmt::format(R"({{"command":{},"command_with_rows":{},"run":{}}})",
                  to_json(text_or_null(command)), to_json(text_or_null(piped)), run_trial(trial)),
      kJson};
}

}  // namespace

HttpResponse answer_request(const Opening& opening, const HttpRequest& request) {
  if (request.is_post && request.path == "/run") {
    return answer_run(opening, request.body);
  }
  if (!request.is_post && request.path == "/setup") {
    return {200, setup_json(opening), kJson};
  }
  const std::string_view path = request.path == "/" ? "/index.html" : request.path;
  for (const PageFile& file : page_files()) {
    if (!request.is_post && path.starts_with('/') && path.substr(1) == file.name) {
      return {200, std::string{file.content}, content_type_of(file.name)};
    }
  }
  return {404, "There is no such page.\n"};
}

}  // namespace reckon::cli
