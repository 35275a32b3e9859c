//! Statistics that are smooth functions of the means of some features of a row.

use std::ops::Range;

use crate::simd::{add_scaled, dot, sum_about};

pub(crate) trait SumStatistic: Send + Sync {
    /// Features of one row.
    fn features(&self) -> usize;

    /// Numbers in the statistic.
    fn width(&self) -> usize;

    /// Writes the features of `rows`, row by row.
    fn write_features(&self, rows: Range<usize>, out: &mut [f64]);

    /// Adds `weight` times the features of `rows`. None if that is no faster than writing them.
    fn add_features(&self, _rows: Range<usize>, _weight: f64, _total: &mut [f64]) -> Option<()> {
        None
    }

    /// The statistic of `size` rows whose features have these `means`; NaN where undefined.
    fn value(&self, means: &[f64], size: f64, out: &mut [f64]);

    /// As `value`, for each row of `means`. None if it has no way that is faster than one by one.
    fn values_together(&self, _means: &[f64], _out: &mut [f64]) -> Option<()> {
        None
    }

    /// Whether these `means` have lost too many digits, so that the rows must be read again.
    fn is_cancelled(&self, _means: &[f64]) -> bool {
        false
    }

    /// A single number at the means `shared` plus each row of `rest`, without a call for each.
    /// It is NaN where digits have cancelled; returns whether none had.
    fn values_at(&self, shared: &[f64], rest: &[f64], size: f64, out: &mut [f64]) -> bool {
        match shared.len() {
            1 => values_with(self, &mut [0.0; 1], shared, rest, size, out),
            2 => values_with(self, &mut [0.0; 2], shared, rest, size, out),
            5 => values_with(self, &mut [0.0; 5], shared, rest, size, out),
            other => values_with(self, &mut vec![0.0; other], shared, rest, size, out),
        }
    }

    /// The derivative at `means`, in whatever form [`Self::influence`] needs.
    fn linearize(&self, means: &[f64], size: f64) -> Vec<f64>;

    /// Applies the derivative to each row of `deviations`: features less their means.
    fn influence(&self, derivative: &[f64], deviations: &[f64], out: &mut [f64]);
}

#[inline(always)]
fn values_with(
    statistic: &(impl SumStatistic + ?Sized),
    means: &mut [f64],
    shared: &[f64],
    rest: &[f64],
    size: f64,
    out: &mut [f64],
) -> bool {
    let mut is_sound = true;
    for (value, row) in out.iter_mut().zip(rest.chunks_exact(means.len())) {
        means.iter_mut().zip(shared).zip(row).for_each(|((mean, a), b)| *mean = a + b);
        if statistic.is_cancelled(means) {
            (*value, is_sound) = (f64::NAN, false);
        } else {
            statistic.value(means, size, std::slice::from_mut(value));
        }
    }
    is_sound
}

/// Feature values computed at a time; they stay in the cache.
const BATCH_VALUES: usize = 2048;

impl dyn SumStatistic + '_ {
    /// Passes the features of `rows` to `visit`, with the rows that they belong to.
    pub(super) fn for_each_batch(
        &self,
        rows: Range<usize>,
        mut visit: impl FnMut(Range<usize>, &mut [f64]),
    ) {
        let batch = (BATCH_VALUES / self.features()).clamp(1, rows.len().max(1));
        let mut buffer = vec![0.0; batch * self.features()];
        for start in rows.clone().step_by(batch) {
            let part = start..rows.end.min(start + batch);
            let features = &mut buffer[..part.len() * self.features()];
            self.write_features(part.clone(), features);
            visit(part, features);
        }
    }

    /// Adds `weight` times the features of `rows` to `total`.
    pub(crate) fn add_rows(&self, rows: Range<usize>, weight: f64, total: &mut [f64]) {
        if self.add_features(rows.clone(), weight, total).is_some() {
            return;
        }
        self.for_each_batch(rows, |_, features| match total {
            [only] => *only += weight * sum_about(features, 0.0),
            _ => features.chunks_exact(total.len()).for_each(|row| add_scaled(total, weight, row)),
        });
    }

    /// The means of the features, and the total weight.
    fn feature_means(&self, rows: usize, weights: Option<&[f64]>) -> (Vec<f64>, f64) {
        let mut sums = vec![0.0; self.features()];
        match weights {
            None => self.add_rows(0..rows, 1.0, &mut sums),
            Some(weights) => self.for_each_batch(0..rows, |part, features| match &mut sums[..] {
                [only] => *only += dot(features, &weights[part]),
                sums => {
                    for (row, &weight) in features.chunks_exact(sums.len()).zip(&weights[part]) {
                        add_scaled(sums, weight, row);
                    }
                }
            }),
        }
        let size = weights.map_or(rows as f64, |weights| sum_about(weights, 0.0));
        sums.iter_mut().for_each(|sum| *sum /= size);
        (sums, size)
    }

    pub(super) fn at_weights(&self, rows: usize, weights: Option<&[f64]>, out: &mut [f64]) {
        let (means, size) = self.feature_means(rows, weights);
        self.value(&means, size, out);
    }

    pub(super) fn row_influence(&self, rows: usize, out: &mut [f64]) {
        let (means, size) = self.feature_means(rows, None);
        let derivative = self.linearize(&means, size);
        let repeated = means.repeat((BATCH_VALUES / means.len()).max(1));
        let width = self.width();
        self.for_each_batch(0..rows, |part, features| {
            add_scaled(features, -1.0, &repeated);
            self.influence(&derivative, features, &mut out[part.start * width..part.end * width]);
        });
    }
}
