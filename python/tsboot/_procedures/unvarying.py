"""Any figure of a constant series, which leaves a model no shocks to draw."""

import numpy as np

from .._base.arrays import Floats
from .._base.memory import require_room
from .procedure import Intervals, Procedure


class Unvarying(Procedure):
    @property
    def intervals(self) -> Intervals:
        return Intervals("percentile")

    def _replicates(self) -> Floats:
        count = self.run.draws.count
        require_room(count * self.layout.size, f"{count:,} replicates", "lower n_resamples")
        return np.tile(self.estimate, (count, 1))
