//! A VAR's cross products in error-correction form, and its regression of reduced rank.

use std::ops::Range;

use nalgebra::DMatrix;

use crate::lane_matrix::LaneMatrix;
use crate::lanes::{LANES, Lanes};
use crate::simd::vectorized;

/// The columns are the outer fixed regressors, the lagged changes, the last levels, the inner
/// fixed regressors, and the changes.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub(crate) outer: usize,
    /// Fixed regressors that enter only through the cointegrating relations.
    pub(crate) inner: usize,
    pub(crate) variables: usize,
    /// Of the changes.
    pub(crate) lags: usize,
}

impl Form {
    /// The last levels and the inner regressors.
    pub(crate) fn levels(self) -> Range<usize> {
        let first = self.outer + self.lags * self.variables;
        first..first + self.variables + self.inner
    }

    pub(crate) fn changes(self) -> Range<usize> {
        self.levels().end..self.levels().end + self.variables
    }

    /// From products of the fixed regressors, the lagged levels and the levels.
    pub(crate) fn differenced(self, mut products: LaneMatrix) -> LaneMatrix {
        let (fixed, step, now) = (self.outer + self.inner, self.variables, self.changes());
        vectorized(
            #[inline(always)]
            || {
                for variable in 0..step {
                    products.subtract(now.start + variable, fixed + variable);
                }
                for column in (fixed + step..now.start).rev() {
                    products.subtract(column, column - step);
                }
            },
        );
        // The lagged changes have the opposite sign.
        let columns =
            [0..self.outer, fixed + step..now.start, fixed..fixed + step, self.outer..fixed, now];
        products.reordered(&columns.into_iter().flatten().collect::<Vec<_>>())
    }

    /// The row of these columns at `time`; lags before the path are zero.
    pub(crate) fn row(self, path: &[Lanes], fixed: &[f64], time: usize) -> Vec<Lanes> {
        let (now, step) = (time * self.variables, self.variables);
        let fall = |place: usize| path[place - step] - path[place];
        let falls = (1..=self.lags).flat_map(|lag| {
            (now..now + step)
                .map(move |i| if lag < time { fall(i - lag * step) } else { Lanes::default() })
        });
        let constants = |part: Range<usize>| fixed[part].iter().map(|&value| Lanes::splat(value));
        constants(0..self.outer)
            .chain(falls)
            .chain(path[now - step..now].iter().copied())
            .chain(constants(self.outer..fixed.len()))
            .chain((now..now + step).map(|i| path[i] - path[i - step]))
            .collect()
    }

    /// What the levels explain of the whitened changes, from the whole factor. Its squared
    /// singular values are Johansen's eigenvalues, each over one less itself.
    pub(crate) fn signal(self, factor: &LaneMatrix, lane: usize) -> Option<DMatrix<f64>> {
        let noise = factor.block(self.changes(), self.changes(), lane);
        let signal =
            noise.solve_lower_triangular(&factor.block(self.changes(), self.levels(), lane))?;
        signal.iter().all(|value| value.is_finite()).then_some(signal)
    }

    /// Turns the whole factor into one eliminated up to the changes, under the given `rank`.
    pub(crate) fn reduce(self, factor: &mut LaneMatrix, rank: usize) {
        let (levels, changes) = (self.levels(), self.changes());
        for lane in 0..LANES {
            let noise = factor.block(changes.clone(), changes.clone(), lane);
            let lost = match self.signal(factor, lane) {
                Some(signal) => {
                    let turn = signal.clone().svd(true, false).u.expect("it was asked for");
                    let weak = turn.columns(rank, self.variables - rank);
                    &noise * weak * weak.tr_mul(&signal)
                }
                None => DMatrix::repeat(changes.len(), levels.len(), f64::NAN),
            };
            let residual = &noise * noise.transpose() + &lost * lost.transpose();
            for (i, row) in changes.clone().enumerate() {
                levels
                    .clone()
                    .enumerate()
                    .for_each(|(j, c)| factor[(row, c)].0[lane] -= lost[(i, j)]);
                (0..=i).for_each(|j| factor[(row, changes.start + j)].0[lane] = residual[(i, j)]);
            }
        }
    }

    /// The coefficients of one `equation`, on the fixed regressors and then the lagged levels.
    pub(crate) fn in_levels(self, coefficients: &[Lanes], equation: usize) -> Vec<Lanes> {
        let (levels, step) = (self.levels(), self.variables);
        let parts =
            [0..self.outer, levels.start + step..levels.end, levels.start..levels.start + step];
        let columns = parts.into_iter().flatten().chain(self.outer..levels.start);
        let mut slopes: Vec<_> = columns.map(|column| coefficients[column]).collect();
        let first = self.outer + self.inner;
        for i in first..slopes.len() - step {
            slopes[i] = slopes[i] - slopes[i + step];
        }
        slopes[first + equation] = slopes[first + equation] + Lanes::splat(1.0);
        slopes
    }
}
