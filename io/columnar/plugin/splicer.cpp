// Where all rows of a Parquet file stay, the columns that stay need not be decoded. The columns
// that are set go to a temporary Parquet file with the same row groups, and the output is then put
// together from the stored chunks of both.
#include <arrow/buffer.h>
#include <arrow/io/file.h>
#include <arrow/ipc/writer.h>
#include <arrow/util/base64.h>
#include <arrow/util/key_value_metadata.h>
#include <fcntl.h>
#include <parquet/arrow/reader.h>
#include <parquet/column_page.h>
#include <parquet/column_reader.h>
#include <parquet/file_reader.h>
#include <parquet/file_writer.h>
#include <parquet/statistics.h>

#include <algorithm>
#include <map>

#include "columnar/plugin/files.hpp"

namespace reckon::io::plugin {
namespace {

/// A column of the output, and where it is stored.
struct Part {
  const ParquetFile* file;
  int field;
};

/// The row groups that have rows.
std::vector<int> filled_groups(const ParquetFile& file) {
  std::vector<int> groups;
  for (int group = 0; group < file.metadata().num_row_groups(); ++group) {
    groups.insert(groups.end(), file.metadata().RowGroup(group)->num_rows() > 0 ? 1 : 0, group);
  }
  return groups;
}

std::vector<int> leaves_of(const Part& part) {
  const parquet::SchemaDescriptor& schema = *part.file->metadata().schema();
  std::vector<int> leaves;
  for (int leaf = 0; leaf < schema.num_columns(); ++leaf) {
    leaves.insert(
        leaves.end(),
        schema.GetColumnRoot(leaf) == schema.group_node()->field(part.field).get() ? 1 : 0, leaf);
  }
  return leaves;
}

class Splicer final : public RecordWriter {
 public:
  Splicer(std::shared_ptr<const ParquetFile> input, Splice splice, WriteBytes write)
      : input_(std::move(input)),
        splice_(std::move(splice)),
        sink_(std::move(write)),
        scratch_(checked(
            arrow::io::FileOutputStream::Open(fcntl(splice_.scratch, F_DUPFD_CLOEXEC, 0)))) {
    std::vector<std::int64_t> group_rows;
    for (const int group : filled_groups(*input_)) {
      group_rows.push_back(input_->metadata().RowGroup(group)->num_rows());
    }
    fresh_writer_ = create_writer(FileFormat::Parquet, false, std::move(group_rows),
                                  [this](std::string_view bytes) {
                                    scratch_status_ = scratch_->Write(bytes);
                                    return scratch_status_.ok();
                                  });
  }

  void write(const Records& records) override {
    if (splice_.set.empty()) {
      return;
    }
    std::vector<int> columns;
    columns.reserve(splice_.set.size());
    for (const std::string& name : splice_.set) {
      columns.push_back(batch_of(records)->schema()->GetFieldIndex(name));
    }
    to_scratch([&] {
      fresh_writer_->write(
          *make_records(checked(batch_of(records)->SelectColumns(columns)), origin_of(records)));
    });
  }

  void finish() override {
    std::shared_ptr<const ParquetFile> fresh;
    if (!splice_.set.empty()) {
      to_scratch([&] { fresh_writer_->finish(); });
      fresh = std::make_shared<ParquetFile>(splice_.scratch, input_->origin);
    }
    const std::vector<Part> parts = choose_parts(fresh.get());
    std::vector<std::vector<int>> leaves;
    parquet::schema::NodeVector nodes;
    arrow::FieldVector fields;
    parquet::WriterProperties::Builder properties;
    for (const Part& part : parts) {
      const parquet::FileMetaData& metadata = part.file->metadata();
      nodes.push_back(metadata.schema()->group_node()->field(part.field));
      fields.push_back(part.file->schema->field(part.field));
      for (const int leaf : leaves.emplace_back(leaves_of(part))) {
        properties.compression(metadata.schema()->Column(leaf)->path(),
                               metadata.RowGroup(0)->ColumnChunk(leaf)->compression());
      }
    }
    parquet::SchemaDescriptor schema;
    schema.Init(parquet::schema::GroupNode::Make("schema", parquet::Repetition::REQUIRED, nodes));
    const auto footer = parquet::FileMetaDataBuilder::Make(&schema, properties.build());

    check(sink_.Write("PAR1"));
    int ordinal = 0;
    for (const int input_group : filled_groups(*input_)) {
      parquet::RowGroupMetaDataBuilder* group = footer->AppendRowGroup();
      group->set_num_rows(input_->metadata().RowGroup(input_group)->num_rows());
      std::int64_t bytes = 0;
      for (std::size_t index = 0; index < parts.size(); ++index) {
        const ParquetFile& file = *parts[index].file;
        const int stored_group = &file == input_.get() ? input_group : ordinal;
        if (file.metadata().RowGroup(stored_group)->num_rows() != group->num_rows()) {
          throw std::runtime_error{"a row group of the input has other rows than its footer says"};
        }
        for (const int leaf : leaves[index]) {
          bytes += copy_chunk(file, stored_group, leaf, *group->NextColumnChunk());
        }
      }
      group->Finish(bytes);
      ++ordinal;
    }
    parquet::WriteFileMetaData(*footer->Finish(describe(fields)), &sink_);
  }

 private:
  template <class Work>
  void to_scratch(Work work) {
    try {
      work();
    } catch (const std::runtime_error&) {
      check(scratch_status_.ok() ? scratch_status_
                                 : scratch_status_.WithMessage("a temporary file failed: ",
                                                               scratch_status_.ToString()));
      throw;
    }
  }

