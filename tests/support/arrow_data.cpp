#include "support/arrow_data.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace reckon::test {
namespace {

using Bytes = std::vector<char>;

void put(Bytes& bytes, std::uint64_t bits, std::size_t size) {
  for (std::size_t index = 0; index < size; ++index) {
    bytes.push_back(static_cast<char>(bits >> (index * 8)));
  }
}

Bytes bitmap(std::span<const Value> rows, bool (*is_set)(Value)) {
  Bytes bytes((rows.size() + 7) / 8);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    bytes[row / 8] = static_cast<char>(bytes[row / 8] | (is_set(rows[row]) ? 1 << (row % 8) : 0));
  }
  return bytes;
}

bool is_there(Value value) { return !value.is_null() && !value.is_absent(); }

/// 0 for a format that is not an integer's.
std::size_t integer_size(std::string_view format) {
  const std::size_t place = std::string_view{"cCsSiIlL"}.find(format.front());
  return place == std::string_view::npos ? 0 : std::size_t{1} << (place / 2);
}

/// A timestamp as the ticks of a format. Any other value is its ticks already.
std::int64_t ticks_of(std::string_view format, Value value) {
  if (value.kind() != Kind::Timestamp) {
    return value.as_int();
  }
  const Timestamp time = value.as_timestamp();
  std::int64_t per_second = 1;
  for (const char unit : std::string_view{"smun"}) {
    if (unit == format[2]) {
      return time.seconds * per_second + time.nanoseconds / (1'000'000'000 / per_second);
    }
    per_second *= 1000;
  }
  return time.seconds / 86'400;
}

/// A float is scaled, and a string is the digits of the decimal's own integer.
void put_decimal(Bytes& bytes, std::string_view format, Value value) {
  const std::size_t scale = format.find(',') + 1;
  const std::size_t bits = format.find(',', scale);
  Bytes element(
      bits == std::string_view::npos ? 16 : std::stoul(std::string{format.substr(bits + 1)}) / 8);
  std::string digits = is_there(value) ? "" : "99999999999999999999";
  if (value.is_string()) {
    digits = value.as_string();
  } else if (value.is_number()) {
    digits = std::to_string(std::llround(
        value.as_double() * std::pow(10, std::stoi(std::string{format.substr(scale)}))));
  }
  const int sign = digits.starts_with('-') ? -1 : 1;
  for (const char digit : digits.substr(sign < 0 ? 1 : 0)) {
    int carry = sign * (digit - '0');
    for (char& byte : element) {
      carry += static_cast<unsigned char>(byte) * 10;
      byte = static_cast<char>(carry);
      carry >>= 8;
    }
  }
  bytes.insert(bytes.end(), element.begin(), element.end());
}

/// The slot of a null holds rubbish, as it may. A float16 is given as its bits.
Bytes numbers(std::string_view format, std::span<const Value> rows) {
  const bool has_four_bytes =
      format == "f" || format == "tdD" || format == "tts" || format == "ttm";
  const std::size_t size = has_four_bytes             ? 4
                           : format == "e"            ? 2
                           : integer_size(format) > 0 ? integer_size(format)
                                                      : 8;
  Bytes bytes;
  for (const Value row : rows) {
    if (format.starts_with("d:")) {
      put_decimal(bytes, format, row);
    } else if (!is_there(row)) {
      put(bytes, bytes.size() % 3 == 0 ? 0 : ~std::uint64_t{0} >> (bytes.size() % 3 - 1), size);
    } else if (format == "g") {
      put(bytes, std::bit_cast<std::uint64_t>(row.as_double()), size);
    } else if (format == "f") {
      put(bytes, std::bit_cast<std::uint32_t>(static_cast<float>(row.as_double())), size);
    } else {
      put(bytes, format == "L" ? row.as_uint() : static_cast<std::uint64_t>(ticks_of(format, row)),
          size);
    }
  }
  return bytes;
}

bool is_same(Value first, Value second) {
  return first.kind() == second.kind() && to_json(first) == to_json(second);
}

std::vector<Bytes> text_views(std::span<const Value> rows) {
  Bytes views;
  Bytes data;
  for (const Value row : rows) {
    const std::string text = is_there(row) ? std::string{row.as_string()} : std::string(16, '\x7F');
    put(views, text.size(), 4);
    if (text.size() <= 12 || !is_there(row)) {
      std::copy_n((text + std::string(12, '\0')).begin(), 12, std::back_inserter(views));
    } else {
      views.insert(views.end(), text.begin(), text.begin() + 4);
      put(views, data.size() << 32U, 8);
      data.insert(data.end(), text.begin(), text.end());
    }
  }
  Bytes sizes;
  put(sizes, data.size(), 8);
  return {views, data, sizes};
}

std::vector<Bytes> texts(std::string_view format, std::span<const Value> rows) {
  const std::size_t size = format == "U" || format == "Z" ? 8 : 4;
  Bytes offsets(size);
  Bytes data;
  for (const Value row : rows) {
    const std::string_view text = is_there(row) ? row.as_string() : "ab";
    data.insert(data.end(), text.begin(), text.end());
    put(offsets, data.size(), size);
  }
  return format.starts_with("w:") ? std::vector<Bytes>{data} : std::vector{offsets, data};
}

template <class Struct>
void mark_released(Struct* arrow) {
  arrow->release = nullptr;
}

}  // namespace

