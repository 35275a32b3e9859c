//! How far autocorrelation inflates the variance of a weighted sum of residuals.

use crate::error::{Result, require};
use crate::lane_matrix::dot;
use crate::lanes::{Lanes, weighted_sum};
use crate::random::ln;

/// A floor keeps a statistic finite under strong negative correlation.
const LEAST_RATIO: f64 = 1e-3;

#[derive(Clone)]
pub struct Memory {
    /// The weights' own autocorrelations, from lag 1 on.
    overlaps: Vec<f64>,
    highest: usize,
}

impl Memory {
    pub fn new(overlaps: Vec<f64>, highest: usize) -> Result<Self> {
        require((1..=overlaps.len()).contains(&highest), "each order needs an overlap")?;
        Ok(Self { overlaps, highest })
    }

    pub(super) fn suits(&self, rows: usize) -> bool {
        self.overlaps.len() < rows
    }

    /// Under the Yule-Walker autoregression, of order at least 1, that BIC selects.
    #[inline(always)]
    pub(super) fn ratio(&self, residuals: &[Lanes]) -> Lanes {
        let (rows, one) = (residuals.len() as f64, Lanes::splat(1.0));
        let total = dot(residuals, residuals);
        let mut correlations = vec![one];
        // Slopes run from the furthest lag to the nearest, as the correlations lie.
        let (mut slopes, mut best) = (Vec::new(), vec![Lanes::default(); self.highest]);
        let (mut left, mut least) = (one, Lanes::splat(f64::INFINITY));
        let mut chosen = Lanes::default();
        for order in 1..=self.highest {
            correlations.push(dot(&residuals[order..], residuals) / total);
            let partial = (correlations[order] - dot(&slopes, &correlations[1..])) / left;
            let updated = slopes.iter().zip(slopes.iter().rev()).map(|(&a, &b)| a - partial * b);
            slopes = [partial].into_iter().chain(updated).collect();
            left = left * (one - partial * partial);
            let score = left.map(ln) + Lanes::splat(order as f64 * ln(rows) / rows);
            for (kept, &slope) in best[self.highest - order..].iter_mut().zip(&slopes) {
                *kept = score.below(least, slope, *kept);
            }
            chosen = score.below(least, Lanes::splat(order as f64), chosen);
            least = score.below(least, score, least);
        }
        for lag in 1..=self.overlaps.len() {
            let reach = lag.min(self.highest);
            let implied = dot(&best[self.highest - reach..], &correlations[lag - reach..]);
            match correlations.get_mut(lag) {
                Some(own) => *own = chosen.below(Lanes::splat(lag as f64), implied, *own),
                None => correlations.push(implied),
            }
        }
        let sum = weighted_sum(&self.overlaps, &correlations[1..]);
        (one + sum + sum).map(|ratio| ratio.max(LEAST_RATIO))
    }
}
