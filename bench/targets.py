"""Writes what developers read: the project's targets for speed, and every measurement."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import rows as single_rows
from figures import Ratio, Suite, significant, table
from headlines import FILE_PEERS, FORMULA_PEERS, LARGE, label
from measurement import Results, workloads

COMPILERS = {"gcc": "GCC", "clang": "Clang"}
NUMERIC = [workload["name"] for workload in workloads("numeric")]
SIMPLE = ["orders_total", "orders_filter"]
MOST_MIB = 64


@dataclass(frozen=True)
class Target:
    claim: str
    measured: Ratio
    bound: float | None
    """None for a figure that is only shown."""
    at_most: bool = False
    where: str = ""
    """The workload, if the figure is that of the worst one."""

    @staticmethod
    def worst(
        claim: str, ratios: dict[str, Ratio], bound: float | None, at_most: bool = False
    ) -> "Target":
        name = (max if at_most else min)(ratios, key=lambda each: ratios[each].value)
        return Target(claim, ratios[name], bound, at_most, name)

    def __str__(self) -> str:
        value, bound = self.measured.value, self.bound
        missed = bound is not None and (value > bound if self.at_most else value < bound)
        where = f" (`{self.where}`)" if self.where else ""
        return f"{self.measured}{where}{', **missed**' if missed else ''}"


def across(slow: Suite, fast: Suite, names: Iterable[str]) -> dict[str, Ratio]:
    """reckon's time in one suite over its time in another."""
    return {n: Ratio.of(slow.entries[n, "reckon"], fast.entries[n, "reckon"]) for n in names}


def in_process_targets(results: Results) -> list[Target]:
    row, compiling = Suite(results, "row"), Suite(results, "compile")
    few, large = Suite(results, "columns-100-1"), Suite(results, f"columns-{LARGE}-1")
    paired, huge = Suite(results, f"columns-{LARGE}-2"), Suite(results, f"columns-{LARGE * 10}-1")
    huge_paired = Suite(results, f"columns-{LARGE * 10}-2")
    growth = Suite(results, "scaling").ratios("100000", "10000")
    return [
        Target("One row, speed beside muparser", row.mean("muparser", "bloblang"), 2.2),
        Target.worst("The same, for each workload", row.ratios("muparser", "bloblang"), 1.3),
        Target("One row, time of FME over Bloblang", row.mean("fme", "bloblang"), 1.15, True),
        Target("One row, time of a failing one", row.mean("failing", "bloblang"), 3, True),
        Target("Compiling, speed beside muparser", compiling.mean("muparser", "bloblang"), 4),
        Target("Columns, time over hand-written C++", large.mean("reckon", "native"), 2, True),
        Target.worst(
            "Columns of 100 rows, speed beside the dispatch loop",
            few.ratios("dispatch", "reckon"),
            1,
        ),
        Target(
            "Columns, time for a row with 10 times the rows", huge.mean("reckon", "slices"), None
        ),
        Target.worst("Columns, speed on two threads", across(large, paired, ["long", "math"]), 1.7),
        Target.worst(
            "The same, with 10 times the rows", across(huge, huge_paired, ["long", "math"]), None
        ),
        Target.worst("Time for an element with 10 times the elements", growth, None, True),
    ]


def python_targets(python: Results) -> list[Target]:
    few, large = Suite(python, "python-1000-1"), Suite(python, f"python-{LARGE}-1")
    evaluate, peer = Suite(python, f"evaluate-{LARGE}"), "numexpr.evaluate"
    return [
        Target("Columns, speed beside numexpr", large.mean("numexpr", "reckon", NUMERIC), 4),
        Target("`reckon.evaluate`, speed beside numexpr", evaluate.mean(peer, "evaluate"), 4),
        Target(
            "The same, on the numeric workloads alone", evaluate.mean(peer, "evaluate", NUMERIC), 4
        ),
        Target.worst(
            "The same at 1,000 rows, for each workload",
            Suite(python, "evaluate-1000").ratios(peer, "evaluate"),
            1,
        ),
        Target.worst("Columns, speed beside Polars", large.ratios("polars", "reckon"), 1),
        Target.worst("Columns, speed beside DuckDB", large.ratios("duckdb", "reckon"), 1),
        Target.worst(
            "Columns of 1,000 rows, speed beside NumPy", few.ratios("numpy", "reckon", NUMERIC), 1
        ),
    ]


def everyday_targets(kind: str, lists: dict[str, Suite], mean: float, least: float) -> list[Target]:
    targets = []
    for name, suite in lists.items():
        speeds = {each.name: each.speed for each in suite.contests("reckon", FILE_PEERS)}
        claim = f"Everyday {kind} (`{name}`), speed beside the faster of Polars and DuckDB"
        targets.append(Target(claim, Ratio.mean(speeds.values()), mean))
        targets.append(Target.worst("The same, for each workload", speeds, least))
    return targets


