"""One column of NumPy, pandas or plain Python, as an Arrow array."""

import array
import contextlib
import importlib.util
import sys
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum
from typing import Any

from reckon._arrow import VALUES, Array, constant, pack_bits, texts
from reckon._values import EPOCH, is_instance, time_ticks

# NumPy's kinds and sizes of number, and Arrow's formats for them.
_NUMPY_NUMBERS = ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8")
_FORMATS = dict(zip(_NUMPY_NUMBERS, "cCsSiIlLefg", strict=True))
_DECIMAL_DIGITS = 38
_MICROSECOND = timedelta(microseconds=1)


def has_polars_objects(value: Any) -> bool:
    if is_instance(value, "polars", "Series"):
        return bool(value.dtype.is_object())
    return (
        is_instance(value, "polars", "DataFrame") and sys.modules["polars"].Object in value.dtypes
    )


def exports_arrow(value: object) -> bool:
    # Polars would export the addresses of Python objects, as bytes.
    if has_polars_objects(value):
        return False
    # On the type, because a data frame answers for any attribute that names a column.
    return hasattr(type(value), "__arrow_c_array__") or hasattr(type(value), "__arrow_c_stream__")


def load_pyarrow() -> Any:
    """None if it is not installed."""
    return importlib.import_module("pyarrow") if importlib.util.find_spec("pyarrow") else None


def _zone_name(zone: Any) -> str | None:
    """Arrow's name for a tzinfo, if it is known to have one."""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    if not isinstance(zone, timezone):
        return None
    minutes, rest = divmod(zone.utcoffset(None), timedelta(minutes=1))
    fixed = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    return None if rest else fixed if minutes else "UTC"


def _microseconds_of_day(moment: time) -> int:
    return ((moment.hour * 60 + moment.minute) * 60 + moment.second) * 10**6 + moment.microsecond


def _pack_decimals(numbers: list[Any]) -> tuple[str, bytes] | None:
    """Only decimals of one scale. A whole one beside others would otherwise become a float."""
    parts = [None if each is None else each.as_tuple() for each in numbers]
    exponent, *others = {each.exponent for each in parts if each}
    if others or not isinstance(exponent, int) or not 0 <= -exponent <= _DECIMAL_DIGITS:
        return None
    if any(len(each.digits) > _DECIMAL_DIGITS for each in parts if each):
        return None
    digits = (int(Decimal((each.sign, each.digits, 0))) if each else 0 for each in parts)
    data = b"".join(each.to_bytes(16, "little", signed=True) for each in digits)
    return f"d:{_DECIMAL_DIGITS},{-exponent}", data


