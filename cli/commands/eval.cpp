#include <algorithm>

#include "commands/flags.hpp"
#include "reckon/internal/dialect.hpp"
#include "support/library.hpp"

namespace reckon::cli {
namespace {

/// A row that is put together from NAME=VALUE arguments.
struct Field {
  std::string name;
  std::string json;  ///< Empty for an object of `members`.
  std::vector<Field> members;

  Field& member(std::string_view key) {
    const auto found = std::ranges::find(members, key, &Field::name);
    return found != members.end() ? *found : members.emplace_back(Field{std::string(key)});
  }

  void append_to(std::string& out) const {
    if (!json.empty()) {
      out += json;
      return;
    }
    out += '{';
    for (const Field& field : members) {
      out += &field == members.data() ? "" : ",";
      out += to_json(field.name) + ":";
      field.append_to(out);
    }
    out += '}';
  }
};

std::string value_as_json(std::string_view text, const Limits& limits) {
  JsonParser parser{limits};
  // JSON that is past a limit is still JSON, and the evaluation refuses it as such.
  const bool is_json = !parser.parse(text).is_error() || parser.error().kind == ErrorKind::Limit;
  std::string json = is_json ? std::string(text) : to_json(text);
  std::ranges::replace_if(json, is_line_end, ' ');
  return json;
}

std::string build_row(Operands assignments, const Options& options) {
  Field row;
  for (const std::string_view assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == 0 || equals == std::string_view::npos) {
      throw_usage("expected NAME=VALUE, not " + quote(assignment) +
                  "; an expression with spaces needs quotes, and `reckon run` reads files");
    }
    const std::string_view name = assignment.substr(0, equals);
    if (static_cast<std::size_t>(std::ranges::count(name, '.')) >= options.limits.nesting) {
      throw_usage(quote(name) + " is nested deeper than the limit; --max-nesting raises it");
    }
    Field* field = &row;
    std::string_view rest = name;
    while (!detail::traits_of(options.dialect).has_flat_names &&
           rest.find('.') != std::string_view::npos && field->json.empty()) {
      field = &field->member(rest.substr(0, rest.find('.')));
      rest.remove_prefix(field->name.size() + 1);
    }
    if (!field->json.empty() || !field->member(rest).members.empty()) {
      throw_usage(quote(name) + " clashes with a name before it");
    }
    field->member(rest).json = value_as_json(assignment.substr(equals + 1), options.limits);
  }
  std::string json;
  row.append_to(json);
  return json;
}

class Eval final : public Command {
 public:
  Flags flags() override {
    Flags flags{file_flag(job_.file)};
    add_language_flags(flags, options);
    flags.push_back(quiet_flag());
    add_row_flags(flags, job_);
    add_mapping_flags(flags, options, &job_.settings);
    add_output_flags(flags, job_.settings);
    add_limit_flags(flags, options.limits);
    return flags;
  }

  ExitStatus run(Operands operands) override {
    job_.take_expression(operands, options);
    job_.settings.text = {.content = build_row(operands, options)};
    job_.settings.read.format = FileFormat::JsonLines;
    job_.settings.threads = 1;
    return run_and_report(job_.settings);
  }

 private:
  JobFlags job_;
};

}  // namespace

CommandInfo eval_command() {
  return {"eval", "(EXPRESSION | -f FILE) [NAME=VALUE...]",
          "Evaluate an expression once; each VALUE is JSON, or else text", R"(
  reckon eval 'price * qty' price=9.5 qty=3
  reckon eval -r 'customer.name.uppercase()' customer.name=Ada
  reckon eval -d formula 'a * exp(-x^2 / 2)' a=2 x=0.5
  reckon eval -d fme '2 ** 10'
  reckon eval -d blizzard -f program.bzz
)",
          [] { return std::make_unique<Eval>(); }};
}

}  // namespace reckon::cli
