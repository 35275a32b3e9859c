//! Least squares of each variable on lags of all of them and on fixed regressors.

use nalgebra::{Cholesky, DMatrix, Dyn};

use super::lagged_products::LaggedProducts;
use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel};
use crate::lanes::{LANES, Lanes};
use crate::linear::factor;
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
}

/// A replicate is the coefficients, the residuals' cross products, and then the spread.
pub struct LaggedFit {
    paths: SharedKernel,
    model: LaggedModel,
    basis: DMatrix<f64>,
    products: LaggedProducts,
    spread: Spread,
}

impl LaggedFit {
    pub fn new(paths: SharedKernel, model: LaggedModel, spread: Spread) -> Result<Self> {
        let LaggedModel { lags, fixed, basis, offset, .. } = &model;
        let variables = offset.columns();
        let regressors = fixed.rows() + lags.len() * variables;
        let fits = variables * regressors > 0
            && paths.width().is_multiple_of(variables)
            && model.level.len() == variables
            && fixed.columns() > 0
            && lags.is_sorted_by(|a, b| a < b)
            && lags.first() != Some(&0)
            && fixed.columns() + lags.last().unwrap_or(&0) <= paths.width() / variables
            && [basis.rows(), basis.columns(), offset.rows()] == [regressors; 3];
        require(fits, "lags, regressors and paths must match")?;
        let products = LaggedProducts::new(fixed.clone(), lags, variables, paths.width());
        Ok(Self { basis: basis.to_matrix(), paths, model, products, spread })
    }

    fn variables(&self) -> usize {
        self.model.offset.columns()
    }

    fn refit(&self, path: &[Lanes], sums: &[Lanes], lane: usize, out: &mut [f64]) -> Option<()> {
        let (count, variables) = (self.basis.nrows(), self.variables());
        let products = self.products.matrix(path, sums, lane);
        let factor = factor(products.view((0, 0), (count, count)).into(), 0.0)?;
        let moments = products.view((0, count), (count, variables));
        let coefficients = factor.solve(&moments);
        let residual_products =
            products.view((count, count), (variables, variables)) - moments.tr_mul(&coefficients);
        let (values, rest) = out.split_at_mut(count * variables);
        let (residual_out, spread) = rest.split_at_mut(variables * variables);
        values.copy_from_slice(self.model.offset.values());
        add_scaled(values, 1.0, (&self.basis * &coefficients).transpose().as_slice());
        residual_out.copy_from_slice(residual_products.as_slice());
        spread.fill(0.0);
        match (self.spread, self.model.robust) {
            (Spread::Omitted, _) => {}
            (_, true) => self.add_robust_spread((path, lane), &factor, &coefficients, spread),
            (_, false) => self.write_classical_spread(&factor, &residual_products, spread),
        }
        Some(())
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

impl Kernel for LaggedFit {
    fn width(&self) -> usize {
        let coefficients = self.model.offset.values().len();
        coefficients + self.variables().pow(2) + self.spread.width(coefficients)
    }

    fn cost(&self) -> usize {
        self.paths.cost() + self.paths.width() * self.basis.nrows() + 1000
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut path = vec![Lanes::default(); self.paths.width()];
        for (start, rows) in (first..).step_by(LANES).zip(out.chunks_mut(LANES * self.width())) {
            self.paths.fill_lanes(start, rows.len() / self.width(), &mut path);
            let sums = self.products.sum(&mut path, &self.model.level);
            for (lane, row) in rows.chunks_exact_mut(self.width()).enumerate() {
                if self.refit(&path, &sums, lane, row).is_none() {
                    row.fill(f64::NAN);
                }
            }
        }
    }
}
