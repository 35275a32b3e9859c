//! The IVX statistics of a predictive regression (Kostakis, Magdalinos and Stamatogiannis 2015).

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{LaneMatrix, dot, remove};
use crate::lanes::{Lanes, weighted_sum};
use crate::simd::vectorized;
use crate::table::Table;

/// A row of a path is an outcome and then the predictors of the next one. A replicate is the joint
/// Wald statistic, each predictor's t ratio, and each one's slope.
pub struct Prediction {
    /// An orthonormal regressor in each row.
    fixed: Table,
    predictors: usize,
    /// Of the instruments.
    root: f64,
    /// How many outcomes the regression sums. A path has one less than that in extra rows.
    horizon: usize,
}

impl Prediction {
    pub fn on(paths: SharedKernel, fixed: Table, root: f64, horizon: usize) -> Result<Mapped> {
        let variables = paths.width() / (fixed.columns() + horizon).max(1);
        let fits = horizon > 0
            && variables > 1
            && paths.width() == variables * (fixed.columns() + horizon);
        require(fits, "a path needs the rows of the regression and of its horizon")?;
        Ok(Mapped::new(paths, Self { fixed, predictors: variables - 1, root, horizon }))
    }

    /// The instruments' products with the predictors and the outcome, and their scores' own.
    #[inline(always)]
    fn moments(&self, path: &[Lanes]) -> (Vec<Lanes>, LaneMatrix) {
        let (count, rows) = (self.predictors, self.fixed.columns());
        let column =
            |j: usize| path[j + 1..].iter().step_by(count + 1).take(rows).copied().collect();
        // One place after the last predictor lies the next row's outcome.
        let mut columns: Vec<Vec<Lanes>> = (0..=count).map(column).collect();
        let steps: Vec<_> = path[count + 1..].iter().step_by(count + 1).copied().collect();
        if self.horizon > 1 {
            columns[count] = moving_sums(&steps, self.horizon)[self.horizon - 1..][..rows].to_vec();
        }
        for values in &mut columns {
            for j in 0..self.fixed.rows() {
                let amount = weighted_sum(self.fixed.row(j), values);
                remove(values, amount, self.fixed.row(j));
            }
        }
        let mut products = LaneMatrix::symmetric(
            count + 1,
            #[inline(always)]
            |i, j| dot(&columns[i], &columns[j]),
        );
        products.eliminate(count);
        let (mut residuals, mut moments) = (columns[count].clone(), Vec::new());
        let mut instruments = vec![vec![Lanes::default(); rows]; count];
        for (j, slope) in products.coefficients(count, count).into_iter().enumerate() {
            let (values, own) = (&columns[j], &mut instruments[j]);
            for t in 0..rows {
                residuals[t] = residuals[t] - slope * values[t];
                if t > 0 {
                    own[t] = Lanes::splat(self.root) * own[t - 1] + (values[t] - values[t - 1]);
                }
            }
            for other in &columns {
                moments.push(dot(own, other));
            }
        }
        if self.horizon > 1 {
            // Each step meets the sum of the instruments before it (Hodrick 1992).
            let total = steps.iter().fold(Lanes::default(), |sum, &step| sum + step);
            let mean = total / Lanes::splat(steps.len() as f64);
            residuals = steps.iter().map(|&step| step - mean).collect();
            instruments.iter_mut().for_each(|own| *own = moving_sums(own, self.horizon));
        }
        for own in &mut instruments {
            own.iter_mut()
                .zip(&residuals)
                .for_each(|(value, &residual)| *value = *value * residual);
        }
        let noise = LaneMatrix::symmetric(
            count,
            #[inline(always)]
            |i, j| dot(&instruments[i], &instruments[j]),
        );
        (moments, noise)
    }

    fn statistics(&self, moments: &[Lanes], noise: &LaneMatrix, lane: usize) -> Option<Vec<f64>> {
        let count = self.predictors;
        let moment = |i: usize, j: usize| moments[i * (count + 1) + j].0[lane];
        let inverse = DMatrix::from_fn(count, count, moment).try_inverse()?;
        let scores = DVector::from_fn(count, |i, _| moment(i, count));
        let noise = DMatrix::from_fn(count, count, |i, j| noise[(i, j)].0[lane]);
        let (slopes, variances) = (&inverse * &scores, &inverse * &noise * inverse.transpose());
        let wald = scores.dot(&noise.cholesky()?.solve(&scores));
        let ratios = (0..count).map(|i| slopes[i] / variances[(i, i)].sqrt());
        Some([wald].into_iter().chain(ratios).chain(slopes.iter().copied()).collect())
    }
}

/// Of every window of this length that meets the values.
#[inline(always)]
fn moving_sums(values: &[Lanes], length: usize) -> Vec<Lanes> {
    let (mut sums, mut total) = (Vec::with_capacity(values.len() + length), Lanes::default());
    for end in 0..values.len() + length - 1 {
        let leaving = end.checked_sub(length).map_or(Lanes::default(), |start| values[start]);
        total = total + values.get(end).copied().unwrap_or_default() - leaving;
        sums.push(total);
    }
    sums
}

impl LaneMap for Prediction {
    fn width(&self) -> usize {
        1 + 2 * self.predictors
    }

    fn cost(&self) -> usize {
        self.fixed.columns() * (self.predictors + 1).pow(2) + 1000
    }

    fn apply(&self, replicates: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let (moments, noise) = vectorized(
            #[inline(always)]
            || self.moments(path),
        );
        out.fill(Lanes::splat(f64::NAN));
        for lane in 0..replicates.count() {
            let values = self.statistics(&moments, &noise, lane).unwrap_or_default();
            out.iter_mut().zip(values).for_each(|(lanes, value)| lanes.0[lane] = value);
        }
    }
}
