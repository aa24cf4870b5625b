#include "columnar/record_rows.hpp"

#include <algorithm>

#include "columnar/record_source.hpp"
#include "reckon/internal/failure.hpp"

namespace reckon::io {
namespace {

class RecordRows final : public RowProcessor {
 public:
  RecordRows(const RowContext& context, Evaluators& evaluators)
      : RowProcessor(context, evaluators, wire_steps(context.recipe)),
        projection_(context.recipe.inputs),
        slots_(projection_.slot_count()),
        typed_(context.settings.options.limits, false),
        as_written_(context.settings.options.limits, true) {}

 private:
  std::size_t process_rows(const Block& block) override {
    // Values take several times the room of columns, so they are made for a few rows at a time.
    constexpr std::size_t kRowsAtOnce = 1024;
    const Records& records = *block.records;
    const std::vector<std::size_t> long_rows =
        records.rows_over(context().settings.options.limits.row_bytes);
    try {
      for (std::size_t row = 0; row < records.size() && !should_stop(); ++row) {
        index_ = row % kRowsAtOnce;
        if (index_ == 0) {
          const RecordsPointer some = records.slice(row, kRowsAtOnce);
          typed_.reset(some);
          as_written_.reset(some);
          has_dates_ = some->has_dates();
        }
        begin_row({}, row);
        if (std::ranges::binary_search(long_rows, row)) {
          refuse_long_row();
        } else {
          read_row();
        }
      }
    } catch (const TypeError& error) {
      throw_input_output(context().source.name() + ": " + error.what());
    }
    return records.size();
  }

  void read_row() {
    const detail::Projection::Node& root = projection_.root();
    if (!root.children.empty()) {
      detail::Projection::fill(root, typed_[index_], slots_.data());
    }
    for (const std::uint32_t slot : root.slots) {
      slots_[slot] = whole_row();
    }
    projection_.apply_fallbacks(slots_.data());
    deliver(std::span{slots_}.first(context().recipe.inputs.size()));
  }

  Value whole_row() { return has_dates_ ? as_written_[index_] : typed_[index_]; }

  void write_row() override { write_object(whole_row()); }

  void append_rejected(std::string& rejects) override {
    append_json(rejects, whole_row(), context().form.json);
    rejects += '\n';
  }

  detail::Projection projection_;
  std::vector<Value> slots_;
  RecordValues typed_;
  RecordValues as_written_;
  bool has_dates_ = false;
  std::size_t index_ = 0;
};

}  // namespace

std::unique_ptr<BlockProcessor> make_record_rows(const RowContext& context,
                                                 Evaluators& evaluators) {
  return std::make_unique<RecordRows>(context, evaluators);
}

}  // namespace reckon::io
