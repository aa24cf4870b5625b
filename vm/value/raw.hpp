// Unchecked access to a Value's two words, and what each kind keeps in them.
//
//   kind            payload                     head, above the kind's byte
//   Bool, Int       the number                  nothing
//   Uint            the number                  kFlag: made by a conversion to uint64
//   Double          its bits                    the address of its spelling, or 0
//   String, Bytes   address                     size in the upper half
//   Array, Object   address                     size; kFlag: a Room stands before the elements
//   Timestamp       seconds (48), zone (16)     UTC offset (24), nanoseconds in the upper half
//   Error           address of a Fault          nothing
//
// A cell of a table has more in its head. See value/cell.hpp.
#pragma once

#include <bit>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "reckon/value.hpp"

namespace reckon::detail {

static_assert(sizeof(Value) == 16 && std::is_trivially_copyable_v<Value>);
static_assert(sizeof(void*) == 8, "reckon needs a 64-bit machine");

/// What a table's cell remembers, if its value is null, a bool or a number.
struct Cell {
  std::string_view text;
  /// The spelling of a double that has more digits than it can hold, or null. See Raw::spelt().
  const char* digits = nullptr;
  std::size_t column = 0;
};

struct Raw {
  static constexpr std::uint64_t kFlag = 1U << 8U;
  static constexpr std::uint64_t kCellBit = std::uint64_t{1} << 63U;
  static constexpr int kSpellingShift = 8;
  static constexpr int kSizeShift = Value::kSizeShift;

  static constexpr Value make(std::uint64_t head, std::uint64_t payload) noexcept {
    Value value;
    value.head_ = head;
    value.payload_ = payload;
    return value;
  }
  static Value make(Kind kind, const void* data, std::size_t size = 0) noexcept {
    return make(static_cast<std::uint64_t>(kind) | std::uint64_t{size} << kSizeShift,
                std::bit_cast<std::uint64_t>(data));
  }
  static constexpr std::uint64_t head(const Value& value) noexcept { return value.head_; }
  static constexpr std::uint64_t payload(const Value& value) noexcept { return value.payload_; }
  static constexpr std::size_t size(Value value) noexcept { return value.size(); }
  static constexpr std::int64_t integer(Value value) noexcept {
    return static_cast<std::int64_t>(value.payload_);
  }
  static constexpr double real(Value value) noexcept {
    return std::bit_cast<double>(value.payload_);
  }
  template <class Target>
  static Target* pointer(Value value) noexcept {
    return std::bit_cast<Target*>(value.payload_);
  }
  static std::string_view text(Value value) noexcept {
    return {pointer<const char>(value), value.size()};
  }
  static constexpr bool flagged(Value value) noexcept { return (value.head_ & kFlag) != 0; }
  static constexpr Value with_flag(Value value) noexcept {
    return make(value.head_ | kFlag, value.payload_);
  }

  /// `spelling` is a JSON number followed by a byte that cannot continue it.
  static Value spelt(double number, const char* spelling) noexcept {
    return make(static_cast<std::uint64_t>(Kind::Double) | std::bit_cast<std::uint64_t>(spelling)
                                                               << kSpellingShift,
                std::bit_cast<std::uint64_t>(number));
  }
  static const char* spelling(Value number) noexcept {
    return (number.head_ & kCellBit) != 0
               ? cell(number).digits
               : std::bit_cast<const char*>(number.head_ >> kSpellingShift);
  }
  static const Cell& cell(Value value) noexcept {
    return *std::bit_cast<const Cell*>((value.head_ & ~(kCellBit | kFlag)) >> kSpellingShift);
  }

  /// Reads the two words one by one, as they were stored. A load of both at once would have to
  /// wait.
  static constexpr Value copy_just_stored(const Value& value) noexcept {
    return make(head(value), payload(value));
  }
};

constexpr bool is_text(Value value) noexcept {
  return value.kind() == Kind::String || value.kind() == Kind::Bytes;
}
constexpr bool is_container(Value value) noexcept { return value.is_array() || value.is_object(); }
constexpr bool is_integer(Value value) noexcept {
  return value.kind() == Kind::Int || value.kind() == Kind::Uint;
}
/// Whether a container can hold it: not deleted, absent or an error.
constexpr bool is_data(Value value) noexcept { return value.kind() < Kind::Deleted; }
/// Whether `|` keeps it.
constexpr bool is_present(Value value) noexcept { return is_data(value) && !value.is_null(); }
constexpr Value null_if_absent(Value value) noexcept { return value.is_absent() ? Value{} : value; }

}  // namespace reckon::detail
