import collections
import dataclasses
import enum
import gc
import pickle
import types
import uuid
import weakref
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

import numpy
import pandas
import pytest

import reckon

COPY = reckon.compile("this.value")
BERLIN = timezone(timedelta(hours=1))
UTC = timezone.utc
Point = collections.namedtuple("Point", "x y")


Size = enum.Enum("Size", {"SMALL": "s", "CUSTOM": (1, 2)})


@dataclasses.dataclass
class Order:
    price: float
    qty: int


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, False, 0, -1, 2**53 + 1, -(2**63), 2**63, 2**64 - 1),
        *(2**64, -(2**63) - 1, 10**20, 10**40 + 1, 0.1, -0.0, 3.0, 1e19, float("inf")),
        *("", "zürich \0 🙂", b"\xff\x00", [], {}, {"b": [1, {"c": None}], "a": 2.5}),
        datetime(2024, 2, 29, 23, 59, 59, 999999, BERLIN),
        datetime(1, 1, 1, tzinfo=BERLIN),
    ],
    ids=repr,
)
def test_a_value_comes_back_as_it_went_in(value):
    assert repr(COPY.evaluate({"value": value})) == repr(value)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ((1, 2), [1, 2]),
        (bytearray(b"a"), b"a"),
        (Decimal("2.5"), 2.5),
        (Decimal(2**63 - 1), 2**63 - 1),
        (Decimal(2**64 - 1), 2**64 - 1),
        (Decimal(2**64), 2.0**64),
        (Decimal("2.00"), 2.0),
        (Decimal("1E+3"), 1000),
        (Decimal("0.1234567890123456789012"), 0.12345678901234568),
        (Size.SMALL, "s"),
        (Size.CUSTOM, [1, 2]),
        (uuid.UUID(int=258), bytes(14) + b"\1\2"),
        (timedelta(days=-1, microseconds=1), -86_399_999_999_000),
        (pandas.Timedelta(-1001, "ns"), -1001),
        (numpy.timedelta64(2, "m"), 120 * 10**9),
        (time(0, 0, 10), "00:00:10"),
        (time(23, 5, 0, 250_000), "23:05:00.25"),
        (time(1, 2, 3, 4, UTC), "01:02:03.000004+00:00"),
        (date(1969, 12, 31), datetime(1969, 12, 31, tzinfo=UTC)),
        (datetime(2020, 1, 1, 12), datetime(2020, 1, 1, 12, tzinfo=UTC)),
        (Point(1, 2), {"x": 1, "y": 2}),
        (Order(1.5, 2), {"price": 1.5, "qty": 2}),
        (types.MappingProxyType({"a": 1}), {"a": 1}),
        (numpy.uint64(2**64 - 1), 2**64 - 1),
        (numpy.float32(0.5), 0.5),
        (numpy.True_, True),
        (numpy.arange(4).reshape(2, 2), [[0, 1], [2, 3]]),
        (numpy.ma.array([1, 2], mask=[True, False]), [None, 2]),
        (numpy.datetime64(-1000, "ns"), datetime(1969, 12, 31, 23, 59, 59, 999999, UTC)),
        (numpy.datetime64("NaT", "s"), None),
        (pandas.NA, None),
        (pandas.NaT, None),
    ],
    ids=repr,
)
def test_other_types_become_plain_values(value, expected):
    assert repr(COPY.evaluate({"value": value})) == repr(expected)


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        ({1, 2}, TypeError, "set"),
        (1j, TypeError, "complex"),
        ({1: 2}, TypeError, "key must be a str"),
        (numpy.timedelta64(1, "M"), TypeError, "timedelta64"),
        (numpy.datetime64("99999-01-01"), ValueError, "30,000 years"),
        ("\ud800", UnicodeEncodeError, "surrogates"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_a_value_that_reckon_cannot_hold_is_refused(value, error, words):
    with pytest.raises(error, match=words):
        COPY.evaluate({"value": value})


def test_only_the_inputs_are_converted():
    program = reckon.compile("this.order.items.1 + (this.absent.deeper | 0)")
    assert program.inputs == ["order.items.1", "absent.deeper"]
    assert program.evaluate({"other": object(), "order": {"items": [object(), 5]}}) == 5


@pytest.mark.parametrize(
    "row",
    [
        Order(9.5, 3),
        collections.UserDict(price=9.5, qty=3),
        pandas.Series({"price": 9.5, "qty": 3}),
    ],
    ids=lambda row: type(row).__name__,
)
def test_rows_need_not_be_dicts(row):
    assert reckon.compile("this.price * this.qty + (this.fee | 0)").evaluate(row) == 28.5


def test_a_row_is_not_changed_by_reading_it():
    row = collections.defaultdict(int)
    assert COPY.evaluate(row) is None
    assert not row


def test_deleted_rows_json_and_metadata():
    assert reckon.compile("deleted()").evaluate() is reckon.DELETED
    assert COPY.evaluate_json(b'{"value": 12345678901234567890123}') == 12345678901234567890123
    metadata = {"count": 1, "old": True}
    mapping = reckon.compile("meta count = @count + 1\nmeta old = deleted()\nroot = @count")
    assert mapping.evaluate({}, metadata=metadata) == 2
    assert metadata == {"count": 2}
    assert reckon.compile("@count").evaluate() is None


def test_fme_gives_warnings():
    program = reckon.compile("@Value(a.b) * $(RATE)", "fme", parameters={"RATE": 2}, target="tax")
    assert program.evaluate({"a.b": "4"}) == program.evaluate({"a": {"b": 4}}) == 8
    warnings = []
    assert program.evaluate({}, warnings=warnings) is None
    assert [warning.attribute for warning in warnings] == ["tax"]
    assert reckon.compile("1 +", "fme").syntax_error.kind == "syntax error"


def test_blizzard_prints_to_the_output():
    program = reckon.compile('WRITELN("half", n / 2);', "blizzard")
    printed = []
    assert program.evaluate({"n": 7}, output=printed.append) is None
    program.evaluate({"n": 9})
    program.evaluate_batch({"n": [2, 4]}, output=printed.append, threads=2)
    assert "".join(printed) == "half 3\nhalf 1\nhalf 2\n"
    with pytest.raises(ZeroDivisionError):
        program.evaluate({"n": 7}, output=lambda text: 1 / 0)


def test_errors_have_a_kind_and_a_span():
    with pytest.raises(reckon.CompileError) as refusal:
        reckon.compile("1 +\n  ?", source_name="rule.blobl")
    assert refusal.value.span == reckon.Span(offset=6, length=1, line=2, column=3)
    assert str(refusal.value).startswith("rule.blobl:2:3: ")
    with pytest.raises(reckon.EvaluationError) as failure:
        reckon.compile("1 / this.n").evaluate({"n": 0})
    error = pickle.loads(pickle.dumps(failure.value))
    assert (error.kind, error.row, error.diagnostic.fields) == ("division by zero", None, ("n",))


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"dialect": "tcl"}, ValueError),
        ({"limits": {"steps": 1}}, TypeError),
        ({"functions": {"f": 1}}, TypeError),
        ({"target": 1}, TypeError),
    ],
)
def test_bad_options_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        reckon.compile("1", **options)


