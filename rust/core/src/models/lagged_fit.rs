//! Least squares of each variable on lags of all of them and on fixed regressors.

use nalgebra::{Cholesky, DMatrix, Dyn};

use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel, map_replicates};
use crate::linear::factor;
use crate::simd::{add_scaled, dot, vectorized};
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
    fixed_squares: Vec<f64>,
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
            && lags.is_sorted()
            && lags.first() != Some(&0)
            && fixed.columns() + lags.last().unwrap_or(&0) <= paths.width() / variables
            && [basis.rows(), basis.columns(), offset.rows()] == [regressors; 3];
        require(fits, "lags, regressors and paths must match")?;
        let fixed_squares = (0..fixed.rows()).map(|i| dot(fixed.row(i), fixed.row(i))).collect();
        Ok(Self { basis: basis.to_matrix(), paths, model, fixed_squares, spread })
    }

    fn variables(&self) -> usize {
        self.model.offset.columns()
    }

    /// The lag and the variable of each column after the fixed ones; the responses come last.
    fn lagged_columns(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        let lags = self.model.lags.iter().copied().chain([0]);
        lags.flat_map(|lag| (0..self.variables()).map(move |variable| (lag, variable)))
    }

    /// `series` holds one variable after another.
    fn column<'a>(&self, series: &'a [f64], (lag, variable): (usize, usize)) -> &'a [f64] {
        let end = (variable + 1) * (series.len() / self.variables()) - lag;
        &series[end - self.model.fixed.columns()..end]
    }

    /// The lower triangle of the cross products of the regressors and the responses.
    fn cross_products(&self, series: &[f64]) -> DMatrix<f64> {
        let (fixed, variables) = (&self.model.fixed, self.variables());
        let columns: Vec<_> = self.lagged_columns().collect();
        let size = fixed.rows() + columns.len();
        let mut products = DMatrix::zeros(size, size);
        self.fixed_squares.iter().enumerate().for_each(|(i, &sum)| products[(i, i)] = sum);
        // The column one lag later, if there is one that is filled before this one.
        let later =
            |i: usize| i.checked_sub(variables).filter(|&j| columns[j].0 + 1 == columns[i].0);
        for (i, &row) in columns.iter().enumerate() {
            let (at, left) = (fixed.rows() + i, self.column(series, row));
            (0..fixed.rows()).for_each(|j| products[(at, j)] = dot(left, fixed.row(j)));
            for (j, &column) in columns[..=i].iter().enumerate() {
                let right = self.column(series, column);
                products[(at, fixed.rows() + j)] = match (later(i), later(j)) {
                    // Shifting both columns by one lag changes one product at each end.
                    (Some(a), Some(b)) => {
                        let last = |k: usize| self.column(series, columns[k])[left.len() - 1];
                        let shifted = products[(fixed.rows() + a, fixed.rows() + b)];
                        shifted + left[0] * right[0] - last(a) * last(b)
                    }
                    _ => dot(left, right),
                };
            }
        }
        products
    }

    fn refit(&self, series: &[f64], out: &mut [f64]) -> Option<()> {
        let (count, variables) = (self.basis.nrows(), self.variables());
        let mut products = self.cross_products(series);
        products.fill_upper_triangle_with_lower_triangle();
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
            (_, true) => self.add_robust_spread(series, &factor, &coefficients, spread),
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
        series: &[f64],
        factor: &Cholesky<f64, Dyn>,
        coefficients: &DMatrix<f64>,
        out: &mut [f64],
    ) {
        const ROWS_AT_ONCE: usize = 512;
        let (count, variables, fixed) = (self.basis.nrows(), self.variables(), &self.model.fixed);
        let lagged = self.lagged_columns().map(|column| self.column(series, column));
        let columns: Vec<&[f64]> = (0..fixed.rows()).map(|i| fixed.row(i)).chain(lagged).collect();
        let map = factor.solve(&self.basis.transpose());
        let mut terms = Vec::new();
        for start in (0..fixed.columns()).step_by(ROWS_AT_ONCE) {
            let rows = ROWS_AT_ONCE.min(fixed.columns() - start);
            let combine = |weights: &[f64]| {
                let mut sum = vec![0.0; rows];
                weights
                    .iter()
                    .zip(&columns)
                    .for_each(|(&w, c)| add_scaled(&mut sum, w, &c[start..]));
                sum
            };
            let pulls: Vec<_> = map.as_slice().chunks_exact(count).map(combine).collect();
            terms.resize(rows * count * variables, 0.0);
            for (variable, slopes) in coefficients.as_slice().chunks_exact(count).enumerate() {
                let mut residuals = combine(slopes);
                add_scaled(&mut residuals, -1.0, &columns[count + variable][start..]);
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
        let variables = self.variables();
        let mut by_variable = Vec::new();
        map_replicates(&*self.paths, first, out, self.width(), |_, path, row| {
            let series = if let [level] = self.model.level[..] {
                vectorized(
                    #[inline(always)]
                    || path.iter_mut().for_each(|value| *value -= level),
                );
                path
            } else {
                by_variable.clear();
                for (variable, level) in self.model.level.iter().enumerate() {
                    by_variable
                        .extend(path[variable..].iter().step_by(variables).map(|v| v - level));
                }
                &mut by_variable
            };
            if self.refit(series, row).is_none() {
                row.fill(f64::NAN);
            }
        });
    }
}
