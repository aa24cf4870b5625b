// Values as bytes, for rows that wait on the disk until the types of their columns are known.
// JSON would not do, since it forgets bytes, timestamps and whether a number is an integer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "bytes/byte_buffer.hpp"
#include "value/arena.hpp"
#include "value/raw.hpp"

namespace reckon::io {

/// Each row starts with the number of bytes that follow.
using PackedSize = std::uint64_t;

/// Throws std::length_error for a value that is nested deeper than `nesting`.
void pack_row(ByteBuffer& out, Value row, std::size_t nesting);

/// Takes a whole row off the front of `bytes`. It points into those and into the arena.
Value unpack_row(std::string_view& bytes, detail::Arena& arena);

}  // namespace reckon::io
