"""A column that is only copied or chosen keeps its type, in whichever library it came from."""

import pickle
import uuid
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import numpy
import pandas
import polars
import pyarrow
import pytest

import reckon

COPY = reckon.compile("this.value")
OSLO = ZoneInfo("Europe/Oslo")
LAST_DAY = date(9999, 12, 31)
MONEY = Decimal("12345678901234567890.12")
EXAMPLES = [
    (pyarrow.date32(), LAST_DAY),
    (pyarrow.date64(), date(1969, 12, 31)),
    (pyarrow.timestamp("s"), datetime(1, 1, 1)),
    (
        pyarrow.timestamp("ms", "-03:30"),
        datetime(2024, 1, 1, tzinfo=timezone(timedelta(hours=-3.5))),
    ),
    (pyarrow.timestamp("us", "Europe/Oslo"), datetime(2024, 7, 1, 0, 30, tzinfo=OSLO)),
    (pyarrow.timestamp("ns", "UTC"), datetime(1969, 1, 1, 0, 0, 0, 1, timezone.utc)),
    (pyarrow.duration("s"), timedelta(days=-100_000)),
    (pyarrow.duration("ns"), timedelta(microseconds=7)),
    (pyarrow.time32("ms"), time(23, 59, 59, 1000)),
    (pyarrow.time64("us"), time(0, 0, 0, 1)),
    (pyarrow.decimal128(22, 2), MONEY),
    (pyarrow.decimal64(5, 0), Decimal(-7)),
    (pyarrow.decimal256(60, 10), Decimal("-" + "9" * 50 + ".0000000001")),
    (pyarrow.float16(), 0.5),
    (pyarrow.int8(), -3),
    (pyarrow.binary(2), b"ab"),
    (pyarrow.list_(pyarrow.date32()), [LAST_DAY, None]),
    (pyarrow.large_list(pyarrow.decimal128(22, 2)), [MONEY]),
    (pyarrow.list_(pyarrow.time64("us"), 2), [time(1), time(2)]),
    (pyarrow.struct({"on": pyarrow.date32(), "who": "string"}), {"on": LAST_DAY, "who": "Zoë"}),
    (pyarrow.map_(pyarrow.string(), pyarrow.date32()), {"end": LAST_DAY, "start": None}),
    (pyarrow.map_(pyarrow.string(), pyarrow.int32()), {"a": 1}),
]
EACH_TYPE = pytest.mark.parametrize(("kind", "value"), EXAMPLES, ids=[str(k) for k, _ in EXAMPLES])


@EACH_TYPE
@pytest.mark.parametrize("source", ["this.value", "if this.n > 0 { this.value } else { null }"])
def test_a_copy_has_the_type_and_the_values(source, kind, value):
    original = pyarrow.array([value, None, value, value], kind).slice(1)
    column = reckon.compile(source).evaluate_batch({"value": original, "n": [1, 2, 3]})
    assert pyarrow.array(column).equals(original)
    assert repr(column.to_list()) == repr([None, value, value])
    assert (column[0], repr(column[-1])) == (None, repr(value))


@EACH_TYPE
def test_a_type_survives_streams_and_pickling(kind, value):
    table = pyarrow.table({"value": pyarrow.array([value, None, value], kind)})
    collected = COPY.evaluate_batch(table.to_reader(2))
    assert pyarrow.array(pickle.loads(pickle.dumps(collected))).equals(table["value"].chunk(0))
    records = reckon.compile("root.value = this.value").evaluate_stream(table.to_reader(2))
    assert pyarrow.table(records).equals(table)


@pytest.mark.parametrize(
    "value",
    [
        LAST_DAY,
        datetime.max,
        datetime(2024, 10, 27, 2, 30, tzinfo=OSLO, fold=1),
        timedelta(-1),
        MONEY,
    ],
    ids=repr,
)
def test_a_list_of_one_python_type_keeps_it(value):
    assert repr(COPY.evaluate_batch({"value": [None, value]}).to_list()) == repr([None, value])


def test_a_pickled_column_keeps_its_errors_and_warnings():
    column = reckon.compile("1 / this.n").evaluate_batch({"n": [0, 2]}, on_error="null")
    copy = pickle.loads(pickle.dumps(column))
    assert (copy.to_list(), copy.failed_rows, copy.error(1)) == ([None, 0.5], [0], None)
    assert copy.error(0) == column.error(0)
    column = reckon.compile("@Value(n) + 1", "fme").evaluate_batch({"n": ["1", "x"]})
    copy = pickle.loads(pickle.dumps(column))
    assert (copy.warned_rows, copy.warnings(0), copy.warnings(1)) == ([1], [], column.warnings(1))


@pytest.mark.parametrize("with_pyarrow", [True, False])
@pytest.mark.parametrize(
    "series",
    [
        pandas.Series(pandas.to_datetime(["2024-03-31 03:00:00.000000001", None])).dt.tz_localize(
            zone
        )
        for zone in (None, "UTC", "Europe/Oslo", timezone(timedelta(hours=-2)))
    ]
    + [
        pandas.Series(pandas.date_range("2024", periods=2, tz="Asia/Tokyo", unit="s")),
        pandas.Series(pandas.to_timedelta([1, None], "ns")),
        pandas.Series([MONEY, None]),
        pandas.Series([time(8, 30), None]),
    ],
    ids=lambda series: str(series.dtype),
)
def test_a_copy_goes_back_into_its_pandas_frame(series, with_pyarrow, monkeypatch):
    if not with_pyarrow:
        monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    frame = pandas.DataFrame({"value": series})
    frame["copy"] = COPY.evaluate_batch(frame)
    pandas.testing.assert_series_equal(frame["copy"], frame["value"], check_names=False)


