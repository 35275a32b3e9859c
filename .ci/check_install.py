"""Installs tsboot in new environments outside the checkout, and runs the README's example."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

SHIPS_ITS_TYPES = """
import pathlib, sys, tsboot
folder = pathlib.Path(tsboot.__file__).parent
assert folder.resolve().is_relative_to(pathlib.Path(sys.prefix).resolve()), folder
assert (folder / "py.typed").exists() and (folder / "_kernels.pyi").exists()
"""


def requirement(source: str) -> str:
    if source == "git":
        return f"git+{ROOT.as_uri()}"
    (built,) = (ROOT / "dist").glob({"wheel": "*-abi3-*.whl", "sdist": "*.tar.gz"}[source])
    return str(built)


def check(source: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder, "env", "Scripts" if sys.platform == "win32" else "bin", "python")
        shutil.copy(ROOT / "README.md", folder)
        for command in (
            [sys.executable, "-m", "venv", "env"],
            [python, "-m", "pip", "install", "--quiet", requirement(source)],
            [python, "-c", SHIPS_ITS_TYPES],
            [python, "-X", "utf8", "-m", "doctest", "-o", "NORMALIZE_WHITESPACE", "README.md"],
        ):
            subprocess.run(command, cwd=folder, check=True)
    print(f"{source}: installed, and the README's example gives its output")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        check(name)
