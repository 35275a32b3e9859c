//! Local projections with White's variances, by least squares or with an instrument.

use std::ops::Range;

use super::proxy::Proxy;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{LaneMatrix, add_products, dot};
use crate::lanes::Lanes;
use crate::simd::vectorized;
use crate::table::Table;

/// Rows whose controls, being lags of a few series, stay in the first cache.
const ROWS_AT_ONCE: usize = 48;

pub struct ProjectionModel {
    /// A regressor in each row, over the rows after the first `lags`.
    pub fixed: Table,
    pub lags: usize,
    /// Without an instrument, the present values of the variables before it are controls too.
    pub shock: usize,
    pub horizons: usize,
    pub cumulative: bool,
    /// Whether the regressor is the shock's variable summed over the horizons.
    pub multiplier: bool,
    /// 1 for each row that the regressions use, and otherwise 0.
    pub counted: Vec<f64>,
    pub instrument: Option<SharedKernel>,
}

/// A replicate has four tables over horizons and variables. The first holds the slopes, each a ratio
/// N / D. The others hold, over D², the variance of N less the slope times D, its covariance with
/// D, and D's variance.
pub struct Projections {
    model: ProjectionModel,
    variables: usize,
    fixed: Vec<Vec<Lanes>>,
}

impl Projections {
    pub fn on(paths: SharedKernel, model: ProjectionModel) -> Result<Mapped> {
        let rows = model.fixed.columns();
        let variables = paths.width() / (rows + model.lags).max(1);
        let fits = paths.width() == variables * (rows + model.lags)
            && model.shock < variables
            && (1..=rows).contains(&model.horizons)
            && model.counted.len() == rows
            && model.instrument.iter().all(|instrument| instrument.width() == 2 * rows);
        require(fits, "the paths must match the regressors and the horizons")?;
        let splat =
            |i: usize| model.fixed.row(i).iter().map(|&value| Lanes::splat(value)).collect();
        let fixed = (0..model.fixed.rows()).map(splat).collect();
        Ok(Mapped::new(paths, Self { model, variables, fixed }))
    }

    #[inline(always)]
    fn project(&self, series: &[Vec<Lanes>], proxy: Option<Proxy>, out: &mut [Lanes]) {
        let ProjectionModel { lags, shock, horizons, cumulative, multiplier, .. } = self.model;
        let rows = self.model.fixed.columns();
        let at = |variable: usize, lag: usize| &series[variable][lags - lag..][..rows];
        let present = (0..if proxy.is_some() { 0 } else { shock }).map(|variable| at(variable, 0));
        let past =
            (1..=lags).flat_map(|lag| (0..self.variables).map(move |variable| at(variable, lag)));
        let controls: Vec<_> =
            self.fixed.iter().map(Vec::as_slice).chain(past).chain(present).collect();
        let Proxy { values: instrument, mut seen } = proxy.unwrap_or_else(|| Proxy {
            values: at(shock, 0).to_vec(),
            seen: vec![Lanes::splat(1.0); rows],
        });
        for (value, &counted) in seen.iter_mut().zip(&self.model.counted) {
            *value = *value * Lanes::splat(counted);
        }
        let mut products = LaneMatrix::zeros(controls.len() + 1);
        for (i, column) in controls.iter().enumerate() {
            let counted = times(column, &seen);
            for (j, other) in controls[..=i].iter().enumerate() {
                products.set(i, j, dot(&counted, other));
            }
        }
        let mut outcomes = vec![vec![Lanes::default(); rows]; self.variables];
        let (mut causes, size) = (at(shock, 0).to_vec(), horizons * self.variables);
        for horizon in 0..horizons {
            let (used, mut factor) = (rows - horizon, products.clone());
            factor.eliminate(controls.len());
            let pull = residuals(&mut factor, &controls, &instrument, &seen[..used]);
            if multiplier && horizon > 0 {
                for (sum, &later) in causes.iter_mut().zip(&at(shock, 0)[horizon..]) {
                    *sum = *sum + later;
                }
            }
            let cause = residuals(&mut factor, &controls, &causes, &seen[..used]);
            let strength = dot(&pull, &cause);
            let (first_slope, mut first_scores) = (strength / dot(&pull, &pull), cause.clone());
            for (score, &pull) in first_scores.iter_mut().zip(&pull) {
                *score = (*score - first_slope * pull) * pull;
            }
            let (square, shared) = (strength * strength, dot(&first_scores, &first_scores));
            for (variable, outcome) in outcomes.iter_mut().enumerate() {
                for (value, &later) in outcome.iter_mut().zip(&at(variable, 0)[horizon..]) {
                    *value = if cumulative { *value + later } else { later };
                }
                let mut scores = residuals(&mut factor, &controls, outcome, &seen[..used]);
                let slope = dot(&pull, &scores) / strength;
                for ((score, &cause), &pull) in scores.iter_mut().zip(&cause).zip(&pull) {
                    *score = (*score - slope * cause) * pull;
                }
                let (own, joint) = (dot(&scores, &scores), dot(&scores, &first_scores));
                let found = [slope, own / square, joint / square, shared / square];
                for (table, value) in found.into_iter().enumerate() {
                    out[table * size + horizon * self.variables + variable] = value;
                }
            }
            let last: Vec<_> = controls.iter().map(|column| column[used - 1]).collect();
            products.add_row(&last, Lanes::default() - seen[used - 1]);
        }
    }
}

