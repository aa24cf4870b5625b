"""reckon.evaluate: shapes, types, `out`, and mistakes."""

import contextlib
import math
import warnings

import numpy
import pandas
import polars
import pyarrow
import pytest
from numpy.testing import assert_array_equal

import reckon


@pytest.fixture(autouse=True, params=["first call", "later call"])
def each_way(request, monkeypatch):
    """Once a formula has met the types of its inputs, the binding takes a shorter way."""
    evaluate = reckon.evaluate

    def evaluate_anew(formula, arrays=None, **options):
        reckon._evaluate._compiled.cache_clear()
        if request.param == "later call":
            with contextlib.suppress(Exception), warnings.catch_warnings():
                warnings.simplefilter("error")
                evaluate(formula, arrays)
        return evaluate(formula, arrays, **options)

    monkeypatch.setattr(reckon, "evaluate", evaluate_anew)


def same(found, wanted):
    assert type(found) is numpy.ndarray
    assert_array_equal(found, wanted, strict=True)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((5,), (5,)),
        ((2, 3, 4), (2, 3, 4)),
        ((3, 1), (4,)),
        ((1,), (300,)),
        ((), (2, 2)),
        ((), ()),
        ((1, 1), (1,)),
        ((0,), (0,)),
        ((0, 3), (1,)),
    ],
)
def test_shapes_are_broadcast(first, second):
    random = numpy.random.default_rng(1)
    a, b = random.random(first), random.random(second)
    same(reckon.evaluate("2*a - b", {"a": a, "b": b}), numpy.asarray(2 * a - b))
    same(reckon.evaluate("a < b", {"a": a, "b": b}), numpy.asarray(a < b))


def test_any_layout_and_container():
    grid = numpy.arange(24.0).reshape(4, 6)
    for a in (grid.T, grid[::-1, ::2], grid[:, 0], grid.astype(">f8")):
        same(reckon.evaluate("a + 1", {"a": a}), a + 1.0)
    same(reckon.evaluate("a * k", {"a": [[1, 2]], "k": 3}), numpy.array([[3, 6]]))
    frame = pandas.DataFrame({"a.b": [1.0, numpy.nan], "name": ["x", "y"]})
    same(reckon.evaluate("`a.b` > 0 and name == 'x'", frame), numpy.array([True, False]))
    records = numpy.array([(1, b"ab"), (2, b"c")], [("n", "i8"), ("s", "S2")])
    same(reckon.evaluate("n * contains(s, 'b')", records), numpy.array([1, 0]))
    days = numpy.array([["2024-12-31"], ["2025-01-02"]], "datetime64[D]")
    same(reckon.evaluate("d >= '2025-01-01'", {"d": days}), numpy.array([[False], [True]]))


def test_scalars_alone_give_an_array_without_dimensions():
    same(reckon.evaluate("2^10"), numpy.array(1024))
    same(reckon.evaluate("k / 2 * on", {"k": 3, "on": True}), numpy.array(1.5))
    same(reckon.evaluate("1.5", out=numpy.empty(3)), numpy.full(3, 1.5))


def test_a_masked_element_is_null():
    masked = numpy.ma.MaskedArray([[1.0], [2.0]], [[False], [True]])
    found = reckon.evaluate("coalesce(a, 0) + b", {"a": masked, "b": numpy.ones(2)})
    same(found, numpy.array([[2.0, 2.0], [1.0, 1.0]]))


