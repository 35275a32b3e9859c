"""Markdown tables, and their place in the docs."""

import os
import platform
import re
from collections.abc import Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(page: str, name: str, text: str, write: bool) -> None:
    """Prints a result, and with `write` puts it between its two markers in a page of the docs."""
    print(f"\n{text}\n", flush=True)
    if not write:
        return
    path = DOCS / page
    markers = re.compile(f"(<!-- {name} -->).*?(<!-- /{name} -->)", re.DOTALL)
    updated, count = markers.subn(lambda m: f"{m[1]}\n{text}\n{m[2]}", path.read_text())
    if count != 1:
        raise LookupError(f"{page} must have one pair of markers for {name}")
    path.write_text(updated)


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def machine() -> str:
    cpu = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    return f"{found[1] if found else platform.machine()}, {os.cpu_count()} cores"
