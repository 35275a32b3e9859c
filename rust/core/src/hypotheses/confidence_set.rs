//! The statistics of a model confidence set's nested hypotheses (Hansen, Lunde and Nason 2011).

use std::ops::Range;

use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lanes::Lanes;
use crate::simd::vectorized;
use crate::table::Table;

/// The source gives each model's deviation and then its own variance, best model first. Value m of
/// a replicate is the statistic of the best m + 1 models.
pub struct Eliminations {
    /// Entry (m, i) is one over the variance of model i against model m, or against the mean of
    /// the best m + 1.
    precisions: Table,
    /// What each model's own variance is on average.
    variances: Vec<f64>,
    by_pairs: bool,
}

impl Eliminations {
    pub fn on(
        means: SharedKernel,
        precisions: Table,
        variances: Vec<f64>,
        by_pairs: bool,
    ) -> Result<Mapped> {
        let count = variances.len();
        let fits = means.width() == 2 * count
            && (precisions.rows(), precisions.columns()) == (count, count);
        require(fits, "each model needs a mean and a variance")?;
        Ok(Mapped::new(means, Self { precisions, variances, by_pairs }))
    }
}

impl LaneMap for Eliminations {
    fn width(&self) -> usize {
        self.variances.len()
    }

    fn cost(&self) -> usize {
        self.width().pow(2) / 4 + 50
    }

    fn apply(&self, _: Range<u64>, input: &mut [Lanes], out: &mut [Lanes]) {
        let (deviations, own) = input.split_at_mut(self.width());
        vectorized(
            #[inline(always)]
            || {
                let (mut most, mut total) = (Lanes::default(), Lanes::default());
                for (last, statistic) in out.iter_mut().enumerate() {
                    let precisions = &self.precisions.row(last)[..=last];
                    own[last] = Lanes::splat(self.variances[last]) / own[last];
                    if self.by_pairs {
                        for (i, &precision) in precisions.iter().enumerate() {
                            let gap = deviations[i] - deviations[last];
                            let factor = (own[i] + own[last]) * Lanes::splat(0.5);
                            most = Lanes::max(most, gap * gap * factor * Lanes::splat(precision));
                        }
                    } else {
                        total = total + deviations[last];
                        let mean = total / Lanes::splat((last + 1) as f64);
                        most = Lanes::default();
                        for ((&precision, &deviation), &factor) in
                            precisions.iter().zip(&*deviations).zip(&*own)
                        {
                            let gap = Lanes::max(Lanes::default(), deviation - mean);
                            most = Lanes::max(most, gap * gap * factor * Lanes::splat(precision));
                        }
                    }
                    *statistic = most.sqrt();
                }
            },
        );
    }
}
