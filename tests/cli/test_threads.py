"""Inputs of many blocks. CI also runs these under ThreadSanitizer."""

import csv
import io
import json
import random
from pathlib import Path

import pytest

COUNT = 6000
PAD = "x" * 150


def json_rows(divisor=lambda _: 1):
    return [{"n": n, "d": divisor(n), "pad": PAD} for n in range(COUNT)]


def json_lines(rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("spell", [json_lines, json.dumps])
def test_order_is_kept(reckon, threads, spell):
    out = reckon.ok("run", f"-t{threads}", "n", input=spell(json_rows()))
    assert out.split() == [str(n) for n in range(COUNT)]


@pytest.mark.parametrize("action", ["skip", "stop"])
def test_failures_do_not_depend_on_the_thread_count(reckon, write, action):
    path = write("in.jsonl", json_lines(json_rows(lambda n: int(n < 2000 or n % 97 > 0))))
    outcomes = {
        (
            reckon("run", "-t", threads, "--on-error", action, "--rejects", "bad", "n / d", path),
            Path("bad").read_text(),
        )
        for threads in (1, 2, 5)
    }
    [(outcome, _)] = outcomes
    assert outcome.err.startswith("in.jsonl:2038: error")
    assert outcome.err.count("in.jsonl:") == (20 if action == "skip" else 1)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_csv_is_cut_between_records(reckon, line_end):
    chance = random.Random(1)
    texts = [
        "x" + "".join(chance.choices('ab,"\n é', k=chance.randrange(150))) + "x"
        for _ in range(COUNT)
    ]
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([("n", "text"), *enumerate(texts)])
    lines = table.getvalue().count("\n")
    text = (table.getvalue() + "ragged\n").replace("\n", line_end)
    _, out, err = reckon("run", "-t3", "--quotes", "doubled", "text", input=text)
    assert [json.loads(line) for line in out.splitlines()] == texts
    assert err.startswith(f"<stdin>:{lines + 1}: error: ragged row")


def test_the_first_result_names_the_columns(reckon):
    source = 'if n < 3000 { deleted() } else { {"n": n} }'
    out = reckon.ok("run", "-t3", "--to", "csv", source, input=json_lines(json_rows()))
    assert out.split() == ["n", *map(str, range(3000, COUNT))]


def test_results_much_larger_than_their_rows(reckon):
    out = reckon.ok("run", "-t3", f'[n, "{"y" * 3000}"]', input=json_lines(json_rows()))
    assert [json.loads(line)[0] for line in out.splitlines()] == list(range(COUNT))


@pytest.mark.parametrize(
    ("source", "start", "row"),
    [
        ("a", "", '{"a":7}\n'),
        ("a", "Title\n\na;b\n", "7;1\r\n"),
        ('if this == "seven" { 7 }', "", "seven\n"),
    ],
)
def test_a_slow_pipe_is_answered_at_once(reckon, source, start, row):
    process = reckon.start("run", "-t3", source)
    process.stdin.write(start.encode())
    for _ in range(4):
        process.stdin.write(row.encode())
        assert reckon.read_until(process.stdout.fileno(), b"\n") == b"7\n"
    assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == 0


def test_stop_does_not_wait_for_more_input(reckon):
    process = reckon.start("run", "-t3", "--on-error", "stop", "1 / a")
    for _ in range(3):
        process.stdin.write(b'{"a":1}\n')
        reckon.read_until(process.stdout.fileno(), b"\n")
    process.stdin.write(b'{"a":0}\n')
    assert process.wait(60) == 1


def test_a_closed_pipe_ends_the_run_quietly(reckon, write):
    process = reckon.start("run", "-t3", "this", write("in.jsonl", json_lines(json_rows())))
    reckon.read_until(process.stdout.fileno(), b"\n")
    process.stdout.close()
    assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_an_endless_line_is_refused_while_it_is_read(reckon):
    process = reckon.start("run", "--from", "jsonl", "--max-row-bytes", "1M", "this")
    for _ in range(40):
        process.stdin.write(b"x" * 65536)
    assert b"limit" in reckon.read_until(process.stderr.fileno(), b"\n")
    assert process.communicate(b"\n7\n", timeout=60)[0] == b"7\n"


def test_threads_have_stack_for_raised_nesting(reckon):
    row = "[" * 30_000 + "]" * 30_000 + "\n"
    arguments = ["run", "-t3", "--from", "jsonl", "--max-nesting", "40K", "this"]
    assert reckon.ok(*arguments, input=row * 12) == row * 12


def test_state_lasts_over_all_rows_and_files(reckon, write):
    path = write("in.jsonl", json_lines(json_rows()))
    out = reckon.ok("run", "-t4", "counter()", path, path)
    assert out.split() == [str(n + 1) for n in range(2 * COUNT)]
