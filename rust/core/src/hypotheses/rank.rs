//! Johansen's trace statistics.

use std::ops::Range;

use super::Differenced;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lanes::Lanes;
use crate::random::ln;

/// A replicate is the statistic for each rank from 0 on, and then the lags.
pub struct Traces(Differenced);

impl Traces {
    pub fn on(paths: SharedKernel, regression: Differenced) -> Result<Mapped> {
        let fits = paths.width() == regression.rows() * regression.form.variables;
        require(fits, "paths must match the fixed regressors")?;
        Ok(Mapped::new(paths, Self(regression)))
    }
}

impl LaneMap for Traces {
    fn width(&self) -> usize {
        self.0.form.variables + 1
    }

    fn cost(&self) -> usize {
        self.0.cost() + 2000
    }

    fn apply(&self, replicates: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let products = self.0.products(path);
        let lags = self.0.select(&products);
        let factor = self.0.factor(products, path, lags);
        out.fill(Lanes::splat(f64::NAN));
        out[self.0.form.variables] = lags;
        for lane in 0..replicates.count() {
            let Some(signal) = self.0.form.signal(&factor, lane) else { continue };
            let (rows, mut total) = ((self.0.rows() - 1) as f64 - lags.0[lane], 0.0);
            for (rank, size) in signal.singular_values().iter().enumerate().rev() {
                total += rows * ln(1.0 + size * size);
                out[rank].0[lane] = total;
            }
        }
    }
}
