"""Copies into a wheel the notices of all the code of others that it carries."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

# They are compiled or linked into reckon, so no file in the wheel shows them.
BUILT_IN_PACKAGES = [
    "libcli11-dev",
    "libevent-dev",
    "libfast-float-dev",
    "libhwy-dev",
    "libxxhash-dev",
]
PYTHON_NOTICES = {
    "nanobind": "nanobind-*.dist-info/licenses/LICENSE",
    "robin-map": "nanobind/ext/robin_map/include/tsl/robin_map.h",
    "numpy": "numpy-*.dist-info/**/LICENSE.txt",
    "arrow": "pyarrow-*.dist-info/**/LICENSE.txt",
    "arrow-notice": "pyarrow-*.dist-info/**/NOTICE.txt",
}


def debian_package_of(library: Path) -> str:
    # auditwheel adds a hash to each name, as in libfmt-1a2b3c4d.so.9.
    name = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    found = subprocess.run(
        ["dpkg-query", "--search", f"*/{name}"], capture_output=True, text=True, check=False
    )
    if found.returncode != 0:
        sys.exit(f"{name} is not from a Debian package, so its notice is not known")
    return found.stdout.partition(":")[0]


def add_notices(content: Path, folder: Path, site_packages: Path) -> None:
    """`content` is the unpacked wheel, and `site_packages` is that of its build."""
    folder.mkdir()
    for package in [*BUILT_IN_PACKAGES, *map(debian_package_of, content.glob("*.libs/*"))]:
        notice = Path(f"/usr/share/doc/{package}/copyright")
        if not notice.exists():
            sys.exit(f"{notice} is missing, and the wheel must carry it; reinstall {package}")
        shutil.copyfile(notice, folder / f"{package}.txt")
        # Debian's notices only point to the text of the common licences.
        for common in re.findall(
            r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text("utf-8")
        ):
            shutil.copyfile(common, folder / f"{Path(common).name}.txt")
    for name, pattern in PYTHON_NOTICES.items():
        source = min(site_packages.glob(pattern), key=lambda path: len(path.parts))
        text = source.read_bytes()
        # A header's notice is its first comment.
        notice_text = b"".join(text.partition(b"*/")[:2]) if source.suffix == ".h" else text
        (folder / f"{name}.txt").write_bytes(notice_text)
