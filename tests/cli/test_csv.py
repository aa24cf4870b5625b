import json

import pytest

CLEAN = 'name,price,qty\nZürich,1250.5,2\n"a ""b"", c\nd",0.25,4\n'
RESULT = '["Zürich",2501]\n["a \\"b\\", c\\nd",1]\n'
SOURCE = "[this.name, this.price * this.qty]"


def separated(separator):
    return CLEAN.replace(",", separator).replace(separator + " c", ", c")


FORMS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": separated("\t").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "semicolons": separated(";"),
    "bars": separated("|"),
    "sep line": "sep=~\n" + separated("~"),
    "title": "Sales, by town\n\n" + CLEAN,
    "padded title": "Sales,,\n,,\n" + CLEAN,
    "title above semicolons": "Sales, by town, 2024\n" + separated(";"),
    "export details": "Exported,today\nname,the report\n\n" + CLEAN,
    "group names": ",Order,\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("2\n", "2\n,,\n  \n") + '"","",""\n\n',
    "header case and spaces": CLEAN.replace("name,price", "NAME , Price"),
    "spaces after separators": CLEAN.replace(",1250.5,", ', "1250.5" , '),
    "separator after the header": CLEAN.replace("qty", "qty,"),
    "separator after the rows": CLEAN.replace("2\n", "2,\n").replace("4\n", "4,\n"),
    "decimal commas": separated(";").replace("1250.5", "1.250,5").replace("0.25", "0,25"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.50"'),
    "thousands spaces": separated(";").replace("1250.5", "1\xa0250,5").replace("0.25", "0,25"),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_change_nothing(reckon, write, form):
    assert reckon.ok("run", SOURCE, write("table.CSV", FORMS[form])) == RESULT
    assert reckon.ok("run", SOURCE, input=FORMS[form]) == RESULT
    whole = reckon.ok("run", "this", "table.CSV").splitlines()
    assert [list(json.loads(line).values())[1:] for line in whole] == [[1250.5, 2], [0.25, 4]]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("", "null"),
        ('""', "null"),
        (" 12 ", "12"),
        ('"-7.25"', "-7.25"),
        ("+5", "5"),
        (".5", "0.5"),
        ("1.5E+3", "1500"),
        ("\u22127", "-7"),
        ("1'250.5", "1250.5"),
        ('"12,34,567.5"', "1234567.5"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("18446744073709551615", "18446744073709551615"),
        ("0.12345678901234567890123", "0.12345678901234567890123"),
        ("TRUE", "true"),
        ("false", "false"),
        ('" padded "', '" padded "'),
        *[
            (text, json.dumps(text))
            for text in [
                "007",
                "18446744073709551616",
                "+4930123456",
                "12E345",
                "NaN",
                "10.0.0.1",
                "192.168.100.200",
                "123 456 789",
                "2024-01-02",
                '5" disk',
                '"Yes" or "No"',
            ]
        ],
    ],
)
def test_cells(reckon, cell, expected):
    assert reckon.ok("run", "a", input=f"a,b\n{cell},1\n") == expected + "\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a|b\n1.250|0.5\n", "1.25"),
        ("a;b\n1.250;x\n2,5;1.5\n", "1250 2.5"),
        ('a,b\n"1,250",0.5\n', "1250"),
        ("a,b\n1.250,1\n", "1.25"),
        ('a,b\n"12,05",1\n', "12.05"),
        ('a,b\n"1,2",0.5\n', '"1,2"'),
        ("a;b\n192.168.100.200;0,5\n10.0.0.1;1\n", '"192.168.100.200" "10.0.0.1"'),
        ("a\n1,5\n2,5\n", "1.5 2.5"),
    ],
)
def test_the_file_settles_the_decimal_mark(reckon, text, expected):
    assert reckon.ok("run", "a", input=text).split() == expected.split()


@pytest.mark.parametrize(
    ("text", "cell", "point", "comma"),
    [("a;b\n1.250;1\n", "1.250", "1.25", "1250"), ('a,b\n"1,250",1\n', "1,250", "1250", "1.25")],
)
def test_an_ambiguous_number_is_refused(reckon, text, cell, point, comma):
    status, out, err = reckon("run", "a", input=text)
    assert (status, out) == (1, "")
    assert f'<stdin>:2: error: the cell "{cell}" in column "a" is ambiguous' in err
    assert reckon.ok("run", "--decimal", "point", "a", input=text) == point + "\n"
    assert reckon.ok("run", "--decimal", "comma", "a", input=text) == comma + "\n"
    assert reckon.ok("run", "b", input=text) == "1\n"


def test_a_type_error_names_the_cell(reckon):
    _, _, err = reckon("run", "a * 2", input='a,b\n"1,2",0.5\n')
    assert 'the cell "1,2" in column "a" is text, but a number with --decimal comma' in err


