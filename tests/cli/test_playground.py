"""The playground's server. test_playground_page.py tries its page in a browser."""

import contextlib
import gzip
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ORDERS = '{"price":2,"qty":3}\n{"price":5}\n{"price":4,"qty":1}\n'
JSON = {"Content-Type": "application/json"}
SANITIZED = bool(os.environ.get("RECKON_SANITIZE"))


def ask(server, method, path, body=None, headers=None):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port, 60)) as connection:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        response.body = response.read()
        return response


def setup_of(server):
    return json.loads(ask(server, "GET", "/setup").body)


def run(server, source, rows="{}", options=(), dialect="bloblang"):
    """The answer, with its output and its messages set apart. None for rows means FILE's."""
    request = {"dialect": dialect, "source": source, "options": options}
    request |= {} if rows is None else {"rows": rows}
    response = ask(server, "POST", "/run", json.dumps(request), JSON)
    assert response.status == 200, response.body
    answer = json.loads(response.body)
    answer |= answer.pop("run")
    answer["messages"] = [entry for entry in answer["entries"] if "severity" in entry]
    answer["out"] = "".join(entry["text"] for entry in answer["entries"] if "severity" not in entry)
    return answer


def marked(source, message):
    return source.encode()[message["offset"] :][: message["length"]].decode()


def in_shell(reckon, command, shell="bash"):
    path = f"{Path(reckon.binary).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        [shell, "-c", command], env={"PATH": path}, stdin=subprocess.DEVNULL, capture_output=True
    )
    return done.stdout.decode()


@pytest.fixture
def server(start_playground):
    return start_playground()


def test_results_and_failures_come_in_order_with_their_places(server):
    source = '"é" + (this.price * this.qty).string()'
    answer = run(server, source, ORDERS)
    first, failure, last = answer["entries"]
    assert (first, last) == ({"text": '"é6"\n'}, {"text": '"é4"\n'})
    assert (failure["severity"], failure["about"], failure["line"]) == ("error", "rows", 2)
    assert failure["text"].endswith("(fields price, qty)")
    assert marked(source, failure) == "this.price * this.qty"
    assert (answer["rows"], answer["failed"]) == (3, 1)
    assert answer["row_ns"] > 0


@pytest.mark.parametrize(
    ("dialect", "source", "severity", "place"),
    [
        ("bloblang", '"é".uppercas()', "error", "uppercas"),
        ("bloblang", "true || false && true", "warning", "&&"),
        ("formula", "1 + sqr(2)", "error", "sqr"),
        ("fme", "3 ^ 2", "warning", "^"),
        ("fme", "1 + * 2", "error", "*"),
        ("blizzard", "1 + ;", "error", ";"),
    ],
)
def test_errors_and_traps_have_their_place_once(server, dialect, source, severity, place):
    [message] = run(server, source, dialect=dialect)["messages"]
    assert (message["severity"], message["about"]) == (severity, "source")
    assert marked(source, message) == place


@pytest.mark.parametrize(
    ("dialect", "source", "options", "rows"),
    [
        ("bloblang", "this.price > 3", ["--filter"], ORDERS),
        ("bloblang", "this", ["--to", "csv"], '[\n {"a": 1.50},\n {"b": "=x"}\n]'),
        ("bloblang", "a ${! this.price }", ["--template", "-r"], ORDERS),
        ("bloblang", "this", ["--lenient", "--rows-at", "a"], '{"a":[1,2]}'),
        ("formula", "-a * 2", ["--as", "it's $HOME"], "a;b\n1,5;x\n2,25;y\n"),
        ("formula", "a", ["--null", "NA"], "a\tb\nNA\t1\n2\t2\n"),
        ("fme", "@Value(a) * $(N)", ["--param", "N=2", "--as", "c"], "a,b\n1,2\nx,3\n"),
        ("fme", "@Value(feature[-1].a)", ["--as", "c"], "a,b\n1,2\n5,3\n"),
        ("blizzard", 'WRITELN("a:", a); a * 2', [], '{"a":1}\n{"a":2}'),
        ("bloblang", r'''"'; touch x; `touch x` $(touch x) !! \\' \\\\"''', [], "{}"),
        ("bloblang", '"""\x1b[201~\r\t\x9b\'é\\"""', [], '{"a":"\'%s\\\\"}'),
    ],
)
def test_the_command_gives_what_the_page_shows(reckon, server, dialect, source, options, rows):
    answer = run(server, source, rows, options, dialect)
    assert answer["out"]
    assert answer["row_ns"] > 0
    assert answer["command_with_rows"].endswith(" | " + answer["command"])
    assert answer["command_with_rows"].replace("\n", "").isprintable()
    assert in_shell(reckon, answer["command_with_rows"]) == answer["out"]
    in_shell(reckon, answer["command_with_rows"], "sh")
    assert not Path("x").exists()


def test_no_command_holds_a_zero_byte(server):
    assert run(server, '"""\0"""')["command"] is None