#[inline(always)]
fn times(values: &[Lanes], weights: &[Lanes]) -> Vec<Lanes> {
    let mut products = weights.to_vec();
    for (product, &value) in products.iter_mut().zip(values) {
        *product = *product * value;
    }
    products
}

/// On the rows that are `seen`, and zero on the others. The factor's last row is scratch.
#[inline(always)]
fn residuals(
    factor: &mut LaneMatrix,
    controls: &[&[Lanes]],
    values: &[Lanes],
    seen: &[Lanes],
) -> Vec<Lanes> {
    let (count, mut rest) = (controls.len(), times(values, seen));
    let mut moments = vec![Lanes::default(); count];
    for (first, tile) in (0..).step_by(ROWS_AT_ONCE).zip(rest.chunks(ROWS_AT_ONCE)) {
        add_products(tile, |j| &controls[j][first..], 1, &mut moments);
    }
    factor.whiten(0, &mut moments);
    moments.iter().enumerate().for_each(|(j, &moment)| factor[(count, j)] = moment);
    let slopes = factor.coefficients(count, count);
    let (fours, last) = rest.as_chunks_mut::<4>();
    for (first, values) in (0..).step_by(4).zip(fours.iter_mut()) {
        remove_fitted(values, first, controls, &slopes);
    }
    for (row, value) in (4 * fours.len()..).zip(last) {
        remove_fitted(std::array::from_mut(value), row, controls, &slopes);
    }
    times(&rest, seen)
}

/// From a few rows, which stay in registers, from row `first` on.
#[inline(always)]
fn remove_fitted<const ROWS: usize>(
    values: &mut [Lanes; ROWS],
    first: usize,
    controls: &[&[Lanes]],
    slopes: &[Lanes],
) {
    let mut rest = *values;
    for (&slope, column) in slopes.iter().zip(controls) {
        let cells = &column[first..first + ROWS];
        for i in 0..ROWS {
            rest[i] = rest[i] - slope * cells[i];
        }
    }
    *values = rest;
}

impl LaneMap for Projections {
    fn width(&self) -> usize {
        4 * self.model.horizons * self.variables
    }

    fn cost(&self) -> usize {
        500 + self.width() * self.model.fixed.columns() * (1 + self.model.lags * self.variables) / 8
    }

    fn apply(&self, replicates: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let column = |j: usize| path[j..].iter().step_by(self.variables).copied().collect();
        let series: Vec<_> = (0..self.variables).map(column).collect();
        let proxy =
            self.model.instrument.as_ref().map(|source| Proxy::drawn(&**source, replicates));
        vectorized(
            #[inline(always)]
            || self.project(&series, proxy, out),
        );
    }
}
