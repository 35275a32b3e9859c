//! Least squares from sums of cross products.

use std::ops::Range;

use nalgebra::{Cholesky, DMatrix, Dyn};

use super::SumStatistic;
use crate::error::{Result, require};
use crate::lane_matrix::LaneMatrix;
use crate::lanes::{LANES, Lanes, write_rows};
use crate::linear::{LEAST_PIVOT, factor};
use crate::simd::{add_scaled, vectorized};
use crate::table::Table;

/// Features are the lower triangle of the regressors' products, row by row, and then the
/// regressors times each residual. Regressors have mean square 1.
pub(super) struct LeastSquares {
    data: Table,
    basis: DMatrix<f64>,
    estimate: Table,
}

impl LeastSquares {
    pub(super) fn new(basis: &Table, estimate: &Table, data: Table) -> Result<Self> {
        let (regressors, responses) = (estimate.rows(), estimate.columns());
        let fits = (basis.rows(), basis.columns()) == (regressors, regressors)
            && data.columns() == regressors + responses;
        require(fits && regressors * responses > 0, "the basis must match the regressors")?;
        Ok(Self { data, basis: basis.to_matrix(), estimate: estimate.clone() })
    }

    fn regressors(&self) -> usize {
        self.estimate.rows()
    }

    fn triangle(&self) -> usize {
        self.regressors() * (self.regressors() + 1) / 2
    }

    /// The factored cross products, and the coefficients on the orthonormal regressors.
    fn solve(&self, means: &[f64]) -> Option<(Cholesky<f64, Dyn>, DMatrix<f64>)> {
        let count = self.regressors();
        let lower = |i: usize, j: usize| if j <= i { means[i * (i + 1) / 2 + j] } else { 0.0 };
        let factor = factor(DMatrix::from_fn(count, count, lower), 1.0)?;
        let moments = &means[self.triangle()..];
        let mut coefficients = DMatrix::from_column_slice(count, self.estimate.columns(), moments);
        factor.solve_mut(&mut coefficients);
        Some((factor, coefficients))
    }
}

impl SumStatistic for LeastSquares {
    fn features(&self) -> usize {
        self.triangle() + self.width()
    }

    fn width(&self) -> usize {
        self.estimate.values().len()
    }

    fn write_features(&self, rows: Range<usize>, out: &mut [f64]) {
        let mut unwritten = out;
        for row in self.data.span(rows).chunks_exact(self.data.columns()) {
            for (i, value) in row.iter().enumerate() {
                let (products, rest) = unwritten.split_at_mut(self.regressors().min(i + 1));
                products.iter_mut().zip(row).for_each(|(product, other)| *product = value * other);
                unwritten = rest;
            }
        }
    }

    fn add_features(&self, rows: Range<usize>, weight: f64, total: &mut [f64]) -> Option<()> {
        let (count, values) = (self.regressors(), self.data.span(rows));
        (count >= LANES).then(|| {
            vectorized(
                #[inline(always)]
                || {
                    for row in values.chunks_exact(self.data.columns()) {
                        let mut rest = &mut *total;
                        for (i, value) in row.iter().enumerate() {
                            let sums = rest.split_off_mut(..count.min(i + 1));
                            add_scaled(sums.unwrap_or_default(), weight * value, row);
                        }
                    }
                },
            )
        })
    }

    fn value(&self, means: &[f64], _size: f64, out: &mut [f64]) {
        let Some((_, coefficients)) = self.solve(means) else { return out.fill(f64::NAN) };
        let shift = &self.basis * coefficients;
        let responses = self.estimate.columns();
        for (i, (value, estimate)) in out.iter_mut().zip(self.estimate.values()).enumerate() {
            *value = estimate + shift[(i / responses, i % responses)];
        }
    }

    fn values_together(&self, means: &[f64], out: &mut [f64]) -> Option<()> {
        let (count, responses, features) =
            (self.regressors(), self.estimate.columns(), self.features());
        let mut shifts = vec![Lanes::default(); self.width()];
        let places: Vec<_> = (0..count + responses)
            .flat_map(|i| (0..count.min(i + 1)).map(move |j| (i, j)))
            .collect();
        for (means, rows) in
            means.chunks(LANES * features).zip(out.chunks_mut(LANES * self.width()))
        {
            let mut products = LaneMatrix::zeros(count + responses);
            for (lane, row) in means.chunks(features).enumerate() {
                places.iter().zip(row).for_each(|(&place, &mean)| products[place].0[lane] = mean);
            }
            products.eliminate(count);
            // Regressors have mean square 1, so one that a resample lacks has only rounding left.
            let least = Lanes::splat(LEAST_PIVOT.sqrt());
            (0..count).for_each(|i| {
                products[(i, i)] =
                    least.below(products[(i, i)], products[(i, i)], Lanes::splat(f64::NAN))
            });
            for response in 0..responses {
                let slopes = products.coefficients(count + response, count);
                for i in 0..count {
                    let terms = slopes
                        .iter()
                        .enumerate()
                        .map(|(j, &slope)| Lanes::splat(self.basis[(i, j)]) * slope);
                    shifts[i * responses + response] =
                        terms.fold(Lanes::splat(self.estimate.row(i)[response]), |a, b| a + b);
                }
            }
            write_rows(&shifts, rows);
        }
        Some(())
    }

    /// The map from scores to coefficients, and then the coefficients, both column by column.
    fn linearize(&self, means: &[f64], _size: f64) -> Vec<f64> {
        match self.solve(means) {
            Some((factor, coefficients)) => {
                [(&self.basis * factor.inverse()).as_slice(), coefficients.as_slice()].concat()
            }
            None => vec![f64::NAN; self.basis.len() + self.width()],
        }
    }

    fn influence(&self, derivative: &[f64], deviations: &[f64], out: &mut [f64]) {
        let (count, responses) = (self.regressors(), self.estimate.columns());
        let (map, coefficients) = derivative.split_at(count * count);
        let (mut scores, mut mapped) = (vec![0.0; count], vec![0.0; count]);
        let rows = out.chunks_exact_mut(self.width()).zip(deviations.chunks_exact(self.features()));
        for (values, row) in rows {
            let (products, moments) = row.split_at(self.triangle());
            for (response, slopes) in coefficients.chunks_exact(count).enumerate() {
                scores.copy_from_slice(&moments[response * count..][..count]);
                for i in 0..count {
                    let line = &products[i * (i + 1) / 2..][..=i];
                    scores[i] -= line.iter().zip(slopes).map(|(a, b)| a * b).sum::<f64>();
                    add_scaled(&mut scores[..i], -slopes[i], line);
                }
                mapped.fill(0.0);
                for (&score, column) in scores.iter().zip(map.chunks_exact(count)) {
                    add_scaled(&mut mapped, score, column);
                }
                (0..count).for_each(|i| values[i * responses + response] = mapped[i]);
            }
        }
    }
}
