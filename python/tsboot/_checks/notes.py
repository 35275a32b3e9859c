"""The warnings of one result: each is kept, and raised once."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from .._base.warning_kinds import BootstrapWarning

Findings = Iterable[BootstrapWarning | None]
"""What some checks returned."""


class Notes:
    def __init__(self, *findings: Findings) -> None:
        self.found: list[BootstrapWarning] = []
        self._raised: set[str] = set()
        for each in findings:
            self.report(each)

    def keep(self, findings: Findings) -> list[BootstrapWarning]:
        """Lists them without raising any."""
        kept = [finding for finding in findings if finding is not None]
        for finding in kept:
            if all(str(finding) != str(known) for known in self.found):
                self.found.append(finding)
        return kept

    def report(self, findings: Findings) -> None:
        for finding in self.keep(findings):
            if str(finding) not in self._raised:
                self._raised.add(str(finding))
                warnings.warn(str(finding), type(finding), stacklevel=_user_level())


def _user_level() -> int:
    """The caller's `stacklevel` for the user's own line."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("tsboot.", "functools")):
        frame, level = frame.f_back, level + 1
    return level
