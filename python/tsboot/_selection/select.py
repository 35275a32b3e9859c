"""One length for all the columns of an influence series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Flags, Floats
from .._base.memory import require_room
from .._input.timeline import Timeline
from .plug_in import ar_plug_in, politis_white
from .rule import Rule, longest_length
from .subsampling import hall_horowitz_jing, nonparametric_plug_in

MOST_COLUMNS = 64
DEFAULT_SELECTOR = "politis-white"
SELECTORS: dict[str, Callable[[Floats, Rule], float]] = {
    DEFAULT_SELECTOR: politis_white,
    "ar-plugin": ar_plug_in,
    "hhj": hall_horowitz_jing,
    "nppi": nonparametric_plug_in,
}
_WORDS = {
    DEFAULT_SELECTOR: "the rule of Politis and White (2004; Patton, Politis and White 2009)",
    "ar-plugin": "an autoregressive plug-in rule",
    "hhj": "the rule of Hall, Horowitz and Jing (1995)",
    "nppi": "the rule of Lahiri, Furukawa and Lee (2007)",
}


@dataclass(frozen=True)
class Selection:
    selector: str
    length: float
    """Not rounded, and in the timeline's units; or a model's order."""
    cap: float | None = None
    """The longest length allowed, if some column asked for more."""

    @property
    def words(self) -> str:
        return " and ".join(_WORDS.get(name, name.upper()) for name in self.selector.split(" and "))


def some_columns(values: Floats) -> Floats:
    """Enough, evenly spread, to stand for them all."""
    return values[:, :: -(-values.shape[1] // MOST_COLUMNS)]


def among_some(flags: Flags, count: int) -> Flags:
    """Flags of `some_columns`, as those of all the columns."""
    whole = np.zeros((1, count), dtype=bool)
    some_columns(whole)[:] = flags
    return np.asarray(whole[0])


def select_length(
    values: Floats, timeline: Timeline, rule: Rule, selector: str, group: int = 1
) -> Selection:
    """`group` rows share one value."""
    require_room(
        len(values) * (1 if selector == DEFAULT_SELECTOR else 8),
        "Selecting a length",
        "give the scheme a length",
    )
    values = some_columns(values)
    if timeline.times is not None:
        values = values - values.mean(axis=0)
    grid, cell = timeline.on_grid(values, group)
    cap = longest_length(len(grid))
    lengths = np.clip([SELECTORS[selector](c, rule) for c in _standardized(grid)] or [1], 1, cap)
    # This power mean minimizes the sum of the columns' relative mean squared errors.
    combined = float(np.mean(lengths ** (1 / rule.exponent)) ** rule.exponent)
    limit = longest_length(timeline.rows) * timeline.step if group > 1 else cap * cell
    reached = cap * cell if lengths.max() >= cap > 1 else None
    return Selection(selector, min(combined * cell, limit), reached)


def _standardized(values: Floats) -> Iterator[Floats]:
    """Each column that varies."""
    for column in values.T:
        if (low := column.min()) < (high := column.max()):
            level = column.mean()
            centred = column - level
            centred /= max(high - level, level - low)
            yield centred