def test_the_bytecode_is_that_of_disasm(reckon, server):
    assert run(server, "this.a * 2")["bytecode"] == reckon.ok("disasm", "this.a * 2")


@pytest.mark.parametrize(
    "source",
    [
        'file("secret")',
        'file_rel("secret")',
        'import "secret"\nroot = 1',
        'from "secret"',
        'env("SECRET")',
        "hostname()",
        '"root = env(\\"SECRET\\")".(mapping -> this.bloblang(mapping))',
    ],
)
def test_source_reads_no_file_and_no_variable(start_playground, write, monkeypatch, source):
    write("secret", 'root = "hidden"')
    monkeypatch.setenv("SECRET", "hidden")
    answer = run(start_playground(), source)
    assert answer["out"] == ""
    assert re.search("not (allowed|available)", answer["messages"][0]["text"])
    assert "hidden" not in json.dumps(answer)


@pytest.mark.parametrize(
    "options",
    [
        ["-f", "secret"],
        ["--root=secret"],
        ["-o", "written"],
        ["--rejects", "written"],
        ["--set", "a=1"],
        ["--to", "parquet"],
        ["secret"],
        ["--"],
        ["--as"],
        ["--help"],
    ],
)
def test_options_reach_no_file(server, write, options):
    write("secret", '{"a":"hidden"}')
    [message] = run(server, "root.b = 1", options=options)["entries"]
    assert message["about"] == "options"
    assert not Path("written").exists()


def test_a_slow_run_is_stopped_and_the_server_goes_on(server):
    endless = "range(0, 99999).map_each(a -> range(0, 99999).map_each(b -> a * b).sum()).sum()"
    [message] = run(server, endless, options=["--max-steps", "999G"])["entries"]
    assert "limit of 3 seconds" in message["text"]
    assert run(server, "1 + 1")["out"] == "2\n"


@pytest.mark.skipif(SANITIZED or sys.platform != "linux", reason="the bound is on address space")
def test_memory_is_bounded_whatever_the_options(server):
    options = ["--max-memory-bytes", "9G"]
    [message] = run(server, '"x".repeat(this.n).length()', '{"n":9e8}', options)["entries"]
    assert "limit of 512 MiB" in message["text"]


def test_long_output_and_messages_are_cut(server):
    answer = run(server, '"é".repeat(100000)', "{}\n" * 1000)
    assert len(answer["out"].encode()) < 257 << 10
    assert answer["out"].endswith("é…")
    assert "first 256 KiB" in answer["messages"][0]["text"]
    answer = run(server, 'throw("x".repeat(9999))', "{}\n" * 200)
    assert len(answer["messages"]) == 101
    assert max(len(message["text"]) for message in answer["messages"]) == 2001


@pytest.mark.parametrize("rows", ["PAR1\x15 and so on", "ARROW1\0\0", "\0\0\0\0", '"a,b\n1,2\n'])
def test_rows_that_cannot_be_read_get_a_message(server, rows):
    messages = run(server, "this.a", rows)["messages"]
    assert messages[0]["about"] == "rows"
    assert "without an answer" not in messages[0]["text"]


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{}", 200),
        ("Host", "example.test:{}", 403),
        ("Host", "127.0.0.1.example.test:{}", 403),
        ("Host", "127.0.0.1", 403),
        ("Origin", "http://127.0.0.1:{}", 200),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "http://example.test", 403),
        ("Origin", "null", 403),
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, header, value, status):
    headers = JSON | {header: value.format(server.port)}
    body = '{"dialect":"fme","source":"1","options":[]}'
    for request in [("GET", "/", None), ("GET", "/setup", None), ("POST", "/run", body)]:
        assert ask(server, *request, headers).status == status


def test_bad_requests_are_refused(server):
    assert ask(server, "POST", "/run", "{}", {"Content-Type": "text/plain"}).status == 415
    for body in ["", "{", "[]", '{"dialect":"c"}', "[" * 9999, '{"dialect":"fme","source":1}']:
        assert ask(server, "POST", "/run", body, JSON).status == 400
    for path in ["/run", "/../README.md", "/page/index.html"]:
        assert ask(server, "GET", path).status == 404
    assert ask(server, "POST", "/run", None, JSON | {"Content-Length": "5000000"}).status == 413