@pytest.mark.parametrize("dtype", ["M8[D]", "M8[s]", "M8[ns]", "m8[ms]", "m8[ns]"])
def test_numpy_keeps_its_unit(dtype):
    original = numpy.array([-5, "NaT", 2_000_000], dtype)
    copy = COPY.evaluate_batch({"value": original}).to_numpy()
    numpy.testing.assert_array_equal(copy, original, strict=True)


def test_to_numpy_gives_zoned_times_in_utc():
    column = COPY.evaluate_batch(
        polars.DataFrame({"value": [datetime(2024, 7, 1, 2, tzinfo=OSLO)]})
    )
    assert column.to_numpy()[0] == numpy.datetime64("2024-07-01T00:00")
    assert polars.Series(column).dtype == polars.Datetime("us", "Europe/Oslo")


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        (pyarrow.timestamp("us", "Europe/Oslo"), datetime(2024, 7, 1, 0, 30, tzinfo=OSLO)),
        (pyarrow.date32(), date(1998, 9, 2)),
        (pyarrow.duration("ms"), timedelta(seconds=-1.5)),
        (pyarrow.time64("us"), time(8, 0, 0, 120)),
        (pyarrow.time32("s"), time(8, 0)),
        (pyarrow.decimal128(9, 2), Decimal("0.30")),
        (pyarrow.decimal128(38, 0), Decimal(2**64 - 1)),
        (pyarrow.decimal128(38, 0), Decimal(10**30)),
        (pyarrow.uuid(), uuid.UUID(int=77).bytes),
    ],
    ids=str,
)
def test_a_program_sees_in_a_column_what_it_sees_in_a_row(kind, value):
    table = pyarrow.table({"value": pyarrow.array([value], kind)})
    program = reckon.compile(
        '"%s %s".format(this.value.type(), (this.value + 1).catch(_ -> this.value).string())'
    )
    assert program.evaluate_batch(table)[0] == program.evaluate(table.to_pylist()[0])


def test_whole_amounts_of_money_are_floats_like_the_others():
    amounts = pandas.DataFrame({"value": [Decimal("4000000000.00"), Decimal("0.5")]})
    assert reckon.compile("value * value").evaluate_batch(amounts).to_list() == [1.6e19, 0.25]


def test_what_duckdb_computes_is_read():
    totals = duckdb.sql("select sum(i) as total, map {'k': 2} as tags from range(5) t(i)")
    assert reckon.compile("total * tags.k").evaluate_batch(totals).to_list() == [20]
    days = duckdb.sql("select unnest([date '1970-01-03', date 'infinity']) as value")
    column = reckon.compile("value.ts_unix()").evaluate_batch(days, on_error="null")
    assert (column.to_list(), column.failed_rows) == ([172_800, None], [1])
    assert "value" in column.error(1).report


def test_a_time_that_python_cannot_hold_says_how_to_read_it():
    column = COPY.evaluate_batch({"value": numpy.array(["12000-01-01"], "M8[D]")})
    with pytest.raises(OverflowError, match="to_numpy"):
        column.to_list()
    assert repr(column) == "<reckon.Column date32 [<out of range>]>"


@pytest.mark.parametrize(
    "scalar",
    [
        *(None, True, 7, 2**64 - 1, 0.5, "kg", b"\xff", MONEY, LAST_DAY, time(8), timedelta(1)),
        *(datetime(2024, 7, 1), datetime(2024, 7, 1, tzinfo=OSLO), pandas.Timestamp(1, tz="UTC")),
        *(numpy.float32(0.5), numpy.array(3), numpy.str_("é"), numpy.datetime64("2024-01-01")),
        *(pandas.NA, pandas.NaT, uuid.UUID(int=1)),
    ],
    ids=repr,
)
def test_a_scalar_applies_to_each_row(scalar):
    program = reckon.compile("[this.n, this.k.type(), this.k == this.same].string()")
    table = {"k": scalar, "n": pyarrow.chunked_array([[1], [2, 3]]), "same": [scalar] * 3}
    rows = [program.evaluate({"k": scalar, "n": n, "same": scalar}) for n in (1, 2, 3)]
    assert program.evaluate_batch(table).to_list() == rows


def test_a_scalar_runs_in_kernels_and_never_sets_the_number_of_rows():
    table = {"unit": "kg", "rate": pyarrow.scalar(2.0), "n": numpy.arange(3.0)}
    program = reckon.compile('if unit == "kg" { n * rate } else { 0 }')
    assert program.evaluate_batch(table).to_list() == [0, 2, 4]
    assert "row by row" not in program.disassemble(table)
    assert reckon.compile("unit").evaluate_batch(table).to_list() == ["kg"] * 3


def test_a_mask_is_true_only_if_its_one_row_is():
    program = reckon.compile("this.n > 1")
    truths = [bool(program.evaluate_batch({"n": numpy.array(rows)})) for rows in ([], [1], [2])]
    assert truths == [False, False, True]
    with pytest.raises(ValueError, match="ambiguous"):
        bool(program.evaluate_batch({"n": [2, 3]}))
    assert program.filter_batch({"n": [2]})  # Its one row is the number 0.
