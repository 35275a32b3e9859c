"""Matching the labels of one pandas index to another's. Every alignment goes through here."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arrays import Integers
from .dates import index_dates


def comparable(own: Any, wanted: Any) -> tuple[Any, Any, bool]:
    """Both in one form, and whether they are dates. A period stands for all the days in it."""
    dates = [index_dates(each) if each.nlevels == 1 else None for each in (own, wanted)]
    if dates[0] is None or dates[1] is None:
        return own, wanted, False
    if dates[0].model_dates is not None or dates[1].model_dates is not None:
        return own, wanted, False
    labels = [dates[0].labels, dates[1].labels]
    instants = dates[0].instants(), dates[1].instants()
    periods = [each.freq for each in labels if hasattr(each, "start_time")]
    if len(periods) == 1 and all(each.dtype.kind == "M" for each in instants):
        return instants[0].to_period(periods[0]), instants[1].to_period(periods[0]), True
    if labels[0].dtype == labels[1].dtype or all(getattr(each, "tz", None) for each in labels):
        return labels[0], labels[1], True
    return *instants, all(each.dtype.kind == "M" for each in instants)


def places_of_labels(own: Any, wanted: Any) -> Integers | None:
    """Where each wanted label lies among the `own`, or -1; None if those repeat or cannot match."""
    if own is None or wanted is None or own.nlevels != wanted.nlevels:
        return None
    own, wanted, _ = comparable(own, wanted)
    return np.asarray(own.get_indexer(wanted)) if own.is_unique else None


def by_label(own: Any, wanted: Any) -> Integers | None:
    """The same, unless some wanted label is absent."""
    places = places_of_labels(own, wanted)
    return places if places is not None and (places >= 0).all() else None
