// LuaJIT as a peer on numbers.
#pragma once

#include <lua.hpp>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

namespace reckon::bench {

/// A function that the host calls for each row. It may use the names of `math` without a prefix.
class LuaFunction {
 public:
  LuaFunction() {
    luaL_openlibs(lua_);
    load("for name, each in pairs(math) do _G[name] = each end");
    lua_call(lua_, 0, 0);
  }

  /// The chunk itself becomes the function. This is the shortest way to a first result.
  void load(const std::string& chunk) {
    lua_settop(lua_, 0);
    if (luaL_loadbuffer(lua_, chunk.data(), chunk.size(), "formula") != 0) {
      throw std::runtime_error{lua_tostring(lua_, -1)};
    }
  }

  /// A function with named parameters, which LuaJIT turns into machine code once it is hot.
  void define(const std::string& parameters, const std::string& expression) {
    load("return function(" + parameters + ") return " + expression + " end");
    lua_call(lua_, 0, 1);
  }

  double operator()(std::span<const double> arguments) {
    lua_pushvalue(lua_, 1);
    for (const double argument : arguments) {
      lua_pushnumber(lua_, argument);
    }
    lua_call(lua_, static_cast<int>(arguments.size()), 1);
    const double result =
        lua_isboolean(lua_, -1) ? lua_toboolean(lua_, -1) : lua_tonumber(lua_, -1);
    lua_pop(lua_, 1);
    return result;
  }

 private:
  std::unique_ptr<lua_State, void (*)(lua_State*)> state_{luaL_newstate(), lua_close};
  lua_State* lua_ = state_.get();
};

}  // namespace reckon::bench
