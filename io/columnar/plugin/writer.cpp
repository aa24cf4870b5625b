#include <arrow/array/array_base.h>
#include <arrow/array/util.h>
#include <arrow/ipc/writer.h>
#include <arrow/util/byte_size.h>
#include <parquet/arrow/writer.h>

#include <algorithm>
#include <utility>

#include "columnar/plugin/files.hpp"

namespace reckon::io::plugin {
namespace {

using BatchPointer = std::shared_ptr<arrow::RecordBatch>;

// A row group stays in memory until it is whole.
constexpr std::int64_t kRowsInGroup = std::int64_t{128} << 10;
constexpr std::int64_t kBytesInGroup = std::int64_t{64} << 20;

bool is_unknown(const arrow::DataType& type) {
  return type.id() == arrow::Type::NA || std::ranges::any_of(type.fields(), [](const auto& field) {
           return is_unknown(*field->type());
         });
}

class Writer final : public RecordWriter {
 public:
  Writer(FileFormat format, bool is_stream, std::vector<std::int64_t> group_rows, WriteBytes write)
      : format_(format),
        is_stream_(is_stream),
        fixed_groups_(std::move(group_rows)),
        sink_(std::make_shared<CallbackStream>(std::move(write))) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() override { sink_->drop_the_rest(); }

  void write(const Records& records) override {
    origin_ = origin_ ? origin_ : origin_of(records);
    const BatchPointer& batch = batch_of(records);
    if (schema_) {
      append(batch);
      return;
    }
    // A type that depends on the rows may widen, so the first few batches choose it together.
    constexpr std::size_t kBatchesCompared = 4;
    if (batch->num_rows() > 0 || held_.empty()) {
      held_.resize(held_.empty() || held_.front()->num_rows() > 0 ? held_.size() : 0);
      held_.push_back(batch);
      held_bytes_ += arrow::util::TotalBufferSize(*batch);
    }
    if (held_.size() >= kBatchesCompared &&
        (held_bytes_ > kBytesInGroup || !is_unknown(*arrow::struct_(common_schema()->fields())))) {
      begin();
    }
  }

  void finish() override {
    if (!schema_) {
      begin();
    }
    check(parquet_ ? parquet_->Close() : ipc_->Close());
  }

 private:
  std::shared_ptr<arrow::Schema> common_schema() const {
    std::vector<std::shared_ptr<arrow::Schema>> schemas;
    for (const BatchPointer& batch : held_) {
      if (schemas.empty() || !schemas.front()->Equals(batch->schema())) {
        schemas.push_back(batch->schema());
      }
    }
    if (schemas.size() <= 1) {
      return schemas.empty() ? arrow::schema(arrow::FieldVector{}) : schemas.front();
    }
    return checked(arrow::UnifySchemas(schemas, arrow::Field::MergeOptions::Permissive()));
  }

  void begin() {
    schema_ = common_schema();
    if (format_ == FileFormat::Parquet) {
      begin_parquet(origin_ ? *origin_ : Origin{});
    } else if (is_stream_) {
      ipc_ = checked(arrow::ipc::MakeStreamWriter(sink_, schema_));
    } else {
      // Each batch may bring its own dictionary, which only a stream can hold.
      for (int index = 0; index < schema_->num_fields(); ++index) {
        const auto& field = schema_->field(index);
        if (field->type()->id() == arrow::Type::DICTIONARY && has_several_dictionaries()) {
          schema_ = checked(schema_->SetField(
              index, field->WithType(
                         static_cast<const arrow::DictionaryType&>(*field->type()).value_type())));
        }
      }
      auto options = arrow::ipc::IpcWriteOptions::Defaults();
      options.emit_dictionary_deltas = true;
      ipc_ = checked(arrow::ipc::MakeFileWriter(sink_, schema_, options));
    }
    for (const BatchPointer& batch : std::exchange(held_, {})) {
      append(batch);
    }
  }

  bool has_several_dictionaries() const { return held_.size() > 1 && !origin_->has_one_dictionary; }

  void begin_parquet(const Origin& origin) {
    parquet::WriterProperties::Builder properties;
    properties.memory_pool(arrow::system_memory_pool())
        ->compression(origin.compression)
        ->max_row_group_length(INT64_MAX);
    // Floats seldom repeat.
    for (const auto& field : schema_->fields()) {
      if (arrow::is_floating(field->type()->id()) &&
          !origin.dictionary_columns.contains(field->name())) {
        properties.disable_dictionary(field->name());
      }
    }
    for (const std::string& path : origin.plain_columns) {
      properties.disable_dictionary(path);
    }
    parquet_ = checked(parquet::arrow::FileWriter::Open(
        *schema_, arrow::system_memory_pool(), sink_, properties.build(),
        parquet::ArrowWriterProperties::Builder{}.store_schema()->build()));
  }

