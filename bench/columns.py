"""Columns from Python: reckon beside numexpr, NumPy, Polars and DuckDB. Prints Results as JSON.

Each engine starts from data in its own form, with its expression prepared, and ends with its own
kind of array; reckon starts from a dict of NumPy arrays and ends with a NumPy array. DuckDB reads
a table of its own and hands back Arrow. Polars fixes its thread count when it loads, so each count
is measured in a new process.
"""

import argparse
import functools
import operator
import os
import subprocess
import sys
import timeit
from collections.abc import Callable, Iterator
from typing import Any

import duckdb
import numexpr
import numpy
import polars
import pyarrow

import reckon
from measurement import Results, workloads

SIZES = (1_000, 1_048_576)
THREADS = (1, 2)
NAMES = ("a", "b", "x", "y")
NUMPY_FUNCTIONS = ("where", "log", "cos", "sin", "exp", "sqrt")

Call = Callable[[], Any]
Columns = dict[str, Any]


def with_reckon(workload: dict[str, str], columns: Columns, threads: int) -> Call:
    program = reckon.compile(workload["bloblang"])
    if threads == 1:
        return lambda: program.evaluate_batch(columns).to_numpy()
    return lambda: program.evaluate_batch(columns, threads=threads).to_numpy()


def with_asarray(workload: dict[str, str], columns: Columns, threads: int) -> Call:
    program = reckon.compile(workload["bloblang"])
    if threads == 1:
        return lambda: numpy.asarray(program.evaluate_batch(columns))
    return lambda: numpy.asarray(program.evaluate_batch(columns, threads=threads))


def with_numexpr(workload: dict[str, str], columns: Columns, threads: int) -> Call:
    numexpr.set_num_threads(threads)
    names = numexpr.NumExpr(workload["numexpr"]).input_names
    signature = [(name, columns[name].dtype.type) for name in names]
    compiled = numexpr.NumExpr(workload["numexpr"], signature)
    return functools.partial(compiled, *(columns[name] for name in names))


def as_function(workload: dict[str, str], names: dict[str, Any]) -> Call:
    """numexpr's spelling is Python, so it serves any library that overloads the operators."""
    function: Call = eval(f"lambda: {workload['numexpr']}", names)
    return function


def with_numpy(workload: dict[str, str], columns: Columns, threads: int) -> Call:
    functions = {name: getattr(numpy, name) for name in NUMPY_FUNCTIONS}
    return as_function(workload, columns | functions)


def with_polars(workload: dict[str, str], columns: Columns, threads: int) -> Call:
    names: dict[str, Any] = {name: polars.col(name) for name in NAMES}
    names |= {name: operator.methodcaller(name) for name in ("log", "cos", "sin")}
    names["where"] = lambda test, yes, no: polars.when(test).then(yes).otherwise(no)
    return polars_call(polars.DataFrame(columns), as_function(workload, names)())


def polars_call(frame: Any, expression: Any) -> Call:
    # Unlike an eager select, a lazy one is optimised, and may use several threads.
    query = frame.lazy().select(expression)
    return lambda: query.collect().to_series()


def with_duckdb(workload: dict[str, str], columns: Columns, threads: int) -> Call:
    expression = workload["numexpr"]
    for python, sql in {"where(": "if(", "log(": "ln(", "&": "AND", "|": "OR"}.items():
        expression = expression.replace(python, sql)
    return duckdb_call(pyarrow.table(columns), expression, threads)


def duckdb_call(table: Any, expression: str, threads: int) -> Call:
    connection = duckdb.connect(config={"threads": threads})
    connection.from_arrow(table).create("data")
    query = connection.sql(f"SELECT {expression} FROM data")
    return lambda: query.to_arrow_table().column(0)


ENGINES = {
    "reckon": with_reckon,
    "asarray": with_asarray,
    "numexpr": with_numexpr,
    "numpy": with_numpy,
    "polars": with_polars,
    "duckdb": with_duckdb,
}


def check(name: str, calls: dict[str, Call]) -> None:
    expected = calls["numpy"]()
    for engine, call in calls.items():
        answer = numpy.asarray(call())
        alike = answer.dtype == expected.dtype and answer.shape == expected.shape
        if not (alike and numpy.allclose(answer, expected, rtol=1e-12, atol=1e-12)):
            sys.exit(f"{engine} and NumPy disagree on {name}")


def mixed_table(columns: Columns) -> Any:
    """Adds integers, doubles with 10% nulls, and text, as bench/columns.cpp has them."""
    random, rows = numpy.random.default_rng(2), len(columns["a"])
    more = {name: random.integers(1000, size=rows) for name in "ij"}
    for name, original in (("m", "a"), ("n", "b")):
        more[name] = pyarrow.array(columns[original], mask=random.random(rows) < 0.1)
    more["status"] = random.choice(["paid", "open", "refunded", "cancelled"], rows)
    return pyarrow.table(columns | more)


