#include "bytes/byte_source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include <array>
#include <utility>

#include "bytes/encoding.hpp"
#include "bytes/temporary_file.hpp"
#include "reckon/internal/failure.hpp"

namespace reckon::io {
namespace {

constexpr std::size_t kStartBytes = 8;

}  // namespace

ByteSource::ByteSource(const std::string& path)
    : name_(path == "-" ? "<stdin>" : path),
      file_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                        : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status {};
  if (!file_.is_open() || fstat(file_.get(), &status) != 0) {
    throw_system("read", name_);
  }
  if (S_ISREG(status.st_mode)) {
    size_ = status.st_size;
  } else {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) {
      throw_system("read", name_);
    }
    interrupt_reader_ = Descriptor{ends[0]};
    interrupt_writer_ = Descriptor{ends[1]};
#ifdef F_SETPIPE_SZ
    // A larger pipe lets its writer run ahead by whole blocks. A refusal does no harm.
    fcntl(file_.get(), F_SETPIPE_SZ, 1 << 20);
#endif
  }
  read_start();
  decompressor_ = make_decompressor(ahead_, name_);
  if (decompressor_) {
    compressed_ = std::exchange(ahead_, {});
    read_start();
  }
}

ByteSource ByteSource::in_memory(std::string content, std::string name) {
  ByteSource source;
  source.name_ = std::move(name);
  source.size_ = content.size();
  source.ahead_ = std::move(content);
  source.at_end_ = true;
  return source;
}

void ByteSource::read_start() {
  // A short line on a slow pipe must not be held up.
  const auto is_short_line = [&] {
    return ahead_.ends_with('\n') && is_utf8(ahead_) && ahead_.find('\0') == std::string::npos;
  };
  std::array<char, kStartBytes> piece{};
  for (std::size_t count = 1; count > 0 && ahead_.size() < kStartBytes && !is_short_line();) {
    count = decompressor_ ? read_decompressed(piece) : read_stored(piece);
    ahead_.append(piece.data(), count);
  }
}

std::size_t ByteSource::read_stored(std::span<char> into) {
  while (!at_end_) {
    if (interrupt_reader_.is_open()) {
      std::array<pollfd, 2> watched{{{file_.get(), POLLIN}, {interrupt_reader_.get(), POLLIN}}};
      if (poll(watched.data(), watched.size(), -1) < 0 && errno == EINTR) {
        continue;
      }
      if (watched[1].revents != 0) {
        return 0;
      }
    }
    const ssize_t count = ::read(file_.get(), into.data(), into.size());
    if (count >= 0) {
      bytes_read_ += static_cast<std::uint64_t>(count);
      at_end_ = count == 0;
      return static_cast<std::size_t>(count);
    }
    if (errno != EINTR && errno != EAGAIN) {
      throw_system("read", name_);
    }
  }
  return 0;
}

std::size_t ByteSource::read_decompressed(std::span<char> into) {
  for (;;) {
    std::string_view input = std::string_view{compressed_}.substr(compressed_used_);
    const std::size_t count = decompressor_->decompress(input, into);
    compressed_used_ = compressed_.size() - input.size();
    may_hold_output_ = count == into.size();
    if (count > 0) {
      return count;
    }
    if (input.empty()) {
      compressed_.resize(kPieceBytes);
      compressed_.resize(read_stored(compressed_));
      compressed_used_ = 0;
      if (compressed_.empty()) {
        decompressor_->finish();
        return 0;
      }
    }
  }
}

std::size_t ByteSource::read(std::span<char> into) {
  if (ahead_given_ < ahead_.size()) {
    const std::size_t count = ahead_.copy(into.data(), into.size(), ahead_given_);
    ahead_given_ += count;
    // A line must not seem to end where the look at the start did.
    const bool has_more = count < into.size() && is_ready({});
    return count + (has_more ? read(into.subspan(count)) : 0);
  }
  return decompressor_ ? read_decompressed(into) : read_stored(into);
}

bool ByteSource::is_ready(std::chrono::milliseconds patience) const {
  return at_end_ || ahead_given_ < ahead_.size() || may_hold_output_ ||
         compressed_used_ < compressed_.size() || !is_idle(patience);
}

bool ByteSource::is_idle(std::chrono::milliseconds patience) const {
  pollfd watched{file_.get(), POLLIN};
  return !size_ && poll(&watched, 1, static_cast<int>(patience.count())) <= 0;
}

void ByteSource::interrupt() const {
  if (interrupt_writer_.is_open()) {
    [[maybe_unused]] const ssize_t written = write(interrupt_writer_.get(), "", 1);
  }
}

Descriptor ByteSource::as_regular_file() {
  if (file_.is_open() && size_ && !decompressor_) {
    return Descriptor{fcntl(file_.get(), F_DUPFD_CLOEXEC, 0)};
  }
  Descriptor copy = create_scratch_file();
  std::string piece(kPieceBytes, '\0');
  while (const std::size_t count = read(piece)) {
    write_all(copy.get(), {piece.data(), count}, "a temporary copy of " + name_);
  }
  return copy;
}

}  // namespace reckon::io