@pytest.mark.parametrize("text", ['"a"\n1\n', "2024\na,b\n1,2\n", '"Report"\na,b\n1,2\n'])
def test_a_first_line_that_is_also_json(reckon, text):
    assert reckon.ok("run", "a", input=text) == "1\n"


@pytest.mark.parametrize(
    "text", ["hello, world\nso long, all\n", "12:00:01,5 up\n12:00:02,7 down\n"]
)
def test_prose_and_logs_are_no_tables(reckon, text):
    assert reckon.ok("run", "-r", "this", input=text) == text


def test_text_without_columns_is_not_passed_over(reckon):
    assert reckon("run", "a", input="not json\n").status == 1


def test_a_very_wide_table(reckon, write):
    header = "".join(f"column {n:030}," for n in range(10_000))
    assert reckon.ok("run", "a", write("t.csv", f"{header}a\n{'1,' * 10_000}5\n")) == "5\n"


def test_flags_override_guesses(reckon):
    assert reckon.ok("run", "--separator", ",", "this", input="a;b\n1;2\n") == '{"a;b":"1;2"}\n'
    assert reckon.ok("run", "--no-header", "col2", input="1,2\n3,4\n") == "2\n4\n"
    assert reckon.ok("run", "--skip-lines", "1", "this", input="a,b\nc,d\n1,2") == '{"c":1,"d":2}\n'


@pytest.mark.parametrize(("word", "encoding"), [("Москва", "cp1251"), ("睹阂价呈睹阂", "gbk")])
def test_another_code_page(reckon, word, encoding):
    text = f"a,b\n{word},1\n".encode(encoding)
    assert "--encoding" in reckon("run", "a", input=text).err
    assert reckon.ok("run", "--encoding", encoding, "a", input=text) == f'"{word}"\n'


def test_windows_1252_that_is_utf8_by_chance(reckon):
    assert reckon.ok("run", "-r", "a", input="a,b\n„Gruß“,1\n".encode("cp1252")) == "„Gruß“\n"


def test_header_matching(reckon):
    text = "a,A,x.y,GRÖSSE,\n1,2,3,4,5\n"
    assert reckon.ok("run", '[a, A, x.y, this."grösse", col5]', input=text) == "[1,2,3,4,5]\n"


def test_a_missing_column_gets_one_warning(reckon):
    status, out, err = reckon("run", "prise | 0", input="price,qty\n1,2\n3,4\n")
    assert (status, out) == (0, "0\n0\n")
    assert err == '<stdin>:1: warning: no column is named "prise"; did you mean "price"?\n'


def test_a_value_is_not_taken_for_a_header(reckon):
    _, out, err = reckon("run", "total | 0", input="item,price\nnail,1\nTotal,1\n")
    assert out == "0\n0\n"
    assert "no column" in err


def test_damaged_rows(reckon, tmp_path):
    text = 'a,b\n1,"x\ny"\n2\n3,x,y\n4,"open\n5,"x"\n6,"open\n7,x\n'
    status, out, err = reckon("run", "--rejects", "bad.csv", "a", input=text)
    assert (status, out) == (1, "1\n5\n7\n")
    assert err.splitlines() == [
        "<stdin>:4: error: ragged row: it has 1 cell, but the header has 2",
        "<stdin>:5: error: ragged row: it has 3 cells, but the header has 2",
        "<stdin>:6: error: unclosed quote in cell 2",
        "<stdin>:8: error: unclosed quote in cell 2",
    ]
    assert (tmp_path / "bad.csv").read_text() == 'a,b\n2\n3,x,y\n4,"open\n6,"open\n'


@pytest.mark.parametrize(
    ("arguments", "text", "expected"),
    [
        (["--as", "t", "b * 2"], 'a,"b"\n"007", 1.50\n', 'a,"b",t\n"007", 1.50,3\n'),
        (["--as", "t", "b * 3"], "a;b\r\nx;1.000,5\r\n", "a;b;t\r\nx;1.000,5;3001,5\r\n"),
        (["--as", "t", "b * 3"], 'a,b\nx,"0,5"\n', 'a,b,t\nx,"0,5","1,5"\n'),
        (["--as", "A", "b"], 'A,b\n"x",2\n', "A,b\n2,2\n"),
        (["--as", "t", "[a, b]"], "a\tb\nx\t2\n", 'a\tb\tt\nx\t2\t"[""x"",2]"\n'),
        (["--as", "t", "col1", "--no-header"], "1,2\n", "1,2,1\n"),
        (["--as", "t", "b"], "a,b\n", "a,b,t\n"),
        (["--as", "t", "b", "--to", "csv"], "a\tb\nx,y\t2\n", 'a,b,t\n"x,y",2,2\n'),
        (["--as", "t", "b", "--to", "jsonl"], "a,b\n007,2\n", '{"a":"007","b":2,"t":2}\n'),
        (["--filter", "b > 1"], 'a|b\n"x"|2\ny|1\n', 'a|b\n"x"|2\n'),
        (["--to", "csv", "this"], '{"a":1,"b":"x,y"}\n{"b":null}\n', 'a,b\n1,"x,y"\n,\n'),
        (["--to", "tsv", "--as", "t", "a"], '{"a":1}\n', "a\tt\n1\t1\n"),
        (["--to", "csv", "a"], '{}\n{"a":1}\n', 'result\n""\n1\n'),
    ],
)
def test_writing(reckon, arguments, text, expected):
    assert reckon.ok("run", *arguments, input=text) == expected


