#include "columns/kernels/workspace.hpp"

namespace reckon::detail::columns {

Workspace::Workspace(const Schedule& steps, Scratch& shared)
    : schedule(steps),
      scratch(shared),
      registers_(Buffer::zeroed(steps.register_bytes)),
      states_(steps.attachments.size()) {
  for (std::uint32_t slot = 0; slot < schedule.slots.size(); ++slot) {
    slots.push_back(own_register(slot));
  }
}

void* Workspace::own_register(std::uint32_t slot) const noexcept {
  const Schedule::Slot& place = schedule.slots[slot];
  return (place.is_constant ? schedule.constants : registers_).as<char>() + place.offset;
}

}  // namespace reckon::detail::columns
