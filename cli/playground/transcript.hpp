// What the page is told of one run. Each part is cut to a size that a page can show.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/diagnostic.hpp"
#include "reckon/value.hpp"

namespace reckon::cli {

enum class About { Options, Source, Rows };

struct PageMessage {
  bool is_error = true;
  About about;
  std::string text;
  const Diagnostic* diagnostic = nullptr;  ///< The one that the text reports, if any.
  std::string line{};                      ///< The digits of the row's line, if it is about one.
};

class Transcript {
 public:
  /// Throws OutputClosed once the page has enough.
  void add_output(std::string_view text);
  void add_message(const PageMessage& message);
  void set_bytecode(std::string_view listing);
  void set_figure(std::string_view name, Value number);

  bool is_full() const;

  /// An object with "bytecode" and the figures, if they are set, and with "entries" in the order
  /// that `run` prints them. Output is {"text"}. A message also has "severity" and "about". It may
  /// have the "line" of a row, and the "offset" and "length" of a place in the source, in bytes.
  std::string json() const;

 private:
  std::vector<std::string> entries_;
  std::string members_;
  std::size_t output_bytes_ = 0;
};

}  // namespace reckon::cli
