#include "pipeline/row_output.hpp"

#include <algorithm>
#include <chrono>

#include "formats/block_reader.hpp"

namespace reckon::io {
namespace {

class PlainOutput final : public RowOutput {
 public:
  PlainOutput(OutputFile& file, const OutputForm& form) : file_(file), form_(form) {}

  void write(std::string_view rows, const Batch& /*batch*/) override { file_.write(rows); }
  void commit() override {
    if (form_.format == FileFormat::Json) {
      file_.write(form_.has_opened_array ? "\n]\n" : "[]\n");
    }
    file_.commit();
  }

 private:
  OutputFile& file_;
  const OutputForm& form_;
};

/// The header must come first, but any row may bring a new key. So the first rows are held back.
/// After those, a pipe's columns are final, and a file is written anew at the end if they grow.
class GrowingTable final : public RowOutput {
 public:
  GrowingTable(OutputFile& file, OutputForm& form, std::string path)
      : file_(file), columns_(form.columns), style_(form.csv), path_(std::move(path)) {}

  void write(std::string_view rows, const Batch& batch) override {
    if (rows.empty()) {
      return;
    }
    if (header_cells_ > 0) {
      write_filled(file_, rows, batch.fewest_cells);
      return;
    }
    held_ += rows;
    fewest_held_cells_ = std::min(fewest_held_cells_, batch.fewest_cells);
  }

  void end_batch(const Batch& /*batch*/, const Source& source) override {
    // A row from a slow pipe is answered at once.
    constexpr std::chrono::milliseconds kPatience{50};
    const Shape shape = columns_.shape;
    if (held_.size() > kMostHeldBytes || shape == Shape::Values ||
        (shape == Shape::Objects && header_cells_ == 0 && !file_.is_atomic() &&
         source.bytes.is_idle(kPatience))) {
      release();
    }
  }

  void give_up() override {
    if (!file_.is_atomic()) {
      release();
    }
  }

  void commit() override {
    release();
    if (header_cells_ >= columns_.names.size()) {
      file_.commit();
      return;
    }
    OutputFile wider{path_};
    write_header(wider);
    ByteSource bytes{file_.abandon()};
    InputFile narrower{bytes, "UTF-8"};
    BlockReader reader{narrower, make_csv_cutter(style_.syntax, 0), SIZE_MAX / 4};
    bool has_header = true;
    for (Block block; reader.next(block); has_header = false) {
      CsvScanner scanner{style_.syntax, block.bytes.view()};
      if (has_header) {
        scanner.next();
      }
      write_filled(wider, scanner.rest(), 0);
    }
    wider.commit();
  }

 private:
  using Shape = TableColumns::Shape;

  static constexpr std::size_t kMostHeldBytes = std::size_t{4} << 20;

  void release() {
    if (header_cells_ > 0 || held_.empty()) {
      return;
    }
    if (columns_.shape == Shape::Unknown) {
      columns_.shape = Shape::Values;
      columns_.header += columns_.names.emplace_back("result");
    }
    columns_.is_closed = !file_.is_atomic();
    write_header(file_);
    header_cells_ = columns_.names.size();
    write_filled(file_, held_.view(), fewest_held_cells_);
    held_ = {};
  }

  void write_header(OutputFile& file) const {
    file.write(std::string{columns_.header.view()} + style_.line_end);
  }

  /// Adds empty cells to the rows that were written before all columns were known.
  void write_filled(OutputFile& file, std::string_view rows, std::size_t fewest_cells) const {
    const std::size_t cells = columns_.names.size();
    if (fewest_cells >= cells) {
      file.write(rows);
      return;
    }
    ByteBuffer filled;
    for (CsvScanner scanner{style_.syntax, rows}; scanner.next();) {
      filled += cells > 1 && scanner.text() == R"("")" ? "" : scanner.text();
      filled += std::string(cells - std::min(cells, scanner.size()), style_.syntax.separator);
      filled += style_.line_end;
      if (filled.size() > kBlockBytes) {
        file.write(filled.view());
        filled.clear();
      }
    }
    file.write(filled.view());
  }

  OutputFile& file_;
  TableColumns& columns_;
  const CsvStyle& style_;
  std::string path_;
  ByteBuffer held_;
  std::size_t fewest_held_cells_ = SIZE_MAX;
  std::size_t header_cells_ = 0;  // Zero until the header is written.
};

}  // namespace

std::unique_ptr<RowOutput> make_plain_output(OutputFile& file, const OutputForm& form) {
  return std::make_unique<PlainOutput>(file, form);
}

std::unique_ptr<RowOutput> make_growing_table(OutputFile& file, OutputForm& form,
                                              const std::string& path) {
  return std::make_unique<GrowingTable>(file, form, path);
}

}  // namespace reckon::io
