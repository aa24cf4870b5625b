"""A cell has the type that its neighbour asks for, and is copied as it was."""

import pytest

TABLE = """zip,month,n,price,flag,mail,day
01234,09,12,19.90,TRUE,,20250103
12345,10,7,1.10,false,x,20250104
"""


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('zip == "12345"', "false true"),
        ('[n == "12", price == "1.10", flag == "TRUE"]', "[true,false,true] [false,true,false]"),
        ('[mail == "", mail == null, mail | "-"]', '[true,true,"-"] [false,false,"x"]'),
        ("[month == 9, month * 2, month + n, -month]", "[true,18,21,-9] [false,20,17,-10]"),
        ("[month > 9, month % 2, month.abs()]", "[false,1,9] [true,0,10]"),
        ('n + "-" + price + mail', '"12-19.90" "7-1.10x"'),
        (
            "[price.string(), flag.lowercase(), mail.length()]",
            '["19.90","true",0] ["1.10","false",1]',
        ),
        (
            '[n, price].join("/") + "%s|%03d".format(price, month)',
            '"12/19.9019.90|009" "7/1.101.10|010"',
        ),
        ("[[month, n].sum(), [month, n].max()]", "[21,12] [17,10]"),
        ('["12345", "7"].contains(n)', "false true"),
        ('match n { "12" => 1, _ => 0 }', "1 0"),
        ("{this.n: zip}", '{"12":"01234"} {"7":"12345"}'),
        ('day.ts_strptime("%Y%m%d").ts_strftime("%d")', '"03" "04"'),
        ('[zip.int64(), n.int64() == "12"]', "[1234,false] [12345,false]"),
    ],
)
def test_a_cell_beside_other_values(reckon, source, expected):
    assert reckon.ok("run", source, input=TABLE).split() == expected.split()


def test_the_other_dialects(reckon):
    blizzard = reckon.ok("run", "-d", "blizzard", '"v" + price + ":" + (month + 1)', input=TABLE)
    assert blizzard.split() == ['"v19.90:10"', '"v1.10:11"']
    fme = ["-d", "fme", "--set", "z=@Value(zip)", "--drop", "fme_expression_warnings"]
    assert reckon.ok("run", *fme, input="zip,n\n01234,1\n") == "zip,n,z\n01234,1,01234\n"


def test_a_word_among_numbers_is_not_joined_to_one(reckon):
    status, out, err = reckon("run", "a + b", input="a,b\nn/a,1\n2,3\n")
    assert (status, out) == (1, "5\n")
    assert '--null "n/a"' in err
    assert reckon.ok("run", "a + b", input="a,b\nA,1\nB,3\n") == '"A1"\n"B3"\n'


@pytest.mark.parametrize(
    "cells",
    [["01234", "12345"], ["1.2.3", "1.10"], ["A100", "200"], ["12E3", "7"], ["+4930123456", "110"]],
)
def test_a_column_of_codes_is_text_throughout(reckon, cells):
    table = "a,b\n" + "".join(f"{cell},1\n" for cell in cells)
    assert reckon.ok("run", "a", input=table).split() == [f'"{cell}"' for cell in cells]


@pytest.mark.parametrize(
    "table",
    [
        'a,b,c,d,e\n12E3,1.10, x ,"007",=1+1\n+4930123456,1e3,TRUE,"a ""b""",\n',
        "a;b;c\r\n1.100;19,90;1.000,5\r\n",
        "a;b\n1.100;7\n",
        "-a\tb\n0.10000000000000000\t1,5\n",
    ],
)
@pytest.mark.parametrize(
    "source", ["this", "root = this\nroot.x = deleted()", "this.map_each(m -> m.value | m.value)"]
)
def test_a_copied_cell_is_written_as_it_was(reckon, table, source):
    assert reckon.ok("run", "--to", "tsv" if "\t" in table else "csv", source, input=table) == table


def test_a_converted_cell_is_written_anew(reckon):
    source = '{"a": a.int64(), "b": b.number(), "c": c.bool(), "d": a.round()}'
    assert reckon.ok("run", "--to", "csv", source, input="a,b,c\n+5,1.10,TRUE\n").endswith(
        "\n5,1.1,true,5\n"
    )


def test_null_cells(reckon):
    table, flags = "a,b\nNA,1\n-,2\n3,4\n", ["--null", "NA", "--null", "-"]
    assert reckon.ok("run", *flags, "a | 0", input=table) == "0\n0\n3\n"
    assert reckon.ok("run", *flags, "--to", "csv", "this", input=table) == table


def test_repeated_names_are_numbered(reckon):
    status, out, err = reckon("run", "this", input="a,a_2,a,a\n1,2,3,4\n")
    assert (status, out) == (0, '{"a":1,"a_2":2,"a_3":3,"a_4":4}\n')
    assert 'the header repeats "a", so column 3 is read as "a_3"' in err
    assert reckon("run", "--drop", "a_2", input="a,b,a\n1,2,3\n").out == "a,b\n1,2\n"


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("# today\n# by lab, bench 2\na,b\n1,2\n# end, really\n", "a"),
        ("a,b\n# a pause\n1,2\n", "a"),
        ("## v1\n#a,b\n1,2\n", "#a"),
        ("#,b\n1,2\n", "#"),
    ],
)
def test_comments(reckon, write, text, key):
    assert reckon.ok("run", "this", write("t.csv", text)) == f'{{"{key}":1,"b":2}}\n'


def test_a_row_may_start_with_a_hash(reckon):
    assert reckon.ok("run", "a", input="a,b\n#ff0000,red\n") == '"#ff0000"\n'


@pytest.mark.parametrize(
    "text",
    ['a,b\n"say \\"hi\\", \\\\ now",1\n', 'a,b\n"say ""hi"", \\ now",1\n'],
)
def test_quotes_inside_quotes(reckon, text):
    assert reckon.ok("run", "-r", "a", input=text) == 'say "hi", \\ now\n'


def test_a_table_inside_a_quoted_cell_is_a_cell(reckon, write):
    table = write("t.csv", 'id,note\n1,"stock:\nsku\tname\tqty\n1\tapple\t10\n2\tpear\t4"\n')
    assert reckon.ok("run", "this.length()", table) == "2\n"
