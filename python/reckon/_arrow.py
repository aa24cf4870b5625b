"""Arrow arrays as plain Python data, so that reckon needs no Arrow library to make or read one."""

import array
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from reckon._core import Column

ANY_LENGTH = -1
"""The length of a column that takes that of the others."""
VALUES = "reckon.value"
"""The format of a list of Python objects, each of which is read as a row's field is."""
UNITS = {"s": "s", "m": "ms", "u": "us", "n": "ns"}
"""The units of time, by the letters that formats have for them."""

# Arrow's formats for numbers and offsets, and the `array` module's codes for the same.
_CODES = dict(zip("cCsSiIlLfg", "bBhHiIqQfd", strict=True))
_OFFSET_CODES = {"u": "i", "z": "i", "+l": "i", "+m": "i", "U": "q", "Z": "q", "+L": "q"}


class Array(NamedTuple):
    """An array and its type, as Arrow's C interface describes them."""

    format: str
    length: int
    buffers: tuple[Any, ...] = ()
    """Each is None or has the buffer protocol. The first marks the rows that are not null."""
    children: tuple[tuple[str, "Array"], ...] = ()
    offset: int = 0

    def part(self, start: int, length: int) -> "Array":
        return self._replace(offset=self.offset + start, length=length)

    def validity(self) -> list[bool] | None:
        """None if no row is null."""
        bits = self.buffers[0]
        rows = range(self.offset, self.offset + self.length)
        return None if bits is None else [bits[row >> 3] >> (row & 7) & 1 == 1 for row in rows]

    def item_offsets(self) -> list[int]:
        """Where each list or map starts among the items, and where the last one ends."""
        if not self.format.startswith("+w:"):
            return self.numbers(more=1).tolist()
        size = int(self.format[3:])
        return [row * size for row in range(self.offset, self.offset + self.length + 1)]

    def numbers(self, more: int = 0) -> "memoryview":
        """Its own part of the values or offsets."""
        view: memoryview = memoryview(self.buffers[1]).cast(number_code(self.format))  # type: ignore[call-overload]
        return view[self.offset : self.offset + self.length + more]


def number_code(format: str) -> str:
    """The `array` module's code for the values or offsets of a format."""
    if format.startswith("t"):
        return "i" if format in ("tdD", "tts", "ttm") else "q"
    return "H" if format == "e" else _CODES.get(format) or _OFFSET_CODES[format]


def decimal_layout(format: str) -> tuple[int, int]:
    """The scale, and the bytes of one value."""
    _, scale, *bits = map(int, format[2:].split(","))
    return scale, bits[0] // 8 if bits else 16


def pack_bits(flags: Iterable[bool]) -> bytes:
    digits = "".join("1" if flag else "0" for flag in flags)
    return int(digits[::-1] or "0", 2).to_bytes((len(digits) + 7) // 8, "little")


def texts(format: str, items: list[bytes], validity: Any = None) -> Array:
    """`format` is "u" for strings or "z" for bytes."""
    data = b"".join(items)
    format = format if len(data) < 2**31 else format.upper()
    offsets = array.array(_OFFSET_CODES[format], [0])
    for item in items:
        offsets.append(offsets[-1] + len(item))
    return Array(format, len(items), (validity, offsets, data))


def constant(value: Array) -> Array:
    """Repeats an array of one row, as a run that is longer than any table."""
    ends = Array("l", 1, (None, array.array("q", [2**63 - 1])))
    return Array("+r", ANY_LENGTH, (), (("run_ends", ends), ("values", value)))


def _buffer_size(format: str, index: int, rows: int, earlier: list[Any]) -> int:
    if index == 0 or format == "b":
        return (rows + 7) // 8
    if index == 2:
        return int(earlier[1].cast(_OFFSET_CODES[format])[rows])
    if format.startswith(("d:", "w:")):
        return rows * (decimal_layout(format)[1] if format[0] == "d" else int(format[2:]))
    return (rows + (format in _OFFSET_CODES)) * array.array(number_code(format)).itemsize


def view_of(column: "Column") -> Array:
    """The column's own memory. The caller must hold the column for as long as it uses this."""

    def view(format: str, length: int, offset: int, addresses: list[int], children: Any) -> Array:
        buffers: list[Any] = []
        for index, address in enumerate(addresses):
            size = _buffer_size(format, index, offset + length, buffers)
            buffers.append(column._view(address, size) if address or index else None)
        fields = tuple((name, view(*layout)) for name, layout in children)
        return Array(format, length, tuple(buffers), fields, offset)

    return view(*column._layout())


def copy_of(original: Array) -> Array:
    return original._replace(
        buffers=tuple(None if each is None else bytes(each) for each in original.buffers),
        children=tuple((name, copy_of(child)) for name, child in original.children),
    )
