#include "formats/json_cutter.hpp"

#include <array>
#include <bit>
#include <optional>

#include "bytes/byte_search.hpp"
#include "bytes/wide_search.hpp"
#include "formats/json_path.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

/// Follows strings and brackets, a byte at a time.
struct JsonNesting {
  std::size_t depth = 0;
  bool in_string = false;
  bool escaped = false;

  bool is_outside() const { return depth == 0 && !in_string; }

  void take(char byte) {
    if (in_string) {
      // No valid string holds a line end, so stopping there confines a lost quote to its line.
      in_string = byte != '\n' && (escaped || byte != '"');
      escaped = !escaped && byte == '\\';
    } else if (byte == '"') {
      in_string = true;
    } else if (byte == '{' || byte == '[') {
      ++depth;
    } else if ((byte == '}' || byte == ']') && depth > 0) {
      --depth;
    }
  }
};

/// A bit for each byte that has an odd number of set bits at or before it.
std::uint64_t running_parity(std::uint64_t bits) {
  bits ^= bits << 1U;
  bits ^= bits << 2U;
  bits ^= bits << 4U;
  bits ^= bits << 8U;
  bits ^= bits << 16U;
  return bits ^ bits << 32U;
}

class JsonCutter final : public RowCutter {
 public:
  JsonCutter(std::size_t row_bytes, std::string_view rows_at) : row_bytes_(row_bytes) {
    if (!rows_at.empty()) {
      path_.emplace(rows_at);
    }
  }

  std::size_t cut(Block& block, bool at_end) override {
    rows_ = &block.json_rows;
    const std::string_view text = block.bytes.view();
    for (std::size_t offset = scanned_; offset < text.size();
         offset += marks_.size() * kWideBytes) {
      take_stretch(text.substr(offset, marks_.size() * kWideBytes), offset);
    }
    if (at_end) {
      end_input(text.size());
    } else if (row_ && text.size() - row_->offset > row_bytes_) {
      drop_row();
    }
    const bool holds_row = row_ && row_->fault == JsonRow::Fault::None;
    const std::size_t size = holds_row ? row_->offset : text.size();
    scanned_ = text.size() - size;
    if (row_) {
      row_->offset = 0;
    }
    return size;
  }

  std::string_view line_ends() const override { return "\n"; }

 private:
  void take_stretch(std::string_view text, std::size_t offset) {
    find_json_marks(text, marks_.data());
    for (std::size_t first = 0; first < text.size(); first += kWideBytes) {
      if (nesting_.depth > 0 && !nesting_.escaped) {
        first = skip_plain_pieces(first / kWideBytes, text.size() / kWideBytes) * kWideBytes;
      }
      const std::string_view piece = text.substr(first, kWideBytes);
      const std::size_t taken =
          piece.size() == kWideBytes && (in_array_ || !path_)
              ? take_marked(piece.data(), offset + first, marks_[first / kWideBytes])
              : 0;
      for (std::size_t index = taken; index < piece.size(); ++index) {
        take_byte(piece[index], offset + first + index);
      }
    }
  }

  /// Passes the pieces that have nothing but quotes, as most inside a row do. Returns the next.
  std::size_t skip_plain_pieces(std::size_t piece, std::size_t count) {
    std::uint64_t quotes = 0;
    for (; piece < count &&
           (marks_[piece].backslashes | marks_[piece].line_feeds | marks_[piece].brackets) == 0;
         ++piece) {
      quotes ^= marks_[piece].quotes;
    }
    nesting_.in_string ^= __builtin_parityll(quotes) != 0;
    return piece;
  }

  /// Inside a row, only the brackets outside strings matter, and the marks show those. Returns how
  /// many of the kWideBytes bytes it has taken.
  std::size_t take_marked(const char* piece, std::size_t offset, const JsonMarks& marks) {
    std::uint64_t escaped = nesting_.escaped ? 1 : 0;
    std::uint64_t escapes = 0;
    for (std::uint64_t left = marks.backslashes & ~escaped; left != 0;
         left &= ~(escapes | escaped)) {
      escapes |= left & (0 - left);
      escaped |= escapes << 1U;
    }
    const std::uint64_t in_strings =
        running_parity(marks.quotes & ~escaped) ^ (nesting_.in_string ? ~std::uint64_t{0} : 0);
    if (((marks.line_feeds & in_strings) | (escapes & ~in_strings)) != 0) [[unlikely]] {
      return 0;  // It is damaged.
    }
    const auto count_lines = [&](std::uint64_t among) {
      for (std::uint64_t left = marks.line_feeds & among; left != 0; left &= left - 1) {
        ++line_;
      }
    };
    std::size_t index = 0;
    for (;;) {
      for (; nesting_.depth == 0; ++index) {
        if (index == kWideBytes || (path_ && !in_array_)) {
          return index;
        }
        take_byte(piece[index], offset + index);
      }
      if (index == kWideBytes) {
        return index;
      }
      const std::uint64_t ahead = ~std::uint64_t{0} << index;
      std::size_t depth = nesting_.depth;
      std::uint64_t brackets = marks.brackets & ~in_strings & ahead;
      for (; brackets != 0; brackets &= brackets - 1) {
        // Only the opening brackets have this bit.
        depth += static_cast<std::size_t>(piece[std::countr_zero(brackets)] & 2) - 1;
        if (depth == 0) {
          break;
        }
      }
      if (depth > 0) {
        count_lines(ahead);
        nesting_ = {depth, (in_strings >> 63U) != 0, (escapes >> 63U) != 0};
        return kWideBytes;
      }
      count_lines(ahead & ~brackets & (brackets - 1));
      nesting_ = {1};
      index = static_cast<std::size_t>(std::countr_zero(brackets));
      take_byte(piece[index], offset + index);
      ++index;
    }
  }

