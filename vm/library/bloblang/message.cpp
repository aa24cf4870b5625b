// Functions that tell of the row and its metadata. To Bloblang, each row is a batch of one message
// that no earlier step has failed.
#include <array>

#include "json/writer.hpp"
#include "library/bloblang/dotted_path.hpp"
#include "library/families.hpp"
#include "value/paths.hpp"

namespace reckon::detail {
namespace {

template <auto kResult>
Value always(Call& /*call*/) {
  return kResult;
}

Value content(Call& call) {
  const Value text = call.context.content;
  return Value::bytes(to_text(call.context, text.is_absent() ? call[0] : text));
}

Value json(Call& call) {
  return call.text(0).empty() ? call[1]
                              : null_if_absent(find_at_path(
                                    call.context, call[1], split_path(call.context, call.text(0))));
}

Value metadata(Call& call) {
  const Value all = call.context.initial_metadata;
  charge_search(call.context, all, call.text(0));
  return call.text(0).empty() ? all : null_if_absent(all.find(call.text(0)));
}

template <Value Context::*kMetadata>
Value metadata_as_text(Call& call) {
  const Value all = call.context.*kMetadata;
  if (!call.text(0).empty()) {
    charge_search(call.context, all, call.text(0));
    const Value value = all.find(call.text(0));
    return value.is_absent() ? Value{} : to_text(call.context, value);
  }
  ObjectBuilder texts{call.arena, Raw::size(all)};
  for (const Member& member : all.as_object()) {
    texts.set(member.key, to_text(call.context, member.value));
  }
  return texts.finish();
}

constexpr auto kBuiltins = std::to_array<Builtin>({
    {"batch_index() -> int", "0, since each row is a batch of its own.", "batch_index()", "0",
     always<0>},
    {"batch_size() -> int", "1, since each row is a batch of its own.", "batch_size()", "1",
     always<1>},
    {"content() -> bytes", "The bytes of the row as it came.", "content().string()", R"("{}")",
     content, kReadsDocument | kCountsOwnSteps},
    {"error() -> null", "Null, since a row arrives without an error.", "error()", "null",
     always<nullptr>},
    {"errored() -> bool", "False, since a row arrives without an error.", "errored()", "false",
     always<false>},
    {R"(json(path: text = "") -> any)",
     "The row, or what is at a dotted path in it, whatever `this` is.",
     "[5].map_each([this, json()])", "[[5,{}]]", json, kReadsDocument | kCountsOwnSteps},
    {R"(meta(key: text = "") -> any)",
     "Deprecated for `metadata`, whose values it gives as strings.", R"(meta("topic").or("none"))",
     R"("none")", metadata_as_text<&Context::initial_metadata>, kImpure},
    {R"(metadata(key: text = "") -> any)",
     "A value of the metadata that the row came with, or all of it. `@` also sees later changes.",
     R"(metadata("topic").or("none"))", R"("none")", metadata, kImpure | kCountsOwnSteps},
    {R"(root_meta(key: text = "") -> any)", "Deprecated for `@`, whose values it gives as strings.",
     "meta shard = 4\nroot = root_meta(\"shard\")", R"("4")", metadata_as_text<&Context::metadata>,
     kImpure},
});

}  // namespace

constinit const Family kMessageFamily{"The row and its metadata", Dialect::Bloblang, kBuiltins};

}  // namespace reckon::detail
