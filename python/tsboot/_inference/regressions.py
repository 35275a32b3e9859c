"""What a regression adds to the error of a mean: leverage, rare scores and fixed regressors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from .._base.arrays import Floats
from .._base.caching import cached_property
from .._estimators.estimator import Influence, Line
from .._estimators.leverage import absorbed_share
from .._estimators.regression import Regression
from .._procedures.procedure import Procedure
from .fixed_design import ErrorSpectrum, FixedDesign
from .long_run import Size

# A regression's contrasts share the spectrum of its residuals.
_SPECTRA: WeakKeyDictionary[Regression, dict[bool, ErrorSpectrum]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Errors:
    procedure: Procedure
    influence: Influence
    of_mean: Callable[[Floats, int], Size]
    fractional: bool

    @property
    def holds_design(self) -> bool:
        return (regression := self.procedure.regression) is not None and regression.has_fixed_part

    def size(self) -> Size:
        influence, regression = self.influence, self.procedure.regression
        if influence.line is not None and influence.line.is_fixed:
            return self._of_slopes(influence.line)
        if regression is not None and regression.has_fixed_part:
            size = self._of_fixed_design(regression)
        else:
            size = self.of_scores()
        if regression is None:
            return size
        # A quantile regression's density is itself an estimate.
        return replace(size, dof=1 / (1 / size.dof + 2 / regression.curvature_rows))

    def of_scores(self) -> Size:
        return self._robust(self.influence.values, self.procedure.absorbed_share(), None)

    def covariance(self) -> Floats | None:
        influence, regression = self.influence, self.procedure.regression
        if regression is None or not regression.has_fixed_part:
            return self._by_persistence(influence.values)
        modelled = self._spectrum(regression).covariance(self._directions @ regression.split[0])
        if (rest := self._rest) is None:
            return modelled
        robust = self._by_persistence(rest)
        return np.asarray(modelled + (rest.T @ rest / len(rest) ** 2 if robust is None else robust))

    def describe(self) -> str:
        words, line = "", self.influence.line
        if self.holds_design or (line is not None and line.is_fixed):
            words += (
                " Trends, steps and dummies are held fixed: their weights are set against the "
                "averaged spectrum of the residuals, which is tsboot's own step."
            )
        if (estimator := self.procedure.root.estimator) is not None and estimator.panel is not None:
            words += " Scores are summed by date (Driscoll and Kraay 1998)."
        if np.any(self.procedure.absorbed_share()) and not (
            self.holds_design and self._rest is None
        ):
            words += " The variance is corrected for leverage (Bell and McCaffrey 2002)"
            words += (
                ", and raised toward that of homoskedastic errors where it is smaller (Angrist and "
                "Pischke 2009)"
            ) * (self.procedure.regression is not None or line is not None) + "."
        return words

    def _of_slopes(self, line: Line) -> Size:
        """The columns share their design, and each has its own errors."""
        (rows, columns), scale = line.errors.shape, line.weights.std()
        design = FixedDesign(np.c_[np.ones(rows), line.weights / scale], np.eye(2), 1)
        step, execute = max(1, 2**16 // rows), self.procedure.run.runner.quietly
        parts = [
            ErrorSpectrum(
                design, line.errors[:, start : start + step], self.fractional, execute
            ).size(np.array([[0, scale]]))
            for start in range(0, columns, step)
        ]
        return Size(*np.hstack([list(vars(part).values()) for part in parts]))

    def _of_fixed_design(self, regression: Regression) -> Size:
        """The weights' part among the fixed regressors is modelled, and the rest stays robust."""
        fixed, random = regression.split
        modelled = self._spectrum(regression).size(self._directions @ fixed)
        if self._rest is None:
            return modelled
        among_random = self._directions @ random @ random.T
        lost = absorbed_share(regression.orthonormal, among_random[:, None])
        robust = self._robust(self._rest, lost, among_random)
        errors = np.hypot(modelled.errors, robust.errors)
        share = np.divide(modelled.errors, errors, out=np.ones(len(errors)), where=errors > 0) ** 2
        # Both parts rest on the same residuals, so their uncertainties do not average out.
        dof = 1 / (share / modelled.dof + (1 - share) / robust.dof)
        weights = np.array([modelled.long_memory, robust.long_memory])
        return Size(errors, dof, np.where(share > 0.5, *weights))

    def _robust(self, values: Floats, absorbed: Floats | float, directions: Floats | None) -> Size:
        """From the scores' own long-run variance, with the share that the fit has `absorbed`.

        Scores made of a few events or spells mostly understate their variance. So it is raised to
        that under equal errors (Angrist and Pischke 2009), by at most twice its own error.
        """
        size, factors = self.of_mean(values, self.influence.group), 1 / (1 - np.asarray(absorbed))
        if (equal := self._under_equal_errors(len(values), directions)) is not None:
            most = np.exp(2 * np.sqrt(2 / size.dof))
            factors = factors * homoskedastic_ratios(values, equal).clip(1, most)
        return replace(size, errors=size.errors * np.sqrt(factors))

    def _under_equal_errors(self, count: int, directions: Floats | None) -> Floats | None:
        """The variance that `count` scores would have. One may stand for a run of rows."""
        if (line := self.influence.line) is not None:
            return np.asarray(np.mean(line.weights**2) * np.mean(line.errors**2, axis=0))
        if (regression := self.procedure.regression) is None:
            return None
        squares = np.square(self._directions if directions is None else directions).sum(axis=1)
        residuals = regression.residuals
        return np.asarray(squares * np.mean(residuals**2) * (count / len(residuals)))

    def _spectrum(self, regression: Regression) -> ErrorSpectrum:
        known = _SPECTRA.setdefault(regression, {})
        if self.fractional not in known:
            design = FixedDesign(regression.orthonormal, regression.split[0], regression.slow_terms)
            options = (self.fractional, self.procedure.run.runner.quietly)
            known[self.fractional] = ErrorSpectrum(design, regression.residuals[:, None], *options)
        return known[self.fractional]

    @cached_property
    def _directions(self) -> Floats:
        """Each component's weights, as a combination of the orthonormal regressors."""
        assert self.procedure.regression is not None
        return np.asarray(self.procedure.root_gradient @ self.procedure.regression.gain)

    @cached_property
    def _rest(self) -> Floats | None:
        """The influence series less its part among the fixed regressors, unless that is all."""
        regression, values = self.procedure.regression, self.influence.values
        assert regression is not None
        fixed = regression.split[0]
        weights = regression.orthonormal @ (fixed @ (self._directions @ fixed).T)
        rest = values - weights * regression.residuals[:, None]
        rest -= rest.mean(axis=0)
        return rest if np.any(rest.std(axis=0) > 1e-4 * values.std(axis=0)) else None

    def _by_persistence(self, values: Floats) -> Floats | None:
        """From the combinations that are uncorrelated both row by row and block by block.

        Each has a persistence of its own, which the replicates' correlations would miss.
        """
        (rows, count), sizes, group = values.shape, values.std(axis=0), self.influence.group
        length = max(round(rows ** (1 / 3)), 2 * group)
        if not 1 < count < rows or not sizes.all():
            return None
        left, singular, right = np.linalg.svd(values / sizes, full_matrices=False)
        if (kept := singular > 1e-8 * singular[0]).sum() >= rows / length:
            return None
        running = np.cumsum(left[:, kept], axis=0)
        sums = running[length:] - running[:-length]
        turn = np.linalg.eigh(sums.T @ sums)[1]
        errors = self.of_mean(left[:, kept] @ turn, group).errors
        loadings = (sizes[:, None] * right.T * singular)[:, kept] @ turn * errors
        return np.asarray(loadings @ loadings.T)


def homoskedastic_ratios(values: Floats, equal: Floats) -> Floats:
    """The variance that scores would have under equal errors, over their own."""
    own = values.var(axis=0)
    return np.asarray(np.divide(equal, own, out=np.ones(len(own)), where=own > 0))
