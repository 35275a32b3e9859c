//! Columns at mean 0 and variance 1, whose powers neither overflow nor cancel.

use crate::table::Table;

/// A resample with less than this share of the data's variance is read again from its rows.
const LEAST_VARIANCE: f64 = 1e-3;

pub(super) struct Standardized {
    pub(super) data: Table,
    pub(super) centres: Vec<f64>,
    /// Standard deviations; zero for a constant column.
    pub(super) scales: Vec<f64>,
    inverse_scales: Vec<f64>,
}

impl Standardized {
    pub(super) fn new(data: Table) -> Self {
        let centres = data.means();
        let mut scales = vec![0.0; centres.len()];
        for row in data.values().chunks_exact(centres.len()) {
            for ((squares, value), centre) in scales.iter_mut().zip(row).zip(&centres) {
                *squares += (value - centre) * (value - centre);
            }
        }
        scales.iter_mut().for_each(|squares| *squares = (*squares / data.rows() as f64).sqrt());
        let inverse_scales = scales.iter().map(|&s| if s > 0.0 { 1.0 / s } else { 0.0 }).collect();
        Self { data, centres, scales, inverse_scales }
    }

    #[inline(always)]
    pub(super) fn score(&self, column: usize, value: f64) -> f64 {
        (value - self.centres[column]) * self.inverse_scales[column]
    }

    /// Whether a variance found from the mean score and the mean squared score is unreliable.
    #[inline(always)]
    pub(super) fn is_cancelled(&self, column: usize, mean: f64, mean_square: f64) -> bool {
        let variance = mean_square - mean * mean;
        variance < LEAST_VARIANCE * mean_square.max(LEAST_VARIANCE) && self.scales[column] > 0.0
    }
}