  std::vector<Part> choose_parts(const ParquetFile* fresh) const {
    std::vector<Part> parts;
    for (int field = 0; field < input_->schema->num_fields(); ++field) {
      const std::string& name = input_->schema->field(field)->name();
      if (std::ranges::count(splice_.set, name) > 0) {
        parts.push_back({fresh, fresh->schema->GetFieldIndex(name)});
      } else if (std::ranges::count(splice_.dropped, name) == 0) {
        parts.push_back({input_.get(), field});
      }
    }
    for (const std::string& name : splice_.set) {
      if (input_->schema->GetFieldIndex(name) < 0) {
        parts.push_back({fresh, fresh->schema->GetFieldIndex(name)});
      }
    }
    return parts;
  }

  /// The input's own notes, and the Arrow types that Parquet's cannot express.
  std::shared_ptr<arrow::KeyValueMetadata> describe(const arrow::FieldVector& fields) const {
    const auto& own = input_->schema->metadata();
    auto notes = own ? own->Copy() : std::make_shared<arrow::KeyValueMetadata>();
    const auto types = checked(arrow::ipc::SerializeSchema(arrow::Schema{fields, own}));
    check(notes->Set("ARROW:schema", arrow::util::base64_encode(types->ToString())));
    return notes;
  }

  /// Returns the chunk's size without compression.
  std::int64_t copy_chunk(const ParquetFile& file, int group, int leaf,
                          parquet::ColumnChunkMetaDataBuilder& entry) {
    const auto chunk = file.metadata().RowGroup(group)->ColumnChunk(leaf);
    std::map<parquet::Encoding::type, std::int32_t> dictionary_pages;
    std::map<parquet::Encoding::type, std::int32_t> data_pages;
    try {
      // Unpacking the pages finds the damage that a copy would pass on.
      const auto pages = file.reader->parquet_reader()->RowGroup(group)->GetColumnPageReader(leaf);
      std::int64_t values = 0;
      while (const std::shared_ptr<parquet::Page> page = pages->NextPage()) {
        if (page->type() == parquet::PageType::DICTIONARY_PAGE) {
          ++dictionary_pages[static_cast<const parquet::DictionaryPage&>(*page).encoding()];
        } else {
          ++data_pages[static_cast<const parquet::DataPage&>(*page).encoding()];
          values += static_cast<const parquet::DataPage&>(*page).num_values();
        }
      }
      if (values != chunk->num_values()) {
        throw std::runtime_error{"it has other values than the footer says"};
      }
    } catch (const std::exception& error) {
      throw DamagedInput{"the column \"" + chunk->path_in_schema()->ToDotString() +
                         "\" is damaged: " + error.what()};
    }

    const bool has_dictionary = chunk->has_dictionary_page() &&
                                chunk->dictionary_page_offset() > 0 &&
                                chunk->dictionary_page_offset() < chunk->data_page_offset();
    const std::int64_t start =
        has_dictionary ? chunk->dictionary_page_offset() : chunk->data_page_offset();
    const std::int64_t shift = checked(sink_.Tell()) - start;
    constexpr std::int64_t kPieceBytes = std::int64_t{256} << 10;
    for (std::int64_t done = 0; done < chunk->total_compressed_size(); done += kPieceBytes) {
      check(sink_.Write(checked(file.bytes->ReadAt(
          start + done, std::min(kPieceBytes, chunk->total_compressed_size() - done)))));
    }
    if (const auto statistics = chunk->is_stats_set() ? chunk->encoded_statistics() : nullptr) {
      entry.SetStatistics(*statistics);
    }
    entry.Finish(chunk->num_values(), has_dictionary ? start + shift : 0, -1,
                 chunk->data_page_offset() + shift, chunk->total_compressed_size(),
                 chunk->total_uncompressed_size(), !dictionary_pages.empty(), false,
                 dictionary_pages, data_pages);
    return chunk->total_uncompressed_size();
  }

  std::shared_ptr<const ParquetFile> input_;
  Splice splice_;
  CallbackStream sink_;
  std::shared_ptr<arrow::io::FileOutputStream> scratch_;
  arrow::Status scratch_status_;
  std::unique_ptr<RecordWriter> fresh_writer_;
};

}  // namespace

bool can_splice(const ParquetFile& input, std::size_t row_bytes) {
  const parquet::FileMetaData& metadata = input.metadata();
  for (int index = 0; index < metadata.num_row_groups(); ++index) {
    const auto group = metadata.RowGroup(index);
    // No row is measured, so none may be able to pass the limit.
    if (static_cast<std::size_t>(group->total_byte_size()) > row_bytes) {
      return false;
    }
    // Arrow's footer has one compression for all chunks of a column.
    for (int leaf = 0; leaf < group->num_columns(); ++leaf) {
      if (group->ColumnChunk(leaf)->compression() !=
          metadata.RowGroup(0)->ColumnChunk(leaf)->compression()) {
        return false;
      }
    }
  }
  return metadata.num_rows() > 0 && input.schema->HasDistinctFieldNames();
}

std::unique_ptr<RecordWriter> create_splicer(std::shared_ptr<const ParquetFile> input,
                                             Splice splice, WriteBytes write) {
  return std::make_unique<Splicer>(std::move(input), std::move(splice), std::move(write));
}

}  // namespace reckon::io::plugin
