#include "columns/result/array.hpp"

#include <algorithm>

#include "columns/kernels/instruction_set.hpp"

namespace reckon::detail::columns {
namespace {

template <class Element>
void write_as(std::span<const Word> lanes, void* elements, std::size_t first) noexcept {
  const Word* const from = lanes.data();
  Element* const to = static_cast<Element*>(elements) + first;
  for_each_in_groups(lanes.size(),
                     [=](std::size_t row) { to[row] = static_cast<Element>(from[row]); });
  fetch_following(reinterpret_cast<const char*>(to), lanes.size() * sizeof(Element));
}

}  // namespace

void Array::set_nulls(Buffer nulls) {
  null_count = nulls ? count_bits(nulls.as<Word>(), size) : 0;
  if (null_count > 0) {
    validity = std::move(nulls);
    Word* words = validity.as<Word>();
    std::transform(words, words + words_for(size), words, [](Word word) { return ~word; });
  }
}

void write_lanes(const Type& type, std::span<const Word> lanes, void* elements,
                 std::size_t first) noexcept {
  if (type.is(Storage::Float32)) {
    return instruction_set().narrow_to_floats(lanes.data(), lanes.size(),
                                              static_cast<float*>(elements) + first);
  }
  switch (type.width) {
    case 1:
      return write_as<std::uint8_t>(lanes, elements, first);
    case 2:
      return write_as<std::uint16_t>(lanes, elements, first);
    case 4:
      return write_as<std::uint32_t>(lanes, elements, first);
    default:
      return write_as<Word>(lanes, elements, first);
  }
}

}  // namespace reckon::detail::columns
