"""The less common Python values. The binding converts the built-in ones itself."""

import dataclasses
import enum
import sys
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any, Final, NamedTuple

EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


class Deleted(enum.Enum):
    """The result of a row that the program drops."""

    DELETED = "deleted"

    def __repr__(self) -> str:
        return "reckon.DELETED"

    __str__ = __repr__


DELETED: Final = Deleted.DELETED


class Instant(NamedTuple):
    seconds: int
    nanoseconds: int
    utc_offset: int


def is_instance(value: object, module: str, *names: str) -> bool:
    """Imports nothing: a value of a library's type means that the library is loaded."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, each) for each in names))


def make_datetime(seconds: int, nanoseconds: int, utc_offset: int) -> datetime:
    local = EPOCH + timedelta(seconds=seconds + utc_offset, microseconds=nanoseconds // 1000)
    return local.replace(tzinfo=timezone(timedelta(seconds=utc_offset)))


def _instant(moment: date) -> Instant:
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    offset = int((moment.utcoffset() or timedelta()).total_seconds())
    days = moment.toordinal() - EPOCH.toordinal()
    local = ((days * 24 + moment.hour) * 60 + moment.minute) * 60 + moment.second
    # A pandas Timestamp has finer digits.
    nanoseconds = moment.microsecond * 1000 + getattr(moment, "nanosecond", 0)
    return Instant(local - offset, nanoseconds, offset)


def time_ticks(times: Any) -> tuple[Any, str]:
    """NumPy's times or durations as int64, and the unit of those: one of TICKS_PER_SECOND."""
    unit, _ = sys.modules["numpy"].datetime_data(times.dtype)
    if times.dtype.kind == "m" and unit in ("Y", "M"):
        raise TypeError(f"reckon has no value for a NumPy {times.dtype}, whose length varies")
    if unit not in TICKS_PER_SECOND:
        unit = "ns" if unit in ("ps", "fs", "as") else "s"
    return times.astype(f"{times.dtype.kind}8[{unit}]", copy=False).view("int64"), unit


def _nanoseconds(duration: timedelta) -> int:
    microseconds = (duration.days * 86_400 + duration.seconds) * 10**6 + duration.microseconds
    return microseconds * 1000 + getattr(duration, "nanoseconds", 0)  # pandas has finer digits.


def _time_text(moment: time) -> str:
    whole = moment.isoformat("seconds")
    fraction = f".{moment.microsecond:06}".rstrip("0").rstrip(".")
    return whole[:8] + fraction + whole[8:]


def _plain_decimal(number: Decimal) -> int | float:
    """The scale decides, so that 2.00 is a float like the other amounts of its column."""
    exponent = number.as_tuple().exponent
    is_integer = isinstance(exponent, int) and exponent >= 0 and -(2**63) <= number < 2**64
    return int(number) if is_integer else float(number)


def _plain_numpy(numpy: Any, value: Any) -> object:
    if value.ndim != 0:
        return value.tolist() if value.ndim == 1 and value.dtype.kind in "biufSU" else list(value)
    if value.dtype.names:
        return {name: value[name] for name in value.dtype.names}
    if isinstance(value, numpy.ndarray):
        return None if value[()] is numpy.ma.masked else plain(value[()])
    if value.dtype.kind in "mM":
        if numpy.isnat(value):
            return None
        ticks, unit = time_ticks(value)
        nanoseconds = int(ticks) * 10**9 // TICKS_PER_SECOND[unit]
        return nanoseconds if value.dtype.kind == "m" else Instant(*divmod(nanoseconds, 10**9), 0)
    if value.dtype.kind == "f":
        return float(value)
    if value.dtype.kind in "biuSU":
        return value.item()
    raise TypeError(f"reckon has no value for a NumPy {value.dtype}")


def _is_mapping(value: object) -> bool:
    return hasattr(value, "keys") and hasattr(value, "__getitem__")


def plain(value: Any) -> object:
    """The value in types that the binding knows. What it holds is left for later calls."""
    # A value of a library's type means that the library is loaded, so none is imported here.
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if numpy and isinstance(value, numpy.ndarray | numpy.generic):
        return _plain_numpy(numpy, value)
    if value is None or isinstance(value, int | float | str | bytes | Deleted):
        return value
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if isinstance(value, date):
        return _instant(value)
    if isinstance(value, Decimal):
        return _plain_decimal(value)
    if isinstance(value, timedelta):
        return _nanoseconds(value)
    if isinstance(value, time):
        return _time_text(value)
    if isinstance(value, enum.Enum):
        return plain(value.value)
    if is_instance(value, "uuid", "UUID"):
        return value.bytes
    if isinstance(value, bytearray | memoryview):
        return bytes(value)
    if _is_mapping(value):
        return dict(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    if isinstance(value, list | tuple):
        return list(value)
    raise TypeError(f"reckon has no value for a Python {type(value).__name__}")


def plain_around(value: Any, key: str) -> object:
    """A dict or list in which the key finds what it does in the value. None for a scalar."""
    if _is_mapping(value):
        # `in` alone looks at the values of an sqlite3.Row.
        return {key: value[key]} if key in value.keys() else None  # noqa: SIM118
    converted = plain(value)
    return converted if type(converted) in (dict, list) else None
