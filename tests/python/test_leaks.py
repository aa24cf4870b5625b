import contextlib
import ctypes
import gc
import sys

import numpy
import pandas
import polars
import pyarrow
import pytest

import reckon

CALLS = 100_000
COLUMNS = {"a": numpy.arange(8.0), "b": numpy.arange(8)}
SUM = reckon.compile("this.a + this.b")
LESS = reckon.compile("this.a < this.b")
MAPPING = reckon.compile('{"all": [this.a, twice(this.b)]}', functions={"twice": lambda b: b * 2})
ARROW, POLARS, PANDAS = pyarrow.table(COLUMNS), polars.DataFrame(COLUMNS), pandas.DataFrame(COLUMNS)


class MallocInfo(ctypes.Structure):
    """glibc's struct mallinfo2."""

    _fields_ = [("counts", ctypes.c_size_t * 10)]


def bytes_in_use():
    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = MallocInfo
    counts = mallinfo().counts
    mapped, on_heap = counts[4], counts[7]
    return mapped + on_heap + 16 * sys.getallocatedblocks() + pyarrow.total_allocated_bytes()


def fail_a_row():
    with contextlib.suppress(reckon.EvaluationError):
        MAPPING.evaluate({"b": None})


CALLERS = {
    "row": lambda: MAPPING.evaluate({"a": f"{CALLS}", "b": [0.5]}),
    "failed row": fail_a_row,
    "numpy": lambda: numpy.asarray(LESS.evaluate_batch({**COLUMNS, "a": COLUMNS["a"][:]})),
    "evaluate": lambda: reckon.evaluate("a * k", {"a": COLUMNS["a"][None], "k": CALLS + 0.5}),
    "pyarrow": lambda: pyarrow.array(SUM.evaluate_batch(ARROW)),
    "polars": lambda: polars.Series(SUM.evaluate_batch(POLARS)),
    "pandas": lambda: pandas.Series(SUM.evaluate_batch(PANDAS)),
    "stream": lambda: pyarrow.chunked_array(SUM.evaluate_stream({"a": ARROW["a"], "b": 2})),
    "capsules that nobody takes": lambda: SUM.evaluate_batch(COLUMNS).__arrow_c_array__(),
}


def growth(call):
    for _ in range(CALLS // 50):
        call()
    before = bytes_in_use()
    for _ in range(CALLS):
        call()
    return bytes_in_use() - before


@pytest.mark.parametrize("name", CALLERS)
def test_calls_leave_nothing_behind(name):
    # The smallest allocation, left by every call, would be 16 bytes a call.
    assert growth(CALLERS[name]) < 4 * CALLS


def test_a_leak_would_be_seen():
    def leak():
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(SUM.evaluate_batch(COLUMNS)))

    assert growth(leak) > 4 * CALLS
