"""What is valid but probably wrong is a warning, once for each program."""

import pickle
import warnings
from datetime import date

import numpy
import pandas
import polars
import pyarrow
import pytest

import reckon

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("method", ["evaluate_batch", "filter_batch", "evaluate_stream"])
@pytest.mark.parametrize(
    "table",
    [dict, pandas.DataFrame, polars.DataFrame, lambda columns: pyarrow.table(columns).to_reader()],
)
def test_a_field_that_no_column_matches(table, method):
    run = getattr(reckon.compile("this.n > 0 && this.Size != 3"), method)
    columns = {"n": numpy.array([1]), "size": numpy.array([3])}
    with pytest.warns(reckon.TrapWarning, match="(?s)`Size`.*`size`") as seen:
        run(table(columns))
        run(table(columns))
    assert [each.filename for each in seen] == [__file__]


def test_the_warning_comes_before_the_failure_that_it_explains():
    with pytest.warns(reckon.TrapWarning, match="`qty`"), pytest.raises(reckon.EvaluationError):
        reckon.compile("this.qty * 2").evaluate_batch({"n": [1]})


def test_a_comparison_that_cannot_hold():
    table = pyarrow.table({"day": [date(2024, 5, 1)], "code": [7]})
    for source in ('this.day == "2024-05-01"', 'this.code == "7"'):
        with pytest.warns(reckon.TrapWarning):
            assert len(reckon.compile(source).filter_batch(table)) == 0
    assert len(reckon.compile("this.code == 7.0").filter_batch(table)) == 1


@pytest.mark.parametrize(
    ("source", "dialect"), [("(a > 1) | (b > 1)", "bloblang"), ("@Value(a) ^ 2", "fme")]
)
def test_a_trap_in_the_source(source, dialect):
    with pytest.warns(reckon.TrapWarning) as seen:
        program = reckon.compile(source, dialect)
        pickle.loads(pickle.dumps(program)).evaluate_batch({"a": [1], "b": [2]})
    assert [(str(each.message), each.filename) for each in seen] == [
        (program.traps[0].report, __file__)
    ]


def test_as_an_error_it_stops_each_call_before_any_batch_is_read():
    program, reader = reckon.compile("this.m"), pyarrow.table({"n": [1]}).to_reader()
    for _ in range(2):
        with pytest.raises(reckon.TrapWarning):
            program.evaluate_batch(reader)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", reckon.TrapWarning)
        assert program.evaluate_batch(reader).to_list() == [None]
