// The handlers that let a row of doubles into the program's RealCode.
#include <array>
#include <utility>

#include "run/handlers/handler.hpp"

namespace reckon::detail {
namespace {

/// `kCount` is the number of inputs, or 0 for any number.
template <std::size_t kCount>
Value try_reals(const Action* action, Value* sp, Machine& machine, Value /*top*/) {
  const std::size_t count = kCount != 0 ? kCount : machine.input_count;
  const Value* row = machine.row();
  double* slots = machine.reals.data();
#pragma GCC unroll 8
  for (std::size_t slot = 0; slot < count; ++slot) {
    if (row[slot].kind() != Kind::Double) [[unlikely]] {
      RECKON_NEXT(action + 1, sp, machine, Value{});
    }
    slots[slot] = Raw::real(row[slot]);
  }
  const auto* chain = static_cast<const Chain*>(action->plan);
  return chain->run(chain, slots, machine, 0);
}

}  // namespace

Handler* reals_handler(std::size_t input_count) noexcept {
  constexpr std::array<Handler*, 9> kHandlers{try_reals<0>, try_reals<1>, try_reals<2>,
                                              try_reals<3>, try_reals<4>, try_reals<5>,
                                              try_reals<6>, try_reals<7>, try_reals<8>};
  return kHandlers[input_count < kHandlers.size() ? input_count : 0];
}

}  // namespace reckon::detail
