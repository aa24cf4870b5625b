#include "support/random_columns.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace reckon::test {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

Value random_value(RandomPrograms& random, std::string_view format, bool has_extremes) {
  const auto one_of = [&](std::initializer_list<Value> values) {
    return values.begin()[random.below(values.size())];
  };
  const bool is_extreme = has_extremes && random.below(4) == 0;
  if (format == "g" && is_extreme) {
    return one_of({std::nan(""), kInfinity, -kInfinity, 1e308, 5e-324, 0x1p53, 0x1p63, -0x1p63,
                   0x1.fffffffffffffp-2, 0x1.fffffffffffffp51, 1.005, -1e15, 0.1});
  }
  if (format == "g" || format == "f") {
    return one_of({0.0, -0.0, 0.25, 0.5, -0.5, 1.0, 2.0, -1.5, 2.5, 3.703125, -7.0, 100.25});
  }
  if (format == "l" && is_extreme) {
    return one_of({INT64_MAX, INT64_MIN, INT64_MIN + 1, 9007199254740993, -9007199254740993,
                   3037000500, 2147483648, 1125899906842623, -2251799813685247});
  }
  if (format == "L" && is_extreme) {
    return one_of({UINT64_MAX, INT64_MAX, std::uint64_t{1} << 63U});
  }
  if (format.starts_with("d:")) {
    return one_of({0.0, 0.01, 0.1, 1.0, 19.99, -2.5, 100.25, 1234567.89});
  }
  if (format.starts_with('t')) {
    const bool is_far = is_extreme && format != "tsn:";
    const std::int64_t day = is_far ? 2'932'896 : one_of({0, -1, 11'016, 19'782, 20'089}).as_int();
    const bool is_date = format.starts_with("td");
    return Value::timestamp(
        {day * 86'400 + (is_date ? 0 : one_of({0, 1, 43'200, 80'000}).as_int()),
         is_date || format == "tss:" ? 0U : 250'000'000U * static_cast<unsigned>(random.below(2)),
         format.ends_with("+02:00") ? 7200 : 0});
  }
  if (format.find_first_of("csilCSIL") == 0) {
    return format.front() >= 'a' && random.below(3) == 0 ? one_of({-1, -7, -128})
                                                         : one_of({0, 1, 2, 3, 5, 63, 64, 127});
  }
  if (format == "b") {
    return random.below(2) == 0;
  }
  return format == "n"
             ? Value{}
             : one_of({"ab", "ab", "", "12", " 2.5", "é", "abc", "twelve bytes", "twelve bytez",
                       "rather more than twelve", "rather more than twenty", "A.b@Example.org",
                       " Émile, ẞ and İ ", "2024-02-29T23:30:00Z", "a,b,,c"});
}

ArrowType random_scalar_type(RandomPrograms& random, char name) {
  switch (name) {
    case 'x':
    case 'y':
      return {"", random.pick({"g", "g", "g", "f"})};
    case 'i':
    case 'j':
      return {"", random.below(2) == 0 ? "l" : random.pick({"c", "s", "i", "C", "S", "I", "L"})};
    case 's':
    case 'u':
      return {"", random.pick({"u", "U", "vu"})};
    case 't':
      return {"", random.pick({"tss:", "tsm:UTC", "tsu:UTC", "tsu:+02:00", "tsn:"})};
    case 'd':
      return {"", random.pick({"tdD", "tdD", "tdm"})};
    case 'm':
      return {"", random.pick({"d:12,2", "d:9,2,32", "d:18,4,64", "d:38,3", "d:50,2,256"})};
    default:
      return {"", "b"};
  }
}

ArrowType random_type(RandomPrograms& random, char name) {
  const auto list = [&](char items) {
    return list_of(random_type(random, items), random.pick({"+l", "+l", "+L", "+vl"}));
  };
  if (random.below(25) == 0) {
    return {"", random.pick({"g", "l", "b", "u", "n"})};
  }
  switch (name) {
    case 'l':
      return list('i');
    case 'w':
      return list('s');
    case 'o':
      return list('r');
    case 'k':
      return map_of(random_type(random, 'i'));
    case 'r': {
      ArrowType record{"", "+s", {random_type(random, 'x'), random_type(random, 's')}};
      record.children[0].name = "a";
      record.children[1].name = "b";
      return record;
    }
    default:
      break;
  }
  ArrowType type = random_scalar_type(random, name);
  if (random.below(name == 's' || name == 'u' ? 3 : 10) != 0) {
    return type;
  }
  return random.below(4) == 0 ? runs_of(type)
                              : ArrowType{"", random.pick({"s", "S", "i", "L"}), {type}};
}

}  // namespace

std::size_t RandomTable::edge_length(RandomPrograms& random) {
  constexpr std::array<std::size_t, 9> kEdges{1, 4, 8, 32, 64, 64, 128, 256, 512};
  return kEdges[random.below(kEdges.size())] - 1 + random.below(3);
}

RandomTable::RandomTable(RandomPrograms& random, std::size_t length, Columns columns)
    : table_(
          generate(random, length, columns == Columns::Scalars ? "xyijpqs" : "xyijpqsutdmlwrok")) {}

Value RandomTable::make_value(RandomPrograms& random, const ArrowType& type, std::size_t null_in,
                              bool has_extremes) {
  const auto part = [&](const ArrowType& inner) {
    return make_value(random, inner, null_in, has_extremes);
  };
  const std::string& format = type.format;
  if (format == "+r" || (!format.starts_with('+') && !type.children.empty())) {
    return part(type.children.back());
  }
  if (null_in > 0 && random.below(null_in) == 0) {
    return nullptr;
  }
  if (format == "+s" || format == "+m") {
    std::vector<Member> members;
    for (const std::string_view key : {"a", "b"}) {
      if (format == "+s") {
        members.push_back({key, part(type.children[members.size()])});
      } else if (random.below(3) > 0) {
        members.push_back({key, part(type.children[0].children[1])});
      }
    }
    return Value::object(objects_.emplace_back(std::move(members)));
  }
  if (format.starts_with('+')) {
    std::vector<Value> items(random.below(30) == 0 ? 20 : random.below(4));
    std::ranges::generate(items, [&] { return part(type.children.front()); });
    return Value::array(arrays_.emplace_back(std::move(items)));
  }
  return random_value(random, format, has_extremes);
}

Table RandomTable::generate(RandomPrograms& random, std::size_t length, std::string_view names) {
  ArrowType type{"", "+s"};
  members_.resize(length);
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (random.below(40) == 0) {
      continue;
    }
    const std::string_view name = names.substr(index, 1);
    ArrowType& column = type.children.emplace_back(random_type(random, name.front()));
    column.name = name;
    const std::size_t null_in = std::array<std::size_t, 5>{0, 0, 0, 10, 2}[random.below(5)];
    const bool has_extremes = random.below(2) == 0;
    for (std::vector<Member>& row : members_) {
      row.push_back({name, make_value(random, column, null_in, has_extremes)});
    }
  }
  const bool has_null_rows = random.below(10) == 0;
  for (const std::vector<Member>& row : members_) {
    rows_.push_back(has_null_rows && random.below(8) == 0 ? Value{} : Value::object(row));
  }
  data_ = std::make_unique<ArrowData>(type, rows_, random.below(2) * random.below(70));
  return random.below(3) > 0 ? data_->table()
                             : data_->in_chunks({random.below(70), 0, 1 + random.below(300),
                                                 1 + random.below(300)});
}

}  // namespace reckon::test
