"""Sources that are read batch by batch."""

import gc
import weakref

import duckdb
import numpy
import pandas
import polars
import pyarrow
import pyarrow.dataset
import pytest

import reckon

RATIO = reckon.compile("8 / this.n")
RECORD = reckon.compile('{"n": this.n, "ratio": 8 / this.n}')


class Source:
    """A reader of batches of the column `n`, which notes how many of those are alive at once."""

    def __init__(self, *batches):
        self.taken, self.most_held, self._held = 0, 0, []
        self.reader = pyarrow.RecordBatchReader.from_batches(
            pyarrow.schema({"n": "int64"}), map(self._take, batches)
        )

    def _take(self, numbers):
        memory = numpy.array(numbers, "int64")
        self._held.append(weakref.ref(memory))
        self.taken += 1
        self.most_held = max(self.most_held, sum(each() is not None for each in self._held))
        return pyarrow.record_batch({"n": memory})


def test_results_are_computed_as_they_are_read():
    source = Source([1, 2], [4], [8])
    results = RATIO.evaluate_stream(source.reader)
    assert (results.type, source.taken) == ("float64", 0)
    assert (next(results).to_list(), source.taken) == ([8, 4], 1)
    assert pyarrow.chunked_array(results).to_pylist() == [2, 1]
    assert list(results) == []


@pytest.mark.parametrize(
    "read",
    [
        lambda reader: RATIO.evaluate_batch(reader),
        lambda reader: pyarrow.chunked_array(RATIO.evaluate_stream(reader)),
        lambda reader: reckon.compile("this.n > 0").filter_batch(reader),
    ],
)
def test_a_source_is_not_held_whole(read):
    source = Source(*[[1, 2]] * 20)
    assert len(read(source.reader)) == 40
    assert source.most_held <= 2


def test_rows_are_numbered_through_the_stream():
    batches = [1, 0], [2], [0, 4]
    columns = list(RATIO.evaluate_stream(Source(*batches).reader, on_error="null"))
    assert [each.failed_rows for each in columns] == [[1], [], [3]]
    assert columns[2].error(3).kind == "division by zero"
    passed = reckon.compile("8 / this.n < 5").filter_batch(Source(*batches).reader, on_error="null")
    assert (passed.to_list(), passed.failed_rows) == ([2, 4], [1, 3])
    fme = reckon.compile("5 % @Value(n)", "fme").evaluate_batch(Source(*batches).reader)
    assert (fme.warned_rows, len(fme.warnings(3))) == ([1, 3], 1)


def test_a_failed_row_ends_the_stream():
    with pytest.raises(reckon.EvaluationError) as failure:
        list(RATIO.evaluate_stream(Source([1], [2, 0]).reader))
    assert failure.value.row == 2
    with pytest.raises(pyarrow.ArrowInvalid, match="row 2: .*by zero"):
        pyarrow.chunked_array(RATIO.evaluate_stream(Source([1], [2, 0]).reader))


def test_an_overflow_fails_its_row_and_leaves_the_type():
    square, batches = reckon.compile("@Value(n) * @Value(n)", "fme"), ([2], [2**40])
    columns = list(square.evaluate_stream(Source(*batches).reader, on_error="null"))
    assert [(each.type, each.failed_rows) for each in columns] == [("int64", []), ("int64", [1])]
    whole = square.evaluate_batch(Source(*batches).reader)
    assert (whole.type, whole.to_list()) == ("float64", [4, 2**80])


@pytest.mark.parametrize(
    "consume",
    [
        lambda results: pyarrow.RecordBatchReader.from_stream(results).read_all().to_pylist(),
        lambda results: polars.DataFrame(results).to_dicts(),
        lambda results: duckdb.sql("from results").to_arrow_table().to_pylist(),
    ],
    ids=["pyarrow", "polars", "duckdb"],
)
def test_records_are_a_table(consume):
    expected = [{"n": 2, "ratio": 4}, {"n": None, "ratio": None}, {"n": 8, "ratio": 1}]
    assert consume(RECORD.evaluate_stream(Source([2, 0], [8]).reader, on_error="null")) == expected


def test_a_column_of_records_is_a_table_though_a_row_failed():
    column = RECORD.evaluate_batch({"n": [2, 0]}, on_error="null")
    assert pyarrow.table(column).to_pydict() == {"n": [2, None], "ratio": [4, None]}
    assert pyarrow.array(column).to_pylist()[1] is None
    assert duckdb.sql('select sum(ratio) from "column"').fetchall() == [(4,)]


@pytest.mark.parametrize(
    "source",
    [
        lambda table: table,
        lambda table: table.to_batches()[0],
        lambda table: iter(table.to_batches(1)),
        lambda table: table.to_pydict(),
        lambda table: {"n": table["n"].to_numpy()},
        lambda table: table.to_pandas(),
        lambda table: polars.DataFrame(table),
        lambda table: polars.DataFrame(table).lazy().collect_batches(),
        lambda table: polars.DataFrame(table).lazy(),
        lambda table: pyarrow.dataset.dataset(table),
        lambda table: duckdb.connect().from_arrow(table),
        lambda table: reckon.compile("this").evaluate_stream(table),
    ],
)
def test_any_table_is_a_source(source):
    results = RATIO.evaluate_stream(source(pyarrow.table({"n": [1, 2, 4]})))
    gc.collect()
    assert polars.Series(results).to_list() == [8, 4, 2]


def test_a_lazy_frame_computes_only_the_columns_that_are_read():
    failing = polars.col("text").cast(polars.Int64)
    frame = polars.LazyFrame({"n": [2, 4], "text": ["x", "y"]}).with_columns(failing)
    assert RATIO.evaluate_batch(frame).to_list() == [4, 2]
    assert reckon.compile("1").evaluate_batch(frame).to_list() == [1, 1]


def test_a_question_about_types_reads_no_batch():
    source = Source([1], [2])
    assert RATIO.result_type(source.reader) == "float64"
    assert "float64" in RATIO.disassemble(source.reader)
    results = RECORD.evaluate_stream(source.reader)
    assert (RATIO.result_type(results), source.taken) == ("float64", 0)
    assert RATIO.evaluate_batch(results).to_list() == [8, 4]
    with pytest.raises(TypeError, match="pass the schema"):
        RATIO.result_type(iter([]))


def test_a_stream_calls_python_functions_and_keeps_its_own_count():
    program = reckon.compile("twice(this.n) + counter()", functions={"twice": lambda n: 2 * n})
    results = program.evaluate_stream(Source([10], [20]).reader, threads=2)
    assert program.evaluate({"n": 0}) == 1
    assert pyarrow.chunked_array(results).to_pylist() == [21, 42]


def test_a_stream_is_not_read_from_within_itself():
    program = reckon.compile("again()", functions={"again": lambda: next(results)})
    results = program.evaluate_stream(Source([1], [2]).reader)
    with pytest.raises(reckon.EvaluationError, match="already being read"):
        next(results)


def test_columns_in_different_chunks_are_read_side_by_side():
    table = {
        "a": pyarrow.chunked_array([[1], [], [2, None, 4]]),
        "b": pyarrow.chunked_array([["v", "w", "x"], ["y", "z"]]).slice(1),
        "c": [True, 0.5, None, "t"],
        "d": pandas.Series([1.5, None, 2.5, None]),
    }
    found = reckon.compile("[a, b, c, d].string()").evaluate_batch(table).to_list()
    assert found == [
        '[1,"w",true,1.5]',
        '[2,"x",0.5,null]',
        '[null,"y",null,2.5]',
        '[4,"z","t",null]',
    ]
