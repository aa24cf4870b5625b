#include "columns/result/fit.hpp"

#include <algorithm>
#include <array>

#include "columns/types/scalars.hpp"

namespace reckon::detail::columns {
namespace {

class Fitting {
 public:
  Fitting(Context& context, bool is_named) noexcept : context_(context), is_named_(is_named) {}

  Value check(const Type& type, Value value, std::size_t depth) {
    if (!is_present(value) ||
        (!is_named_ && value.kind() != Kind::Timestamp && !is_container(value))) {
      return nullptr;
    }
    if (!is_container(value)) {
      return check_scalar(type, value);
    }
    // The builder refuses what is deeper, and any other kind where the type is not named.
    if (!is_named_ && (depth > kDeepestType || !may_misfit(type))) {
      return nullptr;
    }
    const bool is_open = type.is(Storage::Value);
    if ((type.kinds & bit(value.kind())) == 0 ||
        (type.is(Storage::FixedList) && Raw::size(value) != type.width)) {
      return is_named_ ? refuse(type, value) : Value{};
    }
    if (type.is(Storage::Struct)) {
      return check_fields(type, value, depth);
    }
    const Type& items = is_open ? type : items_of(type);
    for (std::size_t index = 0; index < Raw::size(value); ++index) {
      const Value item =
          value.is_array() ? value.as_array()[index] : value.as_object()[index].value;
      if (const Value error = check(items, item, depth + 1); error.is_error()) {
        return error;
      }
    }
    return nullptr;
  }

 private:
  [[gnu::noinline]] Value refuse(const Type& type, Value value) {
    return context_.fail(ErrorKind::Type, "the result's type {b_text} cannot hold {a}", value,
                         context_.arena.copy(std::string_view{type_name(type)}));
  }

  [[gnu::noinline]] Value check_scalar(const Type& given, Value value) {
    static const Type& default_time = *new Type{default_type(Kind::Timestamp)};
    const Type& type = given.is(Storage::Value) ? default_time : given;
    bool holds =
        (type.kinds & bit(value.kind())) != 0 || (type.kinds == bit(Kind::Bytes) && is_text(value));
    if (type.is(Storage::FixedBytes)) {
      holds = holds && Raw::size(value) == type.width;
    } else if (type.is_fixed_width()) {
      std::array<char, kWidestElement> element;
      holds = write_element(type, value, element.data());
    }
    return holds ? Value{} : refuse(type, value);
  }

  Value check_fields(const Type& type, Value object, std::size_t depth) {
    const std::vector<Type>& fields = type.children;
    auto field = fields.begin();
    for (const Member& member : object.as_object()) {
      if (field == fields.end() || field->name != member.key) {
        field = std::ranges::find(fields, member.key, &Type::name);
      }
      if (field == fields.end()) {
        return context_.fail(ErrorKind::Type, "the result's type has no field `{a_text}`",
                             member.key);
      }
      if (const Value error = check(*field++, member.value, depth + 1); error.is_error()) {
        return error;
      }
    }
    return nullptr;
  }

  Context& context_;
  bool is_named_;
};

}  // namespace

Value misfit(Context& context, const Type& type, Value value, bool is_named) {
  return Fitting{context, is_named}.check(type, value, 0);
}

bool may_misfit(const Type& type) noexcept {
  return type.is(Storage::Value) || type.is_default_time ||
         std::ranges::any_of(type.children, may_misfit);
}

}  // namespace reckon::detail::columns
