// Rules on events beside LuaJIT, and formulas beside muparser. rows.py writes the jobs to a file,
// and names that in RECKON_ROW_JOBS.
#include <muParser.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <lua.hpp>
#include <memory>
#include <numbers>

#include "harness.hpp"
#include "reckon/reckon.hpp"

/// callgrind counts the instructions inside this function, which it finds by name.
extern "C" [[gnu::noinline]] void reckon_evaluate_rows(reckon::Evaluator& evaluator,
                                                       const reckon::Value* row, std::size_t width,
                                                       std::size_t count) {
  for (; count > 0; --count, row += width) {
    benchmark::DoNotOptimize(evaluator.evaluate({row, width}).kind());
  }
}

namespace reckon::bench {
namespace {

/// An object of `events`, `rules` and `formulas`. Absent if there is no such file.
Value jobs() {
  static std::string text;
  static JsonParser parser;
  static const Value parsed = [] {
    const char* path = std::getenv("RECKON_ROW_JOBS");
    if (path == nullptr) {
      return Value::absent();
    }
    std::ifstream file{path};
    text.assign(std::istreambuf_iterator<char>{file}, {});
    return parser.parse(text);
  }();
  return parsed;
}

std::string text_of(Value job, std::string_view key) {
  return std::string{job.find(key).as_string()};
}

template <class Pass>
void measure(benchmark::State& state, std::size_t items, Pass pass) {
  std::size_t allocations = 0;
  while (state.KeepRunning()) {
    const std::size_t before = heap_use().calls;
    pass();
    allocations += heap_use().calls - before;
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
  state.counters["allocations"] = static_cast<double>(allocations);
}

/// A rule as a Lua function, and the events as Lua tables.
class LuaRule {
 public:
  LuaRule(const std::string& body, std::span<const Value> events) {
    luaL_openlibs(lua_);
    if (luaL_dostring(lua_, ("return function(r) " + body + " end").c_str()) != 0) {
      throw std::runtime_error{lua_tostring(lua_, -1)};
    }
    push(Value::array(events));
  }

  /// Calls `use` while the result is on Lua's stack.
  template <class Use>
  auto call(std::size_t event, Use use) {
    lua_pushvalue(lua_, 1);
    lua_rawgeti(lua_, 2, static_cast<int>(event + 1));
    lua_call(lua_, 1, 1);
    const auto used = use();
    lua_settop(lua_, 2);
    return used;
  }
  int top_type() const { return lua_type(lua_, -1); }

  bool top_equals(Value value) {
    if (!value.is_array() && !value.is_object()) {
      if (value.is_number()) {
        return top_type() == LUA_TNUMBER && nearly_equal(lua_tonumber(lua_, -1), value.as_double());
      }
      push(value);
      const bool equal = lua_equal(lua_, -1, -2) != 0;
      lua_pop(lua_, 1);
      return equal;
    }
    if (top_type() != LUA_TTABLE) {
      return false;
    }
    std::size_t size = 0;
    for (lua_pushnil(lua_); lua_next(lua_, -2) != 0; lua_pop(lua_, 1), ++size) {
      const auto index =
          static_cast<std::size_t>(value.is_array() ? lua_tointeger(lua_, -2) - 1 : 0);
      if (value.is_array()
              ? index >= value.as_array().size() || !top_equals(value.as_array()[index])
              : !top_equals(value.find(lua_tostring(lua_, -2)))) {
        return false;
      }
    }
    return size == (value.is_array() ? value.as_array().size() : value.as_object().size());
  }

 private:
  void push(Value value) {
    if (value.is_array()) {
      lua_newtable(lua_);
      int index = 0;
      for (const Value item : value.as_array()) {
        push(item);
        lua_rawseti(lua_, -2, ++index);
      }
    } else if (value.is_object()) {
      lua_newtable(lua_);
      for (const Member& member : value.as_object()) {
        push(member.key);
        push(member.value);
        lua_rawset(lua_, -3);
      }
    } else if (value.is_string()) {
      lua_pushlstring(lua_, value.as_string().data(), value.as_string().size());
    } else if (value.is_number()) {
      lua_pushnumber(lua_, value.as_double());
    } else if (value.is_bool()) {
      lua_pushboolean(lua_, value.as_bool() ? 1 : 0);
    } else {
      lua_pushnil(lua_);
    }
  }

  std::unique_ptr<lua_State, void (*)(lua_State*)> state_{luaL_newstate(), lua_close};
  lua_State* lua_ = state_.get();
};

/// A rule for reckon, and the events as rows of its inputs.
struct ReckonRule {
  ReckonRule(const std::string& source, std::span<const Value> events)
      : program(compile(source)), evaluator(program), width(program.inputs().size()) {
    for (const Value event : events) {
      for (const Input& input : program.inputs()) {
        slots.push_back(event.find(input.name));
      }
    }
  }

  Program program;
  Evaluator evaluator;
  std::size_t width;
  std::vector<Value> slots;
};

void define_rule(Value job) {
  const std::span<const Value> events = jobs().find("events").as_array();
  const auto with_engines = [=](auto time) {
    return [=](benchmark::State& state) {
      ReckonRule rule{text_of(job, "bloblang"), events};
      LuaRule lua{text_of(job, "lua"), events};
      for (std::size_t event = 0; event < events.size(); ++event) {
        const Value result = rule.evaluator.evaluate({&rule.slots[event * rule.width], rule.width});
        if (!lua.call(event, [&] { return lua.top_equals(result); })) {
          state.SkipWithError("the engines disagree");
          return;
        }
      }
      measure(state, events.size(), [&] { time(rule, lua); });
    };
  };
  const std::string prefix = "rule/" + text_of(job, "name") + "/";
  add(prefix + "reckon", with_engines([=](ReckonRule& rule, LuaRule& /*lua*/) {
        reckon_evaluate_rows(rule.evaluator, rule.slots.data(), rule.width, events.size());
      }));
  add(prefix + "luajit", with_engines([=](ReckonRule& /*rule*/, LuaRule& lua) {
        for (std::size_t event = 0; event < events.size(); ++event) {
          benchmark::DoNotOptimize(lua.call(event, [&] { return lua.top_type(); }));
        }
      }));
}

constexpr std::string_view kVariables = "abcxyzw";
constexpr std::array kStartingValues{1.1, 2.2, 3.3, 2.123456, 3.123456, 4.123456, 5.123456};
constexpr std::size_t kEvaluationsInPass = 256;

/// The variables in the engine's own form. `a` and `b` change places after each evaluation, and so
/// do `x` and `y`.
template <class Variable>
class Variables {
 public:
  /// Those in `first` come first, in that order.
  explicit Variables(std::string first = "") : order_(std::move(first)) {
    for (const char name : kVariables) {
      order_.append(order_.find(name) == std::string::npos ? 1 : 0, name);
    }
    for (std::size_t index = 0; index < kVariables.size(); ++index) {
      *find(kVariables[index]) = kStartingValues.at(index);
    }
    swapped_ = {find('a'), find('b'), find('x'), find('y')};
  }

  Variable* find(char name) { return &values_.at(order_.find(name)); }
  const Variable* data() const { return values_.data(); }
  void swap() {
    std::swap(*swapped_[0], *swapped_[1]);
    std::swap(*swapped_[2], *swapped_[3]);
  }

 private:
  std::string order_;
  std::array<Variable, kVariables.size()> values_{};
  std::array<Variable*, 4> swapped_{};
};

class ReckonFormula {
 public:
  explicit ReckonFormula(const Program& program)
      : evaluator_(program), width_(program.inputs().size()), variables_(names_of(program)) {}

  double operator()() {
    const Value result = evaluator_.evaluate({variables_.data(), width_});
    variables_.swap();
    return result.is_number() ? result.as_double()
           : result.is_bool() ? static_cast<double>(result.as_bool())
                              : std::nan("");
  }

 private:
  static std::string names_of(const Program& program) {
    std::string names;
    for (const Input& input : program.inputs()) {
      names += input.name;
    }
    return names;
  }

  Evaluator evaluator_;
  std::size_t width_;
  Variables<Value> variables_;
};

class MuparserFormula {
 public:
  explicit MuparserFormula(const std::string& source) {
    for (const char name : kVariables) {
      parser_.DefineVar(std::string(1, name), variables_.find(name));
    }
    parser_.DefineConst("pi", std::numbers::pi);
    parser_.DefineConst("e", std::numbers::e);
    parser_.SetExpr(source);
  }

  double operator()() {
    const double result = parser_.Eval();
    variables_.swap();
    return result;
  }

 private:
  Variables<double> variables_;
  mu::Parser parser_;
};

/// Nested tangents magnify the last bit of a sine, so the tolerance is wide. Where muparser gives
/// no finite number, reckon must give none either.
bool agree(double ours, double theirs) {
  return std::isfinite(theirs) ? std::fabs(ours - theirs) <= 1e-6 * std::max(1.0, std::fabs(theirs))
                               : !std::isfinite(ours);
}

void define_formula(Value job) {
  const auto with_engines = [=](auto choose) {
    return [=](benchmark::State& state) {
      ReckonFormula ours{compile(text_of(job, "bloblang"))};
      MuparserFormula theirs{text_of(job, "muparser")};
      // The variables have two arrangements.
      for (int turn = 0; turn < 2; ++turn) {
        if (!agree(ours(), theirs())) {
          state.SkipWithError("the engines disagree");
          return;
        }
      }
      auto& engine = *choose(&ours, &theirs);
      measure(state, kEvaluationsInPass, [&] {
        for (std::size_t count = 0; count < kEvaluationsInPass; ++count) {
          benchmark::DoNotOptimize(engine());
        }
      });
    };
  };
  const std::string prefix = "formula-" + text_of(job, "group") + "/" + text_of(job, "name") + "/";
  add(prefix + "reckon", with_engines([](auto* ours, auto* /*theirs*/) { return ours; }));
  add(prefix + "muparser", with_engines([](auto* /*ours*/, auto* theirs) { return theirs; }));
}

const Suite kRows{[] {
  if (jobs().is_object()) {
    std::ranges::for_each(jobs().find("rules").as_array(), define_rule);
    std::ranges::for_each(jobs().find("formulas").as_array(), define_formula);
  }
}};

}  // namespace
}  // namespace reckon::bench
