"""The command beside itself: on two threads, on failing rows, and on other forms of a file."""

import filecmp
import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from file_data import Data, job_lists
from measurement import Results


@dataclass
class Variant:
    command: Sequence[str | Path]
    cores: int = 1
    status: int = 0

    def run(self, output: Path) -> tuple[float, float]:
        """Gives seconds and peak MiB. GNU time forks it, so that Python's memory is not counted."""
        usage = output.with_suffix(".usage")
        cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[: self.cores]))
        command = ["taskset", "-c", cores, "time", "-qf", "%M", "-o", str(usage), *self.command]
        with output.open("wb") as file:
            start = time.perf_counter()
            done = subprocess.run(command, stdout=file, stderr=subprocess.PIPE, check=False)
            seconds = time.perf_counter() - start
        if done.returncode != self.status:
            raise SystemExit(f"{self.command} ended with {done.returncode}: {done.stderr!r}")
        return seconds, int(usage.read_text()) / 1024


def measure(reckon: Path, folder: Path, rounds: int) -> Results:
    results = Results()

    def on_threads(*arguments: str | Path) -> dict[str, Variant]:
        return {f"reckon-{n}": Variant([reckon, "run", f"-t{n}", *arguments], n) for n in (1, 2)}

    def race(name: str, rows: int, variants: dict[str, Variant]) -> None:
        outputs = {engine: folder / f"{engine}.out" for engine in variants}
        for engine, variant in variants.items():
            variant.run(outputs[engine])
            if variant.status == 0 and not filecmp.cmp(outputs["reckon-1"], outputs[engine], False):
                raise SystemExit(f"the results of {name} differ for {engine}")
        for _ in range(rounds):
            for engine, variant in variants.items():
                seconds, peak = variant.run(outputs[engine])
                entry = results.entry("variants", name, engine)
                entry.nanoseconds.append(seconds * 1e9 / rows)
                entry.counters["mib"] = max(peak, entry.counters.get("mib", 0))

    for job in job_lists()["orders"]:
        data = Data.of(job, folder)
        variants = on_threads(*job["arguments"], data.path)
        if job["name"] == "orders_total":
            # The same work, but on a field that is text, so every row fails.
            source = job["arguments"][0].replace("this.price", "this.status")
            variants["failing"] = Variant([reckon, "run", "-t1", source, data.path], status=1)
        race(job["name"], data.rows, variants)

    lines, source = Data.made(folder, "events", "jsonl"), "this.amount * this.qty"
    array, packed = lines.path.with_suffix(".json"), lines.path.with_suffix(".jsonl.gz")
    if not packed.exists():
        array.write_bytes(b"[" + b",\n".join(lines.path.read_bytes().splitlines()) + b"]\n")
        subprocess.run(["gzip", "-k", lines.path], check=True)
    race("lines", lines.rows, on_threads(source, lines.path))
    race("array", lines.rows, on_threads(source, array))
    piped = Variant(["sh", "-c", 'zcat "$0" | "$1" run -t1 "$2"', packed, reckon, source], 2)
    race("gzip", lines.rows, on_threads(source, packed) | {"zcat": piped})
    return results
