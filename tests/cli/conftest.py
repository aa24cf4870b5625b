"""End-to-end tests of the command. The environment variable RECKON names the binary."""

import os
import re
import select
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest

PATIENCE = 60  # Seconds. Only a hang takes this long, even under a sanitizer.


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Reckon:
    def __init__(self, binary):
        self.binary = binary
        self.started = []

    def __call__(self, *arguments, input="", env=None, **options):
        done = subprocess.run(
            [self.binary, *map(str, arguments)],
            input=input.encode() if isinstance(input, str) else input,
            env=os.environ | (env or {}),
            timeout=PATIENCE,
            check=False,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
        )
        assert done.returncode in (0, 1, 2, 3), done.stderr
        assert b"Sanitizer" not in done.stderr
        assert b"runtime error:" not in done.stderr
        return Outcome(done.returncode, (done.stdout or b"").decode(), done.stderr.decode())

    def ok(self, *arguments, **options):
        """The output of a run that succeeds without a message."""
        status, out, err = self(*arguments, **options)
        assert (status, err) == (0, "")
        return out

    def start(self, *arguments, **options):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        self.started.append(
            subprocess.Popen([self.binary, *arguments], bufsize=0, **pipes | options)
        )
        return self.started[-1]

    @staticmethod
    def read_until(descriptor, ending):
        text = b""
        while ending not in text:
            assert select.select([descriptor], [], [], PATIENCE)[0], f"no {ending} in {text}"
            byte = os.read(descriptor, 1)
            assert byte, f"no {ending} in {text}"
            text += byte
        return text


@pytest.fixture
def reckon(tmp_path, monkeypatch):
    """Runs the command in an empty folder."""
    default = Path(__file__).parents[2] / "build" / "release" / "reckon"
    runner = Reckon(str(Path(os.environ.get("RECKON", default)).resolve()))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("RECKON_HISTORY", str(tmp_path / "history"))
    yield runner
    for process in runner.started:
        with process:
            process.kill()


@pytest.fixture
def start_playground(reckon):
    """Starts a playground on a free port. Returns its process, with that port as `port`."""

    def start(*arguments, command=("playground", "--no-open", "--port", "0"), **options):
        process = reckon.start(*command, *arguments, **{"stdin": subprocess.DEVNULL} | options)
        line = reckon.read_until(process.stdout.fileno(), b"\n").decode()
        process.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", line)[1])
        return process

    return start


@pytest.fixture
def write(tmp_path):
    """Writes a file in the test's folder, and returns its name."""

    def write_file(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write_file


@pytest.fixture
def terminal():
    """The two ends of a pseudo-terminal: the test's, and the command's."""
    ends = os.openpty()
    yield ends
    for end in ends:
        os.close(end)
