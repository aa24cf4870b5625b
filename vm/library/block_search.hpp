// Searches the texts of a whole block in one pass, where a search of each would mostly be starting
// and ending.
#pragma once

#include "library/block_form.hpp"

namespace reckon::detail {

/// Gives each row whether its first argument has the second as a part. It needs texts that lie side
/// by side and one short part for all. False means that it does not apply to this call.
bool find_part_in_all(BlockCall& block);

/// The block form of a builtin that gives just that, when both of its arguments are text.
template <RowForm* kRow>
void search_on_block(BlockCall& block) {
  if (!find_part_in_all(block)) {
    on_block<kRow>(block);
  }
}

template <RowForm* kRow, Intrinsic kIntrinsic = Intrinsic::None>
constexpr Implementation kSearchForms{kRow, kIntrinsic, search_on_block<kRow>};

}  // namespace reckon::detail