ArrowData::ArrowData(const ArrowType& type, std::span<const Value> rows, std::size_t offset) {
  Node& root = build(type, rows, offset);
  schema = &root.schema;
  array = &root.array;
}

ArrowData::ArrowData(const ArrowType& type, std::string_view json, std::size_t offset)
    : ArrowData(type, JsonParser{}.parse(json).as_array(), offset) {}

void ArrowData::add_children(Node& node, std::span<const Value> rows, std::size_t offset) {
  const std::string& format = node.type.format;
  const std::size_t size = format.ends_with('L') ? 8 : 4;
  for (const ArrowType& type : node.type.children) {
    std::vector<Value> items;
    std::deque<std::array<Member, 2>> entries;
    Bytes starts;
    Bytes sizes;
    for (const Value row : rows) {
      put(starts, items.size(), size);
      put(sizes, row.is_array() ? row.as_array().size() : 0, size);
      if (format == "+s") {
        items.push_back(row.find(type.name));
      } else if (row.is_object()) {
        for (const Member& member : row.as_object()) {
          entries.push_back({{{"key", member.key}, {"value", member.value}}});
          items.push_back(Value::object(entries.back()));
        }
      } else if (row.is_array()) {
        items.insert(items.end(), row.as_array().begin(), row.as_array().end());
      } else if (format.starts_with("+w:")) {
        items.resize(items.size() + std::stoul(format.substr(3)));
      }
    }
    if (format.starts_with("+v")) {
      node.storage.insert(node.storage.end(), {starts, sizes});
    } else if (format == "+l" || format == "+L" || format == "+m") {
      put(starts, items.size(), size);
      node.storage.push_back(starts);
    }
    add_child(node, type, items, offset);
  }
}

void ArrowData::add_child(Node& node, const ArrowType& type, std::span<const Value> rows,
                          std::size_t offset) {
  Node& child = build(type, rows, offset);
  node.schemas.push_back(&child.schema);
  node.arrays.push_back(&child.array);
}

void ArrowData::add_runs(Node& node, std::span<const Value> rows, std::size_t offset) {
  std::vector<Value> ends;
  std::vector<Value> values;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (row + 1 == rows.size() || !is_same(rows[row], rows[row + 1])) {
      ends.emplace_back(row + 1);
      values.push_back(rows[row]);
    }
  }
  add_child(node, node.type.children[0], ends, offset);
  add_child(node, node.type.children[1], values, offset);
}

