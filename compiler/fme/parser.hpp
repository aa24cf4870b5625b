// Reads an FME expression. There is no separate lexer, because what a character means depends on
// where it stands: in an expression, in an attribute's name, or in text.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "fme/operators.hpp"
#include "library/fme/arguments.hpp"
#include "tree/builder.hpp"
#include "tree/cursor.hpp"

namespace reckon::detail::fme {

/// The name in the `@name(` that `text` starts with. Empty if it starts otherwise.
std::string_view called_name(std::string_view text) noexcept;

/// The `feature[-1].name` that `text` starts with. Empty if it starts otherwise.
std::string_view adjacent_name(std::string_view text) noexcept;

/// This function is not in the table of builtins, since its example would need Options::target.
constexpr std::string_view kCurrentAttribute = "CurrentAttribute";

/// Why reckon lacks a function that FME has. Empty for any other name.
std::string missing_function_message(std::string_view name);

class Parser {
 public:
  Parser(Compilation& compilation, SourceFile file)
      : compilation_(compilation), cursor_(compilation, file), build_(compilation) {}

  Node* parse_program();
  Node* parse_template();

 private:
  // Operators and literals, in parser.cpp. Each starts at its first character, and stops behind
  // its last.
  Node* parse_expression();
  Node* parse_conditional(Node* condition, std::uint32_t begin);
  Node* parse_operators(int lowest_level);
  Node* parse_prefixed();
  Node* parse_primary();
  Node* parse_number();
  Node* parse_word();
  /// What to add to an error that a value of FME's text editor would cause.
  std::string_view template_advice() const noexcept;
  void warn_of_date_parts(const Operator& sign, const Node& left, const Node& right, Range range);
  /// How many spaces come next.
  std::size_t spaces_ahead() const noexcept;
  void skip_spaces() noexcept { cursor_.take_while(is_space); }
  /// Skips spaces, and fails with advice unless `closer` follows. '\0' stands for the end.
  void close(char closer, std::uint32_t opened_at);

  // Calls, in calls.cpp. The cursor is at the opening bracket.
  Node* parse_call(std::string_view name, std::uint32_t begin);
  Node* parse_function_call(std::string_view name, std::uint32_t begin);
  void parse_arguments(const Definition* definition);
  Argument parse_argument(const Definition* definition, std::size_t position,
                          std::uint32_t opened_at);
  Node* parse_quoted_expression();
  void refuse_comma_in_repetition(std::string_view pattern);
  bool accept_last_word(std::string_view word);
  Node* compile_call(const Definition& definition, std::span<Argument> arguments, Range range);
  Node* null_on_error(Node* node);
  [[noreturn]] void refuse_function(std::string_view name, Range range) const;

  // Attributes, in attributes.cpp.
  Node* parse_attribute(std::uint32_t begin);
  Node* parse_computed_attribute(std::uint32_t begin, std::uint32_t opened_at);
  Node* parse_current_attribute(std::uint32_t begin);
  Node* parse_bare_adjacent_attribute();
  /// The name may begin with the place of an adjacent row.
  Node* read_named(std::string_view name, Range range);
  Node* read_attribute(std::string_view name, Range range);
  void finish_adjacent_inputs();

  // Text, in text.cpp.
  /// What encloses a text, and so says where it ends.
  enum class Enclosure : std::uint8_t { Braces, Quotes, Argument, QuotedArgument, Name, Template };
  Node* parse_quoted(Enclosure enclosure);
  Node* parse_text_argument(ArgumentForm form, std::uint32_t opened_at);
  /// Adds the literals and calls to arguments_, and stops at the closing character.
  void parse_parts(Enclosure enclosure, std::uint32_t opened_at);
  /// Takes the parts from `first` on out of arguments_.
  Node* join_parts(std::size_t first, bool takes_null_as_empty, Range range);
  Node* as_template_text(Node* node);
  bool is_attribute(const Node& node) const noexcept;
  bool is_at_call_in_text();
  void warn_of_adjacent_row_in_text();

  Compilation& compilation_;
  Cursor cursor_;
  Builder build_;
  // The lists that are being read, the innermost last, so that each needs no vector of its own.
  std::vector<Node*> arms_;
  std::vector<Argument> arguments_;
  std::optional<Range> first_caret_;
  const Node* last_string_call_ = nullptr;
  Range last_quoted_text_;
  bool works_on_bits_ = false;
  /// Only the innermost call adds advice to an error.
  bool has_call_failed_ = false;
  /// Whether the cursor is in a template's text, and not in an expression inside it.
  bool is_in_template_ = false;

  struct AdjacentInput {
    std::uint32_t slot;
    int row_offset;
    std::string_view name;  // Without the row's place.
  };
  std::vector<AdjacentInput> adjacent_inputs_;
};

}  // namespace reckon::detail::fme
