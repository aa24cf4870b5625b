"""What was written against the release ac4ddaa still works.

The folder of that name holds what was taken from the release. Never bring it up to date:

- its three examples and its C headers, unchanged;
- `flags.txt`, each command with its flags, and `builtins.txt`, the signatures in its manual;
- `python_names.json` and `pickles.json`, which its Python package wrote by running `record.py`.
"""

import base64
import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
import record

import reckon

ROOT = Path(__file__).resolve().parents[2]
RELEASE = Path(__file__).with_name("ac4ddaa")
PICKLES = json.loads((RELEASE / "pickles.json").read_text())


def printed(*command):
    return subprocess.check_output(command, text=True)


def test_the_c_example_runs_on_the_headers_of_the_release():
    assert printed(Path(os.environ["RECKON_BUILD"], "tests/reckon_release_c")) == (
        "total: 28.5\ntotals: 28.5 8\njson: 2.5\nfailed at column 1\n"
    )


def test_the_cpp_example_runs():
    assert printed(Path(os.environ["RECKON_BUILD"], "tests/reckon_release_cpp")) == (
        "total: 28.5\ntax: 38\ntax: no such country\nrefused at column 13\ntotals: 28.5 8\n"
    )


def test_the_python_example_runs():
    assert printed(sys.executable, "-B", RELEASE / "order_totals.py") == (
        "total: 28.5\ntotals: [28.5, 8.0, None]\nfailed rows: [2]\n"
    )


def c_declarations(header):
    """Its functions, types and macros, and each constant of an enum, since an enum may grow."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S)
    pieces = re.findall(
        r"^#define .*|\bRECKON_\w+ = \d+|^(?:RECKON_API|struct|typedef(?! enum))"
        r"[^;{]*(?:\{[^}]*\}[^;]*)?;",
        text,
        re.M,
    )
    return {re.sub(r"\s", "", piece) for piece in pieces}


@pytest.mark.parametrize("header", ["reckon.h", "arrow.h"])
def test_the_c_headers_declare_all_that_they_did(header):
    before = c_declarations(RELEASE / "include/reckon" / header)
    assert before
    assert before - c_declarations(ROOT / "include/reckon" / header) == set()


@pytest.mark.parametrize("name", PICKLES)
def test_a_pickled_program_opens_whole(name, tmp_path, monkeypatch):
    case = record.PROGRAMS[name.split()[0]]
    record.write_imported_file(tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("REGION", "north")
    opened = pickle.loads(base64.b64decode(PICKLES[name]))
    for program in (opened, pickle.loads(pickle.dumps(opened))):
        assert program.source == case.source
        assert program.options == reckon.Options(**case.options)
        assert program.evaluate(case.row) == case.result


@pytest.mark.parametrize(
    "line", (RELEASE / "flags.txt").read_text().splitlines(), ids=lambda line: line.split()[0]
)
def test_a_command_has_all_its_flags(line):
    command, *flags = line.split()
    listed = re.findall(r"^  (-\S+)", printed(os.environ["RECKON"], command, "--help"), re.M)
    # A flag may have gained a letter.
    assert set(flags) - {*listed, *(each.split(",")[-1] for each in listed)} == set()


def takes_the_same_calls(before, now):
    """Whether each parameter has its name, default and place, and each new one is optional."""
    by_position = before[: before.index("*")] if "*" in before else before
    added = set(now) - set(before)
    return (
        now[: len(by_position)] == by_position
        and set(before) - {"*"} <= set(now)
        and all("=" in each or each == "*" for each in added)
    )


def test_python_has_all_its_names_and_parameters():
    before = json.loads((RELEASE / "python_names.json").read_text())
    now = record.python_names()
    assert before.keys() - now.keys() == set()
    for name, parameters in before.items():
        assert parameters is None or takes_the_same_calls(parameters, now[name]), name


def builtin(dialect, signature):
    """Its dialect, whether it is a method and its name; and then its parameters' names."""
    dot, name, parameters = re.search(r"(\.?)(\w+)\((.*)\)", signature).groups()
    return (dialect, dot, name), re.findall(r"(\w+)\??: ", parameters)


def test_the_dialects_have_all_their_builtins_and_parameters():
    # Another test holds that page to the registry.
    sections = re.split(r"^## `(\w+)`", (ROOT / "docs/builtins.md").read_text(), flags=re.M)
    now = dict(
        builtin(dialect, signature)
        for dialect, section in zip(sections[1::2], sections[2::2], strict=True)
        for signature in re.findall(r"^\| `([^`]*\)) -> ", section, re.M)
    )
    for line in (RELEASE / "builtins.txt").read_text().splitlines():
        key, parameters = builtin(*line.split(" ", 1))
        assert now[key][: len(parameters)] == parameters, line
