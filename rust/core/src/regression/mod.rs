//! Regressions that are refitted by iteration, under a count for each row.

mod generalized;
mod link;
mod quantile;

pub use generalized::{Generalized, GeneralizedModel};
pub use link::{Link, Variance};
pub use quantile::QuantileRegression;

use crate::error::{Result, require};
use crate::kernel::Kernel;
use crate::table::Table;

/// Regressors with orthonormal columns, whose coefficients are measured from the estimate.
pub struct Design {
    /// One regressor in each row.
    pub regressors: Table,
    /// A replicate is `estimate` plus `basis` times the coefficients.
    pub basis: Table,
    pub estimate: Vec<f64>,
}

impl Design {
    fn count(&self) -> usize {
        self.regressors.rows()
    }

    fn rows(&self) -> usize {
        self.regressors.columns()
    }

    fn check(&self, counts: &dyn Kernel, columns: &[&[f64]]) -> Result<()> {
        let count = self.count();
        let is_square =
            [self.basis.rows(), self.basis.columns(), self.estimate.len()] == [count; 3];
        require(is_square && count > 0, "the basis must match the regressors")?;
        let fits = counts.width() == self.rows() && columns.iter().all(|c| c.len() == self.rows());
        require(fits && self.rows() > 0, "each row needs a response and a count")
    }

    /// NaN if the refit failed.
    fn report(&self, coefficients: Option<&[f64]>, out: &mut [f64]) {
        let Some(coefficients) = coefficients else { return out.fill(f64::NAN) };
        for (i, value) in out.iter_mut().enumerate() {
            let shift = self.basis.row(i).iter().zip(coefficients).map(|(a, b)| a * b);
            *value = self.estimate[i] + shift.sum::<f64>();
        }
    }
}
