"""The files that the benchmarks on files read, and the jobs of everyday_files.json."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import events
import orders
from measurement import ROOT

Job = dict[str, Any]


def job_lists() -> dict[str, list[Job]]:
    lists: dict[str, list[Job]] = json.loads((ROOT / "bench/everyday_files.json").read_text())
    return lists


@dataclass(frozen=True)
class Data:
    name: str
    """`events` or `orders`, which is also the table's name in a peer's query."""
    path: Path
    rows: int

    @staticmethod
    def made(folder: Path, name: str, kind: str) -> "Data":
        """Writes the file, unless an earlier run did."""
        if name == "events":
            write, rows = events.write, 200_000
        elif kind == "csv":
            write, rows = orders.write_csv, 1_000_000
        else:
            write, rows = orders.write_json_lines, 300_000
        path = folder / f"{name}-{rows}.{kind}"
        if not path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            write(path.with_stem("part"), rows)
            path.with_stem("part").rename(path)
        return Data(name, path, rows)

    @staticmethod
    def of(job: Job, folder: Path) -> "Data":
        return Data.made(folder, job.get("data", "events"), job["format"])
