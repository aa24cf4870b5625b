#include "library/result_type.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace reckon::detail {
namespace {

struct ResultWord {
  std::string_view name;
  Kinds kinds;
  unsigned derived = 0;
  std::int64_t lowest = INT64_MIN;
  std::int64_t highest = INT64_MAX;
};

constexpr Kinds kInt = bit(Kind::Int);

constexpr auto kWords = std::to_array<ResultWord>({
    {"string", bit(Kind::String)},
    {"int", kInt},
    {"float", bit(Kind::Double)},
    {"bool", bit(Kind::Bool)},
    {"null", bit(Kind::Null)},
    {"bytes", bit(Kind::Bytes)},
    {"timestamp", bit(Kind::Timestamp)},
    {"int8", kInt, 0, INT8_MIN, INT8_MAX},
    {"int16", kInt, 0, INT16_MIN, INT16_MAX},
    {"int32", kInt, 0, INT32_MIN, INT32_MAX},
    {"int64", kInt},
    {"uint8", kInt, 0, 0, UINT8_MAX},
    {"uint16", kInt, 0, 0, UINT16_MAX},
    {"uint32", kInt, 0, 0, UINT32_MAX},
    {"uint64", kInt, kKeepsUnsigned, 0},
    {"nothing", bit(Kind::Absent)},
    {"never", 0},
    {"any", kDataKinds, kFromRows},
    {"object", bit(Kind::Object), kFromRows},
    {"receiver", 0, kReceiver},
    {"self", 0, kLikeReceiver},
    {"item", 0, kItem},
    {"arguments", 0, kArgument},
    {"items", 0, kArgumentItem},
    {"number", 0, kLikeNumbers},
    {"total", 0, kTotal},
    {"mapped", 0, kMapped},
});

}  // namespace

ResultType parse_result_type(std::string_view text) {
  constexpr std::string_view kArray = "array<";
  ResultType type;
  if (text.starts_with(kArray) && text.ends_with('>')) {
    text = text.substr(kArray.size(), text.size() - kArray.size() - 1);
    type.items = std::make_shared<const ResultType>(parse_result_type(text));
    return type;
  }
  do {
    const std::string_view name = text.substr(0, text.find('|'));
    text.remove_prefix(std::min(name.size() + 1, text.size()));
    const auto* word = std::find_if(kWords.begin(), kWords.end(),
                                    [&](const ResultWord& each) { return each.name == name; });
    if (word == kWords.end()) {
      throw std::logic_error{"unknown result type in a builtin's signature: " + std::string{name}};
    }
    type.kinds |= word->kinds;
    type.derived |= word->derived;
    type.lowest = word->lowest;
    type.highest = word->highest;
  } while (!text.empty());
  return type;
}

}  // namespace reckon::detail
