// Sanitizers bring their own operator new, so this runs only without them.
#ifndef RECKON_SANITIZED

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <new>

#include "support/outcome.hpp"

namespace {

thread_local std::size_t allocations = 0;

}  // namespace

void* operator new(std::size_t size) {
  ++allocations;
  void* memory = std::malloc(std::max<std::size_t>(size, 1));
  return memory != nullptr ? memory : throw std::bad_alloc{};
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace reckon::test {
namespace {

TEST_CASE("once warm, a row takes nothing from the heap") {
  const std::string row = R"({"x":1.5,"s":"a\tb","o":{"k":[1,2,{"z":null}]},"long":")" +
                          repeated("text ", 2000) + "\"}";
  for (const char* source :
       {"this.x * 2 + this.x.sin()", "this.s * 2", "(this.s * 2).catch(0)", "this.long + this.long",
        "this.o.string()", R"(["a", "b"].contains(this.s) || this.s.has_prefix("a"))",
        "root.a.b = {\"k\": [this.x]}\nroot.a.c = this.o.k.filter(v -> v != 1).fold(0, f -> 1)",
        "root = this\nroot.o.k.0 = [this.s]\nmeta m = 1",
        "map m { root.n = this }\nroot = this.x.apply(\"m\")"}) {
    CAPTURE(source);
    const std::size_t cold = allocations;
    Evaluator evaluator{compile(source)};
    evaluator.evaluate_json(row);
    const std::size_t warm = allocations;
    evaluator.evaluate_json(row);
    evaluator.evaluate_json("{broken");
    const std::size_t after = allocations;
    CHECK(warm > cold);
    CHECK(after == warm);
  }
}

TEST_CASE("a row whose kinds are new takes nothing from the heap") {
  Evaluator evaluator{compile("this.a * this.b / 100 + this.a")};
  const std::array<std::array<Value, 2>, 4> rows{{{1.5, 2.5}, {1.5, 2}, {3, 2}, {3, 2.5}}};
  const std::size_t before = allocations;
  double total = 0;
  for (std::size_t index = 0; index < 1000; ++index) {
    total += evaluator.evaluate(rows.at(index / 250)).as_double();
  }
  const std::size_t after = allocations;
  CHECK(after == before);
  CHECK(total == doctest::Approx(2300.625));
}

}  // namespace
}  // namespace reckon::test

#endif
