"""Single rows: rules beside LuaJIT and beside Python, and formulas beside their peers."""

import argparse
import ast
import functools
import json
import math
import os
import re
import subprocess
import tempfile
import timeit
from pathlib import Path
from typing import Any, Literal

import events
from figures import Ratio, Suite, significant
from measurement import ROOT, Results, add_benchmark_runs

EVENTS = 2048
# With more dicts than fit the cache, both engines would mostly wait for memory.
PYTHON_EVENTS = 128
PUBLIC_FORMULAS = ROOT.parent / "shared/workloads/formulas.txt"
OWN_FORMULAS = ROOT / "bench/formulas.txt"
FORMULA_ENGINES = ("numbers", "reckon", "exprtk")
CONSTANTS = {"pi": math.pi, "e": math.e}
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Lt: "<", ast.Gt: ">"}


def spell(node: ast.expr, language: Literal["bloblang", "lua"]) -> str:
    """The result is in brackets unless it is a single term."""
    inner, lua = functools.partial(spell, language=language), language == "lua"
    match node:
        case ast.Constant(value=number):
            return repr(number)
        case ast.Name(id=name) if name in CONSTANTS:
            return repr(CONSTANTS[name])
        case ast.Name(id=name):
            return name if lua else f"this.{name}"
        case ast.UnaryOp(op=sign, operand=operand):
            return f"({'-' if isinstance(sign, ast.USub) else ''}{inner(operand)})"
        case ast.Call(func=ast.Name(id=function), args=[argument]):
            return f"{function}({inner(argument)})" if lua else f"({inner(argument)}).{function}()"
        case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
            return ("({} ^ {})" if lua else "({}).pow({})").format(inner(base), inner(exponent))
        case (
            ast.BinOp(left=left, op=operator, right=right)
            | ast.Compare(left=left, ops=[operator], comparators=[right])
        ):
            return f"({inner(left)} {OPERATORS[type(operator)]} {inner(right)})"
    raise ValueError(f"no {language} for {ast.unparse(node)}")


def formulas_in(path: Path, origin: str) -> list[dict[str, str]]:
    """A line that starts with # names the group of those after it."""
    formulas = []
    group = ""
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if line.startswith("#"):
            group = f"{origin}-{line[1:].strip()}"
        elif line:
            tree = ast.parse(line.replace("^", "**"), mode="eval").body
            variables = set(re.findall(r"\b[a-z]\b", line)) - set(CONSTANTS)
            formulas.append(
                {
                    "group": group,
                    "name": str(number),
                    "source": line,
                    "bloblang": spell(tree, "bloblang"),
                    "lua": spell(tree, "lua"),
                    "variables": "".join(sorted(variables)),
                }
            )
    return formulas


def rules() -> list[dict[str, Any]]:
    """`release` is the number of instructions that release 0.1.0 takes for a row."""
    listed: list[dict[str, Any]] = json.loads((ROOT / "bench/rules.json").read_text())
    return listed


def count_instructions(command: list[str], folder: Path, results: Results) -> None:
    """One pass of each rule over the events, with the loop that hands them in."""
    counted = "reckon_evaluate_rows"
    callgrind = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={folder}/counts"]
    callgrind += [f"--toggle-collect={counted}", f"--dump-after={counted}"]
    once = ["--benchmark_filter=^rule/.*/reckon", "--benchmark_min_time=0.000001"]
    subprocess.run([*callgrind, *command, *once], capture_output=True, check=True)
    dumps = sorted(folder.glob("counts.*"), key=lambda path: int(path.suffix[1:]))
    for rule, dump in zip(rules(), dumps, strict=True):
        (total,) = re.findall(r"^totals: (\d+)", dump.read_text(), re.MULTILINE)
        counters = results.entry("rule", rule["name"], "reckon").counters
        counters.update(instructions=int(total) / EVENTS, release=rule["release"])


