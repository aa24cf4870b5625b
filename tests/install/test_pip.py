import platform
import shutil
import sys
import zipfile

import pytest

# Only one test has pip fetch the build's tools. The others use those of this environment.
PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--no-build-isolation", "--no-index"]


@pytest.fixture
def install(run, source, tmp_path):
    """Installs into a new environment, and returns what the package and the command print there."""
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"

    def install_and_use(*arguments, **options):
        run(*PIP, "--python", python, "install", *arguments, **options)
        printed = run(python, source / "examples/python/order_totals.py")
        return printed.splitlines()[1], run(tmp_path / "venv/bin/reckon", "eval", "6 * 7")

    return install_and_use


WORKS = ("totals: [28.5, 8.0, None]", "42\n")


def test_from_a_wheel(install, run, source, tmp_path):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    (wheel,) = tmp_path.glob("reckon_vm-*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"reckon/py.typed", "reckon/_core.pyi", "reckon/spark.py"} <= set(names)
    assert all(name.startswith(("reckon/", "reckon_vm-")) for name in names)
    assert install("--no-index", wheel) == WORKS
    refusal = run(tmp_path / "venv/bin/python", "-c", "import reckon.spark", fails=True)
    assert "`spark` extra" in refusal


def test_the_self_contained_wheel(run, source, objects_without, tmp_path):
    # The wheel has the plugin in another place, and may fetch another release of pyarrow for it.
    library = objects_without("arrow_library.cpp.o", "reckon_arrow.dir")
    # The script itself tries the wheel in a root folder that has none of the libraries.
    script = source / "python/manylinux/make_wheels.py"
    printed = run(sys.executable, "-B", script, sys.executable, REUSED_OBJECTS=library)
    assert "runs where none of its libraries is installed" in printed
    (wheel,) = source.glob("build/dist/reckon_vm-*-manylinux_*.whl")
    # The manual promises this for a wheel from Debian 12, which itself has glibc 2.36.
    assert "manylinux_2_35" in wheel.name or platform.libc_ver()[1] != "2.36"
    zipfile.ZipFile(wheel).extractall(tmp_path)
    notices = {notice.stem for notice in tmp_path.glob("*.dist-info/notices/*")}
    for library in ("libsimdjson", "libssl", "libre2", "libhwy", "nanobind", "Apache-2.0"):
        assert any(notice.startswith(library) for notice in notices), library
    metadata = next(tmp_path.glob("*.dist-info/METADATA")).read_text()
    assert "Provides-Extra: parquet" in metadata
    assert "\n# reckon\n" in metadata

    # The plugin finds Arrow's library in a pyarrow that is installed beside the package.
    (tmp_path / "pyarrow").symlink_to(next(source.glob("build/wheel-tools/*/lib/*/*/pyarrow")))
    command = next(tmp_path.glob("*.scripts/reckon"))
    command.chmod(0o755)
    run(command, "run", "this", source / "examples/orders.jsonl", "-o", tmp_path / "out.parquet")
    assert run(command, "run", "this.price", tmp_path / "out.parquet").startswith("9.5\n")


def test_from_a_git_url(install, source):
    tools = next(folder for folder in sys.path if folder.endswith("site-packages"))
    assert install(*OFFLINE, f"git+{source.as_uri()}", PYTHONPATH=tools) == WORKS


def test_from_the_checkout(install, source, objects_without):
    # pip may fetch another release of nanobind, so the binding is compiled anew.
    library = objects_without("reckon_python.dir", "nanobind*")
    shutil.rmtree(source / "build", ignore_errors=True)
    assert install(".", cwd=source, REUSED_OBJECTS=library) == WORKS


def test_a_missing_library_is_named(run, source, tmp_path):
    hidden = "-DCMAKE_DISABLE_FIND_PACKAGE_simdjson=ON -DCMAKE_DISABLE_FIND_PACKAGE_fmt=ON"
    printed = run(
        *PIP, "wheel", *OFFLINE, source, fails=True, CMAKE_ARGS=hidden, SKBUILD_BUILD_DIR=tmp_path
    )
    assert "apt-get install libfmt-dev libsimdjson-dev" in printed
