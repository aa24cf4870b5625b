// A value of the program, for all rows at once: the forms that it can have, and in which rows.
#pragma once

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "columns/kernels/calls.hpp"
#include "columns/plan/graph.hpp"
#include "columns/plan/shape.hpp"

namespace reckon::detail::columns {

enum Form : std::uint8_t {
  kReal,     ///< Its data is lanes.
  kInteger,  ///< Its data is lanes.
  kBool,     ///< Its data is a mask.
  kText,     ///< Its data is values, which are strings.
  kBoxed,    ///< Its data is values of any other kind.
  kRecord,   ///< An object whose keys are known. It has a symbol for each, and no data.
  kNull,
  kAbsent,
  kDeleted,
  kError,
};

/// A set of forms.
class Forms {
 public:
  constexpr Forms(std::initializer_list<Form> forms) noexcept {
    for (const Form form : forms) {
      bits_ |= 1U << form;
    }
  }

  constexpr bool has(Form form) const noexcept { return (bits_ >> form & 1U) != 0; }
  constexpr Forms with(Forms others) const noexcept { return of(bits_ | others.bits_); }
  constexpr Forms without(Forms others) const noexcept { return of(bits_ & ~others.bits_); }

  // For a range-based `for`.
  constexpr Forms begin() const noexcept { return *this; }
  static constexpr Forms end() noexcept { return {}; }
  constexpr Form operator*() const noexcept { return static_cast<Form>(std::countr_zero(bits_)); }
  constexpr void operator++() noexcept { bits_ &= bits_ - 1; }
  constexpr bool operator==(const Forms&) const = default;

 private:
  static constexpr Forms of(unsigned bits) noexcept {
    Forms forms{};
    forms.bits_ = bits;
    return forms;
  }

  unsigned bits_ = 0;
};

constexpr Forms kNumberForms{kReal, kInteger};
constexpr Forms kPresentForms{kReal, kInteger, kBool, kText, kBoxed, kRecord};
constexpr Forms kDataForms = kPresentForms.with({kNull});
constexpr Forms kGoodForms = kDataForms.with({kAbsent, kDeleted});
constexpr Forms kAllForms = kGoodForms.with({kError});

/// The kinds that a form can stand for.
constexpr Kinds kinds_of(Form form) noexcept {
  constexpr std::array<Kinds, kError + 1> kKinds{
      bit(Kind::Double),
      bit(Kind::Int),
      bit(Kind::Bool),
      bit(Kind::String),
      bit(Kind::Uint) | bit(Kind::Bytes) | bit(Kind::Timestamp) | kContainerKinds,
      bit(Kind::Object),
      bit(Kind::Null),
      bit(Kind::Absent),
      bit(Kind::Deleted),
      bit(Kind::Error)};
  return kKinds[form];
}

class Items;

struct Case {
  Rows rows = kNoRows;
  NodeId data = kNoNode;
  /// The same as values, if a node has them already. It may hold more, such as a number's digits.
  NodeId values = kNoNode;
  /// The source whose elements it has in all of its rows, if there is one.
  std::uint32_t source = kNoSource;
  /// For the arrays that a query has given, their items.
  const Items* items = nullptr;

  bool operator==(const Case&) const = default;
};

struct Symbol;

struct Record {
  struct Field {
    std::string_view key;
    /// It is data, or absent in the rows that lack the field.
    const Symbol* symbol;
  };

  auto find(std::string_view key) const noexcept {
    return std::ranges::find(fields, key, &Field::key);
  }

  std::vector<Field> fields;
  /// Whether each row has its fields in this order.
  bool is_ordered = true;
};

/// Each row that matters is in exactly one case. A row does not matter if it takes another branch,
/// or has been given up to the dispatch loop. An error has no message here; the dispatch loop
/// supplies those that are wanted.
struct Symbol {
  static Symbol of(Form form, NodeId data = kNoNode) noexcept {
    Symbol symbol;
    symbol.cases[form] = {kAllRows, data};
    return symbol;
  }
  const Case& operator[](Form form) const noexcept { return cases[form]; }
  bool has(Form form) const noexcept { return cases[form].rows != kNoRows; }
  bool has_any(Forms forms) const noexcept {
    for (const Form form : forms) {
      if (has(form)) {
        return true;
      }
    }
    return false;
  }
  /// The kinds that one of its cases can have.
  Kinds kinds_in(Form form) const noexcept {
    return !has(form) ? 0 : form == kBoxed ? boxed_kinds : kinds_of(form);
  }
  bool operator==(const Symbol&) const = default;

  std::array<Case, kError + 1> cases;
  Kinds boxed_kinds = 0;
  const Record* record = nullptr;
};

/// An entry of the stack, as the walk over the bytecode sees it. The symbol says how to compute it
/// for these arrays. The shape says what it can be for any arrays of their types, also in rows that
/// are given up.
struct Operand {
  Symbol symbol;
  const Shape* shape;
};

}  // namespace reckon::detail::columns
