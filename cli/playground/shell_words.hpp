#pragma once

#include <optional>
#include <span>
#include <string>

namespace reckon::cli {

/// A command line that a shell splits into exactly these words, and that is safe to paste into a
/// terminal. Nothing if a word holds a zero byte, which no argument can.
std::optional<std::string> shell_line(std::span<const std::string> words);

}  // namespace reckon::cli
