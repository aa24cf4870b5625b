#include "bytes/input_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "reckon/internal/command.hpp"
#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

constexpr std::size_t kLongestSample = std::size_t{16} << 20;

bool has_lines(std::string_view text, std::size_t wanted) {
  text = text.substr(0, text.find_last_of("\r\n") + 1);
  while (wanted > 0 && !text.empty()) {
    wanted -= trim(take_line(text)).empty() ? 0 : 1;
  }
  return wanted == 0;
}

void refuse_binary(std::string_view start, const std::string& name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kSignatures{{
      {"\x1F\x8B", "is compressed twice; pipe it through zcat"},
      {"\x28\xB5\x2F\xFD", "is compressed twice; unpack it once"},
      {"BZh91AY&", "is compressed with bzip2; pipe it through bzcat"},
      {"\x04\x22\x4D\x18", "is compressed with lz4; pipe it through lz4cat"},
      {"\xFD\x37\x7A\x58", "is compressed with xz; pipe it through xzcat"},
      {"PK\x03\x04", "is a zip archive or a workbook; unpack it, or save it as CSV"},
      {"\xD0\xCF\x11\xE0", "is a binary Office file; save it as CSV"},
  }};
  for (const auto& [signature, advice] : kSignatures) {
    if (start.starts_with(signature)) {
      throw_input_output(fmt::format("{} {}", name, advice));
    }
  }
}

}  // namespace

InputFile::InputFile(ByteSource& bytes, const std::string& encoding) : bytes_(bytes) {
  refuse_binary(bytes.start(), name());
  encoding_ = encoding.empty() ? detect_wide_encoding(bytes.start()).value_or("") : encoding;
  if (!encoding_.empty()) {
    decoder_.emplace(encoding_);
  }
  while (!at_end_ && text_.empty()) {
    read_more();
  }
  marked_ = text_.starts_with(kUtf8Mark);
  skip(marked_ ? kUtf8Mark.size() : 0);
}

void InputFile::read_more() {
  if (!damaged_) {
    std::string& bytes = decoder_ ? undecoded_ : text_;
    const std::size_t before = bytes.size();
    bytes.resize(before + kPieceBytes);
    bytes.resize(before + bytes_.read(std::span(bytes).subspan(before)));
    encoded_bytes_ += bytes.size() - before;
    at_end_ = bytes.size() == before;
  }
  if (damaged_ || (at_end_ && !undecoded_.empty())) {
    throw_input_output(fmt::format("{} is not valid {} at byte {}; --encoding names another",
                                   name(), encoding_, encoded_bytes_ - undecoded_.size()));
  }
  damaged_ = decoder_ && !decoder_->decode(undecoded_, text_);
}

std::string_view InputFile::sample(std::size_t lines, std::chrono::milliseconds patience) {
  using Clock = std::chrono::steady_clock;
  const auto has_room = [&] { return !at_end_ && !sample_is_full(); };
  while (has_room() && (bytes_.size() || !has_lines(text_, lines))) {
    read_more();
  }
  const Clock::time_point deadline = Clock::now() + patience;
  const auto time_left = [&] {
    return std::chrono::ceil<std::chrono::milliseconds>(
        std::max(deadline - Clock::now(), Clock::duration::zero()));
  };
  while (has_room() && bytes_.is_ready(time_left())) {
    read_more();
  }
  return at_end_ ? std::string_view(text_) : std::string_view(text_).substr(0, sample_bytes_);
}

bool InputFile::enlarge_sample() {
  if (sample_bytes_ >= kLongestSample) {
    return false;
  }
  sample_bytes_ *= 4;
  return true;
}

std::size_t InputFile::read(std::span<char> into) {
  while (decoder_ && text_.empty() && !at_end_) {
    read_more();
  }
  if (!text_.empty()) {
    const std::size_t count = text_.copy(into.data(), into.size());
    skip(count);
    return count;
  }
  return at_end_ ? 0 : bytes_.read(into);
}

std::string read_text_file(const std::string& path, std::size_t most) {
  ByteSource bytes{path};
  InputFile file{bytes};
  std::string text;
  std::string piece(kPieceBytes, '\0');
  while (text.size() <= most) {
    const std::size_t count = file.read(piece);
    if (count == 0) {
      break;
    }
    text.append(piece, 0, count);
  }
  return text;
}

}  // namespace reckon::io
