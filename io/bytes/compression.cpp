#include "bytes/compression.hpp"

#include <fmt/format.h>
#if RECKON_WITH_COMPRESSION
#include <isa-l/igzip_lib.h>
#include <zstd.h>
#endif

#include <algorithm>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

#include "reckon/internal/failure.hpp"
#include "reckon/internal/text.hpp"

namespace reckon::io {
namespace {

#if RECKON_WITH_COMPRESSION

// ISA-L counts in 32 bits.
constexpr std::size_t kMostAtOnce = std::size_t{1} << 30;

[[noreturn]] void refuse(const std::string& name, std::string_view format, std::string_view cause) {
  throw_input_output(fmt::format("{} is damaged {}: {}", name, format, cause));
}

[[noreturn]] void refuse_truncated(const std::string& name, std::string_view format) {
  throw_input_output(fmt::format("{} is truncated: it ends inside its {} data", name, format));
}

/// ISA-L does not write to its input, though it does not declare so.
std::uint8_t* as_bytes(const char* text) {
  return reinterpret_cast<std::uint8_t*>(const_cast<char*>(text));
}

class GzipReader final : public Decompressor {
 public:
  explicit GzipReader(std::string name) : name_(std::move(name)) {}

  std::size_t decompress(std::string_view& input, std::span<char> output) override {
    if (phase_ == Phase::Between) {
      // Tapes and some archivers pad a file with zeros.
      input.remove_prefix(std::min(input.find_first_not_of('\0'), input.size()));
      if (input.empty()) {
        return 0;
      }
      if (input.front() != '\x1F') {
        refuse(name_, "gzip", "other data follows its end");
      }
      isal_inflate_init(&state_);
      header_ = {};
      phase_ = Phase::Header;
    }
    state_.next_in = as_bytes(input.data());
    state_.avail_in = static_cast<std::uint32_t>(input.size());
    state_.next_out = as_bytes(output.data());
    state_.avail_out = static_cast<std::uint32_t>(std::min(output.size(), kMostAtOnce));
    phase_ == Phase::Header ? read_header() : read_body();
    input.remove_prefix(input.size() - state_.avail_in);
    return static_cast<std::size_t>(state_.next_out - as_bytes(output.data()));
  }

  void finish() const override {
    if (phase_ != Phase::Between) {
      refuse_truncated(name_, "gzip");
    }
  }

 private:
  enum class Phase { Between, Header, Body };

  /// isal_inflate() could do this, but forgets its place in a header that two reads divide.
  void read_header() {
    const int status = isal_read_gzip_header(&state_, &header_);
    if (status == ISAL_DECOMP_OK) {
      state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
      phase_ = Phase::Body;
    } else if (status != ISAL_END_INPUT) {
      refuse(name_, "gzip", "a header is invalid");
    }
  }

  void read_body() {
    if (const int status = isal_inflate(&state_); status < 0) {
      refuse(name_, "gzip",
             status == ISAL_INCORRECT_CHECKSUM ? "its checksum is wrong" : "a block is invalid");
    }
    phase_ = state_.block_state == ISAL_BLOCK_FINISH ? Phase::Between : Phase::Body;
  }

  std::string name_;
  inflate_state state_{};
  isal_gzip_header header_{};
  Phase phase_ = Phase::Between;
};

class GzipWriter final : public Compressor {
 public:
  GzipWriter() : tables_(ISAL_DEF_LVL2_DEFAULT), piece_(kPieceBytes) {
    isal_deflate_init(&stream_);
    stream_.gzip_flag = IGZIP_GZIP;
    stream_.level = 2;
    stream_.level_buf = tables_.data();
    stream_.level_buf_size = static_cast<std::uint32_t>(tables_.size());
  }

  void compress(std::string_view text, bool is_last, const Write& write) override {
    while (!text.empty() || (is_last && stream_.internal_state.state != ZSTATE_END)) {
      const std::size_t given = std::min(text.size(), kMostAtOnce);
      stream_.next_in = as_bytes(text.data());
      stream_.avail_in = static_cast<std::uint32_t>(given);
      stream_.end_of_stream = is_last && given == text.size() ? 1 : 0;
      stream_.next_out = as_bytes(piece_.data());
      stream_.avail_out = static_cast<std::uint32_t>(piece_.size());
      if (isal_deflate(&stream_) != COMP_OK) {
        throw_input_output("cannot compress with gzip");
      }
      text.remove_prefix(given - stream_.avail_in);
      write({piece_.data(), piece_.size() - stream_.avail_out});
    }
  }

