//! How well each of a grid of GARCH(1,1) models fits a series of shocks.

use crate::error::{Result, require};
use crate::kernel::{Kernel, numbered};
use crate::lanes::{LANES, Lanes};
use crate::random::ln;
use crate::simd::vectorized;
use crate::table::Table;

/// So many variances multiply without overflow, and share one logarithm.
const RUN: usize = 16;

/// For each model, a row has twice the negative log quasi-likelihood, and the kurtosis of the
/// standardized shocks. Every model has the sample's own variance as its long-run level.
pub struct VolatilityFits {
    squares: Table,
    models: Table,
}

impl VolatilityFits {
    /// Each row of `squares` has mean 1. A model is the weights of the last square and variance.
    pub fn new(squares: Table, models: Table) -> Result<Self> {
        let fits = squares.rows() > 0 && models.rows() > 0 && models.columns() == 2;
        require(fits, "a model needs two weights")?;
        Ok(Self { squares, models })
    }
}

#[inline(always)]
fn fit(squares: &[f64], shock: Lanes, memory: Lanes) -> [Lanes; 2] {
    let one = Lanes::splat(1.0);
    let (level, mut variance) = (one - shock - memory, one);
    let [mut logs, mut second, mut fourth] = [Lanes::default(); 3];
    for run in squares.chunks(RUN) {
        let mut product = one;
        for &square in run {
            let standardized = Lanes::splat(square) / variance;
            (second, fourth) = (second + standardized, fourth + standardized * standardized);
            product = product * variance;
            variance = level + shock * Lanes::splat(square) + memory * variance;
        }
        logs = logs + product.map(ln);
    }
    [logs + second, Lanes::splat(squares.len() as f64) * fourth / (second * second)]
}

impl Kernel for VolatilityFits {
    fn width(&self) -> usize {
        2 * self.models.rows()
    }

    fn cost(&self) -> usize {
        self.squares.columns() * self.models.rows()
    }

    fn fill(&self, first: u64, out: &mut [f64]) {
        let last = self.models.rows() - 1;
        for (column, row) in numbered(first, out, self.width()) {
            let squares = self.squares.row((column as usize).min(self.squares.rows() - 1));
            for (start, pairs) in (0..).step_by(LANES).zip(row.chunks_mut(2 * LANES)) {
                let [shock, memory] = [0, 1].map(|weight| {
                    Lanes(std::array::from_fn(|i| self.models.row(last.min(start + i))[weight]))
                });
                let found = vectorized(
                    #[inline(always)]
                    || fit(squares, shock, memory),
                );
                crate::lanes::write_rows(&found, pairs);
            }
        }
    }
}
