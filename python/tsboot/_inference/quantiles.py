"""The default interval of a quantile."""

from .._base.arrays import Floats
from .calibrated import Calibrated, ClosedForm


class Woodruff(ClosedForm, Calibrated):
    def bound(self, side: int, share: float) -> Floats:
        assert self._evidence.variance.sorted_data is not None
        return self._evidence.variance.sorted_data.method.bound(side, share)

    def share_beyond(self, side: int, null: Floats) -> Floats:
        assert self._evidence.variance.sorted_data is not None
        return self._evidence.variance.sorted_data.method.share_beyond(side, null)

    def bound_error(self, side: int, share: float) -> Floats:
        return 0 * self._anchor
