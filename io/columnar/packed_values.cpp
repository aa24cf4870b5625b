// A value is its kind, and then what that kind needs. Only this process reads the bytes back.
#include "columnar/packed_values.hpp"

#include <cstring>
#include <stdexcept>

#include "value/cell.hpp"

namespace reckon::io {
namespace {

using detail::Raw;

/// Set in the kind of a table's cell, whose text then follows its value.
constexpr std::uint8_t kHasText = 0x80;

template <class Plain>
void put(ByteBuffer& out, Plain plain) {
  out += {reinterpret_cast<const char*>(&plain), sizeof plain};
}

template <class Plain>
Plain take(std::string_view& bytes) {
  Plain plain;
  std::memcpy(&plain, bytes.data(), sizeof plain);
  bytes.remove_prefix(sizeof plain);
  return plain;
}

void put_text(ByteBuffer& out, std::string_view text) {
  put(out, static_cast<std::uint32_t>(text.size()));
  out += text;
}

std::string_view take_text(std::string_view& bytes) {
  const auto size = take<std::uint32_t>(bytes);
  const std::string_view text = bytes.substr(0, size);
  bytes.remove_prefix(size);
  return text;
}

void pack(ByteBuffer& out, Value value, std::size_t nesting) {
  const bool has_text = detail::is_typed_cell(value) && !value.is_null();
  const Kind kind = detail::is_data(value) ? value.kind() : Kind::Null;
  put<std::uint8_t>(out, static_cast<std::uint8_t>(kind) | (has_text ? kHasText : 0));
  if (detail::is_text(value)) {
    put_text(out, value.as_string());
  } else if (kind == Kind::Timestamp) {
    put(out, value.as_timestamp());
  } else if (detail::is_container(value)) {
    if (nesting == 0) {
      throw std::length_error{"the value is nested too deeply"};
    }
    put(out, static_cast<std::uint32_t>(Raw::size(value)));
    for (std::size_t index = 0; index < Raw::size(value); ++index) {
      if (value.is_object()) {
        put_text(out, value.as_object()[index].key);
      }
      pack(out, value.is_object() ? value.as_object()[index].value : value.as_array()[index],
           nesting - 1);
    }
  } else if (kind != Kind::Null) {
    put(out, Raw::payload(value));
  }
  if (has_text) {
    put_text(out, Raw::cell(value).text);
  }
}

Value unpack(std::string_view& bytes, detail::Arena& arena) {
  const auto tag = take<std::uint8_t>(bytes);
  switch (const auto kind = static_cast<Kind>(tag & ~kHasText)) {
    case Kind::Null:
      return nullptr;
    case Kind::String:
      return take_text(bytes);
    case Kind::Bytes:
      return Value::bytes(take_text(bytes));
    case Kind::Timestamp:
      return Value::timestamp(take<Timestamp>(bytes));
    case Kind::Array: {
      const auto size = take<std::uint32_t>(bytes);
      const std::span<Value> items{arena.allocate<Value>(size), size};
      for (Value& item : items) {
        item = unpack(bytes, arena);
      }
      return Value::array(items);
    }
    case Kind::Object: {
      const auto size = take<std::uint32_t>(bytes);
      const std::span<Member> members{arena.allocate<Member>(size), size};
      for (Member& member : members) {
        member.key = take_text(bytes);
        member.value = unpack(bytes, arena);
      }
      return Value::object(members);
    }
    default: {
      const Value value = Raw::make(static_cast<std::uint64_t>(kind), take<std::uint64_t>(bytes));
      return (tag & kHasText) != 0
                 ? detail::as_cell(value, *arena.create<detail::Cell>(take_text(bytes)))
                 : value;
    }
  }
}

}  // namespace

void pack_row(ByteBuffer& out, Value row, std::size_t nesting) {
  const std::size_t start = out.size();
  put(out, PackedSize{0});
  pack(out, row, nesting);
  const std::size_t end = out.size();
  out.resize(start);
  put<PackedSize>(out, end - start - sizeof(PackedSize));
  out.resize(end);
}

Value unpack_row(std::string_view& bytes, detail::Arena& arena) {
  take<PackedSize>(bytes);
  return unpack(bytes, arena);
}

}  // namespace reckon::io