def test_as_keeps_failed_rows(reckon):
    status, out, _ = reckon("run", "--as", "t", "b * 2", input="a,b\n1,x\n2\n3,4,5\n6,7\n")
    assert (status, out) == (1, "a,b,t\n1,x,\n2,,\n3,4,,5\n6,7,14\n")


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)"])
def test_formula_guard(reckon, text):
    arguments = ["run", "--as", "t", 'a + ""']
    table = f"a,b\n{text},1\n"
    assert reckon.ok(*arguments, input=table) == f"a,b,t\n{text},1,'{text}\n"
    assert reckon.ok(*arguments, "--no-formula-guard", input=table).endswith(f",1,{text}\n")


def test_a_negative_number_is_no_formula(reckon):
    assert reckon.ok("run", "--as", "t", "-b", input="a,b\n1,2\n") == "a,b,t\n1,2,-2\n"


def test_a_saved_file_keeps_its_title_and_is_marked_as_utf8(reckon, write, tmp_path):
    table = write("t.csv", "sep=;\nBücher\na;b\n1;2\n".encode("cp1252"))
    assert reckon.ok("run", "--as", "t", "b", table) == "a;b;t\n1;2;2\n"
    reckon.ok("run", "--as", "t", "b", table, "-o", table)
    assert (tmp_path / table).read_text("utf-8") == "\ufeffsep=;\nBücher\na;b;t\n1;2;2\n"


def test_several_tables_share_one_header(reckon, write):
    first = write("1.csv", "a,b\n1,2\n")
    arguments = ["run", "--as", "t", "a", first]
    assert reckon.ok(*arguments, write("2.csv", "a;b\n3;4\n")) == "a,b,t\n1,2,1\n3,4,3\n"
    assert reckon.ok(*arguments, write("2.csv", "b,a\n3,4\n")) == "a,b,t\n1,2,1\n4,3,4\n"
    status, _, err = reckon(*arguments, write("3.csv", "a,c\n3,4\n"))
    assert status == 3
    assert "3.csv differs from the first input" in err


def test_unnamed_columns_do_not_make_the_header_a_title(reckon, write):
    table = write("t.csv", "id,name,,\n1,a,2,x\n2,b,3,y\n")
    assert reckon.ok("run", "this", table).startswith('{"id":1,"name":"a","col3":2,"col4":"x"}\n')
    assert reckon.ok("run", "--as", "n", "1", table) == "id,name,,,n\n1,a,2,x,1\n2,b,3,y,1\n"


def test_rows_wider_than_the_header_are_ragged(reckon, write):
    table = write("t.csv", "item,price\ndesk,1,250\nlamp,2,300\npen,5\n")
    status, out, err = reckon("run", "this", table)
    assert (status, out, err.count("ragged row")) == (1, '{"item":"pen","price":5}\n', 2)


@pytest.mark.parametrize(
    "text",
    [
        "name,city\nLee, Ann,Rome\nKim, Bo,Oslo\n",
        "name,,,\nbob,x,y,q\nann,z,w,r\n",
        "name\nLee, Ann\nKim, Bo\n",
        "id,name,,\n\n1,a,2,x\n2,b,3,y\n",
    ],
)
def test_a_title_that_may_be_the_header_gets_a_warning(reckon, write, text):
    assert "--skip-lines" in reckon("run", "--filter", "true", write("t.csv", text)).err


def test_one_column_of_decimal_commas_gets_semicolons(reckon, write):
    table = write("t.csv", "a\n1,5\n2,5\n")
    assert reckon.ok("run", "--as", "n", "1", table) == "a;n\n1,5;1\n2,5;1\n"


@pytest.mark.parametrize("text", ["a,b\n1,2,\n3,4,\n", "a,b,\n1,2\n3,4\n"])
def test_piped_rows_may_end_with_a_separator(reckon, text):
    assert reckon.ok("run", "this", input=text) == '{"a":1,"b":2}\n{"a":3,"b":4}\n'


