// Results as Arrow structs. Each struct owns its own part, since a consumer may move a child out.
#include <array>

#include "columns/result/array.hpp"

namespace reckon::detail::columns {
namespace {

template <class Struct>
struct Export {
  explicit Export(std::size_t child_count) : children(child_count) {
    for (Struct& child : children) {
      addresses.push_back(&child);
    }
  }
  Export(const Export&) = delete;
  Export& operator=(const Export&) = delete;
  ~Export() {
    for (Struct& child : children) {
      if (child.release != nullptr) {
        child.release(&child);
      }
    }
  }

  static void release(Struct* arrow) noexcept {
    const std::unique_ptr<Export> owned{static_cast<Export*>(arrow->private_data)};
    arrow->release = nullptr;
  }

  std::vector<Struct> children;
  std::vector<Struct*> addresses;
  std::string format;
  std::string name;
  std::string metadata;
  std::array<const void*, 3> buffers{};
  std::shared_ptr<const void> owner;
};

}  // namespace

void export_schema(const Type& type, ArrowSchema& out) {
  auto parts = std::make_unique<Export<ArrowSchema>>(type.children.size());
  parts->format = type.format;
  parts->name = type.name;
  parts->metadata = extension_metadata(type);
  for (std::size_t index = 0; index < type.children.size(); ++index) {
    export_schema(type.children[index], parts->children[index]);
  }
  out = {.format = parts->format.c_str(),
         .name = parts->name.c_str(),
         .metadata = parts->metadata.empty() ? nullptr : parts->metadata.data(),
         .flags = type.is_nullable ? ARROW_FLAG_NULLABLE : 0,
         .n_children = std::ssize(type.children),
         .children = parts->addresses.data(),
         .release = Export<ArrowSchema>::release};
  out.private_data = parts.release();
}

void export_array(const Type& type, const Array& array, const std::shared_ptr<const void>& owner,
                  ArrowArray& out) {
  auto parts = std::make_unique<Export<ArrowArray>>(array.children.size());
  parts->owner = owner;
  parts->buffers = {array.validity.as<void>(), array.values.as<void>(), array.text.as<void>()};
  for (std::size_t index = 0; index < array.children.size(); ++index) {
    export_array(type.children[index], array.children[index], owner, parts->children[index]);
  }
  out = {.length = static_cast<std::int64_t>(array.size),
         .null_count = static_cast<std::int64_t>(array.null_count),
         .n_buffers = type.is(Storage::Null) ? 0
                      : array.text           ? 3
                      : array.values         ? 2
                                             : 1,
         .n_children = std::ssize(array.children),
         .buffers = parts->buffers.data(),
         .children = parts->addresses.data(),
         .release = Export<ArrowArray>::release};
  out.private_data = parts.release();
}

}  // namespace reckon::detail::columns
