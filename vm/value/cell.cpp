#include "value/cell.hpp"

#include "value/doubt.hpp"

namespace reckon::detail {
namespace {

bool counts_as_number(Value value) noexcept {
  return value.is_number() || has_tag(value, kCountsAsNumber);
}

bool has_leading_zero(Value code) noexcept {
  const std::string_view text = Raw::text(code);
  return text.size() > 1 && text[0] == '0' && is_digit(text[1]);
}

void make_numbers(Value& left, Value& right) noexcept {
  left = number_if_cell(left);
  right = number_if_cell(right);
}

void make_texts(Value& left, Value& right) {
  left = text_if_cell(left);
  right = text_if_cell(right);
}

}  // namespace

Value adapt_cell(Value value, std::uint32_t kinds) {
  const Value other = value.is_string() ? number_if_cell(value) : text_if_cell(value);
  return ((kinds >> static_cast<unsigned>(other.kind())) & 1U) != 0 ? other : value;
}

void align_cells_for_equality(Value& left, Value& right) {
  if (is_text(left) == is_text(right)) {
    return;
  }
  if (counts_as_number(left) && counts_as_number(right)) {
    make_numbers(left, right);
  } else {
    make_texts(left, right);
  }
}

void align_cells_for_order(Value& left, Value& right) {
  if (counts_as_number(left) && counts_as_number(right)) {
    make_numbers(left, right);
  } else if (is_text(left) != is_text(right) && !has_tag(left, kAmongNumbers) &&
             !has_tag(right, kAmongNumbers)) {
    make_texts(left, right);
  }
}

void align_cells_for_sum(Value& left, Value& right) {
  if (has_tag(left, kCountsAsNumber) && has_tag(right, kCountsAsNumber) &&
      (has_leading_zero(left) || has_leading_zero(right))) {
    report_doubt(
        "`+` joins the cells {a} and {b}, since one has a leading zero; write `.number()` after "
        "one to add them, or `.string()` to join them always",
        left, right);
    return;
  }
  align_cells_for_order(left, right);
}

}  // namespace reckon::detail
