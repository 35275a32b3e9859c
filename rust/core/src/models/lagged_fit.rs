//! Least squares of each variable on lags of all of them and on fixed regressors.

use std::ops::Range;

use nalgebra::{Cholesky, DMatrix, Dyn};

use super::proxy::Proxy;
use super::{Form, LaggedProducts};
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{LaneMatrix, dot};
use crate::lanes::Lanes;
use crate::simd::add_scaled;
use crate::spread::Spread;
use crate::table::Table;

pub struct LaggedModel {
    /// Increasing, from 1 on.
    pub lags: Vec<usize>,
    /// One orthogonal regressor in each row, over the rows that are fitted: a path's last ones.
    pub fixed: Table,
    /// Taken from each variable before it is fitted.
    pub level: Vec<f64>,
    /// Reported coefficients are `offset + basis * those of (fixed, lags)`.
    pub basis: Table,
    /// A row for each coefficient and a column for each variable.
    pub offset: Table,
    /// Whether a replicate's own variance allows for heteroskedasticity.
    pub robust: bool,
    /// The cointegrating rank, and how many of the last fixed regressors lie in its relations.
    pub cointegration: Option<(usize, usize)>,
    pub proxy: Option<SharedKernel>,
}

/// A replicate is the coefficients, the residuals' cross products, their covariances with the
/// proxy if there is one, and then the spread.
pub struct LaggedFit {
    model: LaggedModel,
    basis: DMatrix<f64>,
    /// The row, column and value of each of its entries that is not zero.
    entries: Vec<(usize, usize, f64)>,
    products: LaggedProducts,
    spread: Spread,
}

impl LaggedFit {
    pub fn on(paths: SharedKernel, model: LaggedModel, spread: Spread) -> Result<Mapped> {
        let LaggedModel { lags, fixed, basis, offset, .. } = &model;
        let variables = offset.columns();
        let regressors = fixed.rows() + lags.len() * variables;
        let fits = variables * regressors > 0
            && paths.width().is_multiple_of(variables)
            && model.level.len() == variables
            && fixed.columns() > 0
            && model.proxy.iter().all(|proxy| proxy.width() == 2 * fixed.columns())
            && lags.is_sorted_by(|a, b| a < b)
            && lags.first() != Some(&0)
            && fixed.columns() + lags.last().unwrap_or(&0) <= paths.width() / variables
            && [basis.rows(), basis.columns(), offset.rows()] == [regressors; 3];
        require(fits, "lags, regressors and paths must match")?;
        let has_every_lag = lags.last() == Some(&lags.len()) && spread == Spread::Omitted;
        let is_sound = |(rank, inner)| has_every_lag && rank <= variables && inner <= fixed.rows();
        require(model.cointegration.is_none_or(is_sound), "a rank needs every lag, and no spread")?;
        let entries = basis.values().iter().enumerate().filter(|(_, value)| **value != 0.0);
        let entries = entries.map(|(i, &value)| (i / regressors, i % regressors, value)).collect();
        let products = LaggedProducts::new(fixed.clone(), lags, variables, paths.width());
        Ok(Mapped::new(paths, Self { basis: basis.to_matrix(), entries, model, products, spread }))
    }

    fn variables(&self) -> usize {
        self.model.offset.columns()
    }

    /// The eliminated products, and each equation's coefficients.
    fn solve(&self, mut products: LaneMatrix) -> (LaneMatrix, Vec<Vec<Lanes>>) {
        let (count, variables) = (self.basis.nrows(), self.variables());
        let Some((rank, inner)) = self.model.cointegration else {
            products.eliminate(count);
            let slopes = (0..variables).map(|i| products.coefficients(count + i, count)).collect();
            return (products, slopes);
        };
        let (outer, lags) = (self.model.fixed.rows() - inner, self.model.lags.len() - 1);
        let form = Form { outer, inner, variables, lags };
        let mut factor = form.differenced(products);
        factor.eliminate(count + variables);
        form.reduce(&mut factor, rank);
        let in_levels = |i: usize| form.in_levels(&factor.coefficients(count + i, count), i);
        let slopes = (0..variables).map(in_levels).collect();
        (factor, slopes)
    }

    fn own_spread(
        &self,
        path: &[Lanes],
        solved: &LaneMatrix,
        slopes: &[Vec<Lanes>],
        lane: usize,
    ) -> Vec<f64> {
        let (count, variables) = (self.basis.nrows(), self.variables());
        let factor = Cholesky::pack_dirty(solved.block(0..count, 0..count, lane));
        let mut spread = vec![0.0; self.spread.width(count * variables)];
        if self.model.robust {
            let coefficients = DMatrix::from_fn(count, variables, |i, j| slopes[j][i].0[lane]);
            self.add_robust_spread((path, lane), &factor, &coefficients, &mut spread);
        } else {
            let mut residual = solved.block(count..solved.size(), count..solved.size(), lane);
            residual.fill_upper_triangle_with_lower_triangle();
            self.write_classical_spread(&factor, &residual, &mut spread);
        }
        spread
    }

