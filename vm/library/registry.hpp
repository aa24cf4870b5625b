// All builtins by name, and the checks that each call goes through.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "library/builtin.hpp"
#include "library/result_type.hpp"

namespace reckon::detail {

struct Parameter {
  std::string_view name;    ///< Empty for the receiver.
  std::uint32_t kinds = 0;  ///< A bit for each Kind that it takes.
  bool is_integer = false;
  bool is_query = false;
  bool is_required = true;
  Value fallback = Value::absent();
  std::string mismatch;  ///< The Fault::pattern for an argument of another type.
};

/// A builtin with its signature taken apart.
struct Definition {
  const Builtin* builtin = nullptr;
  const Family* family = nullptr;
  std::string_view name;
  bool is_method = false;
  bool is_variadic = false;           ///< The last parameter stands for any number of arguments.
  std::vector<Parameter> parameters;  ///< With the receiver first.
  std::string_view call_signature;    ///< The signature up to its arrow.
  std::string_view result_name;       ///< The signature after its arrow.
  ResultType result;

  bool has(Trait trait) const noexcept { return (builtin->traits & trait) == trait; }
  bool is_internal() const noexcept { return name.starts_with('_'); }
};

/// In the order of their families' tables.
std::span<const Definition> definitions();
/// Null if there is none.
const Definition* find_builtin(Dialect dialect, std::string_view name, bool is_method = false);

/// Checks the arguments, converts them in place, and calls the builtin. Limits throw Abort.
Value invoke(Context& context, const Definition& definition, std::span<Value> arguments,
             const void* prepared, std::shared_ptr<void>& state);

}  // namespace reckon::detail