def _pack_datetimes(moments: list[Any]) -> tuple[str, Any] | None:
    """Only those of one zone. Others each keep their own offset, as values."""
    zone, *others = {
        _zone_name(each.tzinfo) if each.tzinfo else "" for each in moments if each is not None
    }
    if others or zone is None:
        return None
    start = EPOCH if zone else EPOCH.replace(tzinfo=None)
    ticks = [0 if each is None else (each - start) // _MICROSECOND for each in moments]
    return f"tsu:{zone}", array.array("q", ticks)


def _pack_objects(kind: type, objects: list[Any]) -> tuple[str, Any] | None:
    """The format and the values, for objects that are all None or of that kind."""
    if kind is date:
        start = EPOCH.toordinal()
        return "tdD", array.array(
            "i", [each.toordinal() - start if each else 0 for each in objects]
        )
    if kind is datetime:
        return _pack_datetimes(objects)
    if kind is Decimal:
        return _pack_decimals(objects)
    if kind is time and not any(each and each.tzinfo for each in objects):
        return "ttu", array.array("q", [_microseconds_of_day(each or time()) for each in objects])
    if kind is timedelta:
        with contextlib.suppress(OverflowError):
            return "tDu", array.array(
                "q", [each // _MICROSECOND if each else 0 for each in objects]
            )
    return None


def _from_objects(objects: list[Any]) -> Array:
    """Dates, times, durations and decimals get their Arrow types, which a copy then keeps."""
    kind = next((type(each) for each in objects if each is not None), object)
    is_uniform = kind in (date, datetime, Decimal, time, timedelta) and all(
        each is None or type(each) is kind for each in objects
    )
    if is_uniform and (packed := _pack_objects(kind, objects)):
        validity = pack_bits(each is not None for each in objects)
        return Array(packed[0], len(objects), (validity, packed[1]))
    return Array(VALUES, len(objects), (None, objects))


def _numpy_times(values: Any, zone: str) -> tuple[str, Any]:
    numpy = sys.modules["numpy"]
    if values.dtype == "datetime64[D]":
        days = numpy.where(numpy.isnat(values), 0, values.view("int64"))
        if (abs(days) < 2**31).all():
            return "tdD", days.astype("int32")
    ticks, unit = time_ticks(values)
    return f"tD{unit[0]}" if values.dtype.kind == "m" else f"ts{unit[0]}:{zone}", ticks


def _from_numpy(name: str, values: Any, nulls: Any = None, zone: str = "") -> Array:
    numpy = sys.modules["numpy"]
    kind = values.dtype.kind
    if kind == "c" or (kind == "f" and values.itemsize > 8):
        raise TypeError(f"the column `{name}` has the type {values.dtype}, which is not supported")
    if values.ndim > 1 or kind not in "biufmMSU":
        objects = values.tolist() if values.ndim == 1 and kind in "OT" else list(values)
        for row in numpy.flatnonzero(nulls) if nulls is not None else ():
            objects[row] = None
        return _from_objects(objects)
    if isinstance(values, numpy.ma.MaskedArray):
        values, nulls = values.data, numpy.ma.getmaskarray(values)
    if kind in "mM":
        nulls = numpy.isnat(values) if nulls is None else nulls | numpy.isnat(values)
    has_nulls = nulls is not None and nulls.any()
    validity = numpy.packbits(~nulls, bitorder="little") if has_nulls else None
    if kind == "S":
        return texts("z", values.tolist(), validity)
    if kind == "U":
        return texts("u", [each.encode() for each in values.tolist()], validity)
    if kind == "b":
        return Array("b", len(values), (validity, numpy.packbits(values, bitorder="little")))
    if kind in "mM":
        format, values = _numpy_times(values, zone)
    else:
        format = _FORMATS[f"{kind}{values.itemsize}"]
    return Array(format, len(values), (validity, numpy.require(values, values.dtype.name, "CA")))


def _from_pandas(name: str, column: Any) -> object:
    pandas = sys.modules["pandas"]
    if isinstance(column.dtype, pandas.DatetimeTZDtype) and (zone := _zone_name(column.dtype.tz)):
        return _from_numpy(
            name, pandas.DatetimeIndex(column).tz_convert(None).to_numpy(), zone=zone
        )
    has_numpy_type = is_instance(column.dtype, "numpy", "dtype")
    if not has_numpy_type and (pyarrow := load_pyarrow()):
        with contextlib.suppress(pyarrow.ArrowException, TypeError):
            return pyarrow.array(column, from_pandas=True)
    values = column.to_numpy() if has_numpy_type else column.to_numpy(dtype=object)
    return _from_numpy(name, values, pandas.isna(values))


def is_scalar(value: Any) -> bool:
    plain = int | float | str | bytes | Decimal | date | time | timedelta | Enum
    return (
        value is None
        or isinstance(value, plain)
        or is_instance(value, "uuid", "UUID")
        or is_instance(value, "pyarrow", "Scalar")
        or (is_instance(value, "numpy", "generic", "ndarray") and value.ndim == 0)
        or value is getattr(sys.modules.get("pandas"), "NA", None)
    )


def _from_scalar(name: str, value: Any) -> Array:
    """An array of one row, with an Arrow type where it can have one, so that kernels run."""
    if is_instance(value, "numpy", "generic", "ndarray"):
        return _from_numpy(name, sys.modules["numpy"].atleast_1d(value))
    value = value.as_py() if is_instance(value, "pyarrow", "Scalar") else value
    if value is None:
        return Array("n", 1)
    if isinstance(value, bool):
        return Array("b", 1, (None, pack_bits([value])))
    if isinstance(value, float):
        return Array("g", 1, (None, array.array("d", [value])))
    if isinstance(value, int) and -(2**63) <= value < 2**63:
        return Array("l", 1, (None, array.array("q", [value])))
    if isinstance(value, str):
        return texts("u", [value.encode()])
    if is_instance(value, "pandas", "Timestamp"):
        zone = _zone_name(value.tzinfo) if value.tzinfo else ""
        if zone is not None:
            return _from_numpy(name, value.to_datetime64().reshape(1), zone=zone)
    return _from_objects([value])


def as_arrow(name: str, column: Any) -> object:
    """An Array or an Arrow exporter. The values do not depend on the table's other columns."""
    if is_instance(column, "numpy", "ndarray") and column.ndim != 0:
        return _from_numpy(name, column)
    if is_instance(column, "pandas", "Series", "Index"):
        return _from_pandas(name, column)
    if is_instance(column, "pandas.api.extensions", "ExtensionArray"):
        return _from_pandas(name, sys.modules["pandas"].Series(column))
    if isinstance(column, Array) or exports_arrow(column):
        return column
    if is_scalar(column):
        return constant(_from_scalar(name, column))
    if isinstance(column, Sequence) or has_polars_objects(column):
        return _from_objects(list(column))
    raise TypeError(
        f"the column `{name}` must be an array, a list or a scalar, not {type(column).__name__}"
    )
