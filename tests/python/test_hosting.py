"""Templates, metadata, and what a mapping is given beside its row."""

import pickle

import pyarrow
import pytest

import reckon

ORDERS = pyarrow.table({"id": [7, 8], "name": ["Ada", None]})


def test_a_template_runs_on_rows_and_in_kernels():
    source = '${! @topic }/${! meta("topic") }/${! id }-${! name }'
    program = reckon.compile(source, template=True, metadata={"topic": "t"})
    assert program.evaluate({"id": 1, "name": "Bo"}) == "t/t/1-Bo"
    assert program.evaluate_batch(ORDERS).to_list() == ["t/t/7-Ada", "t/t/8-null"]
    assert program.result_type(ORDERS) == "string"
    assert all(line.startswith("kernel") for line in program.disassemble(ORDERS).splitlines()[1:])


def test_the_metadata_of_one_call_replaces_that_of_the_options():
    program = reckon.compile("@", metadata={"a": "1"})
    assert program.evaluate(metadata={"b": 2}) == {"b": 2}
    assert program.evaluate() == {"a": "1"}


def test_a_batch_gives_its_metadata_out():
    program = reckon.compile("meta n = id * 2\nroot = name", with_metadata=True)
    assert program.evaluate_batch(ORDERS).to_list() == [
        {"content": "Ada", "metadata": {"n": 14}},
        {"content": None, "metadata": {"n": 16}},
    ]


def test_a_mapping_starts_from_the_row_or_from_another_document():
    program = reckon.compile("root.id = id + 1", mutate=True)
    original = {"kept": [1]}
    assert program.evaluate({"id": 1, "a": 2}, root=original) == {"kept": [1], "id": 2}
    assert original == {"kept": [1]}
    assert program.evaluate_json('{"id": 1}', root={}) == {"id": 2}
    assert program.evaluate({"id": 1, "a": 2}) == {"id": 2, "a": 2}
    assert program.evaluate_batch(ORDERS)[0] == {"id": 8, "name": "Ada"}
    assert reckon.compile("root.id = id", root={"v": 1}).evaluate_batch(ORDERS)[1] == {
        "v": 1,
        "id": 8,
    }


def test_content_and_an_earlier_error_last_for_one_call():
    program = reckon.compile("[content(), error(), errored()]")
    assert program.evaluate(1, content=b"\xff", earlier_error="") == [b"\xff", "", True]
    assert program.evaluate_json("1", content="raw") == [b"raw", None, False]
    assert program.evaluate(1) == [b"1", None, False]


def test_lenient_batches_follow_the_go_engine_as_rows_do():
    table = pyarrow.table({"row": [[4, 5]], "secs": [90000030]})
    source = "root = row.append(if secs < 0 { 1 })\nroot.0 = deleted()"
    assert reckon.compile(source, lenient=True).evaluate_batch(table).to_list() == [[4, 5, None]]
    program = reckon.compile("${! secs / 60 }", template=True, lenient=True)
    assert program.evaluate_batch(table).to_list() == ["1.5000005e+06"]


def test_refusals():
    with pytest.raises(ValueError, match="`blizzard` has no templates"):
        reckon.compile("1", "blizzard", template=True)
    with pytest.raises(ValueError, match="compiled with the option `mutate` or `root`"):
        reckon.compile("1").evaluate(root={})
    with pytest.raises(TypeError, match="content must be str or bytes, not int"):
        reckon.compile("1").evaluate(content=1)
    with pytest.raises(TypeError, match="metadata must map str to str"):
        reckon.compile("1", metadata={"n": 1})


def test_files(tmp_path):
    (tmp_path / "in.csv").write_text("id\n7\n")
    output = tmp_path / "out.csv"
    fields = {"key": "${! @topic }-${! id }"}
    reckon.run_files(
        tmp_path / "in.csv", output, set=fields, template=True, metadata={"topic": "t"}
    )
    assert output.read_text() == "id,key\n7,t-7\n"


@pytest.mark.parametrize(
    ("source", "options", "expected"),
    [
        ("n${! id }", {"template": True}, "n7"),
        ("root.t = @t", {"mutate": True, "metadata": {"t": "x"}}, {"id": 7, "t": "x"}),
        ("root.0 = id", {"root": [1], "with_metadata": True}, {"content": [7], "metadata": {}}),
    ],
)
def test_the_options_are_pickled(source, options, expected):
    program = reckon.compile(source, **options)
    copy = pickle.loads(pickle.dumps(program))
    assert (copy.options, copy.evaluate({"id": 7})) == (program.options, expected)
