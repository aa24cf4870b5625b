// What the plugin's readers and writers share.
#pragma once

#include <arrow/io/interfaces.h>
#include <parquet/type_fwd.h>

#include <memory>
#include <utility>
#include <vector>

#include "columnar/plugin/records.hpp"

namespace reckon::io::plugin {

/// An open Parquet file.
struct ParquetFile {
  /// The descriptor stays the caller's.
  ParquetFile(int descriptor, std::shared_ptr<const Origin> from);
  ParquetFile(const ParquetFile&) = delete;
  ParquetFile& operator=(const ParquetFile&) = delete;
  ~ParquetFile();

  const parquet::FileMetaData& metadata() const;

  std::shared_ptr<const Origin> origin;
  std::shared_ptr<arrow::io::RandomAccessFile> bytes;
  std::unique_ptr<parquet::arrow::FileReader> reader;
  std::shared_ptr<arrow::Schema> schema;
};

class CallbackStream final : public arrow::io::OutputStream {
 public:
  explicit CallbackStream(WriteBytes write) : write_(std::move(write)) {}

  /// Arrow's writers end their files when they are destroyed. A file that is cut short by an error
  /// must not look whole.
  void drop_the_rest() { write_ = nullptr; }

  using arrow::io::OutputStream::Write;
  arrow::Status Write(const void* data, std::int64_t size) override {
    position_ += size;
    return !write_ || write_({static_cast<const char*>(data), static_cast<std::size_t>(size)})
               ? arrow::Status::OK()
               : arrow::Status::IOError("the output has failed");
  }
  arrow::Result<std::int64_t> Tell() const override { return position_; }
  arrow::Status Close() override { return arrow::Status::OK(); }
  bool closed() const override { return false; }

 private:
  WriteBytes write_;
  std::int64_t position_ = 0;
};

std::unique_ptr<RecordReader> open_reader(int descriptor, FileFormat format,
                                          std::size_t memory_bytes);
/// `group_rows` has the sizes of a Parquet file's row groups, or is empty to leave them open.
std::unique_ptr<RecordWriter> create_writer(FileFormat format, bool is_stream,
                                            std::vector<std::int64_t> group_rows, WriteBytes write);

bool can_splice(const ParquetFile& input, std::size_t row_bytes);
std::unique_ptr<RecordWriter> create_splicer(std::shared_ptr<const ParquetFile> input,
                                             Splice splice, WriteBytes write);

}  // namespace reckon::io::plugin
