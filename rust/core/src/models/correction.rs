//! Removing an autoregression's bias from its refits (Kilian 1998).

use std::ops::Range;

use super::Slopes;
use crate::error::{Result, require};
use crate::kernel::SharedKernel;
use crate::lane_map::{LaneMap, Mapped};
use crate::lanes::Lanes;

const HALVINGS: i32 = 7;

/// The source's rows start with coefficients. As much of `bias` is taken from them as leaves no real
/// root beyond 1; none if one lies there already. Other roots would cost many times the refit.
pub struct Corrected {
    slopes: Slopes,
    bias: Vec<Lanes>,
    width: usize,
}

impl Corrected {
    pub fn on(fits: SharedKernel, slopes: Slopes, bias: &[f64]) -> Result<Mapped> {
        require(
            bias.len() == slopes.size() && bias.len() <= fits.width(),
            "the bias must match the coefficients",
        )?;
        let bias = bias.iter().map(|&value| Lanes::splat(value)).collect();
        let width = fits.width();
        Ok(Mapped::new(fits, Self { slopes, bias, width }))
    }

    fn share(&self, fits: &[Lanes], lane: usize) -> f64 {
        let own = self.slopes.at_one(fits, lane);
        let mut change = self.slopes.at_one(&self.bias, 0);
        (0..change.nrows()).for_each(|i| change[(i, i)] -= 1.0);
        let is_short = |share: f64| (&own - &change * share).determinant() > 0.0;
        if !is_short(0.0) || is_short(1.0) {
            return f64::from(is_short(0.0));
        }
        let steps = (1..=HALVINGS).map(|halvings| 0.5f64.powi(halvings));
        steps.fold(0.0, |share, step| if is_short(share + step) { share + step } else { share })
    }
}

impl LaneMap for Corrected {
    fn width(&self) -> usize {
        self.width
    }

    fn cost(&self) -> usize {
        300 + 3 * self.width
    }

    fn apply(&self, replicates: Range<u64>, fits: &mut [Lanes], out: &mut [Lanes]) {
        let mut shares = Lanes::default();
        (0..replicates.count()).for_each(|lane| shares.0[lane] = self.share(fits, lane));
        out.copy_from_slice(fits);
        out.iter_mut().zip(&self.bias).for_each(|(value, &bias)| *value = *value - shares * bias);
    }
}
