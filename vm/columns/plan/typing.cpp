#include "columns/plan/typing.hpp"

#include "rules/fme_rules.hpp"

namespace reckon::detail::columns {
namespace {

constexpr Kinds kInt = bit(Kind::Int);
constexpr Kinds kDouble = bit(Kind::Double);
constexpr Kinds kString = bit(Kind::String);

constexpr Kinds if_so(bool holds, Kinds kinds) noexcept { return holds ? kinds : 0; }

/// Whether a value can count as an integer, and whether as a double.
Kinds numeric_kinds(const Shape& shape, bool coerces, bool counts_bools = false) noexcept {
  Kinds kinds = (shape.kinds & kDouble) | if_so((shape.kinds & kIntegerKinds) != 0, kInt);
  if (coerces && shape.constant && shape.constant->is_string()) {
    const std::optional<Value> number = fme::number_in(shape.constant->as_string());
    return number ? bit(number->kind()) : 0;
  }
  kinds |= if_so((coerces || counts_bools) && shape.may_be(Kind::Bool), kInt);
  return kinds | if_so(coerces && shape.may_be(Kind::String), kInt | kDouble);
}

Kinds joined_kinds(Joining joining, Kinds left, Kinds right) noexcept {
  constexpr Kinds kScalars = kString | kNumberKinds | bit(Kind::Bool);
  if (joining == Joining::Text) {
    return if_so((left & kTextKinds) != 0 && (right & (kTextKinds | bit(Kind::Timestamp))) != 0,
                 kString);
  }
  return if_so(joining == Joining::TextAndScalars && (left & kScalars) != 0 &&
                   (right & kScalars) != 0 && ((left | right) & kString) != 0,
               kString);
}

Kinds power_of_integers(const Shape& exponent) noexcept {
  const std::optional<Value> known =
      exponent.constant ? fme::settled_number(*exponent.constant) : std::nullopt;
  return !known ? kInt | kDouble : known->as_double() < 0 ? kDouble : kInt;
}

Kinds calculated_kinds(const BinaryRuleInfo& rule, const Shape& left, const Shape& right) noexcept {
  const Kinds first = numeric_kinds(left, rule.conventions.coerces, rule.conventions.counts_bools);
  const Kinds second =
      numeric_kinds(right, rule.conventions.coerces, rule.conventions.counts_bools);
  if (first == 0 || second == 0) {
    return 0;
  }
  const Kinds of_integers = first & second & kInt;
  const Kinds of_doubles = (first | second) & kDouble;
  if (rule.operation == Operation::Divide && !rule.conventions.cuts_quotients) {
    return kDouble;
  }
  if (rule.operation != Operation::None) {
    return of_integers | of_doubles;
  }
  switch (rule.work()) {
    case NumberWork::Remainder:
    case NumberWork::Modulo:
    case NumberWork::FlooredQuotient:
      return of_integers | of_doubles;
    case NumberWork::CutRemainder:
      return kInt | of_doubles;  // A double that is too large, or NaN, is not cut.
    case NumberWork::Power:
    case NumberWork::ShortPower:
      return if_so(of_integers != 0, power_of_integers(right)) | of_doubles;
    default:
      return kInt;
  }
}

/// Works out the words of one call's result type.
class CallTyping {
 public:
  CallTyping(Shapes& shapes, const Definition& builtin, std::span<const Operand> arguments,
             const Shape* answer)
      : shapes_(shapes), builtin_(builtin), arguments_(arguments), answer_(answer) {
    if (!arguments.empty() && !builtin.parameters.empty()) {
      receiver_ = shapes.without(arguments.front().shape, ~builtin.parameters.front().kinds);
    }
  }

