"""What went wrong, and where in the source."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Span:
    """A stretch of source. All zero where an error has no place in the source."""

    offset: int
    """In bytes of the source's UTF-8."""
    length: int
    """In bytes."""
    line: int
    """From 1."""
    column: int
    """From 1, in characters."""


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning, with its place in the source."""

    kind: str
    """A few words, such as "division by zero" or "limit"."""
    message: str
    span: Span
    file: str
    """An imported file, or else the program's `source_name`."""
    fields: tuple[str, ...]
    """The inputs that the failed operation was given."""
    maps: tuple[str, ...]
    """The maps that were being applied, outermost first."""
    report: str = field(repr=False)
    """All of it for people, with the source line and carets."""

    def __str__(self) -> str:
        return self.report


@dataclass(frozen=True)
class RowWarning:
    """Why FME gave null for a row: one entry of its `fme_expression_warnings` list."""

    attribute: str
    transformer: str
    diagnostic: Diagnostic


class TrapWarning(UserWarning):
    """The source is valid, but probably does not mean what was intended."""


class Error(Exception):
    """A fault in a program or in one of its rows."""

    def __init__(self, diagnostic: Diagnostic, row: int | None = None) -> None:
        super().__init__(diagnostic, row)
        self.diagnostic = diagnostic
        self.row = row
        """The row of a batch, counted from 0."""

    @property
    def kind(self) -> str:
        return self.diagnostic.kind

    @property
    def message(self) -> str:
        return self.diagnostic.message

    @property
    def span(self) -> Span:
        return self.diagnostic.span

    def __str__(self) -> str:
        return self.diagnostic.report if self.row is None else f"row {self.row}: {self.diagnostic}"


class CompileError(Error):
    """The source was refused."""


class EvaluationError(Error):
    """A row failed."""


def describe(exception: BaseException) -> str:
    """What a program is told of an exception that a host function raised."""
    text = str(exception).encode(errors="backslashreplace").decode()
    return f"{type(exception).__name__}: {text}" if text else type(exception).__name__
