//! Dickey and Fuller's regression, on a path as it is or after detrending by GLS.

use std::ops::Range;

use super::Differenced;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lane_matrix::{LaneMatrix, remove};
use crate::lanes::{Lanes, weighted_sum};
use crate::simd::vectorized;
use crate::table::Table;

/// A replicate is the level's coefficient, its error, the DF-GLS ratio if asked for, and the lags.
pub struct UnitRoot {
    plain: Differenced,
    detrended: Option<Detrended>,
}

struct Detrended {
    /// Row j gives the coefficient of fixed regressor j.
    weights: Table,
    patterns: Vec<Vec<f64>>,
    regression: Differenced,
}

impl UnitRoot {
    pub fn on(paths: SharedKernel, plain: Differenced, weights: Option<Table>) -> Result<Mapped> {
        let (fixed, regression) = (plain.fixed(), plain.without_fixed()?);
        let fits = (paths.width(), plain.form.variables, plain.form.inner) == (fixed.rows(), 1, 0)
            && weights.iter().all(|w| (w.rows(), w.columns()) == (fixed.columns(), fixed.rows()));
        require(fits, "paths and weights must match the fixed regressors")?;
        let patterns = (0..fixed.columns()).map(|j| fixed.column(j).collect()).collect();
        let detrended = weights.map(|weights| Detrended { weights, patterns, regression });
        Ok(Mapped::new(paths, Self { plain, detrended }))
    }
}

fn slope_and_error(regression: &Differenced, factor: &LaneMatrix, lags: Lanes) -> [Lanes; 2] {
    let level = regression.form.levels().start;
    let freedom =
        Lanes::splat(regression.rows() as f64 - (2 + regression.form.outer) as f64) - lags - lags;
    let noise = factor[(level + 1, level + 1)] / freedom.sqrt();
    [factor[(level + 1, level)], noise].map(|value| value / factor[(level, level)])
}

impl LaneMap for UnitRoot {
    fn width(&self) -> usize {
        3 + usize::from(self.detrended.is_some())
    }

    fn cost(&self) -> usize {
        2 * self.plain.cost()
    }

    fn apply(&self, _: Range<u64>, path: &mut [Lanes], out: &mut [Lanes]) {
        let products = self.plain.products(path);
        let lags = self.plain.select(&products);
        let factor = self.plain.factor(products, path, lags);
        out[..2].copy_from_slice(&slope_and_error(&self.plain, &factor, lags));
        out[self.width() - 1] = lags;
        let Some(Detrended { weights, patterns, regression }) = &self.detrended else { return };
        vectorized(
            #[inline(always)]
            || {
                // The weights of each regressor ignore the others, so they can go one by one.
                for (j, pattern) in patterns.iter().enumerate() {
                    remove(path, weighted_sum(weights.row(j), path), pattern);
                }
            },
        );
        let factor = regression.factor(regression.products(path), path, lags);
        let [slope, error] = slope_and_error(regression, &factor, lags);
        out[2] = slope / error;
    }
}
