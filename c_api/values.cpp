#include "boundary.hpp"

using namespace reckon;
using namespace reckon::c_api;

namespace {

static_assert(static_cast<int>(Kind::Null) == RECKON_NULL &&
              static_cast<int>(Kind::Absent) == RECKON_ABSENT);

template <class Make>
reckon_status store(reckon_value* value, const Make& make) noexcept {
  return guarded(nullptr, [&] { required(value, "value") = to_c(make()); });
}

/// The kind is tested first, so a host that tries one kind after another causes no exceptions.
template <class Read>
reckon_status read_if(bool fits, const Read& read) noexcept {
  return fits ? guarded(nullptr, read) : RECKON_ERROR_TYPE;
}

template <class Target, class Elements>
void hand_out(Elements source, const Target** first, size_t* count) {
  required(first, "first") = reinterpret_cast<const Target*>(source.data());
  required(count, "count") = source.size();
}

}  // namespace

reckon_value reckon_null() { return to_c(nullptr); }
reckon_value reckon_absent() { return to_c(Value::absent()); }
reckon_value reckon_deleted() { return to_c(Value::deleted()); }
reckon_value reckon_bool(bool truth) { return to_c(truth); }
reckon_value reckon_int(int64_t number) { return to_c(number); }
reckon_value reckon_uint(uint64_t number) { return to_c(number); }
reckon_value reckon_double(double number) { return to_c(number); }

reckon_member reckon_member_of(const char* key, size_t key_size, reckon_value value) {
  return std::bit_cast<reckon_member>(Member{{key, key_size}, from_c(value)});
}

reckon_status reckon_make_string(const char* text, size_t size, reckon_value* value) {
  return store(value, [&] { return Value{sized_text(text, size, "text")}; });
}

reckon_status reckon_make_bytes(const void* data, size_t size, reckon_value* value) {
  const auto* bytes = static_cast<const char*>(data);
  return store(value, [&] { return Value::bytes(sized_text(bytes, size, "data")); });
}

reckon_status reckon_make_timestamp(reckon_timestamp time, reckon_value* value) {
  const Timestamp parts{time.seconds, time.nanoseconds, time.utc_offset};
  return store(value, [&] { return Value::timestamp(parts); });
}

reckon_status reckon_make_array(const reckon_value* items, size_t count, reckon_value* value) {
  return store(value, [&] { return Value::array(elements<Value>(items, count, "items")); });
}

reckon_status reckon_make_object(const reckon_member* members, size_t count, reckon_value* value) {
  return store(value, [&] { return Value::object(elements<Member>(members, count, "members")); });
}

reckon_kind reckon_kind_of(reckon_value value) {
  return static_cast<reckon_kind>(from_c(value).kind());
}

reckon_status reckon_as_bool(reckon_value value, bool* truth) {
  const Value source = from_c(value);
  return read_if(source.is_bool(), [&] { required(truth, "truth") = source.as_bool(); });
}

reckon_status reckon_as_int(reckon_value value, int64_t* number) {
  const Value source = from_c(value);
  return read_if(source.is_number(), [&] { required(number, "number") = source.as_int(); });
}

reckon_status reckon_as_uint(reckon_value value, uint64_t* number) {
  const Value source = from_c(value);
  return read_if(source.is_number(), [&] { required(number, "number") = source.as_uint(); });
}

reckon_status reckon_as_double(reckon_value value, double* number) {
  const Value source = from_c(value);
  return read_if(source.is_number(), [&] { required(number, "number") = source.as_double(); });
}

reckon_status reckon_as_string(reckon_value value, const char** text, size_t* size) {
  const Value source = from_c(value);
  return read_if(source.is_string() || source.kind() == Kind::Bytes,
                 [&] { hand_out(source.as_string(), text, size); });
}

reckon_status reckon_as_timestamp(reckon_value value, reckon_timestamp* time) {
  const Value source = from_c(value);
  return read_if(source.kind() == Kind::Timestamp, [&] {
    const Timestamp parts = source.as_timestamp();
    required(time, "time") = {parts.seconds, parts.nanoseconds, parts.utc_offset};
  });
}

reckon_status reckon_as_array(reckon_value value, const reckon_value** items, size_t* count) {
  const Value source = from_c(value);
  return read_if(source.is_array(), [&] { hand_out(source.as_array(), items, count); });
}

reckon_status reckon_as_object(reckon_value value, const reckon_member** members, size_t* count) {
  const Value source = from_c(value);
  return read_if(source.is_object(), [&] { hand_out(source.as_object(), members, count); });
}

const char* reckon_member_key(const reckon_member* member, size_t* size) {
  const std::string_view key = std::bit_cast<Member>(*member).key;
  *size = key.size();
  return key.data();
}

reckon_value reckon_member_value(const reckon_member* member) {
  return to_c(std::bit_cast<Member>(*member).value);
}

reckon_value reckon_find(reckon_value object, const char* key, size_t key_size) {
  return to_c(from_c(object).find({key, key_size}));
}
