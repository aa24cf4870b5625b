#pragma once

#include <string>

namespace reckon::cli {

/// Starts the program that BROWSER names, or else the desktop's own, and does not wait for it.
/// Warns if it cannot be started.
void open_in_browser(const std::string& address);

}  // namespace reckon::cli
