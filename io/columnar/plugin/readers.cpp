#include <arrow/io/file.h>
#include <arrow/ipc/reader.h>
#include <arrow/memory_pool.h>
#include <arrow/util/byte_size.h>
#include <fcntl.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/schema.h>
#include <parquet/file_reader.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

#include "columnar/plugin/files.hpp"

namespace reckon::io::plugin {
namespace {

using BatchPointer = std::shared_ptr<arrow::RecordBatch>;

/// Enough rows that the work for each batch does not show, and few enough to stay in the cache.
std::int64_t rows_in_batch(std::int64_t bytes, std::int64_t rows) {
  constexpr std::int64_t kBatchBytes = std::int64_t{2} << 20;
  constexpr std::int64_t kMostRows = 8192;
  return std::clamp<std::int64_t>(
      kBatchBytes / std::max<std::int64_t>(bytes / std::max<std::int64_t>(rows, 1), 1), 1,
      kMostRows);
}

/// A pool is never destroyed, since Arrow's own threads may free a buffer at any later time.
arrow::MemoryPool* pool_within(std::size_t bytes) {
  struct Pool {
    explicit Pool(std::int64_t limit) : capped(&counted, limit) {}

    arrow::ProxyMemoryPool counted{arrow::system_memory_pool()};
    arrow::CappedMemoryPool capped;
  };
  static std::mutex mutex;
  static auto& pools = *new std::map<std::int64_t, Pool>;
  const auto limit = static_cast<std::int64_t>(std::min<std::size_t>(bytes, INT64_MAX));
  const std::lock_guard lock{mutex};
  return &pools.try_emplace(limit, limit).first->second.capped;
}

std::shared_ptr<arrow::io::ReadableFile> open_file(int descriptor, const Origin& origin) {
  return checked(arrow::io::ReadableFile::Open(fcntl(descriptor, F_DUPFD_CLOEXEC, 0), origin.pool));
}

class Reader : public RecordReader {
 public:
  std::vector<std::string> names() const final { return schema_->field_names(); }

  RecordsPointer next() final {
    BatchPointer batch = read();
    if (!batch && !has_given_one_) {
      batch = checked(arrow::RecordBatch::MakeEmpty(schema_));
    }
    has_given_one_ = true;
    return batch ? make_records(std::move(batch), origin_) : nullptr;
  }

 protected:
  explicit Reader(std::size_t memory_bytes) { origin_->pool = pool_within(memory_bytes); }

  /// Null at the end.
  virtual BatchPointer read() = 0;

  std::shared_ptr<Origin> origin_ = std::make_shared<Origin>();
  std::shared_ptr<arrow::Schema> schema_;

 private:
  bool has_given_one_ = false;
};

class ParquetReader final : public Reader {
 public:
  ParquetReader(int descriptor, std::size_t memory_bytes)
      : Reader(memory_bytes), file_(std::make_shared<ParquetFile>(descriptor, origin_)) {
    schema_ = file_->schema;
    note_storage(file_->metadata());
    groups_.resize(static_cast<std::size_t>(file_->metadata().num_row_groups()));
    std::iota(groups_.begin(), groups_.end(), 0);
    leaves_.resize(static_cast<std::size_t>(file_->metadata().num_columns()));
    std::iota(leaves_.begin(), leaves_.end(), 0);
  }

  void choose_columns(std::span<const std::size_t> columns) override {
    leaves_.clear();
    for (const std::size_t column : columns) {
      add_leaves(file_->reader->manifest().schema_fields[column]);
    }
  }

  bool can_splice(std::size_t row_bytes) const override {
    return plugin::can_splice(*file_, row_bytes);
  }
  std::unique_ptr<RecordWriter> create_splicer(Splice splice, WriteBytes write) const override {
    return plugin::create_splicer(file_, std::move(splice), std::move(write));
  }

 private:
  void note_storage(const parquet::FileMetaData& metadata) {
    if (metadata.num_row_groups() == 0) {
      return;
    }
    const auto group = metadata.RowGroup(0);
    for (int index = 0; index < group->num_columns(); ++index) {
      const auto column = group->ColumnChunk(index);
      origin_->compression = column->compression();
      // Building a dictionary takes time, and one that is as large as its column saves nothing.
      const std::int64_t dictionary_bytes =
          column->data_page_offset() - column->dictionary_page_offset();
      const bool is_plain =
          !column->has_dictionary_page() || 4 * dictionary_bytes > column->total_compressed_size();
      (is_plain ? origin_->plain_columns : origin_->dictionary_columns)
          .insert(column->path_in_schema()->ToDotString());
    }
  }

  void add_leaves(const parquet::arrow::SchemaField& field) {
    if (field.is_leaf()) {
      leaves_.push_back(field.column_index);
    }
    for (const parquet::arrow::SchemaField& child : field.children) {
      add_leaves(child);
    }
  }

