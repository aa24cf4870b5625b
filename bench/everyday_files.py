"""Jobs from file to file: reckon beside Polars and DuckDB, on one thread.

reckon's time is that of its whole process. The peers are started beforehand, and each reads the
file and writes its result. Run alone, this prints a table; `./dev benchmark` asks for Results as
JSON.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ["POLARS_MAX_THREADS"] = "1"  # Polars reads this as it loads.

import duckdb
import polars
import polars.testing

import events
from measurement import ROOT, Results

LISTS = ROOT / "bench/everyday_files.json"
ROWS = 200_000
PEERS = ("polars", "duckdb")
SCANS = {"csv": polars.scan_csv, "jsonl": polars.scan_ndjson, "parquet": polars.scan_parquet}
SINKS = {"csv": "sink_csv", "jsonl": "sink_ndjson", "parquet": "sink_parquet"}
DUCKDB_FORMATS = {"csv": "csv", "jsonl": "json", "parquet": "parquet"}
# DuckDB spells times anew, so its answers are compared without them.
TIMES = ("at", "day")

Call = Callable[[Path], object]


class Race:
    def __init__(self, reckon: Path, folder: Path, rows: int, rounds: int) -> None:
        self.reckon, self.folder, self.rows, self.rounds = reckon, folder, rows, rounds
        self.results = Results(
            versions={each.__name__: each.__version__ for each in (polars, duckdb)}
        )
        self.connection = duckdb.connect(config={"threads": 1})
        self.connection.execute("SET TimeZone = 'UTC'")

    def data(self, kind: str) -> Path:
        path = self.folder / f"events-{self.rows}.{kind}"
        if not path.exists():
            events.write(path.with_stem("part"), self.rows)
            path.with_stem("part").rename(path)
        return path

    def run_reckon(self, output: Path, *arguments: str | Path, threads: int = 1) -> None:
        subprocess.run([self.reckon, "run", f"-t{threads}", *arguments, "-o", output], check=True)

    def time(self, suite: str, name: str, calls: dict[str, Call], kind: str) -> dict[str, Path]:
        """Gives each engine's output. The first run is not timed."""
        outputs = {engine: self.folder / f"{engine}-output.{kind}" for engine in calls}
        for round_number in range(self.rounds + 1):
            for engine, call in calls.items():
                outputs[engine].unlink(missing_ok=True)
                start = timeit.default_timer()
                call(outputs[engine])
                taken = (timeit.default_timer() - start) * 1e9 / self.rows
                if round_number > 0:
                    self.results.entry(suite, name, engine).nanoseconds.append(taken)
        return outputs

    def beside_peers(self, suite: str, job: dict[str, Any]) -> None:
        source, kind = self.data(job["format"]), job.get("to", job["format"])

        def with_polars(output: Path) -> None:
            plan = eval(job["polars"], vars(polars) | {"events": SCANS[job["format"]](source)})
            getattr(plan, SINKS[kind])(output)

        def with_duckdb(output: Path) -> None:
            query = job["duckdb"].replace("from events", f"from '{source}'")
            self.connection.execute(f"COPY ({query}) TO '{output}' (FORMAT {DUCKDB_FORMATS[kind]})")

        calls: dict[str, Call] = {
            "reckon": lambda output: self.run_reckon(output, *job["arguments"], source),
            "polars": with_polars,
            "duckdb": with_duckdb,
        }
        outputs = self.time(suite, job["name"], calls, kind)
        tables = {engine: SCANS[kind](path).collect() for engine, path in outputs.items()}
        for peer, ignored in (("polars", ()), ("duckdb", TIMES)):
            polars.testing.assert_frame_equal(
                tables["reckon"].drop(ignored, strict=False),
                tables[peer].drop(ignored, strict=False),
                check_dtypes=False,
                rel_tol=1e-12,
                abs_tol=0,
            )

    def beside_itself(self, name: str, calls: dict[str, Call]) -> None:
        outputs = self.time(f"forms-{name}", name, calls, "jsonl").values()
        if len({path.read_bytes() for path in outputs}) != 1:
            raise SystemExit(f"the results of {name} differ")

    def forms(self) -> None:
        """The same rows as a JSON array and compressed with gzip."""
        lines, job = self.data("jsonl"), "this.amount * this.qty"
        array, packed = lines.with_suffix(".json"), lines.with_suffix(".jsonl.gz")
        if not packed.exists():
            array.write_bytes(b"[" + b",\n".join(lines.read_bytes().splitlines()) + b"]\n")
            subprocess.run(["gzip", "-k", lines], check=True)

        def on(source: Path, threads: int) -> Call:
            return lambda output: self.run_reckon(output, job, source, threads=threads)

        def through_zcat(output: Path) -> None:
            script = 'zcat "$0" | "$1" run -t1 "$2" -o "$3"'
            subprocess.run(["sh", "-c", script, packed, self.reckon, job, output], check=True)

        for name, source in (("lines", lines), ("array", array)):
            self.beside_itself(name, {f"reckon-{count}": on(source, count) for count in (1, 2)})
        self.beside_itself("gzip", {"reckon": on(packed, 1), "zcat": through_zcat})


def print_table(results: Results) -> None:
    speeds: dict[str, list[float]] = {}
    for suite, name in dict.fromkeys((each.suite, each.workload) for each in results.measurements):
        times = {each.engine: each.mean for each in results.measurements if each.workload == name}
        first, *others = times.values()
        speeds.setdefault(suite, []).append(min(others) / first)
        listed = ", ".join(f"{engine} {mean:.0f}" for engine, mean in times.items())
        print(f"{name:14} {speeds[suite][-1]:5.2f}  ns for a row: {listed}")
    for suite, each in speeds.items():
        if len(each) > 1:
            mean = statistics.geometric_mean(each)
            print(f"{suite}: geometric mean {mean:.2f}, worst {min(each):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--filter", default="", help="a pattern that a job's name, or `forms`, must hold"
    )
    parser.add_argument("--reckon", type=Path, default=ROOT / "build/release/reckon")
    parser.add_argument(
        "--folder", type=Path, default=ROOT / "build/benchmark", help="for the data"
    )
    parser.add_argument("--rows", type=int, default=ROWS)
    parser.add_argument("--rounds", type=int, default=3, help="timings of each engine")
    parser.add_argument("--json", action="store_true", help="print Results")
    options = parser.parse_args()

    options.folder.mkdir(parents=True, exist_ok=True)
    race = Race(options.reckon, options.folder, options.rows, options.rounds)
    for title, jobs in json.loads(LISTS.read_text()).items():
        for job in jobs:
            if re.search(options.filter, job["name"]):
                race.beside_peers(f"files-{title}", job)
    if re.search(options.filter, "forms"):
        race.forms()
    if options.json:
        print(race.results.to_json())
    else:
        print_table(race.results)


if __name__ == "__main__":
    main()