  void take_byte(char byte, std::size_t offset) {
    path_ && !in_array_ ? take_around_rows(byte) : take(byte, offset);
    line_ += byte == '\n' ? 1 : 0;
  }

  void take_around_rows(char byte) {
    document_line_ = path_->is_inside_document() ? document_line_ : line_;
    const JsonPathFollower::Event event = path_->take(byte);
    has_document_ |= path_->is_inside_document();
    if (event == JsonPathFollower::Event::RowsBegin) {
      in_array_ = true;
      array_line_ = line_;
    } else if (event == JsonPathFollower::Event::RowsMissing) {
      rows_->push_back({.line = document_line_, .fault = JsonRow::Fault::NoRows});
    }
  }

  void take(char byte, std::size_t offset) {
    if (nesting_.is_outside() && take_punctuation(byte, offset)) {
      return;
    }
    if (!row_) {
      row_ = JsonRow{.offset = offset, .line = line_};
    }
    const bool was_inside = !nesting_.is_outside();
    nesting_.take(byte);
    if (!in_array_ && was_inside && nesting_.is_outside()) {
      end_row(offset + 1);
    }
  }

  /// Whether the byte stands between rows.
  bool take_punctuation(char byte, std::size_t offset) {
    if (in_array_ && (byte == ',' || byte == ']')) {
      if (!row_ && (byte == ',' || after_comma_)) {
        rows_->push_back({.line = line_, .fault = JsonRow::Fault::MissingItem});
      }
      end_row(offset);
      after_comma_ = in_array_ = byte == ',';
      return true;
    }
    if (!in_array_ && !row_ && byte == '[') {
      in_array_ = true;
      array_line_ = line_;
      return true;
    }
    if (!in_array_ && is_space(byte)) {
      end_row(offset);
    }
    return is_space(byte);
  }

  void end_row(std::size_t offset) {
    if (row_ && row_->fault == JsonRow::Fault::None) {
      row_->size = offset - row_->offset;
      rows_->push_back(*row_);
    }
    row_.reset();
  }

  /// Reports the row now, and goes on following it without keeping it.
  void drop_row() {
    if (row_->fault == JsonRow::Fault::None) {
      row_->fault = JsonRow::Fault::TooLong;
      rows_->push_back({.line = row_->line, .fault = row_->fault});
    }
  }

  void end_input(std::size_t offset) {
    end_row(offset);
    if (in_array_) {
      rows_->push_back({.line = array_line_, .fault = JsonRow::Fault::OpenArray});
    } else if (path_ && (path_->is_inside_document() || !has_document_)) {
      rows_->push_back(
          {.line = document_line_,
           .fault = has_document_ ? JsonRow::Fault::OpenDocument : JsonRow::Fault::NoRows});
    }
    in_array_ = false;
    path_.reset();
  }

  std::size_t row_bytes_;
  std::vector<JsonRow>* rows_ = nullptr;
  std::optional<JsonRow> row_;  // The one that has begun.
  JsonNesting nesting_;
  std::size_t scanned_ = 0;
  std::size_t line_ = 0;
  std::size_t array_line_ = 0;
  bool in_array_ = false;
  bool after_comma_ = false;
  std::optional<JsonPathFollower> path_;
  std::size_t document_line_ = 0;
  bool has_document_ = false;
  std::array<JsonMarks, 128> marks_{};
};

}  // namespace

std::unique_ptr<RowCutter> make_json_cutter(std::size_t row_bytes, std::string_view rows_at) {
  return std::make_unique<JsonCutter>(row_bytes, rows_at);
}

bool is_balanced_json(std::string_view line) {
  JsonNesting nesting;
  for (const char byte : line) {
    nesting.take(byte);
  }
  return nesting.is_outside();
}

void append_on_one_line(ByteBuffer& out, std::string_view json) {
  const char* end = json.data() + json.size();
  const char* kept = json.data();
  for (const char* at = kept; (at = find_any(at, end, '"', ' ', '\n', '\t', '\r')) != end; ++at) {
    if (*at != '"') {
      out += {kept, at};
      kept = at + 1;
      continue;
    }
    for (at = find_any(at + 1, end, '"', '\\'); *at == '\\';) {
      at = find_any(at + 2, end, '"', '\\');
    }
  }
  out += {kept, end};
}

}  // namespace reckon::io
