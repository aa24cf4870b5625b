// What compile() can be told. Later releases add members at the end, so set them by name.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reckon/export.h"
#include "reckon/value.hpp"

namespace reckon {

enum class Dialect : std::uint8_t { Bloblang, Fme, Blizzard, Formula };

/// Every dialect of this release.
RECKON_API std::span<const Dialect> dialects() noexcept;
/// "bloblang", "fme", "blizzard" or "formula".
RECKON_API std::string_view dialect_name(Dialect dialect) noexcept;
RECKON_API std::optional<Dialect> find_dialect(std::string_view name) noexcept;

/// Bounds for source and rows that cannot be trusted. Passing one gives ErrorKind::Limit.
struct Limits {
  /// Bytes of source, imports included.
  std::size_t source_bytes = std::size_t{16} << 20;
  /// Depth of the source, and of documents read or built. The default needs 512 KiB of stack in the
  /// evaluating thread; allow 512 bytes for each level more.
  std::size_t nesting = 1000;
  /// Depth of maps that apply maps.
  std::size_t apply_depth = 5000;
  /// Bytes of one row of JSON text.
  std::size_t row_bytes = std::size_t{256} << 20;
  /// Memory for one row's evaluation.
  std::size_t memory_bytes = std::size_t{1} << 30;
  /// Work for one row, counted in loops and calls.
  std::uint64_t steps = 100'000'000;
};

namespace detail {
class Context;
}

/// One call of a host function. It and its arguments are valid until the function returns.
class RECKON_API HostCall {
 public:
  std::span<const Value> arguments() const noexcept { return arguments_; }
  /// An argument, or Value::absent() if there are fewer.
  Value operator[](std::size_t index) const noexcept {
    return index < arguments_.size() ? arguments_[index] : Value::absent();
  }

  /// Copies a value into the row's memory. Use it to return text or containers that you own.
  Value keep(Value value);
  /// Return this to fail with a message. Throwing a std::exception does the same, more slowly.
  Value fail(std::string_view message);
  /// Return this to end the row with ErrorKind::Cancelled.
  Value cancel();

 private:
  friend class detail::Context;
  HostCall(detail::Context& context, std::span<const Value> arguments) noexcept
      : context_(&context), arguments_(arguments) {}

  detail::Context* context_;
  std::span<const Value> arguments_;
};

/// A function that source calls by name. It hides a builtin of the same name. It is never called
/// while compiling, and is called from every thread that evaluates the program.
struct HostFunction {
  std::string name;
  std::optional<std::size_t> arity;  ///< Empty for any number of arguments.
  std::function<Value(HostCall&)> body;
};

struct Options {
  Dialect dialect = Dialect::Bloblang;
  /// Follows the Go engine (Benthos) where it differs from Bloblang's manual.
  bool lenient = false;
  /// The text for FME's `$(NAME)`.
  std::map<std::string, std::string> parameters{};
  Limits limits{};
  std::vector<HostFunction> functions{};
  /// The field that the result is meant for: FME's `@CurrentAttribute()`, and its warnings' name.
  /// With one, Bloblang that assigns nothing gives an absent value, and not the whole row.
  std::string target{};
  /// The source's file. Diagnostics show it, and imports are relative to it.
  std::string source_name{};
  /// Lets source read files: `import`, `from` and `file()`.
  bool allow_files = false;
  /// Lets source read the environment: `env()` and `hostname()`.
  bool allow_environment = false;
  /// Folds constants and fuses instructions. It never changes a result.
  bool optimize = true;
  /// The source is text with expressions in it, and gives a string: Bloblang's `${! ... }`, or a
  /// value of FME's text editor.
  bool is_template = false;

  // These four are for Bloblang alone.

  /// `root` starts as the row, so a mapping states only what changes.
  bool mutate = false;
  /// The JSON text of a second document that `root` starts as. Empty for none.
  std::string root{};
  /// The metadata that each row starts with.
  std::map<std::string, std::string> metadata{};
  /// Each result is `{"content": RESULT, "metadata": {...}}`, unless it is deleted or absent.
  bool with_metadata = false;
};

}  // namespace reckon
