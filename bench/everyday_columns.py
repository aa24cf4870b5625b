"""Text, times, lists, records and decimals: reckon beside Polars and DuckDB, on one thread.

The events come from a Parquet file. reckon takes the table that pyarrow reads from it, and ends
with a pyarrow array. Polars has its own frame, and DuckDB its own table, from which it hands back
Arrow. Run alone, this prints a table; `./dev benchmark` asks for Results as JSON.
"""

import argparse
import json
import os
import re
import statistics
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ["POLARS_MAX_THREADS"] = "1"  # Polars reads this as it loads.

import duckdb
import polars
import polars.testing
import pyarrow
import pyarrow.parquet

import events
import reckon
from measurement import ROOT, Results

LISTS = ROOT / "bench/everyday_columns.json"
ROWS = 500_000
PEERS = ("polars", "duckdb")

Call = Callable[[], Any]


class Engines:
    """The same events, in the form of each engine."""

    def __init__(self, path: Path) -> None:
        self.table = pyarrow.parquet.read_table(path)
        self.frame = polars.read_parquet(path)
        self.connection = duckdb.connect(config={"threads": 1})
        self.connection.execute("SET TimeZone = 'UTC'")
        self.connection.read_parquet(str(path)).create("events")

    def calls(self, workload: dict[str, str]) -> dict[str, Call]:
        program = reckon.compile(workload["bloblang"])
        plan = self.frame.lazy().select(eval(workload["polars"], dict(vars(polars))))
        query = self.connection.sql(f"SELECT {workload['duckdb']} FROM events")
        return {
            "reckon": lambda: pyarrow.array(program.evaluate_batch(self.table)),
            "polars": lambda: plan.collect().to_series(),
            "duckdb": lambda: query.to_arrow_table().column(0),
        }


def check(calls: dict[str, Call]) -> None:
    """Raises AssertionError unless all agree. Widths may differ, as may a float's last digits."""
    ours = polars.Series(calls["reckon"]())
    for peer in PEERS:
        polars.testing.assert_series_equal(
            ours,
            polars.Series(calls[peer]()),
            check_names=False,
            check_dtypes=False,
            rel_tol=1e-12,
            abs_tol=0,
        )


def measure(
    engines: Engines, suite: str, workload: dict[str, str], rounds: int, results: Results
) -> None:
    calls = engines.calls(workload)
    check(calls)
    for _ in range(rounds):
        for engine, call in calls.items():
            taken = timeit.timeit(call, number=1) * 1e9 / engines.table.num_rows
            results.entry(suite, workload["name"], engine).nanoseconds.append(taken)


def print_table(results: Results) -> None:
    print(f"{'ns for a row':24} {'reckon':>8} {'Polars':>8} {'DuckDB':>8} {'speed':>8}")
    speeds = []
    for suite, name in dict.fromkeys((each.suite, each.workload) for each in results.measurements):
        times = [results.entry(suite, name, engine).mean for engine in ("reckon", *PEERS)]
        speeds.append(min(times[1:]) / times[0])
        print(f"{name:24}", *(f"{each:8.2f}" for each in (*times, speeds[-1])))
    if speeds:
        print(f"geometric mean {statistics.geometric_mean(speeds):.2f}, worst {min(speeds):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lists", nargs="*", help="lists of workloads, by name; all by default")
    parser.add_argument("--filter", default="", help="a pattern that a workload's name must hold")
    parser.add_argument("--workloads", type=Path, default=LISTS, help="the file of those lists")
    parser.add_argument("--events", type=Path, help="a Parquet file, in place of generated events")
    parser.add_argument("--rounds", type=int, default=3, help="timings of each engine")
    parser.add_argument("--json", action="store_true", help="print Results")
    options = parser.parse_args()

    path = options.events or ROOT / f"build/benchmark/events-{ROWS}.parquet"
    if not options.events and not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        events.write(path, ROWS)
    lists = json.loads(options.workloads.read_text())
    if unknown := set(options.lists) - set(lists):
        parser.error(f"{options.workloads} has the lists {list(lists)}, and not {sorted(unknown)}")
    engines = Engines(path)
    results = Results(versions={each.__name__: each.__version__ for each in (polars, duckdb)})
    failures = []
    for name in options.lists or lists:
        for workload in lists[name]:
            try:
                if re.search(options.filter, workload["name"]):
                    measure(engines, f"everyday-{name}", workload, options.rounds, results)
            except (AssertionError, TypeError, reckon.Error) as failure:
                failures.append(f"{workload['name']}: {failure}")
    if options.json:
        print(results.to_json())
    else:
        print_table(results)
    if failures:
        sys.exit("\n".join(failures))


if __name__ == "__main__":
    main()
