"""`reckon.evaluate`: a formula on NumPy arrays, called as numexpr's function of that name is."""

import functools
import json
import math
import re
import sys
import warnings
from typing import Any

from reckon._arrays import exports_arrow
from reckon._columns import as_column
from reckon._diagnostics import TrapWarning
from reckon._program import Program, compile
from reckon._values import is_instance

CACHED_FORMULAS = 256
# Python's own numbers take no part in the choice between float32 and float64, as in NumPy.
_PYTHON_NUMBERS = (float, int, bool)
# NumPy's types for the names that pandas, Polars and Arrow give to theirs. The last four may hold
# any number, so they count as the widest.
_NUMBER_TYPES = {
    **{f"{kind}{bits}": f"{kind}{bits}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)},
    **dict.fromkeys(("float16", "halffloat", "float32", "float"), "float32"),
    **dict.fromkeys(
        ("float64", "double", "category", "dictionary", "decimal", "int128"), "float64"
    ),
}


class _LibraryColumn:
    """A column of pandas, Polars or Arrow. As a NumPy array it would lose its nulls."""

    def __init__(self, numpy: Any, column: Any) -> None:
        self.column = column
        self.shape = (len(column),)
        name = str(getattr(column, "dtype", getattr(column, "type", ""))).lower()
        word = re.split(r"\W|(?<=decimal)", name)[0]
        self.dtype = numpy.dtype(_NUMBER_TYPES.get(word, object))

    def flattened(self, numpy: Any, shape: tuple[int, ...]) -> Any:
        if shape == self.shape:
            return self.column
        objects = numpy.fromiter(as_column(self.column).to_list(), object, self.shape[0])
        return numpy.broadcast_to(objects, shape).ravel()


def _column_name(input_name: str) -> str:
    """The first key of an input such as `a.b` or `"a.b".c`."""
    if input_name.startswith('"'):
        return str(json.JSONDecoder().raw_decode(input_name)[0])
    return input_name.partition(".")[0]


class _Formula:
    """A compiled formula, and what is known of its results."""

    def __init__(self, source: str) -> None:
        self.program: Program = compile(source, "formula")
        self.names = tuple(dict.fromkeys(map(_column_name, self.program.inputs)))
        self.hidden_fields = self.program._hidden_fields
        # By the types of the inputs, in the order of their names. The binding reads it too.
        self.result_types: dict[tuple[Any, ...], str | None] = {}

    def narrow_type(self, numpy: Any, values: list[Any], columns: dict[str, Any]) -> str | None:
        """Gives "float32" if the result is a float and no input needs more, and otherwise None."""
        types = tuple([getattr(each, "dtype", None) or type(each) for each in values])
        if types not in self.result_types:
            numbers = [each for each in types if getattr(each, "kind", "O") in "biuf"]
            common = numpy.result_type(bool, *numbers)
            is_narrow = common.kind == "f" and common.itemsize <= 4
            is_float = is_narrow and (self.program.result_type(columns) or "").startswith("float")
            self.result_types[types] = "float32" if is_float else None
        return self.result_types[types]


_compiled = functools.lru_cache(maxsize=CACHED_FORMULAS)(_Formula)


def _names_of(arrays: Any) -> Any:
    if is_instance(arrays, "numpy", "ndarray", "void"):
        return arrays.dtype.names or ()
    # On the type, because a data frame answers for any attribute that names a column.
    for attribute in ("column_names", "columns"):
        if hasattr(type(arrays), attribute):
            return getattr(arrays, attribute)
    return arrays


def _warn_of_hidden_fields(compiled: _Formula, arrays: Any) -> None:
    names = arrays if type(arrays) is dict else _names_of(arrays)
    for name, warning in compiled.hidden_fields:
        if hasattr(names, "__contains__") and name in names:
            # Callers of numexpr, which has no constants, pass `math.pi` under this name.
            value = arrays[name]
            if not (isinstance(value, float) and str(value) == str(getattr(math, name, None))):
                warnings.warn(warning, TrapWarning, stacklevel=3)


def _missing(name: str, arrays: Any) -> KeyError:
    hint = "; for Euler's number, write `exp(1)`" if name == "e" else ""
    given = ", ".join(map(str, _names_of(arrays)))
    return KeyError(f"the formula reads `{name}`, but the arrays are only: {given:.200}{hint}")


def _as_array(numpy: Any, value: Any) -> Any:
    """What can hold nulls keeps them: a masked array, and another library's column."""
    is_column = (
        is_instance(value, "pandas", "Series", "Index")
        or is_instance(value, "pandas.api.extensions", "ExtensionArray")
        or is_instance(value, "polars", "Series")
        or (exports_arrow(value) and hasattr(value, "__len__") and not hasattr(value, "shape"))
    )
    if is_column:
        return _LibraryColumn(numpy, value)
    is_masked = "numpy.ma" in sys.modules and isinstance(value, numpy.ma.MaskedArray)
    return value if is_masked else numpy.asarray(value)


def _common_shape(numpy: Any, names: tuple[str, ...], values: list[Any], out: Any) -> Any:
    shapes = {name: getattr(value, "shape", ()) for name, value in zip(names, values, strict=True)}
    try:
        shape = numpy.broadcast_shapes(*shapes.values(), *([] if out is None else [out.shape]))
    except ValueError:
        listed = [f"`{name}` {each}" for name, each in shapes.items() if each]
        listed += [] if out is None else [f"out {out.shape}"]
        raise ValueError(f"these shapes cannot be broadcast: {', '.join(listed)}") from None
    if out is not None and out.shape != shape:
        raise ValueError(f"the result has the shape {shape}, but out has {out.shape}")
    return shape


def _flattened(numpy: Any, value: Any, shape: tuple[int, ...]) -> Any:
    """A column of all the elements in C's order, or a scalar that stands for one."""
    if type(value) in _PYTHON_NUMBERS:
        return value
    if type(value) is _LibraryColumn:
        return value.flattened(numpy, shape)
    if value.shape == shape:
        return value.ravel()
    if type(value) is not numpy.ndarray:
        data, mask = (numpy.broadcast_to(each, shape) for each in (value.data, value.mask))
        return numpy.ma.MaskedArray(data, mask).ravel()
    if value.size == 1:
        return value.item() if value.dtype.char in "fdl" else value.reshape(())
    return numpy.broadcast_to(value, shape).ravel()


def evaluate(formula: str, arrays: Any = None, *, out: Any = None, threads: int = 1) -> Any:
    """Evaluates a formula on each element of NumPy arrays, and gives an array.

    Args:
        formula: Source in the dialect `formula`. The last few hundred stay compiled.
        arrays: A dict, a data frame or a structured array, with a value for each of the formula's
            names: an array of any shape, or a scalar. They are broadcast as in NumPy. The caller's
            variables are never read.
        out: An array to fill and return. It may be one of the inputs, and is left as it was if an
            element fails.
        threads: At most this many; 0 for one on each core.

    Raises:
        KeyError: The formula reads a name that `arrays` lacks.
        EvaluationError: An element failed. Its `row` counts the elements in C's order.
    """
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a str, not {type(formula).__name__}")
    compiled = _compiled(formula)
    arrays = {} if arrays is None else arrays
    if compiled.hidden_fields:
        _warn_of_hidden_fields(compiled, arrays)
    # The binding takes the usual call at once. The rest of this would triple a short one's time.
    result = compiled.program._evaluate_elements(arrays, out, threads, compiled.result_types)
    return _evaluate_any(compiled, arrays, out, threads) if result is None else result


def _evaluate_any(compiled: _Formula, arrays: Any, out: Any, threads: int) -> Any:
    import numpy

    if out is not None and not isinstance(out, numpy.ndarray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    values = []
    shape = None if out is None else out.shape
    is_uniform, has_library_column = True, False
    for name in compiled.names:
        try:
            value = arrays[name]
        except (KeyError, ValueError):
            raise _missing(name, arrays) from None
        except (TypeError, IndexError):
            kind = type(arrays).__name__
            raise TypeError(f"arrays must map names to arrays, which a {kind} does not") from None
        except Exception as error:
            if is_instance(error, "polars.exceptions", "ColumnNotFoundError"):
                raise _missing(name, arrays) from None
            raise
        if type(value) not in _PYTHON_NUMBERS:
            if type(value) is not numpy.ndarray:
                value = _as_array(numpy, value)
                has_library_column = has_library_column or type(value) is _LibraryColumn
            if value.shape != shape:
                is_uniform = is_uniform and shape is None
                shape = value.shape
        values.append(value)

    if not is_uniform or shape is None:
        shape = _common_shape(numpy, compiled.names, values, out)
    is_flat = is_uniform and len(shape) == 1
    flat = values
    if has_library_column or not is_flat:
        flat = [_flattened(numpy, each, shape) for each in values]
    columns = dict(zip(compiled.names, flat, strict=True))
    has_rows = has_library_column or (is_flat and out is None)
    if not has_rows and not any(getattr(each, "ndim", 0) for each in flat):
        # A column that the formula cannot name tells the number of rows.
        columns["\0"] = numpy.broadcast_to(False, math.prod(shape))
    result_type = compiled.narrow_type(numpy, values, columns)
    column = compiled.program.evaluate_batch(columns, threads=threads, result_type=result_type)
    result = column._give_away()
    if not is_flat:
        result = result.reshape(shape)
    if out is None:
        return result
    numpy.copyto(out, result, casting="same_kind")
    return out
