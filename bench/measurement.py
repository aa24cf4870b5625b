"""What every benchmark reports, and how the workloads are found."""

import json
import math
import statistics
import subprocess
from dataclasses import asdict, dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Measurement:
    """Repeated timings of one engine on one workload, taken in turn with its peers'."""

    suite: str
    workload: str
    engine: str
    nanoseconds: list[float] = field(default_factory=list)
    """Per row, or per other item."""
    counters: dict[str, float] = field(default_factory=dict)

    @property
    def mean(self) -> float:
        """A shared core has a fast and a slow state, and a median would jump between the two."""
        return statistics.fmean(self.nanoseconds)

    @property
    def spread(self) -> float:
        """Two standard errors of the mean, as a share of it."""
        return 2 * statistics.stdev(self.nanoseconds) / math.sqrt(len(self.nanoseconds)) / self.mean


@dataclass
class Results:
    measurements: list[Measurement] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    """Of the peers and tools that were used."""

    def entry(self, suite: str, workload: str, engine: str) -> Measurement:
        """Finds a measurement, or starts it."""
        for each in self.measurements:
            if (each.suite, each.workload, each.engine) == (suite, workload, engine):
                return each
        self.measurements.append(Measurement(suite, workload, engine))
        return self.measurements[-1]

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_json(text: str) -> "Results":
        data = json.loads(text)
        return Results([Measurement(**each) for each in data["measurements"]], data["versions"])


def add_benchmark_runs(
    results: Results, bench: Path, suites: str, seconds: float, repetitions: int
) -> None:
    """Runs `reckon_bench` on the suites that match a pattern.

    There are many short repetitions in random order, so that a noisy minute hits all engines alike.
    """
    command = [
        str(bench),
        f"--benchmark_filter=^({suites})",
        "--benchmark_format=json",
        f"--benchmark_min_time={seconds}",
        f"--benchmark_repetitions={repetitions}",
        "--benchmark_enable_random_interleaving=true",
    ]
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    for run in json.loads(printed)["benchmarks"]:
        if run.get("error_occurred"):
            raise SystemExit(f"{run['name']}: {run['error_message']}")
        if run["run_type"] == "iteration":
            entry = results.entry(*run["run_name"].split("/")[:3])
            entry.nanoseconds.append(1e9 / run["items_per_second"])
            for counter in run.keys() & {"allocations", "bytes_per_item"}:
                entry.counters[counter] = max(run[counter], entry.counters.get(counter, 0))


def workloads(name: str) -> list[dict[str, str]]:
    """One list of workloads.json: each entry has a name, and the source for each engine."""
    lists: dict[str, list[dict[str, str]]] = json.loads((ROOT / "bench/workloads.json").read_text())
    return lists[name]