@pytest.mark.parametrize(
    ("start", "more"),
    [
        (b"", b"X: y\r\n"),
        (b"Transfer-Encoding: chunked\r\n\r\n", b"8\r\n12345678\r\n"),
        (b"Transfer-Encoding: chunked\r\n\r\n", b"0"),
    ],
    ids=["headers", "chunks", "size of a chunk"],
)
def test_an_endless_request_is_cut_off(server, start, more):
    with socket.create_connection(("127.0.0.1", server.port), 60) as connection:
        connection.sendall(b"POST /run HTTP/1.1\r\n" + start)
        with pytest.raises(ConnectionError):
            connection.sendall(more * ((64 << 20) // len(more)))
    assert ask(server, "GET", "/").status == 200


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_it_listens_on_loopback_only(server):
    table = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
    listening = [row[1] for row in table if row[3] == "0A" and row[1][9:] == f"{server.port:04X}"]
    assert listening == [f"0100007F:{server.port:04X}"]


def test_a_port_in_use_is_named(reckon, server):
    status, _, err = reckon("playground", "--no-open", "--port", server.port)
    assert status == 3
    assert f"cannot listen on port {server.port} of 127.0.0.1: Address already in use" in err


def test_it_opens_the_browser_and_ends_on_ctrl_c(start_playground, write, monkeypatch):
    os.mkfifo("opened")
    Path(write("browser", '#!/bin/sh\necho "$1" > opened\n')).chmod(0o755)
    monkeypatch.setenv("BROWSER", "./browser")
    server = start_playground(command=("playground", "--port", "0"))
    assert Path("opened").read_text() == f"http://127.0.0.1:{server.port}/\n"
    server.send_signal(signal.SIGINT)
    assert server.wait(60) == 0


def numbered(count):
    return [{"n": n, "text": "é\nx"} for n in range(count)]


def as_csv(count):
    return "Title\r\n\r\nn;text\r\n" + "".join(f'{n};"é\nx"\r\n' for n in range(count))


FILES = {
    "a.csv": lambda count: as_csv(count).encode("cp1252"),
    "it's $a.txt": lambda count: as_csv(count).encode("utf-16"),
    "-a.json": lambda count: json.dumps(numbered(count), indent=1).encode(),
    "a.jsonl.gz": lambda count: gzip.compress("\n".join(map(json.dumps, numbered(count))).encode()),
    "a.parquet": lambda count: pa.Table.from_pylist(numbered(count)),
}


@pytest.mark.parametrize("count", [3, 9000])
@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_its_first_rows_whole(reckon, start_playground, write, name, count):
    content = FILES[name](count)
    if isinstance(content, bytes):
        write(name, content)
    elif SANITIZED:
        pytest.skip("a sanitized build has no plugin for Parquet")
    else:
        pq.write_table(content, name)
    server = start_playground("--", name)
    answer = run(server, "[this.n, this.text]", None, setup_of(server)["file"]["options"].split())
    assert answer["messages"] == []
    assert setup_of(server)["file"]["is_whole"] == (answer["rows"] == count) == (count == 3)
    assert answer["out"] == "".join(f'[{n},"é\\nx"]\n' for n in range(answer["rows"]))
    whole = in_shell(reckon, answer["command"])
    assert whole.startswith(answer["out"])
    assert whole.count("\n") == count


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("one.csv", b"price\n1\n2\n"),
        ("header.csv", b"a,b\n"),
        ("numbers.json", b"[1, 2]"),
        ("damaged.jsonl", b'{"a":"\xff"}\n{"a":1}\n'),
    ],
)
def test_a_file_is_read_as_run_reads_it(reckon, start_playground, write, name, content):
    server = start_playground(write(name, content))
    answer = run(server, "this", None, setup_of(server)["file"]["options"].split())
    assert answer["out"] == reckon("run", "this", name).out
    assert answer["out"] == in_shell(reckon, answer["command_with_rows"])


@pytest.mark.skipif(SANITIZED, reason="a sanitized build has no plugin for Parquet")
def test_the_command_for_parquet_prints_what_the_page_shows(reckon, start_playground):
    pq.write_table(pa.Table.from_pylist(numbered(3)), "a.parquet")
    answer = run(start_playground("a.parquet"), "this.n == 1", None, ["--filter"])
    assert in_shell(reckon, answer["command"]) == answer["out"] == '{"n":1,"text":"é\\nx"}\n'


@pytest.mark.parametrize("name", ["long.json", "long.jsonl", "missing.csv"])
def test_a_file_that_cannot_be_shown_is_named(reckon, write, name):
    write("long.json", json.dumps({"rows": numbered(90_000)}, indent=1))
    write("long.jsonl", json.dumps({"rows": numbered(90_000)}))
    status, out, err = reckon("playground", "--no-open", "--port", "0", name)
    assert (status, out) == (3, "")
    assert name in err


def test_blobl_server_takes_the_go_options(reckon, start_playground, write):
    files = ["-m", write("m.blobl", "root = this.price"), "-i", write("in.json", ORDERS)]
    go = ("blobl", "server", "-n", "--host", "localhost", "-port=0")
    setup = setup_of(start_playground(*files, command=go))
    assert (setup["source"], setup["lenient"]) == ("root = this.price", True)
    assert setup["file"]["text"] == ORDERS
    for refused in (["--host", "example.test"], ["--write"]):
        status, _, err = reckon(*go, *refused)
        assert status == 2
        assert refused[0] in err


def test_server_is_still_a_mapping_where_it_is_given_rows(reckon, write):
    rows = '{"server":"db1"}\n'
    assert reckon("blobl", "server", input=rows)[:2] == (0, "db1\n")
    assert reckon("blobl", "server", "-p", "-i", write("in.json", rows))[:2] == (0, "db1\n")