def mixed_calls(workload: dict[str, str], table: Any, threads: int) -> dict[str, Call]:
    """NumPy and numexpr run those without nulls or text. Answers are checked here."""
    dialect: Any = "fme" if "fme" in workload else "bloblang"
    program = reckon.compile(workload[dialect], dialect)
    calls = {
        "reckon": lambda: program.evaluate_batch(table, threads=threads, on_error="null"),
        "polars": polars_call(polars.DataFrame(table), polars.sql_expr(workload["sql"])),
        "duckdb": duckdb_call(table, workload["sql"], threads),
    }
    if "numexpr" in workload:
        columns = {name: table[name].to_numpy() for name in (*NAMES, "i", "j")}
        calls |= {name: ENGINES[name](workload, columns, threads) for name in ("numexpr", "numpy")}
    answers = [polars.Series(call()).cast(polars.Float64).to_numpy() for call in calls.values()]
    if not all(numpy.allclose(answers[0], each, rtol=1e-12, equal_nan=True) for each in answers):
        sys.exit(f"the engines disagree on {workload['name']}")
    return calls


def contests(rows: int, threads: int) -> Iterator[tuple[str, dict[str, Call]]]:
    random = numpy.random.default_rng(1)
    columns = {name: random.random(rows) for name in NAMES}
    for workload in workloads("numeric"):
        calls = {name: make(workload, columns, threads) for name, make in ENGINES.items()}
        check(workload["name"], calls)
        yield workload["name"], calls
    table = mixed_table(columns)
    for workload in workloads("columns"):
        yield workload["name"], mixed_calls(workload, table, threads)


def evaluate_contests(rows: int) -> Iterator[tuple[str, dict[str, Call]]]:
    """`reckon.evaluate`, numexpr and NumPy on the same source and the same arrays."""
    numexpr.set_num_threads(1)
    random = numpy.random.default_rng(1)
    columns: Columns = {name: random.random(rows) for name in NAMES}
    line = "a * x + y"
    jobs = {each["name"]: (each["numexpr"], columns, None) for each in workloads("numeric")} | {
        "bell": ("a * exp(-x**2 / 2) + sin(b)", columns, None),
        "scalars": ("a * x + b * sqrt(y)", columns | {"a": 2.5, "b": 3}, None),
        "float32": (line, {name: each.astype("float32") for name, each in columns.items()}, None),
        "matrix": (line, {name: each.reshape(8, -1) for name, each in columns.items()}, None),
        "out": (line, columns, numpy.empty(rows)),
    }
    for name, (source, arrays, out) in jobs.items():
        calls: dict[str, Call] = {
            "evaluate": functools.partial(reckon.evaluate, source, arrays, out=out),
            "numexpr.evaluate": functools.partial(numexpr.evaluate, source, arrays, out=out),
            "numpy": with_numpy({"numexpr": source}, arrays, 1),
        }
        if out is not None:
            in_place = {"numexpr": "add(multiply(a, x, out), y, out)"}
            calls["numpy"] = as_function(in_place, vars(numpy) | arrays | {"out": out})
        if name in {each["name"] for each in workloads("numeric")}:
            calls["numexpr"] = with_numexpr({"numexpr": source}, arrays, 1)
        ours, *theirs = (numpy.array(call()) for call in calls.values())
        for each in theirs:
            numpy.testing.assert_allclose(ours, each, rtol=1e-6, atol=1e-12, strict=True)
        yield name, calls


def measure(threads: int, rounds: int, seconds: float) -> Results:
    libraries = (numexpr, numpy, polars, duckdb)
    results = Results(versions={each.__name__: each.__version__ for each in libraries})
    for rows in SIZES:
        suites = {f"python-{rows}-{threads}": contests(rows, threads)}
        if threads == 1:
            suites[f"evaluate-{rows}"] = evaluate_contests(rows)
        for suite, workload, calls in (
            (suite, *contest) for suite, each in suites.items() for contest in each
        ):
            repeats = {
                name: max(1, int(seconds / min(timeit.repeat(call, number=1, repeat=3))))
                for name, call in calls.items()
            }
            for _ in range(rounds):
                for name, call in calls.items():
                    taken = timeit.timeit(call, number=repeats[name]) / repeats[name]
                    entry = results.entry(suite, workload, name)
                    entry.nanoseconds.append(taken * 1e9 / rows)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="timings of each engine")
    parser.add_argument("--seconds", type=float, default=0.02, help="length of one timing")
    parser.add_argument("--threads", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.threads:
        print(measure(arguments.threads, arguments.rounds, arguments.seconds).to_json())
        return
    # Some machines set these to keep old builds of OpenBLAS working, and they slow a current NumPy.
    unset = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    results = Results()
    for threads in map(str, THREADS):
        command = [sys.executable, *sys.argv, "--threads", threads]
        printed = subprocess.check_output(
            command, env=environment | {"POLARS_MAX_THREADS": threads}, text=True
        )
        part = Results.from_json(printed)
        results.measurements += part.measurements
        results.versions |= part.versions
    print(results.to_json())


if __name__ == "__main__":
    main()
