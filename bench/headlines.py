"""The published jobs: which workloads each has, and which peers it is measured beside."""

import dataclasses
from dataclasses import dataclass

from figures import Contest, Ratio, Suite
from measurement import Results

LARGE = 1_048_576
LABELS = {
    "duckdb": "DuckDB",
    "eval": "`eval`",
    "exprtk": "ExprTk",
    "function": "plain Python",
    "luajit": "LuaJIT",
    "miller": "Miller",
    "numexpr.evaluate": "numexpr",
    "numpy": "NumPy",
    "polars": "Polars",
}
FORMULA_PEERS = ("exprtk", "muparser", "luajit")
FILE_PEERS = ("polars", "duckdb", "jq", "miller")
COLUMN_PEERS = ("polars", "duckdb", "numpy", "numexpr")


def label(engine: str) -> str:
    return LABELS.get(engine, engine)


@dataclass(frozen=True)
class Headline:
    title: str
    contests: list[Contest]

    @property
    def speed(self) -> Ratio:
        return Ratio.mean(each.speed for each in self.contests)

    @property
    def worst(self) -> Contest:
        return min(self.contests, key=lambda each: each.speed.value)

    @property
    def behind(self) -> int:
        """The number of workloads on which some peer is faster."""
        return sum(each.speed.value < 1 for each in self.contests)

    def beside_each_peer(self) -> dict[str, "Headline"]:
        """By the peer's label, with the workloads that it runs. The closest peer comes first."""
        found: dict[str, list[Contest]] = {}
        for contest in self.contests:
            for name in {label(peer.engine) for peer in contest.peers}:
                ways = [peer for peer in contest.peers if label(peer.engine) == name]
                found.setdefault(name, []).append(dataclasses.replace(contest, peers=ways))
        each = [Headline(name, contests) for name, contests in found.items()]
        return {one.title: one for one in sorted(each, key=lambda one: one.speed.value)}


def joined(title: str, suites: list[Suite], engine: str, peers: tuple[str, ...]) -> Headline:
    return Headline(title, [each for suite in suites for each in suite.contests(engine, peers)])


def formula_groups(results: dict[str, Results], tagged: bool = False) -> list[Headline]:
    """By `evaluate_numbers`, or else as Bloblang on tagged values."""
    groups = [
        joined(name, [suite], "reckon" if tagged else "numbers", FORMULA_PEERS)
        for name, suite in Suite.starting_with(results["rows"], "formula-").items()
    ]
    numeric = Suite(results["gcc"], "row")
    return [
        *groups,
        joined("numeric", [numeric], "bloblang" if tagged else "numbers", FORMULA_PEERS),
    ]


def formulas(results: dict[str, Results], tagged: bool = False) -> Headline:
    groups = formula_groups(results, tagged)
    return Headline("One row of formulas", [each for group in groups for each in group.contests])


def headlines(results: dict[str, Results]) -> dict[str, Headline]:
    """By their names in page_template.md."""
    rows, python = results["rows"], results["python"]
    columns = [
        *Suite.starting_with(results["everyday"], "everyday-").values(),
        Suite(python, f"python-{LARGE}-1"),
    ]
    files = list(Suite.starting_with(results["files"], "files-").values())
    arrays = [
        dataclasses.replace(each, name=f"{each.name} {size}")
        for size, count in (("1k", 1000), ("1M", LARGE))
        for each in Suite(python, f"evaluate-{count}").contests(
            "evaluate", ("numexpr.evaluate", "numexpr", "numpy")
        )
    ]
    return {
        "formulas": formulas(results),
        "rules": joined("One row of rules", [Suite(rows, "rule")], "reckon", ("luajit",)),
        "columns": joined("Columns", columns, "reckon", COLUMN_PEERS),
        "files": joined("Files", files, "reckon", FILE_PEERS),
        "arrays": Headline("NumPy arrays", arrays),
        "python": joined(
            "Rules from Python", [Suite(rows, "python-row")], "reckon", ("function", "eval")
        ),
        "compiling": joined(
            "Compiling", [Suite(results["gcc"], "compile")], "bloblang", FORMULA_PEERS
        ),
    }
