import pytest


@pytest.fixture(autouse=True)
def files(write):
    write("t.csv", "price,n\n120,1\n5,2\n")
    write("t.jsonl", '{"price":120}\n')
    write("mapping.blobl", "root = 1\n")
    write("m.jsonl", '{"mapping":{"blobl":1}}\n')


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["mapping.blobl", "m.jsonl"], "-f reads source from a file"),
        (["--filter", "price = 120", "t.csv"], "did you mean `==`"),
        (["--filter", 'this."a b"=1', "t.csv"], "did you mean `==`"),
        (["price", "t.csv", "-o", "out.csv"], "written as jsonl, whatever its name; --to csv"),
        (["--as", "x", "1", "t.csv", "-o", "out.tsv"], "as csv, whatever its name; --to tsv"),
        (["--skip-lines", "99", "price", "t.csv"], "the input has 3 lines"),
        (["--no-header", "price", "t.jsonl"], "--no-header is ignored"),
        (["--skip-lines", "1", "price", "t.jsonl"], "--skip-lines is ignored"),
        (["--param", "A=1", "price", "t.jsonl"], "--param is ignored"),
    ],
)
def test_a_likely_slip_gets_one_warning(reckon, arguments, hint):
    err = reckon("run", *arguments).err
    assert (err.count("warning:"), err.count(hint)) == (1, 1)


@pytest.mark.parametrize(
    "source", ["price == 120", "price >= 120", "root = price > 5", '"a=b" != "" && price > 5']
)
def test_a_comparison_gets_no_hint(reckon, source):
    assert reckon.ok("run", "--filter", source, "t.csv") == "price,n\n120,1\n"


@pytest.mark.parametrize(
    "arguments",
    [["-o", "out.json"], ["-o", "out.csv", "--to", "jsonl"], ["-o", "out.csv", "--as", "x"]],
)
def test_a_fitting_or_chosen_format_gets_no_hint(reckon, arguments):
    assert reckon.ok("run", "price", "t.csv", *arguments) == ""
