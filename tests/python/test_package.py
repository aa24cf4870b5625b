import ast
import doctest
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import reckon

ROOT = Path(__file__).resolve().parents[2]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text()
    found = re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert found
    return found


def test_the_manual_is_right():
    text = "\n".join(blocks("python.md", "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    assert doctest.DocTestRunner().run(test).failed == 0
    assert doctest.testmod(reckon) == (0, 2)


def test_the_readme_is_right():
    for block in blocks("../README.md", "python"):
        exec(block, {})


@pytest.mark.parametrize(
    ("page", "language", "example"),
    [
        ("embedding.md", "cpp", "cpp/orders.cpp"),
        ("embedding.md", "c", "c/orders.c"),
        ("embedding.md", "cmake", "cpp/CMakeLists.txt"),
        ("python.md", "python", "spark/large_orders.py"),
    ],
)
def test_other_code_in_the_manual_comes_from_an_example(page, language, example):
    source = (ROOT / "examples" / example).read_text()
    for block in blocks(page, language):
        assert block in source or textwrap.indent(block, "  ") in source


def test_the_example_runs_with_no_other_package():
    # -S leaves out site-packages.
    example = [sys.executable, "-S", ROOT / "examples/python/order_totals.py"]
    printed = subprocess.check_output(example, text=True)
    assert printed == "total: 28.5\ntotals: [28.5, 8.0, None]\nfailed rows: [2]\n"


def test_the_stub_has_the_names_and_arguments_of_the_module():
    stub = ast.parse((ROOT / "python/reckon/_core.pyi").read_text())
    classes = [each for each in stub.body if isinstance(each, ast.ClassDef)]
    assert len(classes) == 3
    for declared in classes:
        real = getattr(reckon._core, declared.name)
        methods = {each.name: each for each in declared.body if not each.name.startswith("_")}
        assert methods.keys() == {name for name in vars(real) if not name.startswith("_")}
        for name, method in methods.items():
            if not method.decorator_list:
                signature = getattr(real, name).__doc__.splitlines()[0]
                arguments = [each.arg for each in method.args.args[1:] + method.args.kwonlyargs]
                assert re.findall(r"(\w+): ", signature) == arguments