 private:
  isal_zstream stream_{};
  std::vector<std::uint8_t> tables_;
  std::vector<char> piece_;
};

template <class Context>
Context* allocated(Context* context) {
  if (context == nullptr) {
    throw std::bad_alloc();
  }
  return context;
}

class ZstdReader final : public Decompressor {
 public:
  explicit ZstdReader(std::string name) : name_(std::move(name)) {}

  std::size_t decompress(std::string_view& input, std::span<char> output) override {
    if (input.empty() && !is_inside_) {
      return 0;
    }
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_isError(status) != 0) {
      refuse(name_, "zstd", ZSTD_getErrorName(status));
    }
    is_inside_ = status != 0;
    input.remove_prefix(from.pos);
    return to.pos;
  }

  void finish() const override {
    if (is_inside_) {
      refuse_truncated(name_, "zstd");
    }
  }

 private:
  std::string name_;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{allocated(ZSTD_createDCtx()),
                                                                ZSTD_freeDCtx};
  bool is_inside_ = false;
};

class ZstdWriter final : public Compressor {
 public:
  ZstdWriter() : piece_(kPieceBytes) {
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

  void compress(std::string_view text, bool is_last, const Write& write) override {
    ZSTD_inBuffer from{text.data(), text.size(), 0};
    for (std::size_t left = 1; from.pos < from.size || (is_last && left != 0);) {
      ZSTD_outBuffer to{piece_.data(), piece_.size(), 0};
      left =
          ZSTD_compressStream2(context_.get(), &to, &from, is_last ? ZSTD_e_end : ZSTD_e_continue);
      if (ZSTD_isError(left) != 0) {
        throw_input_output(fmt::format("cannot compress with zstd: {}", ZSTD_getErrorName(left)));
      }
      write({piece_.data(), to.pos});
    }
  }

 private:
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{allocated(ZSTD_createCCtx()),
                                                                ZSTD_freeCCtx};
  std::vector<char> piece_;
};

template <class Reader>
std::unique_ptr<Decompressor> make_reader(const std::string& name) {
  return std::make_unique<Reader>(name);
}

template <class Writer>
std::unique_ptr<Compressor> make_writer(std::string_view /*name*/) {
  return std::make_unique<Writer>();
}

#else

class GzipReader;
class GzipWriter;
class ZstdReader;
class ZstdWriter;

[[noreturn]] void refuse_compression(std::string_view name) {
  throw_input_output(
      fmt::format("{} needs compression, which is left out of this build (the CMake option "
                  "RECKON_WITH_COMPRESSION)",
                  name));
}

template <class Reader>
std::unique_ptr<Decompressor> make_reader(const std::string& name) {
  refuse_compression(name);
}

template <class Writer>
std::unique_ptr<Compressor> make_writer(std::string_view name) {
  refuse_compression(name);
}

#endif

bool names_gzip(std::string_view name) { return equals_ignoring_case(extension_of(name), ".gz"); }

bool names_zstd(std::string_view name) {
  return equals_ignoring_case(extension_of(name), ".zst") ||
         equals_ignoring_case(extension_of(name), ".zstd");
}

}  // namespace

std::unique_ptr<Decompressor> make_decompressor(std::string_view start, const std::string& name) {
  if (start.starts_with("\x1F\x8B")) {
    return make_reader<GzipReader>(name);
  }
  // Parallel compressors begin with a frame that is to be skipped.
  if (start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("\x50\x2A\x4D\x18")) {
    return make_reader<ZstdReader>(name);
  }
  return nullptr;
}

std::unique_ptr<Compressor> make_compressor(std::string_view name) {
  if (names_gzip(name)) {
    return make_writer<GzipWriter>(name);
  }
  return names_zstd(name) ? make_writer<ZstdWriter>(name) : nullptr;
}

std::string_view uncompressed_name(std::string_view name) {
  return names_gzip(name) || names_zstd(name) ? name.substr(0, name.rfind('.')) : name;
}

}  // namespace reckon::io
