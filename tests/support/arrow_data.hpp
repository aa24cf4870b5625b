// Arrow arrays of any layout, built from values without the code that is under test.
#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <string>
#include <vector>

#include "reckon/reckon.hpp"

namespace reckon::test {

struct ArrowType {
  std::string name;
  std::string format;
  /// With an integer format, the one child is the type of a dictionary's values.
  std::vector<ArrowType> children{};
};

inline ArrowType list_of(ArrowType items, std::string format = "+l") {
  return {"", std::move(format), {std::move(items)}};
}
inline ArrowType map_of(ArrowType values) {
  values.name = "value";
  return {"", "+m", {{"entries", "+s", {{"key", "u"}, std::move(values)}}}};
}
inline ArrowType runs_of(ArrowType values) {
  return {"", "+r", {{"run_ends", "i"}, std::move(values)}};
}

/// Its buffers have their exact sizes, so that a sanitizer sees any read past one.
class ArrowData {
 public:
  /// Each array at every level gets `offset` elements before its own. A struct's row is an object.
  ArrowData(const ArrowType& type, std::span<const Value> rows, std::size_t offset = 0);
  /// The rows are a JSON array.
  ArrowData(const ArrowType& type, std::string_view json, std::size_t offset = 0);
  ArrowData(const ArrowData&) = delete;
  ArrowData& operator=(const ArrowData&) = delete;

  Table table() const { return {*schema, *array}; }
  /// Through a stream of slices, with the last size for all the rest. This must outlive it.
  Table in_chunks(std::vector<std::size_t> sizes) const;

  ArrowSchema* schema;
  ArrowArray* array;

 private:
  struct Node {
    ArrowType type;
    ArrowSchema schema{};
    ArrowArray array{};
    std::vector<std::vector<char>> storage;
    std::vector<const void*> buffers;
    std::vector<ArrowSchema*> schemas;
    std::vector<ArrowArray*> arrays;
  };

  Node& build(const ArrowType& type, std::span<const Value> rows, std::size_t offset);
  void add_children(Node& node, std::span<const Value> rows, std::size_t offset);
  void add_child(Node& node, const ArrowType& type, std::span<const Value> rows,
                 std::size_t offset);
  void add_runs(Node& node, std::span<const Value> rows, std::size_t offset);

  std::deque<Node> nodes_;
};

/// All rows, as a JSON array.
std::string json_of(const Column& column);

}  // namespace reckon::test
