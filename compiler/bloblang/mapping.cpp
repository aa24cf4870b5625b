// Parses Bloblang's statements, maps and imports.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <set>

#include "bloblang/bloblang.hpp"
#include "bloblang/expressions.hpp"
#include "bloblang/hosting.hpp"
#include "bloblang/mistakes.hpp"
#include "library/files.hpp"
#include "value/paths.hpp"

namespace reckon::detail::bloblang {
namespace {

/// What the files of one program share.
struct Unit {
  explicit Unit(Compilation& current)
      : compilation(current), builder(current), given_root(bloblang::given_root(current.code)) {}

  Compilation& compilation;
  Builder builder;
  Value given_root;
  std::vector<NameUse> map_uses;
  std::set<std::string_view> map_names;
  std::vector<std::string> open_files;
  std::set<std::string> imported_files;
};

RoutineTree parse_file(Unit& unit, SourceFile file);

/// One name for a file, however a path spells it.
std::string identity_of(const std::string& path) {
  const auto release = [](char* text) { std::free(text); };
  const std::unique_ptr<char, decltype(release)> resolved{realpath(path.c_str(), nullptr), release};
  return resolved ? resolved.get() : path;
}

/// Parses the statements of the program, or of one map.
class RoutineParser {
 public:
  RoutineParser(Unit& unit, Lexer& lexer, bool is_map)
      : unit_(unit),
        compilation_(unit.compilation),
        build_(unit.builder),
        lexer_(lexer),
        expressions_(compilation_, build_, lexer, scope_, unit.map_uses) {
    scope_.root = build_.new_variable();
    scope_.is_map = is_map;
    if (is_map) {
      scope_.names.self.variable = build_.new_variable();
      scope_.names.self.variable->may_be_absent = true;
      scope_.names.outer_self = scope_.names.self;
    }
  }

  RoutineTree parse_program();

 private:
  struct Block {
    std::vector<Node*> statements;
    bool sets_root = false;  // On every way through it.
  };

  bool at_directive(std::string_view word, bool takes_name) const;
  bool accept_if();
  void start_root(Block& block, Range range);
  void assign(Block& block, std::span<const std::string_view> path, Node* value, Range range);
  void parse_statements(Block& block, bool is_outermost);
  Block parse_braced(std::uint32_t opened_at);
  void parse_statement(Block& block, bool is_outermost);
  Node* parse_value();
  Node* parse_let();
  Node* parse_meta(std::uint32_t begin);
  void parse_assignment(Block& block);
  Node* sparing_items(Node* value, Range range);
  void parse_if(Block& block, std::uint32_t begin);
  void parse_map();
  std::optional<RoutineTree> parse_other_file(bool once);
  RoutineTree finish(Block block);
  RoutineTree finish_with(std::span<Node* const> statements, Node* result, bool is_set,
                          Range range);
  void check_variables() const;

