// Builds a column from single values, from registers, and from stretches of other columns.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "columns/input/elements.hpp"
#include "columns/result/array.hpp"
#include "columns/result/growing.hpp"

namespace reckon::detail::columns {

struct TypedArray {
  Type type;
  Array array;
};

/// A type that is not named widens as values come. The type that it ends with depends neither on
/// their order, nor on how they were split among builders. Where no one type holds them, the
/// functions throw TypeError.
class ColumnBuilder {
 public:
  /// Each value must fit a named type; see result/fit.hpp.
  ColumnBuilder(const Type& type, bool is_named, std::size_t expected_rows);

  /// Copies the value. One that is not data is null.
  void append(Value value);
  void append_values(std::span<const Value> values);
  void append_nulls(std::size_t count);
  /// Copies elements of an array, which has no views and no encoding.
  void append_elements(const Type& type, const ArrowArray& array, std::size_t position,
                       std::size_t count);

  /// The same, but it may wait for the elements that follow, since one long copy is faster than
  /// many short ones. Call catch_up() before anything else is appended, and while the array lives.
  void append_elements_soon(const Type& type, const ArrowArray& array, std::size_t position,
                            std::size_t count);
  /// Also for the fields.
  void catch_up();

  /// Some rows of a block, and the mask of those that are not null, or null if none is.
  struct Stretch {
    const Word* valid;
    std::size_t begin;
    std::size_t count;
  };
  // These take registers, which have the type that the builder was made with.
  void append_lanes(Stretch rows, const Word* lanes);
  void append_bits(Stretch rows, const Word* bits);
  void append_texts(Stretch rows, const Value* texts);
  /// The lists point to lanes of their items' type, in place of values. A null is an empty one.
  void append_lane_lists(Stretch rows, const Value* lists);
  /// Adds rows to a struct. The same number must then be added to each field that has any values.
  void begin_fields(Stretch rows);
  /// One of the fields that the builder was made with, with its rows up to the last `pending`.
  ColumnBuilder& field_at(std::size_t index, std::size_t pending);

  TypedArray finish() &&;

 private:
  ColumnBuilder(const ColumnBuilder& parent, std::string path);

  std::size_t size() const noexcept { return validity_.size(); }
  void take_type(const Type& type);
  ColumnBuilder& add_child(std::string_view name, std::string path);
  ColumnBuilder& field(std::string_view name);
  void pad_to(std::size_t rows) { append_nulls(rows - size()); }
  void append_placeholders(std::size_t count);

  bool holds(Value value) const noexcept;
  /// Takes a type that also holds the value.
  void widen_for(Value value);
  void convert_to_floats() noexcept;

  /// Makes room for more bytes of text, of which `rows` more rows are known.
  char* room_for_text(std::size_t bytes, std::size_t rows);
  /// Of a list. The first rows tell how many items all will have, so that those are seldom moved.
  void expect_items(std::size_t rows, std::size_t items);
  void expect_rows(std::size_t rows);
  /// Adds offsets for the caller to fill, the last of which is `last`.
  char* room_for_ends(std::size_t count, std::size_t last);
  void append_end(std::size_t end);
  void append_ends(std::span<const Value> values, std::size_t start, std::size_t total);
  std::size_t append_alike(std::span<const Value> values);
  void append_arrays(std::span<const Value> arrays);
  void append_shifted_ends(const ArrowArray& array, std::size_t width, std::size_t position,
                           std::size_t count, Extent whole, std::size_t start);
  void append_members(std::span<const Member> members);
  void append_entries(std::span<const Member> members);
  void append_one_by_one(const Type& type, const ArrowArray& array, std::size_t position,
                         std::size_t count);
  std::size_t end_of(std::size_t row) const noexcept;
  /// Notes whether the text of the last `rows` rows is bad, while it is still in the cache.
  void check_text(std::string_view text, std::size_t rows) noexcept;
  void repair_text();
  [[noreturn]] void refuse(std::string_view problem) const;

  Type type_;  // Without its children.
  bool is_named_;
  std::size_t expected_rows_;
  Kind lane_kind_ = Kind::Null;  // That of the type that it was made with.
  struct Waiting {
    const Type* type = nullptr;
    const ArrowArray* array = nullptr;
    std::size_t position = 0;
    std::size_t count = 0;
  } waiting_;
  GrowingBits validity_;
  GrowingBits bools_;
  GrowingBytes elements_;  // Or offsets.
  GrowingBytes text_;
  bool has_bad_text_ = false;
  std::vector<Value> items_;  // Only a buffer for append_arrays().
  /// A field lags behind while the rows lack it.
  std::vector<ColumnBuilder> children_;
  std::map<std::string, std::size_t, std::less<>> field_indexes_;
  std::size_t most_members_ = 0;
  std::size_t depth_ = 0;
  std::string path_;  // For messages.
};

/// Throws the TypeError for a result that is nested deeper than a column can be.
[[noreturn]] void refuse_depth();

}  // namespace reckon::detail::columns
