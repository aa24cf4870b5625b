import gzip
from pathlib import Path

import pyarrow
import pytest

ROWS = "".join(f'{{"a":{n}}}\n' for n in range(40_000))
NUMBERS = "".join(f"{n}\n" for n in range(40_000))
CODECS = {"gz": "gzip", "zst": "zstd"}


def packed(text, extension):
    return pyarrow.compress(text.encode(), CODECS[extension], asbytes=True)


@pytest.mark.parametrize("extension", CODECS)
def test_the_content_tells_the_compression(reckon, write, extension):
    data = packed(ROWS[:1001], extension) + packed(ROWS[1001:], extension)
    assert reckon.ok("run", "a", write("rows", data)) == NUMBERS
    assert reckon.ok("run", "a", input=data) == NUMBERS
    assert (
        reckon.ok("run", "this", write(f"t.csv.{extension}", packed("a\nx\n", extension)))
        == '{"a":"x"}\n'
    )


def test_a_gzip_header_may_be_long(reckon):
    data = bytearray(gzip.compress(b'{"a":1}\n'))
    data[3] = 8  # A name follows.
    assert (
        reckon.ok("run", "a", input=bytes(data[:10] + b"n" * 70_000 + b"\0" + data[10:])) == "1\n"
    )


@pytest.mark.parametrize("extension", CODECS)
def test_the_name_chooses_the_compression(reckon, extension):
    reckon.ok("run", "a", "-o", f"out.{extension}", input=ROWS)
    assert pyarrow.input_stream(f"out.{extension}", CODECS[extension]).read().decode() == NUMBERS


@pytest.mark.parametrize("extension", CODECS)
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-2], "truncated"),
        (lambda data: data[:9], "truncated"),
        (lambda data: data[:-3] + bytes([data[-3] ^ 1]) + data[-2:], "damaged"),
        (lambda data: data + b"more text", "damaged"),
    ],
)
def test_damage_leaves_the_output_alone(reckon, write, extension, damage, cause):
    name = f"in.{extension}"
    reckon.ok("run", "this", "-o", name, input=ROWS)
    write(name, damage(Path(name).read_bytes()))
    status, _, err = reckon("run", "a", name, "-o", write("out", "old"))
    assert (status, Path("out").read_text()) == (3, "old")
    assert f"{name} is {cause}" in err


@pytest.mark.parametrize("extension", CODECS)
def test_the_limit_holds_on_what_is_decompressed(reckon, extension):
    data = packed('1\n"' + "x" * 5_000_000 + '"\n2\n', extension)
    status, out, err = reckon("run", "--max-row-bytes", "1K", "this", input=data)
    assert (status, out) == (1, "1\n2\n")
    assert "--max-row-bytes" in err
