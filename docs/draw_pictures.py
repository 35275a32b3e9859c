"""Runs each page's examples, and saves the figure that they leave as the picture that follows."""

import doctest
import re
import warnings
from pathlib import Path

import matplotlib.pyplot as plt


def draw(page: Path) -> None:
    *parts, _ = re.split(r"!\[[^]]*]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    names: dict[str, object] = {}
    for text, picture in zip(parts[::2], parts[1::2], strict=True):
        for example in doctest.DocTestParser().get_examples(text):
            exec(example.source, names)
        if plt.get_fignums():
            plt.savefig(page.parent / picture, dpi=90, bbox_inches="tight")
            plt.close("all")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for page in sorted(Path(__file__).parent.rglob("*.md")):
        draw(page)
