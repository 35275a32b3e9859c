"""The length that minimizes a scheme's mean squared error."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    """length = constant * (n * (G / s²)²) ** (1 / (2 * order + 1)).

    s² sums the autocovariances, and G sums them times |lag| ** order. The scheme's variance
    estimate has a bias that falls as length ** -order.
    """

    order: int
    constant: float

    @property
    def exponent(self) -> float:
        return 1 / (2 * self.order + 1)

    def length(self, rows: int, moment: float, long_run: float) -> float:
        if long_run == 0:
            return math.inf
        return float(self.constant * (rows * (moment / long_run) ** 2) ** self.exponent)


OVERLAPPING = Rule(1, 1.5 ** (1 / 3))
DISJOINT = Rule(1, 1.0)
TRAPEZOID = Rule(2, 2.55133)


def longest_length(rows: int) -> int:
    return math.ceil(min(3 * math.sqrt(rows), rows / 3))