  BatchPointer fitted(const BatchPointer& batch) const {
    if (batch->schema()->Equals(schema_)) {
      return batch;
    }
    for (int index = 0; index < batch->num_columns(); ++index) {
      if (schema_->GetFieldIndex(batch->column_name(index)) < 0 &&
          batch->column(index)->null_count() < batch->num_rows()) {
        throw std::runtime_error{"its first rows have no column \"" + batch->column_name(index) +
                                 "\""};
      }
    }
    arrow::ArrayVector columns;
    for (const auto& field : schema_->fields()) {
      const std::shared_ptr<arrow::Array> column = batch->GetColumnByName(field->name());
      columns.push_back(column ? fitted(column, *field)
                               : checked(arrow::MakeArrayOfNull(field->type(), batch->num_rows())));
    }
    return arrow::RecordBatch::Make(schema_, batch->num_rows(), columns);
  }

  static std::shared_ptr<arrow::Array> fitted(const std::shared_ptr<arrow::Array>& column,
                                              const arrow::Field& field) {
    const auto refuse = [&](std::string_view detail) {
      return std::runtime_error{"the column \"" + field.name() + "\" is " +
                                field.type()->ToString() + " in its first rows, and " +
                                column->type()->ToString() + " later" + std::string{detail} +
                                "; convert it in the expression, as with .number() or .string()"};
    };
    // Arrow would also turn numbers into text, and leave out a struct's new fields.
    const auto common =
        arrow::field("", field.type())
            ->MergeWith(arrow::field("", column->type()), arrow::Field::MergeOptions::Permissive());
    const bool is_decoded = column->type_id() == arrow::Type::DICTIONARY;
    if (!is_decoded && (!common.ok() || (field.type()->num_fields() > 0 &&
                                         !(*common)->type()->Equals(field.type())))) {
      throw refuse("");
    }
    try {
      return cast(column, field.type());
    } catch (const std::runtime_error& error) {
      throw refuse(std::string{" ("} + error.what() + ")");
    }
  }

  void append(const BatchPointer& batch) {
    if (batch->num_rows() == 0) {
      return;
    }
    if (!parquet_) {
      check(ipc_->WriteRecordBatch(*fitted(batch)));
      return;
    }
    for (BatchPointer rest = fitted(batch); rest->num_rows() > 0;) {
      const auto group_size = [&] {
        return group_ < fixed_groups_.size() ? fixed_groups_[group_] : kRowsInGroup;
      };
      if (group_rows_ == group_size() || (fixed_groups_.empty() && group_bytes_ > kBytesInGroup)) {
        check(parquet_->NewBufferedRowGroup());
        ++group_;
        group_bytes_ = group_rows_ = 0;
      }
      const BatchPointer some = rest->Slice(0, group_size() - group_rows_);
      check(parquet_->WriteRecordBatch(*some));
      group_rows_ += some->num_rows();
      group_bytes_ += arrow::util::ReferencedBufferSize(*some).ValueOr(0);
      rest = rest->Slice(some->num_rows());
    }
  }

  FileFormat format_;
  bool is_stream_;
  std::vector<std::int64_t> fixed_groups_;
  std::shared_ptr<CallbackStream> sink_;
  std::shared_ptr<const Origin> origin_;  // Of the first rows.
  std::vector<BatchPointer> held_;
  std::int64_t held_bytes_ = 0;
  std::shared_ptr<arrow::Schema> schema_;  // Null until the file has begun.
  std::unique_ptr<parquet::arrow::FileWriter> parquet_;
  std::shared_ptr<arrow::ipc::RecordBatchWriter> ipc_;
  std::size_t group_ = 0;
  std::int64_t group_rows_ = 0;
  std::int64_t group_bytes_ = 0;
};

}  // namespace

std::unique_ptr<RecordWriter> create_writer(FileFormat format, bool is_stream,
                                            std::vector<std::int64_t> group_rows,
                                            WriteBytes write) {
  return std::make_unique<Writer>(format, is_stream, std::move(group_rows), std::move(write));
}

}  // namespace reckon::io::plugin
