// Columns from different sources as the record batches of one table, without a copy.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "arrow.hpp"
#include "value_reader.hpp"

namespace reckon::python {

/// It holds the caller's data in place. Making and destroying it need the GIL.
class JoinedColumns {
 public:
  /// Takes what reckon._tables.prepare gives for separate columns.
  JoinedColumns(nb::handle prepared, ValueReader& reader);
  JoinedColumns(const JoinedColumns&) = delete;
  JoinedColumns& operator=(const JoinedColumns&) = delete;
  ~JoinedColumns() = default;

  const ArrowSchema& schema() const noexcept { return *schema_; }
  /// A new batch starts wherever any column starts a chunk.
  std::span<const ArrowArray> batches() const noexcept { return batches_; }

 private:
  /// What one schema and one array point to.
  struct Node {
    ArrowSchema schema{};
    ArrowArray array{};
    std::vector<const void*> buffers;
    std::vector<ArrowSchema*> schemas;
    std::vector<ArrowArray*> arrays;
  };
  struct Field {
    ArrowSchema* schema;
    std::vector<ArrowArray> chunks;
    std::int64_t rows = 0;
  };

  static void link(Node& node, const char* name, const char* format) noexcept;
  Node& describe(nb::handle name, nb::handle array);
  const void* memory_of(nb::handle buffer);
  Field import(nb::handle name, nb::handle exporter);
  void cut_batches(std::vector<Field>& fields, std::int64_t rows);

  ValueReader& reader_;
  std::vector<nb::object> held_;
  std::deque<std::vector<Value>> values_;
  std::deque<Exported<ArrowSchema>> imported_schemas_;
  std::deque<Exported<ArrowArray>> imported_arrays_;
  std::deque<Node> nodes_;
  const ArrowSchema* schema_ = nullptr;
  std::vector<ArrowArray> batches_;
};

}  // namespace reckon::python