def test_python_functions_are_called():
    functions = {"pair": lambda a, b: {"both": [a, b * 2]}, "largest": max}
    program = reckon.compile('pair(largest(1, this.n, 2), "x").both', functions=functions)
    assert program.evaluate({"n": 7}) == [7, "xx"]
    with pytest.raises(reckon.CompileError, match="pair"):
        reckon.compile("pair(1)", functions=functions)


def test_an_exception_in_a_function_fails_the_row():
    functions = {"rate": {"DE": 19}.__getitem__}
    assert reckon.compile('rate("FR") | 0', functions=functions).evaluate() == 0
    with pytest.raises(reckon.EvaluationError, match="rate..: KeyError: 'FR'") as failure:
        reckon.compile('rate("FR")', functions=functions).evaluate()
    assert isinstance(failure.value.__cause__, KeyError)


def test_a_program_cannot_catch_an_exit():
    def leave():
        raise SystemExit(3)

    program = reckon.compile("leave().catch(0)", functions={"leave": leave})
    with pytest.raises(SystemExit):
        program.evaluate()
    with pytest.raises(SystemExit):
        program.evaluate_batch({"n": [1, 2]}, on_error="null", threads=2)


def test_a_function_may_evaluate_its_own_program_and_empty_the_row():
    def factorial(n):
        row.clear()
        return program.evaluate({"n": n, "name": ""})[0]

    source = (
        "[if this.n < 2 { 1 } else { factorial(this.n - 1) * factorial(1) * this.n }, this.name]"
    )
    program = reckon.compile(source, functions={"factorial": factorial})
    row = {"n": 5, "name": "".join(["kept"] * 100)}
    assert program.evaluate(row) == [120, "kept" * 100]


