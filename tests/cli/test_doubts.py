"""A doubtful guess gets one warning, which names what settles it."""

import subprocess

import pytest

FILLER = "1,2\n" * 70_000  # More than the guesses look at.


@pytest.mark.parametrize(
    ("text", "arguments", "warning", "settled"),
    [
        ("a|b\n12,14|9.990\n", ["b"], "only because other columns", ["--decimal", "point"]),
        ("a;b\n1.250;0,5\n", ["a"], "only because other columns", ["--decimal", "comma"]),
        ("a\tb\n12,14\t1.250\n", ["a"], "may be a list", ["--text", "a"]),
        ("note\nfine\nlate; call back\n", ["this"], "as a title", ["--skip-lines", "0"]),
        ("a\nx\n\nsee; p\nand; q\n", ["this"], "as a title", ["--skip-lines", "0"]),
        ("1,2.5\n4,5.5\n", ["this"], "looks like a row", ["--no-header"]),
        ("Ann,2025-01-03\nBo,2025-02-01\n", ["this"], "looks like a row", ["--skip-lines", "0"]),
        ('a\tb\tc\n1\t"big\t5\n2\t12"\t7\n', ["c"], "look like rows", ["--no-quotes"]),
        ("# note\na,b\n1,2\n#3,4\n", ["b"], "is read as a row", ["--comments"]),
        ("a,b\n" + FILLER + '"\\"x\\"",1\n', ["a"], "a backslash", ["--quotes", "backslash"]),
        ("a,b\n" + FILLER + "007,1\n", ["a"], "were read as numbers", ["--text", "a"]),
        (
            "a;b\n" + FILLER.replace(",", ";") + "2,5;1\n",
            ["--set", "c=a / 2"],
            "written with a point",
            ["--decimal", "comma"],
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_flag_settles_it(reckon, write, text, arguments, warning, settled):
    table = write("t.csv", text)
    status, _, err = reckon("run", *arguments, table)
    assert (status, err.count("warning:"), err.count(warning)) == (0, 1, 1)
    assert settled[0] in err
    reckon.ok("run", *arguments, *settled, table)
    reckon.ok("run", *arguments, "--quiet", table)


@pytest.mark.parametrize(
    ("text", "arguments", "warning"),
    [
        ('{"status":1}\n{"status":2}\n', ["stauts"], 'no row has the field "stauts"; did you mean'),
        ('{"a":{"b":1}}\n', ["a.c"], 'no row has the field "a.c"'),
        ("a,b\nx,1\nTotal,1\n", ["b"], "looks like their totals"),
        ('{"a":1}\n', ["--drop", "b"], 'no row has the field "b"'),
        ("id,price\n1,2\n", ['this.without("Price")'], '"Price" is not the column "price"'),
        ("id,price\n1,2\n", ["root = this\nroot.ID = 1"], '"ID" is not the column "id"'),
        ("a,b\nn/a,1\n?,2\n", ["-d", "fme", "--where", "@Value(a) > 9"], "--null"),
        ("a,b\nÖl,1\nÄ,2\n", ["--set", "c=a.slice(0, 1)"], "cuts a character"),
        ("a,b\nÖl,1\n", ["-r", "a.slice(1)"], "cuts a character"),
        ("a,b\n09,05\n", ["a + b"], "`+` joins the cells"),
        ("a,b\n20250103,1\n", ["a.timestamp()"], "taken as Unix seconds"),
        ('{"a":1}\n{"a":2}\n', ["a == 1 | a == 2"], "write `||`"),
        ('{"a":1}\n', ["--as", "x", "--as", "y", "a"], "--as is given more than once"),
    ],
)
def test_a_likely_mistake_is_pointed_out_once(reckon, text, arguments, warning):
    status, _, err = reckon("run", *arguments, input=text)
    assert (status, err.count("warning:"), err.count(warning)) == (0, 1, 1)


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ('{"a":1}\n{"b":null}\n', ["b"]),
        ("a,b\nTotal,1\nx,1\n", ["b"]),
        ("land,2023,2024\nDE,5,7\n", ["this"]),
        ("a;b\n1.250;0,5\n", ["--where", "a > 0"]),
        ("id,price\n1,2\n", ["root = this\nroot.Price = price\nroot.price = deleted()"]),
        ('a,b\n1,"two\nlines"\n', ["b"]),
    ],
)
def test_no_warning_where_nothing_is_in_doubt(reckon, text, arguments):
    assert reckon.ok("run", *arguments, input=text)


def test_eval_shows_traps(reckon):
    assert "`-x**2`" in reckon("eval", "-d", "fme", "-@Value(x)**2", "x=2").err


def test_a_guess_that_a_slow_pipe_forces(reckon):
    process = reckon.start("run", "a")
    process.stdin.write(b"a\tb\n1.250\t1\n")
    assert b"the rows that had arrived" in reckon.read_until(process.stderr.fileno(), b"settles")


def test_a_misspelt_field_does_not_empty_the_input(reckon, write, tmp_path):
    rows = write("t.jsonl", '{"status":1}\n')
    status, _, err = reckon("run", "--where", "stauts == 1", rows, "-o", rows)
    assert (status, (tmp_path / rows).read_text()) == (1, '{"status":1}\n')
    assert "a field that no row has" in err


def test_an_unclosed_quote_does_not_hold_back_the_rest(reckon):
    """The rows behind it come out while the input is still open."""
    process = reckon.start("run", "-t1", "--where", "a == 7", stderr=subprocess.DEVNULL)
    process.stdin.write(b'a,b\n1,"open\n7,x\n' + (b"1," + b"x" * 98 + b"\n") * 50_000)
    assert reckon.read_until(process.stdout.fileno(), b"7,x\n") == b"a,b\n7,x\n"
