// A finished result, in Arrow's layout.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "columns/bits.hpp"
#include "columns/result/buffer.hpp"
#include "columns/types/type.hpp"
#include "reckon/arrow.h"

namespace reckon::detail::columns {

/// Its type is kept beside it.
struct Array {
  std::size_t size = 0;
  std::size_t null_count = 0;
  Buffer validity;  ///< Only if there is a null.
  Buffer values;    ///< Or offsets.
  Buffer text;
  std::vector<Array> children;

  /// Sets the validity and the null count from a bitmap of the rows that are null.
  void set_nulls(Buffer nulls);
};

/// Writes lanes from row `first` on, as a type of integers or floats, which must hold them.
void write_lanes(const Type& type, std::span<const Word> lanes, void* elements,
                 std::size_t first) noexcept;

void export_schema(const Type& type, ArrowSchema& out);
/// The export holds on to `owner`, if there is one.
void export_array(const Type& type, const Array& array, const std::shared_ptr<const void>& owner,
                  ArrowArray& out);

}  // namespace reckon::detail::columns
