"""Tables of other libraries, as the binding takes them. None of those libraries is required."""

import itertools
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from reckon._arrays import as_arrow, exports_arrow, is_scalar, load_pyarrow
from reckon._arrow import ANY_LENGTH, Array
from reckon._values import is_instance


def _prepare_columns(table: Any, labels: list[Any], wanted: list[str] | None) -> object:
    read = None if wanted is None else set(wanted)
    columns: dict[str, object] = {}
    for label in labels:
        if read is None or str(label) in read:
            if str(label) in columns:
                raise ValueError(f"there are several columns named `{label}`")
            columns[str(label)] = as_arrow(str(label), table[label])
    rows = ANY_LENGTH
    if all(isinstance(each, Array) and each.length == ANY_LENGTH for each in columns.values()):
        rows = _count_rows(table, labels)
    if read is not None and len(columns) < len(read):
        # The warning of a missing field may suggest one of these names.
        columns = {str(label): Array("n", ANY_LENGTH) for label in labels} | columns
    return rows, list(columns.items())


def _count_rows(table: Any, labels: list[Any]) -> int:
    """For a table of which the program reads no array."""
    if not isinstance(table, Mapping) or not labels:
        return len(table)
    for label in labels:
        if not is_scalar(table[label]):
            return len(table[label])
    raise TypeError(
        "a batch needs an array or a list beside its scalars; for one row, use evaluate"
    )


def _read_batches(batches: Iterator[Any]) -> object:
    """Takes the first batch now, since only that can give the schema."""
    first = next(batches, None)
    if first is None:
        raise ValueError("the iterator has no batch, and so no schema; pass a RecordBatchReader")
    if not is_instance(first, "pyarrow", "RecordBatch"):
        raise TypeError(f"an iterator must give pyarrow record batches, not {type(first).__name__}")
    rest = itertools.chain([first], batches)
    return load_pyarrow().RecordBatchReader.from_batches(first.schema, rest)


def _to_scan(names: list[str], wanted: list[str] | None) -> list[str]:
    """If a field is missing, all names stay, so that the warning can suggest one."""
    if wanted is None or not set(wanted) <= set(names):
        return names
    return wanted or names[:1]  # One column tells the number of rows.


def prepare(data: Any, wanted: list[str] | None) -> object:
    """An Arrow exporter, or else the number of rows and a list of (name, Array or exporter).

    The list has the wanted columns, and None wants all. The number may be ANY_LENGTH.
    """
    # A pandas frame's own export would convert the columns that nobody reads, and fail on some.
    if isinstance(data, Mapping) or is_instance(data, "pandas", "DataFrame"):
        return _prepare_columns(data, list(data), wanted)
    if is_instance(data, "numpy", "ndarray") and data.dtype.names:
        return _prepare_columns(data, list(data.dtype.names), wanted)
    if is_instance(data, "polars", "LazyFrame"):
        names = _to_scan(data.collect_schema().names(), wanted)
        return data.select(sys.modules["polars"].selectors.by_name(names)).collect_batches()
    if is_instance(data, "pyarrow.dataset", "Dataset"):
        return data.scanner(columns=_to_scan(data.schema.names, wanted)).to_reader()
    if exports_arrow(data):
        return data
    if is_instance(data, "polars", "DataFrame"):
        return _prepare_columns(data, data.columns, wanted)
    if isinstance(data, Iterator):
        return _read_batches(data)
    raise TypeError(
        "a batch must be a dict of columns, or have __arrow_c_stream__ or __arrow_c_array__ as "
        f"pyarrow, Polars, pandas and DuckDB tables do; this is a {type(data).__name__}"
    )


def is_in_memory(exporter: object) -> bool:
    """Whether reading all of its stream at once costs nothing, and leaves it as it was."""
    return (
        is_instance(exporter, "pyarrow", "Table", "ChunkedArray")
        or is_instance(exporter, "polars", "DataFrame", "Series")
        or is_instance(exporter, "pandas", "Series")
    )


def schema_of(data: Any) -> object | None:
    """An exporter of the data's schema, if one can be had without opening a stream."""
    if hasattr(type(data), "__arrow_c_schema__"):
        return data  # type: ignore[no-any-return]
    if is_instance(data, "pyarrow", "RecordBatchReader"):
        return data.schema  # type: ignore[no-any-return]
    if isinstance(data, Iterator) and not exports_arrow(data):
        raise TypeError(
            "an iterator cannot tell its schema without losing a batch; pass the schema"
        )
    return None
