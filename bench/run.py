"""Runs the benchmarks. Writes the figures for users, and build/benchmark/targets.md."""

import argparse
import json
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

import file_variants
import report
import rows
import targets
from measurement import ROOT, Results, add_benchmark_runs

PARTS = ["gcc", "rows", "python", "everyday", "files", "variants"]
BUILDS = {"gcc": ROOT / "build/release", "clang": ROOT / "build/clang"}
# Repetitions in a round. Each size of table has a process of its own, since making one is slow.
GROUPS = {
    "row|compile": 6,
    "columns-100-": 3,
    "scaling": 1,
    "columns-1048576-": 3,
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
    results = Results(versions={targets.COMPILERS[compiler]: compiler_version(build)})
    for name, module in (("muparser", "muparser"), ("LuaJIT", "luajit")):
        results.versions[name] = output_of("pkg-config", "--modversion", module).strip()
    for suites, repetitions in GROUPS.items():
        bench = build / "bench/reckon_bench"
        add_benchmark_runs(results, bench, suites, 0.01, rounds * repetitions)
    return results


def measure_by(script: str, rounds: int, *options: str) -> Results:
    """A script has a process of its own, since it fixes its peers' threads as they load."""
    command = [sys.executable, "-B", str(ROOT / "bench" / script), "--rounds", str(rounds)]
    return Results.from_json(output_of(*command, *options))


def measure(part: str, rounds: int) -> Results:
    """Short timings are noisy and cheap, so they are taken several times in a round."""
    match part:
        case "rows":
            return rows.measure(BUILDS["gcc"] / "bench/reckon_bench", 4 * rounds, rows.PARTS)
        case "python":
            return measure_by("columns.py", 3 * rounds)
        case "everyday":
            return measure_by("everyday_columns.py", rounds, "--json")
        case "files":
            return measure_by("everyday_files.py", rounds, "--json")
        case "variants":
            return file_variants.measure(BUILDS["gcc"] / "reckon", STORE, 2 * rounds)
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
        choices=[*PARTS, "clang"],
        default=PARTS,
        help="measure these parts again, and take the others from their last run; "
        "`clang` adds that compiler's build to the targets",
    )
    parser.add_argument("--rounds", type=int, default=4, help="more give steadier means")
    options = parser.parse_args()
    if options.rounds < 2:
        parser.error("a spread needs at least 2 rounds")
    STORE.mkdir(parents=True, exist_ok=True)
    results = {}
    for part in dict.fromkeys([*PARTS, *options.only]):
        stored = STORE / f"{part}.json"
        if part in options.only or not stored.exists():
            start = time.monotonic()
            print(f"measuring: {part}", end="", file=sys.stderr, flush=True)
            stored.write_text(measure(part, options.rounds).to_json())
            print(f", {time.monotonic() - start:.0f} s", file=sys.stderr)
        results[part] = Results.from_json(stored.read_text())
    (STORE / "targets.md").write_text(targets.page(results))
    published = {part: results[part] for part in PARTS}
    print(targets.summary(results), report.write(published, describe_machine()), sep="\n\n")


if __name__ == "__main__":
    main()
