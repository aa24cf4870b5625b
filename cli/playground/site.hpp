// What the playground serves: the page's files, what it starts with, and runs of its source.
#pragma once

#include <optional>
#include <string>

#include "playground/http_server.hpp"
#include "support/library.hpp"

namespace reckon::cli {

/// What the command line gives the page to start with.
struct Opening {
  std::optional<std::string> source;  ///< In Bloblang.
  bool lenient = false;
  std::string path;  ///< Of the rows. Empty if there are none, and "-" for standard input.
  Excerpt rows;
};

HttpResponse answer_request(const Opening& opening, const HttpRequest& request);

}  // namespace reckon::cli
