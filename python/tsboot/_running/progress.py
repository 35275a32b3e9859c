"""A progress bar that appears only once work has proved long."""

from __future__ import annotations

import sys
import time
from typing import Any, Self

_PATIENCE_SECONDS = 2.0


class Progress:
    def __init__(self, total: int, wanted: bool | None) -> None:
        self._total, self._wanted = total, wanted
        self._done, self._began = 0, time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        self.advance(0)
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, count: int) -> None:
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif self._wanted or (self._wanted is None and self._is_due()):
            from tqdm.auto import tqdm

            self._bar = tqdm(
                total=self._total, initial=self._done, desc="tsboot", leave=bool(self._wanted)
            )

    def _is_due(self) -> bool:
        if self._done == self._total or time.monotonic() - self._began < _PATIENCE_SECONDS:
            return False
        return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