  const Shape* shape_of(const ResultType& type) {
    if (type.items) {
      return shapes_.array_of(shape_of(*type.items));
    }
    if ((type.derived & kFromRows) != 0) {
      return shapes_.unknown(type.kinds);
    }
    const bool stays_unsigned = (type.derived & kKeepsUnsigned) != 0 && !coerces() &&
                                !receiver_->is_unknown && receiver_->may_be(Kind::Uint);
    const Shape* shape = shapes_.of_kinds(type.kinds | if_so(stays_unsigned, bit(Kind::Uint)));
    for (unsigned rest = type.derived; rest != 0; rest &= rest - 1) {
      shape = shapes_.join(shape, derived(static_cast<Derived>(rest & ~(rest - 1))));
    }
    return shape;
  }

 private:
  /// A builtin that takes any value for a number converts it, as its dialect's rules do.
  bool coerces() const noexcept {
    return (builtin_.parameters.front().kinds & bit(Kind::Bool)) != 0;
  }

  const Shape* derived(Derived word) {
    switch (word) {
      case kReceiver:
        return receiver_;
      case kLikeReceiver:
        return like_receiver(shapes_.item(receiver_));
      case kMapped:
        return like_receiver(
            answer_ == nullptr
                ? shapes_.unknown(kDataKinds)
                : shapes_.without(shapes_.assigned(shapes_.item(receiver_), {}, answer_),
                                  kNoValue));
      case kItem:
        return parts_of(receiver_);
      case kArgument:
      case kArgumentItem:
        return of_arguments(word == kArgumentItem);
      case kLikeNumbers:
        return like_numbers();
      case kTotal:
        return shapes_.of_kinds(
            (receiver_->kinds & kNumberKinds) | if_so(receiver_->may_be(Kind::Array), kDouble),
            receiver_->is_unknown);
      default:
        return shapes_.of_kinds(0);
    }
  }

  const Shape* like_receiver(const Shape* item) {
    const Kinds kinds = receiver_->kinds;
    if (receiver_->may_be(Kind::Object) ||
        (receiver_->is_unknown && receiver_->may_be(Kind::Array))) {
      return shapes_.unknown(kinds);
    }
    const Shape* scalars = shapes_.of_kinds(kinds & ~bit(Kind::Array), receiver_->is_unknown);
    return receiver_->may_be(Kind::Array) ? shapes_.join(scalars, shapes_.array_of(item)) : scalars;
  }

  const Shape* parts_of(const Shape* container) {
    if (container->is_unknown) {
      return shapes_.unknown(kDataKinds);
    }
    const Shape* parts = shapes_.of_kinds(if_so(container->may_be(Kind::Bytes), kInt));
    if ((container->kinds & kContainerKinds) != 0 && container->item != nullptr) {
      parts = shapes_.join(parts, container->item);
    }
    for (std::size_t index = 0; container->may_be(Kind::Object) && index < container->fields.size();
         ++index) {
      parts = shapes_.join(parts, container->fields[index].shape);
    }
    return parts;
  }

  const Shape* of_arguments(bool takes_items) {
    const Shape* shape = shapes_.of_kinds(0);
    for (const Operand& argument : arguments_.subspan(1)) {
      const Kinds refused = ~builtin_.parameters.back().kinds | kNoValue;
      shape = shapes_.join(shape, takes_items ? shapes_.item(argument.shape)
                                              : shapes_.without(argument.shape, refused));
    }
    return shape;
  }

  /// Rounding a double gives an integer, unless it is too large for one or is NaN.
  const Shape* like_numbers() {
    Kinds kinds = 0;
    bool is_guess = false;
    for (const Operand& argument : builtin_.is_variadic ? arguments_ : arguments_.first(1)) {
      kinds |= numeric_kinds(*argument.shape, coerces());
      is_guess |= argument.shape->is_unknown;
    }
    const bool stays_unsigned = !coerces() && receiver_->may_be(Kind::Uint);
    return shapes_.of_kinds(
        kinds | if_so(kinds != 0, kInt) | if_so(stays_unsigned, bit(Kind::Uint)), is_guess);
  }

