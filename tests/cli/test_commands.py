import json
import re

import pytest

COMMANDS = ["eval", "run", "check", "disasm", "repl", "blobl", "help"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["price * qty", "price=9.5", "qty=3"], "28.5"),
        (["this", "a=007", "b=[1,\n2]", "c=", "d=x=y"], '{"a":"007","b":[1,2],"c":"","d":"x=y"}'),
        (["this.a.b + this.a.c", "a.b=1", "a.c=2"], "3"),
        (["n", "n=123456789012345678901234567890"], "123456789012345678901234567890"),
        (["-r", "name", "name=Ada"], "Ada"),
        (["-7 * 2"], "-14"),
        (["-total", "total=2"], "-2"),
        (["-x", "x=2"], "-2"),
        (["-r*2", "r=2"], "-4"),
        (["-fee", "fee=2", "-r"], "-2"),
        (["--", "-r", "r=2"], "-2"),
        (["--lenient", "1 && true"], "true"),
        (["--dialect=bloblang", "1"], "1"),
        (["--as", "b", "a + 1", "a=1"], '{"a":1,"b":2}'),
    ],
)
def test_eval(reckon, arguments, expected):
    assert reckon.ok("eval", *arguments) == expected + "\n"


def test_deleted_prints_nothing(reckon):
    assert reckon.ok("eval", "deleted()") == ""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_source_file(reckon, write, encoding):
    source = write("m.blobl", 'root = "é" + this.a\r\n'.encode(encoding))
    assert reckon.ok("eval", "-rf", source, "a=x") == "éx\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Usage"),
        (["rnu"], 'did you mean "run"'),
        (["eval"], "expression is missing"),
        (["eval", "1", "+", "2"], "NAME=VALUE"),
        (["eval", "a", "a=1", "a.b=2"], "clashes"),
        (["run", "1", "--thread", "2"], 'did you mean "--threads"'),
        (["run", "1", "-z"], "unknown option -z"),
        (["run", "-z", "this.a"], "unknown option -z"),
        (["run", "1", "-t", "2000"], "--threads needs a whole number"),
        (["run", "1", "--from"], "--from needs a value"),
        (["run", "1", "--from", "xml"], "jsonl, json, csv, tsv, lines, parquet or arrow"),
        (["run", "1", "--filter=no"], "takes no value"),
        (["run", "1", "--as", "a", "--filter"], "cannot be combined"),
        (["run", "1", "--param", "RATE"], "NAME=VALUE"),
        (["run", "1", "--encoding", "nonesuch"], "unknown encoding"),
        (["run", "1", "--max-row-bytes", "1X"], "K, M or G"),
        (["run", "1", "--max-row-bytes", "99999999999999G"], "K, M or G"),
        (["check", "1", "2"], "unexpected argument"),
        (["help", "rounf"], 'did you mean "round"'),
    ],
)
def test_bad_usage(reckon, arguments, message):
    status, out, err = reckon(*arguments)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("command", ["eval", "run", "check", "disasm", "blobl"])
def test_compile_error_shows_the_place(reckon, command):
    status, out, err = reckon(command, "this.a.rounf()")
    assert (status, out) == (2, "")
    assert re.search(r"round.*\n.*this\.a\.rounf\(\)\n.*\^", err)


def test_failed_evaluation(reckon):
    status, out, err = reckon("eval", "1 / a", "a=0")
    assert (status, out) == (1, "")
    assert "zero" in err


def test_version(reckon):
    assert re.fullmatch(r"reckon \d+\.\d+\.\d+\n", reckon.ok("--version"))


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(reckon, command):
    assert f"  {command} " in reckon.ok("--help")
    text = reckon.ok(command, "--help")
    assert f"reckon {command} " in text.split("Examples:")[1]
    assert reckon.ok("help", command) == text


def test_help_on_builtins(reckon):
    assert ".round" in reckon.ok("help", "bloblang")
    assert "Example:" in reckon.ok("help", "round")
    assert reckon.ok("help", ".round()") == reckon.ok("help", "round")


def test_disasm_shows_folding(reckon):
    folded = reckon.ok("disasm", "this.a + 6 * 7")
    assert "42" in folded
    assert "42" not in reckon.ok("disasm", "--no-optimize", "this.a + 6 * 7")


def test_check_lists_inputs(reckon):
    assert reckon.ok("check", "this.b.c * this.a") == "inputs: b.c, a\n"
    assert reckon.ok("check", "1") == "no inputs\n"


def test_check_warns_of_traps(reckon):
    status, _, err = reckon("check", "a || b && c")
    assert status == 0
    assert "warning" in err
    report = json.loads(reckon.ok("check", "--json", "a || b && c"))
    assert (report["ok"], report["inputs"]) == (True, ["a", "b", "c"])
    assert [entry["severity"] for entry in report["diagnostics"]] == ["warning"]


def test_check_json_for_an_error(reckon, write):
    status, out, err = reckon("check", "--json", "-f", write("m.blobl", "root.a = 1\nroot.b = )"))
    assert (status, err) == (2, "")
    report = json.loads(out)
    [entry] = report["diagnostics"]
    assert report["ok"] is False
    assert (entry["file"], entry["line"], entry["column"]) == ("m.blobl", 2, 10)


@pytest.mark.parametrize(
    ("flag", "low", "high", "arguments"),
    [
        ("--max-source-bytes", "1K", "2KiB", ["1" + " " * 1024]),
        ("--max-nesting", "1000", "21k", ["(" * 20_000 + "1" + ")" * 20_000]),
        ("--max-row-bytes", "1K", "1M", ["1", "a=" + "x" * 1024]),
        ("--max-memory-bytes", "64K", "1G", ["range(0, n).sum()", "n=100000"]),
        ("--max-steps", "1000", "1M", ["range(0, n).map_each(x -> x + 1).sum()", "n=9000"]),
        (
            "--max-apply-depth",
            "10",
            "100",
            [
                'map m { root = if this > 0 { (this - 1).apply("m") } else { 0 } }\n'
                'root = 50.apply("m")'
            ],
        ),
    ],
)
def test_limits(reckon, flag, low, high, arguments):
    status, out, err = reckon("eval", flag, low, *arguments)
    assert status in (1, 2)
    assert out == ""
    assert "limit" in err
    assert flag in err
    assert reckon.ok("eval", flag, high, *arguments)


def test_files_and_environment_are_allowed(reckon, write):
    write("a.txt", "x")
    source = 'file("a.txt").string() + env("RECKON_TEST")'
    assert reckon.ok("eval", source, env={"RECKON_TEST": "y"}) == '"xy"\n'


def test_inputs_have_names_of_their_own(reckon):
    printed = reckon.ok("check", '[this."a.b", this.a.b, this.this, this]')
    assert printed == 'inputs: "a.b", a.b, "this", this\n'


def test_a_dialect_may_be_attached_to_its_flag(reckon):
    assert reckon.ok("run", "-dfme", "-t0", "@Value(a) ** 2", input='{"a":3}') == "9\n"


def test_a_blizzard_file_in_another_dialect_gets_a_hint(reckon, write):
    assert "-d blizzard" in reckon("eval", "-f", write("sum.bzz", "int a = 1; a")).err