@pytest.mark.parametrize(
    ("separator", "other", "cell"),
    [("\t", "x", "2,5"), ("\t", "0.5", "2,5"), (",", "x", "2,5"), (",", "x", "1.000,5")],
)
def test_a_decimal_comma_after_the_guess_fails_its_row(reckon, write, separator, other, cell):
    rows = ["a", *["1.250"] * 40_000, f'"{cell}"']
    table = write("t.csv", "".join(f"{row}{separator}{other}\n" for row in rows))
    status, out, err = reckon("run", "a", table)
    assert (status, out.count("\n")) == (1, 40_000)
    assert f't.csv:40002: error: the cell "{cell}" in column "a" has a decimal comma' in err
    assert "--decimal comma" in err
    assert reckon.ok("run", "--decimal", "comma", "a", table).startswith("1250\n")


def test_an_unread_column_among_commas_sets_no_decimal_mark(reckon):
    out = reckon.ok("run", "--as", "x", "n/4", input='id,tags,n\n1,"2,5",1\n2,"3,14",2\n')
    assert out == 'id,tags,n,x\n1,"2,5",1,0.25\n2,"3,14",2,0.5\n'


def test_many_missing_columns_are_counted(reckon, write):
    source = "[" + ",".join(f"field{n}" for n in range(50)) + "]"
    lines = reckon("run", source, write("t.csv", "a,b\n1,2\n")).err.splitlines()
    assert lines[20:] == ["t.csv:1: warning: no column is found for 30 more fields"]


def test_a_field_stays_as_it_was_where_there_is_no_result(reckon):
    capped = "if a > 5 { 5 }"
    assert reckon.ok("run", "--as", "a", capped, input="a,b\n1,x\n9,y\n") == "a,b\n1,x\n5,y\n"
    assert reckon.ok("run", "--as", "c", capped, input="a,b\n1,x\n") == "a,b,c\n1,x,\n"
    assert reckon.ok("run", "--as", "c", capped, input='{"a":1}\n') == '{"a":1}\n'


def test_text_columns_are_not_typed(reckon):
    table = "Zip;n\n01234;1\n12345;2\n2E10;3\n1.250;4\ntrue;5\n;6\n"
    printed = reckon.ok("run", "--text", "zip", "Zip", input=table)
    assert printed.split() == ['"01234"', '"12345"', '"2E10"', '"1.250"', '"true"', "null"]
    status, _, err = reckon("run", "--text", "zipp", "n", input=table)
    assert status == 2
    assert '--text: no column is named "zipp"; did you mean "Zip"?' in err


def test_a_point_from_another_column_is_pointed_out_among_semicolons(reckon):
    table = "Pos;Menge\n1.1;1.250\n1.2;2.500\n"
    status, out, err = reckon("run", "Menge", input=table)
    assert (status, out) == (0, "1.25\n2.5\n")
    assert 'the cell "1.250" in column "Menge" is read with a decimal point' in err
    assert reckon.ok("run", "Pos", input=table) == "1.1\n1.2\n"
    assert reckon.ok("run", "--decimal", "comma", "Menge", input=table) == "1250\n2500\n"


def test_overwriting_a_column_of_another_case_is_pointed_out(reckon):
    _, out, err = reckon("run", "--as", "d", "D * 2", input="D,x\n10,1\n")
    assert out == "D,x\n20,1\n"
    assert '"d" names the column "D", which is overwritten' in err


def test_a_table_is_converted_to_another_style(reckon):
    table, style = "a,b\n1.5,x;y\n", ["--output-separator", ";", "--output-decimal", "comma"]
    assert reckon.ok("run", "--to", "csv", *style, "this", input=table) == 'a;b\n1,5;"x;y"\n'
    assert reckon.ok("run", "--filter", *style[:2], "a > 1", input=table) == 'a;b\n1.5;"x;y"\n'
    assert "would mix two marks" in reckon("run", "--filter", *style, "a > 1", input=table).err
    assert "add --to csv" in reckon("run", *style, "this", input=table).err


@pytest.mark.parametrize("tables", [["a,b\n1.250,2\n"], ["a;b\n1,5;2\n", "a;b\n1.5;2\n"]])
def test_kept_cells_never_stand_beside_another_decimal_mark(reckon, write, tables):
    names = [write(f"{number}.csv", table) for number, table in enumerate(tables)]
    status, _, err = reckon("run", "--as", "c", "--output-decimal", "comma", "a * 1.5", *names)
    assert status == 2
    assert "would mix two marks" in err


def test_a_new_column_is_there_even_if_the_first_row_has_no_result(reckon):
    job = ["--as", "c", "--to", "csv", "if a > 1 { 9 }"]
    assert reckon.ok("run", *job, input='{"a":1}\n{"a":3}\n') == "a,c\n1,\n3,9\n"


def test_flags_for_tables_are_not_ignored_in_silence(reckon):
    assert "this input is no table" in reckon("run", "--text", "a", "a", input='{"a":1}').err
