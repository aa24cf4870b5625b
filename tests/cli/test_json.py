import json
import lzma

import pytest

CLEAN = '{"a":1,"s":"é"}\n{"a":2,"s":"😀"}\n'
ROWS = [json.loads(line) for line in CLEAN.splitlines()]
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16-be": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 without mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\t\n\n"),
    "no last newline": CLEAN.rstrip(),
    "array": json.dumps(ROWS),
    "indented array": json.dumps(ROWS, indent=2),
    "indented documents": "\n".join(json.dumps(row, indent=2) for row in ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_change_nothing(reckon, write, form):
    assert reckon.ok("run", "this", input=FORMS[form]) == CLEAN
    assert reckon.ok("run", "this", write("rows.JSON", FORMS[form])) == CLEAN


@pytest.mark.parametrize("form", ["jsonl", "json", "csv", "tsv", "lines"])
def test_empty_input(reckon, form):
    assert reckon.ok("run", "--from", form, "--as", "b", "this.a") == ""


def test_an_array_named_as_json_lines(reckon, write):
    assert reckon.ok("run", "this", write("a.jsonl", FORMS["indented array"])) == CLEAN
    assert "--from json" in reckon("run", "this", write("a.jsonl", FORMS["array"])).err


def test_several_inputs(reckon, write):
    files = [write("a.jsonl", '{"a":1}'), "-", write("b.csv", "a\n3\n")]
    assert reckon.ok("run", "a", *files, input='{"a":2}') == "1\n2\n3\n"


def test_a_line_of_numbers_in_brackets_is_one_row(reckon):
    assert reckon.ok("run", "this.0", input="[1,2]\n") == "1\n"
    assert reckon.ok("run", "--from", "json", "this", input="[1,2]\n") == "1\n2\n"


def test_brackets_in_strings(reckon):
    rows = ['a"],[', "\\", {"}": "{"}, [[], 1]]
    out = reckon.ok("run", "--from", "json", "this", input=json.dumps(rows))
    assert [json.loads(line) for line in out.splitlines()] == rows


def test_lines(reckon):
    text = b"first line\r\n\r\nZ\xfcrich\r\n"
    assert reckon.ok("run", "-r", 'this + "!"', input=text) == "first line!\nZürich!\n"
    assert reckon.ok("run", "--filter", 'this == "Zürich"', input=text) == "Zürich\n"
    assert (
        reckon.ok("run", "--from", "lines", "--as", "n", "1", input="7") == '{"line":"7","n":1}\n'
    )


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ('{"a": 2.50 } ', '{"a": 2.50,"t":5}'),
        ('{"t":0,"a":2.50}', '{"t":5,"a":2.50}'),
        ('{"\\u0074":0,"a":2.5}', '{"t":5,"a":2.5}'),
        ('{"n":{"t":0},"a":2.5}', '{"n":{"t":0},"a":2.5,"t":5}'),
        ("{ }", '{"t":0}'),
    ],
)
def test_as(reckon, row, expected):
    assert reckon.ok("run", "--quiet", "--as", "t", "(a | 0) * 2", input=row) == expected + "\n"


def test_as_keeps_failed_rows(reckon):
    status, out, err = reckon("run", "--as", "t", "a * 2", input='{"a":"x"}\n{"a":\n5\n{"a":1}\n')
    assert (status, out) == (1, '{"a":"x","t":null}\n{"a":\n5\n{"a":1,"t":2}\n')
    assert err.count("error:") == 3


def test_an_array_stays_an_array(reckon):
    text = json.dumps(ROWS, indent=1)
    assert json.loads(reckon.ok("run", "--as", "t", "a", input=text)) == [
        row | {"t": row["a"]} for row in ROWS
    ]
    assert json.loads(reckon.ok("run", "--filter", "a > 1", input=text)) == ROWS[1:]
    assert json.loads(reckon.ok("run", "--filter", "false", input=text)) == []


def test_filter(reckon):
    status, out, err = reckon("run", "--filter", "a", input='{"a": true}\n{"a":false}\n{}\n{"a":1}')
    assert (status, out) == (1, '{"a": true}\n')
    assert err.startswith("<stdin>:4: error: --filter needs true or false")


DAMAGED = '{"a":1}\n\n{"a":"x"}\n{"a":3,"unread":[1,}\n{"a":4}\n'


