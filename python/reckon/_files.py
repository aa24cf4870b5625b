"""Running expressions on files, as `reckon run` does."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from reckon import _core
from reckon._program import Limits, compile

Path = str | os.PathLike[str]
# Each of these is in the order of its enumeration in reckon/files.hpp.
Format = Literal["jsonl", "json", "csv", "tsv", "lines", "parquet", "arrow"]
Mark = Literal["point", "comma"]
Quotes = Literal["doubled", "backslash", "none"]
Action = Literal["skip", "null", "stop"]


@dataclass(frozen=True)
class FileMessage:
    """An error or a warning from `run_files`, as the command would print it."""

    is_error: bool
    place: str
    """The file and its line, just the file, or empty."""
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


@dataclass(frozen=True)
class FileReport:
    """What `run_files` did: how many rows it read, how many failed, and its messages."""

    rows: int
    failed_rows: int
    is_complete: bool
    """False if the job stopped early, or left an input alone that it would have damaged."""
    messages: tuple[FileMessage, ...]


class FileWarning(UserWarning):
    """A message of `run_files`: a failed row, a doubtful guess or a trap in the source."""


def _choice(name: str, given: str | None, choices: Sequence[str]) -> int | None:
    if given is not None and given not in choices:
        raise ValueError(f"{name} must be one of {choices}, not {given!r}")
    return None if given is None else choices.index(given)


def _character(name: str, given: str | None) -> int | None:
    if given is not None and (len(given) != 1 or not given.isascii()):
        raise ValueError(f"{name} must be one ASCII character, not {given!r}")
    return None if given is None else ord(given)


def _count(name: str, given: int | None) -> int | None:
    if given is not None and not (isinstance(given, int) and 0 <= given < 2**63):
        raise ValueError(f"{name} must be an int that is not negative, not {given!r}")
    return given


def _texts(name: str, given: str | Iterable[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else list(given)
    if not all(isinstance(each, str) for each in texts):
        raise TypeError(f"{name} takes only str")
    return texts


def _path(given: Path) -> bytes:
    if b"\0" in (path := os.fsencode(given)):
        raise ValueError(f"the path {given!r} holds a zero byte")
    return path


def run_files(
    inputs: Path | Iterable[Path],
    output: Path,
    *,
    expression: str | None = None,
    each: bool = False,
    set: Mapping[str, str] | None = None,
    where: str | Iterable[str] = (),
    drop: str | Iterable[str] = (),
    dialect: str = "bloblang",
    lenient: bool = False,
    parameters: Mapping[str, object] | None = None,
    limits: Limits | None = None,
    allow_files: bool = False,
    allow_environment: bool = False,
    template: bool = False,
    mutate: bool = False,
    root: object = None,
    metadata: Mapping[str, str] | None = None,
    with_metadata: bool = False,
    input_format: Format | None = None,
    encoding: str = "",
    rows_at: str = "",
    separator: str | None = None,
    decimal: Mark | None = None,
    quotes: Quotes | None = None,
    text: str | Iterable[str] = (),
    null: str | Iterable[str] = (),
    skip_lines: int | None = None,
    header: bool = True,
    comments: bool = False,
    output_format: Format | None = None,
    output_separator: str | None = None,
    output_decimal: Mark | None = None,
    raw_output: bool = False,
    formula_guard: bool = True,
    on_error: Action | None = None,
    rejects: Path | None = None,
    threads: int = 0,
    message_limit: int = 20,
) -> FileReport:
    """Writes the result of `expression` for each row, or else keeps the rows and changes them.

    The keywords follow the options of `reckon run`; `input_format` is `--from`, and `output_format`
    is `--to`. Those that concern the source are as in `compile`. The output appears whole or not at
    all. Each message is issued as a FileWarning, and is also in the report.

    Raises CompileError, OSError for a file that is missing or damaged, and ValueError for options
    that do not fit each other.
    """
    paths = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    if not paths:
        raise ValueError("inputs is empty")
    carrier = compile(
        "0",
        dialect,
        lenient=lenient,
        parameters=parameters,
        limits=limits,
        allow_files=allow_files,
        allow_environment=allow_environment,
        template=template,
        mutate=mutate,
        root=root,
        metadata=metadata,
        with_metadata=with_metadata,
    )
    arguments = {
        "inputs": [_path(path) for path in paths],
        "output": _path(output),
        "expression": _texts("expression", [] if expression is None else [expression]),
        "each": bool(each),
        "set_names": _texts("set", (set or {}).keys()),
        "set_sources": _texts("set", (set or {}).values()),
        "where": _texts("where", where),
        "drop": _texts("drop", drop),
        "input_format": _choice("input_format", input_format, get_args(Format)),
        "encoding": encoding,
        "rows_at": rows_at,
        "separator": _character("separator", separator),
        "decimal": _choice("decimal", decimal, get_args(Mark)),
        "quotes": _choice("quotes", quotes, get_args(Quotes)),
        "text": _texts("text", text),
        "null": _texts("null", null),
        "skip_lines": _count("skip_lines", skip_lines),
        "header": bool(header),
        "comments": bool(comments),
        "output_format": _choice("output_format", output_format, get_args(Format)),
        "output_separator": _character("output_separator", output_separator),
        "output_decimal": _choice("output_decimal", output_decimal, get_args(Mark)),
        "raw_output": bool(raw_output),
        "formula_guard": bool(formula_guard),
        "on_error": _choice("on_error", on_error, get_args(Action)),
        "rejects": _path(rejects or ""),
        "threads": _count("threads", threads),
        "message_limit": _count("message_limit", message_limit),
    }
    rows, failed_rows, is_complete, listed = _core.run_files(arguments, carrier)
    messages = tuple(FileMessage(*message) for message in listed)
    for message in messages:
        warnings.warn(str(message), FileWarning, stacklevel=2)
    return FileReport(rows, failed_rows, is_complete, messages)
