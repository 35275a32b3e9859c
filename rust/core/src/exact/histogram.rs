//! A fine histogram and exact moments of each piece of an enumeration.

use std::sync::Arc;

use super::Outcomes;
use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};

/// Sums that open a replicate: the probability of an undefined value, and the first two moments
/// about the origin.
const SUMS: usize = 3;

#[derive(Clone, Copy)]
pub struct Binning {
    /// Count vectors in one replicate.
    pub piece: u64,
    pub origin: f64,
    pub low: f64,
    pub high: f64,
    /// Equal bins from `low` to `high`; the outer two also take all that lies beyond.
    pub bins: usize,
}

/// A replicate is three sums, and then each bin's probability, least value and greatest value.
pub struct Histograms {
    outcomes: Arc<Outcomes>,
    binning: Binning,
}

impl Histograms {
    pub fn new(outcomes: Arc<Outcomes>, binning: Binning) -> Result<Self> {
        require(binning.piece > 0 && binning.bins > 0, "a histogram needs a piece and a bin")?;
        Ok(Self { outcomes, binning })
    }
}

impl Kernel for Histograms {
    fn width(&self) -> usize {
        SUMS + 3 * self.binning.bins
    }

    fn cost(&self) -> usize {
        self.outcomes.cost().saturating_mul(self.binning.piece as usize)
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let Binning { piece, origin, low, high, bins } = self.binning;
        let bins_per_unit = bins as f64 / (high - low);
        for (replicate, row) in numbered(first, out, self.width()) {
            let (sums, histogram) = row.split_at_mut(SUMS);
            let (histogram, _) = histogram.as_chunks_mut::<3>();
            histogram.fill([0.0, f64::INFINITY, f64::NEG_INFINITY]);
            let (mut undefined, mut first_moment, mut second_moment) = (0.0, 0.0, 0.0);
            let start = replicate.saturating_mul(piece);
            let count = piece.min(self.outcomes.compositions.count().saturating_sub(start));
            self.outcomes.for_each(start, count, |probability, value| {
                if !value.is_finite() {
                    undefined += probability;
                    return;
                }
                first_moment += probability * (value - origin);
                second_moment += probability * (value - origin) * (value - origin);
                let bin = (((value - low) * bins_per_unit) as usize).min(bins - 1);
                let [mass, least, greatest] = &mut histogram[bin];
                *mass += probability;
                *least = if value < *least { value } else { *least };
                *greatest = if value > *greatest { value } else { *greatest };
            });
            sums.copy_from_slice(&[undefined, first_moment, second_moment]);
        }
    }
}
