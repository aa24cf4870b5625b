// The library prints nothing. Its warnings and errors are data, which the host shows.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "reckon/files.hpp"

namespace reckon::io {

/// One thread at a time may use it.
class Messages {
 public:
  explicit Messages(const FileJob& job) : receiver_(job.on_message) {}

  void add(FileMessage message) {
    if (receiver_) {
      receiver_(message);
    } else {
      kept_.push_back(std::move(message));
    }
  }
  void warn(std::string text, std::string place = {}) {
    add({false, std::move(place), std::move(text)});
  }
  void error(std::string text) { add({true, {}, std::move(text)}); }

  std::vector<FileMessage> take() { return std::move(kept_); }

 private:
  std::function<void(const FileMessage&)> receiver_;
  std::vector<FileMessage> kept_;
};

}  // namespace reckon::io
