"""Replays a fuzzer's kept inputs and seeds, then fuzzes: briefly, or for --minutes.

A failing input is left in the build folder. Once its fault is fixed, keep it in regressions/.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import payload_seeds

ROOT = Path(__file__).resolve().parents[2]
DIALECTS = ["bloblang", "fme", "blizzard", "formula"]
SHORT_ROUND = 5_000
# A slow target ends its round early, but only after all of its seeds.
SHORT_ROUND_SECONDS = 60
TABLES = [
    b'a,b\r\n1,"2,500.5"\r\n"x ""y""\nz",007\r\n',
    b"Title\n\na;b;b.c\n1.250,5;3;\xe9\n;;\n",
    "\ufeffsep=|\na|b\n1e3|true".encode("utf-16-le"),
    b"a\tb\r-1\t=2",
]


def case_sources(dialect: str, files: str = "*") -> Iterator[bytes]:
    """Each case of the dialect's case files, with its row."""
    for path in sorted((ROOT / "tests/cases" / dialect).glob(f"{files}.cases")):
        row, source = b"{}", b""
        for line in path.read_bytes().splitlines(keepends=True):
            if line.startswith(b"@row "):
                row = line[5:]
            elif b"==> " in line:
                yield source + line.partition(b"==> ")[0] + b"\0" + row
                source = b""
            elif line.strip() and not line.startswith((b"##", b"@options")):
                source += line
            else:
                source = b""


def template_seeds() -> Iterator[bytes]:
    """The cases of templates as they are, and every tenth other case inside one."""
    for dialect, frame in {"bloblang": b"a ${! %b } b", "fme": b"a @Evaluate(%b) b"}.items():
        yield from case_sources(dialect, "*template*")
        for case in list(case_sources(dialect))[::10]:
            source, zero, row = case.partition(b"\0")
            yield frame % source + zero + row


def seeds(target: str) -> Iterator[bytes]:
    if target == "csv":
        yield from (path.read_bytes() for path in sorted((ROOT / "examples").glob("*.csv")))
        # The last byte chooses the job.
        yield from (table + bytes([job]) for table in TABLES for job in range(7))
    if target == "templates":
        yield from template_seeds()
    if target == "payloads":
        yield from payload_seeds.payloads(case_sources("bloblang"))
    if target == "executors":
        for number, dialect in enumerate(DIALECTS):
            header = bytes([number, 9, 7])
            yield from (header + case.partition(b"\0")[0] for case in case_sources(dialect))
    yield from case_sources(target)


def dictionary(target: str, inputs: list[bytes]) -> str:
    """The calls and operators that the seeds use, as libFuzzer takes them."""
    pattern = rb"[.@]?[A-Za-z_0-9]{2,30}\(|[-=<>!&|*]{2}|\b(?:root|this|let|match|else|map|meta)\b"
    words = {word.decode() for text in inputs for word in re.findall(pattern, text)}
    words |= {"9223372036854775807", "1e308", "sep=", "1.250,5", "1,250.50", "${!", "${{!", "}}"}
    words |= payload_seeds.WORDS if target == "payloads" else set()
    return "".join(json.dumps(word) + "\n" for word in sorted(words))


def main() -> int:
    parser = argparse.ArgumentParser(prog="./dev fuzz", description=__doc__)
    parser.add_argument("target", choices=[*DIALECTS, "templates", "payloads", "csv", "executors"])
    parser.add_argument("--minutes", type=float)
    parser.add_argument("--build", type=Path, default=ROOT / "build/asan")
    options = parser.parse_args()

    folder = options.build / "fuzz" / options.target
    inputs = list(seeds(options.target))
    for name in ("seeds", "corpus", "short"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for stale in [*(folder / "short").iterdir(), *(folder / "seeds").iterdir()]:
        stale.unlink()
    for number, text in enumerate(inputs):
        (folder / "seeds" / str(number)).write_bytes(text)
    (folder / "words").write_text(dictionary(options.target, inputs))

    kept = sorted((ROOT / "tests/fuzz/regressions" / options.target).glob("*"))
    command = [str(options.build / "fuzz" / f"fuzz_{options.target}"), "-timeout=20"]
    command += ["-close_fd_mask=2"] if options.target == "csv" else []
    if kept and subprocess.run([*command, *kept], check=False).returncode != 0:
        return 1
    command += [f"-dict={folder}/words", f"-artifact_prefix={folder}/", "-max_len=2048"]
    # With these two on, the fuzzer spends a third of its time on itself.
    command += ["-entropic=0"]
    os.environ.setdefault("ASAN_OPTIONS", "detect_stack_use_after_return=0")
    if options.minutes:
        command += [f"-max_total_time={options.minutes * 60:.0f}", f"{folder}/corpus"]
    else:
        command += ["-seed=1", f"-runs={SHORT_ROUND}", f"-max_total_time={SHORT_ROUND_SECONDS}"]
        command += [f"{folder}/short"]
    return subprocess.run([*command, folder / "seeds"], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
