// Reads Parquet and Arrow files, a batch at a time.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "columnar/arrow_library.hpp"
#include "formats/source.hpp"
#include "json/projection.hpp"
#include "pipeline/recipe.hpp"
#include "reckon/columns.hpp"

namespace reckon::io {

class RecordSource final : public BlockSource {
 public:
  /// Warns of each field that has no column.
  RecordSource(Source& source, const Recipe& recipe, const RunSettings& settings,
               FileFormat output_format, Messages& messages);

  bool next(Block& block) override;
  bool lacks_a_column() const { return lacks_a_column_; }
  /// If so, the batches lack the columns that are only copied, and the output needs a splicer.
  bool is_spliced() const { return is_spliced_; }
  const RecordReader& reader() const { return *reader_; }
  bool has_column(const std::string& name) const;

 private:
  template <class Work>
  auto attempt(Work work) const;

  const Source& source_;
  Descriptor file_;
  std::unique_ptr<RecordReader> reader_;
  bool lacks_a_column_ = false;
  bool is_spliced_ = false;
};

/// The rows of a batch as objects. They are made when the first is asked for.
class RecordValues {
 public:
  /// With `has_dates_as_text` a date is "2025-01-03", and not a time at midnight.
  RecordValues(const Limits& limits, bool has_dates_as_text);

  void reset(RecordsPointer records);
  /// Valid until reset(). Throws TypeError for a column that has no values in reckon.
  Value operator[](std::size_t row);

 private:
  ColumnEvaluator copier_;
  bool has_dates_as_text_;
  RecordsPointer records_;
  std::optional<Column> rows_;
};

}  // namespace reckon::io
