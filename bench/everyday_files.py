"""Jobs from file to file: reckon beside Polars, DuckDB, jq and Miller, all on one core.

The time of reckon, jq and Miller is that of the whole process. Polars and DuckDB are started
beforehand, and each reads the file and writes its result. Run alone, this prints a table;
`./dev benchmark` asks for Results as JSON.
"""

import argparse
import functools
import os
import re
import subprocess
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

os.environ["POLARS_MAX_THREADS"] = "1"  # Polars reads this as it loads.

import duckdb
import polars
import polars.testing

from figures import Ratio, Suite
from file_data import Data, Job, job_lists
from measurement import ROOT, Results

TOOLS = {"jq": ["jq", "-c"], "miller": ["mlr", "--csv", "put"]}
# These take seconds for a job, so they are timed less often.
TOOL_ROUNDS = 2
# reckon's runs are the shortest and so the noisiest. It has a turn before each library.
TURNS = ("reckon", "polars", "reckon", "duckdb")
# DuckDB spells the events' times anew, so its answers are compared without them.
TIMES = ("at", "day")

Call = Callable[[Path], object]


@dataclass(frozen=True)
class Format:
    scan: Callable[[Path], Any]
    sink: Callable[[Any, Path], object]
    duckdb_options: str


FORMATS = {
    "csv": Format(polars.scan_csv, polars.LazyFrame.sink_csv, "FORMAT csv"),
    "jsonl": Format(polars.scan_ndjson, polars.LazyFrame.sink_ndjson, "FORMAT json"),
    # reckon and DuckDB compress with Snappy. Polars would choose zstd, which is slower.
    "parquet": Format(
        polars.scan_parquet,
        functools.partial(polars.LazyFrame.sink_parquet, compression="snappy"),
        "FORMAT parquet",
    ),
    # A bare number on each line.
    "values": Format(
        functools.partial(polars.scan_csv, has_header=False),
        functools.partial(polars.LazyFrame.sink_csv, include_header=False),
        "FORMAT csv, HEADER false",
    ),
}


def run_tool(command: list[str | Path], output: Path) -> None:
    with output.open("wb") as file:
        subprocess.run(command, stdout=file, check=True)


def version_of(tool: str) -> str:
    text = subprocess.run([tool, "--version"], capture_output=True, text=True, check=True).stdout
    return text.replace("-", " ").split()[1]


def check(outputs: dict[str, Path], written: Format, data: Data) -> None:
    ours = written.scan(outputs["reckon"]).collect()
    for peer in outputs.keys() - {"reckon"}:
        ignored = TIMES if (peer, data.name) == ("duckdb", "events") else ()
        polars.testing.assert_frame_equal(
            ours.drop(ignored, strict=False),
            written.scan(outputs[peer]).collect().drop(ignored, strict=False),
            check_dtypes=False,
            rel_tol=1e-12,
            abs_tol=0,
        )


class Race:
    def __init__(self, reckon: Path, folder: Path, rounds: int, with_tools: bool) -> None:
        self.reckon, self.folder, self.rounds = reckon, folder, rounds
        self.tools = TOOLS if with_tools else {}
        versions = {each.__name__: each.__version__ for each in (polars, duckdb)}
        versions |= {name: version_of(command[0]) for name, command in self.tools.items()}
        self.results = Results(versions=versions)
        self.connection = duckdb.connect(config={"threads": 1})
        self.connection.execute("SET TimeZone = 'UTC'")

    def calls(self, job: Job, data: Data, written: Format) -> dict[str, Call]:
        def with_reckon(output: Path) -> None:
            arguments = [*job["arguments"], data.path, "-o", output]
            subprocess.run([self.reckon, "run", "-t1", *arguments], check=True)

        def with_polars(output: Path) -> None:
            names = vars(polars) | {data.name: FORMATS[job["format"]].scan(data.path)}
            written.sink(eval(job["polars"], names), output)

        def with_duckdb(output: Path) -> None:
            query = job["duckdb"].replace(f"from {data.name}", f"from '{data.path}'")
            self.connection.execute(f"COPY ({query}) TO '{output}' ({written.duckdb_options})")

        calls: dict[str, Call] = {
            "reckon": with_reckon,
            "polars": with_polars,
            "duckdb": with_duckdb,
        }
        for name in self.tools.keys() & job.keys():
            calls[name] = functools.partial(run_tool, [*self.tools[name], job[name], data.path])
        return calls

    def run(self, suite: str, job: Job) -> None:
        data, kind = Data.of(job, self.folder), str(job.get("to", job["format"]))
        calls = self.calls(job, data, FORMATS[kind])
        outputs = {engine: self.folder / f"{engine}-output.{kind}" for engine in calls}

        def run_once(engine: str) -> float:
            outputs[engine].unlink(missing_ok=True)
            taken = timeit.timeit(lambda: calls[engine](outputs[engine]), number=1)
            return taken * 1e9 / data.rows

        times = {engine: [run_once(engine)] for engine in calls}
        check(outputs, FORMATS[kind], data)
        # The first run only warms an engine up, but that of a slow tool counts.
        for engine in calls.keys() - self.tools.keys():
            times[engine].clear()
        for _ in range(self.rounds):
            tools = [name for name in calls.keys() & self.tools if len(times[name]) < TOOL_ROUNDS]
            for engine in [*TURNS, *tools]:
                times[engine].append(run_once(engine))
        for engine, each in times.items():
            self.results.entry(suite, job["name"], engine).nanoseconds = each


def print_table(results: Results) -> None:
    speeds = []
    for suite in Suite.starting_with(results, "files-").values():
        for contest in suite.contests("reckon", ["polars", "duckdb", *TOOLS]):
            times = ", ".join(
                f"{each.engine} {each.mean:.0f}" for each in [contest.ours, *contest.peers]
            )
            print(f"{contest.name:16} {contest.speed!s:12} ns for a row: {times}")
            speeds.append(contest.speed)
    if speeds:
        print(f"geometric mean {Ratio.mean(speeds)}")


def keep_to_one_core() -> None:
    """The peers have started threads already. Later threads and processes inherit the choice."""
    core = max(os.sched_getaffinity(0))
    for thread in Path("/proc/self/task").iterdir():
        os.sched_setaffinity(int(thread.name), {core})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--filter", default="", help="a pattern that a job's name must hold")
    parser.add_argument("--reckon", type=Path, default=ROOT / "build/release/reckon")
    parser.add_argument(
        "--folder", type=Path, default=ROOT / "build/benchmark", help="for the data"
    )
    parser.add_argument("--rounds", type=int, default=3, help="timings of each engine; 2 or more")
    parser.add_argument("--no-tools", action="store_true", help="leave out jq and Miller")
    parser.add_argument("--json", action="store_true", help="print Results")
    options = parser.parse_args()

    keep_to_one_core()
    race = Race(options.reckon, options.folder, options.rounds, not options.no_tools)
    for title, jobs in job_lists().items():
        for job in jobs:
            if re.search(options.filter, job["name"]):
                race.run(f"files-{title}", job)
    if options.json:
        print(race.results.to_json())
    else:
        print_table(race.results)


if __name__ == "__main__":
    main()