    fn write_classical_spread(
        &self,
        factor: &Cholesky<f64, Dyn>,
        residual_products: &DMatrix<f64>,
        out: &mut [f64],
    ) {
        let freedom = self.model.fixed.columns() as f64 - self.basis.nrows() as f64;
        let inverse = &self.basis * factor.solve(&self.basis.transpose()) / freedom;
        if self.spread == Spread::Variances {
            out.copy_from_slice(
                inverse.diagonal().kronecker(&residual_products.diagonal()).as_slice(),
            );
        } else {
            out.copy_from_slice(inverse.kronecker(residual_products).as_slice());
        }
    }

    /// White's covariance: the sum of the outer products of each row's pull on the coefficients.
    fn add_robust_spread(
        &self,
        (path, lane): (&[Lanes], usize),
        factor: &Cholesky<f64, Dyn>,
        coefficients: &DMatrix<f64>,
        out: &mut [f64],
    ) {
        const ROWS_AT_ONCE: usize = 512;
        let (count, variables, fixed) = (self.basis.nrows(), self.variables(), &self.model.fixed);
        let map = factor.solve(&self.basis.transpose());
        let mut terms = Vec::new();
        for start in (0..fixed.columns()).step_by(ROWS_AT_ONCE) {
            let rows = ROWS_AT_ONCE.min(fixed.columns() - start);
            let lagged = self.products.firsts.iter().map(|first| {
                let values = path[first + start * variables..].iter().step_by(variables);
                values.take(rows).map(|lanes| lanes.0[lane]).collect()
            });
            let fixed_part = (0..fixed.rows()).map(|i| fixed.row(i)[start..start + rows].to_vec());
            let columns: Vec<Vec<f64>> = fixed_part.chain(lagged).collect();
            let combine = |weights: &[f64]| {
                let mut sum = vec![0.0; rows];
                weights.iter().zip(&columns).for_each(|(&w, c)| add_scaled(&mut sum, w, c));
                sum
            };
            let pulls: Vec<_> = map.as_slice().chunks_exact(count).map(combine).collect();
            terms.resize(rows * count * variables, 0.0);
            for (variable, slopes) in coefficients.as_slice().chunks_exact(count).enumerate() {
                let mut residuals = combine(slopes);
                add_scaled(&mut residuals, -1.0, &columns[count + variable]);
                for (i, pull) in pulls.iter().enumerate() {
                    let places =
                        terms[i * variables + variable..].iter_mut().step_by(count * variables);
                    places.zip(pull).zip(&residuals).for_each(|((term, p), r)| *term = p * r);
                }
            }
            self.spread.add(&terms, count * variables, out);
        }
    }
}

impl LaneMap for LaggedFit {
    fn width(&self) -> usize {
        let coefficients = self.model.offset.values().len();
        let moments =
            self.variables() * (self.variables() + usize::from(self.model.proxy.is_some()));
        coefficients + moments + self.spread.width(coefficients)
    }

    fn cost(&self) -> usize {
        self.model.fixed.columns() * self.variables() * self.basis.nrows() + 300
    }

    fn apply(&self, replicates: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let (count, variables) = (self.basis.nrows(), self.variables());
        let (solved, slopes) = self.solve(self.products.matrix(path, &self.model.level));
        let (values, rest) = out.split_at_mut(count * variables);
        values.iter_mut().zip(self.model.offset.values()).for_each(|(v, &o)| *v = Lanes::splat(o));
        for &(row, column, weight) in &self.entries {
            for (value, own) in values[row * variables..].iter_mut().zip(&slopes) {
                *value = *value + Lanes::splat(weight) * own[column];
            }
        }
        let (residual, mut spread) = rest.split_at_mut(variables * variables);
        for (place, value) in residual.iter_mut().enumerate() {
            let (i, j) = (count + place / variables, count + place % variables);
            *value = solved[(i.max(j), i.min(j))];
        }
        if let Some(source) = &self.model.proxy {
            let Proxy { values, seen } = Proxy::drawn(&**source, replicates.clone());
            let rows = seen.iter().fold(Lanes::default(), |sum, &flag| sum + flag);
            let (sums, moments) =
                (self.products.with(path, &values), spread.split_off_mut(..variables));
            for (i, moment) in moments.into_iter().flatten().enumerate() {
                *moment = (sums[count + i] - dot(&slopes[i], &sums)) / rows;
            }
        }
        for lane in (0..replicates.count()).filter(|_| self.spread != Spread::Omitted) {
            let own = self.own_spread(path, &solved, &slopes, lane);
            spread.iter_mut().zip(own).for_each(|(lanes, value)| lanes.0[lane] = value);
        }
    }
}
