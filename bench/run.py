"""Runs every benchmark, and writes the figures page, the chart and the README's headline."""

import argparse
import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import files
import report
import rows
from measurement import ROOT, Results, add_benchmark_runs

PARTS = ["gcc", "clang", "rows", "files", "python", "everyday", "jobs"]
BUILDS = {"gcc": ROOT / "build/release", "clang": ROOT / "build/clang"}
# Repetitions in a round. Each size of table has a process of its own, since making one is slow.
GROUPS = {
    "row": 20,
    "compile|columns-100-": 5,
    "scaling": 1,
    "columns-1048576-": 4,
    "columns-10485760-": 1,
}
STORE = ROOT / "build/benchmark"


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def compiler_version(build: Path) -> str:
    commands = json.loads((build / "compile_commands.json").read_text())
    return output_of(commands[0]["command"].split()[0], "-dumpfullversion", "-dumpversion").strip()


def measure_in_process(compiler: str, rounds: int) -> Results:
    build = BUILDS[compiler]
    results = Results(versions={report.COMPILERS[compiler]: compiler_version(build)})
    for name, module in (("muparser", "muparser"), ("LuaJIT", "luajit")):
        results.versions[name] = output_of("pkg-config", "--modversion", module).strip()
    for suites, repetitions in GROUPS.items():
        bench = build / "bench/reckon_bench"
        add_benchmark_runs(results, bench, suites, 0.01, rounds * repetitions)
    return results


def measure(part: str, rounds: int) -> Results:
    if part == "files":
        return files.measure(BUILDS["gcc"] / "reckon", STORE, rounds)
    if part == "rows":
        return rows.measure(BUILDS["gcc"] / "bench/reckon_bench", max(rounds, 2), rows.PARTS)
    if part == "python":
        script = ROOT / "bench/columns.py"
        return Results.from_json(output_of(sys.executable, script, "--rounds", str(5 * rounds)))
    if part in ("everyday", "jobs"):
        script = ROOT / f"bench/everyday_{'files' if part == 'jobs' else 'columns'}.py"
        # The peers take about half a minute for each round of jobs.
        count = max(rounds // 2 if part == "jobs" else rounds, 2)
        printed = output_of(sys.executable, script, "--json", "--rounds", str(count))
        return Results.from_json(printed)
    return measure_in_process(part, rounds)


def describe_machine() -> str:
    details = {
        name.strip(): value.strip()
        for name, _, value in (line.partition(":") for line in output_of("lscpu").splitlines())
    }
    flags = details.get("Flags", "").split()
    vectors = next((name for name in ("avx512f", "avx2", "asimd") if name in flags), "no SIMD")
    shared = ", in a virtual machine" if "Hypervisor vendor" in details else ""
    return (
        f"{len(os.sched_getaffinity(0))} cores of an {details['Model name']} ({vectors.upper()})"
        f"{shared}, {platform.freedesktop_os_release()['PRETTY_NAME']}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev benchmark", description=__doc__)
    parser.add_argument(
        "--only",
        nargs="*",
        choices=PARTS,
        default=PARTS,
        help="measure these parts again, and take the others from their last run",
    )
    parser.add_argument("--rounds", type=int, default=6, help="more give steadier means")
    options = parser.parse_args()
    STORE.mkdir(parents=True, exist_ok=True)
    results = {}
    for part in PARTS:
        stored = STORE / f"{part}.json"
        if part in options.only or not stored.exists():
            print(f"measuring: {part}", file=sys.stderr)
            stored.write_text(measure(part, options.rounds).to_json())
        results[part] = Results.from_json(stored.read_text())
    print(report.write(results, describe_machine()))


if __name__ == "__main__":
    main()