  Unit& unit_;
  Compilation& compilation_;
  Builder& build_;
  Lexer& lexer_;
  RoutineScope scope_;
  ExpressionParser expressions_;
};

/// A keyword is also a valid field name, so only what follows it tells which it is.
bool RoutineParser::at_directive(std::string_view word, bool takes_name) const {
  Lexer ahead = lexer_;
  if (!ahead.accept_word(word)) {
    return false;
  }
  ahead.skip_spaces();
  return ahead.peek() == '"' || (takes_name && is_name_byte(ahead.peek()));
}

/// Takes an `if`, unless that is the name of the field that the line assigns to.
bool RoutineParser::accept_if() {
  Lexer ahead = lexer_;
  if (!ahead.accept_word("if") || ahead.peek() == '.') {
    return false;
  }
  ahead.skip_spaces();
  return !ahead.at_assignment() && lexer_.accept_word("if");
}

RoutineTree RoutineParser::parse_program() {
  if (compilation_.options.is_template) {
    Node* text = parse_template(compilation_, build_, lexer_, expressions_);
    return finish_with({}, text, true, text->range);
  }
  lexer_.skip_blanks();
  const std::uint32_t begin = lexer_.here();
  Block block;
  std::optional<RoutineTree> whole;
  if (at_directive("from", false)) {
    whole = parse_other_file(false);
  } else if (at_directive("import", false) || at_directive("map", true) ||
             lexer_.has_assignment()) {
    start_root(block, lexer_.since(begin));
    parse_statements(block, true);
  } else {
    start_root(block, lexer_.since(begin));
    Node* value = expressions_.parse();
    if (block.statements.empty()) {
      whole = finish_with({}, value, !value->may_be_absent, lexer_.since(begin));
    } else {
      assign(block, {}, value, lexer_.since(begin));
      whole = finish(block);
    }
  }
  lexer_.skip_blanks();
  if (!lexer_.at_end()) {
    expressions_.fail_after_expression(whole ? "an operator or the end" : "a statement");
  }
  return whole ? *whole : finish(std::move(block));
}

/// Assigns the document that the options have `root` start as, if any.
void RoutineParser::start_root(Block& block, Range range) {
  const bool mutates = compilation_.options.mutate;
  if (mutates || !unit_.given_root.is_absent()) {
    Node* given = build_.call_internal("_given_root", {}, range);
    Node* usual = mutates ? build_.input({}, range) : build_.constant(unit_.given_root, range);
    assign(block, {}, build_.or_else(given, usual), range);
  }
}

void RoutineParser::assign(Block& block, std::span<const std::string_view> path, Node* value,
                           Range range) {
  block.statements.push_back(build_.store_path(scope_.root, path, value, range));
  block.sets_root |= !value->may_be_absent;
  ++scope_.root_assignments;
}

void RoutineParser::parse_statements(Block& block, bool is_outermost) {
  lexer_.skip_blanks();
  while (!lexer_.at_end() && lexer_.peek() != '}') {
    parse_statement(block, is_outermost);
    if (!lexer_.skip_blanks() && !lexer_.at_end() && lexer_.peek() != '}') {
      expressions_.fail_after_expression("the end of the line");
    }
  }
}

RoutineParser::Block RoutineParser::parse_braced(std::uint32_t opened_at) {
  const Compilation::Nesting nesting{compilation_, {opened_at, opened_at + 1}};
  Block block;
  parse_statements(block, false);
  lexer_.expect_closing('}', opened_at);
  return block;
}

void RoutineParser::parse_statement(Block& block, bool is_outermost) {
  const std::uint32_t begin = lexer_.here();
  explain_statement_start(compilation_, lexer_);
  const bool is_map = at_directive("map", true);
  if (is_map || at_directive("import", false)) {
    if (!is_outermost) {
      compilation_.fail({begin, begin + 1}, "`map` and `import` belong at the top level");
    }
    is_map ? parse_map() : void(parse_other_file(true));
  } else if (at_directive("let", true)) {
    block.statements.push_back(parse_let());
  } else if (!lexer_.rest().starts_with("meta.") && lexer_.accept_word("meta")) {
    block.statements.push_back(parse_meta(begin));
  } else if (accept_if()) {
    parse_if(block, begin);
  } else {
    parse_assignment(block);
  }
}

/// The `=` and what follows it.
Node* RoutineParser::parse_value() {
  explain_after_target(compilation_, lexer_);
  lexer_.skip_spaces();
  if (!lexer_.at_assignment()) {
    lexer_.fail_expected("`=`, since each line of a mapping assigns, as in `root = ...`");
  }
  lexer_.advance();
  lexer_.skip_blanks();
  return expressions_.parse();
}

Node* RoutineParser::parse_let() {
  lexer_.take_name();
  lexer_.skip_spaces();
  LetVariable& let = expressions_.let_variable(lexer_.take_key());
  Node* value = parse_value();
  let.is_assigned = true;
  return build_.store(let.variable, value);
}

Node* RoutineParser::parse_meta(std::uint32_t begin) {
  if (scope_.is_map) {
    compilation_.fail(lexer_.since(begin), "a map cannot set metadata");
  }
  lexer_.skip_spaces();
  if (lexer_.peek() == '=') {
    Node* value = parse_value();
    return build_.discard(
        build_.call_internal("_replace_metadata", {{value}}, lexer_.since(begin)));
  }
  const std::string_view name = lexer_.take_key();
  Node* key = build_.constant(name, lexer_.since(begin));
  Node* value = parse_value();
  return build_.discard(
      build_.call_internal("_set_metadata", {{key}, {value}}, lexer_.since(begin)));
}

void RoutineParser::parse_assignment(Block& block) {
  const std::uint32_t begin = lexer_.here();
  if (!is_name_byte(lexer_.peek()) && lexer_.peek() != '"') {
    expressions_.fail_after_expression("a statement, such as `root = ...`");
  }
  std::vector<std::string_view> path;
  if (!lexer_.accept_word("root")) {
    path.push_back(lexer_.take_key());
  }
  if (lexer_.file().text.substr(begin - lexer_.file().base, lexer_.here() - begin) == "this") {
    compilation_.warn(lexer_.since(begin),
                      "this sets a field named `this`; write `root` to assign, or `==` to compare");
  }
  while (lexer_.peek(1) != '(' && lexer_.accept('.')) {
    path.push_back(lexer_.take_key());
  }
  const Range range = lexer_.since(begin);
  if (!path.empty() && !scope_.is_map) {
    compilation_.code.exact_keys.push_back(path.front());
  }
  Node* value = parse_value();
  if (compilation_.options.lenient && path.size() == 1 && array_index(path.front())) {
    value = sparing_items(value, range);
  }
  assign(block, path, value, range);
}

/// The Go engine does not remove an item where `root` itself is the array, and says nothing.
Node* RoutineParser::sparing_items(Node* value, Range range) {
  Variable* given = build_.new_variable();
  const std::array arms{
      build_.call_internal("_deletes_item",
                           {{build_.local(given, range)}, {build_.root(scope_.root, range)}},
                           range),
      build_.constant(Value::absent(), range), build_.local(given, range)};
  Node* spared =
      build_.bind(given, value, build_.conditional(UnaryRule::Boolean, arms, range), range);
  spared->may_be_absent = value->may_be_absent;  // Where `root` is an array, it is set already.
  return spared;
}

void RoutineParser::parse_if(Block& block, std::uint32_t begin) {
  std::vector<Node*> arms;
  bool sets_root = true;
  const auto add_arm = [&](const Block& arm) {
    arms.push_back(build_.sequence(arm.statements, build_.constant(nullptr, lexer_.since(begin))));
    sets_root &= arm.sets_root;
  };
  bool has_else = false;
  do {
    lexer_.skip_blanks();
    arms.push_back(expressions_.parse());
    add_arm(parse_braced(expressions_.open_block()));
    has_else = expressions_.accept_else();
  } while (has_else && lexer_.accept_word("if"));
  add_arm(has_else ? parse_braced(expressions_.open_block()) : Block{});
  block.statements.push_back(
      build_.discard(build_.conditional(UnaryRule::Boolean, arms, lexer_.since(begin))));
  block.sets_root |= sets_root;
}

void RoutineParser::parse_map() {
  lexer_.take_name();
  lexer_.skip_spaces();
  const std::uint32_t begin = lexer_.here();
  const std::string_view name = lexer_.take_key();
  explain_after_target(compilation_, lexer_);
  if (!unit_.map_names.insert(name).second) {
    compilation_.fail(lexer_.since(begin), fmt::format("there is a map named `{}` already", name));
  }
  RoutineParser map{unit_, lexer_, true};
  RoutineTree tree = map.finish(map.parse_braced(expressions_.open_block()));
  tree.name = name;
  compilation_.maps.push_back(tree);
}

/// At `import` or `from`. Empty if the file is wanted only once, and has been read.
std::optional<RoutineTree> RoutineParser::parse_other_file(bool once) {
  const std::uint32_t begin = lexer_.here();
  lexer_.take_name();
  lexer_.skip_spaces();
  const std::string path = path_beside(lexer_.file().name, lexer_.take_string());
  const Range range = lexer_.since(begin);
  if (compilation_.is_inner) {
    compilation_.fail(range, "another file is not available inside bloblang()");
  }
  if (!compilation_.options.allow_files) {
    compilation_.fail(range,
                      "this reads a file, which the host has not allowed (the option allow_files)");
  }
  const Compilation::Nesting nesting{compilation_, range};
  std::vector<std::string>& open = unit_.open_files;
  if (open.empty()) {
    open.push_back(identity_of(compilation_.options.source_name));
  }
  const std::string identity = identity_of(path);
  if (std::find(open.begin(), open.end(), identity) != open.end()) {
    compilation_.fail(range, fmt::format("`{}` imports itself", path));
  }
  if (!unit_.imported_files.insert(identity).second && once) {
    return std::nullopt;
  }
  std::string text;
  if (const std::error_code problem =
          read_file(path, compilation_.options.limits.source_bytes, text)) {
    compilation_.fail(range, fmt::format("cannot read `{}`: {}", path, problem.message()));
  }
  open.push_back(identity);
  const RoutineTree tree = parse_file(unit_, compilation_.add_source(path, text, range));
  open.pop_back();
  return tree;
}

RoutineTree RoutineParser::finish(Block block) {
  const Range end = lexer_.since(lexer_.here());
  const Node* last = block.statements.empty() ? nullptr : block.statements.back();
  // A lone `root = value` at the end needs no variable.
  if (last != nullptr && last->kind == NodeKind::StorePath && last->value.as_array().empty() &&
      scope_.root_assignments == 1) {
    block.statements.pop_back();
    return finish_with(block.statements, last->children[0], block.sets_root, end);
  }
  return finish_with(block.statements, build_.root(scope_.root, end), block.sets_root, end);
}

RoutineTree RoutineParser::finish_with(std::span<Node* const> statements, Node* result, bool is_set,
                                       Range range) {
  check_variables();
  if (scope_.root->is_read) {
    scope_.variables.push_back(scope_.root);
  }
  // A program that assigns nothing passes its row on, unless its result is meant for one field.
  if (!is_set && !scope_.is_map && compilation_.options.target.empty()) {
    result = build_.or_else(result, build_.input({}, range));
  }
  return {.parameter = scope_.names.self.variable,
          .variables = compilation_.arena.copy<Variable*>(scope_.variables),
          .body = build_.sequence(statements, result)};
}

/// The Go engine fails for an unknown name only where it is reached, so `lenient` only warns.
void report_unknown(Compilation& compilation, Range range, std::string_view what,
                    std::string_view name, std::span<const std::string_view> known) {
  if (!compilation.options.lenient) {
    compilation.fail_unknown(range, what, name, known);
  }
  compilation.warn(range, fmt::format("this always fails: there is no {} named `{}`", what, name));
}

void RoutineParser::check_variables() const {
  std::vector<std::string_view> known;
  std::vector<NameUse> unknown;
  for (const auto& [name, let] : scope_.lets) {
    let.is_assigned ? known.push_back(name) : unknown.push_back({name, let.first_read});
  }
  std::sort(unknown.begin(), unknown.end(), [](const NameUse& left, const NameUse& right) {
    return left.range.begin < right.range.begin;
  });
  for (const NameUse& use : unknown) {
    report_unknown(compilation_, use.range, "variable", use.name, known);
  }
}

RoutineTree parse_file(Unit& unit, SourceFile file) {
  Lexer lexer{unit.compilation, file};
  return RoutineParser{unit, lexer, false}.parse_program();
}

}  // namespace

void parse(Compilation& compilation, SourceFile source) {
  Unit unit{compilation};
  compilation.code.metadata = given_metadata(compilation.code);
  compilation.main = parse_file(unit, source);
  if (Node*& body = compilation.main.body; compilation.options.with_metadata) {
    body = unit.builder.call_internal("_with_metadata", {{body}}, body->range);
  }
  const std::vector<std::string_view> known{unit.map_names.begin(), unit.map_names.end()};
  for (const NameUse& use : unit.map_uses) {
    if (!unit.map_names.contains(use.name)) {
      report_unknown(compilation, use.range, "map", use.name, known);
    }
  }
}

}  // namespace reckon::detail::bloblang