ArrowData::Node& ArrowData::build(const ArrowType& type, std::span<const Value> own,
                                  std::size_t offset) {
  Node& node = nodes_.emplace_back();
  node.type = type;
  const std::string& format = node.type.format;
  std::vector<Value> rows(offset, own.empty() ? Value{} : own.back());
  rows.insert(rows.end(), own.begin(), own.end());
  if (integer_size(format) > 0 && !type.children.empty()) {
    // Every other null is a null of the dictionary's own.
    std::vector<Value> entries;
    std::size_t nulls = 0;
    for (Value& row : rows) {
      if (is_there(row) || ++nulls % 2 == 0) {
        const auto entry =
            std::ranges::find_if(entries, [&](Value known) { return is_same(known, row); });
        const std::ptrdiff_t index = entry - entries.begin();
        entries.resize(entries.size() + (entry == entries.end() ? 1 : 0), row);
        row = index;
      }
    }
    Node& dictionary = build(type.children.front(), entries, offset);
    node.schema.dictionary = &dictionary.schema;
    node.array.dictionary = &dictionary.array;
  }
  const bool has_nulls = format != "+r" && !std::all_of(rows.begin(), rows.end(), is_there);
  node.storage.push_back(has_nulls ? bitmap(rows, is_there) : Bytes{});
  if (format == "+r") {
    add_runs(node, rows, offset);
  } else if (format.starts_with('+')) {
    add_children(node, rows, offset);
  } else if (format == "b") {
    node.storage.push_back(bitmap(rows, [](Value row) { return !row.is_bool() || row.as_bool(); }));
  } else if (format.find_first_of("uUzZvw") == 0) {
    for (const Bytes& bytes : format.starts_with('v') ? text_views(rows) : texts(format, rows)) {
      node.storage.push_back(bytes);
    }
  } else {
    node.storage.push_back(numbers(format, rows));
  }
  node.storage.resize(format == "n" || format == "+r" ? 0 : node.storage.size());
  for (Bytes& bytes : node.storage) {
    bytes.shrink_to_fit();
    node.buffers.push_back(bytes.data());
  }
  node.schema = {format.c_str(),
                 node.type.name.c_str(),
                 nullptr,
                 ARROW_FLAG_NULLABLE,
                 std::ssize(node.schemas),
                 node.schemas.data(),
                 node.schema.dictionary,
                 mark_released,
                 nullptr};
  node.array = {std::ssize(own),
                has_nulls ? -1 : 0,
                static_cast<std::int64_t>(offset),
                std::ssize(node.buffers),
                std::ssize(node.arrays),
                node.buffers.data(),
                node.arrays.data(),
                node.array.dictionary,
                mark_released,
                nullptr};
  return node;
}

Table ArrowData::in_chunks(std::vector<std::size_t> sizes) const {
  struct State {
    const ArrowData* data;
    std::vector<std::size_t> sizes;
    std::size_t chunks = 0;
    std::int64_t rows = 0;
  } state{this, std::move(sizes)};
  ArrowArrayStream stream{.release = mark_released, .private_data = &state};
  stream.get_schema = [](ArrowArrayStream* self, ArrowSchema* out) {
    *out = *static_cast<State*>(self->private_data)->data->schema;
    return 0;
  };
  stream.get_next = [](ArrowArrayStream* self, ArrowArray* out) {
    State& now = *static_cast<State*>(self->private_data);
    *out = *now.data->array;
    const std::size_t size = now.sizes[std::min(now.chunks++, now.sizes.size() - 1)];
    out->release = now.rows == out->length ? nullptr : out->release;
    out->offset += now.rows;
    out->length = std::min(out->length - now.rows, static_cast<std::int64_t>(size));
    now.rows += out->length;
    return 0;
  };
  return Table{stream};
}

std::string json_of(const Column& column) {
  std::vector<Value> rows(column.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    rows[row] = column.at(row);
  }
  return to_json(Value::array(rows));
}

}  // namespace reckon::test
