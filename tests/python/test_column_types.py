"""What a column's type means on the way in and on the way out."""

from datetime import date, datetime, timezone

import numpy
import pandas
import polars
import pyarrow
import pytest

import reckon

TOKYO = pandas.to_datetime(["2020-01-01 00:00:00.000000001"]).tz_localize("Asia/Tokyo")
FAR, NEAR = datetime(9999, 12, 31, tzinfo=timezone.utc), datetime(2020, 1, 1, tzinfo=timezone.utc)
IN_TOKYO = '"2020-01-01T00:00:00.000000001+09:00"'
NEIGHBOURS = pytest.mark.parametrize(
    "neighbour",
    [[1], numpy.array([1]), pyarrow.array([1]), pandas.Series([1], dtype=object)],
    ids=["list", "numpy", "arrow", "objects"],
)
BESIDE = reckon.compile("if this.other == 1 { [this.value].string() }")


@NEIGHBOURS
@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pandas.Series(TOKYO), IN_TOKYO),
        (TOKYO.array, IN_TOKYO),
        (pandas.Categorical(TOKYO), IN_TOKYO),
        (pyarrow.array(TOKYO), IN_TOKYO),
        (polars.Series(pyarrow.array(TOKYO)), IN_TOKYO),
        (pyarrow.ListArray.from_arrays([0, 1], pyarrow.array(TOKYO)), f"[{IN_TOKYO}]"),
        (pyarrow.array([FAR]), '"9999-12-31T00:00:00Z"'),
        (numpy.array(["2020-01-02"], "datetime64[D]"), '"2020-01-02T00:00:00Z"'),
        (numpy.array(["NaT"], "datetime64[ms]"), "null"),
        (numpy.array(["a\0b"]), r'"a\u0000b"'),
        (numpy.array([b"a\0b"]), '"YQBi"'),
        (numpy.array([1.5], "float16"), "1.5"),
        (numpy.array([1], ">i4"), "1"),
        (numpy.ma.array([1], mask=[True]), "null"),
        (pandas.Series([numpy.nan]), "null"),
        (pandas.array([2**53 + 1], "Int64"), "9007199254740993"),
        (pandas.array([None], "Int64"), "null"),
        (pandas.Categorical(["x"]), '"x"'),
        (pandas.arrays.SparseArray([1.5]), "1.5"),
        (pyarrow.array([{"a": 1}]), '{"a":1}'),
        (pyarrow.array([None], pyarrow.struct({"a": "int8"})), "null"),
        (pyarrow.array(["[]"], pyarrow.json_()), '"[]"'),
        (pyarrow.array([bytes(16)], pyarrow.uuid()), '"AAAAAAAAAAAAAAAAAAAAAA=="'),
    ],
)
def test_a_value_does_not_depend_on_the_other_columns(column, expected, neighbour):
    table = {"value": column, "other": neighbour}
    assert BESIDE.evaluate_batch(table).to_list() == [f"[{expected}]"]


def test_a_zone_is_kept_without_pyarrow_too(monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    frame = pandas.DataFrame({"value": TOKYO, "other": [1]})
    assert BESIDE.evaluate_batch(frame).to_list() == [f"[{IN_TOKYO}]"]


@NEIGHBOURS
@pytest.mark.parametrize(
    ("column", "name"),
    [
        (pyarrow.array([(1, 2, 3)], pyarrow.month_day_nano_interval()), "interval"),
        (pandas.Series(pandas.period_range("2020-01", periods=1, freq="M")), "pandas.period"),
        (pyarrow.array([1], pyarrow.bool8()), "arrow.bool8"),
    ],
)
def test_a_type_is_refused_beside_any_column(column, name, neighbour):
    with pytest.raises(TypeError, match=f"`value`.*{name}"):
        BESIDE.evaluate_batch({"value": column, "other": neighbour})


def test_an_extension_type_is_told_from_its_storage_and_matters_only_if_read():
    program = reckon.compile("this.a")
    plain, flags = pyarrow.array([1], "int8"), pyarrow.array([1], pyarrow.bool8())
    assert program.evaluate_batch(pyarrow.table({"a": plain, "b": flags})).to_list() == [1]
    with pytest.raises(TypeError, match="bool8"):
        program.evaluate_batch(pyarrow.table({"a": flags, "b": flags}))


@pytest.mark.filterwarnings("ignore::reckon.TrapWarning")
@pytest.mark.parametrize(("source", "value"), [("1", 1), ("this", {}), ("this.a", None)])
def test_a_frame_without_columns_has_rows(source, value):
    frame = pandas.DataFrame(index=range(3))
    assert reckon.compile(source).evaluate_batch(frame).to_list() == [value] * 3


@pytest.mark.parametrize("method", ["uint64", "not_null", "abs", "round", "floor", "ceil"])
@pytest.mark.parametrize("number", [1, 2**64 - 1])
def test_an_unsigned_column_stays_unsigned(method, number):
    program = reckon.compile(f"this.u.{method}()")
    table = pyarrow.table({"u": pyarrow.array([number], "uint64")})
    column = program.evaluate_batch(table)
    assert (program.result_type(table), column.type, column[0]) == ("uint64", "uint64", number)


def test_bytes_may_spell_a_float():
    program, table = reckon.compile("this.b.number(1)"), pyarrow.table({"b": [b"2.5", b"x"]})
    assert program.result_type(table) == "float64"
    assert program.evaluate_batch(table).to_list() == [2.5, 1]


@pytest.mark.parametrize("frame", [dict, pyarrow.table])
@pytest.mark.parametrize(
    ("source", "near"),
    [("this.a.ts_round(1)", NEAR), ('{"times": [this.a.ts_round(1)]}', {"times": [NEAR]})],
)
def test_a_computed_time_out_of_range_fails_its_row_alone(frame, source, near):
    program, table = reckon.compile(source), frame({"a": [NEAR, FAR]})
    column = program.evaluate_batch(table, on_error="null")
    assert (column.to_list(), column.failed_rows) == ([near, None], [1])
    with pytest.raises(reckon.EvaluationError, match=r"^row 1: .*timestamp cannot hold"):
        program.evaluate_batch(table)


def test_an_if_without_else_gets_a_hint():
    table = pyarrow.table({"a": [1, 2]})
    with pytest.raises(TypeError, match="may need `else { null }`"):
        reckon.compile("if this.a > 1 { this.a * 10 }").evaluate_batch(table)
    fixed = reckon.compile("if this.a > 1 { this.a * 10 } else { null }")
    assert fixed.evaluate_batch(table).to_list() == [None, 20]


@pytest.mark.parametrize("kind", [pyarrow.date32(), pyarrow.date64()])
def test_a_date_is_its_midnight_in_utc(kind):
    days = pyarrow.array([date(2024, 2, 29), None, date(1969, 12, 31)], kind)
    program = reckon.compile('day.ts_format("2006-01-02 15:04 Z07:00") | null')
    expected = ["2024-02-29 00:00 Z", None, "1969-12-31 00:00 Z"]
    assert program.evaluate_batch(pyarrow.table({"day": days})).to_list() == expected
    assert program.evaluate_batch({"day": days, "other": [1, 2, 3]}).to_list() == expected