def time_python(rows: list[dict[str, Any]], rounds: int, results: Results) -> None:
    """Python runs a rule by `eval`, and as a function of the row. The loop is timed with each."""
    import reckon

    fields = re.compile(rf"""(?<!")\b({"|".join(rows[0])})\b""")
    calls = {
        "reckon": ("evaluate(row)", "rows"),
        "function": ("function(row)", "rows"),
        "eval": ("eval(code, row)", "scopes"),
    }
    for rule in rules():
        names = {
            "evaluate": reckon.compile(rule["bloblang"]).evaluate,
            "function": eval("lambda row: " + fields.sub(r'row["\1"]', rule["python"])),
            "code": compile(rule["python"], rule["name"], "eval"),
            "rows": rows,
            # eval adds to the dict that it is given.
            "scopes": [dict(row) for row in rows],
        }
        ours, *theirs = (eval(f"[{call} for row in {on}]", names) for call, on in calls.values())
        if any(each != ours for each in theirs):
            raise SystemExit(f"reckon and Python disagree on {rule['name']}")
        for _ in range(rounds):
            for engine, (call, on) in calls.items():
                seconds = timeit.timeit(f"for row in {on}: {call}", globals=names, number=20)
                entry = results.entry("python-row", rule["name"], engine)
                entry.nanoseconds.append(seconds * 1e9 / (20 * len(rows)))


def measure(bench: Path, rounds: int, parts: list[str]) -> Results:
    results = Results()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        events.write(folder / "events.jsonl", EVENTS)
        rows = [json.loads(line) for line in (folder / "events.jsonl").read_text().splitlines()]
        formulas = formulas_in(OWN_FORMULAS, "own")
        if PUBLIC_FORMULAS.exists():
            formulas += formulas_in(PUBLIC_FORMULAS, "public")
        jobs = {"events": rows, "rules": rules(), "formulas": formulas}
        (folder / "jobs.json").write_text(json.dumps(jobs))
        os.environ["RECKON_ROW_JOBS"] = str(folder / "jobs.json")
        for part in parts:
            if part == "instructions":
                count_instructions([str(bench)], folder, results)
            elif part == "python":
                time_python(rows[:PYTHON_EVENTS], rounds, results)
            else:
                seconds = 0.005 if part == "rule" else 0.0005
                add_benchmark_runs(results, bench, part, seconds, rounds)
    # A benchmark's name cannot hold a formula, so it has the formula's line number until here.
    # The public formulas are another project's, so the published page does not quote them.
    names = {
        (f"formula-{each['group']}", each["name"]): (
            each["source"] if each["group"].startswith("own") else f"public-{each['name']}"
        )
        for each in formulas
    }
    for each in results.measurements:
        each.workload = names.get((each.suite, each.workload), each.workload)
    return results


def formula_groups(
    results: Results, origin: str, engine: str = "reckon", peer: str = "muparser"
) -> dict[str, Ratio]:
    """An engine's speed beside a peer's on each group of the formulas `own` or `public`.

    The engine `reckon` takes Bloblang and tagged values, and `numbers` is `evaluate_numbers`.
    """
    suites = Suite.starting_with(results, f"formula-{origin}-")
    groups = {name: suite.ratios(peer, engine) for name, suite in suites.items()}
    return {name: Ratio.mean(ratios.values()) for name, ratios in groups.items() if ratios}


def fewer_instructions(results: Results) -> dict[str, Ratio]:
    counts = {
        each.workload: each.counters for each in results.measurements if "release" in each.counters
    }
    return {name: Ratio(each["release"] / each["instructions"], 0) for name, each in counts.items()}


PARTS = ["instructions", "rule", "formula", "python"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--rounds", type=int, default=6, help="timings of each engine")
    parser.add_argument("--bench", type=Path, default=ROOT / "build/release/bench/reckon_bench")
    options = parser.parse_args()
    results = measure(options.bench, options.rounds, options.only)
    for each in results.measurements:
        if not each.suite.startswith("formula"):
            time = f"{significant(each.mean)} ns" if each.nanoseconds else ""
            print(each.suite, each.workload, each.engine, time, each.counters or "")
    figures = {"fewer instructions": fewer_instructions(results)} | {
        f"{engine} beside muparser, {origin}": formula_groups(results, origin, engine)
        for origin in ("own", "public")
        for engine in FORMULA_ENGINES
    }
    for title, ratios in figures.items():
        if ratios:
            print(f"{title}: {Ratio.mean(ratios.values())}")
            print("   ", ", ".join(f"{name} {ratio}" for name, ratio in ratios.items()))


if __name__ == "__main__":
    main()