  Shapes& shapes_;
  const Definition& builtin_;
  std::span<const Operand> arguments_;
  const Shape* answer_;
  const Shape* receiver_ = shapes_.of_kinds(0);
};

}  // namespace

const Shape* result_shape(Shapes& shapes, UnaryRule rule, const Shape* operand) {
  const UnaryRuleInfo& about = info(rule);
  const Kinds passed = if_so(about.conventions.passes_null, operand->kinds & bit(Kind::Null));
  if (about.operation == UnaryOperation::Test || about.operation == UnaryOperation::Not) {
    return shapes.of_kinds(bit(Kind::Bool) | passed);
  }
  if (about.operation == UnaryOperation::Recover && about.detail != UnaryDetail::Settle) {
    return shapes.join(operand, shapes.of_kinds(bit(Kind::Null)));
  }
  Kinds kinds =
      numeric_kinds(*operand, about.conventions.coerces, about.conventions.counts_bools) | passed;
  if (about.detail == UnaryDetail::BitNot) {
    kinds = if_so(kinds != 0, kInt);
  } else if (about.detail == UnaryDetail::Settle) {
    const std::optional<Value> known =
        operand->constant ? fme::settled_number(*operand->constant) : std::nullopt;
    kinds =
        known ? bit(known->kind()) : kinds | if_so(kinds != 0, kInt) | (operand->kinds & kString);
    kinds |= bit(Kind::Null);
  }
  return shapes.of_kinds(kinds, operand->is_unknown);
}

const Shape* result_shape(Shapes& shapes, BinaryRule rule, const Shape* left, const Shape* right) {
  const BinaryRuleInfo& about = info(rule);
  const Kinds passed =
      if_so(about.conventions.passes_null, (left->kinds | right->kinds) & bit(Kind::Null));
  switch (about.operation) {
    case Operation::Coalesce:
      return shapes.join(shapes.without(left, kBlankKinds), right);
    case Operation::Compare:
    case Operation::And:
    case Operation::Or:
      return shapes.of_kinds(bit(Kind::Bool) | passed);
    default:
      break;
  }
  const Kinds joined = if_so(about.operation == Operation::Add,
                             joined_kinds(about.conventions.joining, left->kinds, right->kinds));
  return shapes.of_kinds(calculated_kinds(about, *left, *right) | joined | passed,
                         left->is_unknown || right->is_unknown);
}

const Shape* result_shape(Shapes& shapes, const Definition& builtin,
                          std::span<const Operand> arguments, const Shape* answer) {
  const Shape* shape = CallTyping{shapes, builtin, arguments, answer}.shape_of(builtin.result);
  return shape->is_unknown && builtin.has(kMayBeAbsent) ? shapes.unknown() : shape;
}

const Shape* array_shape(Shapes& shapes, std::span<const Operand> items) {
  const Shape* joined = shapes.of_kinds(0);
  for (const Operand& item : items) {
    joined = shapes.join(joined, shapes.without(item.shape, kNoValue));
  }
  return shapes.array_of(joined);
}

const Shape* object_shape(Shapes& shapes, std::span<const Operand> keys_and_values) {
  const Shape* object = shapes.object_of({});
  for (std::size_t index = 0; index < keys_and_values.size(); index += 2) {
    const std::optional<Value>& key = keys_and_values[index].shape->constant;
    if (!key || !is_text(*key)) {
      return shapes.unknown(bit(Kind::Object));
    }
    // A literal leaves out a deleted value, as it does an absent one.
    const Shape* value = keys_and_values[index + 1].shape;
    if (value->may_be(Kind::Deleted)) {
      value = shapes.join(shapes.without(value, kNoValue), shapes.of_kinds(bit(Kind::Absent)));
    }
    object = shapes.assigned(object, {&*key, 1}, value);
  }
  return object;
}

}  // namespace reckon::detail::columns
