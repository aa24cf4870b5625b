// What a builtin declares of its result, after the arrow of its signature.
//
// A result type is one or more words, separated by `|`. The words null, bool, int, float, string,
// bytes, timestamp, and int8 to uint64 mean what they say, and `array<TYPE>` is an array. `nothing`
// is no value, and `never` means that each call fails. The other words are those of Derived.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "value/kinds.hpp"

namespace reckon::detail {

/// The parts of a result type that depend on the call.
enum Derived : std::uint16_t {
  kFromRows = 1U << 0U,       ///< `any` and `object`: only the rows tell.
  kReceiver = 1U << 1U,       ///< `receiver`: the receiver itself.
  kLikeReceiver = 1U << 2U,   ///< `self`: another value of the receiver's type.
  kItem = 1U << 3U,           ///< `item`: one of the receiver's items, members or bytes.
  kArgument = 1U << 4U,       ///< `arguments`: one of the arguments after the receiver.
  kArgumentItem = 1U << 5U,   ///< `items`: an item of one of those.
  kLikeNumbers = 1U << 6U,    ///< `number`: an integer for integers, and else it may be a float.
  kTotal = 1U << 7U,          ///< `total`: a float for an array, and a number as it is.
  kMapped = 1U << 8U,         ///< `mapped`: the receiver, with the query's answers as its items.
  kKeepsUnsigned = 1U << 9U,  ///< `uint64`: an unsigned receiver stays unsigned.
};

struct ResultType {
  Kinds kinds = 0;
  unsigned derived = 0;
  /// The range of an integer result, as far as int64 reaches.
  std::int64_t lowest = INT64_MIN;
  std::int64_t highest = INT64_MAX;
  std::shared_ptr<const ResultType> items;  ///< Those of `array<TYPE>`.
};

/// Throws std::logic_error, since only a builtin's table can be wrong.
ResultType parse_result_type(std::string_view text);

}  // namespace reckon::detail