  BatchPointer read() override {
    if (!batches_) {
      batches_ = checked(file_->reader->GetRecordBatchReader(groups_, leaves_));
    }
    BatchPointer batch = checked(batches_->Next());
    if (batch) {
      check(batch->Validate());
    }
    rows_read_ += batch ? batch->num_rows() : 0;
    if (!batch && rows_read_ < file_->metadata().num_rows() && !leaves_.empty()) {
      throw std::runtime_error{"it has fewer rows than its footer says"};
    }
    return batch;
  }

  std::shared_ptr<const ParquetFile> file_;
  std::vector<int> groups_;
  std::vector<int> leaves_;
  std::unique_ptr<arrow::RecordBatchReader> batches_;
  std::int64_t rows_read_ = 0;
};

class IpcReader final : public Reader {
 public:
  IpcReader(int descriptor, std::size_t memory_bytes) : Reader(memory_bytes) {
    const auto file = open_file(descriptor, *origin_);
    auto options = arrow::ipc::IpcReadOptions::Defaults();
    options.memory_pool = origin_->pool;
    options.use_threads = false;
    const bool has_footer = checked(file->ReadAt(0, 1))->ToString() == "A";
    check(file->Seek(0));
    if (has_footer) {
      indexed_ = checked(arrow::ipc::RecordBatchFileReader::Open(file, options));
    } else {
      stream_ = checked(arrow::ipc::RecordBatchStreamReader::Open(file, options));
    }
    origin_->has_one_dictionary = has_footer;
    schema_ = has_footer ? indexed_->schema() : stream_->schema();
  }

  void choose_columns(std::span<const std::size_t> columns) override {
    chosen_.assign(columns.begin(), columns.end());
  }

  bool can_splice(std::size_t /*row_bytes*/) const override { return false; }
  std::unique_ptr<RecordWriter> create_splicer(Splice /*splice*/,
                                               WriteBytes /*write*/) const override {
    return nullptr;
  }

 private:
  BatchPointer read() override {
    while (!stored_ || given_rows_ >= stored_->num_rows()) {
      stored_ = nullptr;
      stored_ = stream_ ? checked(stream_->Next())
                : next_batch_ < indexed_->num_record_batches()
                    ? checked(indexed_->ReadRecordBatch(next_batch_++))
                    : nullptr;
      if (!stored_) {
        return nullptr;
      }
      stored_ = chosen_.empty() ? stored_ : checked(stored_->SelectColumns(chosen_));
      // These files hold offsets as they are in memory, so a damaged one could point anywhere.
      check(stored_->ValidateFull());
      given_rows_ = 0;
    }
    const BatchPointer batch = stored_->Slice(
        given_rows_, rows_in_batch(arrow::util::TotalBufferSize(*stored_), stored_->num_rows()));
    given_rows_ += batch->num_rows();
    return batch;
  }

  std::shared_ptr<arrow::ipc::RecordBatchFileReader> indexed_;
  std::shared_ptr<arrow::ipc::RecordBatchStreamReader> stream_;
  std::vector<int> chosen_;
  int next_batch_ = 0;
  BatchPointer stored_;
  std::int64_t given_rows_ = 0;
};

}  // namespace

ParquetFile::ParquetFile(int descriptor, std::shared_ptr<const Origin> from)
    : origin(std::move(from)), bytes(open_file(descriptor, *origin)) {
  // Without these, whole row groups would be read into memory.
  constexpr std::int64_t kBufferBytes = std::int64_t{64} << 10;
  parquet::ReaderProperties properties{origin->pool};
  properties.enable_buffered_stream();
  properties.set_buffer_size(kBufferBytes);
  properties.set_page_checksum_verification(true);
  parquet::ArrowReaderProperties arrow_properties;
  arrow_properties.set_pre_buffer(false);

  parquet::arrow::FileReaderBuilder builder;
  check(builder.Open(bytes, properties));
  const std::shared_ptr<parquet::FileMetaData> footer = builder.raw_reader()->metadata();
  std::int64_t batch_rows = rows_in_batch(0, 0);
  for (int group = 0; group < footer->num_row_groups(); ++group) {
    const auto rows = footer->RowGroup(group);
    batch_rows = std::min(batch_rows, rows_in_batch(rows->total_byte_size(), rows->num_rows()));
  }
  arrow_properties.set_batch_size(batch_rows);
  reader = checked(builder.memory_pool(origin->pool)->properties(arrow_properties)->Build());
  check(reader->GetSchema(&schema));
}

ParquetFile::~ParquetFile() = default;

const parquet::FileMetaData& ParquetFile::metadata() const {
  return *reader->parquet_reader()->metadata();
}

std::unique_ptr<RecordReader> open_reader(int descriptor, FileFormat format,
                                          std::size_t memory_bytes) {
  if (format == FileFormat::Parquet) {
    return std::make_unique<ParquetReader>(descriptor, memory_bytes);
  }
  return std::make_unique<IpcReader>(descriptor, memory_bytes);
}

}  // namespace reckon::io::plugin
