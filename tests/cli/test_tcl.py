"""FME's page refers to Tcl's `expr`, so tclsh checks random expressions on which the two agree.

Left out is where they part: dividing two integers, chains of `**`, negative exponents, integers
beyond 64 bits, whole floats under integer operators, leading zeros, and nulls.
"""

import json
import math
import random
import re
import subprocess
from typing import NamedTuple

import pytest

EXPRESSIONS = 1500
ROWS = 6
LARGEST = 2**50  # Below this, it makes no difference whether a whole number is a float.
LEVELS = ["?", "||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %", "**"]
LEVEL = {symbol: level for level, symbols in enumerate(LEVELS) for symbol in symbols.split()}
TIGHTEST = len(LEVELS)
COMPARISONS = ["==", "!=", "<", ">", "<=", ">="]
TEXTS = ["ash", "Ash", "ash tree", "9", "10", "10.0", "1e1", "9b", "-3", "0x10"]


class Term(NamedTuple):
    text: str
    bound: float  # Of its magnitude.
    level: int = TIGHTEST

    def at(self, level):
        """Bracketed only where it must be, so that the levels are tested too."""
        return self.text if self.level >= level else f"({self.text})"


def literal(number):
    return Term(str(number), abs(number))


def binary(left, symbol, right, bound):
    level = LEVEL[symbol]
    left_text = left.at(level + 1 if symbol == "**" else level)
    return Term(f"{left_text} {symbol} {right.at(level + 1)}", bound, level)


def call(name, bound, *arguments):
    return Term(f"{name}({', '.join(argument.text for argument in arguments)})", bound)


class Generator(random.Random):
    def row(self):
        row = {name: self.randint(-20, 20) for name in "ij"}
        row |= {name: round(self.uniform(-20, 20), 3) for name in "xy"}
        if self.random() < 0.5:
            row = {name: str(value) for name, value in row.items()}
        return row | {"s": self.choice(TEXTS)}

    def term(self, depth, whole):
        if depth <= 0:
            names, numbers = ("ij", [0, 1, 2, 7, 19]) if whole else ("ixy", [0.5, 2.25, 3, 1e3])
            return self.choice([Term("$" + self.choice(names), 20), literal(self.choice(numbers))])
        forms = [self.arithmetic, self.arithmetic, self.logic, self.prefixed, self.conditional]
        forms += [self.bits, self.bits] if whole else [self.floats, self.floats]
        while True:
            term = self.choice(forms)(depth - self.randint(1, 2), whole)
            if term.bound < LARGEST:
                return term

    def arithmetic(self, depth, whole):
        left, right = self.term(depth, whole), self.term(depth, whole)
        symbol = self.choice(["+", "-", "*", "**", "min", "max"])
        if symbol == "**":
            exponent = self.randint(0, 3)
            return binary(left, symbol, literal(exponent), left.bound**exponent)
        bound = left.bound * right.bound if symbol == "*" else left.bound + right.bound
        if symbol.isalpha():
            return call(symbol, bound, left, right)
        return binary(left, symbol, right, bound)

    def logic(self, depth, _whole):
        if self.random() < 0.2:
            text = Term(self.choice(["{%s}", '"%s"']) % self.choice(TEXTS), 0)
            return binary(Term("$s", 0), self.choice(COMPARISONS), text, 1)
        left, right = (self.term(depth, self.random() < 0.6) for _ in range(2))
        return binary(left, self.choice([*COMPARISONS, "&&", "||"]), right, 1)

    def prefixed(self, depth, whole):
        symbol = self.choice("-+!~")
        operand = self.term(depth, whole or symbol == "~")
        return Term(symbol + operand.at(TIGHTEST), operand.bound + 1)

    def conditional(self, depth, whole):
        test, then, otherwise = (self.term(depth, whole) for _ in range(3))
        text = f"{test.at(1)} ? {then.text} : {otherwise.text}"
        return Term(text, max(then.bound, otherwise.bound), LEVEL["?"])

    def bits(self, depth, _whole):
        left, right = self.term(depth, True), self.term(depth, True)
        symbol = self.choice(["&", "^", "|", "%", "<<", ">>", "int", "round"])
        if symbol.isalpha():
            number = self.term(depth, False)
            return call(symbol, number.bound + 1, number)
        if symbol in ("<<", ">>"):
            return binary(left, symbol, binary(right, "%", literal(8), 7), left.bound * 128)
        if symbol == "%":
            right = binary(right, "|", literal(1), right.bound + 1)
        return binary(left, symbol, right, 2 * (left.bound + right.bound) + 1)

    def floats(self, depth, _whole):
        left, right = self.term(depth, False), self.term(depth, False)
        positive = binary(call("abs", right.bound, right), "+", literal(0.5), right.bound + 1)
        bound = 2 * left.bound + positive.bound + 2
        return self.choice(
            [
                binary(left, "/", positive, bound),
                binary(left, "/", literal(-2.5), bound),
                call(self.choice(["sin", "cos", "atan", "tanh", "floor", "ceil"]), bound, left),
                call(self.choice(["sqrt", "log", "log10"]), bound, positive),
                call(self.choice(["fmod", "hypot", "atan2"]), bound, left, positive),
            ]
        )


def tcl_results(expressions, rows):
    body = "\n".join(f"puts [expr {{{expression}}}]" for expression in expressions)
    calls = [" ".join(["row", *(f"{{{value}}}" for value in row.values())]) for row in rows]
    script = "\n".join([f"proc row {{{' '.join(rows[0])}}} {{\n{body}\n}}", *calls])
    done = subprocess.run(["tclsh"], input=script, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return done.stdout.split()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_fme_agrees_with_tcl(reckon, write, seed):
    generator = Generator(seed)
    expressions = [
        generator.term(1 + index % 6, index % 4 < 2).text for index in range(EXPRESSIONS)
    ]
    rows = [generator.row() for _ in range(ROWS)]
    # One text holds all results, so one process gives them.
    source = " ".join(f"@Evaluate({expression})" for expression in expressions)
    source = "{" + re.sub(r"\$(\w)", r"@Value(\1)", source) + "}"
    lines = "".join(json.dumps(row) + "\n" for row in rows)
    results = reckon.ok(
        "run", "--quiet", "-d", "fme", "-r", "-f", write("all.fme", source), input=lines
    )

    cases = [(expression, row) for row in rows for expression in expressions]
    for case, ours, tcl in zip(cases, results.split(), tcl_results(expressions, rows), strict=True):
        # Tcl uses the C library, whose last digit may differ for these, and even for a square.
        slack = 1e-13 if re.search(r"\*\*|pow|sin|cos|tan|log|hypot", case[0]) else 0
        assert math.isclose(float(ours), float(tcl), rel_tol=slack), case
