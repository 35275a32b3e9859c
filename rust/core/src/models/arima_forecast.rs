//! Exact forecasts of seasonal ARMA errors under many sets of parameters.

use super::Orders;
use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::simd::add_scaled;
use crate::table::Table;

/// Forecasts of the ARMA errors from the end of the observed series, under each row of
/// `parameters`: the regression's, then those of [`Orders`].
pub struct ArimaForecasts {
    orders: Orders,
    parameters: Table,
    differenced: Vec<f64>,
    regressors: Table,
    steps: usize,
}

impl ArimaForecasts {
    pub fn new(
        orders: Orders,
        parameters: Table,
        differenced: Vec<f64>,
        regressors: Table,
        steps: usize,
    ) -> Result<Self> {
        let fits = steps * orders.period * parameters.rows() > 0
            && parameters.columns() == regressors.rows() + orders.total()
            && regressors.columns() == differenced.len();
        require(fits, "the orders, the regressors and the parameters must match")?;
        Ok(Self { orders, parameters, differenced, regressors, steps })
    }
}

impl Kernel for ArimaForecasts {
    fn width(&self) -> usize {
        self.steps
    }

    fn cost(&self) -> usize {
        (self.differenced.len() + self.steps) * (20 + 2 * self.orders.period)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let mut innovations = self.differenced.clone();
        for (replicate, forecasts) in numbered(first, out, self.steps) {
            let parameters = self.parameters.row(replicate as usize % self.parameters.rows());
            let (slopes, coefficients) = parameters.split_at(self.regressors.rows());
            let mut errors = self.differenced.clone();
            for (i, slope) in slopes.iter().enumerate() {
                add_scaled(&mut errors, -slope, self.regressors.row(i));
            }
            if self
                .orders
                .expand(coefficients)
                .filter(&errors, &mut innovations, forecasts)
                .is_none()
            {
                forecasts.fill(f64::NAN);
            }
        }
    }
}