def test_a_program_that_its_function_refers_to_is_collected():
    def make():
        program = reckon.compile("me()", functions={"me": lambda: program.source})
        assert program.evaluate() == "me()"
        return weakref.ref(program)

    reference = make()
    gc.collect()
    assert reference() is None


def test_a_program_pickles_with_its_options():
    limits = reckon.Limits(steps=99)
    program = reckon.compile("f(this) && 1", lenient=True, functions={"f": abs}, limits=limits)
    copy = pickle.loads(pickle.dumps(program))
    assert (copy.source, copy.options) == (program.source, program.options)
    assert copy.evaluate(-2) is True


def test_threads_share_a_program():
    program = reckon.compile("[this.n, same(this.n)].sum()", functions={"same": lambda n: n})

    def work(start):
        numbers = list(range(start, start + 3000))
        rows = [program.evaluate({"n": n}) for n in numbers]
        return rows == program.evaluate_batch({"n": numbers}).to_list() == [2 * n for n in numbers]

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(0, 80_000, 10_000)))


@pytest.mark.parametrize("number", [2.0**63, 1e20, -1e20])
def test_a_large_float32_is_a_float(number):
    result = reckon.compile("this.float32()").evaluate(number)
    assert (type(result), result) == (float, float(numpy.float32(number)))


@pytest.mark.parametrize("number", [10**20, 2**2000, -(10**400)], ids=["long", "huge", "negative"])
def test_an_integer_of_any_length_is_copied_exactly(number):
    result = reckon.compile("this.a").evaluate({"a": number})
    assert (type(result), result) == (int, number)


def test_a_bool_parameter_is_spelt_in_lower_case():
    program = reckon.compile("$(R) ? 1 : 2", "fme", parameters={"R": True, "S": False})
    assert program.options.parameters == {"R": "true", "S": "false"}
    assert program.evaluate({}) == 1


def test_each_way_to_call_evaluate():
    program = reckon.compile("this.a + 1")
    row = {"a": 1}
    assert program.evaluate(row) == program.evaluate(row=row) == 2
    assert reckon.Program.evaluate(program, row, warnings=[]) == 2
    assert reckon.compile("3").evaluate() == 3
    assert "earlier_error" in program.evaluate.__doc__
    with pytest.raises(reckon.EvaluationError):
        program.evaluate({"a": []})
    with pytest.raises(TypeError, match="a key must be a str"):
        program.evaluate({"a": {1: 2}})
    for mistake in (
        lambda: program.evaluate(row, row),
        lambda: program.evaluate(row, colour=1),
        lambda: reckon.Program.evaluate(row, row),
    ):
        with pytest.raises(TypeError):
            mistake()
    with pytest.raises(TypeError), pytest.warns(RuntimeWarning, match="uninitialized"):
        reckon.Program.__new__(reckon.Program).evaluate(row)
