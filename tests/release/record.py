"""Records a release's Python names, and has it pickle some programs.

Run it with that release's package: `PYTHONPATH=ITS_BUILD/python python record.py FOLDER`.
"""

import ast
import base64
import dataclasses
import inspect
import json
import os
import pickle
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import reckon


class Case(NamedTuple):
    source: str
    options: dict
    row: dict
    result: object


# Between them, these give each option of ac4ddaa a value that is not its default.
PROGRAMS = {
    "defaults": Case("this.price * this.qty", {}, {"price": 9.5, "qty": 3}, 28.5),
    "lenient": Case("this.a && 1", {"lenient": True}, {"a": 2}, True),
    "fme": Case(
        "@CurrentAttribute() * $(RATE)",
        {"dialect": "fme", "parameters": {"RATE": "0.25"}, "target": "Größe"},
        {"Größe": "10"},
        2.5,
    ),
    "blizzard": Case(
        'int half = n / 2;\n"½ is " + half;',
        {"dialect": "blizzard", "optimize": False},
        {"n": 7},
        "½ is 3",
    ),
    "host": Case(
        'import "twice.blobl"\nroot = [size(this.n).apply("twice"), env("REGION")]',
        {
            "functions": {"size": abs},
            "limits": reckon.Limits(
                source_bytes=1001,
                nesting=102,
                apply_depth=103,
                row_bytes=100_004,
                memory_bytes=2**40 + 5,
                steps=1006,
            ),
            "source_name": "maps/main.blobl",
            "allow_files": True,
            "allow_environment": True,
        },
        {"n": -4},
        [8, "north"],
    ),
}


def write_imported_file(folder):
    (folder / "maps").mkdir()
    (folder / "maps/twice.blobl").write_text("map twice { root = this * 2 }")


def parameters_in(definition):
    """Each parameter of a function's syntax tree, as `name` or `name=default`."""
    arguments = definition.args
    for argument in arguments.args + arguments.kwonlyargs:
        argument.annotation = None
    return ast.unparse(arguments).split(", ")


def parameters_of(member):
    """The same for a function or a class. None for anything else."""
    if type(member).__name__ in ("nb_method", "method_descriptor"):
        signature = member.__doc__.splitlines()[0]
        return parameters_in(ast.parse(f"def {signature}: ...").body[0])
    if not (inspect.isfunction(member) or (callable(member) and dataclasses.is_dataclass(member))):
        return None
    spelt = []
    for each in inspect.signature(member).parameters.values():
        if each.kind == each.KEYWORD_ONLY and "*" not in spelt:
            spelt.append("*")
        is_plain = isinstance(each.default, str | int | None)
        default = repr(each.default) if is_plain else "..."
        spelt.append(each.name if each.default is each.empty else f"{each.name}={default}")
    return spelt


def python_names():
    """Each public name of the package, with its parameters if it has any."""
    names = {"__version__": None} if hasattr(reckon, "__version__") else {}
    for name in reckon.__all__:
        value = getattr(reckon, name)
        names[name] = parameters_of(value)
        if not inspect.isclass(value):
            continue
        if issubclass(value, reckon.Error):
            names[name] = parameters_of(value.__init__)
        hidden = {*dir(Exception), "__post_init__"}
        for member in sorted(set(dir(value)) - hidden):
            if member.endswith("__") and callable(getattr(value, member)):
                names[f"{name}.{member}"] = None
            elif not member.startswith("_"):
                names[f"{name}.{member}"] = parameters_of(getattr(value, member))
    # Importing this module would need PySpark.
    for node in ast.parse(Path(reckon.__file__).with_name("spark.py").read_text()).body:
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            names[f"spark.{node.name}"] = parameters_in(node)
    return names


def pickles():
    """Each program in each protocol. The file that one of them imports must be in place."""
    return {
        f"{name} {protocol}": base64.b64encode(
            pickle.dumps(reckon.compile(case.source, **case.options), protocol)
        ).decode()
        for name, case in PROGRAMS.items()
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1)
    }


def write_json(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    write_json(folder / "python_names.json", python_names())
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_imported_file(Path(scratch))
        write_json(folder / "pickles.json", pickles())
