"""Runs a program on a PySpark DataFrame. It needs the `spark` extra, and reckon on each worker."""

import functools
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal

try:
    import pyarrow
    from pyspark import cloudpickle
    from pyspark.sql import DataFrame
    from pyspark.sql.pandas.types import from_arrow_type
    from pyspark.sql.types import StructField, StructType
except ImportError as missing:
    raise ImportError(
        f"reckon.spark needs {missing.name}: install reckon with its `spark` extra, "
        'as in `pip install ".[spark]"`'
    ) from missing

import reckon

__all__ = ["filter_rows", "with_column"]


@functools.lru_cache(maxsize=64)
def _load(pickled: bytes) -> reckon.Program:
    """Unpickling compiles, so a worker process does it once for all its tasks."""
    # The driver has already warned of any trap, to someone who can see it.
    warnings.simplefilter("ignore", reckon.TrapWarning)
    program: reckon.Program = pickle.loads(pickled)
    return program


def _checked(program: reckon.Program | str) -> reckon.Program:
    program = reckon.compile(program) if isinstance(program, str) else program
    if program.syntax_error:
        # On a cluster nobody would see the warning that each row gets.
        raise reckon.CompileError(program.syntax_error)
    if program.keeps_state:
        raise ValueError(
            "the program keeps state between rows, as counter() does, so its results would depend "
            "on how Spark splits the rows"
        )
    return program


def _empty_table(frame: DataFrame, schema: StructType) -> Any:
    """Shows the Arrow types that this Spark uses for a schema."""
    return frame.sparkSession.createDataFrame([], schema).limit(0).toArrow()


def _columns_named(frame: DataFrame, name: str) -> set[int]:
    """The places of the columns that Spark takes the name to mean."""
    setting = frame.sparkSession.conf.get("spark.sql.caseSensitive")
    fold = str if str(setting).lower() == "true" else str.lower
    return {index for index, each in enumerate(frame.columns) if fold(each) == fold(name)}


def _map_batches(
    frame: DataFrame,
    program: reckon.Program,
    schema: StructType,
    make_columns: Callable[[reckon.Program, Any], list[Any]],
) -> DataFrame:
    pickled, names, result_names = cloudpickle.dumps(program), frame.columns, schema.names

    def run(batches: Iterable[Any]) -> Iterator[Any]:
        loaded = _load(pickled)
        for batch in batches:
            columns = make_columns(loaded, pyarrow.record_batch(batch.columns, names))
            yield pyarrow.record_batch(columns, result_names)

    # mapInArrow looks its input up by name, and fails on a name with a dot in it.
    return frame.toDF(*(f"column{index}" for index in range(len(names)))).mapInArrow(run, schema)


def with_column(
    frame: DataFrame,
    name: str,
    program: reckon.Program | str,
    *,
    result_type: str | None = None,
    on_error: Literal["stop", "null"] = "stop",
) -> DataFrame:
    """The frame with the program's result as the column `name`, in place of any of that name.

    As in Spark's `withColumn`, the name's case counts only under `spark.sql.caseSensitive`.

    `program` may be Bloblang source. Spark needs the result's type beforehand, so name one, such as
    "float64" or "list<string>", where the program and the frame's schema do not settle it.
    """
    program = _checked(program)
    empty = _empty_table(frame, frame.schema)
    type_name = result_type or program.result_type(empty.schema)
    if type_name is None:
        raise TypeError(
            "the type of this program's result depends on the rows; name one with result_type, "
            "such as result_type='float64'"
        )
    sample = pyarrow.array(program.evaluate_batch(empty, result_type=type_name, on_error=on_error))
    field = StructField(name, from_arrow_type(sample.type, prefer_timestamp_ntz=True))
    arrow_type = _empty_table(frame, StructType([field])).schema[0].type
    replaced = _columns_named(frame, name)

    def with_result(elements: list[Any], result: Any) -> list[Any]:
        kept = [result if index in replaced else each for index, each in enumerate(elements)]
        return kept if replaced else [*kept, result]

    def extend(loaded: reckon.Program, batch: Any) -> list[Any]:
        column = loaded.evaluate_batch(batch, result_type=type_name, on_error=on_error)
        # All that this can lose is what a timestamp has below Spark's microseconds.
        return with_result(batch.columns, pyarrow.array(column).cast(arrow_type, safe=False))

    return _map_batches(frame, program, StructType(with_result(frame.schema.fields, field)), extend)


def filter_rows(
    frame: DataFrame, program: reckon.Program | str, *, on_error: Literal["stop", "null"] = "stop"
) -> DataFrame:
    """The rows whose result is true. With `on_error="null"`, a row that fails is left out."""
    program = _checked(program)
    # A wrong argument or column type is better refused here than in every task.
    program.filter_batch(_empty_table(frame, frame.schema), on_error=on_error)

    def keep(loaded: reckon.Program, batch: Any) -> list[Any]:
        rows = pyarrow.array(loaded.filter_batch(batch, on_error=on_error))
        return [column.take(rows) for column in batch.columns]

    return _map_batches(frame, program, frame.schema, keep)