@pytest.mark.parametrize(
    ("action", "expected"), [("skip", "2\n8\n"), ("null", "2\nnull\nnull\n8\n"), ("stop", "2\n")]
)
def test_on_error(reckon, write, action, expected):
    status, out, err = reckon("run", "--on-error", action, "this.a * 2", write("in.jsonl", DAMAGED))
    assert (status, out) == (1, expected)
    first = err.splitlines()[0]
    assert first.startswith("in.jsonl:3: error:")
    assert "string" in first
    assert "^" in err
    assert ("in.jsonl:4: error:" in err) == (action != "stop")


def test_rejects(reckon, tmp_path):
    assert reckon("run", "--rejects", "bad", "a * 2", input=DAMAGED).status == 1
    assert (tmp_path / "bad").read_text() == '{"a":"x"}\n{"a":3,"unread":[1,}\n'


def test_twenty_reports_and_then_a_count(reckon):
    _, _, err = reckon("run", "1 / a", input='{"a":0}\n' * 30 + '{"a":"x"}\n{"a":1}\n')
    assert err.count("<stdin>:") == 20
    assert "31 of 32 rows failed" in err
    assert "division by zero: 30" in err


@pytest.mark.parametrize("first", ['{"a":', "// note", "```json", '{"a":"x'])
def test_a_damaged_first_line_spoils_only_itself(reckon, first):
    status, out, err = reckon("run", "a", input=first + "\n" + CLEAN)
    assert (status, out) == (1, "1\n2\n")
    assert err.startswith("<stdin>:1: error")


@pytest.mark.parametrize(
    ("text", "out", "message"),
    [
        ("[1,\n2", "1\n2\n", ":1: error: invalid JSON: the array that starts here is never closed"),
        ("[1,\n]", "1\n", ":2: error: invalid JSON: a comma"),
        ("[1,\n2 3,\n4]", "1\n4\n", ":2: error"),
        ('{"a":\n1}\n{"a":', '{"a":1}\n', ":3: error"),
    ],
)
def test_damaged_json(reckon, text, out, message):
    outcome = reckon("run", "--from", "json", "this", input=text)
    assert (outcome.status, outcome.out) == (1, out)
    assert message in outcome.err


@pytest.mark.parametrize("size", [101, 3_000_000])
@pytest.mark.parametrize(
    ("form", "text"),
    [("jsonl", '1\n"{}"\n3\n'), ("json", '[1,\n"{}",\n3]'), ("csv", "1\r\nxx{}\r\n3\r\n")],
)
def test_row_limit(reckon, form, text, size):
    source = ["--no-header", "col1"] if form == "csv" else ["this"]
    arguments = ["run", "--from", form, "--max-row-bytes", "100", *source]
    status, out, err = reckon(*arguments, input=text.format("x" * (size - 2)))
    assert (status, out) == (1, "1\n3\n")
    assert err.startswith("<stdin>:2: error: the row")
    assert "--max-row-bytes" in err
    assert len(reckon.ok(*arguments, input=text.format("x" * 98)).splitlines()) == 3


def test_a_long_row(reckon):
    text = json.dumps({"pad": "x" * 5_000_000, "a": 1}) + "\n"
    assert reckon.ok("run", "a", input=text + CLEAN) == "1\n1\n2\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lzma.compress(b"{}"), "xzcat"),
        (b"PK\x03\x04", "save it as CSV"),
        (CLEAN.encode("utf-16")[:-1], "not valid UTF-16LE"),
    ],
)
def test_unreadable_input(reckon, content, message):
    status, _, err = reckon("run", "a", input=content)
    assert status == 3
    assert message in err


def test_missing_input_is_found_before_any_work(reckon, write):
    status, out, err = reckon("run", "a", write("a.jsonl", CLEAN), "missing.jsonl")
    assert (status, out) == (3, "")
    assert "missing.jsonl: No such file" in err
    assert reckon("run", "a", ".").status == 3


def test_a_fault_in_an_indented_document_names_its_line(reckon):
    err = reckon("run", "this", input='{\n "a": 1,\n "é": 2 "c": 3\n}\n').err
    assert "invalid JSON at line 3, character 9: expected `,` or `}`" in err
