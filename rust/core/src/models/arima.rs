//! The exact Gaussian likelihood of a regression with seasonal ARIMA errors.

use nalgebra::{DMatrix, DVector};

use super::Orders;
use super::minimize::{Minimum, differentiate, minimize};
use crate::error::{Result, require};
use crate::kernel::{Kernel, SharedKernel, map_replicates};
use crate::simd::{add_scaled, dot};
use crate::spread::Spread;
use crate::table::Table;

/// Parameters are the regression's, then those of [`Orders`], then the shocks' variance.
pub struct ArimaModel {
    pub orders: Orders,
    /// The differencing polynomial, from lag 0 on.
    pub differencing: Vec<f64>,
    /// One differenced regressor in each row, orthonormal to mean square 1.
    pub regressors: Table,
    /// The regression of the differenced series at `estimate`.
    pub fitted: Vec<f64>,
    /// Takes coefficients on `regressors` to changes in the regression's parameters.
    pub basis: Table,
    /// Here the first parameter is a mean even if `intercept` is set.
    pub estimate: Vec<f64>,
    /// Whether to report the first parameter as the intercept of the autoregression.
    pub intercept: bool,
}

/// A replicate is the parameters that maximize the likelihood of a path, and then their spread.
pub struct ArimaFit {
    paths: SharedKernel,
    model: ArimaModel,
    start: DVector<f64>,
    spread: Spread,
}

impl ArimaFit {
    pub fn new(paths: SharedKernel, model: ArimaModel, spread: Spread) -> Result<Self> {
        let (count, rows) = (model.regressors.rows(), model.fitted.len());
        let fits = rows > 0
            && model.orders.period > 0
            && model.regressors.columns() == rows
            && !model.differencing.is_empty()
            && paths.width() + 1 == rows + model.differencing.len()
            && (model.basis.rows(), model.basis.columns()) == (count, count)
            && model.estimate.len() == count + model.orders.total() + 1;
        require(fits, "the orders, the regressors and the paths must match")?;
        let free = model.orders.unconstrain(&model.estimate[count..]);
        let start = DVector::from_vec([vec![0.0; count], free].concat());
        Ok(Self { paths, model, start, spread })
    }

    /// The search runs on data over this unit.
    fn unit(&self) -> f64 {
        self.model.estimate[self.start.len()].sqrt()
    }

    /// The parameters but the variance, from a point of the search.
    fn report(&self, point: &[f64], out: &mut [f64]) {
        let model = &self.model;
        let (shifts, free) = point.split_at(model.regressors.rows());
        let (regression, coefficients) = out.split_at_mut(shifts.len());
        for (i, value) in regression.iter_mut().enumerate() {
            *value = model.estimate[i] + self.unit() * dot(model.basis.row(i), shifts);
        }
        coefficients.copy_from_slice(&model.orders.constrain(free));
        if let (true, Some(mean)) = (model.intercept, regression.first_mut()) {
            *mean *= 1.0 - model.orders.expand(coefficients).ar.iter().sum::<f64>();
        }
    }

    fn refit(&self, path: &[f64], out: &mut [f64]) -> Option<()> {
        let model = &self.model;
        let (count, rows) = (model.regressors.rows(), model.fitted.len());
        let mut errors = vec![0.0; rows];
        for (lead, &weight) in model.differencing.iter().rev().enumerate() {
            add_scaled(&mut errors, weight, &path[lead..]);
        }
        errors
            .iter_mut()
            .zip(&model.fitted)
            .for_each(|(e, fitted)| *e = (*e - fitted) / self.unit());
        let mut series = errors.clone();
        // Scaled by the determinant, the innovations' squares are the concentrated likelihood.
        let mut innovations = |point: &[f64], out: &mut [f64]| {
            series.copy_from_slice(&errors);
            (0..count).for_each(|i| add_scaled(&mut series, -point[i], model.regressors.row(i)));
            let arma = model.orders.expand(&model.orders.constrain(&point[count..]));
            let scale = (arma.filter(&series, out, &mut [])? / (2 * rows) as f64).exp();
            out.iter_mut().for_each(|value| *value *= scale);
            Some(scale)
        };
        let mut best = minimize(self.start.clone(), rows, |p, out| innovations(p, out).map(drop))?;
        let scale = innovations(best.point.as_slice(), best.residuals.as_mut_slice())?;
        let to_variance = (self.unit() / scale).powi(2);
        let (values, spread) = out.split_at_mut(model.estimate.len());
        let (variance, parameters) = values.split_last_mut()?;
        self.report(best.point.as_slice(), parameters);
        *variance = to_variance * best.residuals.norm_squared() / rows as f64;
        if self.spread != Spread::Omitted
            && self.sandwich(&best, values, to_variance, spread).is_none()
        {
            spread.fill(f64::NAN);
        }
        Some(())
    }

    /// The Gauss-Newton sandwich covariance, which allows for heteroskedasticity.
    fn sandwich(
        &self,
        best: &Minimum,
        values: &[f64],
        to_variance: f64,
        out: &mut [f64],
    ) -> Option<()> {
        let (free, rows) = (best.point.len(), best.residuals.len());
        let mut terms = DMatrix::zeros(free + 1, rows);
        if free > 0 {
            let mut slopes = DMatrix::zeros(free, free);
            differentiate(&best.point, &values[..free], &mut slopes, &mut |point, out| {
                self.report(point, out);
                Some(())
            })?;
            let inverse =
                crate::linear::factor(best.jacobian.tr_mul(&best.jacobian), 0.0)?.inverse();
            terms.rows_mut(0, free).copy_from(&(slopes * inverse * best.jacobian.transpose()));
        }
        for (mut term, residual) in terms.column_iter_mut().zip(&best.residuals) {
            term *= -residual;
            term[free] = (to_variance * residual * residual - values[free]) / rows as f64;
        }
        out.fill(0.0);
        self.spread.add(terms.as_slice(), free + 1, out);
        Some(())
    }
}

impl Kernel for ArimaFit {
    fn width(&self) -> usize {
        self.model.estimate.len() + self.spread.width(self.model.estimate.len())
    }

    fn cost(&self) -> usize {
        self.paths.width() * self.model.estimate.len() * (50 + 20 * self.model.orders.period)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        map_replicates(&*self.paths, first, out, self.width(), |_, path, row| {
            if self.refit(path, row).is_none() {
                row.fill(f64::NAN);
            }
        });
    }
}
