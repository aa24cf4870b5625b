// Records, as Arrow's record batches.
#pragma once

#include <arrow/record_batch.h>
#include <arrow/type.h>
#include <arrow/type_traits.h>
#include <arrow/util/type_fwd.h>

#include <memory>
#include <set>
#include <stdexcept>
#include <string>

#include "columnar/arrow_library.hpp"

namespace reckon::io::plugin {

inline void check(const arrow::Status& status) {
  if (status.IsOutOfMemory()) {
    throw std::runtime_error{
        "its data takes more memory at one time than the limit; --max-memory-bytes raises it"};
  }
  if (!status.ok()) {
    throw std::runtime_error{status.message()};
  }
}

template <class Value>
Value checked(arrow::Result<Value> result) {
  check(result.status());
  return std::move(result).ValueUnsafe();
}

/// What the batches of one input share.
struct Origin {
  arrow::MemoryPool* pool = nullptr;
  bool has_one_dictionary = false;  ///< For each column, in all of its batches.
  // How a Parquet file was stored. A file that is made from it is stored alike.
  arrow::Compression::type compression = arrow::Compression::SNAPPY;
  // The paths of the columns that have no use for a dictionary, and of the others.
  std::set<std::string> plain_columns;
  std::set<std::string> dictionary_columns;
};

/// The array in another type. Throws if a value would change.
std::shared_ptr<arrow::Array> cast(const std::shared_ptr<arrow::Array>& array,
                                   const std::shared_ptr<arrow::DataType>& type);

RecordsPointer make_records(std::shared_ptr<arrow::RecordBatch> batch,
                            std::shared_ptr<const Origin> origin);
const std::shared_ptr<arrow::RecordBatch>& batch_of(const Records& records);
const std::shared_ptr<const Origin>& origin_of(const Records& records);

}  // namespace reckon::io::plugin
