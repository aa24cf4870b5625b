"""Compiling source into a program."""

import inspect
import json
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from reckon import _core
from reckon._diagnostics import TrapWarning

# Each level takes stack, and this many fit in the 8 MiB that Python's threads have on Linux.
DEEPEST_NESTING = 10_000


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Bounds for source and rows that cannot be trusted. No program can catch passing one."""

    source_bytes: int = _core.DEFAULT_LIMITS["source_bytes"]
    """Bytes of source, imports included."""
    nesting: int = _core.DEFAULT_LIMITS["nesting"]
    """Depth of the source, and of values read or built."""
    apply_depth: int = _core.DEFAULT_LIMITS["apply_depth"]
    """Depth of maps that apply maps."""
    row_bytes: int = _core.DEFAULT_LIMITS["row_bytes"]
    """Bytes of one row of JSON text, or of one Python value once it is converted."""
    memory_bytes: int = _core.DEFAULT_LIMITS["memory_bytes"]
    """Memory for one row's evaluation, and again for its result in Python."""
    steps: int = _core.DEFAULT_LIMITS["steps"]
    """Work for one row, counted in loops and calls."""

    def __post_init__(self) -> None:
        for name in (each.name for each in fields(self)):
            value = getattr(self, name)
            if not isinstance(value, int):
                raise TypeError(f"limits.{name} must be an int, not {type(value).__name__}")
            largest = DEEPEST_NESTING if name == "nesting" else 2**64 - 1
            if not 0 <= value <= largest:
                raise ValueError(f"limits.{name} must be from 0 to {largest}, not {value}")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What a program was compiled with. `compile` describes each."""

    dialect: str = "bloblang"
    lenient: bool = False
    parameters: dict[str, str] = field(default_factory=dict)
    functions: dict[str, Callable[..., object]] = field(default_factory=dict)
    limits: Limits = Limits()
    target: str = ""
    source_name: str = ""
    allow_files: bool = False
    allow_environment: bool = False
    optimize: bool = True
    template: bool = False
    mutate: bool = False
    root: str = ""
    """As JSON text. Empty for none."""
    metadata: dict[str, str] = field(default_factory=dict)
    with_metadata: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        # The pickle of an earlier release lacks the options that were added since.
        self.__dict__.update(vars(Options()) | state)

    def __post_init__(self) -> None:
        if self.dialect not in _core.DIALECTS:
            raise ValueError(f"dialect must be one of {_core.DIALECTS}, not {self.dialect!r}")
        if not isinstance(self.limits, Limits):
            raise TypeError(f"limits must be a reckon.Limits, not {type(self.limits).__name__}")
        if not isinstance(self.target, str) or not isinstance(self.source_name, str):
            raise TypeError("target and source_name must each be a str")
        if not all(isinstance(each, str) for pair in self.metadata.items() for each in pair):
            raise TypeError("metadata must map str to str; `evaluate` takes values of any type")
        for name, function in self.functions.items():
            if not isinstance(name, str) or not callable(function):
                raise TypeError(f"functions must map names to callables, which {name!r} does not")


def _arity(function: Callable[..., object]) -> int | None:
    """The number of arguments, if only one number will do."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return None
    positional = [each for each in parameters if each.kind <= each.VAR_POSITIONAL]
    fixed = all(
        each.default is each.empty and each.kind < each.VAR_POSITIONAL for each in positional
    )
    return len(positional) if fixed else None


def _spelling(parameter: object) -> str:
    return str(parameter).lower() if isinstance(parameter, bool) else str(parameter)


class Program(_core.Program):
    """Compiled source. Threads may share it, and it pickles as its source and options.

    Get one from `compile`: the constructor is not an interface.
    """

    def __init__(self, source: str, options: Options) -> None:
        if not isinstance(source, str):
            raise TypeError(f"source must be a str, not {type(source).__name__}")
        functions = tuple((name, _arity(each), each) for name, each in options.functions.items())
        super().__init__(source, options, functions)
        self._options = options

    @property
    def options(self) -> Options:
        return self._options

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, (self.source, self._options)

    def __repr__(self) -> str:
        return f"<reckon.Program {self._options.dialect} {self.source!r}>"


def compile(
    source: str,
    dialect: str = "bloblang",
    *,
    lenient: bool = False,
    parameters: Mapping[str, object] | None = None,
    functions: Mapping[str, Callable[..., object]] | None = None,
    limits: Limits | None = None,
    target: str = "",
    source_name: str = "",
    allow_files: bool = False,
    allow_environment: bool = False,
    optimize: bool = True,
    template: bool = False,
    mutate: bool = False,
    root: object = None,
    metadata: Mapping[str, str] | None = None,
    with_metadata: bool = False,
) -> Program:
    """Compiles source, or raises CompileError. Each trap in the source is a TrapWarning.

    Args:
        dialect: "bloblang", "fme", "blizzard" or "formula".
        lenient: Follows the Go engine (Benthos) where it differs from Bloblang's manual.
        parameters: The values of FME's `$(NAME)`. Each is converted by `str`, except that a bool
            becomes `true` or `false`.
        functions: Functions that source calls by name. They hide builtins of the same name.
        limits: Bounds on the source and on each row.
        target: The field that the result is meant for: FME's `@CurrentAttribute()`. With one,
            Bloblang that assigns nothing gives None, and not the whole row.
        source_name: The source's file. Errors show it, and imports are relative to it.
        allow_files: Lets source read files: `import`, `from` and `file()`.
        allow_environment: Lets source read the environment: `env()` and `hostname()`.
        optimize: Folds constants and fuses instructions. Results are the same without.
        template: The source is text with expressions in it: Bloblang's `${! ... }`, or a value of
            FME's text editor.
        mutate: Bloblang's `root` starts as the row.
        root: A second document that `root` starts as, made of what JSON can hold.
        metadata: The metadata that each row starts with, in batches too.
        with_metadata: Each result is `{"content": result, "metadata": {...}}`.
    """
    options = Options(
        dialect=dialect,
        lenient=lenient,
        parameters={name: _spelling(value) for name, value in (parameters or {}).items()},
        functions=dict(functions or {}),
        limits=Limits() if limits is None else limits,
        target=target,
        source_name=source_name,
        allow_files=allow_files,
        allow_environment=allow_environment,
        optimize=optimize,
        template=template,
        mutate=mutate,
        root="" if root is None else json.dumps(root, allow_nan=False),
        metadata=dict(metadata or {}),
        with_metadata=with_metadata,
    )
    program = Program(source, options)
    for trap in program.traps:
        warnings.warn(trap.report, TrapWarning, stacklevel=2)
    return program
