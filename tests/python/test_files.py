import _thread
import threading

import pyarrow.parquet
import pytest

import reckon


@pytest.fixture
def orders(tmp_path):
    (tmp_path / "orders.csv").write_text("sku;price;qty\n007;19,90;3\n008;NA;1\n009;1,50;2\n")
    return tmp_path / "orders.csv"


def test_a_job_in_one_call(orders, tmp_path):
    job = {"set": {"net": "(price | 0) * qty"}, "where": "net > 0", "drop": ["qty"], "null": "NA"}
    report = reckon.run_files(orders, tmp_path / "out.parquet", **job)
    assert report == reckon.FileReport(3, 0, True, ())
    assert pyarrow.parquet.read_table(tmp_path / "out.parquet").to_pylist()[1] == {
        "sku": "009",
        "price": 1.5,
        "net": 3,
    }


def test_messages_are_warnings_and_data(orders, tmp_path, capfd):
    with pytest.warns(reckon.FileWarning, match="orders.csv:3: .*cannot multiply"):
        report = reckon.run_files([orders], tmp_path / "out", expression="price * 2")
    assert (report.failed_rows, report.messages[0].is_error) == (1, True)
    assert (tmp_path / "out").read_text() == "39.8\n3\n"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("job", "error"),
    [
        ({"expression": "1 +"}, reckon.CompileError),
        ({}, ValueError),
        ({"expression": "1", "drop": "qty"}, ValueError),
        ({"expression": "1", "output_format": "xml"}, ValueError),
        ({"expression": "1", "input_format": "parquet"}, OSError),
    ],
)
def test_a_refused_job_writes_nothing(orders, tmp_path, job, error):
    with pytest.raises(error):
        reckon.run_files(orders, tmp_path / "out", **job)
    assert list(tmp_path.iterdir()) == [orders]


def test_an_interrupt_ends_the_job(tmp_path):
    (tmp_path / "in.jsonl").write_text("1\n" * 10_000)
    slow = "range(0, 5000).map_each(range(0, 1000).map_each(this + 1).sum()).sum()"
    threading.Timer(0.1, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        reckon.run_files(tmp_path / "in.jsonl", tmp_path / "out", expression=slow)
    assert not (tmp_path / "out").exists()
