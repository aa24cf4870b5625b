// The rows that failed or have warnings, and what it takes to say why.
#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "code/code.hpp"
#include "columns/bits.hpp"
#include "columns/result/buffer.hpp"

namespace reckon::detail::columns {

enum class Severity : bool { Warning, Error };

/// What one thread keeps of its rows that failed, or of those that warned, in order of rows. Most
/// messages are never read, so it keeps the cheapest thing that can give each.
class Notes {
 public:
  static constexpr std::size_t kMostDeferredInputs = 16;

  std::size_t row_count() const noexcept { return row_count_; }

  /// Call it while the row's memory lives.
  void add(std::size_t row, std::span<const Fault* const> faults, const Code& code);
  /// Room for rows that call nothing impure, to run them when their messages are asked for. Each
  /// has its number and then its inputs, none of which may borrow memory.
  class Deferred {
   public:
    Deferred(Word* words, std::size_t input_count) noexcept
        : words_(words), stride_(words_per_row(input_count)) {}

    void set_row(std::size_t index, std::size_t row) const noexcept {
      words_[index * stride_] = row;
    }
    void set_input(std::size_t index, std::size_t slot, Value input) const noexcept {
      words_[index * stride_ + 2 * slot + 1] = Raw::head(input);
      words_[index * stride_ + 2 * slot + 2] = Raw::payload(input);
    }

   private:
    Word* words_;
    std::size_t stride_;
  };
  Deferred defer(std::size_t rows, std::size_t input_count);

  /// Empty if it has nothing on the row.
  std::vector<Diagnostic> diagnostics(std::size_t row, Severity severity,
                                      const std::shared_ptr<const Code>& code) const;

 private:
  static std::size_t words_per_row(std::size_t input_count) noexcept { return 1 + 2 * input_count; }

  struct Note {
    std::size_t row;
    std::variant<Fault, std::unique_ptr<const Diagnostic>> cause;
  };

  std::size_t row_count_ = 0;
  std::vector<Note> notes_;
  std::vector<Word> deferred_;  // Words, since those are cleared at one go.
};

/// Of a row that a kernel has failed, given what the dispatch loop made of it.
const Fault& fault_behind(Value result);

struct RowReport {
  std::vector<Diagnostic> diagnostics(std::size_t row, Severity severity,
                                      const std::shared_ptr<const Code>& code) const;

  Buffer rows;  ///< A bitmap, if there are any.
  std::size_t count = 0;
  std::vector<Notes> notes;  ///< Each thread's.
  /// No row from here on has a message, so that the number of threads does not show.
  std::size_t message_end = SIZE_MAX;
};

}  // namespace reckon::detail::columns
