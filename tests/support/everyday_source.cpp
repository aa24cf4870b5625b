// A pattern is source with placeholders: #S text, #N a number, #B a condition, #T a time, #L a list
// of numbers, #W a list of text, #R a record, #A any of these, and #< a comparison.
#include <array>

#include "support/random_columns.hpp"

namespace reckon::test {
namespace {

std::string leaf_for(RandomPrograms& random, char type) {
  switch (type) {
    case 'S':
      return random.pick({"this.s", "this.s", "this.u", "this.u", "this.r.b", R"("ab")", R"(",")"});
    case 'N':
      return random.pick({"this.x", "this.i", "this.j", "this.m", "this.m", "this.r.a", "this.k.a",
                          "this.l.0", "0", "2", "1.5"});
    case 'B':
      return random.pick({"this.p", "this.q", "(this.i > 1)", "(this.r == null)"});
    case 'T':
      return random.pick({"this.t", "this.t", "this.d", R"("2000-02-29".timestamp())"});
    case 'L':
      return random.pick({"this.l", "this.l", "this.l", "[1, 2, 3]", "[this.i, this.m]"});
    case 'W':
      return random.pick({"this.w", "this.w", R"(["ab", "12"])"});
    default:
      return random.pick({"this.r", "this.r", "this.k", "this.o.0", R"({"a": 1.5})", "this"});
  }
}

std::string text_pattern(RandomPrograms& random) {
  return random.pick({"(#S + #S)",
                      "(#S + \"-\" + #S)",
                      "#S.lowercase()",
                      "#S.uppercase()",
                      "#S.trim()",
                      "#S.trim_prefix(#S)",
                      "#S.trim_suffix(\"b\")",
                      "#S.slice(1)",
                      "#S.slice(0, #N)",
                      "#S.replace_all(#S, #S)",
                      "#S.re_replace_all(\"[a-e]+\", \"_\")",
                      "#S.capitalize()",
                      "#S.reverse()",
                      "#A.string()",
                      "#A.type()",
                      "#W.index(0)",
                      "#W.index(-1)",
                      "#W.join(#S)",
                      "#T.ts_strftime(\"%Y-%m-%d %H:%M:%S %z\")",
                      "#T.ts_format()",
                      "#T.ts_format(\"Jan _2 06\")",
                      "#R.b",
                      "\"%v:%v\".format(#A, #N)",
                      "#S.encode(\"hex\")"});
}

std::string number_pattern(RandomPrograms& random) {
  return random.pick({"(#N + #N)",     "(#N * #N)",
                      "(#N / #N)",     "(#N % #N)",
                      "#N.round(1)",   "#N.abs()",
                      "#N.log()",      "#N.pow(3)",
                      "#N.int64()",    "#S.length()",
                      "#S.number()",   "#S.number(0)",
                      "#S.int64()",    "#S.index_of(#S)",
                      "#T.ts_unix()",  "#T.ts_unix_milli()",
                      "#T.ts_sub(#T)", "#L.sum()",
                      "#L.max()",      "#L.length()",
                      "#L.index(#N)",  "#L.find_by(v -> v > #N)",
                      "#R.a",          "#L.fold(0, f -> f.tally + f.value)",
                      "#R.length()"});
}

std::string condition_pattern(RandomPrograms& random) {
  return random.pick({"(#N #< #N)",
                      "(#S == #S)",
                      "(#S #< #S)",
                      "(#T #< #T)",
                      "(#A == #A)",
                      "(#B && #B)",
                      "(#B || #B)",
                      "(!#B)",
                      "#S.contains(#S)",
                      "#S.contains(\"more\")",
                      "#S.has_prefix(#S)",
                      "#S.has_suffix(\"lve\")",
                      "#S.re_match(\"^ra[a-z]+ m\")",
                      "#S.re_match(\"[0-9]$\")",
                      "[\"ab\", \"12\", null].contains(#A)",
                      "[1, 2.5, 63].contains(#N)",
                      "#W.contains(#S)",
                      "#L.any(v -> v > #N)",
                      "#L.all(v -> v != #N && #B)",
                      "#W.any(v -> v.contains(#S))",
                      "#R.exists(\"a\")"});
}

std::string pattern_for(RandomPrograms& random, char type) {
  if (random.below(5) == 0) {
    const std::string own = std::string{"#"} + type;
    const std::array choices{"(" + own + " | " + own + ")",
                             "(if #B { " + own + " } else { " + own + " })",
                             own + ".catch(" + own + ")", "(if #B { " + own + " })"};
    return choices[random.below(choices.size())];
  }
  switch (type) {
    case 'S':
      return text_pattern(random);
    case 'N':
      return number_pattern(random);
    case 'B':
      return condition_pattern(random);
    case 'T':
      return random.pick(
          {"#T.ts_add_iso8601(\"P1M\")", "#T.ts_tz(\"Asia/Tokyo\")", "#T.ts_round(3600000000000)",
           "#S.ts_parse(\"2006-01-02T15:04:05Z07:00\")", "#S.ts_strptime(\"%Y-%m-%dT%H:%M:%SZ\")",
           "#N.timestamp()", "[#T, #T].index(1)", "#T.not_null()"});
    case 'L':
      return random.pick({"#L.filter(v -> v > #N)", "#L.map_each(v -> v * #N)",
                          "#L.map_each(v -> if v > 1 { deleted() })",
                          "#L.map_each(v -> #L.filter(c -> c < v).length())", "#L.sort()",
                          "#L.sort_by(v -> -v)", "#L.slice(1)", "#L.append(#N)", "#L.concat(#L)",
                          "#W.map_each(v -> v.length())", "this.o.map_each(v -> v.a)",
                          "#L.find_all_by(v -> #B)", "[#N, #N]"});
    case 'W':
      return random.pick({"#S.split(\",\")", "#S.split(#S)", "#W.filter(v -> v != #S)",
                          "#W.map_each(v -> v + #S)", "#W.unique()", "#R.keys()",
                          "#S.re_find_all(\"[a-z]+\")", "#L.map_each(v -> v.string())"});
    default:
      return random.pick({R"({"a": #N, "b": #S})", R"({"c": #T, "a": #N, "d": #R})",
                          R"({"b": #S, "b": #S, "l": #L})", R"(#R.without("a"))",
                          R"(#R.with("b", "t"))", R"(#R.merge({"e": #A}))", R"(#R.assign(#R))",
                          "{(#S): #N}", "#R.map_each(v -> v.value)", "#R.(v -> v)"});
  }
}

std::string expand(RandomPrograms& random, std::string_view pattern, int depth) {
  std::string text;
  for (std::size_t index = 0; index < pattern.size(); ++index) {
    char type = pattern[index] == '#' ? pattern[++index] : '\0';
    if (type == '\0') {
      text += pattern[index];
    } else if (type == '<') {
      text += random.pick({"<", "<=", ">", ">=", "==", "!="});
    } else {
      type = type == 'A' || random.below(50) == 0 ? "SNBTLWR"[random.below(7)] : type;
      const bool is_leaf = depth <= 0 || random.below(4) == 0;
      text += "(" +
              (is_leaf ? leaf_for(random, type)
                       : expand(random, pattern_for(random, type), depth - 1)) +
              ")";
    }
  }
  return text;
}

}  // namespace

std::string everyday_source(RandomPrograms& random, int depth) {
  if (random.below(3) > 0) {
    return expand(random, "#A", depth);
  }
  std::string source =
      random.pick({"", "", "root = this\n", "root = #R\n", "let v = #A\nroot.v = $v\n"});
  for (std::size_t count = 1 + random.below(4); count > 0; --count) {
    source += random.pick(
        {"root.a = #N\n", "root.b = #S\n", "root.t = #T\n", "root.c = #A\n", "root.r.a = #N\n",
         "root.r.e.f = #L\n", "root.r = #R\n", "root.k.c = #N\n", "root.s = deleted()\n",
         "root.r.b = if #B { deleted() }\n", "if #B { root.b = #S }\n",
         "if #B { root.g = #W } else { root.a = #N }\n", "root.whole = root.string()\n",
         "root.values = root.values().length()\n", "root = if #B { deleted() }\n"});
  }
  return expand(random, source, depth - 1);
}

}  // namespace reckon::test