NULLS = pyarrow.table(
    {"id": [2**53 + 1, None], "s": ["x", None], "f": pyarrow.array([0.5, None], "float32")}
)
TABLES = {
    "pandas": pandas.DataFrame(
        {
            "id": pandas.array([2**53 + 1, None], "Int64"),
            "s": ["x", None],
            "f": numpy.array([0.5, numpy.nan], "f4"),
        }
    ),
    "pandas on Arrow": NULLS.to_pandas(types_mapper=pandas.ArrowDtype),
    "Polars": polars.from_arrow(NULLS),
    "table": NULLS,
    "batch": NULLS.to_batches()[0],
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_keeps_its_nulls_and_its_integers(table):
    same(reckon.evaluate("id % 2", table), numpy.array([1, numpy.nan]))
    assert reckon.evaluate("id + 2", table).tolist() == [2**53 + 3, None]
    assert reckon.evaluate("s == 'x'", table).tolist() == [True, None]
    for name in ("id", "s", "f"):
        same(reckon.evaluate(f"is_null({name})", table), numpy.array([False, True]))
    same(reckon.evaluate("f * 3", table), numpy.array([1.5, numpy.nan], "f4"))
    same(reckon.evaluate("f * id", table), numpy.array([2.0**52, numpy.nan]))
    same(
        reckon.evaluate("coalesce(id % 2, 7)", table, out=numpy.zeros(2, int)), numpy.array([1, 7])
    )
    grid = {"id": table["id"], "k": numpy.array([[2], [4]])}
    same(reckon.evaluate("coalesce(id % k, k)", grid), numpy.array([[1, 2], [1, 4]]))
    with pytest.raises(KeyError, match=r"reads `y`, but the arrays are only: id, s, f'"):
        reckon.evaluate("y + 1", table)


@pytest.mark.parametrize("make", [dict, pandas.DataFrame, polars.DataFrame, pyarrow.table])
def test_a_constant_that_hides_a_column_is_a_trap(make):
    table = make({"pi": [1, 5], "x": [1, 2]})
    with pytest.warns(reckon.TrapWarning, match="backticks: `pi`"):
        same(reckon.evaluate("pi * x", table), numpy.array([math.pi, math.tau]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        same(reckon.evaluate("`pi` * x", table), numpy.array([1, 10]))
        same(reckon.evaluate("`pi` < pi", table), numpy.array([True, False]))
        same(reckon.evaluate("len('pi') * x < inf", table), numpy.array([True, True]))
        same(reckon.evaluate("pi", {"pi": numpy.pi}), numpy.array(math.pi))


@pytest.mark.parametrize(
    ("formula", "other", "wanted"),
    [
        ("a * 2.5 + sin(b)", numpy.ones(3, "f4"), "f4"),
        ("a * b", 0.1, "f4"),
        ("a * b", numpy.float32(2), "f4"),
        ("a * b", numpy.ones(3, "i2"), "f4"),
        ("a * b", numpy.ones(3, "i8"), "f8"),
        ("a * b", numpy.ones(3), "f8"),
        ("a * b", numpy.float64(2), "f8"),
        ("a > b", numpy.ones(3, "f4"), "?"),
        ("int(a) + b", 1, "i8"),
        ("b / 2", numpy.ones(3, "i2"), "f8"),
    ],
)
def test_float32_gives_float32(formula, other, wanted):
    assert reckon.evaluate(formula, {"a": numpy.ones(3, "f4"), "b": other}).dtype == wanted


def test_float32_is_rounded_once_and_overflows_to_infinity():
    a = numpy.array([1 + 2**-23, 3e38], "f4")
    same(reckon.evaluate("a * a - 1", {"a": a}), numpy.array([2**-22 + 2**-46, numpy.inf], "f4"))


@pytest.mark.parametrize("kind", ["f8", "f4", "i8", "i1", "u8", "?"])
def test_the_result_is_the_callers_own(kind):
    a = numpy.ones(1000, kind)
    first, second = (reckon.evaluate("a", {"a": a}) for _ in range(2))
    first[:] = 0
    assert a.all() and second.all()


def test_out():
    a = numpy.arange(100_000.0)
    wanted = a[::-1] + a * 2
    assert reckon.evaluate("b + a * 2", {"a": a, "b": a[::-1]}, out=a, threads=2) is a
    same(a, wanted)
    wide = numpy.zeros((2, 6), "f4")
    reckon.evaluate("n + 1", {"n": numpy.arange(3)}, out=wide[:, ::2])
    assert wide.tolist() == [[1, 0, 2, 0, 3, 0]] * 2


@pytest.mark.parametrize("size", [0, 1, 64, 300, 600_001])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_out_is_filled_in_place_and_nothing_beside_it(size, dtype):
    x = numpy.arange(size, dtype=dtype)
    expected = (x.astype(float) * 3 + 0.5).astype(dtype)
    memory = numpy.full(size + 200, -1, dtype)
    out = memory[100:-100]
    assert reckon.evaluate("x * k + 0.5", {"x": x, "k": 3}, out=out) is out
    same(out, expected)
    assert (memory[:100] == -1).all() and (memory[-100:] == -1).all()
    reckon.evaluate("x * 3 + 0.5", {"x": x}, out=x, threads=2)
    same(x, expected)


def test_out_is_filled_in_place_only_where_no_row_can_fail():
    arrays, out = {"x": numpy.ones((3, 3)), "n": numpy.arange(9).reshape(3, 3)}, numpy.zeros((3, 3))
    types = {(arrays["x"].dtype, arrays["n"].dtype): None}
    safe, unsafe = (reckon.compile(each, "formula") for each in ("sqrt(x) / x + n", "x * (8 // n)"))
    assert safe._evaluate_elements(arrays, out, 1, types) is out
    assert unsafe._evaluate_elements(arrays, out, 1, types) is None
    same(out, arrays["n"] + 1.0)


def test_arrays_of_one_size_but_not_one_shape_are_broadcast():
    column, row = numpy.ones((3, 1)), numpy.arange(3.0)
    same(reckon.evaluate("a + b", {"a": column, "b": row}), column + row)
    with pytest.raises(ValueError, match="but out has"):
        reckon.evaluate("a + 1", {"a": column}, out=row)


def test_out_that_crosses_an_input_or_is_read_only():
    for inputs, outputs in [(slice(1000), slice(1, 1001)), (slice(1, 1001), slice(1000))]:
        memory = numpy.arange(1001.0)
        expected = memory[inputs] * 2
        same(reckon.evaluate("x * 2", {"x": memory[inputs]}, out=memory[outputs]), expected)
    out = numpy.arange(1000.0)
    narrow = out.view("int32")[:1000]
    expected = narrow * 0.5
    same(reckon.evaluate("n * 0.5", {"n": narrow}, out=out), expected)
    out.flags.writeable = False
    with pytest.raises(ValueError, match="read-only"):
        reckon.evaluate("x * 2", {"x": out}, out=out)


def test_mistakes_are_named_and_leave_out_as_it_was():
    a, out = numpy.array([[1, 2], [0, 4]]), numpy.zeros((2, 2), int)
    with pytest.raises(reckon.EvaluationError, match="by zero") as failure:
        reckon.evaluate("8 // a", {"a": a}, out=out)
    assert failure.value.row == 2
    with pytest.raises(TypeError, match="float64"):
        reckon.evaluate("a / 2", {"a": a}, out=out)
    assert not out.any()
    with pytest.raises(ValueError, match=r"`a` \(2, 2\), `b` \(3,\)"):
        reckon.evaluate("a + b", {"a": a, "b": numpy.ones(3)})
    with pytest.raises(ValueError, match=r"but out has \(2,\)"):
        reckon.evaluate("a", {"a": a}, out=numpy.zeros(2))
    with pytest.raises(KeyError, match="reads `a`"):
        reckon.evaluate("a + 1", {"b": a})
    with pytest.raises(KeyError, match="exp"):
        reckon.evaluate("e")
    with pytest.raises(TypeError, match="must map names"):
        reckon.evaluate("a", a)
    with pytest.raises(reckon.CompileError, match="write `sin"):
        reckon.evaluate("np.sin(a)", {"a": a})