def file_targets(files: Results, variants: Suite) -> list[Target]:
    lists = Suite.starting_with(files, "files-")
    orders, parquet = lists["orders"], lists.pop("parquet")

    def on_two_threads(*names: str) -> Ratio:
        return variants.mean("reckon-1", "reckon-2", names)

    return [
        *everyday_targets("files", lists, 2.5, 1.3),
        Target(
            "Parquet, adding a column, speed beside Polars", parquet.mean("polars", "reckon"), 1
        ),
        Target("JSON Lines, speed beside jq", orders.mean("jq", "reckon", SIMPLE), 15),
        Target("The same, for `reshape`", orders.mean("jq", "reckon", ["orders_reshape"]), 15),
        Target("CSV, speed beside Miller", orders.mean("miller", "reckon"), 10),
        Target("JSON Lines, time of a failing row", variants.mean("failing", "reckon-1"), 3, True),
        Target("JSON Lines, speed on two threads", on_two_threads(*SIMPLE), 1.7),
        Target("The same, for the events", on_two_threads("lines"), None),
        Target("The same, for the events as one JSON array", on_two_threads("array"), None),
        Target("CSV, speed on two threads", on_two_threads("orders_csv"), None),
        Target("gzip, speed beside a pipe from `zcat`", variants.mean("zcat", "reckon-1"), None),
    ]


def row_targets(results: Results) -> list[Target]:
    fewer = single_rows.fewer_instructions(results)
    rules, python = Suite(results, "rule"), Suite(results, "python-row")
    targets = [
        Target("Rules, times fewer instructions than 0.1.0", Ratio.mean(fewer.values()), 2.5),
        Target.worst("The same, for each rule", fewer, None),
        Target("Rules, speed beside LuaJIT", rules.mean("luajit", "reckon"), None),
        Target("Rules from Python, speed beside `eval`", python.mean("eval", "reckon"), 1),
    ]
    for origin in ("public", "own"):
        for way, engine, peer, bound in (
            ("by `evaluate_numbers`", "numbers", "muparser", 3.0),
            ("by `evaluate_numbers`", "numbers", "exprtk", 1),
            ("as Bloblang", "reckon", "muparser", 2.4),
        ):
            if groups := single_rows.formula_groups(results, origin, engine, peer):
                claim = f"Formulas ({origin}) {way}, speed beside {label(peer)}"
                speed = Ratio.mean(groups.values())
                targets.append(Target(claim, speed, bound if origin == "public" else None))
    return targets


def target_table(columns: dict[str, list[Target]]) -> str:
    def row(targets: Sequence[Target]) -> list[str]:
        first = targets[0]
        goal = f"at {'most' if first.at_most else 'least'} {first.bound}×" if first.bound else ""
        return [first.claim, goal, *map(str, targets)]

    return table(["Figure", "Target", *columns], map(row, zip(*columns.values(), strict=True)))


def summary(results: dict[str, Results]) -> str:
    """The Clang build has a column if it is among the results."""
    in_process = {
        title: in_process_targets(results[name])
        for name, title in COMPILERS.items()
        if name in results
    }
    variants = Suite(results["variants"], "variants")
    others = [
        *row_targets(results["rows"]),
        *python_targets(results["python"]),
        *everyday_targets(
            "columns", Suite.starting_with(results["everyday"], "everyday-"), 1.5, 0.8
        ),
        *file_targets(results["files"], variants),
    ]
    single = [*Suite(results["gcc"], "row").entries.values(), *results["rows"].measurements]
    ours = [each for each in single if each.engine not in FORMULA_PEERS]
    allocations = sum(each.counters.get("allocations", 0) for each in ours)
    peak = variants.counter("mib")
    return "\n\n".join(
        [
            target_table(in_process),
            target_table({"GCC": others}),
            f"The timed single rows made {allocations:.0f} heap allocations; the target is none.",
            f"The command's peak memory is {peak:.0f} MiB; the target is under {MOST_MIB} MiB"
            + ("." if peak < MOST_MIB else ", **missed**."),
        ]
    )


def suite_table(suite: Suite) -> str:
    engines = sorted({engine for _, engine in suite.entries})

    def cell(workload: str, engine: str) -> str:
        if (found := suite.entries.get((workload, engine))) is None:
            return ""
        counters = [f"{name} {count:,.0f}" for name, count in found.counters.items() if count]
        return "; ".join([f"{significant(found.mean)} ±{found.spread:.0%}", *counters])

    rows = ([f"`{name}`", *(cell(name, each) for each in engines)] for name in suite.workloads)
    return table(["Workload", *engines], rows)


def page(results: dict[str, Results]) -> str:
    sections = [
        f"# Targets\n\n{summary(results)}",
        "# Measurements\n\nNanoseconds for an item, and counters. See bench/README.md for names.",
    ]
    for part, measured in results.items():
        for name, suite in Suite.starting_with(measured, "").items():
            sections.append(f"## {part}: {name}\n\n{suite_table(suite)}")
    return "\n\n".join(sections) + "\n"
