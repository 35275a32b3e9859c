"""Runs the tests with every dependency at the oldest version that pyproject.toml allows."""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
declared = project["dependencies"] + project["optional-dependencies"]["plot"]
oldest = [requirement.replace(">=", "==") for requirement in declared]
# Later versions of this test dependency need NumPy 2 without declaring it.
oldest.append("pyarrow<20")

with tempfile.TemporaryDirectory() as folder:
    python = f"{folder}/bin/python"
    for command in (
        [sys.executable, "-m", "venv", folder],
        [python, "-m", "pip", "install", "--quiet", "pip>=25.1"],
        [python, "-m", "pip", "install", "--quiet", "--editable", ".", "--group", "test", *oldest],
        [python, "-m", "pytest", "-q", *sys.argv[1:]],
    ):
        subprocess.run(command, cwd=ROOT, check=True)
